//! The tuned constants of the Leiden method, each with what it trades. Unless marked, they were
//! chosen on the public social, web, co-author and road networks of the benchmarks.

/// A visit to a vertex costs as much as this many arcs, besides its own.
pub const VERTEX_ARCS: u64 = 8;

/// A wave of moves holds this share of a level's work, within the two bounds. Larger waves keep
/// more threads busy, and more of their choices are out of date. Levels and queues with less
/// work than the lower bound are visited by one thread. Not tuned.
pub const WAVES: u64 = 16;
pub const WAVE_COST: [u64; 2] = [1 << 13, 1 << 17];

/// A cycle that does not refine multiplies the resolution by this on its way up. Early moves
/// then cannot join two communities for good. That adds up to 0.01 to modularity, on graphs
/// with hubs, and halves its spread over seeds, for a tenth more time. From 1.5 to 3 it does
/// about the same.
pub const CAUTION: f64 = 2.0;

/// The moves on one level end after the work of this many passes. Real networks need 1 to 4.
pub const PASSES: u64 = 16;

/// A coarse level that costs more than this gets fewer passes. Without triangles its
/// communities grow slowly, and the next level finishes them sooner. Chosen on planted
/// partitions.
pub const LARGE_LEVEL: u64 = 1 << 21;
pub const LARGE_PASSES: u64 = 3;

/// Vertices are visited in shuffled runs: at least this many, of at most this length. Longer
/// runs read memory faster, and shorter ones let seeds differ more.
pub const RUNS: u32 = 512;
pub const RUN_LENGTH: u32 = 256;

/// A coarse level with more arcs than this is stored only if it has at most this share of the
/// arcs of the last stored one. That bounds the memory of graphs without triangles, whose arcs
/// hardly shrink. The first level of whole communities is exempt: without a copy, a planted
/// partition of 2 million vertices takes several times as long.
pub const LARGE_COPY: u64 = 4_000_000;
pub const COPY_SHARE: f64 = 0.4;

/// The first level whose cost is at most the input's divided by `CHEAP_LEVEL` gets up to
/// `CHEAP_CYCLES` cycles. On social and co-author networks that adds 0.0005 to modularity for a
/// tenth more time.
pub const CHEAP_LEVEL: u64 = 8;
pub const CHEAP_CYCLES: u32 = 3;
