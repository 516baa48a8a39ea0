//! The work on one node of the search: its bound, its best set, and the vertex to split it on.

use std::sync::Arc;
use std::time::Instant;

use super::enumerate::enumerate;
use super::lifting::Lifting;
use super::relaxation::Relaxation;
use crate::graph::levels::peel;
use crate::jobs::densest::Subgraph;
use crate::jobs::densest::improve::Improver;
use crate::jobs::densest::instance::Instance;
use crate::jobs::densest::subset::Subset;
use crate::jobs::densest::tuning::*;
use crate::jobs::densest::weights::inner_weight;
use crate::runtime::meter::Meter;
use crate::runtime::random::stream;
use crate::{Control, Result};

#[derive(Clone)]
pub struct Node {
    /// The vertices that were branched on, and whether each is in the set.
    choices: Vec<(u32, bool)>,
    pub bound: f64,
    /// Where the parent's relaxation ended.
    start: Option<Arc<Relaxation>>,
    /// The number of vertices that the parent lifted.
    lifted: usize,
}

impl Node {
    pub fn root(bound: f64) -> Self {
        Self { choices: Vec::new(), bound, start: None, lifted: usize::MAX }
    }

    pub fn is_small(&self) -> bool {
        self.lifted <= LONE_ROWS
    }

    pub fn is_tiny(&self) -> bool {
        self.lifted <= 2 * SMALL_GRAPH
    }

    pub fn bytes(&self) -> u64 {
        8 * self.choices.len() as u64 + self.start.as_ref().map_or(0, |start| start.bytes())
    }

    pub fn forget_start(&mut self) {
        self.start = None;
    }
}

pub struct Outcome {
    pub bound: f64,
    /// A set that beats the best one known, or nothing.
    pub found: Vec<u32>,
    /// The nodes that this one was split into. There are none if it is closed, or if nothing more
    /// can be done.
    pub children: Vec<Node>,
    pub work: u64,
}

pub struct Solver<'a> {
    pub instance: &'a Instance,
    pub levels: &'a [f64],
    pub best: &'a Subgraph,
    pub gap: f64,
    pub budget: u64,
    pub seed: u64,
    pub control: &'a Control,
}

/// A node while it is worked on.
struct Visit<'a> {
    solver: &'a Solver<'a>,
    instance: Instance,
    /// The original number of each vertex, or nothing at the root.
    originals: Vec<u32>,
    size: usize,
    /// The best weight known anywhere.
    weight: f64,
    outcome: Outcome,
}

impl Solver<'_> {
    pub fn solve(&self, node: Node) -> Result<Outcome> {
        let outcome =
            Outcome { bound: node.bound, found: Vec::new(), children: Vec::new(), work: 0 };
        let (size, weight) = (self.best.vertices.len(), self.best.weight);
        let mut visit = Visit {
            solver: self,
            instance: self.instance.clone(),
            originals: Vec::new(),
            size,
            weight,
            outcome,
        };
        // At the deadline the node keeps the bound that it has, and gets no children.
        self.control.by_deadline(|| visit.run(node))?;
        Ok(visit.outcome)
    }
}

impl Visit<'_> {
    /// Whether `bound`, which is certified, closes a node.
    fn closes(&self, bound: f64) -> bool {
        self.instance.weights.meets(self.weight, bound, self.size)
            || 1.0 - self.weight / bound <= self.solver.gap
    }

    /// The value that a bound must fall below to close the node.
    fn target(&self) -> f64 {
        let most = self.weight / (1.0 - self.solver.gap);
        if self.instance.weights.whole { most.floor() + 1.0 } else { most }
    }

    /// Lowers the node's bound, and returns whether that closes it.
    fn lower(&mut self, bound: f64) -> bool {
        self.outcome.bound = self.outcome.bound.min(bound);
        self.closes(self.outcome.bound)
    }

    fn original(&self, vertex: u32) -> u32 {
        self.originals.get(vertex as usize).copied().unwrap_or(vertex)
    }

    fn offer(&mut self, vertices: &[u32]) -> Result<()> {
        let weight = inner_weight(&self.instance.graph, vertices, self.solver.control)?;
        if weight > self.weight {
            self.outcome.found = vertices.iter().map(|&vertex| self.original(vertex)).collect();
            self.weight = weight;
        }
        Ok(())
    }

    /// Applies the choices of a node. Returns false if the copy of the graph does not fit.
    fn narrow(&mut self, choices: &[(u32, bool)]) -> Result<bool> {
        let (graph, control) = (&self.solver.instance.graph, self.solver.control);
        if !control.fits(graph.bytes_for(5 * graph.num_vertices(), graph.num_arcs())) {
            return Ok(false);
        }
        let mut kept = vec![true; graph.num_vertices()];
        choices.iter().for_each(|&(vertex, inside)| kept[vertex as usize] = inside);
        self.originals = (0..kept.len() as u32).filter(|&vertex| kept[vertex as usize]).collect();
        let chosen = choices.iter().filter(|choice| choice.1).map(|choice| choice.0).collect();
        self.instance.pinned = self.instance.with_pinned(chosen);
        self.instance = self.instance.on(graph.induced(&self.originals, control)?, &self.originals);
        self.outcome.work += 20 * graph.num_arcs() + 200 * kept.len() as u64;
        Ok(true)
    }

    fn run(&mut self, node: Node) -> Result<()> {
        let (size, root, solver) = (self.size, node.choices.is_empty(), self.solver);
        if self.closes(node.bound) || !(root || self.narrow(&node.choices)?) {
            return Ok(());
        }
        let copy = self.instance.graph.heap_bytes() + 12 * self.originals.len() as u64;
        let control = &solver.control.holding(if root { 0 } else { copy });
        let (free, count) = (self.instance.num_free(), size - self.instance.pinned.len());
        if !root && self.lower(self.instance.strength_bounds(&[size], control)?[0]) {
            return Ok(());
        }
        let few = free <= ALWAYS_ENUMERATED || count <= 1 || count == free;
        if few || free <= SMALL_GRAPH {
            let work = if few { u64::MAX } else { ENUMERATION_WORK / if root { 1 } else { 8 } };
            let meter = &mut Meter::new(control, work);
            let (found, bound) = enumerate(&self.instance, size, self.weight, meter)?;
            self.outcome.work += meter.spent;
            self.offer(&found)?;
            if self.lower(bound) || few {
                return Ok(());
            }
        }

        let own_levels = if root {
            Vec::new()
        } else {
            peel(&self.instance.graph, &self.instance.pinned, false, control)?.levels
        };
        let levels = if root { solver.levels } else { &own_levels };
        let most = Relaxation::most_rows(solver.budget, control);
        let mut lifting = None;
        if count < most {
            let cut = self.stand_in_weight(control)?;
            lifting = Lifting::new(&self.instance, levels, size, cut, most, control)?;
        }
        let mut parent = Node { start: None, lifted: usize::MAX, ..node };
        let mut vertex = None;
        if let Some(mut lifting) = lifting {
            if self.lower(self.instance.weights.certify(lifting.load_bound, size)) {
                return Ok(());
            }
            // A bound from the relaxation is never below what the stand-ins give by themselves.
            if lifting.rows() <= most
                && lifting.floor() < self.outcome.bound
                && !lifting.vertices.is_empty()
            {
                lifting.names =
                    lifting.vertices.iter().map(|&vertex| self.original(vertex)).collect();
                parent.lifted = lifting.rows();
                let mut relaxation = match node.start {
                    Some(start) => start.continued(lifting, &parent.choices, control)?,
                    None => Relaxation::new(lifting, &solver.best.vertices, solver.seed, control)?,
                };
                if self.relax(&mut relaxation, root, control)? {
                    return Ok(());
                }
                vertex = relaxation.most_doubtful();
                parent.start = Some(Arc::new(relaxation));
            }
        }
        let highest = || {
            self.instance.free().max_by(|&a, &b| levels[a as usize].total_cmp(&levels[b as usize]))
        };
        if let Some(vertex) = vertex.or_else(highest) {
            for inside in [false, true] {
                let mut child = Node { bound: self.outcome.bound, ..parent.clone() };
                child.choices.push((self.original(vertex), inside));
                self.outcome.children.push(child);
            }
        }
        Ok(())
    }

    /// The highest load that a vertex may have and be replaced by a stand-in. It is set so that
    /// replacing members of the best set by stand-ins raises its weight by at most a part of the
    /// gap allowed. Otherwise the bound could never close the node.
    fn stand_in_weight(&self, control: &Control) -> Result<f64> {
        let Solver { instance, best, seed, .. } = self.solver;
        let count = (self.size - self.instance.pinned.len()) as f64;
        if self.instance.num_free() <= SMALL_GRAPH {
            return Ok(-1.0);
        }
        let extra = GAP_FOR_STAND_INS * self.weight * self.solver.gap / (1.0 - self.solver.gap);
        let mean = (self.weight + extra - self.instance.pinned_weight(control)?) / count;
        let mut slope = f64::INFINITY;
        if control.fits(instance.graph.bytes_for(self.size, (self.size * self.size) as u64)) {
            let inside =
                instance.on(instance.graph.induced(&best.vertices, control)?, &best.vertices);
            let mut improver = Improver::new(&inside, self.size, stream(*seed, 0), control);
            improver.start_from(&[])?;
            let unit =
                instance.weights.max / instance.weights.scale.units(instance.weights.max) as f64;
            slope = improver.least_slope(extra / unit)? * unit;
        }
        Ok(STAND_IN_SHARE * mean.min(slope))
    }

    /// Iterates until the bound closes the node or stalls. Returns whether it is closed.
    fn relax(
        &mut self,
        relaxation: &mut Relaxation,
        root: bool,
        control: &Control,
    ) -> Result<bool> {
        let mut estimates: Vec<f64> = Vec::new();
        loop {
            let clock = Instant::now();
            relaxation.advance(control)?;
            let estimate = relaxation.estimate(ESTIMATE_STEPS, control)?;
            let look_work = relaxation.look_work();
            self.outcome.work += look_work;
            let look_time = clock.elapsed();
            let subset = Subset::bytes(self.instance.graph.num_vertices(), self.size);
            if control.fits(relaxation.bytes() + subset) {
                let mut improver =
                    Improver::new(&self.instance, self.size, stream(self.solver.seed, 1), control);
                improver.start_from(&relaxation.rounded())?;
                let found = improver.vertices();
                self.offer(&found)?;
            }
            let lowest = estimates.last().map_or(estimate.bound, |last| last.min(estimate.bound));
            estimates.push(lowest);
            if root {
                let steps = estimates.len() * STEPS_PER_LOOK;
                control.report("tightening the bound", steps as u64, 0);
                control.report_best(self.weight, self.outcome.bound);
            }

            // The bound falls about as 1/t, so what is still to come is a few times the gain of
            // the last third.
            let (looks, distance) = (estimates.len(), lowest - self.target());
            let (least, patience) = if root { ROOT_PATIENCE } else { NODE_PATIENCE };
            let gain = estimates[(2 * looks / 3).max(1) - 1] - lowest;
            let stalled = looks >= least && patience * gain <= distance.max(1e-6 * lowest)
                || looks == MAX_LOOKS;
            let proof_work = relaxation.proof_work();
            let needed = look_time.mul_f64(2.0 + 1.5 * proof_work as f64 / look_work as f64);
            let last = stalled
                || self.outcome.work + look_work + proof_work > self.solver.budget
                || control.time_left().is_some_and(|left| left < needed);
            // A large proof is too costly to try with a thin margin.
            let large = relaxation.lifting.rows() > LONE_ROWS;
            let margin = if large { LARGE_MARGIN } else { PROOF_MARGIN / 10.0 };
            let closing = estimate.bound * (1.0 + margin) < self.target();
            if closing || (last && root && estimate.bound < self.outcome.bound) {
                self.outcome.work += proof_work;
                let estimate = if relaxation.lifting.rows() > 2 * SMALL_GRAPH {
                    relaxation.estimate(CAREFUL_STEPS, control)?
                } else {
                    estimate
                };
                if estimate.bound * (1.0 + margin) >= self.target() && !last {
                    continue;
                }
                let ceiling = self.outcome.bound;
                let bound = relaxation.certify(&estimate, self.target(), last, ceiling, control)?;
                if self.lower(self.instance.weights.certify(bound, self.size)) {
                    return Ok(true);
                }
            }
            if last || self.closes(self.outcome.bound) {
                return Ok(self.closes(self.outcome.bound));
            }
        }
    }
}
