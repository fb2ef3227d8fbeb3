//! NumPy's `.npy`: one dense array.

use super::entries::{COMPLEX, Entries, Layout};
use crate::error::refuse;
use crate::io::input::{quoted, text};
use crate::io::scalar::{ByteOrder, Scalar};
use crate::{Error, Result};
use ndarray::Array2;

pub(super) const SIGNATURE: &[u8] = b"\x93NUMPY";
const CURE: &str = "Save an array of floats with numpy.save, or a sparse matrix with scipy.sparse.save_npz.";

pub(super) struct Array {
    pub shape: Vec<u64>,
    pub layout: Layout,
    pub values: Vec<f64>,
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    let cause: String = text(cause.to_string().as_bytes()).chars().take(120).collect();
    Error::Input(format!("the array is damaged, cut short or not plain ({cause}). {CURE}"))
}

/// A Python dictionary such as `{'descr': '<f8', 'fortran_order': False, 'shape': (2, 3), }`, and the bytes after it.
pub(super) fn split(bytes: &[u8]) -> Result<(&[u8], &[u8])> {
    let parts = || {
        let (length, rest) = match bytes.strip_prefix(SIGNATURE)? {
            [1, _, rest @ ..] => rest.split_at_checked(2)?,
            [2 | 3, _, rest @ ..] => rest.split_at_checked(4)?,
            _ => return None,
        };
        rest.split_at_checked(Scalar::Unsigned(length.len()).decode(length, ByteOrder::Little) as usize)
    };
    parts().ok_or_else(|| damaged("it has no header"))
}

/// None unless the dictionary is that of an array without named fields.
fn plain_header(dictionary: &[u8]) -> Option<(String, Layout, Vec<u64>)> {
    let dictionary = text(dictionary).replace(' ', "").replace('"', "'");
    let after = |key: &str| Some(dictionary.split_once(&format!("'{key}':"))?.1);
    let dtype = after("descr")?.strip_prefix('\'')?.split_once('\'')?.0;
    let layout = match after("fortran_order")?.split([',', '}']).next()? {
        "True" => Layout::ByColumns,
        "False" => Layout::ByRows,
        _ => return None,
    };
    let sides = after("shape")?.strip_prefix('(')?.split_once(')')?.0.split_terminator(',');
    // Python 2 writes `3L`.
    let shape = sides.map(|side| side.trim_end_matches('L').parse().ok()).collect::<Option<_>>()?;
    Some((dtype.to_owned(), layout, shape))
}

/// A type is a byte order, a kind and a size in bytes.
fn number_type(dtype: &str) -> Result<(Scalar, ByteOrder)> {
    let scalar = match dtype.strip_prefix(['<', '>', '|']).unwrap_or_default().as_bytes() {
        [b'i', size @ b'1'..=b'8'] => Scalar::Signed((size - b'0').into()),
        [b'u' | b'b', size @ b'1'..=b'8'] => Scalar::Unsigned((size - b'0').into()),
        b"f4" => Scalar::Single,
        b"f8" => Scalar::Double,
        [b'c', ..] => refuse!("{COMPLEX}"),
        _ => refuse!("the array has the type {}, which is not read. {CURE}", quoted(dtype.as_bytes())),
    };
    Ok((scalar, if dtype.starts_with('>') { ByteOrder::Big } else { ByteOrder::Little }))
}

impl Array {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let (dictionary, data) = split(bytes)?;
        let (dtype, layout, shape) =
            plain_header(dictionary).ok_or_else(|| damaged("its header is not that of numbers"))?;
        let (scalar, order) = number_type(&dtype)?;
        if shape.iter().try_fold(scalar.size() as u64, |size, &side| size.checked_mul(side))
            != Some(data.len() as u64)
        {
            return Err(damaged(format_args!("it claims the shape {shape:?} in {} bytes", data.len())));
        }
        Ok(Self { shape, layout, values: scalar.decode_all(data, order) })
    }

    pub fn entries(&self) -> Result<Entries> {
        let (rows, columns) = match self.shape[..] {
            [rows] => (rows, 1),
            [rows, columns] => (rows, columns),
            _ => refuse!("the array has {} dimensions. Save a matrix or a vector.", self.shape.len()),
        };
        Entries::new(rows as i64, columns as i64, 0)?.with_dense(&self.values, self.layout)
    }
}

/// A file of version 1, with doubles by rows.
pub(crate) fn encode(array: &Array2<f64>) -> Vec<u8> {
    // With the ten bytes before it, the header ends on a multiple of 64.
    const HEADER: usize = 118;
    let dictionary = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': {:?}, }}", array.dim());
    let header = format!("{dictionary:<0$}\n", HEADER - 1);
    let mut bytes = [SIGNATURE, &[1, 0, HEADER as u8, 0], header.as_bytes()].concat();
    bytes.extend(array.iter().flat_map(|value| value.to_le_bytes()));
    bytes
}
