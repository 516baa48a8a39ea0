//! From a path to lines and numbers: sources, compression and text encodings.

mod archive;
pub(super) mod binary;
pub(super) mod bits;
mod code_page;
pub(super) mod decode;
mod frames;
pub(super) mod limits;
pub(super) mod lines;
pub(super) mod numbered;
pub(super) mod numbers;
pub(super) mod source;
pub(super) mod text;
pub(super) mod times;
