//! Programs may take the library's enums as values of their own flags. Only the crate of a type can implement that.

use crate::analysis::Verdict;
use crate::linalg::eigen::Solver;
use crate::names::Choice;
use crate::problem::{Norm, Problem};
use clap::builder::PossibleValue;

macro_rules! value_enums {
    ($($type:ty),*) => {$(
        impl clap::ValueEnum for $type {
            fn value_variants<'a>() -> &'a [Self] {
                Self::VALUES
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                let (_, name, definition) = Self::ALL[*self as usize];
                Some(PossibleValue::new(name).help(definition))
            }
        }
    )*};
}

value_enums!(Problem, Norm, Solver, Verdict);
