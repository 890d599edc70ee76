//! What the process keeps of the memory that it has freed.

/// Gives it back to the system. The GNU allocator keeps freed lists of up to 32 MB for reuse, which
/// never comes where each list is longer than the last.
pub fn give_back() {
    // SAFETY: it touches only free memory, under the allocator's own locks.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::malloc_trim(0);
    }
}
