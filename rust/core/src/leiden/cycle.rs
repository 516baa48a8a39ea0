//! One cycle of the Leiden method: up through the coarser levels, and back.

use super::net::Net;
use super::refine::{self, Parts};
use super::tuning::{CHEAP_CYCLES, CHEAP_LEVEL, COPY_SHARE};
use super::{BYTES, Rule, bound, moves, renumber};
use crate::graph::NONE;
use crate::runtime::random::mix;
use crate::toolkit::Tallies;
use crate::{Control, Result};

/// How one cycle is run.
#[derive(Clone, Copy)]
pub struct Cycle<'a> {
    pub rule: Rule<'a>,
    /// The moves on the way up multiply the penalty by this. Those on the way back do not.
    pub caution: f64,
    /// Whether communities are split into parts, or go to the next level whole.
    pub refines: bool,
    /// Whether the vertices of the first level are already where they gain most, so that the first
    /// moves can be skipped.
    pub settled: bool,
    /// The first level that costs at most this gets several cycles, which all refine.
    pub cheap: u64,
}

impl<'a> Cycle<'a> {
    /// The first cycle on `net`, from single vertices. It does not refine: its levels then shrink
    /// much faster, and the next cycle mends what that costs.
    pub fn first(net: Net, rule: Rule<'a>) -> Self {
        Self { refines: false, settled: false, ..Self::mending(net, rule) }
    }

    /// The cycle that follows one which has settled the vertices of `net`.
    pub fn mending(net: Net, rule: Rule<'a>) -> Self {
        let cheap = net.total_cost() / CHEAP_LEVEL;
        Self { rule, caution: 1.0, refines: true, settled: true, cheap }
    }
}

/// What the levels of all cycles share. Its methods need a control without ranks.
pub struct Engine {
    pub tallies: Tallies,
    /// The random seed, which changes with each use.
    seed: u64,
}

impl Engine {
    pub fn new(seed: u64) -> Self {
        Self { tallies: Tallies::default(), seed }
    }

    /// Improves `labels` by moving single vertices of `net`.
    pub fn move_vertices(
        &mut self,
        net: Net,
        rule: Rule,
        labels: &mut [u32],
        control: &Control,
    ) -> Result<f64> {
        self.seed = mix(self.seed);
        moves::move_vertices(net, rule, labels, &net.order(self.seed), &self.tallies, control)
    }

    /// Improves `labels` on `net` and on all coarser levels, and returns the weight gained. If
    /// `cycle.caution` is above 1, that sum mixes gains under two different penalties.
    pub fn cycle(
        &mut self,
        net: Net,
        cycle: Cycle,
        labels: &mut [u32],
        control: &Control,
    ) -> Result<f64> {
        self.seed = mix(self.seed);
        let (rule, mut order, mut gained) = (cycle.rule, net.order(self.seed), 0.0);
        let is_cautious = cycle.caution > 1.0;
        if !cycle.settled {
            let rule = Rule { penalty: (cycle.caution * rule.penalty).min(f64::MAX), ..rule };
            gained += moves::move_vertices(net, rule, labels, &order, &self.tallies, control)?;
        }
        if control.expired() {
            return Ok(gained);
        }
        let parts = if cycle.refines {
            refine::refine(net, rule.penalty, labels, &order, &self.tallies, control)?
        } else {
            let part = |(&label, vertex)| if net.arcs(vertex) > 0 { label } else { NONE };
            let mut of_vertex: Vec<u32> = labels.iter().zip(0..).map(part).collect();
            Parts { count: renumber(&mut of_vertex), of_vertex }
        };
        let held = control.holding(12 * net.len() as u64);
        let beside = 16 * net.len() as u64 + BYTES * parts.count as u64;
        if parts.count == order.len()
            || control.expired()
            || !held.fits(net.bytes_above(parts.count))
        {
            if is_cautious {
                drop((parts, order));
                gained += self.cycle(net, Cycle { caution: 1.0, ..cycle }, labels, control)?;
            }
            return Ok(gained);
        }
        let mut before = vec![0; parts.count];
        order
            .iter()
            .for_each(|&v| before[parts.of_vertex[v as usize] as usize] = labels[v as usize]);
        if rule.floors.is_none() {
            renumber(&mut before);
        }
        let mut after = before.clone();
        // Most moves are made on the first level that whole communities form, so that is always
        // worth a copy.
        let share = if cycle.refines || net.is_coarse { COPY_SHARE } else { 1.0 };
        let coarse =
            net.coarsen(&parts.of_vertex, parts.count, beside, share, &self.tallies, &held)?;
        if rule.floors.is_some() && !coarse.is_stored() {
            // A level that is not stored costs several passes over the input, and a fixed number of
            // clusters gains little there.
            return Ok(gained);
        }
        let higher = self.climb(coarse.net(), cycle, &mut after, &held.holding(coarse.bytes()))?;
        drop(coarse);
        if higher > 0.0 || is_cautious {
            // Vertices without arcs took no part, and need labels that no community has.
            let mut spare = bound(&after) as u32;
            for (label, &part) in labels.iter_mut().zip(&parts.of_vertex) {
                if part != NONE {
                    *label = after[part as usize];
                } else if rule.floors.is_none() {
                    (*label, spare) = (spare, spare + 1);
                }
            }
            if cycle.refines {
                keep_disturbed(net, &mut order, &parts.of_vertex, &movers(&before, &after));
            }
            gained += moves::move_vertices(net, rule, labels, &order, &self.tallies, control)?;
        }
        Ok(gained + higher)
    }

    /// The cycles on `top`, which is the next coarser level of `cycle`.
    fn climb(
        &mut self,
        top: Net,
        cycle: Cycle,
        labels: &mut [u32],
        control: &Control,
    ) -> Result<f64> {
        let mut cycle = Cycle { settled: false, ..cycle };
        if top.total_cost() > cycle.cheap {
            return self.cycle(top, cycle, labels, control);
        }
        (cycle.refines, cycle.caution, cycle.cheap) = (true, 1.0, 0);
        let mut gained = 0.0;
        for _ in 0..CHEAP_CYCLES {
            let more = self.cycle(top, cycle, labels, control)?;
            (gained, cycle.settled) = (gained + more, true);
            if more == 0.0 {
                break;
            }
        }
        Ok(gained)
    }
}

/// Whether each part has left its community. Communities may have been renumbered between `before`
/// and `after`, so a community's new number is taken to be the one that most of its parts have,
/// found by Boyer and Moore's majority vote.
fn movers(before: &[u32], after: &[u32]) -> Vec<bool> {
    let mut votes = vec![(NONE, 0u32); bound(before)];
    for (&old, &new) in before.iter().zip(after) {
        let (label, lead) = &mut votes[old as usize];
        if *lead == 0 {
            *label = new;
        }
        *lead = if *label == new { *lead + 1 } else { *lead - 1 };
    }
    before.iter().zip(after).map(|(&old, &new)| votes[old as usize].0 != new).collect()
}

/// Keeps in `order` the vertices whose part has `moved`, and their neighbours.
fn keep_disturbed(net: Net, order: &mut Vec<u32>, parts: &[u32], moved: &[bool]) {
    let movers = || order.iter().copied().filter(|&v| moved[parts[v as usize] as usize]);
    if 4 * movers().map(|vertex| net.cost(vertex)).sum::<u64>() > net.total_cost() {
        return;
    }
    let mut disturbed = vec![false; net.len()];
    for vertex in movers() {
        disturbed[vertex as usize] = true;
        net.for_each(vertex, |to, _| disturbed[to as usize] = true);
    }
    order.retain(|&vertex| disturbed[vertex as usize]);
}
