//! Mesh formats that are known and not read. Each is named, with the way to convert it.

use super::hdf5;
use super::scalar::{parse_integer, parse_number};
use super::scanner::Scanner;
use crate::Result;
use crate::error::refuse;
use std::path::Path;

/// Refuses a file in one of these formats.
pub(super) fn refuse_known(path: &Path, bytes: &[u8]) -> Result<()> {
    let holds = |marker: &str| memchr::memmem::find(bytes, marker.as_bytes()).is_some();
    let is_hdf5 = bytes.starts_with(hdf5::SIGNATURE);
    let file = path.display();
    let with_gmsh = format!("Convert it with `gmsh {file} -save -o mesh.msh`");
    let (format, cure) = if is_hdf5 && holds("ENS_MAA") {
        ("a MED mesh", with_gmsh)
    } else if matches!(bytes, [b'C', b'D', b'F', 1 | 2 | 5, ..]) || (is_hdf5 && holds("num_el_blk")) {
        ("an Exodus mesh", format!("Convert it with `meshio convert {file} mesh.vtu`, which needs netCDF4"))
    } else if is_hdf5 {
        ("an HDF5 file", "If it holds the arrays of an XDMF mesh, name the .xdmf file".into())
    } else if is_comsol(path, bytes) {
        let cure = "Export it from COMSOL as a NASTRAN file, and run `meshio convert mesh.nas mesh.vtu`";
        ("a COMSOL mesh", cure.into())
    } else if is_universal(bytes) {
        ("an I-DEAS universal (UNV) mesh", with_gmsh)
    } else if is_netgen_archive(path, bytes) {
        (
            "a binary archive of Netgen's",
            "Load it in Netgen, and save it as text with `mesh.Save(\"mesh.vol\")`".into(),
        )
    } else if is_netgen_neutral(bytes) {
        (
            "a mesh in Netgen's neutral format",
            "Save it in Netgen as .vol, with `mesh.Save(\"mesh.vol\")`".into(),
        )
    } else if is_nastran(bytes) {
        // Gmsh misreads the cards that meshio writes.
        ("a Nastran mesh", format!("Convert it with `meshio convert {file} mesh.vtu`"))
    } else {
        return Ok(());
    };
    refuse!("this is {format}, which is not read. {cure}.")
}

fn is_comsol(path: &Path, bytes: &[u8]) -> bool {
    bytes.starts_with(b"# Created by COMSOL")
        || path.extension().is_some_and(|extension| extension == "mphtxt" || extension == "mphbin")
}

/// The words of the first two lines.
fn opening(bytes: &[u8]) -> Option<[Vec<&[u8]>; 2]> {
    let (mut scan, mut lines) = (Scanner::new(&bytes[..bytes.len().min(1024)], None), [vec![], vec![]]);
    lines.iter_mut().try_for_each(|words| scan.record(1, words)).ok()?;
    Some(lines)
}

/// A line with −1 opens each dataset, and the next has its number.
fn is_universal(bytes: &[u8]) -> bool {
    opening(bytes).is_some_and(|[first, second]| first == [b"-1"] && parse_integer(second[0]).is_ok())
}

/// A `.vol.bin` has no signature. It starts with the dimension in four bytes, and the number of points in eight.
fn is_netgen_archive(path: &Path, bytes: &[u8]) -> bool {
    has_netgen_archive_name(path) || matches!(bytes, [2 | 3, 0, 0, 0, _, _, _, _, 0, 0, 0, 0, ..])
}

pub(super) fn has_netgen_archive_name(path: &Path) -> bool {
    path.to_string_lossy().ends_with(".vol.bin")
}

/// The number of points, and then their coordinates.
fn is_netgen_neutral(bytes: &[u8]) -> bool {
    let is_coordinate = |word: &&[u8]| word.contains(&b'.') && parse_number(word).is_ok();
    opening(bytes).is_some_and(|[first, second]| {
        first.len() == 1
            && parse_integer(first[0]).is_ok()
            && (2..=3).contains(&second.len())
            && second.iter().all(is_coordinate)
    })
}

fn is_nastran(bytes: &[u8]) -> bool {
    let is_card = |line: &[u8]| {
        line.starts_with(b"BEGIN BULK")
            || matches!(line.strip_prefix(b"GRID"), Some([b' ' | b'*' | b',', ..]))
    };
    bytes.split(|&byte| byte == b'\n').take(1000).any(is_card)
}
