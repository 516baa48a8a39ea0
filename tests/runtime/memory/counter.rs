//! A counting allocator, which `test_memory.py` loads into a process ahead of glibc's own.
//!
//! It stands below Python, NumPy and the Rust core alike, so it sees all that a job allocates.

use std::ffi::{c_int, c_void};
use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};

type Block = *mut c_void;

unsafe extern "C" {
    safe fn __libc_malloc(bytes: usize) -> Block;
    safe fn __libc_calloc(count: usize, bytes: usize) -> Block;
    safe fn __libc_memalign(alignment: usize, bytes: usize) -> Block;
    fn __libc_realloc(block: Block, bytes: usize) -> Block;
    fn __libc_free(block: Block);
    fn malloc_usable_size(block: Block) -> usize;
}

/// The bytes in use, less those that were in use at the last call of `take_peak`.
static HELD: AtomicIsize = AtomicIsize::new(0);
static PEAK: AtomicIsize = AtomicIsize::new(0);

/// The most bytes that were added at any time since the last call.
#[unsafe(no_mangle)]
extern "C" fn take_peak() -> isize {
    HELD.store(0, Relaxed);
    PEAK.swap(0, Relaxed)
}

/// Counts `block` as taken if `sign` is 1, or as given back if it is -1.
fn count(block: Block, sign: isize) -> Block {
    // SAFETY: every caller passes null or a live block of glibc's.
    let bytes = sign * unsafe { malloc_usable_size(block) } as isize;
    PEAK.fetch_max(HELD.fetch_add(bytes, Relaxed) + bytes, Relaxed);
    block
}

#[unsafe(no_mangle)]
extern "C" fn malloc(bytes: usize) -> Block {
    count(__libc_malloc(bytes), 1)
}

#[unsafe(no_mangle)]
extern "C" fn calloc(items: usize, bytes: usize) -> Block {
    count(__libc_calloc(items, bytes), 1)
}

#[unsafe(no_mangle)]
extern "C" fn aligned_alloc(alignment: usize, bytes: usize) -> Block {
    count(__libc_memalign(alignment, bytes), 1)
}

#[unsafe(no_mangle)]
extern "C" fn posix_memalign(out: &mut Block, alignment: usize, bytes: usize) -> c_int {
    const OUT_OF_MEMORY: c_int = 12;
    *out = aligned_alloc(alignment, bytes);
    if out.is_null() { OUT_OF_MEMORY } else { 0 }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn realloc(block: Block, bytes: usize) -> Block {
    // SAFETY: the caller keeps the contract of `realloc`.
    count(unsafe { __libc_realloc(count(block, -1), bytes) }, 1)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn free(block: Block) {
    // SAFETY: the caller keeps the contract of `free`.
    unsafe { __libc_free(count(block, -1)) }
}
