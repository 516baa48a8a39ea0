//! A priority queue of ids whose keys are real numbers that only fall. 20 bytes an id.

use super::NONE;

/// Each node has four children, and the lowest key is on top. Ties go to the lower id.
pub struct Heap {
    entries: Vec<(f64, u32)>,
    /// Where each id is in `entries`, or `NONE`.
    places: Vec<u32>,
}

impl Heap {
    /// An empty heap for ids below `count`.
    pub fn new(count: usize) -> Self {
        Self { entries: Vec::with_capacity(count), places: vec![NONE; count] }
    }

    /// Adds an id that is not in the heap.
    pub fn push(&mut self, id: u32, key: f64) {
        self.entries.push((key, id));
        self.rise(self.entries.len() - 1);
    }

    /// Lowers the key of `id` by `amount`. Returns false if the id is not in the heap.
    #[inline]
    pub fn lower(&mut self, id: u32, amount: f64) -> bool {
        let place = self.places[id as usize];
        if place != NONE {
            self.entries[place as usize].0 -= amount;
            self.rise(place as usize);
        }
        place != NONE
    }

    /// The ids that are left, in no order.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = u32> + '_ {
        self.entries.iter().map(|entry| entry.1)
    }

    #[inline]
    fn put(&mut self, place: usize, entry: (f64, u32)) {
        self.entries[place] = entry;
        self.places[entry.1 as usize] = place as u32;
    }

    #[inline]
    fn rise(&mut self, mut place: usize) {
        let entry = self.entries[place];
        while place > 0 && precedes(entry, self.entries[(place - 1) / 4]) {
            self.put(place, self.entries[(place - 1) / 4]);
            place = (place - 1) / 4;
        }
        self.put(place, entry);
    }

    /// Takes out the id with the lowest key.
    pub fn pop(&mut self) -> Option<u32> {
        let last = self.entries.pop()?;
        let top = self.entries.first().unwrap_or(&last).1;
        let mut place = 0;
        while place < self.entries.len() {
            let children = 4 * place + 1..self.entries.len().min(4 * place + 5);
            let lowest = children
                .reduce(|a, b| if precedes(self.entries[b], self.entries[a]) { b } else { a });
            let Some(child) = lowest.filter(|&child| precedes(self.entries[child], last)) else {
                self.put(place, last);
                break;
            };
            self.put(place, self.entries[child]);
            place = child;
        }
        self.places[top as usize] = NONE;
        Some(top)
    }
}

#[inline(always)]
fn precedes(a: (f64, u32), b: (f64, u32)) -> bool {
    (a.0 < b.0) | (a.0 == b.0) & (a.1 < b.1)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(60))]

        #[test]
        fn ids_come_out_by_key_and_then_by_id(keys in prop::collection::vec((0..6i32, 0..3i32), 0..40)) {
            let mut heap = Heap::new(keys.len());
            (0..).zip(&keys).for_each(|(id, key)| heap.push(id, key.0.into()));
            prop_assert!((0..).zip(&keys).all(|(id, key)| heap.lower(id, key.1.into())));
            let mut expected = Vec::from_iter(0..keys.len() as u32);
            expected.sort_by_key(|&id| keys[id as usize].0 - keys[id as usize].1);
            prop_assert_eq!(Vec::from_iter(std::iter::from_fn(|| heap.pop())), expected);
        }
    }
}
