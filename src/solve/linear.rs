//! Solves with a saddle-point matrix K that may be singular.
//!
//! One factorization of K(σ) = [A Bᵀ; B −C + σM], with σ on the zero line, does three jobs. Its pivots
//! count the kernel; iterative refinement with it solves K(0); and σK(σ)⁻¹M is the projection on the kernel,
//! up to σ/μ.

use crate::Result;
use crate::error::{fail, refuse};
use crate::linalg::eigen::{Options, Schur};
use crate::linalg::factor::{Factorization, has_same_inertia};
use crate::linalg::panel::{self, Panel};
use crate::linalg::{BlockMatrix, Constants, Pencil, Resources};

const MAX_REFINEMENTS: usize = 60;
/// The residual of an accepted solution, relative to the solution and the right-hand side.
const ACCEPTED: f64 = 1e-12;

pub(super) struct Linear<'a> {
    pencil: &'a Pencil,
    factor: Box<dyn Factorization>,
    /// The constants in the kernel.
    constants: Constants,
    pub scaling: Vec<f64>,
    pub shift: f64,
    pub spurious: usize,
}

impl<'a> Linear<'a> {
    pub fn new(
        pencil: &'a Pencil,
        highest_shift: f64,
        resources: &Resources,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        if !pencil.known_definite {
            Schur::new(pencil, resources)?;
        }
        let scale = Some(pencil.rough_scale()).filter(|&scale| scale > 0.0).unwrap_or(1.0);
        let (scaling, shift) =
            (pencil.scaling(scale), highest_shift.min(Options::default().zero_tol * scale));
        let matrix = pencil.saddle(&scaling, shift);
        let mut factor =
            resources.phase("analyse K", || resources.engine.analyse(&matrix, pencil.places.as_deref()))?;
        resources.reserve(pencil.bytes() + factor.cost().bytes, "the saddle-point factorization")?;
        let inertia = resources.phase("factor K", || factor.factor(&matrix))?;
        let constants = pencil.constants_below(shift);
        let spurious = pencil.dofs_q().saturating_sub(inertia.negative + constants.count);
        if spurious > 0 {
            warnings.push(format!("{spurious} spurious mode(s): this is the solution orthogonal to them"));
        }
        if !has_same_inertia(factor.as_mut(), &matrix)? {
            warnings
                .push("rounding may have spoilt the count of spurious modes; `infsup run` checks it".into());
        }
        Ok(Self { pencil, factor, constants, scaling, shift, spurious })
    }

    pub fn bytes(&self) -> f64 {
        self.factor.cost().bytes
    }

    /// The solution that is orthogonal to the kernel.
    pub fn solve(&mut self, right: &[f64]) -> Result<Vec<f64>> {
        let mut solution = refined(self.factor.as_mut(), &self.pencil.saddle(&self.scaling, 0.0), right)?;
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
        panel::column(&defect(&self.pencil.saddle(&self.scaling, 0.0), &single(x), right), 0)
    }

    /// The length of a residual, with all rows on one scale.
    pub fn length(&self, residual: &[f64]) -> f64 {
        length(residual.iter().zip(&self.scaling).map(|(entry, scale)| entry * scale))
    }

    pub fn relative(&self, residual: &[f64], x: &[f64], right: &[f64]) -> f64 {
        let size = self.length(right) + length(x.iter().zip(&self.scaling).map(|(x, scale)| x / scale));
        self.length(residual) / size.max(f64::MIN_POSITIVE)
    }

    pub fn remove_kernel(&mut self, unknowns: &mut [f64]) -> Result<()> {
        let (m, q) = (&self.pencil.m, &mut unknowns[self.pencil.dofs_v()..]);
        // The square of the projection spares the other modes, and a second pass removes its rounding.
        for _ in 0..if self.spurious > 0 { 2 } else { 0 } {
            let mut part = single(q);
            for _ in 0..2 {
                part = m.product(&part).iter().map(|row| row.map(|entry| self.shift * entry)).collect();
                self.factor.solve(&mut part, 1)?;
            }
            q.iter_mut().zip(part).for_each(|(entry, row)| *entry -= row[0]);
        }
        self.constants.remove_from(q, m);
        Ok(())
    }
}

fn single(vector: &[f64]) -> Panel {
    panel::pack(&[vector]).remove(0)
}

fn length(entries: impl Iterator<Item = f64>) -> f64 {
    entries.map(|entry| entry * entry).sum::<f64>().sqrt()
}

fn defect(matrix: &BlockMatrix, x: &Panel, right: &[f64]) -> Panel {
    let mut defect = single(right);
    matrix.subtract_product(x, &mut defect);
    defect
}

/// Iterative refinement with the factors of a nearby matrix, for as long as the residual falls.
pub(super) fn refined(
    factor: &mut dyn Factorization,
    matrix: &BlockMatrix,
    right: &[f64],
) -> Result<Vec<f64>> {
    let (mut solution, mut before) = (panel::zeros(right.len()), f64::INFINITY);
    for step in 0..MAX_REFINEMENTS {
        let mut correction = defect(matrix, &solution, right);
        let now = length(correction.iter().zip(matrix.scale).map(|(row, scale)| row[0] * scale));
        if now == 0.0 || (step > 1 && now > 0.7 * before) {
            break;
        }
        factor.solve(&mut correction, 1)?;
        panel::map_rows(&mut solution, |i, row| panel::add_scaled(row, 1.0, &correction[i]));
        before = now;
    }
    Ok(panel::column(&solution, 0))
}
