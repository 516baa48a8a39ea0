//! Bindings of `densegraph_core::jobs::densest`.

use densegraph_core::jobs::densest::{self as core, Subgraph};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::control::Control;
use crate::graph::{Array, Graph};

/// The vertices, the weight, the upper bound, and whether the two meet.
type Found<'py> = (Array<'py, u32>, f64, f64, bool);

fn to_tuple<'py>(py: Python<'py>, found: &Subgraph) -> Found<'py> {
    (PyArray1::from_slice(py, &found.vertices), found.weight, found.upper_bound, found.optimal)
}

#[pyclass(module = "densegraph._native.densest")]
struct SizeSearch(core::SizeSearch);

#[pymethods]
impl SizeSearch {
    #[new]
    fn new(
        py: Python<'_>,
        control: &Control,
        graph: &Graph,
        sizes: Vec<usize>,
        pinned: Vec<u32>,
        seed: u64,
    ) -> PyResult<Self> {
        control
            .run(py, |control| {
                core::SizeSearch::new(graph.get(control)?, &sizes, &pinned, seed, control)
            })
            .map(Self)
    }

    #[getter]
    fn bytes(&self) -> u64 {
        self.0.bytes()
    }

    fn found<'py>(&self, py: Python<'py>) -> Vec<Found<'py>> {
        self.0.found().iter().map(|found| to_tuple(py, found)).collect()
    }

    fn offer(
        &mut self,
        py: Python<'_>,
        control: &Control,
        place: usize,
        vertices: PyReadonlyArray1<u32>,
    ) -> PyResult<()> {
        let vertices = vertices.as_slice()?.to_vec();
        control.run(py, |control| self.0.offer(place, vertices, control))
    }

    fn balance(&mut self, py: Python<'_>, control: &Control) -> PyResult<()> {
        control.run(py, |control| self.0.balance(control))
    }

    fn improve(&mut self, py: Python<'_>, control: &Control) -> PyResult<()> {
        control.run(py, |control| self.0.improve(control))
    }

    fn prove(
        &mut self,
        py: Python<'_>,
        control: &Control,
        gap: Option<f64>,
        exact: bool,
    ) -> PyResult<()> {
        control.run(py, |control| self.0.prove(gap, exact, control))
    }

    /// The promising vertices of `graph`, and a copy of the subgraph on them.
    fn promising<'py>(
        &self,
        py: Python<'py>,
        control: &Control,
        graph: &Graph,
    ) -> PyResult<(Array<'py, u32>, Graph)> {
        let (vertices, subgraph) = control.run(py, |control| {
            let vertices = self.0.promising();
            graph.get(control)?.induced(&vertices, control).map(|subgraph| (vertices, subgraph))
        })?;
        Ok((vertices.into_pyarray(py), subgraph.into()))
    }
}

#[pyfunction]
fn highest_average_degree<'py>(
    py: Python<'py>,
    control: &Control,
    graph: &Graph,
    pinned: Vec<u32>,
) -> PyResult<Found<'py>> {
    let found = control
        .run(py, |control| core::highest_average_degree(graph.get(control)?, &pinned, control))?;
    Ok(to_tuple(py, &found))
}

#[pymodule]
pub mod densest {
    #[pymodule_export]
    use super::{SizeSearch, highest_average_degree};
}
