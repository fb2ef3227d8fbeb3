//! Which of an entity's unknowns a function is, however its cell sees the entity.
//!
//! A simplex lists its vertices in ascending order, so neighbours agree. A box does not. So an edge or a quadrilateral
//! face has a frame of its own: from its lowest vertex, and first toward the lower neighbour of that. Its functionals
//! are ranked by their direction and place in this frame, and change sign where they point against it.

use super::definition::Element;
use super::entity::{Entity, axes};
use crate::mesh::geometry::{combine, facet_normal};
use crate::mesh::{Point, Shape};

/// A function's place among those of its entity, and whether the shared function is its negative.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Orientation {
    pub rank: usize,
    pub is_negated: bool,
}

/// The most ways in which a cell can see an entity.
pub const VIEWS: usize = 8;

/// The number of ways in which a cell can see an entity.
fn views(shape: Shape, entity: Entity) -> usize {
    match entity.corners(shape).len() {
        _ if entity.dimension == shape.dimension() => 1,
        2 => 2,
        4 => 8,
        _ => 1,
    }
}

/// How a cell with these vertices sees one of its entities: where the frame starts, and twice that if it runs backward.
pub fn view(shape: Shape, entity: Entity, vertices: &[u32]) -> usize {
    let corners = entity.corners(shape);
    let number = |place: usize| vertices[corners[place % corners.len()]];
    match views(shape, entity) {
        2 => usize::from(number(0) > number(1)),
        8 => {
            let start = (0..4).min_by_key(|&place| number(place)).unwrap_or(0);
            start + 4 * usize::from(number(start + 3) < number(start + 1))
        }
        _ => 0,
    }
}

/// The entity's corners in the order of the frame.
fn in_frame(corners: &[usize], view: usize) -> Vec<usize> {
    let step = if view < 4 { 1 } else { 3 };
    (0..corners.len()).map(|place| corners[(view + step * place) % corners.len()]).collect()
}

/// The point of the reference cell that has these coordinates in an entity's frame.
pub fn point_in_frame(shape: Shape, entity: Entity, view: usize, own: Point) -> Point {
    let corners = in_frame(entity.corners(shape), view);
    shape.corners()[corners[0]] + combine(&axes(shape, &corners), own)
}

impl Element {
    /// For each basis function, its orientation under each [`view`] of its entity.
    pub fn orientations(&self) -> Vec<Vec<Orientation>> {
        let mut all = vec![Vec::new(); self.basis.len()];
        for entity in Entity::all(self.shape) {
            let own: Vec<usize> =
                (0..self.basis.len()).filter(|&index| self.basis[index].entity == entity).collect();
            let count = views(self.shape, entity);
            for view in 0..count {
                let corners = in_frame(entity.corners(self.shape), view);
                let place =
                    |index: usize| if count == 1 { (None, false) } else { self.place(index, &corners, view) };
                let mut placed: Vec<_> = own.iter().map(|&index| (place(index), index)).collect();
                // Functions without a functional come last, in their order.
                placed.sort_by_key(|&((key, _), _)| (key.is_none(), key));
                for (rank, ((_, is_negated), index)) in placed.into_iter().enumerate() {
                    all[index].push(Orientation { rank, is_negated });
                }
            }
        }
        all
    }

    /// A function's direction and coordinates in a frame, and whether it points against that.
    fn place(&self, index: usize, corners: &[usize], view: usize) -> (Option<[i64; 3]>, bool) {
        let basis = &self.basis[index];
        let Some(functional) = &basis.functional else { return (None, basis.odd && view == 1) };
        let points: Vec<Point> = corners.iter().map(|&corner| self.shape.corners()[corner]).collect();
        let [first, second, _] = axes(self.shape, corners);
        let normal = if basis.entity.dimension + 1 == self.shape.dimension() {
            facet_normal(&points)
        } else {
            Point::ZERO
        };
        let parts = [first, second, normal].map(|axis| axis.dot(functional.direction));
        let direction = parts.iter().position(|part| part.abs() > 1e-9);
        // The offset keeps simple fractions away from the steps of the rounding.
        let coordinate = |axis: Point| (1e6 * axis.dot(functional.node - points[0]) + 0.37).floor() as i64;
        (
            Some([direction.unwrap_or(0) as i64, coordinate(second), coordinate(first)]),
            direction.is_some_and(|k| parts[k] < 0.0),
        )
    }
}
