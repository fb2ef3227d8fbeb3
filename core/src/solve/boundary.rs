//! Boundary values: their interpolant, and its flux through the walls of a closed domain.

use super::data::Data;
use super::integrate::boundary_facets;
use crate::Result;
use crate::assembly::{gather, samples};
use crate::error::refuse;
use crate::linalg::Csr;
use crate::mesh::Point;
use crate::problem::Discretization;
use crate::problem::Side;
use crate::space::{Condition, Conditions, Space};

/// A net flux above this share of ∫|g| is the user's mistake, and one above the second share is worth a warning.
const LEAK_REFUSED: f64 = 2e-2;
const LEAK_NOTED: f64 = 1e-6;

/// The interpolant of `value` on the facets with a condition; zero in all other unknowns.
pub(super) fn interpolant(
    space: &Space,
    conditions: &Conditions,
    value: impl Fn(Point) -> Result<Point>,
) -> Result<Vec<f64>> {
    let mut coefficients = vec![0.0; space.total()];
    for (_, side) in space.mesh.boundary().filter(|&(facet, _)| conditions.on(facet) != Condition::Free) {
        let (element, map) = (space.element(side.cell), space.mesh.map(side.cell));
        for (index, (basis, &first)) in element.basis.iter().zip(space.first_dofs(side.cell)).enumerate() {
            if basis.functional.is_some() && basis.entity.lies_on(element.shape, side.local) {
                for copy in 0..space.copies(basis) {
                    let terms = samples(space, (side.cell, index), &map, copy)
                        .map(|(x, weight)| Ok(weight.dot(value(map.point(x))?)));
                    coefficients[first as usize + copy] = terms.sum::<Result<f64>>()?;
                }
            }
        }
    }
    Ok(coefficients)
}

/// The connected pieces whose whole boundary has a prescribed flux. There Q's field lacks a constant.
pub(super) struct Enclosures {
    pub of_cell: Vec<Option<usize>>,
    /// A row for each: the coefficients of its constant one in Q.
    pub constants: Csr,
}

impl Enclosures {
    pub fn new(discretization: &Discretization) -> Self {
        let (q, (pieces, count)) = (&discretization.q, discretization.q.pieces());
        let mut closed = vec![discretization.formulation.constrained() == Side::V; count];
        for (facet, side) in q.mesh.boundary() {
            closed[pieces[side.cell] as usize] &= discretization.conditions.on(facet) != Condition::Free;
        }
        let of_cell: Vec<_> =
            pieces.iter().map(|&piece| Some(piece as usize).filter(|&k| closed[k])).collect();
        let (one, mut owners) = (q.constant(), vec![None; q.total()]);
        q.for_each_dof(|cell, _, dof| owners[dof] = of_cell[cell].map(|piece| (piece, one[dof])));
        Self { of_cell, constants: Csr::from_rows(count, owners).transpose() }
    }

    pub fn count(&self) -> usize {
        self.constants.nrows()
    }

    /// An incompressible flow exists only if ∫ g · n = 0.
    pub fn check_flux(
        &self,
        discretization: &Discretization,
        data: &Data,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let facets = boundary_facets(&discretization.q, |_| true);
        let parts = gather(&facets.facet_values(), |facet, _, terms: &mut Vec<(usize, f64, f64)>| {
            let Some(piece) = self.of_cell[facet.near().cell] else { return Ok(()) };
            for (x, normal) in facet.near().points().zip(facet.weighted_normals()) {
                let g = data.boundary(x)?;
                terms.push((piece, g.dot(normal), g.norm() * normal.norm()));
            }
            Ok(())
        })?;
        let mut sums = vec![[0.0; 2]; self.count()];
        for (piece, net, size) in parts.into_iter().flatten() {
            sums[piece] = [sums[piece][0] + net, sums[piece][1] + size];
        }
        for [net, size] in sums {
            if net.abs() > LEAK_REFUSED * size {
                refuse!(
                    "the boundary values have the net outflow {net:.3e}, so no incompressible flow takes them. \
                     Balance them, or leave an outlet out of --dirichlet"
                );
            } else if net.abs() > LEAK_NOTED * size {
                warnings.push(format!("the boundary values have the net outflow {net:.1e}; it was removed"));
            }
        }
        Ok(())
    }

    /// Makes the interpolant's flux zero (Crouzeix–Raviart, §7), by the least relative change of its
    /// coefficients: a wall at rest stays at rest.
    pub fn balance(&self, b: &Csr, lift: &mut [f64]) {
        let fluxes = self.constants.times(b);
        for piece in 0..self.count() {
            let sum = |term: &dyn Fn(f64, f64) -> f64| {
                fluxes.row(piece).map(|(j, w)| term(w, lift[j])).sum::<f64>()
            };
            let (net, squares) = (sum(&|w, g| w * g), sum(&|w, g| (w * g).powi(2)));
            let rounding = 1e-14 * (sum(&|w, _| w * w) * sum(&|_, g| g * g)).sqrt();
            if net.abs() > rounding {
                fluxes.row(piece).for_each(|(j, w)| lift[j] -= net / squares * w * lift[j] * lift[j]);
            }
        }
    }
}
