//! `infsup matrices`: the analysis of matrices from another code.

use super::flags::SolverFlags;
use super::folder::digest_files;
use super::sequences::{Sequence, summarize};
use super::{Context, Outcome};
use crate::analysis::{BareRows, Row, UserMatrices, Verdict, measure_matrices};
use crate::assembly::Stabilization;
use crate::error::refuse;
use crate::linalg::eigen::Options;
use crate::{Result, io};
use std::path::PathBuf;

#[derive(Debug, Clone, clap::Args)]
pub(crate) struct MatricesJob {
    /// The matrix of V's norm: Matrix Market or SciPy's .npz. Several sets form a sequence
    #[arg(long, required = true, value_delimiter = ',', value_name = "FILE,…")]
    a: Vec<PathBuf>,
    /// The coupling, or its transpose
    #[arg(long, required = true, value_delimiter = ',', value_name = "FILE,…")]
    b: Vec<PathBuf>,
    /// The matrix of Q's norm
    #[arg(long, required = true, value_delimiter = ',', value_name = "FILE,…")]
    m: Vec<PathBuf>,
    /// A stabilization, positive semidefinite
    #[arg(long, value_delimiter = ',', value_name = "FILE,…")]
    c: Vec<PathBuf>,
    /// The mesh size of each set, for the rate and the verdict
    #[arg(long, value_delimiter = ',', value_name = "H,…")]
    h: Vec<f64>,
    /// Rows of A or M that hold only their diagonal
    #[arg(long, ignore_case = true, value_enum, default_value_t)]
    bare_rows: BareRows,
    /// All eigenvalues of a small case; with --out as spectrum.csv and a plot
    #[arg(long)]
    spectrum: bool,
    /// Exit with status 3 unless the sequence gets this verdict
    #[arg(long, ignore_case = true, value_name = "VERDICT")]
    expect: Option<Verdict>,
    #[command(flatten)]
    solver: SolverFlags,
}

impl MatricesJob {
    pub fn run(&self, context: &mut Context) -> Result<Outcome> {
        let sets = self.a.len();
        for (flag, given) in
            [("b", self.b.len()), ("m", self.m.len()), ("c", self.c.len()), ("h", self.h.len())]
        {
            if given != sets && given != 0 {
                refuse!("--a names {sets} matrices, but --{flag} has {given} entries. Give one for each set");
            }
        }
        if let Some(h) = self.h.iter().find(|h| !(h.is_finite() && **h > 0.0)) {
            refuse!("--h takes positive mesh sizes, not {h}");
        }
        if sets > 1 && self.h.is_empty() {
            context.notes.push("give --h, the mesh size of each set, for a rate and a verdict".into());
        }
        let options = Options { whole: self.spectrum, ..self.solver.options() };
        let (pair, stab) = ("matrices", if self.c.is_empty() { "none" } else { "given" });
        context.expect(sets);
        let mut rows = Vec::new();
        for set in 0..sets {
            let given: Vec<&PathBuf> =
                [&self.a, &self.b, &self.m, &self.c].into_iter().filter_map(|paths| paths.get(set)).collect();
            let paths: Vec<PathBuf> = given.iter().map(|path| context.path(path)).collect();
            let content = if context.store.is_some() { digest_files(&paths)? } else { String::new() };
            let label = given.iter().map(|path| path.display().to_string()).collect::<Vec<_>>().join(", ");
            let row = context.case(
                &label,
                &format!("{:?}", ("matrices", content, self.bare_rows, options)),
                |resources| {
                    let read = |path: &PathBuf| resources.phase("read matrices", || io::read_matrix(path));
                    let (a, b, m, c) = (
                        read(&paths[0])?,
                        read(&paths[1])?,
                        read(&paths[2])?,
                        paths.get(3).map(read).transpose()?,
                    );
                    measure_matrices(UserMatrices { a, b, m, c }, self.bare_rows, &options, resources)
                },
            );
            let (mesh, h) = (self.a[set].display().to_string(), self.h.get(set).copied());
            let row = row.inspect(|row| context.warn(&mesh, &row.warnings));
            rows.extend(row.map(|row| Row { pair: pair.into(), stab: stab.into(), mesh, h, ..row }));
        }
        let names = self.a.iter().map(|path| path.display().to_string()).collect::<Vec<_>>().join(",");
        let heading =
            vec!["The norms are those of A and M. The vector of ones stands for the constant".to_owned()];
        let sequence = Sequence {
            pair: pair.into(),
            stab: Stabilization::None,
            mesh: names.clone(),
            domain: None,
            method: pair.into(),
            meshes: names,
            heading,
            complete: rows.len() == sets,
            perturbed: false,
            rows,
        };
        let mut outcome = summarize(&[sequence], &[], self.expect, context.draws)?;
        outcome.json["sequences"][0]["stab"] = stab.into();
        outcome.setting = self.solver.describe();
        Ok(outcome)
    }
}
