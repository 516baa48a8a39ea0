//! A clique under change, with the vertices that could join it or take one member's place.

use rand::Rng;

use super::Arena;
use crate::jobs::clique::pool::Pool;
use crate::jobs::clique::weights::Weight;
use crate::kernel::bits::{self, Tally};
use crate::runtime::meter::Meter;
use crate::runtime::random::Generator;

/// A random number under `count`.
#[inline(always)]
pub fn below(generator: &mut Generator, count: usize) -> usize {
    (((generator.next_u64() >> 32) * count as u64) >> 32) as usize
}

/// A random element of both `a` and `b`, and an estimate of how many there are. Both bitsets must
/// be a whole number of cache lines long.
///
/// It draws one of the words that are not 0, then one of its bits. On the sparse sets that walkers
/// draw from that is nearly uniform, and it needs no count of every word.
#[inline(always)]
pub fn draw(a: &[u64], b: &[u64], generator: &mut Generator) -> Option<(usize, usize)> {
    let nth = |word: u64, n: usize| (0..n).fold(word, |w, _| w & (w - 1)).trailing_zeros() as usize;
    let (mut occupied, mut chosen) = (0, None);
    for block in 0..a.len().div_ceil(64) {
        let mask = bits::occupied(&a[64 * block..a.len().min(64 * block + 64)], &b[64 * block..]);
        let count = mask.count_ones() as usize;
        occupied += count;
        let wanted = below(generator, occupied);
        if wanted < count {
            chosen = Some(64 * block + nth(mask, wanted));
        }
    }
    let at = chosen?;
    let (word, count) = (a[at] & b[at], (a[at] & b[at]).count_ones() as usize);
    Some((64 * at + nth(word, below(generator, count)), occupied * count))
}

pub struct State {
    /// For each vertex, the number of members that it is in conflict with.
    pub tally: Tally,
    pub members: Vec<u64>,
    /// The vertices that are not members.
    pub others: Vec<u64>,
    pub weight: Weight,
    blank: Vec<u64>,
    /// The work of one move.
    cost: usize,
}

impl State {
    pub fn new(arena: &Arena) -> Self {
        let words = arena.conflicts.words();
        Self {
            tally: Tally::new(words, arena.most_conflicts),
            members: vec![0; words],
            others: bits::prefix(arena.vertices.len(), words),
            weight: 0,
            blank: vec![0; words],
            cost: 25 + 2 * words,
        }
    }

    /// Adds a vertex, removes one, or both.
    #[inline(always)]
    pub fn change(
        &mut self,
        arena: &Arena,
        added: Option<usize>,
        removed: Option<usize>,
        meter: &mut Meter,
    ) {
        let row =
            |vertex: Option<usize>| vertex.map_or(&self.blank[..], |v| arena.conflicts.row(v));
        self.tally.exchange(row(added), row(removed));
        if let Some(vertex) = added {
            bits::insert(&mut self.members, vertex);
            bits::remove(&mut self.others, vertex);
            self.weight += arena.weight(vertex);
        }
        if let Some(vertex) = removed {
            bits::remove(&mut self.members, vertex);
            bits::insert(&mut self.others, vertex);
            self.weight -= arena.weight(vertex);
        }
        meter.spend(self.cost);
    }

    /// The first member that `vertex` is in conflict with.
    #[inline(always)]
    pub fn rival(&self, arena: &Arena, vertex: usize) -> Option<usize> {
        let (mut members, row) = (&self.members[..], arena.conflicts.row(vertex));
        while !members.is_empty() {
            let (first, block) = (row.len() - members.len(), &members[..members.len().min(64)]);
            let at = bits::occupied(block, &row[first..]).trailing_zeros() as usize;
            if at < 64 {
                return Some(
                    64 * (first + at) + (block[at] & row[first + at]).trailing_zeros() as usize,
                );
            }
            members = &members[block.len()..];
        }
        None
    }

    /// Offers the clique, if it is heavy enough and nothing can join it.
    #[inline(always)]
    pub fn report(&self, arena: &Arena, pool: &mut Pool, meter: &mut Meter) {
        if self.weight > pool.floor() && !bits::intersects(self.tally.zero(), &self.others) {
            arena.report(self.weight, &self.members, pool, meter);
        }
    }
}
