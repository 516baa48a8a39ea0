//! An upper bound on the weight inside any set of k vertices: the lower of two.
//!
//! Counting: the set holds at most C(k, d) edges of order d. Loads: split each edge's weight among
//! its vertices in any way, and the k largest totals cover every edge inside the set. Levelling
//! the loads, one edge at a time, tightens that.

use std::collections::BTreeMap;

use super::Hypergraph;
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
        let mut loads = vec![0.0; self.num_vertices()];
        let mut shares = vec![0.0; self.edges.items.len()];
        let (mut best, mut earlier, mut sorted) = (f64::INFINITY, f64::INFINITY, Vec::new());
        for sweep in 1..=MAX_SWEEPS {
            // Summed afresh, so that the rounding of earlier sweeps cannot lower the bound.
            let mut exact = vec![0.0; loads.len()];
            for (edge, (pins, weight)) in self.weighted_edges().enumerate() {
                control.check()?;
                if pins.len() <= size {
                    let shares = &mut shares[self.edges.span(edge)];
                    level(pins, weight, shares, &mut loads, &mut sorted);
                    pins.iter().zip(shares).for_each(|(&v, share)| exact[v as usize] += *share);
                }
            }
            loads = exact;
            best = best.min(sum_of_largest(&loads, size));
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

/// Takes back an edge's `shares`, and pours its weight onto its least loaded vertices.
fn level(pins: &[u32], weight: f64, shares: &mut [f64], loads: &mut [f64], sorted: &mut Vec<f64>) {
    pins.iter().zip(&*shares).for_each(|(&vertex, share)| loads[vertex as usize] -= share);
    sorted.clear();
    sorted.extend(pins.iter().map(|&vertex| loads[vertex as usize]));
    sorted.sort_unstable_by(f64::total_cmp);
    // Heights are measured from the lowest load, so that a light edge is not lost in rounding.
    let (lowest, mut volume, mut covered) = (sorted[0], weight, 1);
    while covered < pins.len() && sorted[covered] - lowest < volume / covered as f64 {
        volume += sorted[covered] - lowest;
        covered += 1;
    }
    for (&vertex, share) in pins.iter().zip(shares) {
        *share = (volume / covered as f64 - (loads[vertex as usize] - lowest)).max(0.0);
        loads[vertex as usize] += *share;
    }
}

fn sum_of_largest(values: &[f64], count: usize) -> f64 {
    largest(values, count).iter().fold(0.0, |sum, &at| sum + values[at as usize])
}
