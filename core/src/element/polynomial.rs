//! Polynomials as sums of monomials, for functions of low degree that are given by a formula.

use super::Degree;
use crate::formula::Jet;
use crate::mesh::{Point, Shape};
use std::array::from_fn;
use std::collections::BTreeMap;
use std::ops::{Add, Mul, Sub};

/// A sum of coefficients times powers of x, y and z.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Polynomial(BTreeMap<[usize; 3], f64>);

impl Polynomial {
    pub fn monomial(powers: [usize; 3]) -> Self {
        Self(BTreeMap::from([(powers, 1.0)]))
    }

    pub fn coordinate(axis: usize) -> Self {
        Self::monomial(from_fn(|k| usize::from(k == axis)))
    }

    /// The function of degree one (on boxes, in each variable) that is one at a corner and zero at the others.
    pub fn corner_function(shape: Shape, corner: usize) -> Self {
        let axes = (0..shape.dimension()).map(Self::coordinate);
        match (shape.is_simplex(), corner) {
            (true, 0) => axes.fold(1.0.into(), |rest: Self, x| rest - x),
            (true, _) => Self::coordinate(corner - 1),
            (false, _) => {
                let factors =
                    axes.zip(shape.corners()[corner]).map(|(x, at)| if at == 0.0 { 1.0 - x } else { x });
                factors.fold(1.0.into(), |product: Self, factor| product * factor)
            }
        }
    }

    pub fn degree(&self) -> Degree {
        let of = |&[i, j, k]: &[usize; 3]| Degree { total: i + j + k, per_axis: i.max(j).max(k) };
        self.0.keys().map(of).fold(Degree::default(), Degree::max)
    }

    pub fn jet(&self, x: Point) -> Jet {
        let mut jet = Jet::default();
        for (powers, coefficient) in &self.0 {
            // Each factor xᵖ with its first and second derivative.
            let factors: [[f64; 3]; 3] = from_fn(|k| {
                (0..powers[k])
                    .fold([1.0, 0.0, 0.0], |[f, df, ddf], _| [x[k] * f, x[k] * df + f, x[k] * ddf + 2.0 * df])
            });
            let derivative = |a: usize, b: usize| {
                (0..3).fold(*coefficient, |product, k| {
                    product * factors[k][usize::from(k == a) + usize::from(k == b)]
                })
            };
            const NO_AXIS: usize = 3;
            jet.value += derivative(NO_AXIS, NO_AXIS);
            for a in 0..3 {
                jet.gradient[a] += derivative(a, NO_AXIS);
                (0..3).for_each(|b| jet.hessian[a][b] += derivative(a, b));
            }
        }
        jet
    }
}

/// All index triples with the first `dimension` entries in `range` and the others zero.
pub fn lattice(dimension: usize, range: std::ops::RangeInclusive<usize>) -> Vec<[usize; 3]> {
    (0..dimension).fold(vec![[0; 3]], |indices, axis| {
        let with =
            |value| indices.iter().map(move |index| from_fn(|k| if k == axis { value } else { index[k] }));
        range.clone().flat_map(with).collect()
    })
}

impl From<f64> for Polynomial {
    fn from(constant: f64) -> Self {
        Self(BTreeMap::from([([0; 3], constant)]))
    }
}

impl<R: Into<Polynomial>> Add<R> for Polynomial {
    type Output = Self;

    fn add(mut self, other: R) -> Self {
        for (powers, coefficient) in other.into().0 {
            *self.0.entry(powers).or_default() += coefficient;
        }
        self
    }
}

impl<R: Into<Polynomial>> Sub<R> for Polynomial {
    type Output = Self;

    fn sub(self, other: R) -> Self {
        self.add(other.into().mul(-1.0))
    }
}

impl Sub<Polynomial> for f64 {
    type Output = Polynomial;

    fn sub(self, other: Polynomial) -> Polynomial {
        Polynomial::from(self) - other
    }
}

impl<R: Into<Polynomial>> Mul<R> for Polynomial {
    type Output = Self;

    fn mul(self, other: R) -> Self {
        let (other, mut product) = (other.into(), Self::default());
        for (left, a) in &self.0 {
            for (right, b) in &other.0 {
                *product.0.entry(from_fn(|k| left[k] + right[k])).or_default() += a * b;
            }
        }
        product
    }
}
