//! Finite element spaces on a mesh: numbering, constraints and functions.
//!
//! [`Conditions`] says what holds on each boundary facet. A [`Space`] numbers its coefficients, the free ones first.
//! [`Constraints`] gives all coefficients from the unknowns of a system, as x = P y + g, whatever the cause:
//! a Dirichlet condition, a slip condition or a condensed enrichment. A [`Function`] is a space with coefficients.
//! A [`Product`] of spaces is one side of a problem.

mod conditions;
mod constraints;
mod function;
mod numbering;
mod product;
mod slip;
mod wall;

pub use conditions::{Condition, Conditions, facets_among};
pub use constraints::Constraints;
pub use function::Function;
pub use numbering::{Rank, Space};
pub use product::{Factor, Part, Product};
