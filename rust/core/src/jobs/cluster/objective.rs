//! Measures of a partition that use no true labels, from one pass over the rows.
//!
//! The rows are summed in parallel and the clusters in order, so threads do not change a bit.

use super::level::Level;
use crate::kernel::Sweep;
use crate::{Control, Result};

/// The weight that leaves some vertices, and the weight of their rows.
#[derive(Clone, Copy, Default)]
pub struct Cluster {
    pub cut: f64,
    pub volume: f64,
}

impl Cluster {
    /// The union with `other`, to which it has the weight `link`.
    #[inline]
    pub fn with(self, other: Self, link: f64) -> Self {
        Self { cut: self.cut + other.cut - 2.0 * link, volume: self.volume + other.volume }
    }

    #[inline]
    pub fn conductance(self) -> f64 {
        if self.volume > 0.0 { (self.cut / self.volume).clamp(0.0, 1.0) } else { 0.0 }
    }
}

pub struct Cuts {
    pub(super) clusters: Vec<Cluster>,
}

impl Cuts {
    /// Vertices with a label of `k` or more are left out. All ranks call this together.
    pub(super) fn of(level: &Level, labels: &[u32], k: usize, control: &Control) -> Result<Self> {
        let rows = level.rows();
        let mut leaving = vec![0.0; level.len()];
        Sweep::new(rows.offsets, control).run(&mut leaving, 1, control, |range, out| {
            for (vertex, out) in range.zip(out) {
                let own = labels[vertex];
                let mut sum = 0.0;
                let leaves = |to: u32| u32::from(labels[to as usize] != own);
                if rows.weights.is_some() {
                    rows.for_each(vertex, |to, w| sum += w * level.unit * f64::from(leaves(to)));
                } else {
                    sum = rows.neighbors(vertex).iter().fold(0, |sum, &to| sum + leaves(to)).into();
                }
                *out = sum;
            }
        })?;
        let mut clusters = vec![Cluster::default(); k];
        for (vertex, &label) in labels.iter().enumerate().filter(|&(_, &l)| (l as usize) < k) {
            clusters[label as usize].cut += leaving[vertex];
            clusters[label as usize].volume += level.strength[vertex];
        }
        Ok(Self { clusters })
    }

    /// The sum of `term` over the clusters that have edges.
    fn sum(&self, term: impl Fn(Cluster) -> f64) -> f64 {
        self.clusters.iter().filter(|c| c.volume > 0.0).fold(0.0, |sum, &c| sum + term(c))
    }

    /// Newman's modularity; 0 without edges.
    pub fn modularity(&self, resolution: f64) -> f64 {
        let total = self.sum(|c| c.volume);
        self.sum(|c| (c.volume - c.cut) / total - resolution * (c.volume / total).powi(2))
    }

    /// The weight inside clusters of these `sizes`, less `price` for each pair that shares one.
    pub(super) fn potts(&self, price: f64, sizes: &[u32]) -> f64 {
        let inside = self.sum(|c| c.volume - c.cut);
        let pairs: f64 = sizes.iter().map(|&size| f64::from(size) * f64::from(size - 1)).sum();
        (inside - (price.min(f64::MAX) * pairs).min(f64::MAX)) / 2.0
    }

    /// The sum over clusters of cut / volume. A cluster without edges adds 0.
    pub fn normalized_cut(&self) -> f64 {
        self.sum(|c| c.cut / c.volume)
    }

    /// The weight between clusters, as a share of what chance would put between them.
    pub(super) fn noise(&self) -> f64 {
        let total = self.sum(|c| c.volume);
        let chance = self.sum(|c| c.volume * (1.0 - c.volume / total));
        if chance > 0.0 { self.sum(|c| c.cut) / chance } else { 0.0 }
    }
}
