//! The conditions v · n = 0 and v × n = 0 for spaces with a copy of each scalar function for each component.
//!
//! On a wall that bends, a node's normal is its flux ∫ φ n ds (Engelman–Sani–Gresho). Then no slipping field
//! has a net outflow, and the constant pressure stays in the kernel. At a corner each wall gives its own normal.

use super::wall::{Contact, contacts};
use super::{Conditions, Space};
use crate::linalg::{Csr, Groups};
use crate::mesh::Point;
use crate::mesh::geometry::axis;
use std::collections::BTreeMap;

/// Normals that differ by less than this sine are one; files round their coordinates.
const PARALLEL: f64 = 1e-3;
/// A bend with a smaller sine than this (40°) belongs to a curve, not to a corner.
const CORNER: f64 = 0.64;
/// Where ∫ φ is below this share of ∫ |φ|, the flux says nothing of the wall's direction.
const WEAK: f64 = 0.05;
/// A flux below this share of ∫ |φ| is rounding.
const NO_FLUX: f64 = 1e-13;

/// Adds the part of `vector` that is orthogonal to an orthonormal frame, if it is longer than `least`.
fn extend(frame: &mut Vec<Point>, vector: Point, least: f64) {
    let rest = frame.iter().fold(vector, |rest, &known| rest - rest.dot(known) * known);
    if rest.norm() > least {
        frame.push(rest.unit());
    }
}

/// A scalar function on the slipping walls.
struct WallNode(Vec<Contact>);

impl WallNode {
    fn flux(&self) -> Point {
        self.0.iter().map(|contact| contact.flux).sum()
    }

    fn size(&self) -> f64 {
        self.0.iter().map(|contact| contact.size).sum()
    }

    /// As at the vertices of P2 on tetrahedra.
    fn is_weak(&self) -> bool {
        self.0.iter().map(|contact| contact.integral).sum::<f64>().abs() <= WEAK * self.size()
    }

    fn bends(&self) -> bool {
        let kinks = |a: &Contact| self.0.iter().any(|b| is_smooth(a, b) && sine(a, b) >= PARALLEL);
        self.0.iter().any(|contact| contact.is_curved || kinks(contact))
    }

    /// A unit normal for each wall that meets the others in a corner, and whether it holds the tangents.
    fn normals(&self) -> Vec<(Point, bool)> {
        let mut walls = Groups::new(self.0.len());
        for (i, a) in self.0.iter().enumerate() {
            (0..i).filter(|&j| is_smooth(a, &self.0[j])).for_each(|j| walls.join(i, j));
        }
        let ((wall_of, count), is_weak) = (walls.numbered(), self.is_weak());
        let mut sums = vec![(Point::ZERO, false); count];
        for (contact, wall) in self.0.iter().zip(wall_of) {
            let (sum, holds_tangents) = &mut sums[wall as usize];
            *sum += if is_weak { contact.size * contact.normal } else { contact.flux };
            *holds_tangents = contact.holds_tangents;
        }
        sums.into_iter().map(|(sum, holds_tangents)| (sum.unit(), holds_tangents)).collect()
    }
}

fn sine(a: &Contact, b: &Contact) -> f64 {
    a.normal.cross(b.normal).norm()
}

fn is_smooth(a: &Contact, b: &Contact) -> bool {
    a.holds_tangents == b.holds_tangents && a.normal.dot(b.normal) > 0.0 && sine(a, b) < CORNER
}

/// A basis of the slipping fields, one a row, in the space's free unknowns. `None` if nothing slips.
pub(super) fn slipping_basis(space: &Space, conditions: &Conditions) -> Option<Csr> {
    let nodes: BTreeMap<usize, WallNode> =
        contacts(space, conditions).into_iter().map(|(dof, contacts)| (dof, WallNode(contacts))).collect();
    if nodes.is_empty() {
        return None;
    }
    let (dimension, bends) = (space.mesh.dimension(), nodes.values().any(WallNode::bends));
    let along = |dof: usize, vector: Point| (0..dimension).map(move |k| (dof + k, vector[k]));
    let (mut rows, mut dof) = (Vec::new(), 0);
    while dof < space.free() {
        let Some(node) = nodes.get(&dof) else {
            rows.push(vec![(dof, 1.0)]);
            dof += 1;
            continue;
        };
        let normals = if bends {
            node.normals()
        } else {
            node.0.iter().map(|contact| (contact.normal, contact.holds_tangents)).collect()
        };
        let mut frame = Vec::new();
        for &(normal, holds_tangents) in &normals {
            let mut own = vec![normal];
            if holds_tangents {
                (0..dimension).for_each(|k| extend(&mut own, axis(k), 0.5));
                own.remove(0);
            }
            own.into_iter().for_each(|direction| extend(&mut frame, direction, 2.0 * PARALLEL));
        }
        // A weak node on a curved wall still has a small flux along it. Its neighbours take that back.
        let leaks = bends
            && normals.iter().all(|wall| !wall.1)
            && node.is_weak()
            && node.flux().norm() > NO_FLUX * node.size();
        let helpers = if leaks { strong_neighbours(node, &nodes) } else { Vec::new() };
        if leaks && helpers.is_empty() {
            extend(&mut frame, node.flux().unit(), 1e-8);
        }
        let capacity: f64 = helpers.iter().map(|(_, flux)| flux.dot(*flux)).sum();
        let fixed = frame.len();
        (0..dimension).for_each(|k| extend(&mut frame, axis(k), 0.5));
        for &tangent in &frame[fixed..] {
            let share = -tangent.dot(node.flux()) / capacity;
            let returned = helpers.iter().flat_map(|&(helper, flux)| along(helper, share * flux));
            let mut row: Vec<_> = along(dof, tangent).chain(returned).collect();
            row.sort_by_key(|entry| entry.0);
            rows.push(row);
        }
        dof += dimension;
    }
    Some(Csr::from_rows(space.free(), rows))
}

/// The first unknown and the flux of each node that is not weak and lives within this one's cells.
fn strong_neighbours(node: &WallNode, nodes: &BTreeMap<usize, WallNode>) -> Vec<(usize, Point)> {
    let mut dofs: Vec<usize> = node.0.iter().flat_map(|contact| contact.within.iter().copied()).collect();
    dofs.sort_unstable();
    dofs.dedup();
    dofs.into_iter()
        .filter(|dof| !nodes[dof].is_weak() && nodes[dof].0.iter().all(|contact| !contact.holds_tangents))
        .map(|dof| (dof, nodes[&dof].flux()))
        .collect()
}
