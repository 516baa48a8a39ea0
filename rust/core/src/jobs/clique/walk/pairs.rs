//! Search among sets one vertex larger than the best clique, with weights on their conflicts.
//!
//! After Cai, Su, Luo and Sattar's NuMVC, told in terms of cliques. A conflict is a pair of
//! vertices that are not joined. A step adds the vertex whose conflicts with the set weigh least,
//! removes one end of a random conflict, and makes the conflicts that remain heavier. The weights
//! learn which pairs keep getting in the way. A vertex's cost, age and number share one word, so
//! choosing is a single vectorised minimum.

use std::sync::Arc;

use super::state::below;
use super::{Arena, Walker};
use crate::graph::Lists;
use crate::jobs::clique::pool::Pool;
use crate::jobs::clique::tuning::LISTED_CONFLICTS;
use crate::jobs::clique::weights::Weight;
use crate::kernel::bits::{self, BitMatrix};
use crate::runtime::meter::Meter;
use crate::runtime::random::Generator;

/// A key holds, from the lowest bit: the vertex, the step of its last move, its cost, and whether
/// it is in the set. The step wraps around, which only disturbs the breaking of ties.
const STEP_SHIFT: u32 = 14;
const COST_SHIFT: u32 = 38;
const VERTEX: u64 = (1 << STEP_SHIFT) - 1;
const STEP: u64 = (1 << COST_SHIFT) - 1 - VERTEX;
const INSIDE: u64 = 1 << 63;

/// The lists of the vertices that each vertex is not joined to.
pub struct Conflicts(Lists<u16>);

impl Conflicts {
    /// How many conflicts a graph has, each counted twice, if it suits these walkers.
    pub fn count(n: usize, arcs: usize) -> Option<usize> {
        let missing = n * n - n - arcs;
        (n <= VERTEX as usize && missing <= LISTED_CONFLICTS.min(arcs)).then_some(missing)
    }

    pub fn new(matrix: &BitMatrix) -> Self {
        let mut lists = Lists::default();
        lists.items.reserve_exact(bits::count(matrix.flat()));
        for vertex in 0..matrix.num_rows() {
            lists.push(bits::ones(matrix.row(vertex)).map(|other| other as u16));
        }
        Self(lists)
    }

    /// Where `to` stands in the list of `from`, among the items of all lists.
    #[inline(always)]
    fn arc(&self, from: usize, to: usize) -> usize {
        self.0.span(from).start + self.0.get(from).partition_point(|&other| usize::from(other) < to)
    }
}

/// Two vertices of the set that are not joined, and the arcs between them.
#[derive(Clone, Copy)]
struct Clash {
    ends: [usize; 2],
    arcs: [usize; 2],
}

pub struct Pairs {
    conflicts: Arc<Conflicts>,
    generator: Generator,
    weights: Vec<u32>,
    /// The weight of all conflicts, each counted once.
    total: usize,
    keys: Vec<u64>,
    members: Vec<u64>,
    size: usize,
    /// The vertices for which a vertex in conflict with them has moved since they joined. They are
    /// the first choice to leave.
    stirred: Vec<u64>,
    clashes: Vec<Clash>,
    step: u64,
    last_removed: usize,
}

impl Pairs {
    pub fn new(conflicts: Arc<Conflicts>, mut generator: Generator) -> Self {
        let (n, arcs) = (conflicts.0.count(), conflicts.0.items.len());
        let key = |vertex| ((below(&mut generator, n) as u64) << STEP_SHIFT) | vertex;
        Self {
            keys: (0..n as u64).map(key).collect(),
            conflicts,
            generator,
            weights: Vec::new(),
            total: arcs / 2,
            members: vec![0; n.div_ceil(64)],
            size: 0,
            stirred: vec![!0; n.div_ceil(64)],
            clashes: Vec::new(),
            step: n as u64,
            last_removed: 0,
        }
    }

    /// Moves `vertex` into the set or out of it.
    #[inline(always)]
    fn flip<const JOIN: bool>(&mut self, arena: &Arena, vertex: usize, meter: &mut Meter) {
        let (span, keys) = (self.conflicts.0.span(vertex), &mut self.keys[..]);
        meter.spend(60 + 3 * span.len() / 2 + self.members.len());
        for (&other, &weight) in
            self.conflicts.0.items[span.clone()].iter().zip(&self.weights[span])
        {
            let (key, change) = (&mut keys[usize::from(other)], u64::from(weight) << COST_SHIFT);
            *key = if JOIN { key.wrapping_add(change) } else { key.wrapping_sub(change) };
        }
        keys[vertex] = ((keys[vertex] ^ INSIDE) & !STEP) | ((self.step << STEP_SHIFT) & STEP);
        let row = arena.conflicts.row(vertex);
        bits::combine(&mut self.stirred, row, |stirred, row| stirred | row);
        if JOIN {
            for other in bits::common(&self.members, row) {
                let arcs = [self.conflicts.arc(vertex, other), self.conflicts.arc(other, vertex)];
                self.clashes.push(Clash { ends: [vertex, other], arcs });
                meter.spend(100);
            }
            bits::insert(&mut self.members, vertex);
            bits::remove(&mut self.stirred, vertex);
            self.size += 1;
        } else {
            self.clashes.retain(|clash| !clash.ends.contains(&vertex));
            bits::remove(&mut self.members, vertex);
            (self.size, self.last_removed) = (self.size - 1, vertex);
        }
    }

    /// The cheapest vertex outside the set, other than the one that just left; the oldest of those.
    #[inline(always)]
    fn cheapest(&mut self, meter: &mut Meter) -> Option<usize> {
        let kept = std::mem::replace(&mut self.keys[self.last_removed], u64::MAX);
        let mut least = u64::MAX;
        for &key in &self.keys {
            least = least.min(key);
        }
        self.keys[self.last_removed] = kept;
        meter.spend(20 + self.keys.len() / 8);
        let vertex = (least & VERTEX) as usize;
        (least < INSIDE && !bits::contains(&self.members, vertex)).then_some(vertex)
    }

    #[inline(always)]
    fn advance(&mut self, arena: &Arena, pool: &mut Pool, meter: &mut Meter) {
        self.step += 1;
        if self.clashes.is_empty() && self.size as Weight > pool.floor() {
            arena.report(self.size as Weight, &self.members, pool, meter);
        }
        if let Some(vertex) = self.cheapest(meter) {
            self.flip::<true>(arena, vertex, meter);
        }
        if self.clashes.is_empty() || self.size as Weight <= pool.floor() + 1 {
            return;
        }
        let ends = self.clashes[below(&mut self.generator, self.clashes.len())].ends;
        let urge = |end: usize| (bits::contains(&self.stirred, end), self.keys[end] ^ STEP);
        self.flip::<false>(arena, ends[usize::from(urge(ends[1]) > urge(ends[0]))], meter);
        for clash in &self.clashes {
            for side in 0..2 {
                let (end, arc) = (clash.ends[side], clash.arcs[side]);
                self.weights[arc] = self.weights[arc].wrapping_add(1);
                self.keys[end] = self.keys[end].wrapping_add(1 << COST_SHIFT);
            }
        }
        meter.spend(10 * self.clashes.len());
        self.total += self.clashes.len();
        if 4 * self.total > self.keys.len() * self.weights.len() {
            self.forget(meter);
        }
    }

    /// Shrinks the weights, once their mean has passed half the number of vertices.
    fn forget(&mut self, meter: &mut Meter) {
        self.weights.iter_mut().for_each(|weight| *weight = (*weight / 10 * 3).max(1));
        self.total = self.weights.iter().map(|&weight| weight as usize).sum::<usize>() / 2;
        self.keys.iter_mut().for_each(|key| *key &= INSIDE | STEP | VERTEX);
        for arc in bits::ones(&self.members).flat_map(|member| self.conflicts.0.span(member)) {
            let key = &mut self.keys[usize::from(self.conflicts.0.items[arc])];
            *key = key.wrapping_add(u64::from(self.weights[arc]) << COST_SHIFT);
        }
        meter.spend(2 * self.weights.len());
    }
}

impl Walker for Pairs {
    fn walk(&mut self, arena: &Arena, pool: &mut Pool, meter: &mut Meter) {
        self.weights.resize(self.conflicts.0.items.len(), 1);
        meter.control.isa().run(
            #[inline(always)]
            || {
                while meter.running() {
                    self.advance(arena, pool, meter);
                }
            },
        )
    }
}
