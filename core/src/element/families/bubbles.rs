//! Spaces enriched with bubbles, or with the constants.

use super::lagrange::lagrange;
use crate::Result;
use crate::element::function::tabulate;
use crate::element::kind::{BOXES, SIMPLICES, TRIANGLES, TRIANGLES_AND_TETRAHEDRA};
use crate::element::polyset::Independent;
use crate::element::{
    Basis, Continuity, Degree, Direction, Element, Entity, Field, Function, Polynomial, Rule, SpaceKind,
};
use crate::error::refuse;
use crate::mesh::Shape;

pub(super) fn spaces() -> Vec<SpaceKind> {
    vec![
        SpaceKind::new("p1+bubble", SIMPLICES, linear_with_bubble)
            .defined_as("P1 and one bubble a cell: the velocity of MINI", "Arnold–Brezzi–Fortin 1984")
            .mixing(true),
        SpaceKind::new("p2+bubble", TRIANGLES_AND_TETRAHEDRA, quadratic_with_bubbles).defined_as(
            "P2 and one bubble a cell; in 3D one for each face too",
            "Crouzeix–Raviart 1973, example 2",
        ),
        SpaceKind::new("p3+bubble", TRIANGLES, |shape| Ok(lagrange(shape, 3)?.enriched(quartic_bubbles())))
            .defined_as("P3 and λ₁λ₂λ₃·P1", "Crouzeix–Raviart 1973, example 3"),
        SpaceKind::new("p1+face", TRIANGLES_AND_TETRAHEDRA, bernardi_raugel)
            .defined_as("P1 and one normal bubble on each facet", "Bernardi–Raugel 1985"),
        SpaceKind::new("q1+bubble", BOXES, linear_with_bubble)
            .defined_as("Q1 and one bubble a cell; it keeps the checkerboard", "Knobloch–Tobiska 2000, §4")
            .mixing(true),
    ]
}

/// What may follow the name of any scalar space, several times over, and its definition.
pub const ENRICHMENTS: [(&str, &str); 3] = [
    ("cell", "X and the bubble of each cell, in every component"),
    ("facet", "X and the bubble of each facet, in every component"),
    ("p0", "A continuous X and the cellwise constants"),
];

/// `base+addition`, for an addition among the [`ENRICHMENTS`].
pub fn enriched(base: SpaceKind, addition: &'static str) -> SpaceKind {
    let (name, definition) = (format!("{}+{addition}", base.name), format!("{}, enriched", base.name));
    let (shapes, mixes) = (base.shapes.clone(), base.mixes);
    let build = move |shape: Shape| {
        let element = Element::clone(&*base.element(shape)?);
        if !element.is_scalar() || element.redundant {
            refuse!("`{}` cannot be enriched. Take a Lagrange space, `s2`, `cr`, `cr3` or `rq1`", base.name);
        }
        match addition {
            "cell" => Ok(with_bubbles(element, [Entity::cell(shape)].into_iter())),
            "facet" => {
                Ok(with_bubbles(element, (0..shape.facets().len()).map(|facet| Entity::facet(shape, facet))))
            }
            _ if element.continuity != Continuity::Full => {
                refuse!("`+p0` needs a continuous space, and `{}` is not", base.name)
            }
            _ => {
                let constant = Basis::new(Entity::cell(shape), Field::Scalar(Polynomial::from(1.0).into()));
                Ok(Element {
                    continuity: Continuity::Partial,
                    redundant: true,
                    ..element.enriched([constant])
                })
            }
        }
    };
    SpaceKind::new(&name, &shapes, build).defined_as(&definition, "").mixing(mixes)
}

/// Adds the bubbles that the element does not hold already.
fn with_bubbles(element: Element, entities: impl Iterator<Item = Entity>) -> Element {
    let shape = element.shape;
    let mut bubbles: Vec<Basis> = entities.map(|entity| scalar_bubble(shape, entity)).collect();
    let functions: Vec<&Function> =
        element.functions().chain(bubbles.iter().flat_map(|basis| basis.field.functions())).collect();
    let degree = functions.iter().map(|function| function.degree()).fold(Degree::default(), Degree::max);
    let points = Rule::following(shape, &element.supports().collect::<Vec<_>>(), degree.plus(degree)).points;
    let mut values = vec![vec![0.0; points.len()]; functions.len()];
    tabulate(&functions, &points, |function, point, value, _| values[function][point] = value);
    let mut known = Independent::default();
    let is_new: Vec<bool> = values.into_iter().map(|values| known.accepts(values)).collect();
    let mut is_new = is_new[element.basis.len()..].iter();
    bubbles.retain(|_| is_new.next() == Some(&true));
    let is_broken = element.continuity == Continuity::None;
    let element = element.enriched(bubbles);
    if is_broken { element.broken() } else { element }
}

/// The function of lowest degree that vanishes on every facet without the entity, and is one at its midpoint.
pub(super) fn bubble(shape: Shape, entity: Entity) -> Polynomial {
    let corners = entity.corners(shape);
    let midpoint = shape.midpoint(corners);
    let factors: Vec<Polynomial> = if shape.is_simplex() {
        corners.iter().map(|&corner| Polynomial::corner_function(shape, corner)).collect()
    } else {
        let along = |k: usize| {
            [
                (midpoint[k] > 0.0, Polynomial::coordinate(k)),
                (midpoint[k] < 1.0, 1.0 - Polynomial::coordinate(k)),
            ]
        };
        (0..shape.dimension())
            .flat_map(along)
            .filter(|(is_needed, _)| *is_needed)
            .map(|(_, factor)| factor)
            .collect()
    };
    let product = factors.into_iter().fold(Polynomial::from(1.0), |product, factor| product * factor);
    let peak = product.jet(midpoint).value;
    product * (1.0 / peak)
}

fn scalar_bubble(shape: Shape, entity: Entity) -> Basis {
    Basis::new(entity, Field::Scalar(bubble(shape, entity).into()))
}

fn linear_with_bubble(shape: Shape) -> Result<Element> {
    Ok(lagrange(shape, 1)?.enriched([scalar_bubble(shape, Entity::cell(shape))]))
}

fn quadratic_with_bubbles(shape: Shape) -> Result<Element> {
    let faces_and_cell = Entity::all(shape).filter(|entity| entity.dimension >= 2);
    Ok(lagrange(shape, 2)?.enriched(faces_and_cell.map(|entity| scalar_bubble(shape, entity))))
}

/// What λ₁λ₂λ₃·P1 adds to P3 on a triangle. These two span the same space for every order of the corners.
pub(super) fn quartic_bubbles() -> [Basis; 2] {
    let cell = Entity::cell(Shape::Triangle);
    let tilted = |axis| bubble(Shape::Triangle, cell) * (Polynomial::coordinate(axis) * 3.0 - 1.0);
    [0, 1].map(|axis| Basis::new(cell, Field::Scalar(tilted(axis).into())))
}

fn bernardi_raugel(shape: Shape) -> Result<Element> {
    let normal_bubble = |facet| {
        let entity = Entity::facet(shape, facet);
        Basis::new(entity, Field::Directed(bubble(shape, entity).into(), Direction::Normal))
    };
    Ok(lagrange(shape, 1)?.enriched((0..shape.facets().len()).map(normal_bubble)))
}
