//! Bindings of `densegraph_core::reseed`.

use pyo3::prelude::*;

#[pymodule]
pub mod reseed {}
