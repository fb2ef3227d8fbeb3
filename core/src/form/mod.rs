//! The language of forms: text in, a checked and fully expanded list of products out.
//!
//! [`read_problem`] makes a [`Definition`], whose forms are [`FormText`]s. Once the dimension and the fields'
//! shapes are known, [`FormText::bilinear`] and [`FormText::quadratic`] call, in this order:
//!
//! 1. `tokens` and `parse`, which make a `syntax` tree and need no [`Scope`];
//! 2. `expand`, once for each measure. It looks names up in `words`, and computes with a `tensor` of
//!    `polynomial`s in the fields' components, each term of which has a `coefficient`;
//! 3. `integral`, which checks that the form is bilinear or quadratic and lists its [`Product`]s.
//!
//! Each step fails with a `Fault` at a character of the text, which `text` turns into a line and a column.
//! `plain` turns the same syntax tree into a formula, and `structure` reads properties off a coefficient.

mod characters;
mod coefficient;
mod definition;
mod expand;
mod file;
mod integral;
mod parse;
mod plain;
mod polynomial;
mod scope;
mod structure;
mod syntax;
mod tensor;
#[cfg(test)]
mod tests;
mod text;
mod tokens;
mod words;

pub use coefficient::{Coefficient, Geometry};
pub use definition::{Arrangement, Definition, FieldText, SideText, SpaceText, part_names};
pub use file::{read_problem, read_stabilization};
pub use integral::{Integral, Measure};
pub use polynomial::Atom;
pub use scope::{FieldSymbol, Scope, Support, ValueShape, Variational};
pub use text::{FormText, Position};
pub use words::check_name;
