//! Finds the nodes of each cell among the unknowns of MFEM's continuous spaces.

use crate::Result;
use crate::error::refuse;
use crate::io::input::quoted;
use crate::io::node_order::{MFEM, node_key};
use crate::mesh::curved::{MAX_GEOMETRY_DEGREE, nodes};
use crate::mesh::{Layout, RawMesh, Shape};
use std::collections::HashMap;

/// The degree of a nodal collection, and whether its nodes are equispaced rather than Gauss–Lobatto points.
fn nodal_basis(collection: &str, dimension: usize) -> Option<(usize, bool)> {
    let (family, degree) = match collection {
        "Quadratic" => return Some((2, true)),
        "Cubic" if dimension < 3 => return Some((3, true)),
        _ => (collection.split_once('_')?.0, collection.rsplit_once("_P")?.1.parse().ok()?),
    };
    let is_known = matches!(family, "H1" | "H1@G" | "H1@U") && (2..=MAX_GEOMETRY_DEGREE).contains(&degree);
    is_known.then_some((degree, family == "H1@U"))
}

/// Unknowns go by vertices, edges, faces and cells, each in the order in which the cells first meet them.
pub(super) fn place(raw: &mut RawMesh, collection: &str, vertices: usize, count: usize) -> Result<()> {
    let (basis, collection) = (nodal_basis(collection, raw.dimension()), quoted(collection.as_bytes()));
    let Some((degree, is_equispaced)) = basis else {
        refuse!(
            "--curved cannot keep nodes in the space {collection}. Save the mesh after SetCurvature with an \
             order up to {MAX_GEOMETRY_DEGREE}, or drop --curved."
        );
    };
    let cells: Vec<(Shape, Vec<i64>)> =
        raw.cells().map(|(shape, _, corners)| (shape, corners.to_vec())).collect();
    let mut unknowns = HashMap::new();
    for dimension in 1..=raw.dimension() {
        for (shape, corners) in &cells {
            for entity in MFEM.entities(*shape, dimension) {
                let mut own: Vec<i64> = entity.iter().map(|&corner| corners[corner]).collect();
                if dimension == 1 && shape.dimension() > 1 {
                    own.sort_unstable();
                }
                let own_shape = Shape::with(dimension, own.len());
                for index in MFEM.inside(own_shape, degree) {
                    let next = (vertices + unknowns.len()) as i64;
                    unknowns.entry(node_key(own_shape, &own, degree, index)).or_insert(next);
                }
            }
            if vertices + unknowns.len() > count {
                refuse!("the {count} nodes are too few for the space {collection} on these cells");
            }
        }
    }
    if vertices + unknowns.len() < count {
        refuse!("the {count} nodes are too many for the space {collection} on these cells");
    }
    let lattices = Shape::ALL.map(|shape| MFEM.lattice(shape, degree));
    for (place, (shape, corners)) in cells.iter().enumerate() {
        let lattice = &lattices[*shape as usize];
        let unknown = |&index| unknowns.get(&node_key(*shape, corners, degree, index)).copied().unwrap_or(-1);
        let tags: Vec<i64> =
            corners.iter().copied().chain(lattice[corners.len()..].iter().map(unknown)).collect();
        raw.set_nodes(place, 0, &tags, |shape| match is_equispaced {
            true => [Layout::equispaced(degree, lattice.iter().copied())],
            false => {
                [Layout::new(degree, lattice.iter().map(|&i| nodes::clustered(shape, degree, i)).collect())]
            }
        });
    }
    Ok(())
}
