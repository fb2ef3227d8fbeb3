//! Where a file's nodes lie on the reference cell, and the displacement that they stand for.

use super::bend::solve;
use super::{Bend, Interpolation, nodes};
use crate::mesh::{Point, Shape};
use faer::Mat;
use faer::linalg::solvers::PartialPivLu;

/// The nodes of a higher-order cell, corners first. An incomplete cell has at most one node in each face and
/// inside, and `degree` is that of the least P_k or Q_k that holds its map.
#[derive(Debug, Clone)]
pub struct Layout {
    pub degree: usize,
    pub nodes: Vec<Point>,
    /// The file lists Bézier's control points, which the cell does not pass through. It is complete then.
    is_bezier: bool,
}

impl Layout {
    pub fn new(degree: usize, nodes: Vec<Point>) -> Self {
        Self { degree, nodes, is_bezier: false }
    }

    pub fn equispaced(degree: usize, lattice: impl IntoIterator<Item = [usize; 3]>) -> Self {
        Self::new(degree, lattice.into_iter().map(|index| nodes::equispaced(degree, index)).collect())
    }

    /// The same equispaced nodes as control points. None for an incomplete cell, which has no Bernstein basis.
    pub(in crate::mesh) fn as_bezier(&self, shape: Shape) -> Option<Self> {
        let is_complete = self.nodes.len() == nodes::lattice(shape, self.degree).len();
        is_complete.then(|| Self { is_bezier: true, ..self.clone() })
    }

    /// The coordinates along each axis, if the nodes are all their combinations.
    fn grid_lines(&self) -> Option<[Vec<f64>; 3]> {
        let lines = [0, 1, 2].map(|axis| {
            let mut line: Vec<f64> = self.nodes.iter().map(|node| node[axis]).collect();
            line.sort_by(f64::total_cmp);
            line.dedup();
            line
        });
        (lines.iter().map(Vec::len).product::<usize>() == self.nodes.len()).then_some(lines)
    }
}

/// A [`Layout`] made ready for many cells.
pub(in crate::mesh) struct Reading {
    interpolation: Interpolation,
    /// The cell's own functions at the nodes of the interpolation, unless those are its own. The last nodes have one each.
    table: Option<Mat<f64>>,
    /// Those functions at the cell's own nodes, where the file gives values and not their coefficients.
    factors: Option<PartialPivLu<f64>>,
}

impl Reading {
    pub fn new(shape: Shape, layout: &Layout) -> Self {
        let complete = nodes::well_placed(shape, layout.degree);
        let interpolation = |nodes: &[Point]| Interpolation::new(shape, layout.degree, nodes.to_vec());
        let with_basis = |function: &dyn Fn(Point, Point) -> f64| {
            let table = Mat::from_fn(complete.len(), layout.nodes.len(), |i, j| {
                function(layout.nodes[j], complete[i])
            });
            Self { interpolation: interpolation(&complete), table: Some(table), factors: None }
        };
        if layout.is_bezier {
            return with_basis(&|node, point| bernstein(shape, layout.degree, node, point));
        }
        if layout.nodes.len() == complete.len() {
            return Self { interpolation: interpolation(&layout.nodes), table: None, factors: None };
        }
        if let Some(lines) = layout.grid_lines() {
            return with_basis(&|node, point| {
                (0..3).map(|k| lagrange(&lines[k], node[k], point[k])).product()
            });
        }
        let own = &layout.nodes[shape.corners().len()..];
        let entities: Vec<_> = own.iter().map(|&node| nodes::entity_at(shape, node)).collect();
        let table = |points: &[Point]| {
            Mat::from_fn(points.len(), own.len(), |i, j| {
                let (dimension, local) = entities[j];
                let corners = shape.entities(dimension)[local];
                let rank = entities[..j].iter().filter(|&&earlier| earlier == entities[j]).count();
                bubble(shape, corners, points[i])
                    * (2.0 * along(shape, corners, points[i]) - 1.0).powi(rank as i32)
            })
        };
        let factors = Some(table(own).partial_piv_lu());
        Self { interpolation: interpolation(&complete), table: Some(table(&complete)), factors }
    }

    /// From the displacement of each of the layout's nodes.
    pub fn bend(&self, values: &[Point]) -> Bend {
        let Some(table) = &self.table else { return self.interpolation.bend(values) };
        let own = &values[values.len() - table.ncols()..];
        let coefficients = self.factors.as_ref().map_or_else(|| own.to_vec(), |factors| solve(factors, own));
        let at = |i: usize| coefficients.iter().enumerate().map(|(j, &vector)| table[(i, j)] * vector).sum();
        self.interpolation.bend(&(0..table.nrows()).map(at).collect::<Vec<Point>>())
    }
}

/// The polynomial that is one at `node`, and zero at the other points of `line`.
fn lagrange(line: &[f64], node: f64, x: f64) -> f64 {
    line.iter().filter(|&&other| other != node).map(|other| (x - other) / (node - other)).product()
}

/// Bernstein's polynomial of the control point that belongs to an equispaced `node`.
fn bernstein(shape: Shape, degree: usize, node: Point, point: Point) -> f64 {
    let factorial = |n: i32| (1..=n).map(f64::from).product::<f64>();
    let term = |weight: f64, x: f64| {
        let power = (weight * degree as f64).round() as i32;
        x.powi(power) / factorial(power)
    };
    let all = factorial(degree as i32);
    if shape.is_simplex() {
        let of_corner = |corner| term(shape.corner_weight(corner, node), shape.corner_weight(corner, point));
        return all * (0..shape.corners().len()).map(of_corner).product::<f64>();
    }
    (0..shape.dimension())
        .map(|k| all * term(node[k], point[k]) * term(1.0 - node[k], 1.0 - point[k]))
        .product()
}

/// The simplest polynomial that lives on the entity with these corners, and vanishes on all facets without it.
pub(super) fn bubble(shape: Shape, corners: &[usize], point: Point) -> f64 {
    if shape.is_simplex() {
        return corners.iter().map(|&corner| shape.corner_weight(corner, point)).product();
    }
    let middle = shape.midpoint(corners);
    let factor = |k: usize| match middle[k] {
        0.0 => 1.0 - point[k],
        1.0 => point[k],
        _ => point[k] * (1.0 - point[k]),
    };
    (0..shape.dimension()).map(factor).product()
}

/// The parameter of an edge, from 0 to 1, continued into the cell as a linear function.
pub(super) fn along(shape: Shape, ends: &[usize], point: Point) -> f64 {
    if shape.is_simplex() {
        return 0.5 * (1.0 + shape.corner_weight(ends[1], point) - shape.corner_weight(ends[0], point));
    }
    let [from, to] = [ends[0], ends[1]].map(|corner| shape.corners()[corner]);
    (point - from).dot(to - from)
}
