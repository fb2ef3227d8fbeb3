//! Rank 0 runs the program. Before each collective call it tells the other ranks, which wait in [`serve`].

use super::ffi::{Input, Instance, Job, Pivoting, Report, World};
use crate::Result;
use crate::error::{fail, refuse};
use crate::linalg::resources::{memory_share, size_in_words};
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// MUMPS reports the smallest pivot from this version on.
const OLDEST_VERSION: [u32; 2] = [5, 4];

static RANK: Mutex<Option<Rank>> = Mutex::new(None);

/// The number that all ranks know a matrix by.
pub(super) type Key = i32;

#[derive(Clone, Copy)]
enum Order {
    Stop,
    Create(Key),
    Free(Key),
    Run(Key, Job, Pivoting),
    /// Say what memory is needed and what there is.
    Account,
}

impl Order {
    fn encode(self) -> [i32; 4] {
        match self {
            Self::Stop => [0; 4],
            Self::Create(key) => [-1, key, 0, 0],
            Self::Free(key) => [-2, key, 0, 0],
            Self::Account => [-3, 0, 0, 0],
            Self::Run(key, job, Pivoting { threshold, extra_workspace }) => {
                [job as i32, key, threshold.to_bits() as i32, extra_workspace]
            }
        }
    }

    fn decode([code, key, threshold, extra_workspace]: [i32; 4]) -> Self {
        let pivoting = Pivoting { threshold: f32::from_bits(threshold as u32), extra_workspace };
        match code {
            -1 => Self::Create(key),
            -2 => Self::Free(key),
            -3 => Self::Account,
            1 => Self::Run(key, Job::Analyse, pivoting),
            2 => Self::Run(key, Job::Factor, pivoting),
            3 => Self::Run(key, Job::Solve, pivoting),
            _ => Self::Stop,
        }
    }
}

/// This process's part in the run.
pub(super) struct Rank {
    world: World,
    /// Each with the memory that its analysis asks for on this rank.
    instances: BTreeMap<Key, (Instance, f64)>,
}

fn lock() -> MutexGuard<'static, Option<Rank>> {
    RANK.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Starts MPI in a process that a launcher has started, and returns its rank.
pub(crate) fn start() -> usize {
    let mut rank = lock();
    *rank = Rank::start(false);
    rank.as_ref().map_or(0, |rank| rank.world.rank())
}

/// On rank 0: releases the other ranks, and ends MPI if it runs.
pub(crate) fn stop() {
    if let Some(mut rank) = lock().take() {
        rank.announce(Order::Stop);
        rank.world.end();
    }
}

/// On the other ranks: follows rank 0 until it stops. `None` takes this rank's share of its node's memory.
pub(crate) fn serve(max_memory: Option<u64>) {
    let Some(mut rank) = lock().take() else { return };
    let limit = max_memory.unwrap_or_else(|| memory_share(rank.world.ranks_on_node()));
    match catch_unwind(AssertUnwindSafe(|| rank.follow(limit as f64))) {
        Ok(()) => rank.world.end(),
        // The others may wait inside MUMPS, where no message reaches them.
        Err(_) => rank.world.abort(),
    }
}

/// Works as rank 0. Without a launcher, the first call starts MPI with this one rank.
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
        World::start(alone).map(|world| Self { world, instances: BTreeMap::new() })
    }

    /// Passes rank 0's order to all ranks.
    fn announce(&mut self, order: Order) -> Order {
        Order::decode(self.world.broadcast(order.encode()))
    }

    fn follow(&mut self, limit: f64) {
        loop {
            match self.announce(Order::Stop) {
                Order::Stop => return,
                Order::Create(key) => self.create_here(key),
                Order::Free(key) => self.free_here(key),
                Order::Account => drop(self.account_here(limit)),
                // MUMPS passes an error on to rank 0.
                Order::Run(key, job, pivoting) => _ = self.run_here(key, job, pivoting, Input::default()),
            }
        }
    }

    fn create_here(&mut self, key: Key) {
        self.instances.insert(key, (self.world.new_instance(), 0.0));
    }

    fn free_here(&mut self, key: Key) {
        if let Some((instance, _)) = self.instances.remove(&key) {
            self.world.free(instance);
        }
    }

    /// For each rank: the memory that it needs, its limit, and one if it can call the BLAS.
    fn account_here(&mut self, limit: f64) -> Vec<[f64; 3]> {
        let needed = self.instances.values().map(|(_, bytes)| bytes).sum();
        self.world.gather([needed, limit, self.world.blas_ready().into()])
    }

    fn run_here(&mut self, key: Key, job: Job, pivoting: Pivoting, input: Input) -> Report {
        let (instance, bytes) = self.instances.get_mut(&key).expect("a key is used only until it is freed");
        let report = self.world.run(instance, job, pivoting, input);
        *bytes = report.bytes;
        report
    }

    pub fn create(&mut self) -> Key {
        let key = self.instances.last_key_value().map_or(0, |(key, _)| key + 1);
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
        let [headers, library] = self.instances[&key].0.versions();
        if headers != library {
            fail!("this program was built for MUMPS {headers}, but has loaded {library:?}. Build it again");
        }
        if library.split('.').map_while(|part| part.parse::<u32>().ok()).lt(OLDEST_VERSION) {
            let [major, minor] = OLDEST_VERSION;
            fail!("MUMPS {library} is too old. Build this program with {major}.{minor} or later");
        }
        Ok(())
    }

    /// Refuses factors that would not fit on one of the other ranks. Rank 0 holds more, and checks for itself.
    pub fn check_memory(&mut self) -> Result<()> {
        self.announce(Order::Account);
        for (rank, [needed, limit, blas_ready]) in self.account_here(f64::INFINITY).into_iter().enumerate() {
            if blas_ready == 0.0 {
                fail!("rank {rank} has too little address space to run MUMPS. Raise its `ulimit -v`");
            }
            if needed > limit {
                refuse!(
                    "the factorization needs about {} of memory on rank {rank}, and the limit there is {}. Take \
                     a coarser mesh, raise --max-memory, or run more ranks on more machines (docs/cluster.md)",
                    size_in_words(needed),
                    size_in_words(limit)
                );
            }
        }
        Ok(())
    }
}
