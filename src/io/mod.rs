//! Mesh, matrix and element formats, a file each.
//!
//! [`read_mesh`] recognizes the format, lets its reader fill a `RawMesh`, and builds the checked mesh from that.
//! Writers take any `Write`. A [`Folder`] puts their bytes on disk without overwriting a foreign file, and stores cases.

mod abaqus;
mod dolfin;
mod element;
mod export;
mod folder;
mod foreign;
mod freefem;
mod gmsh;
mod hdf5;
mod input;
mod matrix;
mod medit;
mod meshes;
mod mfem;
mod netgen;
mod node_order;
mod scalar;
mod scanner;
mod skfem;
#[cfg(test)]
mod tests;
mod triangle;
mod vtk;
mod warnings;
mod xdmf;
mod xml;

pub(crate) use element::define_element;
pub(crate) use folder::{Folder, NamedFile, digest, digest_files};
pub(crate) use gmsh::{has_types as gmsh_has_types, write as write_gmsh};
pub(crate) use matrix::{encode_npy, matrix_file, read_array, read_matrix, write_matrix};
pub(crate) use meshes::{LoadedMesh, has_known_format, read_mesh, read_mesh_with};
pub use vtk::MeshArrays;
pub(crate) use vtk::{FieldGrid, PointField, write_fields, write_mesh as write_vtu};
