//! Bindings of `densegraph_core::jobs::cluster`.

use densegraph_core::Error;
use densegraph_core::jobs::cluster::{
    self as core, Flat, Method, Origin, Parameters, Propagation, Settings,
};
use densegraph_core::leiden::{Leiden, Objective};
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::control::Control;
use crate::graph::{Array, Graph};

/// The attributes of `Options` in `densegraph._jobs.cluster.clusters`.
#[derive(FromPyObject)]
struct Options {
    k: Option<usize>,
    objective: String,
    resolution: f64,
    min_size: u32,
    method: String,
    propagation: String,
    alpha: f64,
    speed: f64,
    tol: f64,
    max_iterations: u32,
    restarts: Option<usize>,
    seed: u64,
    without: Vec<String>,
}

impl Options {
    fn leiden<'a>(&self, start: Option<&'a [u32]>) -> Result<Leiden<'a>, Error> {
        let objective = match self.objective.as_str() {
            "modularity" => Objective::Modularity,
            "potts" => Objective::Potts,
            other => return Err(Error::input(format!("no objective is called '{other}'"))),
        };
        Ok(Leiden { start, ..Leiden::new(objective, self.resolution, self.seed) })
    }

    fn settings<'a>(&self, k: usize, start: Option<&'a [u32]>) -> Result<Settings<'a>, Error> {
        let Self { alpha, speed, tol, max_iterations, restarts, seed, .. } = *self;
        let method = match self.method.as_str() {
            "auto" => Method::Auto,
            "multigrid" => Method::Multigrid,
            "incres" | "pcut" => Method::Flat,
            other => return Err(Error::input(format!("no method is called '{other}'"))),
        };
        let propagation = match self.propagation.as_str() {
            _ if self.method == "pcut" => Propagation::ProductCut { alpha },
            "walk" => Propagation::Walk,
            "diffusion" => Propagation::Diffusion,
            "symmetric" => Propagation::Symmetric,
            "pagerank" => Propagation::PageRank { alpha },
            other => return Err(Error::input(format!("no propagation is called '{other}'"))),
        };
        let flat = Flat { speed, tol, max_iterations };
        let parameters = Parameters::without(&self.without)?;
        Ok(Settings { k, method, propagation, flat, restarts, seed, start, parameters })
    }
}

/// The labels, their modularity and normalised cut, what found them, the iterations, and whether
/// those converged.
type Found<'py> = (Array<'py, u32>, f64, f64, &'static str, u32, bool);

#[pyfunction]
fn cluster<'py>(
    py: Python<'py>,
    control: &Control,
    graph: &Graph,
    pins: PyReadonlyArray1<u32>,
    start: Option<PyReadonlyArray1<u32>>,
    options: Options,
) -> PyResult<Found<'py>> {
    let pins = pins.as_slice()?;
    let start = start.as_ref().map(|start| start.as_slice()).transpose()?;
    let core::Clustering { labels, cuts, origin, iterations, converged } =
        control.run(py, |control| {
            let graph = graph.get(control)?;
            if let Some(k) = options.k {
                return core::cluster(graph, pins, &options.settings(k, start)?, control);
            }
            let restarts = options.restarts.unwrap_or(1);
            core::communities(graph, options.leiden(start)?, restarts, options.min_size, control)
        })?;
    let (modularity, cut) = (cuts.modularity(1.0), cuts.normalized_cut());
    let origin = match origin {
        Origin::Flat if options.method == "pcut" => "pcut",
        Origin::Flat => "incres",
        Origin::Multigrid => "multigrid",
        Origin::Merged => "merged",
        Origin::Leiden => "leiden",
    };
    Ok((labels.into_pyarray(py), modularity, cut, origin, iterations, converged))
}

/// The modularity and the normalised cut of `labels`, which are below `k`.
#[pyfunction]
fn measure(
    py: Python<'_>,
    control: &Control,
    graph: &Graph,
    labels: PyReadonlyArray1<u32>,
    k: usize,
    resolution: f64,
) -> PyResult<(f64, f64)> {
    let labels = labels.as_slice()?;
    let cuts = control.run(py, |control| core::cuts(graph.get(control)?, labels, k, control))?;
    Ok((cuts.modularity(resolution), cuts.normalized_cut()))
}

/// The names that `Options::without` takes.
#[pyfunction]
fn stages() -> Vec<&'static str> {
    Parameters::NAMES.to_vec()
}

#[pymodule(name = "cluster")]
pub mod native {
    #[pymodule_export]
    use super::{cluster, measure, stages};
}
