//! Bindings of `densegraph_core::forest`.

use pyo3::prelude::*;

#[pymodule]
pub mod forest {}
