//! The matrices C of the weighted stabilizations, for ν = 1.

use super::{Extent, Integrand, Method, Operator, Sampling, Space, Term, Values, assemble, assemble_form};
use crate::Result;
use crate::element::{Continuity, Rule};
use crate::error::refuse;
use crate::linalg::Csr;
use crate::mesh::geometry::{dot, facet_normal, norm, sub};
use crate::mesh::topology::Side;
use crate::mesh::{Point, Shape};
use rayon::prelude::*;

pub(crate) fn stabilization_matrix(q: &Space, method: Method, weight: f64, extent: Extent) -> Result<Csr> {
    let matrix = match method {
        Method::Bp | Method::Pspg | Method::Supg => {
            let term =
                Term { weight: &|cursor| cursor.map.diameter().powi(2), ..Term::gram(Operator::Gradient) };
            assemble_form(q, q, &[term], extent)
        }
        Method::KtEdge | Method::KtEdgeCell => {
            if q.mesh.dimension() != 2 || q.elements[0].continuity != Continuity::Full {
                refuse!("`{}` needs a plane mesh and a continuous Q. Try `bp` or `jump`", method.name());
            }
            midpoint_derivatives(q, method == Method::KtEdgeCell, extent)
        }
        Method::Projection => fluctuations(q, extent),
        Method::Jump => jumps(q, extent),
        Method::Penalty => assemble_form(q, q, &[Term::gram(Operator::Value)], extent),
    };
    Ok(matrix.scaled(weight))
}

/// Whether a method is zero on this space, whatever its weight.
pub(super) fn vanishes(q: &Space, method: Method) -> bool {
    match method {
        Method::Jump => q.elements[0].continuity == Continuity::Full,
        Method::Penalty => false,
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
fn midpoint_derivatives(q: &Space, with_centres: bool, extent: Extent) -> Csr {
    let midpoints = |shape: Shape| {
        Rule::at(shape.facets().iter().map(|ends| shape.midpoint(ends)).chain([shape.centre()]))
    };
    let (sampling, edges) = (Sampling::at(&[q], midpoints), q.mesh.facets());
    assemble(q, q, extent, || {
        let (mut cursor, mut gradients) = (sampling.cursor(), Values::default());
        move |cell: usize, matrix: &mut [f64]| {
            cursor.visit(cell);
            cursor.evaluate(0, Operator::Gradient, &mut gradients);
            let mut add = |point: usize, weight: f64, [x, y, _]: Point| {
                let slope = |i: usize| x * gradients.at(i, point)[0] + y * gradients.at(i, point)[1];
                add_outer_product(matrix, weight, gradients.functions(), slope);
            };
            let sides = cursor.map.shape.facets();
            for (local, ends) in sides.iter().enumerate() {
                let share = if edges.is_unshared(edges.of(cell, local)) { 1.0 } else { 0.5 };
                let edge = cursor.map.side(ends[0], ends[1]);
                add(local, share * dot(edge, edge), edge);
            }
            if with_centres {
                let weight = cursor.map.diameter().powi(4);
                add(sides.len(), weight, [1.0, 0.0, 0.0]);
                add(sides.len(), weight, [0.0, 1.0, 0.0]);
            }
        }
    })
}

/// (p − Π₀p, q − Π₀q) = (p, q) − Σ (∫p)(∫q) / |T|.
fn fluctuations(q: &Space, extent: Extent) -> Csr {
    let sampling = Sampling::integrating(&[q], Integrand::Polynomial, |degrees| degrees[0].plus(degrees[0]));
    assemble(q, q, extent, || {
        let (mut cursor, mut values, mut work) = (sampling.cursor(), Values::default(), Vec::new());
        move |cell: usize, matrix: &mut [f64]| {
            cursor.visit(cell);
            cursor.evaluate(0, Operator::Value, &mut values);
            let weights = cursor.weights();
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

/// Σ h_E ∫ [p][q]. In 3D h_E is the facet's diameter; in 1D it is the mean length of the two cells.
fn jumps(q: &Space, extent: Extent) -> Csr {
    let (mesh, size) = (q.mesh, extent.size(q));
    let degree = 2 * q.elements.iter().map(|element| element.degree().total).max().unwrap_or(0);
    let sampling = Sampling::at(&[q], |_| Rule::default());
    let new_worker = || (sampling.cursor(), Values::default());
    let facets =
        (0..mesh.facets().count()).into_par_iter().map_init(new_worker, |(cursor, values), facet| {
            let (first, Some(second)) = mesh.facets().sides(facet) else { return Vec::new() };
            let rule = Rule::on_facet(mesh.shape(first.cell), first.local, degree);
            let mut traces: Vec<(usize, Vec<f64>)> = Vec::new();
            for (side, sign) in [(first, 1.0), (second, -1.0)] {
                let (from, onto) = (mesh.map(first.cell), mesh.map(side.cell));
                cursor
                    .visit_with(side.cell, Rule::at(rule.points.iter().map(|&x| onto.locate(from.point(x)))));
                cursor.evaluate(0, Operator::Value, values);
                for (i, dof) in q.dofs(side.cell).enumerate().filter(|&(_, dof)| (dof as usize) < size) {
                    traces.push((
                        dof as usize,
                        (0..rule.points.len()).map(|p| sign * values.at(i, p)[0]).collect(),
                    ));
                }
            }
            let factor = facet_size(q, [first, second]) * norm(facet_normal(&mesh.facet_points(first)));
            let integral = |a: &[f64], b: &[f64]| {
                factor * rule.weights.iter().zip(a).zip(b).map(|((w, a), b)| w * a * b).sum::<f64>()
            };
            traces.iter().flat_map(|(i, a)| traces.iter().map(|(j, b)| (*i, *j, integral(a, b)))).collect()
        });
    Csr::from_triplets(size, size, &facets.flatten_iter().collect::<Vec<_>>())
}

fn facet_size(q: &Space, sides: [Side; 2]) -> f64 {
    let corners = q.mesh.facet_points(sides[0]);
    if corners.len() == 1 {
        return sides.iter().map(|side| 0.5 * q.mesh.map(side.cell).diameter()).sum();
    }
    corners.iter().flat_map(|&a| corners.iter().map(move |&b| norm(sub(a, b)))).fold(0.0, f64::max)
}
