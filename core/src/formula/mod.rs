//! Users' formulas in x, y and z: their values, derivatives and polynomial degrees.
//!
//! [`Formula::parse`] cuts the text into `tokens`, and `parse` builds a `tree` of `operations` from them. The tree is
//! evaluated on numbers, or on [`Jet`]s, which carry the gradient and the Hessian along by the chain rule.

mod jet;
mod operations;
mod parse;
#[cfg(test)]
mod tests;
mod tokens;
mod tree;

pub use jet::Jet;
pub use tree::Formula;
// Forms are built from the same tokens and operations.
pub use operations::{BINARY_FUNCTIONS, Binary, UNARY_FUNCTIONS, Unary};
pub use parse::{COMPARISONS, CONSTANTS, MAX_NESTING};
pub use tokens::{Kind as TokenKind, MAX_LENGTH, first_token};
pub use tree::MAX_DEGREE;
