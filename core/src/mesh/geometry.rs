//! Means and normals, and the map from the reference cell to a cell of the mesh.

use super::curved::{Bend, nodes};
use super::{Point, Shape};
use std::array::from_fn;
use std::sync::Arc;

/// The unit vector along an axis.
#[inline(always)]
pub fn axis(k: usize) -> Point {
    Point::from_fn(|i| if i == k { 1.0 } else { 0.0 })
}

pub fn mean(points: impl IntoIterator<Item = Point>) -> Point {
    let (sum, count) = points.into_iter().fold((Point::ZERO, 0.0), |(sum, count), x| (sum + x, count + 1.0));
    sum / count
}

/// Σ weights[k] · vectors[k].
#[inline(always)]
pub fn combine(vectors: &[Point; 3], weights: Point) -> Point {
    Point::from_fn(|i| vectors[0][i] * weights[0] + vectors[1][i] * weights[1] + vectors[2][i] * weights[2])
}

/// The normal of a facet with the given corners, as long as the facet's measure. Its sign follows
/// the order of the corners; a point has the normal (1, 0, 0).
pub fn facet_normal(corners: &[Point]) -> Point {
    match *corners {
        [a, b] => (b - a).cross(axis(2)),
        [a, b, c] => 0.5 * (b - a).cross(c - a),
        [a, b, c, d] => 0.5 * (c - a).cross(d - b),
        _ => axis(0),
    }
}

pub fn facet_corners(shape: Shape, facet: usize) -> Vec<Point> {
    shape.facets()[facet].iter().map(|&corner| shape.corners()[corner]).collect()
}

/// On the reference cell, as long as the facet's measure.
pub fn outer_normal(shape: Shape, facet: usize) -> Point {
    let corners = facet_corners(shape, facet);
    let normal = facet_normal(&corners);
    normal.dot(corners[0] - shape.centre()).signum() * normal
}

/// The derivative J of a cell's map at a point, completed by the identity below three dimensions.
#[derive(Debug, Clone, Copy, Default)]
pub struct Jacobian {
    /// The columns of J.
    pub columns: [Point; 3],
    /// The columns of J⁻ᵀ.
    pub duals: [Point; 3],
    /// det J, with its sign.
    pub determinant: f64,
}

impl Jacobian {
    #[inline(always)]
    pub fn new(columns: [Point; 3]) -> Self {
        let [a, b, c] = columns;
        let cofactors = [b.cross(c), c.cross(a), a.cross(b)];
        let determinant = a.dot(cofactors[0]);
        let inverse = 1.0 / determinant;
        Self { columns, duals: from_fn(|k| inverse * cofactors[k]), determinant }
    }

    /// J v
    #[inline(always)]
    pub fn push(&self, vector: Point) -> Point {
        combine(&self.columns, vector)
    }

    /// J⁻¹ v
    #[inline(always)]
    pub fn pull(&self, vector: Point) -> Point {
        Point::from_fn(|k| self.duals[k].dot(vector))
    }

    /// J⁻ᵀ g: the physical gradient of a function with the reference gradient g.
    #[inline(always)]
    pub fn gradient(&self, reference: Point) -> Point {
        combine(&self.duals, reference)
    }
}

/// The map from the reference cell onto one cell: affine or multilinear, plus a polynomial if the cell is curved.
/// It may reverse orientation.
#[derive(Debug, Clone)]
pub struct CellMap {
    pub shape: Shape,
    corners: [Point; 8],
    pub(super) bend: Option<Arc<Bend>>,
}

impl CellMap {
    #[inline]
    pub fn new(shape: Shape, points: impl IntoIterator<Item = Point>) -> Self {
        let mut corners = [Point::ZERO; 8];
        corners.iter_mut().zip(points).for_each(|(corner, point)| *corner = point);
        Self { shape, corners, bend: None }
    }

    /// 1 for a straight cell, else the geometry's degree: total on simplices, along each axis on boxes.
    #[inline]
    pub fn degree(&self) -> usize {
        self.bend.as_ref().map_or(1, |bend| bend.degree)
    }

    /// The straight cell with the same corners.
    #[inline]
    pub fn straight(&self) -> Self {
        Self { shape: self.shape, corners: self.corners, bend: None }
    }

    /// The degree of det J, in the sense of [`Self::degree`].
    pub fn determinant_degree(&self) -> usize {
        let dimension = self.shape.dimension();
        dimension * self.degree() - if self.shape.is_simplex() { dimension } else { 1 }
    }

    pub fn corners(&self) -> &[Point] {
        &self.corners[..self.shape.corners().len()]
    }

    pub fn point(&self, reference: Point) -> Point {
        self.corners[0] + self.offset(reference)
    }

    /// The image of a reference point, counted from the first corner: exact far from the origin too.
    pub fn offset(&self, reference: Point) -> Point {
        let weighted = |corner: usize| self.shape.corner_weight(corner, reference) * self.side(0, corner);
        let straight = (1..self.corners().len()).map(weighted).sum();
        self.bend.as_ref().map_or(straight, |bend| straight + bend.at(reference))
    }

    #[inline]
    pub fn jacobian(&self, reference: Point) -> Jacobian {
        let mut columns = self.straight_columns(reference);
        if let Some(bend) = &self.bend {
            columns
                .iter_mut()
                .zip(bend.first_derivatives(reference))
                .for_each(|(column, more)| *column += more);
        }
        Jacobian::new(columns)
    }

    /// ∂²x/∂ξᵢ∂ξⱼ at `[i][j]`.
    pub fn hessian(&self, reference: Point) -> [[Point; 3]; 3] {
        // The straight map is linear in each ξ, so a difference of J is its derivative.
        let here = self.straight_columns(reference);
        let ahead: [_; 3] = from_fn(|j| self.straight_columns(reference + axis(j)));
        let bent = self.bend.as_ref().map(|bend| bend.second_derivatives(reference)).unwrap_or_default();
        from_fn(|i| from_fn(|j| ahead[j][i] - here[i] + bent[i][j]))
    }

    /// The outer normal at a reference point of a facet. Its mean length over the facet is the facet's measure.
    pub fn area_normal(&self, facet: usize, reference: Point) -> Point {
        let jacobian = self.jacobian(reference);
        jacobian.determinant.abs() * jacobian.gradient(outer_normal(self.shape, facet))
    }

    #[inline]
    fn straight_columns(&self, reference: Point) -> [Point; 3] {
        let Point([x, y, z]) = reference;
        let blend = |t: f64, a: Point, b: Point| (1.0 - t) * a + t * b;
        let pair = |t: f64, [a, b, c, d]: [usize; 4]| blend(t, self.side(a, b), self.side(c, d));
        match self.shape {
            Shape::Interval => [self.side(0, 1), axis(1), axis(2)],
            Shape::Triangle => [self.side(0, 1), self.side(0, 2), axis(2)],
            Shape::Tetrahedron => [self.side(0, 1), self.side(0, 2), self.side(0, 3)],
            Shape::Quadrilateral => [pair(y, [0, 1, 3, 2]), pair(x, [0, 3, 1, 2]), axis(2)],
            Shape::Hexahedron => [
                blend(z, pair(y, [0, 1, 3, 2]), pair(y, [4, 5, 7, 6])),
                blend(z, pair(x, [0, 3, 1, 2]), pair(x, [4, 7, 5, 6])),
                blend(y, pair(x, [0, 4, 1, 5]), pair(x, [3, 7, 2, 6])),
            ],
        }
    }

    /// The vector from one corner to another.
    #[inline(always)]
    pub fn side(&self, from: usize, to: usize) -> Point {
        self.corners[to] - self.corners[from]
    }

    /// The largest distance of two corners.
    pub fn diameter(&self) -> f64 {
        let pairs = (1..self.corners().len()).flat_map(|a| (0..a).map(move |b| self.side(a, b)));
        pairs.map(|side| side.dot(side)).fold(0.0, f64::max).sqrt()
    }

    /// Length, area or volume. Two Gauss points a direction integrate a multilinear map's det J exactly.
    pub fn measure(&self) -> f64 {
        if self.bend.is_some() {
            let rule = nodes::rule(self.shape, self.determinant_degree());
            return rule.iter().map(|&(x, weight)| weight * self.jacobian(x).determinant).sum::<f64>().abs();
        }
        if self.shape.is_simplex() {
            return self.jacobian(Point::ZERO).determinant.abs()
                / [1.0, 2.0, 6.0][self.shape.dimension() - 1];
        }
        let gauss = |corner: &Point| corner.map(|t| 0.5 + (t - 0.5) / 3f64.sqrt());
        let sum: f64 =
            self.shape.corners().iter().map(|corner| self.jacobian(gauss(corner)).determinant).sum();
        sum.abs() / self.corners().len() as f64
    }

    pub fn facet_measure(&self, facet: usize) -> f64 {
        let (corners, dimension) = (self.shape.facets()[facet], self.shape.dimension());
        if self.bend.is_none() || dimension == 1 {
            return facet_normal(&corners.iter().map(|&c| self.corners[c]).collect::<Vec<_>>()).norm();
        }
        let place = Self::new(Shape::with(dimension - 1, corners.len()), facet_corners(self.shape, facet));
        // The length of the normal is no polynomial, so the rule has points to spare.
        let rule = nodes::rule(place.shape, 2 * self.degree() + 12);
        let term = |&(x, weight): &(Point, f64)| weight * self.area_normal(facet, place.point(x)).norm();
        rule.iter().map(term).sum::<f64>() / rule.iter().map(|node| node.1).sum::<f64>()
    }

    /// The reference point that is mapped to `point`, by Newton's method. It may lie outside the cell.
    pub fn locate(&self, point: Point) -> Point {
        let target = point - self.corners[0];
        if self.bend.is_some() {
            // Short steps keep clear of the folds that the polynomial has outside the cell.
            return (0..40).fold(self.shape.centre(), |x, _| {
                let step = self.jacobian(x).pull(target - self.offset(x));
                x + (0.2 / step.norm()).min(1.0) * step
            });
        }
        let steps = if self.shape.is_simplex() { 1 } else { 12 };
        (0..steps).fold(self.shape.centre(), |x, _| x + self.jacobian(x).pull(target - self.offset(x)))
    }
}
