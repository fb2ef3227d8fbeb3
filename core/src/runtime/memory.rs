//! How much memory this process may take, and what sets that limit.

use crate::Result;
use crate::error::refuse;
use std::path::{Path, PathBuf};

/// The address space that work maps for each byte of its estimate. Arrays have room to grow, which a `ulimit` counts.
const MAPPED_PER_BYTE: f64 = 1.3;
/// A thread's stack of 2 MiB, and the first pages that the allocator gives it.
const MAPPED_PER_THREAD: f64 = 4e6;

/// The most bytes that an estimate may come to.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct MemoryLimit {
    pub bytes: f64,
    source: Source,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Source {
    Flag,
    Machine,
    ControlGroup,
    Ulimit(Ulimit),
}

#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(not(unix), allow(dead_code))]
enum Ulimit {
    AddressSpace,
    Data,
}

impl MemoryLimit {
    /// `max_memory`, or else this process's share of a machine that `processes` use. A `ulimit` binds either way.
    pub fn now(max_memory: Option<u64>, processes: u64) -> Self {
        let read = |path: &Path| std::fs::read_to_string(path).unwrap_or_default();
        Self::least(max_memory, processes, machine_memory, &Ulimit::in_force(), read)
    }

    /// Whether a `ulimit` is in force, under which even small work may not fit.
    pub fn has_ulimit() -> bool {
        !Ulimit::in_force().is_empty()
    }

    /// `read` gives the text of a file, which is empty if there is none.
    fn least(
        max_memory: Option<u64>,
        processes: u64,
        machine: impl FnOnce() -> Option<u64>,
        ulimits: &[(Ulimit, f64)],
        read: impl Fn(&Path) -> String,
    ) -> Self {
        let share = |bytes: u64, source| Self { bytes: (bytes / processes) as f64, source };
        let mut limits = Vec::new();
        if let Some(bytes) = max_memory {
            limits.push(Self { bytes: bytes as f64, source: Source::Flag });
        } else {
            limits.extend(machine().map(|bytes| share(bytes, Source::Machine)));
            limits.extend(control_group_limit(&read).map(|bytes| share(bytes, Source::ControlGroup)));
        }
        for &(ulimit, bytes) in ulimits {
            let status = read(Path::new(STATUS));
            // Estimates include the data that is held already. All else that is mapped comes on top.
            let idle = (ulimit.counted(&status) - status_bytes(&status, "RssAnon:")).max(0.0);
            let bytes = (bytes - idle).max(0.0) / MAPPED_PER_BYTE;
            limits.push(Self { bytes, source: Source::Ulimit(ulimit) });
        }
        let least = limits.into_iter().min_by(|a, b| a.bytes.total_cmp(&b.bytes));
        least.unwrap_or(Self { bytes: f64::INFINITY, source: Source::Machine })
    }

    /// How a user gets a higher limit, as part of a sentence.
    pub fn cure(&self) -> String {
        match self.source {
            Source::Flag | Source::Machine => "raise --max-memory".into(),
            Source::ControlGroup => "give the job or container more memory".into(),
            Source::Ulimit(ulimit) => format!("raise `{}`", ulimit.command()),
        }
    }
}

/// The latest reservation. MUMPS's workspace may grow into what it leaves of the limit.
#[cfg(feature = "mumps")]
#[derive(Clone, Copy)]
pub struct Budget {
    pub max_memory: Option<u64>,
    pub limit: f64,
    /// All that this process holds or has planned for, MUMPS's part included.
    pub planned: f64,
}

/// One for the process, like MPI itself.
#[cfg(feature = "mumps")]
static BUDGET: std::sync::Mutex<Budget> =
    std::sync::Mutex::new(Budget { max_memory: None, limit: f64::INFINITY, planned: 0.0 });

#[cfg(feature = "mumps")]
impl Budget {
    pub fn latest() -> Self {
        *BUDGET.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
    }

    pub fn record(self) {
        *BUDGET.lock().unwrap_or_else(std::sync::PoisonError::into_inner) = self;
    }
}

/// Refuses a step that maps `bytes` more than now, if a `ulimit` forbids that. For steps that would crash otherwise.
pub fn check_room(bytes: f64, purpose: &str) -> Result<()> {
    for (ulimit, limit) in Ulimit::in_force() {
        let status = std::fs::read_to_string(STATUS).unwrap_or_default();
        let room = (limit - ulimit.counted(&status)).max(0.0);
        if bytes > room {
            let (needed, room, command) = (size_in_words(bytes), size_in_words(room), ulimit.command());
            refuse!("{purpose} needs about {needed} of memory, and {room} are left. Raise `{command}`");
        }
    }
    Ok(())
}

/// A thread that cannot map its stacks aborts the process. `None` stands for the default number of threads.
pub fn check_room_for_threads(threads: Option<usize>) -> Result<()> {
    if !MemoryLimit::has_ulimit() {
        return Ok(());
    }
    let of_rayon = || std::env::var("RAYON_NUM_THREADS").ok()?.parse().ok().filter(|&count| count > 0);
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let threads = threads.or_else(of_rayon).unwrap_or_else(cores);
    check_room(MAPPED_PER_THREAD * threads as f64, &format!("a run with --threads {threads}"))
}

pub fn size_in_words(bytes: f64) -> String {
    let (unit, size) = [("TB", 1e12), ("GB", 1e9), ("MB", 1e6)]
        .into_iter()
        .find(|unit| bytes >= unit.1)
        .unwrap_or(("kB", 1e3));
    format!("{:.1} {unit}", bytes / size)
}

impl Ulimit {
    /// Those that are set, each with its bytes.
    #[cfg(unix)]
    fn in_force() -> Vec<(Self, f64)> {
        let bytes = |(ulimit, resource)| {
            let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
            // SAFETY: the call only fills `limit`.
            let is_known = unsafe { libc::getrlimit(resource, &mut limit) } == 0;
            (is_known && limit.rlim_cur != libc::RLIM_INFINITY).then_some((ulimit, limit.rlim_cur as f64))
        };
        let resources = [(Self::AddressSpace, libc::RLIMIT_AS), (Self::Data, libc::RLIMIT_DATA)];
        resources.into_iter().filter_map(bytes).collect()
    }

    #[cfg(not(unix))]
    fn in_force() -> Vec<(Self, f64)> {
        Vec::new()
    }

    fn command(self) -> &'static str {
        match self {
            Self::AddressSpace => "ulimit -v",
            Self::Data => "ulimit -d",
        }
    }

    /// The bytes that count against this limit already.
    fn counted(self, status: &str) -> f64 {
        match self {
            Self::AddressSpace => status_bytes(status, "VmSize:"),
            Self::Data => status_bytes(status, "VmData:"),
        }
    }
}

const STATUS: &str = "/proc/self/status";

/// A size in the text of [`STATUS`], or zero.
fn status_bytes(status: &str, key: &str) -> f64 {
    let kibibytes = |line: &str| line.strip_prefix(key)?.split_whitespace().next()?.parse::<f64>().ok();
    1024.0 * status.lines().find_map(kibibytes).unwrap_or(0.0)
}

/// Without /proc, sysinfo reports zero. Its `cgroup_limits` panics then, and sees only the topmost group anyway.
fn machine_memory() -> Option<u64> {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    Some(system.total_memory()).filter(|&bytes| bytes > 0)
}

/// A scheduler puts its limit on the job's own group, or on one above it. A container sees its own as the topmost.
fn control_group_limit(read: impl Fn(&Path) -> String) -> Option<u64> {
    let groups = read(Path::new("/proc/self/cgroup"));
    // A line is `number:controllers:group`. In version 2 it names no controller.
    let own_group = |controller: &str| {
        let group = groups.lines().find_map(|line| {
            let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
            controllers.split(',').any(|name| name == controller).then_some(group)
        });
        PathBuf::from(group.unwrap_or_default().trim_start_matches('/'))
    };
    let versions = [
        (own_group("memory"), "/sys/fs/cgroup/memory", "memory.limit_in_bytes"),
        (own_group(""), "/sys/fs/cgroup", "memory.max"),
    ];
    let files = versions.iter().flat_map(|(group, root, file)| {
        group.ancestors().map(move |group| Path::new(root).join(group).join(file))
    });
    files.filter_map(|file| read(&file).trim().parse().ok()).filter(|&bytes| bytes > 0).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    const MACHINE: u64 = 64_000_000_000;
    /// What version 1 shows for a group without a limit.
    const NO_LIMIT: &str = "9223372036854771712\n";

    fn reader<'a>(files: &'a [(&str, &str)]) -> impl Fn(&Path) -> String + 'a {
        move |path| files.iter().find(|file| Path::new(file.0) == path).map_or("", |file| file.1).to_owned()
    }

    fn default_limit(processes: u64, files: &[(&str, &str)]) -> (f64, Source) {
        let limit = MemoryLimit::least(None, processes, || Some(MACHINE), &[], reader(files));
        (limit.bytes, limit.source)
    }

    #[test]
    fn a_job_is_bound_by_the_least_group_above_it_in_version_1() {
        let files = [
            ("/proc/self/cgroup", "5:cpu,cpuacct:/other\n4:hugetlb,memory:/slurm/job_7/step_0\n0::/\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", NO_LIMIT),
            ("/sys/fs/cgroup/memory/other/memory.limit_in_bytes", "1000\n"),
            ("/sys/fs/cgroup/memory/slurm/memory.limit_in_bytes", "9000000000\n"),
            ("/sys/fs/cgroup/memory/slurm/job_7/memory.limit_in_bytes", "4000000000\n"),
            ("/sys/fs/cgroup/memory/slurm/job_7/step_0/memory.limit_in_bytes", NO_LIMIT),
        ];
        assert_eq!(default_limit(1, &files), (4e9, Source::ControlGroup));
        assert_eq!(default_limit(4, &files), (1e9, Source::ControlGroup));
        assert_eq!(default_limit(1, &files[..3]), (64e9, Source::Machine));
    }

    #[test]
    fn a_job_is_bound_by_the_least_group_above_it_in_version_2() {
        let files = [
            ("/proc/self/cgroup", "0::/jobs/a:b/task\n"),
            ("/sys/fs/cgroup/jobs/a:b/task/memory.max", "max\n"),
            ("/sys/fs/cgroup/jobs/a:b/memory.max", "2000000000\n"),
        ];
        assert_eq!(default_limit(1, &files), (2e9, Source::ControlGroup));
        assert_eq!(default_limit(2, &files[..2]), (32e9, Source::Machine));
    }

    #[test]
    fn a_container_finds_its_limit_at_the_top_with_or_without_proc() {
        let files = [
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "500000000\n"),
            ("/proc/self/cgroup", "4:memory:/docker/0123\nnonsense\n"),
        ];
        assert_eq!(default_limit(1, &files), (5e8, Source::ControlGroup));
        assert_eq!(default_limit(1, &files[..1]), (5e8, Source::ControlGroup));
    }

    #[test]
    fn a_system_that_tells_nothing_sets_no_limit() {
        assert_eq!(MemoryLimit::least(None, 1, || None, &[], reader(&[])).bytes, f64::INFINITY);
    }

    #[test]
    fn a_ulimit_loses_what_is_mapped_but_idle_and_a_margin() {
        let status = "VmPeak:\t 900000 kB\nVmSize:\t 300000 kB\nRssAnon:\t 100000 kB\nVmData:\t 250000 kB\n";
        let limit = |max_memory, ulimits: &[(Ulimit, f64)]| {
            MemoryLimit::least(max_memory, 1, || Some(MACHINE), ulimits, reader(&[(STATUS, status)]))
        };
        let of_space = limit(None, &[(Ulimit::AddressSpace, 1e9), (Ulimit::Data, 1e9)]);
        assert_eq!(of_space.bytes, (1e9 - 200_000.0 * 1024.0) / MAPPED_PER_BYTE);
        assert_eq!(of_space.cure(), "raise `ulimit -v`");
        let of_data = limit(Some(8_000_000_000), &[(Ulimit::Data, 1e9)]);
        assert_eq!(of_data.bytes, (1e9 - 150_000.0 * 1024.0) / MAPPED_PER_BYTE);
        assert_eq!(of_data.cure(), "raise `ulimit -d`");
        assert_eq!(limit(None, &[(Ulimit::AddressSpace, 1e6)]).bytes, 0.0);
        assert_eq!(limit(Some(1000), &[(Ulimit::Data, 1e9)]).cure(), "raise --max-memory");
        assert_eq!(limit(Some(2 * MACHINE), &[]).bytes, 128e9);
    }
}
