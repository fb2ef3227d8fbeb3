//! Finds where the boundary touches itself: hanging nodes, coincident vertices, faces that do not match.
//!
//! Within the mesh, a vertex is at least the thickness of its cells away from any facet that it does not
//! belong to. What comes much nearer than that does so across a gap in the mesh.

use super::{Bounds, Survey, corners};
use crate::Result;
use crate::error::refuse;
use crate::mesh::Point;
use crate::mesh::geometry::mean;
use crate::mesh::topology::Side;
use rayon::prelude::*;
use std::cell::LazyCell;

/// Things touch when they are nearer than this fraction of the thickness of their cells.
const TOUCH: f64 = 1e-3;
/// The same where the rounding of the coordinates explains the distance.
const TOUCH_IF_ROUNDED: f64 = 0.1;
/// The same for a vertex that is joined to both ends of an edge: a hanging node moved onto a curve.
const TOUCH_IF_JOINED: f64 = 0.25;
/// The most facets that may touch a vertex from outside. The work grows with its square.
const MAX_TOUCHING: usize = 1000;

const CURE: &str = "Make the mesh conforming: neighbours must share whole edges and faces.";

impl Survey<'_> {
    /// Refuses hanging nodes, and pairs each vertex that coincides with others with the lowest of them.
    pub(super) fn check_vertices(&self) -> Result<Vec<[u32; 2]>> {
        let mesh = self.mesh;
        let mut thickness = vec![f64::INFINITY; mesh.points().len()];
        for (cell, form) in self.forms.iter().enumerate() {
            for &vertex in mesh.cell(cell) {
                thickness[vertex as usize] = thickness[vertex as usize].min(form.thickness);
            }
        }
        let mut vertices: Vec<u32> =
            self.boundary.iter().flat_map(|&side| mesh.facet_vertices(side)).collect();
        vertices.par_sort_unstable();
        vertices.dedup();
        let mut twins = Vec::new();
        // Batches end the search soon after a fault, and report the same one on every run.
        for batch in vertices.chunks(1024) {
            let found: Vec<_> =
                batch.par_iter().map(|&vertex| self.twin(vertex, thickness[vertex as usize])).collect();
            for (&vertex, twin) in batch.iter().zip(found) {
                twins.extend(twin?.map(|twin| [vertex, twin]));
            }
        }
        Ok(twins)
    }

    fn twin(&self, vertex: u32, thickness: f64) -> Result<Option<u32>> {
        let mesh = self.mesh;
        let point = mesh.points()[vertex as usize];
        let distance_to = |other: u32| (mesh.points()[other as usize] - point).norm();
        let near = |own: bool| {
            self.near(point, TOUCH_IF_JOINED * thickness).filter(move |&side| self.holds(side, vertex) == own)
        };
        let own = LazyCell::new(|| near(true).collect::<Vec<_>>());
        let (mut twin, mut touched) = (None::<u32>, 0);
        for side in near(false) {
            let thickness = thickness.min(self.forms[side.cell].thickness);
            let (distance, tolerance) = (self.distance(point, side), self.tolerance(point, side, thickness));
            let hangs = if distance <= tolerance {
                let corner = mesh.facet_vertices(side).find(|&corner| distance_to(corner) <= 3.0 * tolerance);
                twin = twin.into_iter().chain(corner).min();
                touched += 1;
                corner.is_none()
            } else {
                distance <= TOUCH_IF_JOINED * thickness && self.bridges(point, &own, side, thickness)
            };
            if hangs {
                let (node, cell) = (self.labels.node(vertex), self.labels.cell(side.cell));
                refuse!(
                    "{node} is a hanging node: it lies on a side of {cell} but is no corner of it. {CURE}"
                );
            }
            if touched > MAX_TOUCHING {
                refuse!(
                    "more facets of other nodes than the limit of {MAX_TOUCHING} touch {}",
                    self.labels.node(vertex)
                );
            }
        }
        Ok(twin)
    }

    /// Whether the facets around a point run from end to end of an edge that passes close to it.
    fn bridges(&self, point: Point, own: &[Side], side: Side, thickness: f64) -> bool {
        let ends: Vec<u32> = self.mesh.facet_vertices(side).collect();
        let at = |vertex: u32| self.mesh.points()[vertex as usize] - point;
        let joined = |ends: &[u32]| own.iter().any(|&own| ends.iter().all(|&end| self.holds(own, end)));
        around(&ends).any(|(a, b)| {
            segment_distance(at(a), at(b)) <= TOUCH_IF_JOINED * thickness
                && joined(&[a])
                && joined(&[b])
                && !joined(&[a, b])
        })
    }

    /// Refuses faces that lie on each other without a hanging node, as when the diagonals of a square cross.
    pub(super) fn check_faces(&self, at_slit: &(impl Fn(usize) -> bool + Sync)) -> Result<()> {
        let mismatch = self.boundary.par_iter().filter(|side| !at_slit(side.cell)).find_map_first(|&side| {
            let (centre, thickness) = (mean(corners(self.mesh, side)), self.forms[side.cell].thickness);
            let touches = |other: &Side| {
                let thickness = thickness.min(self.forms[other.cell].thickness);
                other.cell != side.cell
                    && !at_slit(other.cell)
                    && self.distance(centre, *other) <= self.tolerance(centre, *other, thickness)
            };
            self.near(centre, TOUCH_IF_ROUNDED * thickness).find(touches).map(|other| (side.cell, other.cell))
        });
        if let Some((a, b)) = mismatch {
            refuse!(
                "{} and {} touch in faces that do not match. {CURE}",
                self.labels.cell(a),
                self.labels.cell(b)
            );
        }
        Ok(())
    }

    fn near(&self, point: Point, radius: f64) -> impl Iterator<Item = Side> {
        let ball = Bounds::ball(point, radius);
        self.tree.search(move |bounds| bounds.meets(&ball)).map(|item| self.boundary[item])
    }

    fn holds(&self, side: Side, vertex: u32) -> bool {
        self.mesh.facet_vertices(side).any(|corner| corner == vertex)
    }

    fn tolerance(&self, point: Point, side: Side, thickness: f64) -> f64 {
        let of_facet = corners(self.mesh, side).map(|corner| self.rounding.at(corner)).fold(0.0, f64::max);
        (self.rounding.at(point) + of_facet).clamp(TOUCH * thickness, TOUCH_IF_ROUNDED * thickness)
    }

    fn distance(&self, point: Point, side: Side) -> f64 {
        let mut offsets = [Point::ZERO; 4];
        let filled =
            offsets.iter_mut().zip(corners(self.mesh, side)).map(|(slot, x)| *slot = x - point).count();
        match offsets[..filled] {
            [a] => a.norm(),
            [a, b] => segment_distance(a, b),
            [a, b, c] => triangle_distance([a, b, c]),
            _ => {
                let centre = mean(offsets);
                around(&offsets).map(|(a, b)| triangle_distance([a, b, centre])).fold(f64::INFINITY, f64::min)
            }
        }
    }
}

/// Each item with the next, and the last with the first.
pub(super) fn around<T: Copy>(items: &[T]) -> impl Iterator<Item = (T, T)> {
    items.iter().copied().zip(items.iter().copied().cycle().skip(1))
}

/// From the origin.
fn segment_distance(a: Point, b: Point) -> f64 {
    let edge = b - a;
    (a + (-a.dot(edge) / edge.dot(edge)).clamp(0.0, 1.0) * edge).norm()
}

/// From the origin.
fn triangle_distance(corners: [Point; 3]) -> f64 {
    let [a, b, c] = corners;
    let normal = (b - a).cross(c - a);
    if around(&corners).all(|(p, q)| p.cross(q).dot(normal) > 0.0) {
        return a.dot(normal).abs() / normal.norm();
    }
    around(&corners).map(|(p, q)| segment_distance(p, q)).fold(f64::INFINITY, f64::min)
}
