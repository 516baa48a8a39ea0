//! The tuned constants of clustering, each with what it trades and the data it was chosen on.
//!
//! "Link graphs" are the public social, web, co-author and road networks of the benchmarks.
//! "Labelled graphs" are their neighbour graphs of digits and texts, and their citation graphs.

/// A component is a crumb, which gets no cluster of its own, if its size times this is less than
/// that of an average cluster. Not tuned.
pub const CRUMB: usize = 10;

/// Chosen on the link graphs and the labelled graphs.
pub mod shape {
    /// A graph has no fringe if 99% of its vertices have a degree of at least this, and of at least
    /// the median degree divided by this. In every link graph, over 1% have at most one edge.
    pub const FRINGE: u64 = 3;

    /// The edges from which the share in triangles is estimated, to within about 0.03.
    pub const SAMPLE: u64 = 256;
}

/// Chosen on the link graphs and the labelled graphs.
pub mod merging {
    /// The first resolution is `k` over this. Lower saves a second attempt, and makes more pieces.
    pub const PER_RESOLUTION: f64 = 16.0;

    /// Lowering the mean conductance plus `CUT_OFFSET` by 1% is worth `CUT_WEIGHT`% of modularity.
    /// A higher weight keeps large classes whole, but at 0.4 it merges the digits 4 and 9. The
    /// offset keeps the cut from ruling where it is tiny.
    pub const CUT_WEIGHT: f64 = 0.15;
    pub const CUT_OFFSET: f64 = 0.05;

    /// The weights of the cut on a link graph. There a low cut can be had by spending whole
    /// clusters on whiskers: small groups that hang by an edge or two. So the second weight
    /// replaces the first if the first lost more than the share `GIVEN_UP` of modularity.
    pub const LINK_CUT_WEIGHTS: [f64; 2] = [0.2, 0.08];
    pub const GIVEN_UP: f64 = 0.015;

    /// The sweeps of one run of annealing, and the most runs. Together they cost at most one pass
    /// over the input.
    pub const SWEEPS: u64 = 50;
    pub const RUNS: u64 = 40;

    /// The resolutions that are tried in the search for `k` communities. Link graphs need one or
    /// two.
    pub const ATTEMPTS: u64 = 5;

    /// Past the deadline, up to this many pieces are still merged. Not tuned.
    pub const HURRIED_PIECES: usize = 4096;

    /// Refinement leaves a cluster at least this share of its volume. Modularity alone would wear
    /// the surplus clusters down to single vertices. Not tuned.
    pub const FLOOR: f64 = 0.5;
}

/// Chosen on the labelled graphs.
pub mod smoothing {
    /// The mean conductances at which smoothing pays. Below them the boundaries are sharp already,
    /// as on road maps. Above them a walk leaves its cluster too soon, and reseeding takes over.
    pub const CONDUCTANCE: std::ops::Range<f64> = 0.02..0.1;

    /// A diffusion lasts for this share of the steps that a walk takes to leave its cluster.
    pub const ESCAPE: f64 = 0.6;

    /// A link graph is smoothed only if at most this share of its edges lie in triangles, as in
    /// citation graphs. In social and co-author networks over 0.7 do, and it only loses modularity.
    pub const IN_TRIANGLES: f64 = 0.5;

    /// The share of modularity that smoothing may give up. Citation graphs give up 2 or 3%.
    pub const LOSS: f64 = 0.04;

    /// The most diffusions, the arcs times columns that they may read, and the fewest worth making.
    pub const ROUNDS: f64 = 12.0;
    pub const WORK: f64 = 6e8;
    pub const MIN_ROUNDS: f64 = 4.0;
}

/// Chosen on the labelled graphs, with and without random edges.
pub mod auto {
    /// A graph with pins is noisy if its clusters cut this share of the weight that random ones
    /// would. The graphs of digits are under 0.05, and those of texts that need reseeding over 0.14.
    pub const NOISY: f64 = 0.1;

    /// Under this many vertices, reseeding takes many times as long as merging and gains little. On
    /// samples of texts it gains nothing at 200 vertices, and 3 points of purity or more at 800.
    pub const TINY: usize = 500;

    /// With at least this many communities for each cluster, the result depends more on the merges
    /// than on the communities, and reseeding is worth trying. Graphs of texts have 1.8 or more.
    pub const FRAGMENTED: f64 = 1.5;

    /// Reseeding is kept unless it loses more than this share of modularity. On texts it loses 1%.
    pub const RESEEDING_LOSS: f64 = 0.03;

    /// The multigrid runs on a small graph with pins, if it has enough vertices to be coarsened.
    pub const HIERARCHIES: usize = 12;
    pub const COARSENED: usize = 1000;

    /// The arcs that a flat run should read, and the most that it may. More buys purity
    /// on noisy graphs, at about a second for each billion.
    pub const WORK: f64 = 3e9;
    pub const MAX_WORK: f64 = 2e10;

    /// A flat run takes about this many steps, divided by its speed.
    pub const STEPS_OF_A_RUN: f64 = 50_000.0;

    /// Faster flat runs than this are not worth their time.
    pub const MAX_SPEED: f64 = 25.0;

    /// The most steps of one GROW in these runs. Further steps do not change the result.
    pub const MAX_STEPS: u32 = 12;

    /// The iterations that stand in for a flat run on a graph with pins that is too large for one.
    pub const WARM_ITERATIONS: u32 = 6;
}

/// Chosen on the labelled graphs, unless they are the paper's. Each budget trades purity for time.
pub mod multigrid {
    /// Coarsening ends at this many vertices, or this many for each cluster if that is more.
    pub const COARSEST: usize = 500;
    pub const A_CLUSTER: usize = 10;

    /// Only a row of up to this many arcs is compared with all its neighbours' rows. That bounds
    /// the cost for an arc. Not tuned.
    pub const SHORT_ROW: usize = 96;

    /// A level with more arcs must have at most half as many as the one before it, to save memory.
    pub const LARGE: u64 = 1 << 21;

    /// The iterations on the coarsest level, from the paper, and the fewest that a budget leaves.
    pub const BASE_ITERATIONS: f64 = 200.0;
    pub const MIN_BASE_ITERATIONS: f64 = 20.0;

    /// The arcs that the coarsest level may read in one step of each iteration.
    pub const BASE_BUDGET: f64 = 3e8;

    /// The share of a level's vertices that refinement seeds, at its start and at its end. From the
    /// paper.
    pub const SEEDED: [f64; 2] = [0.2, 0.5];

    /// A level may read as much as this many steps on the input, and takes at least `MIN_STEPS` in
    /// each GROW.
    pub const LEVEL_BUDGET: f64 = 4.0;
    pub const MIN_STEPS: f64 = 3.0;

    /// An input whose step costs at most `SMALL` has a budget that seldom binds.
    pub const SMALL: f64 = 5e5;
    pub const SMALL_BUDGET: f64 = 3e7;

    /// Restarts are compared on the finest level whose step costs at most this. On much coarser
    /// ones, a boundary between two close clusters is too rough to show that it belongs there.
    pub const TRIAL: f64 = 7e5;

    /// The most restarts that are made unasked, and the arcs that they may read together.
    pub const MAX_RESTARTS: f64 = 8.0;
    pub const RESTARTS_BUDGET: f64 = 2e9;
}

/// Chosen on the labelled graphs. The paper leaves these open.
pub mod reseeding {
    /// The most steps of one GROW. Vertices that are further from every seed join the nearest.
    pub const MAX_STEPS: u32 = 64;

    /// The number of steps is measured again when the seeds have grown by this factor, or after
    /// `STALE` uses. Measuring it costs about as much as growing.
    pub const REGROWN: f64 = 1.25;
    pub const STALE: u32 = 32;

    /// A cluster with fewer vertices than this gains seeds as fast as one of this size. Otherwise
    /// it would wait many iterations for its second seed.
    pub const SMALL_CLUSTER: f64 = 100.0;

    /// The pins of a cluster make up at least this share of its seeds. Not tuned.
    pub const PINNED_SHARE: f64 = 0.1;

    /// Modularity is averaged over windows in which this share of the vertices is added as seeds.
    pub const WINDOW: f64 = 0.05;
    pub const SAMPLES: u32 = 10;

    /// While one vertex in this many changes its cluster in an iteration, the clusters have not
    /// formed. On a noisy graph modularity falls for a long time before they do, so a run goes on
    /// until it plants as many seeds as there are vertices.
    pub const UNFORMED: usize = 4;

    /// A partition stands still if this many iterations in a row change nothing.
    pub const STILL: u32 = 25;

    /// The product cut iterates each system until `alpha` to the power of the steps is this small,
    /// and for at most `MAX_SOLVE_STEPS`.
    pub const RESIDUAL: f64 = 0.05;
    pub const MAX_SOLVE_STEPS: f64 = 1000.0;
}
