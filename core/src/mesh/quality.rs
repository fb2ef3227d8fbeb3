//! What a mesh's shapes say about stability: regularity, angles, singular vertices and corners.

use super::geometry::{CellMap, Jacobian, facet_normal, mean};
use super::{Mesh, Point, Shape};
use rayon::prelude::*;
use std::collections::BTreeMap;

/// A vertex is singular up to this Θ, which allows for the rounding in mesh files.
const SINGULAR: f64 = 1e-8;
/// A vertex is nearly singular below this Θ: its edges lie within about 6° of two lines.
const NEARLY_SINGULAR: f64 = 0.1;
/// Boundary facets meet in a real bend if their normals differ by more than this many degrees.
const BEND: f64 = 29.0;

/// Measures of a mesh's shapes.
#[derive(Debug, Clone, PartialEq)]
pub struct Quality {
    /// The largest h_T/ρ_T, with ρ_T the diameter of the inscribed ball. For quadrilaterals and
    /// hexahedra ρ_T is the least among the simplices that the edges at a corner span.
    pub sigma: f64,
    /// In degrees; dihedral in 3D, and none in 1D.
    pub smallest_angle: Option<f64>,
    /// Vertices among triangles whose edges lie on two lines: Θ(z) = max |sin(θᵢ + θᵢ₊₁)| ≤ 1e-8, over
    /// neighbouring angles at z. A boundary vertex with a single triangle has Θ = 0.
    pub singular: Vec<usize>,
    /// Those with 1e-8 < Θ(z) < 0.1.
    pub nearly_singular: Vec<usize>,
}

/// The straight map's derivative at each corner: its columns are the edges there. A simplex has only one.
pub(super) fn corner_jacobians(map: &CellMap) -> impl Iterator<Item = Jacobian> + '_ {
    let count = if map.shape.is_simplex() { 1 } else { map.corners().len() };
    let straight = if map.is_near_straight() { map.straight() } else { map.clone() };
    map.shape.corners()[..count].iter().map(move |&corner| straight.jacobian(corner))
}

/// The gradients of the barycentric coordinates in each corner simplex, which are inward normals of its
/// facets. The first belongs to the facet opposite the corner; those past the dimension are zero.
fn corner_gradients(map: &CellMap) -> impl Iterator<Item = [Point; 4]> + '_ {
    corner_jacobians(map).zip(map.shape.corners()).map(|(jacobian, corner)| {
        let sign = |k: usize| if k < map.shape.dimension() { 1.0 - 2.0 * corner[k] } else { 0.0 };
        let [a, b, c] = [0, 1, 2].map(|k| sign(k) * jacobian.duals[k]);
        [-(a + (b + c)), a, b, c]
    })
}

/// h_T/ρ_T. A simplex's inradius is 1/Σ|∇λᵢ|.
pub fn regularity(map: &CellMap) -> f64 {
    let inverse_radii = corner_gradients(map).map(|gradients| gradients.into_iter().map(Point::norm).sum());
    map.diameter() * inverse_radii.fold(0.0, f64::max) / 2.0
}

/// 2 sin(θ/2) for the smallest angle θ between two facets. Unlike a cosine, it resolves tiny angles.
fn smallest_chord(map: &CellMap) -> f64 {
    let (first, last) = (usize::from(!map.shape.is_simplex()), map.shape.dimension());
    let chords = corner_gradients(map).flat_map(|gradients| {
        let normals = gradients.map(Point::unit);
        (first..=last).flat_map(move |i| (first..i).map(move |j| (normals[i] + normals[j]).norm()))
    });
    chords.fold(2.0, f64::min)
}

impl Mesh {
    pub fn quality(&self) -> Quality {
        let maps = || (0..self.cell_count()).into_par_iter().map(|cell| self.map(cell));
        let chord = || maps().map(|map| smallest_chord(&map)).reduce(|| 2.0, f64::min);
        let theta = self.distances_from_singular();
        let vertices =
            |test: fn(f64) -> bool| (0..theta.len()).filter(|&vertex| test(theta[vertex])).collect();
        Quality {
            sigma: self.sigma(),
            smallest_angle: (self.dimension() > 1).then(|| 2.0 * (chord() / 2.0).asin().to_degrees()),
            singular: vertices(|theta| theta <= SINGULAR),
            nearly_singular: vertices(|theta| SINGULAR < theta && theta < NEARLY_SINGULAR),
        }
    }

    /// [`Quality::sigma`]
    pub fn sigma(&self) -> f64 {
        (0..self.cell_count())
            .into_par_iter()
            .map(|cell| regularity(&self.map(cell)))
            .reduce(|| 0.0, f64::max)
    }

    /// Θ at each vertex: 1 at those of a quadrilateral, and empty without triangles.
    pub fn distances_from_singular(&self) -> Vec<f64> {
        if !self.shapes().contains(&Shape::Triangle) {
            return Vec::new();
        }
        let mut theta = vec![0.0f64; self.points().len()];
        let is_triangle = |cell| self.shape(cell) == Shape::Triangle;
        for cell in (0..self.cell_count()).filter(|&cell| !is_triangle(cell)) {
            self.cell(cell).iter().for_each(|&vertex| theta[vertex as usize] = 1.0);
        }
        for edge in 0..self.facets().count() {
            let (first, Some(second)) = self.facets().sides(edge) else { continue };
            if is_triangle(first.cell) && is_triangle(second.cell) {
                // The two angles beside an edge reach from one opposite vertex to the other.
                let tips =
                    [first, second].map(|side| self.points()[self.cell(side.cell)[side.local] as usize]);
                for vertex in self.facet_vertices(first).map(|vertex| vertex as usize) {
                    let [a, b] = tips.map(|tip| (tip - self.points()[vertex]).unit());
                    theta[vertex] = theta[vertex].max(a.cross(b)[2].abs());
                }
            }
        }
        theta
    }

    /// The vertices where the boundary has a corner: two directions meet there in 2D, three in 3D.
    /// The slight bends of a polygon that stands for a curve do not count.
    pub fn corners(&self) -> Vec<usize> {
        let mut directions: BTreeMap<u32, Vec<Point>> = BTreeMap::new();
        for (_, side) in self.boundary() {
            let (facet, map) = (self.facet_points(side), self.straight_map(side.cell));
            let normal = facet_normal(&facet).unit();
            let outward = normal.dot(mean(facet) - map.point(map.shape.centre())).signum() * normal;
            for vertex in self.facet_vertices(side) {
                let known = directions.entry(vertex).or_default();
                if known.iter().all(|&other| other.dot(outward) < BEND.to_radians().cos()) {
                    known.push(outward);
                }
            }
        }
        directions.retain(|_, known| known.len() >= self.dimension().max(2));
        directions.into_keys().map(|vertex| vertex as usize).collect()
    }
}
