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
}

impl Layout {
    pub fn equispaced(degree: usize, lattice: impl IntoIterator<Item = [usize; 3]>) -> Self {
        Self { degree, nodes: lattice.into_iter().map(|index| nodes::equispaced(degree, index)).collect() }
    }
}

/// A [`Layout`] made ready for many cells.
pub(in crate::mesh) struct Reading {
    interpolation: Interpolation,
    /// For an incomplete cell: its functions at its own nodes past the corners, and at the complete ones.
    completion: Option<(PartialPivLu<f64>, Mat<f64>)>,
}

impl Reading {
    pub fn new(shape: Shape, layout: &Layout) -> Self {
        let complete = nodes::well_placed(shape, layout.degree);
        if layout.nodes.len() == complete.len() {
            let interpolation = Interpolation::new(shape, layout.degree, layout.nodes.clone());
            return Self { interpolation, completion: None };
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
        let completion = Some((table(own).partial_piv_lu(), table(&complete)));
        Self { interpolation: Interpolation::new(shape, layout.degree, complete), completion }
    }

    /// From the displacement of each of the layout's nodes.
    pub fn bend(&self, values: &[Point]) -> Bend {
        let Some((factors, table)) = &self.completion else { return self.interpolation.bend(values) };
        let coefficients = solve(factors, &values[values.len() - table.ncols()..]);
        let at = |i: usize| coefficients.iter().enumerate().map(|(j, &vector)| table[(i, j)] * vector).sum();
        self.interpolation.bend(&(0..table.nrows()).map(at).collect::<Vec<Point>>())
    }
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
