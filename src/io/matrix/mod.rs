//! Matrices and arrays of numbers. The format is told from the content.

mod entries;
mod market;
mod matlab5;
mod matlab73;
mod npy;
mod npz;
mod octave;
mod petsc;
mod petsc_text;
mod petsc_view;
mod table;
mod triplets;
mod variable;

use super::hdf5;
use super::input::load;
use crate::Result;
use crate::error::refuse;
use crate::linalg::Csr;
use entries::Entries;
pub(crate) use market::write as write_matrix;
pub(crate) use npy::encode as encode_npy;
use std::path::Path;
use table::Table;
pub(crate) use variable::matrix_file;

const KNOWN: &str = "The formats are Matrix Market, .npz, .npy, MATLAB's .mat (`save -v7` or `-v7.3`), \
    Octave's text, PETSc's binary and MATLAB views, dense CSV, and lines of `i j value`.";

/// What a file leaves open.
#[derive(Default)]
pub(crate) struct Doubts {
    /// Warnings for the user. They do not name the file.
    pub notes: Vec<String>,
    /// The size is that of the largest indices, so empty rows and columns at the end are lost.
    pub size_is_inferred: bool,
    /// The entries below the diagonal, should the file hold only the upper triangle of a symmetric matrix.
    pub lower_triangle: Option<Csr>,
}

/// Reads a real matrix from `FILE` or `FILE:NAME`. Entries at the same position add up. A vector is one column.
pub(crate) fn read_matrix(path: &Path) -> Result<(Csr, Doubts)> {
    let mut doubts = Doubts::default();
    let matrix = read(path, triplets::or_dense, &mut doubts)?;
    Ok((matrix, doubts))
}

/// The same for a list of rows or of points, where three columns of text are no triplets.
pub(crate) fn read_array(path: &Path) -> Result<Csr> {
    read(path, |table, _| table.dense(), &mut Doubts::default())
}

type Interpret = fn(&Table, &mut Doubts) -> Result<Entries>;

fn read(path: &Path, interpret: Interpret, doubts: &mut Doubts) -> Result<Csr> {
    let mut attempt = || {
        let (file, name) = variable::split(path);
        entries(load(&file)?, name, interpret, doubts)?.into_matrix()
    };
    attempt().map_err(|error| error.within(path.display()))
}

fn entries(bytes: Vec<u8>, name: Option<&str>, interpret: Interpret, doubts: &mut Doubts) -> Result<Entries> {
    if bytes.starts_with(b"PK") {
        npz::read(&bytes, name)
    } else if matlab73::recognizes(&bytes) {
        matlab73::read(bytes, name)
    } else if matlab5::recognizes(&bytes) {
        matlab5::read(&bytes, name)
    } else if petsc::recognizes(&bytes) {
        petsc::read(&bytes, name, doubts)
    } else if octave::recognizes(&bytes) {
        octave::read(&bytes, name)
    } else if petsc_text::recognizes(&bytes) {
        petsc_text::read(&bytes, name)
    } else if petsc_view::recognizes(&bytes) {
        petsc_view::read(&bytes, name)
    } else if bytes.starts_with(hdf5::SIGNATURE) {
        refuse!("this is an HDF5 file, but not MATLAB's. {KNOWN}")
    } else if bytes.starts_with(b"Octave-1-") {
        refuse!("Octave's own binary format is not read. Save the matrix with `save -v7` or `save -text`.")
    } else if name.is_some() {
        refuse!("this file has no named variables. Leave out the colon and the name.")
    } else if bytes.starts_with(npy::SIGNATURE) {
        npy::Array::parse(&bytes)?.entries()
    } else if market::recognizes(&bytes) {
        market::read(&bytes)
    } else if bytes.iter().take(1024).any(|&byte| byte == 0) {
        refuse!("this binary file is in no known format of matrices. {KNOWN}")
    } else {
        interpret(&Table::parse(&bytes)?, doubts)
    }
}
