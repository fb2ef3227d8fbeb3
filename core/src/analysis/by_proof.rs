//! A verdict by proof. Proof and measurement check each other, and where they disagree nothing is concluded.

use super::level::{Criterion, Level, local_rate};
use super::measure::{Request, measure};
use super::slopes::{DECAY, beta_keeps_falling, short};
use super::verdict::{Evidence, Trend, Verdict, spurious_modes};
use crate::Result;
use crate::mesh::Periodic;
use crate::problem::Formulation;
use crate::proof::{Witness, has_faint_c, limit_of_beta};
use crate::runtime::Resources;

/// Above this rate a β falls visibly, and below the second it does not.
const FALLING: f64 = 0.25;
const LEVEL: f64 = 0.1;
/// The largest n on which the local constant is asked for a second opinion, by dimension; and the least.
const SECOND_OPINION: [usize; 3] = [64, 32, 8];
const TOO_COARSE: usize = 8;
/// From this n on, a mesh holds the modes of a flat band.
const HOLDS_FLAT_BANDS: usize = 16;

/// What could be proved about a periodic family, whose finest mesh in a sequence has this n.
#[derive(Debug, Clone)]
pub(super) struct Proved {
    pub periodic: Periodic,
    pub n: usize,
    pub witness: Witness,
}

impl Proved {
    /// A mode that exists only for odd n says nothing about an even one.
    pub fn applies(&self) -> bool {
        match self.witness {
            Witness::Open { .. } => false,
            Witness::LocalMode { n, period, .. } => n % period == self.n % period,
            _ => true,
        }
    }

    /// The levels begin with the finest, and `rate` is that of β.
    pub fn verdict(
        &self,
        formulation: &Formulation,
        levels: &[Level],
        rate: Option<f64>,
        resources: &Resources,
    ) -> Result<Trend> {
        let (finest, proved) = (&levels[0], self.witness.reason(formulation));
        let by_proof = |verdict: Verdict, reason: String| Ok(Trend::new(verdict, reason, Evidence::Proof));
        let conflict = |measured: &str| {
            let claim = if self.witness.stable_from().is_some() { "stability" } else { "instability" };
            let reason = format!("proof and measurement conflict: {claim} is {proved}, but {measured}");
            let warning =
                format!("{reason}. One of them is wrong, or the meshes or the zero line hide what is proved");
            Ok(Trend {
                warnings: vec![warning],
                ..Trend::new(Verdict::Inconclusive, reason, Evidence::Proof)
            })
        };
        if let Some(from) = self.witness.stable_from() {
            if finest.spurious > 0 && self.n >= from {
                return conflict(&spurious_modes(finest));
            } else if finest.spurious > 0 {
                return by_proof(
                    Verdict::Stable,
                    format!("{proved}; these meshes are too coarse to show it"),
                );
            } else if rate <= Some(FALLING) {
                return by_proof(Verdict::Stable, proved);
            }
            let local = self.rate_of_local_constant(formulation, resources)?;
            if local > Some(DECAY) {
                return conflict("β falls, and the local constant with it");
            } else if local.is_none() && self.n >= 2 * TOO_COARSE && beta_keeps_falling(levels) {
                return conflict("β keeps falling");
            }
            let mut reason = format!("{proved}; β still falls");
            let limit = limit_of_beta(&formulation.without_penalty(), self.periodic, resources)?;
            match limit.filter(|&limit| finest.betas.is_some_and(|[beta, _]| limit < beta)) {
                Some(limit) => reason += &format!(", to at most the symbol's bound {}", short(limit)),
                None if local.is_some() => {
                    reason += ", but the local constant, which does not feel the domain, stays level"
                }
                None => {}
            }
            return by_proof(Verdict::Stable, reason);
        }
        if finest.spurious > 0 {
            return by_proof(
                Verdict::Spurious,
                format!("{}; instability is {proved}", spurious_modes(finest)),
            );
        }
        // Terms of c that vanish as h → 0 still lift the modes off zero.
        let is_exact = !has_faint_c(formulation);
        let must_have_modes = match self.witness {
            Witness::LocalMode { n, .. } => self.n >= n,
            Witness::FlatBands { .. } => self.n >= HOLDS_FLAT_BANDS,
            _ => false,
        };
        if is_exact && must_have_modes {
            return conflict("the finest mesh has no spurious mode");
        }
        if rate.is_some_and(|rate| rate < LEVEL)
            && self.n >= 2 * TOO_COARSE
            && self.rate_of_local_constant(formulation, resources)? < Some(LEVEL)
        {
            return conflict("neither β nor the local constant falls");
        }
        by_proof(Verdict::Decaying, proved)
    }

    /// Between two small meshes of the family, if they have one.
    fn rate_of_local_constant(
        &self,
        formulation: &Formulation,
        resources: &Resources,
    ) -> Result<Option<f64>> {
        let fine = self.n.min(SECOND_OPINION[self.periodic.dimension() - 1]) / 4 * 4;
        if fine < TOO_COARSE {
            return Ok(None);
        }
        let request = Request { criterion: Criterion::LocalConstant, ..Request::default() };
        let point = |n: usize| -> Result<_> {
            let mesh = self.periodic.mesh(n + self.n % self.periodic.longest_period())?;
            let level = measure(&mesh, &formulation.setting, &request, resources)?.level;
            Ok(level.local.map(|local| (level.h, local)))
        };
        Ok(point(fine / 2)?.zip(point(fine)?).and_then(|(coarse, fine)| local_rate(coarse, fine)))
    }
}
