//! Moves the vertices of a mesh and keeps its domain: random perturbation, and grading toward a corner.

use super::geometry::{CellMap, facet_normal};
use super::quality::{corner_jacobians, regularity};
use super::{Mesh, Point, Shape};
use crate::error::{Result, refuse};
use fastrand::Rng;
use rayon::prelude::*;

/// A perturbed cell keeps at least this share of det J everywhere.
const KEPT_SHARE: f64 = 0.25;
/// How often a move is halved before the vertex is left where it was.
const HALVINGS: usize = 8;
/// The largest h_T/ρ_T that grading may produce.
const THINNEST: f64 = 1e12;
/// A point this near to a plane lies on it, as a fraction of the domain's extent.
const ON_PLANE: f64 = 1e-10;

impl Mesh {
    /// Whether each vertex lies on the boundary.
    pub fn boundary_vertex_flags(&self) -> Vec<bool> {
        let mut flags = vec![false; self.points().len()];
        self.boundary()
            .flat_map(|(_, side)| self.facet_vertices(side))
            .for_each(|v| flags[v as usize] = true);
        flags
    }

    /// Moves each inner vertex to a random point within `fraction` of its shortest edge. Moves that would
    /// flatten a cell are shortened.
    pub fn perturbed(mut self, fraction: f64, seed: u64) -> Result<Mesh> {
        if !(0.0..=0.5).contains(&fraction) {
            refuse!("the fraction to perturb by must lie between 0 and 0.5, not {fraction:?}");
        }
        let mut random = Rng::with_seed(seed);
        let reaches = self.shortest_edges().into_iter().zip(self.boundary_vertex_flags());
        let mut moves: Vec<Point> = reaches
            .map(|(edge, fixed)| {
                (if fixed { 0.0 } else { fraction * edge }) * in_ball(&mut random, self.dimension())
            })
            .collect();
        // Past the halvings, each round stops at least one more vertex, so the loop ends.
        for round in 0.. {
            let moved = |vertex: usize| self.points()[vertex] + moves[vertex];
            let mut culprits: Vec<u32> = (0..self.cell_count())
                .into_par_iter()
                .filter(|&cell| {
                    least_share(&self.straight_map(cell), &self.moved_map(cell, moved)) < KEPT_SHARE
                })
                .flat_map_iter(|cell| self.cell(cell).iter().copied())
                .collect();
            if culprits.is_empty() {
                break;
            }
            culprits.sort_unstable();
            culprits.dedup();
            let factor = if round < HALVINGS { 0.5 } else { 0.0 };
            culprits.into_iter().for_each(|v| moves[v as usize] = factor * moves[v as usize]);
        }
        self.points_mut().iter_mut().zip(moves).for_each(|(point, shift)| *point += shift);
        self.check_untangled("Take a smaller --perturb")?;
        Ok(self)
    }

    /// Draws the vertices toward a corner. In a box each coordinate t ∈ [0, 1] becomes t^exponent. Around a
    /// single re-entrant corner the distance from it does, in the maximum norm, which keeps cells shape regular.
    pub fn graded(mut self, exponent: f64) -> Result<Mesh> {
        if !(0.1..=10.0).contains(&exponent) {
            refuse!("the exponent of grading must lie between 0.1 and 10, not {exponent:?}");
        }
        if self.is_curved() {
            refuse!("--grade cannot follow curved cells. Grade the mesh in its generator, or drop --curved");
        }
        let bounds = Bounds::of(&self);
        let facets = self.boundary().map(|(_, side)| self.facet_points(side));
        let notch: Vec<_> = facets.filter(|facet| !bounds.has_on_a_side(facet)).collect();
        let points: Vec<Point> = if notch.is_empty() {
            self.points().iter().map(|&point| bounds.graded_along_axes(point, exponent)).collect()
        } else {
            let mut corners = self.corners().into_iter().map(|vertex| self.points()[vertex]);
            let Some(tip) = corners.find(|&corner| bounds.is_tip(corner, &notch)) else {
                refuse!("grading needs a box, or a box with one re-entrant corner such as `l-shape`");
            };
            self.points().iter().map(|&point| bounds.graded_toward(tip, point, exponent)).collect()
        };
        let is_sound = |cell| {
            let after = self.moved_map(cell, |vertex| points[vertex]);
            least_share(&self.map(cell), &after) > 0.0 && regularity(&after) < THINNEST
        };
        if !(0..self.cell_count()).into_par_iter().all(is_sound) {
            refuse!(
                "grading by {exponent} flattens or inverts a cell of this mesh: use an exponent nearer to 1"
            );
        }
        self.points_mut().copy_from_slice(&points);
        Ok(self)
    }

    fn moved_map(&self, cell: usize, position: impl Fn(usize) -> Point) -> CellMap {
        CellMap::new(self.shape(cell), self.cell(cell).iter().map(|&vertex| position(vertex as usize)))
    }

    pub(super) fn shortest_edges(&self) -> Vec<f64> {
        let mut shortest = vec![f64::INFINITY; self.points().len()];
        for cell in 0..self.cell_count() {
            let map = self.map(cell);
            for edge in map.shape.entities(1) {
                let length = map.side(edge[0], edge[1]).norm();
                for vertex in edge.iter().map(|&corner| self.cell(cell)[corner] as usize) {
                    shortest[vertex] = shortest[vertex].min(length);
                }
            }
        }
        shortest
    }
}

/// A uniformly random point of the unit ball.
fn in_ball(random: &mut Rng, dimension: usize) -> Point {
    loop {
        let point = Point::from_fn(|k| if k < dimension { 2.0 * random.f64() - 1.0 } else { 0.0 });
        if point.norm() <= 1.0 {
            return point;
        }
    }
}

/// The least ratio of det J after a move to det J before it. The corners decide, except in a hexahedron,
/// where the middles of the edges, the faces and the cell are tried too.
fn least_share(before: &CellMap, after: &CellMap) -> f64 {
    let shape = before.shape;
    let dimensions = if shape == Shape::Hexahedron { 1..4 } else { 0..0 };
    let middles =
        dimensions.flat_map(|dimension| shape.entities(dimension)).map(|entity| shape.midpoint(entity));
    (corner_jacobians(before).zip(corner_jacobians(after)))
        .chain(middles.map(|middle| (before.jacobian(middle), after.jacobian(middle))))
        .map(|(old, new)| new.determinant / old.determinant)
        .fold(f64::INFINITY, f64::min)
}

/// The smallest box around a mesh with sides along the axes.
struct Bounds {
    low: Point,
    high: Point,
    dimension: usize,
}

impl Bounds {
    fn of(mesh: &Mesh) -> Self {
        let extreme = |pick: fn(f64, f64) -> f64| {
            mesh.points()
                .iter()
                .fold(mesh.points()[0], |best, point| Point::from_fn(|k| pick(best[k], point[k])))
        };
        Self { low: extreme(f64::min), high: extreme(f64::max), dimension: mesh.dimension() }
    }

    fn has_on_a_side(&self, points: &[Point]) -> bool {
        let near = |k: usize, side: f64| {
            points.iter().all(|x| (x[k] - side).abs() <= ON_PLANE * (self.high[k] - self.low[k]))
        };
        (0..self.dimension).any(|k| near(k, self.low[k]) || near(k, self.high[k]))
    }

    /// Whether a point lies inside the box and in the plane of every facet, so that moves toward it keep them.
    fn is_tip(&self, point: Point, facets: &[Vec<Point>]) -> bool {
        let tolerance = ON_PLANE * (self.high - self.low).norm();
        let distance = |facet: &Vec<Point>| facet_normal(facet).unit().dot(point - facet[0]).abs();
        !self.has_on_a_side(&[point]) && facets.iter().all(|facet| distance(facet) <= tolerance)
    }

    fn graded_along_axes(&self, point: Point, exponent: f64) -> Point {
        Point::from_fn(|k| {
            let (low, length) = (self.low[k], self.high[k] - self.low[k]);
            let t = (point[k] - low) / length;
            if ON_PLANE < t && t < 1.0 - ON_PLANE { low + length * t.powf(exponent) } else { point[k] }
        })
    }

    fn graded_toward(&self, tip: Point, point: Point, exponent: f64) -> Point {
        let ray = point - tip;
        let share = |k: usize| (ray[k] / (self.low[k] - tip[k])).max(ray[k] / (self.high[k] - tip[k]));
        let t = (0..self.dimension).map(share).fold(0.0, f64::max);
        if 0.0 < t && t < 1.0 - ON_PLANE { tip + t.powf(exponent - 1.0) * ray } else { point }
    }
}
