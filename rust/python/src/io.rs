//! Bindings of `densegraph_core::io`.

use pyo3::prelude::*;

#[pymodule]
pub mod io {}
