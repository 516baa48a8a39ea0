//! Algorithm 3: walks back along the path and adds a structure wherever one is left over.
//!
//! The paper fits the leftover points by least squares and stops at the first failure. They mix
//! structures, so here the best hypothesis on them is refitted instead, and the walk goes on to the
//! end. A structure stays if it pays for its parameters and stands out from its surroundings.

use super::hypotheses::merit;
use super::mixture::{Mixture, Structure, rows_where};
use super::tuning::{
    EARLY_CONTRAST, GAIN_PER_POINT, ITERATIONS, MARGIN, MAX_ROUNDS, MAX_TRIALS, PATIENCE,
};
use super::{Hypotheses, Problem};
use crate::runtime::random::mix;
use crate::{Control, Result};

/// The structures that a search found.
pub struct Found {
    pub(super) structures: Vec<Structure>,
    pub(super) extent: f64,
    /// False if the deadline or a cap ended the search.
    pub(super) converged: bool,
}

/// `clusters` are those of the path, from the last to the first.
pub fn backtrack(
    problem: Problem,
    hypotheses: &Hypotheses,
    clusters: &[Vec<u32>],
    control: &Control,
) -> Result<Found> {
    let (n, extent) = (problem.count(), extent(problem, hypotheses, control)?);
    let mut search = Builder::new(Mixture::new(problem, extent), control);
    for cluster in clusters {
        search.grow(hypotheses, cluster, 1)?;
    }
    let everything = Vec::from_iter(0..n as u32);
    search.grow(hypotheses, &everything, PATIENCE)?;
    for round in 1..=MAX_ROUNDS {
        let labels = search.mixture.labels();
        let outliers = rows_where(n, |row| labels[row].is_none());
        let (samples, seed) = (hypotheses.samples.div_ceil(2), mix(hypotheses.seed) ^ round);
        let fresh = Hypotheses::among(problem, &outliers, samples, seed, control)?;
        if !search.grow(&fresh, &everything, PATIENCE)? {
            break;
        }
        search.converged &= round < MAX_ROUNDS;
    }
    search.prune()?;
    Ok(Found { structures: search.mixture.structures, extent, converged: search.converged })
}

/// How far the points typically spread from a structure.
fn extent(problem: Problem, hypotheses: &Hypotheses, control: &Control) -> Result<f64> {
    let far = |drawn: &(Vec<f64>, _)| Ok(quantile(problem.residuals(&drawn.0, control)?, 0.9));
    Ok(quantile(hypotheses.drawn.iter().take(31).map(far).collect::<Result<_>>()?, 0.5))
}

pub(super) fn quantile(mut values: Vec<f64>, share: f64) -> f64 {
    let at = (share * values.len() as f64) as usize;
    *values.select_nth_unstable_by(at, f64::total_cmp).1
}

/// A mixture that grows by one structure at a time.
pub(super) struct Builder<'a> {
    pub mixture: Mixture<'a>,
    /// The merit that a proposal must beat at each point. Failed proposals raise it.
    bar: Vec<u8>,
    trials: usize,
    pub converged: bool,
    control: &'a Control,
}

impl<'a> Builder<'a> {
    pub fn new(mixture: Mixture<'a>, control: &'a Control) -> Self {
        Self { bar: vec![0; mixture.totals.len()], mixture, trials: 0, converged: true, control }
    }

    /// Adds the structure if that is better, and says whether it did.
    pub fn propose(&mut self, structure: Structure) -> Result<bool> {
        Ok(self.with(structure)?.map(|better| self.adopt(better)).is_some())
    }

    /// Adds structures from `cluster` until `patience` proposals fail. False if it added none.
    fn grow(&mut self, hypotheses: &Hypotheses, cluster: &[u32], patience: usize) -> Result<bool> {
        let (problem, mut failures, mut grown) = (self.mixture.problem, 0, false);
        while failures < patience {
            if self.trials >= MAX_TRIALS || (self.trials > 0 && self.control.expired()) {
                self.converged = false;
                break;
            }
            let mut bar = vec![u8::MAX; self.bar.len()];
            cluster.iter().for_each(|&row| bar[row as usize] = self.bar[row as usize]);
            let Some((params, merits)) = hypotheses.best(&bar, self.control) else { break };
            let won = rows_where(bar.len(), |row| merits[row] > bar[row]);
            if won.len() <= problem.model.sample_size() {
                break;
            }
            self.trials += 1;
            self.control.report("finding structures", self.mixture.structures.len() as u64, 0);
            let residuals = problem.residuals(params, self.control)?;
            let scale = quantile(won.iter().map(|&row| residuals[row]).collect(), 0.6);
            let share = won.len() as f64 / bar.len() as f64;
            if self.propose(Structure::new(params.clone(), scale, share))? {
                (failures, grown) = (0, true);
            } else {
                won.iter().for_each(|&row| self.bar[row] = merits[row].saturating_add(MARGIN));
                failures += 1;
            }
        }
        Ok(grown)
    }

    /// The mixture with one more structure, which may displace others, if that is better.
    fn with(&self, structure: Structure) -> Result<Option<Mixture<'a>>> {
        let mut trial = self.mixture.clone();
        trial.push(structure, self.control)?;
        trial.iterate(ITERATIONS, self.control)?;
        let mut newest = trial.structures.len() - 1;
        while let Some(faint) = trial.faintest(EARLY_CONTRAST) {
            if faint == newest {
                return Ok(None);
            }
            trial = self.without(&trial, faint)?;
            newest -= 1;
        }
        let added = trial.structures.len() as f64 - self.mixture.structures.len() as f64;
        let gain = trial.log_likelihood() - self.mixture.log_likelihood();
        Ok((gain > 1.0 + added * price(&trial, newest)).then_some(trial))
    }

    fn without(&self, mixture: &Mixture<'a>, number: usize) -> Result<Mixture<'a>> {
        let mut rest = mixture.clone();
        rest.structures.remove(number);
        rest.iterate(ITERATIONS, self.control)?;
        Ok(rest)
    }

    fn adopt(&mut self, mixture: Mixture<'a>) {
        for (row, (bar, label)) in self.bar.iter_mut().zip(mixture.labels()).enumerate() {
            *bar = label.map_or(0, |own| merit(mixture.structures[own].residuals[row]) + MARGIN);
        }
        self.mixture = mixture;
    }

    /// Removes the structures that later ones made needless, and those without full contrast.
    pub fn prune(&mut self) -> Result<()> {
        self.mixture.structures.sort_by(|a, b| b.share.total_cmp(&a.share));
        self.mixture.iterate(ITERATIONS, self.control)?;
        for number in (0..self.mixture.structures.len()).rev() {
            if self.control.expired() {
                self.converged = false;
                break;
            }
            let rest = self.without(&self.mixture, number)?;
            if self.mixture.log_likelihood() - rest.log_likelihood() < price(&self.mixture, number)
            {
                self.mixture = rest;
            }
        }
        while let Some(faint) = self.mixture.faintest(1.0).or_else(|| self.mixture.unfounded()) {
            self.mixture = self.without(&self.mixture, faint)?;
        }
        Ok(())
    }
}

/// The log-likelihood that a structure must add. Its scale and share count as parameters.
fn price(mixture: &Mixture, number: usize) -> f64 {
    let (model, n) = (mixture.problem.model, mixture.problem.count() as f64);
    let parameters = (model.sample_size() * model.codimension() + 2) as f64;
    0.5 * parameters * n.ln() + GAIN_PER_POINT * mixture.structures[number].share * n
}
