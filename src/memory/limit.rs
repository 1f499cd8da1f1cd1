//! How much memory the process may use, and how much it does.

use std::cell::Cell;
use std::fs;
use std::path::Path;

use rustix::process::{Resource, getrlimit};

use crate::Error;
use crate::fault::{Fault, Parsed};
use crate::sys;

/// How much [`admit`] lets through before it asks the system again.
const CREDIT: u64 = 1 << 20;

/// What the program's own code takes. It is a mapped file, which the system's count leaves out.
pub const PROGRAM: u64 = 6 << 20;

thread_local! {
    /// The ceiling on the resident size, and the bytes that are known to fit under it.
    static ROOM: Cell<(u64, u64)> = const { Cell::new((u64::MAX, u64::MAX)) };
}

/// Runs `job` so that on this thread [`admit`] keeps the resident size within `bytes`.
pub fn ceiling<T>(bytes: u64, job: impl FnOnce() -> T) -> T {
    let outer = ROOM.replace((bytes, 0));
    let outcome = job();
    ROOM.set(outer);
    outcome
}

/// Fails unless `bytes`, which are about to be allocated and used, fit under the [`ceiling`].
pub fn admit(bytes: u64) -> Parsed {
    let (limit, mut credit) = ROOM.get();
    if bytes > credit {
        if resident().saturating_add(bytes) > limit {
            sys::trim_heap();
        }
        let needed = resident().saturating_add(bytes);
        if needed > limit {
            return Err(Error::Memory { limit, needed }.into());
        }
        credit = bytes + CREDIT.min(limit - needed);
    }
    ROOM.set((limit, credit - bytes));
    Ok(())
}

/// As [`admit`], and then lets `allocate` ask the system for those bytes.
pub fn admit_with<E>(bytes: u64, allocate: impl FnOnce() -> Result<(), E>) -> Parsed {
    admit(bytes)?;
    allocate().map_err(|_| {
        let megabytes = resident().saturating_add(bytes).div_ceil(1 << 20);
        Fault::Invalid(format!(
            "out of memory: the system does not grant {megabytes}M"
        ))
    })
}

impl Fault {
    /// Whether [`admit`] refused.
    pub fn is_shortage(&self) -> bool {
        matches!(self, Self::Complete(error) if matches!(**error, Error::Memory { .. }))
    }
}

/// The least of the machine's memory, the cgroup's limits, `ulimit -v` and `ulimit -d`, in bytes.
pub fn available() -> u64 {
    let membership = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let limits = [
        sys::physical_memory(),
        cgroup_limit(&membership, Path::new("/sys/fs/cgroup")),
        getrlimit(Resource::As).current,
        getrlimit(Resource::Data).current,
    ];
    limits.into_iter().flatten().min().unwrap_or(u64::MAX)
}

/// The resident size of the process in bytes, without the files that it maps.
pub fn resident() -> u64 {
    PROGRAM + sys::resident_size().unwrap_or(0)
}

/// The tightest limit on the cgroups in `membership` and their ancestors: a scheduler puts it on
/// the job, and the process in a step below. Past `memory.high` a process lives on, but crawls.
fn cgroup_limit(membership: &str, mount: &Path) -> Option<u64> {
    let limit = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, files): (_, &[_]) = if controllers.is_empty() {
            (mount.to_owned(), &["memory.max", "memory.high"])
        } else if controllers.split(',').any(|name| name == "memory") {
            (mount.join("memory"), &["memory.limit_in_bytes"])
        } else {
            return None;
        };
        Path::new(group.trim_start_matches('/'))
            .ancestors()
            .flat_map(|group| files.iter().map(|file| group.join(file)))
            .filter_map(|file| fs::read_to_string(root.join(file)).ok())
            .filter_map(|text| text.trim().parse::<u64>().ok())
            .min()
    };
    membership.lines().filter_map(limit).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_ancestor_limits_a_cgroup() {
        let mount = tempfile::tempdir().unwrap();
        for (file, value) in [
            ("job/step/memory.max", "max\n"),
            ("job/memory.max", "2000\n"),
            ("job/memory.high", "max\n"),
            ("job/slow/memory.high", "1000\n"),
            ("memory/memory.limit_in_bytes", "3000\n"),
        ] {
            let path = mount.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, value).unwrap();
        }
        let limit = |membership| cgroup_limit(membership, mount.path());
        assert_eq!(limit("0::/job/step\n"), Some(2000));
        assert_eq!(limit("0::/job/slow\n"), Some(1000));
        assert_eq!(limit("5:cpu:/job\n4:memory:/docker/1\n"), Some(3000));
        assert_eq!(limit("0::/other\n"), None);
    }

    #[test]
    fn the_process_fits_in_what_is_available() {
        assert!((1..available()).contains(&resident()));
    }
}
