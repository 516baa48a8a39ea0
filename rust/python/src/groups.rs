//! Bindings of `densegraph_core::jobs::groups`.

use densegraph_core::jobs::groups::{self as core, Settings};
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::control::Control;
use crate::graph::{Array, Graph};

/// A group's size, weight, density, edges, expected edges and score.
type Facts = (usize, f64, f64, u64, f64, f64);

/// The members of all groups end to end, each group's facts, and whether the search was complete.
/// `limits` are the count, the least density and the least size.
#[pyfunction]
#[allow(clippy::too_many_arguments)]
fn dense_groups<'py>(
    py: Python<'py>,
    control: &Control,
    graph: &Graph,
    limits: (Option<usize>, f64, usize),
    discount_hubs: bool,
    containing: Option<PyReadonlyArray1<u32>>,
    seed: u64,
) -> PyResult<(Array<'py, u32>, Vec<Facts>, bool)> {
    let (count, min_density, min_size) = limits;
    let first_side = graph.first_side().map(|count| count as usize);
    let settings = Settings { count, min_density, min_size, discount_hubs, first_side, seed };
    let given = containing.map(|given| given.as_slice().map(<[u32]>::to_vec)).transpose()?;
    let found = control.run(py, |control| match &given {
        Some(given) => core::group_around(graph.get(control)?, given, &settings, control),
        None => core::dense_groups(graph.get(control)?, &settings, control),
    })?;
    let groups = found.groups.iter();
    let members: Vec<u32> = groups.clone().flat_map(|group| &group.vertices).copied().collect();
    let facts =
        groups.map(|g| (g.vertices.len(), g.weight, g.density, g.edges, g.expected, g.score));
    Ok((members.into_pyarray(py), facts.collect(), found.complete))
}

#[pymodule]
pub mod groups {
    #[pymodule_export]
    use super::dense_groups;
}
