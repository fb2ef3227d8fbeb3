//! The terms outside the symmetric matrix, and their derivative: convection and residual stabilizations.
//!
//! With ρ = 1/ν, the scaled pressure p and the residual r = ρf − ρ(∇u)u − ∇p + Δu, they are
//!
//! - in the momentum equation, ρ((∇u)u, v) − ρ((∇v)u, w);
//! - in the continuity equation of `pspg` and `supg`, γh²(Δu − ρ(∇u)u, ∇q).
//!
//! The fine velocity w is γh²r under `supg` (Knobloch–Tobiska's (55)), the enrichment u² under a consistent
//! `condensed:` (their (49)), and otherwise zero. u is the velocity without a condensed enrichment.

use super::data::Fluid;
use super::equations::Equations;
use super::integrate::{Quadrature, rows, scattered, tested};
use super::task::residual_weight;
use crate::Result;
use crate::assembly::{CellValues, Operator, ShapeValues, padded};
use crate::element::Element;
use crate::formula::Jet;
use crate::linalg::Csr;
use crate::mesh::Point;
use crate::mesh::geometry::{axis, combine};
use crate::mesh::topology::NONE;
use crate::problem::{Discretization, Formulation, Method, Stabilization};
use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use std::array::from_fn;

/// The three of a [`Role`], and that of the wind.
const PAIRINGS: usize = 4;

/// A function of V at a point.
#[derive(Clone, Copy, Default)]
struct Velocity {
    value: Point,
    gradient: [Point; 3],
    laplacian: Point,
}

impl Velocity {
    /// (∇v) direction
    fn along(&self, direction: Point) -> Point {
        Point(self.gradient.map(|row| row.dot(direction)))
    }

    fn add(&mut self, factor: f64, other: &Self) {
        self.value += factor * other.value;
        self.gradient = from_fn(|i| self.gradient[i] + factor * other.gradient[i]);
        self.laplacian += factor * other.laplacian;
    }
}

/// One function of V or Q at a point: what it tests, and what it changes as an unknown.
#[derive(Clone, Copy, Default)]
struct Role {
    local: usize,
    /// Its part in u.
    coarse: Velocity,
    /// The factors of ρ(∇u)u, of w and of Δu in its equation.
    tests: [Point; 3],
    /// The derivatives of those three by its coefficient.
    changes: [Point; 3],
}

/// What a chunk of cells gathers, and its work space.
#[derive(Default)]
struct Gathered {
    terms: Vec<(u32, f64)>,
    derivative: Vec<(usize, usize, f64)>,
    gradients: [ShapeValues; 2],
    /// The element's reference jets by function and point, for the shape and number of points in `jets_of`.
    jets: Vec<Jet>,
    jets_of: (usize, usize),
}

pub(super) struct Convection<'a> {
    equations: &'a Equations<'a>,
    quadrature: Quadrature<'a>,
    gamma: f64,
    upwinds: bool,
    /// Δu counts in the residual. For degree one the paper leaves it out.
    curved: bool,
}

impl<'a> Convection<'a> {
    /// `None` where the symmetric matrix is the whole problem.
    pub fn new(equations: &'a Equations<'a>) -> Option<Self> {
        let Equations {
            task,
            discretization: Discretization { formulation: Formulation { setting, .. }, v, q, .. },
            ..
        } = equations;
        let gamma = residual_weight(setting).unwrap_or(0.0);
        let smooth = |element: &Element| element.is_scalar() && element.supports().next().is_none();
        let curved = gamma > 0.0 && v.elements.iter().all(|e| smooth(e) && e.degree().per_axis > 1);
        let upwinds =
            task.navier_stokes && matches!(setting.stabilization, Stabilization::Weighted(Method::Supg, _));
        let quadrature = Quadrature::new(&[v, q], if upwinds { 4 } else { 3 }, 0, None);
        (task.navier_stokes || curved).then_some(Self { equations, quadrature, gamma, upwinds, curved })
    }

    /// The terms at a whole vector.
    pub fn terms(&self, fluid: Fluid, whole: &[f64]) -> Result<Vec<f64>> {
        let parts =
            self.quadrature.gather(|cell, values, out| self.cell(fluid, whole, false, cell, values, out))?;
        Ok(scattered(whole.len(), parts.into_iter().flat_map(|part: Gathered| part.terms)))
    }

    /// Their derivative by it.
    pub fn derivative(&self, fluid: Fluid, whole: &[f64]) -> Result<Csr> {
        let parts =
            self.quadrature.gather(|cell, values, out| self.cell(fluid, whole, true, cell, values, out))?;
        let entries: Vec<_> = parts.into_iter().map(|part: Gathered| part.derivative).collect();
        Ok(Csr::from_triplets(whole.len(), whole.len(), &entries.concat()))
    }

    fn cell(
        &self,
        fluid: Fluid,
        whole: &[f64],
        differentiates: bool,
        cell: &CellValues,
        values: &mut ShapeValues,
        out: &mut Gathered,
    ) -> Result<()> {
        let Equations { discretization: Discretization { v, q, condensed, .. }, task, data, .. } =
            self.equations;
        let rho = f64::from(fluid.convects) / fluid.nu;
        if self.gamma == 0.0 && condensed.is_empty() {
            self.plain_cell(rho, whole, differentiates, cell, values, out);
            return Ok(());
        }
        let (index, dimension, points) = (cell.cell, v.components, cell.weights().len());
        cell.evaluate(0, Operator::Value, values);
        cell.evaluate(0, Operator::Gradient, &mut out.gradients[0]);
        cell.evaluate(1, Operator::Gradient, &mut out.gradients[1]);
        if self.curved && out.jets_of != (v.shape_index(index), points) {
            let functions = v.element(index).basis.iter().map(|basis| &basis.field.functions()[0]);
            out.jets = functions.flat_map(|f| cell.rule().points.iter().map(|&x| f.jet(x))).collect();
            out.jets_of = (v.shape_index(index), points);
        }
        let dofs: Vec<u32> =
            v.dofs(index).chain(q.dofs(index).map(|dof| dof.saturating_add(v.total() as u32))).collect();
        let (size, of_v) = (dofs.len(), values.functions());
        let present = |&local: &usize| (dofs[local] as usize) < whole.len();
        let tau = self.gamma * cell.map.diameter().powi(2);
        let upwind = if self.upwinds { tau } else { 0.0 };
        let length = if differentiates { points * PAIRINGS * dimension } else { 0 };
        let [mut left, mut right] = [(); 2].map(|()| vec![0.0; size * length]);
        let (mut terms, mut roles) = (vec![0.0; size], Vec::new());
        for (p, (x, &weight)) in cell.points().zip(cell.weights()).enumerate() {
            let (mut u, mut w) = (Velocity::default(), Point::ZERO);
            roles.clear();
            for local in (0..size).filter(present).filter(|&i| i >= of_v || values.support(i).contains(&p)) {
                let mut role = Role { local, ..Role::default() };
                if local >= of_v {
                    let slope = padded(out.gradients[1].at(local - of_v, p));
                    role.tests = [-tau * slope, Point::ZERO, tau * slope];
                    role.changes[1] = -upwind * slope;
                } else if condensed.get(dofs[local] as usize) == Some(&true) {
                    let value = f64::from(task.consistent) * padded(values.at(local, p));
                    (role.tests[0], role.changes[1]) = (value, value);
                } else {
                    role.coarse.value = padded(values.at(local, p));
                    role.coarse.gradient = rows(out.gradients[0].at(local, p), dimension);
                    if self.curved {
                        let jet = &out.jets[local / dimension * points + p];
                        role.coarse.laplacian = laplacian(cell, p, jet) * axis(local % dimension);
                    }
                    role.tests[0] = role.coarse.value;
                }
                u.add(whole[dofs[local] as usize], &role.coarse);
                w += whole[dofs[local] as usize] * role.changes[1];
                roles.push(role);
            }
            let inertia = rho * u.along(u.value);
            if self.upwinds {
                w += tau * (rho * data.force(fluid, x)? + (u.laplacian - inertia));
            }
            for Role { coarse, tests, changes, .. } in &mut roles {
                tests[1] = -rho * coarse.along(u.value);
                changes[0] = rho * (coarse.along(u.value) + u.along(coarse.value));
                changes[1] += upwind * (coarse.laplacian - changes[0]);
                changes[2] = coarse.laplacian;
            }
            let paired = |a: &[Point; 3], b: &[Point; 3]| a[0].dot(b[0]) + a[1].dot(b[1]) + a[2].dot(b[2]);
            for role in &roles {
                terms[role.local] += weight * paired(&role.tests, &[inertia, w, u.laplacian]);
                if differentiates {
                    // The derivative of the test function's own wind, in −ρ((∇v)u, w).
                    let by_wind = (-rho * combine(&role.coarse.gradient, w), role.coarse.value);
                    let pairs = role.tests.into_iter().zip(role.changes).chain([by_wind]);
                    for (pairing, (test, change)) in pairs.enumerate() {
                        let first = role.local * length + (p * PAIRINGS + pairing) * dimension;
                        for k in 0..dimension {
                            (left[first + k], right[first + k]) = (weight * test[k], change[k]);
                        }
                    }
                }
            }
        }
        out.add(&dofs, terms, [left, right]);
        Ok(())
    }

    /// The same where convection is the only term, in a fraction of the time.
    fn plain_cell(
        &self,
        rho: f64,
        whole: &[f64],
        differentiates: bool,
        cell: &CellValues,
        values: &mut ShapeValues,
        out: &mut Gathered,
    ) {
        let (v, gradients) = (&self.equations.discretization.v, &mut out.gradients[0]);
        let (dofs, dimension) = (v.dofs(cell.cell).collect::<Vec<_>>(), v.components);
        cell.evaluate(0, Operator::Value, values);
        cell.evaluate(0, Operator::Gradient, gradients);
        let [u, slopes] = [&*values, gradients].map(|basis| basis.combine(v.dofs(cell.cell), whole));
        let velocity = |value: &[f64], gradient: &[f64]| Velocity {
            value: padded(value),
            gradient: rows(gradient, dimension),
            ..<_>::default()
        };
        let u: Vec<Velocity> = u
            .chunks(dimension)
            .zip(slopes.chunks(dimension * dimension))
            .map(|(value, gradient)| velocity(value, gradient))
            .collect();
        if !differentiates {
            let densities: Vec<Point> =
                u.iter().zip(cell.weights()).map(|(u, weight)| rho * weight * u.along(u.value)).collect();
            return out.add(&dofs, tested(values, &densities).collect(), <_>::default());
        }
        let mut factors = [(); 2].map(|()| vec![0.0; dofs.len() * u.len() * dimension]);
        for (function, p) in
            (0..dofs.len()).flat_map(|function| values.support(function).map(move |p| (function, p)))
        {
            let (value, gradient) = (values.at(function, p), gradients.at(function, p));
            for i in 0..dimension {
                let change =
                    |j: usize| gradient[i * dimension + j] * u[p].value[j] + u[p].gradient[i][j] * value[j];
                let place = (function * u.len() + p) * dimension + i;
                factors[0][place] = rho * cell.weights()[p] * value[i];
                factors[1][place] = (0..dimension).map(change).sum();
            }
        }
        out.add(&dofs, Vec::new(), factors);
    }
}

impl Gathered {
    /// A cell's terms, or else its derivative as the product of two factors with a row for each function.
    fn add(&mut self, dofs: &[u32], terms: Vec<f64>, factors: [Vec<f64>; 2]) {
        if factors[0].is_empty() {
            return self.terms.extend(dofs.iter().copied().zip(terms));
        }
        let size = dofs.len();
        let mut matrix = vec![0.0; size * size];
        let [left, right] =
            factors.each_ref().map(|factor| MatRef::from_row_major_slice(factor, size, factor.len() / size));
        matmul(
            MatMut::from_row_major_slice_mut(&mut matrix, size, size),
            Accum::Replace,
            left,
            right.transpose(),
            1.0,
            Par::Seq,
        );
        for (&row, entries) in dofs.iter().zip(matrix.chunks(size)).filter(|(row, _)| **row != NONE) {
            let present =
                dofs.iter().zip(entries).filter(|&(&column, &value)| column != NONE && value != 0.0);
            self.derivative.extend(present.map(|(&column, &value)| (row as usize, column as usize, value)));
        }
    }
}

/// Δφ = Σ ∇ξₐ·∇ξᵦ (∂ₐ∂ᵦφ̂ − ∇φ·∂ₐ∂ᵦF).
fn laplacian(cell: &CellValues, point: usize, reference: &Jet) -> f64 {
    let (jacobian, dimension) = (cell.jacobian(point), cell.map.shape.dimension());
    let gradient = jacobian.gradient(reference.gradient);
    let hessian = if cell.affine { <_>::default() } else { cell.map.hessian(cell.rule().points[point]) };
    let along = |b: usize| -> f64 {
        let term = |a: usize| {
            let bend = gradient.dot(hessian[a][b]);
            jacobian.duals[a].dot(jacobian.duals[b]) * (reference.hessian[a][b] - bend)
        };
        (0..dimension).map(term).sum()
    };
    (0..dimension).map(along).sum()
}
