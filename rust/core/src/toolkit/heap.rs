//! A priority queue of ids whose keys are real numbers that only fall. 20 bytes an id.

use super::NONE;

/// Each node has four children, and the lowest key is on top.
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
        while place > 0 && self.entries[(place - 1) / 4].0 > entry.0 {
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
            let lowest = children.min_by(|&a, &b| self.entries[a].0.total_cmp(&self.entries[b].0));
            let Some(child) = lowest.filter(|&child| self.entries[child].0 < last.0) else {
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
