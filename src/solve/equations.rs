//! The symmetric part of the discrete problem, [A Bᵀ; B −C], and its unknowns.
//!
//! A flow's momentum equation is divided by ν and its unknown is p/ν, so the matrix does not depend on ν.
//! A *whole* vector holds all coefficients of V and then of Q. It is the lift plus a combination of the basis.

use super::Task;
use super::boundary::{Enclosures, interpolant};
use super::case::bounds;
use super::data::{Data, Fluid};
use crate::Result;
use crate::assembly::{
    Extent, Norm, Problem, Rank, Setting, Space, Spaces, Stabilization, assemble_form, constants, inherited,
    slipping_basis, stabilization_matrix,
};
use crate::element::Element;
use crate::error::refuse;
use crate::linalg::{Csr, Pencil};
use crate::mesh::geometry::{norm, scale, sub};

/// In a closed domain, a source whose integral is above this share of ∫|f| has no solution.
const NET_SOURCE: f64 = 1e-3;

pub(super) struct Equations<'a> {
    pub setting: &'a Setting,
    pub task: &'a Task,
    pub spaces: &'a Spaces<'a>,
    pub data: &'a Data,
    pub enclosures: Enclosures,
    /// Whether each coefficient of V belongs to a condensed enrichment. Empty without one.
    pub condensed: Vec<bool>,
    /// The matrices in the unknowns. Its M is the norm in which spurious modes are left out.
    pub pencil: Pencil,
    /// A row for each unknown: its whole vector.
    pub basis: Csr,
    /// The whole vector of the boundary values.
    pub lift: Vec<f64>,
    /// The matrix times the lift.
    lift_image: Vec<f64>,
}

impl<'a> Equations<'a> {
    pub fn new(
        setting: &'a Setting,
        task: &'a Task,
        spaces: &'a Spaces<'a>,
        data: &'a Data,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let Spaces { names, conditions, v, q, .. } = spaces;
        let (problem, enclosures, constants) = (names.problem, Enclosures::new(spaces), constants(q));
        if problem == Problem::DualPoisson && constants.count > 0 {
            refuse!("each piece of the mesh needs a Dirichlet part to fix u. Name one in --dirichlet");
        }
        let is_condensed = matches!(setting.stabilization, Stabilization::Condensed(_));
        let condensed = if is_condensed { v.enrichment_flags() } else { Vec::new() };
        let mut a = energy_matrix(setting, spaces)?;
        a.retain(|i, j, value| value != 0.0 && condensed.get(i) == condensed.get(j));
        let sign = if problem == Problem::DualPoisson { 1.0 } else { -1.0 };
        let b = assemble_form(q, v, &[problem.coupling()], Extent::All).scaled(sign);
        let c = match setting.stabilization {
            Stabilization::Weighted(method, weight) => stabilization_matrix(q, method, weight, Extent::All)?,
            _ => Csr::zeros(q.total(), q.total()),
        };

        let (mut v_lift, mut q_lift) = (vec![0.0; v.total()], vec![0.0; q.total()]);
        match problem {
            Problem::Stokes => {
                if !data.is_solved() {
                    enclosures.check_flux(spaces, data, warnings)?;
                }
                v_lift = interpolant(v, conditions, |x| data.boundary(x))?;
                enclosures.balance(&b, &mut v_lift);
            }
            Problem::MixedPoisson => {
                v_lift = interpolant(v, conditions, |x| Ok(scale(-1.0, data.exact(x)?.u[0].gradient)))?
            }
            _ => q_lift = interpolant(q, conditions, |x| data.boundary(x))?,
        }
        let on_v = a.apply(&v_lift).into_iter().zip(b.transpose().apply(&q_lift)).map(|(a, b)| a + b);
        let on_q = b.apply(&v_lift).into_iter().zip(c.apply(&q_lift)).map(|(b, c)| b - c);
        let lift_image = on_v.chain(on_q).collect();

        let identity = |space: &Space, first: usize, size: usize| {
            Csr::from_rows(size, (0..space.free()).map(|dof| [(first + dof, 1.0)]))
        };
        let slipping = slipping_basis(v, conditions).unwrap_or_else(|| identity(v, 0, v.free()));
        let (v_rows, q_rows) = (slipping.times(&identity(v, 0, v.total())), identity(q, 0, q.total()));
        let (v_columns, size) = (v_rows.transpose(), v.total() + q.total());
        let c = (c.nnz() > 0).then(|| q_rows.times(&c).times(&q_rows.transpose()));
        let (a, b) = (v_rows.times(&a).times(&v_columns), q_rows.times(&b).times(&v_columns));
        let m = assemble_form(q, q, &[problem.q_norm()], Extent::Free);
        let places = [inherited(&slipping, &v.places()), q.places()].concat();
        let mut pencil = Pencil::new(a, 1, b, m, c).placed(places).with_constants(constants);
        pencil.known_definite = setting.has_definite_norm(problem);
        let basis = v_rows.above(&identity(q, v.total(), size));
        let lift = [v_lift, q_lift].concat();
        Ok(Self { setting, task, spaces, data, enclosures, condensed, pencil, basis, lift, lift_image })
    }

    pub fn fluid(&self) -> Fluid {
        Fluid { nu: self.task.nu, convects: self.task.navier_stokes }
    }

    /// Mixed Poisson has the Laplacian's eigenvalues: a zero line must stay far below the first of them.
    pub fn highest_shift(&self) -> f64 {
        if self.spaces.names.problem != Problem::MixedPoisson {
            return f64::INFINITY;
        }
        let [low, high] = bounds(self.spaces.v.mesh.points().iter().copied());
        1e-5 / norm(sub(high, low)).powi(2)
    }

    /// The right-hand side for the unknowns.
    pub fn right_side(&self, fluid: Fluid) -> Result<Vec<f64>> {
        let mut whole = self.load(fluid)?;
        whole.iter_mut().zip(&self.lift_image).for_each(|(load, image)| *load -= image);
        let mut right = self.basis.apply(&whole);
        self.remove_net_sources(&mut right[self.pencil.dofs_v()..])?;
        Ok(right)
    }

    /// Quadrature leaves a small net source in an enclosure, and only none at all can be solved for.
    fn remove_net_sources(&self, right: &mut [f64]) -> Result<()> {
        let constants = &self.enclosures.constants;
        if constants.nnz() == 0 {
            return Ok(());
        }
        let masses = constants.times(&self.pencil.m);
        let (nets, one) = (constants.apply(right), self.spaces.q.constant());
        for (piece, (net, measure)) in nets.into_iter().zip(masses.apply(&one)).enumerate() {
            let size: f64 = constants.row(piece).map(|(i, one)| (one * right[i]).abs()).sum();
            let unchecked = self.spaces.names.problem == Problem::MixedPoisson && !self.data.is_solved();
            if unchecked && net.abs() > NET_SOURCE * size {
                refuse!("with σ·n = 0 all round, the source must have the integral 0, not {:.3e}", -net);
            }
            masses.row(piece).for_each(|(i, mass)| right[i] -= net * mass / measure);
        }
        Ok(())
    }

    pub fn whole(&self, unknowns: &[f64]) -> Vec<f64> {
        let mut whole = self.lift.clone();
        self.basis.triplets().for_each(|(unknown, dof, value)| whole[dof] += value * unknowns[unknown]);
        whole
    }

    /// The coefficients in V and in Q.
    pub fn fields(&self, unknowns: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let mut v = self.whole(unknowns);
        let q = v.split_off(self.spaces.v.total()).iter().map(|entry| entry * self.task.nu).collect();
        self.drop_condensed(&mut v);
        (v, q)
    }

    pub fn drop_condensed(&self, on_v: &mut [f64]) {
        on_v.iter_mut().zip(&self.condensed).filter(|entry| *entry.1).for_each(|entry| *entry.0 = 0.0);
    }
}

/// (∇u, ∇v) or 2(ε(u), ε(v)) for a flow, and (σ, τ) otherwise.
fn energy_matrix(setting: &Setting, spaces: &Spaces) -> Result<Csr> {
    let Spaces { names, conditions, v, .. } = spaces;
    let energy =
        |space: &Space| assemble_form(space, space, &[names.problem.energy(setting.norm)], Extent::All);
    Ok(match (names.problem, setting.norm) {
        (Problem::Stokes, Norm::Strain) => energy(v).scaled(2.0),
        (Problem::Stokes, _) if v.elements.iter().all(Element::is_scalar) => {
            energy(&Space::new(v.mesh, &names.assembled, Rank::Scalar, conditions)?).repeated(v.components)
        }
        _ => energy(v),
    })
}
