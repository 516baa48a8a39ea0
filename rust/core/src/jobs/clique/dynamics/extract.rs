//! Clique extraction from a game in which the cliques found before are unstable.
//!
//! Rota Bulò, Torsello and Pelillo, "A game-theoretic approach to partial clique enumeration".
//! Each extraction starts at a random point and stops early: run to the end, or from the
//! barycentre, the dynamic finds smaller cliques and repeats itself.

use rand::RngExt;

use super::payoffs::{Dynamic, Shifted, Suppressed, adjacency};
use crate::jobs::clique::greedy::complete;
use crate::jobs::clique::tuning::EXTRACTION_ITERATIONS;
use crate::replicator::{Payoff, Replicator, Settings};
use crate::runtime::meter::Meter;
use crate::runtime::random::stream;
use crate::toolkit::sorted::intersect;
use crate::{Control, Graph, Result};

/// Scales `x` to a sum of 1, and rounds it to the replicator's grid: the multiples of 2^-52, whose
/// sums are exact.
pub fn normalize(x: &mut [f64]) {
    let total: f64 = x.iter().sum();
    x.iter_mut().for_each(|mass| *mass = (*mass / total + 1.0) - 1.0);
}

/// The New-Best-In heuristic: always add the candidate that has the most mass on itself and its
/// neighbours among the candidates. Past the deadline it goes by the scores that it has.
pub fn new_best_in(graph: &Graph, masses: &[f64], control: &Control) -> Vec<u32> {
    let mut candidates: Vec<u32> = (0..graph.num_vertices() as u32).collect();
    // The masses of the candidates, and 0 elsewhere. Sums on the grid are exact.
    let (mut live, mut scores) = (masses.to_vec(), masses.to_vec());
    let (mut clique, mut dropped) = (Vec::new(), Vec::new());
    let mut meter = Meter::unlimited(control);
    loop {
        let updated = if clique.is_empty() || candidates.len() < dropped.len() {
            candidates.iter().try_for_each(|&vertex| {
                let around: f64 = graph.neighbors(vertex).iter().map(|&to| live[to as usize]).sum();
                scores[vertex as usize] = masses[vertex as usize] + around;
                meter.tick(10 + graph.degree(vertex))
            })
        } else {
            dropped.iter().filter(|&&v| masses[v as usize] > 0.0).try_for_each(|&vertex| {
                let mass = masses[vertex as usize];
                graph.neighbors(vertex).iter().for_each(|&to| scores[to as usize] -= mass);
                meter.tick(10 + graph.degree(vertex))
            })
        };
        let key = |vertex: u32| scores[vertex as usize].to_bits();
        let Some(&best) = candidates.iter().rev().max_by_key(|&&vertex| key(vertex)) else {
            clique.sort_unstable();
            return clique;
        };
        clique.push(best);
        if updated.is_err() {
            return complete(graph, clique, key);
        }
        dropped.clone_from(&candidates);
        intersect(&mut candidates, graph.neighbors(best));
        let mut kept = candidates.iter().peekable();
        dropped.retain(|vertex| kept.next_if_eq(&vertex).is_none());
        dropped.iter().for_each(|&vertex| live[vertex as usize] = 0.0);
    }
}

pub struct Extractor {
    payoff: Box<dyn Payoff>,
    dynamic: Dynamic,
    seed: u64,
    extractions: u64,
    /// The maximal cliques that are made unstable.
    pub suppressed: Vec<Vec<u32>>,
}

impl Extractor {
    /// For the game on `arcs`, which may be directed.
    pub fn new(arcs: &Graph, dynamic: Dynamic, seed: u64, control: &Control) -> Self {
        let payoff = adjacency(arcs, control);
        Self { payoff, dynamic, seed, extractions: 0, suppressed: Vec::new() }
    }

    /// A maximal clique of `graph`, which holds the pairs with arcs both ways. The dynamic is
    /// stopped early, so the result may be a clique that is already suppressed.
    pub fn extract(&mut self, graph: &Graph, control: &Control) -> Result<Vec<u32>> {
        let game = Suppressed { inner: &mut *self.payoff, cliques: &self.suppressed };
        let mut generator = stream(self.seed, self.extractions);
        let draw = |_| 1.0 - generator.random::<f64>();
        let mut x: Vec<f64> = (0..game.num_strategies()).map(draw).collect();
        normalize(&mut x);
        let mut replicator = Replicator::starting_at(Shifted::new(game, 0.5, self.dynamic), x);
        let settings =
            Settings { tol: 0.0, max_iterations: EXTRACTION_ITERATIONS, ..Settings::default() };
        replicator.converge(&settings, control)?;
        let masses = replicator.x()[..graph.num_vertices()].to_vec();
        drop(replicator);
        self.extractions += 1;
        Ok(new_best_in(graph, &masses, control))
    }
}
