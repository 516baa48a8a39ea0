//! Bindings of `densegraph_core::jobs::lockstep`.

use densegraph_core::jobs::lockstep as core;
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::control::Control;
use crate::graph::{Array, Graph};

#[pyclass(frozen, module = "densegraph._native.lockstep")]
struct Bursts(core::Bursts);

#[pymethods]
impl Bursts {
    /// In `ends`, sources and targets alternate.
    #[new]
    fn new(
        py: Python<'_>,
        control: &Control,
        num_sources: u32,
        ends: PyReadonlyArray1<u32>,
        times: PyReadonlyArray1<f64>,
        window: f64,
    ) -> PyResult<Self> {
        let ends = ends.as_slice()?.as_chunks().0;
        let times = times.as_slice()?;
        control.run(py, |c| core::Bursts::new(num_sources, ends, times, window, c)).map(Self)
    }

    #[getter]
    fn heap_bytes(&self) -> u64 {
        self.0.heap_bytes()
    }

    fn targets<'py>(&self, py: Python<'py>) -> Array<'py, u32> {
        self.0.targets().into_pyarray(py)
    }

    fn graph(&self, py: Python<'_>, control: &Control) -> PyResult<Graph> {
        control.run(py, |control| self.0.graph(control)).map(Graph::from)
    }

    /// The first time, the last time and the synchrony of each group.
    fn timings(
        &self,
        py: Python<'_>,
        control: &Control,
        groups: Vec<Vec<u32>>,
    ) -> PyResult<Vec<(f64, f64, f64)>> {
        let timings = control.run(py, |control| self.0.timings(&groups, control))?;
        Ok(timings.iter().map(|timing| (timing.first, timing.last, timing.synchrony)).collect())
    }
}

#[pymodule]
pub mod lockstep {
    #[pymodule_export]
    use super::Bursts;
}
