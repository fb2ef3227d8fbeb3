//! Checks each cell alone, and against the neighbours with which it shares a facet.

use super::{Labels, Rounding};
use crate::Result;
use crate::error::refuse;
use crate::mesh::geometry::CellMap;
use crate::mesh::topology::Side;
use crate::mesh::{Mesh, Point, Shape};
use rayon::prelude::*;

/// The largest coordinate; its inverse is the smallest cell. Powers of lengths must not overflow.
pub(in crate::mesh) const MAX_LENGTH: f64 = 1e50;
/// The most cells around one vertex. The work of numbering facets grows with its square.
const MAX_VALENCE: usize = 10_000;
/// A cell is flat when its height is below this fraction of its diameter.
const FLAT: f64 = 1e-10;
/// Or when its height is within the rounding of its corners, and below this fraction of its shortest edge.
const FLAT_IF_ROUNDED: f64 = 1e-5;

#[derive(Debug, Clone, Copy)]
pub(super) struct Form {
    /// The smallest height: the length against which distances at this cell are judged.
    pub thickness: f64,
    /// Whether det J > 0.
    pub positive: bool,
}

impl Form {
    /// Whether the facet's corners, in the order of [`Shape::facets`], give it the outward normal.
    pub fn faces_outward(self, shape: Shape, local: usize) -> bool {
        self.positive
            == match shape {
                Shape::Interval => local == 1,
                Shape::Triangle | Shape::Tetrahedron => local.is_multiple_of(2),
                Shape::Quadrilateral | Shape::Hexahedron => true,
            }
    }
}

pub(in crate::mesh) fn check_valence(labels: &Labels) -> Result<()> {
    let mesh = labels.mesh;
    let mut valence = vec![0u16; mesh.points().len()];
    for &vertex in (0..mesh.cell_count()).flat_map(|cell| mesh.cell(cell)) {
        valence[vertex as usize] += 1;
        if usize::from(valence[vertex as usize]) > MAX_VALENCE {
            refuse!("{} belongs to more cells than the limit of {MAX_VALENCE}", labels.node(vertex));
        }
    }
    Ok(())
}

pub(super) fn forms(labels: &Labels, rounding: Rounding) -> Result<Vec<Form>> {
    let mesh = labels.mesh;
    let of = |cell| form(&mesh.map(cell), rounding);
    let unsound = Form { thickness: 0.0, positive: false };
    let forms: Vec<Form> =
        (0..mesh.cell_count()).into_par_iter().map(|cell| of(cell).unwrap_or(unsound)).collect();
    if let Some(cell) = forms.iter().position(|form| form.thickness == 0.0)
        && let Err(fault) = of(cell)
    {
        refuse!("{} {fault}. Repair the cell or mesh the domain again.", labels.cell(cell));
    }
    Ok(forms)
}

fn form(map: &CellMap, rounding: Rounding) -> std::result::Result<Form, &'static str> {
    let (shape, diameter) = (map.shape, map.diameter());
    let edges = shape.entities(1).iter().map(|edge| map.side(edge[0], edge[1]));
    let shortest = edges.map(|edge| edge.dot(edge)).fold(f64::INFINITY, f64::min).sqrt();
    if shortest == 0.0 {
        return Err("is flat: two of its corners coincide");
    }
    if shortest < 1.0 / MAX_LENGTH {
        return Err("is smaller than the limit of 1e-50");
    }
    let flat =
        if shape.is_simplex() { "is flat" } else { "is flat at a corner, so it is not strictly convex" };
    let mut found = Form { thickness: diameter, positive: true };
    let probed = if shape.is_simplex() { 1 } else { shape.corners().len() };
    for (corner, &point) in map.corners()[..probed].iter().enumerate() {
        let jacobian = map.jacobian(shape.corners()[corner]);
        // The gradient of a reference coordinate is as long as the inverse of a height.
        let gradients = &jacobian.duals[..shape.dimension()];
        let last = shape.is_simplex().then(|| gradients.iter().copied().sum::<Point>());
        for gradient in gradients.iter().copied().chain(last) {
            let height = 1.0 / gradient.norm();
            let normal = height * gradient;
            let unresolved = 4.0 * f64::EPSILON * normal.map(f64::abs).dot(point.map(f64::abs));
            if height.is_nan() || height <= unresolved.max(FLAT * diameter) {
                return Err(flat);
            }
            let noise = || map.corners().iter().map(|&x| rounding.along(x, normal)).fold(0.0, f64::max);
            if height < FLAT_IF_ROUNDED * shortest && height < noise() {
                return Err(flat);
            }
            found.thickness = found.thickness.min(height);
        }
        if corner > 0 && found.positive != (jacobian.determinant > 0.0) {
            return Err("is not convex, or its corners are out of order");
        }
        found.positive = jacobian.determinant > 0.0;
    }
    Ok(found)
}

pub(super) fn check_neighbours(labels: &Labels, forms: &[Form]) -> Result<()> {
    let mesh = labels.mesh;
    let facets = mesh.facets();
    let direction =
        |side: Side| forms[side.cell].faces_outward(mesh.shape(side.cell), side.local) == ascends(mesh, side);
    // A bit for each facet of each cell, so that the loop below reads little of its neighbours.
    let directions: Vec<u8> = (0..mesh.cell_count())
        .into_par_iter()
        .map(|cell| sides(mesh, cell).map(|side| u8::from(direction(side)) << side.local).sum())
        .collect();
    let bit = |side: Side| directions[side.cell] >> side.local & 1;
    let faults = |cell| {
        sides(mesh, cell).filter_map(|side| {
            let (first, second) = facets.sides(facets.of(side.cell, side.local));
            let second = second?;
            let third = (side != first && side != second).then_some(side.cell);
            (third.is_some() || bit(first) == bit(second)).then_some((first.cell, second.cell, third))
        })
    };
    let cells = || (0..mesh.cell_count()).into_par_iter();
    let Some(fault) = cells().find_map_first(|cell| faults(cell).next()) else { return Ok(()) };
    let crowded = cells().find_map_first(|cell| faults(cell).find(|fault| fault.2.is_some()));
    let (first, second, third) = crowded.unwrap_or(fault);
    let (first, second) = (labels.cell(first), labels.cell(second));
    match third {
        Some(third) => refuse!(
            "{first}, {second} and {} share one facet, so two of them overlap. Remove the extra cell.",
            labels.cell(third)
        ),
        None => refuse!(
            "{first} and {second} overlap: the mesh is folded over the facet that they share. \
             Move the vertex back or mesh the domain again."
        ),
    }
}

fn sides(mesh: &Mesh, cell: usize) -> impl Iterator<Item = Side> {
    (0..mesh.shape(cell).facets().len()).map(move |local| Side { cell, local })
}

/// Which of its two orientations a facet's corners are in: whether the lowest is followed by its
/// lower neighbour.
fn ascends(mesh: &Mesh, side: Side) -> bool {
    let (vertices, corners) = (mesh.cell(side.cell), mesh.shape(side.cell).facets()[side.local]);
    let at = |k: usize| vertices[corners[k % corners.len()]];
    if corners.len() <= 2 {
        return at(0) <= at(1);
    }
    let lowest = (0..corners.len()).min_by_key(|&k| at(k)).unwrap_or(0);
    at(lowest + 1) < at(lowest + corners.len() - 1)
}
