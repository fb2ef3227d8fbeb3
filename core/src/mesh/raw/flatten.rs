//! Moves a plane mesh into the plane z = 0, and a straight one onto the x-axis.

use crate::Result;
use crate::error::refuse;
use crate::mesh::Point;
use crate::mesh::geometry::{axis, combine};
use crate::mesh::validate::{Frame, Rounding};

/// How far a point may lie off the plane or line, as a fraction of the domain's width.
const FLATNESS: f64 = 1e-5;
/// The same where the rounding of the coordinates explains it.
const ROUNDED_FLATNESS: f64 = 1e-2;

/// Returns the frame that leads back to the file's coordinates. Coordinates along axes are kept.
pub(super) fn flatten(
    points: &mut [Point],
    tags: &[i64],
    dimension: usize,
    rounding: &mut Rounding,
) -> Result<Frame> {
    if dimension == 3 || points.iter().all(|point| point[dimension..].iter().all(|&x| x == 0.0)) {
        return Ok(Frame::FILE);
    }
    let origin = points[farthest(points, &Frame { origin: points[0], axes: [Point::ZERO; 3] }).0];
    let mut frame = Frame { origin, axes: [Point::ZERO; 3] };
    let mut width = 0.0;
    for k in 0..dimension {
        let (vertex, distance) = farthest(points, &frame);
        if distance > 0.0 {
            // Projecting twice keeps the axes of a thin strip orthogonal.
            frame.axes[k] = normal_part(normal_part(points[vertex] - origin, &frame), &frame).unit();
        }
        width = distance;
    }
    let noise = points.iter().map(|&point| rounding.at(point)).fold(0.0, f64::max);
    let tolerance = (8.0 * noise).clamp(FLATNESS * width, ROUNDED_FLATNESS * width);
    let (vertex, distance) = farthest(points, &frame);
    if distance > tolerance {
        let (cells, place, group) = if dimension == 1 {
            ("a curve", "straight line", "Surface")
        } else {
            ("a curved surface", "plane", "Volume")
        };
        refuse!(
            "the cells form {cells}: node {} lies {distance:.2e} off their {place}. If they bound the domain, \
             save its cells too (in Gmsh, add a Physical {group} and mesh with -{}), or give this file by --tags.",
            tags[vertex],
            dimension + 1
        );
    }
    let varies = |&k: &usize| points.iter().any(|point| (point[k] - origin[k]).abs() > tolerance);
    let varying: Vec<usize> = (0..3).filter(varies).collect();
    if varying.len() == dimension {
        for (place, &k) in varying.iter().enumerate() {
            (frame.origin[k], frame.axes[place]) = (0.0, axis(k));
        }
    } else {
        rounding.absolute = noise;
    }
    for point in points {
        *point = Point(frame.axes.map(|axis| axis.dot(*point - frame.origin) + 0.0));
    }
    Ok(frame)
}

fn normal_part(vector: Point, frame: &Frame) -> Point {
    let along = combine(&frame.axes, Point(frame.axes.map(|axis| axis.dot(vector))));
    vector - along
}

/// The point farthest from the span of the frame, and its distance.
fn farthest(points: &[Point], frame: &Frame) -> (usize, f64) {
    let distances = points.iter().map(|&point| normal_part(point - frame.origin, frame).norm());
    distances.enumerate().fold((0, 0.0), |best, next| if next.1 > best.1 { next } else { best })
}
