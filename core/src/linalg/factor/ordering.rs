//! Elimination orders that keep the factor sparse.

use crate::linalg::{BlockMatrix, Csr, Place};
use crate::{Error, Result};
use faer::sparse::SymbolicSparseColMat;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{self, CholeskySymbolicParams, SymbolicCholeskyRaw, SymmetricOrdering};
use rayon::prelude::*;

/// The unknowns in the order of their elimination, in blocks that are eliminated together.
pub(super) struct Order {
    pub unknowns: Vec<u32>,
    pub block_ends: Vec<u32>,
}

/// Each node of the dissection after those below it. Within a node the unknowns keep their order.
pub(super) fn by_dissection(places: &[Place]) -> Order {
    let mut keyed: Vec<(u64, u32)> =
        places.iter().zip(0..).map(|(place, unknown)| (place.postorder(), unknown)).collect();
    keyed.par_sort_unstable();
    let ends = keyed.chunk_by(|a, b| a.0 == b.0).scan(0, |end, block| {
        *end += block.len() as u32;
        Some(*end)
    });
    Order { block_ends: ends.collect(), unknowns: keyed.iter().map(|&(_, unknown)| unknown).collect() }
}

/// faer's approximate minimum degree order, in its supernodes.
pub(super) fn by_minimum_degree(matrix: &BlockMatrix) -> Result<Order> {
    let size = matrix.size();
    let upper = |i: usize| {
        let mut row = vec![(i, 1.0)];
        matrix.for_row(i, |j, _| row.extend((j < i).then_some((j, 1.0))));
        row.sort_unstable_by_key(|entry| entry.0);
        row
    };
    let pattern = Csr::from_rows(size, (0..size).map(upper));
    let ends = (0..size).scan(0, |end, i| {
        *end += pattern.row(i).count();
        Some(*end)
    });
    let (starts, indices) =
        ([0].into_iter().chain(ends).collect(), pattern.triplets().map(|(_, j, _)| j).collect());
    let pattern = SymbolicSparseColMat::<usize>::new_checked(size, size, starts, None, indices);
    let params = CholeskySymbolicParams {
        supernodal_flop_ratio_threshold: SupernodalThreshold::FORCE_SUPERNODAL,
        ..<_>::default()
    };
    let symbolic = cholesky::factorize_symbolic_cholesky(
        pattern.as_ref(),
        faer::Side::Upper,
        SymmetricOrdering::Amd,
        params,
    )
    .map_err(|cause| Error::Computation(format!("the ordering failed: {cause}")))?;
    let narrow = |indices: &[usize]| indices.iter().map(|&index| index as u32).collect();
    let unknowns =
        symbolic.perm().map_or_else(|| (0..size as u32).collect(), |order| narrow(order.arrays().0));
    let block_ends = match symbolic.raw() {
        SymbolicCholeskyRaw::Supernodal(supernodes) => narrow(supernodes.supernode_end()),
        SymbolicCholeskyRaw::Simplicial(_) => (1..=size as u32).collect(),
    };
    Ok(Order { unknowns, block_ends })
}
