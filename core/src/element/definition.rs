//! An element as data: a span, functionals tied to entities, and a map. One routine builds the basis.

use super::entity::Entity;
use super::function::Function;
use super::functional::Functional;
use super::polygon::Polygon;
use super::polyset::Span;
use super::quadrature::Degree;
use crate::Result;
use crate::error::fail;
use crate::mesh::{Point, Shape};
use faer::Mat;
use faer::linalg::solvers::DenseSolveCore;
use std::sync::Arc;

/// ℓᵢ(φⱼ) may differ from δᵢⱼ by this much.
const DUALITY: f64 = 1e-9;

/// The constant unit vector that a scalar function is multiplied with.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Direction {
    /// Along the function's edge, from its lower-numbered vertex.
    Tangent,
    /// Across the function's facet, to the side that its vertex numbers fix.
    Normal,
    /// J(point) · vector: Knobloch–Tobiska, §2.
    Mapped { point: Point, vector: Point },
}

/// How a reference function becomes a function on a cell.
#[derive(Debug, Clone)]
pub enum Field {
    /// Composed with the cell's map. A space of vectors has a copy for each component.
    Scalar(Function),
    Directed(Function, Direction),
    /// J v / det J.
    Piola(Vec<Function>),
    /// J⁻ᵀ v.
    Covariant(Vec<Function>),
}

impl Field {
    pub fn functions(&self) -> &[Function] {
        match self {
            Self::Scalar(function) | Self::Directed(function, _) => std::slice::from_ref(function),
            Self::Piola(components) | Self::Covariant(components) => components,
        }
    }
}

/// Where a function exists.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Presence {
    /// On every entity of its kind; a Dirichlet condition constrains it.
    #[default]
    Everywhere,
    /// Only on edges with a Dirichlet condition, where it vanishes and so stays free.
    DirichletEdges,
    /// Only in cells with two or more Dirichlet edges.
    CornerCells,
}

#[derive(Debug, Clone)]
pub struct Basis {
    pub entity: Entity,
    pub field: Field,
    /// The functional that it is dual to. Functions that are added to a base space have none.
    pub functional: Option<Functional>,
    pub presence: Presence,
    /// It changes sign with the direction of its edge.
    pub odd: bool,
    /// It belongs to V₂ in V = V₁ ⊕ V₂.
    pub enrichment: bool,
}

impl Basis {
    pub fn new(entity: Entity, field: Field) -> Self {
        Self {
            entity,
            field,
            functional: None,
            presence: Presence::Everywhere,
            odd: false,
            enrichment: false,
        }
    }
}

/// What neighbouring cells share.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Continuity {
    Full,
    /// The moments over each facet, up to this degree.
    Moments(usize),
    /// The normal component.
    Normal,
    /// The tangential components.
    Tangential,
    /// A continuous part, beside one that jumps.
    Partial,
    None,
}

/// The basis on one reference cell. `orientations` tells how cells that share an entity share its functions.
#[derive(Debug, Clone)]
pub struct Element {
    pub shape: Shape,
    pub basis: Vec<Basis>,
    pub continuity: Continuity,
    /// The functions are polynomials in physical coordinates, also where the cell's map is not affine.
    pub physical: bool,
    /// The last function, summed over all cells, is a combination of the others.
    pub redundant: bool,
    /// It has this element's functions on each facet, in the facet's frame, and none inside.
    pub of_facets: Option<Arc<Element>>,
    /// Its span may depend on the order of a cell's corners.
    pub follows_corner_order: bool,
}

impl Element {
    pub fn new(shape: Shape, continuity: Continuity, basis: Vec<Basis>) -> Self {
        Self {
            shape,
            basis,
            continuity,
            physical: false,
            redundant: false,
            of_facets: None,
            follows_corner_order: false,
        }
    }

    /// The basis of a span that is dual to the functionals. The continuity says how a vector field is mapped.
    pub(super) fn dual(
        shape: Shape,
        continuity: Continuity,
        span: &Span,
        functionals: Vec<Functional>,
    ) -> Result<Self> {
        let (size, members) = (span.functions.len(), span.set.len());
        if functionals.len() != size {
            fail!(
                "an element on {} has {} functionals for {size} functions",
                shape.plural(),
                functionals.len()
            );
        }
        let spanning =
            Mat::from_fn(span.components * members, size, |row, function| span.functions[function][row]);
        let on_members = applied_to_members(&functionals, span);
        let coefficients = &spanning * (&on_members * &spanning).partial_piv_lu().inverse();
        let defect = (on_members * &coefficients - Mat::<f64>::identity(size, size)).norm_max();
        if defect > DUALITY || !coefficients.is_all_finite() {
            fail!(
                "the basis of an element on {} is dual to its functionals only to {defect:.0e}",
                shape.plural()
            );
        }
        let degree = span.degree();
        let dual = |(functional, column): (Functional, faer::ColRef<f64>)| {
            let column: Vec<f64> = column.iter().copied().collect();
            let mut components: Vec<_> =
                column.chunks(members).map(|own| Function::expanded(&span.set, own, degree)).collect();
            let field = match continuity {
                Continuity::Normal => Field::Piola(components),
                Continuity::Tangential => Field::Covariant(components),
                _ => Field::Scalar(components.remove(0)),
            };
            let basis = Basis::new(functional.entity, field);
            Basis { functional: Some(functional), ..basis }
        };
        Ok(Self::new(
            shape,
            continuity,
            functionals.into_iter().zip(coefficients.col_iter()).map(dual).collect(),
        ))
    }

    /// The same functions, with nothing shared between cells.
    pub fn broken(mut self) -> Self {
        self.basis.iter_mut().for_each(|basis| basis.entity = Entity::cell(self.shape));
        Self { continuity: Continuity::None, ..self }
    }

    pub fn enriched(mut self, extra: impl IntoIterator<Item = Basis>) -> Self {
        self.basis.extend(extra.into_iter().map(|basis| Basis { enrichment: true, ..basis }));
        self
    }

    /// Those of all basis functions, component by component.
    pub fn functions(&self) -> impl Iterator<Item = &Function> {
        self.basis.iter().flat_map(|basis| basis.field.functions())
    }

    pub fn degree(&self) -> Degree {
        self.of_facets
            .as_deref()
            .unwrap_or(self)
            .functions()
            .map(Function::degree)
            .fold(Degree::default(), Degree::max)
    }

    pub fn supports(&self) -> impl Iterator<Item = &Polygon> {
        self.functions().flat_map(Function::supports)
    }

    /// Whether every function is a scalar, so that the space can serve as Q.
    pub fn is_scalar(&self) -> bool {
        self.basis.iter().all(|basis| matches!(basis.field, Field::Scalar(_)))
    }

    /// Whether its vectors are mapped with the cell, as in H(div) and H(curl).
    pub fn is_piola(&self) -> bool {
        matches!(self.basis[0].field, Field::Piola(_) | Field::Covariant(_))
    }

    /// The coefficients of the constant one in a scalar element.
    pub fn constant(&self) -> Vec<f64> {
        if let Some(own) = &self.of_facets {
            return own.constant().repeat(self.shape.facets().len());
        }
        let of_one = |functional: &Functional| functional.samples.iter().map(|(_, weight)| weight[0]).sum();
        self.basis.iter().map(|basis| basis.functional.as_ref().map_or(0.0, of_one)).collect()
    }
}

/// A row for each functional, and a column for each member of the span's set in each component.
fn applied_to_members(functionals: &[Functional], span: &Span) -> Mat<f64> {
    let points =
        |functional: &Functional| functional.samples.iter().map(|sample| sample.0).collect::<Vec<_>>();
    let members = span.set.len();
    let mut matrix = Mat::zeros(functionals.len(), span.components * members);
    let mut first = 0;
    // Moments over one entity share their points.
    for run in functionals.chunk_by(|a, b| points(a) == points(b)) {
        let values = span.set.values(&points(&run[0]));
        for component in 0..span.components {
            let weights =
                Mat::from_fn(run.len(), values.nrows(), |row, sample| run[row].samples[sample].1[component]);
            matrix.submatrix_mut(first, component * members, run.len(), members).copy_from(weights * &values);
        }
        first += run.len();
    }
    matrix
}
