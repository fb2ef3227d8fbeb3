//! A truncated or corrupted file gives an error or a result, never a panic.

use super::{fixture, with_file};
use crate::io::{read_matrix, read_mesh, read_mesh_with};
use crate::{Error, Result};
use std::path::Path;

const CASES_PER_FILE: usize = 120;
const WORDS: [&str; 8] = ["-1", "0", "nan", "1e308", "99999999999", "-9223372036854775808", "\n", "é"];

fn damaged(bytes: &[u8], rng: &mut fastrand::Rng) -> Vec<u8> {
    let (mut bytes, at) = (bytes.to_vec(), rng.usize(..bytes.len()));
    let end = (at + rng.usize(1..9)).min(bytes.len());
    match rng.u8(..5) {
        0 => bytes.truncate(at),
        1 => bytes[at] = rng.u8(..),
        2 => bytes[at..end].fill(0xff),
        3 => drop(bytes.drain(at..end)),
        _ => drop(bytes.splice(at..=at, WORDS[rng.usize(..WORDS.len())].bytes())),
    }
    bytes
}

/// Damages each file of a folder in turn, beside sound copies of the others.
fn survives_damage(folder: &str, read: impl Fn(&Path) -> Result<()>) {
    let copies = tempfile::tempdir().unwrap();
    let mut files = Vec::new();
    for entry in std::fs::read_dir(fixture(folder)).unwrap().map(|entry| entry.unwrap()) {
        let copy = copies.path().join(entry.file_name());
        std::fs::copy(entry.path(), &copy).unwrap();
        files.push((copy, std::fs::read(entry.path()).unwrap()));
    }
    for (path, bytes) in files {
        let (mut rng, mut refused) = (fastrand::Rng::with_seed(bytes.len() as u64), 0);
        for _ in 0..CASES_PER_FILE {
            std::fs::write(&path, damaged(&bytes, &mut rng)).unwrap();
            // An HDF5 file is reached through the XDMF file that names it.
            let is_data = path.extension().is_some_and(|extension| extension == "h5");
            let named = if is_data { path.with_extension("xdmf") } else { path.clone() };
            if let Err(error) = read(&named) {
                let place = named.display().to_string();
                assert!(matches!(&error, Error::Input(message) if message.starts_with(&place)), "{error}");
                refused += 1;
            }
        }
        assert!(refused > 0, "no damage to {} was noticed", path.display());
        std::fs::write(&path, bytes).unwrap();
    }
}

#[test]
fn damaged_curved_meshes() {
    survives_damage("curved", |path| {
        read_mesh_with(path, &[], true, true).map(|loaded| assert!(loaded.mesh.measure().is_normal()))
    });
}

#[test]
fn damaged_meshes() {
    for folder in ["meshes", "fenicsx", "xdmf"] {
        survives_damage(folder, |path| {
            read_mesh(path, true).map(|loaded| assert!(loaded.mesh.h().is_normal()))
        });
    }
}

#[test]
fn damaged_matrices() {
    let is_finite = |(.., value): (usize, usize, f64)| value.is_finite();
    let read = |path: &Path| {
        let read = |name: &str| read_matrix(Path::new(&format!("{}{name}", path.display())));
        // Files of several variables are read only under a name.
        let results = ["", ":B", ":D", ":1"].map(read);
        assert!(results.iter().flatten().all(|(matrix, _)| matrix.triplets().all(is_finite)));
        results.into_iter().reduce(Result::or).unwrap().map(drop)
    };
    survives_damage("matrices", read);
    survives_damage("petsc", read);
}

#[test]
fn a_long_word_or_line_is_not_echoed() {
    let fillers = ["x".repeat(5000), "x ".repeat(2500), "7".repeat(5000)];
    for folder in ["meshes", "curved", "xdmf", "matrices", "petsc"] {
        for entry in std::fs::read_dir(fixture(folder)).unwrap() {
            let (path, mut rng) = (entry.as_ref().unwrap().path(), fastrand::Rng::with_seed(0));
            let bytes = std::fs::read(&path).unwrap();
            let is_word_end =
                |&at: &usize| bytes[at - 1].is_ascii_alphabetic() && !bytes[at].is_ascii_alphabetic();
            let ends: Vec<usize> = (1..bytes.len()).filter(is_word_end).collect();
            for at in rng.choose_multiple(ends, 40) {
                let long = [&bytes[..at], rng.choice(&fillers).unwrap().as_bytes(), &bytes[at..]].concat();
                let said = with_file(long, |path| match folder {
                    "matrices" | "petsc" => read_matrix(path).map(|(_, doubts)| doubts.notes),
                    _ => read_mesh_with(path, &[], folder == "curved", false).map(|loaded| loaded.notes),
                });
                for message in said.unwrap_or_else(|error| vec![error.to_string()]) {
                    assert!(message.len() < 1500, "{}: {message:.200}", path.display());
                }
            }
        }
    }
}
