//! A truncated or corrupted file gives an error or a result, never a panic.

use super::fixture;
use crate::io::{read_matrix, read_mesh};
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
            if let Err(error) = read(&path) {
                let place = path.display().to_string();
                assert!(matches!(&error, Error::Input(message) if message.starts_with(&place)), "{error}");
                refused += 1;
            }
        }
        assert!(refused > 0, "no damage to {} was noticed", path.display());
        std::fs::write(&path, bytes).unwrap();
    }
}

#[test]
fn damaged_meshes() {
    survives_damage("meshes", |path| {
        read_mesh(path, true).map(|loaded| assert!(loaded.mesh.h().is_normal()))
    });
}

#[test]
fn damaged_matrices() {
    let is_finite = |(.., value): (usize, usize, f64)| value.is_finite();
    survives_damage("matrices", |path| {
        read_matrix(path).map(|matrix| assert!(matrix.triplets().all(is_finite)))
    });
}
