//! A mesh's cells and boundary parts as every writer lists them.

use super::node_order::{Index, NodeOrder, node_key};
use crate::mesh::curved::nodes::equispaced;
use crate::mesh::geometry::CellMap;
use crate::mesh::{CellKind, Mesh, Point, Shape};
use std::collections::HashMap;

/// The vertices of a cell, in an order that makes det J positive.
pub(super) fn oriented<'a>(
    shape: Shape,
    vertices: &'a [u32],
    points: &[Point],
) -> impl Iterator<Item = u32> + use<'a> {
    oriented_by(&CellMap::new(shape, vertices.iter().map(|&vertex| points[vertex as usize])), vertices)
}

/// The same by the cell's own map: the corners of a curved cell may turn the other way.
fn oriented_by<'a>(map: &CellMap, vertices: &'a [u32]) -> impl Iterator<Item = u32> + use<'a> {
    let shape = map.shape;
    let order: &[usize] = match shape {
        _ if map.jacobian(shape.centre()).determinant >= 0.0 => &[0, 1, 2, 3, 4, 5, 6, 7],
        Shape::Interval => &[1, 0],
        Shape::Triangle | Shape::Tetrahedron => &[0, 2, 1, 3],
        Shape::Quadrilateral | Shape::Hexahedron => &[0, 3, 2, 1, 4, 7, 6, 5],
    };
    order[..vertices.len()].iter().map(move |&corner| vertices[corner])
}

/// A positive 32-bit number for each boundary part: its own where that will do.
pub(super) fn part_numbers(mesh: &Mesh) -> Vec<i32> {
    let mut taken = std::collections::HashSet::new();
    let own = |number: Option<i64>| i32::try_from(number?).ok().filter(|&number| number > 0);
    let kept: Vec<Option<i32>> =
        mesh.parts().iter().map(|part| own(part.number).filter(|&number| taken.insert(number))).collect();
    // A part named `2` must not be mistaken for the one that gets this number.
    taken.extend(mesh.parts().iter().filter_map(|part| part.name.parse::<i32>().ok()));
    let mut unused = (1..).filter(|number| !taken.contains(number));
    kept.into_iter().filter_map(|number| number.or_else(|| unused.next())).collect()
}

/// The nodes, cells and marked facets of a mesh. If it is curved, all have the geometry's degree.
pub(super) struct Listing<'a> {
    mesh: &'a Mesh,
    degree: usize,
    /// For each shape, its nodes in the format's order.
    lattices: [Vec<Index>; 5],
    further_nodes: HashMap<Vec<(i64, u32)>, u32>,
    pub points: Vec<Point>,
    /// The kind of each cell and then of each facet, and where its nodes end in `nodes`.
    ends: Vec<(CellKind, usize)>,
    nodes: Vec<u32>,
    /// For each facet, its part's place in [`Mesh::parts`].
    pub parts: Vec<usize>,
}

impl<'a> Listing<'a> {
    pub fn new(mesh: &'a Mesh, order: NodeOrder) -> Self {
        let degree = mesh.geometry_degree();
        let mut listing = Self {
            mesh,
            degree,
            lattices: Shape::ALL.map(|shape| order.lattice(shape, degree)),
            further_nodes: HashMap::new(),
            points: mesh.points().to_vec(),
            ends: Vec::new(),
            nodes: Vec::new(),
            parts: Vec::new(),
        };
        for cell in 0..mesh.cell_count() {
            let vertices: Vec<u32> = oriented_by(&mesh.map(cell), mesh.cell(cell)).collect();
            listing.push(CellKind::Cell(mesh.shape(cell)), &vertices, cell);
        }
        for (place, part) in mesh.parts().iter().enumerate() {
            for side in part.facets.iter().map(|&facet| mesh.facets().sides(facet).0) {
                let vertices: Vec<u32> = mesh.facet_vertices(side).collect();
                listing.push(CellKind::of_facet(vertices.len()), &vertices, side.cell);
                listing.parts.push(place);
            }
        }
        listing
    }

    /// Adds a cell, or one of its facets.
    fn push(&mut self, kind: CellKind, vertices: &[u32], cell: usize) {
        self.nodes.extend_from_slice(vertices);
        if let (CellKind::Cell(shape), 2..) = (kind, self.degree) {
            let (map, tags) = (self.mesh.map(cell), Vec::from_iter(vertices.iter().map(|&v| i64::from(v))));
            for &index in &self.lattices[shape as usize][vertices.len()..] {
                let key = node_key(shape, &tags, self.degree, index);
                self.nodes.push(*self.further_nodes.entry(key).or_insert_with(|| {
                    let own = equispaced(self.degree, index);
                    self.points.push(map.point(self.mesh.reference_in(cell, shape, vertices, own)));
                    self.points.len() as u32 - 1
                }));
            }
        }
        self.ends.push((kind, self.nodes.len()));
    }

    /// The cells and then the facets, with their nodes.
    pub fn elements(&self) -> impl Iterator<Item = (CellKind, &[u32])> + Clone {
        let start = |place: usize| place.checked_sub(1).map_or(0, |before| self.ends[before].1);
        self.ends.iter().enumerate().map(move |(place, &(kind, end))| (kind, &self.nodes[start(place)..end]))
    }
}
