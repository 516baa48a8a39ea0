//! Bindings of `densegraph_core::graph`.

use std::sync::{Arc, OnceLock};

use densegraph_core::graph::{Duplicates, Edges};
use densegraph_core::io::store::{Header, Stored};
use densegraph_core::kernel::{Sweep, multiply};
use densegraph_core::{self as core, Error};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;

use crate::control::Control;

pub type Array<'py, T> = Bound<'py, PyArray1<T>>;

#[pyclass(frozen, module = "densegraph._native.graph")]
pub struct Graph(Rows);

enum Rows {
    Clean(core::Graph),
    /// The file, and its graph once that has been verified.
    Stored(Arc<Stored>, OnceLock<core::Graph>),
}

impl From<core::Graph> for Graph {
    fn from(rows: core::Graph) -> Self {
        Self(Rows::Clean(rows))
    }
}

impl From<Arc<Stored>> for Graph {
    fn from(stored: Arc<Stored>) -> Self {
        Self(Rows::Stored(stored, OnceLock::new()))
    }
}

impl Graph {
    /// The rows, for use inside `Control::run`. A stored graph, or a view of one, is verified on
    /// first use and whenever its file has changed.
    pub fn get(&self, control: &core::Control) -> core::Result<&core::Graph> {
        match &self.0 {
            Rows::Clean(rows) => rows.confirm(control).map(|()| rows),
            Rows::Stored(stored, kept) => {
                let rows = stored.kept_graph(control)?;
                Ok(kept.get_or_init(|| rows))
            }
        }
    }

    /// Like `get`, after a check that `vertices` are increasing positions in the graph.
    fn holding(&self, vertices: &[u32], control: &core::Control) -> core::Result<&core::Graph> {
        let graph = self.get(control)?;
        let inside = vertices.last().is_none_or(|&last| (last as usize) < graph.num_vertices());
        if !(inside && vertices.is_sorted_by(|a, b| a < b)) {
            return Err(Error::input("a subgraph needs increasing positions in the graph"));
        }
        Ok(graph)
    }

    /// What can be known without reading the rows.
    fn header(&self) -> Header {
        match &self.0 {
            Rows::Clean(rows) => Header::of(rows),
            Rows::Stored(stored, _) => *stored.header(),
        }
    }
}

#[pymethods]
impl Graph {
    #[getter]
    fn num_vertices(&self) -> u64 {
        self.header().vertices
    }

    #[getter]
    fn num_edges(&self) -> u64 {
        self.header().edges()
    }

    #[getter]
    fn directed(&self) -> bool {
        self.header().directed
    }

    #[getter]
    fn weighted(&self) -> bool {
        self.header().weighted
    }

    /// The number of vertices on side 0 of a two-sided graph.
    #[getter]
    pub fn first_side(&self) -> Option<u32> {
        self.header().first_side
    }

    /// The same graph with its first `count` vertices on side 0, and the others on side 1.
    fn with_sides(&self, py: Python<'_>, control: &Control, count: u32) -> PyResult<Self> {
        control.run(py, |control| {
            let graph = self.get(control)?;
            if !graph.splits_at(count) {
                return Err(Error::input("the graph is not two-sided: an edge stays on one side"));
            }
            Ok(graph.with_sides(Some(count)).into())
        })
    }

    #[getter]
    fn heap_bytes(&self) -> u64 {
        match &self.0 {
            Rows::Clean(rows) => rows.heap_bytes(),
            Rows::Stored(..) => 0,
        }
    }

    /// Tells `control` the size of the job's input, and fails unless all ranks hold this graph.
    /// Every rank must call it.
    fn announce(&self, py: Python<'_>, control: &Control) -> PyResult<()> {
        let Header { vertices, arcs, .. } = self.header();
        control.expect(vertices + arcs);
        if control.num_ranks() == 1 {
            return Ok(());
        }
        control.run(py, |control| control.confirm_alike(self.get(control)?.fingerprint(control)?))
    }

    /// Copies of the offsets, the targets and the weights.
    #[allow(clippy::type_complexity)]
    fn arrays<'py>(
        &self,
        py: Python<'py>,
        control: &Control,
    ) -> PyResult<(Array<'py, u64>, Array<'py, u32>, Option<Array<'py, f64>>)> {
        let graph = control.run(py, |control| self.get(control))?;
        let weights = graph.weights().map(|weights| PyArray1::from_slice(py, weights));
        let offsets = PyArray1::from_slice(py, graph.offsets());
        Ok((offsets, PyArray1::from_slice(py, graph.targets()), weights))
    }

    fn components<'py>(&self, py: Python<'py>, control: &Control) -> PyResult<Array<'py, u32>> {
        let components = control.run(py, |control| self.get(control)?.components(control))?;
        Ok(components.labels.into_pyarray(py))
    }

    fn core_numbers<'py>(&self, py: Python<'py>, control: &Control) -> PyResult<Array<'py, u32>> {
        Ok(control.run(py, |control| self.get(control)?.core_numbers(control))?.into_pyarray(py))
    }

    /// The subgraph on `vertices`, which must be increasing.
    fn induced(
        &self,
        py: Python<'_>,
        control: &Control,
        vertices: PyReadonlyArray1<u32>,
    ) -> PyResult<Self> {
        let vertices = vertices.as_slice()?;
        control.run(py, |c| self.holding(vertices, c)?.induced(vertices, c).map(Self::from))
    }

    /// The number of edges between `vertices`, which must be increasing.
    fn edges_among(
        &self,
        py: Python<'_>,
        control: &Control,
        vertices: PyReadonlyArray1<u32>,
    ) -> PyResult<u64> {
        let vertices = vertices.as_slice()?;
        control.run(py, |control| self.holding(vertices, control)?.edges_among(vertices, control))
    }

    fn block_weights<'py>(
        &self,
        py: Python<'py>,
        control: &Control,
        block: PyReadonlyArray1<u32>,
        count: u32,
    ) -> PyResult<Array<'py, f64>> {
        let block = block.as_slice()?;
        let totals = control.run(py, |c| self.get(c)?.block_weights(block, count, c))?;
        Ok(totals.into_pyarray(py))
    }

    /// `out = W x`. Without weights, the entries of `x` must be from 0 to 1 and add up to less than
    /// 2^11, or a sum can wrap around.
    fn multiply(
        &self,
        py: Python<'_>,
        control: &Control,
        x: PyReadonlyArray1<f64>,
        mut out: PyReadwriteArray1<f64>,
    ) -> PyResult<()> {
        let (x, out) = (x.as_slice()?, out.as_slice_mut()?);
        control.run(py, |control| {
            let graph = self.get(control)?;
            if x.len() != graph.num_vertices() || out.len() != x.len() {
                return Err(Error::input("the vectors need one entry for each vertex"));
            }
            multiply(graph.rows(), &Sweep::new(graph.offsets(), control), x, out, control)
        })
    }
}

pub fn duplicates(sum: bool) -> Duplicates {
    if sum { Duplicates::Sum } else { Duplicates::Max }
}

/// The graph of these edges, and the number of self-loops that were dropped.
#[pyfunction]
fn from_edges(
    py: Python<'_>,
    control: &Control,
    num_vertices: usize,
    edges: (PyReadonlyArray1<u32>, PyReadonlyArray1<u32>, Option<PyReadonlyArray1<f64>>),
    directed: bool,
    sum_duplicates: bool,
) -> PyResult<(Graph, u64)> {
    let weights = edges.2.as_ref().map(|weights| weights.as_slice()).transpose()?;
    let (sources, targets) = (edges.0.as_slice()?, edges.1.as_slice()?);
    let edges = Edges { num_vertices, sources, targets, weights };
    let duplicates = duplicates(sum_duplicates);
    let (graph, cleaning) =
        control.run(py, |control| edges.build(directed, duplicates, control))?;
    Ok((graph.into(), cleaning.self_loops))
}

#[pymodule]
pub mod graph {
    #[pymodule_export]
    use super::{Graph, from_edges};
    #[pymodule_export]
    use crate::intake::{adjacency_edges, from_sorted_rows};
}
