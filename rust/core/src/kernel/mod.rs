//! The tuned primitives. All code for a particular CPU lives in this folder.

pub mod bits;
pub mod block;
pub mod dense;
mod dispatch;
pub mod distances;
pub mod eigen;
mod pages;
pub(crate) mod prefetch;
mod product;
pub mod radix;
mod reduce;
mod rows;
mod runs;
mod sweep;
pub mod symmetric;
mod tiles;

pub use pages::zeros;
pub use product::{multiply, multiply_rows};
pub use reduce::{BLOCK, reduce_blocks};
pub use rows::Rows;
pub use runs::Runs;
pub use sweep::Sweep;
pub use tiles::{Tiles, is_scattered};

pub use crate::runtime::{Isa, Level};
