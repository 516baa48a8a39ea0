//! Numbers the ids of an edge list that is too long to keep, within a memory limit.
//!
//! Small integers stand for themselves and are ticked off in a bitmap, which ranks them at the end
//! and stays in the cache. From the first other id on, a hash table takes over.

use crate::io::{Ends, NameIndex, Names};
use crate::{Control, Result};

/// Marks a provisional id as a number of the hash table.
const HASHED: u32 = 1 << 31;

/// Ids up to this, and `SPREAD` more for each edge so far, are dense enough for the bitmap.
const DENSE: u64 = 1 << 27;
const SPREAD: u64 = 16;

#[derive(Default)]
pub struct Ids {
    seen: Vec<u64>,
    index: NameIndex,
    edges: u64,
}

impl Ids {
    /// The provisional ids of these edges.
    pub fn number(&mut self, ends: Ends, control: &Control) -> Result<Vec<[u32; 2]>> {
        match ends {
            Ends::Small(pairs) if self.index.is_empty() && self.tick_off(&pairs, control) => {
                Ok(pairs)
            }
            ends => {
                let mut pairs = self.hash(&ends, control)?;
                pairs.as_flattened_mut().iter_mut().for_each(|number| *number |= HASHED);
                Ok(pairs)
            }
        }
    }

    /// Enters the ids in the bitmap, or returns false if they are too large for it.
    fn tick_off(&mut self, pairs: &[[u32; 2]], control: &Control) -> bool {
        self.edges += pairs.len() as u64;
        let largest = pairs.as_flattened().iter().fold(0, |a, &b| a.max(b));
        // The bitmap, its slack and its ranks take up to half a byte for each possible id.
        let room = control.memory_left().unwrap_or(u64::MAX).min(HASHED.into());
        if u64::from(largest) >= room.min(DENSE + SPREAD * self.edges) {
            return false;
        }
        self.seen.resize(self.seen.len().max(largest as usize / 64 + 1), 0);
        pairs.as_flattened().iter().for_each(|&id| self.seen[id as usize / 64] |= 1 << (id % 64));
        true
    }

    fn hash(&mut self, ends: &Ends, control: &Control) -> Result<Vec<[u32; 2]>> {
        let pairs = self.index.number(ends)?;
        // Both doubling the table and sorting its names take up to three times its size.
        let bytes = 3 * self.index.heap_bytes() + 32 * self.seen.len() as u64;
        control.require(bytes, &format!("numbering the first {} vertex ids", self.index.len()))?;
        Ok(pairs)
    }

    pub fn finish(mut self, control: &Control) -> Result<Numbering> {
        control.report("numbering vertices", 0, 0);
        let mut count = 0;
        let counted = self.seen.iter().map(|&word| {
            count += word.count_ones();
            (word, count - word.count_ones())
        });
        let ranks = Ranks(counted.collect());
        if self.index.is_empty() {
            let gapless = ranks.ids().eq(0..count);
            return Ok(Numbering::Ranked { ranks, count, gapless });
        }
        let (mut by_rank, mut ids) = (Vec::new(), ranks.ids().peekable());
        while ids.peek().is_some() {
            control.check()?;
            let loops = Ends::Small(ids.by_ref().take(1 << 16).map(|id| [id; 2]).collect());
            let held = control.holding(4 * u64::from(count));
            by_rank.extend(self.hash(&loops, &held)?.iter().map(|pair| pair[0]));
        }
        drop(ids);
        let (names, by_number) = self.index.into_sorted(control)?;
        by_rank.iter_mut().for_each(|number| *number = by_number[*number as usize]);
        Ok(Numbering::Hashed { ranks, by_rank, by_number, names })
    }
}

/// Each word of the bitmap, and the number of ids before it.
pub struct Ranks(Vec<(u64, u32)>);

impl Ranks {
    #[inline]
    fn of(&self, id: u32) -> u32 {
        let (word, before) = self.0[id as usize / 64];
        before + (word & ((1 << (id % 64)) - 1)).count_ones()
    }

    pub fn ids(&self) -> impl Iterator<Item = u32> + Send {
        let words = self.0.iter().zip((0u32..).step_by(64)).filter(|((word, _), _)| *word != 0);
        words.flat_map(|(&(word, _), base)| {
            (0..64).filter(move |bit| word >> bit & 1 != 0).map(move |bit| base + bit)
        })
    }
}

/// The vertex of each provisional id. Vertices are in order of name.
pub enum Numbering {
    Ranked { ranks: Ranks, count: u32, gapless: bool },
    Hashed { ranks: Ranks, by_rank: Vec<u32>, by_number: Vec<u32>, names: Names },
}

impl Numbering {
    #[inline]
    pub fn position(&self, id: u32) -> u32 {
        match self {
            Self::Ranked { gapless: true, .. } => id,
            Self::Ranked { ranks, .. } => ranks.of(id),
            Self::Hashed { by_number, .. } if id >= HASHED => by_number[(id - HASHED) as usize],
            Self::Hashed { ranks, by_rank, .. } => by_rank[ranks.of(id) as usize],
        }
    }

    /// The memory that it holds, besides any names.
    pub fn heap_bytes(&self) -> u64 {
        match self {
            Self::Ranked { ranks, .. } => 16 * ranks.0.len() as u64,
            Self::Hashed { ranks, by_rank, by_number, .. } => {
                (16 * ranks.0.len() + 4 * (by_rank.len() + by_number.len())) as u64
            }
        }
    }
}
