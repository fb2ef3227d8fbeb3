//! The distance between the discrete and the exact solution.

use super::equations::Equations;
use super::integrate::{Quadrature, field};
use crate::Result;
use crate::assembly::Operator;
use crate::mesh::Point;
use crate::problem::Discretization;
use crate::problem::Equation;
use crate::space::Function;

/// Beyond the square of the discrete solution, errors are integrated exactly to this degree.
const FURTHER_DEGREE: usize = 4;

/// A number for each norm of the error. What does not apply, or is not known, is `None`.
#[derive(Debug, Clone, Copy, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Errors {
    /// The velocity, or the solution of Poisson's equation, in L².
    pub u_l2: Option<f64>,
    /// The same in the broken H¹ seminorm.
    pub u_h1: Option<f64>,
    /// The pressure in L², up to a constant in each closed piece.
    pub p_l2: Option<f64>,
    /// The flux of Poisson's equation in L².
    pub flux_l2: Option<f64>,
    /// ‖div u_h‖ for a flow, and ‖f − div σ_h‖ for mixed Poisson.
    pub div_l2: Option<f64>,
}

impl Errors {
    pub const NAMES: [&str; 5] = ["u_l2", "u_h1", "p_l2", "flux_l2", "div_l2"];

    /// In the order of [`Self::NAMES`].
    #[doc(hidden)]
    pub fn values(self) -> [Option<f64>; 5] {
        [self.u_l2, self.u_h1, self.p_l2, self.flux_l2, self.div_l2]
    }

    #[doc(hidden)]
    pub fn from_fn(value: impl Fn(usize) -> Option<f64>) -> Self {
        Self { u_l2: value(0), u_h1: value(1), p_l2: value(2), flux_l2: value(3), div_l2: value(4) }
    }
}

/// ∫ |exact − discrete|² and ∫ |exact|².
#[derive(Clone, Copy, Default)]
struct Squares([f64; 2]);

impl Squares {
    fn add(&mut self, weight: f64, exact: Point, discrete: Point) {
        let error = exact - discrete;
        self.0 = [self.0[0] + weight * error.dot(error), self.0[1] + weight * exact.dot(exact)];
    }
}

/// The errors, and the same norms of the exact solution.
pub(super) fn measure(equations: &Equations, of_v: &Function, of_q: &Function) -> Result<(Errors, Errors)> {
    let Equations { discretization: Discretization { v, q, formulation, .. }, data, enclosures, .. } =
        equations;
    let is_flow = formulation.is_flow();
    let has_divergence = formulation.equation != Some(Equation::DualPoisson);
    let is_mixed_poisson = has_divergence && !is_flow;
    let means = exact_means(equations)?;
    let quadrature = Quadrature::new(&[v, q], 2, FURTHER_DEGREE, data.singularity);
    let parts = quadrature.gather(|cell, values, sums: &mut [Squares; 4]| {
        let [of_vector, of_scalar, of_gradient, of_divergence] = sums;
        let vectors = field(cell, of_v, Operator::Value, values);
        let scalars = field(cell, of_q, Operator::Value, values);
        let gradients = field(cell, if has_divergence { of_v } else { of_q }, Operator::Gradient, values);
        let mean = enclosures.of_cell[cell.cell].map_or(0.0, |piece| means[piece]);
        for (p, (x, &weight)) in cell.points().zip(cell.weights()).enumerate() {
            let exact = data.exact(x)?;
            let (vector, scalar) = if is_flow {
                (exact.value(), exact.p.value)
            } else {
                (-exact.u[0].gradient, exact.u[0].value)
            };
            of_vector.add(weight, vector, vectors[p][0]);
            of_scalar.add(weight, Point::new(scalar - mean, 0.0, 0.0), scalars[p][0]);
            (0..3).for_each(|i| of_gradient.add(weight, exact.u[i].gradient, gradients[p][i]));
            let source = if is_mixed_poisson { data.force(equations.fluid(), x)? } else { Point::ZERO };
            of_divergence.add(weight, source, Point::new((0..3).map(|k| gradients[p][k][k]).sum(), 0.0, 0.0));
        }
        Ok(())
    })?;
    let errors = |which: usize| {
        let root = |k: usize| parts.iter().map(|part| part[k].0[which]).sum::<f64>().sqrt();
        let [vector, scalar, gradient] = [0, 1, 2].map(|k| data.is_solved().then(|| root(k)));
        let div_l2 = (has_divergence && data.point_source.is_none()).then(|| root(3));
        let u_h1 = if is_mixed_poisson { None } else { gradient };
        if is_flow {
            Errors {
                u_l2: vector,
                u_h1,
                p_l2: if data.knows_pressure() { scalar } else { None },
                flux_l2: None,
                div_l2,
            }
        } else {
            Errors { u_l2: scalar, u_h1, p_l2: None, flux_l2: vector, div_l2 }
        }
    };
    Ok((errors(0), errors(1)))
}

/// The mean of Q's exact field over each enclosure. The discrete one has the mean zero there.
fn exact_means(equations: &Equations) -> Result<Vec<f64>> {
    let Equations { discretization: Discretization { q, formulation, .. }, data, enclosures, .. } = equations;
    let is_flow = formulation.is_flow();
    let quadrature = Quadrature::new(&[q], 2, 2 * FURTHER_DEGREE, data.singularity);
    let parts = quadrature.gather(|cell, _, cells: &mut Vec<(usize, f64, f64)>| {
        if let Some(piece) = enclosures.of_cell[cell.cell] {
            let terms = cell.points().zip(cell.weights()).map(|(x, w)| w * data.exact_scalar(is_flow, x));
            cells.push((piece, terms.sum(), cell.weights().iter().sum()));
        }
        Ok(())
    })?;
    let mut sums = vec![[0.0; 2]; enclosures.count()];
    for (piece, integral, measure) in parts.into_iter().flatten() {
        sums[piece] = [sums[piece][0] + integral, sums[piece][1] + measure];
    }
    Ok(sums.into_iter().map(|[integral, measure]| integral / measure).collect())
}
