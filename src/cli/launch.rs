//! Under an MPI launcher such as `mpirun`, rank 0 alone runs the program, and the others serve MUMPS.

use super::arguments::{Arguments, Command};
use super::output::say;
use crate::linalg::factor::Engine;
#[cfg(feature = "mumps")]
use crate::linalg::factor::mumps::ranks;
use std::panic::{AssertUnwindSafe, catch_unwind};

type Parsed = Result<Arguments, clap::Error>;

/// Where Open MPI, MPICH and Slurm put a process's rank, and the number of ranks.
const RANK: [&str; 3] = ["OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK"];
const SIZE: [&str; 3] = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"];

/// This process's rank, unless it is alone.
fn launched_rank() -> Option<usize> {
    let number = |names: [&str; 3]| names.into_iter().find_map(|name| std::env::var(name).ok()?.parse().ok());
    number(RANK).filter(|_| number(SIZE) != Some(1))
}

/// Runs `program` in one of the processes that were started together.
/// The others end with status 0, so that the launcher reports that of rank 0.
pub(super) fn once(parsed: Parsed, program: impl FnOnce(Parsed) -> u8) -> u8 {
    let arguments = parsed.as_ref().ok();
    let built_in = arguments.filter(|arguments| arguments.machine.engine == Engine::Builtin);
    let command = built_in.map(|arguments| &arguments.command);
    // Shards divide the work among themselves.
    let rank = launched_rank().filter(|_| !matches!(command, Some(Command::Study { shard: Some(_), .. })));
    // Every rank joins, whatever its arguments: one that stayed away would leave the others waiting.
    #[cfg(feature = "mumps")]
    let rank = rank.map(|_| ranks::start());
    if rank.is_some_and(|rank| rank > 0) {
        #[cfg(feature = "mumps")]
        ranks::serve(arguments.and_then(|arguments| arguments.machine.max_memory));
        return 0;
    }
    if rank.is_some() && matches!(command, Some(Command::Job(_) | Command::Study { .. })) {
        say("warning", "only rank 0 works. Add --engine mumps to use the other ranks (docs/cluster.md)");
    }
    let status = catch_unwind(AssertUnwindSafe(|| program(parsed))).unwrap_or(super::FAILED);
    #[cfg(feature = "mumps")]
    ranks::stop();
    status
}
