//! The densest block: the sources S and targets T with the highest score e(S, T) / sqrt(|S| |T|).
//!
//! Call x = ln(|S| / |T|) the shape of a block. Give each source the cost exp(-m/2) / 2 and each
//! target the cost exp(m/2) / 2, for some m. A block's weight per cost is then its score divided by
//! cosh((x - m) / 2). So a bound on the weight per cost, which `Part` gets by splitting each arc
//! between its ends, bounds the score of every shape, and most tightly near m. The search keeps the
//! ranges of shapes that could still hold a better block, and cuts them until none is left.
//!
//! Charikar, "Greedy Approximation Algorithms for Finding Dense Components in a Graph". Ma, Fang,
//! Cheng, Lakshmanan and Han, "A Convex-Programming Approach for Efficient Directed Densest
//! Subgraph Discovery".

mod copy;
mod part;
mod several;
mod start;
mod tuning;

pub use several::densest_blocks;

use copy::copy_rows;
use part::Part;
use start::Arcs;
use tuning::*;

use crate::runtime::meter::Meter;
use crate::{Control, Graph, Result};

/// The memory for the degrees, the first blocks and the peeling. A `Part` comes on top.
const BYTES_PER_VERTEX: u64 = 56;

/// Sources and targets, both increasing, and the weight of the arcs from the first to the second.
#[derive(Clone, Default)]
pub struct Block {
    pub sources: Vec<u32>,
    pub targets: Vec<u32>,
    pub weight: f64,
}

impl Block {
    pub fn score(&self) -> f64 {
        self.weight / (self.sources.len() as f64 * self.targets.len() as f64).max(1.0).sqrt()
    }

    fn shape(&self) -> f64 {
        (self.sources.len() as f64 / self.targets.len() as f64).ln()
    }
}

pub struct Densest {
    pub block: Block,
    pub upper_bound: f64,
    /// Whether no score can be higher by more than the share `PROOF`, which is left for rounding.
    pub optimal: bool,
    /// False if the deadline cut the work short.
    pub converged: bool,
}

/// A range of shapes. If the best block has one of them, its score is at most `bound`.
#[derive(Clone, Copy)]
struct Shapes {
    low: f64,
    high: f64,
    bound: f64,
}

/// In a two-sided graph, only the vertices of side 0 are sources. An undirected edge is an arc in
/// each direction.
pub fn densest_block(graph: &Graph, control: &Control) -> Result<Densest> {
    densest_below(graph, f64::INFINITY, control)
}

/// The densest block, given that no score is above `bound`.
fn densest_below(graph: &Graph, bound: f64, control: &Control) -> Result<Densest> {
    if graph.num_arcs() > 0 && graph.weights().is_some_and(|all| all.iter().all(|&w| w < TINY)) {
        return scaled_up(graph, control);
    }
    let bytes = BYTES_PER_VERTEX * graph.num_vertices() as u64;
    control.require(bytes, "the search for the densest block")?;
    let control = &control.holding(bytes);
    if graph.num_arcs() == 0 {
        return Ok(Densest {
            block: Block::default(),
            upper_bound: 0.0,
            optimal: true,
            converged: true,
        });
    }
    let arcs = Arcs::new(graph, control)?;
    let bound = arcs.spectral_bound(control)?.min(bound);
    let mut search =
        ShapeSearch { best: arcs.first_block(bound, control)?, arcs, visits: 0, control };

    // Each wide range of shapes has a core of its own, which all its narrower ranges share.
    let (low, high) = search.arcs.possible_shapes(search.best.score());
    let count = ((high - low) / RANGE_WIDTH).ceil().max(1.0);
    let cut = |at: usize| low + (high - low) * at as f64 / count;
    let mut open: Vec<Vec<Shapes>> = (0..count as usize)
        .map(|at| vec![Shapes { low: cut(at), high: cut(at + 1), bound }])
        .collect();
    let distance =
        |ranges: &[Shapes]| (ranges[0].low + ranges[0].high - 2.0 * search.best.shape()).abs();
    open.sort_by(|a, b| distance(a).total_cmp(&distance(b)));

    let highest =
        |open: &[Vec<Shapes>]| open.iter().flatten().fold(0.0, |most, r| r.bound.max(most));
    for stage in STAGES {
        let least = STAGE_VISITS.min(VISITS_PER_ARC.saturating_mul(graph.num_arcs()));
        search.visits = (least + stage.passes * graph.num_arcs()) as i64;
        for at in 0..open.len() {
            control.report("ruling out shapes", at as u64, open.len() as u64);
            control.report_best(search.best.score(), highest(&open).max(search.best.score()));
            control.by_deadline(|| search.narrow(&mut open[at], stage))?;
        }
    }
    let score = search.best.score();
    let bound = highest(&open);
    let optimal = bound <= score * (1.0 + PROOF);
    let upper_bound = if optimal { score } else { bound * (1.0 + PROOF) };
    Ok(Densest {
        block: search.best,
        upper_bound,
        optimal,
        converged: optimal || !control.expired(),
    })
}

/// Searches a copy of the graph whose weights are multiplied by a power of two, which is exact.
fn scaled_up(graph: &Graph, control: &Control) -> Result<Densest> {
    let scale = 2f64.powi(800);
    let bytes = graph.bytes_for(graph.num_vertices(), graph.num_arcs());
    control.require(bytes, "scaling up the tiny weights")?;
    let rows = 0..graph.num_vertices() as u32;
    let change = |_, to, weight| Some((to, weight * scale));
    // SAFETY: the targets are those of a graph, and no tiny weight overflows by this scale.
    let copy = unsafe { copy_rows(graph, 0, rows, graph.num_arcs() as usize, change, control) }?;
    let Densest { mut block, upper_bound, optimal, converged } =
        densest_block(&copy.with_sides(graph.first_side()), &control.holding(bytes))?;
    block.weight /= scale;
    let upper_bound = if optimal { block.score() } else { (upper_bound / scale).next_up() };
    Ok(Densest { block, upper_bound, optimal, converged })
}

struct ShapeSearch<'a> {
    arcs: Arcs<'a>,
    best: Block,
    /// The visits to an arc that this stage may still make.
    visits: i64,
    control: &'a Control,
}

impl ShapeSearch<'_> {
    /// Cuts `ranges` until their bounds are as close to the best score as `stage` asks. They stay
    /// valid if the work, the memory or the time runs out first.
    fn narrow(&mut self, ranges: &mut Vec<Shapes>, stage: Stage) -> Result<()> {
        let tolerance = stage.tolerance;
        let score = self.best.score();
        ranges.retain(|range| range.bound > score * (1.0 + PROOF));
        if self.visits <= 0 || ranges.iter().all(|range| range.bound <= score * (1.0 + tolerance)) {
            return Ok(());
        }
        let low = ranges.iter().fold(f64::INFINITY, |low, range| range.low.min(low));
        let high = ranges.iter().fold(low, |high, range| range.high.max(high));
        // A member of the best block has at least half the mean weight of its side, or the block
        // would be better without it.
        let least =
            [(-high / 2.0).exp(), (low / 2.0).exp()].map(|f| f * score / 2.0 * (1.0 - PROOF));
        let (sources, targets, size) = self.arcs.core(least, self.control)?;
        if sources.is_empty() || targets.is_empty() {
            ranges.clear();
            return Ok(());
        }
        let bytes = Part::bytes(self.arcs.graph, sources.len() + targets.len(), size);
        if !self.control.fits(bytes) {
            return Ok(());
        }
        let mut part = Part::new(self.arcs.graph, sources, targets, size, self.control)?;
        let total = bytes.saturating_add(part.flow_bytes());
        let may_flow = total < u64::MAX && self.control.fits(total);
        while self.visits > 0 {
            let enough = self.best.score() * (1.0 + tolerance);
            let Some(at) = ranges.iter().rposition(|range| range.bound > enough) else { break };
            let range = ranges[at];
            let shape = self.best.shape();
            let inside = range.low < shape && shape < range.high;
            let middle = if inside { shape } else { (range.low + range.high) / 2.0 };
            let level = self.balance(&mut part, &mut ranges[at], middle, stage, may_flow)?;

            // Shapes within `reach` of the middle are ruled out.
            let reach = 2.0 * (self.best.score() * (1.0 + PROOF) / level).max(1.0).acosh();
            let Shapes { low, high, bound } = ranges.remove(at);
            for (low, high, far) in [(low, middle - reach, low), (middle + reach, high, high)] {
                if low <= high {
                    let bound = bound.min(level * ((far - middle) / 2.0).cosh());
                    ranges.push(Shapes { low, high, bound });
                }
            }
        }
        Ok(())
    }

    /// Returns a bound on the weight per cost at the shape `middle`. It stops tightening the bound
    /// once that rules out `range`, or can fall little further.
    fn balance(
        &mut self,
        part: &mut Part,
        range: &mut Shapes,
        middle: f64,
        Stage { tolerance, passes_before_flow, .. }: Stage,
        mut may_flow: bool,
    ) -> Result<f64> {
        let control = self.control;
        part.costs = [(-middle / 2.0).exp() / 2.0, (middle / 2.0).exp() / 2.0];
        let stretch = ((range.high - middle).max(middle - range.low) / 2.0).cosh();
        let (mut lower, mut upper) = (0.0f64, f64::INFINITY);
        let mut passes = 0;
        let mut wanted = 0.0;
        loop {
            let mut flowed = false;
            if passes >= passes_before_flow && may_flow {
                // A quarter of the work is kept back, since a flow that is cut short is of no use.
                let mut meter = Meter::new(control, self.visits as u64 * 3 / 4 * VISIT_WORK);
                flowed = control.by_deadline(|| part.cap_levels(wanted, &mut meter))?.is_some();
                may_flow = flowed;
                self.visits -= (meter.spent / VISIT_WORK) as i64;
            }
            if !flowed {
                // Reading the bounds off the split costs a few passes, so it is done less often as
                // the passes add up.
                let more = 4 + passes / 4;
                part.even_out(more, control)?;
                passes += more;
                self.visits -= (more * part.size()) as i64;
            }
            self.visits -= 3 * part.size() as i64;
            upper = upper.min(part.highest_level());
            range.bound = range.bound.min(upper * stretch);
            if range.bound > self.best.score() * (1.0 + tolerance) {
                lower = lower.max(part.offer_prefixes(&mut self.best, control)?);
            }
            let score = self.best.score();
            let close = lower + (SLACK * (score - lower)).max(score * tolerance / 2.0);
            let enough = close.max(score * (1.0 + tolerance) / stretch);
            if upper <= enough || range.bound <= score * (1.0 + tolerance) || self.visits <= 0 {
                return Ok(upper);
            }
            // A flow raises levels right up to the cap that it is given, so the cap is set a little
            // lower to allow for rounding.
            wanted = enough - score * PROOF / 4.0;
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::graph::{Duplicates, Edges};
    use crate::testing::seeded;

    /// The highest score, from every set of sources with its best targets.
    fn brute_force(graph: &Graph) -> f64 {
        let n = graph.num_vertices() as u32;
        let mut best = 0.0f64;
        for set in 1u32..1 << n {
            let from = |to| (0..n).filter(|u| set >> u & 1 == 1).map(|u| graph.weight(u, to)).sum();
            let mut weights: Vec<f64> = (0..n).map(from).collect();
            weights.sort_by(|a, b| b.total_cmp(a));
            for size in 1..=n {
                let weight: f64 = weights[..size as usize].iter().sum();
                best = best.max(weight / f64::from(size * set.count_ones()).sqrt());
            }
        }
        best
    }

    proptest! {
        #![proptest_config(seeded(60))]
        #[test]
        fn the_best_block_is_found_and_proved(
            arcs in prop::collection::vec((0..7u32, 0..7u32, 0.1..9.0f64), 0..30),
            weighted in any::<bool>(),
        ) {
            let (sources, targets): (Vec<_>, Vec<_>) = arcs.iter().map(|a| (a.0, a.1)).unzip();
            let weights: Vec<f64> = arcs.iter().map(|arc| arc.2).collect();
            let weights = weighted.then_some(&weights[..]);
            let edges = Edges { num_vertices: 7, sources: &sources, targets: &targets, weights };
            let graph = edges.build(true, Duplicates::Max, &Control::default()).unwrap().0;
            let found = densest_block(&graph, &Control::default()).unwrap();
            prop_assert!(found.optimal);
            prop_assert!((found.block.score() - brute_force(&graph)).abs() < 1e-9);
        }
    }
}
