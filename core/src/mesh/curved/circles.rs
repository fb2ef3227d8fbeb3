//! Fits the cells along the boundary of a disk or an annulus to its circles.
//!
//! An arc leaves its chord by t(1 − t) g(t), with a smooth g. The cell is displaced by the edge's bubble times g.
//! The m-th derivatives of that are O(hᵐ), which is what the optimal orders of convergence need (Lenoir).

use super::MAX_GEOMETRY_DEGREE;
use super::layout::{along, bubble};
use crate::mesh::{Domain, Mesh, Point};

impl Mesh {
    /// Puts the boundary vertices on the circles, and bends the cells there. Inner edges are straight afterwards.
    pub fn fitted(mut self, domain: Domain, degree: usize) -> Mesh {
        let on_boundary = self.boundary_vertex_flags();
        for (point, _) in self.points_mut().iter_mut().zip(on_boundary).filter(|(_, flag)| *flag) {
            if let Some(radius) = domain.nearest_radius(*point) {
                *point = radius * point.unit();
            }
        }
        let edges = self.facets();
        let bends = self.interpolated_bends(degree.clamp(2, MAX_GEOMETRY_DEGREE), |cell, nodes| {
            let (shape, map) = (self.shape(cell), self.straight_map(cell));
            let is_arc = |&local: &usize| edges.is_unshared(edges.of(cell, local));
            let arcs: Vec<_> = (0..shape.facets().len()).filter(is_arc).map(|k| shape.facets()[k]).collect();
            let blended = |ends: &[usize], node: Point| {
                let t = along(shape, ends, node);
                if t * (1.0 - t) < 1e-9 {
                    return Point::ZERO;
                }
                let gap = arc_less_chord(map.corners()[ends[0]], map.corners()[ends[1]], t);
                bubble(shape, ends, node) / (t * (1.0 - t)) * gap
            };
            let displacement = |&node: &Point| arcs.iter().map(|ends| blended(ends, node)).sum();
            (!arcs.is_empty()).then(|| nodes.iter().map(displacement).collect())
        });
        self.set_bends(bends);
        self
    }
}

/// For two points of a circle around the origin, with the arc passed at constant speed.
fn arc_less_chord(from: Point, to: Point, t: f64) -> Point {
    let angle = from.cross(to).norm().atan2(from.dot(to));
    let excess = |share: f64| (share * angle).sin() / angle.sin() - share;
    excess(1.0 - t) * from + excess(t) * to
}
