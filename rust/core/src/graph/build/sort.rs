//! A parallel sort, in place, that can be cancelled.
//!
//! Branch-free partitions cut the list into pieces that fit the cache. Rayon's own sort would do,
//! but for the seconds in which it cannot be stopped.

use super::STRIDE;
use crate::{Control, Result};

pub(super) trait Entry: Copy + Send + Sync {
    type Key: Ord + Copy + Send + Sync;

    fn key(&self) -> Self::Key;
    fn ends(&self) -> [u32; 2];
    fn ends_mut(&mut self) -> &mut [u32; 2];
    fn weight(&self) -> f64;
    fn into_ends(list: Vec<Self>) -> Vec<u32>;
}

impl Entry for [u32; 2] {
    type Key = u64;

    #[inline]
    fn key(&self) -> u64 {
        let packed: u64 = bytemuck::cast(*self);
        if cfg!(target_endian = "little") { packed.rotate_left(32) } else { packed }
    }

    #[inline]
    fn ends(&self) -> [u32; 2] {
        *self
    }

    #[inline]
    fn ends_mut(&mut self) -> &mut [u32; 2] {
        self
    }

    #[inline]
    fn weight(&self) -> f64 {
        1.0
    }

    fn into_ends(list: Vec<Self>) -> Vec<u32> {
        list.into_flattened()
    }
}

impl Entry for ([u32; 2], f64) {
    type Key = u128;

    /// The bits of numbers without a sign are in the order of their values.
    #[inline]
    fn key(&self) -> u128 {
        u128::from(self.0.key()) << 64 | u128::from(self.1.abs().to_bits())
    }

    #[inline]
    fn ends(&self) -> [u32; 2] {
        self.0
    }

    #[inline]
    fn ends_mut(&mut self) -> &mut [u32; 2] {
        &mut self.0
    }

    #[inline]
    fn weight(&self) -> f64 {
        self.1
    }

    fn into_ends(list: Vec<Self>) -> Vec<u32> {
        list.iter().flat_map(|entry| entry.0).collect()
    }
}

pub(crate) fn sort_by_key<T: Copy + Send, K: Ord + Copy>(
    list: &mut [T],
    key: &(impl Fn(&T) -> K + Sync),
    control: &Control,
) -> Result<()> {
    control.check()?;
    if list.len() <= STRIDE {
        list.sort_unstable_by_key(key);
        return Ok(());
    }
    if list.is_sorted_by_key(key) {
        return Ok(());
    }
    let place = |draw: usize| crate::random::mix((list.len() + draw) as u64) as usize % list.len();
    let mut sample: [K; 63] = std::array::from_fn(|draw| key(&list[place(draw)]));
    let pivot = *sample.select_nth_unstable(31).1;
    let below = partition(list, control, |entry| key(entry) < pivot)?;
    if below == 0 {
        let equal = partition(list, control, |entry| key(entry) == pivot)?;
        return sort_by_key(&mut list[equal..], key, control);
    }
    let (left, right) = list.split_at_mut(below);
    let sort = |part| sort_by_key(part, key, control);
    let (left, right) = rayon::join(|| sort(left), || sort(right));
    left.and(right)
}

/// Moves the entries that pass `test` to the front, and counts them.
fn partition<T: Copy>(
    list: &mut [T],
    control: &Control,
    test: impl Fn(&T) -> bool,
) -> Result<usize> {
    let mut front = 0;
    for start in (0..list.len()).step_by(STRIDE) {
        control.check()?;
        for at in start..list.len().min(start + STRIDE) {
            let entry = list[at];
            list[at] = list[front];
            list[front] = entry;
            front += usize::from(test(&entry));
        }
    }
    Ok(front)
}
