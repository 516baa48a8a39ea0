//! The constants of the densest block, each with what it trades. Unless they say otherwise, they
//! were set by reasoning, and checked on planted blocks.

/// The gap that counts as a proof. It is far above the rounding errors of the sums.
pub const PROOF: f64 = 1e-9;

/// A stage works on every shape until its bound is close to the best score.
#[derive(Clone, Copy)]
pub struct Stage {
    /// The gap that it works toward.
    pub tolerance: f64,
    /// The work that it may do, in passes over the graph. More proves more, and takes longer on
    /// meshes and paths, which converge slowly.
    pub passes: u64,
    /// Shifting single arcs evens a split quickly at first and then slowly, so after this many
    /// passes at one shape a maximum flow takes over. Chosen on web, e-mail and social graphs.
    pub passes_before_flow: usize,
}

pub const STAGES: [Stage; 2] = [
    Stage { tolerance: 0.005, passes: 400, passes_before_flow: 20 },
    Stage { tolerance: PROOF, passes: 40, passes_before_flow: 4 },
];

/// On top of its passes, a stage may visit arcs this often, but each at most `VISITS_PER_ARC`
/// times.
pub const STAGE_VISITS: u64 = 300_000_000;
pub const VISITS_PER_ARC: u64 = 100_000;

/// A visit to an arc, in the units of a `Meter`.
pub const VISIT_WORK: u64 = 4;

/// The width of the ranges of shapes that share a core: a factor of 4 in |S| / |T|. Narrower
/// ranges have smaller cores, and need more passes over the graph to find them.
pub const RANGE_WIDTH: f64 = 2.0 * std::f64::consts::LN_2;

/// A split is even enough when its upper and lower bounds on the weight per cost differ by at
/// most this share of the distance from the lower one to the best score.
pub const SLACK: f64 = 0.25;

/// Peeling ends after this many passes, or after one that removes under this share of the arcs.
pub const PEEL_PASSES: usize = 30;
pub const PEEL_PROGRESS: f64 = 0.03;

/// If all weights are under this, the search runs on a copy that is scaled up. Their shares
/// could otherwise be subnormal numbers, which are slow and have few digits.
pub const TINY: f64 = 1e-250;

/// From each start, the first block alternates this often between choosing sources and choosing
/// targets.
pub const START_TURNS: usize = 4;
