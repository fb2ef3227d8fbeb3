//! Points on the reference cells: lattices, well-placed nodes, and rules for measures.

use crate::mesh::{Point, Shape};
use std::f64::consts::PI;
use std::sync::OnceLock;

/// The points with whole coordinates in the reference cell times `degree`. x runs fastest.
pub fn lattice(shape: Shape, degree: usize) -> Vec<[usize; 3]> {
    let range = |k: usize| 0..=if k < shape.dimension() { degree } else { 0 };
    let all = range(2).flat_map(|z| range(1).flat_map(move |y| range(0).map(move |x| [x, y, z])));
    all.filter(|index| !shape.is_simplex() || index.iter().sum::<usize>() <= degree).collect()
}

/// A lattice point on the reference cell.
pub fn equispaced(degree: usize, index: [usize; 3]) -> Point {
    Point(index.map(|i| i as f64 / degree as f64))
}

/// A lattice point moved to the Gauss–Lobatto points; on a simplex these are its barycentric weights.
pub fn clustered(shape: Shape, degree: usize, index: [usize; 3]) -> Point {
    let line = lobatto(degree);
    let point = Point(index.map(|i| line[i].0));
    if !shape.is_simplex() {
        return point;
    }
    let total = point.iter().sum::<f64>() + line[degree - index.iter().sum::<usize>()].0;
    point.map(|x| x / total)
}

/// Nodes for interpolation. They have the cell's symmetries, and on a facet are that facet's own.
pub fn well_placed(shape: Shape, degree: usize) -> Vec<Point> {
    lattice(shape, degree).into_iter().map(|index| clustered(shape, degree, index)).collect()
}

/// The dimension and place of the vertex, edge, face or cell inside which a point lies.
pub fn entity_at(shape: Shape, point: Point) -> (usize, usize) {
    let holds = |corners: &&[usize]| {
        corners.iter().map(|&corner| shape.corner_weight(corner, point)).sum::<f64>() > 1.0 - 1e-9
    };
    let among = |dimension| Some((dimension, shape.entities(dimension).iter().position(holds)?));
    (0..shape.dimension()).find_map(among).unwrap_or((shape.dimension(), 0))
}

/// Points and weights that integrate polynomials of a degree exactly.
pub(in crate::mesh) fn rule(shape: Shape, degree: usize) -> Vec<(Point, f64)> {
    let (dimension, line) = (shape.dimension(), lobatto(degree / 2 + 2));
    let mut nodes = vec![(Point::ZERO, 1.0)];
    for k in 0..dimension {
        let extend = |&(point, weight): &(Point, f64)| {
            let room = if shape.is_simplex() { 1.0 - point.iter().sum::<f64>() } else { 1.0 };
            line.iter().map(move |&(t, factor)| {
                (Point::from_fn(|i| if i == k { room * t } else { point[i] }), weight * room * factor)
            })
        };
        nodes = nodes.iter().flat_map(extend).collect();
    }
    nodes
}

/// The n + 1 Gauss–Lobatto points of [0, 1] with their weights, by Newton's method.
fn lobatto(n: usize) -> &'static [(f64, f64)] {
    static KNOWN: [OnceLock<Vec<(f64, f64)>>; 32] = [const { OnceLock::new() }; 32];
    let degree = n as f64;
    let legendre = |x: f64| {
        (1..n).map(|k| k as f64).fold((1.0, x), |(below, value), k| {
            (value, ((2.0 * k + 1.0) * x * value - k * below) / (k + 1.0))
        })
    };
    let node = |i: usize| {
        let step = |x: f64, _| {
            let (below, value) = legendre(x);
            x - (x * value - below) / ((degree + 1.0) * value)
        };
        let x = (0..12).fold(-(PI * i as f64 / degree).cos(), step);
        (0.5 * (1.0 + x), 1.0 / (degree * (degree + 1.0) * legendre(x).1.powi(2)))
    };
    KNOWN[n].get_or_init(|| (0..=n).map(node).collect())
}
