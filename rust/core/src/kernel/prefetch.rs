//! Requests for memory that will soon be read. They do nothing on CPUs other than x86-64.

/// Requests a line for the first-level cache.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is a hint that cannot fault, and SSE is part of x86-64.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    let _ = address;
}

/// Requests, for the second-level cache, the value that lies `bytes` after `address`.
#[inline(always)]
pub fn stream<T>(address: *const T, bytes: usize) {
    #[cfg(target_arch = "x86_64")]
    for line in 0..size_of::<T>().div_ceil(64) {
        let line = address.cast::<i8>().wrapping_add(bytes + 64 * line);
        // SAFETY: as in `prefetch`.
        unsafe { std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(line) };
    }
    let _ = (address, bytes);
}
