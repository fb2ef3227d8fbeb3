//! The functionals that define an element: values at points, and moments over entities.

use super::entity::Entity;
use super::nodes::{lagrange_points, line_nodes};
use super::polyset::{PolynomialSet, Span};
use super::quadrature::{Degree, Rule};
use crate::mesh::geometry::{axis, combine, facet_normal};
use crate::mesh::{Point, Shape};
use faer::linalg::solvers::DenseSolveCore;

/// A rule on a facet has at least this degree, which is rich enough for boundary data too.
const FOR_DATA: usize = 8;

/// v ↦ Σ weight · v(point) on the reference cell. A scalar function is its first component.
#[derive(Debug, Clone)]
pub struct Functional {
    pub entity: Entity,
    pub samples: Vec<(Point, Point)>,
    /// Where it sits, and the component that it takes (zero for a scalar). Cells that see an edge or a
    /// quadrilateral face in different ways tell its functionals apart by these.
    pub(super) node: Point,
    pub(super) direction: Point,
}

impl Functional {
    pub(super) fn point(entity: Entity, point: Point) -> Self {
        Self { entity, samples: vec![(point, axis(0))], node: point, direction: Point::ZERO }
    }

    pub(super) fn component(entity: Entity, point: Point, direction: Point) -> Self {
        Self { entity, samples: vec![(point, direction)], node: point, direction }
    }

    /// The mean of a scalar over a facet.
    pub(super) fn facet_mean(shape: Shape, facet: usize) -> Self {
        let entity = Entity::facet(shape, facet);
        let samples =
            Rule::on_facet(shape, facet, FOR_DATA).nodes().map(|(x, weight)| (x, weight * axis(0))).collect();
        Self { samples, ..Self::point(entity, shape.midpoint(entity.corners(shape))) }
    }
}

/// The Lagrange basis of an entity's shape, at some points: each function's node and its values.
/// A box has a degree for each axis; a simplex takes the first.
fn nodal_basis(shape: Shape, degrees: [usize; 2], points: &[Point]) -> Vec<(Point, Vec<f64>)> {
    if shape.is_simplex() {
        let (set, nodes) = (PolynomialSet::new(shape, degrees[0]), lagrange_points(shape, degrees[0]));
        let values = set.values(points) * set.values(&nodes).partial_piv_lu().inverse();
        return nodes
            .into_iter()
            .zip(values.col_iter())
            .map(|(node, column)| (node, column.iter().copied().collect()))
            .collect();
    }
    let lines = degrees.map(line_nodes);
    let factor = |k: usize, node: Point, x: Point| -> f64 {
        lines[k]
            .iter()
            .filter(|&&other| other != node[k])
            .map(|other| (x[k] - other) / (node[k] - other))
            .product()
    };
    let nodes = lines[1].iter().flat_map(|&y| lines[0].iter().map(move |&x| Point::new(x, y, 0.0)));
    nodes
        .map(|node| (node, points.iter().map(|&x| factor(0, node, x) * factor(1, node, x)).collect()))
        .collect()
}

/// The means of v · `direction` times each Lagrange function of the entity. A symmetry of the entity only permutes them.
pub(super) fn nodal_moments(
    cell: Shape,
    entity: Entity,
    degrees: [usize; 2],
    direction: Point,
) -> Vec<Functional> {
    let Some(shape) = entity.shape(cell) else {
        return vec![Functional::component(entity, entity.point(cell, Point::ZERO), direction)];
    };
    let rule = Rule::mean(shape, FOR_DATA.max(2 * degrees[0].max(degrees[1]) + 2));
    let moment = |(node, density): (Point, Vec<f64>)| Functional {
        entity,
        samples: rule
            .nodes()
            .zip(density)
            .map(|((x, weight), density)| (entity.point(cell, x), (weight * density) * direction))
            .collect(),
        node: entity.point(cell, node),
        direction,
    };
    nodal_basis(shape, degrees, &rule.points).into_iter().map(moment).collect()
}

/// The moments of v · n over each facet. The order of a facet's corners fixes n, and the Piola map keeps it whatever
/// the sign of det J.
pub(super) fn fluxes(cell: Shape, degree: usize) -> Vec<Functional> {
    let through = |(facet, corners): (usize, &&[usize])| {
        let normal = facet_normal(&corners.iter().map(|&corner| cell.corners()[corner]).collect::<Vec<_>>());
        nodal_moments(cell, Entity::facet(cell, facet), [degree; 2], normal)
    };
    cell.facets().iter().enumerate().flat_map(through).collect()
}

/// The integrals of v against fields that are tangent to the entity, given in its own coordinates.
/// The rule is exact for v of the given degree.
pub(super) fn moments(cell: Shape, entity: Entity, against: &Span, degree: usize) -> Vec<Functional> {
    let own = against.degree();
    let rule = Rule::gauss(entity.shape(cell).unwrap_or(cell), own.plus(Degree::both(degree.max(4))));
    let axes = entity.axes(cell);
    let moment = |values: Vec<Point>| Functional {
        samples: rule
            .nodes()
            .zip(values)
            .map(|((x, weight), value)| (entity.point(cell, x), weight * combine(&axes, value)))
            .collect(),
        ..Functional::point(entity, cell.midpoint(entity.corners(cell)))
    };
    against.values(&rule.points).into_iter().map(moment).collect()
}

/// Each component of v at a grid of Gauss points inside a box: `counts[0]` along its own axis and `counts[1]` across.
pub(super) fn inner_components(cell: Shape, counts: [usize; 2]) -> Vec<Functional> {
    let lines = counts.map(super::quadrature::gauss_legendre);
    let mut functionals = Vec::new();
    for component in 0..cell.dimension() {
        let along = |points: Vec<Point>, k: usize| {
            let line = &lines[usize::from(k != component)];
            points.iter().flat_map(|&x| line.iter().map(move |&(t, _)| x + t * axis(k))).collect()
        };
        let points = (0..cell.dimension()).fold(vec![Point::ZERO], along);
        functionals.extend(
            points.into_iter().map(|x| Functional::component(Entity::cell(cell), x, axis(component))),
        );
    }
    functionals
}
