//! What the search needs to know of the weights: their scale, and how sums of them round.

use rayon::prelude::*;

use crate::graph::Selection;
use crate::graph::loads::Scale;
use crate::{Control, Error, Graph, Result};

#[derive(Clone, Copy, Debug)]
pub struct Weights {
    pub max: f64,
    /// Whether all weights are whole numbers whose sums are exact.
    pub whole: bool,
    pub scale: Scale,
    /// A limit on the relative error that adding up one row brings.
    row_error: f64,
}

impl Weights {
    /// All ranks must make this call together.
    pub fn of(graph: &Graph, control: &Control) -> Result<Self> {
        let (mut max, mut fraction) = (1.0, 0.0);
        if let Some(weights) = graph.weights() {
            let larger = |a: [f64; 2], b: [f64; 2]| [a[0].max(b[0]), a[1].max(b[1])];
            let scan = |block: &[f64]| {
                control.check()?;
                Ok(block.iter().map(|w| [*w, w.fract()]).fold([0.0; 2], larger))
            };
            let blocks = weights[control.own_part(weights.len())].par_chunks(1 << 16);
            let own = blocks.map(scan).try_reduce(|| [0.0; 2], |a, b| Ok(larger(a, b)))?;
            [max, fraction] = control.concat(&[own])?.into_iter().fold([0.0; 2], larger);
        }
        let total = max * graph.num_arcs() as f64;
        if total.is_infinite() {
            return Err(Error::input("the weights are too large to add up; scale them down"));
        }
        let scale = Scale::new(max);
        if max > 0.0 && scale.factor == f64::MAX {
            return Err(Error::input("the weights are too small to tell apart; scale them up"));
        }
        Ok(Self {
            max,
            whole: fraction == 0.0 && total < (1u64 << 53) as f64,
            scale,
            row_error: (graph.max_degree() + 256) as f64 * f64::EPSILON,
        })
    }

    /// The least that two totals near `total` can differ by and still be worth telling apart.
    pub fn resolution(&self, total: f64) -> f64 {
        if self.whole { 1.0 } else { 1e-9 * total }
    }

    /// A limit on the relative error of a sum over the rows of `size` vertices.
    pub fn error(&self, size: usize) -> f64 {
        self.row_error + size as f64 * f64::EPSILON
    }

    /// Turns a computed sum of `size` loads into a bound that rounding cannot have made too low.
    pub fn certify(&self, sum: f64, size: usize) -> f64 {
        let padded = sum * (1.0 + self.error(size));
        if self.whole { padded.floor() } else { padded }
    }

    /// Whether `weight` meets the certified `bound`, but for rounding.
    pub fn meets(&self, weight: f64, bound: f64, size: usize) -> bool {
        bound <= if self.whole { weight } else { weight * (1.0 + 3.0 * self.error(size)) }
    }

    /// Turán's bound: the most weight on `size` vertices, if no clique has more than `clique`.
    pub fn without_larger_clique(&self, size: usize, clique: usize) -> f64 {
        let (part, larger) = (size / clique, size % clique);
        let squares = larger * (part + 1).pow(2) + (clique - larger) * part.pow(2);
        self.certify(self.max * ((size * size - squares) / 2) as f64, size)
    }

    /// The weight of a complete graph of `size` vertices with the heaviest edges.
    pub fn complete(&self, size: usize) -> f64 {
        self.max * size as f64 * size.saturating_sub(1) as f64 / 2.0
    }
}

/// The weight of the edges between `vertices`, which are increasing.
pub fn inner_weight(graph: &Graph, vertices: &[u32], control: &Control) -> Result<f64> {
    let strengths = Selection::new(graph, vertices).strengths(&control.alone())?;
    Ok(strengths.iter().fold(0.0, |sum, strength| sum + strength) / 2.0)
}
