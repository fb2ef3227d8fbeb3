//! The domains of generated meshes: their extent, their outline and the names of their sides.

use crate::error::{Error, Result, refuse};
use crate::mesh::{Point, named};
use std::f64::consts::{PI, TAU};
use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

const WIDTHS: RangeInclusive<f64> = 1e-6..=1e6;
const INNER_RADII: RangeInclusive<f64> = 0.001..=0.999;
/// The fewest sides of a polygon that stands for a circle.
const LEAST_SIDES: usize = 8;
/// How fast edges lengthen with the distance from a small hole.
const GROWTH: f64 = 0.2;
/// The names of a box's low and high side along each axis.
const SIDES: [[&str; 2]; 3] = [["left", "right"], ["bottom", "top"], ["front", "back"]];

/// The region that a family fills.
#[derive(Debug, Clone, Copy, PartialEq, Default, serde::Serialize, serde::Deserialize)]
pub enum Domain {
    /// The unit interval, square or cube.
    #[default]
    Square,
    /// The same, stretched along x to this width.
    Rectangle(f64),
    LShape,
    Cross,
    Disk,
    /// The unit disk less a concentric one of this radius.
    Annulus(f64),
}

impl Domain {
    /// Each domain as a user writes it, and its definition.
    pub const DEFINITIONS: [(&str, &str); 6] = [
        ("square", "the unit square; in 1D and 3D the unit interval and cube"),
        ("rectangle:W", "the same cells, stretched along x to the width W"),
        ("l-shape", "(−1, 1)² less the lower right quarter; n squares to a unit of length"),
        ("cross", "(0, 3)² less its four unit corner squares; n squares to a unit of length"),
        ("disk", "the unit disk, an inscribed polygon unless --curved; unstructured families only"),
        ("annulus:R", "the unit disk less the disk of radius R; unstructured families only"),
    ];

    /// (ρ, R): the plane domain is star-shaped with respect to a ball of radius ρ and lies in the
    /// concentric ball of radius R, with ρ/R as large as can be. For the disk it holds for the polygon at n.
    pub fn star_radii(self, n: usize) -> Option<(f64, f64)> {
        match self {
            Self::Square | Self::Rectangle(_) => {
                Some((self.stretch().min(1.0) / 2.0, self.stretch().hypot(1.0) / 2.0))
            }
            // The ball inscribed in the square that joins the arms, and the far corner of an arm.
            Self::LShape | Self::Cross => Some((0.5, 1.5f64.hypot(0.5))),
            Self::Disk => Some(((PI / circle_sides(1.0, n as f64) as f64).cos(), 1.0)),
            Self::Annulus(_) => None,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Square => "square",
            Self::Rectangle(_) => "rectangle",
            Self::LShape => "l-shape",
            Self::Cross => "cross",
            Self::Disk => "disk",
            Self::Annulus(_) => "annulus",
        }
    }

    pub(super) fn checked(self) -> Result<Self> {
        let (symbol, value, range) = match self {
            Self::Rectangle(width) => ("width in `rectangle:W`", width, WIDTHS),
            Self::Annulus(radius) => ("inner radius in `annulus:R`", radius, INNER_RADII),
            _ => return Ok(self),
        };
        if !range.contains(&value) {
            refuse!("the {symbol} must lie between {} and {}, not {value:?}", range.start(), range.end());
        }
        Ok(self)
    }

    pub fn is_box(self) -> bool {
        matches!(self, Self::Square | Self::Rectangle(_))
    }

    pub fn is_round(self) -> bool {
        matches!(self, Self::Disk | Self::Annulus(_))
    }

    /// The factor on x that is applied last. All that follows describes the domain before it.
    pub fn stretch(self) -> f64 {
        if let Self::Rectangle(width) = self { width } else { 1.0 }
    }

    pub(super) fn measure(self) -> f64 {
        match self {
            Self::Square | Self::Rectangle(_) => 1.0,
            Self::LShape => 3.0,
            Self::Cross => 5.0,
            Self::Disk => PI,
            Self::Annulus(radius) => PI * (1.0 - radius * radius),
        }
    }

    /// The lowest coordinate and the side length of the bounding box.
    pub(super) fn bounds(self) -> (f64, usize) {
        match self {
            Self::Square | Self::Rectangle(_) => (0.0, 1),
            Self::LShape | Self::Disk | Self::Annulus(_) => (-1.0, 2),
            Self::Cross => (0.0, 3),
        }
    }

    /// Whether a unit square of the bounding box, counted from its lower left, belongs to the domain.
    pub(super) fn has_block(self, column: usize, row: usize) -> bool {
        match self {
            Self::LShape => (column, row) != (1, 0),
            Self::Cross => column == 1 || row == 1,
            _ => true,
        }
    }

    /// The length wanted for edges at a point: 1/density, but less around a hole too small for that.
    pub(super) fn spacing(self, density: f64, x: f64, y: f64) -> f64 {
        let Self::Annulus(radius) = self else { return 1.0 / density };
        (TAU * radius / LEAST_SIDES as f64 + GROWTH * (x.hypot(y) - radius).max(0.0)).min(1.0 / density)
    }

    /// The closed curves of the boundary, with the domain on their left and at least `density` evenly
    /// spaced vertices to a unit of length.
    pub(super) fn outline(self, density: f64) -> Vec<Vec<Point>> {
        match self {
            Self::Square | Self::Rectangle(_) => vec![polygon(&[0, 1, 1, 0], &[0, 0, 1, 1], density)],
            Self::LShape => vec![polygon(&[-1, 0, 0, 1, 1, -1], &[-1, -1, 0, 0, 1, 1], density)],
            Self::Cross => vec![polygon(
                &[1, 2, 2, 3, 3, 2, 2, 1, 1, 0, 0, 1],
                &[0, 0, 1, 1, 2, 2, 3, 3, 2, 2, 1, 1],
                density,
            )],
            Self::Disk => vec![circle(1.0, density).collect()],
            Self::Annulus(radius) => {
                let outer = circle(1.0, 1.0 / self.spacing(density, 1.0, 0.0));
                vec![outer.collect(), circle(radius, density).rev().collect()]
            }
        }
    }

    /// The radius of the boundary circle nearest to a point, if the domain is round.
    pub(in crate::mesh) fn nearest_radius(self, point: Point) -> Option<f64> {
        match self {
            Self::Annulus(radius) if point.norm() < (1.0 + radius) / 2.0 => Some(radius),
            _ => self.is_round().then_some(1.0),
        }
    }

    /// The names of the boundary parts, in the order in which they are listed.
    pub(super) fn part_names(self) -> Vec<&'static str> {
        match self {
            Self::Disk => vec!["circle"],
            Self::Annulus(_) => vec!["outer", "inner"],
            _ => [SIDES.as_flattened(), &[if self == Self::Cross { "walls" } else { "notch" }]].concat(),
        }
    }

    /// The place in [`Self::part_names`] of the part that holds a boundary facet.
    pub(super) fn part_of(self, facet: &[Point], dimension: usize) -> usize {
        if let Some(radius) = self.nearest_radius(facet[0]) {
            return usize::from(radius < 1.0);
        }
        let (low, length) = self.bounds();
        let lies_on = |side: &usize| facet.iter().all(|x| x[side / 2] == low + (side % 2 * length) as f64);
        (0..2 * dimension).find(lies_on).unwrap_or(SIDES.as_flattened().len())
    }
}

fn circle_sides(radius: f64, density: f64) -> usize {
    ((TAU * radius * density).ceil() as usize).max(LEAST_SIDES)
}

fn circle(radius: f64, density: f64) -> impl DoubleEndedIterator<Item = Point> {
    let sides = circle_sides(radius, density);
    (0..sides).map(move |k| {
        let (sin, cos) = (TAU * k as f64 / sides as f64).sin_cos();
        Point::new(radius * cos, radius * sin, 0.0)
    })
}

/// The vertices along a polygon whose sides follow the axes.
fn polygon(xs: &[i32], ys: &[i32], density: f64) -> Vec<Point> {
    let side = |from: usize| {
        let to = (from + 1) % xs.len();
        let steps = (f64::from((xs[to] - xs[from] + ys[to] - ys[from]).abs()) * density).ceil() as i32;
        (0..steps).map(move |step| {
            let between = |c: &[i32]| f64::from(c[from] * (steps - step) + c[to] * step) / f64::from(steps);
            Point::new(between(xs), between(ys), 0.0)
        })
    };
    (0..xs.len()).flat_map(side).collect()
}

impl FromStr for Domain {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (name, parameter) = text.split_once(':').map_or((text, None), |(name, rest)| (name, Some(rest)));
        let examples =
            [Self::Square, Self::Rectangle(4.0), Self::LShape, Self::Cross, Self::Disk, Self::Annulus(0.5)];
        let example = named("domain", name, &examples.map(|domain| (domain.name(), domain)))?;
        match (example, parameter.map(|number| number.trim().parse())) {
            (Self::Rectangle(_), Some(Ok(width))) => Self::Rectangle(width).checked(),
            (Self::Annulus(_), Some(Ok(radius))) => Self::Annulus(radius).checked(),
            (Self::Rectangle(_) | Self::Annulus(_), _) => {
                refuse!("the domain `{}` needs a number, as in `{example}`", example.name())
            }
            (_, Some(_)) => {
                refuse!("the domain `{example}` takes no number: drop the colon and what follows")
            }
            (_, None) => Ok(example),
        }
    }
}

impl fmt::Display for Domain {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Rectangle(number) | Self::Annulus(number) => write!(formatter, "{}:{number}", self.name()),
            _ => formatter.pad(self.name()),
        }
    }
}
