//! The enrichments of Q1 from Knobloch–Tobiska 2000. Each function's point A is its centroid, by their (13).

use super::bubbles::bubble;
use super::lagrange::{lagrange, on_quarters};
use crate::element::enrichment::{Addition, Heading, enrich};
use crate::element::kind::QUADRILATERALS;
use crate::element::{Entity, Function, Polynomial, Presence, SpaceKind};
use crate::mesh::geometry::axis;
use crate::mesh::{Point, Shape};

pub(super) fn spaces() -> Vec<SpaceKind> {
    let space = |name: &str, additions: fn() -> Vec<Addition>, definition: &str, section: u8| {
        SpaceKind::new(name, QUADRILATERALS, move |shape| Ok(enrich(lagrange(shape, 1)?, &additions())))
            .defined_as(definition, &format!("Knobloch–Tobiska 2000, §{section}"))
    };
    vec![
        space(
            "q1+edge",
            edge,
            "Q1, a tangential biquadratic function an edge, and bubbles in corner cells",
            4,
        ),
        space("q1+edge4", edge4, "q1+edge with piecewise bilinear functions", 4),
        space("q1+mr", mons_roge, "Q1 and a cubic bubble on each half of a cell (Mons–Rogé)", 4),
        space("q1+patch", patch, "Q1 and a tangential function on a small patch at every edge", 6),
        space("q1+bp4", four_bubbles, "Q1 and four small bubbles a cell; condenses to Brezzi–Pitkäranta", 7),
        space("q1+supg", supg, "Q1 and 32 small bubbles a cell; condenses to SUPG", 9),
    ]
}

fn x() -> Polynomial {
    Polynomial::coordinate(0)
}

fn y() -> Polynomial {
    Polynomial::coordinate(1)
}

fn biquadratic_bubble() -> Polynomial {
    bubble(Shape::Quadrilateral, Entity::cell(Shape::Quadrilateral))
}

/// Remark 4.
fn biquadratic_edge() -> Function {
    (x() * (1.0 - x()) * (1.0 - y()) * (0.5 - y())).into()
}

fn both_directions(function: Function) -> [Addition; 2] {
    [0, 1].map(|k| Addition::cell(function.clone(), Heading::Reference(axis(k))))
}

fn edges_and_corner_cells(edge: Function, cell: Function) -> Vec<Addition> {
    let in_corners = both_directions(cell).map(|addition| addition.only(Presence::CornerCells));
    [Addition::edge(edge)].into_iter().chain(in_corners).collect()
}

fn edge() -> Vec<Addition> {
    edges_and_corner_cells(biquadratic_edge(), biquadratic_bubble().into())
}

fn edge4() -> Vec<Addition> {
    let hat = |t: f64| t.min(1.0 - t);
    let psi = |t: f64| (3.0 - 7.0 * t).max(t - 1.0);
    edges_and_corner_cells(
        on_quarters(|Point([x, y, _])| hat(x) * psi(y)),
        on_quarters(|Point([x, y, _])| hat(x) * hat(y)),
    )
}

fn mons_roge() -> Vec<Addition> {
    let half = |corners: [usize; 3]| corners.map(|corner| Shape::Quadrilateral.corners()[corner]).to_vec();
    let blend = |lower: f64, upper: f64| {
        let lower = Function::from(x() * y() * (1.0 - x() - y()) * lower).on(half([0, 1, 3]));
        let upper = Function::from((1.0 - x()) * (1.0 - y()) * (x() + y() - 1.0) * upper).on(half([1, 2, 3]));
        [lower, upper].into_iter().sum()
    };
    let mu = (5.0 + 21f64.sqrt()) / 2.0;
    [blend(mu, 1.0), blend(1.0, mu)].into_iter().flat_map(both_directions).collect()
}

fn patch() -> Vec<Addition> {
    let on_patch = |function: Function| Addition::edge(function.shrunk([0.25, 0.75], [0.0, 0.25]));
    // Their φ¹*: the factor 3/20 − y, in the patch's own coordinates.
    let vanishing_on_the_edge = biquadratic_bubble() * (0.6 - y());
    vec![on_patch(biquadratic_edge()), on_patch(vanishing_on_the_edge.into()).only(Presence::DirichletEdges)]
}

/// A function of the unit square, on the square with the given centre and side.
fn around(function: Polynomial, [x, y]: [f64; 2], side: f64) -> Function {
    Function::from(function).shrunk([x - side / 2.0, x + side / 2.0], [y - side / 2.0, y + side / 2.0])
}

fn four_bubbles() -> Vec<Addition> {
    let near = (3.0 - 3f64.sqrt()) / 6.0;
    let placed = [([0.5, near], 0), ([1.0 - near, 0.5], 1), ([0.5, 1.0 - near], 0), ([near, 0.5], 1)];
    let addition =
        |(centre, k)| Addition::cell(around(biquadratic_bubble(), centre, near), Heading::Reference(axis(k)));
    placed.map(addition).to_vec()
}

fn supg() -> Vec<Addition> {
    // Lemma 4: against t(1 − t), the factor 1 − (28/3)(t − ½)² has no second moment about ½.
    let factor = |t: Polynomial| 1.0 - (t.clone() - 0.5) * (t - 0.5) * (28.0 / 3.0);
    let function = biquadratic_bubble() * factor(x()) * factor(y());
    // The points of Chebyshev's equal-weight rule, their (52).
    let [outer, inner] = [1.0, -1.0].map(|sign| ((1.0 + sign * 2.0 / 5f64.sqrt()) / 3.0).sqrt());
    let ticks = [-outer, -inner, inner, outer].map(|offset| (1.0 + offset) / 2.0);
    let centres = ticks.into_iter().flat_map(|y| ticks.map(|x| [x, y]));
    centres.flat_map(|centre| both_directions(around(function.clone(), centre, 0.1))).collect()
}
