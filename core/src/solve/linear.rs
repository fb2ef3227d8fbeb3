//! Solves with a saddle-point matrix K that may be singular.
//!
//! One factorization of K(σ) = [A Bᵀ; B −C + σM], with σ on the zero line, does three jobs. Its pivots
//! count the kernel; iterative refinement with it solves K(0); and σK(σ)⁻¹M is the projection on the kernel,
//! up to σ/μ.

use crate::Result;
use crate::error::{fail, refuse};
use crate::linalg::eigen::{Options, Schur, Tolerance};
use crate::linalg::{Constants, Pencil, Saddle, panel};
use crate::runtime::Resources;

/// The residual of an accepted solution, relative to the solution and the right-hand side.
const ACCEPTED: f64 = 1e-12;

pub(super) struct Linear<'a> {
    pub saddle: Saddle<'a>,
    /// The constants in the kernel.
    constants: Constants,
    pub spurious: usize,
}

impl<'a> Linear<'a> {
    pub fn new(
        pencil: &'a Pencil,
        highest_shift: f64,
        resources: &'a Resources,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        if !pencil.known_definite {
            Schur::new(pencil, resources)?;
        }
        let mut scales = pencil.scales();
        if scales.coupling + scales.stabilization <= 0.0 {
            scales.coupling = 1.0;
        }
        let tolerance = Tolerance::new(scales, Options::default().zero_tol);
        let shift = highest_shift.min(tolerance.line);
        let mut saddle = Saddle::new(pencil, tolerance.coupling, 0, resources)?;
        let kernel = saddle.count_below(shift)?;
        let constants = saddle.constants_in_kernel(&pencil.candidates(shift, tolerance.scale), kernel)?;
        let spurious = kernel.saturating_sub(constants.count);
        if spurious > 0 {
            warnings.push(format!("{spurious} spurious mode(s): this is the solution orthogonal to them"));
        }
        if !saddle.count_is_sound()? || (spurious > 0 && tolerance.floor_decides) {
            warnings
                .push("rounding may have spoilt the count of spurious modes; `infsup run` checks it".into());
        }
        Ok(Self { saddle, constants, spurious })
    }

    /// The solution that is orthogonal to the kernel.
    pub fn solve(&mut self, right: &[f64]) -> Result<Vec<f64>> {
        let mut solution = self.saddle.solve_unshifted(right)?;
        self.remove_kernel(&mut solution)?;
        let error = self.relative(&self.residual(&solution, right), &solution, right);
        if error <= ACCEPTED {
            Ok(solution)
        } else if self.spurious > 0 {
            refuse!(
                "there is no discrete solution: the data are not orthogonal to the pair's {} spurious mode(s) on \
                 this mesh (relative residual {error:.1e}). Add a --stab, or take another pair or mesh",
                self.spurious
            )
        } else {
            fail!("the system is too close to singular: its relative residual stays at {error:.1e}")
        }
    }

    /// right − K x
    pub fn residual(&self, x: &[f64], right: &[f64]) -> Vec<f64> {
        let mut defect = panel::single(right);
        self.saddle.matrix(0.0).subtract_product(&panel::single(x), &mut defect);
        panel::column(&defect, 0)
    }

    /// The length of a residual, with all rows on one scale.
    pub fn length(&self, residual: &[f64]) -> f64 {
        length(residual.iter().zip(&self.saddle.scaling).map(|(entry, scale)| entry * scale))
    }

    pub fn relative(&self, residual: &[f64], x: &[f64], right: &[f64]) -> f64 {
        let size =
            self.length(right) + length(x.iter().zip(&self.saddle.scaling).map(|(x, scale)| x / scale));
        self.length(residual) / size.max(f64::MIN_POSITIVE)
    }

    pub fn remove_kernel(&mut self, unknowns: &mut [f64]) -> Result<()> {
        let pencil = self.saddle.pencil;
        let q = &mut unknowns[pencil.dofs_v()..];
        if self.spurious > 0 {
            // The square of the projection spares the other modes, and a second pass removes its rounding.
            for _ in 0..2 {
                let once = self.saddle.project_on_kernel(q)?;
                let twice = self.saddle.project_on_kernel(&once)?;
                q.iter_mut().zip(twice).for_each(|(entry, part)| *entry -= part);
            }
        }
        self.constants.remove_from(q, &pencil.m);
        Ok(())
    }
}

fn length(entries: impl Iterator<Item = f64>) -> f64 {
    entries.map(|entry| entry * entry).sum::<f64>().sqrt()
}
