//! The terms that forms are made of.

use crate::element::Degree;

/// What a form does to a function. All derivatives are taken cell by cell.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Value,
    /// ∂ⱼvᵢ, at i · dimension + j.
    Gradient,
    Divergence,
    /// The symmetric part of the gradient.
    Strain,
}

impl Operator {
    pub fn degree(self, of_function: Degree) -> Degree {
        if self == Self::Value { of_function } else { of_function.differentiated() }
    }

    pub(super) fn width(self, components: usize, dimension: usize) -> usize {
        match self {
            Self::Value => components,
            Self::Gradient | Self::Strain => components * dimension,
            Self::Divergence => 1,
        }
    }
}

/// A factor that is constant on each cell, by its diameter h.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Weight {
    One,
    /// hᵏ
    Power(i32),
    /// max(1, size/h)²: a term without derivatives counts as on a cell of at least this size.
    CellOfAtLeast(f64),
}

/// ∫ factor · weight · test(v) · trial(u)
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Term {
    pub test: Operator,
    pub trial: Operator,
    pub factor: f64,
    pub weight: Weight,
}

impl Term {
    pub fn new(test: Operator, trial: Operator) -> Self {
        Self { test, trial, factor: 1.0, weight: Weight::One }
    }

    /// ∫ operator(v) · operator(u)
    pub fn gram(operator: Operator) -> Self {
        Self::new(operator, operator)
    }

    pub fn times(self, factor: f64) -> Self {
        Self { factor: factor * self.factor, ..self }
    }

    pub(super) fn on(self, diameter: impl FnOnce() -> f64) -> f64 {
        match self.weight {
            Weight::One => self.factor,
            Weight::Power(power) => self.factor * diameter().powi(power),
            Weight::CellOfAtLeast(size) => self.factor * (size / diameter()).max(1.0).powi(2),
        }
    }
}
