//! Maximum flows and minimum cuts, by pushing and relabelling from the highest label.
//!
//! There is no source or sink vertex. A vertex with a positive excess has that much to send, and
//! one with a negative excess can take that much. Moving flow changes no cut's value, so any flow
//! is a valid start.
//!
//! Amounts are floats. The result is exact if they are whole numbers whose sums stay under 2^53.
//!
//! Goldberg and Tarjan, "A New Approach to the Maximum-Flow Problem". Cherkassky and Goldberg,
//! "On Implementing the Push-Relabel Method for the Maximum Flow Problem".

use std::ops::Range;

use rayon::prelude::*;

use super::{Lists, NONE};
use crate::kernel::zeros;
use crate::runtime::meter::Meter;
use crate::{Error, Result};

/// The work of looking at an arc, and of turning to a vertex, in the units of a `Meter`.
const ARC_WORK: usize = 2;
const VERTEX_WORK: usize = 12;

/// Labels are measured again once relabelling has cost this share of a pass over the network.
/// Fresh labels save more than they cost on random, grid and nearest-neighbour graphs.
const RELABEL_SHARE: f64 = 0.15;

/// A level of the breadth-first search is wide, and the next is found by `gather_level`, if the
/// vertices without a label are fewer than this many times its size. It must also hold over one in
/// this number squared of all vertices.
const WIDE: usize = 6;

/// The vertices of one parallel task.
const BLOCK: usize = 1 << 12;

/// How the flow is found. The cut is the same.
#[derive(Clone, Copy, PartialEq)]
pub enum Flow {
    Push,
    /// The takers pull. That is up to twice as fast where many vertices have a little to spare and
    /// a few lack much. It is done by pushing in a network whose arcs are all turned round.
    Pull,
}

pub struct Network {
    is_turned: bool,
    /// Where each arc leads. The arcs of a vertex are in the order in which they were linked.
    rows: Lists,
    /// For each arc, the arc that runs the other way.
    twins: Vec<u32>,
    /// How much more each arc can carry.
    capacities: Vec<f64>,
    pub excess: Vec<f64>,
    /// At most the number of open arcs between a vertex and one that can take flow, or `NONE` if
    /// there is no such path.
    labels: Vec<u32>,
}

/// The vertices that have flow to send, in a stack for each label.
#[derive(Default)]
struct Active {
    tops: Vec<u32>,
    below: Vec<u32>,
    /// How many vertices have each label, active or not.
    counts: Vec<u32>,
    highest: usize,
    /// Vertices that were just raised. They wait until the others have had their turn, so that flow
    /// moves in waves and small amounts merge on their way.
    raised: Vec<u32>,
}

impl Active {
    #[inline(always)]
    fn push(&mut self, vertex: u32, label: u32) {
        self.below[vertex as usize] = std::mem::replace(&mut self.tops[label as usize], vertex);
        self.highest = self.highest.max(label as usize);
    }

    #[inline(always)]
    fn pop(&mut self, labels: &[u32]) -> Option<u32> {
        while self.tops[self.highest] == NONE {
            if self.highest > 0 {
                self.highest -= 1;
            } else if self.raised.is_empty() {
                return None;
            } else {
                while let Some(vertex) = self.raised.pop() {
                    self.push(vertex, labels[vertex as usize]);
                }
            }
        }
        let vertex = self.tops[self.highest];
        self.tops[self.highest] = self.below[vertex as usize];
        Some(vertex)
    }
}

impl Network {
    /// The memory of a network at work, or `u64::MAX` if it has too many arcs to number.
    pub fn bytes(vertices: usize, arcs: u64) -> u64 {
        if arcs < u64::from(NONE) { 52 * vertices as u64 + 16 * arcs } else { u64::MAX }
    }

    /// A network whose vertices have room for so many links each. All of them must be made.
    pub fn new(degrees: &[u32], flow: Flow, meter: &mut Meter) -> Result<Self> {
        let mut offsets = vec![0; degrees.len() + 1];
        (0..degrees.len()).for_each(|v| offsets[v + 1] = offsets[v] + u64::from(degrees[v]));
        let arcs = offsets[degrees.len()] as usize;
        meter.tick(ARC_WORK * arcs)?;
        Ok(Self {
            is_turned: flow == Flow::Pull,
            rows: Lists { offsets, items: zeros(arcs) },
            twins: zeros(arcs),
            capacities: zeros(arcs),
            excess: vec![0.0; degrees.len()],
            labels: vec![NONE; degrees.len()],
        })
    }

    pub fn first_arcs(&self) -> Vec<u32> {
        self.rows.offsets.iter().map(|&offset| offset as u32).collect()
    }

    /// Joins two vertices by an arc from each, with these capacities. `next` begins as
    /// `first_arcs`, and follows the first unused arc of each vertex.
    #[inline(always)]
    pub fn link(&mut self, next: &mut [u32], ends: [usize; 2], capacities: [f64; 2]) {
        let [u, v] = ends;
        let [out, back] = [next[u] as usize, next[v] as usize];
        (next[u], next[v]) = (out as u32 + 1, back as u32 + 1);
        (self.rows.items[out], self.rows.items[back]) = (v as u32, u as u32);
        (self.twins[out], self.twins[back]) = (back as u32, out as u32);
        let [out, back] = if self.is_turned { [back, out] } else { [out, back] };
        (self.capacities[out], self.capacities[back]) = (capacities[0], capacities[1]);
    }

    /// How much more `arc` can carry.
    #[inline(always)]
    pub fn capacity(&self, arc: usize) -> f64 {
        self.capacities[if self.is_turned { self.twins[arc] as usize } else { arc }]
    }

    /// Sends as much flow as there is room for. It fails with `Error::Interrupted` if the meter
    /// runs out first.
    pub fn maximize(&mut self, meter: &mut Meter) -> Result<()> {
        if self.is_turned {
            self.excess.iter_mut().for_each(|excess| *excess = -*excess);
        }
        self.settle_leaves(meter)?;
        self.send(meter)?;
        if self.is_turned {
            self.excess.iter_mut().for_each(|excess| *excess = -*excess);
            self.measure_distances::<true>(&mut Vec::new(), meter)?;
        }
        Ok(())
    }

    /// Pushes until no sender can reach a taker.
    fn send(&mut self, meter: &mut Meter) -> Result<()> {
        let n = self.rows.count();
        let mut active = Active { below: vec![NONE; n], ..Active::default() };
        let mut queue = Vec::with_capacity(n);
        let mut cursors = vec![0; n];
        let sweep = VERTEX_WORK * n + ARC_WORK * self.twins.len();
        loop {
            self.measure_distances::<false>(&mut queue, meter)?;
            active.highest = 0;
            active.tops.clear();
            active.counts.clear();
            active.tops.resize(queue.len() + 1, NONE);
            active.counts.resize(queue.len() + 1, 0);
            for &vertex in &queue {
                let v = vertex as usize;
                let label = self.labels[v];
                cursors[v] = self.rows.offsets[v] as u32;
                active.counts[label as usize] += 1;
                if self.excess[v] > 0.0 {
                    active.push(vertex, label);
                }
            }
            if active.highest == 0 {
                return Ok(());
            }
            // Labels go stale, so they are measured again after some relabelling.
            let mut allowance = (RELABEL_SHARE * sweep as f64) as i64;
            active.raised.clear();
            while allowance >= 0
                && let Some(vertex) = active.pop(&self.labels)
            {
                let (pushing, relabelling) = self.discharge(vertex, &mut cursors, &mut active);
                allowance -= relabelling as i64;
                meter.spend(pushing + relabelling);
                if !meter.running() {
                    return Err(Error::Interrupted);
                }
            }
        }
    }

    /// After `maximize`: whether `vertex` is on the sending side of the minimum cut. Of all
    /// minimum cuts, this one has the largest sending side.
    #[inline]
    pub fn sends(&self, vertex: usize) -> bool {
        self.labels[vertex] == NONE
    }

    #[inline(always)]
    fn push(&mut self, from: usize, arc: usize, amount: f64) {
        self.capacities[arc] -= amount;
        self.capacities[self.twins[arc] as usize] += amount;
        self.excess[from] -= amount;
        self.excess[self.rows.items[arc] as usize] += amount;
    }

    /// Lets each leaf settle its excess with its neighbour, from the leaves inwards. That solves a
    /// forest in one pass, where pushes would wander from branch to branch.
    fn settle_leaves(&mut self, meter: &mut Meter) -> Result<()> {
        let n = self.rows.count();
        let mut degrees: Vec<u32> = (0..n).map(|v| self.rows.span(v).len() as u32).collect();
        let mut leaves: Vec<u32> = (0..n as u32).filter(|&v| degrees[v as usize] == 1).collect();
        let mut next = 0;
        while let Some(leaf) = leaves.get(next).map(|&leaf| leaf as usize) {
            next += 1;
            degrees[leaf] = 0;
            let mut arcs = self.rows.span(leaf);
            meter.tick(VERTEX_WORK + arcs.len())?;
            let Some(arc) = arcs.find(|&arc| degrees[self.rows.items[arc] as usize] > 0) else {
                continue;
            };
            let (out, back) = (self.capacities[arc], self.capacities[self.twins[arc] as usize]);
            self.push(leaf, arc, self.excess[leaf].min(out).max(-back));
            let inner = self.rows.items[arc];
            degrees[inner as usize] -= 1;
            if degrees[inner as usize] == 1 {
                leaves.push(inner);
            }
        }
        Ok(())
    }

    /// Makes the labels exact, by a breadth-first search that leaves its order in `queue`. With
    /// `TURNED`, each arc counts with the capacity of its twin.
    fn measure_distances<const TURNED: bool>(
        &mut self,
        queue: &mut Vec<u32>,
        meter: &mut Meter,
    ) -> Result<()> {
        queue.clear();
        for (vertex, (label, &excess)) in (0..).zip(self.labels.iter_mut().zip(&self.excess)) {
            *label = if excess < 0.0 { 0 } else { NONE };
            queue.extend((excess < 0.0).then_some(vertex));
        }
        meter.spend(2 * self.labels.len());
        let mut start = 0;
        let mut label = 0;
        while start < queue.len() && queue.len() < self.labels.len() {
            let end = queue.len();
            if WIDE * (end - start) > self.labels.len() - end
                && WIDE * WIDE * (end - start) > self.labels.len()
            {
                self.gather_level::<TURNED>(label, queue, meter)?;
            } else {
                self.spread_level::<TURNED>(start, label, queue, meter)?;
            }
            start = end;
            label += 1;
        }
        Ok(())
    }

    /// Labels the next level from the rows of the vertices with `label`, which are
    /// `queue[start..]`.
    fn spread_level<const TURNED: bool>(
        &mut self,
        start: usize,
        label: u32,
        queue: &mut Vec<u32>,
        meter: &mut Meter,
    ) -> Result<()> {
        let Self { rows, twins, capacities, labels, .. } = self;
        for at in start..queue.len() {
            let span = rows.span(queue[at] as usize);
            meter.tick(VERTEX_WORK + ARC_WORK * span.len())?;
            for arc in span {
                let u = rows.items[arc];
                let back = if TURNED { arc } else { twins[arc] as usize };
                if labels[u as usize] == NONE && capacities[back] > 0.0 {
                    labels[u as usize] = label + 1;
                    queue.push(u);
                }
            }
        }
        Ok(())
    }

    /// Labels the same level from the rows of the vertices that have no label. That runs in
    /// parallel, and can leave a row at its first open arc to a vertex with `label`.
    fn gather_level<const TURNED: bool>(
        &mut self,
        label: u32,
        queue: &mut Vec<u32>,
        meter: &mut Meter,
    ) -> Result<()> {
        let Self { rows, twins, capacities, labels, .. } = &*self;
        let block = |first: usize| {
            let mut found = Vec::new();
            let mut arcs = 0;
            for u in (first..labels.len().min(first + BLOCK)).filter(|&u| labels[u] == NONE) {
                for arc in rows.span(u) {
                    arcs += 1;
                    let out = if TURNED { twins[arc] as usize } else { arc };
                    if (labels[rows.items[arc] as usize] == label) & (capacities[out] > 0.0) {
                        found.push(u as u32);
                        break;
                    }
                }
            }
            (found, arcs)
        };
        let blocks: Vec<_> = (0..labels.len()).into_par_iter().step_by(BLOCK).map(block).collect();
        for (found, arcs) in blocks {
            meter.tick(BLOCK.min(self.labels.len()) + ARC_WORK * arcs)?;
            found.iter().for_each(|&u| self.labels[u as usize] = label + 1);
            queue.extend(found);
        }
        Ok(())
    }

    /// Sends the excess of `vertex` downhill, and raises the vertex when no way leads down.
    /// Returns the work of each of the two.
    #[inline(always)]
    fn discharge(
        &mut self,
        vertex: u32,
        cursors: &mut [u32],
        active: &mut Active,
    ) -> (usize, usize) {
        let u = vertex as usize;
        let Range { start, end } = self.rows.span(u);
        let label = self.labels[u];
        let first = cursors[u] as usize;
        // Nothing lies below label 0, so `NONE - 1`, which no vertex has, is used there.
        let below = label.checked_sub(1).unwrap_or(NONE - 1);
        for arc in first..end {
            let v = self.rows.items[arc];
            if self.labels[v as usize] == below && self.capacities[arc] > 0.0 {
                let idle = self.excess[v as usize] <= 0.0;
                self.push(u, arc, self.excess[u].min(self.capacities[arc]));
                if idle && self.excess[v as usize] > 0.0 {
                    active.push(v, below);
                }
                if self.excess[u] <= 0.0 {
                    cursors[u] = arc as u32;
                    return (VERTEX_WORK + ARC_WORK * (arc - first), 0);
                }
            }
        }
        let arcs = self.rows.items[start..end].iter().zip(&self.capacities[start..end]);
        let reach =
            |(&v, &room): (&u32, &f64)| if room > 0.0 { self.labels[v as usize] } else { NONE };
        let raised = arcs.map(reach).min().unwrap_or(NONE).saturating_add(1);
        active.counts[label as usize] -= 1;
        // If no vertex is left with this label, no path leads from above it to a taker (the gap
        // heuristic).
        if active.counts[label as usize] == 0 || raised as usize >= active.tops.len() {
            self.labels[u] = NONE;
        } else {
            self.labels[u] = raised;
            cursors[u] = start as u32;
            active.counts[raised as usize] += 1;
            active.raised.push(vertex);
        }
        (ARC_WORK * (end - first), VERTEX_WORK + ARC_WORK * (end - start))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rand::RngExt;

    use super::*;
    use crate::Control;
    use crate::testing::{graphs, seeded};

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn the_cut_is_the_largest_of_the_minimum_cuts(graph in graphs(9), seed: u64, pull: bool) {
            let (n, control) = (graph.num_vertices(), Control::default());
            let meter = &mut Meter::unlimited(&control);
            let mut network = Network::new(&graph.degrees(), if pull { Flow::Pull } else { Flow::Push }, meter).unwrap();
            let mut next = network.first_arcs();
            for u in 0..n {
                let lower = graph.neighbors(u as u32).iter().map(|&v| v as usize).filter(|&v| v < u);
                lower.for_each(|v| network.link(&mut next, [u, v], [0.0; 2]));
            }
            let mut generator = crate::runtime::random::stream(seed, 0);
            network.capacities.fill_with(|| f64::from(generator.random_range(0..4)));
            network.excess.fill_with(|| f64::from(generator.random_range(-6..7)));
            // What a set cannot get rid of: its excess, less the capacity of the arcs that leave
            // it.
            let trapped = |set: u32| -> f64 {
                let leaves = |&arc: &usize| set >> graph.targets()[arc] & 1 == 0;
                let out = |v| graph.span(v).filter(leaves).map(|arc| network.capacity(arc)).sum::<f64>();
                (0..n as u32).filter(|v| set >> v & 1 == 1).map(|v| network.excess[v as usize] - out(v)).sum()
            };
            let key = |&set: &u32| (trapped(set) as i64, set.count_ones());
            let best = (0..1u32 << n).max_by_key(key).unwrap();
            let most = trapped(best);
            network.maximize(meter).unwrap();
            prop_assert_eq!((0..n).map(|v| u32::from(network.sends(v)) << v).sum::<u32>(), best);
            prop_assert_eq!(network.excess.iter().map(|e| e.max(0.0)).sum::<f64>(), most);
        }
    }
}
