//! The memory that the process has resident.
#![allow(unsafe_code)]

/// A size in `/proc/self/status`, in bytes.
fn status(name: &str) -> usize {
    let status = std::fs::read_to_string("/proc/self/status").expect("this is Linux");
    let line = status.lines().find_map(|line| line.strip_prefix(name)).expect("it has that size");
    1024 * line.trim_matches(|c: char| !c.is_ascii_digit()).parse::<usize>().expect("a number")
}

/// The bytes now resident, once the heap has given back what is free. agcfft maps its large buffers
/// by itself, so the allocator would not see them.
pub fn resident() -> usize {
    // SAFETY: it only releases free memory.
    unsafe { libc::malloc_trim(0) };
    status("VmRSS:")
}

/// The most bytes that are resident at once while `work` runs.
pub fn peak_during(work: impl FnOnce()) -> usize {
    const RESET_THE_PEAK: &str = "5";
    resident();
    std::fs::write("/proc/self/clear_refs", RESET_THE_PEAK).expect("the peak can be reset");
    work();
    status("VmHWM:")
}
