//! A copy of the arcs between some sources and targets, each split between its two ends.
//!
//! A vertex's load is the weight that it holds, and its level is its load divided by its cost. The
//! members of a block hold all its weight, so no block has more weight per cost than the highest
//! level. When the levels are as even as they can be, the vertices with the highest level form a
//! block that reaches this bound.

use std::cmp::Reverse;

use super::Block;
use super::tuning::OVERSHOOT;
use crate::graph::flow::Network;
use crate::graph::{Lists, NONE, sort_by_key};
use crate::runtime::meter::Meter;
use crate::{Control, Graph, Result};

pub struct Part {
    /// The graph's number of each vertex: first the sources, and then the targets.
    vertices: Vec<u32>,
    /// The targets of each source.
    rows: Lists,
    weights: Option<Vec<f64>>,
    /// How much of each arc its source holds.
    shares: Vec<f64>,
    loads: Vec<f64>,
    /// The arcs in both directions, once a flow is needed. The rows of the sources come first.
    network: Option<Network>,
}

impl Part {
    pub fn bytes(graph: &Graph, vertices: usize, arcs: usize) -> u64 {
        52 * vertices as u64 + arcs as u64 * if graph.is_weighted() { 20 } else { 12 }
    }

    /// There are at most `size` arcs between the `sources` and the `targets`.
    pub fn new(
        graph: &Graph,
        sources: Vec<u32>,
        targets: Vec<u32>,
        size: usize,
        control: &Control,
    ) -> Result<Self> {
        let mut places = vec![NONE; graph.num_vertices()];
        (sources.len() as u32..).zip(&targets).for_each(|(at, &to)| places[to as usize] = at);
        let mut rows = Lists { offsets: vec![0], items: Vec::with_capacity(size) };
        let (mut shares, mut loads) =
            (Vec::with_capacity(size), vec![0.0; sources.len() + targets.len()]);
        let mut weights = graph.is_weighted().then(|| Vec::with_capacity(size));
        for (own, &from) in sources.iter().enumerate() {
            control.check()?;
            let kept = graph.arcs(from).filter(|arc| places[arc.0 as usize] != NONE);
            rows.push(kept.map(|(to, weight)| {
                let other = places[to as usize];
                shares.push(weight / 2.0);
                weights.iter_mut().for_each(|weights| weights.push(weight));
                loads[own] += weight / 2.0;
                loads[other as usize] += weight / 2.0;
                other
            }));
        }
        Ok(Self {
            vertices: [sources, targets].concat(),
            rows,
            weights,
            shares,
            loads,
            network: None,
        })
    }

    /// The work of one pass, in visits to an arc.
    pub fn size(&self) -> usize {
        self.shares.len() + self.vertices.len()
    }

    /// Shifts each arc in turn toward the end with the lower level.
    pub fn even_out(&mut self, costs: [f64; 2], control: &Control) -> Result<()> {
        control.proceed()?;
        let [pull, push] = costs.map(|cost| OVERSHOOT * cost / (costs[0] + costs[1]));
        for from in 0..self.rows.count() {
            control.check()?;
            let (span, mut own) = (self.rows.span(from), self.loads[from]);
            let weights = self.weights.as_ref().map(|weights| &weights[span.clone()]);
            for (at, (&to, share)) in
                self.rows.get(from).iter().zip(&mut self.shares[span]).enumerate()
            {
                let (weight, other) =
                    (weights.map_or(1.0, |w| w[at]), &mut self.loads[to as usize]);
                // Plain comparisons become single instructions, where `clamp` would test for NaN.
                let (step, room) = (*other * pull - own * push, weight - *share);
                let step = if step < room { step } else { room };
                let step = if step > -*share { step } else { -*share };
                (*share, *other, own) = (*share + step, *other - step, own + step);
            }
            self.loads[from] = own;
        }
        Ok(())
    }

    /// The memory that `cap_levels` adds.
    pub fn flow_bytes(&self) -> u64 {
        let arcs = 2 * self.shares.len() as u64;
        Network::bytes(self.vertices.len(), arcs).saturating_add(2 * arcs)
    }

    /// Moves weight along paths, so that no level is above `cap` if that can be. If not, the
    /// vertices that cannot get rid of any more are a block with more weight per cost, and are
    /// marked in the result. `None` means that the meter ran out, and that nothing has moved.
    pub fn cap_levels(
        &mut self,
        cap: f64,
        costs: [f64; 2],
        meter: &mut Meter,
    ) -> Result<Option<Vec<bool>>> {
        let (n, sources) = (self.vertices.len(), self.rows.count());
        if self.network.is_none() {
            let (mut rows, backward) = (self.rows.clone(), self.rows.transposed(n, meter.control)?);
            rows.items.reserve_exact(backward.items.len());
            backward.iter().skip(sources).for_each(|row| rows.push(row.iter().copied()));
            drop(backward);
            self.network = Network::new(rows, meter);
        }
        let Some(network) = &mut self.network else { return Ok(None) };
        let weight = |at: usize| self.weights.as_ref().map_or(1.0, |weights| weights[at]);
        for (at, &share) in self.shares.iter().enumerate() {
            meter.control.check()?;
            network.capacities[at] = share;
            network.capacities[network.twins[at] as usize] = (weight(at) - share).max(0.0);
        }
        for (vertex, excess) in network.excess.iter_mut().enumerate() {
            *excess = self.loads[vertex] - cap * costs[usize::from(vertex >= sources)];
        }
        if network.maximize(meter).is_none() {
            return Ok(None);
        }
        for (at, share) in self.shares.iter_mut().enumerate() {
            *share = network.capacities[at].clamp(0.0, weight(at));
        }
        Ok(Some((0..n).map(|vertex| network.sends(vertex)).collect()))
    }

    /// Calls `visit(source, target, weight, share)` for each arc.
    #[inline(always)]
    fn for_each(
        &self,
        control: &Control,
        mut visit: impl FnMut(usize, usize, f64, f64),
    ) -> Result<()> {
        for from in 0..self.rows.count() {
            control.check()?;
            for at in self.rows.span(from) {
                let weight = self.weights.as_ref().map_or(1.0, |weights| weights[at]);
                visit(from, self.rows.items[at] as usize, weight, self.shares[at]);
            }
        }
        Ok(())
    }

    #[inline]
    fn side(&self, vertex: usize) -> usize {
        usize::from(vertex >= self.rows.count())
    }

    /// Returns the highest level, which bounds the weight per cost. The loads are summed afresh
    /// first, so that rounding errors do not build up in the bound.
    pub fn highest_level(&mut self, costs: [f64; 2], control: &Control) -> Result<f64> {
        let mut loads = vec![0.0; self.loads.len()];
        self.for_each(control, |from, to, weight, share| {
            loads[from] += share;
            loads[to] += weight - share;
        })?;
        self.loads = loads;
        Ok((0..self.loads.len())
            .fold(0.0, |most, v| (self.loads[v] / costs[self.side(v)]).max(most)))
    }

    /// Tries the blocks of the highest 1, 2, 3, ... vertices, and replaces `best` with any that has
    /// a higher score. Returns the most weight per cost among them. The vertices that are marked in
    /// `first`, which may be empty, go before all others.
    pub fn offer_prefixes(
        &self,
        costs: [f64; 2],
        first: &[bool],
        best: &mut Block,
        control: &Control,
    ) -> Result<f64> {
        let mark = |v: usize| u64::from(first.get(v) == Some(&true)) << 63;
        let level =
            |v: usize| Reverse(mark(v) | (self.loads[v] / costs[self.side(v)]).abs().to_bits());
        let mut order: Vec<_> = (0..self.loads.len()).map(|v| (level(v), v as u32)).collect();
        sort_by_key(&mut order, &|&entry| entry, control)?;
        let (mut ranks, mut gains) = (vec![0u32; order.len()], vec![0.0; order.len()]);
        (0..).zip(&order).for_each(|(rank, entry)| ranks[entry.1 as usize] = rank);
        self.for_each(control, |from, to, weight, _| {
            gains[ranks[from].max(ranks[to]) as usize] += weight;
        })?;
        let (mut sizes, mut weight, mut per_cost) = ([0.0f64; 2], 0.0, 0.0f64);
        let (mut score, mut chosen) = (best.score(), None);
        for (rank, entry) in (0..).zip(&order) {
            sizes[self.side(entry.1 as usize)] += 1.0;
            weight += gains[rank as usize];
            per_cost = per_cost.max(weight / (sizes[0] * costs[0] + sizes[1] * costs[1]));
            let here = weight / (sizes[0] * sizes[1]).max(1.0).sqrt();
            if here > score {
                (score, chosen) = (here, Some((rank, weight)));
            }
        }
        if let Some((last, weight)) = chosen {
            let of_side = |side| {
                let members =
                    (0..order.len()).filter(|&v| self.side(v) == side && ranks[v] <= last);
                members.map(|v| self.vertices[v]).collect()
            };
            *best = Block { sources: of_side(0), targets: of_side(1), weight };
        }
        Ok(per_cost)
    }
}
