//! Levels, marks and reference slopes inside a chart, labelled where they cover no data.

use plotters::style::text_anchor::HPos;

use super::canvas::{Canvas, GREY, INK, LEADING, NORMAL, Pen, SMALL, text_width};
use super::geometry::{Point, Rect, distance, step};
use super::legend::{Entry, Marker};
use crate::report::text::superscript;

/// The side of the squares in which a frame's use is recorded.
const SQUARE: f64 = 2.0;

/// Knows which parts of a chart's frame are in use.
pub(super) struct Annotations {
    size: Point,
    columns: usize,
    used: Vec<bool>,
}

impl Annotations {
    pub(super) fn new(size: Point) -> Self {
        let [columns, rows] = size.map(|side| (side / SQUARE) as usize + 1);
        Self { size, columns, used: vec![false; columns * rows] }
    }

    /// Keeps later labels off a line through these points, and off markers at them.
    pub(super) fn avoid(&mut self, line: &[Point]) {
        line.iter().for_each(|&point| self.occupy(Rect::around(point, [8.0; 2])));
        for pair in line.windows(2) {
            along(pair[0], pair[1]).for_each(|point| self.occupy(Rect::around(point, [0.0; 2])));
        }
    }

    /// Draws levels at their heights and marks at their points. Returns those whose label found no room.
    pub(super) fn draw(
        &mut self,
        canvas: &mut Canvas,
        levels: &[(&String, f64)],
        marks: &[(&String, Point)],
    ) -> Vec<Entry> {
        const DASHES: [&[f64]; 3] = [&[8.0, 3.0, 0.5, 3.0], &[0.5, 3.0], &[10.0, 4.0]];
        let pen = |index: usize| Pen { dashes: DASHES[index % DASHES.len()], ..Pen::solid(GREY, 1.0) };
        let ring = |shape: usize| Marker { shape, radius: 7.0, edge: INK, fill: None };
        let width = self.size[0];
        for (index, &(_, y)) in levels.iter().enumerate() {
            canvas.line(&[[0.0, y], [width, y]], pen(index));
            self.occupy(Rect { min: [0.0, y], max: [width, y] });
        }
        for (index, &(_, point)) in marks.iter().enumerate() {
            ring(index).draw(canvas, point);
            self.occupy(Rect::around(point, [14.0; 2]));
        }
        let mut unplaced = Vec::new();
        for (index, &(label, point)) in marks.iter().enumerate() {
            let reach = [text_width(label, SMALL) / 2.0 + 11.0, 18.0];
            // Around the ring, and then a little further up and down.
            let sides = [[0.0, -1.0], [0.0, 1.0], [1.0, 0.0], [-1.0, 0.0]].into_iter();
            let corners =
                [-1.0, 1.0, -1.6, 1.6].into_iter().flat_map(|y| [0.0, 0.5, -0.5, 1.0, -1.0].map(|x| [x, y]));
            let centres = sides.chain(corners).map(|side| [0, 1].map(|k| point[k] + side[k] * reach[k]));
            if !self.label(canvas, label, centres) {
                unplaced.push(Entry { label: label.clone(), pen: None, marker: Some(ring(index)) });
            }
        }
        for (index, &(label, y)) in levels.iter().enumerate() {
            let rightmost = width - text_width(label, SMALL) / 2.0 - 4.0;
            let centres =
                (0..40).flat_map(|k| [-10.0, 10.0].map(|dy| [rightmost - 10.0 * f64::from(k), y + dy]));
            if !self.label(canvas, label, centres) {
                unplaced.push(Entry { label: label.clone(), pen: Some(pen(index)), marker: None });
            }
        }
        unplaced
    }

    /// Draws a slope triangle in free space, near the curve that it fits best. `gradient` is the slope in pixels.
    pub(super) fn slope(
        &mut self,
        canvas: &mut Canvas,
        symbol: &str,
        slope: f64,
        gradient: f64,
        curves: &[Vec<Point>],
    ) {
        let label = power(symbol, slope);
        let run = (0.2 * self.size[0]).min(0.3 * self.size[1] / gradient.abs());
        let rise = gradient * run;
        // The right angle lies below the slope, and the label beside the upright leg.
        let (lower, upper) = if rise < 0.0 { ([0.0; 2], [run, rise]) } else { ([0.0; 2], [-run, -rise]) };
        let triangle = [lower, upper, [upper[0], 0.0], lower];
        let text_size = [text_width(&label, NORMAL), LEADING * NORMAL];
        let text_at = [upper[0] + upper[0].signum() * (text_size[0] / 2.0 + 4.0), upper[1] / 2.0];
        let text_box = Rect::around(text_at, text_size);
        let extent = text_box.including(lower).including(upper);

        let chords = curves.iter().filter_map(|curve| Some((*curve.first()?, *curve.last()?)));
        let misfit =
            |(a, b): &(Point, Point)| (((b[1] - a[1]) / (b[0] - a[0])).atan() - gradient.atan()).abs();
        let nearest = chords.filter(|(a, b)| a[0] != b[0]).min_by(|a, b| misfit(a).total_cmp(&misfit(b)));
        let middle =
            nearest.map_or(self.size.map(|side| side / 2.0), |(a, b)| Rect { min: a, max: b }.centre());
        let wanted = [middle[0] - upper[0] / 2.0, middle[1] - upper[1] / 2.0 + 16.0];

        let [columns, rows] = self.size.map(|side| side as usize / 6);
        let mut origins: Vec<Point> =
            (0..columns * rows).map(|k| [k % columns, k / columns].map(|index| 6.0 * index as f64)).collect();
        origins.retain(|&origin| self.holds(extent.moved(origin).grown(3.0)));
        origins.sort_by(|&a, &b| distance(a, wanted).total_cmp(&distance(b, wanted)));
        let edges = triangle.windows(2).flat_map(|pair| along(pair[0], pair[1]).step_by(3));
        let parts: Vec<_> = edges.map(|point| Rect::around(point, [10.0; 2])).chain([text_box]).collect();
        let clashes = |origin: &Point| parts.iter().filter(|part| !self.is_free(part.moved(*origin))).count();
        let free = origins.iter().find(|origin| clashes(origin) == 0);
        let Some(&origin) = free.or_else(|| origins.iter().min_by_key(|origin| clashes(origin))) else {
            return;
        };

        let corners = triangle.map(|corner| step(origin, 1.0, corner));
        canvas.line(&corners[1..], Pen::solid(GREY, 0.5));
        canvas.line(&corners[..2], Pen::solid(GREY, 1.2));
        canvas.text(&label, step(origin, 1.0, text_at), HPos::Center, NORMAL, INK);
        self.occupy(extent.moved(origin));
    }

    /// Writes the text at the first of the centres where it is free, if there is one.
    fn label(&mut self, canvas: &mut Canvas, text: &str, centres: impl IntoIterator<Item = Point>) -> bool {
        let size = [text_width(text, SMALL), SMALL + 2.0];
        let mut places = centres.into_iter().map(|centre| Rect::around(centre, size));
        let Some(place) = places.find(|&place| self.holds(place) && self.is_free(place)) else {
            return false;
        };
        canvas.text(text, place.centre(), HPos::Center, SMALL, INK);
        self.occupy(place);
        true
    }

    fn holds(&self, place: Rect) -> bool {
        (0..2).all(|k| place.min[k] >= 1.0 && place.max[k] <= self.size[k] - 1.0)
    }

    fn is_free(&self, place: Rect) -> bool {
        self.squares(place).all(|square| !self.used[square])
    }

    fn occupy(&mut self, place: Rect) {
        self.squares(place).for_each(|square| self.used[square] = true);
    }

    fn squares(&self, place: Rect) -> impl Iterator<Item = usize> + use<> {
        let index = |point: Point| [0, 1].map(|k| (point[k].min(self.size[k]) / SQUARE) as usize);
        let ([left, top], [right, bottom], columns) = (index(place.min), index(place.max), self.columns);
        (top..=bottom).flat_map(move |row| (left..=right).map(move |column| row * columns + column))
    }
}

/// Points from `a` to `b`, no more than a square apart.
fn along(a: Point, b: Point) -> impl Iterator<Item = Point> {
    let steps = (distance(a, b) / SQUARE) as usize + 1;
    (0..=steps).map(move |k| step(a, k as f64 / steps as f64, step(b, -1.0, a)))
}

/// `h²`, or `slope 2/3` where the exponent is not whole.
fn power(symbol: &str, exponent: f64) -> String {
    let is_whole = |value: f64| (value - value.round()).abs() < 1e-6;
    let slope = match (1..=6).map(f64::from).find(|below| is_whole(exponent * below)) {
        Some(1.0) if (1..=8).contains(&symbol.chars().count()) => {
            return format!("{symbol}{}", superscript(exponent.round() as i32));
        }
        Some(below) if below > 1.0 => format!("{}/{below}", (exponent * below).round()),
        _ => ((exponent * 100.0).round() / 100.0).to_string(),
    };
    format!("slope {slope}").replace('-', "−")
}
