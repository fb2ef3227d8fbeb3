//! The nodes of Lagrange elements: equispaced at low degree, and above of Gauss–Lobatto type.

use super::entity::Entity;
use super::polynomial::lattice;
use crate::mesh::{Point, Shape};
use std::f64::consts::PI;

/// Up to this degree, equispaced nodes are as good as any.
const LAST_EQUISPACED: usize = 4;

/// The `degree` + 1 nodes of [0, 1], ascending, as the end points' choice for an element of degree `of_element`.
fn on_line(degree: usize, of_element: usize) -> Vec<f64> {
    let k = degree as f64;
    let lobatto = |i: usize| {
        // Newton's method on (1 − x²) Pₖ′(x), from Chebyshev's points.
        let step = |x: f64| {
            let (below, value) = (1..degree).map(|n| n as f64).fold((1.0, x), |(below, value), n| {
                (value, ((2.0 * n + 1.0) * x * value - n * below) / (n + 1.0))
            });
            x - (x * value - below) / ((k + 1.0) * value)
        };
        0.5 * (1.0 + (0..12).fold(-(PI * i as f64 / k).cos(), |x, _| step(x)))
    };
    match degree {
        0 => vec![0.5],
        _ if of_element <= LAST_EQUISPACED => (0..=degree).map(|i| i as f64 / k).collect(),
        _ => (0..=degree).map(lobatto).collect(),
    }
}

/// The nodes of an interval for one degree, ascending. The degree zero has the midpoint.
pub(super) fn line_nodes(degree: usize) -> Vec<f64> {
    on_line(degree, degree)
}

/// Isaac's recursive nodes (2020), as barycentric coordinates: a mean of the nodes on the facets, so that every
/// edge has the line's. `lines` has the line's nodes for every degree up to the sum of the `index`.
fn barycentric(index: &[usize], lines: &[Vec<f64>]) -> Vec<f64> {
    if index.len() == 1 {
        return vec![1.0];
    }
    let sum: usize = index.iter().sum();
    let (mut node, mut weights) = (vec![0.0; index.len()], 0.0);
    for without in 0..index.len() {
        let weight = lines[sum][sum - index[without]];
        let mut on_facet = barycentric(&[&index[..without], &index[without + 1..]].concat(), lines);
        on_facet.insert(without, 0.0);
        node.iter_mut().zip(on_facet).for_each(|(coordinate, own)| *coordinate += weight * own);
        weights += weight;
    }
    node.iter().map(|coordinate| coordinate / weights).collect()
}

/// Each node with the entity that it lies inside, vertices first. The degree zero has the cell's centre.
pub(super) fn lagrange_nodes(shape: Shape, degree: usize) -> Vec<(Entity, Point)> {
    if degree == 0 {
        return vec![(Entity::cell(shape), shape.centre())];
    }
    let lines: Vec<Vec<f64>> = (0..=degree).map(|own| on_line(own, degree)).collect();
    let mut nodes = Vec::new();
    for entity in Entity::all(shape) {
        for steps in lattice(entity.dimension, 1..=degree - 1) {
            let (steps, sum) = (&steps[..entity.dimension], steps.iter().sum::<usize>());
            let coordinates: Vec<f64> = match shape.is_simplex() {
                true if sum >= degree => continue,
                true if degree > LAST_EQUISPACED => {
                    barycentric(&[&[degree - sum], steps].concat(), &lines).split_off(1)
                }
                _ => steps.iter().map(|&step| lines[degree][step]).collect(),
            };
            nodes.push((
                entity,
                entity.point(shape, Point::from_fn(|k| coordinates.get(k).copied().unwrap_or(0.0))),
            ));
        }
    }
    nodes
}

pub(super) fn lagrange_points(shape: Shape, degree: usize) -> Vec<Point> {
    lagrange_nodes(shape, degree).into_iter().map(|(_, point)| point).collect()
}
