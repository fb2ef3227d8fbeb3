//! The surface of a solid as an eye sees it: near faces hide far ones, and a light shows their slant.

use plotters::style::text_anchor::HPos;

use super::canvas::{Canvas, GREY, INK, Pen, SMALL};
use super::field::{View, mesh_pen};
use super::geometry::{Point, Rect, Segment, distance, is_drawable, step};
use crate::error::Result;
use crate::mesh::geometry::facet_normal;
use crate::raster::{Raster, Scene};
use crate::report::picture::encode_png;

/// To the right, upwards, and towards the eye.
type Seen = crate::mesh::Point;

/// Where the light comes from.
const LIGHT: Seen = Seen::new(-0.3, 0.6, 0.74);
/// The share of black on a face that the light misses.
const DARKEST: f64 = 0.24;
/// Dots of the image to a pixel.
const RESOLUTION: f64 = 3.0;
/// A line this many dots behind the surface still lies on it.
const SKIN: f64 = 3.0;

#[derive(Clone, Debug, Default)]
pub(crate) struct Solid {
    /// Triangles and quadrilaterals, with a value at each corner or with none.
    pub(crate) faces: Vec<(Vec<Seen>, Vec<f64>)>,
    pub(crate) mesh_lines: Vec<[Seen; 2]>,
    pub(crate) outline: Vec<[Seen; 2]>,
    /// The directions of x, y and z.
    pub(crate) axes: [Seen; 3],
}

impl Solid {
    /// Draws the solid as large as fits between the origin and `room`. Returns the width that it takes.
    pub(super) fn draw(&self, canvas: &mut Canvas, view: View, room: Point) -> Result<f64> {
        let is_sound = |corners: &[Seen]| corners.iter().flat_map(|corner| corner.0).all(is_drawable);
        let faces = || self.faces.iter().filter(|face| is_sound(&face.0));
        let extent = Rect::of(faces().flat_map(|face| &face.0).map(|at| [at[0], at[1]])).unwrap_or_default();
        let zoom = (room[0] / extent.size()[0]).min(room[1] / extent.size()[1]);
        if !is_drawable(zoom) {
            return Ok(0.0);
        }
        let size = extent.size().map(|side| (zoom * side).ceil().max(1.0));
        let corner = Seen::new(extent.min[0], extent.max[1], 0.0);
        let dot = |at: Seen| {
            let crate::mesh::Point([x, y, depth]) = RESOLUTION * zoom * (at - corner);
            Seen::new(x, -y, depth)
        };

        let dots = size.map(|side| (side * RESOLUTION) as usize);
        let mut scene = Scene::new(Raster::new(dots, self.faces.len() as f64 > 2.0 * size[0] * size[1]));
        for (corners, values) in faces() {
            let corners: Vec<Seen> = corners.iter().map(|&corner| dot(corner)).collect();
            let levels: Vec<f64> = values.iter().map(|&value| view.level(value)).collect();
            scene.add(&corners, &levels, shadow(&corners, values.is_empty()));
        }
        let Scene { colours, depths, shadows } = scene;

        let mut own = Canvas::default();
        let place = Rect { min: [0.0; 2], max: size };
        own.image(place, &view.palette.png(&colours)?);
        own.image(place, &black_png(dots, &shadows)?);
        let visible = |lines: &[[Seen; 2]]| -> Vec<Segment> {
            let sound = lines.iter().filter(|ends| is_sound(&ends[..]));
            sound.flat_map(|ends| visible_parts(ends.map(dot), &depths, dots)).collect()
        };
        let lines = visible(&self.mesh_lines);
        if let Some(pen) = mesh_pen(&lines, size, view.range.is_some()) {
            own.strokes(lines, pen);
        }
        own.strokes(visible(&self.outline), Pen::solid(INK, 0.7));
        self.draw_axes(&mut own, [-4.0, size[1] - 2.0]);
        canvas.place(&own, [0.0, (room[1] - size[1]) / 2.0]);
        Ok(size[0])
    }

    fn draw_axes(&self, canvas: &mut Canvas, origin: Point) {
        for (name, axis) in ["x", "y", "z"].into_iter().zip(self.axes) {
            let tip = step(origin, 14.0, [axis[0], -axis[1]]);
            canvas.line(&[origin, tip], Pen::solid(GREY, 0.8));
            let label = step(tip, 5.5 / distance(origin, tip).max(1.0), step(tip, -1.0, origin));
            canvas.text(name, label, HPos::Center, SMALL - 1.5, GREY);
        }
    }
}

/// How much black lies over a face, of 255. The corners are in the image's axes, where y points down.
fn shadow(corners: &[Seen], is_bare: bool) -> u8 {
    let normal = facet_normal(corners).unit();
    let lit = normal[2].signum() * Seen::new(normal[0], -normal[1], normal[2]).dot(LIGHT);
    (255.0 * (DARKEST * (1.0 - lit.max(0.0)) + if is_bare { 0.03 } else { 0.0 })) as u8
}

fn black_png(size: [usize; 2], opacities: &[u8]) -> Result<Vec<u8>> {
    encode_png(size.map(|side| side as u32), opacities, |encoder| {
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(vec![0; 3 * 256]);
        encoder.set_trns(Vec::from_iter(0..=255));
    })
}

/// The stretches of a line, given in dots, that no face hides. They are in pixels.
fn visible_parts([from, to]: [Seen; 2], depths: &[f64], [width, height]: [usize; 2]) -> Vec<Segment> {
    let steps = ((to - from).norm() as usize / 2).clamp(1, width + height);
    let at = |k: f64| from + k / steps as f64 * (to - from);
    let is_seen = |k: usize| {
        let point = at(k as f64 + 0.5);
        // A steep face beside the line is nearer than the line, so one of the four dots around it suffices.
        [[-0.5, -0.5], [-0.5, 0.5], [0.5, -0.5], [0.5, 0.5]].into_iter().any(|[dx, dy]| {
            let (column, row) = ((point[0] + dx) as usize, (point[1] + dy) as usize);
            depths[row.min(height - 1) * width + column.min(width - 1)] <= point[2] + SKIN
        })
    };
    let seen: Vec<usize> = (0..steps).filter(|&k| is_seen(k)).collect();
    // A hidden line that ends on a visible one would leave a stub.
    let runs = seen.chunk_by(|a, b| a + 1 == *b).filter(|run| run.len() > 3 || run.len() == steps);
    let pixel = |k: usize| [0, 1].map(|axis| at(k as f64)[axis] / RESOLUTION);
    runs.map(|run| [run[0], run[run.len() - 1] + 1].map(pixel)).collect()
}
