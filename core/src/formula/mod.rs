//! Scalar functions of x, y and z: their values, derivatives and polynomial degrees.
//!
//! A [`Formula`] is a `tree` of `operations`, which `form` reads from a text. It is evaluated on numbers, or on
//! [`Jet`]s, which carry the gradient and the Hessian along by the chain rule.

mod jet;
mod operations;
mod tree;

pub use jet::Jet;
pub use operations::{BINARY_FUNCTIONS, Binary, COMPARISONS, UNARY_FUNCTIONS, Unary};
pub use tree::{Formula, MAX_DEGREE};
