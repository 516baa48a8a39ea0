//! What clusters are worth while pieces are merged. A cluster's conductance is the share of its
//! rows' weight that leaves it, and the normalised cut is the sum of those.

use super::super::objective::Cluster;
use super::super::tuning::merging::CUT_OFFSET;

/// What clusters are chosen by: modularity at a resolution, less a multiple of the normalised cut.
/// Modularity alone would rather merge two small classes than keep a large one whole.
#[derive(Clone, Copy)]
pub struct Merit {
    /// The weight of all arcs.
    pub total: f64,
    pub resolution: f64,
    pub per_cut: f64,
}

impl Merit {
    /// What one cluster adds, but for a term whose sum is the same for all partitions.
    #[inline]
    pub fn of(self, cluster: Cluster) -> f64 {
        let share = cluster.volume / self.total;
        -cluster.cut / self.total
            - self.resolution * share * share
            - self.per_cut * cluster.conductance()
    }

    pub fn sum(self, clusters: &[Cluster]) -> f64 {
        clusters.iter().map(|&cluster| self.of(cluster)).sum()
    }

    pub fn modularity(self, clusters: &[Cluster]) -> f64 {
        let inside: f64 = clusters.iter().map(|cluster| cluster.volume / self.total).sum();
        inside + Self { resolution: 1.0, per_cut: 0.0, ..self }.sum(clusters)
    }

    /// Sets `per_cut` so that, at `clusters`, lowering the normalised cut by 1% is worth about
    /// `weight`% of modularity.
    pub fn balanced(self, clusters: &[Cluster], weight: f64) -> Self {
        let cut: f64 = clusters.iter().map(|cluster| cluster.conductance()).sum();
        let softened = cut + CUT_OFFSET * clusters.len() as f64;
        Self { per_cut: weight * self.modularity(clusters).max(0.0) / softened, ..self }
    }
}
