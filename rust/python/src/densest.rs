//! Bindings of `densegraph_core::densest`.

use pyo3::prelude::*;

#[pymodule]
pub mod densest {}
