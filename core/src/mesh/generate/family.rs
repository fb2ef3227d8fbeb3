//! The families of generated meshes.

use crate::error::{Error, Result};
use crate::mesh::{Shape, named};
use std::fmt;
use std::str::FromStr;

/// A rule that gives a mesh for every n.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub enum Family {
    Right,
    Left,
    Crossed,
    UnionJack,
    Zigzag,
    Unstructured,
    Quad,
    Trapezoid,
    QuadUnstructured,
    Interval,
    Hex,
    Tet,
}

impl Family {
    pub const ALL: [Self; 12] = [
        Self::Right,
        Self::Left,
        Self::Crossed,
        Self::UnionJack,
        Self::Zigzag,
        Self::Unstructured,
        Self::Quad,
        Self::Trapezoid,
        Self::QuadUnstructured,
        Self::Interval,
        Self::Hex,
        Self::Tet,
    ];

    fn entry(self) -> (&'static str, Shape, &'static str) {
        use Shape::{Hexahedron, Interval, Quadrilateral, Tetrahedron, Triangle};
        match self {
            Self::Right => ("right", Triangle, "n × n squares, each cut by its rising diagonal"),
            Self::Left => ("left", Triangle, "n × n squares, each cut by its falling diagonal"),
            Self::Crossed => ("crossed", Triangle, "n × n squares, each cut by both diagonals"),
            Self::UnionJack => (
                "union-jack",
                Triangle,
                "the diagonal of square (i, j) rises where i + j is even, else falls",
            ),
            Self::Zigzag => {
                ("zigzag", Triangle, "the diagonal of square (i, j) rises where j is even, else falls")
            }
            Self::Unstructured => {
                ("unstructured", Triangle, "seeded Delaunay triangles, edges near 1/n, no grid pattern")
            }
            Self::Quad => ("quad", Quadrilateral, "n × n squares"),
            Self::Trapezoid => (
                "trapezoid",
                Quadrilateral,
                "n even; odd vertex rows move by 1/(4n), down in even columns and up in odd ones",
            ),
            Self::QuadUnstructured => {
                ("quad-unstructured", Quadrilateral, "seeded convex quadrilaterals without a grid pattern")
            }
            Self::Interval => ("interval", Interval, "n intervals"),
            Self::Hex => ("hex", Hexahedron, "n³ cubes"),
            Self::Tet => ("tet", Tetrahedron, "n³ cubes, each cut into six tetrahedra around its diagonal"),
        }
    }

    pub fn name(self) -> &'static str {
        self.entry().0
    }

    pub fn shape(self) -> Shape {
        self.entry().1
    }

    pub fn definition(self) -> &'static str {
        self.entry().2
    }

    /// Whether the mesh depends on the seed.
    pub fn is_unstructured(self) -> bool {
        matches!(self, Self::Unstructured | Self::QuadUnstructured)
    }
}

impl FromStr for Family {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        named("mesh family", text, &Self::ALL.map(|family| (family.name(), family)))
    }
}

impl fmt::Display for Family {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self.name())
    }
}
