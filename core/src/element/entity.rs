//! The vertices, edges and faces of a reference cell, each with coordinates of its own.

use crate::mesh::geometry::combine;
use crate::mesh::{Point, Shape};

/// A vertex, edge or face of the reference cell, or the cell itself: its place in [`Shape::entities`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Entity {
    pub dimension: usize,
    pub index: usize,
}

impl Entity {
    pub fn cell(shape: Shape) -> Self {
        Self { dimension: shape.dimension(), index: 0 }
    }

    pub fn facet(shape: Shape, index: usize) -> Self {
        Self { dimension: shape.dimension() - 1, index }
    }

    /// Every entity of a shape, vertices first.
    pub fn all(shape: Shape) -> impl Iterator<Item = Self> {
        (0..=shape.dimension()).flat_map(move |dimension| {
            (0..shape.entities(dimension).len()).map(move |index| Self { dimension, index })
        })
    }

    pub fn corners(self, shape: Shape) -> &'static [usize] {
        shape.entities(self.dimension)[self.index]
    }

    /// Whether the entity is the given facet or a part of its rim.
    pub fn lies_on(self, shape: Shape, facet: usize) -> bool {
        self.corners(shape).iter().all(|corner| shape.facets()[facet].contains(corner))
    }

    /// `None` for a vertex.
    pub fn shape(self, cell: Shape) -> Option<Shape> {
        let size = (self.dimension, self.corners(cell).len());
        Shape::ALL.into_iter().find(|shape| (shape.dimension(), shape.corners().len()) == size)
    }

    /// The edges from its first corner, along which its own coordinates run. Those past its dimension are zero.
    pub fn axes(self, cell: Shape) -> [Point; 3] {
        axes(cell, self.corners(cell))
    }

    /// The point of the cell that has these coordinates in the entity.
    pub fn point(self, cell: Shape, own: Point) -> Point {
        cell.corners()[self.corners(cell)[0]] + combine(&self.axes(cell), own)
    }
}

/// The same for an entity's corners in any order that goes around it.
pub(super) fn axes(cell: Shape, corners: &[usize]) -> [Point; 3] {
    let ends: &[usize] = match corners.len() {
        4 if !cell.is_simplex() => &[1, 3],
        8 => &[1, 3, 4],
        count => &[1, 2, 3][..count - 1],
    };
    std::array::from_fn(|k| {
        ends.get(k).map_or(Point::ZERO, |&end| cell.corners()[corners[end]] - cell.corners()[corners[0]])
    })
}
