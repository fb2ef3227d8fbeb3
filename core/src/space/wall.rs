//! The integrals of a space's scalar functions over the facets that slip.

use super::{Condition, Conditions, Space};
use crate::element::{Basis, Field, Rule};
use crate::mesh::Point;
use crate::mesh::geometry::facet_normal;
use crate::mesh::topology::Side;
use std::collections::BTreeMap;

/// A function φ on one facet.
pub(super) struct Contact {
    /// The outer unit normal at the middle of the function's vertex, edge or face.
    pub normal: Point,
    pub is_curved: bool,
    /// The condition is v × n = 0, not v · n = 0.
    pub holds_tangents: bool,
    /// ∫ φ n ds
    pub flux: Point,
    /// ∫ φ ds and ∫ |φ| ds, as if the facet were flat.
    pub integral: f64,
    pub size: f64,
    /// The first unknowns of the facet's free functions whose entities hold that of φ.
    pub within: Vec<usize>,
}

/// By the first unknown of each free scalar function.
pub(super) fn contacts(space: &Space, conditions: &Conditions) -> BTreeMap<usize, Vec<Contact>> {
    let mut all: BTreeMap<usize, Vec<Contact>> = BTreeMap::new();
    for (facet, side) in space.mesh.boundary().filter(|&(facet, _)| conditions.on(facet).is_partial()) {
        on_facet(space, side, conditions.on(facet))
            .into_iter()
            .for_each(|(dof, contact)| all.entry(dof).or_default().push(contact));
    }
    all
}

fn on_facet(space: &Space, side: Side, condition: Condition) -> Vec<(usize, Contact)> {
    let (element, map) = (space.element(side.cell), space.mesh.map(side.cell));
    let (shape, degree) = (element.shape, element.degree());
    let slips = |&(basis, dof): &(&Basis, usize)| {
        matches!(basis.field, Field::Scalar(_))
            && basis.entity.lies_on(shape, side.local)
            && dof < space.free()
    };
    let dofs = space.first_dofs(side.cell).iter().map(|&first| first as usize);
    let functions: Vec<_> = element.basis.iter().zip(dofs).filter(slips).collect();
    let rule = Rule::on_facet(shape, side.local, degree.total + (shape.dimension() - 1) * map.degree());
    let normals: Vec<Point> = rule.points.iter().map(|&x| map.area_normal(side.local, x)).collect();
    let flat = facet_normal(&space.mesh.facet_points(side));
    let is_curved = map.degree() > 1 && normals.iter().any(|n| n.unit().cross(flat.unit()).norm() > 1e-10);
    let contact = |&(basis, dof): &(&Basis, usize)| {
        let corners = basis.entity.corners(shape);
        let local = map.area_normal(side.local, shape.midpoint(corners));
        let weighted = |(x, weight): (Point, f64)| weight * basis.field.functions()[0].jet(x).value;
        let values: Vec<f64> = rule.nodes().map(weighted).collect();
        let holds = |other: &Basis| corners.iter().all(|corner| other.entity.corners(shape).contains(corner));
        let contact = Contact {
            normal: if is_curved { local.unit() } else { local.dot(flat).signum() * flat.unit() },
            is_curved,
            holds_tangents: condition == Condition::Tangential,
            flux: values.iter().zip(&normals).map(|(&value, &normal)| value * normal).sum(),
            integral: flat.norm() * values.iter().sum::<f64>(),
            size: flat.norm() * values.iter().map(|value| value.abs()).sum::<f64>(),
            within: functions.iter().filter(|other| holds(other.0)).map(|other| other.1).collect(),
        };
        (dof, contact)
    };
    functions.iter().map(contact).collect()
}
