//! The steps that read the whole graph in place: a first block, a first bound, and cores.
//!
//! They follow arcs forwards only, so a mapped graph needs no reversed copy.

use std::cmp::Reverse;

use super::Block;
use super::tuning::{PEEL_PASSES, PEEL_PROGRESS, START_TURNS};
use crate::graph::sort_by_key;
use crate::runtime::meter::Meter;
use crate::{Control, Error, Graph, Result};

const SOURCES: usize = 0;
const TARGETS: usize = 1;

pub struct Arcs<'a> {
    pub graph: &'a Graph,
    /// The weight that leaves each source, and the weight that enters each vertex.
    strengths: [Vec<f64>; 2],
    /// The source and the target with the most.
    hubs: [u32; 2],
}

impl<'a> Arcs<'a> {
    pub fn new(graph: &'a Graph, control: &Control) -> Result<Self> {
        let n = graph.num_vertices();
        let mut leaving = vec![0.0; graph.first_side().map_or(n, |count| count as usize)];
        let mut entering = vec![0.0; n];
        for (from, total) in leaving.iter_mut().enumerate() {
            control.check()?;
            graph.rows().for_each(from, |to, weight| {
                *total += weight;
                entering[to as usize] += weight;
            });
        }
        if !(leaving.iter().sum::<f64>() * n as f64).is_finite() {
            return Err(Error::input("the weights are too large to add up; scale them down"));
        }
        let strengths = [leaving, entering];
        let hub = |all: &Vec<f64>| (0..all.len()).rev().max_by(|&a, &b| all[a].total_cmp(&all[b]));
        let hubs = strengths.each_ref().map(|all| hub(all).unwrap_or(0) as u32);
        Ok(Self { graph, strengths, hubs })
    }

    fn most(&self, side: usize) -> f64 {
        self.strengths[side][self.hubs[side] as usize]
    }

    /// A bound on every score. No score exceeds the largest singular value of the matrix W, whose
    /// square is at most the largest row sum of W W'.
    pub fn spectral_bound(&self, control: &Control) -> Result<f64> {
        let (most, mut highest) = (self.most(TARGETS), 0.0f64);
        for from in 0..self.strengths[SOURCES].len() {
            control.check()?;
            let mut sum = 0.0;
            let entering = &self.strengths[TARGETS];
            self.graph.rows().for_each(from, |to, w| sum += w * (entering[to as usize] / most));
            highest = highest.max(sum);
        }
        Ok(highest.sqrt() * most.sqrt())
    }

    /// The lowest and the highest shape of a block with at least this score. A block weighs at most
    /// the size of a side times the strength of that side's hub.
    pub fn possible_shapes(&self, score: f64) -> (f64, f64) {
        let reach = |side: usize| {
            let by_size = (self.strengths[side].len() as f64).ln();
            by_size.min(2.0 * (self.most(1 - side) / score).ln()) + 1e-9
        };
        (-reach(TARGETS), reach(SOURCES))
    }

    /// A good block, from taking the best targets for the sources and the best sources for the
    /// targets in turn. It starts from each hub, and from all sources.
    pub fn first_block(&self, bound: f64, control: &Control) -> Result<Block> {
        let mut best = Block::default();
        let starts = [
            (SOURCES, vec![self.hubs[SOURCES]]),
            (TARGETS, vec![self.hubs[TARGETS]]),
            (SOURCES, self.at_least(SOURCES, 0.0)),
        ];
        for (mut side, mut given) in starts {
            let mut last = 0.0;
            for _ in 0..START_TURNS {
                if best.weight > 0.0 && (control.expired() || best.score() >= bound) {
                    return Ok(best);
                }
                let block = self.best_reply(side, given, control)?;
                let score = block.score();
                if score <= last {
                    break;
                }
                if score > best.score() {
                    best = block.clone();
                }
                (last, side) = (score, 1 - side);
                given = if side == SOURCES { block.sources } else { block.targets };
            }
        }
        Ok(best)
    }

    /// The best block that has the vertices `given` on this side.
    fn best_reply(&self, side: usize, given: Vec<u32>, control: &Control) -> Result<Block> {
        let (rows, mut weights) = (self.graph.rows(), vec![0.0f64; self.strengths[1 - side].len()]);
        if side == SOURCES {
            for &from in &given {
                control.check()?;
                rows.for_each(from as usize, |to, weight| weights[to as usize] += weight);
            }
        } else {
            let marked = self.marks(&given);
            for (from, total) in weights.iter_mut().enumerate() {
                control.check()?;
                rows.for_each(from, |to, w| *total += w * f64::from(marked[to as usize]));
            }
        }
        let mut order: Vec<u32> =
            (0..weights.len() as u32).filter(|&v| weights[v as usize] > 0.0).collect();
        sort_by_key(&mut order, &|&v| (Reverse(weights[v as usize].to_bits()), v), control)?;
        let (mut total, mut best) = (0.0, (0.0, 0.0, 0));
        for (size, &vertex) in (1..).zip(&order) {
            total += weights[vertex as usize];
            let score = total / (size as f64).sqrt();
            if score > best.0 {
                best = (score, total, size);
            }
        }
        order.truncate(best.2);
        sort_by_key(&mut order, &|&vertex| vertex, control)?;
        let (sources, targets) = if side == SOURCES { (given, order) } else { (order, given) };
        Ok(Block { sources, targets, weight: best.1 })
    }

    /// Peels away the sources and targets that have less weight to the other side than `least`
    /// gives for theirs. What remains holds every block whose members all have that much weight in
    /// it. Also returns an upper bound on the number of arcs that remain.
    pub fn core(&self, least: [f64; 2], control: &Control) -> Result<(Vec<u32>, Vec<u32>, usize)> {
        control.proceed()?;
        let [mut sources, mut targets] =
            [SOURCES, TARGETS].map(|side| self.at_least(side, least[side]));
        let (rows, mut marked) = (self.graph.rows(), self.marks(&targets));
        let (mut entering, mut size) = (vec![0.0; marked.len()], usize::MAX);
        for _ in 0..PEEL_PASSES {
            let before = std::mem::take(&mut size);
            let mut meter = Meter::unlimited(control);
            sources.retain(|&from| {
                if meter.tick(10 + self.graph.degree(from)).is_err() {
                    return false;
                }
                let (mut total, mut count) = (0.0, 0);
                rows.for_each(from as usize, |to, weight| {
                    total += weight * f64::from(marked[to as usize]);
                    count += usize::from(marked[to as usize]);
                });
                let stays = total >= least[SOURCES];
                if stays {
                    // What this adds to a vertex that is no longer a target is never read.
                    rows.for_each(from as usize, |to, weight| entering[to as usize] += weight);
                    size += count;
                }
                stays
            });
            control.proceed()?;
            targets.retain(|&to| {
                let stays = std::mem::take(&mut entering[to as usize]) >= least[TARGETS];
                marked[to as usize] = u8::from(stays);
                stays
            });
            if size as f64 >= before as f64 * (1.0 - PEEL_PROGRESS) {
                break;
            }
        }
        Ok((sources, targets, size))
    }

    /// The vertices of a side that have arcs, of at least this weight in all.
    fn at_least(&self, side: usize, least: f64) -> Vec<u32> {
        let strengths = (0..).zip(&self.strengths[side]);
        strengths.filter(|(_, s)| **s >= least && **s > 0.0).map(|(vertex, _)| vertex).collect()
    }

    fn marks(&self, vertices: &[u32]) -> Vec<u8> {
        let mut marked = vec![0; self.graph.num_vertices()];
        vertices.iter().for_each(|&vertex| marked[vertex as usize] = 1);
        marked
    }
}
