//! A solid drawn as its cut by a plane z = constant, beside its cutaway.

use super::cutaway::Cutaway;
use super::pieces::{MOST_PIECES, Piece, halvings, on_polygon};
use super::plane::{bands, flat, polygon};
use crate::mesh::geometry::{CellMap, mean};
use crate::mesh::{Mesh, Point};
use crate::report::{Field, Solid};
use crate::space::Function;
use std::collections::BTreeMap;

/// Cut through the middle one of the cells' centres: a plane that surely passes through cells.
pub(super) fn bare(mesh: &Mesh) -> Field {
    let mut heights: Vec<f64> =
        (0..mesh.cell_count()).map(|cell| mesh.map(cell).point(mesh.shape(cell).centre())[2]).collect();
    let height = *heights.select_nth_unstable_by(mesh.cell_count() / 2, f64::total_cmp).1;
    cut_at(mesh, height, Cutaway::new(mesh, |_, _| 0.0).solid(None, |_| true)).0
}

/// Cut through the first cell whose values at the corners are of most `interest`.
pub(super) fn cells(colour: &Function, arrows: Option<&Function>, interest: impl Fn(&[f64]) -> f64) -> Field {
    let mesh = colour.mesh();
    let (mut peak, mut height, mut sizes) = (-1.0, 0.0, Vec::new());
    colour.at_corners(|_, points, values| {
        let size = interest(values);
        sizes.push(size);
        if size > peak * (1.0 + 1e-6) {
            (peak, height) = (size, mean(points.iter().copied())[2]);
        }
    });
    let solid = Cutaway::new(mesh, |_, cell| sizes[cell]).solid(Some(colour), |_| true);
    let (mut field, sections) = cut_at(mesh, height, solid);
    // A plane meets about the 2/3 power of the cells.
    let affordable = (0.5 * MOST_PIECES as f64 / (mesh.cell_count() as f64).powf(2.0 / 3.0)).sqrt() as usize;
    let steps = (affordable / 2).clamp(1, 1 << halvings(&[colour], 2));
    for (cell, Section { corners, centre }) in sections {
        field.polygons.extend(on_polygon(mesh, Some(colour), cell, &corners, steps).iter().map(polygon));
        if let Some(function) = arrows {
            let vector = function.at(cell, &[centre]);
            field.arrows.push((flat(mesh.map(cell).point(centre)), [vector[0], vector[1]]));
        }
    }
    field
}

/// Cut through the piece with the largest values. The facets on which no field `lives` stay bare.
pub(super) fn facets(mesh: &Mesh, pieces: &[Piece], lives: &[bool]) -> Field {
    let size = |piece: &Piece| sum_of_squares(&piece.values);
    let Some(peak) = pieces.iter().max_by(|a, b| size(a).total_cmp(&size(b))) else {
        return Field::default();
    };
    let height = mean(peak.points.iter().copied())[2];
    let mut sizes = vec![0.0_f64; lives.len()];
    for piece in pieces {
        sizes[piece.site] = sizes[piece.site].max(size(piece).sqrt());
    }
    let cutaway = Cutaway::new(mesh, |facet, _| sizes[facet]);
    let (mut solid, shown) = (cutaway.solid(None, |facet| !lives[facet]), cutaway.facets());
    let in_sight = pieces.iter().filter(|piece| shown.binary_search(&piece.site).is_ok());
    solid.faces.extend(in_sight.map(|piece| cutaway.face(piece)));

    let (mut field, sections) = cut_at(mesh, height, solid);
    let centre = |cell: usize| Some(mesh.map(cell).point(sections.get(&cell)?.centre));
    for piece in pieces {
        let rounding = 1e-9 * (piece.points[1] - piece.points[0]).norm();
        if piece.points.iter().all(|corner| (corner[2] - height).abs() < rounding) {
            field.polygons.push(polygon(piece));
        } else if let Some(segment) = segment(piece, height) {
            field.polygons.extend(bands(mesh, &segment, centre));
        }
    }
    field
}

pub(super) fn sum_of_squares(values: &[f64]) -> f64 {
    values.iter().map(|value| value * value).sum()
}

/// The solid beside the edges of its cut, and the section of each cell that is cut.
fn cut_at(mesh: &Mesh, height: f64, solid: Solid) -> (Field, BTreeMap<usize, Section>) {
    let (mut mesh_lines, mut sections) = (Vec::new(), BTreeMap::new());
    for cell in 0..mesh.cell_count() {
        let map = mesh.map(cell);
        let Some(section) = Section::new(&map, height) else { continue };
        let corners: Vec<[f64; 2]> = section.corners.iter().map(|&corner| flat(map.point(corner))).collect();
        mesh_lines.extend((0..corners.len()).map(|k| [corners[k], corners[(k + 1) % corners.len()]]));
        sections.insert(cell, section);
    }
    // Three decimals would say nothing about a tiny solid.
    let digits =
        if (1e-12..0.01).contains(&height.abs()) { format!("{height:.2e}") } else { format!("{height:.3}") };
    let (subtitle, solid) = (format!("cut at z = {digits}"), Some(Box::new(solid)));
    (Field { subtitle, mesh_lines, solid, ..Field::default() }, sections)
}

/// The polygon in which a cell's straight edges cross the plane, in reference points.
struct Section {
    corners: Vec<Point>,
    centre: Point,
}

impl Section {
    fn new(map: &CellMap, height: f64) -> Option<Self> {
        let on_edge = |ends: &&[usize]| {
            let [start, end] = [ends[0], ends[1]].map(|corner| map.shape.corners()[corner]);
            Some(start + crossing(map.corners()[ends[0]], map.corners()[ends[1]], height)? * (end - start))
        };
        let mut corners: Vec<Point> = map.shape.entities(1).iter().filter_map(on_edge).collect();
        let centre = mean(corners.iter().copied());
        let angle = |&point: &Point| {
            let Point([x, y, _]) = map.point(point) - map.point(centre);
            y.atan2(x)
        };
        corners.sort_by(|a, b| angle(a).total_cmp(&angle(b)));
        (corners.len() >= 3).then_some(Self { corners, centre })
    }
}

/// The segment in which a piece of a facet crosses the plane, with the piece's shades as its values.
fn segment(piece: &Piece, height: f64) -> Option<Piece> {
    let (corners, shades) = (&piece.points, piece.shades());
    let on_edge = |a: usize| {
        let b = (a + 1) % corners.len();
        let t = crossing(corners[a], corners[b], height)?;
        Some((corners[a] + t * (corners[b] - corners[a]), shades[a] + t * (shades[b] - shades[a])))
    };
    let (points, values): (Vec<_>, _) = (0..corners.len()).filter_map(on_edge).unzip();
    (points.len() == 2).then_some(Piece { site: piece.site, points, values })
}

/// The share of the way from `start` to `end` at which the plane lies, if it parts them.
fn crossing(start: Point, end: Point, height: f64) -> Option<f64> {
    let (from, to) = (start[2] - height, end[2] - height);
    ((from < 0.0) != (to < 0.0)).then(|| from / (from - to))
}
