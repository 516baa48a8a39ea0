//! A map from ids to numbers that is emptied in constant time.

use hashbrown::HashMap;

/// A number for each id, which is 0 until it is set.
pub struct Slots {
    /// One entry for each id below the number given to `new`. Higher ids are kept in `sparse`.
    dense: Vec<u32>,
    sparse: HashMap<u32, u32>,
    /// An entry holds its number plus `base`, so raising `base` past `top` clears them all.
    base: u32,
    top: u32,
}

impl Slots {
    /// With 0 `ids`, memory follows the numbers that are set, and each access is slower.
    pub fn new(ids: usize) -> Self {
        Self { dense: crate::kernel::zeros(ids), sparse: HashMap::new(), base: 0, top: 0 }
    }

    /// A map from each of the distinct ids in `list` to its `place` there. `ids` is as for `new`.
    pub fn of_places(ids: usize, list: &[u32]) -> Self {
        let mut slots = Self::new(ids);
        slots.set_places(list);
        slots
    }

    /// Empties the map, and gives each of the distinct ids in `list` its `place` there.
    #[inline]
    pub fn set_places(&mut self, list: &[u32]) {
        self.clear();
        self.allow(list.len());
        for (&id, number) in list.iter().zip(1..) {
            self.update(id, |_| number);
        }
    }

    /// Empties the map, and gives the ids in `list` the number 1.
    #[inline]
    pub fn mark(&mut self, list: &[u32]) {
        self.clear();
        self.allow(1);
        for &id in list {
            self.update(id, |_| 1);
        }
    }

    #[inline(always)]
    pub fn place(&self, id: u32) -> Option<usize> {
        (self.get(id) as usize).checked_sub(1)
    }

    pub fn clear(&mut self) {
        self.sparse.clear();
        self.base += std::mem::take(&mut self.top);
        if self.base > 1 << 30 {
            self.dense.fill(0);
            self.base = 0;
        }
    }

    /// Declares that numbers up to `top` may be stored before the next `clear`.
    #[inline]
    pub fn allow(&mut self, top: usize) {
        self.top = self.top.max(top as u32);
    }

    #[inline(always)]
    pub fn get(&self, id: u32) -> u32 {
        let entry = self.dense.get(id as usize).copied().unwrap_or_else(|| self.look_up(id));
        entry.saturating_sub(self.base)
    }

    /// Replaces the number with `change` of it, and returns the new one.
    #[inline(always)]
    pub fn update(&mut self, id: u32, change: impl FnOnce(u32) -> u32) -> u32 {
        let entry = match self.dense.get_mut(id as usize) {
            Some(entry) => entry,
            None => entry_of(&mut self.sparse, id),
        };
        let number = change(entry.saturating_sub(self.base));
        *entry = number + self.base;
        number
    }

    #[inline(never)]
    fn look_up(&self, id: u32) -> u32 {
        self.sparse.get(&id).copied().unwrap_or(0)
    }
}

#[inline(never)]
fn entry_of(map: &mut HashMap<u32, u32>, id: u32) -> &mut u32 {
    map.entry(id).or_insert(0)
}
