//! The rate of β on a sequence of meshes, and what it suggests. docs/method.md gives the rule and its reasons.

use super::Row;
use serde::{Deserialize, Serialize};

/// Meshes whose sizes differ by less than this factor are too alike to give a rate.
const LEAST_REFINEMENT: f64 = 1.15;
/// A rate below this is no decay to speak of: β loses 2% when h is halved.
const FLAT: f64 = 0.03;
/// The largest rate at which β may still be settling.
const SETTLING: f64 = 0.2;
/// Settling rates fall at least like this power of h.
const SETTLING_ORDER: f64 = 0.25;
/// The least rate that counts as decay.
const DECAY: f64 = 0.4;

/// What a sequence of meshes suggests about a pair. It is evidence, not proof.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// β settles at a positive value
    Stable,
    /// β falls like a power of h
    Decaying,
    /// The finest mesh has spurious modes
    Spurious,
    /// The meshes do not tell
    Inconclusive,
}

impl std::fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// One mesh of a sequence.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Level {
    pub h: f64,
    pub beta_reduced: Option<f64>,
    pub spurious: usize,
}

impl Level {
    pub fn of(row: &Row, h: f64) -> Self {
        Self { h, beta_reduced: row.beta_reduced, spurious: row.spurious }
    }
}

/// r in value ~ hʳ between two meshes, given as (h, value).
pub(crate) fn local_rate(from: (f64, f64), to: (f64, f64)) -> Option<f64> {
    let (step, change) = ((from.0 / to.0).ln(), (from.1 / to.1).ln());
    (step.abs() > 1e-3 && change.is_finite()).then(|| change / step)
}

#[derive(Debug, Clone)]
pub(crate) struct Trend {
    /// Between the two finest meshes.
    pub rate: Option<f64>,
    pub verdict: Verdict,
    pub reason: String,
}

/// The rate between two meshes, and their mean size.
#[derive(Clone, Copy)]
struct Step {
    h: f64,
    rate: f64,
}

impl Trend {
    pub fn of(levels: &[Level]) -> Self {
        let mut levels = levels.to_vec();
        levels.sort_by(|a, b| a.h.total_cmp(&b.h));
        let spurious = levels.first().map_or(0, |finest| finest.spurious);
        let meshes = levels.len();
        levels.dedup_by(|coarser, finer| coarser.h < LEAST_REFINEMENT * finer.h);
        let step = |pair: &[Level]| {
            let rate = local_rate((pair[1].h, pair[1].beta_reduced?), (pair[0].h, pair[0].beta_reduced?))?;
            Some(Step { h: (pair[0].h * pair[1].h).sqrt(), rate })
        };
        let steps: Vec<Step> = levels.windows(2).map_while(step).collect();
        let (verdict, reason) = match steps[..] {
            _ if meshes < 3 && spurious > 0 => {
                (Verdict::Inconclusive, "there are spurious modes, but a verdict needs three meshes".into())
            }
            _ if meshes < 3 => (Verdict::Inconclusive, "a verdict needs three meshes".into()),
            _ if spurious > 0 => (
                Verdict::Spurious,
                format!(
                    "the finest mesh has {spurious} spurious mode{}",
                    if spurious == 1 { "" } else { "s" }
                ),
            ),
            [_, _, ..] if levels[..3].iter().all(|level| level.spurious == 0) => judge(&steps),
            [_, _, ..] => (Verdict::Inconclusive, "spurious modes come and go with the mesh".into()),
            _ => {
                (Verdict::Inconclusive, "a verdict needs β on three meshes of clearly different size".into())
            }
        };
        Self { rate: steps.first().map(|step| step.rate), verdict, reason }
    }
}

/// From two or more steps, the finest first.
fn judge(steps: &[Step]) -> (Verdict, String) {
    let steps = &steps[..steps.len().min(3)];
    let (last, before) = (steps[0].rate, steps[1].rate);
    let rates: Vec<String> =
        steps.iter().rev().map(|step| format!("{:.2}", step.rate).replace("-0.00", "0.00")).collect();
    let shrinks = |pair: &[Step]| {
        pair[0].rate.abs() <= pair[1].rate.abs() * (pair[0].h / pair[1].h).powf(SETTLING_ORDER)
    };
    let (verdict, finding) = if last.min(before) >= DECAY && last >= 0.95 * before.min(1.0) {
        (Verdict::Decaying, "β keeps falling")
    } else if last.max(before) <= FLAT {
        (Verdict::Stable, "β has stopped falling")
    } else if last.abs() <= SETTLING && shrinks(&steps[..2]) {
        (Verdict::Stable, "β settles")
    } else {
        (Verdict::Inconclusive, "β neither settles nor falls steadily")
    };
    (verdict, format!("{finding}; local rates {}", rates.join(", ")))
}
