//! The coarse levels of a graph, each about half the size of the one before.
//!
//! A level is stored only if it fits the memory limit together with the finer ones and its own
//! reseeding, and on a large graph only if it halves the arcs. Otherwise its groups are merged
//! further without a copy. Refinement frees each level before it reseeds the next.

use super::Problem;
use super::groups::Groups;
use super::level::Level;
use super::tuning::multigrid::{A_CLUSTER, COARSEST, LARGE};
use crate::graph::grouping::ARC;
use crate::toolkit::Tallies;
use crate::{Control, Result};

/// The bytes of a coarse level's vertex, besides `Level::BYTES`.
const VERTEX: u64 = 16;

pub struct Hierarchy<'a> {
    input: &'a Level<'a>,
    /// Each level, with its vertex for each vertex of the level before.
    coarse: Vec<(Level<'static>, Vec<u32>)>,
}

impl<'a> Hierarchy<'a> {
    /// Builds the levels. Each `number` breaks the ties of the matching differently, and so gives
    /// another hierarchy. All ranks call this together, though each builds all of it.
    pub fn new(problem: &'a Problem, number: usize, control: &Control) -> Result<Self> {
        let mut hierarchy = Self { input: &problem.level, coarse: Vec::new() };
        let seed = crate::runtime::random::mix(problem.seed) ^ (number as u64) << 32;
        while let Some(next) = hierarchy.next_level(problem, seed, control)? {
            hierarchy.coarse.push(next);
        }
        Ok(hierarchy)
    }

    fn next_level(
        &self,
        problem: &Problem,
        seed: u64,
        control: &Control,
    ) -> Result<Option<(Level<'static>, Vec<u32>)>> {
        let (base, control) = (self.level(self.depth()), &control.holding(self.bytes()));
        let goal = COARSEST.max(A_CLUSTER * problem.k);
        let merging = Groups::BYTES * base.len() as u64;
        if !control.fits(merging) {
            return Ok(None);
        }
        let mut groups =
            Groups::singletons(base, |v| self.depth() > 0 || problem.layout.is_active(v), control)?;
        let tallies = Tallies::default();
        let mut free = groups.num_free();
        while free > goal && !control.expired_anywhere()? {
            let total = self.input.len().ilog2().saturating_sub(goal.ilog2());
            let done = self.input.len().ilog2() - free.ilog2();
            control.report("coarsening", done.into(), total.into());
            groups = groups.merge(seed ^ free as u64, &tallies, control)?;
            let before = std::mem::replace(&mut free, groups.num_free());
            if 20 * (before - free) < before {
                break;
            }
            let n = groups.len() as u64;
            let reseeding = 4 * base.len() as u64 + n * problem.reseeding_bytes();
            let beside = n * (VERTEX + Level::BYTES) + merging.max(reseeding);
            let max_arcs = control.holding(beside).memory_left().map_or(u64::MAX, |b| b / ARC);
            let wanted = if free > goal { LARGE.max(base.num_arcs() / 2) } else { u64::MAX };
            let bound = wanted.min(max_arcs);
            if (base.num_arcs() <= bound
                || tallies.with(|tally| groups.grouping.estimate_arcs(tally)) <= bound)
                && let Some(level) = groups.contract(max_arcs, &tallies, control)?
            {
                return Ok(Some((level, groups.grouping.of_row)));
            }
        }
        Ok(None)
    }

    /// The number of the coarsest level. The input is level 0.
    pub fn depth(&self) -> usize {
        self.coarse.len()
    }

    pub fn level(&self, number: usize) -> &Level<'a> {
        number.checked_sub(1).map_or(self.input, |index| &self.coarse[index].0)
    }

    /// The memory of the coarse levels.
    pub fn bytes(&self) -> u64 {
        let bytes = |(level, parent): &(Level, Vec<u32>)| {
            let vertices = level.len() as u64 * (VERTEX + Level::BYTES);
            vertices + ARC * level.num_arcs() + 4 * parent.len() as u64
        };
        self.coarse.iter().map(bytes).sum()
    }

    /// The vertex of the coarsest level that holds `vertex` of the input.
    pub fn ancestor(&self, vertex: u32) -> u32 {
        self.coarse.iter().fold(vertex, |vertex, (_, parent)| parent[vertex as usize])
    }

    /// The labels on level `number` that `labels` on the next coarser one stand for.
    pub fn project(&self, labels: &[u32], number: usize) -> Vec<u32> {
        let label = |&group: &u32| labels.get(group as usize).copied().unwrap_or(group);
        self.coarse[number].1.iter().map(label).collect()
    }

    /// Frees the levels that are coarser than level `number`.
    pub fn truncate(&mut self, number: usize) {
        self.coarse.truncate(number);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Graph;
    use crate::graph::{Duplicates, Edges};
    use crate::jobs::cluster::Settings;
    use crate::jobs::cluster::objective::Cuts;
    use crate::runtime::random::mix;

    fn problem(graph: &Graph, seed: u64) -> Problem<'_> {
        Problem::new(graph, &[], &Settings::auto(3, seed), 0, &Control::default()).unwrap()
    }

    #[test]
    fn coarsening_keeps_the_total_weight_and_every_cut() {
        for seed in 0..8 {
            let graph = Graph::random(2500, 0.012, seed % 2 == 0, seed);
            // The tight limit skips levels, so that groups of more than two are contracted.
            let limit = if seed < 4 { u64::MAX } else { 1_500_000 };
            let (problem, control) = (problem(&graph, seed), Control::default());
            let hierarchy = Hierarchy::new(&problem, 0, &control.with_memory_limit(limit)).unwrap();
            assert!((1..=if seed < 4 { 3 } else { 2 }).contains(&hierarchy.depth()));
            for top in 1..=hierarchy.depth() {
                let level = hierarchy.level(top);
                let stored: f64 = level.rows().weights.unwrap().iter().sum();
                let total: f64 = (0..2500).map(|v| graph.strength(v) * problem.level.unit).sum();
                assert!((stored - total).abs() < 1e-9 * total);
                let mut labels: Vec<u32> =
                    (0..level.len() as u64).map(|v| (mix(seed ^ v) % 5) as u32).collect();
                let coarse = Cuts::of(level, &labels, 5, &control).unwrap();
                (0..top).rev().for_each(|number| labels = hierarchy.project(&labels, number));
                for cluster in 0..5 {
                    let inside = |v: u32| labels[v as usize] == cluster as u32;
                    let arcs = || (0..2500).filter(|&v| inside(v)).flat_map(|v| graph.arcs(v));
                    let cut: f64 = arcs().filter(|arc| !inside(arc.0)).map(|arc| arc.1).sum();
                    let volume: f64 = arcs().map(|arc| arc.1).sum();
                    let unit = problem.level.unit;
                    assert!((coarse.clusters[cluster].cut - cut * unit).abs() < 1e-9 * total);
                    assert!((coarse.clusters[cluster].volume - volume * unit).abs() < 1e-9 * total);
                }
            }
        }
    }

    #[test]
    fn a_star_is_coarsened_to_the_end() {
        let (sources, targets): (Vec<u32>, Vec<u32>) = (1..9000).map(|leaf| (0, leaf)).unzip();
        let edges =
            Edges { num_vertices: 9000, sources: &sources, targets: &targets, weights: None };
        let star = edges.build(false, Duplicates::Max, &Control::default()).unwrap().0;
        let problem = problem(&star, 0);
        let hierarchy = Hierarchy::new(&problem, 0, &Control::default()).unwrap();
        assert!(hierarchy.level(hierarchy.depth()).len() <= COARSEST);
    }
}
