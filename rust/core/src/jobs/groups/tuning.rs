//! The constants of the search for groups, each with what it trades.
//!
//! Most were set by reasoning, and then checked on planted groups and noise with seeds under 100,
//! which the benchmark does not report. Only those that say so were compared with other values.
//! "Real graphs" are the half for choosing in `benches/support/truth.py`.

/// The most groups that the first test may expect by chance. The i-th group is allowed i times as
/// many. Lower gives fewer false groups, and loses groups of 4 to 6 members first.
pub const FALSE_GROUPS: f64 = 0.01;

/// A group that chance would give more often than this is forgotten, unless a count is asked for.
pub const HOPELESS: f64 = 100.0;

/// With a count, this many of a layer's best weak groups are kept, so that their memory does not
/// grow with the graph. Many overlap each other, so it is far more than the count.
pub fn weak_groups_kept(count: usize) -> usize {
    1024 + 32 * count
}

/// Each layer keeps about this share of the edges of the last. Higher finds a better cut between
/// heavy and light edges, and searches more layers.
pub const LAYER_SHARE: f64 = 0.6;

/// The weights that are read to place the layers.
pub const WEIGHT_SAMPLE: usize = 4096;

/// A local search estimates a vertex's degree in a layer from this many of its edges.
pub const DEGREE_SAMPLE: usize = 256;

/// Saturation is fitted, in `FIT_STEPS` steps, if the two highest degrees give a pair at least the
/// chance `SATURATED`. Below it, the correction is a few percent at most.
pub const SATURATED: f64 = 0.25;
pub const FIT_STEPS: usize = 24;

/// The fit is poor for a vertex that reaches more than this share of all others, so each of its
/// links gives up `MISFIT` nats of evidence. Without that, the set `around` such a hub in two-sided
/// noise stood out in 15 graphs of 15, and with it in 8.
pub const EVERYWHERE: f64 = 0.75;
pub const MISFIT: f64 = 0.1;

/// When hubs are discounted, a vertex's links count less once its edges that leave the group
/// exceed this many times the degree of a typical member, by the square of that excess. Lower also
/// drops popular members. On camouflaged rings, the first power kept a few hubs and the third lost
/// a few members.
pub const HUB_FACTOR: f64 = 3.0;

/// A start is made from at most this many of the vertices that share most with the seed.
pub const START_SIZE: usize = 8;

/// Greedy growth ends at this size. From there on, the membership test alone is reliable.
pub const GROWN: usize = 64;

/// Growth ends once a set that stands out has lost this much of its value, in nats. Higher lets it
/// cross into a neighbouring group. Compared with 1.5, 3 and 6 on real graphs.
pub const FALL: f64 = 2.0;

/// A set that does not stand out is tried again without regard to degrees, if those explain this
/// share of its edges. Lower tries that more often, and each try reads the rows of hubs.
pub const MASKED: f64 = 0.3;

/// A weak group gives way to a larger one around it that has this share of its density.
pub const AS_DENSE: f64 = 0.7;

/// The most rounds of admitting and dropping members. A set can grow by half in each.
pub const SETTLE_ROUNDS: usize = 40;

/// Once better groups hold most edges, the rest is denser than the degrees say. A later group is
/// then judged as if the graph had at most this many times the edges that are left. Lower gives
/// fewer false groups beside a very large one, and loses some of the smallest among many.
pub const CROWDING: f64 = 1.5;

/// A group that keeps this share of its members' edges to itself is exempt from `CROWDING`.
pub const CLOSED: f64 = 0.75;

/// The fewest vertices that can each have two links.
pub const SMALLEST: usize = 3;

/// A vertex with most of its edges elsewhere joins a set of `DOUBTING` members or more only at these
/// log odds. Higher gives more and smaller groups, and loses members of thin rings. Smaller sets are
/// exempt, so that a piece can reach its whole group. Compared with 0 to 4 on real graphs.
pub const DOUBT: f64 = 3.0;
pub const DOUBTING: usize = 12;

/// A group that would take over is dropped if better ones have taken this share of its members.
pub const CONTESTED: f64 = 0.25;

/// How much clearer a change must be when the search goes on from earlier groups. Higher changes
/// fewer members from day to day, and follows the data more slowly. Compared on real reviews.
///
/// The nats by which a vertex's odds, and its group's score, must be better.
pub const MARGIN: f64 = 5.0;
/// A fresh group gives up `MOVE` nats for each vertex that would gain or lose a group through it,
/// beyond the first `FEW_MOVES`. That keeps out wide, faint groups, whose borders are arbitrary.
pub const MOVE: f64 = 2.0;
pub const FEW_MOVES: usize = 10;
/// It must then score this many times what the earlier groups lose through it. At 2, the best
/// group falls behind by a quarter over a chain of starts.
pub const LEAD: f64 = 1.25;
/// If it is `THIN`, it must also have this many times the least density.
pub const CLEARLY_DENSE: f64 = 1.25;
/// Without that lead, it must be tighter than those groups, and score this many nats.
pub const NEWCOMER: f64 = 60.0;
/// It stands for `ALLOWANCE`, which would otherwise be granted anew each day.
pub const LATER_ALLOWANCE: f64 = 0.02;

/// Without sides, communities are starts only if groups under this density are wanted. Seeds find the
/// denser ones. On two sides they always are, since growth from a seed often stalls there.
pub const THIN: f64 = 0.05;

/// The resolution of those communities, and their least size. A higher one cuts wide groups up, and
/// a lower one leaves them in larger communities.
pub const WIDE_RESOLUTION: f64 = 2.0;
pub const WIDE_SIZE: usize = 16;

/// The next ten guide the search for tight groups. Each was compared with two or three other
/// values, on real graphs, email-Eu-core, and groups planted over ego-Facebook and MIT8.
///
/// A group explains an edge to which its members' links give this chance. Higher looks deeper into
/// the groups so far, and spends the budget on their cores.
pub const LIKELY: f64 = 0.15;

/// In each round, a start is given up if under this share of the neighbours that a third member
/// shares with either end are shared with both. A group of density d gives about d / (2 - d).
pub const CLOSURES: [f64; 2] = [0.45, 0.2];

/// The least sharpness of a start, and of the group that it settles into. Lower lets pieces of
/// communities take members from true groups.
pub const SHARP_START: f64 = 0.45;
pub const SHARP: f64 = 0.7;

/// A start of up to `SMALL_START` vertices first grows greedily, by up to `SMALL_GROWTH`, and a member
/// stays down to log odds of minus `GRACE`. Without that, groups of 6 to 8 with missing edges are
/// lost. Longer growth drifts into the community around.
pub const SMALL_START: usize = 6;
pub const SMALL_GROWTH: usize = 4;
pub const GRACE: f64 = 2.0;

/// A start is given up once it has grown by this factor. At 2, many groups of half density are lost.
pub const SWELLING: usize = 4;

/// A group takes its members over only if they are linked to this many times the share of it.
pub const TIGHTER: f64 = 1.6;

/// The share of its links that a group may lose to lesser groups inside it.
pub const ALLOWANCE: f64 = 0.15;

/// The arcs that the search for tight groups may read in a layer with so many `arcs`. On a large
/// graph it is about a third of the whole search. Small graphs get more, since it costs them little.
pub fn tight_budget(arcs: u64) -> u64 {
    (2 * arcs).max((50 * arcs).min(6_000_000))
}

/// Where groups may overlap, that budget is multiplied by this.
pub const OVERLAP_BUDGET: u64 = 4;

/// The resolutions of the ladder for a layer with so many `arcs`: seven of them, or four on a large
/// graph. More find closer matches, in a longer list. Compared with 3 to 11 on real graphs.
pub fn rungs(arcs: f64) -> impl Iterator<Item = f64> {
    let count = if arcs > 1e6 { 4 } else { 7 };
    (1..=count).map(move |rung| 0.6 * (f64::from(rung) / f64::from(count)).powf(1.5))
}

/// The common neighbours of an edge are estimated from this many entries of the shorter row.
pub const COSINE_SAMPLE: usize = 64;

/// This share of the edges, the heaviest, count as of full weight, so that a few outliers do not
/// make all others light. From 0 to 0.5 it does about the same on real graphs.
pub const FULL_WEIGHT: f64 = 0.1;

/// A set of the ladder that does not stand out is listed from this tightness up. Lower finds more
/// complexes, among more sets that match none. Compared on real graphs and on krogan_core.
pub const LEAST_TIGHTNESS: f64 = 0.7;

/// A set repeats another if the square of their common members is over this share of the product
/// of their sizes. Higher gives a longer list with closer matches. A disjoint group is listed
/// whatever its tightness, so it keeps out only near copies. Compared on real graphs.
pub const REPEAT: f64 = 0.7;
pub const REPEAT_OF_DISJOINT: f64 = 0.8;

/// The most seeds that are tried at once. More keeps more threads busy, and repeats more work.
pub const BATCH: usize = 1024;

/// A local search starts from this many partners, and this many neighbours, of the given vertices.
pub const LOCAL_PARTNERS: usize = 6;
pub const LOCAL_NEIGHBORS: usize = 16;

/// The next four rank the sets that a local search finds. Three were compared with two other values
/// each, on the smallest planted groups in scale-free, clustered and community backgrounds.
///
/// The odds of belonging are multiplied by the density to this power. At 0 a loose community wins
/// over a dense group inside it, and at 1 a chance clique can win over a loose group. It also serves
/// when members move between groups.
pub const DENSITY_POWER: f64 = 0.75;

/// A weak set is forgiven one nat for each member up to this many. Otherwise a chance triangle
/// would win over most faint groups.
pub const FORGIVEN_SIZE: usize = 16;

/// Having fewer links than the other members raises no doubt up to this many nats.
pub const FEW_LINKS: f64 = 2.0;

/// The most doubt, in nats, that one of several given vertices can raise. With this cap, one vertex
/// that was given by mistake does not keep the others from their group. It was set by reasoning.
pub const STRAY: f64 = 10.0;

/// How hard each seed is tried. More finds groups that are fainter against their background.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The neighbours of a seed whose rows are read to find it a partner.
    pub probes: usize,
    /// The vertices that growth may add without improving on its best value.
    pub patience: usize,
    /// A vertex that was in this many failed attempts is no longer a seed.
    pub tries: u8,
    /// For each range of degrees from one power of two to the next, the most seeds that may be
    /// retried in vain without regard to degrees (see `MASKED`).
    pub retries: usize,
}

impl Effort {
    /// For a search around given vertices.
    pub const LOCAL: Self = Self { probes: 256, patience: 40, tries: 0, retries: 0 };

    /// Small graphs get the most, since it costs them little. Compared on twitter-ego for time, and
    /// on faint groups in uniform backgrounds: half the probes lose some of those.
    pub fn for_arcs(arcs: u64) -> Self {
        let spare = (1e6 / arcs.max(1) as f64).clamp(1.0, 4.0);
        Self {
            probes: (24.0 * spare) as usize,
            patience: (8.0 * spare) as usize,
            tries: (2.0 * spare) as u8,
            retries: (200_000 / arcs.max(1)).max(4) as usize,
        }
    }
}

/// Until a set stands out, it takes no vertex of a higher degree than this. That keeps the work of
/// all failed attempts in proportion to the edges.
pub fn degree_barrier(seed_degree: u32) -> u32 {
    seed_degree.saturating_mul(8).saturating_add(64)
}
