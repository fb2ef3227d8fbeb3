//! Runs a job's cases one by one: progress, stored results, shards, and failures that do not stop the rest.

use super::Folder;
use super::folder::digest;
use crate::linalg::Resources;
use crate::{Error, Result};
use indicatif::ProgressBar;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::path::{Path, PathBuf};

pub(crate) struct Context {
    pub resources: Resources,
    pub progress: ProgressBar,
    /// Whether pictures and files are wanted.
    pub draws: bool,
    pub timings: bool,
    /// The folder that relative paths start from.
    pub base: PathBuf,
    /// Where finished cases are kept.
    pub store: Option<Folder>,
    /// This process's turn, from zero, and the number of processes.
    pub shard: Option<(usize, usize)>,
    /// Cases write files of their own, so a stored result cannot stand in for them.
    pub has_side_effects: bool,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
    pub failures: Vec<Error>,
    pub tally: Tally,
    /// A digest of the files that all of the job's cases depend on.
    inputs: String,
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

impl Context {
    pub fn new(resources: Resources, progress: ProgressBar) -> Self {
        let (draws, timings, base, store, shard, warnings, notes, failures, tally, inputs) = <_>::default();
        Self {
            resources,
            progress,
            draws,
            timings,
            base,
            store,
            shard,
            warnings,
            notes,
            failures,
            tally,
            inputs,
            has_side_effects: false,
        }
    }

    pub fn path(&self, given: impl AsRef<Path>) -> PathBuf {
        self.base.join(given)
    }

    /// Makes the keys of the following cases depend on a file's content.
    pub fn depends_on(&mut self, content: &str) {
        self.inputs = digest([self.inputs.as_bytes(), content.as_bytes()]);
    }

    /// Forgets what the last job said about its cases.
    pub fn start_job(&mut self) {
        self.inputs.clear();
        self.has_side_effects = false;
    }

    /// Announces further cases to the progress bar.
    pub fn expect(&self, cases: usize) {
        self.progress.inc_length(cases as u64);
    }

    pub fn warn(&mut self, subject: &str, warnings: &[String]) {
        for warning in warnings.iter().map(|warning| format!("{subject}: {warning}")) {
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
    }

    /// The result of one case, from the store or else from `compute`. `key` must say all that it depends on.
    /// `None` if it failed, which is noted, or if it is another shard's.
    pub fn case<T>(
        &mut self,
        label: &str,
        key: &str,
        compute: impl FnOnce(&Resources) -> Result<T>,
    ) -> Option<T>
    where
        T: Serialize + DeserializeOwned,
    {
        let Tally { computed, reused, failed, skipped } = self.tally;
        let turn = computed + reused + failed + skipped;
        let key = digest([env!("CARGO_PKG_VERSION"), &self.inputs, key].map(str::as_bytes));
        self.progress.set_prefix(label.replace(char::is_control, " "));
        let result = if self.shard.is_some_and(|(own, shards)| turn % shards != own) {
            self.tally.skipped += 1;
            None
        } else if let Some(stored) =
            self.store.as_ref().filter(|_| !self.has_side_effects).and_then(|store| store.load_case(&key))
        {
            self.tally.reused += 1;
            Some(stored)
        } else {
            let store = |result: T| {
                self.store.iter().try_for_each(|store| store.save_case(&key, &result)).map(|()| result)
            };
            let outcome = compute(&self.resources).and_then(store);
            self.report_timings(label);
            *(if outcome.is_ok() { &mut self.tally.computed } else { &mut self.tally.failed }) += 1;
            outcome.map_err(|error| self.failures.push(error.within(label))).ok()
        };
        self.progress.inc(1);
        result
    }

    fn report_timings(&self, label: &str) {
        let phases = self.resources.take_phases();
        if self.timings {
            self.progress.suspend(|| {
                eprintln!("timings: {}", label.replace(char::is_control, " "));
                for phase in &phases {
                    let calls =
                        if phase.calls > 1 { format!("  ({} times)", phase.calls) } else { String::new() };
                    eprintln!("  {:<20}{:>9.3} s{calls}", phase.name, phase.seconds);
                }
                eprintln!(
                    "  {:<20}{:>9.3} s",
                    "total",
                    phases.iter().map(|phase| phase.seconds).sum::<f64>()
                );
            });
        }
    }
}
