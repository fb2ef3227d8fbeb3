//! Finds the curved cells whose det J changes sign or nearly vanishes.

use super::nodes;
use crate::Result;
use crate::error::refuse;
use crate::mesh::geometry::{CellMap, axis};
use crate::mesh::topology::Side;
use crate::mesh::{Mesh, Point};
use rayon::prelude::*;

/// A sound cell keeps this share of the straight cell's det J everywhere, or of its own at the centre.
const LEAST_SHARE: f64 = 1e-3;
/// Below this share of the curved cell's det J, a corner of the straight one is flat.
const FLAT_SHARE: f64 = 1e-10;
/// Where all samples keep this share, no zero hides between them.
const SAFE_SHARE: f64 = 0.5;
/// The steps of the search that starts from the worst sample.
const SEARCH_STEPS: usize = 40;

impl Mesh {
    pub(in crate::mesh) fn tangled_cell(&self) -> Option<usize> {
        let is_tangled = |&cell: &usize| self.bend(cell).is_some() && !self.is_sound(cell);
        self.is_curved().then(|| {
            // Numbered here, so that no thread waits for another to do it.
            self.facets();
            (0..self.cell_count()).into_par_iter().find_first(is_tangled)
        })?
    }

    fn is_sound(&self, cell: usize) -> bool {
        let map = self.map(cell);
        let (straight, at_centre) = (map.straight(), map.jacobian(map.shape.centre()).determinant);
        if map.is_near_straight() {
            return keeps_share(&map, |x| straight.jacobian(x).determinant);
        }
        keeps_share(&map, |_| at_centre) && self.faces_its_neighbours(cell)
    }

    /// Whether each neighbour lies on the other side of the shared facet.
    fn faces_its_neighbours(&self, cell: usize) -> bool {
        let normal = |side: Side| {
            let shape = self.shape(side.cell);
            self.map(side.cell).area_normal(side.local, shape.midpoint(shape.facets()[side.local]))
        };
        (0..self.shape(cell).facets().len()).all(|local| {
            let (first, second) = self.facets().sides(self.facets().of(cell, local));
            second.is_none_or(|second| normal(first).dot(normal(second)) < 0.0)
        })
    }

    /// For meshes that were generated or changed here.
    pub fn check_untangled(&self, cure: &str) -> Result<()> {
        let Some(cell) = self.tangled_cell() else { return Ok(()) };
        let centre = self.map(cell).point(self.shape(cell).centre());
        let name = self.cell_number(cell).map_or("the cell".into(), |number| format!("cell {number}"));
        refuse!(
            "{name} near {:.4?} gets tangled: det J of its curved map changes sign or nearly vanishes. {cure}",
            &centre[..self.dimension()]
        )
    }
}

impl CellMap {
    /// Whether the straight cell with the same corners can stand for this one: it is convex, turns the same way,
    /// and is not flat beside it.
    pub(in crate::mesh) fn is_near_straight(&self) -> bool {
        if self.bend.is_none() {
            return true;
        }
        let (straight, centre) = (self.straight(), self.shape.centre());
        let own = self.jacobian(centre).determinant;
        let share = |x: Point| straight.jacobian(x).determinant / own;
        share(centre) >= LEAST_SHARE && self.shape.corners().iter().all(|&corner| share(corner) > FLAT_SHARE)
    }
}

/// Whether det J keeps the least share of `usual` everywhere.
fn keeps_share(map: &CellMap, usual: impl Fn(Point) -> f64) -> bool {
    let shape = map.shape;
    let share = |x: Point| (map.jacobian(x).determinant / usual(x), x);
    let lower = |a: (f64, Point), b: (f64, Point)| if b.0 < a.0 || b.0.is_nan() { b } else { a };
    let density = 2 * map.degree() + 2;
    let mut worst =
        nodes::well_placed(shape, density).into_iter().map(share).fold(share(shape.centre()), lower);
    if worst.0 >= SAFE_SHARE {
        return true;
    }
    let is_inside = |x: &Point| (0..shape.corners().len()).all(|c| shape.corner_weight(c, *x) > -1e-12);
    let edges = shape.entities(1).iter().map(|ends| shape.corners()[ends[1]] - shape.corners()[ends[0]]);
    let directions: Vec<Point> =
        if shape.is_simplex() { edges.collect() } else { (0..shape.dimension()).map(axis).collect() };
    let mut step = 0.5 / density as f64;
    for _ in 0..SEARCH_STEPS {
        let (before, at) = worst;
        let around = directions.iter().flat_map(|&direction| [at + step * direction, at - step * direction]);
        worst = around.filter(is_inside).map(share).fold(worst, lower);
        if worst.0 == before {
            step *= 0.5;
        }
    }
    worst.0 >= LEAST_SHARE
}
