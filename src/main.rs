//! The `infsup` program.

// It maps large pages and keeps freed memory, which spares the factorizations most of their page faults.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    infsup::main()
}
