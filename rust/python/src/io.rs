//! Bindings of `densegraph_core::io`, and of what turns a matrix or a table into a graph.

use std::path::PathBuf;

use densegraph_core::Error;
use densegraph_core::graph::EdgeList;
use densegraph_core::io::{self as core, Column, Format, Names, Weight};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::PyList;

use crate::control::{Control, to_python};
use crate::graph::{Array, Graph, duplicates};

#[derive(FromPyObject)]
enum ColumnKey {
    Number(usize),
    Name(String),
}

impl From<ColumnKey> for Column {
    fn from(key: ColumnKey) -> Self {
        match key {
            ColumnKey::Number(number) => Self::Number(number),
            ColumnKey::Name(name) => Self::Name(name),
        }
    }
}

/// The fields of `densegraph._graph.options.ReadOptions`, which has checked them.
#[derive(FromPyObject)]
pub struct Options {
    format: Option<String>,
    weight: Option<ColumnKey>,
    directed: bool,
    bipartite: bool,
    columns: Option<Vec<ColumnKey>>,
    delimiter: Option<char>,
    decimal: Option<char>,
    header: Option<bool>,
    encoding: Option<String>,
    names: Option<String>,
}

impl Options {
    pub fn into_core(self) -> PyResult<core::Options> {
        Ok(core::Options {
            format: self.format.as_deref().map(Format::named).transpose().map_err(to_python)?,
            weight: match self.weight {
                None => Weight::None,
                Some(ColumnKey::Name(name)) if name == "auto" => Weight::Auto,
                Some(key) => Weight::Column(key.into()),
            },
            directed: self.directed,
            bipartite: self.bipartite,
            columns: self.columns.map(|keys| keys.into_iter().map(Column::from).collect()),
            delimiter: self.delimiter.map(|mark| mark as u8),
            decimal: self.decimal.map(|mark| mark as u8),
            header: self.header,
            encoding: self.encoding,
            names: self.names,
        })
    }
}

/// An array of integers, or a list of texts.
pub fn names_to_python(py: Python<'_>, names: Names) -> PyResult<Py<PyAny>> {
    Ok(match names {
        Names::Integers(ids) => ids.into_pyarray(py).into_any().unbind(),
        Names::Texts(texts) => PyList::new(py, texts.iter())?.into_any().unbind(),
    })
}

#[pyclass(frozen, get_all, module = "densegraph._native.io")]
pub struct Loaded {
    rows: Py<Graph>,
    names: Option<Py<PyAny>>,
    second_side: Option<Py<PyAny>>,
    format: &'static str,
    weight: Option<String>,
    self_loops: u64,
    symmetrized: bool,
    warnings: Vec<String>,
}

#[pyfunction]
fn read(
    py: Python<'_>,
    control: &Control,
    path: PathBuf,
    options: Options,
    sum_duplicates: bool,
) -> PyResult<Loaded> {
    let options = options.into_core()?;
    let loaded = control
        .run(py, |control| core::read(&path, &options, duplicates(sum_duplicates), control))?;
    loaded_to_python(py, loaded)
}

pub fn loaded_to_python(py: Python<'_>, loaded: core::Loaded) -> PyResult<Loaded> {
    Ok(Loaded {
        rows: Py::new(py, Graph::from(loaded.graph))?,
        names: loaded.names.map(|names| names_to_python(py, names)).transpose()?,
        second_side: loaded.second_side.map(|names| names_to_python(py, names)).transpose()?,
        format: loaded.format.name(),
        weight: loaded.weight,
        self_loops: loaded.self_loops,
        symmetrized: loaded.symmetrized,
        warnings: loaded.warnings,
    })
}

/// The values row after row, the columns read and skipped, the rows' names, and warnings.
#[pyfunction]
#[allow(clippy::type_complexity)]
fn read_points<'py>(
    py: Python<'py>,
    control: &Control,
    path: PathBuf,
    options: Options,
) -> PyResult<(Array<'py, f64>, Vec<String>, Vec<String>, Option<Py<PyAny>>, Vec<String>)> {
    let options = options.into_core()?;
    let table = control.run(py, |control| core::read_points(&path, &options, control))?;
    let names = table.names.map(|names| names_to_python(py, names)).transpose()?;
    Ok((table.values.into_pyarray(py), table.columns, table.skipped, names, table.warnings))
}

/// The fields of `EventTable`. In `ends`, sources and targets alternate.
#[pyclass(frozen, get_all, module = "densegraph._native.io")]
struct EventTable {
    sources: Py<PyAny>,
    targets: Py<PyAny>,
    headings: (String, String),
    ends: Py<PyArray1<u32>>,
    times: Py<PyArray1<f64>>,
    dated: bool,
    warnings: Vec<String>,
}

/// The column of the times is given as the weight.
#[pyfunction]
fn read_events(
    py: Python<'_>,
    control: &Control,
    path: PathBuf,
    options: Options,
) -> PyResult<EventTable> {
    let options = options.into_core()?;
    let table = control.run(py, |control| core::read_events(&path, &options, control))?;
    let [sources, targets] = table.names;
    Ok(EventTable {
        sources: names_to_python(py, sources)?,
        targets: names_to_python(py, targets)?,
        headings: table.headings.into(),
        ends: table.ends.into_flattened().into_pyarray(py).unbind(),
        times: table.times.into_pyarray(py).unbind(),
        dated: table.dated,
        warnings: table.warnings,
    })
}

/// The times that the texts stand for, and whether they are dates.
#[pyfunction]
fn parse_times(py: Python<'_>, texts: Vec<PyBackedStr>) -> PyResult<(Array<'_, f64>, bool)> {
    let parsed = py.detach(|| core::Times::of(texts.iter().map(|text| &**text)));
    let (times, dated) = parsed.map_err(|cause| to_python(Error::input(cause)))?;
    Ok((times.into_pyarray(py), dated))
}

/// The size of each edge, the edges' vertices, their weights, the vertices' names, and warnings.
#[pyfunction]
#[allow(clippy::type_complexity)]
fn read_hypergraph<'py>(
    py: Python<'py>,
    control: &Control,
    path: PathBuf,
    is_hmetis: Option<bool>,
    encoding: Option<&str>,
) -> PyResult<(Array<'py, u64>, Array<'py, u32>, Option<Array<'py, f64>>, Py<PyAny>, Vec<String>)> {
    use core::HypergraphFormat::{Hmetis, Lines};
    let format = is_hmetis.map(|is| if is { Hmetis } else { Lines });
    let edges =
        control.run(py, |control| core::read_hypergraph(&path, format, encoding, control))?;
    let (orders, pins) = (edges.orders.into_pyarray(py), edges.pins.into_pyarray(py));
    let weights = edges.weights.map(|weights| weights.into_pyarray(py));
    Ok((orders, pins, weights, names_to_python(py, edges.names)?, edges.warnings))
}

#[pyfunction]
fn read_text(
    py: Python<'_>,
    control: &Control,
    path: PathBuf,
    encoding: Option<&str>,
) -> PyResult<String> {
    control.run(py, |control| core::read_text(&path, encoding, control))
}

/// The directed graph of a matrix in compressed rows, and the number of self-loops dropped.
#[pyfunction]
fn from_rows(
    py: Python<'_>,
    control: &Control,
    rows: (PyReadonlyArray1<u64>, PyReadonlyArray1<u32>, Option<PyReadonlyArray1<f64>>),
    sum_duplicates: bool,
) -> PyResult<(Graph, u64)> {
    let weights = rows.2.as_ref().map(|weights| weights.as_slice()).transpose()?;
    let (offsets, targets) = (rows.0.as_slice()?, rows.1.as_slice()?);
    let (graph, cleaning) = control.run(py, |control| {
        let list = EdgeList::of_rows(offsets, targets, weights, control)?;
        list.build(offsets.len() - 1, true, duplicates(sum_duplicates), control)
    })?;
    Ok((graph.into(), cleaning.self_loops))
}

/// The distinct ids in increasing order, and the position of each of `ids`, which come in pairs.
#[pyfunction]
fn number<'py>(
    py: Python<'py>,
    control: &Control,
    ids: PyReadonlyArray1<i64>,
) -> PyResult<(Py<PyAny>, Array<'py, u32>)> {
    let pairs = ids.as_slice()?.as_chunks().0;
    let (names, positions) = control.run(py, |control| core::NameIndex::rank(pairs, control))?;
    Ok((names_to_python(py, names)?, positions.into_pyarray(py)))
}

#[pyfunction]
fn is_symmetric(py: Python<'_>, control: &Control, graph: &Graph) -> PyResult<bool> {
    control.run(py, |control| graph.get(control)?.is_symmetric(control))
}

/// The undirected graph, and whether `graph` was symmetric.
#[pyfunction]
fn undirected(py: Python<'_>, control: &Control, graph: &Graph) -> PyResult<(Graph, bool)> {
    let (rows, symmetric) = control.run(py, |control| graph.get(control)?.undirected(control))?;
    Ok((rows.into(), symmetric))
}

/// The same arcs, without weights unless `weighted`, and marked as directed if `directed`.
#[pyfunction]
fn view(
    py: Python<'_>,
    control: &Control,
    graph: &Graph,
    directed: bool,
    weighted: bool,
) -> PyResult<Graph> {
    let rows = control.run(py, |control| graph.get(control))?;
    let rows = if weighted { rows.clone() } else { rows.unweighted() };
    Ok(if directed { rows.with_direction() } else { rows }.into())
}

/// Whether two graphs have the same sides, and the same arcs with the same weights.
#[pyfunction]
fn equal(py: Python<'_>, control: &Control, a: &Graph, b: &Graph) -> PyResult<bool> {
    let same_sides = a.first_side() == b.first_side();
    control.run(py, |control| Ok(same_sides && a.get(control)?.has_arcs_of(b.get(control)?)))
}

/// The number of arcs that leave each vertex, and the least and greatest weight.
#[pyfunction]
fn degrees<'py>(
    py: Python<'py>,
    control: &Control,
    graph: &Graph,
) -> PyResult<(Array<'py, u32>, (f64, f64))> {
    let (degrees, range) = control.run(py, |control| {
        let graph = graph.get(control)?;
        Ok((graph.degrees(), graph.weight_range()))
    })?;
    Ok((degrees.into_pyarray(py), range))
}

#[pymodule]
pub mod io {
    #[pymodule_export]
    use super::{
        EventTable, Loaded, degrees, equal, from_rows, is_symmetric, number, parse_times, read,
        read_events, read_hypergraph, read_points, read_text, undirected, view,
    };
}
