//! Exactly `k` clusters from Leiden communities, in time that follows the edges and not `k`.
//!
//! 1. Find communities, at a resolution that is raised until there are at least `k`: the pieces.
//! 2. Merge pieces down to `k` clusters, and anneal that choice on the small graph of the pieces.
//! 3. Move single vertices, and then groups of them, between the clusters.
//! 4. On a small graph with rough boundaries, smooth those.
//!
//! On a small neighbour graph, steps 2 to 4 are also tried on pieces that reseeding finds.

mod anneal;
mod join;
mod merit;
mod smooth;

use super::Problem;
use super::grow::Propagation;
use super::multigrid::{multigrid, step_cost};
use super::objective::Cuts;
use super::reseeder::Reseeder;
use super::restarts::Run;
use super::shape::Shape;
use super::tuning::merging::*;
use super::tuning::multigrid::A_CLUSTER;
use crate::graph::NONE;
use crate::leiden::tuning::{CAUTION, CHEAP_LEVEL, COPY_SHARE};
use crate::leiden::{Cycle, Engine, Net, Rule, renumber};
use crate::runtime::random::{mix, stream};
use crate::{Control, Result};
use join::Joined;
use merit::{Cluster, Merit};
use smooth::Smoothing;

/// Clusters in which the crumbs have no label.
pub struct Merged {
    /// Its score is the modularity.
    pub run: Run,
    /// The communities that were merged.
    pub pieces: usize,
    /// See `Cuts::noise`.
    pub noise: f64,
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
pub fn merged(problem: &Problem, index: usize, control: &Control) -> Result<Option<Merged>> {
    let (level, control) = (&problem.level, &control.alone());
    let shape = Shape::of(level.rows());
    let mut merger = Merger {
        problem,
        net: level.net(),
        total: level.total().max(f64::MIN_POSITIVE),
        engine: Engine::new(mix(problem.seed) ^ index as u64),
        index,
        control,
    };
    // A cautious cycle (see `CAUTION`) finds faint classes better. But on link graphs it finds more
    // small groups that hang by an edge or two, on which clusters would be wasted.
    let pieces = merger.communities(if shape.is_of_neighbors() { CAUTION } else { 1.0 })?;
    let count = pieces.count;
    if control.expired() && count > HURRIED_PIECES {
        return Ok(None);
    }
    let weights: &[f64] = if shape.has_fringe { &LINK_CUT_WEIGHTS } else { &[CUT_WEIGHT] };
    let (labels, merit) = merger.join(pieces, weights)?;
    let (mut run, cuts) = merger.refine(labels, merit)?;
    if let Some(smoothing) = Smoothing::plan(problem, shape, &cuts, control) {
        smoothing.apply(problem, &mut run, control)?;
        if shape.is_of_neighbors()
            && let Some(pieces) = merger.reseeded_pieces()?
        {
            let (labels, own) = merger.join(pieces, &[RESEEDED_CUT_WEIGHT])?;
            let mut other = merger.refine(labels, own)?.0;
            smoothing.apply(problem, &mut other, control)?;
            let cuts = |run: &Run| Cuts::of(level, &run.labels, problem.k, control);
            if merit.of_cuts(&cuts(&other)?) > merit.of_cuts(&cuts(&run)?) {
                run = other;
            }
        }
    }
    run.converged = !control.expired();
    Ok(Some(Merged { run, pieces: count, noise: cuts.noise(), shape }))
}

impl Merger<'_> {
    /// Communities, at a resolution that is raised until there are enough.
    fn communities(&mut self, caution: f64) -> Result<Pieces> {
        let (net, k) = (self.net, self.problem.k);
        let (mut resolution, mut attempt) = ((k as f64 / PER_RESOLUTION).max(1.0), 0);
        loop {
            self.control.report("finding communities", attempt, 0);
            let mut labels: Vec<u32> = (0..net.len() as u32).collect();
            // The last resort is a piece for each vertex, of which the layout leaves at least `k`.
            if attempt < ATTEMPTS {
                let rule = Rule { penalty: (resolution / self.total).min(f64::MAX), floors: None };
                let cycle = Cycle::first(net, rule, caution);
                self.engine.cycle(net, cycle, &mut labels, self.control)?;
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

    /// Pieces from multigrid, if they are cheap. Their boundaries do not fit chance edges.
    fn reseeded_pieces(&self) -> Result<Option<Pieces>> {
        let (Problem { graph, level, k, seed, bytes, .. }, control) = (self.problem, self.control);
        let (count, walk) = (RESEEDED_PIECES * k, Propagation::Walk);
        let working = 8 + Reseeder::bytes(count, walk);
        if control.expired()
            || A_CLUSTER * count > self.problem.layout.covered
            || step_cost(level, count) > RESEEDED_COST
            || !control.fits(2 * bytes + level.len() as u64 * working)
        {
            return Ok(None);
        }
        let finer = Problem::new(graph, &[], count, walk, *seed, working, control)?;
        let run = multigrid(&finer, Some(1), self.index, &control.holding(finer.bytes))?;
        Ok(Some(self.without_crumbs(run.labels, 1.0)).filter(|pieces| pieces.count >= *k))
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
        let (net, k, tallies) = (self.net, self.problem.k, &self.engine.tallies);
        self.control.report("merging communities", 0, 0);
        let held = self.control.holding(4 * net.len() as u64);
        let coarse =
            net.coarsen(&labels, count, join::BYTES * count as u64, COPY_SHARE, tallies, &held)?;
        let (top, held) = (coarse.net(), &held.holding(coarse.bytes()));
        let plain = Merit { total: self.total, resolution, per_cut: 0.0 };
        let (greedy, budget) = (join::join(top, k, plain, tallies, held)?, net.total_cost());
        let generator = &mut stream(self.problem.seed, u64::MAX - 3 - self.index as u64);
        let mut best = greedy.clone();
        for &weight in weights {
            let merit = greedy.merit.balanced(&greedy.clusters, weight);
            best = Joined { merit, ..greedy.clone() };
            if top.total_cost() <= budget / CHEAP_LEVEL {
                let other = join::join(top, k, merit, tallies, held)?;
                if merit.sum(&other.clusters) > merit.sum(&best.clusters) {
                    best = Joined { merit, ..other };
                }
            }
            tallies.with(|tally| anneal::anneal(top, &mut best, budget, tally, generator, held))?;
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
        let (net, level, k, control) =
            (self.net, &self.problem.level, self.problem.k, self.control);
        control.report("refining", 0, 0);
        let mut floors = vec![0.0; k + 1];
        labels.iter().zip(net.mass).for_each(|(&l, mass)| floors[l as usize] += FLOOR * mass);
        let rule = Rule { penalty: merit.resolution / self.total, floors: Some(&floors) };
        self.engine.move_vertices(net, rule, &mut labels, control)?;
        let (mut cuts, mut iterations) = (Cuts::of(level, &labels, k, control)?, 1);
        while iterations <= CYCLES && !control.expired() {
            let mut next = labels.clone();
            let cycle = Cycle::mending(net, rule);
            self.engine.cycle(net, cycle, &mut next, &control.holding(8 * net.len() as u64))?;
            let after = Cuts::of(level, &next, k, control)?;
            let gain = merit.of_cuts(&after) - merit.of_cuts(&cuts);
            iterations += 1;
            // Moves see only modularity, so a cycle can lose more in the cut than it gains.
            if gain > 0.0 {
                (labels, cuts) = (next, after);
            }
            if gain <= WORTH_A_CYCLE * cuts.modularity(1.0).abs() {
                break;
            }
        }
        labels.iter_mut().filter(|label| **label == k as u32).for_each(|label| *label = NONE);
        Ok((Run { labels, score: cuts.modularity(1.0), iterations, converged: true }, cuts))
    }
}
