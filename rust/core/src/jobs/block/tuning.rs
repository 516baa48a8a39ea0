//! The constants of the densest block, each with what it trades. They were set by reasoning, and
//! checked on planted blocks.

/// The gap that the first stage works toward, for every shape.
pub const ROUGH: f64 = 0.005;

/// The gap that counts as a proof. It is far above the rounding errors of the sums.
pub const PROOF: f64 = 1e-9;

/// Each stage may visit arcs this often, but no more than `VISITS_PER_ARC` times each, and on
/// top of that make its `STAGE_PASSES` over the graph. More proves more, and takes longer on
/// meshes and paths, which converge slowly.
pub const STAGE_VISITS: u64 = 300_000_000;
pub const VISITS_PER_ARC: u64 = 100_000;
pub const STAGE_PASSES: [u64; 2] = [400, 40];

/// A visit to an arc, in the units of a `Meter`.
pub const VISIT_WORK: u64 = 4;

/// Shifting single arcs evens a split quickly at first and then slowly, so after this many
/// passes a maximum flow takes over.
pub const PASSES_BEFORE_FLOW: usize = 9;

/// The width of the ranges of shapes that share a core: a factor of 4 in |S| / |T|. Narrower
/// ranges have smaller cores, and need more passes over the graph to find them.
pub const RANGE_WIDTH: f64 = 2.0 * std::f64::consts::LN_2;

/// A split is even enough when its upper and lower bounds on the weight per cost differ by at
/// most this share of the distance from the lower one to the best score.
pub const SLACK: f64 = 0.25;

/// An arc moves this many times as far as would level its ends, which converges faster.
pub const OVERSHOOT: f64 = 1.5;

/// Peeling ends after this many passes, or after one that removes under this share of the arcs.
pub const PEEL_PASSES: usize = 30;
pub const PEEL_PROGRESS: f64 = 0.03;

/// If all weights are under this, the search runs on a copy that is scaled up. Their shares
/// could otherwise be subnormal numbers, which are slow and have few digits.
pub const TINY: f64 = 1e-250;

/// From each start, the first block alternates this often between choosing sources and choosing
/// targets.
pub const START_TURNS: usize = 4;
