//! Lines of `i j value`. Nothing in them states the base of the indices or the size, so both are inferred.

use super::Doubts;
use super::entries::Entries;
use super::table::Table;
use crate::Result;
use crate::io::scalar::whole;

const STATE_IT: &str = "Matrix Market and .npz leave no doubt";

/// Triplets if the lines are two whole numbers and a third; else a dense matrix.
pub(super) fn or_dense(table: &Table, doubts: &mut Doubts) -> Result<Entries> {
    let Doubts { notes, size_is_inferred, .. } = doubts;
    let count = table.row_count();
    let has_indices = |index: usize| table.row(index).iter().take(2).all(|entry| entry.fract() == 0.0);
    let is_triplet = |index: usize| table.row(index).len() == 3 && has_indices(index);
    let has_size_line = table.row(0).len() == 2 && has_indices(0) && count > 1;
    if !(usize::from(has_size_line)..count).all(is_triplet) {
        return table.dense();
    }
    if count <= 3 && !has_size_line {
        if (0..count).any(|index| table.row(index)[..2].iter().any(|&entry| entry < 0.0)) {
            return table.dense();
        }
        if count == 3 && (0..3).all(|i| (0..i).all(|j| table.row(i)[j] == table.row(j)[i])) {
            notes.push(format!("the lines are read as a dense matrix, not as `i j value`. {STATE_IT}"));
            return table.dense();
        }
        notes.push(format!("the lines are read as `i j value`, not as a dense matrix. {STATE_IT}"));
    }
    // The least and the largest row and column after the first line, which may give the size.
    let (mut least, mut largest) = (f64::INFINITY, [0.0_f64; 2]);
    for row in (1..count).map(|index| table.row(index)) {
        least = least.min(row[0]).min(row[1]);
        largest = [largest[0].max(row[0]), largest[1].max(row[1])];
    }
    let first = table.row(0);
    let counts_the_rest = count > 1
        && first.get(2) == Some(&((count - 1) as f64))
        && first[0] >= largest[0]
        && first[1] >= largest[1];
    if counts_the_rest {
        notes.push(format!("the first line is taken for the size and the number of entries. {STATE_IT}"));
    }
    let is_sized = has_size_line || counts_the_rest;
    *size_is_inferred = !is_sized;
    if first == [0.0, 1.0, 2.0] {
        notes.push("the first line, `0 1 2`, is read as an entry. If it names the columns, remove it".into());
    }
    if !is_sized {
        least = least.min(first[0]).min(first[1]);
        largest = [largest[0].max(first[0]), largest[1].max(first[1])];
    }
    let base = i64::from(least > 0.0);
    let size = [0, 1].map(|k| if is_sized { first[k] as i64 } else { (largest[k] + 1.0) as i64 - base });
    let reaches_the_size = is_sized && (largest[0] == first[0] || largest[1] == first[1]);
    if base == 1 && !reaches_the_size {
        notes.push(format!(
            "no index is 0, so the indices are taken to count from 1, in a {} × {} matrix. If they count from 0, \
             add the line `0 0 0`; if from 1, a first line `ROWS COLUMNS` settles it",
            size[0], size[1]
        ));
    }
    let mut entries = Entries::new(size[0], size[1], base)?;
    for index in usize::from(is_sized)..count {
        let row = table.row(index);
        let mut push = || entries.push(whole(row[0])?, whole(row[1])?, row[2]);
        push().map_err(|error| table.at_row(index, error))?;
    }
    Ok(entries)
}
