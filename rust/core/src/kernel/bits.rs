//! Bitsets and bit matrices.
