//! The payoffs of the clique games: the adjacency matrix, and wrappers that change any payoff.

use crate::kernel::bits::{self, BitColumns};
use crate::replicator::{Payoff, SparsePayoff};
use crate::{Control, Graph, Result};

/// The adjacency payoff of a graph without its weights: as a bit matrix if that is no larger than
/// the adjacency lists. On the replicator's grid both forms give the same bits.
pub fn adjacency(graph: &Graph, control: &Control) -> Box<dyn Payoff> {
    let (n, bytes) = (graph.num_vertices(), BitColumns::bytes_for(graph.num_vertices()));
    if bytes > 4 * graph.num_arcs() || !control.fits(2 * bytes) {
        return Box::new(SparsePayoff::new(&graph.unweighted(), control));
    }
    let matrix = BitColumns::new(n, |vertex, row| {
        graph.neighbors(vertex as u32).iter().for_each(|&to| bits::insert(row, to as usize));
    });
    Box::new(DensePayoff { matrix, len: n, remaining: (0..n as u32).collect() })
}

struct DensePayoff {
    matrix: BitColumns,
    len: usize,
    remaining: Vec<u32>,
}

impl Payoff for DensePayoff {
    fn num_strategies(&self) -> usize {
        self.len
    }

    fn apply(&mut self, x: &[f64], out: &mut [f64], control: &Control) -> Result<()> {
        self.matrix.multiply(x, out, control.isa());
        Ok(())
    }

    fn restrict(&mut self, kept: &[u32], _: &Control) -> Result<bool> {
        let find = |strategy| self.remaining.binary_search(strategy).ok();
        let Some(rows) = kept.iter().map(find).collect::<Option<Vec<usize>>>() else {
            return Ok(false);
        };
        self.matrix = BitColumns::new(rows.len(), |at, row| {
            for (word, columns) in row.iter_mut().zip(rows.chunks(64)) {
                let bit = |column: usize| u64::from(self.matrix.get(rows[at], column));
                *word = columns.iter().rev().fold(0, |word, &column| word << 1 | bit(column));
            }
        });
        self.remaining = kept.to_vec();
        Ok(true)
    }
}

/// The rule by which a strategy grows.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Dynamic {
    /// In proportion to its payoff.
    #[default]
    Linear,
    /// In proportion to `exp(kappa * payoff)`.
    Exponential { kappa: f64 },
}

/// The payoff `(A + alpha I) x`, as growth factors of a dynamic.
///
/// For a negative `alpha` every payoff is raised by `-alpha`, so that none is negative. An
/// exponential step can overshoot: its `kappa` is halved whenever the mean payoff falls.
pub struct Shifted<P> {
    inner: P,
    alpha: f64,
    dynamic: Dynamic,
    damping: f64,
    last_mean: f64,
}

impl<P> Shifted<P> {
    pub fn new(inner: P, alpha: f64, dynamic: Dynamic) -> Self {
        Self { inner, alpha, dynamic, damping: 1.0, last_mean: f64::MIN }
    }

    /// Sets `alpha` and resets the damping of exponential steps. Call it also after changing `x`
    /// other than by a step of the dynamic.
    pub fn restart(&mut self, alpha: f64) {
        (self.alpha, self.damping, self.last_mean) = (alpha, 1.0, f64::MIN);
    }
}

impl<P: Payoff> Payoff for Shifted<P> {
    fn num_strategies(&self) -> usize {
        self.inner.num_strategies()
    }

    fn apply(&mut self, x: &[f64], out: &mut [f64], control: &Control) -> Result<()> {
        self.inner.apply(x, out, control)?;
        let (alpha, lift) = (self.alpha, (-self.alpha).max(0.0));
        out.iter_mut().zip(x).for_each(|(out, mass)| *out += alpha * mass + lift);
        if let Dynamic::Exponential { kappa } = self.dynamic {
            let live = || out.iter().zip(x).filter(|(_, mass)| **mass > 0.0);
            let (total, mass) = live().fold((0.0, 0.0), |sum, (p, x)| (sum.0 + p * x, sum.1 + x));
            let highest = live().fold(0.0, |highest, (&payoff, _)| payoff.max(highest));
            if total / mass < self.last_mean - 1e-12 {
                self.damping /= 2.0;
            }
            self.last_mean = total / mass;
            let rate = kappa * self.damping;
            out.iter_mut().for_each(|out| *out = (rate * (*out - highest).min(0.0)).exp());
        }
        Ok(())
    }

    fn restrict(&mut self, kept: &[u32], control: &Control) -> Result<bool> {
        self.inner.restrict(kept, control)
    }

    fn is_distributed(&self) -> bool {
        self.inner.is_distributed()
    }
}

/// The game with one more strategy for each suppressed clique, after those of the vertices. It
/// earns the mass on its clique, and each vertex outside that clique earns its mass.
pub struct Suppressed<'a> {
    pub inner: &'a mut dyn Payoff,
    pub cliques: &'a [Vec<u32>],
}

impl Payoff for Suppressed<'_> {
    fn num_strategies(&self) -> usize {
        self.inner.num_strategies() + self.cliques.len()
    }

    fn apply(&mut self, x: &[f64], out: &mut [f64], control: &Control) -> Result<()> {
        let n = self.inner.num_strategies();
        let ((x, masses), (out, earnings)) = (x.split_at(n), out.split_at_mut(n));
        self.inner.apply(x, out, control)?;
        let total: f64 = masses.iter().sum();
        out.iter_mut().for_each(|out| *out += total);
        for ((clique, mass), earned) in self.cliques.iter().zip(masses).zip(earnings) {
            *earned = clique.iter().map(|&vertex| x[vertex as usize]).sum();
            clique.iter().for_each(|&vertex| out[vertex as usize] -= mass);
        }
        Ok(())
    }

    fn is_distributed(&self) -> bool {
        self.inner.is_distributed()
    }
}
