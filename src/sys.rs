//! The calls into C libraries that have no safe wrapper.

#![allow(unsafe_code)]

use std::ffi::c_int;

/// Whether the process ignores `signal`, as it does SIGHUP under `nohup`.
pub fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`. With a null new action, the call changes nothing
    // and only writes the current one to `action`.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

/// Gives the allocator's free pages back to the system, where it keeps them.
pub fn trim_heap() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `malloc_trim` is thread-safe and touches only memory that is free.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// Has the allocator give large blocks back as they are freed, for the rest of the process.
///
/// Left to itself, glibc comes to keep up to 64 MiB at the end of each thread's heap, where
/// [`trim_heap`] does not reach. That would count against the limit on a build's memory.
pub fn keep_heap_lean() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `mallopt` takes the allocator's lock, and these settings affect no live block.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 2 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 4 << 20);
    }
}

/// Asks for huge pages behind a large `array` that has been written, which nearly halves the cost
/// of reading it at random. It takes no more memory, and where the system says no, nothing happens.
pub fn use_huge_pages<T>(array: &[T]) {
    const HUGE: usize = 2 << 20;
    /// Linux has known this advice since 6.1.
    const MADV_COLLAPSE: c_int = 25;
    let (front, bytes) = (array.as_ptr().cast::<u8>(), size_of_val(array));
    if cfg!(target_os = "linux") && bytes >= 8 * HUGE {
        let skipped = front.addr().wrapping_neg() % HUGE;
        let (start, len) = (front.wrapping_add(skipped), (bytes - skipped) / HUGE * HUGE);
        // SAFETY: the range lies within `array`, and this advice changes none of its bytes.
        unsafe { libc::madvise(start.cast_mut().cast(), len, MADV_COLLAPSE) };
    }
}

/// The machine's memory in bytes.
pub fn physical_memory() -> Option<u64> {
    // SAFETY: `sysconf` has no preconditions.
    let pages = unsafe { libc::sysconf(libc::_SC_PHYS_PAGES) };
    Some(u64::try_from(pages).ok()? * rustix::param::page_size() as u64)
}

/// The bytes that are resident and the process's own. Mapped files are left out: the system can
/// drop their pages, and any thread may map one.
#[cfg(target_os = "macos")]
pub fn resident_size() -> Option<u64> {
    // SAFETY: `rusage_info_v0` holds only integers, so all zeros is valid, and with this flavour
    // the call writes one such struct.
    unsafe {
        let mut info: libc::rusage_info_v0 = std::mem::zeroed();
        let buffer = (&raw mut info).cast();
        let status = libc::proc_pid_rusage(libc::getpid(), libc::RUSAGE_INFO_V0, buffer);
        (status == 0).then_some(info.ri_phys_footprint)
    }
}

/// The bytes that are resident and the process's own. Mapped files are left out: the system can
/// drop their pages, and any thread may map one.
#[cfg(not(target_os = "macos"))]
pub fn resident_size() -> Option<u64> {
    let sizes = std::fs::read_to_string("/proc/self/statm").ok()?;
    let pages = |column| sizes.split(' ').nth(column)?.parse::<u64>().ok();
    let (resident, of_files) = (pages(1)?, pages(2)?);
    Some(resident.saturating_sub(of_files) * rustix::param::page_size() as u64)
}

/// Sets what the names start with that `reader` makes up for a CRAM file's unnamed reads. Returns
/// false if there is no memory for that.
#[cfg(feature = "htslib")]
pub fn set_cram_prefix(reader: &mut rust_htslib::bam::Reader, prefix: &std::ffi::CStr) -> bool {
    use rust_htslib::bam::Read;
    use rust_htslib::htslib::{hts_fmt_option_CRAM_OPT_PREFIX as PREFIX, hts_set_opt};
    // SAFETY: the file is open and borrowed exclusively. This option takes one C string, and
    // copies it.
    unsafe { hts_set_opt(reader.htsfile(), PREFIX, prefix.as_ptr()) == 0 }
}
