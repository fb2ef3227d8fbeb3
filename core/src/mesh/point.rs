//! Points and vectors of space. Below three dimensions the last coordinates are zero.

use std::ops::{Add, AddAssign, Deref, DerefMut, Div, Mul, Neg, Sub, SubAssign};

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Point(pub [f64; 3]);

impl Point {
    pub const ZERO: Self = Self([0.0; 3]);

    #[inline(always)]
    pub const fn new(x: f64, y: f64, z: f64) -> Self {
        Self([x, y, z])
    }

    #[inline(always)]
    pub fn from_fn(mut coordinate: impl FnMut(usize) -> f64) -> Self {
        Self([coordinate(0), coordinate(1), coordinate(2)])
    }

    #[inline(always)]
    pub fn map(self, mut change: impl FnMut(f64) -> f64) -> Self {
        Self::from_fn(|k| change(self[k]))
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> f64 {
        self[0] * other[0] + self[1] * other[1] + self[2] * other[2]
    }

    #[inline(always)]
    pub fn cross(self, other: Self) -> Self {
        let (a, b) = (self, other);
        Self([a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]])
    }

    #[inline(always)]
    pub fn norm(self) -> f64 {
        self.dot(self).sqrt()
    }

    pub fn unit(self) -> Self {
        self / self.norm()
    }
}

impl From<[f64; 3]> for Point {
    fn from(coordinates: [f64; 3]) -> Self {
        Self(coordinates)
    }
}

impl Deref for Point {
    type Target = [f64; 3];
    #[inline(always)]
    fn deref(&self) -> &[f64; 3] {
        &self.0
    }
}

impl DerefMut for Point {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64; 3] {
        &mut self.0
    }
}

impl Add for Point {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::from_fn(|k| self[k] + other[k])
    }
}

impl Sub for Point {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::from_fn(|k| self[k] - other[k])
    }
}

impl AddAssign for Point {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Point {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl Neg for Point {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self.map(|x| -x)
    }
}

impl Mul<Point> for f64 {
    type Output = Point;
    #[inline(always)]
    fn mul(self, vector: Point) -> Point {
        vector.map(|x| self * x)
    }
}

/// Multiplies by the reciprocal: one division serves all coordinates.
impl Div<f64> for Point {
    type Output = Self;
    #[inline(always)]
    fn div(self, divisor: f64) -> Self {
        (1.0 / divisor) * self
    }
}

impl std::iter::Sum for Point {
    #[inline]
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

impl IntoIterator for Point {
    type Item = f64;
    type IntoIter = std::array::IntoIter<f64, 3>;
    #[inline(always)]
    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}
