//! What a computation may use, and where it reports its progress.

use super::memory::{MemoryLimit, size_in_words};
use crate::error::refuse;
use crate::names::choices;
use crate::{Error, Result};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Instant;

choices! {
    /// Who factors.
    #[derive(Default)]
    pub enum Engine as "engine" {
        /// Multifrontal, on faer's dense kernels, with this machine's threads
        #[default]
        Builtin = "builtin" | "faer",
        /// MUMPS over MPI; needs the cargo feature `mumps`
        Mumps = "mumps",
    }
}

/// Stops work from another thread. Clones share their state.
#[derive(Debug, Clone, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// Makes the work end with [`Error::Cancelled`]: before its next phase, iteration step or front.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    #[doc(hidden)]
    pub fn check(&self) -> Result<()> {
        if self.0.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }
}

/// Hears how the work proceeds.
pub trait Progress: Send + Sync {
    /// So many further cases will come.
    fn expect(&self, cases: usize);
    fn start_case(&self, label: &str);
    fn start_phase(&self, name: &str);
    /// `phases` is empty unless the case was computed.
    fn end_case(&self, label: &str, phases: &[Phase]);
}

#[derive(Clone, Default)]
pub struct Resources {
    pub engine: Engine,
    /// In bytes. `None` takes what the machine, or its limit for this process, allows.
    pub max_memory: Option<u64>,
    pub progress: Option<Arc<dyn Progress>>,
    pub cancel: Cancel,
    phases: Arc<Mutex<Vec<Phase>>>,
}

/// The time spent under one name.
#[derive(Debug, Clone)]
pub struct Phase {
    pub name: &'static str,
    pub calls: usize,
    pub seconds: f64,
}

impl std::fmt::Debug for Resources {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Resources").field("max_memory", &self.max_memory).finish_non_exhaustive()
    }
}

impl Resources {
    /// Runs and times a phase. Phases do not nest.
    pub fn phase<R>(&self, name: &'static str, work: impl FnOnce() -> Result<R>) -> Result<R> {
        self.cancel.check()?;
        if let Some(progress) = &self.progress {
            progress.start_phase(name);
        }
        let start = Instant::now();
        let result = work();
        if let Ok(mut phases) = self.phases.lock() {
            let index = phases.iter().position(|phase| phase.name == name).unwrap_or(phases.len());
            if index == phases.len() {
                phases.push(Phase { name, calls: 0, seconds: 0.0 });
            }
            phases[index].calls += 1;
            phases[index].seconds += start.elapsed().as_secs_f64();
        }
        result
    }

    /// The phases since the last call.
    pub fn take_phases(&self) -> Vec<Phase> {
        self.phases.lock().map(|mut phases| std::mem::take(&mut *phases)).unwrap_or_default()
    }

    /// Refuses work that would not fit, before it allocates.
    pub fn reserve(&self, bytes: f64, purpose: &str) -> Result<()> {
        // Asking the system takes a millisecond, and any machine has this much.
        let is_small = bytes < 2e8 && self.max_memory.is_none() && !MemoryLimit::has_ulimit();
        // MUMPS may outgrow its estimate, so it must always learn the limit.
        if is_small && self.engine == Engine::Builtin {
            return Ok(());
        }
        let limit = MemoryLimit::now(self.max_memory, 1);
        if bytes > limit.bytes {
            let spread = match self.engine {
                Engine::Builtin => "spread the factorization over several machines with --engine mumps",
                Engine::Mumps => "run more ranks on more machines",
            };
            refuse!(
                "{purpose} needs about {} of memory, and the limit is {}. Take a coarser mesh, {}, or {spread} \
                 (docs/cluster.md)",
                size_in_words(bytes),
                size_in_words(limit.bytes),
                limit.cure()
            );
        }
        #[cfg(feature = "mumps")]
        super::memory::Budget { max_memory: self.max_memory, limit: limit.bytes, planned: bytes }.record();
        Ok(())
    }
}
