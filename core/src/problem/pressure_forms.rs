//! The matrices C of the weighted stabilizations, for ν = 1 and the weight one.

use super::stabilization::Method;
use crate::Result;
use crate::assembly::{
    CellValues, Collector, Form, Integrand, Operator, ShapeValues, Tabulation, assemble_block,
};
use crate::element::{Continuity, Rule};
use crate::error::refuse;
use crate::mesh::{Point, Shape};
use crate::space::{Factor, Space};

/// `form` is the method's own, where the language can say it.
pub(super) fn stabilization_matrix<C: Collector>(
    factor: &Factor,
    method: &Method,
    form: Option<Form>,
    into: C,
) -> Result<C::Matrix> {
    let q = &factor.space;
    match (form, method) {
        (Some(form), _) => {
            assemble_block(factor, factor, &form.0.into_iter().next().unwrap_or_default(), into)
        }
        (None, Method::Projection) => Ok(fluctuations(q, into)),
        _ if q.mesh.dimension() != 2 || q.elements[0].continuity != Continuity::Full => {
            refuse!("`{}` needs a plane mesh and a continuous Q. Try `bp` or `jump`", method.name())
        }
        _ => Ok(midpoint_derivatives(q, *method == Method::KtEdgeCell, into)),
    }
}

/// Whether a method is zero on this space, whatever its weight.
pub(super) fn vanishes(q: &Space, method: &Method) -> bool {
    match method {
        Method::Jump => q.elements[0].continuity == Continuity::Full,
        Method::Penalty | Method::Defined(_) => false,
        _ => q.elements[0].degree().total == 0,
    }
}

fn add_outer_product(matrix: &mut [f64], weight: f64, size: usize, entry: impl Fn(usize) -> f64) {
    for (i, row) in matrix.chunks_exact_mut(size).enumerate() {
        let factor = weight * entry(i);
        row.iter_mut().enumerate().for_each(|(j, value)| *value += factor * entry(j));
    }
}

/// (43) and (44) of Knobloch–Tobiska.
fn midpoint_derivatives<C: Collector>(q: &Space, with_centres: bool, into: C) -> C::Matrix {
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
                add_outer_product(matrix, weight, gradients.functions(), slope);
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
fn fluctuations<C: Collector>(q: &Space, into: C) -> C::Matrix {
    let tabulation =
        Tabulation::integrating(&[q], Integrand::Polynomial, |degrees| degrees[0].plus(degrees[0]));
    into.collect(q, q, &tabulation.cell_values(), || {
        let (mut values, mut work) = (ShapeValues::default(), Vec::new());
        move |cell_values: &CellValues, matrix: &mut [f64]| {
            cell_values.evaluate(0, Operator::Value, &mut values);
            let weights = cell_values.weights();
            values.add_products(&values, weights, 1.0, matrix, &mut work);
            work.clear();
            work.extend(
                (0..values.functions())
                    .map(|i| values.support(i).map(|p| weights[p] * values.at(i, p)[0]).sum::<f64>()),
            );
            add_outer_product(matrix, -1.0 / weights.iter().sum::<f64>(), work.len(), |i| work[i]);
        }
    })
}
