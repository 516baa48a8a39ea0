//! The `.dgraph` file.
