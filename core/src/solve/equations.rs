//! The symmetric part of the discrete problem, [A Bᵀ; B −C], and its unknowns.
//!
//! A flow's momentum equation is divided by ν and its unknown is p/ν, so the matrix does not depend on ν.
//! A *whole* vector holds all coefficients of V and then of Q.

use super::boundary::{Enclosures, interpolant};
use super::case::bounds;
use super::data::{Data, Fluid};
use super::task::Task;
use crate::Result;
use crate::assembly::{Extent, Form};
use crate::linalg::{Csr, Pencil};
use crate::problem::{Discretization, Equation, Formulation, Side};
use crate::space::{Constraints, Function};

pub(super) struct Equations<'a> {
    pub task: &'a Task,
    pub discretization: &'a Discretization,
    pub data: &'a Data,
    pub enclosures: Enclosures,
    /// The matrices in the unknowns. Its M is the norm in which spurious modes are left out.
    pub pencil: Pencil,
    /// The discretization's constraints, with the boundary values.
    pub on_v: Constraints,
    pub on_q: Constraints,
    /// The whole matrix times the boundary values.
    pub offset_image: Vec<f64>,
}

impl<'a> Equations<'a> {
    pub fn new(
        task: &'a Task,
        discretization: &'a Discretization,
        data: &'a Data,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let Discretization { formulation, conditions, v, q, .. } = discretization;
        let enclosures = Enclosures::new(discretization);
        let mut blocks = discretization.blocks(&own_form(formulation), Extent::All)?;
        warnings.append(&mut blocks.warnings);
        // The equations have −(q, div v) and (τ, ∇q), whichever sign the file gives b.
        let is_positive = formulation.b.terms().is_some_and(|terms| terms[0].factor > 0.0);
        if is_positive != (formulation.equation == Some(Equation::DualPoisson)) {
            blocks.b = blocks.b.scaled(-1.0);
        }
        let (mut v_offset, mut q_offset) = (vec![0.0; v.total()], vec![0.0; q.total()]);
        if formulation.is_flow() {
            if !data.is_solved() {
                enclosures.check_flux(discretization, data, warnings)?;
            }
            v_offset = interpolant(v, conditions, |x| data.boundary(x))?;
            enclosures.balance(&blocks.b, &mut v_offset);
        } else if formulation.constrained() == Side::V {
            v_offset = interpolant(v, conditions, |x| Ok(-data.exact(x)?.u[0].gradient))?;
        } else {
            q_offset = interpolant(q, conditions, |x| data.boundary(x))?;
        }
        let mut offset_image = blocks.a.repeated(blocks.copies).apply(&v_offset);
        blocks.b.triplets().for_each(|(i, j, value)| offset_image[j] += value * q_offset[i]);
        offset_image.extend(blocks.b.apply(&v_offset));
        for (i, j, value) in blocks.c.iter().flat_map(Csr::triplets) {
            offset_image[v.total() + i] -= value * q_offset[j];
        }
        let (mut on_v, mut on_q) =
            (discretization.v_side.constraints.clone(), discretization.q_side.constraints.clone());
        on_v.offset = v_offset;
        on_q.offset = q_offset;
        let pencil = discretization.pencil(blocks)?;
        Ok(Self { task, discretization, data, enclosures, pencil, on_v, on_q, offset_image })
    }

    pub fn fluid(&self) -> Fluid {
        Fluid { nu: self.task.nu, convects: self.task.navier_stokes }
    }

    /// Mixed Poisson has the Laplacian's eigenvalues: a zero line must stay far below the first of them.
    pub fn highest_shift(&self) -> f64 {
        if self.discretization.formulation.equation != Some(Equation::MixedPoisson) {
            return f64::INFINITY;
        }
        let [low, high] = bounds(self.discretization.mesh().points().iter().copied());
        1e-5 / (high - low).norm().powi(2)
    }

    /// Pᵀ: a row for each unknown, with its whole vector.
    pub fn restriction(&self) -> Csr {
        let (of_v, of_q) = (self.discretization.v.total(), self.discretization.q.total());
        self.on_v.restriction(0, of_v + of_q).above(&self.on_q.restriction(of_v, of_v + of_q))
    }

    pub fn whole(&self, unknowns: &[f64]) -> Vec<f64> {
        let (of_v, of_q) = unknowns.split_at(self.pencil.dofs_v());
        [self.on_v.expand(of_v), self.on_q.expand(of_q)].concat()
    }

    /// The functions in V and in Q.
    pub fn fields(&self, unknowns: &[f64]) -> (Function, Function) {
        let Discretization { v, q, .. } = self.discretization;
        let mut of_v = self.whole(unknowns);
        let of_q = of_v.split_off(v.total()).iter().map(|entry| entry * self.task.nu).collect();
        self.drop_condensed(&mut of_v);
        (Function::new(v, of_v), Function::new(q, of_q))
    }

    pub fn drop_condensed(&self, on_v: &mut [f64]) {
        for (entry, &condensed) in on_v.iter_mut().zip(&self.discretization.condensed) {
            if condensed {
                *entry = 0.0;
            }
        }
    }
}

/// (∇u, ∇v), 2 (ε(u), ε(v)) or (σ, τ).
fn own_form(formulation: &Formulation) -> Form {
    let a = formulation.a.filtered(|summand| formulation.is_flow() || summand.is_mass());
    let factor = a.terms().map_or(1.0, |terms| terms[0].factor);
    a.scaled(if formulation.uses_strain() { 2.0 } else { 1.0 } / factor)
}
