//! Bindings of `densegraph_core::jobs::block`.

use densegraph_core::jobs::block as core;
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::control::Control;
use crate::graph::{Array, Graph};

/// The sources, the targets, the weight, the score, its upper bound, and whether the two meet.
type Block<'py> = (Array<'py, u32>, Array<'py, u32>, f64, f64, f64, bool);

#[pyfunction]
fn densest_block<'py>(py: Python<'py>, control: &Control, graph: &Graph) -> PyResult<Block<'py>> {
    let found = control.run(py, |control| core::densest_block(graph.get(control)?, control))?;
    let (score, block) = (found.block.score(), found.block);
    let (sources, targets) = (block.sources.into_pyarray(py), block.targets.into_pyarray(py));
    Ok((sources, targets, block.weight, score, found.upper_bound, found.optimal))
}

#[pymodule]
pub mod block {
    #[pymodule_export]
    use super::densest_block;
}
