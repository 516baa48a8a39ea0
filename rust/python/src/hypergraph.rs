//! Bindings of `densegraph_core::hypergraph`.

use pyo3::prelude::*;

#[pymodule]
pub mod hypergraph {}
