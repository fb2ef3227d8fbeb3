//! The mechanism of Knobloch–Tobiska, §2: reference functions, with points and directions, added to a base space.

use super::function::Affine;
use super::{Basis, Degree, Direction, Element, Entity, Field, Function, Presence, Rule};
use crate::mesh::geometry::axis;
use crate::mesh::{Point, Shape};

/// Integrals and determinants on the reference square below this are zero.
const NEGLIGIBLE: f64 = 1e-9;

/// What a reference function is multiplied with.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Heading {
    Tangent,
    Normal,
    /// One copy for each component.
    Each,
    /// A vector on the reference cell, mapped at the function's point.
    Reference(Point),
}

/// A function of the cell, or one for the edge y = 0 that is copied to every edge.
#[derive(Debug, Clone)]
pub struct Addition {
    pub function: Function,
    pub on_edges: bool,
    pub heading: Heading,
    pub presence: Presence,
}

impl Addition {
    pub fn cell(function: Function, heading: Heading) -> Self {
        Self { function, on_edges: false, heading, presence: Presence::Everywhere }
    }

    pub fn edge(function: Function) -> Self {
        Self { function, on_edges: true, heading: Heading::Tangent, presence: Presence::Everywhere }
    }

    pub fn only(self, presence: Presence) -> Self {
        Self { presence, ..self }
    }

    /// Whether the trace on y = 0 is not zero, and changes sign with x ↦ 1 − x.
    fn is_odd(&self) -> bool {
        let trace = |t: f64| self.function.value(Point::new(t, 0.0, 0.0));
        let overlap: f64 = (1..32).map(|k| f64::from(k) / 64.0).map(|t| trace(t) * trace(1.0 - t)).sum();
        self.on_edges && self.presence == Presence::Everywhere && overlap < 0.0
    }

    pub fn basis(&self, shape: Shape) -> Vec<Basis> {
        let place = |entity: Entity, function: Function| {
            let field = match self.heading {
                Heading::Each => Field::Scalar(function),
                Heading::Tangent => Field::Directed(function, Direction::Tangent),
                Heading::Normal => Field::Directed(function, Direction::Normal),
                Heading::Reference(vector) => {
                    let point = Moments::of(&function, shape).point().unwrap_or(shape.centre());
                    Field::Directed(function, Direction::Mapped { point, vector })
                }
            };
            Basis { presence: self.presence, odd: self.is_odd(), ..Basis::new(entity, field) }
        };
        if !self.on_edges {
            return vec![place(Entity::cell(shape), self.function.clone())];
        }
        let copy = |(edge, ends): (usize, &&[usize])| {
            // Edge i of a triangle lies opposite corner i; a square is turned about its centre.
            let behind = if shape.is_simplex() { edge } else { (edge + 3) % 4 };
            let [from, to, behind] = [ends[0], ends[1], behind].map(|corner| shape.corners()[corner]);
            place(Entity::facet(shape, edge), self.function.clone().moved(&Affine::onto(from, to, behind)))
        };
        shape.facets().iter().enumerate().map(copy).collect()
    }
}

pub fn enrich(base: Element, additions: &[Addition]) -> Element {
    let shape = base.shape;
    let enriched = base.enriched(additions.iter().flat_map(|addition| addition.basis(shape)));
    Element { follows_corner_order: true, ..enriched }
}

/// The integrals of φ, |φ|, xφ, yφ and xyφ over the reference cell.
struct Moments([f64; 5]);

impl Moments {
    fn of(function: &Function, shape: Shape) -> Self {
        let supports: Vec<_> = function.supports().collect();
        let rule = Rule::following(shape, &supports, function.degree().plus(Degree::both(2)));
        Self(rule.nodes().fold([0.0; 5], |sums, (at @ Point([x, y, _]), weight)| {
            let mass = weight * function.value(at);
            let terms = [mass, mass.abs(), x * mass, y * mass, x * y * mass];
            std::array::from_fn(|k| sums[k] + terms[k])
        }))
    }

    /// The only candidate for the point A of (13): the centroid of φ.
    fn point(&self) -> Option<Point> {
        let [mass, size, x, y, _] = self.0;
        (mass.abs() > NEGLIGIBLE * size).then(|| Point::new(x / mass, y / mass, 0.0))
    }
}

/// The point A with ∫ q φ = q(A) ∫ φ for all bilinear q, their (13), or why there is none.
pub fn bilinear_point(function: &Function) -> Result<Point, String> {
    let moments = Moments::of(function, Shape::Quadrilateral);
    let point @ Point([x, y, _]) = moments.point().ok_or("its integral is zero")?;
    let corners = Shape::Quadrilateral.corners();
    if (moments.0[4] / moments.0[0] - x * y).abs() > NEGLIGIBLE {
        Err(format!("its centroid ({x:.4}, {y:.4}) does not integrate xy"))
    } else if x.min(y) < -NEGLIGIBLE || x.max(y) > 1.0 + NEGLIGIBLE {
        Err(format!("its centroid ({x:.4}, {y:.4}) lies outside the square"))
    } else if corners.iter().any(|&corner| (corner - point).norm() < NEGLIGIBLE) {
        Err("its centroid is a corner".into())
    } else {
        Ok(point)
    }
}

/// Whether a function is an unknown in a cell with the given Dirichlet edges.
pub fn is_free(basis: &Basis, shape: Shape, dirichlet: &[usize]) -> bool {
    let on_dirichlet = dirichlet.iter().any(|&edge| basis.entity.lies_on(shape, edge));
    match basis.presence {
        Presence::Everywhere => !on_dirichlet,
        Presence::DirichletEdges => on_dirichlet,
        Presence::CornerCells => dirichlet.len() >= 2,
    }
}

/// The largest |Sⁱʲᵏ| of their (16) in a square with the given Dirichlet edges; (17) asks that it is not zero.
/// Only functions that meet the assumptions of §2 count.
pub fn control(element: &Element, dirichlet: &[usize]) -> f64 {
    let shape = element.shape;
    let mut rows = Vec::new();
    for basis in element.basis.iter().filter(|basis| basis.enrichment && is_free(basis, shape, dirichlet)) {
        let Ok(point) = bilinear_point(&basis.field.functions()[0]) else { continue };
        let mut vectors = match basis.field {
            Field::Directed(_, Direction::Mapped { vector, .. }) => vec![vector.unit()],
            Field::Directed(_, Direction::Normal) => Vec::new(),
            _ => vec![axis(0), axis(1)],
        };
        if let &[from, to] = basis.entity.corners(shape) {
            let along = shape.corners()[to] - shape.corners()[from];
            let at_midpoint = (point - shape.midpoint(&[from, to])).norm() < NEGLIGIBLE;
            vectors.retain(|&vector| at_midpoint && vector.cross(along).norm() < NEGLIGIBLE);
        }
        rows.extend(vectors.iter().map(|t| Point::new(t[1], t[0], t[1] * point[0] + t[0] * point[1])));
    }
    // Sⁱʲᵏ is the determinant with the rows (n, n · A), where n = (t₂, t₁).
    let planes = rows.iter().flat_map(|&a| rows.iter().map(move |&b| a.cross(b)));
    let largest = planes.flat_map(|plane| rows.iter().map(move |&c| plane.dot(c).abs())).fold(0.0, f64::max);
    if largest < NEGLIGIBLE { 0.0 } else { largest }
}
