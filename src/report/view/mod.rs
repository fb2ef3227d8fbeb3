//! Each report as an [`Outcome`](super::Outcome): its tables, its JSON and its figures.
//!
//! A finite element function is sampled to `pieces`. `plane` draws them, `cut` and `cutaway` open a solid first, and
//! `vtu` writes them. `fields` chooses the way by the dimension.

mod atlas;
mod columns;
mod comparison;
mod cut;
mod cutaway;
mod fields;
mod matrices;
mod mesh;
mod modes;
mod parameters;
mod pieces;
mod plane;
mod proofs;
mod scattered;
mod setting;
mod solution_pictures;
mod solutions;
mod spectra;
mod surveys;
mod symbols;
mod vtu;

pub(crate) use atlas::atlas;
pub(crate) use comparison::comparison;
pub(crate) use matrices::matrices;
pub(crate) use mesh::mesh;
pub(crate) use modes::modes;
pub(crate) use proofs::proofs;
pub(crate) use solutions::solutions;
pub(crate) use spectra::spectra;
pub(crate) use surveys::surveys;
pub(crate) use symbols::symbols;
