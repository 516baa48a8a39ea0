//! Bindings of `densegraph_core::jobs::matching`.

use densegraph_core::jobs::matching as core;
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::control::Control;
use crate::graph::{Array, Graph};

type Ends<'py> = (PyReadonlyArray1<'py, u32>, PyReadonlyArray1<'py, f64>);

#[pyfunction]
fn association_graph(
    py: Python<'_>,
    control: &Control,
    a: Vec<u32>,
    b: Vec<u32>,
) -> PyResult<Graph> {
    control.run(py, |control| core::association_graph(&a, &b, control)).map(Graph::from)
}

#[pyfunction]
fn largest_match(
    py: Python<'_>,
    control: &Control,
    a: Vec<u32>,
    b: Vec<u32>,
) -> PyResult<Vec<(u32, u32)>> {
    control.run(py, |control| core::largest_match(&a, &b, control))
}

/// The members, the upper bound, the chance, the size of a mirror image around the match, and the
/// rotation, translation and residuals.
type Match<'py> = (Array<'py, u32>, usize, f64, Option<usize>, [Array<'py, f64>; 3]);

#[pyfunction]
fn match_points<'py>(
    py: Python<'py>,
    control: &Control,
    a: Ends,
    b: Ends,
    dim: usize,
    tolerance: f64,
    seed: u64,
) -> PyResult<Match<'py>> {
    let (a, b) = ((a.0.as_slice()?, a.1.as_slice()?), (b.0.as_slice()?, b.1.as_slice()?));
    let core::PointMatch { members, upper_bound, chance, mirror, pose } =
        control.run(py, |control| {
            core::match_points(&core::Pairs::new(a, b, dim, tolerance, control)?, seed, control)
        })?;
    let pose = [pose.rotation, pose.translation, pose.residuals].map(|part| part.into_pyarray(py));
    Ok((members.into_pyarray(py), upper_bound, chance, mirror, pose))
}

#[pymodule]
pub mod matching {
    #[pymodule_export]
    use super::{association_graph, largest_match, match_points};
}
