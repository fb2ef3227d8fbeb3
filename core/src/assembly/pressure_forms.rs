//! The kernels of the two stabilizations that the language of forms cannot say.

use super::{CellValues, Collector, Integrand, Operator, ShapeValues, Tabulation};
use crate::element::Rule;
use crate::mesh::{Point, Shape};
use crate::space::Space;

fn add_outer_product(matrix: &mut [f64], weight: f64, size: usize, entry: impl Fn(usize) -> f64) {
    for (i, row) in matrix.chunks_exact_mut(size).enumerate() {
        let factor = weight * entry(i);
        row.iter_mut().enumerate().for_each(|(j, value)| *value += factor * entry(j));
    }
}

/// (43) and (44) of Knobloch–Tobiska.
pub(super) fn midpoint_derivatives<C: Collector>(
    q: &Space,
    with_centres: bool,
    delta: f64,
    into: C,
) -> C::Matrix {
    let midpoints = |shape: Shape| {
        Rule::at(shape.facets().iter().map(|ends| shape.midpoint(ends)).chain([shape.centre()]))
    };
    let (tabulation, edges) = (Tabulation::at(&[q], midpoints), q.mesh.facets());
    into.collect(q, q, &tabulation.cell_values(), || {
        let mut gradients = ShapeValues::default();
        move |cell_values: &CellValues, matrix: &mut [f64]| {
            cell_values.evaluate(0, Operator::Gradient, &mut gradients);
            let mut add = |point: usize, weight: f64, Point([x, y, _]): Point| {
                let slope = |i: usize| x * gradients.at(i, point)[0] + y * gradients.at(i, point)[1];
                add_outer_product(matrix, delta * weight, gradients.functions(), slope);
            };
            let sides = cell_values.map.shape.facets();
            for (local, ends) in sides.iter().enumerate() {
                let share = if edges.is_unshared(edges.of(cell_values.cell, local)) { 1.0 } else { 0.5 };
                let edge = cell_values.map.side(ends[0], ends[1]);
                add(local, share * edge.dot(edge), edge);
            }
            if with_centres {
                let weight = cell_values.map.diameter().powi(4);
                add(sides.len(), weight, Point::new(1.0, 0.0, 0.0));
                add(sides.len(), weight, Point::new(0.0, 1.0, 0.0));
            }
        }
    })
}

/// (p − Π₀p, q − Π₀q) = (p, q) − Σ (∫p)(∫q) / |T|.
pub(super) fn fluctuations<C: Collector>(q: &Space, gamma: f64, into: C) -> C::Matrix {
    let tabulation =
        Tabulation::integrating(&[q], Integrand::Polynomial, |degrees| degrees[0].plus(degrees[0]));
    into.collect(q, q, &tabulation.cell_values(), || {
        let (mut values, mut work) = (ShapeValues::default(), Vec::new());
        move |cell_values: &CellValues, matrix: &mut [f64]| {
            cell_values.evaluate(0, Operator::Value, &mut values);
            let weights = cell_values.weights();
            values.add_products(&values, weights, gamma, matrix, &mut work);
            work.clear();
            work.extend(
                (0..values.functions())
                    .map(|i| values.support(i).map(|p| weights[p] * values.at(i, p)[0]).sum::<f64>()),
            );
            add_outer_product(matrix, -gamma / weights.iter().sum::<f64>(), work.len(), |i| work[i]);
        }
    })
}
