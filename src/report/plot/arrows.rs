//! A vector field as arrows that keep clear of each other.

use std::collections::BTreeMap;

use plotters::style::WHITE;

use super::canvas::{Canvas, INK, Pen};
use super::geometry::{Point, Segment, distance, step};

/// Draws vectors at positions, both in the picture's axes, in a frame from the origin to `size`.
/// Of those in one square of a grid, only the nearest to its centre is drawn.
pub(super) fn draw(canvas: &mut Canvas, size: Point, arrows: impl Iterator<Item = (Point, Point)>) {
    let spacing = (1.1 * size[0].max(size[1]).sqrt()).min(size[0].min(size[1]) / 3.0).max(10.0);
    let squares = size.map(|side| (side / spacing).round().max(1.0));
    let mut nearest = BTreeMap::new();
    for (position, vector) in arrows {
        let place = [0, 1].map(|k| (position[k] / size[k]).clamp(0.0, 1.0 - 1e-9) * squares[k]);
        // A little off the centre, so that rounding does not decide between the points of a symmetric mesh.
        let offset = distance(place.map(f64::fract), [0.499, 0.498]);
        let best = nearest.entry(place.map(|x| x as usize)).or_insert((offset, position, vector));
        if offset < best.0 {
            *best = (offset, position, vector);
        }
    }
    let magnitude = |vector: Point| distance(vector, [0.0; 2]);
    let largest = nearest.values().map(|arrow| magnitude(arrow.2)).fold(0.0, f64::max);
    let longest = (0.9 * (size[0] * size[1] / nearest.len() as f64).sqrt()).clamp(spacing, 1.6 * spacing);
    let mut strokes: Vec<Segment> = Vec::new();
    for &(_, position, vector) in nearest.values() {
        let length = longest * (magnitude(vector) / largest);
        if length > 1.5 {
            let [x, y] = vector.map(|component| component / magnitude(vector));
            let tip = step(position, length / 2.0, [x, y]);
            let head = (0.4 * length).min(4.5);
            let barb = |side: f64| [step(step(tip, -head, [x, y]), side * head, [-y, x]), tip];
            strokes.extend([[step(tip, -length, [x, y]), tip], barb(0.42), barb(-0.42)]);
        }
    }
    // A pale rim keeps the arrows visible on dark colours.
    canvas.strokes(strokes.iter().copied(), Pen { opacity: 0.55, ..Pen::solid(WHITE, 2.0) });
    canvas.strokes(strokes, Pen::solid(INK, 0.8));
}
