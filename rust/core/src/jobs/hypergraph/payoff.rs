//! The gradient of a hypergraph's polynomial, as the payoff of the replicator dynamic.
//!
//! The polynomial is the sum over edges of the weight times the product of `y` over the edge, with
//! `y = x / max(x)`. When `x` is uniform on a set, that is the weight inside the set, whatever the
//! orders of the edges. In a uniform hypergraph the scaling is a constant that the projection
//! removes.
//!
//! One pass over the edges forms their terms; one over the vertices adds them up and divides out
//! the vertex's own factor. So an edge of order d costs O(d), and no two tasks write one entry.

use std::sync::Arc;

use super::{Hypergraph, Lists};
use crate::kernel::Sweep;
use crate::replicator::Payoff;
use crate::toolkit::Slots;
use crate::{Control, Result};

pub struct Gradient {
    whole: Arc<Hypergraph>,
    /// The edges that lie wholly among the remaining vertices.
    rest: Arc<Hypergraph>,
    terms: Vec<f64>,
}

impl Gradient {
    pub fn new(hypergraph: Arc<Hypergraph>) -> Self {
        Self { rest: Arc::clone(&hypergraph), whole: hypergraph, terms: Vec::new() }
    }
}

impl Payoff for Gradient {
    fn num_strategies(&self) -> usize {
        self.whole.num_vertices()
    }

    /// A vertex without mass gets 0: the dynamic multiplies its payoff by that mass.
    fn apply(&mut self, x: &[f64], out: &mut [f64], control: &Control) -> Result<()> {
        let (Hypergraph { edges, weights, incident }, control) = (&*self.rest, &control.alone());
        let scale = 1.0 / x.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let y = |vertex: usize| x[vertex] * scale;
        self.terms.resize(weights.len(), 0.0);
        Sweep::new(&edges.offsets, control).run(&mut self.terms, 1, control, |range, terms| {
            for (edge, term) in range.zip(terms) {
                *term = edges.get(edge).iter().fold(weights[edge], |term, &v| term * y(v as usize));
            }
        })?;
        Sweep::new(&incident.offsets, control).run(out, 1, control, |range, out| {
            for (vertex, out) in range.zip(out) {
                let terms = incident.get(vertex).iter().map(|&edge| self.terms[edge as usize]);
                *out = if x[vertex] > 0.0 { terms.sum::<f64>() / y(vertex) } else { 0.0 };
            }
        })
    }

    fn restrict(&mut self, kept: &[u32], control: &Control) -> Result<bool> {
        if !control.fits(2 * self.whole.heap_bytes()) {
            return Ok(false);
        }
        let numbers = Slots::of_places(self.whole.num_vertices(), kept);
        let mut edges = Lists::default();
        let mut weights = Vec::new();
        for (pins, weight) in self.whole.weighted_edges() {
            control.check()?;
            let places = pins.iter().map(|&vertex| numbers.place(vertex));
            if places.clone().all(|place| place.is_some()) {
                edges.push(places.flatten().map(|place| place as u32));
                weights.push(weight);
            }
        }
        self.rest = Arc::new(Hypergraph::from_clean_edges(kept.len(), edges, weights, control)?);
        Ok(true)
    }
}
