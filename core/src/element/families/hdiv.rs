//! Spaces whose normal component is continuous.

use super::Family;
use super::spans::{nedelec, raviart_thomas};
use crate::Result;
use crate::element::functional::{fluxes, inner_components, moments};
use crate::element::kind::SIMPLICES;
use crate::element::polyset::Span;
use crate::element::{Continuity, Element, Entity, SpaceKind};
use crate::mesh::Shape;

pub(super) const FAMILIES: [Family; 2] = [
    Family {
        name: "rtK",
        from: 0,
        shapes: &Shape::ALL,
        mixes: true,
        build: rt,
        definition: "In H(div), with fluxes and a divergence of degree K",
        citation: "Raviart–Thomas 1977",
    },
    Family {
        name: "bdmK",
        from: 1,
        shapes: SIMPLICES,
        mixes: false,
        build: bdm,
        definition: "In H(div): all vectors of degree K",
        citation: "Brezzi–Douglas–Marini 1985",
    },
];

pub(super) fn spaces() -> Vec<SpaceKind> {
    vec![
        SpaceKind::new("rt0d", SIMPLICES, |shape| Ok(rt(shape, 0)?.broken()))
            .defined_as("rt0 without continuity", "Bertrand–Boffi 2020, Corollary 8"),
    ]
}

fn rt(shape: Shape, degree: usize) -> Result<Element> {
    let mut functionals = fluxes(shape, degree);
    if !shape.is_simplex() {
        functionals.extend(inner_components(shape, [degree, degree + 1]));
    } else if degree > 0 {
        functionals.extend(moments(
            shape,
            Entity::cell(shape),
            &Span::full(shape, degree - 1, shape.dimension()),
            degree + 1,
        ));
    }
    Element::dual(shape, Continuity::Normal, &raviart_thomas(shape, degree), functionals)
}

fn bdm(shape: Shape, degree: usize) -> Result<Element> {
    let mut functionals = fluxes(shape, degree);
    if degree > 1 {
        functionals.extend(moments(shape, Entity::cell(shape), &nedelec(shape, degree - 2), degree));
    }
    Element::dual(shape, Continuity::Normal, &Span::full(shape, degree, shape.dimension()), functionals)
}
