//! A solid mesh seen from a corner, with the cells of the nearest eighth taken away.
//!
//! Whole cells go, so what shows are the mesh's own facets, whatever the cells' shapes and the domain.

use super::pieces::{MOST_PIECES, Piece, halvings, on_edge, on_polygon};
use crate::mesh::geometry::{axis, facet_corners, mean};
use crate::mesh::topology::Side;
use crate::mesh::{Mesh, Point};
use crate::report::Solid;
use crate::space::Function;
use std::collections::BTreeMap;

/// Towards the eye, up to signs. It follows no diagonal of a cube, along which edges would fall together.
const EYE: Point = Point::new(0.52, 0.74, 0.42);
/// The signs, in the order of preference: round the top, then round the bottom.
const CORNERS: [[f64; 3]; 8] = [
    [1.0, -1.0, 1.0],
    [-1.0, -1.0, 1.0],
    [1.0, 1.0, 1.0],
    [-1.0, 1.0, 1.0],
    [1.0, -1.0, -1.0],
    [-1.0, -1.0, -1.0],
    [1.0, 1.0, -1.0],
    [-1.0, 1.0, -1.0],
];
/// A facet turned away by a cosine beyond this is left out. Up to it, a bent one may still show in part.
const AVERTED: f64 = -0.35;
/// Facets whose normals have a smaller cosine meet in an edge of the solid.
const CREASE: f64 = 0.6;

/// A facet with a remaining cell on one side only.
struct Face {
    facet: usize,
    side: Side,
    /// Outwards, of length one.
    normal: Point,
}

pub(super) struct Cutaway<'a> {
    mesh: &'a Mesh,
    eye: Point,
    faces: Vec<Face>,
}

impl<'a> Cutaway<'a> {
    /// From the first corner that shows at least half as much as the best. `size` tells how much there is
    /// to see on a facet of a cell.
    pub fn new(mesh: &'a Mesh, size: impl Fn(usize, usize) -> f64) -> Self {
        let points = mesh.points();
        let centre = |cell| mean(mesh.cell(cell).iter().map(|&vertex| points[vertex as usize]));
        let centres: Vec<Point> = (0..mesh.cell_count()).map(centre).collect();
        let mut views = Vec::from(CORNERS.map(|signs| Self::from_corner(mesh, &centres, signs)));
        let shown = |view: &Self| {
            let facing = view.faces.iter().filter(|face| face.normal.dot(view.eye) > 0.0);
            facing.map(|face| size(face.facet, face.side.cell)).fold(0.0, f64::max)
        };
        let sizes: Vec<f64> = views.iter().map(shown).collect();
        let best = sizes.iter().copied().fold(0.0, f64::max);
        views.swap_remove(sizes.iter().position(|&size| size >= 0.5 * best).unwrap_or(0))
    }

    fn from_corner(mesh: &'a Mesh, centres: &[Point], signs: [f64; 3]) -> Self {
        // The cuts pass through vertices, so that they are flat on a grid. Of two layers the farther is taken.
        let apex = Point::from_fn(|k| {
            let along = || mesh.points().iter().map(|point| signs[k] * point[k]);
            let (low, high) = (along().fold(f64::MAX, f64::min), along().fold(f64::MIN, f64::max));
            let miss = |x: &f64| (x - (0.501 * low + 0.499 * high)).abs();
            along().min_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap_or(0.0)
        });
        let mut gone: Vec<bool> =
            centres.iter().map(|at| (0..3).all(|k| signs[k] * at[k] > apex[k])).collect();
        if 2 * gone.iter().filter(|&&gone| gone).count() > gone.len() {
            gone.fill(false);
        }
        let face = |facet: usize| {
            let (first, second) = mesh.facets().sides(facet);
            let side = match (gone[first.cell], second.filter(|side| !gone[side.cell])) {
                (false, None) => first,
                (true, Some(second)) => second,
                _ => return None,
            };
            let map = mesh.map(side.cell);
            let middle = map.shape.midpoint(map.shape.facets()[side.local]);
            Some(Face { facet, side, normal: map.area_normal(side.local, middle).unit() })
        };
        let faces = (0..mesh.facets().count()).filter_map(face).collect();
        Self { mesh, eye: Point::from_fn(|k| signs[k] * EYE[k]).unit(), faces }
    }

    /// To the right, upwards, and towards the eye.
    fn seen(&self, point: Point) -> Point {
        let right = axis(2).cross(self.eye).unit();
        Point([right, self.eye.cross(right), self.eye].map(|direction| direction.dot(point)))
    }

    pub fn face(&self, piece: &Piece) -> (Vec<Point>, Vec<f64>) {
        (piece.points.iter().map(|&corner| self.seen(corner)).collect(), piece.shades())
    }

    fn shown(&self) -> impl Iterator<Item = &Face> {
        self.faces.iter().filter(|face| face.normal.dot(self.eye) > AVERTED)
    }

    /// Those that may show, in ascending order.
    pub fn facets(&self) -> Vec<usize> {
        self.shown().map(|face| face.facet).collect()
    }

    /// The edges of all facets, and the faces of the `wanted` ones in the function's colours.
    pub fn solid(&self, colour: Option<&Function>, wanted: impl Fn(usize) -> bool) -> Solid {
        let mesh = self.mesh;
        let needed = colour.map_or(if mesh.is_curved() { 2 } else { 0 }, |function| halvings(&[function], 2));
        let steps = (MOST_PIECES / self.faces.len().max(1)).isqrt().clamp(1, 1 << needed);
        let mut solid = Solid { axes: [0, 1, 2].map(|k| self.seen(axis(k))), ..Solid::default() };
        for Face { side, .. } in self.shown().filter(|face| wanted(face.facet)) {
            let corners = facet_corners(mesh.shape(side.cell), side.local);
            let pieces = on_polygon(mesh, colour, side.cell, &corners, steps);
            solid.faces.extend(pieces.iter().map(|piece| self.face(piece)));
        }
        self.add_edges(&mut solid, if mesh.is_curved() { steps } else { 1 });
        solid
    }

    fn add_edges(&self, solid: &mut Solid, steps: usize) {
        let mesh = self.mesh;
        // For each pair of vertices its faces, with the corners that they are in the face's cell.
        let mut edges = BTreeMap::<[u32; 2], Vec<(&Face, [usize; 2])>>::new();
        for face in &self.faces {
            let corners = mesh.shape(face.side.cell).facets()[face.side.local];
            for (&a, &b) in corners.iter().zip(corners.iter().cycle().skip(1)) {
                let [from, to] = [a, b].map(|corner| mesh.cell(face.side.cell)[corner]);
                edges.entry([from.min(to), from.max(to)]).or_default().push((face, [a, b]));
            }
        }
        for around in edges.values() {
            let ((first, ends), (last, _)) = (around[0], around[around.len() - 1]);
            let facing = [first, last].map(|face| face.normal.dot(self.eye));
            if around.iter().all(|(face, _)| face.normal.dot(self.eye) <= AVERTED) {
                continue;
            }
            // Inside a cut through an unstructured mesh nearly every edge is sharp.
            let is_outer = [first, last].iter().any(|face| mesh.facets().is_unshared(face.facet));
            let is_sharp = first.normal.dot(last.normal) < CREASE || facing[0] * facing[1] < 0.0;
            let lines = if is_outer && is_sharp { &mut solid.outline } else { &mut solid.mesh_lines };
            let chain = on_edge(mesh, first.side.cell, ends, steps);
            lines.extend(chain.iter().map(|ends| ends.map(|end| self.seen(end))));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::Shape;
    use crate::report::view::pieces::refined_cell;

    #[test]
    fn a_cube_loses_its_nearest_eighth() {
        let mesh = refined_cell(Shape::Hexahedron, 2).unwrap();
        let cutaway = Cutaway::new(&mesh, |_, _| 1.0);
        let inner = cutaway.faces.iter().filter(|face| !mesh.facets().is_unshared(face.facet));
        let centres: Vec<Point> = inner.map(|face| mean(mesh.facet_points(face.side))).collect();
        assert!(centres.len() == 12 && centres.iter().all(|at| at[0] >= 0.5 && at[1] <= 0.5 && at[2] >= 0.5));
        assert_eq!(cutaway.solid(None, |_| true).faces.len(), 3 * 16);

        let single = refined_cell(Shape::Hexahedron, 0).unwrap();
        assert_eq!(Cutaway::new(&single, |_, _| 1.0).facets().len(), 3);
    }

    #[test]
    fn the_eye_finds_any_facet_of_the_boundary() {
        let mesh = refined_cell(Shape::Hexahedron, 1).unwrap();
        for (wanted, _) in mesh.boundary() {
            let cutaway = Cutaway::new(&mesh, |facet, _| f64::from(facet == wanted));
            assert!(cutaway.facets().contains(&wanted));
        }
    }
}
