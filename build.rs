//! With the feature `mumps`, tells the linker where MPI lies at run time. Cargo does not pass that on from `core`.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    for option in std::env::var("DEP_INFSUP_SHIM_RUN_PATH").unwrap_or_default().split_whitespace() {
        println!("cargo::rustc-link-arg=-Wl,{option}");
    }
}
