//! A set that may become a group.

use super::chance::Rating;
use super::layer::Layer;
use super::tuning::{CLOSED, CROWDING, FALSE_GROUPS};

/// The score that a group needs to be accepted as the last of `count`.
pub fn least_score(count: usize) -> f64 {
    -(FALSE_GROUPS * count as f64).ln()
}

/// A set, and its `Rating` in the layer where it was found.
#[derive(Clone)]
pub struct Candidate {
    pub vertices: Vec<u32>,
    /// The number of that layer.
    pub layer: usize,
    pub score: f64,
    pub density: f64,
    pub edges: f64,
    expected: f64,
    pub volume: f64,
    /// The factor that was last passed to `allow_for`, or 1.
    pub crowding: f64,
}

impl Candidate {
    pub fn new(vertices: Vec<u32>, layer: &Layer, rating: &Rating) -> Self {
        let Rating { score, density, edges, expected, volume, .. } = *rating;
        Self {
            vertices,
            layer: layer.number,
            score,
            density,
            edges,
            expected,
            volume,
            crowding: 1.0,
        }
    }

    pub fn members(&self) -> &[u32] {
        &self.vertices
    }

    /// How far it is from standing out even as the only group, or 0 if it does.
    pub fn shortfall(&self) -> f64 {
        (least_score(1) - self.score).max(0.0)
    }

    pub fn is_strong(&self) -> bool {
        self.shortfall() == 0.0
    }

    /// Lowers the score to what it would be if chance gave `crowding` times as many edges, by the
    /// Poisson form of the evidence.
    pub fn allow_for(&mut self, crowding: f64) {
        self.crowding = crowding;
        if 2.0 * self.edges < CLOSED * self.volume {
            let factor = crowding.min(self.edges / self.expected).max(1.0);
            self.score -= self.edges * factor.ln() - self.expected * (factor - 1.0);
        }
    }

    /// Moves the vertices into a copy.
    pub fn take(&mut self) -> Self {
        Self { vertices: std::mem::take(&mut self.vertices), ..*self }
    }
}

/// How much denser than its degrees say a layer is, once its better groups are taken out.
pub struct Crowding {
    /// From the best group down: its score, and the factor for the sets that score less.
    steps: Vec<(f64, f64)>,
}

impl Crowding {
    /// Judges each of the disjoint `groups` against the edges that better ones have left.
    pub fn among(layer: &Layer, groups: &mut [Candidate]) -> Self {
        let mut steps = Vec::new();
        if !layer.parameters.crowding {
            return Self { steps };
        }
        groups.sort_by(|a, b| b.score.total_cmp(&a.score));
        let factor = |left: f64| (layer.arcs / (CROWDING * left.max(1.0))).max(1.0);
        let mut left = layer.arcs;
        for group in groups {
            let score = group.score;
            group.allow_for(factor(left));
            // A group's inner edges no longer count as left, except for those that chance would
            // have put there. Their number is estimated from the edges that leave the group.
            let inner = 2.0 * group.edges;
            let leaving = group.volume - inner;
            left -= (inner - leaving * leaving / (left - inner).max(1.0)).max(0.0);
            steps.push((score, factor(left)));
        }
        Self { steps }
    }

    /// Judges any other set of the layer in the same way.
    pub fn judge(&self, mut set: Candidate) -> Candidate {
        let better = self.steps.partition_point(|step| step.0 > set.score);
        set.allow_for(self.steps[..better].last().map_or(1.0, |step| step.1));
        set
    }

    /// Judges a set against the edges that all the groups have left.
    pub fn judge_last(&self, mut set: Candidate) -> Candidate {
        set.allow_for(self.steps.last().map_or(1.0, |step| step.1));
        set
    }
}
