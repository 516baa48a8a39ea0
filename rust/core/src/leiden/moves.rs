//! Moves single vertices to the community where they gain most, until none wants to move.
//!
//! The queue is cut into batches, called waves. The vertices of a wave choose in parallel, from one
//! state. Their moves are then made in order, and a choice that an earlier move of the wave may
//! have spoilt is made again. Waves are cut by counted work, so the result does not depend on the
//! number of threads.
//!
//! Each vertex remembers its lead: by how much its community beat the next best. A neighbour's move
//! uses up some of that lead, and the vertex is visited again only when none is left. So a hub is
//! not read again each time that one of its leaves moves.

use std::hint::select_unpredictable;

use super::net::Net;
use super::tuning::{LARGE_LEVEL, LARGE_PASSES, PASSES, WAVE_COST, WAVES};
use super::{Rule, bound, renumber};
use crate::graph::NONE;
use crate::kernel::Sweep;
use crate::toolkit::{Tallies, Tally, larger};
use crate::{Control, Result};

/// The lead of a vertex that waits for a visit. Moves of its neighbours take it further below 0.
const WAITING: f32 = -f32::MIN_POSITIVE;

/// A move must gain this share of the vertex's weight, or rounding could move it back and forth.
const MARGIN: f64 = 1e-12;

/// Where a vertex wants to be.
#[derive(Clone, Copy, Default)]
struct Choice {
    /// A community, or `NONE` for a new one.
    target: u32,
    /// By how much the target beats every other community, at least.
    lead: f32,
    /// The vertex's weight to the target, less that to its own community.
    link: f64,
}

struct Mover<'a> {
    net: Net<'a>,
    rule: Rule<'a>,
    labels: &'a mut [u32],
    /// The mass and the vertices of each community.
    volumes: Vec<f64>,
    sizes: Vec<u32>,
    /// The communities that have become empty.
    free: Vec<u32>,
    leads: Vec<f32>,
    /// The first `queued` entries are the vertices of the next round.
    next: Vec<u32>,
    queued: usize,
    /// Whether this is the first round and each vertex started as a community of its own. All
    /// vertices are visited again after it, so it keeps no leads.
    pairing: bool,
    gained: f64,
}

/// Improves `labels`, and returns the weight that this gained. It starts with the vertices of
/// `order`. At the deadline it stops where it is.
pub fn move_vertices(
    net: Net,
    rule: Rule,
    labels: &mut [u32],
    order: &[u32],
    tallies: &Tallies,
    control: &Control,
) -> Result<f64> {
    let n = net.len();
    if order.is_empty() {
        return Ok(0.0);
    }
    let mut mover = Mover {
        net,
        rule,
        labels,
        volumes: Vec::new(),
        sizes: Vec::new(),
        free: Vec::new(),
        leads: vec![0.0; n],
        next: vec![0; n + 1],
        queued: 0,
        pairing: false,
        gained: 0.0,
    };
    mover.count();
    let mut queue = order.to_vec();
    if rule.floors.is_none() && mover.labels.iter().copied().eq(0..n as u32) {
        mover.pairing = true;
        mover.round(order, tallies, control)?;
        mover.pairing = false;
    }
    order.iter().for_each(|&vertex| mover.leads[vertex as usize] = WAITING);
    let is_large = net.is_coarse && net.total_cost() > LARGE_LEVEL;
    let mut budget = net.total_cost() * if is_large { LARGE_PASSES } else { PASSES };
    while !queue.is_empty() && budget > 0 && !control.expired() {
        let is_sparse = rule.floors.is_none() && 2 * mover.free.len() > mover.sizes.len();
        if is_sparse && 8 * queue.len() > n {
            // Most labels are unused by now. Renumbering shrinks the arrays over them, so that they
            // stay in cache.
            renumber(mover.labels);
            mover.count();
        }
        budget = budget.saturating_sub(mover.round(&queue, tallies, control)?);
        queue.clear();
        queue.extend_from_slice(&mover.next[..std::mem::take(&mut mover.queued)]);
    }
    Ok(mover.gained)
}

impl Mover<'_> {
    fn count(&mut self) {
        let count = bound(self.labels);
        (self.volumes, self.sizes) = (vec![0.0; count], vec![0; count]);
        for (&label, mass) in self.labels.iter().zip(self.net.mass) {
            self.volumes[label as usize] += mass;
            self.sizes[label as usize] += 1;
        }
        self.free = (0..count as u32).filter(|&label| self.sizes[label as usize] == 0).collect();
    }

    /// Visits the vertices of `queue`, and returns what that cost.
    fn round(&mut self, mut queue: &[u32], tallies: &Tallies, control: &Control) -> Result<u64> {
        let ([least, most], share) = (WAVE_COST, self.net.total_cost() / WAVES);
        let limit = share.clamp(least, most);
        let (mut costs, mut choices, mut spent) = (Vec::new(), Vec::new(), 0);
        while !queue.is_empty() && !control.expired() {
            control.check()?;
            let mut cost = 0;
            costs.clear();
            costs.push(0);
            for &vertex in queue {
                cost += self.net.cost(vertex);
                costs.push(cost * Tally::ARC_COST);
                self.leads[vertex as usize] = WAITING;
                if cost >= limit {
                    break;
                }
            }
            let wave;
            ((wave, queue), spent) = (queue.split_at(costs.len() - 1), spent + cost);
            if cost.min(share) < least {
                tallies.with(|tally| wave.iter().for_each(|&vertex| self.visit(vertex, tally)));
                continue;
            }
            choices.resize(wave.len(), Choice::default());
            let choose = |range: std::ops::Range<usize>, choices: &mut [Choice]| {
                tallies.with(|tally| {
                    for (at, choice) in range.zip(choices) {
                        self.net.request(&wave[at..], self.labels);
                        *choice = self.choose(wave[at], tally);
                    }
                });
            };
            Sweep::new(&costs, control).run_own(&mut choices, |at| at, control, choose)?;
            tallies.with(|tally| {
                for (&vertex, &choice) in wave.iter().zip(&choices) {
                    if !self.follow(vertex, choice) {
                        self.visit(vertex, tally);
                    }
                }
            });
        }
        Ok(spent)
    }

    #[inline]
    fn visit(&mut self, vertex: u32, tally: &mut Tally) {
        self.leads[vertex as usize] = WAITING;
        if !self.follow(vertex, self.choose(vertex, tally)) {
            self.leads[vertex as usize] = 0.0;
        }
    }

    /// Whether `vertex` must stay, because of the floors or because, while pairing, another vertex
    /// has joined it. It can then move in the next round.
    #[inline]
    fn is_held(&self, vertex: u32) -> bool {
        let own = self.labels[vertex as usize] as usize;
        match self.rule.floors {
            Some(floors) => {
                self.sizes[own] == 1
                    || self.volumes[own] - self.net.mass[vertex as usize] < floors[own]
            }
            None => self.pairing && self.sizes[own] > 1,
        }
    }

    fn choose(&self, vertex: u32, tally: &mut Tally) -> Choice {
        let (labels, volumes) = (&*self.labels, &self.volumes[..]);
        let (own, mass) = (labels[vertex as usize], self.net.mass[vertex as usize]);
        if self.is_held(vertex) {
            return Choice { target: own, lead: 0.0, link: 0.0 };
        }
        let classify = |to: u32| (labels[to as usize], labels[to as usize] != own);
        let weight = self.net.gather(vertex, volumes.len(), tally, classify);
        let (price, inside) = (self.rule.penalty * mass, weight.all - weight.kept);
        let alone = self.sizes[own as usize] == 1;
        let others = if alone { 0.0 } else { volumes[own as usize] - mass };
        let stay = inside - price * others + MARGIN * weight.all;
        if stay >= weight.kept {
            tally.discard();
            return Choice { target: own, lead: (stay - weight.kept) as f32, link: 0.0 };
        }
        let (mut target, mut top, mut second) = (own, stay, f64::NEG_INFINITY);
        if stay < 0.0 && self.rule.floors.is_none() {
            (target, top, second) = (NONE, 0.0, stay);
        }
        tally.drain(|label, link| {
            let gain = link - price * volumes[label as usize];
            target = select_unpredictable(gain > top, label, target);
            second = larger(second, if gain < top { gain } else { top });
            top = larger(gain, top);
        });
        let link = top + price * volumes.get(target as usize).unwrap_or(&0.0) - inside;
        // A community without an edge to the vertex gains at most 0 until a neighbour moves into
        // it, so the lead is measured against at least 0.
        Choice { target, lead: larger(top - larger(second, 0.0), 0.0) as f32, link }
    }

    /// Carries out `choice`, unless the moves since it was made leave it in doubt.
    #[inline]
    fn follow(&mut self, vertex: u32, choice: Choice) -> bool {
        let (at, Choice { mut target, lead, link }) = (vertex as usize, choice);
        let (own, mass) = (self.labels[at], self.net.mass[at]);
        let disturbed = WAITING - self.leads[at];
        if target != own && !self.is_held(vertex) {
            if self.pairing && self.sizes.get(target as usize) == Some(&0) {
                // The chosen neighbour has joined another since.
                target = self.labels[target as usize];
            }
            let joined = self.volumes.get(target as usize).unwrap_or(&0.0);
            let added = joined - (self.volumes[own as usize] - mass);
            let gain = link - self.rule.penalty * mass * added;
            let is_sure = gain > f64::from(disturbed);
            if !is_sure || self.sizes.get(target as usize) == Some(&0) {
                return false;
            }
            self.gained += gain;
            self.shift(vertex, target);
        }
        if !self.pairing {
            self.leads[at] = lead - disturbed;
            self.next[self.queued] = vertex;
            self.queued += usize::from(lead - disturbed < 0.0);
        }
        true
    }

    /// Moves `vertex`, and queues the neighbours whose lead that uses up.
    fn shift(&mut self, vertex: u32, mut target: u32) {
        if target == NONE {
            target = self.free.pop().unwrap_or_else(|| {
                self.volumes.push(0.0);
                self.sizes.push(0);
                self.sizes.len() as u32 - 1
            });
        }
        let own = std::mem::replace(&mut self.labels[vertex as usize], target);
        let mass = self.net.mass[vertex as usize];
        self.volumes[target as usize] += mass;
        self.sizes[target as usize] += 1;
        self.volumes[own as usize] -= mass;
        self.sizes[own as usize] -= 1;
        if self.sizes[own as usize] == 0 {
            self.volumes[own as usize] = 0.0;
            self.free.push(own);
        }
        if self.pairing {
            return;
        }
        let (labels, leads, next) = (&*self.labels, &mut self.leads[..], &mut self.next[..]);
        let mut queued = self.queued;
        self.net.for_each(
            vertex,
            #[inline(always)]
            |to, weight| {
                let (label, before) = (labels[to as usize], leads[to as usize]);
                // A neighbour's lead falls by twice the weight if it is in the old community, and
                // by the weight if it is in a third one. If it is in the target, its lead is safe,
                // unless it is waiting and may have chosen to leave.
                let joined = 2 * u8::from(before < 0.0);
                let times =
                    select_unpredictable(label == target, joined, 1 + u8::from(label == own));
                let after = before - f32::from(times) * weight as f32;
                (leads[to as usize], next[queued]) = (after, to);
                queued += usize::from((before >= 0.0) & (after < 0.0));
            },
        );
        self.queued = queued;
    }
}
