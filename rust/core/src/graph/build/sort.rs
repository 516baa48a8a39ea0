//! A parallel sort of edges, in place, that can be cancelled.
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

pub(super) fn sort<E: Entry>(list: &mut [E], control: &Control) -> Result<()> {
    control.check()?;
    if list.len() <= STRIDE {
        list.sort_unstable_by_key(E::key);
        return Ok(());
    }
    if list.is_sorted_by_key(E::key) {
        return Ok(());
    }
    let place = |draw: usize| crate::random::mix((list.len() + draw) as u64) as usize % list.len();
    let mut sample: [E::Key; 63] = std::array::from_fn(|draw| list[place(draw)].key());
    let pivot = *sample.select_nth_unstable(31).1;
    let below = partition(list, control, |key| key < pivot)?;
    if below == 0 {
        let equal = partition(list, control, |key| key == pivot)?;
        return sort(&mut list[equal..], control);
    }
    let (left, right) = list.split_at_mut(below);
    let (left, right) = rayon::join(|| sort(left, control), || sort(right, control));
    left.and(right)
}

/// Moves the entries that pass `test` to the front, and counts them.
fn partition<E: Entry>(
    list: &mut [E],
    control: &Control,
    test: impl Fn(E::Key) -> bool,
) -> Result<usize> {
    let mut front = 0;
    for start in (0..list.len()).step_by(STRIDE) {
        control.check()?;
        for at in start..list.len().min(start + STRIDE) {
            let entry = list[at];
            list[at] = list[front];
            list[front] = entry;
            front += usize::from(test(entry.key()));
        }
    }
    Ok(front)
}
