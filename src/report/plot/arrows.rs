//! A vector field as arrows that keep clear of each other.

use std::collections::BTreeMap;

use plotters::style::WHITE;

use super::canvas::{Canvas, INK, Pen};
use super::geometry::{Point, Segment, distance, step};

/// Draws vectors at positions, both in the picture's axes, in a frame from the origin to `size`.
pub(super) fn draw(canvas: &mut Canvas, size: Point, arrows: impl Iterator<Item = (Point, Point)>) {
    let spacing = size[0].max(size[1]).sqrt().min(size[0].min(size[1]) / 3.0).max(10.0);
    let arrows = thinned(arrows, spacing);
    let magnitude = |vector: Point| distance(vector, [0.0; 2]);
    let largest = arrows.iter().map(|&(_, vector)| magnitude(vector)).fold(0.0, f64::max);
    let longest = (0.9 * (size[0] * size[1] / arrows.len() as f64).sqrt()).clamp(spacing, 1.6 * spacing);
    let mut strokes: Vec<Segment> = Vec::new();
    for (position, vector) in arrows {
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

/// Arrows at least `spacing` apart in x or in y. Taken row by row, those of a grid make a grid again.
fn thinned(arrows: impl Iterator<Item = (Point, Point)>, spacing: f64) -> Vec<(Point, Point)> {
    let mut arrows: Vec<_> = arrows.collect();
    arrows.sort_by_key(|&([x, y], _)| [y, x].map(|pixels| (16.0 * pixels).round() as i32));
    // A square of side `spacing` holds one at most.
    let mut kept = BTreeMap::<[i32; 2], (Point, Point)>::new();
    for (position, vector) in arrows {
        let [column, row] = position.map(|x| (x / spacing) as i32);
        let around = [0, -1].into_iter().flat_map(|dy| [0, -1, 1].map(|dx| [column + dx, row + dy]));
        let is_near = |(other, _): &(Point, Point)| (0..2).all(|k| (other[k] - position[k]).abs() < spacing);
        if !around.filter_map(|square| kept.get(&square)).any(is_near) {
            kept.insert([column, row], (position, vector));
        }
    }
    kept.into_values().collect()
}
