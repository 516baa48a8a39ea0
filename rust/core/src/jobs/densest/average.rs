//! The subgraph with the highest average degree, that is, the highest ratio of weight to size.
//!
//! Peeling gives a first ratio, and no vertex with a lower level can belong to the answer. A few
//! passes over the rest give a better set and nearly even loads. A minimum cut at that set's ratio
//! then proves it, or gives a denser set, inside which the next cut is made.

use super::balance::Shares;
use super::bound::{Core, Goal};
use super::cuts::may_cut;
use super::forest::Forest;
use super::instance::Instance;
use super::profile::Profile;
use super::weights::inner_weight;
use super::{BYTES_PER_VERTEX, Subgraph};
use crate::graph::levels::{Peeling, peel};
use crate::graph::loads::Flow;
use crate::runtime::meter::Meter;
use crate::{Control, Graph, Result};

/// Finds the set with the highest ratio of weight to size among those that hold `pinned`, which are
/// increasing. Its `upper_bound` is a bound on that ratio, multiplied by the size of the set found.
/// All ranks must make this call together.
pub fn highest_average_degree(
    graph: &Graph,
    pinned: &[u32],
    control: &Control,
) -> Result<Subgraph> {
    let n = graph.num_vertices();
    control.require(BYTES_PER_VERTEX * n as u64, "the densest-subgraph search")?;
    let whole = Instance::new(graph, pinned, control)?;
    if graph.num_arcs() == 0 {
        let vertices =
            if pinned.is_empty() { (0..n.min(1) as u32).collect() } else { pinned.to_vec() };
        return Ok(Subgraph { vertices, weight: 0.0, upper_bound: 0.0, optimal: true });
    }
    if let Some(forest) = Forest::of(&whole, control)? {
        return Ok(forest.largest_tree());
    }
    let Peeling { levels, densest, weight } = peel(graph, pinned, true, control)?;
    let mut best = Set { vertices: densest, weight };
    if best.vertices.is_empty() {
        best = Set::of(graph, pinned.to_vec(), control)?;
    }
    let control = &control.holding(12 * n as u64);
    let cut = best.ratio() * (1.0 - 2.0 * whole.weights.error(n));
    let (mut core, _) = Core::above(&whole, &levels, cut, Goal::Ratio, control)?;
    drop(levels);
    let prefix = core.prefix(core.profile.densest_prefix().0);
    let mut prefix = Set::of(&core.instance.graph, prefix, control)?;
    if !best.is_denser_than(&prefix) {
        prefix.vertices = core.to_original(prefix.vertices);
        best = prefix;
    }

    // Distinct fractions of whole weights stay distinct in floating point up to this size.
    let heaviest_row = whole.weights.max * graph.max_degree() as f64;
    let exact = whole.weights.whole && heaviest_row * (n as f64) < (1u64 << 51) as f64;
    let proves = |best: &Set, ratio: f64| match exact {
        true => ratio <= best.ratio() && best.weight * (n as f64) < (1u64 << 52) as f64,
        false => ratio <= best.ratio() * (1.0 + 4.0 * whole.weights.error(n)),
    };
    let mut ratio = core.profile.ratio_bound();
    let mut optimal = proves(&best, ratio);
    let control = &control.alone().holding(core.bytes());
    if !optimal
        && may_cut(&core.instance.graph, control)
        && let Some(shares) = core.shares.take()
        && let Some(bound) =
            control.by_deadline(|| cut_down(&core, shares, &mut best, exact, control))?
    {
        ratio = ratio.min(bound);
        optimal = exact || proves(&best, ratio);
    }
    let Set { vertices, weight } = best;
    let padded = (ratio * vertices.len() as f64).next_up().next_up();
    Ok(Subgraph {
        upper_bound: if optimal && exact { weight } else { padded },
        vertices,
        weight,
        optimal,
    })
}

struct Set {
    vertices: Vec<u32>,
    weight: f64,
}

impl Set {
    fn of(graph: &Graph, vertices: Vec<u32>, control: &Control) -> Result<Self> {
        Ok(Self { weight: inner_weight(graph, &vertices, control)?, vertices })
    }

    fn ratio(&self) -> f64 {
        self.weight / self.vertices.len() as f64
    }

    /// The answer is exact, even where the two ratios round to one number.
    fn is_denser_than(&self, other: &Self) -> bool {
        let product = |a: &Self, b: &Self| {
            let size = b.vertices.len() as f64;
            (a.weight * size, a.weight.mul_add(size, -(a.weight * size)))
        };
        other.vertices.is_empty()
            || !self.vertices.is_empty()
                && if self.ratio() == other.ratio() {
                    product(self, other) > product(other, self)
                } else {
                    self.ratio() > other.ratio()
                }
    }
}

/// Improves `best` until a cut finds nothing denser, and returns a bound on the ratio. If `exact`,
/// all amounts are multiplied by the size of `best`, which makes them whole. Otherwise the bound is
/// taken from the loads that the flow leaves.
fn cut_down(
    core: &Core,
    mut shares: Shares,
    best: &mut Set,
    exact: bool,
    control: &Control,
) -> Result<f64> {
    let Instance { graph, weights, .. } = &core.instance;
    let meter = &mut Meter::unlimited(control);
    let links = core.instance.links(control)?;
    let mut loads = links.clone();
    let mut vertices = Vec::from_iter(core.instance.free());
    for round in 0.. {
        control.report("cutting", round, 0);
        let margin = 1.0 + weights.error(graph.num_vertices());
        let scale = if exact { best.vertices.len() as f64 } else { weights.scale.factor };
        let level = if exact { best.weight } else { best.ratio() * margin * scale };
        let excess = |vertex: u32, held: f64| held + (scale * links[vertex as usize] - level);
        let cut = shares.cut(vertices.clone(), |w| w * scale, excess, Flow::Pull, meter)?;
        if !exact {
            for (&vertex, held) in vertices.iter().zip(shares.adopt(&cut, control)?) {
                loads[vertex as usize] = links[vertex as usize] + held;
            }
        }
        vertices = cut.senders();
        let found = Set::of(graph, core.instance.with_pinned(vertices.clone()), control)?;
        let denser = found.is_denser_than(best);
        if !best.is_denser_than(&found) {
            *best = Set { vertices: core.to_original(found.vertices), weight: found.weight };
        }
        if !denser {
            break;
        }
    }
    if exact {
        return Ok(best.ratio());
    }
    core.instance.pinned.iter().for_each(|&vertex| loads[vertex as usize] = f64::INFINITY);
    // A vertex that was left out of the core has a load below the ratio of the first set found, and
    // so below that of `best`.
    let outside = if core.originals.is_some() { best.ratio() } else { 0.0 };
    let largest = Goal::Ratio.largest_size(&core.instance);
    Ok(Profile::new(&core.instance, loads, outside, largest, control)?.ratio_bound())
}
