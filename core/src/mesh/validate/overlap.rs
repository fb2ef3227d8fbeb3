//! Finds cells that overlap without sharing a facet.
//!
//! A region that is covered twice is bounded by facets without a neighbour. So each such facet is moved a
//! little into its own cell, and must then meet no other.

use super::contact::around;
use super::{Bounds, Survey, corners};
use crate::Result;
use crate::error::refuse;
use crate::mesh::Point;
use crate::mesh::geometry::{facet_normal, mean};
use crate::mesh::topology::Side;
use rayon::prelude::*;
use std::array::from_fn;
use std::cell::LazyCell;

/// How far a facet moves, as a fraction of the way to the centre of its cell.
const INSET: f64 = 1e-6;
/// The same beside a slit, whose two sides may be rounded into each other.
const INSET_AT_SLIT: f64 = 0.3;
/// After this many boxes a search tests the cell's own sides too: the box of a slanted thin cell is large.
const CHEAP_TESTS: usize = 64;
/// How many cells are tried for lying in a heap.
const HEAP_SAMPLES: usize = 16;
/// How many facets in one cell make a heap. Fewer may be copies of the cell, which merging removes.
const HEAP_FACETS: usize = 64;

/// The half-space of the x with normal · (x − base) < 0.
#[derive(Debug, Clone, Copy, Default)]
struct Wall {
    base: Point,
    normal: Point,
}

impl Wall {
    /// For a point counted from `origin`, which keeps the digits of a mesh that lies far out.
    fn level(&self, origin: Point, point: Point) -> f64 {
        self.normal.dot(point - (self.base - origin))
    }

    fn excludes(&self, bounds: &Bounds) -> bool {
        let deepest = from_fn(|k| if self.normal[k] > 0.0 { bounds.low[k] } else { bounds.high[k] });
        self.level(Point::ZERO, Point(deepest)) > 0.0
    }
}

/// A polygon inside a cell, counted from `origin`.
struct Probe {
    origin: Point,
    polygon: Vec<Point>,
}

impl Probe {
    /// What lies within all the walls, by Sutherland and Hodgman's clipping.
    fn clipped(&self, walls: &[Wall]) -> Vec<Point> {
        if walls.iter().any(|wall| self.polygon.iter().all(|&x| wall.level(self.origin, x) >= 0.0)) {
            return Vec::new();
        }
        walls.iter().fold(self.polygon.clone(), |polygon, wall| {
            let mut kept = Vec::with_capacity(polygon.len() + 1);
            for (a, b) in around(&polygon) {
                let (from, to) = (wall.level(self.origin, a), wall.level(self.origin, b));
                kept.extend((from < 0.0).then_some(a));
                if (from < 0.0) != (to < 0.0) {
                    kept.push(a + from / (from - to) * (b - a));
                }
            }
            kept
        })
    }
}

impl Survey<'_> {
    pub(super) fn check_overlap(&self, at_slit: &(impl Fn(usize) -> bool + Sync)) -> Result<()> {
        let inset = |cell| if at_slit(cell) { INSET_AT_SLIT } else { INSET };
        let probes: Vec<Probe> =
            self.boundary.par_iter().map(|&side| self.probe(side, inset(side.cell))).collect();
        let bounds = |probe: &Probe| Bounds::around(probe.polygon.iter().map(|&x| probe.origin + x));
        let (probes, owners): (Vec<Probe>, Vec<usize>) = (probes.into_iter().zip(&self.boundary))
            .filter(|(probe, _)| !probe.polygon.is_empty())
            .map(|(probe, side)| (probe, side.cell))
            .unzip();
        let tree = super::Tree::new(probes.iter().map(bounds).collect());
        let overlap = (0..self.mesh.cell_count()).into_par_iter().find_map_first(|cell| {
            let own = self.bounds(cell);
            let walls = LazyCell::new(|| self.walls(cell));
            let mut tests = 0;
            let reaches = |bounds: &Bounds| {
                tests += 1;
                bounds.meets(&own)
                    && (tests <= CHEAP_TESTS || !walls.iter().any(|wall| wall.excludes(bounds)))
            };
            let enters = |&item: &usize| owners[item] != cell && !probes[item].clipped(&walls).is_empty();
            tree.search(reaches).find(enters).map(|item| (cell, owners[item]))
        });
        self.refuse_overlap(overlap)
    }

    /// Tries a few cells for lying in a heap, where the search for hanging nodes would be quadratic.
    pub(super) fn check_for_heaps(&self) -> Result<()> {
        let count = self.mesh.cell_count();
        let overlap = (0..count).step_by(count.div_ceil(HEAP_SAMPLES)).find_map(|cell| {
            let (own, walls) = (self.bounds(cell), self.walls(cell));
            let near = self.tree.search(|bounds| bounds.meets(&own)).map(|item| self.boundary[item]);
            let enters = |side: &Side| {
                side.cell != cell && !self.probe(*side, INSET_AT_SLIT).clipped(&walls).is_empty()
            };
            near.filter(enters).nth(HEAP_FACETS).map(|side| (cell, side.cell))
        });
        self.refuse_overlap(overlap)
    }

    fn refuse_overlap(&self, overlap: Option<(usize, usize)>) -> Result<()> {
        if let Some((a, b)) = overlap {
            refuse!(
                "{} and {} overlap. Remove one of them, or unite the overlapping shapes before you mesh them.",
                self.labels.cell(a),
                self.labels.cell(b)
            );
        }
        Ok(())
    }

    fn bounds(&self, cell: usize) -> Bounds {
        Bounds::around(self.mesh.cell(cell).iter().map(|&vertex| self.mesh.points()[vertex as usize]))
    }

    /// The walls of the cell. A warped face gives way to the plane through its innermost corner.
    fn walls(&self, cell: usize) -> Vec<Wall> {
        let (shape, map) = (self.mesh.shape(cell), self.mesh.map(cell));
        let wall = |(local, facet): (usize, &&[usize])| {
            let points: [Point; 4] = from_fn(|k| map.corners()[facet[k % facet.len()]]);
            let sign = if self.forms[cell].faces_outward(shape, local) { 1.0 } else { -1.0 };
            let normal = sign * facet_normal(&points[..facet.len()]);
            let inner = |a: Point, b: Point| if normal.dot(b - a) < 0.0 { b } else { a };
            Wall { base: points.into_iter().fold(points[0], inner), normal }
        };
        shape.facets().iter().enumerate().map(wall).collect()
    }

    fn probe(&self, side: Side, inset: f64) -> Probe {
        let (map, walls) = (self.mesh.map(side.cell), self.walls(side.cell));
        let origin = map.corners()[0];
        let centre = mean(map.corners().iter().map(|&x| x - origin));
        let level = |x| walls[side.local].level(origin, x);
        let moved = |corner: Point| {
            let corner = corner - origin;
            let to_wall = level(corner) / (level(corner) - level(centre));
            corner + (to_wall + inset).clamp(inset, 1.0) * (centre - corner)
        };
        let whole = Probe { origin, polygon: corners(self.mesh, side).map(moved).collect() };
        // Clipping may leave points on a wall, where they would touch the neighbour.
        let inside = |x: Point| x + INSET * (centre - x);
        let polygon = if walls.iter().all(|wall| wall.level(origin, centre) < 0.0) {
            whole.clipped(&walls).into_iter().map(inside).collect()
        } else {
            Vec::new()
        };
        Probe { origin, polygon }
    }
}
