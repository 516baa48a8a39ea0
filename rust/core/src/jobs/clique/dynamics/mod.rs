//! The papers' clique heuristics, on the shared replicator.
//!
//! For `0 < alpha < 1` the local maxima of `x' (A + alpha I) x` on the simplex are exactly the
//! maximal cliques. Each method ends by reading a clique off its masses with New-Best-In, so the
//! result is a maximal clique even where the dynamic stopped short of one.

mod extract;
mod payoffs;

pub(super) use extract::Extractor;
use extract::{new_best_in, normalize};
pub use payoffs::Dynamic;
use payoffs::{Shifted, adjacency};
use rand::RngExt;

use super::degrees::Degrees;
use super::greedy::{complete, is_clique};
use super::pool::Pool;
use super::tuning::{BATCH, EXTRACTION_ITERATIONS, MAX_ITERATIONS};
use super::{Solution, Status};
use crate::replicator::{Payoff, Replicator, Settings, SparsePayoff};
use crate::runtime::random::stream;
use crate::{Control, Graph, Result};

/// The memory for each vertex: 20 bytes for the replicator, 8 for its projection, and the payoff.
/// Reading off the clique takes less.
pub const BYTES_PER_VERTEX: u64 = 28 + SparsePayoff::BYTES_PER_VERTEX;

#[derive(Clone, Debug)]
pub enum Method {
    /// The plain dynamic from the barycentre.
    Replicator { alpha: f64 },
    /// Bomze, Budinich, Pelillo and Rossi, "Annealed replication: a new heuristic for the maximum
    /// clique problem".
    Annealed,
    /// Liu, Latecki and Yan's path, through these decreasing sizes.
    Path { schedule: Vec<usize> },
    /// The largest clique of some extractions, or the first to reach `target` vertices.
    Enumerate { extractions: usize, target: Option<f64> },
}

/// A maximal clique of an undirected graph. Every rank must call it.
pub fn by_dynamics(
    graph: &Graph,
    method: &Method,
    dynamic: Dynamic,
    seed: u64,
    control: &Control,
) -> Result<Solution> {
    let n = graph.num_vertices();
    control.require(BYTES_PER_VERTEX * n as u64, "the replicator dynamic")?;
    let control = &control.holding(BYTES_PER_VERTEX * n as u64);
    // The bound may have a quarter of the time.
    let hurried = control.time_left().map_or(control.clone(), |t| control.with_time_limit(t / 4));
    let bound = Degrees::new(graph, control).size_bound(&hurried);
    let bound = control.concat(&[bound.min(n)])?.into_iter().min().unwrap_or(n);

    let mut pool = Pool::new(1);
    let (mut status, iterations) = match *method {
        _ if n == 0 => (Status::Finished, 0),
        Method::Enumerate { extractions, target } => {
            let mut extractor = Extractor::new(graph, dynamic, seed, control);
            best_extraction(graph, &mut extractor, extractions, target, &mut pool, control)?
        }
        _ => {
            let payoff = Shifted::new(adjacency(graph, control), 0.0, dynamic);
            let replicator = Replicator::new(payoff);
            let mut run =
                Run { graph, replicator, status: Status::Finished, iterations: 0, control };
            run.follow(method, bound, seed)?;
            let (outcome, masses) = ((run.status, run.iterations), run.into_masses());
            let clique = new_best_in(graph, &masses, control);
            pool.offer(clique.len() as i64, clique);
            outcome
        }
    };
    control.check()?;
    pool.share(control)?;
    let vertices = complete(graph, pool.best().1.to_vec(), |_| 0);
    if vertices.len() == bound {
        status = Status::Optimal;
    } else if control.expired_anywhere()? {
        status = Status::TimeLimit;
    }
    Ok(Solution { vertices, upper_bound: bound as f64, status, iterations })
}

fn best_extraction(
    graph: &Graph,
    extractor: &mut Extractor,
    extractions: usize,
    target: Option<f64>,
    pool: &mut Pool,
    control: &Control,
) -> Result<(Status, u64)> {
    let mut iterations = 0;
    for done in 0..extractions {
        control.report("extracting cliques", done as u64, extractions as u64);
        let clique = extractor.extract(graph, control)?;
        iterations += u64::from(EXTRACTION_ITERATIONS);
        pool.offer(clique.len() as i64, clique.clone());
        if control.expired_anywhere()? {
            return Ok((Status::TimeLimit, iterations));
        }
        if target.is_some_and(|target| clique.len() as f64 >= target) {
            return Ok((Status::Target, iterations));
        }
        if !extractor.suppressed.contains(&clique) {
            extractor.suppressed.push(clique);
        }
    }
    Ok((Status::Finished, iterations))
}

struct Run<'a> {
    graph: &'a Graph,
    replicator: Replicator<Shifted<Box<dyn Payoff>>>,
    status: Status,
    iterations: u64,
    control: &'a Control,
}

impl Run<'_> {
    fn follow(&mut self, method: &Method, bound: usize, seed: u64) -> Result<()> {
        let base = Settings { max_iterations: MAX_ITERATIONS, ..Settings::default() };
        let (stages, last): (Vec<(f64, Settings)>, _) = match method {
            Method::Replicator { alpha } => (Vec::new(), Some(*alpha)),
            Method::Path { schedule } => {
                let stage = |&size| (0.0, Settings { cap: 1.0 / size as f64, ..base });
                (schedule.iter().map(stage).collect(), None)
            }
            _ => {
                let stage = |alpha| (alpha, Settings { tol: 1e-5, ..base });
                (annealing_schedule(self.graph, bound).map(stage).collect(), Some(0.5))
            }
        };
        for (done, (alpha, settings)) in stages.iter().enumerate() {
            self.control.report("evolving", done as u64, stages.len() as u64 + 1);
            self.replicator.payoff_mut().restart(*alpha);
            if !self.converge(settings)? {
                self.status = Status::IterationLimit;
            }
            if self.control.expired_anywhere()? {
                return Ok(());
            }
        }
        last.map_or(Ok(()), |alpha| self.settle(alpha, seed))
    }

    fn converge(&mut self, settings: &Settings) -> Result<bool> {
        let outcome = self.replicator.converge(settings, self.control)?;
        self.iterations += u64::from(outcome.iterations);
        Ok(outcome.converged)
    }

    /// Iterates until the mass rests on a clique. If `alpha` is positive, a fixed point that is not
    /// a clique is a saddle, and a random push moves the masses off it. Otherwise it may be a true
    /// maximum, and the run ends there.
    fn settle(&mut self, alpha: f64, seed: u64) -> Result<()> {
        let tol = (self.graph.num_vertices() as f64 * 1e-15).sqrt();
        let settings = Settings { tol, max_iterations: BATCH, ..Settings::default() };
        let mut generator = stream(seed, 0);
        self.replicator.payoff_mut().restart(alpha);
        for _ in 0..MAX_ITERATIONS / BATCH {
            let fixed = self.converge(&settings)?;
            if self.control.expired_anywhere()? || self.is_on_clique() || (fixed && alpha <= 0.0) {
                return Ok(());
            }
            if fixed {
                let x = self.replicator.x_mut();
                // Only positive masses draw a random number, so the result does not depend on which
                // zeros have been dropped.
                for mass in x.iter_mut().filter(|mass| **mass > 0.0) {
                    *mass *= generator.random_range(0.5..1.5);
                }
                normalize(x);
                self.replicator.payoff_mut().restart(alpha);
            }
        }
        self.status = Status::IterationLimit;
        Ok(())
    }

    /// Whether all but a tenth of one vertex's mass is spread evenly over a clique.
    fn is_on_clique(&self) -> bool {
        let (x, strategies) = (self.replicator.x(), self.replicator.strategies());
        let most = x.iter().copied().fold(0.0, f64::max);
        let light: f64 = x.iter().filter(|&&mass| mass < 0.75 * most).sum();
        let heavy = strategies.iter().zip(x).filter(|(_, mass)| **mass >= 0.75 * most);
        light < 0.1 * most && is_clique(self.graph, &heavy.map(|(&v, _)| v).collect::<Vec<_>>())
    }

    fn into_masses(self) -> Vec<f64> {
        let mut masses = vec![0.0; self.graph.num_vertices()];
        let remaining = self.replicator.strategies().iter().zip(self.replicator.x());
        remaining.for_each(|(&vertex, &mass)| masses[vertex as usize] = mass);
        masses
    }
}

/// The paper's rising values of `alpha`. Each makes the cliques under some size unstable in a
/// random graph of this density, from Matula's estimate of the clique number (at most `bound`)
/// down.
fn annealing_schedule(graph: &Graph, bound: usize) -> impl Iterator<Item = f64> {
    let n = graph.num_vertices() as f64;
    let q = graph.num_arcs() as f64 / (n * (n - 1.0));
    let log = |value: f64| value.ln() / -q.ln();
    let estimate = 2.0 * (log(n) - log(log(n)) + log(std::f64::consts::E / 2.0)) + 1.0;
    let first = (estimate.ceil() as usize).min(bound).max(2);
    let gamma = move |size: usize| {
        let m = size as f64;
        1.0 - (1.0 - q) * m - (m * q * (1.0 - q)).sqrt() * 0.01f64.powf(0.5 / (n - m))
    };
    let alphas = (2..=first).rev().map(move |size| (gamma(size) + gamma(size - 1)) / 2.0);
    alphas.take_while(|&alpha| alpha <= 0.0)
}
