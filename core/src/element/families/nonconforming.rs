//! Spaces that are continuous only in their moments over facets.

use super::bubbles::quartic_bubbles;
use super::lagrange::lagrange;
use crate::Result;
use crate::element::functional::Functional;
use crate::element::kind::{QUADRILATERALS, TRIANGLES, TRIANGLES_AND_TETRAHEDRA};
use crate::element::polyset::{PolynomialSet, Span};
use crate::element::{Basis, Continuity, Element, Entity, Field, Polynomial, Rule, SpaceKind};
use crate::mesh::Shape;
use crate::mesh::geometry::axis;

pub(super) fn spaces() -> Vec<SpaceKind> {
    vec![
        SpaceKind::new("cr", TRIANGLES_AND_TETRAHEDRA, |shape| {
            with_facet_means(shape, &Span::full(shape, 1, 1))
        })
        .defined_as("P1, continuous in the mean over each facet", "Crouzeix–Raviart 1973, example 4"),
        SpaceKind::new("fs", TRIANGLES, fortin_soulie)
            .defined_as("Continuous P2 and 2 − 3Σλᵢ² on each cell", "Fortin–Soulie 1983; Jamelot 2024, §3"),
        SpaceKind::new("cr3", TRIANGLES, cubic)
            .defined_as("P3, continuous at three Gauss points of each edge", "Crouzeix–Falk 1989"),
        SpaceKind::new("cr3+bubble", TRIANGLES, |shape| Ok(cubic(shape)?.enriched(quartic_bubbles())))
            .defined_as("cr3 and λ₁λ₂λ₃·P1", "Crouzeix–Raviart 1973, example 5"),
        SpaceKind::new("rq1", QUADRILATERALS, rannacher_turek).defined_as(
            "1, x, y and x² − y², mapped; continuous in the mean over each edge",
            "Rannacher–Turek 1992",
        ),
    ]
}

fn with_facet_means(shape: Shape, span: &Span) -> Result<Element> {
    let means = (0..shape.facets().len()).map(|facet| Functional::facet_mean(shape, facet)).collect();
    Element::dual(shape, Continuity::Moments(0), span, means)
}

fn rannacher_turek(shape: Shape) -> Result<Element> {
    let linear = Span::of(PolynomialSet::new(shape, 2), 1, |_, [i, j, _]| i + j <= 1);
    with_facet_means(shape, &linear.with(1, |x, _, _| (x[0] * x[0] - x[1] * x[1]) * axis(0)))
}

fn fortin_soulie(shape: Shape) -> Result<Element> {
    let barycentric = (0..3).map(|corner| Polynomial::corner_function(shape, corner));
    let bubble = barycentric.fold(Polynomial::from(2.0), |sum, lambda| sum - lambda.clone() * lambda * 3.0);
    let element =
        lagrange(shape, 2)?.enriched([Basis::new(Entity::cell(shape), Field::Scalar(bubble.into()))]);
    Ok(Element { continuity: Continuity::Moments(1), redundant: true, ..element })
}

fn cubic(shape: Shape) -> Result<Element> {
    let gauss_points = |edge| {
        let points = Rule::on_facet(shape, edge, 5).points;
        points.into_iter().map(move |x| Functional::point(Entity::facet(shape, edge), x))
    };
    let centre = Functional::point(Entity::cell(shape), shape.centre());
    let functionals = (0..3).flat_map(gauss_points).chain([centre]).collect();
    Element::dual(shape, Continuity::Moments(2), &Span::full(shape, 3, 1), functionals)
}
