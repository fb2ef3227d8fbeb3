//! The flags that several jobs share.

use super::Context;
use crate::assembly::{Norm, Problem, Setting, Stabilization};
use crate::element::Registry;
use crate::linalg::eigen::{MAX_COUNT, Options, Solver};
use crate::linalg::factor::Engine;
use crate::{Result, files};
use clap::Args;
use std::path::PathBuf;

#[derive(Debug, Clone, Args)]
#[command(next_help_heading = "Pair and problem")]
pub(crate) struct PairFlags {
    /// Pairs V-Q or aliases, such as rt0-p1, taylor-hood or q1+edge-q1 (see `infsup list`)
    #[arg(long, required = true, value_delimiter = ',', value_name = "PAIR,…")]
    pub pair: Vec<String>,
    /// Stabilizations NAME:WEIGHT, or sweeps such as bp:1e-3..1:13
    #[arg(long, value_delimiter = ',', default_value = "none", value_name = "STAB,…")]
    pub stab: Vec<String>,
    /// The form b and its norms [default: by the pair]
    #[arg(long, ignore_case = true)]
    pub problem: Option<Problem>,
    /// The velocity's norm in the Stokes problem
    #[arg(long, ignore_case = true, value_enum, default_value_t)]
    pub norm: Norm,
    /// Keep the Dirichlet condition on these boundary parts only
    #[arg(long, value_delimiter = ',', value_name = "NAME,…")]
    pub dirichlet: Option<Vec<String>>,
    /// Fix only the normal component on these straight boundary parts
    #[arg(long, value_delimiter = ',', value_name = "NAME,…")]
    pub slip: Vec<String>,
    /// Add the enriched space that a TOML file defines
    #[arg(long, value_delimiter = ',', value_name = "FILE,…")]
    pub define: Vec<PathBuf>,
}

impl PairFlags {
    /// For each pair, its setting under each stabilization.
    pub fn settings(&self, context: &mut Context) -> Result<Vec<Vec<Setting>>> {
        let registry = defined_spaces(&self.define, context)?;
        let mut stabilizations = Vec::new();
        for text in &self.stab {
            stabilizations.extend(Stabilization::parse(text).map_err(|error| error.within("--stab"))?);
        }
        let (problem, norm, dirichlet, slip) =
            (self.problem, self.norm, self.dirichlet.clone(), self.slip.clone());
        let common = Setting { registry, problem, norm, dirichlet, slip, ..Setting::default() };
        let stabilizations = distinct(&stabilizations);
        let of_pair = |pair: &String| {
            let with = |stab: &Stabilization| Setting {
                pair: pair.clone(),
                stabilization: stab.clone(),
                ..common.clone()
            };
            stabilizations.iter().map(with).collect()
        };
        Ok(distinct(&self.pair).iter().map(of_pair).collect())
    }
}

/// The built-in spaces and those of the given files.
pub(crate) fn defined_spaces(paths: &[PathBuf], context: &mut Context) -> Result<Registry> {
    let mut registry = Registry::default();
    for path in distinct(paths) {
        let text = files::read_text(&context.path(&path))?;
        context.notes.extend(registry.define(&text).map_err(|error| error.within(path.display()))?);
        context.depends_on(&text);
    }
    Ok(registry)
}

/// The items in their order, each once.
pub(crate) fn distinct<T: PartialEq + Clone>(items: &[T]) -> Vec<T> {
    items
        .iter()
        .enumerate()
        .filter(|(index, item)| !items[..*index].contains(item))
        .map(|(_, item)| item.clone())
        .collect()
}

#[derive(Debug, Clone, Args)]
#[command(next_help_heading = "Eigensolver")]
pub(crate) struct SolverFlags {
    /// How many of the lowest non-zero eigenvalues to report
    #[arg(long, default_value_t = 4, value_parser = clap::value_parser!(u64).range(1..=MAX_COUNT as u64))]
    pub count: u64,
    /// Eigenvalues below this share of the spectrum's scale are zero
    #[arg(long, default_value = "1e-10", value_parser = zero_tolerance)]
    pub zero_tol: f64,
    /// Also the largest eigenvalue
    #[arg(long)]
    pub upper: bool,
    /// Force a path
    #[arg(long, ignore_case = true, value_enum, default_value_t)]
    pub solver: Solver,
    /// Skip the inertia count that shows that no eigenvalue was missed
    #[arg(long)]
    pub no_certify: bool,
}

impl SolverFlags {
    pub fn options(&self) -> Options {
        let Self { count, zero_tol, upper, solver, no_certify } = *self;
        Options { count: count as usize, zero_tol, upper, solver, certify: !no_certify, ..Options::default() }
    }

    /// Its lines of the report's setting.
    pub fn describe(&self) -> Vec<(String, String)> {
        let certificate = if self.no_certify { "without" } else { "with" };
        let solver = format!("{:?}, {certificate} the inertia count", self.solver).to_lowercase();
        vec![
            ("Eigensolver".into(), solver),
            ("Zero line".into(), format!("{:e} of the spectrum's scale", self.zero_tol)),
        ]
    }
}

fn zero_tolerance(text: &str) -> std::result::Result<f64, String> {
    text.parse()
        .ok()
        .filter(|value| (1e-15..1.0).contains(value))
        .ok_or_else(|| "give a number from 1e-15 to below 1".into())
}

/// What the program may use. These flags do not change the results beyond rounding.
#[derive(Debug, Clone, Default, Args)]
#[command(next_help_heading = "Machine")]
pub(crate) struct MachineFlags {
    /// The number of threads [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Refuse a case that needs more memory, such as 500M or 8G [default: what the machine allows]
    #[arg(long, global = true, value_name = "SIZE", value_parser = memory_size)]
    pub max_memory: Option<u64>,
    /// Who factors the sparse matrices
    #[arg(long, global = true, ignore_case = true, value_enum, default_value_t)]
    pub engine: Engine,
    /// Print the time of each phase to standard error
    #[arg(long, global = true)]
    pub timings: bool,
}

fn memory_size(text: &str) -> std::result::Result<u64, String> {
    let lower = text.trim().to_lowercase();
    let digits = lower.trim_end_matches(char::is_alphabetic);
    let (unit, base) = match lower[digits.len()..].trim_end_matches('b') {
        binary if binary.ends_with('i') => (binary.trim_end_matches('i'), 1024f64),
        decimal => (decimal, 1000.0),
    };
    let power = ["", "k", "m", "g", "t"].iter().position(|known| *known == unit);
    let bytes =
        digits.trim().parse::<f64>().ok().zip(power).map(|(number, power)| number * base.powi(power as i32));
    bytes
        .filter(|bytes| *bytes >= 1.0)
        .map(|bytes| bytes as u64)
        .ok_or_else(|| "give a size such as 500M, 8G or 1.5GiB".into())
}
