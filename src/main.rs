//! The `infsup` program.

// It maps large pages, which spares the factorizations most of their page faults.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// `mi_option_purge_delay` of mimalloc.h: the milliseconds until freed memory goes back to the system.
const PURGE_DELAY: libmimalloc_sys::mi_option_t = 15;

fn main() -> std::process::ExitCode {
    // The default of a second is longer than most runs, and raises their peak by a tenth.
    // SAFETY: options may be set at any time while no other thread runs.
    unsafe { libmimalloc_sys::mi_option_set(PURGE_DELAY, 10) };
    infsup::main()
}
