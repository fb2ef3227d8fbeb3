//! Jobs to run, their cases in order, and the folders that hold their results.

pub(crate) mod columns;
mod compare;
mod context;
mod describe_mesh;
mod fields;
mod file;
mod flags;
mod folder;
mod job;
mod matrices;
mod meshes;
mod modes;
mod outcome;
mod run;
mod runner;
mod sequences;
mod solve;
mod solve_pictures;
mod solve_rows;
mod sweeps;

pub(crate) use context::Context;
pub(crate) use fields::Function;
pub(crate) use file::{BUILT_IN, Study};
pub(crate) use flags::{MachineFlags, defined_spaces};
pub(crate) use folder::Folder;
pub(crate) use job::Job;
pub(crate) use outcome::{Outcome, page};
pub(crate) use runner::shell_command;
