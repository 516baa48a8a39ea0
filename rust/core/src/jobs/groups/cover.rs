//! The search of one whole layer: every vertex that no group holds yet is a seed.
//!
//! Seeds are tried in batches, in parallel, against the groups of the earlier batches. The results
//! are then taken in order, so the number of threads does not show. The groups that come first may
//! take vertices that suit a later one better, so members can move at the end.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::Settings;
use super::candidate::Candidate;
use super::chance::{Membership, hub_limit};
use super::describe::count_links;
use super::grow::Grower;
use super::layer::Layer;
use super::set::Set;
use super::tuning::{BATCH, Effort, HOPELESS, SWEEPS, degree_barrier, weak_groups_kept};
use crate::graph::{Lists, NONE, sort_by_key};
use crate::runtime::random::mix;
use crate::toolkit::Slots;
use crate::{Control, Result};

pub struct Cover<'a> {
    pub layer: &'a Layer<'a>,
    pub settings: &'a Settings,
    /// One for each thread.
    pub scratch: &'a mut [Slots],
    pub control: &'a Control,
}

/// What a seed led to.
#[derive(Default)]
struct Attempt {
    group: Option<Candidate>,
    /// The vertices that its growth went through.
    visited: Vec<u32>,
    /// Whether it was tried again without regard to degrees.
    retried: bool,
}

impl Cover<'_> {
    /// Fills `strong` with disjoint groups, and `weak` with ones that may overlap anything. If the
    /// deadline ends the search, they still get those that were complete.
    pub fn search(&mut self, strong: &mut Vec<Candidate>, weak: &mut Vec<Candidate>) -> Result<()> {
        let mut owners = vec![NONE; self.layer.graph.num_vertices()];
        self.try_seeds(self.seeds(|_| true)?, &mut owners, strong, weak)?;
        if self.settings.parameters.exchange && strong.len() > 1 {
            self.exchange(owners, strong)?;
        }
        Ok(())
    }

    /// Disjoint strong groups among the vertices that have no owner yet, from the seeds `wanted`.
    pub fn claim(
        &mut self,
        mut owners: Vec<u32>,
        wanted: impl Fn(u32) -> bool,
    ) -> Result<Vec<Candidate>> {
        let mut strong = Vec::new();
        self.try_seeds(self.seeds(wanted)?, &mut owners, &mut strong, &mut Vec::new())?;
        Ok(strong)
    }

    /// The results of `work` for the numbers below `count`, in order.
    pub fn share<T: Send>(
        &mut self,
        owners: &[u32],
        count: usize,
        work: impl Fn(&mut Grower, usize) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let (layer, settings, control) = (self.layer, self.settings, self.control);
        let (next, effort) = (AtomicUsize::new(0), Effort::for_arcs(layer.graph.num_arcs()));
        let workers = self.scratch.par_iter_mut().take(count).with_max_len(1).map(|counts| {
            let set = Set::new(layer, owners, counts);
            let mut grower = Grower { set, settings, effort, pinned: 0, barrier: 0, control };
            let numbers = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            numbers
                .take_while(|&at| at < count)
                .map(|at| Ok((at, work(&mut grower, at)?)))
                .collect()
        });
        let parts: Vec<Vec<(usize, T)>> = workers.collect::<Result<_>>()?;
        let mut results: Vec<Option<T>> = (0..count).map(|_| None).collect();
        parts.into_iter().flatten().for_each(|(at, result)| results[at] = Some(result));
        Ok(results.into_iter().flatten().collect())
    }

    /// The vertices that could be members, from the highest degrees down, and shuffled among
    /// similar degrees so that a batch seldom has two seeds in one group.
    fn seeds(&self, wanted: impl Fn(u32) -> bool) -> Result<Vec<u32>> {
        let (layer, salt) = (self.layer, mix(self.settings.seed));
        let vertices =
            (0..layer.graph.num_vertices() as u32).filter(|&v| layer.degree(v) >= 2 && wanted(v));
        let key = |vertex: u32| {
            let class = u64::from(layer.degree(vertex).leading_zeros());
            class << 58 | mix(salt ^ u64::from(vertex)) >> 38 << 32 | u64::from(vertex)
        };
        let mut keys: Vec<u64> = vertices.map(key).collect();
        sort_by_key(&mut keys, &|&key| key, self.control)?;
        Ok(keys.iter().map(|&key| key as u32).collect())
    }

    fn try_seeds(
        &mut self,
        seeds: Vec<u32>,
        owners: &mut [u32],
        strong: &mut Vec<Candidate>,
        weak: &mut Vec<Candidate>,
    ) -> Result<()> {
        let layer = self.layer;
        let Effort { tries, retries, .. } = Effort::for_arcs(layer.graph.num_arcs());
        let (mut failures, mut vain_retries) = (vec![0u8; owners.len()], [0; 33]);
        let class = |seed: u32| layer.degree(seed).leading_zeros() as usize;
        let (mut waiting, mut batch, mut width) = (seeds.iter().copied(), Vec::new(), 4usize);
        let worth_keeping =
            if self.settings.count.is_some() { f64::NEG_INFINITY } else { -HOPELESS.ln() };
        loop {
            self.control.proceed()?;
            self.control.report(
                "growing groups",
                (seeds.len() - waiting.len()) as u64,
                seeds.len() as u64,
            );
            let open =
                |seed: &u32| owners[*seed as usize] == NONE && failures[*seed as usize] < tries;
            batch.retain(open);
            let room = width.saturating_sub(batch.len());
            batch.extend(waiting.by_ref().filter(open).take(room));
            if batch.is_empty() {
                return Ok(());
            }
            let attempts: Vec<Attempt> = self.share(owners, batch.len(), |grower, at| {
                grower.barrier = degree_barrier(layer.degree(batch[at]));
                let Some(growth) = grower.grow_from(batch[at])? else {
                    return Ok(Attempt::default());
                };
                let masked =
                    growth.masked().filter(|_| at + vain_retries[class(batch[at])] < retries);
                let (group, retried) =
                    (grower.finish(growth.best_set(), masked)?, masked.is_some());
                Ok(Attempt { group, visited: growth.order, retried })
            })?;
            let mut clashes = Vec::new();
            for (&seed, Attempt { group, visited, retried }) in batch.iter().zip(attempts) {
                match group {
                    Some(group) if group.is_strong() => {
                        if group.vertices.iter().any(|&v| owners[v as usize] != NONE) {
                            clashes.push(seed);
                        } else {
                            group
                                .vertices
                                .iter()
                                .for_each(|&v| owners[v as usize] = strong.len() as u32);
                            strong.push(group);
                            // The seed may have led to a group that does not hold it.
                            failures[seed as usize] = failures[seed as usize].saturating_add(1);
                        }
                    }
                    other => {
                        vain_retries[class(seed)] += usize::from(retried);
                        // More seeds in a weak group this large would only find pieces of it.
                        for group in
                            other.iter().filter(|group| group.vertices.len() > visited.len())
                        {
                            group.vertices.iter().for_each(|&v| failures[v as usize] = tries);
                        }
                        weak.extend(other.filter(|group| group.score > worth_keeping));
                        visited.iter().for_each(|&v| {
                            failures[v as usize] = failures[v as usize].saturating_add(1)
                        });
                    }
                }
            }
            if let Some(most) = self.settings.count.map(weak_groups_kept)
                && weak.len() > 2 * most
            {
                weak.sort_by(|a, b| b.score.total_cmp(&a.score));
                weak.truncate(most);
            }
            // A clash is a group that overlaps one accepted earlier in its batch. Its seed must be
            // grown again, so batches shrink where clashes are common.
            width = match clashes.len() {
                0 => (width + width / 2).min(BATCH),
                count if count * 8 > width => (width / 2).max(2),
                _ => width,
            };
            batch = clashes;
        }
    }

    /// Moves members to the groups where their odds are best, and rates again those that changed.
    fn exchange(&mut self, mut owners: Vec<u32>, groups: &mut Vec<Candidate>) -> Result<()> {
        let (layer, control, count) = (self.layer, self.control, groups.len());
        let gather = |owners: &[u32]| {
            let owned = owners.iter().copied().zip(0u32..).filter(|pair| pair.0 != NONE);
            Lists::grouped(count, owned, control)
        };
        let (mut members, mut changed) = (gather(&owners)?, vec![false; count]);
        for _ in 0..SWEEPS {
            let discount = self.settings.discount_hubs;
            let models = self.share(&[], count, |_, group| {
                let holds = |to: u32| owners[to as usize] == group as u32;
                let (totals, linked) = count_links(layer, members.get(group), holds, control)?;
                let limit = hub_limit(discount, linked.iter().copied());
                Ok((Membership::new(layer, &totals, limit, true), linked))
            })?;
            let moves = self.share(&[], count, |grower, group| {
                control.proceed()?;
                let (counts, (model, linked)) = (&mut *grower.set.counts, &models[group]);
                let (mut moves, mut rivals) = (Vec::new(), Vec::new());
                for (&vertex, &(degree, links)) in members.get(group).iter().zip(linked) {
                    control.check()?;
                    // With fewer than half as many edges outside as inside, a member stays.
                    if degree - links < (links / 2).max(2) {
                        continue;
                    }
                    counts.clear();
                    counts.allow(degree as usize);
                    layer.for_each(vertex, |to| {
                        let owner = owners[to as usize];
                        if owner != NONE
                            && owner != group as u32
                            && counts.update(owner, |c| c + 1) == 2
                        {
                            rivals.push(owner);
                        }
                    });
                    let side = layer.side(vertex);
                    let mut best = (model.odds(side, degree, links, true).max(0.0), NONE);
                    for rival in rivals.drain(..) {
                        let odds =
                            models[rival as usize].0.odds(side, degree, counts.get(rival), false);
                        best = if odds > best.0 { (odds, rival) } else { best };
                    }
                    moves.extend((best.1 != NONE).then_some((vertex, best.1)));
                }
                Ok(moves)
            })?;
            if moves.iter().all(Vec::is_empty) {
                break;
            }
            for &(vertex, group) in moves.iter().flatten() {
                let old = std::mem::replace(&mut owners[vertex as usize], group);
                (changed[old as usize], changed[group as usize]) = (true, true);
            }
            members = gather(&owners)?;
        }
        let repaired = self.share(&owners, count, |grower, group| {
            if changed[group] {
                grower.repair(members.get(group))
            } else {
                Ok(Some(groups[group].clone()))
            }
        })?;
        *groups = repaired.into_iter().flatten().collect();
        Ok(())
    }
}
