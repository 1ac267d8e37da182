//! The C library's heap.

/// Gives the kernel back the memory that has been freed. A program that runs for long calls this after its start-up.
pub fn trim() {
    #[cfg(target_env = "gnu")]
    // SAFETY: it takes an integer, and touches only memory that is free.
    unsafe {
        libc::malloc_trim(0)
    };
}
