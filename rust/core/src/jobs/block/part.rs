//! A copy of the arcs between some sources and targets, each split between its two ends.
//!
//! In the copy the targets come first, and a vertex that is both a source and a target is there
//! twice. So every arc leads to a lower vertex, and is an item of `graph::loads`.

use super::Block;
use super::copy::copy_rows;
use crate::graph::loads::{Cut, EdgeItems, Flow, Items, Loads, Scale};
use crate::graph::sort_by_key;
use crate::runtime::meter::Meter;
use crate::toolkit::Slots;
use crate::{Control, Graph, Result};

pub struct Part {
    /// The graph's number of each vertex.
    vertices: Vec<u32>,
    loads: Loads<EdgeItems>,
    num_targets: u32,
    /// The cost of a source and of a target.
    pub costs: [f64; 2],
    levels: Vec<f64>,
    /// After a flow, the vertices that could not get down to its cap. They are a block with more
    /// weight per cost than that.
    stuck: Vec<u32>,
}

impl Part {
    pub fn bytes(graph: &Graph, vertices: usize, arcs: usize) -> u64 {
        graph.bytes_for(vertices, arcs as u64) + 60 * vertices as u64 + 4 * arcs as u64
    }

    /// There are at most `size` arcs between the `sources` and the `targets`.
    pub fn new(
        graph: &Graph,
        sources: Vec<u32>,
        targets: Vec<u32>,
        size: usize,
        control: &Control,
    ) -> Result<Self> {
        let places = Slots::of_places(graph.num_vertices(), &targets);
        let change = |_, to, weight| Some((places.place(to)? as u32, weight));
        let rows = sources.iter().copied();
        // SAFETY: the targets keep their order, and are numbered below all sources.
        let copy = unsafe { copy_rows(graph, targets.len(), rows, size, change, control) }?;
        let scale = Scale::new(copy.weight_range().1);
        let loads = Loads::new(EdgeItems::new(&copy), scale, |_| 0.5, control)?;
        let num_targets = targets.len() as u32;
        let vertices = [targets, sources].concat();
        Ok(Self {
            vertices,
            loads,
            num_targets,
            costs: [1.0; 2],
            levels: Vec::new(),
            stuck: Vec::new(),
        })
    }

    /// The work of one pass, in visits to an arc.
    pub fn size(&self) -> usize {
        self.loads.items.num_shares() + self.vertices.len()
    }

    /// The memory that `cap_levels` adds.
    pub fn flow_bytes(&self) -> u64 {
        Cut::bytes(self.vertices.len(), self.loads.items.num_shares() as u64)
    }

    fn cost(&self, vertex: u32) -> f64 {
        self.costs[usize::from(vertex < self.num_targets)]
    }

    /// Makes `passes` passes that even the levels.
    pub fn even_out(&mut self, passes: usize, control: &Control) -> Result<()> {
        for _ in 0..passes {
            control.proceed()?;
            self.loads.shift(self.costs, 0, control)?;
        }
        self.stuck.clear();
        let loads = self.loads.weights(control)?.into_iter().zip(0..);
        self.levels = loads.map(|(load, vertex)| load / self.cost(vertex)).collect();
        Ok(())
    }

    /// Moves weight along paths, so that no level is above `cap` if that can be. Straight after
    /// another flow, whose cap must not have been higher, it works only on those that were stuck.
    pub fn cap_levels(&mut self, cap: f64, meter: &mut Meter) -> Result<()> {
        let factor = self.loads.scale.factor;
        if self.stuck.is_empty() {
            let all = (0..self.vertices.len() as u32).collect();
            let above = |vertex: u32| self.levels[vertex as usize] > cap;
            self.stuck = self.loads.movable(all, above, meter.control)?;
        }
        let excess = |vertex, held| held - cap * factor * self.cost(vertex);
        let cut = self.loads.cut(self.stuck.clone(), |w| w * factor, excess, Flow::Push, meter)?;
        for (&vertex, load) in self.stuck.iter().zip(self.loads.adopt(&cut, meter.control)?) {
            self.levels[vertex as usize] = load / self.cost(vertex);
        }
        self.stuck = cut.senders();
        Ok(())
    }

    /// No block has more weight per cost.
    pub fn highest_level(&self) -> f64 {
        self.levels.iter().copied().fold(0.0, f64::max)
    }

    /// Tries the blocks of the 1, 2, 3, ... highest vertices, with those that are stuck first, and
    /// replaces `best` with any that has a higher score. Returns the most weight per cost among
    /// them.
    pub fn offer_prefixes(&self, best: &mut Block, control: &Control) -> Result<f64> {
        let n = self.vertices.len() as u32;
        let Self { num_targets, costs, .. } = *self;
        // The bits of a float that is not negative sort as the float does. The low ones give way to
        // the number of the vertex.
        let key = |(level, vertex): (&f64, u64)| !level.to_bits() >> 32 << 32 | vertex;
        let mut order = Vec::from_iter(self.levels.iter().zip(0..).map(key));
        self.stuck.iter().for_each(|&vertex| order[vertex as usize] &= !(1 << 63));
        sort_by_key(&mut order, &|&key| key, control)?;
        let mut ranks = vec![0u32; order.len()];
        order.iter().zip(0..).for_each(|(&key, rank)| ranks[key as u32 as usize] = rank);
        let mut gains = vec![0.0; order.len()];
        self.loads.items.for_each(0..n, control, |arc| {
            let later = ranks[arc.members[0] as usize].max(ranks[arc.members[1] as usize]);
            gains[later as usize] += arc.weight;
        })?;
        let mut sizes = [0.0f64; 2];
        let mut weight = 0.0;
        let mut per_cost = 0.0f64;
        let mut score = best.score();
        let mut chosen = None;
        for (&key, rank) in order.iter().zip(0..) {
            sizes[usize::from((key as u32) < num_targets)] += 1.0;
            weight += gains[rank as usize];
            per_cost = per_cost.max(weight / (sizes[0] * costs[0] + sizes[1] * costs[1]));
            let here = weight / (sizes[0] * sizes[1]).max(1.0).sqrt();
            if here > score {
                score = here;
                chosen = Some((rank, weight));
            }
        }
        if let Some((last, weight)) = chosen {
            let [sources, targets] = [num_targets..n, 0..num_targets].map(|side| {
                let members = side.filter(|&vertex| ranks[vertex as usize] <= last);
                members.map(|vertex| self.vertices[vertex as usize]).collect()
            });
            *best = Block { sources, targets, weight };
        }
        Ok(per_cost)
    }
}
