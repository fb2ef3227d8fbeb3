//! Enrichments that users define, and the checks that they must pass.

use super::enrichment::{Addition, bilinear_point, control, enrich, is_free};
use super::function::MAX_FORMULA_DEGREE;
use super::polygon::{self, Polygon};
use super::polyset::Independent;
use super::{
    Basis, Continuity, Degree, Direction, Element, Field, Function, Presence, Registry, Rule, SpaceKind,
};
use crate::Result;
use crate::error::refuse;
use crate::formula::Formula;
use crate::mesh::geometry::axis;
use crate::mesh::{Point, Shape};

/// The most pieces in a space, and the most corners of one support.
pub const MAX_PIECES: usize = 64;
/// A jump or a remainder below this, relative to the function's size, is a rounding error.
const TOLERANCE: f64 = 1e-7;

/// A base space with the functions that have passed the checks so far.
pub struct UserSpace {
    name: String,
    element: Element,
    notes: Vec<String>,
}

impl UserSpace {
    pub fn new(name: String, base: &SpaceKind, shape: Shape) -> Result<Self> {
        let mut element = Element::clone(&base.elements(&[shape])?[0]);
        if element.is_piola() || element.continuity == Continuity::None || element.redundant {
            refuse!("`{}` cannot be the base. Take a Lagrange space, `cr`, `cr3` or `rq1`", base.name);
        }
        element.basis.iter_mut().for_each(|basis| basis.enrichment = false);
        Ok(Self { name, element, notes: Vec::new() })
    }

    /// Checks a function and adds it. The notes call it `label`.
    pub fn with(mut self, addition: Addition, label: &str) -> Result<Self> {
        let shape = self.element.shape;
        let shared = addition.on_edges && addition.presence == Presence::Everywhere;
        check_continuity(&addition.function, shape, shared)?;
        if let (Shape::Quadrilateral, Err(reason)) = (shape, bilinear_point(&addition.function)) {
            self.notes.push(format!("{}: condition (13) fails for {label}: {reason}", self.name));
        }
        self.element = enrich(self.element, &[addition]);
        check_independence(&self.element)?;
        Ok(self)
    }

    /// Returns what there is to say about the conditions of Knobloch–Tobiska.
    pub fn register(self, registry: &mut Registry, description: &str) -> Result<Vec<String>> {
        let Self { name, element, mut notes } = self;
        let shape = element.shape;
        if shape == Shape::Quadrilateral {
            if notes.is_empty() {
                notes.push(format!("{name}: condition (13) of Knobloch–Tobiska holds for every function"));
            }
            notes.push(format!("{name}: {}", condition_17(&element)));
        }
        let space = SpaceKind::new(&name, &[shape], move |_| Ok(element.clone()));
        registry.add(space.defined_as(description, "user-defined"))?;
        Ok(notes)
    }
}

fn condition_17(element: &Element) -> String {
    let kinds: [(&str, &[usize]); 3] =
        [("inner cells", &[]), ("cells with one Dirichlet edge", &[0]), ("corner cells", &[0, 3])];
    let fails = |edges: &[usize]| {
        (0..4).any(|turn| {
            control(element, &edges.iter().map(|edge| (edge + turn) % 4).collect::<Vec<_>>()) == 0.0
        })
    };
    let failing: Vec<&str> = kinds.iter().filter(|(_, edges)| fails(edges)).map(|(kind, _)| *kind).collect();
    if failing.is_empty() {
        "condition (17) holds in inner, boundary and corner cells".into()
    } else {
        format!("condition (17) fails in {}", failing.join(" and in "))
    }
}

/// A formula on a support, which is a polygon or two opposite corners of a rectangle; or else on the whole cell.
pub fn piece(formula: Formula, support: Option<&[[f64; 2]]>, shape: Shape) -> Result<Function> {
    let function = Function::from(formula);
    let support: Polygon = match support {
        None => return Ok(function),
        Some(&[[left, bottom], [right, top]]) => polygon::rectangle([left, right], [bottom, top]),
        Some(corners) => corners.iter().take(MAX_PIECES + 1).map(|&[x, y]| Point::new(x, y, 0.0)).collect(),
    };
    let support = polygon::anticlockwise(support);
    let within = |region: &[Point]| support.iter().all(|&x| polygon::depth(region, x) > -1e-12);
    let distinct = polygon::edges(&support).all(|[a, b]| (a - b).norm() > 1e-6);
    let valid = support.len() <= MAX_PIECES && distinct && polygon::signed_area(&support) > 1e-6;
    if !(valid && within(&support) && within(shape.corners())) {
        refuse!(
            "a support is a convex polygon inside the reference cell, or two opposite corners of a rectangle"
        );
    }
    Ok(function.on(support))
}

fn rule_for<'a>(shape: Shape, functions: impl Iterator<Item = &'a Function> + Clone) -> Rule {
    let degree = functions.clone().map(Function::degree).fold(Degree::both(2), Degree::max);
    Rule::following(shape, &functions.flat_map(Function::supports).collect::<Vec<_>>(), degree.plus(degree))
}

/// No jump between pieces, and zero on the cell's rim; but a `shared` function may live on y = 0.
fn check_continuity(function: &Function, shape: Shape, shared: bool) -> Result<()> {
    let mut size = 0.0f64;
    for x @ Point([px, py, _]) in rule_for(shape, std::iter::once(function)).points {
        let jet = function.jet(x);
        if !(jet.value.abs() < 1e100 && jet.gradient.norm() < 1e100) {
            refuse!("the formula is not finite at ({px:.4}, {py:.4})");
        }
        size = size.max(jet.value.abs());
    }
    if size < 1e-100 {
        refuse!("the function is zero");
    }
    if let Some(Point([x, y, _])) = hidden_jump(function, shape, size) {
        refuse!(
            "the formula is not smooth near ({x:.2}, {y:.2}). Give each smooth part as a piece with its support"
        );
    }
    if !is_integrable(function, shape) {
        refuse!(
            "quadrature cannot follow it. Keep its degree in each variable to {MAX_FORMULA_DEGREE}, or cut it into pieces"
        );
    }
    let differ = |a: f64, b: f64| !(a - b).is_finite() || (a - b).abs() > TOLERANCE * size;
    let steps = || (0..61).map(|k| (f64::from(k) + 0.37) / 61.0);
    let rims = function.supports().map(Vec::as_slice).chain([shape.corners()]);
    for [from, to] in rims.flat_map(polygon::edges) {
        let across = 1e-9 * (to - from).cross(axis(2)).unit();
        for at @ Point([x, y, _]) in steps().map(|t| from + t * (to - from)) {
            let (inner, outer) = (function.jet_from(at, at - across).value, at + across);
            if polygon::depth(shape.corners(), outer) > 0.0 {
                if differ(inner, function.jet_from(at, outer).value) {
                    refuse!("it is not continuous: it jumps across the rim of a support at ({x:.4}, {y:.4})");
                }
            } else if !(shared && y.abs() < 1e-12) && differ(inner, 0.0) {
                let rim = if shared { "every edge but y = 0" } else { "every edge" };
                refuse!(
                    "it is not continuous: it is {inner:.4} at ({x:.4}, {y:.4}), but must vanish on {rim}"
                );
            }
        }
    }
    let trace = |t: f64| function.value(Point::new(t, 0.0, 0.0));
    if [1.0, -1.0].iter().all(|sign| steps().any(|t| differ(trace(t), sign * trace(1.0 - t)))) {
        refuse!("it is not continuous between cells: on y = 0 it must be even or odd about x = 1/2");
    }
    Ok(())
}

/// Whether rules of the function's nominal degree give what a far finer one does.
fn is_integrable(function: &Function, shape: Shape) -> bool {
    let supports: Vec<_> = function.supports().collect();
    let integrals = |degree: Degree| {
        Rule::following(shape, &supports, degree).nodes().fold(Point::ZERO, |sums, (x, weight)| {
            let jet = function.jet(x);
            sums + weight * Point::new(jet.value, jet.gradient.dot(x), jet.gradient.dot(jet.gradient))
        })
    };
    let degree = function.degree();
    let [linear, quadratic, exact] =
        [degree, degree.plus(degree), Degree::both(5 * MAX_FORMULA_DEGREE)].map(integrals);
    let linear_error = (linear[0] - exact[0]).hypot(linear[1] - exact[1]);
    linear_error <= 1e-9 * exact[2].sqrt() && (quadratic[2] - exact[2]).abs() <= TOLERANCE * exact[2]
}

/// A place where a jump or kink hides inside one piece. There the gradient does not integrate to the change in value.
fn hidden_jump(function: &Function, shape: Shape, size: f64) -> Option<Point> {
    let line = super::quadrature::gauss_legendre(24);
    let patches = polygon::partition(shape.corners(), &function.supports().collect::<Vec<_>>());
    patches.iter().find_map(|patch| {
        let centre = crate::mesh::geometry::mean(patch.iter().copied());
        let rim: Vec<Point> = polygon::edges(patch).map(|[a, b]| 0.29 * a + 0.71 * b).collect();
        let chords = rim.iter().flat_map(|&from| patch.iter().map(move |&to| (from, to)));
        chords.into_iter().find_map(|(from, to)| {
            let jet = |t: f64| function.jet_from(from + t * (to - from), centre);
            let change: f64 = line.iter().map(|&(t, weight)| weight * jet(t).gradient.dot(to - from)).sum();
            let mismatch = (jet(1.0).value - jet(0.0).value - change).abs();
            (mismatch > 1e2 * TOLERANCE * size).then(|| 0.5 * (from + to))
        })
    })
}

/// Gram–Schmidt on the reference cell, without and with Dirichlet edges.
fn check_independence(element: &Element) -> Result<()> {
    let shape = element.shape;
    let rule = rule_for(shape, element.basis.iter().flat_map(|basis| basis.field.functions()));
    let vectors = |basis: &Basis| -> Vec<Vec<f64>> {
        let ends = basis.entity.corners(shape);
        let along = || shape.corners()[ends[1]] - shape.corners()[ends[0]];
        let directions = match basis.field {
            Field::Directed(_, Direction::Tangent) => vec![along()],
            Field::Directed(_, Direction::Normal) => vec![along().cross(axis(2))],
            Field::Directed(_, Direction::Mapped { vector, .. }) => vec![vector],
            _ => vec![axis(0), axis(1)],
        };
        let values: Vec<f64> =
            rule.nodes().map(|(x, w)| w.sqrt() * basis.field.functions()[0].value(x)).collect();
        directions
            .iter()
            .map(|d| values.iter().flat_map(|value| [value * d[0], value * d[1]]).collect())
            .collect()
    };
    for dirichlet in [&[][..], &[0], &[0, 1]] {
        let mut known = Independent::default();
        let mut free =
            element.basis.iter().filter(|basis| is_free(basis, shape, dirichlet)).flat_map(vectors);
        if !free.all(|vector| known.accepts_beyond(1e2 * TOLERANCE, vector)) {
            refuse!("it is not independent of the base space and the functions before it. Remove it");
        }
    }
    Ok(())
}
