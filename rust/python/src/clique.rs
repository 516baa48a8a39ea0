//! Bindings of `densegraph_core::jobs::clique`.

use std::sync::{Mutex, PoisonError};

use densegraph_core::graph::Lists;
use densegraph_core::jobs::clique::{
    self as core, BySize, Dynamic, Family, Listing, Method, Settings, Solution, Top,
};
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::control::Control;
use crate::graph::{Array, Graph};

/// The vertices, the upper bound, the status and the iterations.
type One<'py> = (Array<'py, u32>, f64, &'static str, u64);

/// The vertices of each clique, the upper bound and the status.
type Many<'py> = (Vec<Array<'py, u32>>, usize, &'static str);

/// Cliques end to end, and where each starts.
type Flat<'py> = (Array<'py, u32>, Array<'py, u64>);

fn flat(py: Python<'_>, cliques: Lists) -> Flat<'_> {
    (cliques.items.into_pyarray(py), cliques.offsets.into_pyarray(py))
}

fn one(py: Python<'_>, found: Solution) -> One<'_> {
    (found.vertices.into_pyarray(py), found.upper_bound, found.status.name(), found.iterations)
}

fn many(py: Python<'_>, top: Top) -> Many<'_> {
    let cliques = top.cliques.into_iter().map(|clique| clique.into_pyarray(py));
    (cliques.collect(), top.upper_bound, top.status.name())
}

fn dynamic(kappa: Option<f64>) -> Dynamic {
    kappa.map_or(Dynamic::Linear, |kappa| Dynamic::Exponential { kappa })
}

#[pyfunction]
#[pyo3(signature = (control, graph, vertex_weights, target, exact, seed, containing = Vec::new()))]
#[allow(clippy::too_many_arguments)]
fn maximum<'py>(
    py: Python<'py>,
    control: &Control,
    graph: &Graph,
    vertex_weights: Option<PyReadonlyArray1<f64>>,
    target: Option<f64>,
    exact: bool,
    seed: u64,
    containing: Vec<u32>,
) -> PyResult<One<'py>> {
    let vertex_weights = vertex_weights.as_ref().map(|weights| weights.as_slice()).transpose()?;
    let settings = Settings { vertex_weights, target, exact, seed };
    let found = control.run(py, |control| {
        core::maximum_containing(graph.get(control)?, &containing, settings, control)
    })?;
    Ok(one(py, found))
}

/// One of the papers' methods, with its parameters.
#[pyclass(frozen, module = "densegraph._native.clique")]
struct Heuristic(Method);

#[pymethods]
impl Heuristic {
    #[staticmethod]
    fn replicator(alpha: f64) -> Self {
        Self(Method::Replicator { alpha })
    }

    #[staticmethod]
    fn annealed() -> Self {
        Self(Method::Annealed)
    }

    #[staticmethod]
    fn path(schedule: Vec<usize>) -> Self {
        Self(Method::Path { schedule })
    }

    #[staticmethod]
    fn enumerate(extractions: usize, target: Option<f64>) -> Self {
        Self(Method::Enumerate { extractions, target })
    }

    fn run<'py>(
        &self,
        py: Python<'py>,
        control: &Control,
        graph: &Graph,
        kappa: Option<f64>,
        seed: u64,
    ) -> PyResult<One<'py>> {
        let found = control.run(py, |control| {
            core::by_dynamics(graph.get(control)?, &self.0, dynamic(kappa), seed, control)
        })?;
        Ok(one(py, found))
    }
}

#[pyfunction]
fn top<'py>(
    py: Python<'py>,
    control: &Control,
    graph: &Graph,
    count: usize,
    exact: bool,
    seed: u64,
) -> PyResult<Many<'py>> {
    let top = control.run(py, |control| {
        Family::new(graph.get(control)?, control)?.top(count, exact, seed, control)
    })?;
    Ok(many(py, top))
}

#[pyclass(frozen, module = "densegraph._native.clique")]
struct Enumerator(Mutex<core::Enumerator>);

#[pymethods]
impl Enumerator {
    #[new]
    fn new(
        py: Python<'_>,
        control: &Control,
        graph: &Graph,
        method: &str,
        kappa: Option<f64>,
        seed: u64,
    ) -> PyResult<Self> {
        let listing = match method {
            "auto" => Listing::Auto,
            "exact" => Listing::Exact,
            _ => Listing::Game(dynamic(kappa)),
        };
        control.run(py, |control| {
            let family = Family::new(graph.get(control)?, control)?;
            Ok(Self(Mutex::new(core::Enumerator::new(family, listing, seed, control)?)))
        })
    }

    fn take<'py>(&self, py: Python<'py>, control: &Control, count: usize) -> PyResult<Many<'py>> {
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        Ok(many(py, control.run(py, |control| lock().take(count, control))?))
    }

    /// The next cliques, none at the end, and the upper bound.
    fn next_few<'py>(&self, py: Python<'py>, control: &Control) -> PyResult<(Flat<'py>, usize)> {
        let (few, bound) = control.run(py, |control| {
            let mut enumerator = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            Ok((enumerator.next_few(usize::MAX, control)?, enumerator.upper_bound(control)))
        })?;
        Ok((flat(py, few), bound))
    }
}

/// All maximal cliques, largest first, and whether the time sufficed.
#[pyfunction]
fn maximal<'py>(
    py: Python<'py>,
    control: &Control,
    graph: &Graph,
    min_size: usize,
    containing: Vec<u32>,
) -> PyResult<(Flat<'py>, bool)> {
    let listed = control.run(py, |control| {
        let stream = core::Stream::new(graph.get(control)?, min_size, &containing, control)?;
        core::maximal_cliques(stream, control)
    })?;
    Ok((flat(py, listed.cliques), listed.complete))
}

#[pyclass(frozen, module = "densegraph._native.clique")]
struct Stream(Mutex<core::Stream>);

#[pymethods]
impl Stream {
    #[new]
    fn new(
        py: Python<'_>,
        control: &Control,
        graph: &Graph,
        min_size: usize,
        containing: Vec<u32>,
    ) -> PyResult<Self> {
        let stream = control.run(py, |control| {
            core::Stream::new(graph.get(control)?, min_size, &containing, control)
        })?;
        Ok(Self(Mutex::new(stream)))
    }

    /// The next batch, or `None` at the end or at the deadline.
    fn batch<'py>(&self, py: Python<'py>, control: &Control) -> PyResult<Option<Flat<'py>>> {
        let batch = control.run(py, |control| {
            let parts = self.0.lock().unwrap_or_else(PoisonError::into_inner).round(control)?;
            Ok(parts.map(|parts| BySize::sorted(&parts)))
        })?;
        Ok(batch.map(|cliques| flat(py, cliques)))
    }

    fn is_done(&self, py: Python<'_>) -> bool {
        py.detach(|| self.0.lock().unwrap_or_else(PoisonError::into_inner).is_done())
    }
}

#[pyfunction]
fn largest_sizes<'py>(
    py: Python<'py>,
    control: &Control,
    graph: &Graph,
) -> PyResult<Array<'py, u32>> {
    let sizes = control.run(py, |control| core::largest_sizes(graph.get(control)?, control))?;
    Ok(sizes.into_pyarray(py))
}

/// Two of `vertices` that are not joined, if there are any.
#[pyfunction]
fn missing_edge(
    py: Python<'_>,
    control: &Control,
    graph: &Graph,
    vertices: Vec<u32>,
) -> PyResult<Option<(u32, u32)>> {
    control.run(py, |control| Ok(core::missing_edge(graph.get(control)?, &vertices)))
}

#[pymodule]
pub mod clique {
    #[pymodule_export]
    use super::{
        Enumerator, Heuristic, Stream, largest_sizes, maximal, maximum, missing_edge, top,
    };
}
