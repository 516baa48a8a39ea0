//! The coarsening of multigrid: groups of a level's vertices, which are merged in pairs.

use rayon::prelude::*;

use super::level::Level;
use super::tuning::multigrid::SHORT_ROW;
use crate::graph::NONE;
use crate::graph::grouping::Grouping;
use crate::runtime::random::mix;
use crate::toolkit::sorted::count_common;
use crate::toolkit::{Tallies, Tally};
use crate::{Control, Result};

/// The arcs that one task reads, and the tasks between two serial parts.
const TASK: u64 = 1 << 13;
const WAVE: usize = 32;

pub struct Groups<'a> {
    base: &'a Level<'a>,
    pub grouping: Grouping<'a>,
    strength: Vec<f64>,
    /// Whether each group is one vertex of a graph without weights.
    are_plain: bool,
}

impl<'a> Groups<'a> {
    /// The most memory that `merge` takes for each vertex of the base level.
    pub const BYTES: u64 = 56;

    /// Makes a group of each vertex that is `kept`. A component must be kept or left out whole.
    pub fn singletons(
        base: &'a Level<'a>,
        kept: impl Fn(usize) -> bool,
        control: &Control,
    ) -> Result<Self> {
        let mut count = 0;
        let number = |vertex| if kept(vertex) { (count, count += 1).0 } else { NONE };
        let parent = (0..base.len()).map(number).collect();
        let are_plain = base.rows().weights.is_none();
        Ok(Self { are_plain, ..Self::new(base, parent, count as usize, control)? })
    }

    fn new(base: &'a Level<'a>, parent: Vec<u32>, count: usize, control: &Control) -> Result<Self> {
        let grouping = Grouping::new(base.rows(), base.unit, true, parent, count, control)?;
        Ok(Self { base, strength: grouping.sums(&base.strength), grouping, are_plain: false })
    }

    pub fn len(&self) -> usize {
        self.strength.len()
    }

    /// The groups that are not pinned.
    pub fn num_free(&self) -> usize {
        (0..self.len()).filter(|&group| self.pin(group) == NONE).count()
    }

    #[inline]
    fn pin(&self, group: usize) -> u32 {
        if self.base.pins.is_empty() {
            return NONE;
        }
        self.base.pin(self.grouping.members.get(group)[0] as usize)
    }

    /// How many groups one task takes.
    fn task(&self) -> usize {
        (TASK * self.len() as u64 / self.base.num_arcs().max(1)).clamp(1, TASK) as usize
    }

    /// The neighbour j of group i with the highest w/d_i + w/d_j, where w is the weight between
    /// them and d is a group's strength. `inverse` holds 1/d for each group, or a negative number
    /// for one that is taken and cannot be chosen. With `pinned_alike`, j must have the same pin as
    /// i.
    fn favourite(&self, group: u32, inverse: &[f32], tally: &mut Tally, pinned_alike: bool) -> u32 {
        let (own, pin) = (inverse[group as usize].abs(), self.pin(group as usize));
        let (mut best, mut top) = (NONE, -1.0);
        // Without weights the score cannot tell a random edge from a true one, but triangles can.
        let row = |group: u32| {
            self.base.rows().neighbors(self.grouping.members.get(group as usize)[0] as usize)
        };
        let by_triangles = self.are_plain && row(group).len() <= SHORT_ROW;
        let mut consider = |to: u32, mut weight: f64| {
            let other = inverse[to as usize];
            let is_open = (other > 0.0) & (to != group);
            if by_triangles && is_open {
                weight += 2.0 * count_common(row(group), row(to)) as f64;
            }
            let score = if is_open { weight * f64::from(own + other) } else { -1.0 };
            if score > top && (!pinned_alike || self.pin(to as usize) == pin) {
                (best, top) = (to, score);
            }
        };
        if self.len() == self.base.len() {
            let unit = self.base.unit;
            self.base.rows().for_each(group as usize, |to, weight| consider(to, weight * unit));
        } else {
            self.grouping.gather(group as usize, tally);
            tally.drain(consider);
        }
        best
    }

    /// The partner of each group, or `NONE`: from the weakest group up, its favourite among those
    /// that are still single. A wave of groups chooses in parallel, and one whose choice is taken
    /// by its turn chooses again, which gives exactly the serial matching.
    fn matching(&self, seed: u64, tallies: &Tallies, control: &Control) -> Result<Vec<u32>> {
        let shuffled = |group: u32| mix(seed ^ u64::from(group)) as u16;
        // A positive float is ordered as its leading bits, and a hash in the rest breaks ties.
        let key = |g: u32| {
            ((self.strength[g as usize] as f32).to_bits() & !0xfff) | u32::from(shuffled(g) >> 4)
        };
        let mut order: Vec<u64> =
            (0..self.len() as u32).map(|g| u64::from(key(g)) << 32 | u64::from(g)).collect();
        order.par_sort_unstable();
        let inverses = || self.strength.iter().map(|&s| (1.0 / s).clamp(1e-30, 1e30) as f32);
        let mut inverse: Vec<f32> = inverses().collect();
        let (mut partner, mut pairs) = (vec![NONE; self.len()], 0);
        let (task, mut choices) = (self.task(), Vec::new());
        for wave in order.chunks((task * WAVE).min(self.len() / 16 + 1)) {
            control.check()?;
            choices.resize(wave.len(), NONE);
            wave.par_chunks(task).zip(choices.par_chunks_mut(task)).for_each(|(keys, choices)| {
                tallies.with(|tally| {
                    for (group, choice) in keys.iter().map(|&key| key as u32).zip(choices) {
                        if partner[group as usize] == NONE {
                            *choice = self.favourite(group, &inverse, tally, true);
                        }
                    }
                });
            });
            for (group, mut other) in wave.iter().map(|&key| key as u32).zip(choices.drain(..)) {
                if other == NONE || partner[group as usize] != NONE {
                    continue;
                }
                if partner[other as usize] != NONE {
                    other = tallies.with(|tally| self.favourite(group, &inverse, tally, true));
                }
                if other != NONE {
                    (partner[group as usize], partner[other as usize]) = (other, group);
                    (inverse[group as usize], inverse[other as usize]) = (-1.0, -1.0);
                    pairs += 1;
                }
            }
        }
        if 4 * pairs < self.len() {
            // Matching stalls on stars. Pair the leaves that share a favourite.
            inverse.iter_mut().zip(inverses()).for_each(|(old, new)| *old = new);
            let mut waiting = vec![NONE; self.len()];
            for group in order.into_iter().map(|key| key as u32) {
                control.check()?;
                if partner[group as usize] != NONE || self.pin(group as usize) != NONE {
                    continue;
                }
                let hub = tallies.with(|tally| self.favourite(group, &inverse, tally, false));
                let Some(waiting) = waiting.get_mut(hub as usize) else { continue };
                match std::mem::replace(waiting, NONE) {
                    NONE => *waiting = group,
                    other => (partner[group as usize], partner[other as usize]) = (other, group),
                }
            }
        }
        Ok(partner)
    }

    /// Merges the groups in pairs. Groups with different pins stay apart.
    pub fn merge(self, seed: u64, tallies: &Tallies, control: &Control) -> Result<Self> {
        let (mut number, mut count) = (self.matching(seed, tallies, control)?, 0);
        for group in 0..number.len() {
            let partner = number[group] as usize;
            number[group] = if partner < group { number[partner] } else { (count, count += 1).0 };
        }
        let (base, mut parent) = (self.base, self.grouping.of_row);
        drop((self.strength, self.grouping.members, self.grouping.offsets));
        parent.iter_mut().filter(|group| **group != NONE).for_each(|g| *g = number[*g as usize]);
        Self::new(base, parent, count as usize, control)
    }

    /// The graph of the groups, unless it has more than `max_arcs` arcs.
    pub fn contract(
        &self,
        max_arcs: u64,
        tallies: &Tallies,
        control: &Control,
    ) -> Result<Option<Level<'static>>> {
        let Some(rows) = self.grouping.contract(max_arcs, tallies, control)? else {
            return Ok(None);
        };
        let size = |members: &[u32]| members.iter().map(|&v| self.base.size(v as usize)).sum();
        let sizes = self.grouping.members.iter().map(size).collect();
        let pinned = if self.base.pins.is_empty() { 0 } else { self.len() };
        let pins = (0..pinned).map(|group| self.pin(group)).collect();
        Ok(Some(Level::coarse(rows, self.strength.clone(), sizes, pins)))
    }
}
