//! Scalar functions on a reference cell, piecewise where need be.

use super::polygon::{self, Polygon};
use super::polynomial::Polynomial;
use super::polyset::PolynomialSet;
use super::quadrature::Degree;
use crate::formula::{Formula, Jet};
use crate::mesh::Point;
use crate::mesh::geometry::{Jacobian, axis};
use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};
use std::array::from_fn;

/// The degree that quadrature assumes for a formula that is not a polynomial, and the most for one that is.
pub const MAX_FORMULA_DEGREE: usize = 16;

/// x = origin + J ξ, in the plane.
#[derive(Debug, Clone, Copy)]
pub struct Affine {
    origin: Point,
    jacobian: Jacobian,
}

impl Affine {
    /// The map that takes (0, 0), (1, 0) and (0, 1) to the three points.
    pub fn onto(origin: Point, x_end: Point, y_end: Point) -> Self {
        Self { origin, jacobian: Jacobian::new([x_end - origin, y_end - origin, axis(2)]) }
    }

    /// The map from the unit square onto a rectangle.
    pub fn onto_rectangle(x: [f64; 2], y: [f64; 2]) -> Self {
        let corners = polygon::rectangle(x, y);
        Self::onto(corners[0], corners[1], corners[3])
    }

    pub fn apply(&self, local: Point) -> Point {
        self.origin + self.jacobian.push(local)
    }
}

#[derive(Debug, Clone)]
enum Expression {
    Polynomial(Polynomial),
    Formula(Formula),
    /// Coefficients in a set.
    Expanded(PolynomialSet, Vec<f64>, Degree),
}

/// An expression in its own coordinates ξ, which keep a small piece free of cancellation.
#[derive(Debug, Clone)]
struct Piece {
    expression: Expression,
    frame: Affine,
    /// `None` stands for the whole cell.
    support: Option<Polygon>,
}

/// A sum of pieces, each zero outside its support.
#[derive(Debug, Clone, Default)]
pub struct Function(Vec<Piece>);

impl From<Polynomial> for Function {
    fn from(polynomial: Polynomial) -> Self {
        Self::whole(Expression::Polynomial(polynomial))
    }
}

impl From<Formula> for Function {
    fn from(formula: Formula) -> Self {
        Self::whole(Expression::Formula(formula))
    }
}

impl std::iter::Sum for Function {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        Self(terms.flat_map(|term| term.0).collect())
    }
}

impl Function {
    fn whole(expression: Expression) -> Self {
        Self(vec![Piece { expression, frame: Affine::onto(Point::ZERO, axis(0), axis(1)), support: None }])
    }

    pub(super) fn expanded(set: &PolynomialSet, coefficients: &[f64], degree: Degree) -> Self {
        Self::whole(Expression::Expanded(set.clone(), coefficients.to_vec(), degree))
    }

    /// The set and the coefficients of a function that [`Function::expanded`] has made.
    fn expansion(&self) -> Option<(&PolynomialSet, &[f64])> {
        match &self.0[..] {
            [Piece { expression: Expression::Expanded(set, coefficients, _), .. }] => {
                Some((set, coefficients))
            }
            _ => None,
        }
    }

    /// Gives the pieces that cover the whole cell a smaller support.
    pub fn on(mut self, support: Polygon) -> Self {
        for piece in &mut self.0 {
            piece.support.get_or_insert_with(|| polygon::anticlockwise(support.clone()));
        }
        self
    }

    /// f ∘ map⁻¹: the function carried along with its supports.
    pub fn moved(mut self, map: &Affine) -> Self {
        for piece in &mut self.0 {
            let image = |local| map.apply(piece.frame.apply(local));
            piece.frame = Affine::onto(image(Point::ZERO), image(axis(0)), image(axis(1)));
            if let Some(support) = &mut piece.support {
                *support = polygon::anticlockwise(support.iter().map(|&x| map.apply(x)).collect());
            }
        }
        self
    }

    /// A function on the unit square, shrunk onto a rectangle and zero outside it.
    pub fn shrunk(self, x: [f64; 2], y: [f64; 2]) -> Self {
        self.on(polygon::rectangle([0.0, 1.0], [0.0, 1.0])).moved(&Affine::onto_rectangle(x, y))
    }

    pub fn supports(&self) -> impl Iterator<Item = &Polygon> {
        self.0.iter().filter_map(|piece| piece.support.as_ref())
    }

    pub fn degree(&self) -> Degree {
        let of = |piece: &Piece| match &piece.expression {
            Expression::Polynomial(polynomial) => polynomial.degree(),
            Expression::Expanded(.., degree) => *degree,
            Expression::Formula(formula) => match formula.degrees() {
                Some(([x, y, _], total)) => Degree {
                    total: total.min(2 * MAX_FORMULA_DEGREE),
                    per_axis: x.max(y).min(MAX_FORMULA_DEGREE),
                },
                None => Degree::both(MAX_FORMULA_DEGREE),
            },
        };
        self.0.iter().map(of).fold(Degree::default(), Degree::max)
    }

    pub fn value(&self, x: Point) -> f64 {
        self.jet(x).value
    }

    pub fn jet(&self, x: Point) -> Jet {
        self.jet_from(x, polygon::nudged(x))
    }

    /// The jet at `x` of the pieces that hold the point `side`.
    pub fn jet_from(&self, x: Point, side: Point) -> Jet {
        let mut sum = Jet::default();
        for Piece { expression, frame, support } in &self.0 {
            if support.as_ref().is_some_and(|support| polygon::depth(support, side) <= 0.0) {
                continue;
            }
            let local = frame.jacobian.pull(x - frame.origin);
            let jet = match expression {
                Expression::Polynomial(polynomial) => polynomial.jet(local),
                Expression::Expanded(set, coefficients, _) => set
                    .jets(local)
                    .into_iter()
                    .zip(coefficients)
                    .fold(Jet::default(), |sum, (member, &coefficient)| sum + coefficient * member),
                Expression::Formula(formula) => formula.jet(local.0),
            };
            let half = jet.hessian.map(|row| frame.jacobian.gradient(row));
            sum.value += jet.value;
            sum.gradient += frame.jacobian.gradient(jet.gradient);
            sum.hessian =
                from_fn(|a| sum.hessian[a] + frame.jacobian.gradient(Point(half.map(|row| row[a]))));
        }
        sum
    }
}

/// Calls `store(function, point, value, gradient)` for every function at every point.
/// The leading functions that are expanded in a set take one dense product.
pub fn tabulate(functions: &[&Function], points: &[Point], mut store: impl FnMut(usize, usize, f64, Point)) {
    let expansions: Vec<_> = functions.iter().map_while(|function| function.expansion()).collect();
    if let Some(&(set, _)) = expansions.first() {
        let coefficients =
            Mat::from_fn(expansions.len(), set.len(), |function, member| expansions[function].1[member]);
        let mut members = Mat::zeros(set.len(), 4 * points.len());
        for (point, &x) in points.iter().enumerate() {
            for (member, jet) in set.jets(x).into_iter().enumerate() {
                members[(member, 4 * point)] = jet.value;
                (0..3).for_each(|k| members[(member, 4 * point + 1 + k)] = jet.gradient[k]);
            }
        }
        // Tables are made on first use inside parallel loops, where waiting for other threads could deadlock.
        let mut all = Mat::zeros(expansions.len(), 4 * points.len());
        matmul(all.as_mut(), Accum::Replace, coefficients.as_ref(), members.as_ref(), 1.0, Par::Seq);
        for (point, columns) in (0..points.len()).map(|point| (point, all.subcols(4 * point, 4))) {
            for (function, row) in columns.row_iter().enumerate() {
                store(function, point, row[0], Point::from_fn(|k| row[k + 1]));
            }
        }
    }
    for (index, function) in functions.iter().enumerate().skip(expansions.len()) {
        for (point, &x) in points.iter().enumerate() {
            let jet = function.jet(x);
            store(index, point, jet.value, jet.gradient);
        }
    }
}
