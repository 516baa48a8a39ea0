//! Bindings of the core numbers of `densegraph_core::graph`.

use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::control::Control;
use crate::graph::{Array, Graph};

/// The core numbers, and whether they are complete.
#[pyfunction]
fn cores_by_degree<'py>(
    py: Python<'py>,
    control: &Control,
    graph: &Graph,
) -> PyResult<(Array<'py, u32>, bool)> {
    let cores = control.run(py, |control| graph.get(control)?.cores_by_degree(control))?;
    Ok((cores.numbers.into_pyarray(py), cores.complete))
}

/// The weighted core numbers, and whether they are complete.
#[pyfunction]
fn cores_by_weight<'py>(
    py: Python<'py>,
    control: &Control,
    graph: &Graph,
) -> PyResult<(Array<'py, f64>, bool)> {
    let cores = control.run(py, |control| graph.get(control)?.cores_by_weight(control))?;
    Ok((cores.numbers.into_pyarray(py), cores.complete))
}

#[pymodule]
pub mod cores {
    #[pymodule_export]
    use super::{cores_by_degree, cores_by_weight};
}
