//! A large kernel from one factorization well above the zero line.
//!
//! On the zero line, the pivots of a large kernel are put off from front to front, which doubles their size. Where M
//! is block diagonal, a higher shift σ lets Q be eliminated first. P = −σT then shows that nothing lies between:
//! it has the eigenvalues σ/(σ − μ), so Pᵏ(P − I) keeps a part of at least μ/σ of any mode with μ < 2σ.

use super::tolerance::{NEAR_LINE, Tolerance};
use crate::Result;
use crate::linalg::panel::{self, LANES};
use crate::linalg::{Groups, Pencil, Saddle, unit_diagonal_scale};

/// The shift, in zero lines.
const ABOVE_LINE: f64 = 1e3;
/// As shares of the scale. Below, too few digits would be left; above, too many eigenvalues lie lower.
const SHIFTS: std::ops::Range<f64> = 1e-8..1e-4;
/// With fewer unknowns in Q for each one in V, a kernel is seldom large.
const CROWDED: f64 = 0.6;
/// The most unknowns in a block of M.
const MAX_BLOCK: usize = 1000;
const MAX_POWER: usize = 14;
/// Four random vectors have a part far above this along any unit vector.
const LEAST_PART: f64 = 1e-2;

/// The shift to try, if the pencil is of that kind.
pub(super) fn shift(pencil: &Pencil, tolerance: Tolerance) -> Option<f64> {
    let (shift, share) = (ABOVE_LINE * tolerance.line, pencil.dofs_q() as f64 / pencil.dofs_v() as f64);
    // A Stokes pair comes here only after Lanczos on its Schur complement has given up.
    let is_crowded = share > if pencil.copies > 1 { CROWDED } else { 1.0 };
    (is_crowded && pencil.c.is_none() && SHIFTS.contains(&(shift / tolerance.scale)) && has_blocks(pencil))
        .then_some(shift)
}

fn has_blocks(pencil: &Pencil) -> bool {
    let mut groups = Groups::new(pencil.dofs_q());
    pencil.m.triplets().for_each(|(i, j, _)| groups.join(i, j));
    let (group_of, count) = groups.numbered();
    let mut sizes = vec![0; count];
    group_of.iter().for_each(|&group| sizes[group as usize] += 1);
    count > 1 && sizes.iter().all(|&size| size <= MAX_BLOCK)
}

/// If every eigenvalue below twice the factored shift lies far below the zero line: an upper bound of the next one.
pub(super) fn probe(
    saddle: &mut Saddle,
    tolerance: Tolerance,
    rng: &mut fastrand::Rng,
) -> Result<Option<f64>> {
    let (m, shift) = (&saddle.pencil.m, saddle.shift);
    let allowed = LEAST_PART * tolerance.line / (NEAR_LINE * shift);
    let mut power = panel::random(&unit_diagonal_scale(m), rng);
    let (mut next, mut earlier) = (panel::zeros(power.len()), None);
    let mut lowest = f64::INFINITY;
    for _ in 0..MAX_POWER {
        saddle.apply(-shift, &power, &mut next)?;
        let mut change = std::mem::replace(&mut power, next.clone());
        panel::combine(&mut change, &panel::diagonal([-1.0; LANES]), &[(&power, panel::IDENTITY)]);
        let weighted = m.product(&change);
        let squares = panel::dots(&change, &weighted);
        let length = squares.iter().sum::<f64>().sqrt();
        if let Some((before, old_squares)) = earlier.replace((change, squares)) {
            // Each change is P times the one before, so their product gives a Rayleigh quotient −σ/(μ − σ).
            let products = panel::dots(&before, &weighted);
            let estimates = (0..LANES)
                .filter(|&k| products[k] < 0.0)
                .map(|k| shift * (1.0 - old_squares[k] / products[k]));
            lowest = estimates.fold(lowest, f64::min);
            if length < allowed {
                return Ok(Some(lowest.min(tolerance.scale)));
            }
            if length > 0.5 * old_squares.iter().sum::<f64>().sqrt() {
                break;
            }
        }
    }
    Ok(None)
}
