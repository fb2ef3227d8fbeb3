//! Tells a mesh file's format from its content, and hands it to the reader or writer.

use super::input::{load, quoted};
use super::scanner::Scanner;
use super::{abaqus, dolfin, foreign, freefem, gmsh, medit, mfem, netgen, triangle, vtk, xdmf, xml};
use crate::Result;
use crate::error::refuse;
use crate::mesh::{Mesh, RawMesh};
use std::path::{Path, PathBuf};

const KNOWN: &str = "Gmsh, FreeFEM, Medit, MFEM, Triangle and TetGen (.node with .ele), VTK, VTU, Abaqus, DOLFIN XML, XDMF and Netgen (.vol)";

pub(crate) struct LoadedMesh {
    pub mesh: Mesh,
    pub format: &'static str,
    /// Warnings for the user. They do not name the file.
    pub notes: Vec<String>,
    /// Every file that was opened, the mesh's own first.
    pub files: Vec<PathBuf>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Format {
    Gmsh,
    FreeFem,
    Medit,
    Mfem,
    Triangle,
    Vtk,
    Vtu,
    Abaqus,
    Dolfin,
    Xdmf,
    Netgen,
}

fn starts(text: &[u8], prefix: &str) -> bool {
    text.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix.as_bytes()))
}

impl Format {
    fn of(path: &Path, bytes: &[u8]) -> Result<Self> {
        let first = Scanner::new(bytes, Some(b'#')).peek().unwrap_or_default();
        Ok(match first {
            _ if starts(bytes.trim_ascii_start(), "# vtk") => Self::Vtk,
            _ if foreign::has_netgen_archive_name(path) && bytes.contains(&0) => {
                Self::without_signature(path, bytes, first)?
            }
            _ if medit::recognizes(bytes) => Self::Medit,
            // Nastran's comments start as Gmsh's sections do, but have no end.
            [b'$', ..]
                if [b"$End", b"$END"].iter().any(|end| memchr::memmem::find(bytes, *end).is_some()) =>
            {
                Self::Gmsh
            }
            b"mesh3d" => Self::Netgen,
            [b'*', ..] => Self::Abaqus,
            b"MFEM" => Self::Mfem,
            [b'<', ..] => match xml::root(bytes)?.as_slice() {
                b"VTKFile" => Self::Vtu,
                b"dolfin" => Self::Dolfin,
                b"Xdmf" => Self::Xdmf,
                other => refuse!("XML with the root {} is not read. The formats are {KNOWN}.", quoted(other)),
            },
            _ if triangle::is_named_so(path) => Self::Triangle,
            _ => Self::without_signature(path, bytes, first)?,
        })
    }

    /// `first` is the file's first word.
    fn without_signature(path: &Path, bytes: &[u8], first: &[u8]) -> Result<Self> {
        foreign::refuse_known(path, bytes)?;
        Ok(match first {
            [b'$', ..] => Self::Gmsh,
            _ if freefem::recognizes(bytes) => Self::FreeFem,
            _ if abaqus::recognizes(bytes) => Self::Abaqus,
            _ if starts(first, "%%MatrixMarket") => {
                refuse!("this is a matrix, not a mesh. Use `infsup matrices`.")
            }
            _ if path.extension().is_some_and(|extension| extension == "geo") => {
                refuse!("this is a Gmsh geometry, not a mesh. Mesh it first, with `gmsh -2` or `gmsh -3`.")
            }
            _ => refuse!(
                "a file that starts with {} is in no known mesh format. The formats are {KNOWN}.",
                quoted(first)
            ),
        })
    }

    /// Fills `raw`, adds to `files` those that it opens besides, and returns the format's name.
    fn read(
        self,
        path: &Path,
        bytes: &[u8],
        raw: &mut RawMesh,
        files: &mut Vec<PathBuf>,
    ) -> Result<&'static str> {
        match self {
            Self::Gmsh => gmsh::read(bytes, raw).map(|()| "Gmsh"),
            Self::FreeFem => freefem::read(bytes, raw).map(|()| "FreeFEM"),
            Self::Medit => medit::read(bytes, raw).map(|()| "Medit"),
            Self::Mfem => mfem::read(bytes, raw).map(|()| "MFEM"),
            Self::Triangle => triangle::read(path, raw, files),
            Self::Vtk => vtk::read_legacy(bytes, raw).map(|()| "VTK"),
            Self::Vtu => vtk::read_xml(bytes, raw).map(|()| "VTU"),
            Self::Abaqus => abaqus::read(path, bytes, raw, files).map(|()| "Abaqus"),
            Self::Dolfin => dolfin::read(bytes, raw).map(|()| "DOLFIN XML"),
            Self::Xdmf => xdmf::read(path, bytes, raw, files).map(|()| "XDMF"),
            Self::Netgen => netgen::read(bytes, raw).map(|()| "Netgen"),
        }
    }
}

/// Reads and checks a mesh in any known format. `merge` joins vertices that coincide.
pub(crate) fn read_mesh(path: &Path, merge: bool) -> Result<LoadedMesh> {
    read_mesh_with(path, &[], false, merge)
}

/// The same, with the facets that further XDMF files tag, and if `curved` the geometry of higher-order cells.
pub(crate) fn read_mesh_with(path: &Path, tags: &[PathBuf], curved: bool, merge: bool) -> Result<LoadedMesh> {
    let (mut raw, mut files) = (RawMesh::new(curved), vec![path.to_owned()]);
    let mut read = || {
        let bytes = load(path)?;
        let format = Format::of(path, &bytes)?;
        format.read(path, &bytes, &mut raw, &mut files).map(|name| (name, format == Format::Xdmf))
    };
    let (format, is_xdmf) = read().map_err(|error| error.within(path.display()))?;
    for path in tags {
        files.push(path.clone());
        let mut read = || {
            let bytes = load(path)?;
            if !Format::of(path, &bytes).is_ok_and(|format| format == Format::Xdmf) {
                refuse!("this is no XDMF file. Name the .xdmf file that holds the tags.");
            }
            xdmf::read_tags(path, &bytes, is_xdmf, &mut raw, &mut files)
        };
        read().map_err(|error| error.within(format_args!("--tags {}", path.display())))?;
    }
    let (mesh, notes) = raw.build(merge).map_err(|error| error.within(path.display()))?;
    Ok(LoadedMesh { mesh, format, notes, files })
}

/// Whether [`read_mesh`] has a reader for this file.
pub(crate) fn has_known_format(path: &Path) -> bool {
    load(path).and_then(|bytes| Format::of(path, &bytes)).is_ok()
}
