//! What the library's callers may pass for a parameter.

use crate::analysis::{BareRows, Constant, Verdict};
use crate::linalg::eigen::Solver;
use crate::problem::{Norm, Problem};
use crate::proof::Proof;
use crate::runtime::Engine;
use crate::solve::Reconstruction;
use crate::{Matrix, Mesh};
use std::path::{Path, PathBuf};

/// A mesh or a matrix: by its name or path, or given in memory.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Source<T> {
    /// A family or a file.
    Named(String),
    /// The value itself.
    Given(T),
}

impl<T> Source<T> {
    pub(crate) fn name(&self) -> &str {
        match self {
            Self::Named(name) => name,
            Self::Given(_) => "given",
        }
    }
}

impl<T> serde::Serialize for Source<T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

/// What a spec's method takes for a parameter of type `T`: the value itself, or `&str` for text and paths.
/// For a list it takes an array, a vector or a single item.
pub trait Argument<T> {
    /// The parameter's value.
    fn value(self) -> T;
}

/// Lets a type stand for a value, for an optional one and for the items of a list.
macro_rules! arguments {
    ($($type:ty),*) => { arguments! { $($type => $type: std::convert::identity;)* } };
    ($($from:ty => $to:ty: $convert:expr;)*) => {$(
        impl $crate::Argument<$to> for $from {
            fn value(self) -> $to {
                $convert(self)
            }
        }

        impl $crate::Argument<Option<$to>> for $from {
            fn value(self) -> Option<$to> {
                Some($convert(self))
            }
        }

        impl $crate::Argument<Vec<$to>> for $from {
            fn value(self) -> Vec<$to> {
                vec![$convert(self)]
            }
        }

        impl $crate::Argument<Vec<$to>> for Vec<$from> {
            fn value(self) -> Vec<$to> {
                self.into_iter().map($convert).collect()
            }
        }

        impl<const N: usize> $crate::Argument<Vec<$to>> for [$from; N] {
            fn value(self) -> Vec<$to> {
                self.into_iter().map($convert).collect()
            }
        }
    )*};
}

pub(super) use arguments;

arguments!(bool, usize, u64, f64, String, PathBuf);
arguments!(BareRows, Constant, Engine, Norm, Problem, Proof, Reconstruction, Solver, Verdict);
arguments! {
    &str => String: String::from;
    Problem => String: |problem: Problem| problem.to_string();
    &str => PathBuf: PathBuf::from;
    &Path => PathBuf: PathBuf::from;
    &str => Source<Mesh>: |name: &str| Source::Named(name.into());
    &str => Source<Matrix>: |name: &str| Source::Named(name.into());
    Mesh => Source<Mesh>: Source::Given;
    Matrix => Source<Matrix>: Source::Given;
}
