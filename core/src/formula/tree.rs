//! A formula as a tree of operations, and its evaluation.

use super::Jet;
use super::operations::{Binary, Unary};
use crate::mesh::Point;
use std::array::from_fn;

/// Above this degree a formula does not count as a polynomial: no quadrature rule would be exact for it.
pub const MAX_DEGREE: usize = 1000;

/// Bounds on the degree in each variable, and on the total degree.
type Degrees = ([usize; 3], usize);

/// A scalar function of x, y and z. Parts without a variable are folded into numbers when it is read, and
/// its depth is bounded, so evaluation may recurse.
#[derive(Debug, Clone)]
pub struct Formula(Operation);

#[derive(Debug, Clone)]
enum Operation {
    Number(f64),
    Variable(usize),
    Call(&'static Unary, Box<Formula>),
    /// Operations applied from left to right. A long sum is wide, not deep.
    Chain(Box<Formula>, Vec<(Binary, Formula)>),
}

impl Formula {
    pub fn constant(value: f64) -> Self {
        Self(Operation::Number(value))
    }

    pub fn coordinate(axis: usize) -> Self {
        Self(Operation::Variable(axis))
    }

    /// NaN or infinite where the formula is not defined.
    pub fn value(&self, point: [f64; 3]) -> f64 {
        match &self.0 {
            Operation::Number(value) => *value,
            Operation::Variable(k) => point[*k],
            Operation::Call(function, argument) => (function.value)(argument.value(point)),
            Operation::Chain(first, rest) => {
                rest.iter().fold(first.value(point), |a, (operation, b)| operation.value(a, b.value(point)))
            }
        }
    }

    /// The value with its first and second derivatives, by forward differentiation.
    pub fn jet(&self, point: [f64; 3]) -> Jet {
        let quick = self.jet_by::<false>(point);
        if quick.is_finite() { quick } else { self.jet_by::<true>(point) }
    }

    /// Only with `CARE` does a zero win against an infinite factor, and that takes several times as long.
    fn jet_by<const CARE: bool>(&self, point: [f64; 3]) -> Jet {
        match &self.0 {
            Operation::Number(value) => Jet { value: *value, ..Jet::default() },
            Operation::Variable(k) => {
                Jet { value: point[*k], gradient: Point::from_fn(|i| f64::from(i == *k)), ..Jet::default() }
            }
            Operation::Call(function, argument) => argument.jet_by::<CARE>(point).through::<CARE>(function),
            Operation::Chain(first, rest) => {
                let mut jet = first.jet_by::<CARE>(point);
                for (operation, operand) in rest {
                    jet = match (operation, operand.as_number()) {
                        _ if CARE => jet.combined(*operation, &operand.jet_by::<CARE>(point)),
                        (Binary::Add, Some(number)) => Jet { value: jet.value + number, ..jet },
                        (Binary::Subtract, Some(number)) => Jet { value: jet.value - number, ..jet },
                        (Binary::Multiply, Some(number)) => number * jet,
                        (Binary::Divide, Some(number)) => {
                            Jet { value: jet.value / number, ..number.recip() * jet }
                        }
                        (Binary::Power, Some(2.0)) => jet * jet,
                        (Binary::Add, None) => jet + operand.jet_by::<CARE>(point),
                        (Binary::Subtract, None) => jet + -1.0 * operand.jet_by::<CARE>(point),
                        (Binary::Multiply, None) => jet * operand.jet_by::<CARE>(point),
                        _ => jet.combined(*operation, &operand.jet_by::<CARE>(point)),
                    };
                }
                jet
            }
        }
    }

    /// Bounds on the degree in each variable and on the total degree, if the formula is written as a
    /// polynomial of degree at most 1000.
    pub fn degrees(&self) -> Option<Degrees> {
        match &self.0 {
            Operation::Number(_) => Some(([0; 3], 0)),
            Operation::Variable(k) => Some((from_fn(|i| usize::from(i == *k)), 1)),
            Operation::Call(..) => None,
            Operation::Chain(first, rest) => {
                rest.iter().try_fold(first.degrees()?, |a, (operation, operand)| {
                    let b = operand.degrees()?;
                    let both = |rule: &dyn Fn(usize, usize) -> usize| {
                        (from_fn(|k| rule(a.0[k], b.0[k])), rule(a.1, b.1))
                    };
                    let degrees = match (operation, operand.as_number()) {
                        (Binary::Add | Binary::Subtract, _) => both(&usize::max),
                        (Binary::Multiply, _) => both(&|a, b| a + b),
                        (Binary::Divide, Some(_)) => a,
                        (Binary::Power, Some(n))
                            if n.fract() == 0.0 && (0.0..=MAX_DEGREE as f64).contains(&n) =>
                        {
                            both(&|a, _| a * n as usize)
                        }
                        _ => return None,
                    };
                    (degrees.1 <= MAX_DEGREE).then_some(degrees)
                })
            }
        }
    }

    pub fn as_number(&self) -> Option<f64> {
        if let Operation::Number(value) = self.0 { Some(value) } else { None }
    }

    pub fn through(self, function: &'static Unary) -> Self {
        Self(match self.0 {
            Operation::Number(value) => Operation::Number((function.value)(value)),
            _ => Operation::Call(function, Box::new(self)),
        })
    }

    pub fn combined(self, operation: Binary, operand: Self) -> Self {
        Self(match (self.0, operand.as_number()) {
            (Operation::Number(a), Some(b)) => Operation::Number(operation.value(a, b)),
            (Operation::Chain(first, mut rest), _) => {
                rest.push((operation, operand));
                Operation::Chain(first, rest)
            }
            (first, _) => Operation::Chain(Box::new(Self(first)), vec![(operation, operand)]),
        })
    }
}
