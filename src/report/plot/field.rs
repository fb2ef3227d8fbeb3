//! A function on a plane mesh or on a cut through a solid, or the bare mesh.

use plotters::style::{RGBColor, WHITE};

use super::arrows;
use super::canvas::{Canvas, GREY, INK, NORMAL, Pen, SMALL};
use super::chart::spread;
use super::drawing::Drawing;
use super::frame::{Frame, Ruler};
use super::geometry::{Point, Rect, Segment, distance, is_drawable};
use super::legend::{Entry, Marker, colour};
use super::palette::Palette;
use super::scale::{Scale, Side};
use super::solid::Solid;
use crate::error::Result;
use crate::raster::Raster;
use crate::report::{Cell, Digits};

#[derive(Clone, Debug, Default)]
pub(crate) struct Field {
    pub(crate) title: String,
    pub(crate) subtitle: String,
    pub(crate) polygons: Vec<Polygon>,
    /// The cells' edges, left out when too dense to see.
    pub(crate) mesh_lines: Vec<Segment>,
    pub(crate) outline: Vec<Segment>,
    /// Named parts of the boundary.
    pub(crate) highlights: Vec<(String, Vec<Segment>)>,
    /// Named sets of vertices.
    pub(crate) dots: Vec<(String, Vec<Point>)>,
    /// Positions and vectors. They are thinned out, and scaled to the largest, however small that is.
    pub(crate) arrows: Vec<(Point, Point)>,
    /// The colours span ±range; by default the largest magnitude.
    pub(crate) range: Option<f64>,
    /// The values are not negative, and the colours span zero to the range.
    pub(crate) from_zero: bool,
    /// They are the lengths of vectors: from zero too, in colours on which arrows show.
    pub(crate) is_length: bool,
    /// The solid that this is a cut through. It stands to the left, in the same colours.
    pub(crate) solid: Option<Box<Solid>>,
}

/// A convex polygon.
#[derive(Clone, Debug, Default)]
pub(crate) struct Polygon {
    pub(crate) corners: Vec<Point>,
    /// One for each corner.
    pub(crate) values: Vec<f64>,
}

/// With equal axes, a more slender domain would be a mere line. It is stretched, and a note says so.
const MAX_ASPECT: f64 = 24.0;
/// The gap between the domain and its axes.
const INSET: f64 = 5.0;
/// More of the cells' edges than this are left out.
const MAX_EDGES: usize = 60_000;

/// What a field's axes and colour bar show. Neighbours on a sheet that agree in these share them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct View {
    pub(super) domain: Rect,
    /// None for a bare mesh.
    pub(super) range: Option<f64>,
    pub(super) palette: Palette,
    pub(super) has_solid: bool,
}

/// The parts of a panel that no neighbour shows for it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Trim {
    pub(super) x_labels: bool,
    pub(super) y_labels: bool,
    pub(super) colour_bar: bool,
}

impl View {
    /// A value's place among the colours, from −1 to 1.
    pub(super) fn level(&self, value: f64) -> f64 {
        let share = value / self.range.unwrap_or(1.0);
        if self.palette == Palette::Signed { share } else { 2.0 * share - 1.0 }
    }

    /// The factors by which x and y are stretched.
    fn stretch(&self) -> Point {
        let [width, height] = self.domain.size();
        [height / width, width / height]
            .map(|ratio| if ratio > MAX_ASPECT { (ratio / 10.0).round() } else { 1.0 })
    }

    /// Width over height, as drawn.
    pub(super) fn aspect(&self) -> f64 {
        let (size, stretch) = (self.domain.size(), self.stretch());
        (size[0] * stretch[0]) / (size[1] * stretch[1])
    }
}

fn is_point(point: &Point) -> bool {
    point.iter().copied().all(is_drawable)
}

impl Field {
    pub(super) fn view(&self) -> View {
        let highlights = self.highlights.iter().flat_map(|(_, segments)| segments);
        let points = (self.polygons.iter().flat_map(|polygon| &polygon.corners))
            .chain(self.mesh_lines.iter().chain(&self.outline).chain(highlights).flatten())
            .chain(self.dots.iter().flat_map(|(_, points)| points))
            .chain(self.arrows.iter().map(|(position, _)| position));
        let mut domain =
            Rect::of(points.copied().filter(is_point)).unwrap_or(Rect { min: [0.0; 2], max: [1.0; 2] });
        // A line or a point gets some room around it.
        let longest = domain.size()[0].max(domain.size()[1]);
        for k in 0..2 {
            let magnitude = domain.centre()[k].abs();
            if domain.size()[k] <= 1e-12 * magnitude.max(longest) + 1e-290 {
                let room = (if longest > 1e-280 { longest / 20.0 } else { 0.5 }).max(1e-9 * magnitude);
                (domain.min[k], domain.max[k]) = (domain.min[k] - room, domain.max[k] + room);
            }
        }
        let usable = |range: &f64| *range > 1e-290 && is_drawable(*range);
        let range = (self.filled().next().is_some() || self.on_solid().next().is_some())
            .then(|| self.range.filter(usable).or(Some(self.largest()).filter(usable)).unwrap_or(1.0));
        let palette = match (self.is_length, self.from_zero) {
            (true, _) => Palette::Length,
            (false, true) => Palette::Height,
            (false, false) => Palette::Signed,
        };
        View { domain, range, palette, has_solid: self.solid.is_some() }
    }

    /// Draws the field as large as fits between the origin and `room`.
    pub(super) fn draw(&self, view: View, room: Point, trim: Trim) -> Result<Drawing> {
        let aspect = view.aspect();
        let size =
            [room[0].min(room[1] * aspect), room[1].min(room[0] / aspect)].map(|side| side.round().max(1.0));
        let scale = |side, k: usize| Scale::linear(side, [view.domain.min[k], view.domain.max[k]], size[k]);
        let ruler = |side, k, labelled| Ruler::new(scale(side, k)).inset(INSET).labelled(labelled);
        let frame = Frame {
            x: ruler(Side::Bottom, 0, trim.x_labels),
            y: ruler(Side::Left, 1, trim.y_labels || view.has_solid),
        };
        let pixel = |point: Point| frame.pixel(point);
        let pixels = |segments: &[Segment]| -> Vec<Segment> {
            segments.iter().filter(|ends| ends.iter().all(is_point)).map(|ends| ends.map(pixel)).collect()
        };

        let mut canvas = Canvas::default();
        let mut notes = Vec::new();
        if view.range.is_some() {
            canvas.image(
                Rect { min: [0.0; 2], max: size },
                &view.palette.png(&self.colours(size, view, pixel))?,
            );
        }
        let edges = (self.mesh_lines.len() <= MAX_EDGES).then(|| pixels(&self.mesh_lines));
        match edges.and_then(|edges| Some((mesh_pen(&edges, size, view.range.is_some())?, edges))) {
            Some((pen, edges)) => canvas.strokes(edges, pen),
            None if view.range.is_none() => notes.push("The cells are too small to draw.".to_string()),
            None => {}
        }
        canvas.strokes(pixels(&self.outline), Pen::solid(INK, 0.9));
        let mut legend = Vec::new();
        for (index, (label, segments)) in self.highlights.iter().enumerate() {
            legend.push(highlight(&mut canvas, index, label, pixels(segments)));
        }
        let stretch = view.stretch();
        let vectors = self.arrows.iter().filter(|(position, vector)| is_point(position) && is_point(vector));
        let shrink = [1.0 / stretch[1], -1.0 / stretch[0]];
        arrows::draw(
            &mut canvas,
            size,
            vectors.map(|&(at, v)| (pixel(at), [0, 1].map(|k| v[k] * shrink[k]))),
        );
        for (index, (label, points)) in self.dots.iter().enumerate() {
            let points: Vec<_> = points.iter().copied().filter(is_point).map(pixel).collect();
            // The first colour, blue, is lost on the dark end of a scale from zero.
            let colour_index = self.highlights.len() + index + usize::from(self.from_zero);
            legend.push(dots(&mut canvas, index, colour_index, label, &points));
        }

        frame.draw_axes(&mut canvas, false);
        if let Some(range) = view.range.filter(|_| trim.colour_bar) {
            colour_bar(&mut canvas, size, range, view.palette)?;
        }
        if view.range.is_some_and(|range| self.largest() > 1.01 * range) {
            notes.push(format!(
                "Off the scale: up to {}",
                Cell::Number(self.largest(), Digits::General).typeset()
            ));
        }
        for (name, factor) in ["x", "y"].into_iter().zip(stretch).filter(|&(_, factor)| factor > 1.0) {
            notes.push(format!("{name} is stretched {factor} times."));
        }
        let mut whole = size[0];
        if let Some(solid) = &self.solid {
            let cut = std::mem::take(&mut canvas);
            // The same gap for every width of the labels keeps the cuts of a sheet in line.
            let start =
                solid.draw(&mut canvas, view, [1.15 * room[1]; 2])? + (14.0 - cut.bounds.min[0]).max(48.0);
            canvas.place(&cut, [start, (1.15 * room[1] - size[1]) / 2.0]);
            whole += start;
            // Apart from the neighbour on the left, lest the solid seem to belong to that one.
            canvas.bounds.min[0] -= 12.0;
        }
        let (centre, width) = (whole / 2.0, whole.max(150.0) + 46.0);
        canvas.bounds.min[1] = canvas.bounds.min[1].min(-7.5);
        canvas.text_above(&self.subtitle, centre, width, SMALL, GREY);
        canvas.text_above(&self.title, centre, width, NORMAL, INK);
        notes.iter().for_each(|note| canvas.text_below(note, centre, width, SMALL, GREY));
        Ok(Drawing { canvas, legend, width: whole })
    }

    fn filled(&self) -> impl Iterator<Item = &Polygon> {
        self.polygons.iter().filter(|polygon| polygon.corners.iter().all(is_point))
    }

    fn on_solid(&self) -> impl Iterator<Item = &f64> {
        self.solid.iter().flat_map(|solid| &solid.faces).flat_map(|face| &face.1)
    }

    fn largest(&self) -> f64 {
        let values = self.polygons.iter().flat_map(|polygon| &polygon.values).chain(self.on_solid());
        values.map(|value| value.abs()).filter(|&size| is_drawable(size)).fold(0.0, f64::max)
    }

    fn colours(&self, size: Point, view: View, pixel: impl Fn(Point) -> Point) -> Raster {
        // About 300 dots an inch; fewer for tiny cells, whose image may be noise that does not compress.
        let tiny_cells = self.polygons.len() as f64 > 2.0 * size[0] * size[1];
        let resolution = if tiny_cells { 2.0 } else { 3.0 };
        let mut raster = Raster::new(size.map(|side| (side * resolution) as usize), tiny_cells);
        let (mut corners, mut values) = (Vec::new(), Vec::new());
        for polygon in self.filled() {
            corners.clear();
            corners.extend(polygon.corners.iter().map(|&corner| pixel(corner).map(|x| x * resolution)));
            values.clear();
            values.extend(polygon.values.iter().map(|&value| view.level(value)));
            raster.shade(&corners, &values);
        }
        raster
    }
}

/// A pen that gets finer as the lines get denser, or none where they would hide everything.
pub(super) fn mesh_pen(edges: &[Segment], size: Point, coloured: bool) -> Option<Pen> {
    // The side of the squares that so much line would make. An empty sum is −0.
    let spacing = 2.0 * size[0] * size[1] / edges.iter().map(|&[a, b]| distance(a, b)).sum::<f64>().abs();
    let (least, pen) = if coloured {
        (4.5, Pen { opacity: 0.35, ..Pen::solid(INK, (spacing / 30.0).clamp(0.25, 0.5)) })
    } else {
        (1.2, Pen::solid(RGBColor(70, 70, 70), (spacing / 16.0).clamp(0.15, 0.6)))
    };
    (spacing >= least).then_some(pen)
}

/// Draws a boundary part. Once the colours repeat, a marker on the part tells it from its twin.
fn highlight(canvas: &mut Canvas, index: usize, label: &str, segments: Vec<Segment>) -> Entry {
    let pen = Pen::solid(colour(index), 2.8);
    let repeats = (0..index).any(|earlier| colour(earlier) == pen.colour);
    let marker = repeats.then(|| Marker::hollow(index));
    let middle = segments.get(segments.len() / 2).map(|&[min, max]| Rect { min, max }.centre());
    canvas.strokes(segments, pen);
    if let (Some(marker), Some(middle)) = (marker, middle) {
        marker.draw(canvas, middle);
    }
    Entry { label: label.into(), pen: Some(pen), marker }
}

/// Draws marked vertices; very many become small dots.
fn dots(canvas: &mut Canvas, shape: usize, colour_index: usize, label: &str, points: &[Point]) -> Entry {
    let fill = colour(colour_index);
    let mut marker = Marker { shape, radius: 3.8, edge: WHITE, fill: Some(fill) };
    if points.len() <= 300 {
        points.iter().for_each(|&point| marker.draw(canvas, point));
    } else {
        marker.shape = 0;
        canvas.strokes(
            spread(points, 3.0, |point| point).into_iter().map(|point| [point; 2]),
            Pen::solid(fill, 2.6),
        );
    }
    Entry { label: label.into(), pen: None, marker: Some(marker) }
}

/// Draws the colour bar to the right of a domain, or below a flat one.
fn colour_bar(canvas: &mut Canvas, size: Point, range: f64, palette: Palette) -> Result<()> {
    const THICKNESS: f64 = 10.0;
    let horizontal = size[1] < 70.0;
    let (length, side) = if horizontal { (size[0].min(260.0), Side::Bottom) } else { (size[1], Side::Right) };
    let (extent, origin) = if horizontal {
        ([length, THICKNESS], [(size[0] - length) / 2.0, canvas.bounds.max[1] + 8.0])
    } else {
        ([THICKNESS, length], [size[0] + 12.0, 0.0])
    };
    let mut bar = Canvas::default();
    let frame = Rect { min: [0.0; 2], max: extent };
    bar.image(frame, &palette.png(&Raster::colour_bar(horizontal))?);
    bar.line(&frame.outline(), Pen::solid(INK, 0.6));
    let along = Ruler::new(Scale::linear(
        side,
        [if palette == Palette::Signed { -range } else { 0.0 }, range],
        length,
    ));
    let across = |side| Ruler::hidden(Scale::linear(side, [0.0, 1.0], THICKNESS));
    let (x, y) = if horizontal { (along, across(Side::Left)) } else { (across(Side::Bottom), along) };
    Frame { x, y }.draw_axes(&mut bar, false);
    canvas.place(&bar, origin);
    Ok(())
}
