//! Heavy vertex sets of a given size: greedy peeling, and improvement by swaps.
//!
//! Both keep, for every vertex, the weight of its edges whose other vertices are all in the set.
//! That is what the set loses without a member, and what it gains with an outsider.

use super::Hypergraph;
use crate::graph::peel::peel;
use crate::toolkit::{Heap, largest};
use crate::{Control, Result};

/// The most passes of swaps over all vertices. It is only a guard, and was not tuned.
const MAX_PASSES: usize = 1000;

struct Set<'a> {
    hypergraph: &'a Hypergraph,
    inside: Vec<bool>,
    /// For each edge, how many of its vertices are outside.
    missing: Vec<u32>,
    worth: Vec<f64>,
}

impl<'a> Set<'a> {
    fn new(hypergraph: &'a Hypergraph, inside: Vec<bool>, control: &Control) -> Result<Self> {
        let (mut missing, mut worth) = (Vec::new(), vec![0.0; inside.len()]);
        for (pins, weight) in hypergraph.weighted_edges() {
            control.check()?;
            let outside = |vertex: u32| u32::from(!inside[vertex as usize]);
            let count = pins.iter().map(|&vertex| outside(vertex)).sum();
            let completed = pins.iter().filter(|&&vertex| outside(vertex) == count);
            completed.for_each(|&vertex| worth[vertex as usize] += weight);
            missing.push(count);
        }
        Ok(Self { hypergraph, inside, missing, worth })
    }

    /// Moves `vertex` in or out, and tells `changed` of each change in the worth of a member.
    fn toggle(&mut self, vertex: usize, mut changed: impl FnMut(u32, f64)) {
        let joins = !self.inside[vertex];
        self.inside[vertex] = joins;
        for &edge in self.hypergraph.incident.get(vertex) {
            let (edge, missing) = (edge as usize, &mut self.missing[edge as usize]);
            let others_missing = *missing - u32::from(joins);
            *missing = others_missing + u32::from(!joins);
            if others_missing > 1 {
                continue;
            }
            let change = self.hypergraph.weights[edge] * if joins { 1.0 } else { -1.0 };
            for &other in self.hypergraph.edges.get(edge) {
                let inside = self.inside[other as usize];
                if other as usize != vertex && u32::from(!inside) == others_missing {
                    self.worth[other as usize] += change;
                    if inside {
                        changed(other, change);
                    }
                }
            }
        }
    }

    fn members(&self) -> Vec<u32> {
        (0..self.inside.len() as u32).filter(|&vertex| self.inside[vertex as usize]).collect()
    }

    /// Finds the member whose swap for `outsider` gains most, if that is more than `margin`, and
    /// returns its place in `members`, which are in order of worth. `shared` is a workspace that is
    /// all zeros, before and after.
    fn best_swap(
        &self,
        outsider: usize,
        members: &[u32],
        margin: f64,
        shared: &mut [f64],
    ) -> Option<usize> {
        let Hypergraph { edges, weights, incident } = self.hypergraph;
        let completed = incident.get(outsider).iter().map(|&edge| edge as usize);
        let completed = completed.filter(|&edge| self.missing[edge] == 1);
        let pins = completed.flat_map(|e| edges.get(e).iter().map(move |&v| (v as usize, e)));
        pins.clone().for_each(|(vertex, edge)| shared[vertex] += weights[edge]);
        let (mut best, mut least) = (None, self.worth[outsider] - margin);
        for (at, member) in members.iter().map(|&member| member as usize).enumerate() {
            if self.worth[member] >= least {
                break;
            }
            if self.worth[member] + shared[member] < least {
                (best, least) = (Some(at), self.worth[member] + shared[member]);
            }
        }
        pins.for_each(|(vertex, _)| shared[vertex] = 0.0);
        best
    }
}

impl Hypergraph {
    /// Removes the vertex that carries the least weight until `size` are left. At the deadline,
    /// those that carry most by then are kept.
    pub fn peel(&self, size: usize, control: &Control) -> Result<Vec<u32>> {
        let mut set = Set::new(self, vec![true; self.num_vertices()], control)?;
        let mut heap = Heap::new(self.num_vertices());
        set.worth.iter().zip(0..).for_each(|(&worth, vertex)| heap.push(vertex, worth));
        let remove = |heap: &mut Heap, vertex: u32| {
            set.toggle(vertex as usize, |other, change| _ = heap.lower(other, -change));
            20 * self.incident.get(vertex as usize).len()
        };
        control.by_deadline(|| peel(&mut heap, size, control, remove))?;
        let left = set.members();
        let worths = Vec::from_iter(left.iter().map(|&vertex| set.worth[vertex as usize]));
        Ok(largest(&worths, size).iter().map(|&at| left[at as usize]).collect())
    }

    /// Swaps a member for an outsider for as long as that adds weight.
    pub fn improve(&self, members: &[u32], control: &Control) -> Result<Vec<u32>> {
        let mut set = Set::new(self, self.marked(members)?, control)?;
        let mut shared = vec![0.0; self.num_vertices()];
        for _ in 0..MAX_PASSES {
            let mut members = set.members();
            members.sort_by(|&a, &b| set.worth[a as usize].total_cmp(&set.worth[b as usize]));
            let margin = 1e-9 * set.worth.iter().copied().fold(0.0, f64::max);
            let mut swapped = false;
            for outsider in 0..self.num_vertices() {
                control.check()?;
                if set.inside[outsider] || set.worth[outsider] <= margin {
                    continue;
                }
                if let Some(at) = set.best_swap(outsider, &members, margin, &mut shared) {
                    set.toggle(members.remove(at) as usize, |_, _| {});
                    set.toggle(outsider, |_, _| {});
                    swapped = true;
                }
            }
            if !swapped || control.expired() {
                break;
            }
        }
        Ok(set.members())
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::graph::{Duplicates, Lists};

    proptest! {
        #![proptest_config(crate::testing::seeded(50))]

        #[test]
        fn no_swap_gains_and_no_set_beats_the_bound(edges in vec((vec(0..8u32, 2..5), 0.1..2.0f64), 1..20), size in 1..8u32) {
            let (mut listed, control) = (Lists::default(), &Control::default());
            edges.iter().for_each(|edge| listed.push(edge.0.iter().copied()));
            let weights = Vec::from_iter(edges.iter().map(|edge| edge.1));
            let graph = Hypergraph::build(8, &listed, &weights, Duplicates::Sum, control).unwrap();
            let found = graph.improve(&graph.peel(size as usize, control).unwrap(), control).unwrap();
            prop_assert_eq!(found.len(), size as usize);
            let (own, bound) = (graph.weight_inside(&found).unwrap(), graph.upper_bound(found.len(), control).unwrap());
            for set in (0..256u32).filter(|set| set.count_ones() == size) {
                let members = Vec::from_iter((0..8).filter(|vertex| set >> vertex & 1 == 1));
                let weight = graph.weight_inside(&members).unwrap();
                let swaps = members.iter().filter(|vertex| !found.contains(vertex)).count();
                prop_assert!(weight <= bound && (swaps > 1 || weight <= own + 1e-6));
            }
        }
    }
}
