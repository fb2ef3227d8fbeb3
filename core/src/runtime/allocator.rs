//! The allocator of the program and of the Python package. The library leaves that choice to its users.

use mimalloc::MiMalloc;
use std::alloc::{GlobalAlloc, Layout};
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

/// `mi_option_purge_delay` of mimalloc.h: the milliseconds until freed memory goes back to the system.
const PURGE_DELAY: libmimalloc_sys::mi_option_t = 15;

/// mimalloc, whose large pages spare the factorizations most of their page faults.
pub struct Allocator {
    owns_process: AtomicBool,
}

impl Allocator {
    /// Where the system refuses memory, one that owns the process ends it with the cure, and does not abort.
    pub const fn new(owns_process: bool) -> Self {
        Self { owns_process: AtomicBool::new(owns_process) }
    }

    /// For an interpreter that runs nothing but the program.
    pub fn own_process(&self) {
        self.owns_process.store(true, Ordering::Relaxed);
        #[cfg(unix)]
        shortage::spare_address_space(true);
    }

    #[inline]
    fn checked(&self, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
        // Rust's runtime may allocate before `main`, and the first block already reserves a gigabyte.
        static CONFIGURED: Once = Once::new();
        CONFIGURED.call_once(|| {
            // The default of a second is longer than most runs, and raises their peak by a tenth.
            // SAFETY: options may be set at any time while no other thread runs.
            unsafe { libmimalloc_sys::mi_option_set(PURGE_DELAY, 10) };
            #[cfg(unix)]
            shortage::spare_address_space(self.owns_process.load(Ordering::Relaxed));
        });
        let block = allocate();
        #[cfg(unix)]
        if block.is_null() && self.owns_process.load(Ordering::Relaxed) {
            shortage::refuse();
        }
        block
    }
}

// SAFETY: every call goes unchanged to mimalloc, under the same contract, and none unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: see above.
        self.checked(|| unsafe { MiMalloc.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: see above.
        self.checked(|| unsafe { MiMalloc.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: see above.
        self.checked(|| unsafe { MiMalloc.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: see above.
        unsafe { MiMalloc.dealloc(block, layout) }
    }
}

/// Nothing here may allocate.
#[cfg(unix)]
mod shortage {
    use std::sync::Once;

    /// `mi_option_arena_reserve` of mimalloc.h: how much address space is taken ahead of need.
    const ARENA_RESERVE: libmimalloc_sys::mi_option_t = 23;
    const PAST_A_LIMIT: i32 = 2;
    const MESSAGE: &str = "error: the system refused more memory. Take a coarser mesh or fewer --threads, or raise \
        `ulimit -v` and `ulimit -d`\n";

    /// `ulimit -v` and `ulimit -d` count memory that is only reserved, so under them the allocators reserve none.
    pub fn spare_address_space(owns_process: bool) {
        let is_limited = [libc::RLIMIT_AS, libc::RLIMIT_DATA].into_iter().any(|resource| {
            let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
            // SAFETY: the call only fills `limit`.
            unsafe { libc::getrlimit(resource, &mut limit) == 0 && limit.rlim_cur != libc::RLIM_INFINITY }
        });
        if is_limited {
            // SAFETY: it only sets an option, and no other thread uses mimalloc yet.
            unsafe { libmimalloc_sys::mi_option_set(ARENA_RESERVE, 0) };
        }
        if is_limited && owns_process {
            // glibc would take 64 MB for each thread.
            #[cfg(all(target_os = "linux", target_env = "gnu"))]
            // SAFETY: it only sets an option.
            unsafe {
                libc::mallopt(libc::M_ARENA_MAX, 1);
            }
        }
    }

    /// Ends the process. Further threads that run short wait here, so the message is printed once.
    pub fn refuse() {
        static ENDING: Once = Once::new();
        // Another thread may hold the lock of `std::io::stderr`, and exit handlers may allocate.
        // SAFETY: the pointer and the length are those of a constant.
        ENDING.call_once(|| unsafe {
            libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
            libc::_exit(PAST_A_LIMIT)
        });
    }
}
