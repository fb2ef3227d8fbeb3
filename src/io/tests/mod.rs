mod damage;
mod formats;
mod matrices;
mod refusals;
mod writing;

use super::{LoadedMesh, read_mesh};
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
