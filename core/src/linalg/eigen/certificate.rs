//! The inertia count which shows that no eigenvalue below the reported ones was missed.

use super::cluster::{Cluster, MARGIN};
use super::cost;
use super::shifted::Search;
use super::spectrum::Eigenpair;
use super::tolerance::Tolerance;
use crate::Result;
use crate::error::fail;
use crate::linalg::Saddle;

/// How often the iteration goes on after a count has objected.
const MAX_REPAIRS: usize = 4;

pub(super) const UNSOUND: &str =
    "not certified: rounding errors in the factorization make its inertia count unreliable";
pub(super) const KERNEL_IN_DOUBT: &str =
    "the kernel's dimension is not certified: rounding errors make its count unreliable. Raise --zero-tol";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Audit {
    Complete,
    /// This many eigenvalues lie below the last reported one and are not among the pairs.
    Missing(usize),
    /// No count could be trusted, or it was lower than the pairs that exist.
    Unsound,
}

/// Audits the `count` lowest pairs that were found, and iterates on while the count finds more.
pub(super) fn certify(search: &mut Search, count: usize, tolerance: Tolerance) -> Result<bool> {
    for _ in 0..=MAX_REPAIRS {
        match audit(&mut search.saddle, search.kernel, &search.found[..count], tolerance)? {
            Audit::Complete => return Ok(true),
            Audit::Unsound => return Ok(false),
            Audit::Missing(missing) => search.find_missing(missing.min(count))?,
        }
        search.found.truncate(count);
    }
    fail!(
        "an inertia count shows eigenvalues that the iteration does not find. Try --solver dense on a coarser mesh"
    )
}

/// Counts just below the last of the ascending `pairs`. Their residuals show that they exist,
/// so an equal count leaves room for no other, and further copies of the last one do not disturb it.
pub(super) fn audit(
    saddle: &mut Saddle,
    kernel: usize,
    pairs: &[Eigenpair],
    tolerance: Tolerance,
) -> Result<Audit> {
    let Some(last) = pairs.last() else { return Ok(Audit::Complete) };
    let error = pairs.iter().map(|pair| pair.error).fold(0.0, f64::max);
    let margin = (MARGIN * last.value).max(1e-12 * tolerance.scale).max(2.0 * error);
    let clear_below = |shift: f64, pair: &Eigenpair| {
        if pair.value > shift - margin { pair.value.min(shift + margin) - margin } else { shift }
    };
    let below = pairs.iter().rev().fold(last.value - margin, clear_below);
    // Where rounding blurs a count so close to an eigenvalue, one well above it may still settle the matter.
    for shift in [below, last.value * (1.0 + 1e-4) + margin] {
        let counted = saddle.count_below(shift)?;
        if saddle.count_is_sound()? {
            return Ok(
                match counted.checked_sub(kernel + pairs.iter().filter(|pair| pair.value < shift).count()) {
                    Some(0) => Audit::Complete,
                    Some(missing) if shift == below => Audit::Missing(missing),
                    _ => Audit::Unsound,
                },
            );
        }
    }
    if std::mem::replace(&mut saddle.condenses_from, f64::INFINITY).is_finite() {
        return audit(saddle, kernel, pairs, tolerance);
    }
    Ok(Audit::Unsound)
}

/// Whether a sound count in single precision finds just the kernel and the cluster. False too where such a count
/// would not pay. The saddle is left in double precision.
pub(super) fn audit_in_gap(saddle: &mut Saddle, kernel: usize, cluster: Cluster) -> Result<bool> {
    let is_complete = saddle.use_single(cost::single_pays_in_a_count(saddle.cost()))
        && saddle.reserve(0).is_ok()
        && saddle.count_below(cluster.shift)? == kernel + cluster.size
        && saddle.count_is_sound()?;
    saddle.use_single(false);
    Ok(is_complete)
}
