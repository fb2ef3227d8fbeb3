//! Values on their way between the languages. An array travels as the bytes of 64-bit numbers, so that the module
//! does not depend on NumPy's binary interface.

use crate::waiting::InputError;
use infsup::Matrix;
use infsup::bridge::{MeshArrays, Value};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes as Bytes;
use pyo3::types::PyByteArray;

/// Each with its items, which `_values.py` gives as a kind and its content.
pub type Keywords<'py> = Vec<(String, Vec<(String, Bound<'py, PyAny>)>)>;

/// A matrix's size, and the rows, columns and values of its entries.
pub type Triplets<'py> = ((usize, usize), [Bound<'py, PyByteArray>; 3]);

#[derive(FromPyObject)]
struct Grid {
    path: Option<String>,
    points: Bytes,
    blocks: Vec<(u8, usize, Bytes)>,
    cell_data: Vec<(String, Bytes)>,
    names: Vec<(String, i64, i64)>,
    facet_sets: Vec<(String, usize, Bytes)>,
    point_sets: Vec<(String, Bytes)>,
    notes: Vec<String>,
}

pub fn convert(keywords: Keywords) -> PyResult<Vec<(String, Vec<Value>)>> {
    let values = |items: Vec<(String, Bound<PyAny>)>| -> PyResult<_> {
        items.iter().map(|(kind, content)| value(kind, content)).collect()
    };
    keywords.into_iter().map(|(name, items)| Ok((name, values(items)?))).collect()
}

fn value(kind: &str, content: &Bound<PyAny>) -> PyResult<Value> {
    Ok(match kind {
        "word" => Value::Word(content.extract()?),
        "problem" => Value::Problem(content.extract()?),
        "rows" => Value::Rows(indices(&content.extract()?).collect()),
        "matrix" => {
            let (shape, [rows, columns, values]): (_, [Bytes; 3]) = content.extract()?;
            let places = indices(&rows).zip(indices(&columns));
            Value::Matrix(shape, places.zip(floats(&values)).map(|((i, j), value)| (i, j, value)).collect())
        }
        "mesh" => mesh(content.extract()?),
        _ => return Err(InputError::new_err(format!("there is no kind of value `{kind}`"))),
    })
}

fn mesh(grid: Grid) -> Value {
    let named = |(name, numbers): (String, Bytes)| (name, integers(&numbers).collect());
    let arrays = MeshArrays {
        points: floats(&grid.points).collect(),
        blocks: grid
            .blocks
            .into_iter()
            .map(|(kind, size, points)| (kind, size, integers(&points).collect()))
            .collect(),
        cell_data: grid.cell_data.into_iter().map(named).collect(),
        names: grid.names,
        facet_sets: grid
            .facet_sets
            .into_iter()
            .map(|(name, size, points)| (name, size, integers(&points).collect()))
            .collect(),
        point_sets: grid.point_sets.into_iter().map(named).collect(),
        notes: grid.notes,
    };
    Value::Mesh(grid.path, arrays)
}

fn floats(bytes: &Bytes) -> impl Iterator<Item = f64> {
    bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes)
}

fn integers(bytes: &Bytes) -> impl Iterator<Item = i64> {
    bytes.as_chunks().0.iter().copied().map(i64::from_ne_bytes)
}

/// A negative one becomes too large for any matrix.
fn indices(bytes: &Bytes) -> impl Iterator<Item = usize> {
    integers(bytes).map(|index| usize::try_from(index).unwrap_or(usize::MAX))
}

pub fn bytes(py: Python<'_>, numbers: impl Iterator<Item = [u8; 8]>) -> Bound<'_, PyByteArray> {
    PyByteArray::new(py, numbers.collect::<Vec<_>>().as_flattened())
}

pub fn triplets<'py>(py: Python<'py>, matrix: &Matrix) -> Triplets<'py> {
    let rows = bytes(py, matrix.triplets().map(|(i, ..)| (i as i64).to_ne_bytes()));
    let columns = bytes(py, matrix.triplets().map(|(_, j, _)| (j as i64).to_ne_bytes()));
    (matrix.shape(), [rows, columns, bytes(py, matrix.triplets().map(|(.., value)| value.to_ne_bytes()))])
}
