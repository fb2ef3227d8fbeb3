//! Pieces drawn in a plane: those of cells as polygons, and those of edges as bands.

use super::pieces::{MOST_PIECES, Piece, SubCells, affordable, on_edge};
use crate::Result;
use crate::element::Rule;
use crate::mesh::geometry::{facet_normal, mean};
use crate::mesh::{Mesh, Point, Shape};
use crate::report::{Field, Polygon};
use crate::space::Function;

/// The most segments that draw a curved edge.
const CURVE_STEPS: usize = 16;
/// Few cells get several arrows each, up to so many in all.
const MOST_ARROWS: usize = 256;
/// An edge is drawn as a band that reaches this share of the way to the centres of its cells.
const BAND: f64 = 0.35;
/// With more cells than this in a plane, bands would be too thin to see, and fill the cells.
const MOST_BANDED: usize = 600;
/// A field on the boundary alone is drawn outside it, as thick as this share of the root of the area.
const RIM: f64 = 0.06;

pub(super) fn flat(Point([x, y, _]): Point) -> [f64; 2] {
    [x, y]
}

/// An edge: one segment, or a chain of them along a curved cell.
pub(super) fn segments(mesh: &Mesh, facet: usize) -> Vec<[[f64; 2]; 2]> {
    let side = mesh.facets().sides(facet).0;
    let (map, ends) = (mesh.map(side.cell), mesh.facet_points(side));
    if map.degree() == 1 {
        return vec![[flat(ends[0]), flat(ends[1])]];
    }
    let corners = map.shape.facets()[side.local];
    // On a fine mesh the cells are too small to show their bends.
    let steps = (MOST_PIECES / mesh.cell_count()).clamp(1, CURVE_STEPS);
    on_edge(mesh, side.cell, [corners[0], corners[1]], steps).iter().map(|ends| ends.map(flat)).collect()
}

/// The edges and the outline.
pub(super) fn bare(mesh: &Mesh) -> Field {
    let mesh_lines = (0..mesh.facets().count()).flat_map(|facet| segments(mesh, facet)).collect();
    let outline = mesh.boundary().flat_map(|(facet, _)| segments(mesh, facet)).collect();
    Field { mesh_lines, outline, ..Field::default() }
}

pub(super) fn cells(colour: &Function, arrows: Option<&Function>) -> Result<Field> {
    let (mesh, parts) = (colour.mesh(), SubCells::showing(&[colour], 3)?);
    let mut field = bare(mesh);
    for cell in parts.sample(colour) {
        let own = parts.of(mesh.shape(cell.site));
        field.polygons.extend(cell.split(own).map(|piece| polygon(&piece)));
    }
    if let Some(arrows) = arrows {
        let parts = SubCells::new(mesh, affordable(MOST_ARROWS, mesh.cell_count(), 2))?;
        let centres = |shape: Shape| {
            let parts = parts.of(shape);
            Rule::at((0..parts.cell_count()).map(|part| parts.map(part).point(shape.centre())))
        };
        arrows.sample(centres, |_, points, vectors| {
            field.arrows.extend(points.iter().copied().map(flat).zip(vectors.as_chunks().0.iter().copied()));
        });
    }
    Ok(field)
}

pub(super) fn facets(mesh: &Mesh, pieces: &[Piece]) -> Field {
    let mut field = bare(mesh);
    let centre = |cell: usize| Some(mesh.map(cell).point(mesh.shape(cell).centre()));
    let is_rim = pieces.iter().all(|piece| mesh.facets().is_unshared(piece.site));
    let thickness = RIM * mesh.measure().sqrt();
    for piece in pieces {
        if is_rim {
            field.polygons.push(rim(mesh, piece, thickness));
        } else {
            field.polygons.extend(bands(mesh, piece, centre));
        }
        if let [x, y, other_x, other_y] = piece.values[..] {
            let middle = flat(mean(piece.points.iter().copied()));
            field.arrows.push((middle, [(x + other_x) / 2.0, (y + other_y) / 2.0]));
        }
    }
    field
}

pub(super) fn polygon(piece: &Piece) -> Polygon {
    Polygon { corners: piece.points.iter().copied().map(flat).collect(), values: piece.shades() }
}

/// A segment of a facet, widened towards the `centre` of each of the facet's cells.
/// So bands neither overlap nor leave the domain.
pub(super) fn bands(mesh: &Mesh, segment: &Piece, centre: impl Fn(usize) -> Option<Point>) -> Vec<Polygon> {
    let in_plane = (mesh.cell_count() as f64).powf(2.0 / mesh.dimension() as f64);
    let share = if in_plane > MOST_BANDED as f64 { 1.0 } else { BAND };
    let (near, far) = mesh.facets().sides(segment.site);
    let centres = [Some(near), far].into_iter().filter_map(|side| centre(side?.cell));
    centres.map(|centre| widened(segment, |end| share * (centre - end))).collect()
}

/// A segment of a boundary edge, widened outwards.
fn rim(mesh: &Mesh, segment: &Piece, thickness: f64) -> Polygon {
    let side = mesh.facets().sides(segment.site).0;
    let map = mesh.map(side.cell);
    let outwards = map.area_normal(side.local, map.shape.midpoint(map.shape.facets()[side.local]));
    let normal = facet_normal(&segment.points).unit();
    widened(segment, |_| thickness.copysign(normal.dot(outwards)) * normal)
}

/// What a segment sweeps as each end moves `across`.
fn widened(segment: &Piece, across: impl Fn(Point) -> Point) -> Polygon {
    let (from, to, shades) = (segment.points[0], segment.points[1], segment.shades());
    let corners = [from, to, to + across(to), from + across(from)].map(flat).into();
    Polygon { corners, values: [0, 1, 1, 0].map(|end| shades[end]).into() }
}
