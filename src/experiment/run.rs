//! `run`: β for every combination of pair, mesh and stabilization.

use super::context::{Case, Context, runs};
use super::eigensolver::Eigensolver;
use super::meshes::Meshes;
use super::pairs::Pairs;
use super::parameter::spec;
use super::plan::{Place, Plan};
use super::spectra::{Sequence, Spectra};
use crate::Result;
use crate::analysis::{Constant, Level, Measurement, Request, Verdict};
use crate::io::{self, Folder};
use crate::linalg::Csr;
use crate::linalg::eigen::Options;
use crate::runtime::Resources;
use std::path::PathBuf;

spec! {
    /// Measures β on sequences of meshes, as `infsup run` does.
    ///
    /// ```
    /// use infsup::{Meshes, Pairs, Run, Verdict};
    ///
    /// let report = Run::new(Pairs::new("rt0-p1"), Meshes::new("crossed").n([4, 8, 16])).run()?;
    /// assert_eq!(report.sequences[0].verdict, Some(Verdict::Decaying));
    /// # Ok::<(), infsup::Error>(())
    /// ```
    pub struct Run {
        /// Further constants, as columns
        constant: Vec<Constant>, "NAME,…";
        /// All eigenvalues of a small case; with --out as spectrum.csv and a plot
        spectrum: bool;
        /// Exit with status 3 unless every sequence gets this verdict
        expect: Option<Verdict>, "VERDICT";
        /// Write A, B, M and C as Matrix Market files into this folder; several cases get a subfolder each
        export: Option<PathBuf>, "DIR";
    } with { pairs: Pairs, meshes: Meshes, eigensolver: Eigensolver }
}

runs!(Run => Spectra);

impl Run {
    /// Every pair on every sequence of meshes.
    pub fn new(pairs: Pairs, meshes: Meshes) -> Self {
        Self { pairs, meshes, ..Self::default() }
    }

    /// Other than the default options.
    pub fn eigensolver(self, eigensolver: Eigensolver) -> Self {
        Self { eigensolver, ..self }
    }

    pub(crate) fn perform(&self, context: &mut Context) -> Result<Spectra> {
        let options = Options { whole: self.spectrum, ..self.eigensolver.options() };
        let folder = self.export.as_ref().map(|path| Folder::new(&context.path(path))).transpose()?;
        let plan =
            Plan::new(&self.pairs.settings(context)?, &self.meshes, !self.pairs.degree.is_empty(), context)?
                .judged(&context.resources)?;
        let is_single = plan.sequences.iter().map(|planned| planned.meshes.cases.len()).sum::<usize>() == 1;
        let cases = plan.cases(|place| RunCase {
            request: place.request(options, &self.constant),
            export: folder
                .clone()
                .map(|folder| (folder, if is_single { String::new() } else { format!("{}/", place.stem) })),
            run: place,
        });
        let finished = context.compute(cases)?;
        let sequences = plan.sequences.iter().zip(finished).map(|(planned, cases)| {
            Sequence::of(planned, cases.into_iter().map(|(_, output)| output).collect(), context)
        });
        Ok(Spectra {
            constants: self.constant.clone(),
            expect: self.expect,
            ..Spectra::new(Sequence::by_degree(sequences.collect::<Result<_>>()?), &self.eigensolver)
        })
    }
}

#[derive(serde::Serialize)]
struct RunCase {
    run: Place,
    request: Request,
    /// The folder, and what stands before the files' names.
    #[serde(skip)]
    export: Option<(Folder, String)>,
}

impl Case for RunCase {
    type Output = (Measurement, Level);

    fn label(&self) -> String {
        self.run.label()
    }

    fn compute(&self, resources: &Resources) -> Result<Self::Output> {
        let measured = self.run.measure(&self.request, resources)?;
        if let Some((folder, prefix)) = &self.export {
            export_matrices(measured.discretization.exported(&measured.system.pencil), folder, prefix)?;
        }
        Ok((measured.row, measured.level))
    }

    fn warnings((row, _): &Self::Output) -> &[String] {
        &row.warnings
    }

    fn has_side_effects(&self) -> bool {
        self.export.is_some()
    }
}

fn export_matrices(([a, b, m], c): ([Csr; 3], Option<Csr>), folder: &Folder, prefix: &str) -> Result<()> {
    for (name, matrix) in [("A", Some(a)), ("B", Some(b)), ("M", Some(m)), ("C", c)] {
        if let Some(matrix) = matrix {
            let text = crate::files::in_memory(|out| io::write_matrix(out, &matrix))?;
            folder.write(&format!("{prefix}{name}.mtx"), &text)?;
        }
    }
    Ok(())
}
