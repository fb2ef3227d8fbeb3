//! The right-hand sides: sources and natural boundary data, for all functions of V and then of Q.

use super::data::Fluid;
use super::equations::Equations;
use super::integrate::{Quadrature, facet_load, scattered, tested};
use super::task::{Reconstruction, residual_weight};
use crate::Result;
use crate::assembly::{Operator, ShapeValues, Tabulation, interpolation_matrix, reference_point};
use crate::element::Rule;
use crate::error::refuse;
use crate::mesh::Point;
use crate::mesh::geometry::{axis, combine};
use crate::problem::Discretization;
use crate::problem::Equation;
use crate::space::{Condition, Rank, Space};

/// Loads are exact for sources of this degree.
const SOURCE_DEGREE: usize = 5;
/// A reconstruction cancels the pressure's part of the source only as far as it is integrated exactly.
const ROBUST_SOURCE_DEGREE: usize = 9;

/// In a closed domain, a source whose integral is above this share of ∫|f| has no solution.
const NET_SOURCE: f64 = 1e-3;

impl Equations<'_> {
    /// The right-hand side for the unknowns.
    pub fn right_side(&self, fluid: Fluid) -> Result<Vec<f64>> {
        let mut whole = self.load(fluid)?;
        whole.iter_mut().zip(&self.offset_image).for_each(|(load, image)| *load -= image);
        let (on_v, on_q) = whole.split_at(self.discretization.v.total());
        let mut on_q = self.on_q.restrict(on_q);
        self.remove_net_sources(&mut on_q)?;
        Ok([self.on_v.restrict(on_v), on_q].concat())
    }

    /// Quadrature leaves a small net source in an enclosure, and only none at all can be solved for.
    fn remove_net_sources(&self, right: &mut [f64]) -> Result<()> {
        let constants = &self.enclosures.constants;
        if constants.nnz() == 0 {
            return Ok(());
        }
        let masses = constants.times(&self.pencil.m);
        let (nets, one) = (constants.apply(right), self.discretization.q.constant());
        for (piece, (net, measure)) in nets.into_iter().zip(masses.apply(&one)).enumerate() {
            let size: f64 = constants.row(piece).map(|(i, one)| (one * right[i]).abs()).sum();
            let unchecked = self.discretization.formulation.equation == Some(Equation::MixedPoisson)
                && !self.data.is_solved();
            if unchecked && net.abs() > NET_SOURCE * size {
                refuse!("with σ·n = 0 all round, the source must have the integral 0, not {:.3e}", -net);
            }
            masses.row(piece).for_each(|(i, mass)| right[i] -= net * mass / measure);
        }
        Ok(())
    }

    fn load(&self, fluid: Fluid) -> Result<Vec<f64>> {
        let Self { discretization: Discretization { v, q, formulation, conditions, .. }, data, .. } = self;
        if formulation.is_flow() {
            return Ok([self.momentum_load(fluid)?, self.continuity_load(fluid)?].concat());
        }
        let source = match data.point_source {
            Some(point) => self.point_load(point)?,
            None => self.quadrature(&[q]).load(Operator::Value, |_, x| data.force(fluid, x))?,
        };
        let natural = |facet| conditions.on(facet) == Condition::Free;
        let (on_v, on_q) = if formulation.equation == Some(Equation::MixedPoisson) {
            (facet_load(v, natural, |x, n| Ok(-data.boundary(x)?[0] * n))?, vec![0.0; q.total()])
        } else {
            let outflow = |x, n| Ok(Point::new(-data.exact(x)?.u[0].gradient.dot(n), 0.0, 0.0));
            (vec![0.0; v.total()], facet_load(q, natural, outflow)?)
        };
        Ok(on_v.into_iter().chain(on_q.iter().zip(source).map(|(outflow, f)| outflow - f)).collect())
    }

    pub fn quadrature<'s>(&self, spaces: &[&'s Space]) -> Quadrature<'s> {
        let degree = if self.task.reconstruction == Reconstruction::None {
            SOURCE_DEGREE
        } else {
            ROBUST_SOURCE_DEGREE
        };
        Quadrature::new(spaces, 1, degree, self.data.singularity)
    }

    /// The force and the exact solution's traction, over ν.
    fn momentum_load(&self, fluid: Fluid) -> Result<Vec<f64>> {
        let Self { discretization: Discretization { v, formulation, conditions, .. }, data, task, .. } = self;
        let natural = |facet| data.knows_pressure() && conditions.on(facet) != Condition::Dirichlet;
        let space =
            |name| Space::new(&v.mesh, &formulation.setting.registry.space(name)?, Rank::Vector, conditions);
        let target = task.reconstruction.space(&formulation.pair)?.map(space).transpose()?;
        let tests = target.as_ref().unwrap_or(v);
        let mut force = self.quadrature(&[tests]).load(Operator::Value, |_, x| data.force(fluid, x))?;
        if !task.consistent {
            self.drop_condensed(&mut force);
        }
        let pressure = facet_load(tests, natural, |x, n| Ok(-data.exact(x)?.p.value * n))?;
        force.iter_mut().zip(pressure).for_each(|(force, pressure)| *force = (*force + pressure) / fluid.nu);
        if let Some(target) = &target {
            force = interpolation_matrix(v, target).transpose().apply(&force);
            force.resize(v.total(), 0.0);
        }
        let mut shear = facet_load(v, natural, |x, n| {
            let gradient = data.exact(x)?.gradient();
            let transposed = f64::from(formulation.uses_strain()) * combine(&gradient, n);
            Ok(Point(gradient.map(|row| row.dot(n))) + transposed)
        })?;
        // It balances a(u¹, v²), which the reduced discretization drops.
        self.drop_condensed(&mut shear);
        Ok(force.iter().zip(shear).map(|(force, shear)| force + shear).collect())
    }

    /// The source's part of Knobloch–Tobiska's (48).
    fn continuity_load(&self, fluid: Fluid) -> Result<Vec<f64>> {
        let q = &self.discretization.q;
        let Some(gamma) = residual_weight(&self.discretization.formulation.setting) else {
            return Ok(vec![0.0; q.total()]);
        };
        self.quadrature(&[q]).load(Operator::Gradient, |cell, x| {
            Ok(-gamma * cell.map.diameter().powi(2) / fluid.nu * self.data.force(fluid, x)?)
        })
    }

    /// The values of Q's functions at a point; where they jump, the mean over the cells that meet there.
    fn point_load(&self, point: Point) -> Result<Vec<f64>> {
        let q = &self.discretization.q;
        let holder = |cell| Some((cell, reference_point(&q.mesh.map(cell), point)?));
        let holders: Vec<_> = (0..q.mesh.cell_count()).filter_map(holder).collect();
        if holders.is_empty() {
            refuse!("the point source at {} lies outside the mesh", self.data.place(point));
        }
        let (tabulation, share) = (Tabulation::at(&[q], |_| Rule::default()), 1.0 / holders.len() as f64);
        let (mut cell, mut values, mut entries) =
            (tabulation.cell_values(), ShapeValues::default(), Vec::new());
        for (holder, x) in holders {
            cell.visit_with(holder, Rule::at([x]));
            cell.evaluate(0, Operator::Value, &mut values);
            entries.extend(q.dofs(holder).zip(tested(&values, &[share * axis(0)])));
        }
        Ok(scattered(q.total(), entries))
    }
}
