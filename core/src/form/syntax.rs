//! A form as it is written. Building it checks that every term has exactly one measure.

use super::Measure;
use super::text::{Checked, fault};
use super::words::Function;
use crate::formula::Binary;

pub(super) struct Form<'a> {
    pub expression: Expression<'a>,
    /// The distinct measures, each with the place where it first stands.
    pub measures: Vec<(Measure, usize)>,
}

pub(super) struct Expression<'a> {
    pub syntax: Syntax<'a>,
    /// Its first character.
    pub at: usize,
    /// Bit k is set if measure k occurs in it.
    pub measures: u64,
}

pub(super) enum Syntax<'a> {
    Number(f64),
    Name(&'a str),
    Measure(usize),
    Negative(Box<Expression<'a>>),
    Call(Function, Vec<Expression<'a>>),
    List(Vec<Expression<'a>>),
    Indexed(Box<Expression<'a>>, Vec<Expression<'a>>),
    /// Operations of one precedence, from left to right. A long sum is wide, not deep.
    Chain(Box<Expression<'a>>, Vec<Link<'a>>),
}

pub(super) struct Link<'a> {
    pub operation: Binary,
    /// Where the operator stands.
    pub at: usize,
    pub operand: Expression<'a>,
}

impl<'a> Expression<'a> {
    pub fn new(syntax: Syntax<'a>, at: usize) -> Checked<Self> {
        let measures = match &syntax {
            Syntax::Number(_) | Syntax::Name(_) => 0,
            Syntax::Measure(number) => 1 << number,
            Syntax::Negative(inner) => inner.measures,
            Syntax::Call(_, items) | Syntax::List(items) => without_measure(items)?,
            Syntax::Indexed(base, indices) => without_measure(indices.iter().chain([&**base]))?,
            Syntax::Chain(first, links) => links.iter().try_fold(first.measures, |so_far, link| {
                link.check_measures(first, so_far).map(|()| so_far | link.operand.measures)
            })?,
        };
        Ok(Self { syntax, at, measures })
    }

    pub fn require_measure(&self) -> Checked<()> {
        if self.measures == 0 {
            return fault(
                self.at,
                "this term has no measure: multiply it by dx, ds, dS or dB, and put a sum in brackets, as in \
                 (a + b)*dx",
            );
        }
        Ok(())
    }
}

impl Link<'_> {
    fn check_measures(&self, first: &Expression, so_far: u64) -> Checked<()> {
        match (self.operation, so_far != 0, self.operand.measures != 0) {
            (_, false, false) => Ok(()),
            (Binary::Add | Binary::Subtract, ..) => {
                first.require_measure().and(self.operand.require_measure())
            }
            (Binary::Multiply, true, true) => {
                fault(self.operand.at, "this term has two measures: remove one")
            }
            (Binary::Multiply, ..) | (Binary::Divide, true, false) => Ok(()),
            _ => fault(self.at, MISPLACED_MEASURE),
        }
    }
}

const MISPLACED_MEASURE: &str = "a measure can only be a factor of a term: move it to the end, as in f*dx";

fn without_measure<'a>(items: impl IntoIterator<Item = &'a Expression<'a>>) -> Checked<u64> {
    items.into_iter().find(|item| item.measures != 0).map_or(Ok(0), |item| fault(item.at, MISPLACED_MEASURE))
}
