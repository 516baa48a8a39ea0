//! The weighted arcs in both directions, and the sums over them that every method starts from.

use bytemuck::{Pod, Zeroable};

use super::arcs::{Arcs, Boltzmann, Underflow};
use crate::graph::reversed;
use crate::kernel::Sweep;
use crate::{Control, Graph, Result};

/// The weights of the arcs that enter a vertex.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Inflow {
    /// Their sum, s.
    pub strength: f64,
    pub top: f64,
}

/// What the neighbours of a vertex read about it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Head {
    /// q = 1 / (1 + s), the chance that a walk stops here.
    pub stop: f64,
    /// The largest weight of an arc that leaves the vertex.
    pub top: f64,
}

/// The arcs that leave a vertex k. The share of the arc to j is w[k,j] q[j].
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Outflow {
    /// The sum of the shares: the density, to first order.
    pub base: f64,
    pub top_share: f64,
    /// The mean of the heads' `top`, by share. It sets how far the density can be from `base`.
    pub swing: f64,
}

pub struct Model {
    pub forward: Arcs,
    /// Absent if the graph is undirected.
    reversed: Option<Arcs>,
    pub inflows: Vec<Inflow>,
    pub heads: Vec<Head>,
    pub outflows: Vec<Outflow>,
    pub underflow: Underflow,
}

impl Model {
    /// The bytes that the model takes for each vertex.
    pub const BYTES: u64 = (size_of::<Inflow>() + size_of::<Head>() + size_of::<Outflow>()) as u64;

    /// What `control` leaves free may go to reversed arcs and stored weights.
    /// Reversing them may also borrow `spare` bytes. Every rank must call it.
    pub fn new(graph: &Graph, boltzmann: Boltzmann, spare: u64, control: &Control) -> Result<Self> {
        let backward = graph.is_directed().then(|| reversed(graph, spare, control)).transpose()?;
        let control = control.holding(backward.as_ref().map_or(0, arc_heap_bytes));
        control.report("weighing the arcs", 0, 0);
        let forward = Arcs::new(graph.clone(), boltzmann, &control)?;
        let control = &control.holding(forward.stored_bytes());
        let reversed = backward.map(|graph| Arcs::new(graph, boltzmann, control)).transpose()?;

        let backward = reversed.as_ref().unwrap_or(&forward);
        let inflows = each_row(backward, control, |vertex| {
            let (strength, top) = backward.sum_and_top(vertex);
            Inflow { strength, top }
        })?;
        let heads = each_row(&forward, control, |vertex| {
            let inflow = inflows[vertex as usize];
            let top = if reversed.is_some() { forward.sum_and_top(vertex).1 } else { inflow.top };
            Head { stop: 1.0 / (1.0 + inflow.strength), top }
        })?;
        let outflows = each_row(&forward, control, |vertex| {
            let mut sums = Outflow::zeroed();
            for (to, weight) in forward.row(vertex) {
                let head = heads[to as usize];
                let share = weight * head.stop;
                sums.base += share;
                sums.top_share = if share > sums.top_share { share } else { sums.top_share };
                sums.swing += share * head.top;
            }
            Outflow { swing: if sums.base > 0.0 { sums.swing / sums.base } else { 0.0 }, ..sums }
        })?;
        let underflow = Underflow::of(graph, boltzmann, control)?;
        Ok(Self { forward, reversed, inflows, heads, outflows, underflow })
    }

    pub fn num_vertices(&self) -> usize {
        self.heads.len()
    }

    /// Row j holds w[k,j] for each arc from k to j.
    #[inline]
    pub fn backward(&self) -> &Arcs {
        self.reversed.as_ref().unwrap_or(&self.forward)
    }

    pub fn is_directed(&self) -> bool {
        self.reversed.is_some()
    }

    /// The chance that a walk does not stop at `vertex`: 1 - q, without the cancellation.
    pub fn leave(&self, vertex: usize) -> f64 {
        self.inflows[vertex].strength * self.heads[vertex].stop
    }

    /// The error that rounding leaves in the density of `vertex`.
    pub fn rounding(&self, vertex: usize) -> f64 {
        let terms = self.forward.graph().degree(vertex as u32) as f64;
        (4.0 + terms.sqrt()) * f64::EPSILON * self.outflows[vertex].base
    }

    /// The memory that grows with the arcs, besides the caller's graph.
    pub fn arc_bytes(&self) -> u64 {
        let reversed =
            self.reversed.iter().map(|arcs| arcs.stored_bytes() + arc_heap_bytes(arcs.graph()));
        self.forward.stored_bytes() + reversed.sum::<u64>()
    }

    /// The mean of `value` over the vertices whose density is not 0.
    pub fn mean(&self, value: impl Fn(usize) -> f64) -> f64 {
        let vertices = (0..self.num_vertices()).filter(|&vertex| self.outflows[vertex].base > 0.0);
        let (sum, count) = vertices.fold((0.0, 0), |(sum, count), at| (sum + value(at), count + 1));
        sum / f64::from(count.max(1))
    }
}

fn arc_heap_bytes(graph: &Graph) -> u64 {
    graph.heap_bytes() - 8 * graph.offsets().len() as u64
}

/// One value for each row, computed by all threads and ranks.
pub fn each_row<T: Pod + Send>(
    arcs: &Arcs,
    control: &Control,
    value: impl Fn(u32) -> T + Sync,
) -> Result<Vec<T>> {
    let mut values = vec![T::zeroed(); arcs.graph().num_vertices()];
    Sweep::new(arcs.graph().offsets(), control).run(&mut values, 1, control, |rows, part| {
        rows.zip(part).for_each(|(row, out)| *out = value(row as u32));
    })?;
    Ok(values)
}
