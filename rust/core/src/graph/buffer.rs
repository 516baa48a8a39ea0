//! A shared, immutable array that lives on the heap or in a mapped file.

use std::ops::{Deref, Range};
use std::sync::Arc;

use bytemuck::Pod;
use memmap2::Mmap;

#[derive(Clone)]
pub enum Buffer<T> {
    Heap(Arc<Vec<T>>),
    /// A range of bytes that is aligned for `T` and holds a whole number of them.
    Mapped(Arc<Mmap>, Range<usize>),
}

impl<T> Buffer<T> {
    pub fn heap_bytes(&self) -> u64 {
        match self {
            Self::Heap(values) => (values.capacity() * size_of::<T>()) as u64,
            Self::Mapped(..) => 0,
        }
    }
}

impl<T> From<Vec<T>> for Buffer<T> {
    fn from(mut values: Vec<T>) -> Self {
        values.shrink_to_fit();
        Self::Heap(Arc::new(values))
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match self {
            Self::Heap(values) => values,
            Self::Mapped(file, bytes) => bytemuck::cast_slice(&file[bytes.clone()]),
        }
    }
}
