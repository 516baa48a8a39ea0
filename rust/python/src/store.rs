//! Bindings of `densegraph_core::store`.

use pyo3::prelude::*;

#[pymodule]
pub mod store {}
