//! Communities by the Leiden method, in parallel, with one result for one seed.
//!
//! Traag, Waltman and van Eck, "From Louvain to Leiden: guaranteeing well-connected communities".
//! A cycle moves single vertices between communities, splits each community into connected parts,
//! and goes on with the graph of those parts. On the way back it moves the vertices of each level
//! again.
//!
//! Both objectives have one form. Each vertex has a mass, and a partition is worth the weight
//! inside its communities, less a penalty times the product of the masses of each pair that shares
//! one.

mod cycle;
mod moves;
mod net;
mod refine;
pub(crate) mod tuning;

pub(crate) use cycle::{Cycle, Engine};
pub(crate) use net::{Net, Strengths};

use crate::graph::NONE;
use crate::{Control, Error, Result};
use refine::Parts;
use tuning::CAUTION;

/// The most memory for each vertex of the input, if no coarse level is stored.
pub(crate) const BYTES: u64 = 96;

/// What a partition is worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Objective {
    /// Newman's modularity, with the weight that chance puts inside counted `resolution` times.
    Modularity,
    /// The constant Potts model: the weight inside communities, less `resolution` for each pair of
    /// vertices that share one. The resolution is in the units of the graph's weights.
    Potts,
}

/// What one run looks for, and how.
#[derive(Clone, Copy, Debug)]
pub struct Leiden<'a> {
    pub objective: Objective,
    pub resolution: f64,
    pub seed: u64,
    /// The effort: the most cycles. They end early when one gains nothing.
    pub cycles: u32,
    /// The partition to go on from. Each vertex has a label below the number of vertices, or `NONE`
    /// to start alone. The result is worth at least as much, and is numbered afresh.
    pub start: Option<&'a [u32]>,
}

/// A partition into connected communities.
pub struct Communities {
    /// From 0 to `count - 1`, each in use.
    pub labels: Vec<u32>,
    pub count: usize,
    /// The cycles that were run.
    pub cycles: u32,
    /// False if the time limit ended the work.
    pub converged: bool,
}

/// The objective that moves improve, given by its penalty, and the limits on those moves.
#[derive(Clone, Copy)]
pub(crate) struct Rule<'a> {
    pub penalty: f64,
    /// If given, no community is opened or emptied, and none shrinks below its mass here.
    pub floors: Option<&'a [f64]>,
}

impl Leiden<'_> {
    /// A run of two cycles from single vertices. Further cycles gain little on most graphs.
    pub fn new(objective: Objective, resolution: f64, seed: u64) -> Self {
        Self { objective, resolution, seed, cycles: 2, start: None }
    }

    /// The most memory that `run_on` needs for each vertex.
    pub(crate) fn bytes(&self) -> u64 {
        BYTES + if self.objective == Objective::Potts { 8 } else { 0 }
    }

    /// The communities of a `net` whose masses are its strengths. At the deadline they are returned
    /// as they stand. Under MPI, each rank that calls this does all the work.
    pub(crate) fn run_on(&self, net: Net, control: &Control) -> Result<Communities> {
        if !(0.0..f64::INFINITY).contains(&self.resolution) {
            return Err(Error::input("the resolution must be finite, from 0 up"));
        }
        let ones;
        let mut net = net;
        let scale = match self.objective {
            Objective::Modularity => 1.0 / net.mass.iter().sum::<f64>(),
            Objective::Potts => {
                ones = vec![1.0; net.len()];
                net.mass = &ones;
                net.unit
            }
        };
        let control = &control.alone().holding(net.len() as u64 * (self.bytes() - BYTES));
        let rule = Rule { penalty: (self.resolution * scale).min(f64::MAX), floors: None };
        let mut engine = Engine::new(self.seed);
        let mending = Cycle::mending(net, rule);
        let (mut labels, mut cycle) = match self.start {
            None => (
                (0..net.len() as u32).collect(),
                Cycle { caution: CAUTION, ..Cycle::first(net, rule) },
            ),
            Some(start) => {
                // Splitting the start into its connected parts never loses, and no move would
                // take a vertex without edges out of its community.
                let parts =
                    refine::connect(net, &completed(start, net)?, &engine.tallies, control)?;
                (parts.of_vertex, Cycle { settled: false, ..mending })
            }
        };
        let mut cycles = 0;
        while cycles < self.cycles {
            control.report("finding communities", cycles.into(), self.cycles.into());
            let gained = engine.cycle(net, cycle, &mut labels, control)?;
            cycle = mending;
            cycles += 1;
            if cycles > 1 && gained == 0.0 {
                break;
            }
        }
        let converged = !control.expired();
        let Parts { of_vertex: labels, count } =
            refine::connect(net, &labels, &engine.tallies, control)?;
        Ok(Communities { labels, count, cycles, converged })
    }
}

/// `start`, with a label of its own for each vertex that has none.
fn completed(start: &[u32], net: Net) -> Result<Vec<u32>> {
    if start.len() != net.len() || bound(start) > net.len() {
        return Err(Error::input(
            "each vertex needs a start below the number of vertices, or none",
        ));
    }
    let mut labels = start.to_vec();
    let count = renumber(&mut labels) as u32;
    let missing = labels.iter_mut().filter(|label| **label == NONE);
    missing.zip(count..).for_each(|(label, spare)| *label = spare);
    Ok(labels)
}

/// One more than the highest label. `NONE` is no label.
pub(crate) fn bound(labels: &[u32]) -> usize {
    labels.iter().fold(0, |bound, label| label.wrapping_add(1).max(bound)) as usize
}

/// Numbers the labels from 0 in the order in which they appear, and returns how many there are.
pub(crate) fn renumber(labels: &mut [u32]) -> usize {
    let (mut numbers, mut count) = (vec![NONE; bound(labels)], 0);
    for label in labels.iter_mut().filter(|label| **label != NONE) {
        let number = &mut numbers[*label as usize];
        *number = count.min(*number);
        count += u32::from(*number == count);
        *label = *number;
    }
    count as usize
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::Graph;
    use crate::runtime::random::mix;
    use crate::testing::{graphs, seeded};

    fn run(leiden: Leiden, graph: &Graph, control: &Control) -> Communities {
        let Strengths { unit, values } = Strengths::of(graph, control).unwrap();
        leiden.run_on(Net::new(graph.rows(), unit, &values), control).unwrap()
    }

    /// The Potts objective, pair by pair.
    fn potts(graph: &Graph, labels: &[u32], resolution: f64, sizes: &[f64]) -> f64 {
        let pairs = (0..labels.len()).flat_map(|u| (0..u).map(move |v| (u, v)));
        let worth = |(u, v): (usize, usize)| {
            graph.weight(u as u32, v as u32) - resolution * sizes[u] * sizes[v]
        };
        pairs.filter(|&(u, v)| labels[u] == labels[v]).map(worth).sum()
    }

    proptest! {
        #![proptest_config(seeded(48))]

        #[test]
        fn a_cycle_gains_what_it_says(graph in graphs(30), resolution in 0.0..0.6, refines: bool, tight: bool, seed: u64) {
            let n = graph.num_vertices();
            let sizes: Vec<f64> = (0..n as u64).map(|v| (1 + mix(seed ^ v) % 3) as f64 / 2.0).collect();
            // The tight limit leaves no room for a copy of the first coarse level.
            let limit = if tight { 200 * n as u64 } else { u64::MAX };
            let control = Control::default().with_memory_limit(limit);
            let mut labels: Vec<u32> = (0..n as u32).collect();
            let rule = Rule { penalty: resolution, floors: None };
            let cycle = Cycle { rule, caution: 1.0, refines, settled: false, cheap: 0 };
            let net = Net::new(graph.rows(), 1.0, &sizes);
            let gained = Engine::new(seed).cycle(net, cycle, &mut labels, &control).unwrap();
            prop_assert!((gained - potts(&graph, &labels, resolution, &sizes)).abs() < 1e-9);
        }

        #[test]
        fn a_start_is_never_made_worse(graph in graphs(30), resolution in 0.0..0.6, cycles in 1..4u32, seed: u64) {
            let n = graph.num_vertices() as u64;
            let start: Vec<u32> = (0..n).map(|v| (mix(seed ^ v) % n.min(4)) as u32).collect();
            let partial: Vec<u32> = start.iter().map(|&label| label.wrapping_sub(1)).collect();
            let alone = start.iter().zip(4..).map(|(&label, own)| if label == 0 { own } else { label });
            let leiden = Leiden::new(Objective::Potts, resolution, seed);
            let leiden = Leiden { cycles, start: Some(&partial), ..leiden };
            let found = run(leiden, &graph, &Control::default());
            let worth = |labels: &[u32]| potts(&graph, labels, resolution, &[1.0; 30]);
            prop_assert!(worth(&found.labels) >= worth(&alone.collect::<Vec<_>>()) - 1e-9);
        }

        #[test]
        fn communities_are_connected_and_worth_keeping(graph in graphs(40), resolution in 0.0..1.0, seed: u64) {
            let control = Control::default();
            let leiden = Leiden::new(Objective::Potts, resolution, seed);
            let Communities { labels, count, .. } = run(leiden, &graph, &control);
            prop_assert!(potts(&graph, &labels, resolution, &[1.0; 40]) >= -1e-9);
            for label in 0..count as u32 {
                let members: Vec<u32> =
                    (0..labels.len() as u32).filter(|&v| labels[v as usize] == label).collect();
                let inner = graph.induced(&members, &control).unwrap();
                prop_assert_eq!(inner.components(&control).unwrap().sizes.len(), 1);
            }
        }
    }
}
