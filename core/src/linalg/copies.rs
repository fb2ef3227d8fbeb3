//! Finds out whether a matrix is one scalar matrix for each component of a vector.

use super::{Csr, Groups};

/// Entries at unit diagonal that differ by less than this are one.
const ROUNDING: f64 = 4e-15;

/// For a matrix with unit diagonal: the scalar matrix, and the rows in the order of its [`Csr::repeated`].
/// The components may be interleaved in any way, but each must number its nodes in the same order.
pub fn as_copies(a: &Csr) -> Option<(Csr, Vec<usize>)> {
    let mut groups = Groups::new(a.nrows());
    a.triplets().filter(|entry| entry.2 != 0.0).for_each(|(i, j, _)| groups.join(i, j));
    let (group_of, copies) = groups.numbered();
    if !(2..=3).contains(&copies) {
        return None;
    }
    let mut rows = vec![Vec::new(); copies];
    group_of.iter().enumerate().for_each(|(row, &group)| rows[group as usize].push(row));
    let scalar = a.select(&rows[0], &rows[0]);
    let is_copy = |own: &Vec<usize>| {
        own.len() == scalar.nrows()
            && a.select(own, own).scaled(-1.0).plus(&scalar).largest_entry() <= ROUNDING
    };
    let order = || (0..scalar.nrows()).flat_map(|node| rows.iter().map(move |own| own[node])).collect();
    let order = rows[1..].iter().all(is_copy).then(order)?;
    Some((scalar, order))
}
