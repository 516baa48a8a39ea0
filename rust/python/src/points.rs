//! Bindings of `densegraph_core::points`.

use pyo3::prelude::*;

#[pymodule]
pub mod points {}
