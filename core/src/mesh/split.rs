//! Splits of cells into simplices: Alfeld, Powell–Sabin, Worsey–Farin, and quadrilaterals into triangles.

use super::geometry::facet_normal;
use super::refine::TIE;
use super::subdivide::{Corners, Pattern};
use super::topology::Side;
use super::{Mesh, Point, Shape, named};
use crate::error::{Error, Result, refuse};
use std::fmt;
use std::str::FromStr;

const ALFELD_2D: Pattern = (Shape::Triangle, &[&[1, 2, 7], &[2, 4, 7], &[4, 1, 7]]);
const ALFELD_3D: Pattern =
    (Shape::Tetrahedron, &[&[1, 2, 4, 15], &[1, 2, 8, 15], &[1, 4, 8, 15], &[2, 4, 8, 15]]);
const POWELL_SABIN: Pattern =
    (Shape::Triangle, &[&[1, 3, 7], &[3, 2, 7], &[2, 6, 7], &[6, 4, 7], &[4, 5, 7], &[5, 1, 7]]);
const WORSEY_FARIN: Pattern = (
    Shape::Tetrahedron,
    &[
        &[1, 2, 7, 15],
        &[2, 4, 7, 15],
        &[4, 1, 7, 15],
        &[1, 2, 11, 15],
        &[2, 8, 11, 15],
        &[8, 1, 11, 15],
        &[1, 4, 13, 15],
        &[4, 8, 13, 15],
        &[8, 1, 13, 15],
        &[2, 4, 14, 15],
        &[4, 8, 14, 15],
        &[8, 2, 14, 15],
    ],
);
const WHOLE_TRIANGLE: Pattern = (Shape::Triangle, &[&[1, 2, 4]]);
const FIRST_DIAGONAL: Pattern = (Shape::Triangle, &[&[1, 2, 4], &[1, 4, 8]]);
const SECOND_DIAGONAL: Pattern = (Shape::Triangle, &[&[1, 2, 8], &[2, 4, 8]]);

/// A way to cut every cell into simplices.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub enum Split {
    Alfeld,
    PowellSabin,
    Triangles,
    WorseyFarin,
}

impl Split {
    pub const ALL: [Self; 4] = [Self::Alfeld, Self::PowellSabin, Self::Triangles, Self::WorseyFarin];

    pub fn name(self) -> &'static str {
        match self {
            Self::Alfeld => "alfeld",
            Self::PowellSabin => "powell-sabin",
            Self::Triangles => "triangles",
            Self::WorseyFarin => "worsey-farin",
        }
    }

    /// The number of cells that one of this shape becomes.
    pub fn pieces(self, shape: Shape) -> f64 {
        match self {
            Self::Alfeld => shape.dimension() as f64 + 1.0,
            Self::PowellSabin => 6.0,
            Self::WorseyFarin => 12.0,
            Self::Triangles if shape.is_simplex() => 1.0,
            Self::Triangles => 2.0,
        }
    }

    pub fn definition(self) -> &'static str {
        match self {
            Self::Alfeld => "each triangle into three, each tetrahedron into four, at the barycentre",
            Self::PowellSabin => "each triangle into six, at the incentre and on the lines between incentres",
            Self::WorseyFarin => {
                "each tetrahedron into twelve, at the incentre and on the lines between incentres"
            }
            Self::Triangles => "each quadrilateral into two triangles, by its shorter diagonal",
        }
    }
}

impl FromStr for Split {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        named("split", text, &Self::ALL.map(|split| (split.name(), split)))
    }
}

impl fmt::Display for Split {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl Mesh {
    pub fn split(&self, split: Split) -> Result<Mesh> {
        let middle = |cell, corners| self.middle(cell, corners);
        match (split, self.shapes()) {
            (Split::Alfeld, [Shape::Triangle]) => self.subdivided(|_| ALFELD_2D, middle),
            (Split::Alfeld, [Shape::Tetrahedron]) => self.subdivided(|_| ALFELD_3D, middle),
            (Split::PowellSabin, [Shape::Triangle]) => {
                self.subdivided(|_| POWELL_SABIN, |cell, corners| self.between_incentres(cell, corners))
            }
            (Split::WorseyFarin, [Shape::Tetrahedron]) => {
                self.subdivided(|_| WORSEY_FARIN, |cell, corners| self.between_incentres(cell, corners))
            }
            (Split::Triangles, _) if self.dimension() == 2 => {
                self.subdivided(|cell| self.halves(cell), middle)
            }
            (_, shapes) => {
                let needed = match split {
                    Split::Alfeld => "triangles or tetrahedra",
                    Split::PowellSabin => "triangles",
                    Split::WorseyFarin => "tetrahedra",
                    Split::Triangles => "quadrilaterals",
                };
                let found = shapes[shapes.len() - 1].plural();
                refuse!("the split `{split}` needs a mesh of {needed}, and this one has {found}")
            }
        }
    }

    fn halves(&self, cell: usize) -> Pattern {
        let map = self.map(cell);
        match map.shape {
            Shape::Triangle => WHOLE_TRIANGLE,
            _ if map.side(0, 2).norm() <= map.side(1, 3).norm() * (1.0 + TIE) => FIRST_DIAGONAL,
            _ => SECOND_DIAGONAL,
        }
    }

    /// The mean of a simplex's corners, each weighted by the measure of the facet opposite.
    fn incentre(&self, cell: usize) -> Point {
        let map = self.map(cell);
        let measures: Vec<f64> = (0..map.corners().len())
            .map(|local| facet_normal(&self.facet_points(Side { cell, local })).norm())
            .collect();
        let sum: f64 = measures.iter().sum();
        map.corners()[0]
            + (1..measures.len()).map(|corner| (measures[corner] / sum) * map.side(0, corner)).sum::<Point>()
    }

    /// In a simplex its incentre; on an inner facet the point between the incentres beside it; else the middle.
    fn between_incentres(&self, cell: usize, corners: Corners) -> Point {
        // A facet has the number of the one corner that it lacks.
        let local = corners.trailing_ones() as usize;
        if local > self.dimension() {
            return self.incentre(cell);
        }
        let (first, Some(second)) = self.facets().sides(self.facets().of(cell, local)) else {
            return self.middle(cell, corners);
        };
        let (facet, centre) = (self.facet_points(first), self.incentre(first.cell));
        let (normal, link) = (facet_normal(&facet), self.incentre(second.cell) - centre);
        centre + ((facet[0] - centre).dot(normal) / link.dot(normal)) * link
    }
}
