//! Sparse matrix times a block of columns.
