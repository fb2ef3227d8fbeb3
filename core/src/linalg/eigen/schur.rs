//! M⁻¹(B A⁻¹ Bᵀ + C) from the factors of A and M. For a Stokes pair one scalar factor serves all components.

use super::cluster::Cluster;
use super::inverse::{Inverse, NEVER, Terms, WhenSingle};
use super::lanczos::{self, Lanczos};
use super::spectrum::Eigenpair;
use super::tolerance::Tolerance;
use super::{cost, extreme};
use crate::Result;
use crate::error::refuse;
use crate::linalg::panel::{self, LANES, Lanes, Panel};
use crate::linalg::{Pencil, Place};
use crate::runtime::Cancel;
use crate::runtime::Resources;

const NOT_DEFINITE_A: &str = "A is not positive definite, so it is no norm on V. The usual cause is a missing \
    Dirichlet condition, or a strain norm without a discrete Korn inequality";
pub(super) const NOT_DEFINITE_M: &str = "M is not positive definite, so it is no norm on Q";

pub(super) const NOT_SEMIDEFINITE: &str = "B A⁻¹ Bᵀ + C has a negative eigenvalue, so C is not positive semidefinite. \
    If it is the lower right block of a saddle-point matrix, change its sign";

/// The relative residual for a largest eigenvalue; its error is far smaller.
pub(super) const UPPER_RESIDUAL: f64 = 5e-4;
/// Below this share of the largest, the lowest eigenvalue may be a kernel, and is left to the shifted solver.
const WELL_CONDITIONED: f64 = 1e-3;
const MAX_STEPS: usize = 600;
/// With A's factor in single precision, a first run goes to this relative residual, and at most so many more follow.
const ROUGH_RESIDUAL: f64 = 3e-5;
const MAX_CORRECTIONS: usize = 3;

pub struct Schur<'a> {
    pub(super) pencil: &'a Pencil,
    a: Inverse<'a>,
    m: Inverse<'a>,
    /// Solves with A need only the factor's own precision.
    is_rough: bool,
    velocities: Panel,
    cancel: Cancel,
}

/// How Lanczos on the Schur complement ended.
#[derive(Default)]
pub(super) struct Attempt {
    /// The wanted pairs, ascending, unless it gave up.
    pub pairs: Option<Vec<Eigenpair>>,
    /// The best vectors so far.
    pub start: Vec<Panel>,
    /// A close lower bound of the largest eigenvalue.
    pub top: f64,
    /// The first vectors of `start` that a gap parts from the rest.
    pub cluster: Option<Cluster>,
}

impl<'a> Schur<'a> {
    /// Factors A and M, and refuses them unless they are positive definite.
    pub fn new(pencil: &'a Pencil, resources: &Resources) -> Result<Self> {
        Self::factored(pencil, NEVER, resources)
    }

    /// The same for [`Self::lowest`], which can do with a factor of A in single precision.
    pub(super) fn for_iteration(pencil: &'a Pencil, resources: &Resources) -> Result<Self> {
        Self::factored(pencil, cost::single_pays_in_solves, resources)
    }

    pub(super) fn factored(pencil: &'a Pencil, single: WhenSingle, resources: &Resources) -> Result<Self> {
        let places = pencil.places.as_ref().map(|places| places.split_at(pencil.dofs_v()));
        let of_a: Option<Vec<Place>> =
            places.map(|(of_v, _)| of_v.iter().step_by(pencil.copies).copied().collect());
        let held = pencil.bytes()
            + (8 * LANES * (lanczos::capacity(1) * pencil.dofs_q() + 2 * pencil.dofs_v())) as f64;
        let terms = Terms { known_definite: pencil.known_definite, single, held };
        let Some(a) = Inverse::new(&pencil.a, of_a.as_deref(), terms, resources)? else {
            refuse!("{NOT_DEFINITE_A}");
        };
        let terms = Terms { single: NEVER, held: held + a.cost().bytes, ..terms };
        let Some(m) = Inverse::new(&pencil.m, places.map(|(_, of_q)| of_q), terms, resources)? else {
            refuse!("{NOT_DEFINITE_M}");
        };
        Ok(Self {
            pencil,
            a,
            m,
            is_rough: false,
            velocities: panel::zeros(pencil.dofs_v()),
            cancel: resources.cancel.clone(),
        })
    }

    /// A pivot of size ε shows that rounding the matrix's entries changes its inverse by 1e-16 / ε.
    pub(super) fn conditioning_warning(&self) -> Option<String> {
        [("A", &self.a), ("M", &self.m)].into_iter().find_map(|(name, inverse)| match inverse {
            Inverse::Double(_, pivot) if *pivot < 1e-9 => Some(format!(
                "{name} is nearly singular, as on very thin or small cells; the eigenvalues may be off by {:.0e} relative",
                f64::EPSILON / pivot
            )),
            _ => None,
        })
    }

    /// A⁻¹Bᵀx
    pub fn companion(&mut self, x: &[Lanes]) -> Result<&[Lanes]> {
        self.cancel.check()?;
        self.pencil.bt.multiply(x, &mut self.velocities);
        let solve = if self.is_rough { Inverse::apply_roughly } else { Inverse::apply };
        solve(&mut self.a, &mut self.velocities, self.pencil.copies)?;
        Ok(&self.velocities)
    }

    /// sign · (B A⁻¹ Bᵀ + C) x
    pub(super) fn complement(&mut self, sign: f64, x: &[Lanes], image: &mut [Lanes]) -> Result<()> {
        let pencil = self.pencil;
        pencil.b.multiply_scaled(sign, self.companion(x)?, false, image);
        pencil.c.iter().for_each(|c| c.multiply_scaled(sign, x, true, image));
        Ok(())
    }

    /// sign · M⁻¹ (B A⁻¹ Bᵀ + C) x
    pub(super) fn apply(&mut self, sign: f64, x: &[Lanes], image: &mut [Lanes]) -> Result<()> {
        self.complement(sign, x, image)?;
        self.m.apply(image, 1)
    }

    /// The largest eigenvalue.
    pub(super) fn norm(&mut self) -> Result<f64> {
        let m = &self.pencil.m;
        Ok(extreme::largest(m, UPPER_RESIDUAL, &mut |x, image| self.apply(1.0, x, image))?.0)
    }

    /// The same as [`Self::apply`], to the precision of A's factor.
    fn apply_roughly(&mut self, sign: f64, x: &[Lanes], image: &mut [Lanes]) -> Result<()> {
        self.is_rough = true;
        let outcome = self.apply(sign, x, image);
        self.is_rough = false;
        outcome
    }

    /// The largest eigenvalue without C.
    pub(super) fn coupling_norm(&mut self) -> Result<f64> {
        let Pencil { b, m, .. } = self.pencil;
        if b.nnz() == 0 {
            return Ok(0.0);
        }
        let (value, _) = extreme::largest(m, 10.0 * UPPER_RESIDUAL, &mut |x, image| {
            b.multiply(self.companion(x)?, image);
            self.m.apply(image, 1)
        })?;
        Ok(value)
    }

    /// A panel of unit vectors with their Rayleigh quotients and errors.
    pub(super) fn eigenpairs(&mut self, x: &[Lanes]) -> Result<Vec<Eigenpair>> {
        let mut image = panel::zeros(x.len());
        self.complement(1.0, x, &mut image)?;
        let values = panel::dots(x, &image);
        let rounding = self.pencil.rounding(values, x, &self.velocities);
        self.m.apply(&mut image, 1)?;
        panel::combine(&mut image, &panel::IDENTITY, &[(x, panel::diagonal(values.map(|value| -value)))]);
        let squares = panel::dots(&image, &self.pencil.m.product(&image));
        let pair = |k: usize| Eigenpair {
            value: values[k],
            error: squares[k].abs().sqrt(),
            rounding: rounding[k],
            vector: panel::column(x, k),
        };
        Ok((0..LANES).map(pair).collect())
    }

    /// Looks for the lowest eigenpairs orthogonal to `locked`, for as long as that promises to be the faster way.
    pub(super) fn lowest(
        &mut self,
        locked: &[Panel],
        count: usize,
        tolerance: Tolerance,
        rng: &mut fastrand::Rng,
    ) -> Result<Attempt> {
        let is_single = matches!(self.a, Inverse::Single(..));
        let mut attempt = Attempt::default();
        for _ in 0..=if is_single { MAX_CORRECTIONS } else { 0 } {
            let is_rough = is_single && attempt.start.is_empty();
            if !self.iterate(&mut attempt, locked, count, tolerance, rng)? {
                break;
            }
            if is_rough {
                continue;
            }
            let mut pairs = Vec::new();
            for vectors in &attempt.start[..count.div_ceil(LANES)] {
                pairs.extend(self.eigenpairs(vectors)?);
            }
            pairs.truncate(count);
            if pairs.iter().all(|pair| pair.error <= tolerance.error(pair.value)) {
                pairs.sort_by(|a, b| a.value.total_cmp(&b.value));
                attempt.pairs = Some(pairs);
                break;
            }
        }
        Ok(attempt)
    }

    /// One run of Lanczos from the attempt's vectors, or from random ones. Tells whether it converged.
    ///
    /// From good vectors only the first step needs double precision: an error in a later one enters the result times
    /// the small coefficient of its vector (Simoncini 2005).
    fn iterate(
        &mut self,
        attempt: &mut Attempt,
        locked: &[Panel],
        count: usize,
        tolerance: Tolerance,
        rng: &mut fastrand::Rng,
    ) -> Result<bool> {
        let budget =
            cost::steps_for_shift_invert(self.pencil, self.a.cost(), self.m.cost(), count.div_ceil(LANES));
        let (is_single, is_first) = (matches!(self.a, Inverse::Single(..)), attempt.start.is_empty());
        let least_residual = if is_single && is_first { ROUGH_RESIDUAL } else { 0.0 };
        let room = if cost::solves_dominate(self.pencil, self.a.cost()) { 2 } else { 1 };
        let mut lanczos =
            Lanczos::with_room(&self.pencil.m, locked, std::mem::take(&mut attempt.start), count, room, rng)?;
        lanczos.reorthogonalizes_periodically = !is_single;
        let (mut top, mut history) = (attempt.top, Vec::new());
        let converged = loop {
            let apply = if lanczos.steps == 0 && !is_first { Self::apply } else { Self::apply_roughly };
            lanczos.advance(&mut |x, image| apply(self, -1.0, x, image))?;
            top = top.max(-lanczos.ritz[lanczos.ritz.len() - 1].value);
            let target = |index: usize| {
                let value = -lanczos.ritz[index].value;
                (0.5 * tolerance.error(value)).max(least_residual * value)
            };
            let slowest =
                (0..count).map(|index| lanczos.steps_left(index, target(index))).fold(0.0, f64::max);
            let near_kernel = -lanczos.ritz[0].value <= (WELL_CONDITIONED * top).max(1e3 * tolerance.line);
            // While the lowest value still halves, the spectrum may reach zero, where this iteration is slow.
            let lowest = -lanczos.ritz[0].value;
            history.push(lowest);
            let heads_for_zero =
                lowest < 0.5 * history[(history.len() - 1) / 2] && cost::least_steps(top / lowest) > budget;
            // The forecast overshoots while a cluster wider than the block is being resolved, so it counts only late.
            let spent = lanczos.steps as f64;
            let too_slow = (slowest > budget && spent > 0.3 * budget)
                || spent > 2.0 * budget
                || lanczos.steps >= MAX_STEPS;
            if heads_for_zero || near_kernel || too_slow {
                break false;
            }
            if (0..count).all(|index| lanczos.ritz[index].residual <= target(index))
                && lanczos.has_resolved(count)
            {
                break true;
            }
        };
        attempt.cluster = Cluster::among(&lanczos.ritz, count)
            .or(attempt.cluster.filter(|earlier| earlier.size == count))
            .filter(|_| converged);
        attempt.start = lanczos.into_vectors(attempt.cluster.map_or(count, |cluster| cluster.size));
        attempt.top = top;
        Ok(converged)
    }
}
