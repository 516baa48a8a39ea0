//! Bindings of `densegraph_core::fit`.

use pyo3::prelude::*;

#[pymodule]
pub mod fit {}
