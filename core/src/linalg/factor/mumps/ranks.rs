//! Rank 0 runs the program. Before each collective call it tells the other ranks, which wait in [`serve`].

use super::ffi::{Input, Instance, Job, Pivoting, Report, World};
use crate::Result;
use crate::error::{fail, refuse};
use crate::runtime::{Budget, MemoryLimit, check_room, size_in_words};
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// MUMPS reports the smallest pivot from this version on.
const OLDEST_VERSION: [u32; 2] = [5, 4];

/// What MPI maps as it starts. It crashes if it cannot.
const MAPPED_BY_MPI: f64 = 1.5e8;

static RANK: Mutex<Option<Rank>> = Mutex::new(None);

/// The number that all ranks know a matrix by.
pub(super) type Key = i32;

#[derive(Clone, Copy)]
enum Order {
    Stop,
    Create(Key),
    Free(Key),
    Run(Key, Job, Pivoting),
    /// Say what memory is needed with this much extra workspace, and what there is under rank 0's `--max-memory`.
    Account(Key, i32, Option<u64>),
}

impl Order {
    fn encode(self) -> [i32; 5] {
        match self {
            Self::Stop => [0; 5],
            Self::Create(key) => [-1, key, 0, 0, 0],
            Self::Free(key) => [-2, key, 0, 0, 0],
            Self::Account(key, extra_workspace, max_memory) => {
                let bytes = max_memory.unwrap_or(0);
                [-3, key, extra_workspace, bytes as i32, (bytes >> 32) as i32]
            }
            Self::Run(key, job, Pivoting { threshold, extra_workspace }) => {
                [job as i32, key, extra_workspace, threshold.to_bits() as i32, 0]
            }
        }
    }

    fn decode([code, key, extra_workspace, low, high]: [i32; 5]) -> Self {
        let pivoting = Pivoting { threshold: f32::from_bits(low as u32), extra_workspace };
        let bytes = u64::from(high as u32) << 32 | u64::from(low as u32);
        match code {
            -1 => Self::Create(key),
            -2 => Self::Free(key),
            -3 => Self::Account(key, extra_workspace, (bytes > 0).then_some(bytes)),
            1 => Self::Run(key, Job::Analyse, pivoting),
            2 => Self::Run(key, Job::Factor, pivoting),
            3 => Self::Run(key, Job::Solve, pivoting),
            _ => Self::Stop,
        }
    }
}

/// One matrix on this rank.
struct Share {
    instance: Instance,
    /// The analysis's estimate, divided by 100 plus the extra workspace that it was made for.
    bytes_per_percent: f64,
    /// What its factorization may take.
    bytes: f64,
}

impl Share {
    fn bytes_with(&self, extra_workspace: i32) -> f64 {
        self.bytes_per_percent * (100.0 + f64::from(extra_workspace))
    }
}

/// This process's part in the run.
pub(super) struct Rank {
    world: World,
    shares: BTreeMap<Key, Share>,
}

/// Where MPI has put this process.
#[derive(Clone, Copy)]
pub struct Seat {
    pub rank: usize,
    pub ranks: usize,
}

fn lock() -> MutexGuard<'static, Option<Rank>> {
    RANK.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Starts MPI. `alone` says that there is no sign of a launcher; MPI may still know better.
pub fn start(alone: bool) -> Result<Seat> {
    check_room(MAPPED_BY_MPI, "MPI")?;
    let mut rank = lock();
    *rank = Rank::start(alone);
    match rank.as_ref() {
        Some(Rank { world, .. }) => Ok(Seat { rank: world.rank(), ranks: world.size() }),
        None => fail!("MPI cannot start twice in one process"),
    }
}

/// On rank 0: releases the other ranks, and ends MPI if it runs.
pub fn stop() {
    if let Some(mut rank) = lock().take() {
        rank.announce(Order::Stop);
        rank.world.end();
    }
}

/// On the other ranks: follows rank 0 until it stops. `max_memory` is this rank's own flag.
pub fn serve(max_memory: Option<u64>) {
    let Some(mut rank) = lock().take() else { return };
    match catch_unwind(AssertUnwindSafe(|| rank.follow(max_memory))) {
        Ok(()) => rank.world.end(),
        // The others may wait inside MUMPS, where no message reaches them.
        Err(_) => rank.world.abort(),
    }
}

/// Works as rank 0. If nobody has started MPI, the first call starts it with this one rank.
pub(super) fn lead<R>(work: impl FnOnce(&mut Rank) -> Result<R>) -> Result<R> {
    let mut rank = lock();
    if rank.is_none() {
        *rank = Rank::start(true);
    }
    match rank.as_mut() {
        Some(rank) => work(rank),
        None => fail!("MPI has ended, and cannot start twice in one process"),
    }
}

impl Rank {
    fn start(alone: bool) -> Option<Self> {
        World::start(alone).map(|world| Self { world, shares: BTreeMap::new() })
    }

    /// Passes rank 0's order to all ranks.
    fn announce(&mut self, order: Order) -> Order {
        Order::decode(self.world.broadcast(order.encode()))
    }

    fn follow(&mut self, own_max_memory: Option<u64>) {
        loop {
            match self.announce(Order::Stop) {
                Order::Stop => return,
                Order::Create(key) => self.create_here(key),
                Order::Free(key) => self.free_here(key),
                Order::Account(key, extra_workspace, max_memory) => {
                    let limit = MemoryLimit::now(own_max_memory.or(max_memory), self.world.ranks_on_node());
                    let others = self.shares.iter().filter(|(other, _)| **other != key);
                    let held: f64 = others.map(|(_, share)| share.bytes).sum();
                    self.account_here(held + self.shares[&key].bytes_with(extra_workspace), limit.bytes);
                }
                // MUMPS passes an error on to rank 0.
                Order::Run(key, job, pivoting) => _ = self.run_here(key, job, pivoting, Input::default()),
            }
        }
    }

    fn create_here(&mut self, key: Key) {
        self.shares
            .insert(key, Share { instance: self.world.new_instance(), bytes_per_percent: 0.0, bytes: 0.0 });
    }

    fn free_here(&mut self, key: Key) {
        if let Some(share) = self.shares.remove(&key) {
            self.world.free(share.instance);
        }
    }

    /// For each rank: the memory that it needs, its limit, and one if it can call the BLAS.
    fn account_here(&mut self, needed: f64, limit: f64) -> Vec<[f64; 3]> {
        self.world.gather([needed, limit, self.world.blas_ready().into()])
    }

    /// The report's `bytes` are what the factorization may take on this rank.
    fn run_here(&mut self, key: Key, job: Job, pivoting: Pivoting, input: Input) -> Report {
        let share = self.shares.get_mut(&key).expect("a key is used only until it is freed");
        let allowed = share.bytes_with(pivoting.extra_workspace);
        let report = self.world.run(&mut share.instance, job, pivoting, allowed, input);
        if job == Job::Analyse {
            // MUMPS counts in whole megabytes, and to it a limit of zero means none.
            share.bytes_per_percent = (report.bytes + 1e6) / (100.0 + f64::from(pivoting.extra_workspace));
        }
        share.bytes = share.bytes_with(pivoting.extra_workspace);
        Report { bytes: share.bytes, ..report }
    }

    pub fn create(&mut self) -> Key {
        let key = self.shares.last_key_value().map_or(0, |(key, _)| key + 1);
        self.announce(Order::Create(key));
        self.create_here(key);
        key
    }

    pub fn free(&mut self, key: Key) {
        self.announce(Order::Free(key));
        self.free_here(key);
    }

    pub fn run(&mut self, key: Key, job: Job, pivoting: Pivoting, input: Input) -> Report {
        self.announce(Order::Run(key, job, pivoting));
        // The other ranks are in MUMPS by now, and would wait there for ever.
        catch_unwind(AssertUnwindSafe(|| self.run_here(key, job, pivoting, input)))
            .unwrap_or_else(|_| self.world.abort())
    }

    /// The layout of MUMPS's structure differs between versions.
    pub fn check_version(&self, key: Key) -> Result<()> {
        let [headers, library] = self.shares[&key].instance.versions();
        if headers != library {
            fail!("this program was built for MUMPS {headers}, but has loaded {library:?}. Build it again");
        }
        if library.split('.').map_while(|part| part.parse::<u32>().ok()).lt(OLDEST_VERSION) {
            let [major, minor] = OLDEST_VERSION;
            fail!("MUMPS {library} is too old. Build this program with {major}.{minor} or later");
        }
        Ok(())
    }

    /// Refuses a factor that would not fit on some rank with this much extra workspace. Returns its growth on rank 0.
    /// That rank answers here only for the growth: it holds more, and checks the first estimate for itself.
    pub fn check_memory(&mut self, key: Key, extra_workspace: i32) -> Result<f64> {
        let budget = Budget::latest();
        self.announce(Order::Account(key, extra_workspace, budget.max_memory));
        let growth = self.shares[&key].bytes_with(extra_workspace) - self.shares[&key].bytes;
        let planned = budget.planned + growth;
        let accounts = self.account_here(planned, budget.limit);
        for (rank, [needed, limit, blas_ready]) in accounts.into_iter().enumerate() {
            if blas_ready == 0.0 {
                refuse!(
                    "rank {rank} has too little memory to run MUMPS. Raise its `ulimit -v` and `ulimit -d`"
                );
            }
            if needed > limit {
                refuse!(
                    "the factorization needs about {} of memory on rank {rank}, and the limit there is {}. Take a \
                     coarser mesh, raise --max-memory or the rank's `ulimit`, or run more ranks on more machines \
                     (docs/cluster.md)",
                    size_in_words(needed),
                    size_in_words(limit)
                );
            }
        }
        Budget { planned, ..budget }.record();
        Ok(growth)
    }
}
