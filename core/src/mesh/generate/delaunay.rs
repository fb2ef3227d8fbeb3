//! Quality Delaunay triangles by Chew's refinement, with a random choice of each new vertex.
//!
//! A triangle's circumcircle holds no vertex. While its radius exceeds r, a vertex fits inside it at a
//! distance of r from all others. At the end no edge is shorter than r and no circumradius longer, so every
//! angle lies between 30° and 120° and every edge between r and 2r. The boundary is never subdivided: no
//! vertex comes near enough to one of its edges to displace it. Toward a small hole r shrinks gradually, which
//! costs a few degrees.

use super::Domain;
use crate::error::{Result, fail};
use crate::mesh::geometry::axis;
use crate::mesh::{Mesh, Point, Shape};
use fastrand::Rng;
use spade::handles::{FaceHandle, FixedFaceHandle, FixedVertexHandle, InnerTag};
use spade::{DelaunayTriangulation, InsertionError, Point2, PositionInTriangulation, Triangulation};
use std::ops::Range;

/// r, as a fraction of the domain's spacing. It makes the mean edge about as long as that spacing.
const CLEARANCE: f64 = 0.7;
/// How often the surroundings of vertices with only four edges are meshed anew.
const REPAIR_ROUNDS: usize = 12;

type Face<'a> = FaceHandle<'a, InnerTag, Point2<f64>, (), (), ()>;

/// Triangles with about `density` edges to a unit of length.
pub(super) fn triangles(domain: Domain, density: f64, seed: u64) -> Result<Mesh> {
    match Mesher::run(domain, density, seed) {
        Ok(mesher) => Ok(mesher.mesh()),
        Err(error) => fail!("the triangulation of `{domain}` failed ({error}): try another --seed"),
    }
}

struct Mesher {
    /// Covers the convex hull. The boundary's vertices come first, curve by curve.
    triangulation: DelaunayTriangulation<Point2<f64>>,
    /// The vertices of each boundary curve.
    curves: Vec<Range<usize>>,
    domain: Domain,
    density: f64,
    random: Rng,
}

type Inserted<T = ()> = std::result::Result<T, InsertionError>;

impl Mesher {
    fn run(domain: Domain, density: f64, seed: u64) -> Inserted<Self> {
        let outline = &domain.outline(density);
        let (mut vertices, mut curves) = (Vec::new(), Vec::new());
        for curve in outline {
            curves.push(vertices.len()..vertices.len() + curve.len());
            vertices.extend(curve.iter().map(|x| Point2::new(x[0], x[1])));
        }
        let triangulation = DelaunayTriangulation::bulk_load_stable(vertices)?;
        let mut mesher = Self { triangulation, curves, domain, density, random: Rng::with_seed(seed) };
        for curve in outline {
            mesher.line(curve)?;
        }
        let lining = mesher.triangulation.num_vertices();
        mesher.refine()?;
        for _ in 0..REPAIR_ROUNDS {
            if !mesher.clear_crossings(lining) {
                break;
            }
            mesher.refine()?;
        }
        Ok(mesher)
    }

    /// Puts a vertex into each right-angled corner and over each boundary edge, where there is room. Then no
    /// triangle has two boundary edges, and no vertex on a straight side has only two triangles.
    fn line(&mut self, curve: &[Point]) -> Inserted {
        let edge = |k: usize| curve[(k + 1) % curve.len()] - curve[k % curve.len()];
        let turns_left = |k: &usize| {
            let (before, after) = (edge(k + curve.len() - 1), edge(*k));
            before.cross(after)[2] > 0.99 * before.norm() * after.norm()
        };
        // The ranges, along the edge and across it, leave the clearance between neighbouring vertices.
        let corners = (0..curve.len()).filter(turns_left).map(|k| (k, [0.605..0.635, 0.605..0.635]));
        for (k, ranges) in corners.chain((0..curve.len()).map(|k| (k, [0.42..0.58, 0.62..0.85]))) {
            let [along, across] = ranges.map(|range| self.uniform(range));
            let Point([x, y, _]) = curve[k] + (along * edge(k) + across * axis(2).cross(edge(k)));
            let (point, room) = (Point2::new(x, y), CLEARANCE * edge(k).norm());
            let nearest = self.triangulation.nearest_neighbor(point);
            if let Some(nearest) = nearest.filter(|v| v.position().distance_2(point) >= room * room) {
                self.insert_inside(point, nearest.fix())?;
            }
        }
        Ok(())
    }

    /// Inserts vertices until no triangle is too large. Each keeps its distance from the others, so the loop ends.
    fn refine(&mut self) -> Inserted {
        let mut pending = Vec::new();
        for start in self.triangulation.fixed_inner_faces() {
            // Depth first, which stays in the cache. An insertion changes only the faces around its vertex.
            pending.push(start);
            while let Some(face) = pending.pop() {
                if let Some(vertex) = self.improve(face)? {
                    let around = self.triangulation.vertex(vertex).out_edges();
                    pending.extend(around.filter_map(|edge| edge.face().fix().as_inner()));
                }
            }
        }
        Ok(())
    }

    fn improve(&mut self, face: FixedFaceHandle<InnerTag>) -> Inserted<Option<FixedVertexHandle>> {
        let face = self.triangulation.face(face);
        let (centre, radius_squared) = face.circumcircle();
        let excess =
            radius_squared.sqrt() - CLEARANCE * self.domain.spacing(self.density, centre.x, centre.y);
        if excess <= 0.0 || !self.is_inside(face) {
            return Ok(None);
        }
        let hint = face.vertices()[0].fix();
        let [x, y] = [centre.x, centre.y].map(|c| c + excess / 2.0 * self.uniform(-1.0..1.0));
        match self.insert_inside(Point2::new(x, y), hint)? {
            None => self.insert_inside(centre, hint),
            vertex => Ok(vertex),
        }
    }

    /// Removes inner vertices with four edges, which may be nearly singular, and their neighbours, but none
    /// of the first `kept` vertices. Says whether any was removed.
    fn clear_crossings(&mut self, kept: usize) -> bool {
        let boundary = self.curves.iter().map(Range::len).sum();
        let mut doomed: Vec<_> = (self.triangulation.vertices().skip(boundary))
            .filter(|vertex| vertex.out_edges().count() <= 4)
            .flat_map(|vertex| vertex.out_edges().map(|edge| edge.to().fix()).chain([vertex.fix()]))
            .filter(|vertex| vertex.index() >= kept)
            .collect();
        doomed.sort_unstable();
        doomed.dedup();
        // A removal renumbers the last vertex, so the highest goes first.
        for &vertex in doomed.iter().rev() {
            self.triangulation.remove(vertex);
        }
        !doomed.is_empty()
    }

    fn insert_inside(
        &mut self,
        point: Point2<f64>,
        hint: FixedVertexHandle,
    ) -> Inserted<Option<FixedVertexHandle>> {
        let face = match self.triangulation.locate_with_hint(point, hint) {
            PositionInTriangulation::OnFace(face) => Some(self.triangulation.face(face)),
            PositionInTriangulation::OnEdge(edge) => self.triangulation.directed_edge(edge).face().as_inner(),
            _ => None,
        };
        let Some(face) = face.filter(|&face| self.is_inside(face)) else { return Ok(None) };
        self.triangulation.insert_with_hint(point, face.vertices()[0].fix()).map(Some)
    }

    /// A triangle in a hole or notch has all its vertices on one curve, and passes them against its direction.
    fn is_inside(&self, face: Face) -> bool {
        let [a, b, c] = face.vertices().map(|vertex| vertex.index());
        let on_one_curve = self.curves.iter().any(|curve| [a, b, c].iter().all(|v| curve.contains(v)));
        !on_one_curve || u8::from(a < b) + u8::from(b < c) + u8::from(c < a) == 2
    }

    fn uniform(&mut self, range: Range<f64>) -> f64 {
        range.start + (range.end - range.start) * self.random.f64()
    }

    /// Vertices and cells are numbered in horizontal strips, so that neighbours lie close in memory.
    fn mesh(&self) -> Mesh {
        let mut vertices: Vec<_> = self.triangulation.vertices().map(|v| (v.position(), v.index())).collect();
        let strip = |point: Point2<f64>| (point.y * self.density).floor() as i64;
        vertices.sort_by(|(p, _), (q, _)| strip(*p).cmp(&strip(*q)).then(p.x.total_cmp(&q.x)));
        let mut numbers = vec![0; vertices.len()];
        vertices.iter().zip(0u32..).for_each(|(&(_, index), number)| numbers[index] = number);
        let inside = self.triangulation.inner_faces().filter(|&face| self.is_inside(face));
        let mut cells: Vec<_> = inside.map(|face| face.vertices().map(|v| numbers[v.index()])).collect();
        cells.iter_mut().for_each(|cell| cell.sort_unstable());
        cells.sort_unstable();
        let points = vertices.iter().map(|(point, _)| Point::new(point.x, point.y, 0.0)).collect();
        Mesh::from_valid_cells(points, cells.into_iter().map(|cell| (Shape::Triangle, cell)))
    }
}
