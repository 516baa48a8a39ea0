//! The Sum-over-Forests density (Senelle, Garcia-Diez, Mantrach, Shimbo, Saerens and Fouss).
//!
//! An arc of cost c weighs w = exp(-theta c), and a rooted forest weighs the product of its arcs.
//! The density of a vertex is its expected out-degree in a forest drawn by weight. With s the
//! column sums of W and Z = (I + Diag(s) - W)^-1, the arc from k to j is used with probability
//! w[k,j] (Z[j,j] - Z[j,k]).
//!
//! Z[j,k] is the chance that a walk from k ends at j, if at each vertex v it stops with chance
//! q[v] = 1 / (1 + s[v]) or else follows an arc backwards; it is also the chance that j is the
//! root of k. Row j of the equation for Z gives the form that `sampled` and `series` start from:
//!
//! ```text
//! density[k] = sum over j of w[k,j] q[j] (1 + E w[j, root of j] - E w[j, root of k])
//! ```

mod arcs;
mod exact;
mod model;
mod sampled;
mod series;
mod tuning;
mod wilson;

use crate::{Control, Graph, Result};
pub use arcs::{Boltzmann, Underflow};
use exact::Plan;
use model::Model;
use tuning::PATIENCE;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Exact,
    Sampled,
    Series,
}

#[derive(Clone, Copy)]
pub struct Settings {
    pub boltzmann: Boltzmann,
    /// `None` picks by predicted cost.
    pub method: Option<Method>,
    /// The goal for the mean over the vertices of the relative standard error.
    pub rtol: f64,
    /// From 2 to [`MAX_SAMPLES`].
    pub max_samples: u64,
    pub seed: u64,
}

/// More forests could overflow the integer sums.
pub const MAX_SAMPLES: u64 = 1 << 22;

pub struct Density {
    pub method: Method,
    pub density: Vec<f64>,
    pub std_error: Vec<f64>,
    /// The diagonal of Z.
    pub root_probability: Vec<f64>,
    /// In the order of the graph's arcs. Only from [`Method::Exact`].
    pub arc_use: Option<Vec<f64>>,
    /// Only from [`Method::Exact`].
    pub log_partition: Option<f64>,
    pub samples: u64,
    pub converged: bool,
}

impl Density {
    /// A result for `n` vertices whose three vectors hold zeros.
    fn blank(method: Method, n: usize) -> Self {
        Self {
            method,
            density: vec![0.0; n],
            std_error: vec![0.0; n],
            root_probability: vec![0.0; n],
            arc_use: None,
            log_partition: None,
            samples: 0,
            converged: true,
        }
    }

    /// The mean relative standard error of the vertices that have an error. Each counts at most 1.
    fn mean_error(&self) -> f64 {
        let uncertain = self.std_error.iter().zip(&self.density).filter(|(error, _)| **error > 0.0);
        let (sum, count) = uncertain.fold((0.0, 0.0), |(sum, count), (error, density)| {
            (sum + error / density.max(*error), count + 1.0)
        });
        sum / f64::max(count, 1.0)
    }
}

/// The bytes that a [`Density`] takes for each vertex.
const RESULT_BYTES: u64 = 24;

/// If the deadline ends an exact solve, the result is from a few sampled forests.
/// Every rank must call it.
pub fn density(
    graph: &Graph,
    settings: &Settings,
    control: &Control,
) -> Result<(Density, Underflow)> {
    let n = graph.num_vertices() as u64;
    // One worker's bytes also cover the series and the row offsets of a reversed graph.
    let state = n * (Model::BYTES + RESULT_BYTES + 8 * u64::from(graph.is_directed()));
    let ordering =
        if settings.method == Some(Method::Exact) { Plan::bytes_to_make(graph) } else { 0 };
    let working = ordering.max(n * sampled::WORKER_BYTES);
    control.require(state + working, "the density of this graph")?;
    let control = control.holding(state);
    let workers = sampled::workers(graph.num_vertices(), &control) as u64;
    let model = Model::new(
        graph,
        settings.boltzmann,
        n * (Model::BYTES + sampled::WORKER_BYTES),
        &control.holding(working.max(workers * n * sampled::WORKER_BYTES)),
    )?;
    let control = &control.holding(model.arc_bytes());

    let found = match settings.method {
        None => cheapest(&model, settings, control)?,
        Some(Method::Series) => series::sum(&model, settings.rtol, control)?,
        Some(Method::Sampled) => sampled::sample(&model, settings, control)?,
        Some(Method::Exact) => {
            let plan = Plan::new(&model, &control.alone())?;
            plan.iter().try_for_each(|plan| plan.require(control))?;
            match solved(plan, &model, control)? {
                Some(found) => found,
                None => Density { converged: false, ..sampled::sample(&model, settings, control)? },
            }
        }
    };
    Ok((found, model.underflow))
}

/// Runs the method that is predicted to be cheapest. The predictions count operations, not time or
/// threads, so the choice can be reproduced.
fn cheapest(model: &Model, settings: &Settings, control: &Control) -> Result<Density> {
    let series_error = series::predicted_error(model);
    let use_series = series_error <= settings.rtol;
    let rival = if use_series { 0.0 } else { sampled::predicted_seconds(model, settings) };
    let patience = if series_error <= 1e-13 { PATIENCE / 25.0 } else { PATIENCE };
    let seconds_left = control.time_left().map_or(f64::INFINITY, |left| left.as_secs_f64());
    let budget = rival.max(patience).min(seconds_left / 2.0);

    let graph = model.forward.graph();
    if control
        .everywhere(Plan::seconds_to_make(graph) <= budget && Plan::can_make(graph, control))?
    {
        let plan = Plan::new(model, &control.alone())?;
        let plan = plan.filter(|plan| plan.seconds() <= budget && plan.require(control).is_ok());
        if let Some(found) = solved(plan, model, control)? {
            return Ok(found);
        }
    }
    if use_series {
        let found = series::sum(model, settings.rtol, control)?;
        if found.converged {
            return Ok(found);
        }
    }
    sampled::sample(model, settings, control)
}

/// The exact answer, if every rank has a plan and finishes it by the deadline.
fn solved(plan: Option<Plan>, model: &Model, control: &Control) -> Result<Option<Density>> {
    let found = plan.map(|plan| plan.solve(model, &control.alone())).transpose()?.flatten();
    Ok(if control.everywhere(found.is_some())? { found } else { None })
}

#[cfg(test)]
mod tests;
