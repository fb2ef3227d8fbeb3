//! What a computation may use, and where it reports its progress.

use super::factor::Engine;
use crate::Result;
use crate::error::refuse;
use std::sync::{Arc, Mutex};
use std::time::Instant;

type Listener = Arc<dyn Fn(&str) + Send + Sync>;

#[derive(Clone, Default)]
pub(crate) struct Resources {
    pub engine: Engine,
    /// In bytes. `None` takes what the machine, or its limit for this process, allows.
    pub max_memory: Option<u64>,
    /// Hears the name of each phase as it starts.
    pub listener: Option<Listener>,
    phases: Arc<Mutex<Vec<Phase>>>,
}

/// The time spent under one name.
#[derive(Debug, Clone)]
pub(crate) struct Phase {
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
    pub fn phase<R>(&self, name: &'static str, work: impl FnOnce() -> R) -> R {
        if let Some(listener) = &self.listener {
            listener(name);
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
        if self.max_memory.is_none() && bytes < 2e8 {
            return Ok(());
        }
        let limit = self.max_memory.unwrap_or_else(|| memory_share(1)) as f64;
        if bytes > limit {
            let spread = match self.engine {
                Engine::Builtin => "spread the factorization over several machines with --engine mumps",
                Engine::Mumps => "run more ranks on more machines",
            };
            refuse!(
                "{purpose} needs about {} of memory, and the limit is {}. Take a coarser mesh, raise --max-memory, \
                 or {spread} (docs/cluster.md)",
                size_in_words(bytes),
                size_in_words(limit)
            );
        }
        Ok(())
    }
}

pub(super) fn size_in_words(bytes: f64) -> String {
    let (unit, size) = [("TB", 1e12), ("GB", 1e9), ("MB", 1e6)]
        .into_iter()
        .find(|unit| bytes >= unit.1)
        .unwrap_or(("kB", 1e3));
    format!("{:.1} {unit}", bytes / size)
}

/// The lesser of the machine's memory and the control group's limit, split among `processes`, and at most the
/// limit on this process's address space.
pub(super) fn memory_share(processes: u64) -> u64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let read = |path: &str| std::fs::read_to_string(path).unwrap_or_default();
    let address_space = read("/proc/self/limits")
        .lines()
        .find_map(|line| line.strip_prefix("Max address space")?.split_whitespace().next()?.parse().ok());
    // A scheduler puts its limit on the job's own group, or on one above it.
    let groups = read("/proc/self/cgroup");
    let own_group = groups.lines().find_map(|line| line.strip_prefix("0::")).unwrap_or_default();
    let of_groups = std::path::Path::new(own_group).ancestors().filter_map(|group| {
        read(&format!("/sys/fs/cgroup{}/memory.max", group.display())).trim().parse().ok()
    });
    let shared = [Some(system.total_memory()), system.cgroup_limits().map(|limits| limits.total_memory)];
    let shares = shared.into_iter().flatten().chain(of_groups).map(|limit| limit / processes);
    shares.chain(address_space).filter(|&limit| limit > 0).min().unwrap_or(u64::MAX)
}
