mod abaqus;
mod curves;
mod damage;
mod exchange;
mod formats;
mod matrices;
mod matrix_formats;
mod omissions;
mod refusals;
#[path = "../../../core/src/mesh/curved/warped.rs"]
mod warped;
mod writing;
mod xdmf;

use super::{LoadedMesh, read_mesh, read_mesh_with};
use crate::mesh::Mesh;
use crate::mesh::geometry::mean;
use crate::{Error, Result};
use std::path::{Path, PathBuf};

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

fn mesh_fixture(name: &str) -> PathBuf {
    fixture("meshes").join(name)
}

/// Hands `reader` a file with this content, whose name tells nothing.
fn with_file<T>(content: impl AsRef<[u8]>, reader: impl FnOnce(&Path) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("input");
    std::fs::write(&path, content).unwrap();
    reader(&path)
}

fn read_bytes(content: impl AsRef<[u8]>) -> Result<LoadedMesh> {
    with_file(content, |path| read_mesh(path, false))
}

fn read_curved(path: &Path) -> Result<LoadedMesh> {
    read_mesh_with(path, &[], true, false)
}

/// Each boundary part with its number of facets and the mean of their centres.
fn parts(mesh: &Mesh) -> String {
    let centre = |&facet: &usize| mean(mesh.facet_points(mesh.facets().sides(facet).0));
    let described = mesh.parts().iter().map(|part| {
        let centre = mean(part.facets.iter().map(centre)).map(|x| (x * 100.0).round() / 100.0 + 0.0);
        format!("{} {} {:?}", part.name, part.facets.len(), &centre[..mesh.dimension()])
    });
    described.collect::<Vec<_>>().join("; ")
}

/// The text of a fixture with the first `old` replaced.
fn edited(name: &str, old: &str, new: &str) -> String {
    let text = String::from_utf8_lossy(&std::fs::read(mesh_fixture(name)).unwrap()).into_owned();
    assert!(text.contains(old), "{name} lacks {old}");
    text.replacen(old, new, 1)
}

#[track_caller]
fn assert_warnings(notes: &[String], phrases: &[&str], case: &str) {
    assert_eq!(notes.len(), phrases.len(), "{case}: {notes:?}");
    assert!(notes.iter().zip(phrases).all(|(note, phrase)| note.contains(phrase)), "{case}: {notes:?}");
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    let mut encoder = flate2::read::GzEncoder::new(bytes, flate2::Compression::fast());
    std::io::copy(&mut encoder, &mut packed).unwrap();
    packed
}

#[track_caller]
fn assert_refused<T>(result: Result<T>, phrase: &str) {
    match result {
        Err(Error::Input(message)) => assert!(message.contains(phrase), "expected `{phrase}` in: {message}"),
        Err(other) => panic!("expected `{phrase}` as bad input, got: {other}"),
        Ok(_) => panic!("expected a refusal with `{phrase}`"),
    }
}
