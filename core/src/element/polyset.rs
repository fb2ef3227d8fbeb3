//! Sets of polynomials that stay independent at any degree, and spans of vector fields in them.
//!
//! On boxes the set is Legendre's, and on simplices Dubiner's; both are orthonormal. Up to the degree two it is the
//! monomials, which are as good there, and in which the zeros of the usual matrices come out exactly.

use super::nodes::lagrange_points;
use super::polynomial::lattice;
use super::quadrature::Degree;
use crate::formula::Jet;
use crate::mesh::geometry::axis;
use crate::mesh::{Point, Shape};
use faer::Mat;
use faer::linalg::solvers::Solve;
use std::sync::Arc;

const LAST_MONOMIAL_DEGREE: usize = 2;
/// A vector is independent of others if more than this share of it is left beside them.
const INDEPENDENT: f64 = 1e-8;

/// P_k on a simplex and Q_k on a box, lowest total degree first.
#[derive(Debug, Clone, PartialEq)]
pub struct PolynomialSet {
    shape: Shape,
    degree: usize,
    /// Each member's degree along each axis.
    indices: Arc<[[usize; 3]]>,
}

fn total(index: &[usize; 3]) -> usize {
    index.iter().sum()
}

impl PolynomialSet {
    pub fn new(shape: Shape, degree: usize) -> Self {
        let mut indices = lattice(shape.dimension(), 0..=degree);
        indices.retain(|index| !shape.is_simplex() || total(index) <= degree);
        indices.sort_by_key(total);
        Self { shape, degree, indices: indices.into() }
    }

    pub fn len(&self) -> usize {
        self.indices.len()
    }

    /// Every member at a point.
    pub fn jets(&self, x: Point) -> Vec<Jet> {
        let dimension = self.shape.dimension();
        let coordinate = |k: usize| Jet { value: x[k], gradient: axis(k), ..Jet::default() };
        let is_collapsed = self.shape.is_simplex() && self.degree > LAST_MONOMIAL_DEGREE;
        // For each axis, the factors of every degree; on a simplex also for every degree along the axes before it.
        let factors: Vec<Vec<Vec<Jet>>> = (0..dimension)
            .map(|k| match (self.degree <= LAST_MONOMIAL_DEGREE, is_collapsed) {
                (true, _) => vec![vec![Jet::ONE, coordinate(k), coordinate(k) * coordinate(k)]],
                (_, false) => vec![jacobi(self.degree, 0, coordinate(k), Jet::ONE)],
                (_, true) => {
                    let length =
                        (k + 1..dimension).fold(Jet::ONE, |rest, later| rest + -1.0 * coordinate(later));
                    let before = 0..=if k == 0 { 0 } else { self.degree };
                    before.map(|sum| jacobi(self.degree - sum, 2 * sum + k, coordinate(k), length)).collect()
                }
            })
            .collect();
        let member = |index: &[usize; 3]| {
            let factor =
                |k: usize| factors[k][if is_collapsed { index[..k].iter().sum() } else { 0 }][index[k]];
            (1..dimension).fold(factor(0), |product, k| product * factor(k))
        };
        self.indices.iter().map(member).collect()
    }

    /// A row for each point, and a column for each member.
    pub(super) fn values(&self, points: &[Point]) -> Mat<f64> {
        let rows: Vec<Vec<Jet>> = points.iter().map(|&x| self.jets(x)).collect();
        Mat::from_fn(points.len(), self.len(), |point, member| rows[point][member].value)
    }
}

/// tⁿ Pₙ(2x/t − 1) for n up to `degree`, with Pₙ Jacobi's polynomial for the weight (1 − s)^α, of norm one on [0, 1].
/// The recurrence never divides by t, which vanishes at a corner of the simplex.
fn jacobi(degree: usize, alpha: usize, x: Jet, t: Jet) -> Vec<Jet> {
    let (a, u, square) = (alpha as f64, 2.0 * x + -1.0 * t, t * t);
    let mut all = vec![Jet::ONE, (0.5 * (a + 2.0)) * u + (0.5 * a) * t];
    for n in 2..=degree {
        let (m, s) = (n as f64, 2.0 * n as f64 + a);
        let lead = 2.0 * m * (m + a) * (s - 2.0);
        let linear = ((s - 1.0) * s * (s - 2.0) / lead) * u + ((s - 1.0) * a * a / lead) * t;
        all.push(linear * all[n - 1] + (-2.0 * (m + a - 1.0) * (m - 1.0) * s / lead) * (square * all[n - 2]));
    }
    all.iter().take(degree + 1).zip(0..).map(|(&jet, n)| (f64::from(2 * n) + a + 1.0).sqrt() * jet).collect()
}

/// Independent functions with values in ℝ^components.
#[derive(Debug, Clone)]
pub struct Span {
    pub(super) set: PolynomialSet,
    pub(super) components: usize,
    /// For each function its coefficients in the set, component by component.
    pub(super) functions: Vec<Vec<f64>>,
}

impl Span {
    /// The members of a set in those components for which `keep(component, degrees along the axes)` holds.
    pub fn of(set: PolynomialSet, components: usize, keep: impl Fn(usize, [usize; 3]) -> bool) -> Self {
        let mut functions = Vec::new();
        for (member, &index) in set.indices.iter().enumerate() {
            for component in (0..components).filter(|&component| keep(component, index)) {
                let mut unit = vec![0.0; components * set.len()];
                unit[component * set.len() + member] = 1.0;
                functions.push(unit);
            }
        }
        Self { set, components, functions }
    }

    /// P_k on a simplex and Q_k on a box, in every component.
    pub fn full(shape: Shape, degree: usize, components: usize) -> Self {
        Self::of(PolynomialSet::new(shape, degree), components, |_, _| true)
    }

    /// Adds `field(x)` · φ for each member φ of one total degree, as far as these are independent.
    pub fn with_multiples(self, degree: usize, field: impl Fn(Point) -> Point) -> Self {
        let members: Vec<usize> =
            (0..self.set.len()).filter(|&member| total(&self.set.indices[member]) == degree).collect();
        self.with(members.len(), |x, values, function| values[members[function]] * field(x))
    }

    /// Adds so many functions that lie in the set, as far as they are independent.
    /// `value` gets a point, the set's values there, and the function's number.
    pub fn with(mut self, count: usize, value: impl Fn(Point, &[f64], usize) -> Point) -> Self {
        let points = lagrange_points(self.set.shape, self.set.degree);
        let of_set = self.set.values(&points);
        let rows: Vec<Vec<f64>> = of_set.row_iter().map(|row| row.iter().copied().collect()).collect();
        let at_points = Mat::from_fn(points.len(), count * self.components, |point, column| {
            value(points[point], &rows[point], column / self.components)[column % self.components]
        });
        let coefficients = of_set.partial_piv_lu().solve(at_points);
        let function = |k: usize| -> Vec<f64> {
            (k * self.components..(k + 1) * self.components)
                .flat_map(|column| coefficients.col(column).iter().copied())
                .collect()
        };
        let mut known = Independent::default();
        self.functions.extend((0..count).map(function));
        self.functions.retain(|function| known.accepts(function.clone()));
        self
    }

    pub(super) fn degree(&self) -> Degree {
        let is_used = |member: usize| {
            let mut coefficients =
                self.functions.iter().flat_map(|function| function[member..].iter().step_by(self.set.len()));
            coefficients.any(|coefficient| coefficient.abs() > 1e-10)
        };
        let of = |(_, index): (usize, &[usize; 3])| Degree {
            total: total(index),
            per_axis: if self.set.shape.is_simplex() {
                total(index)
            } else {
                index[0].max(index[1]).max(index[2])
            },
        };
        self.set
            .indices
            .iter()
            .enumerate()
            .filter(|&(member, _)| is_used(member))
            .map(of)
            .fold(Degree::default(), Degree::max)
    }

    /// For each function, its value at each point.
    pub fn values(&self, points: &[Point]) -> Vec<Vec<Point>> {
        let (of_set, size) = (self.set.values(points), self.set.len());
        let coefficients = Mat::from_fn(size, self.functions.len() * self.components, |member, column| {
            self.functions[column / self.components][column % self.components * size + member]
        });
        let all = of_set * coefficients;
        let at = |function: usize, point: usize| {
            Point::from_fn(|k| {
                if k < self.components { all[(point, function * self.components + k)] } else { 0.0 }
            })
        };
        (0..self.functions.len())
            .map(|function| (0..points.len()).map(|point| at(function, point)).collect())
            .collect()
    }
}

/// Gram and Schmidt's test of vectors, one after another.
#[derive(Default)]
pub(super) struct Independent(Vec<Vec<f64>>);

impl Independent {
    /// Whether the vector is independent of those that were accepted before.
    pub fn accepts(&mut self, vector: Vec<f64>) -> bool {
        self.accepts_beyond(INDEPENDENT, vector)
    }

    /// The same, if more than `share` of it must be left.
    pub fn accepts_beyond(&mut self, share: f64, mut vector: Vec<f64>) -> bool {
        let dot = crate::linalg::dot;
        let length = dot(&vector, &vector).sqrt();
        // The second pass removes what rounding has left of the first.
        for known in self.0.iter().chain(&self.0) {
            let overlap = dot(known, &vector);
            vector.iter_mut().zip(known).for_each(|(entry, known)| *entry -= overlap * known);
        }
        let rest = dot(&vector, &vector).sqrt();
        if rest > share * length {
            self.0.push(vector.iter().map(|entry| entry / rest).collect());
        }
        rest > share * length
    }
}
