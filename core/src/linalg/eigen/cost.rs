//! Which way to the eigenvalues is cheaper. The unit is the time to read one entry of a factor.
//!
//! The numbers are fitted to the benchmark's cases. They choose a path, and never change a result.

use crate::linalg::factor::Cost;
use crate::linalg::{Csr, Pencil};

/// The floating-point operations that a factorization does in the time of one entry of a solve, which reads each twice.
const FLOPS_PER_ENTRY: f64 = 45.0;
/// Gathering the fronts and storing the factor take as long as this many solves.
const GATHER_AND_STORE: f64 = 4.5;
/// A first factorization also pays for its analysis and its fresh memory.
const FIRST_FACTORIZATION: f64 = 1.8;
/// The steps that shift-and-invert takes from the zero line.
const STEPS_FROM_ZERO: f64 = 20.0;
/// The steps that it takes after a well-placed shift.
const STEPS_AFTER_SHIFT: f64 = 12.0;
/// An entry of B is read twice in a step, with its index and a scattered operand.
const PER_ENTRY_OF_B: f64 = 6.0;
/// Orthogonalizing a panel against the basis, for each unknown.
const PER_UNKNOWN: f64 = 120.0;

/// With fewer entries, the solves in single precision gain less than their further steps cost; and so does a count.
const SINGLE_ENTRIES: f64 = 3e7;
const SINGLE_ENTRIES_IN_A_COUNT: f64 = 2e6;
/// The factor's entries for each of the matrix's, as in 3D.
const SINGLE_FILL: f64 = 6.0;
/// The operations for each entry of the factor.
const SINGLE_FLOPS: f64 = 100.0;

/// The time to factor, in solves.
fn factor_in_solves(cost: Cost) -> f64 {
    GATHER_AND_STORE + cost.flops / (FLOPS_PER_ENTRY * cost.entries.max(1.0))
}

/// The steps on a block of `panels` that cost as much as moving the shift and finishing from there.
pub(super) fn steps_for_a_shift(saddle: Cost, panels: usize) -> f64 {
    factor_in_solves(saddle) / panels as f64 + STEPS_AFTER_SHIFT
}

/// The steps on M⁻¹S that cost as much as shift-and-invert would, by the sizes of the factors of A and M.
pub(super) fn steps_for_shift_invert(pencil: &Pencil, a: Cost, m: Cost, panels: usize) -> f64 {
    let dofs_q = pencil.dofs_q() as f64;
    let step = a.entries * (1.0 + pencil.copies as f64)
        + 2.0 * m.entries
        + PER_ENTRY_OF_B * pencil.b.nnz() as f64
        + PER_UNKNOWN * dofs_q;
    // K has this many unknowns on a separator for each one that A has.
    let ratio = (pencil.dofs_v() as f64 + dofs_q) / pencil.a.nrows().max(1) as f64;
    let saddle = Cost { entries: a.entries * ratio.powi(2), flops: a.flops * ratio.powi(3), bytes: 0.0 };
    let solves = FIRST_FACTORIZATION * factor_in_solves(saddle) / panels as f64 + STEPS_FROM_ZERO;
    solves * 2.0 * saddle.entries / step
}

/// The steps that Lanczos on M⁻¹S takes at best: Chebyshev's ¾ ln(1/residual) √condition.
pub(super) fn least_steps(condition: f64) -> f64 {
    14.0 * condition.sqrt()
}

/// Whether a step's solves with A cost far more than orthogonalizing against a basis of twice the size.
pub(super) fn solves_dominate(pencil: &Pencil, a: Cost) -> bool {
    a.entries * (1.0 + pencil.copies as f64) > 10.0 * PER_UNKNOWN * pencil.dofs_q() as f64
}

/// A factor in single precision halves the solves, and adds a few. That pays where they outweigh the rest of a step.
pub(super) fn single_pays_in_solves(factor: Cost, matrix: &Csr) -> bool {
    factor.entries > SINGLE_ENTRIES && factor.entries > SINGLE_FILL * matrix.nnz() as f64
}

/// For a count, it halves the arithmetic, and adds a solve or two to the check.
pub(super) fn single_pays_in_a_count(factor: Cost) -> bool {
    factor.entries > SINGLE_ENTRIES_IN_A_COUNT && factor.flops > SINGLE_FLOPS * factor.entries
}
