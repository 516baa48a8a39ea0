//! Bindings of `densegraph_core::jobs::groups`.

use densegraph_core::jobs::groups::{self as core, Parameters, Settings};
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::control::Control;
use crate::graph::{Array, Graph};

/// A group's size, weight, density, edges, expected edges, score and chance.
type Facts = (usize, f64, f64, u64, f64, f64, f64);

/// Each member's links inside its group, its degree and its log odds.
type Evidence<'py> = (Array<'py, u32>, Array<'py, u32>, Array<'py, f64>);

/// The members of all groups end to end, each group's facts, the evidence in the order of the
/// members, and whether the search was complete. `limits` are the count, the least density and the
/// least size. `start` holds earlier groups. `without` names stages to switch off, for benchmarks.
#[pyfunction]
#[pyo3(signature = (
    control, graph, limits, discount_hubs, containing, seed, overlap, start, without = None
))]
#[allow(clippy::too_many_arguments)]
fn dense_groups<'py>(
    py: Python<'py>,
    control: &Control,
    graph: &Graph,
    limits: (Option<usize>, f64, usize),
    discount_hubs: bool,
    containing: Option<PyReadonlyArray1<u32>>,
    seed: u64,
    overlap: bool,
    start: Vec<Vec<u32>>,
    without: Option<Vec<String>>,
) -> PyResult<(Array<'py, u32>, Vec<Facts>, Evidence<'py>, bool)> {
    let (count, min_density, min_size) = limits;
    let given = containing.map(|given| given.as_slice().map(<[u32]>::to_vec)).transpose()?;
    let found = control.run(py, |control| {
        let parameters = Parameters::without(without.as_deref().unwrap_or_default())?;
        let settings =
            Settings { count, min_density, min_size, discount_hubs, overlap, seed, parameters };
        match &given {
            Some(given) => core::group_around(graph.get(control)?, given, &settings, control),
            None => core::dense_groups(graph.get(control)?, &start, &settings, control),
        }
    })?;
    let facts = |g: &core::Group| {
        (g.members.len(), g.weight, g.density, g.edges, g.expected, g.score, g.chance)
    };
    let members = || found.groups.iter().flat_map(|group| &group.members);
    let evidence = (
        PyArray1::from_iter(py, members().map(|member| member.links)),
        PyArray1::from_iter(py, members().map(|member| member.degree)),
        PyArray1::from_iter(py, members().map(|member| member.odds)),
    );
    let vertices = PyArray1::from_iter(py, members().map(|member| member.vertex));
    Ok((vertices, found.groups.iter().map(facts).collect(), evidence, found.complete))
}

/// The names that `without` takes.
#[pyfunction]
fn stages() -> Vec<&'static str> {
    Parameters::NAMES.to_vec()
}

#[pymodule]
pub mod groups {
    #[pymodule_export]
    use super::{dense_groups, stages};
}
