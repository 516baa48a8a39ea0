//! Exactly `k` clusters from Leiden communities, in time that follows the edges and not `k`.
//!
//! 1. Find communities, at a resolution that is raised until there are at least `k`: the pieces.
//! 2. Merge pieces down to `k` clusters, and anneal that choice on the small graph of the pieces.
//! 3. Move single vertices, and then groups of them, between the clusters.
//! 4. On a small graph with rough boundaries, smooth those.
//!
//! Earlier clusters take the place of step 1, if there are at least `k`.

mod anneal;
mod join;
mod merit;
mod smooth;

use std::collections::VecDeque;

use super::Problem;
use super::objective::{Cluster, Cuts};
use super::restarts::Run;
use super::shape::Shape;
use super::tuning::merging::*;
use crate::graph::NONE;
use crate::leiden::tuning::{CHEAP_LEVEL, COPY_SHARE};
use crate::leiden::{Cycle, Engine, Net, Rule, renumber};
use crate::runtime::random::{mix, stream};
use crate::{Control, Result};
use join::Joined;
use merit::Merit;
use smooth::smooth;

/// Clusters in which the crumbs have no label.
pub struct Merged {
    /// Its score is the modularity.
    pub run: Run,
    /// The communities that were merged.
    pub pieces: usize,
    /// The mean conductance of the clusters, before they were smoothed.
    pub conductance: f64,
    pub shape: Shape,
}

/// At least `k` groups of vertices, which cover all but the crumbs.
struct Pieces {
    /// The piece of each vertex, or `NONE`.
    labels: Vec<u32>,
    count: usize,
    /// The resolution at which merging starts.
    resolution: f64,
}

/// One run, which a rank makes alone.
struct Merger<'a> {
    problem: &'a Problem<'a>,
    net: Net<'a>,
    /// The weight of all arcs, or the least positive number if there are none.
    total: f64,
    engine: Engine,
    index: usize,
    control: &'a Control,
}

/// Run number `index`, or `None` if the deadline came too early. A rank does all the work.
pub fn merged(
    problem: &Problem,
    start: Option<&[u32]>,
    index: usize,
    control: &Control,
) -> Result<Option<Merged>> {
    let level = &problem.level;
    let control = &control.alone();
    let shape = Shape::of(level.rows());
    let mut merger = Merger {
        problem,
        net: level.net(),
        total: level.total().max(f64::MIN_POSITIVE),
        engine: Engine::new(mix(problem.seed) ^ index as u64),
        index,
        control,
    };
    let earlier =
        start.map(|start| merger.without_crumbs(start.to_vec(), first_resolution(problem.k)));
    let pieces = match earlier {
        Some(earlier) if earlier.count >= problem.k => merger.completed(earlier)?,
        _ => merger.communities()?,
    };
    let count = pieces.count;
    if control.expired() && count > HURRIED_PIECES {
        return Ok(None);
    }
    let weights: &[f64] = match shape.has_fringe {
        _ if !problem.parameters.cut => &[0.0],
        true if problem.parameters.lighter_cut => &LINK_CUT_WEIGHTS,
        true => &LINK_CUT_WEIGHTS[..1],
        false => &[CUT_WEIGHT],
    };
    let (labels, merit) = merger.join(pieces, weights)?;
    let (mut run, cuts) = merger.refine(labels, merit)?;
    let conductance = cuts.normalized_cut() / problem.k as f64;
    smooth(problem, shape, conductance, &mut run, control)?;
    run.converged = !control.expired();
    Ok(Some(Merged { run, pieces: count, conductance, shape }))
}

fn first_resolution(k: usize) -> f64 {
    (k as f64 / PER_RESOLUTION).max(1.0)
}

impl Merger<'_> {
    /// Communities, at a resolution that is raised until there are enough.
    fn communities(&mut self) -> Result<Pieces> {
        let net = self.net;
        let k = self.problem.k;
        let mut resolution = first_resolution(k);
        let mut attempt = 0;
        loop {
            self.control.report("finding communities", attempt, 0);
            let mut labels: Vec<u32> = (0..net.len() as u32).collect();
            // The last resort is a piece for each vertex, of which the layout leaves at least `k`.
            if attempt < ATTEMPTS {
                let rule = Rule { penalty: (resolution / self.total).min(f64::MAX), floors: None };
                self.engine.cycle(net, Cycle::first(net, rule), &mut labels, self.control)?;
            }
            let pieces = self.without_crumbs(labels, resolution);
            if pieces.count >= k {
                return Ok(pieces);
            }
            // The number of communities grows more slowly than the resolution, and too many do no
            // harm, so the resolution is raised generously.
            resolution *= (k as f64 / pieces.count as f64).min(8.0) * 1.5;
            attempt += 1;
        }
    }

    /// Gives each new vertex the nearest of the `earlier` pieces. New components form one more.
    fn completed(&self, earlier: Pieces) -> Result<Pieces> {
        let Pieces { mut labels, count, resolution } = earlier;
        let known = (0..labels.len() as u32).filter(|&vertex| labels[vertex as usize] != NONE);
        let mut queue: VecDeque<u32> = known.collect();
        while let Some(vertex) = queue.pop_front() {
            self.control.check()?;
            self.net.for_each(vertex, |to, _| {
                if labels[to as usize] == NONE {
                    labels[to as usize] = labels[vertex as usize];
                    queue.push_back(to);
                }
            });
        }
        labels.iter_mut().for_each(|label| *label = (count as u32).min(*label));
        Ok(self.without_crumbs(labels, resolution))
    }

    fn without_crumbs(&self, mut labels: Vec<u32>, resolution: f64) -> Pieces {
        let layout = &self.problem.layout;
        let crumbs = labels.iter_mut().enumerate().filter(|pair| !layout.is_active(pair.0));
        crumbs.for_each(|(_, label)| *label = NONE);
        Pieces { count: renumber(&mut labels), labels, resolution }
    }

    /// The cluster of each vertex, and what the clusters were chosen by. The crumbs wait in one
    /// more cluster, which has no edge to the others. Each of the cut's `weights` is tried in turn,
    /// until one gives up little modularity.
    fn join(&self, pieces: Pieces, weights: &[f64]) -> Result<(Vec<u32>, Merit)> {
        let Pieces { mut labels, count, resolution } = pieces;
        let Self { net, engine: Engine { ref tallies, .. }, .. } = *self;
        let Problem { k, seed, parameters: on, .. } = *self.problem;
        self.control.report("merging communities", 0, 0);
        let held = self.control.holding(4 * net.len() as u64);
        let coarse =
            net.coarsen(&labels, count, join::BYTES * count as u64, COPY_SHARE, tallies, &held)?;
        let top = coarse.net();
        let held = &held.holding(coarse.bytes());
        let plain = Merit { total: self.total, resolution, per_cut: 0.0 };
        let greedy = join::join(top, k, plain, tallies, held)?;
        let budget = net.total_cost();
        let generator = &mut stream(seed, u64::MAX - 3 - self.index as u64);
        let mut best = greedy.clone();
        for &weight in weights {
            let merit = greedy.merit.balanced(&greedy.clusters, weight);
            best = Joined { merit, ..greedy.clone() };
            if on.second_merge && top.total_cost() <= budget / CHEAP_LEVEL {
                let other = join::join(top, k, merit, tallies, held)?;
                if merit.sum(&other.clusters) > merit.sum(&best.clusters) {
                    best = Joined { merit, ..other };
                }
            }
            if on.annealing {
                tallies
                    .with(|tally| anneal::anneal(top, &mut best, budget, tally, generator, held))?;
            }
            let loss = greedy.merit.sum(&greedy.clusters) - greedy.merit.sum(&best.clusters);
            if loss <= GIVEN_UP * plain.modularity(&greedy.clusters) {
                break;
            }
        }
        let owner = |piece: u32| best.owners.get(piece as usize).copied().unwrap_or(k as u32);
        labels.iter_mut().for_each(|label| *label = owner(*label));
        Ok((labels, best.merit))
    }

    /// Moves vertices and groups of them between the clusters that `join` made.
    fn refine(&mut self, mut labels: Vec<u32>, merit: Merit) -> Result<(Run, Cuts)> {
        let Self { net, control, .. } = *self;
        let Problem { ref level, k, parameters: on, .. } = *self.problem;
        control.report("refining", 0, 0);
        let share = if on.floors { FLOOR } else { 0.0 };
        let mut floors = vec![0.0; k + 1];
        labels.iter().zip(net.mass).for_each(|(&l, mass)| floors[l as usize] += share * mass);
        let rule = Rule { penalty: merit.resolution / self.total, floors: Some(&floors) };
        if on.moves {
            self.engine.move_vertices(net, rule, &mut labels, control)?;
        }
        let mut cuts = Cuts::of(level, &labels, k, control)?;
        if on.cycle && !control.expired() {
            let mut next = labels.clone();
            let held = &control.holding(8 * net.len() as u64);
            self.engine.cycle(net, Cycle::mending(net, rule), &mut next, held)?;
            let after = Cuts::of(level, &next, k, control)?;
            // Moves see only modularity, so a cycle can lose more in the cut than it gains.
            if merit.sum(&after.clusters) > merit.sum(&cuts.clusters) || !on.cycle_check {
                (labels, cuts) = (next, after);
            }
        }
        labels.iter_mut().filter(|label| **label == k as u32).for_each(|label| *label = NONE);
        Ok((Run { labels, score: cuts.modularity(1.0), iterations: 2, converged: true }, cuts))
    }
}
