//! Curves against two axes.

use std::collections::BTreeSet;

use plotters::series::LineSeries;
use plotters::style::WHITE;
use plotters::style::text_anchor::HPos;

use super::annotation::Annotations;
use super::canvas::{Canvas, GREY, INK, NORMAL, Pen, SMALL};
use super::drawing::Drawing;
use super::frame::{AXIS_PEN, Frame, Ruler};
use super::geometry::{Point, Rect, distance, distance_to_line};
use super::legend::{Entry, Marker, colour};
use super::scale::{Scale, Side, coordinate};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Chart {
    pub(crate) title: String,
    pub(crate) x: Axis,
    pub(crate) y: Axis,
    pub(crate) series: Vec<Series>,
    /// Exponents of reference lines, drawn where both axes are logarithmic.
    pub(crate) slopes: Vec<f64>,
    /// Labelled horizontal lines, such as a lower bound.
    pub(crate) levels: Vec<(String, f64)>,
    /// Labelled points that stand out, such as the best weight.
    pub(crate) marks: Vec<(String, Point)>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Axis {
    pub(crate) label: String,
    /// The letter in a slope's label, such as the h of h².
    pub(crate) symbol: String,
    pub(crate) log: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Series {
    /// A series without a label stays out of the legend.
    pub(crate) label: String,
    /// A point that has no place on the axes breaks the line, and a note counts it.
    pub(crate) points: Vec<Point>,
    pub(crate) style: Style,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Style {
    /// A line with filled markers.
    #[default]
    Marked,
    /// A dashed line with hollow markers.
    Reduced,
    Line,
    Dots,
    /// A vertical line from zero, or from the foot of a log axis, to each point.
    Stems,
}

impl Axis {
    /// The symbol is the label's last word: the h of "mesh size h".
    pub(crate) fn linear(label: impl Into<String>) -> Self {
        let label = label.into();
        let symbol = label.split_whitespace().next_back().unwrap_or_default().into();
        Self { label, symbol, log: false }
    }

    pub(crate) fn log(label: impl Into<String>) -> Self {
        Self { log: true, ..Self::linear(label) }
    }

    /// A scale that holds the coordinates with a margin. A log scale spans `decades` at least.
    fn scale(&self, side: Side, length: f64, coordinates: &[f64], decades: f64) -> Scale {
        let low = coordinates.iter().copied().reduce(f64::min).unwrap_or(0.0);
        let high = coordinates.iter().copied().reduce(f64::max).unwrap_or(1.0);
        let (middle, mut span) = ((low + high) / 2.0, high - low);
        if self.log {
            span = if span < 1e-6 { 0.6 } else { span.max(decades) };
        } else if span <= 1e-9 * middle.abs() + 1e-290 {
            // Differences at rounding level must not fill the frame.
            span = if middle.abs() < 1e-290 { 2.0 } else { middle.abs() };
        }
        let half = span * (0.5 + 16.0 / length);
        let counts = !self.log && span >= 2.0 && coordinates.iter().all(|value| value.fract() == 0.0);
        Scale { side, log: self.log, ends: [middle - half, middle + half], length, counts }
    }
}

/// More points than this in a series get no marker each.
const MAX_MARKERS: usize = 80;

impl Chart {
    /// Draws the chart with its frame from the origin to `size`.
    pub(super) fn draw(&self, size: Point) -> Drawing {
        let [x, y] = self.scales(size);
        let frame = Frame { x: Ruler::new(x).titled(&self.x.label), y: Ruler::new(y).titled(&self.y.label) };
        let pixel = |point: Point| self.coordinates(point).map(|at| frame.pixel(at));
        let mut canvas = Canvas::default();
        frame.draw_axes(&mut canvas, true);

        let mut annotations = Annotations::new(size);
        let mut legend = Vec::new();
        let curve = |series: &Series| series.points.iter().copied().filter_map(pixel).collect();
        let curves: Vec<Vec<Point>> = self.series.iter().map(curve).collect();
        let foot = if y.log { size[1] } else { y.pixel(0.0) };
        for (index, series) in self.series.iter().enumerate() {
            let points: Vec<_> = series.points.iter().map(|&point| self.coordinates(point)).collect();
            let (pen, marker) = series.look(index, 0);
            legend.push(Entry { label: series.label.clone(), pen, marker });
            let look = series.look(index, self.covers(index, &curves));
            series.draw(look, &points, foot, &frame, &mut canvas, &mut annotations);
        }
        let levels =
            self.levels.iter().filter_map(|(label, at)| Some((label, y.pixel(coordinate(*at, y.log)?))));
        let marks = self.marks.iter().filter_map(|(label, at)| Some((label, pixel(*at)?)));
        legend.extend(annotations.draw(&mut canvas, &levels.collect::<Vec<_>>(), &marks.collect::<Vec<_>>()));
        let shown: usize = curves.iter().map(Vec::len).sum();
        if shown == 0 {
            canvas.text("no data to show", size.map(|side| side / 2.0), HPos::Center, NORMAL, GREY);
        } else if x.log && y.log {
            for &slope in self.slopes.iter().filter(|slope| slope.abs() < 100.0) {
                let gradient = -slope * (y.length / y.span()) / (x.length / x.span());
                annotations.slope(&mut canvas, &self.x.symbol, slope, gradient, &curves);
            }
        }

        canvas.line(&Rect { min: [0.0; 2], max: size }.outline(), AXIS_PEN);
        canvas.bounds.min[1] = canvas.bounds.min[1].min(-4.0);
        canvas.text_above(&self.title, size[0] / 2.0, size[0] + 20.0, NORMAL, INK);
        canvas.text_below(&self.omissions(shown), size[0] / 2.0, size[0], SMALL, GREY);
        Drawing { canvas, legend, width: size[0] }
    }

    /// How many of the next series run along most of a marked line, and would hide it.
    fn covers(&self, index: usize, curves: &[Vec<Point>]) -> usize {
        const NEXT: usize = 24;
        let is_marked = |k: usize| matches!(self.series[k].style, Style::Marked | Style::Reduced);
        let own = &curves[index];
        let samples = || own.iter().step_by(own.len() / 16 + 1);
        let hides = |&later: &usize| {
            let near = samples().filter(|&&point| distance_to_line(point, &curves[later]) < 1.5);
            2 * near.count() > samples().count()
        };
        (index + 1..curves.len())
            .take(NEXT)
            .filter(|&k| is_marked(index) && is_marked(k))
            .filter(hides)
            .count()
    }

    fn coordinates(&self, [x, y]: Point) -> Option<Point> {
        Some([coordinate(x, self.x.log)?, coordinate(y, self.y.log)?])
    }

    fn scales(&self, size: Point) -> [Scale; 2] {
        let points =
            self.series.iter().flat_map(|series| &series.points).chain(self.marks.iter().map(|m| &m.1));
        let (xs, mut ys): (Vec<_>, Vec<_>) =
            points.filter_map(|&point| self.coordinates(point)).map(|[x, y]| (x, y)).unzip();
        ys.extend(self.levels.iter().filter_map(|level| coordinate(level.1, self.y.log)));
        if !self.y.log && self.series.iter().any(|series| series.style == Style::Stems) {
            ys.push(0.0);
        }
        // Magnified, a constant that settles to its limit would look as if it decayed.
        let decades = if self.slopes.is_empty() { 0.05 } else { 0.6 };
        [self.x.scale(Side::Bottom, size[0], &xs, 0.05), self.y.scale(Side::Left, size[1], &ys, decades)]
    }

    fn omissions(&self, shown: usize) -> String {
        let reason = if self.x.log || self.y.log { "zero, negative or not finite" } else { "not finite" };
        match self.series.iter().map(|series| series.points.len()).sum::<usize>() - shown {
            0 => String::new(),
            1 => format!("1 point not shown: {reason}"),
            count => format!("{count} points not shown: {reason}"),
        }
    }
}

impl Series {
    pub(crate) fn new(label: &str, points: Vec<Point>, style: Style) -> Self {
        Self { label: label.into(), points, style }
    }

    /// The line and the markers. They grow for each series that `covers` them, and so show as a rim around it.
    fn look(&self, index: usize, covers: usize) -> (Option<Pen>, Option<Marker>) {
        const DASHES: [&[f64]; 4] = [&[], &[7.0, 3.5], &[0.5, 3.0], &[7.0, 3.0, 0.5, 3.0]];
        let rim = 1.3 * covers.min(4) as f64;
        let solid =
            Pen { opacity: if covers > 0 { 0.5 } else { 1.0 }, ..Pen::solid(colour(index), 1.5 + 2.4 * rim) };
        let grown = |marker: Marker| {
            Some(Marker {
                radius: marker.radius + 2.0 * rim,
                fill: if covers > 0 { Some(WHITE) } else { marker.fill },
                ..marker
            })
        };
        match self.style {
            Style::Marked => (Some(solid), grown(Marker::filled(index))),
            // A wide line's round ends would close the usual gaps.
            Style::Reduced if covers > 0 => {
                (Some(Pen { dashes: &[6.0, 10.0], ..solid }), grown(Marker::hollow(index)))
            }
            Style::Reduced => (Some(Pen { dashes: &[4.0, 4.0], ..solid }), Some(Marker::hollow(index))),
            Style::Line => (Some(Pen { dashes: DASHES[index % DASHES.len()], ..solid }), None),
            Style::Dots | Style::Stems => (None, Some(Marker { radius: 2.2, ..Marker::filled(index) })),
        }
    }

    /// Draws the series at its `coordinates`, with stems from the height `foot` in pixels.
    fn draw(
        &self,
        (pen, marker): (Option<Pen>, Option<Marker>),
        coordinates: &[Option<Point>],
        foot: f64,
        frame: &Frame,
        canvas: &mut Canvas,
        annotations: &mut Annotations,
    ) {
        let pixel = |point: Point| frame.pixel(point);
        let pixels = |points: &[Point]| points.iter().copied().map(pixel).collect::<Vec<_>>();
        let colour = pen.map(|pen| pen.colour).or(marker.map(|marker| marker.edge)).unwrap_or(INK);
        let points: Vec<Point> = coordinates.iter().flatten().copied().collect();
        let mut dots = Vec::new();
        if let Some(pen) = pen {
            for run in coordinates.split(Option::is_none) {
                let line = envelope(&run.iter().flatten().copied().collect::<Vec<_>>(), pixel);
                annotations.avoid(&pixels(&line));
                if line.len() < 2 {
                    dots.extend(line);
                    continue;
                }
                let series = LineSeries::new(line.into_iter().map(<(f64, f64)>::from), pen.style());
                canvas.dashed(pen.dashes, |canvas| {
                    frame.plot(canvas, |chart| chart.draw_series(series).map(drop))
                });
            }
        }
        if self.style == Style::Stems {
            let tips = pixels(&envelope(&points, pixel));
            let stems: Vec<_> = tips.into_iter().map(|tip| [[tip[0], foot], tip]).collect();
            stems.iter().for_each(|stem| annotations.avoid(stem));
            canvas.strokes(stems, Pen::solid(colour, 0.9));
        }
        let mut marked = Vec::new();
        if points.len() <= MAX_MARKERS {
            marked = points;
        } else if pen.is_some() {
            marked = spread(&points, 24.0, pixel);
        } else if self.style == Style::Dots || points.len() <= 4 * MAX_MARKERS {
            dots = points;
        }
        let dots = spread(&dots, 1.0, pixel);
        dots.iter().chain(&marked).for_each(|&point| annotations.avoid(&[pixel(point)]));
        canvas.strokes(dots.into_iter().map(|dot| [pixel(dot); 2]), Pen::solid(colour, 2.8));
        if let Some(marker) = marker {
            marked.dedup_by(|a, b| distance(pixel(*a), pixel(*b)) < 0.1);
            frame.plot(canvas, |chart| {
                chart.draw_series(marked.iter().map(|&[x, y]| marker.element((x, y)))).map(drop)
            });
        }
    }
}

/// Of the successive points in one column of half a pixel, the first, highest, lowest and last: they look like all.
fn envelope(points: &[Point], pixel: impl Fn(Point) -> Point) -> Vec<Point> {
    let extremes = |column: &[Point]| {
        let by_height = |a: &usize, b: &usize| column[*a][1].total_cmp(&column[*b][1]);
        let all = 0..column.len();
        let kept =
            [all.clone().min(), all.clone().min_by(by_height), all.clone().max_by(by_height), all.max()];
        kept.into_iter().flatten().collect::<BTreeSet<_>>().into_iter().map(|k| column[k]).collect::<Vec<_>>()
    };
    let column = |point: &Point| (2.0 * pixel(*point)[0]).floor();
    points.chunk_by(|a, b| column(a) == column(b)).flat_map(extremes).collect()
}

/// The first point in each square of a grid.
pub(super) fn spread(points: &[Point], spacing: f64, pixel: impl Fn(Point) -> Point) -> Vec<Point> {
    let mut taken = BTreeSet::new();
    points.iter().copied().filter(|&point| taken.insert(pixel(point).map(|x| (x / spacing) as i32))).collect()
}
