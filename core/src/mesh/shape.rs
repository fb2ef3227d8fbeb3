//! The five reference cells.

use super::Point;

/// The shape of a cell. Corners are numbered as in Gmsh and VTK.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Shape {
    /// Two corners.
    Interval,
    /// Three corners.
    Triangle,
    /// Four corners, in order around the cell.
    Quadrilateral,
    /// Four corners.
    Tetrahedron,
    /// Eight corners: around one face, then around the opposite one.
    Hexahedron,
}

const CUBE: [Point; 8] = [
    Point::new(0., 0., 0.),
    Point::new(1., 0., 0.),
    Point::new(1., 1., 0.),
    Point::new(0., 1., 0.),
    Point::new(0., 0., 1.),
    Point::new(1., 0., 1.),
    Point::new(1., 1., 1.),
    Point::new(0., 1., 1.),
];
const SIMPLEX: [Point; 4] = [CUBE[0], CUBE[1], CUBE[3], CUBE[4]];
const CORNERS: [&[usize]; 8] = [&[0], &[1], &[2], &[3], &[4], &[5], &[6], &[7]];

impl Shape {
    pub const ALL: [Shape; 5] =
        [Self::Interval, Self::Triangle, Self::Quadrilateral, Self::Tetrahedron, Self::Hexahedron];

    pub fn dimension(self) -> usize {
        match self {
            Self::Interval => 1,
            Self::Triangle | Self::Quadrilateral => 2,
            Self::Tetrahedron | Self::Hexahedron => 3,
        }
    }

    pub fn is_simplex(self) -> bool {
        !matches!(self, Self::Quadrilateral | Self::Hexahedron)
    }

    pub fn plural(self) -> &'static str {
        match self {
            Self::Interval => "intervals",
            Self::Triangle => "triangles",
            Self::Quadrilateral => "quadrilaterals",
            Self::Tetrahedron => "tetrahedra",
            Self::Hexahedron => "hexahedra",
        }
    }

    /// The corners of the reference cell: the unit simplex or the unit cube.
    pub fn corners(self) -> &'static [Point] {
        if self.is_simplex() { &SIMPLEX[..=self.dimension()] } else { &CUBE[..1 << self.dimension()] }
    }

    /// The corners of each vertex, edge, face or the cell itself, by `dimension`.
    ///
    /// Facet i of a simplex lies opposite corner i (in an interval it is corner i), and a simplex lists
    /// the corners of its entities in ascending order. Quadrilateral faces go around.
    pub fn entities(self, dimension: usize) -> &'static [&'static [usize]] {
        match (self, dimension) {
            (_, 0) => &CORNERS[..self.corners().len()],
            (Self::Interval, 1) => &[&[0, 1]],
            (Self::Triangle, 1) => &[&[1, 2], &[0, 2], &[0, 1]],
            (Self::Triangle, 2) => &[&[0, 1, 2]],
            (Self::Quadrilateral, 1) => &[&[0, 1], &[1, 2], &[2, 3], &[3, 0]],
            (Self::Quadrilateral, 2) | (Self::Tetrahedron, 3) => &[&[0, 1, 2, 3]],
            (Self::Tetrahedron, 1) => &[&[0, 1], &[0, 2], &[0, 3], &[1, 2], &[1, 3], &[2, 3]],
            (Self::Tetrahedron, 2) => &[&[1, 2, 3], &[0, 2, 3], &[0, 1, 3], &[0, 1, 2]],
            (Self::Hexahedron, 1) => &[
                &[0, 1],
                &[1, 2],
                &[2, 3],
                &[3, 0],
                &[4, 5],
                &[5, 6],
                &[6, 7],
                &[7, 4],
                &[0, 4],
                &[1, 5],
                &[2, 6],
                &[3, 7],
            ],
            (Self::Hexahedron, 2) => {
                &[&[0, 3, 2, 1], &[4, 5, 6, 7], &[0, 1, 5, 4], &[1, 2, 6, 5], &[2, 3, 7, 6], &[3, 0, 4, 7]]
            }
            (Self::Hexahedron, 3) => &[&[0, 1, 2, 3, 4, 5, 6, 7]],
            _ => &[],
        }
    }

    pub fn facets(self) -> &'static [&'static [usize]] {
        self.entities(self.dimension() - 1)
    }

    /// The shape of a dimension from 1 to 3 that has so many corners.
    pub fn with(dimension: usize, corners: usize) -> Self {
        match (dimension, corners) {
            (1, _) => Self::Interval,
            (2, 3) => Self::Triangle,
            (2, _) => Self::Quadrilateral,
            (_, 4) => Self::Tetrahedron,
            _ => Self::Hexahedron,
        }
    }

    /// The linear or multilinear function that is one at a corner and zero at the others.
    #[inline]
    pub fn corner_weight(self, corner: usize, point: Point) -> f64 {
        match corner {
            0 if self.is_simplex() => 1.0 - point[..self.dimension()].iter().sum::<f64>(),
            _ if self.is_simplex() => point[corner - 1],
            _ => {
                let hat = |k: usize| if CUBE[corner][k] == 0.0 { 1.0 - point[k] } else { point[k] };
                (0..self.dimension()).map(hat).product()
            }
        }
    }

    /// The mean of the given reference corners.
    pub fn midpoint(self, corners: &[usize]) -> Point {
        corners.iter().map(|&corner| self.corners()[corner]).sum::<Point>() / corners.len() as f64
    }

    pub fn centre(self) -> Point {
        self.midpoint(self.entities(self.dimension())[0])
    }
}
