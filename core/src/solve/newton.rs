//! Newton's method for the terms outside the symmetric matrix, with continuation in ν.

use super::convection::Convection;
use super::data::Fluid;
use super::equations::Equations;
use super::linear::Linear;
use crate::Result;
use crate::error::fail;
use crate::linalg::{Csr, gmres, panel};
use crate::runtime::Resources;
use faer::linalg::solvers::Solve;
use faer::sparse::{SparseColMat, Triplet};

/// Newton steps at one viscosity.
const MAX_STEPS: usize = 15;
/// Viscosities that are tried.
const MAX_STAGES: usize = 60;
/// Continuation gives up when a step that changes 1/ν by this share fails.
const LEAST_ADVANCE: f64 = 0.01;
/// From a relative residual below this, one more step reaches the rounding level.
const NEARLY: f64 = 1e-10;
const ROUNDING: f64 = 1e-15;
/// LU with pivoting takes about this many times the memory of the symmetric factors.
const LU_MEMORY: f64 = 8.0;

/// The steps of GMRES that are tried before an LU factorization, and the reduction that is asked of them.
const KRYLOV_STEPS: usize = 60;
const KRYLOV_TOLERANCE: f64 = 1e-12;

/// What Newton's method took.
#[derive(Debug, Clone, Copy, Default)]
pub struct Effort {
    /// Linear solves, those of failed attempts included.
    pub steps: usize,
    /// The viscosities at which it converged, the wanted one included.
    pub stages: usize,
}

/// The unknowns of the whole problem, be it linear or not.
pub(super) fn solve(
    equations: &Equations,
    linear: &mut Linear,
    resources: &Resources,
) -> Result<(Vec<f64>, Option<Effort>)> {
    let fluid = equations.fluid();
    let stokes = |linear: &mut Linear, nu: f64| {
        let right = resources.phase("load", || equations.right_side(Fluid { nu, convects: false }))?;
        resources.phase("solve", || linear.solve(&right))
    };
    let Some(convection) = Convection::new(equations) else { return Ok((stokes(linear, fluid.nu)?, None)) };
    let mut newton = Newton {
        equations,
        restriction: equations.restriction(),
        convection,
        resources,
        effort: Effort::default(),
        iterates: true,
    };
    // The viscosity is ν/t. `known` solves the problem for t = `reached`.
    let (mut reached, mut advance, mut known) = (0.0f64, 1.0, None);
    for _ in 0..MAX_STAGES {
        let t = (reached + advance).min(1.0);
        let stage = Fluid { nu: fluid.nu / t, ..fluid };
        let start = known.clone().map_or_else(|| stokes(linear, stage.nu), Ok)?;
        match newton.iterate(linear, stage, start)? {
            Some(solution) if t == 1.0 => return Ok((solution, fluid.convects.then_some(newton.effort))),
            Some(solution) => (reached, advance, known) = (t, 2.0 * (t - reached), Some(solution)),
            None if !fluid.convects => fail!("the stabilized system is singular. Lower the weight of --stab"),
            None if t - reached < LEAST_ADVANCE * reached => break,
            None => advance = (t - reached) / 4.0,
        }
    }
    let progress = match known {
        Some(_) => format!("continuation stopped at ν = {:.3e}", fluid.nu / reached),
        None => "continuation found no start".into(),
    };
    fail!(
        "Newton's method did not converge for ν = {:e}: {progress}. Raise --nu or refine the mesh",
        fluid.nu
    )
}

struct Newton<'a> {
    equations: &'a Equations<'a>,
    restriction: Csr,
    convection: Convection<'a>,
    resources: &'a Resources,
    effort: Effort,
    /// GMRES has not failed yet.
    iterates: bool,
}

impl Newton<'_> {
    /// `None` if the residual stops falling.
    fn iterate(&mut self, linear: &mut Linear, fluid: Fluid, mut x: Vec<f64>) -> Result<Option<Vec<f64>>> {
        let (equations, resources) = (self.equations, self.resources);
        let right = resources.phase("load", || equations.right_side(fluid))?;
        let (mut before, mut nearly) = (f64::INFINITY, false);
        for step in 0..=MAX_STEPS {
            let whole = equations.whole(&x);
            let terms = resources.phase("linearize", || self.convection.terms(fluid, &whole))?;
            let mut residual = linear.residual(&x, &right);
            residual.iter_mut().zip(self.restriction.apply(&terms)).for_each(|(entry, term)| *entry -= term);
            let (now, relative) = (linear.length(&residual), linear.relative(&residual, &x, &right));
            if relative <= if nearly { NEARLY } else { ROUNDING } {
                self.effort.stages += 1;
                return Ok(Some(x));
            }
            // The first step may overshoot.
            if step == MAX_STEPS || !now.is_finite() || (step > 1 && now > before) {
                break;
            }
            (before, nearly) = (now, relative <= NEARLY);
            self.effort.steps += 1;
            let derivative = resources.phase("linearize", || self.convection.derivative(fluid, &whole))?;
            let correction =
                resources.phase("Newton step", || self.correction(linear, &derivative, &residual))?;
            let Some(correction) = correction else { break };
            x.iter_mut().zip(correction).for_each(|(x, change)| *x += change);
            linear.remove_kernel(&mut x)?;
        }
        Ok(None)
    }

    /// Solves with the Jacobian, shifted off its kernel. While viscosity dominates, the factor of K is a good preconditioner.
    fn correction(
        &mut self,
        linear: &mut Linear,
        derivative: &Csr,
        residual: &[f64],
    ) -> Result<Option<Vec<f64>>> {
        let (restriction, extension) = (&self.restriction, self.restriction.transpose());
        if self.iterates {
            let (scale, saddle) = (&linear.saddle.scaling.clone(), &mut linear.saddle);
            let scaled =
                |x: &[f64]| x.iter().zip(scale).map(|(entry, scale)| entry * scale).collect::<Vec<_>>();
            let mut precondition = |x: &[f64]| -> Result<Vec<f64>> {
                let unscaled: Vec<f64> = x.iter().zip(scale).map(|(entry, scale)| entry / scale).collect();
                Ok(panel::column(&saddle.solve(&panel::single(&unscaled))?, 0))
            };
            // (K + D) K⁻¹ = I + D K⁻¹
            let operator = |x: &[f64]| {
                let image =
                    scaled(&restriction.apply(&derivative.apply(&extension.apply(&precondition(x)?))));
                Ok(image.iter().zip(x).map(|(a, b)| a + b).collect())
            };
            if let Some(found) = gmres(operator, &scaled(residual), KRYLOV_TOLERANCE, KRYLOV_STEPS)? {
                return precondition(&found).map(Some);
            }
            self.iterates = false;
        }
        self.resources.reserve(
            self.equations.pencil.bytes() + LU_MEMORY * linear.saddle.cost().bytes,
            "Newton's method",
        )?;
        Ok(by_lu(linear, &restriction.times(derivative).times(&extension), residual))
    }
}

fn by_lu(linear: &Linear, derivative: &Csr, residual: &[f64]) -> Option<Vec<f64>> {
    let (scale, size) = (&linear.saddle.scaling, residual.len());
    let (symmetric, mut entries) = (linear.saddle.matrix(-linear.saddle.shift), Vec::new());
    for i in 0..size {
        let mut push = |j: usize, value: f64| entries.push(Triplet::new(i, j, scale[i] * value * scale[j]));
        symmetric.for_row(i, &mut push);
        derivative.row(i).for_each(|(j, value)| push(j, value));
    }
    let factors = SparseColMat::try_new_from_triplets(size, size, &entries).ok()?.sp_lu().ok()?;
    let solution = factors.solve(faer::Mat::from_fn(size, 1, |i, _| scale[i] * residual[i]));
    solution.is_all_finite().then(|| (0..size).map(|i| scale[i] * solution[(i, 0)]).collect())
}
