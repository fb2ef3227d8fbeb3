//! Curved cells: the straight map plus a polynomial displacement, which vanishes at the corners.
//!
//! All curved cells of a mesh have one degree: total on simplices, along each axis on boxes. A [`Bend`] interpolates
//! the displacement at the `nodes` of that degree, which neighbours share, so their facets agree. A file's own
//! nodes come with a [`Layout`]. `circles` fits the round domains, and `tangle` checks det J.

mod bend;
mod circles;
mod layout;
pub mod nodes;
mod tangle;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod warped;

pub(super) use bend::{Bend, Interpolation};
pub use layout::Layout;
pub(super) use layout::Reading;

use super::geometry::CellMap;
use super::subdivide::Corners;
use super::{Mesh, Point, Shape};
use rayon::prelude::*;
use std::sync::Arc;

/// The highest degree of a cell's map.
pub const MAX_GEOMETRY_DEGREE: usize = 12;
/// A displacement below this, in reference coordinates, is the noise of a mesh generator.
const STRAIGHT: f64 = 1e-10;

/// For each cell, its displacement unless it is straight.
pub(super) type Bends = Vec<Option<Arc<Bend>>>;

impl Mesh {
    /// Bends of a degree from `displacements(cell, nodes)`, which is `None` for a straight cell.
    pub(super) fn interpolated_bends(
        &self,
        degree: usize,
        displacements: impl Fn(usize, &[Point]) -> Option<Vec<Point>> + Sync,
    ) -> Bends {
        let standard = |&shape: &Shape| Interpolation::new(shape, degree, nodes::well_placed(shape, degree));
        let interpolations: Vec<_> = self.shapes().iter().map(standard).collect();
        let bend = |cell: usize| {
            let interpolation = &interpolations[usize::from(self.shape(cell) != self.shapes()[0])];
            let values = displacements(cell, &interpolation.nodes)?;
            (!is_negligible(&self.straight_map(cell), &values)).then(|| Arc::new(interpolation.bend(&values)))
        };
        (0..self.cell_count()).into_par_iter().map(bend).collect()
    }

    /// Carries a reference point of a `shape` with these vertices over to a cell that holds the point too.
    pub fn reference_in(&self, cell: usize, shape: Shape, vertices: &[u32], point: Point) -> Point {
        let term = |(corner, vertex): (usize, &u32)| {
            let own = self.cell(cell).iter().position(|own| own == vertex)?;
            Some(shape.corner_weight(corner, point) * self.shape(cell).corners()[own])
        };
        vertices.iter().enumerate().filter_map(term).sum()
    }

    /// Bends the straight pieces of `coarse` as their `parents` are bent. `places` has the vertices of each piece, and
    /// for each of them the parent's corners that it lies between.
    pub(super) fn follow(&mut self, coarse: &Mesh, parents: &[usize], places: &[(&[u32], &[Corners])]) {
        let in_parent = |cell: usize| {
            let parent = coarse.straight_map(parents[cell]);
            let reference = |vertex: &u32| {
                let (vertices, between) = places[cell];
                let bits =
                    vertices.iter().zip(between).find(|place| place.0 == vertex).map_or(0, |place| *place.1);
                let corners: Vec<usize> = (0..8).filter(|corner| bits >> corner & 1 == 1).collect();
                let (middle, point) = (parent.shape.midpoint(&corners), self.points()[*vertex as usize]);
                // Most vertices lie in the middle, which is known even if the straight parent has no inverse.
                let miss = (parent.point(middle) - point).norm();
                if miss <= 8.0 * f64::EPSILON * (parent.diameter() + point.norm()) {
                    middle
                } else {
                    parent.locate(point)
                }
            };
            CellMap::new(self.shape(cell), self.cell(cell).iter().map(reference))
        };
        let bends = self.interpolated_bends(coarse.geometry_degree(), |cell, nodes| {
            let bend = coarse.bend(parents[cell])?;
            let place = in_parent(cell);
            let of_corners = CellMap::new(place.shape, place.corners().iter().map(|&x| bend.at(x)));
            Some(nodes.iter().map(|&x| bend.at(place.point(x)) - of_corners.point(x)).collect())
        });
        let mut shifts = vec![Point::ZERO; self.points().len()];
        for (cell, &parent) in parents.iter().enumerate() {
            if let Some(bend) = coarse.bend(parent) {
                for (&vertex, &x) in self.cell(cell).iter().zip(in_parent(cell).corners()) {
                    shifts[vertex as usize] = bend.at(x);
                }
            }
        }
        let new_vertices = self.points_mut().iter_mut().zip(shifts).skip(coarse.points().len());
        new_vertices.for_each(|(point, shift)| *point += shift);
        self.set_bends(bends);
    }
}

/// Whether displacements are mere noise, or the rounding of the cell's coordinates.
pub(super) fn is_negligible(straight: &CellMap, displacements: &[Point]) -> bool {
    let jacobian = straight.jacobian(straight.shape.centre());
    let rounding = 8.0 * f64::EPSILON * straight.corners()[0].norm();
    displacements.iter().all(|&shift| shift.norm() <= rounding || jacobian.pull(shift).norm() <= STRAIGHT)
}
