//! Spaces tabulated once on the reference cell, and their values on each cell in turn.

use super::mapped::MappedCell;
use super::shape_values::ShapeValues;
use super::table::Table;
use super::term::Operator;
use super::walk::Walker;
use crate::element::{Degree, Rule};
use crate::mesh::geometry::CellMap;
use crate::mesh::{Point, Shape};
use crate::space::{Function, Space};
use std::borrow::Cow;
use std::sync::OnceLock;

/// Further Gauss points along each axis, for cells from affine to badly distorted.
const EXTRA_POINTS: [usize; 8] = [0, 1, 2, 3, 5, 8, 12, 20];
/// On hexahedra the cost is cubic in the points, so they stop at this level.
const LAST_SOLID_LEVEL: usize = 5;
/// The relative error that is allowed in the rational integrands of a distorted cell.
const RATIONAL_ERROR: f64 = 1e-7;

/// How a rule grows on cells whose map is not affine.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Integrand {
    /// The points are given, and stay.
    Pointwise,
    /// At most one derivative: only det J raises the degree.
    Polynomial,
    /// Two derivatives bring 1 / det J.
    Rational,
}

#[derive(Clone)]
struct Tabulated {
    rule: Rule,
    tables: Vec<Table>,
}

type SpecialRule<'a> = Box<dyn Fn(&CellMap) -> Option<Rule> + Sync + 'a>;

/// Spaces on one mesh, and the points at which to evaluate them.
pub struct Tabulation<'a> {
    spaces: Vec<&'a Space>,
    integrand: Integrand,
    /// The rule for one of the mesh's shapes, by index, with a number of further points.
    rule: Box<dyn Fn(usize, usize) -> Rule + Sync + 'a>,
    special: Option<SpecialRule<'a>>,
    /// If the points lie on a facet: its place in the cell, and the points in its own frame.
    facet: Option<(usize, Vec<Point>)>,
    tabulated: [[OnceLock<Tabulated>; EXTRA_POINTS.len()]; 2],
}

impl<'a> Tabulation<'a> {
    /// Quadrature that follows the spaces' pieces. On affine cells it is exact to the degree
    /// that `degree` computes from the degrees of the spaces.
    pub fn integrating(
        spaces: &[&'a Space],
        integrand: Integrand,
        degree: impl Fn(&[Degree]) -> Degree + Sync + 'a,
    ) -> Self {
        let own = spaces.to_vec();
        let rule = move |shape: usize, extra: usize| {
            let elements = || own.iter().map(|space| &space.elements[shape]);
            let needed = degree(&elements().map(|element| element.degree()).collect::<Vec<_>>());
            let supports: Vec<_> = elements().flat_map(|element| element.supports()).collect();
            let raised = |extent: f64| {
                let extra = points_on_a_patch(extra, extent);
                Degree {
                    total: needed.total + 2 * extra + 2 * extra.min(1),
                    per_axis: needed.per_axis + 2 * extra,
                }
            };
            Rule::by_patches(own[0].elements[shape].shape, &supports, raised)
        };
        Self {
            spaces: spaces.to_vec(),
            integrand,
            rule: Box::new(rule),
            special: None,
            facet: None,
            tabulated: <_>::default(),
        }
    }

    /// The same reference points in every cell of a shape.
    pub fn at(spaces: &[&'a Space], rule: impl Fn(Shape) -> Rule + Sync + 'a) -> Self {
        let shapes = spaces[0].mesh.shapes();
        let rule = Box::new(move |shape: usize, _| rule(shapes[shape]));
        Self {
            spaces: spaces.to_vec(),
            integrand: Integrand::Pointwise,
            rule,
            special: None,
            facet: None,
            tabulated: <_>::default(),
        }
    }

    /// Cells for which `special` gives a rule take that one.
    pub fn except(self, special: impl Fn(&CellMap) -> Option<Rule> + Sync + 'a) -> Self {
        Self { special: Some(Box::new(special)), ..self }
    }

    /// Says that the points lie on a facet, so that elements which live there have values.
    pub(super) fn on_facet(self, local: usize, in_frame: Vec<Point>) -> Self {
        Self { facet: Some((local, in_frame)), ..self }
    }

    /// For one thread. Visit a cell before asking it anything.
    pub fn cell_values(&self) -> CellValues<'_> {
        let tabulated = Cow::Owned(Tabulated { rule: Rule::default(), tables: Vec::new() });
        CellValues { tabulation: self, tabulated, mapped: MappedCell::new(&self.spaces[0].mesh) }
    }

    fn tabulate(&self, shape: usize, rule: Rule) -> Tabulated {
        let table = |space: &&Space| match (&space.elements[shape].of_facets, &self.facet) {
            (Some(own), Some((local, in_frame))) => {
                Table::of_facet(&space.elements[shape], own, *local, in_frame)
            }
            _ => Table::new(&space.elements[shape], &rule.points),
        };
        Tabulated { tables: self.spaces.iter().map(table).collect(), rule }
    }

    fn level(&self, map: &CellMap, shape_index: usize, distortion: f64) -> usize {
        let for_determinant = map.shape.dimension() - 1;
        match self.integrand {
            _ if distortion == 0.0 => 0,
            Integrand::Pointwise => 0,
            _ if map.degree() > 1 => self.curved_level(map, shape_index, distortion),
            Integrand::Polynomial => for_determinant,
            Integrand::Rational => {
                let last =
                    if map.shape == Shape::Hexahedron { LAST_SOLID_LEVEL } else { EXTRA_POINTS.len() - 1 };
                level_with(rational_points(distortion)).clamp(for_determinant, last)
            }
        }
    }

    /// det J and its cofactors are always integrated exactly, which keeps the constant in the kernel.
    fn curved_level(&self, map: &CellMap, shape_index: usize, distortion: f64) -> usize {
        let elements = || self.spaces.iter().map(|space| &space.elements[shape_index]);
        // The rules of a simplex are raised by one point more than they are asked for.
        let exact = map.determinant_degree().div_ceil(2) - usize::from(map.shape.is_simplex());
        let exact = exact.max(1) as f64;
        // The Piola map divides by det J, and a polynomial in x has a higher degree in ξ.
        let is_polynomial = self.integrand == Integrand::Polynomial
            && !elements().any(|element| element.is_piola() || element.physical);
        let wanted = if is_polynomial { exact } else { exact + rational_points(distortion) };
        let last = if map.shape.dimension() == 3 { LAST_SOLID_LEVEL } else { EXTRA_POINTS.len() - 1 };
        level_with(wanted).min(last).max(level_with(exact))
    }
}

/// The further points that 1 / det J needs.
fn rational_points(distortion: f64) -> f64 {
    // Gauss rules converge like ρ⁻²ⁿ, with ρ the Bernstein ellipse through the nearest zero of det J.
    -RATIONAL_ERROR.ln() / (2.0 * (1.0 / distortion).max(1.01).acosh()) - 1.0
}

/// Seen from a part of the cell, the zeros of det J are farther away. The cell itself needs `whole` further points.
fn points_on_a_patch(whole: usize, extent: f64) -> usize {
    if extent >= 1.0 || whole <= 2 {
        return whole;
    }
    let distance = (-RATIONAL_ERROR.ln() / (2.0 * (whole + 1) as f64)).cosh() - 1.0;
    (rational_points((1.0 + distance / extent).recip()).ceil() as usize).clamp(2, whole)
}

/// The first level with so many further points.
fn level_with(points: f64) -> usize {
    EXTRA_POINTS.partition_point(|&extra| (extra as f64) < points)
}

/// The functions of a [`Tabulation`] on one cell at a time. It is also that cell's [`MappedCell`].
#[derive(Clone)]
pub struct CellValues<'a> {
    tabulation: &'a Tabulation<'a>,
    tabulated: Cow<'a, Tabulated>,
    mapped: MappedCell<'a>,
}

impl<'a> std::ops::Deref for CellValues<'a> {
    type Target = MappedCell<'a>;

    fn deref(&self) -> &Self::Target {
        &self.mapped
    }
}

impl Walker for CellValues<'_> {
    fn sites(&self) -> Vec<u32> {
        self.mesh.dissection().iter().map(|placed| placed.cell).collect()
    }

    #[inline]
    fn cells(&self, cell: usize) -> (usize, Option<usize>) {
        (cell, None)
    }

    fn visit(&mut self, cell: usize) {
        let tabulation = self.tabulation;
        let distortion = self.mapped.enter(cell);
        if let Some(rule) = tabulation.special.as_ref().and_then(|special| special(&self.map)) {
            return self.visit_with(cell, rule);
        }
        let shape = tabulation.spaces[0].shape_index(cell);
        let level = tabulation.level(&self.map, shape, distortion);
        let tabulate = || tabulation.tabulate(shape, (tabulation.rule)(shape, EXTRA_POINTS[level]));
        self.tabulated = Cow::Borrowed(tabulation.tabulated[shape][level].get_or_init(tabulate));
        self.mapped.measure(&self.tabulated.rule);
    }
}

impl<'a> CellValues<'a> {
    /// Visits a cell at the points of another tabulation.
    pub(super) fn visit_in(&mut self, tabulation: &'a Tabulation<'a>, cell: usize) {
        self.tabulation = tabulation;
        self.visit(cell);
    }

    /// How many functions a space has on the cell, given by its position in the tabulation.
    pub(super) fn functions(&self, space: usize) -> usize {
        let space = self.tabulation.spaces[space];
        space.element(self.cell).basis.iter().map(|basis| space.copies(basis)).sum()
    }

    /// Visits a cell with a rule of its own. It tabulates anew, so keep it for a few cells.
    pub fn visit_with(&mut self, cell: usize, rule: Rule) {
        self.mapped.enter(cell);
        let shape = self.tabulation.spaces[0].shape_index(cell);
        self.tabulated = Cow::Owned(self.tabulation.tabulate(shape, rule));
        self.mapped.measure(&self.tabulated.rule);
    }

    /// On the reference cell.
    pub fn rule(&self) -> &Rule {
        &self.tabulated.rule
    }

    /// The points in the cell.
    pub fn points(&self) -> impl Iterator<Item = Point> + '_ {
        self.rule().points.iter().map(|&x| self.map.point(x))
    }

    /// Applies an operator to every function of a space, given by its position in the tabulation.
    pub fn evaluate(&self, space: usize, operator: Operator, values: &mut ShapeValues) {
        values.fill(self, self.tabulation.spaces[space], &self.tabulated.tables[space], operator);
    }

    /// Applies an operator to a function of one of the tabulation's spaces. The result has `values.width()`
    /// numbers for each point, and `values` is left with the same for the basis.
    pub fn function(&self, function: &Function, operator: Operator, values: &mut ShapeValues) -> Vec<f64> {
        let space = self.tabulation.spaces.iter().position(|&space| std::ptr::eq(space, &*function.space));
        self.evaluate(space.expect("the function's space is tabulated"), operator, values);
        values.combine(function.space.dofs(self.cell), &function.coefficients)
    }
}
