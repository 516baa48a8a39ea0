//! What a search looks for, and the best cliques that it has met.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::weights::{Weight, Weights};
use crate::{Control, Graph, Result};

/// Says whether a maximal clique, given in increasing order, counts.
pub type Filter<'a> = &'a (dyn Fn(&[u32]) -> bool + Sync);

#[derive(Clone, Copy)]
pub struct Goal<'a> {
    pub graph: &'a Graph,
    pub weights: &'a Weights,
    /// With a filter, only the maximal cliques that pass it count. Without, any clique does.
    pub filter: Option<Filter<'a>>,
}

/// The heaviest distinct cliques so far, up to a number.
pub struct Pool {
    pub capacity: usize,
    floor: Weight,
    cliques: BTreeSet<(Reverse<Weight>, Vec<u32>)>,
}

impl Pool {
    pub fn new(capacity: usize) -> Self {
        Self { capacity, floor: 0, cliques: BTreeSet::new() }
    }

    /// An empty pool for one task, which takes only what could enter this one.
    pub fn branch(&self) -> Self {
        Self { floor: self.floor, ..Self::new(self.capacity) }
    }

    /// The weight that a clique must exceed to enter.
    #[inline(always)]
    pub fn floor(&self) -> Weight {
        self.floor
    }

    /// The number of vertices of each clique.
    pub fn sizes(&self) -> impl Iterator<Item = usize> {
        self.cliques.iter().map(|(_, clique)| clique.len())
    }

    pub fn best(&self) -> (Weight, &[u32]) {
        self.cliques.first().map_or((0, &[]), |(weight, clique)| (weight.0, clique))
    }

    pub fn offer(&mut self, weight: Weight, clique: Vec<u32>) {
        self.offer_if(weight, clique, |_| true);
    }

    /// Offers a clique that may enter only if `counts` accepts it. `counts` is called only for a
    /// new clique that is heavy enough.
    pub fn offer_if(
        &mut self,
        weight: Weight,
        mut clique: Vec<u32>,
        counts: impl FnOnce(&[u32]) -> bool,
    ) {
        if weight <= self.floor {
            return;
        }
        clique.sort_unstable();
        let entry = (Reverse(weight), clique);
        if self.cliques.contains(&entry) || !counts(&entry.1) {
            return;
        }
        self.cliques.insert(entry);
        if self.cliques.len() > self.capacity {
            self.cliques.pop_last();
        }
        if self.cliques.len() == self.capacity {
            self.floor = self.cliques.last().map_or(self.floor, |(weight, _)| weight.0);
        }
    }

    pub fn merge(&mut self, other: Self) {
        other.cliques.into_iter().for_each(|(weight, clique)| self.offer(weight.0, clique));
    }

    /// Leaves every rank with the same one clique, the best that any has. Every rank must call it.
    pub fn share(&mut self, control: &Control) -> Result<()> {
        if control.num_ranks() == 1 {
            return Ok(());
        }
        let (weight, clique) = self.best();
        let mut own = vec![weight, clique.len() as Weight];
        own.extend(clique.iter().map(|&vertex| Weight::from(vertex)));
        let all = control.concat(&own)?;
        let mut rest = &all[..];
        *self = Self::new(1);
        while let [weight, size, tail @ ..] = rest {
            let clique;
            (clique, rest) = tail.split_at(*size as usize);
            self.offer(*weight, clique.iter().map(|&vertex| vertex as u32).collect());
        }
        Ok(())
    }

    /// Heaviest first.
    pub fn into_cliques(self) -> Vec<Vec<u32>> {
        self.cliques.into_iter().map(|(_, clique)| clique).collect()
    }
}
