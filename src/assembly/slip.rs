//! The slip condition v · n = 0 for spaces with a copy of each scalar function for each component.

use super::{Condition, Conditions, Space};
use crate::Result;
use crate::element::Field;
use crate::error::refuse;
use crate::linalg::Csr;
use crate::mesh::geometry::{axis, cross, dot, facet_normal, norm, scale, sub, unit};
use crate::mesh::topology::Side;
use crate::mesh::{Mesh, Point};
use std::collections::BTreeMap;

/// Normals that differ by less than this sine are one; files round their coordinates.
const PARALLEL: f64 = 1e-3;
/// A bend with a smaller sine than this (40°) belongs to a curve, not to a corner.
const CORNER: f64 = 0.64;

fn normal(mesh: &Mesh, side: Side) -> Point {
    unit(facet_normal(&mesh.facet_points(side)))
}

/// On a polygon that stands for a curve, every vertex would be fixed: no slip at all.
pub(super) fn check_straight(mesh: &Mesh, name: &str, facets: &[usize]) -> Result<()> {
    let mut first_normal = BTreeMap::new();
    for &facet in facets {
        let side = mesh.facets().sides(facet).0;
        for vertex in mesh.facet_vertices(side) {
            let own = normal(mesh, side);
            if (PARALLEL..CORNER).contains(&norm(cross(own, *first_normal.entry(vertex).or_insert(own)))) {
                let [x, y, z] = mesh.points()[vertex as usize];
                refuse!(
                    "--slip needs straight parts, but `{name}` curves at ({x:.4}, {y:.4}, {z:.4}). Use --dirichlet for it"
                );
            }
        }
    }
    Ok(())
}

/// Adds the part of `vector` that is orthogonal to an orthonormal frame, if it is longer than `least`.
fn extend(frame: &mut Vec<Point>, vector: Point, least: f64) {
    let rest = frame.iter().fold(vector, |rest, &known| sub(rest, scale(dot(rest, known), known)));
    if norm(rest) > least {
        frame.push(unit(rest));
    }
}

/// A basis of the slipping fields, one a row, in the space's free unknowns. `None` if nothing slips.
pub(crate) fn slipping_basis(space: &Space, conditions: &Conditions) -> Option<Csr> {
    let (mesh, dimension) = (space.mesh, space.mesh.dimension());
    let mut normals: BTreeMap<usize, Vec<Point>> = BTreeMap::new();
    for (_, side) in mesh.boundary().filter(|&(facet, _)| conditions.on(facet) == Condition::Slip) {
        let element = space.element(side.cell);
        for (basis, first) in element.basis.iter().zip(space.first_dofs(side.cell)) {
            let on_facet =
                matches!(basis.field, Field::Scalar(_)) && basis.entity.lies_on(element.shape, side.local);
            if on_facet && (*first as usize) < space.free() {
                extend(normals.entry(*first as usize).or_default(), normal(mesh, side), 2.0 * PARALLEL);
            }
        }
    }
    if normals.is_empty() {
        return None;
    }
    let (mut rows, mut dof) = (Vec::new(), 0);
    while dof < space.free() {
        let Some(mut frame) = normals.remove(&dof) else {
            rows.push(vec![(dof, 1.0)]);
            dof += 1;
            continue;
        };
        let fixed = frame.len();
        (0..dimension).for_each(|k| extend(&mut frame, axis(k), 0.5));
        rows.extend(
            frame[fixed..].iter().map(|tangent| (0..dimension).map(|k| (dof + k, tangent[k])).collect()),
        );
        dof += dimension;
    }
    Some(Csr::from_rows(space.free(), rows))
}
