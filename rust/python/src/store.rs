//! Bindings of `densegraph_core::io::store`.

use std::path::PathBuf;
use std::sync::Arc;

use densegraph_core::Error;
use densegraph_core::io::store::{self as core, NameKind, Names, Stored};
use numpy::{IntoPyArray, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;

use crate::control::{Control, to_python};
use crate::graph::{Array, Graph, duplicates};
use crate::io::Options;

/// An open `.dgraph` file.
#[pyclass(frozen, module = "densegraph._native.store")]
struct Store(Arc<Stored>);

#[pymethods]
impl Store {
    #[new]
    fn new(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        py.detach(|| Stored::open(&path)).map(Arc::new).map(Self).map_err(to_python)
    }

    #[getter]
    fn rows(&self) -> Graph {
        self.0.clone().into()
    }

    #[getter]
    fn self_loops(&self) -> u64 {
        self.0.header().self_loops
    }

    #[getter]
    fn name_kind(&self) -> &'static str {
        match self.0.header().names {
            NameKind::None => "none",
            NameKind::Integers => "integers",
            NameKind::Texts => "texts",
            NameKind::Json => "json",
        }
    }

    /// A copy of the names of `vertices`, or a read-only copy of all names.
    fn integer_names<'py>(
        &self,
        py: Python<'py>,
        control: &Control,
        vertices: Option<PyReadonlyArray1<i64>>,
    ) -> PyResult<Array<'py, i64>> {
        let vertices = vertices.as_ref().map(|vertices| vertices.as_slice()).transpose()?;
        let names = control.run(py, |control| {
            let all = self.0.integer_names(control)?;
            let Some(vertices) = vertices else { return Ok(all.to_vec()) };
            let names = vertices.iter().map(|&vertex| all.get(vertex as usize).copied());
            names
                .collect::<Option<_>>()
                .ok_or_else(|| Error::input("a vertex is outside the graph"))
        })?;
        let names = names.into_pyarray(py);
        if vertices.is_none() {
            names.readwrite().make_nonwriteable();
        }
        Ok(names)
    }

    fn text_names(
        &self,
        py: Python<'_>,
        control: &Control,
        vertices: PyReadonlyArray1<i64>,
    ) -> PyResult<Vec<&str>> {
        let vertices = vertices.as_slice()?.iter().map(|&vertex| vertex as usize);
        control.run(py, |control| self.0.text_names(vertices, control))
    }

    /// Writes the graph to `target`. Returns whether arcs that differed were made undirected.
    fn rebuild(
        &self,
        py: Python<'_>,
        control: &Control,
        target: PathBuf,
        directed: bool,
        weighted: bool,
    ) -> PyResult<bool> {
        control.run(py, |c| core::rebuild(&self.0, &target, directed, weighted, c))
    }
}

/// Returns where the weights came from, whether arcs that differed were made undirected,
/// and warnings.
#[pyfunction]
fn convert(
    py: Python<'_>,
    control: &Control,
    source: PathBuf,
    target: PathBuf,
    options: Options,
    sum_duplicates: bool,
) -> PyResult<(Option<String>, bool, Vec<String>)> {
    let options = options.into_core()?;
    let duplicates = duplicates(sum_duplicates);
    let done = control.run(py, |c| core::convert(&source, &target, &options, duplicates, c))?;
    Ok((done.weight, done.symmetrized, done.warnings))
}

/// Writes `graph`, named by `integers`, by `texts`, or by position if there are neither.
/// `self_loops` is the number of loops that were dropped from its source.
#[pyfunction]
fn save(
    py: Python<'_>,
    control: &Control,
    graph: &Graph,
    path: PathBuf,
    self_loops: u64,
    integers: Option<PyReadonlyArray1<i64>>,
    texts: Option<(Vec<PyBackedStr>, bool)>,
) -> PyResult<()> {
    let integers = integers.as_ref().map(|integers| integers.as_slice()).transpose()?;
    let (texts, json) = texts.unzip();
    let texts = texts.unwrap_or_default();
    let text = |vertex: usize| &*texts[vertex];
    let names = match (integers, json) {
        (Some(integers), _) => Names::Integers(Box::new(integers.iter().copied())),
        (None, Some(true)) => Names::Json(&text),
        (None, Some(false)) => Names::Texts(&text),
        (None, None) => Names::None,
    };
    control.run(py, |c| core::save(graph.get(c)?, names, self_loops, &path, c))
}

#[pymodule]
pub mod store {
    #[pymodule_export]
    use super::{Store, convert, save};
}
