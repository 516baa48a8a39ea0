//! A priority queue of ids whose keys are small whole numbers that fall by one at a time.
//!
//! The ids stand in one array, sorted by key. Lowering a key swaps its id with the first of its
//! bucket, so every step takes constant time. 12 bytes an id, and 4 for each possible key.

pub struct Buckets {
    /// The ids that were taken out, in that order, and then those that wait, by key.
    order: Vec<u32>,
    /// For each id: one more than its position in `order`, or 0 if it is not there; and its key.
    slots: Vec<(u32, u32)>,
    /// Where the ids of each key start in `order`, unless that is before `taken`.
    starts: Vec<u32>,
    taken: usize,
}

impl Buckets {
    /// A queue of the `entries`, each an id below `count` and its key. No id may come twice.
    pub fn new(count: usize, entries: impl DoubleEndedIterator<Item = (u32, u32)> + Clone) -> Self {
        let highest = entries.clone().fold(0, |most, (_, key)| key.max(most)) as usize;
        let mut starts = vec![0u32; highest + 1];
        entries.clone().for_each(|(_, key)| starts[key as usize] += 1);
        (0..highest).for_each(|key| starts[key + 1] += starts[key]);
        let mut order = vec![0; starts[highest] as usize];
        // A vector of zero tuples costs nothing until its pages are touched.
        let mut slots = vec![(0, 0); count];
        for (id, key) in entries.rev() {
            let start = &mut starts[key as usize];
            slots[id as usize] = (*start, key);
            *start -= 1;
            order[*start as usize] = id;
        }
        Self { order, slots, starts, taken: 0 }
    }

    /// The ids that were taken out, in that order.
    #[inline(always)]
    pub fn taken(&self) -> &[u32] {
        &self.order[..self.taken]
    }

    /// The ids that are left, from the lowest key up.
    #[inline(always)]
    pub fn waiting(&self) -> &[u32] {
        &self.order[self.taken..]
    }

    /// The key of `id`. An id that was taken out keeps its last one.
    #[inline(always)]
    pub fn key(&self, id: u32) -> u32 {
        self.slots[id as usize].1
    }

    /// The place of `id` among the taken and then the waiting ids, from 1. It is 0 for an id that
    /// was never in the queue, and above `taken().len()` for one that waits.
    #[inline(always)]
    pub fn rank(&self, id: u32) -> usize {
        self.slots[id as usize].0 as usize
    }

    /// Takes out an id with the lowest key.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<u32> {
        let id = *self.order.get(self.taken)?;
        self.taken += 1;
        Some(id)
    }

    /// Lowers the key of a waiting `id` by one. The key must not be 0.
    #[inline(always)]
    pub fn lower(&mut self, id: u32) {
        let Self { order, slots, starts, taken } = self;
        let (rank, key) = slots[id as usize];
        debug_assert!(rank as usize > *taken);
        let front = starts[key as usize].max(*taken as u32);
        let displaced = std::mem::replace(&mut order[front as usize], id);
        order[rank as usize - 1] = displaced;
        slots[displaced as usize].0 = rank;
        slots[id as usize] = (front + 1, key - 1);
        starts[key as usize] = front + 1;
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::{btree_map, vec};
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]

        #[test]
        fn it_follows_a_plain_map(mut keys in btree_map(0..20u32, 0..6u32, 0..20), steps in vec(0..24u32, 0..90)) {
            let mut queue = Buckets::new(20, Vec::from_iter(keys.clone()).into_iter());
            for step in steps {
                if step >= 20 {
                    let least = keys.values().min().copied();
                    prop_assert_eq!(queue.pop().and_then(|id| keys.remove(&id)), least);
                } else if let Some(key) = keys.get_mut(&step).filter(|key| **key > 0) {
                    *key -= 1;
                    queue.lower(step);
                }
                prop_assert!(keys.iter().all(|(&id, &key)| queue.key(id) == key));
                prop_assert!((0..20).all(|id| (queue.rank(id) > queue.taken().len()) == keys.contains_key(&id)));
            }
        }
    }
}
