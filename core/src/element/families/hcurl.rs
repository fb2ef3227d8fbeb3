//! Spaces whose tangential components are continuous.

use super::Family;
use super::spans::{nedelec, raviart_thomas};
use crate::Result;
use crate::element::functional::{inner_components, moments, nodal_moments};
use crate::element::kind::{ABOVE_INTERVALS, TRIANGLES_AND_TETRAHEDRA};
use crate::element::polyset::Span;
use crate::element::{Continuity, Element, Entity};
use crate::mesh::Shape;

pub(super) const FAMILIES: [Family; 2] = [
    Family {
        name: "nedK",
        from: 0,
        shapes: ABOVE_INTERVALS,
        mixes: true,
        build: first_kind,
        definition: "In H(curl), with tangential components of degree K on the edges",
        citation: "Nédélec 1980",
    },
    Family {
        name: "nedKfull",
        from: 1,
        shapes: TRIANGLES_AND_TETRAHEDRA,
        mixes: false,
        build: second_kind,
        definition: "In H(curl): all vectors of degree K",
        citation: "Nédélec 1986",
    },
];

fn first_kind(shape: Shape, degree: usize) -> Result<Element> {
    let mut functionals = Vec::new();
    for entity in Entity::all(shape) {
        let (Some(own), axes) = (entity.shape(shape), entity.axes(shape)) else { continue };
        let lowered = (degree + 1).checked_sub(entity.dimension);
        functionals.extend(match lowered {
            _ if entity.dimension == 1 => nodal_moments(shape, entity, [degree, 0], axes[0]),
            _ if degree == 0 => continue,
            Some(lowered) if own.is_simplex() => {
                moments(shape, entity, &Span::full(own, lowered, entity.dimension), degree + 1)
            }
            None if own.is_simplex() => continue,
            _ if own == shape => inner_components(shape, [degree + 1, degree]),
            _ => [
                nodal_moments(shape, entity, [degree, degree - 1], axes[0]),
                nodal_moments(shape, entity, [degree - 1, degree], axes[1]),
            ]
            .concat(),
        });
    }
    Element::dual(shape, Continuity::Tangential, &nedelec(shape, degree), functionals)
}

fn second_kind(shape: Shape, degree: usize) -> Result<Element> {
    let mut functionals = Vec::new();
    for entity in Entity::all(shape) {
        functionals.extend(match (entity.shape(shape), degree.checked_sub(entity.dimension)) {
            (Some(Shape::Interval), _) => nodal_moments(shape, entity, [degree, 0], entity.axes(shape)[0]),
            (Some(own), Some(lowered)) => moments(shape, entity, &raviart_thomas(own, lowered), degree),
            _ => continue,
        });
    }
    Element::dual(shape, Continuity::Tangential, &Span::full(shape, degree, shape.dimension()), functionals)
}
