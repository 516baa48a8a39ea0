//! Bindings of `densegraph_core::matching`.

use pyo3::prelude::*;

#[pymodule]
pub mod matching {}
