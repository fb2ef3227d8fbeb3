//! Quadrature, polynomials, element definitions and the registry of spaces.
//!
//! An [`Element`] is a span of functions pⱼ on the reference cell, in an orthonormal `polyset`, and `functional`s ℓᵢ tied to its entities. Its basis
//! is the dual one, ℓᵢ(φⱼ) = δᵢⱼ, from the matrix ℓᵢ(pⱼ); `enrichment` adds further functions to it, and
//! `orientation` says how neighbours share them.
//! The [`Registry`] turns a name into a [`SpaceKind`], from `families` or from `user`, which builds the element on each
//! shape. A [`Rule`] integrates up to a [`Degree`], and follows the pieces of a piecewise [`Function`].

mod definition;
pub mod enrichment;
mod entity;
mod families;
mod function;
mod functional;
mod kind;
mod nodes;
pub mod orientation;
mod polygon;
mod polynomial;
mod polyset;
mod quadrature;
mod registry;
mod trace;
pub mod user;

pub use definition::{Basis, Continuity, Direction, Element, Field, Presence};
pub use entity::Entity;
pub use families::families;
pub use function::{Function, tabulate};
pub use kind::{SpaceKind, shape_names};
pub use polynomial::Polynomial;
pub use quadrature::{Degree, Rule};
pub use registry::{ALIASES, Pair, Registry, enrichments};

#[cfg(test)]
mod tests;
