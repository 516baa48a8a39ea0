//! The tuned constants of the clique jobs. Work is in the meter's units, about a nanosecond each.

use crate::runtime::meter::MILLISECOND;

// Before the search. These were chosen on public web, social and co-authorship graphs.

/// The number of hubs, and of valleys (see `from_valleys`), that a greedy clique is grown from.
/// More give a better size to prune by, and cost a read of their neighbours' rows.
pub const STARTS: usize = 4;

/// The most vertices that `from_valleys` sorts from one band of degrees.
pub const BAND: usize = 1 << 16;

/// No clique is grown from a hub whose degree is over this many times the size of the best clique,
/// as reading its row would cost too much.
pub const SPOKES: usize = 32;

/// From this many arcs on, the solver looks among the vertices of high degree before it peels all.
pub const LARGE: u64 = 1 << 24;

/// This many vertices get a bit matrix however sparse they are. It takes 2 MiB.
pub const SMALL: usize = 4096;

/// The work after which a tiny graph goes to the full solver after all. Not tuned.
pub const TINY_EFFORT: u64 = MILLISECOND;

// Branch and bound.

/// The most tasks of a search. More would use more threads, and find good cliques later. Not tuned.
pub const MAX_LANES: u64 = 64;

/// There are fewer lanes, down to two, if they could take more memory than this. Not tuned.
pub const LANE_MEMORY: u64 = 64 << 20;

/// On a graph of up to this many vertices, each thread marks a root's neighbours in a byte for each
/// vertex. On a larger one it uses a hash table, which is slower and takes no such memory. Not tuned.
pub const MARKED: usize = 1 << 19;

/// The bound uses lists of conflicts (pairs that are not joined) in place of bit rows if a vertex
/// has on average at most this many conflicts for each word of a row. That is about where a step on
/// lists costs as much as one on bits. Not tuned.
pub const CONFLICTS_PER_WORD: usize = 1;

/// The work after which the solver first looks for a partition into large independent sets. It
/// looks again each time that the work has grown eightfold. Not tuned.
pub const FIRST_PARTITION: u64 = 24 * MILLISECOND;

/// Each look for a partition may take the work so far divided by this. It runs on one thread, and
/// is wasted on a graph without such structure. Not tuned.
pub const PARTITION_SHARE: u64 = 32;

/// A partition gets a search of its own if it leaves this many times fewer first branches than the
/// greedy colouring. Chosen on 15 DIMACS and BHOSLIB graphs, by sampling the trees of both
/// searches.
pub const PARTITION_GAIN: usize = 3;

/// The most passes of the iterated greedy colouring. Not tuned.
pub const RECOLOURINGS: usize = 63;

/// How the work is split between proof and local search. Chosen on the DIMACS graphs.
pub mod rounds {
    use super::MILLISECOND;

    /// A round takes a quarter of the work so far, within these limits. Short rounds share a new
    /// clique sooner, and long ones make the threads wait less often.
    pub const SHORTEST: u64 = MILLISECOND / 4;
    pub const LONGEST: u64 = 200 * MILLISECOND;

    /// The work before local search starts. Easy graphs are done before it would pay for its
    /// set-up.
    pub const BEFORE_WALKS: u64 = MILLISECOND;

    /// A core is sparse if it has over this many ordered pairs for each edge. Its proof is then
    /// mostly short, so local search also waits for as much work as its set-up would take.
    pub const SPARSE: u64 = 40;

    /// About what that set-up costs for each ordered pair. Measured on sparse random graphs.
    pub const WORK_PER_PAIR: u64 = 4;

    /// Up to this work, proof and local search get equal shares.
    pub const EVEN_SPLIT: u64 = 100 * MILLISECOND;

    /// From this work on, a proof that looks within reach gets seven eighths.
    pub const MOSTLY_PROOF: u64 = 2000 * MILLISECOND;

    /// A proof looks within reach if it is projected to need less than this, beyond four times the
    /// work so far. Otherwise it gets a sixteenth, unless an exact answer was asked for.
    pub const HOPEFUL: u64 = 10_000 * MILLISECOND;
}

// Local search. These were chosen on the DIMACS and BHOSLIB graphs.

/// The number of walkers that weigh pairs. Each needs a long run to learn its weights.
pub const PAIR_WALKERS: usize = 2;

/// The most conflicts, each counted twice, that are worth listing for those walkers.
pub const LISTED_CONFLICTS: usize = 1 << 22;

/// For each tabu walker, the steps without a rise after which it forces a vertex in.
pub const TABU_PATIENCE: [usize; 4] = [100, 400, 2000, 20_000];

/// The least number of steps for which a tabu walker bars a vertex.
pub const TENURE: usize = 7;

/// For each walker that forces vertices in, the odds against keeping a worse clique.
pub const KICK_ODDS: [usize; 4] = [8, 32, 128, 512];

/// Each walker's part of the work, relative to the others.
pub mod shares {
    pub const PAIRS: u64 = 2;
    /// The share of the pair walkers if over five pairs in six are joined, which makes their steps
    /// cheap.
    pub const PAIRS_IF_DENSE: u64 = 8;
    pub const SPECTRAL: u64 = 20;
    pub const TABU: u64 = 2;
    pub const KICK: u64 = 1;
}

/// The spectral walker. These were chosen on the brock graphs.
pub mod spectral {
    /// The sizes to look for, one after the other, as multiples of the best size so far.
    pub const SIZES: [f64; 2] = [1.15, 1.6];

    /// The deviation in an outside vertex's number of neighbours in the clique that the filter
    /// allows.
    pub const SPREAD: f64 = 0.45;

    /// The steps of conjugate gradients for each row of the filter. More make it sharper.
    pub const STEPS: usize = 12;

    /// The filter takes about `n^3` units of work and `2 n^2` bytes.
    pub const MAX_VERTICES: usize = 1536;
}

// The papers' dynamics.

/// The iterations of one extraction. With many more the game finds smaller cliques and repeats
/// itself. Chosen on the DIMACS graphs.
pub const EXTRACTION_ITERATIONS: u32 = 12;

/// The cap on the iterations at one value of a parameter. Not tuned.
pub const MAX_ITERATIONS: u32 = 200_000;

/// The iterations between two tests for a clique. Not tuned.
pub const BATCH: u32 = 64;

// Listing all maximal cliques. None of these is tuned.

/// The most tasks that list cliques at once. More would use more threads, and hold more results.
pub const LISTING_TASKS: usize = 64;

/// A listing starts with one task for this many edges, so that a tiny graph has one.
pub const EDGES_PER_TASK: u64 = 512;

/// The work of a task in one round. More makes the threads wait less often, and the batches larger.
pub const LISTING_SLICE: u64 = MILLISECOND / 2;

/// The most bytes of cliques that are kept before their total is known. Past it the rest are first
/// counted, which takes up to twice the time but refuses a huge result without filling the memory.
pub const KEPT_BYTES: u64 = 256 << 20;

/// From this degeneracy on, a listing colours the graph so that it can skip rows. That costs a pass
/// over the edges, and keeps dense bipartite graphs from taking cubic time.
pub const COLOURED_FROM: usize = 64;

// The iterator over cliques. None of these is tuned.

/// After this many extractions in a row without a new clique, the search takes over from the game.
pub const STALL: usize = 24;

/// `Listing::Auto` plays the game if at least one in this many pairs is joined.
pub const GAME_DENSITY: u64 = 10;

/// The most cliques that `Listing::Auto` takes from the game, where each costs more than the last.
pub const GAME_CLIQUES: usize = 64;

/// The number of cliques in the solver's first batch. Each later batch doubles the total.
pub const FIRST_BATCH: usize = 256;

/// The work that may go into counting all cliques before the first is returned. More ends the
/// slow batches sooner, and delays the first clique of a graph that has too many to count.
pub const FIRST_CENSUS: u64 = 300 * MILLISECOND;

/// The further work that may go into that count for each clique that was returned.
pub const CENSUS_PER_CLIQUE: u64 = 100_000;

/// The most cliques that the iterator hands over at once.
pub const HANDFUL: usize = 4096;
