//! Gauss rules on the reference cells, and composite rules that follow the pieces of piecewise functions.

use super::polygon::{self, Polygon};
use crate::mesh::geometry::CellMap;
use crate::mesh::{Point, Shape};
use std::f64::consts::PI;

/// The degree of a polynomial: in total, which counts on simplices, and in one variable, on boxes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Degree {
    pub total: usize,
    pub per_axis: usize,
}

impl Degree {
    pub fn both(degree: usize) -> Self {
        Self { total: degree, per_axis: degree }
    }

    pub fn max(self, other: Self) -> Self {
        Self { total: self.total.max(other.total), per_axis: self.per_axis.max(other.per_axis) }
    }

    /// The degree of a product.
    pub fn plus(self, other: Self) -> Self {
        Self { total: self.total + other.total, per_axis: self.per_axis + other.per_axis }
    }

    /// The degree of a gradient.
    pub fn differentiated(self) -> Self {
        Self { total: self.total.saturating_sub(1), ..self }
    }
}

/// Points on a reference cell, with weights.
#[derive(Debug, Clone, Default)]
pub struct Rule {
    pub points: Vec<Point>,
    pub weights: Vec<f64>,
}

impl FromIterator<(Point, f64)> for Rule {
    fn from_iter<I: IntoIterator<Item = (Point, f64)>>(nodes: I) -> Self {
        let (points, weights) = nodes.into_iter().unzip();
        Self { points, weights }
    }
}

impl Rule {
    /// Points at which to evaluate, each with weight one.
    pub fn at(points: impl IntoIterator<Item = Point>) -> Self {
        points.into_iter().map(|point| (point, 1.0)).collect()
    }

    pub fn nodes(&self) -> impl Iterator<Item = (Point, f64)> + '_ {
        self.points.iter().copied().zip(self.weights.iter().copied())
    }

    /// Exact for polynomials of the given degree on the whole cell.
    pub fn gauss(shape: Shape, degree: Degree) -> Self {
        let dimension = shape.dimension();
        let volume = CellMap::new(shape, shape.corners().iter().copied()).measure();
        match degree.total {
            _ if !shape.is_simplex() => tensor((0..dimension).map(|_| degree.per_axis)),
            0 | 1 => [(shape.centre(), volume)].into_iter().collect(),
            2 => {
                // The corners, drawn toward the centre until the second moments are right.
                let (centre, shrink) = (shape.centre(), 1.0 / (dimension as f64 + 2.0).sqrt());
                let point = |corner: &Point| centre + shrink * (*corner - centre);
                shape
                    .corners()
                    .iter()
                    .map(|corner| (point(corner), volume / (dimension + 1) as f64))
                    .collect()
            }
            total => {
                // The cube collapsed onto the simplex; the Jacobian raises the degree along the first axes.
                let collapse = |(Point([x, y, z]), weight): (Point, f64)| {
                    let jacobian = [1.0, 1.0 - x, (1.0 - x) * (1.0 - x) * (1.0 - y)][dimension - 1];
                    (Point::new(x, (1.0 - x) * y, (1.0 - x) * (1.0 - y) * z), weight * jacobian)
                };
                tensor((0..dimension).map(|k| total + dimension - 1 - k)).nodes().map(collapse).collect()
            }
        }
    }

    /// The same with weights that add up to one.
    pub fn mean(shape: Shape, degree: usize) -> Self {
        let rule = Self::gauss(shape, Degree::both(degree));
        let measure: f64 = rule.weights.iter().sum();
        rule.nodes().map(|(x, weight)| (x, weight / measure)).collect()
    }

    /// Exact for functions that are polynomials inside and outside each of the `supports`.
    pub fn following(shape: Shape, supports: &[&Polygon], degree: Degree) -> Self {
        Self::by_patches(shape, supports, |_| degree)
    }

    /// The same with a degree that depends on a patch's extent, as a share of the cell's.
    pub fn by_patches(shape: Shape, supports: &[&Polygon], degree: impl Fn(f64) -> Degree) -> Self {
        if supports.is_empty() {
            return Self::gauss(shape, degree(1.0));
        }
        let mut nodes = Vec::new();
        for patch in polygon::partition(shape.corners(), supports) {
            for map in polygon::cells(&patch, !shape.is_simplex()) {
                let image =
                    |(x, weight): (Point, f64)| (map.point(x), weight * map.jacobian(x).determinant.abs());
                let own = match map.shape {
                    Shape::Quadrilateral => {
                        tensor([1, 3].map(|end| degree(map.side(0, end).norm()).per_axis).into_iter())
                    }
                    _ => Self::gauss(map.shape, degree(map.diameter().min(1.0))),
                };
                nodes.extend(own.nodes().map(image));
            }
        }
        nodes.into_iter().collect()
    }

    /// Points on a facet in the cell's reference coordinates. The weights add up to one.
    pub fn on_facet(shape: Shape, facet: usize, degree: usize) -> Self {
        let entity = super::Entity::facet(shape, facet);
        let own = entity.shape(shape).map_or_else(|| Self::at([Point::ZERO]), |own| Self::mean(own, degree));
        own.nodes().map(|(x, weight)| (entity.point(shape, x), weight)).collect()
    }
}

/// The product of Gauss rules that are exact to the given degree along each axis.
fn tensor(degrees: impl Iterator<Item = usize>) -> Rule {
    degrees.enumerate().fold(Rule::at([Point::ZERO]), |rule, (axis, degree)| {
        let line = gauss_legendre(degree / 2 + 1);
        let extend = |(point, weight): (Point, f64)| {
            line.iter().map(move |&(t, factor)| {
                (Point::from_fn(|k| if k == axis { t } else { point[k] }), weight * factor)
            })
        };
        rule.nodes().flat_map(extend).collect()
    })
}

/// Ascending points and their weights on [0, 1], by Newton's method on the Legendre polynomial.
pub fn gauss_legendre(count: usize) -> Vec<(f64, f64)> {
    let n = count as f64;
    let legendre = |x: f64| {
        let (below, value) = (1..count).map(|k| k as f64).fold((1.0, x), |(below, value), k| {
            (value, ((2.0 * k + 1.0) * x * value - k * below) / (k + 1.0))
        });
        (value, n * (x * value - below) / (x * x - 1.0))
    };
    let node = |i: usize| {
        let guess = -(PI * (i as f64 + 0.75) / (n + 0.5)).cos();
        let x = (0..8).fold(guess, |x, _| x - legendre(x).0 / legendre(x).1);
        (0.5 * (1.0 + x), 1.0 / ((1.0 - x * x) * legendre(x).1.powi(2)))
    };
    (0..count).map(node).collect()
}
