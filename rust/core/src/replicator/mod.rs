//! The replicator dynamic `x <- project(x * payoff(x))`, generic over the payoff.
//!
//! Liu, Latecki and Yan, "Revealing Cluster Structure of Graph by Path Following Replicator
//! Dynamic", equation 10. With a cap of 1 it is the plain dynamic of the clique papers.
//!
//! A strategy is one entry of `x`, such as a vertex. One whose mass reaches 0 stays there and is
//! called dead, so the vectors and the payoff are compacted whenever enough strategies have died.
//! An iteration allocates nothing. The state takes 20 bytes a strategy.

mod projection;
mod sparse;

pub use projection::Projection;
pub use sparse::SparsePayoff;

use crate::kernel::{reduce_blocks, zeros};
use crate::{Control, Error, Result};

/// The share of live strategies at which the dead ones are dropped. A higher share keeps the
/// products cheaper, but copies the graph more often.
const COMPACT_AT: f64 = 0.7;

pub trait Payoff: Send {
    /// The number of strategies before any restriction.
    fn num_strategies(&self) -> usize;

    /// Writes the payoff of each remaining strategy against `x`. None may be negative.
    fn apply(&mut self, x: &[f64], out: &mut [f64], control: &Control) -> Result<()>;

    /// Drops all strategies but `kept`, which are increasing and in the original numbering, so
    /// that `apply` takes vectors of that length. Returns false, changing nothing, if it cannot.
    fn restrict(&mut self, _kept: &[u32], _control: &Control) -> Result<bool> {
        Ok(false)
    }

    /// Whether `apply` exchanges data between ranks, so that all ranks must call it together.
    fn is_distributed(&self) -> bool {
        false
    }
}

impl<P: Payoff + ?Sized> Payoff for Box<P> {
    fn num_strategies(&self) -> usize {
        (**self).num_strategies()
    }

    fn apply(&mut self, x: &[f64], out: &mut [f64], control: &Control) -> Result<()> {
        (**self).apply(x, out, control)
    }

    fn restrict(&mut self, kept: &[u32], control: &Control) -> Result<bool> {
        (**self).restrict(kept, control)
    }

    fn is_distributed(&self) -> bool {
        (**self).is_distributed()
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// No entry may exceed this.
    pub cap: f64,
    /// Stop when an iteration moves `x` by less than this, in the 2-norm.
    pub tol: f64,
    pub max_iterations: u32,
    /// Entries under this become 0. With a floor of at least 2^-52 the others are also rounded to
    /// multiples of 2^-52, which makes any sum of them exact, whatever its order.
    pub floor: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { cap: 1.0, tol: 1e-4, max_iterations: 10_000, floor: 1e-12 }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    pub iterations: u32,
    /// False if the iteration cap or the deadline ended the run.
    pub converged: bool,
}

pub struct Replicator<P> {
    payoff: P,
    /// The remaining strategies, increasing. `x` and `next` follow this order.
    strategies: Vec<u32>,
    x: Vec<f64>,
    next: Vec<f64>,
    projection: Projection,
}

impl<P: Payoff> Replicator<P> {
    /// Starts at the barycentre.
    pub fn new(payoff: P) -> Self {
        let n = payoff.num_strategies();
        let mut x = zeros(n);
        x.fill(on_grid(1.0 / n as f64));
        Self::starting_at(payoff, x)
    }

    /// Starts at `x`, a point of the simplex with an entry for every strategy.
    pub fn starting_at(payoff: P, x: Vec<f64>) -> Self {
        assert_eq!(x.len(), payoff.num_strategies());
        let (strategies, next) = ((0..x.len() as u32).collect(), zeros(x.len()));
        Self { payoff, strategies, x, next, projection: Projection::default() }
    }

    /// Continues from what `strategies` and `x` returned in an earlier run.
    pub fn resume(&mut self, strategies: Vec<u32>, x: Vec<f64>, control: &Control) -> Result<()> {
        let n = self.payoff.num_strategies();
        let valid = strategies.len() == x.len()
            && strategies.is_sorted_by(|a, b| a < b)
            && strategies.last().is_none_or(|&last| (last as usize) < n)
            && x.iter().all(|mass| (0.0..=1.0).contains(mass));
        (self.strategies, self.x, self.next) = Default::default();
        if !valid || (x.len() < n && !self.payoff.restrict(&strategies, control)?) {
            return Err(Error::input("the saved state does not belong to this graph"));
        }
        (self.next, self.strategies, self.x) = (vec![0.0; x.len()], strategies, x);
        Ok(())
    }

    pub fn payoff(&self) -> &P {
        &self.payoff
    }

    pub fn payoff_mut(&mut self) -> &mut P {
        &mut self.payoff
    }

    /// The strategies that have not been dropped, increasing.
    pub fn strategies(&self) -> &[u32] {
        &self.strategies
    }

    /// The mass of each of `strategies`.
    pub fn x(&self) -> &[f64] {
        &self.x
    }

    pub fn x_mut(&mut self) -> &mut [f64] {
        &mut self.x
    }

    /// The masses of the increasing strategies `asked`: 0 for one that was dropped.
    pub fn mass(&self, asked: &[u32]) -> Vec<f64> {
        let mut remaining = self.strategies.iter().zip(&self.x).peekable();
        let find = |asked: &u32| {
            while remaining.next_if(|entry| entry.0 < asked).is_some() {}
            remaining.next_if(|entry| entry.0 == asked).map_or(0.0, |entry| *entry.1)
        };
        asked.iter().map(find).collect()
    }

    /// A checksum of the payoffs at a fixed pseudo-random point. Checkpoints store it, so its
    /// value for a given graph must never change.
    pub fn fingerprint(&mut self, control: &Control) -> Result<u32> {
        let entry =
            |at: usize| (crate::runtime::random::mix(at as u64) >> 44) as f64 * f64::EPSILON;
        let probe: Vec<f64> = (0..self.x.len()).map(entry).collect();
        self.payoff.apply(&probe, &mut self.next, control)?;
        Ok(crc32fast::hash(bytemuck::cast_slice(&self.next)))
    }

    /// Iterates to a fixed point.
    pub fn converge(&mut self, settings: &Settings, control: &Control) -> Result<Outcome> {
        self.projection.forget();
        for iterations in 0..settings.max_iterations {
            control.check()?;
            let distributed = self.payoff.is_distributed();
            if if distributed { control.expired_anywhere()? } else { control.expired() } {
                return Ok(Outcome { iterations, converged: false });
            }
            let (moved, live) = self.step(settings, control)?;
            let fills_simplex = live as f64 * settings.cap >= 1.0 - f64::EPSILON;
            if fills_simplex && (live as f64) < COMPACT_AT * self.x.len() as f64 {
                self.compact(control)?;
            }
            if moved < settings.tol {
                return Ok(Outcome { iterations: iterations + 1, converged: true });
            }
        }
        Ok(Outcome { iterations: settings.max_iterations, converged: false })
    }

    /// One iteration. Returns how far `x` moved and how many entries are positive.
    fn step(&mut self, settings: &Settings, control: &Control) -> Result<(f64, usize)> {
        self.payoff.apply(&self.x, &mut self.next, control)?;
        let (x, isa, floor) = (&self.x, control.isa(), settings.floor);
        let map = self.projection.solve_product(&mut self.next, x, settings.cap, isa);
        let grid = if floor >= f64::EPSILON { 1.0 } else { 0.0 };
        let update = |start: usize, block: &mut [f64]| {
            isa.run(
                #[inline(always)]
                || {
                    for y in block.iter_mut() {
                        let mass = map.apply(*y);
                        *y = if mass < floor { 0.0 } else { (mass + grid) - grid };
                    }
                    let moved = projection::lane_sum(block, &x[start..], |new, old| {
                        (new - old) * (new - old)
                    });
                    (moved, block.iter().filter(|&&mass| mass > 0.0).count())
                },
            )
        };
        let (moved, live) = reduce_blocks(&mut self.next, &update, &|a, b| (a.0 + b.0, a.1 + b.1));
        std::mem::swap(&mut self.x, &mut self.next);
        Ok((moved.sqrt(), live))
    }

    fn compact(&mut self, control: &Control) -> Result<()> {
        let live = self.strategies.iter().zip(&self.x).filter(|(_, mass)| **mass > 0.0);
        let kept: Vec<u32> = live.map(|(&strategy, _)| strategy).collect();
        if self.payoff.restrict(&kept, control)? {
            self.strategies = kept;
            self.x.retain(|&mass| mass > 0.0);
            self.x.shrink_to_fit();
            self.next.truncate(self.x.len());
            self.next.shrink_to_fit();
        }
        Ok(())
    }

    /// The `count` strategies with the most mass, increasing. Ties go to the lower number.
    pub fn top(&self, count: usize) -> Vec<u32> {
        let mut top = crate::toolkit::largest(&self.x, count);
        top.iter_mut().for_each(|at| *at = self.strategies[*at as usize]);
        top
    }

    /// The paper's cluster, as a flag for every strategy: those that have at least the mass 1/n
    /// they started with, filled up to `size` with the next heaviest.
    pub fn cluster(&self, size: usize) -> Vec<bool> {
        let mut inside = vec![false; self.payoff.num_strategies()];
        let start = (1.0 - 1e-6) / inside.len() as f64;
        if self.x.iter().filter(|&&mass| mass >= start).count() >= size {
            let masses = self.strategies.iter().zip(&self.x);
            masses.for_each(|(&strategy, &mass)| inside[strategy as usize] = mass >= start);
        } else {
            self.top(size).into_iter().for_each(|strategy| inside[strategy as usize] = true);
        }
        inside
    }
}

/// The nearest multiple of 2^-52 to a value in [0, 1].
fn on_grid(value: f64) -> f64 {
    (value + 1.0) - 1.0
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::Graph;

    proptest! {
        #![proptest_config(crate::testing::seeded(32))]

        #[test]
        fn steps_equal_the_plain_dynamic(n in 8..60usize, size in 1..8usize, weighted: bool, seed: u64) {
            let (graph, control) = (Graph::random(n, 0.7, weighted, seed), &Control::default());
            prop_assume!(graph.degrees().iter().all(|&degree| degree > 0));
            let (cap, mut x) = (1.0 / size as f64, vec![1.0 / n as f64; n]);
            for _ in 0..5 {
                let payoff = |v: usize| graph.arcs(v as u32).map(|(to, w)| w * x[to as usize]).sum::<f64>();
                let y: Vec<f64> = (0..n).map(|v| x[v] * payoff(v)).collect();
                // The projection, by halving the range of its divisor.
                let (mut low, mut high) = (0.0f64, 2.0);
                for _ in 0..80 {
                    let middle = low.midpoint(high);
                    let total: f64 = y.iter().map(|y| cap.min(y / middle)).sum();
                    (low, high) = if total > 1.0 { (middle, high) } else { (low, middle) };
                }
                x = y.iter().map(|y| cap.min(y / high)).collect();
            }
            let mut dynamic = Replicator::new(SparsePayoff::new(&graph, control));
            let settings = Settings { cap, tol: 0.0, max_iterations: 5, ..Settings::default() };
            dynamic.converge(&settings, control).unwrap();
            let found = dynamic.mass(&(0..n as u32).collect::<Vec<_>>());
            prop_assert!(found.iter().zip(x).all(|(found, plain)| (found - plain).abs() < 1e-8));
        }
    }
}
