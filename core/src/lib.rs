//! The numerical part of `infsup`: from meshes and forms to spectra, proofs and solutions.
//!
//! It is a crate of its own so that it alone is optimized in the development profile. **It is no interface**, and may
//! change in any release. Use the crate `infsup`.

#![warn(clippy::undocumented_unsafe_blocks)]
#![allow(
    clippy::len_without_is_empty,
    clippy::should_implement_trait,
    reason = "these lints are for interfaces"
)]

pub mod analysis;
pub mod assembly;
pub mod digits;
pub mod element;
pub mod error;
pub mod form;
pub mod formula;
pub mod linalg;
pub mod mesh;
pub mod names;
pub mod problem;
pub mod proof;
pub mod raster;
pub mod runtime;
pub mod solve;
pub mod space;
pub mod toml_file;
mod value_enums;

pub use error::{Error, Result};
