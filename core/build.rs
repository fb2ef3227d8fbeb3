//! With the feature `mumps`, compiles the C shim against the system's headers and links MUMPS and MPI.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "mumps")]
    if let Err(cause) = mumps::build() {
        println!(
            "cargo::error=the feature `mumps` needs MUMPS 5.4 or later and MPI (Debian: libmumps-dev, \
             libopenmpi-dev, openmpi-bin; elsewhere see docs/cluster.md): {cause}"
        );
    }
}

#[cfg(feature = "mumps")]
mod mumps {
    const SHIM: &str = "src/linalg/factor/mumps/shim.c";

    fn setting(name: &str) -> Option<String> {
        println!("cargo::rerun-if-env-changed={name}");
        std::env::var(name).ok()
    }

    /// The command line that MPI's compiler wrapper would run.
    fn mpi_flags() -> Result<String, String> {
        let wrapper = setting("MPICC").unwrap_or("mpicc".into());
        match std::process::Command::new(&wrapper).arg("-show").output() {
            Ok(output) if output.status.success() => Ok(String::from_utf8_lossy(&output.stdout).into()),
            Ok(output) => Err(format!("`{wrapper} -show` ended with {}", output.status)),
            Err(cause) => Err(format!("cannot run `{wrapper}`: {cause}")),
        }
    }

    /// The linker's options that say where libraries are found at run time. A cluster's MPI is seldom in a system folder.
    fn run_path_options(flags: &str) -> Vec<String> {
        let mut flags = flags.split_whitespace();
        let mut for_linker = Vec::new();
        while let Some(flag) = flags.next() {
            if flag == "-Xlinker" {
                for_linker.extend(flags.next());
            } else if let Some(list) = flag.strip_prefix("-Wl,") {
                for_linker.extend(list.split(','));
            }
        }
        let (mut words, mut options) = (for_linker.into_iter().map(|word| word.replace('"', "")), Vec::new());
        while let Some(word) = words.next() {
            match word.trim_start_matches('-').split_once('=') {
                Some(("rpath", folder)) => options.push(format!("-rpath,{folder}")),
                _ if word == "-rpath" || word == "--rpath" => {
                    options.extend(words.next().map(|folder| format!("-rpath,{folder}")));
                }
                _ if word.ends_with("-new-dtags") => options.push(word),
                _ => {}
            }
        }
        options
    }

    pub fn build() -> Result<(), String> {
        println!("cargo::rerun-if-changed={SHIM}");
        let flags = format!("{} {}", setting("MUMPS_FLAGS").unwrap_or("-ldmumps".into()), mpi_flags()?);
        let values = |option| {
            flags
                .split_whitespace()
                .filter_map(move |flag| flag.strip_prefix(option))
                .map(|v| v.trim_matches('"'))
        };
        let mut shim = cc::Build::new();
        shim.file(SHIM)
            .includes(values("-I"))
            .try_compile("infsup_shim")
            .map_err(|cause| cause.to_string())?;
        values("-L").for_each(|folder| println!("cargo::rustc-link-search=native={folder}"));
        values("-l").for_each(|library| println!("cargo::rustc-link-lib={library}"));
        let options = run_path_options(&flags);
        options.iter().for_each(|option| println!("cargo::rustc-link-arg=-Wl,{option}"));
        println!("cargo::metadata=run_path={}", options.join(" "));
        Ok(())
    }
}
