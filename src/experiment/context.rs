//! The one loop over cases: progress, stored results, shards, and failures that do not stop the rest.

use crate::io::{Folder, digest};
use crate::mesh::Mesh;
use crate::runtime::Resources;
use crate::{Error, Result};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Where an experiment runs, and what it has had to say so far.
#[derive(Default)]
pub(crate) struct Context {
    pub resources: Resources,
    /// Pictures will be drawn, so what only they show is computed too.
    pub draws: bool,
    /// Solves keep their functions.
    pub keeps_solutions: bool,
    /// The folder that relative paths start from.
    pub base: PathBuf,
    /// The text of a problem that is in no file. `--problem` then only names it.
    pub problem_text: Option<String>,
    /// The meshes of files that the client has read itself, by their paths.
    pub read_meshes: BTreeMap<String, Mesh>,
    /// Where finished cases are kept.
    pub store: Option<Folder>,
    /// This process's turn, from zero, and the number of processes.
    pub shard: Option<(usize, usize)>,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
    pub failures: Vec<Error>,
    pub tally: Tally,
}

/// How many cases went which way.
#[derive(Debug, Clone, Copy, Default, Serialize)]
pub(crate) struct Tally {
    pub computed: usize,
    pub reused: usize,
    pub failed: usize,
    /// Left to other shards.
    pub skipped: usize,
}

/// One computation. Its JSON is its key in the store, so that must hold all that the result depends on.
pub(super) trait Case: Serialize {
    type Output: Serialize + DeserializeOwned;

    fn label(&self) -> String;
    fn compute(&self, resources: &Resources) -> Result<Self::Output>;
    fn warnings(output: &Self::Output) -> &[String];

    /// It writes files of its own, so a stored result cannot stand in for it.
    fn has_side_effects(&self) -> bool {
        false
    }
}

/// The cases of a sequence that have a result.
pub(super) type Finished<C> = Vec<(C, <C as Case>::Output)>;

impl Context {
    /// Runs an experiment for the library, where the first failure is the result.
    pub(super) fn alone<R>(
        cancel: &crate::Cancel,
        perform: impl FnOnce(&mut Self) -> Result<R>,
    ) -> Result<(R, Vec<String>)> {
        let mut context = Self { keeps_solutions: true, ..Self::default() };
        context.resources.cancel = cancel.clone();
        let report = perform(&mut context)?;
        match context.failures.into_iter().next() {
            Some(failure) => Err(failure),
            None => Ok((report, [context.warnings, context.notes].concat())),
        }
    }

    pub fn path(&self, given: impl AsRef<Path>) -> PathBuf {
        self.base.join(given)
    }

    pub(super) fn warn(&mut self, subject: &str, warnings: &[String]) {
        for warning in warnings.iter().map(|warning| format!("{subject}: {warning}")) {
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
    }

    /// Runs sequences of cases in order. Those that fail are noted and left out, like those of other shards.
    pub(super) fn compute<C: Case>(&mut self, sequences: Vec<Vec<C>>) -> Result<Vec<Finished<C>>> {
        let progress = self.resources.progress.clone();
        if let Some(progress) = &progress {
            progress.expect(sequences.iter().map(Vec::len).sum());
        }
        let mut all = Vec::new();
        for cases in sequences {
            let mut finished = Vec::new();
            for case in cases {
                let label = case.label();
                if let Some(progress) = &progress {
                    progress.start_case(&label);
                }
                let outcome = self.output(&case);
                let phases = self.resources.take_phases();
                if let Some(progress) = &progress {
                    progress.end_case(&label, &phases);
                }
                match outcome {
                    Ok(Some(output)) => {
                        self.warn(&label, C::warnings(&output));
                        finished.push((case, output));
                    }
                    Ok(None) => {}
                    Err(Error::Cancelled) => return Err(Error::Cancelled),
                    Err(error) => {
                        self.tally.failed += 1;
                        self.failures.push(error.within(&label));
                    }
                }
            }
            all.push(finished);
        }
        Ok(all)
    }

    /// From the store, or else computed. `None` if it is another shard's.
    fn output<C: Case>(&mut self, case: &C) -> Result<Option<C::Output>> {
        let Tally { computed, reused, failed, skipped } = self.tally;
        let turn = computed + reused + failed + skipped;
        if self.shard.is_some_and(|(own, shards)| turn % shards != own) {
            self.tally.skipped += 1;
            return Ok(None);
        }
        let json = serde_json::to_vec(case).map_err(|cause| Error::Computation(cause.to_string()))?;
        let key = digest([env!("CARGO_PKG_VERSION").as_bytes(), &json]);
        if !case.has_side_effects()
            && let Some(stored) = self.store.as_ref().and_then(|store| store.load_case(&key))
        {
            self.tally.reused += 1;
            return Ok(Some(stored));
        }
        let output = case.compute(&self.resources)?;
        if let Some(store) = &self.store {
            store.save_case(&key, &output)?;
        }
        self.tally.computed += 1;
        Ok(Some(output))
    }
}

/// Gives a public spec its `run` and `run_until`, on top of its `perform`.
macro_rules! runs {
    ($spec:ty => $report:ty) => {
        impl $spec {
            /// Computes every case, on the threads of the current `rayon` pool. A case that fails is an error.
            pub fn run(&self) -> $crate::Result<$report> {
                self.run_until(&$crate::Cancel::default())
            }

            /// The same, unless another thread cancels it.
            pub fn run_until(&self, cancel: &$crate::Cancel) -> $crate::Result<$report> {
                $crate::experiment::Spec::check(&mut self.clone())?;
                let (mut report, warnings) =
                    $crate::experiment::Context::alone(cancel, |context| self.perform(context))?;
                report.warnings = warnings;
                Ok(report)
            }
        }
    };
}

pub(super) use runs;
