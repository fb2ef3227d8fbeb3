//! PETSc's binary viewer: matrices, vectors and index sets one after another, big-endian.
//!
//! The file does not say how PETSc was configured. The width of the first number gives that of the indices; scalars
//! other than real doubles show in that an object does not end where the next begins.

use super::Doubts;
use super::entries::{Entries, Layout};
use super::variable::choose;
use crate::error::refuse;
use crate::io::scalar::{ByteOrder, Scalar};
use crate::linalg::Csr;
use crate::{Error, Result};

const VECTOR: i64 = 1_211_214;
const MATRIX: i64 = 1_211_216;
const INDEX_SET: i64 = 1_211_218;
/// In place of the number of entries.
const DENSE: i64 = -1;
/// The largest side of a block that is looked for.
const MAX_BLOCK: usize = 64;

pub(super) fn recognizes(bytes: &[u8]) -> bool {
    index_type(bytes).is_some()
}

fn index_type(bytes: &[u8]) -> Option<Scalar> {
    [Scalar::Signed(4), Scalar::Signed(8)].into_iter().find(|&index| {
        Reader { rest: bytes, index }
            .integer()
            .is_ok_and(|class| [VECTOR, MATRIX, INDEX_SET].contains(&class))
    })
}

fn misfit() -> Error {
    Error::Input(
        "the sizes in this PETSc file do not fit its length: it is cut short, or its numbers are complex or not of \
         double precision. Write it with a PETSc for real doubles."
            .into(),
    )
}

/// The objects are named by their places, from 1.
pub(super) fn read(bytes: &[u8], name: Option<&str>, doubts: &mut Doubts) -> Result<Entries> {
    let index = index_type(bytes).ok_or_else(misfit)?;
    let (mut reader, mut objects) = (Reader { rest: bytes, index }, Vec::new());
    while !reader.rest.is_empty() {
        objects.push(((objects.len() + 1).to_string(), reader.object()?));
    }
    let Object { size: [rows, columns], pattern, scalar, values } = choose(objects, name)?;
    let mut entries = Entries::new(rows, columns, 0)?;
    let values = scalar.decode_all(values, ByteOrder::Big);
    let Some([lengths, indices]) = pattern else { return entries.with_dense(&values, Layout::ByRows) };
    let integers = |bytes| index.decode_all(bytes, ByteOrder::Big).into_iter().map(|value| value as i64);
    let mut stored = integers(indices).zip(values);
    let mut left = stored.len() as i64;
    for (row, length) in (0..).zip(integers(lengths)) {
        if !(0..=left).contains(&length) {
            refuse!("row {row} claims {length} of the {left} entries that are left: the file is damaged");
        }
        left -= length;
        stored
            .by_ref()
            .take(length as usize)
            .try_for_each(|(column, value)| entries.push(row, column, value))?;
    }
    if left > 0 {
        refuse!("{left} entries belong to no row: the file is damaged");
    }
    doubts.lower_triangle = lower_triangle(&entries);
    Ok(entries)
}

/// The mirror image of what lies above the diagonal blocks, if nothing lies below them. The type SBAIJ is written so,
/// in full blocks, and nothing in the file tells it from another.
fn lower_triangle(entries: &Entries) -> Option<Csr> {
    let Entries { rows, columns, ref list, .. } = *entries;
    let is_upper = |&side: &usize| {
        let is_run = |run: &[(usize, usize, f64)]| {
            run.len() == side && run.iter().zip(0..).all(|(entry, k)| entry.1 == run[0].1 / side * side + k)
        };
        rows.is_multiple_of(side)
            && list.iter().all(|(i, j, _)| i / side <= j / side)
            && list.chunks(side).all(is_run)
    };
    let side = (1..=MAX_BLOCK).find(is_upper).filter(|_| rows == columns && rows <= 10 * list.len())?;
    let above = list.iter().filter(|(i, j, _)| i / side < j / side);
    let mirrored: Vec<_> = above.map(|&(i, j, value)| (j, i, value)).collect();
    mirrored.iter().any(|entry| entry.2 != 0.0).then(|| Csr::from_triplets(rows, columns, &mirrored))
}

struct Object<'a> {
    size: [i64; 2],
    /// Of a sparse matrix: the length of each row, and the column of each entry.
    pattern: Option<[&'a [u8]; 2]>,
    scalar: Scalar,
    values: &'a [u8],
}

struct Reader<'a> {
    rest: &'a [u8],
    index: Scalar,
}

impl<'a> Reader<'a> {
    fn take(&mut self, count: i64, scalar: Scalar) -> Result<&'a [u8]> {
        let length = usize::try_from(count).ok().and_then(|count| count.checked_mul(scalar.size()));
        length.and_then(|length| self.rest.split_off(..length)).ok_or_else(misfit)
    }

    fn integer(&mut self) -> Result<i64> {
        Ok(self.index.decode(self.take(1, self.index)?, ByteOrder::Big) as i64)
    }

    fn object(&mut self) -> Result<Object<'a>> {
        let (class, rows) = (self.integer()?, self.integer()?);
        let (columns, stored) = match class {
            MATRIX => (self.integer()?, self.integer()?),
            VECTOR | INDEX_SET => (1, DENSE),
            _ => return Err(misfit()),
        };
        let (pattern, count) = match stored {
            DENSE => (None, rows.saturating_mul(columns)),
            _ => (Some([self.take(rows, self.index)?, self.take(stored, self.index)?]), stored),
        };
        let scalar = if class == INDEX_SET { self.index } else { Scalar::Double };
        Ok(Object { size: [rows, columns], pattern, scalar, values: self.take(count, scalar)? })
    }
}
