//! An upper bound on the weight inside any set of k vertices: the lower of two.
//!
//! Counting: the set holds at most C(k, d) edges of order d. Loads: the k largest loads of
//! `graph::loads` cover every edge inside the set.

use std::collections::BTreeMap;

use super::Hypergraph;
use crate::graph::loads::{Item, Items, Loads, Scale};
use crate::toolkit::largest;
use crate::{Control, Result};

/// More sweeps give a slightly lower bound. Neither this nor `STALL` was tuned.
const MAX_SWEEPS: usize = 200;

/// The sweeps end when ten of them lower the bound by less than this share.
const STALL: f64 = 1e-4;

impl Hypergraph {
    pub fn upper_bound(&self, size: usize, control: &Control) -> Result<f64> {
        let bound = self.counting_bound(size).min(self.load_bound(size, control)?);
        // No sum above has more terms than there are pins.
        let safe = bound * (1.0 + 4.0 * self.edges.items.len() as f64 * f64::EPSILON);
        Ok(if self.weights.iter().all(|w| w.fract() == 0.0) { safe.floor() } else { safe })
    }

    fn counting_bound(&self, size: usize) -> f64 {
        let mut by_order = BTreeMap::<usize, Vec<f64>>::new();
        for (pins, weight) in self.weighted_edges().filter(|edge| edge.0.len() <= size) {
            by_order.entry(pins.len()).or_default().push(weight);
        }
        by_order.iter().fold(0.0, |sum, (&order, weights)| {
            let factors = 0..order.min(size - order);
            let subsets = factors.fold(1.0, |count, i| count * (size - i) as f64 / (i + 1) as f64);
            sum + sum_of_largest(weights, subsets.round() as usize)
        })
    }

    fn load_bound(&self, size: usize, control: &Control) -> Result<f64> {
        let edges = Fitting { hypergraph: self, size };
        let mut heaviest = 0.0f64;
        edges.for_each(0..0, control, |edge| heaviest = heaviest.max(edge.weight))?;
        let even = |members: &[u32]| 1.0 / members.len() as f64;
        let mut loads = Loads::new(edges, Scale::new(heaviest), even, control)?;
        let mut best = f64::INFINITY;
        let mut earlier = best;
        for sweep in 1..=MAX_SWEEPS {
            loads.pour(|_| 1.0, control)?;
            best = best.min(sum_of_largest(&loads.weights(control)?, size));
            if control.expired() || (sweep % 10 == 0 && best >= earlier * (1.0 - STALL)) {
                break;
            }
            if sweep % 10 == 0 {
                earlier = best;
            }
        }
        Ok(best)
    }
}

/// The edges that fit in a set of `size` vertices.
struct Fitting<'a> {
    hypergraph: &'a Hypergraph,
    size: usize,
}

impl Items for Fitting<'_> {
    fn num_vertices(&self) -> usize {
        self.hypergraph.num_vertices()
    }

    fn num_shares(&self) -> usize {
        self.hypergraph.edges.items.len()
    }

    fn is_weighted(&self) -> bool {
        self.hypergraph.weights.iter().any(|&weight| weight != 1.0)
    }

    fn for_each(
        &self,
        _: impl Iterator<Item = u32>,
        control: &Control,
        mut visit: impl FnMut(Item),
    ) -> Result<()> {
        let mut place = 0;
        for (members, weight) in self.hypergraph.weighted_edges().filter(|e| e.0.len() <= self.size)
        {
            control.check()?;
            visit(Item { members, weight, place });
            place += members.len() - 1;
        }
        Ok(())
    }
}

fn sum_of_largest(values: &[f64], count: usize) -> f64 {
    largest(values, count).iter().fold(0.0, |sum, &at| sum + values[at as usize])
}
