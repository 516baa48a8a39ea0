//! Exact loads, by minimum cuts.
//!
//! Passing a share of an item to another member is a flow of load, and a vertex can pass on what it
//! holds. Give each vertex a cap, such as some level times its cost, and let it send what it has
//! above that to those below theirs. The vertices that are left on the sending side are the largest
//! set whose weight exceeds its caps by the most. They hold nothing of the items that they share
//! with the rest, so the two sides can go on apart.
//!
//! An item with two members is one link of the network. A larger one is a junction: a further
//! vertex of the network, with a link to each member.
//!
//! Goldberg, "Finding a Maximum Density Subgraph".

use super::{Item, Items, Loads, deal, held, take_back};
use crate::graph::flow::{Flow, Network};
use crate::runtime::meter::Meter;
use crate::toolkit::Slots;
use crate::{Control, Result};

/// A cut of under one in this many vertices numbers them in a hash map, and not in a table of all.
const FEW: usize = 256;

/// A maximum flow among some vertices. Vertex `i` of the network is `vertices[i]`.
pub struct Cut {
    vertices: Vec<u32>,
    network: Network,
}

impl Cut {
    /// The memory of a cut of so many vertices and edges, or `u64::MAX` if they are too many.
    pub fn bytes(vertices: usize, edges: u64) -> u64 {
        Network::bytes(vertices, 2 * edges).saturating_add(24 * vertices as u64)
    }

    /// The vertices on the sending side, increasing.
    pub fn senders(&self) -> Vec<u32> {
        let sending = (0..self.vertices.len()).filter(|&node| self.network.sends(node));
        sending.map(|node| self.vertices[node]).collect()
    }
}

impl<I: Items> Loads<I> {
    /// Keeps those of the increasing `vertices` that are `above` their caps, or can take more from
    /// one of the others. The rest take no part in a flow. Leaving them out keeps the network small
    /// where a hub has many neighbours that already hold their whole edge to it.
    pub fn movable(
        &self,
        mut vertices: Vec<u32>,
        above: impl Fn(u32) -> bool,
        control: &Control,
    ) -> Result<Vec<u32>> {
        let mut takes = vec![false; vertices.len()];
        for_each_inside(&self.items, &vertices, control, |item, nodes| {
            let units = self.scale.units(item.weight);
            held(item, self.scale, &self.shares, |at, held| takes[nodes[at]] |= held < units);
        })?;
        let mut takes = takes.into_iter();
        vertices.retain(|&vertex| takes.next() == Some(true) || above(vertex));
        Ok(vertices)
    }

    /// Finds a maximum flow through the items that lie among `vertices`, which are increasing.
    ///
    /// `amount` turns a weight into the numbers of the flow, and is shared out in whole numbers, as
    /// nearly as that follows the present split. `excess` says how much a vertex has to send, given
    /// the amount that it holds of these items. If both give whole numbers, the cut is exact.
    /// It fails with `Error::Interrupted` if the meter runs out.
    pub fn cut(
        &self,
        vertices: Vec<u32>,
        amount: impl Fn(f64) -> f64,
        excess: impl Fn(u32, f64) -> f64,
        flow: Flow,
        meter: &mut Meter,
    ) -> Result<Cut> {
        let mut degrees = vec![0; vertices.len()];
        for_each_inside(&self.items, &vertices, meter.control, |_, nodes| {
            nodes.iter().for_each(|&node| degrees[node] += 1);
            if nodes.len() > 2 {
                degrees.push(nodes.len() as u32);
            }
        })?;
        let mut network = Network::new(&degrees, flow, meter)?;
        let mut next = network.first_arcs();
        let mut junction = vertices.len();
        for_each_inside(
            &self.items,
            &vertices,
            meter.control,
            #[inline(always)]
            |item, nodes| {
                let whole = amount(item.weight);
                let per_unit = whole / self.scale.units(item.weight) as f64;
                let last = nodes[nodes.len() - 1];
                let hub = if nodes.len() > 2 { junction } else { last };
                let mut left = whole;
                for (at, &node) in nodes[..nodes.len() - 1].iter().enumerate() {
                    let held = rounded(f64::from(self.shares[item.place + at]) * per_unit);
                    let held = if held < left { held } else { left };
                    left -= held;
                    network.excess[node] += held;
                    network.link(&mut next, [node, hub], [held, whole - held]);
                }
                network.excess[last] += left;
                if nodes.len() > 2 {
                    network.link(&mut next, [last, junction], [left, whole - left]);
                    junction += 1;
                }
            },
        )?;
        drop((degrees, next));
        for (&vertex, held) in vertices.iter().zip(&mut network.excess) {
            *held = excess(vertex, *held);
        }
        network.maximize(meter)?;
        Ok(Cut { vertices, network })
    }

    /// Takes over the split that the flow of `cut` has reached. Returns what each vertex of the cut
    /// holds of its items, in true weights and without the rounding of fixed point.
    pub fn adopt(&mut self, cut: &Cut, control: &Control) -> Result<Vec<f64>> {
        let Self { items, scale, shares, loads } = self;
        let mut next = cut.network.first_arcs();
        let mut weights = vec![0.0; cut.vertices.len()];
        for_each_inside(
            items,
            &cut.vertices,
            control,
            #[inline(always)]
            |item, nodes| {
                // Each member has one arc for the item, which can carry what the member holds. Flow
                // that is stuck in a junction goes back in proportion. The tiny addition spreads an
                // item of which nothing is held.
                let amount = |node: usize| cut.network.capacity(next[node] as usize) + 1e-290;
                let mut total = 0.0;
                nodes.iter().for_each(|&node| total += amount(node));
                let inverse = 1.0 / total;
                for &node in nodes {
                    weights[node] += item.weight * (amount(node) * inverse);
                }
                let units = scale.units(item.weight) as f64 * inverse;
                take_back(item, *scale, shares, loads);
                deal(item, *scale, shares, loads, |at, _, _| amount(nodes[at]) * units + 0.5);
                nodes.iter().for_each(|&node| next[node] += 1);
            },
        )?;
        Ok(weights)
    }
}

/// The nearest whole number to one from 0 to 2^52. Adding 2^52 leaves no digits for a fraction,
/// and is faster than `round` on a processor that has no instruction for it.
#[inline(always)]
fn rounded(value: f64) -> f64 {
    const SHIFT: f64 = (1u64 << 52) as f64;
    value + SHIFT - SHIFT
}

/// Visits each item that lies wholly among `vertices`, with the places of its members there.
#[inline(always)]
fn for_each_inside(
    items: &impl Items,
    vertices: &[u32],
    control: &Control,
    mut visit: impl FnMut(Item, &[usize]),
) -> Result<()> {
    let n = items.num_vertices();
    let places = Slots::of_places(if FEW * vertices.len() < n { 0 } else { n }, vertices);
    let mut nodes = Vec::new();
    items.for_each(
        vertices.iter().copied(),
        control,
        #[inline(always)]
        |item| {
            if let &[u, v] = item.members {
                if let (Some(u), Some(v)) = (places.place(u), places.place(v)) {
                    visit(item, &[u, v]);
                }
            } else {
                nodes.clear();
                nodes.extend(item.members.iter().map_while(|&member| places.place(member)));
                if nodes.len() == item.members.len() {
                    visit(item, &nodes);
                }
            }
        },
    )
}
