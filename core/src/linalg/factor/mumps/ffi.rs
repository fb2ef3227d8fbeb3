//! The foreign calls, all to shim.c. Each is collective: every rank must make it, in the same order.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::null;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// MPI, started. There is one, and every call borrows it mutably, so no two threads are in MPI at once.
#[repr(C)]
pub(super) struct World {
    rank: i32,
    size: i32,
    ranks_on_node: i32,
    blas_ready: i32,
}

/// `struct input`
#[repr(C)]
struct RawInput {
    entries: i64,
    rows: *const i32,
    columns: *const i32,
    positions: *const i32,
    values: *const f64,
    right: *mut f64,
    threshold: f64,
    size: i32,
    right_columns: i32,
    extra_workspace: i32,
    megabytes: i32,
}

/// What MUMPS says after a job.
#[repr(C)]
#[derive(Debug, Clone, Copy)]
pub(super) struct Report {
    /// The analysis's estimates: the factor's entries and operations on all ranks, and the memory on this one.
    pub entries: f64,
    pub flops: f64,
    pub bytes: f64,
    /// Of a 2 × 2 pivot, the root of its determinant.
    pub smallest_pivot: f64,
    /// INFOG(1) and INFOG(2). An error is negative.
    pub status: i32,
    pub detail: i32,
    pub failed_rank: i32,
    pub negative: i32,
}

unsafe extern "C" {
    fn infsup_mpi_start(alone: i32) -> World;
    fn infsup_mpi_end();
    fn infsup_mpi_abort() -> !;
    fn infsup_mpi_broadcast(words: *mut i32, count: i32, pause: extern "C" fn(f64));
    fn infsup_mpi_gather(own: *const f64, count: i32, all: *mut f64);
    fn infsup_mumps_header_version() -> *const c_char;
    fn infsup_mumps_library_version(id: *const c_void) -> *const c_char;
    fn infsup_mumps_new() -> *mut c_void;
    fn infsup_mumps_free(id: *mut c_void);
    fn infsup_mumps_run(id: *mut c_void, job: i32, input: *const RawInput) -> Report;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Job {
    Analyse = 1,
    Factor = 2,
    Solve = 3,
}

/// One triangle of a symmetric matrix, counted from one. Entries in the same place add up.
pub(super) struct Triangle {
    pub size: i32,
    pub rows: Vec<i32>,
    pub columns: Vec<i32>,
    pub values: Vec<f64>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Pivoting {
    /// A pivot is at least this share of its column's largest entry: CNTL(1).
    pub threshold: f32,
    /// Room for pivots that are put off, in per cent of the analysis's estimate: ICNTL(14).
    pub extra_workspace: i32,
}

/// What rank 0 gives to a job. The other ranks give nothing.
#[derive(Default)]
pub(super) struct Input<'a> {
    pub matrix: Option<&'a Triangle>,
    /// Each unknown's position in the order of elimination, counted from one.
    pub positions: Option<&'a [i32]>,
    /// The right-hand sides one after another, which become the solutions.
    pub right: Option<&'a mut [f64]>,
}

/// MUMPS's data for one matrix on this rank.
pub(super) struct Instance {
    id: *mut c_void,
    /// The rows and entries that were analysed.
    shape: (usize, usize),
}

// SAFETY: MUMPS ties nothing to a thread, and an instance is only used through the one `World`.
unsafe impl Send for Instance {}

impl Instance {
    /// The versions of the headers and of the library that is loaded.
    pub fn versions(&self) -> [String; 2] {
        // SAFETY: both are C strings: a literal, and a field that `infsup_mumps_new` has filled.
        unsafe {
            [infsup_mumps_header_version(), infsup_mumps_library_version(self.id)]
                .map(|version| CStr::from_ptr(version).to_string_lossy().trim().into())
        }
    }
}

/// Spins through the short gaps between solves, and sleeps through the long ones.
extern "C" fn pause(seconds_waited: f64) {
    if seconds_waited > 1e-3 {
        std::thread::sleep(Duration::from_secs_f64((seconds_waited / 100.0).min(0.01)));
    }
}

impl World {
    /// `None` if MPI was started before. `alone` says that no launcher has started this process.
    pub fn start(alone: bool) -> Option<Self> {
        static STARTED: AtomicBool = AtomicBool::new(false);
        // SAFETY: this is the first MPI call of the process.
        (!STARTED.swap(true, Ordering::SeqCst)).then(|| unsafe { infsup_mpi_start(alone.into()) })
    }

    pub fn end(self) {
        // SAFETY: MPI runs, and no call can follow.
        unsafe { infsup_mpi_end() }
    }

    /// Ends all ranks at once. Not collective.
    pub fn abort(&mut self) -> ! {
        // SAFETY: MPI runs.
        unsafe { infsup_mpi_abort() }
    }

    pub fn rank(&self) -> usize {
        self.rank as usize
    }

    pub fn size(&self) -> usize {
        self.size as usize
    }

    pub fn ranks_on_node(&self) -> u64 {
        self.ranks_on_node as u64
    }

    /// Whether the address space had room for the work area of the BLAS.
    pub fn blas_ready(&self) -> bool {
        self.blas_ready != 0
    }

    /// Rank 0's words.
    pub fn broadcast<const N: usize>(&mut self, mut words: [i32; N]) -> [i32; N] {
        // SAFETY: the array holds N words, and the call returns only when the transfer is complete.
        unsafe { infsup_mpi_broadcast(words.as_mut_ptr(), N as i32, pause) };
        words
    }

    /// On rank 0, the numbers of all ranks.
    pub fn gather<const N: usize>(&mut self, own: [f64; N]) -> Vec<[f64; N]> {
        let mut all = vec![[0.0; N]; self.size as usize];
        // SAFETY: `all` has room for N numbers from each rank.
        unsafe { infsup_mpi_gather(own.as_ptr(), N as i32, all.as_flattened_mut().as_mut_ptr()) };
        all
    }

    pub fn new_instance(&mut self) -> Instance {
        // SAFETY: MPI runs.
        Instance { id: unsafe { infsup_mumps_new() }, shape: (0, 0) }
    }

    pub fn free(&mut self, instance: Instance) {
        // SAFETY: the pointer is from `infsup_mumps_new`, and is given up here.
        unsafe { infsup_mumps_free(instance.id) }
    }

    /// A factorization takes at most `bytes` on this rank: ICNTL(23).
    pub fn run(
        &mut self,
        instance: &mut Instance,
        job: Job,
        pivoting: Pivoting,
        bytes: f64,
        input: Input,
    ) -> Report {
        let Input { matrix, positions, right } = input;
        if let Some(Triangle { size, rows, columns, values }) = matrix {
            if job == Job::Analyse {
                instance.shape = (*size as usize, values.len());
            }
            assert!(
                [rows.len(), columns.len(), values.len()] == [instance.shape.1; 3],
                "the pattern changed"
            );
        }
        let (size, entries) = instance.shape;
        assert!(positions.is_none_or(|positions| positions.len() == size));
        let input = RawInput {
            entries: entries as i64,
            rows: matrix.map_or(null(), |matrix| matrix.rows.as_ptr()),
            columns: matrix.map_or(null(), |matrix| matrix.columns.as_ptr()),
            positions: positions.map_or(null(), <[i32]>::as_ptr),
            values: matrix.map_or(null(), |matrix| matrix.values.as_ptr()),
            right_columns: right.as_ref().map_or(1, |right| (right.len() / size) as i32),
            right: right.map_or(std::ptr::null_mut(), <[f64]>::as_mut_ptr),
            threshold: pivoting.threshold.into(),
            size: size as i32,
            extra_workspace: pivoting.extra_workspace,
            megabytes: (bytes / 1e6).ceil() as i32,
        };
        // SAFETY: the arrays have the lengths that MUMPS is told, and outlive the call. It writes only to
        // `right`, skips indices out of range, and answers a missing array with an error code.
        unsafe { infsup_mumps_run(instance.id, job as i32, &input) }
    }
}
