//! The small data structures that jobs are made of. They hold ids, and know nothing of graphs.

mod buckets;
mod heap;
mod sets;
mod slots;
pub mod sorted;
mod switches;
mod tally;
mod top;

pub use buckets::Buckets;
pub use heap::Heap;
pub use sets::DisjointSets;
pub use slots::Slots;
pub(crate) use switches::switches;
pub use tally::{Tallies, Tally, Weight, larger};
pub use top::{keep_largest, largest};

/// Not an id.
pub const NONE: u32 = u32::MAX;
