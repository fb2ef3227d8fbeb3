//! Uniform refinement: every edge is halved.

use super::geometry::CellMap;
use super::quality::regularity;
use super::subdivide::{Corners, Pattern, QUARTERS};
use super::{Mesh, Shape};
use crate::error::Result;

/// Lengths that differ by less than this fraction count as equal.
pub(super) const TIE: f64 = 1e-9;

const HALVES: Pattern = (Shape::Interval, &[&[1, 3], &[3, 2]]);
const TRIANGLES: Pattern = (Shape::Triangle, &[&[1, 3, 5], &[3, 2, 6], &[5, 6, 4], &[3, 6, 5]]);
const OCTANTS: Pattern = (
    Shape::Hexahedron,
    &[
        &[0x01, 0x03, 0x0f, 0x09, 0x11, 0x33, 0xff, 0x99],
        &[0x03, 0x02, 0x06, 0x0f, 0x33, 0x22, 0x66, 0xff],
        &[0x0f, 0x06, 0x04, 0x0c, 0xff, 0x66, 0x44, 0xcc],
        &[0x09, 0x0f, 0x0c, 0x08, 0x99, 0xff, 0xcc, 0x88],
        &[0x11, 0x33, 0xff, 0x99, 0x10, 0x30, 0xf0, 0x90],
        &[0x33, 0x22, 0x66, 0xff, 0x30, 0x20, 0x60, 0xf0],
        &[0xff, 0x66, 0x44, 0xcc, 0xf0, 0x60, 0x40, 0xc0],
        &[0x99, 0xff, 0xcc, 0x88, 0x90, 0xf0, 0xc0, 0x80],
    ],
);

/// Four tetrahedra around the diagonal a–b of the inner octahedron, whose other vertices are p, q, r, s
/// in turn, and then the four at the corners.
macro_rules! around {
    ($a:literal $b:literal: $p:literal $q:literal $r:literal $s:literal) => {
        &[
            &[$a, $b, $p, $q],
            &[$a, $b, $q, $r],
            &[$a, $b, $r, $s],
            &[$a, $b, $s, $p],
            &[1, 3, 5, 9],
            &[3, 2, 6, 10],
            &[5, 6, 4, 12],
            &[9, 10, 12, 8],
        ]
    };
}
const TETRAHEDRA: [&[&[Corners]]; 3] =
    [around!(5 10: 3 9 12 6), around!(9 6: 3 5 12 10), around!(3 12: 5 9 10 6)];

impl Mesh {
    /// The mesh with each cell cut into 2, 4 or 8 of its own shape.
    pub fn refined(&self) -> Result<Mesh> {
        let pattern = |cell| match self.shape(cell) {
            Shape::Interval => HALVES,
            Shape::Triangle => TRIANGLES,
            Shape::Quadrilateral => QUARTERS,
            Shape::Tetrahedron => (Shape::Tetrahedron, TETRAHEDRA[self.best_diagonal(cell)]),
            Shape::Hexahedron => OCTANTS,
        };
        self.subdivided(pattern, |cell, corners| self.middle(cell, corners))
    }

    /// The shortest diagonal keeps tetrahedra shape regular. Among equals, the one with the best pieces wins.
    fn best_diagonal(&self, cell: usize) -> usize {
        let lengths = TETRAHEDRA
            .map(|pieces| (self.middle(cell, pieces[0][0]) - self.middle(cell, pieces[0][1])).norm());
        let shortest = lengths.into_iter().fold(f64::INFINITY, f64::min);
        let piece = |places: &&[Corners]| {
            CellMap::new(Shape::Tetrahedron, places.iter().map(|&at| self.middle(cell, at)))
        };
        let worst = |k: &usize| {
            TETRAHEDRA[*k][..4].iter().map(|places| regularity(&piece(places))).fold(0.0, f64::max)
        };
        (0..3)
            .filter(|&k| lengths[k] <= shortest * (1.0 + TIE))
            .min_by(|a, b| worst(a).total_cmp(&worst(b)))
            .unwrap_or(0)
    }
}
