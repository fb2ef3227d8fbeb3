//! The distance between the discrete and the exact solution.

use super::equations::Equations;
use super::integrate::{Quadrature, field};
use crate::Result;
use crate::assembly::{Operator, Problem, Spaces};
use crate::mesh::Point;
use crate::mesh::geometry::{dot, scale, sub};

/// Beyond the square of the discrete solution, errors are integrated exactly to this degree.
const FURTHER_DEGREE: usize = 4;

/// Absolute errors. What does not apply, or is not known, is `None`.
#[derive(Debug, Clone, Copy, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Errors {
    pub u_l2: Option<f64>,
    /// The broken seminorm.
    pub u_h1: Option<f64>,
    /// Up to a constant in each enclosure.
    pub p_l2: Option<f64>,
    pub flux_l2: Option<f64>,
    /// ‖div u_h‖ for a flow, and ‖f − div σ_h‖ for mixed Poisson.
    pub div_l2: Option<f64>,
}

impl Errors {
    pub const NAMES: [&str; 5] = ["u_l2", "u_h1", "p_l2", "flux_l2", "div_l2"];

    /// In the order of [`Self::NAMES`].
    pub fn values(self) -> [Option<f64>; 5] {
        [self.u_l2, self.u_h1, self.p_l2, self.flux_l2, self.div_l2]
    }
}

/// ∫ |exact − discrete|² and ∫ |exact|².
#[derive(Clone, Copy, Default)]
struct Squares([f64; 2]);

impl Squares {
    fn add(&mut self, weight: f64, exact: Point, discrete: Point) {
        let error = sub(exact, discrete);
        self.0 = [self.0[0] + weight * dot(error, error), self.0[1] + weight * dot(exact, exact)];
    }
}

/// The errors, and the same norms of the exact solution.
pub(super) fn measure(equations: &Equations, of_v: &[f64], of_q: &[f64]) -> Result<(Errors, Errors)> {
    let Equations { spaces: Spaces { v, q, names, .. }, data, enclosures, .. } = equations;
    let (problem, is_flow) = (names.problem, names.problem == Problem::Stokes);
    let means = exact_means(equations)?;
    let quadrature = Quadrature::new(&[v, q], 2, FURTHER_DEGREE, data.singularity);
    let parts = quadrature.gather(|cursor, values, sums: &mut [Squares; 4]| {
        let [of_vector, of_scalar, of_gradient, of_divergence] = sums;
        let vectors = field(cursor, values, (0, v), Operator::Value, of_v);
        let scalars = field(cursor, values, (1, q), Operator::Value, of_q);
        let gradients = match problem {
            Problem::DualPoisson => field(cursor, values, (1, q), Operator::Gradient, of_q),
            _ => field(cursor, values, (0, v), Operator::Gradient, of_v),
        };
        let mean = enclosures.of_cell[cursor.cell].map_or(0.0, |piece| means[piece]);
        for (p, (x, &weight)) in cursor.points().zip(cursor.weights()).enumerate() {
            let exact = data.exact(x)?;
            let (vector, scalar) = match problem {
                Problem::Stokes => (exact.value(), exact.p.value),
                _ => (scale(-1.0, exact.u[0].gradient), exact.u[0].value),
            };
            of_vector.add(weight, vector, vectors[p][0]);
            of_scalar.add(weight, [scalar - mean, 0.0, 0.0], scalars[p][0]);
            (0..3).for_each(|i| of_gradient.add(weight, exact.u[i].gradient, gradients[p][i]));
            let source =
                if problem == Problem::MixedPoisson { data.force(equations.fluid(), x)? } else { [0.0; 3] };
            of_divergence.add(weight, source, [(0..3).map(|k| gradients[p][k][k]).sum(), 0.0, 0.0]);
        }
        Ok(())
    })?;
    let errors = |which: usize| {
        let root = |k: usize| parts.iter().map(|part| part[k].0[which]).sum::<f64>().sqrt();
        let [vector, scalar, gradient] = [0, 1, 2].map(|k| data.is_solved().then(|| root(k)));
        let div_l2 = (problem != Problem::DualPoisson && data.point_source.is_none()).then(|| root(3));
        let u_h1 = gradient.filter(|_| problem != Problem::MixedPoisson);
        if is_flow {
            Errors {
                u_l2: vector,
                u_h1,
                p_l2: scalar.filter(|_| data.knows_pressure()),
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
    let Equations { spaces: Spaces { q, names, .. }, data, enclosures, .. } = equations;
    let is_flow = names.problem == Problem::Stokes;
    let quadrature = Quadrature::new(&[q], 2, 2 * FURTHER_DEGREE, data.singularity);
    let parts = quadrature.gather(|cursor, _, cells: &mut Vec<(usize, f64, f64)>| {
        if let Some(piece) = enclosures.of_cell[cursor.cell] {
            let terms = cursor.points().zip(cursor.weights()).map(|(x, w)| w * data.exact_scalar(is_flow, x));
            cells.push((piece, terms.sum(), cursor.weights().iter().sum()));
        }
        Ok(())
    })?;
    let mut sums = vec![[0.0; 2]; enclosures.count()];
    for (piece, integral, measure) in parts.into_iter().flatten() {
        sums[piece] = [sums[piece][0] + integral, sums[piece][1] + measure];
    }
    Ok(sums.into_iter().map(|[integral, measure]| integral / measure).collect())
}
