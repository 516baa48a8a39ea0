//! A shared, immutable array that lives on the heap or in a mapped file.
//!
//! Both kinds are reached through one pointer, so a kernel runs the same instructions on either.

use std::ops::{Deref, Range};
use std::ptr::NonNull;
use std::sync::Arc;

use bytemuck::Pod;
use memmap2::Mmap;

#[derive(Clone)]
pub struct Buffer<T> {
    values: NonNull<[T]>,
    owner: Owner<T>,
}

#[derive(Clone)]
enum Owner<T> {
    Heap(Arc<Vec<T>>),
    Mapped { _map: Arc<Mmap> },
}

// SAFETY: `values` is a shared borrow of what `owner` holds, and is never written through.
unsafe impl<T: Send + Sync> Send for Buffer<T> {}
// SAFETY: as above.
unsafe impl<T: Send + Sync> Sync for Buffer<T> {}

impl<T> Buffer<T> {
    /// Panics unless `bytes` lies in the map, is aligned for `T` and holds a whole number of them.
    pub(crate) fn mapped(map: &Arc<Mmap>, bytes: Range<usize>) -> Self
    where
        T: Pod,
    {
        let values = NonNull::from(bytemuck::cast_slice(&map[bytes]));
        Self { values, owner: Owner::Mapped { _map: map.clone() } }
    }

    pub fn heap_bytes(&self) -> u64 {
        match &self.owner {
            Owner::Heap(values) => (values.capacity() * size_of::<T>()) as u64,
            Owner::Mapped { .. } => 0,
        }
    }
}

impl<T> From<Vec<T>> for Buffer<T> {
    fn from(mut values: Vec<T>) -> Self {
        values.shrink_to_fit();
        let owner = Arc::new(values);
        Self { values: NonNull::from(owner.as_slice()), owner: Owner::Heap(owner) }
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        // SAFETY: `owner` keeps the values alive and in place, and gives no way to change them.
        unsafe { self.values.as_ref() }
    }
}
