//! Bindings of `densegraph_core::jobs::block`.

use densegraph_core::jobs::block as core;
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::control::Control;
use crate::graph::{Array, Graph};

/// The sources, the targets, the weight, the score, its upper bound, whether the two meet, and
/// whether the work ended before the deadline.
type Block<'py> = (Array<'py, u32>, Array<'py, u32>, f64, f64, f64, bool, bool);

fn to_tuple(py: Python<'_>, found: core::Densest) -> Block<'_> {
    let core::Densest { block, upper_bound, optimal, converged } = found;
    let score = block.score();
    let (sources, targets) = (block.sources.into_pyarray(py), block.targets.into_pyarray(py));
    (sources, targets, block.weight, score, upper_bound, optimal, converged)
}

#[pyfunction]
fn densest_block<'py>(py: Python<'py>, control: &Control, graph: &Graph) -> PyResult<Block<'py>> {
    let found = control.run(py, |control| core::densest_block(graph.get(control)?, control))?;
    Ok(to_tuple(py, found))
}

#[pyfunction]
fn densest_blocks<'py>(
    py: Python<'py>,
    control: &Control,
    graph: &Graph,
    count: usize,
) -> PyResult<Vec<Block<'py>>> {
    let found =
        control.run(py, |control| core::densest_blocks(graph.get(control)?, count, control))?;
    Ok(found.into_iter().map(|found| to_tuple(py, found)).collect())
}

#[pymodule]
pub mod block {
    #[pymodule_export]
    use super::{densest_block, densest_blocks};
}
