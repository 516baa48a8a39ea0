//! The extension module `densegraph._native`. A binding converts its arguments, runs the core
//! without the GIL, and converts the result.

mod block;
mod clique;
mod cluster;
mod control;
mod cores;
mod densest;
mod density;
mod dominant;
mod fit;
mod graph;
mod groups;
mod hypergraph;
mod intake;
mod io;
mod lockstep;
mod matching;
mod neighbors;
mod regions;
mod replicator;
mod store;
mod table;
mod watcher;

use pyo3::prelude::*;
use pyo3::wrap_pymodule;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    let py = module.py();
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    let loaded = py.import("sys")?.getattr("modules")?;
    for make in [
        wrap_pymodule!(block::block),
        wrap_pymodule!(clique::clique),
        wrap_pymodule!(control::control),
        wrap_pymodule!(cores::cores),
        wrap_pymodule!(densest::densest),
        wrap_pymodule!(dominant::dominant),
        wrap_pymodule!(fit::fit),
        wrap_pymodule!(density::native),
        wrap_pymodule!(graph::graph),
        wrap_pymodule!(groups::groups),
        wrap_pymodule!(hypergraph::hypergraph),
        wrap_pymodule!(io::io),
        wrap_pymodule!(lockstep::lockstep),
        wrap_pymodule!(matching::matching),
        wrap_pymodule!(neighbors::neighbors),
        wrap_pymodule!(regions::regions),
        wrap_pymodule!(replicator::replicator),
        wrap_pymodule!(cluster::native),
        wrap_pymodule!(store::store),
        wrap_pymodule!(table::table),
    ] as [&dyn Fn(Python<'_>) -> Py<PyModule>; _]
    {
        let child = make(py).into_bound(py);
        module.add_submodule(&child)?;
        // An extension's submodule can be imported only if it is registered by hand.
        loaded.set_item(format!("densegraph._native.{}", child.name()?), child)?;
    }
    Ok(())
}
