//! The chain rule to second order.

use super::operations::{Binary, Unary, times};
use crate::mesh::Point;
use std::array::from_fn;

/// A function's value, gradient and Hessian at a point.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Jet {
    pub value: f64,
    pub gradient: Point,
    pub hessian: [Point; 3],
}

/// Sums and products without the care for infinities that formulas need.
impl std::ops::Add for Jet {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self {
            value: self.value + other.value,
            gradient: self.gradient + other.gradient,
            hessian: from_fn(|i| self.hessian[i] + other.hessian[i]),
        }
    }
}

impl std::ops::Mul<Jet> for f64 {
    type Output = Jet;

    #[inline]
    fn mul(self, jet: Jet) -> Jet {
        Jet {
            value: self * jet.value,
            gradient: self * jet.gradient,
            hessian: jet.hessian.map(|row| self * row),
        }
    }
}

impl std::ops::Mul for Jet {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        let mut product = other.value * self + self.value * other;
        product.value = self.value * other.value;
        for (i, row) in product.hessian.iter_mut().enumerate() {
            *row += self.gradient[i] * other.gradient + other.gradient[i] * self.gradient;
        }
        product
    }
}

impl Jet {
    pub const ONE: Self = Self { value: 1.0, gradient: Point::ZERO, hessian: [Point::ZERO; 3] };

    pub(super) fn is_finite(&self) -> bool {
        let sum: Point = self.gradient + self.hessian[0] + self.hessian[1] + self.hessian[2];
        (self.value + sum[0] + sum[1] + sum[2]).is_finite()
    }

    /// With `CARE`, a zero wins against an infinite factor.
    pub(super) fn through<const CARE: bool>(&self, function: &Unary) -> Self {
        let value = (function.value)(self.value);
        let [slope, curvature] = (function.derivatives)(self.value, value);
        if !CARE {
            let hessian = from_fn(|i| slope * self.hessian[i] + curvature * self.gradient[i] * self.gradient);
            return Self { value, gradient: slope * self.gradient, hessian };
        }
        let mut result = Self { value, ..Self::default() };
        result.add_linear(slope, self);
        result.add_quadratic(curvature / 2.0, self, self);
        result
    }

    pub(super) fn combined(&self, operation: Binary, other: &Self) -> Self {
        let value = operation.value(self.value, other.value);
        let ([a, b], [aa, ab, bb]) = operation.derivatives(self.value, other.value, value);
        let mut result = Self { value, ..Self::default() };
        result.add_linear(a, self);
        result.add_linear(b, other);
        result.add_quadratic(aa / 2.0, self, self);
        result.add_quadratic(ab, self, other);
        result.add_quadratic(bb / 2.0, other, other);
        result
    }

    /// Adds the derivatives of factor · u.
    #[inline(always)]
    fn add_linear(&mut self, factor: f64, u: &Self) {
        self.gradient = Point::from_fn(|i| self.gradient[i] + times(factor, u.gradient[i]));
        self.hessian = from_fn(|i| Point::from_fn(|j| self.hessian[i][j] + times(factor, u.hessian[i][j])));
    }

    /// Adds factor · (∇u ∇vᵀ + ∇v ∇uᵀ) to the Hessian.
    #[inline(always)]
    fn add_quadratic(&mut self, factor: f64, u: &Self, v: &Self) {
        if factor != 0.0 {
            let outer = |i: usize, j: usize| times(u.gradient[i], v.gradient[j]);
            self.hessian = from_fn(|i| {
                Point::from_fn(|j| self.hessian[i][j] + times(factor, outer(i, j) + outer(j, i)))
            });
        }
    }
}
