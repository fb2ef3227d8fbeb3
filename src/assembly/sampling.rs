//! Spaces tabulated once on the reference cell, and a cursor that carries the tables from cell to cell.

use super::Space;
use super::values::{Operator, Table, Values};
use crate::element::{Degree, Rule};
use crate::mesh::geometry::{CellMap, Jacobian, sub};
use crate::mesh::{Mesh, Point, Shape};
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
pub(crate) enum Integrand {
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

/// Spaces on one mesh, and the points at which to evaluate them.
pub(crate) struct Sampling<'a> {
    spaces: Vec<&'a Space<'a>>,
    integrand: Integrand,
    /// The rule for one of the mesh's shapes, by index, with a number of further points.
    rule: Box<dyn Fn(usize, usize) -> Rule + Sync + 'a>,
    tabulated: [[OnceLock<Tabulated>; EXTRA_POINTS.len()]; 2],
}

impl<'a> Sampling<'a> {
    /// Quadrature that follows the spaces' pieces. On affine cells it is exact to the degree
    /// that `degree` computes from the degrees of the spaces.
    pub fn integrating(
        spaces: &[&'a Space<'a>],
        integrand: Integrand,
        degree: impl Fn(&[Degree]) -> Degree + Sync + 'a,
    ) -> Self {
        let own = spaces.to_vec();
        let rule = move |shape: usize, extra: usize| {
            let elements = || own.iter().map(|space| &space.elements[shape]);
            let needed = degree(&elements().map(|element| element.degree()).collect::<Vec<_>>());
            let supports: Vec<_> = elements().flat_map(|element| element.supports()).collect();
            let raised = Degree {
                total: needed.total + 2 * extra + 2 * extra.min(1),
                per_axis: needed.per_axis + 2 * extra,
            };
            Rule::following(own[0].elements[shape].shape, &supports, raised)
        };
        Self { spaces: spaces.to_vec(), integrand, rule: Box::new(rule), tabulated: <_>::default() }
    }

    /// The same reference points in every cell of a shape.
    pub fn at(spaces: &[&'a Space<'a>], rule: impl Fn(Shape) -> Rule + Sync + 'a) -> Self {
        let shapes = spaces[0].mesh.shapes();
        let rule = Box::new(move |shape: usize, _| rule(shapes[shape]));
        Self { spaces: spaces.to_vec(), integrand: Integrand::Pointwise, rule, tabulated: <_>::default() }
    }

    /// A cursor for one thread. Visit a cell before asking it anything.
    pub fn cursor(&self) -> Cursor<'_> {
        let tabulated = Cow::Owned(Tabulated { rule: Rule::default(), tables: Vec::new() });
        let map = self.spaces[0].mesh.map(0);
        Cursor {
            sampling: self,
            tabulated,
            cell: 0,
            map,
            affine: true,
            jacobians: Vec::new(),
            weights: Vec::new(),
        }
    }

    fn tabulate(&self, shape: usize, rule: Rule) -> Tabulated {
        Tabulated {
            tables: self
                .spaces
                .iter()
                .map(|space| Table::new(&space.elements[shape], &rule.points))
                .collect(),
            rule,
        }
    }

    fn level(&self, shape: Shape, distortion: f64) -> usize {
        let for_determinant = shape.dimension() - 1;
        match self.integrand {
            _ if distortion == 0.0 => 0,
            Integrand::Pointwise => 0,
            Integrand::Polynomial => for_determinant,
            Integrand::Rational => {
                // Gauss rules converge like ρ⁻²ⁿ, with ρ the Bernstein ellipse through the nearest zero of det J.
                let points = -RATIONAL_ERROR.ln() / (2.0 * (1.0 / distortion).max(1.01).acosh());
                let last = if shape == Shape::Hexahedron { LAST_SOLID_LEVEL } else { EXTRA_POINTS.len() - 1 };
                EXTRA_POINTS
                    .partition_point(|&extra| (extra as f64) < points - 1.0)
                    .clamp(for_determinant, last)
            }
        }
    }
}

/// Zero for an affine map; otherwise the largest relative change of J between the centre and a corner.
fn distortion(map: &CellMap) -> f64 {
    if map.shape.is_simplex() {
        return 0.0;
    }
    let centre = map.jacobian(map.shape.centre());
    let change = |&corner: &Point| -> f64 {
        let columns = map.jacobian(corner).columns;
        let relative = |k: usize| centre.pull(sub(columns[k], centre.columns[k]));
        // A change along an axis's own direction moves det J; one across it only shears.
        (0..3).map(|k| relative(k)[k].abs() + 0.25 * relative(k).iter().map(|x| x.abs()).sum::<f64>()).sum()
    };
    let largest = map.shape.corners().iter().map(change).fold(0.0, f64::max);
    if largest < 1e-11 { 0.0 } else { largest }
}

/// One cell's geometry at the points of a [`Sampling`].
pub(crate) struct Cursor<'a> {
    sampling: &'a Sampling<'a>,
    tabulated: Cow<'a, Tabulated>,
    pub cell: usize,
    pub map: CellMap,
    pub affine: bool,
    jacobians: Vec<Jacobian>,
    weights: Vec<f64>,
}

impl<'a> Cursor<'a> {
    pub fn visit(&mut self, cell: usize) {
        let (sampling, distortion) = (self.sampling, self.enter(cell));
        let (shape, level) =
            (sampling.spaces[0].shape_index(cell), sampling.level(self.map.shape, distortion));
        let tabulate = || sampling.tabulate(shape, (sampling.rule)(shape, EXTRA_POINTS[level]));
        self.tabulated = Cow::Borrowed(sampling.tabulated[shape][level].get_or_init(tabulate));
        self.measure();
    }

    /// Visits a cell with a rule of its own. It tabulates anew, so keep it for a few cells.
    pub fn visit_with(&mut self, cell: usize, rule: Rule) {
        self.enter(cell);
        self.tabulated = Cow::Owned(self.sampling.tabulate(self.sampling.spaces[0].shape_index(cell), rule));
        self.measure();
    }

    fn enter(&mut self, cell: usize) -> f64 {
        (self.cell, self.map) = (cell, self.mesh().map(cell));
        let distortion = distortion(&self.map);
        self.affine = distortion == 0.0;
        distortion
    }

    fn measure(&mut self) {
        let rule = &self.tabulated.rule;
        self.jacobians.clear();
        self.weights.clear();
        if self.affine {
            self.jacobians.push(self.map.jacobian([0.5; 3]));
            self.weights
                .extend(rule.weights.iter().map(|weight| weight * self.jacobians[0].determinant.abs()));
        } else {
            self.jacobians.extend(rule.points.iter().map(|&x| self.map.jacobian(x)));
            self.weights
                .extend(rule.weights.iter().zip(&self.jacobians).map(|(w, j)| w * j.determinant.abs()));
        }
    }

    pub fn mesh(&self) -> &'a Mesh {
        self.sampling.spaces[0].mesh
    }

    pub fn reference_points(&self) -> &[Point] {
        &self.tabulated.rule.points
    }

    /// The points in the cell.
    pub fn points(&self) -> impl Iterator<Item = Point> + '_ {
        self.reference_points().iter().map(|&x| self.map.point(x))
    }

    /// The rule's weights times |det J|.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    #[inline(always)]
    pub fn jacobian(&self, point: usize) -> &Jacobian {
        &self.jacobians[if self.affine { 0 } else { point }]
    }

    /// Applies an operator to every function of a space, given by its position in the sampling.
    pub fn evaluate(&self, space: usize, operator: Operator, values: &mut Values) {
        values.fill(self, self.sampling.spaces[space], &self.tabulated.tables[space], operator);
    }
}
