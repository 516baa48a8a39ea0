//! Readers, one file per format.
//!
//! `EdgeStream::open` finds a file's format and reads its header; `EdgeStream::for_each` then
//! yields the edges in batches, in file order. Edge lists, Matrix Market, DIMACS, METIS and BVGraph
//! stream in a few megabytes; the other formats are read whole. [`read`] collects a stream
//! into a graph, and [`NameIndex`] turns an edge list's ids into positions.
//!
//! The parts, from the bottom: `bytes`, `types`, `table`, `formats`, `collect`, `events` and `store`. Each
//! uses only those before it.

mod bytes;
mod collect;
mod events;
mod formats;
mod ids;
mod pieces;
mod sides;
mod sorted;
pub mod store;
mod table;
mod types;

pub use bytes::text::read_text;
pub use bytes::times::Times;
pub(crate) use collect::stray_text;
pub use collect::{Loaded, gather, read};
pub use events::{EventTable, read_events};
pub use formats::cloud::PointTable;
pub use formats::hypergraph::{Hyperedges, HypergraphFormat, read_hypergraph};
pub(crate) use formats::matrix_market::repeated_entries;
pub use formats::points::read_points;
pub use pieces::{Ids, Piece, Pieces};
pub use table::decision::{Decision, EdgeColumns, Frame, zeros_warning};
pub use table::labels::{Aligned, align};
pub use types::{Column, Format, NameIndex, Names, Options, Texts, Weight};
pub(crate) use types::{EdgeStream, Ends, IdSet, Vertices};
