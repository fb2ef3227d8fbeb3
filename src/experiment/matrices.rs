//! `matrices`: the analysis of matrices from another code.

use super::argument::{Argument, Source};
use super::context::{Case, Context, runs};
use super::eigensolver::Eigensolver;
use super::eigenvectors::Eigenvectors;
use super::matrix_input::{MatrixInput, Remarks};
use super::parameter::{Word, spec};
use super::spectra::{Sequence, Spectra};
use crate::Matrix;
use crate::analysis::{Assessment, BareRows, MeasuredMatrices, Verdict, measure_matrices};
use crate::error::refuse;
use crate::linalg::eigen::Options;
use crate::runtime::Resources;
use crate::{Result, io};
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

spec! {
    /// Analyses matrices from another code, as `infsup matrices` does. Each is a [`Matrix`] or the path of a file.
    pub struct Matrices {
        /// The matrix of V's norm: Matrix Market, .npz, .npy, FILE.mat:NAME, PETSc, CSV or triplets. Several sets form a sequence
        a: Vec<Source<Matrix>>, "FILE,…";
        /// The coupling, or its transpose
        b: Vec<Source<Matrix>>, "FILE,…";
        /// The matrix of Q's norm
        m: Vec<Source<Matrix>>, "FILE,…";
        /// A stabilization, positive semidefinite
        c: Vec<Source<Matrix>>, "FILE,…";
        /// One saddle-point matrix, from which B and C are cut; also A, without --gram or --a
        system: Vec<Source<Matrix>>, "FILE,…";
        /// The system's rows that belong to Q, from 0: FROM..TO without TO, or a file of their numbers
        q_rows: Vec<Source<Vec<usize>>>, "ROWS,…";
        /// One matrix with both norms, numbered as the system is
        gram: Vec<Source<Matrix>>, "FILE,…";
        /// The coordinates of each unknown of Q, at which --out draws the modes
        points: Vec<Source<Matrix>>, "FILE,…";
        /// The mesh size of each set, for the rate and the verdict
        h: Vec<f64>, "H,…";
        /// Rows of A or M that hold only their diagonal
        bare_rows: BareRows, "POLICY";
        /// So many kernel vectors are not spurious, whatever the basis (default: the vector of ones)
        expected_kernel: Option<usize>, "N";
        /// All eigenvalues of a small case; with --out as spectrum.csv and a plot
        spectrum: bool;
        /// Exit with status 3 unless the sequence gets this verdict
        expect: Option<Verdict>, "VERDICT";
    } with { eigensolver: Eigensolver }
}

runs!(Matrices => Spectra);

impl Word for Source<Matrix> {
    fn read(text: &str) -> Result<Self> {
        PathBuf::read(text).map(|_| Self::Named(text.into()))
    }

    fn text(&self) -> String {
        self.name().into()
    }
}

impl Matrices {
    /// The matrices of V's norm, of the coupling and of Q's norm: one of each, or lists of one length.
    pub fn new(
        a: impl Argument<Vec<Source<Matrix>>>,
        b: impl Argument<Vec<Source<Matrix>>>,
        m: impl Argument<Vec<Source<Matrix>>>,
    ) -> Self {
        Self::default().a(a).b(b).m(m)
    }

    /// Saddle-point matrices and their rows that belong to Q. The norms follow, by [`Self::gram`] or [`Self::m`].
    pub fn of_system(
        system: impl Argument<Vec<Source<Matrix>>>,
        q_rows: impl Argument<Vec<Source<Vec<usize>>>>,
    ) -> Self {
        Self::default().system(system).q_rows(q_rows)
    }

    /// Other than the default options.
    pub fn eigensolver(self, eigensolver: Eigensolver) -> Self {
        Self { eigensolver, ..self }
    }

    pub(crate) fn perform(&self, context: &mut Context) -> Result<Spectra> {
        let sets = self.count_sets()?;
        if let Some(h) = self.h.iter().find(|h| !(h.is_finite() && **h > 0.0)) {
            refuse!("--h takes positive mesh sizes, not {h}");
        }
        if sets > 1 && self.h.is_empty() {
            context.notes.push("give --h, the mesh size of each set, for a rate and a verdict".into());
        }
        if !self.points.is_empty() && !context.keeps_solutions {
            context.notes.push("--points draws the modes only with --out".into());
        }
        let cases = (0..sets).map(|set| self.case(set, context)).collect::<Result<_>>()?;
        let (mut results, mut eigenvectors) = (Vec::new(), Vec::new());
        for (case, Output { measured, points }) in context.compute(vec![cases])?.into_iter().flatten() {
            let number = (sets > 1).then_some(case.set + 1);
            eigenvectors.extend(measured.modes.map(|modes| Eigenvectors::new(&modes, points, number)));
            results.push((measured.row, measured.level));
        }
        let has_c = !self.c.is_empty() || results.iter().any(|(row, _)| row.stab == stab(true));
        let sequence = Sequence {
            pair: PAIR.into(),
            stab: stab(has_c).into(),
            mesh: self.leading().1.iter().map(Source::name).collect::<Vec<_>>().join(","),
            ..Sequence::unnamed()
        };
        let sequence = sequence.judged(&Assessment::default(), results, sets, context)?;
        Ok(Spectra { expect: self.expect, eigenvectors, ..Spectra::new(vec![sequence], &self.eigensolver) })
    }

    /// The flag whose matrices name the sets.
    fn leading(&self) -> (&'static str, &[Source<Matrix>]) {
        if self.system.is_empty() { ("a", &self.a) } else { ("system", &self.system) }
    }

    /// Refuses flags that do not go together.
    fn count_sets(&self) -> Result<usize> {
        if self.system.is_empty() {
            if !self.gram.is_empty() || !self.q_rows.is_empty() {
                refuse!("--gram and --q-rows need --system, the saddle-point matrix");
            }
            if self.a.is_empty() || self.b.is_empty() || self.m.is_empty() {
                refuse!(
                    "--a, --b and --m need a matrix each. Or give --system with --q-rows, and --gram or --m"
                );
            }
        } else if self.q_rows.is_empty() {
            refuse!("--system needs --q-rows: the rows of Q, as FROM..TO or as a file of their numbers");
        } else if !self.b.is_empty() || !self.c.is_empty() {
            refuse!("B and C are cut from --system. Leave out --b and --c");
        } else if self.gram.is_empty() && self.m.is_empty() {
            refuse!("--system needs the norms: --gram for both, or --m for that of Q");
        } else if !(self.gram.is_empty() || self.a.is_empty() && self.m.is_empty()) {
            refuse!("--gram holds both norms. Leave out either it, or --a and --m");
        }
        let (leading, sets) = (self.leading().0, self.leading().1.len());
        let lengths = [
            ("a", self.a.len()),
            ("b", self.b.len()),
            ("m", self.m.len()),
            ("c", self.c.len()),
            ("q-rows", self.q_rows.len()),
            ("gram", self.gram.len()),
            ("points", self.points.len()),
            ("h", self.h.len()),
        ];
        if let Some((flag, given)) = lengths.into_iter().find(|&(_, given)| given != sets && given != 0) {
            refuse!(
                "--{leading} names {sets} matrices, but --{flag} has {given} entries. Give one for each set"
            );
        }
        Ok(sets)
    }

    fn case(&self, set: usize, context: &Context) -> Result<MatricesCase<'_>> {
        let input = MatrixInput {
            system: self.system.get(set),
            gram: self.gram.get(set),
            a: self.a.get(set),
            b: self.b.get(set),
            m: self.m.get(set),
            c: self.c.get(set),
            q_rows: self.q_rows.get(set),
            points: self.points.get(set),
            base: context.base.clone(),
        };
        Ok(MatricesCase {
            set,
            content: if context.store.is_some() { io::digest_files(&input.files())? } else { String::new() },
            input,
            h: self.h.get(set).copied(),
            bare_rows: self.bare_rows,
            expected_kernel: self.expected_kernel,
            options: Options {
                whole: self.spectrum,
                kernel_modes: context.keeps_solutions,
                ..self.eigensolver.options()
            },
        })
    }
}

/// What a row has in place of a pair's name.
const PAIR: &str = "matrices";

fn stab(has_c: bool) -> &'static str {
    if has_c { "given" } else { "none" }
}

#[derive(Serialize)]
struct MatricesCase<'a> {
    /// Its place in the lists.
    #[serde(skip)]
    set: usize,
    input: MatrixInput<'a>,
    /// A digest of the files.
    content: String,
    h: Option<f64>,
    bare_rows: BareRows,
    expected_kernel: Option<usize>,
    options: Options,
}

#[derive(Serialize, Deserialize)]
struct Output {
    measured: MeasuredMatrices,
    points: Vec<[f64; 3]>,
}

impl Case for MatricesCase<'_> {
    type Output = Output;

    fn label(&self) -> String {
        if self.input.matrices().all(|source| matches!(source, Source::Given(_))) {
            return format!("set {} of the matrices", self.set + 1);
        }
        self.input.matrices().map(Source::name).collect::<Vec<_>>().join(", ")
    }

    fn compute(&self, resources: &Resources) -> Result<Output> {
        let mut remarks = Remarks::default();
        let blocks = resources
            .phase("read matrices", || self.input.read(self.bare_rows, &mut remarks))
            .map_err(|error| self.input.with_hint(error, &remarks))?;
        let has_c = blocks.matrices.c.is_some();
        let mut measured =
            measure_matrices(blocks.matrices, self.bare_rows, self.expected_kernel, &self.options, resources)
                .map_err(|error| self.input.with_hint(error, &remarks))?;
        measured.modes = measured.modes.map(|modes| modes.spread(&blocks.places, blocks.size_q));
        measured.level.h = self.h.unwrap_or(0.0);
        let row = &mut measured.row;
        row.mesh = self.input.matrices().next().map_or("", Source::name).into();
        (row.pair, row.stab, row.h) = (PAIR.into(), stab(has_c).into(), self.h);
        row.warnings.splice(0..0, remarks.notes);
        Ok(Output { measured, points: blocks.points })
    }

    fn warnings(output: &Output) -> &[String] {
        &output.measured.row.warnings
    }
}
