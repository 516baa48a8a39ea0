//! Dominant sets, peeled one after another.
//!
//! Pavan and Pelillo, "Dominant Sets and Pairwise Clustering". A dominant set is the support of a
//! local maximum of `x' W x` on the simplex. It is a clique of the graph, so it lies among the
//! neighbours of each member. The search for one therefore starts in the neighbourhood of a seed
//! and widens only while an outside vertex earns more than the members. Its cost follows the
//! size of that neighbourhood and not of the graph. The state takes 14 bytes a vertex.

mod ascent;

use crate::graph::Local;
use crate::replicator::{self, Replicator, SparsePayoff};
use crate::runtime::random::mix;
use crate::toolkit::largest;
use crate::{Control, Error, Graph, Result};

/// The most vertices that enter a search at a time. More would mean fewer widenings, but each step
/// scans them all. Not tuned.
const INTAKE: usize = 1024;

/// The replicator runs for this many iterations, which decides the local maximum that the search
/// heads for. The pairwise steps of `ascent` then reach it sooner.
const ITERATIONS: u32 = 20;

/// A cap that only guards against a search that never ends; no graph tried has reached it.
const MAX_WIDENINGS: usize = 1000;

/// Weights that are all under this are divided by it, or their products with masses would
/// underflow. It is 2^-600, so the division is exact.
const TINY: f64 = f64::from_bits((1023 - 600) << 52);

#[derive(Clone, Copy)]
pub struct Settings {
    pub max_sets: usize,
    /// Smaller sets are peeled, but not reported.
    pub min_size: usize,
    /// The relative difference in payoff that counts as none.
    pub tol: f64,
}

/// The sets in the order they were peeled, end to end.
#[derive(Default)]
pub struct DominantSets {
    pub ends: Vec<u32>,
    pub members: Vec<u32>,
    pub weights: Vec<f64>,
    pub cohesiveness: Vec<f64>,
    /// False if a cap or the deadline cut the work short.
    pub converged: bool,
}

/// Peels sets around `seeds`, the most promising first, until no seed has an edge left.
pub fn peel(
    graph: &Graph,
    seeds: &[u32],
    settings: Settings,
    control: &Control,
) -> Result<DominantSets> {
    let n = graph.num_vertices();
    if seeds.iter().any(|&seed| seed as usize >= n) {
        return Err(Error::input("a seed is outside the graph"));
    }
    control.require(14 * n as u64, "peeling dominant sets")?;
    let mut rest = Rest {
        graph,
        free: vec![true; n],
        local: Local::new(n),
        earned: vec![0.0; n],
        tol: settings.tol,
        control,
    };
    let mut sets = DominantSets { converged: true, ..DominantSets::default() };
    let mut waiting: std::collections::VecDeque<u32> = seeds.iter().copied().collect();
    while sets.ends.len() < settings.max_sets
        && let Some(seed) = waiting.pop_front()
    {
        control.check()?;
        let Some(start) = rest.neighborhood(seed) else { continue };
        if control.expired() {
            sets.converged = false;
            break;
        }
        control.report("peeling dominant sets", (seeds.len() - waiting.len()) as u64, n as u64);
        let found = rest.search(start)?;
        sets.converged &= found.converged;
        found.members.iter().for_each(|&member| rest.free[member as usize] = false);
        if rest.free[seed as usize] {
            waiting.push_back(seed);
        }
        if found.members.len() >= settings.min_size {
            sets.members.extend(found.members);
            sets.weights.extend(found.weights);
            sets.cohesiveness.push(found.cohesiveness);
            sets.ends.push(sets.members.len() as u32);
        }
    }
    Ok(sets)
}

struct Found {
    members: Vec<u32>,
    weights: Vec<f64>,
    cohesiveness: f64,
    converged: bool,
}

/// The graph without the sets peeled so far.
struct Rest<'a> {
    graph: &'a Graph,
    free: Vec<bool>,
    local: Local,
    /// A workspace, which is 0 between calls.
    earned: Vec<f64>,
    tol: f64,
    control: &'a Control,
}

impl Rest<'_> {
    /// `seed` and its nearest free neighbours, increasing, if it is free and has any.
    fn neighborhood(&self, seed: u32) -> Option<Vec<u32>> {
        if !self.free[seed as usize] {
            return None;
        }
        let arcs = self.graph.arcs(seed).filter(|arc| self.free[arc.0 as usize]);
        let (neighbors, weights): (Vec<u32>, Vec<f64>) = arcs.unzip();
        let nearest = largest(&weights, INTAKE).into_iter().map(|at| neighbors[at as usize]);
        let mut vertices: Vec<u32> = nearest.chain([seed]).collect();
        vertices.sort_unstable();
        (vertices.len() > 1).then_some(vertices)
    }

    fn search(&mut self, mut vertices: Vec<u32>) -> Result<Found> {
        let (mut local, mut unit) = self.subgraph(&vertices);
        let mut x = self.basin(&local, &vertices)?;
        let mut widenings = 0;
        loop {
            let (cohesiveness, converged) = ascent::climb(&local, &mut x, self.tol, self.control)?;
            let mut masses: Vec<_> = vertices.into_iter().zip(x).filter(|m| m.1 > 0.0).collect();
            let invaders = self.invaders(&masses, cohesiveness, unit);
            if invaders.is_empty() || !converged || widenings == MAX_WIDENINGS {
                let (members, weights) = masses.into_iter().unzip();
                let converged = converged && invaders.is_empty();
                return Ok(Found {
                    members,
                    weights,
                    cohesiveness: cohesiveness * unit,
                    converged,
                });
            }
            masses.extend(invaders.into_iter().map(|vertex| (vertex, 0.0)));
            masses.sort_unstable_by_key(|mass| mass.0);
            (vertices, x) = masses.into_iter().unzip();
            (local, unit) = self.subgraph(&vertices);
            widenings += 1;
        }
    }

    /// Runs the replicator from near the barycentre, which is a saddle of a symmetric graph.
    fn basin(&self, local: &Graph, vertices: &[u32]) -> Result<Vec<f64>> {
        let jitter = |&vertex: &u32| 1.0 + (mix(vertex.into()) % 1024) as f64 * 1e-5;
        let total: f64 = vertices.iter().map(jitter).sum();
        let start = vertices.iter().map(|vertex| jitter(vertex) / total).collect();
        let mut dynamic = Replicator::starting_at(SparsePayoff::new(local, self.control), start);
        let settings =
            replicator::Settings { max_iterations: ITERATIONS, floor: 1e-7, ..Default::default() };
        dynamic.converge(&settings, self.control)?;
        let (mut x, total) = (vec![0.0; vertices.len()], dynamic.x().iter().sum::<f64>());
        let masses = dynamic.strategies().iter().zip(dynamic.x());
        masses.for_each(|(&at, mass)| x[at as usize] = mass / total);
        Ok(x)
    }

    /// The free outsiders that earn the most against `masses`, if that is over `cohesiveness`,
    /// which is counted in `unit`s.
    fn invaders(&mut self, masses: &[(u32, f64)], cohesiveness: f64, unit: f64) -> Vec<u32> {
        for &(member, mass) in masses {
            self.graph.arcs(member).for_each(|(to, w)| self.earned[to as usize] += w / unit * mass);
        }
        masses.iter().for_each(|mass| self.earned[mass.0 as usize] = 0.0);
        let (mut invaders, mut payoffs) = (Vec::new(), Vec::new());
        for &to in masses.iter().flat_map(|mass| self.graph.neighbors(mass.0)) {
            let payoff = std::mem::take(&mut self.earned[to as usize]);
            if payoff * (1.0 - 2.0 * self.tol) > cohesiveness && self.free[to as usize] {
                invaders.push(to);
                payoffs.push(payoff);
            }
        }
        largest(&payoffs, INTAKE).into_iter().map(|at| invaders[at as usize]).collect()
    }

    /// The subgraph on the increasing `vertices`, and the unit in which its weights are counted.
    fn subgraph(&mut self, vertices: &[u32]) -> (Graph, f64) {
        self.local.select(vertices);
        let (rows, mut weights) = self.local.rows(self.graph, vertices);
        let is_tiny = weights.as_ref().is_some_and(|all| all.iter().all(|&weight| weight < TINY));
        let unit = if is_tiny { TINY } else { 1.0 };
        weights.iter_mut().flatten().for_each(|weight| *weight /= unit);
        // SAFETY: the rows are those of a graph, cut to `vertices` and numbered in the same order.
        (unsafe { Graph::from_clean_rows(rows.offsets, rows.items, weights, false) }, unit)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(32))]

        #[test]
        fn each_set_is_a_local_maximum_of_what_was_left(graph in crate::testing::graphs(30)) {
            let n = graph.num_vertices() as u32;
            let mut left: Vec<u32> = (0..n).collect();
            let settings = Settings { max_sets: usize::MAX, min_size: 1, tol: 1e-9 };
            let sets = peel(&graph, &left, settings, &Control::default()).unwrap();
            prop_assert!(sets.converged);
            let mut start = 0;
            for (&end, &cohesiveness) in sets.ends.iter().zip(&sets.cohesiveness) {
                let span = std::mem::replace(&mut start, end as usize)..end as usize;
                let (members, weights) = (&sets.members[span.clone()], &sets.weights[span]);
                for &vertex in &left {
                    let terms = members.iter().zip(weights).map(|(&m, w)| w * graph.weight(vertex, m));
                    let excess = terms.sum::<f64>() - cohesiveness;
                    prop_assert!(excess < 1e-7 && (excess > -1e-7 || !members.contains(&vertex)));
                }
                left.retain(|vertex| !members.contains(vertex));
            }
            prop_assert!(left.iter().all(|&u| left.iter().all(|&v| graph.weight(u, v) == 0.0)));
        }
    }
}
