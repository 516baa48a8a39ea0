//! A clique under change, with the vertices that could join it or take one member's place.

use rand::Rng;

use super::Arena;
use crate::clique::dynamics::random_start_masses;
use crate::clique::meter::Meter;
use crate::clique::pool::Pool;
use crate::clique::weights::Weight;
use crate::kernel::bits::{self, Tally};
use crate::random::Generator;

/// A random number under `count`.
#[inline(always)]
pub fn below(generator: &mut Generator, count: usize) -> usize {
    (((generator.next_u64() >> 32) * count as u64) >> 32) as usize
}

/// A random element of both `a` and `b`, and how many there are.
#[inline(always)]
pub fn draw(a: &[u64], b: &[u64], generator: &mut Generator) -> Option<(usize, usize)> {
    let count = bits::count_common(a, b);
    if count == 0 {
        return None;
    }
    // No branch depends on where the element lies.
    let (wanted, mut seen, mut at, mut before) = (below(generator, count), 0, 0, 0);
    for (a, b) in a.iter().zip(b) {
        seen += (a & b).count_ones() as usize;
        at += usize::from(seen <= wanted);
        before = std::hint::select_unpredictable(seen <= wanted, seen, before);
    }
    let word = (before..wanted).fold(a[at] & b[at], |word, _| word & (word - 1));
    Some((64 * at + word.trailing_zeros() as usize, count))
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
            cost: 20 + 2 * words,
        }
    }

    /// Fills an empty clique with the vertices that a short run of the replicator dynamic favours.
    pub fn start(&mut self, arena: &Arena, generator: &mut Generator, meter: &mut Meter) {
        let n = arena.vertices.len();
        let masses = random_start_masses(&arena.columns, n, generator, meter.control);
        meter.spend(n * (n / 2 + 100));
        let mut order: Vec<usize> = (0..n).collect();
        order.sort_by(|&a, &b| masses[b].total_cmp(&masses[a]));
        for vertex in order {
            if bits::contains(self.tally.zero(), vertex) {
                self.change(arena, Some(vertex), None, meter);
            }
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
        bits::common(&self.members, arena.conflicts.row(vertex)).next()
    }

    /// Offers the clique, if it is heavy enough and nothing can join it.
    #[inline(always)]
    pub fn report(&self, arena: &Arena, pool: &mut Pool, meter: &mut Meter) {
        if self.weight > pool.floor() && !bits::intersects(self.tally.zero(), &self.others) {
            arena.report(self.weight, &self.members, pool, meter);
        }
    }
}
