//! Tabu search over additions, swaps and drops.
//!
//! After Wu, Hao and Glover's multi-neighbourhood tabu search: take the move that gains most, and
//! bar a vertex that has left from coming back for a few steps. When the weight has not risen for
//! a while, a random vertex is forced in.

use super::state::{State, below, draw};
use super::{Arena, Walker};
use crate::graph::NONE;
use crate::jobs::clique::pool::Pool;
use crate::jobs::clique::tuning::TENURE;
use crate::jobs::clique::weights::Weight;
use crate::kernel::bits;
use crate::runtime::meter::Meter;
use crate::runtime::random::Generator;

/// The slots of `Tabu::wheel`. It is more than the longest tenure, which is the number of steps for
/// which a vertex is barred.
const WHEEL: usize = 128;

type Move = (Option<usize>, Option<usize>);

pub struct Tabu {
    state: State,
    generator: Generator,
    /// The vertices that are neither members nor barred.
    allowed: Vec<u64>,
    /// For each coming step, a linked list of the vertices that it frees.
    wheel: [u32; WHEEL],
    next: Vec<u32>,
    step: usize,
    patience: usize,
    /// The greatest weight since the last forced vertex, and the step that reached it.
    record: (Weight, usize),
}

impl Tabu {
    /// Forces a vertex in after `patience` steps without a rise.
    pub fn new(arena: &Arena, patience: usize, generator: Generator) -> Self {
        let state = State::new(arena);
        let allowed = state.others.clone();
        let next = vec![NONE; arena.vertices.len()];
        Self {
            state,
            generator,
            allowed,
            wheel: [NONE; WHEEL],
            next,
            step: 0,
            patience,
            record: (0, 0),
        }
    }

    #[inline(always)]
    fn apply(&mut self, arena: &Arena, (added, removed): Move, tenure: usize, meter: &mut Meter) {
        self.state.change(arena, added, removed, meter);
        if let Some(vertex) = added {
            bits::remove(&mut self.allowed, vertex);
        }
        if let Some(vertex) = removed {
            let freed = &mut self.wheel[(self.step + tenure.min(WHEEL - 1)) % WHEEL];
            self.next[vertex] = std::mem::replace(freed, vertex as u32);
        }
    }

    /// A random move of the best kind, and the number of swaps that there were to choose from.
    #[inline(always)]
    fn choose(&mut self, arena: &Arena) -> (Move, usize) {
        let State { tally, members, .. } = &self.state;
        if bits::intersects(tally.zero(), &self.allowed) {
            let added = draw(tally.zero(), &self.allowed, &mut self.generator);
            return ((added.map(|(vertex, _)| vertex), None), 0);
        }
        match draw(tally.one(), &self.allowed, &mut self.generator) {
            Some((vertex, count)) => ((Some(vertex), self.state.rival(arena, vertex)), count),
            None => ((None, draw(members, members, &mut self.generator).map(|(v, _)| v)), 0),
        }
    }

    /// The same with weights: the move that gains most, with ties broken at random.
    #[inline(always)]
    fn choose_heaviest(&mut self, arena: &Arena, meter: &mut Meter) -> (Move, usize) {
        let State { tally, members, .. } = &self.state;
        let (mut best, mut ties, mut swaps) = ((Weight::MIN, (None, None)), 0, 0);
        let mut consider = |added: Option<usize>, removed: Option<usize>| {
            let weight = |vertex: Option<usize>| vertex.map_or(0, |vertex| arena.weight(vertex));
            let gain = weight(added) - weight(removed);
            if gain >= best.0 {
                ties = if gain > best.0 { 1 } else { ties + 1 };
                if below(&mut self.generator, ties) == 0 {
                    best = (gain, (added, removed));
                }
            }
            meter.spend(5);
        };
        bits::common(tally.zero(), &self.allowed).for_each(|vertex| consider(Some(vertex), None));
        for vertex in bits::common(tally.one(), &self.allowed) {
            consider(Some(vertex), self.state.rival(arena, vertex));
            swaps += 1;
        }
        if !bits::intersects(tally.zero(), &self.allowed) {
            bits::ones(members).for_each(|vertex| consider(None, Some(vertex)));
        }
        meter.spend(swaps * (10 + members.len() / 2));
        (best.1, swaps)
    }

    #[inline(always)]
    fn advance(&mut self, arena: &Arena, pool: &mut Pool, meter: &mut Meter) {
        self.step += 1;
        let mut freed = std::mem::replace(&mut self.wheel[self.step % WHEEL], NONE);
        while freed != NONE {
            bits::insert(&mut self.allowed, freed as usize);
            freed = self.next[freed as usize];
        }
        if self.step - self.record.1 > self.patience
            && let Some((vertex, _)) = draw(&self.allowed, &self.allowed, &mut self.generator)
        {
            while let Some(rival) = self.state.rival(arena, vertex) {
                self.apply(arena, (None, Some(rival)), TENURE, meter);
            }
            self.apply(arena, (Some(vertex), None), 0, meter);
            self.record = (0, self.step);
        } else {
            let (chosen, swaps) = match arena.weights {
                Some(_) => self.choose_heaviest(arena, meter),
                None => self.choose(arena),
            };
            let tenure = TENURE + below(&mut self.generator, swaps + 1);
            self.apply(arena, chosen, tenure, meter);
            meter.spend(70 + self.allowed.len());
        }
        if self.state.weight > self.record.0 {
            self.record = (self.state.weight, self.step);
        }
        self.state.report(arena, pool, meter);
    }
}

impl Walker for Tabu {
    fn walk(&mut self, arena: &Arena, pool: &mut Pool, meter: &mut Meter) {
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
