//! Convex polygons on a plane reference cell: the supports of piecewise functions.

use crate::mesh::geometry::{CellMap, mean};
use crate::mesh::{Point, Shape};

/// The corners of a convex polygon, anticlockwise.
pub type Polygon = Vec<Point>;

/// Distances and areas below this are rounding errors.
const THIN: f64 = 1e-12;

pub fn rectangle([left, right]: [f64; 2], [bottom, top]: [f64; 2]) -> Polygon {
    vec![
        Point::new(left, bottom, 0.0),
        Point::new(right, bottom, 0.0),
        Point::new(right, top, 0.0),
        Point::new(left, top, 0.0),
    ]
}

pub fn edges(polygon: &[Point]) -> impl Iterator<Item = [Point; 2]> + '_ {
    (0..polygon.len()).map(|k| [polygon[k], polygon[(k + 1) % polygon.len()]])
}

pub fn signed_area(polygon: &[Point]) -> f64 {
    0.5 * edges(polygon).map(|[a, b]| a.cross(b)[2]).sum::<f64>()
}

pub fn anticlockwise(mut polygon: Polygon) -> Polygon {
    if signed_area(&polygon) < 0.0 {
        polygon.reverse();
    }
    polygon
}

/// The distance of `x` to the left of the line through an edge.
fn left_of([a, b]: [Point; 2], x: Point) -> f64 {
    (b - a).cross(x - a)[2] / (b - a).norm()
}

/// How far `x` lies inside the polygon; negative outside.
pub fn depth(polygon: &[Point], x: Point) -> f64 {
    edges(polygon).map(|edge| left_of(edge, x)).fold(f64::INFINITY, f64::min)
}

/// The part of a polygon to the left of a line.
fn clip(polygon: &[Point], line: [Point; 2]) -> Polygon {
    let mut kept = Vec::new();
    for [a, b] in edges(polygon) {
        let (from, to) = (left_of(line, a), left_of(line, b));
        if from > -THIN {
            kept.push(a);
        }
        if from.min(to) <= -THIN && from.max(to) >= THIN {
            kept.push(a + from / (from - to) * (b - a));
        }
    }
    kept
}

/// Cuts the cell into convex patches, each wholly inside or wholly outside every support.
pub fn partition(cell: &[Point], supports: &[&Polygon]) -> Vec<Polygon> {
    let cut = |patch: Polygon, support: &Polygon| {
        let (mut inside, mut parts) = (patch.clone(), Vec::new());
        for [a, b] in edges(support) {
            parts.push(clip(&inside, [b, a]));
            inside = clip(&inside, [a, b]);
        }
        if signed_area(&inside) < THIN {
            return vec![patch];
        }
        parts.push(inside);
        parts.retain(|part| signed_area(part) >= THIN);
        parts
    };
    supports.iter().fold(vec![cell.to_vec()], |patches, support| {
        patches.into_iter().flat_map(|patch| cut(patch, support)).collect()
    })
}

/// A patch as one upright rectangle, where it is one and `boxes` allows it, or as a fan of triangles.
pub fn cells(patch: &[Point], boxes: bool) -> Vec<CellMap> {
    let upright = |[a, b]: [Point; 2]| (a[0] - b[0]).abs().min((a[1] - b[1]).abs()) < THIN;
    if boxes && patch.len() == 4 && edges(patch).all(upright) {
        return vec![CellMap::new(Shape::Quadrilateral, patch.iter().copied())];
    }
    patch[1..].windows(2).map(|pair| CellMap::new(Shape::Triangle, [patch[0], pair[0], pair[1]])).collect()
}

/// A point next to `x`, off the lines between pieces and inside the cell, that decides which piece holds `x`.
pub fn nudged(x: Point) -> Point {
    let askew = mean([[0.2718, 0.3141, 0.0], [std::f64::consts::FRAC_1_PI, 0.2236, 0.0]].map(Point));
    x + 1e-10 * (askew - x)
}
