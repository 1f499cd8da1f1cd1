//! How much memory the process may use, and how much it does.

use std::fs;
use std::path::Path;

use rustix::process::{Resource, getrlimit};

use super::sys;

/// The least of the machine's memory, the cgroup's limit and the address space limit, in bytes.
pub fn available() -> u64 {
    let membership = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let limits = [
        sys::physical_memory(),
        cgroup_limit(&membership, Path::new("/sys/fs/cgroup")),
        getrlimit(Resource::As).current,
    ];
    limits.into_iter().flatten().min().unwrap_or(u64::MAX)
}

/// The resident size of the process in bytes, or 0 where the system does not tell.
pub fn resident() -> u64 {
    sys::resident_size().unwrap_or(0)
}

/// Returns freed memory to the system, so that it no longer counts as resident.
pub fn release() {
    sys::trim_heap();
}

/// The tightest limit on the cgroups in `membership` and their ancestors: a scheduler puts it on
/// the job, and the process in a step below.
fn cgroup_limit(membership: &str, mount: &Path) -> Option<u64> {
    let limit = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, file) = if controllers.is_empty() {
            (mount.to_owned(), "memory.max")
        } else if controllers.split(',').any(|name| name == "memory") {
            (mount.join("memory"), "memory.limit_in_bytes")
        } else {
            return None;
        };
        Path::new(group.trim_start_matches('/'))
            .ancestors()
            .filter_map(|group| fs::read_to_string(root.join(group).join(file)).ok())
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
            ("memory/memory.limit_in_bytes", "3000\n"),
        ] {
            let path = mount.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, value).unwrap();
        }
        let limit = |membership| cgroup_limit(membership, mount.path());
        assert_eq!(limit("0::/job/step\n"), Some(2000));
        assert_eq!(limit("5:cpu:/job\n4:memory:/docker/1\n"), Some(3000));
        assert_eq!(limit("0::/other\n"), None);
    }

    #[test]
    fn the_process_fits_in_what_is_available() {
        release();
        assert!((1..available()).contains(&resident()));
    }
}
