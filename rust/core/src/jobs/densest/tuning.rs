//! The tuned constants of the densest-subgraph search. None of them can make a bound false.
//!
//! "Web graphs" are cnr-2000 and dblp-2010 at k = 1,000 to 10,000. "Social graphs" are public
//! e-mail, friendship and co-authorship graphs at k = 20 to 500. Work is in the units of a `Meter`.

use crate::runtime::meter::MILLISECOND;

// Balancing.

/// A core is copied if it has at most this share of the arcs. A copy costs a pass and memory, and
/// makes every later pass shorter. Not tuned.
pub const COPIED_SHARE: f64 = 0.7;

/// Take the load whose place from the top is the largest size asked for. A load under this share of
/// it is taken to have no bearing on the bounds. Lower is safer and slower. Not tuned.
pub const RELEVANT: f64 = 0.8;

/// A bound is settled when balancing could lower it by less than this share. Not tuned.
pub const SETTLED: f64 = 2e-6;

/// A size is deep if the next corner of the profile lies beyond `DEEP_RATIO` times the size and
/// beyond `DEEP_LEVEL`, so that very many vertices share its load. Its bound is then loose, and
/// exact loads would take cuts of all those vertices, so `SETTLED_IF_DEEP` replaces `SETTLED`.
/// Graphs with an average degree up to `TREELIKE_DEGREE` are exempt, because there the bound can be
/// met. Chosen on grids and random graphs.
pub const DEEP_RATIO: usize = 50;
pub const DEEP_LEVEL: usize = 20_000;
pub const SETTLED_IF_DEEP: f64 = 0.015;
pub const TREELIKE_DEGREE: u64 = 3;

/// The passes before the first look at the bounds, and at least between later looks. A look costs
/// about two passes. Chosen on web, social and nearest-neighbour graphs.
pub const PASSES_PER_LOOK: u64 = 6;

/// Where cuts do not fit, balancing ends after this many visits to an edge, but not before the
/// work of `MIN_PASSES`, and never after `MAX_PASSES`. They trade time for the last digits of a
/// bound, and were chosen on web graphs.
pub const MAX_VISITS: u64 = 400_000_000;
pub const MIN_PASSES: u64 = 48;
pub const MAX_PASSES: u64 = 20_000;

/// The most passes where the loads are streamed. Rounding errors grow with each, and `Weights`
/// allows for this many.
pub const STREAMED_PASSES: u32 = 64;

// Cuts.

/// In the search for the highest average degree, passes go on until the highest load is within this
/// share of the best ratio, or for `MAX_PASSES_BEFORE_CUTS`. A poor first ratio costs a second cut.
/// Chosen on social graphs.
pub const CLOSE_RATIO: f64 = 0.01;
pub const MAX_PASSES_BEFORE_CUTS: u64 = 24;

/// Up to this average degree passes do not make the cuts cheaper. Chosen on grids and roads.
pub const SPARSE_DEGREE: u64 = 4;

/// The first cuts for a size take the loads within this share of the load at that size. A band
/// that is too narrow costs another attempt with a wider one. Chosen on web graphs.
pub const BAND: f64 = 0.03;

/// The most attempts at cuts. The last one takes all relevant loads. Not tuned.
pub const CUT_ATTEMPTS: u32 = 3;

/// The work of the cuts for given sizes, in one attempt. It keeps the time linear on grids, where
/// exact loads gain almost nothing, and is several times what web graphs need.
pub const CUT_WORK_PER_ARC: u64 = 100;
pub const MIN_CUT_WORK: u64 = 5 * MILLISECOND;

/// A core with more arcs is not cut even without a memory limit: it would take over 14 GiB.
pub const MAX_NETWORK_ARCS: u64 = 1 << 29;

// The case split on hubs. Chosen on web graphs.

/// A smaller gap is not worth the passes that a case split takes.
pub const PROBE_GAP: f64 = 1e-3;

/// The most hubs in a case split. Each costs one search for the largest loads.
pub const MAX_HUBS: usize = 48;

/// The passes that even out the spokes once the hubs have given their edges away.
pub const PROBE_PASSES: u64 = 4;

// The search by swaps. More effort finds slightly heavier sets. Effort is counted in arcs.

/// Up to this size, and above this gap, a set that grows from one vertex or clique can beat the set
/// of the most loaded vertices. Chosen on web and social graphs.
pub const LOCAL_SIZE: usize = 1000;
pub const LOCAL_GAP: f64 = 2e-3;

/// Above this gap Turán's bound is tried for larger sizes too. Not tuned.
pub const TURAN_GAP: f64 = 0.1;

/// The effort of one search, for each arc of the graph and at most. Chosen on social graphs.
pub const EFFORT_PER_ARC: u64 = 150;
pub const MAX_EFFORT: u64 = 8_000_000;

/// The most vertices that a kick moves at once. Chosen on web graphs.
pub const MAX_KICK: usize = 256;

/// A large set is searched among this many vertices beyond its load level. With fewer, moves are
/// cheaper and there is less to choose from. Not tuned.
pub const MARGIN: usize = 2000;

/// Those vertices are copied if they are under one in this many of the core. Not tuned.
pub const COPY_RATIO: usize = 4;

/// A large set gets rounds of this effort, at most `MAX_ROUNDS` of them. They end after
/// `WIDE_PATIENCE` rounds without a gain, or after one if the gap is under `PROBE_GAP`. Chosen on
/// web graphs.
pub const ROUND_EFFORT: u64 = 2_000_000;
pub const MAX_ROUNDS: usize = 8;
pub const WIDE_PATIENCE: u32 = 3;

// Proofs.

/// The work that a size gets for its bound when no proof was asked for, and as much again for
/// branching. It is about a quarter of the search by swaps on a social graph.
pub const CHEAP_WORK: u64 = 40 * MILLISECOND;

/// A graph with at most this many free vertices gets `SMALL_GRAPH_WORK` instead, which proves
/// random graphs of 60 vertices.
pub const SMALL_GRAPH: usize = 64;
pub const SMALL_GRAPH_WORK: u64 = 6000 * MILLISECOND;

/// So few free vertices are enumerated whatever it costs: there are under 3 million sets.
pub const ALWAYS_ENUMERATED: usize = 24;

/// A small graph is first enumerated for this long, and its later nodes for an eighth of it. That
/// is about what their relaxations take. Not tuned.
pub const ENUMERATION_WORK: u64 = 2 * MILLISECOND;

/// The nodes in a batch. More use more threads, and learn of a better set later. Not tuned.
pub const NODES_AT_ONCE: usize = 4;

/// A node whose matrix has more rows keeps the threads busy by itself. Not tuned.
pub const LONE_ROWS: usize = 1000;

/// The most memory that open nodes keep to warm-start their relaxations. Not tuned.
pub const WARM_BYTES: u64 = 1 << 28;

// The doubly nonnegative relaxation. Chosen on email-Eu-core and email-Enron at k = 50 and 100.

/// The most rows of the matrix, which then takes 1.5 GB and about a second a step.
pub const MAX_LIFTED: usize = 16_000;

/// The passes that pick the vertices to lift. Uneven loads leave a few more of them. Not tuned.
pub const LIFT_PASSES: u64 = 24;

/// A stand-in (see `proof::lifting`) may be worth this share of the least weight per vertex that
/// the best set loses when its weakest members are removed. A higher share lifts fewer vertices,
/// and above 1 it ruins the bound. Not tuned.
pub const STAND_IN_SHARE: f64 = 0.98;

/// With a gap to reach, this share of it goes to make stand-ins worth more, so that fewer vertices
/// are lifted. Near 1 the bound is slow to get below the target. Chosen on social graphs.
pub const GAP_FOR_STAND_INS: f64 = 0.7;

/// The penalty parameter of ADMM is this times the ratio of the norms of Q and Y. A higher one
/// gives a higher rank and so slower steps. Also chosen on random graphs of 60 vertices.
pub const PENALTY: f64 = 1.0;

/// The penalty above `LONE_ROWS`, where the rank matters more. Chosen on social graphs.
pub const LARGE_PENALTY: f64 = 0.5;

/// How far a step goes. It must be under 2, and 1 is the plain method, which is slower.
pub const RELAXATION: f32 = 1.8;

/// The most eigenpairs that are followed. A step costs in proportion, and too few make it stall.
pub const MAX_RANK: usize = 160;

/// A look is an estimate of the bound, and costs as much as two steps. These are the steps between
/// two looks, and the most looks.
pub const STEPS_PER_LOOK: usize = 10;
pub const MAX_LOOKS: usize = 300;

/// An estimate refines its eigenvalue this many times, and `CAREFUL_STEPS` before a proof, whose
/// failure would cost more than that.
pub const ESTIMATE_STEPS: usize = 2;
pub const CAREFUL_STEPS: usize = 8;

/// When the relaxation gives up, at the root of the search tree and at other nodes. The first
/// number is the least number of looks. After that many, it gives up if the bound's fall over the
/// last third of the looks, times the second number, is less than its distance from the target.
/// Below the root it is cheaper to branch early, and the numbers there were chosen on random graphs
/// of 60 vertices.
pub const ROOT_PATIENCE: (usize, f64) = (5, 6.0);
pub const NODE_PATIENCE: (usize, f64) = (2, 1.5);

/// A proof is first tried this share above the estimate. A thinner margin fails more often.
pub const PROOF_MARGIN: f64 = 1e-3;

/// Above `LONE_ROWS` a failed proof costs more than a look, so the steps go on until the estimate
/// is this share under the target. Chosen on social graphs.
pub const LARGE_MARGIN: f64 = 4e-3;

/// A proof aims at the target, where it is likeliest to succeed, but at most this share above the
/// estimate. Chosen on social graphs.
pub const WIDEST_MARGIN: f64 = 0.02;
