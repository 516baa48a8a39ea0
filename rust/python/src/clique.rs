//! Bindings of `densegraph_core::clique`.

use pyo3::prelude::*;

#[pymodule]
pub mod clique {}
