//! Lagrange spaces of any degree, continuous and discontinuous; serendipity; and the lowest ones on sub-cells.

use super::Family;
use crate::Result;
use crate::element::function::Affine;
use crate::element::functional::{Functional, moments};
use crate::element::kind::{BOXES, INTERVALS_AND_BOXES, QUADRILATERALS, SIMPLICES, TRIANGLES};
use crate::element::nodes::lagrange_nodes;
use crate::element::polyset::{PolynomialSet, Span};
use crate::element::{Basis, Continuity, Element, Entity, Field, Function, Polynomial, SpaceKind};
use crate::mesh::{Point, Shape};

/// Up to this degree, `pKd` on a box has the nodal basis of the simplex in its corner.
const LAST_NODAL_ON_BOXES: usize = 3;

pub(super) const FAMILIES: [Family; 4] = [
    Family {
        name: "pK",
        from: 1,
        shapes: SIMPLICES,
        mixes: true,
        build: lagrange,
        definition: "Continuous, of degree K",
        citation: "Lagrange",
    },
    Family {
        name: "qK",
        from: 1,
        shapes: INTERVALS_AND_BOXES,
        mixes: true,
        build: lagrange,
        definition: "Continuous, of degree K in each reference variable",
        citation: "Lagrange",
    },
    Family {
        name: "pKd",
        from: 0,
        shapes: &Shape::ALL,
        mixes: true,
        build: discontinuous,
        definition: "Discontinuous, of degree K in physical coordinates",
        citation: "Lagrange",
    },
    Family {
        name: "qKd",
        from: 1,
        shapes: INTERVALS_AND_BOXES,
        mixes: true,
        build: |shape, degree| Ok(lagrange(shape, degree)?.broken()),
        definition: "Discontinuous, of degree K in each reference variable",
        citation: "Lagrange",
    },
];

pub(super) fn spaces() -> Vec<SpaceKind> {
    vec![
        SpaceKind::new("s2", BOXES, serendipity)
            .defined_as("Serendipity: 8 nodes, or 20 on hexahedra", "Ergatoudis–Irons–Zienkiewicz 1968"),
        SpaceKind::new("4p1", TRIANGLES, |shape| Ok(on_sub_cells(shape, on_four_triangles)))
            .defined_as("Continuous, linear on each of four sub-cells", "Bercovier–Pironneau 1979"),
        SpaceKind::new("4q1", QUADRILATERALS, |shape| Ok(on_sub_cells(shape, |value| on_quarters(value))))
            .defined_as("Continuous, bilinear on each of four sub-cells", "Knobloch–Tobiska 2000, §4"),
    ]
}

fn values_at_nodes(shape: Shape, degree: usize) -> Vec<Functional> {
    lagrange_nodes(shape, degree).into_iter().map(|(entity, x)| Functional::point(entity, x)).collect()
}

pub(in crate::element) fn lagrange(shape: Shape, degree: usize) -> Result<Element> {
    Element::dual(shape, Continuity::Full, &Span::full(shape, degree, 1), values_at_nodes(shape, degree))
}

fn discontinuous(shape: Shape, degree: usize) -> Result<Element> {
    let simplex = SIMPLICES[shape.dimension() - 1];
    let (span, functionals) = if degree == 0 {
        (Span::full(shape, 0, 1), values_at_nodes(shape, 0))
    } else if shape.is_simplex() || degree <= LAST_NODAL_ON_BOXES {
        (Span::full(simplex, degree, 1), values_at_nodes(simplex, degree))
    } else {
        let span =
            Span::of(PolynomialSet::new(shape, degree), 1, |_, index| index.iter().sum::<usize>() <= degree);
        let functionals = moments(shape, Entity::cell(shape), &span, degree);
        (span, functionals)
    };
    Ok(Element {
        physical: degree > 0,
        ..Element::dual(shape, Continuity::None, &span, functionals)?.broken()
    })
}

/// Q2 with at most one variable squared in a term, at the vertices and the edges' midpoints.
fn serendipity(shape: Shape) -> Result<Element> {
    let span = Span::of(PolynomialSet::new(shape, 2), 1, |_, index| {
        index.iter().filter(|&&power| power == 2).count() <= 1
    });
    let mut functionals = values_at_nodes(shape, 2);
    functionals.retain(|functional| functional.entity.dimension <= 1);
    Element::dual(shape, Continuity::Full, &span, functionals)
}

/// The function that is bilinear on each quarter of the square and has the given values at their corners.
pub(super) fn on_quarters(value: impl Fn(Point) -> f64) -> Function {
    let square = Shape::Quadrilateral;
    let quarter = |&origin: &Point| {
        let term = |(c, &corner): (usize, &Point)| {
            Polynomial::corner_function(square, c) * value(0.5 * (origin + corner))
        };
        let bilinear =
            square.corners().iter().enumerate().map(term).fold(Polynomial::default(), |sum, p| sum + p);
        let Point([x, y, _]) = 0.5 * origin;
        Function::from(bilinear).shrunk([x, x + 0.5], [y, y + 0.5])
    };
    square.corners().iter().map(quarter).sum()
}

/// The same for a function that is linear on each quarter of the triangle.
fn on_four_triangles(value: &dyn Fn(Point) -> f64) -> Function {
    let triangle = Shape::Triangle;
    let quarter = |ends: [[usize; 2]; 3]| {
        let corners = ends.map(|ends| triangle.midpoint(&ends));
        let linear = (0..3).fold(Polynomial::default(), |sum, c| {
            sum + Polynomial::corner_function(triangle, c) * value(corners[c])
        });
        Function::from(linear)
            .on(triangle.corners().to_vec())
            .moved(&Affine::onto(corners[0], corners[1], corners[2]))
    };
    let at_corner = |c: usize| [[c, 0], [c, 1], [c, 2]];
    [at_corner(0), at_corner(1), at_corner(2), [[1, 2], [0, 2], [0, 1]]].into_iter().map(quarter).sum()
}

/// The hat functions of the once refined cell, which has the nodes of the degree two.
fn on_sub_cells(shape: Shape, interpolant: fn(&dyn Fn(Point) -> f64) -> Function) -> Element {
    let hat = |node: Functional| {
        let field = Field::Scalar(interpolant(&|x| f64::from(x == node.samples[0].0)));
        Basis { functional: Some(node.clone()), ..Basis::new(node.entity, field) }
    };
    Element::new(shape, Continuity::Full, values_at_nodes(shape, 2).into_iter().map(hat).collect())
}
