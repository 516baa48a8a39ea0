//! Dense groups: sets that have far more edges than their members' degrees explain.
//!
//! The search is one pipeline, which runs once for each `layer` of a weighted graph.
//!
//! 1. `starts` proposes rough sets: earlier groups, sets that `grow` from seeds, communities for wide
//!    groups, and the surroundings of edges for tight ones.
//! 2. Each must `settle`: vertices join or leave by their odds of belonging.
//! 3. `chance` gives it a score, and `holdings` says when it takes members from the groups so far.
//! 4. `select` accepts disjoint groups from all layers. If groups may `overlap`, it adds those that
//!    lost their members, and the sets of a ladder of partitions.
//!
//! `around` takes the same steps near given vertices. A vertex's links are its edges into a set. A
//! set stands out, or is strong, if chance is expected to give at most `FALSE_GROUPS` sets like it.
//! Otherwise it is weak.

mod around;
mod candidate;
mod chance;
mod crew;
mod describe;
mod grow;
mod holdings;
mod layer;
mod overlap;
mod parameters;
mod saturation;
mod select;
mod set;
mod settle;
mod split;
mod starts;
#[cfg(test)]
mod tests;
mod tuning;

use candidate::Candidate;
use crew::Crew;
use describe::describe;
use holdings::Holdings;
use layer::Layer;
use overlap::Pool;
pub use parameters::Parameters;
use starts::ladder::Affinities;
use starts::{LEIDEN_BYTES, earlier, seeds, tight, wide};
use tuning::{ALLOWANCE, LATER_ALLOWANCE, NEWCOMER, OVERLAP_BUDGET, THIN, tight_budget};

use crate::toolkit::Slots;
use crate::{Control, Error, Graph, Result};

/// The memory for degrees, seeds, owners and the groups found, and that of each thread.
const BYTES_PER_VERTEX: u64 = 64;
const BYTES_PER_VERTEX_AND_THREAD: u64 = 16;

/// The memory for the sets of the ladder, and for the groups that they become.
const OVERLAP_BYTES_PER_VERTEX: u64 = 400;

pub struct Settings {
    /// The number of groups to return, whether or not they stand out.
    pub count: Option<usize>,
    /// The least share of a group's pairs that are edges.
    pub min_density: f64,
    pub min_size: usize,
    pub discount_hubs: bool,
    /// Whether groups may share members.
    pub overlap: bool,
    pub seed: u64,
    pub parameters: Parameters,
}

impl Settings {
    /// The size that greedy growth must reach. It is `min_size` if a count was given, since weak
    /// groups are then wanted too. Otherwise it is 0, so that a group that is too small is not
    /// padded with other vertices until it reaches `min_size`.
    fn least_size(&self) -> usize {
        if self.count.is_some() { self.min_size } else { 0 }
    }
}

pub struct Member {
    pub vertex: u32,
    /// Its edges inside the group, and all its edges.
    pub links: u32,
    pub degree: u32,
    /// The natural log of the odds that it belongs.
    pub odds: f64,
}

pub struct Group {
    /// In increasing order of their vertices.
    pub members: Vec<Member>,
    pub edges: u64,
    pub weight: f64,
    pub density: f64,
    /// The edges that the members' degrees would give by chance.
    pub expected: f64,
    /// Chance is expected to give at most 10^-score groups like it.
    pub score: f64,
    /// An estimate of the probability that it is chance.
    pub chance: f64,
}

pub struct Groups {
    /// From the highest score down.
    pub groups: Vec<Group>,
    /// False if the deadline cut the search short.
    pub complete: bool,
}

/// The graph must be undirected. `earlier` holds the groups of an earlier result, if there is one.
pub fn dense_groups(
    graph: &Graph,
    earlier: &[Vec<u32>],
    settings: &Settings,
    control: &Control,
) -> Result<Groups> {
    let n = graph.num_vertices();
    let wants_wide =
        settings.parameters.wide && settings.min_density < THIN && graph.num_arcs() > 0;
    let lists = if settings.overlap { OVERLAP_BYTES_PER_VERTEX } else { 0 };
    let bytes = |threads: usize| {
        (BYTES_PER_VERTEX + lists + BYTES_PER_VERTEX_AND_THREAD * threads as u64) * n as u64
    };
    // Leiden runs for the wide starts before anything else is held, and for the ladder beside it.
    let leiden = LEIDEN_BYTES * n as u64;
    let ladder = if settings.overlap { leiden + Affinities::bytes(graph) } else { 0 };
    let least = (bytes(1) + ladder).max(if wants_wide { leiden } else { 0 });
    control.require(least, "the search for groups")?;

    let mut starts = Starts { earlier: checked(earlier, n)?, wide: Vec::new() };
    let mut complete = true;
    if wants_wide {
        let found = control.by_deadline(|| wide::starts(graph, settings.seed, control))?;
        complete = found.is_some();
        starts.wide = found.unwrap_or_default();
    }
    let fits = |&threads: &usize| control.fits(bytes(threads) + ladder);
    let threads = (1..=rayon::current_num_threads()).rev().find(fits).unwrap_or(1);
    let control = &control.holding(bytes(threads));
    let scratch = &mut (0..threads).map(|_| Slots::new(n)).collect::<Vec<_>>();

    let mut layers = Layer::all(graph, settings.parameters);
    let mut candidates = Vec::new();
    let mut pool = Pool::default();
    for (at, layer) in layers.iter_mut().filter(|layer| !layer.is_full()).enumerate() {
        let mut strong = Vec::new();
        let mut weak = Vec::new();
        let searched = control.by_deadline(|| {
            control.proceed()?;
            layer.prepare(&control.holding(ladder))?;
            let control = &control.holding(layer.copied_bytes());
            let crew = &mut Crew { layer, settings, scratch, control };
            search_layer(crew, &starts, &mut strong, &mut weak, &mut pool.strong)?;
            if settings.overlap && at == 0 {
                pool.fill(crew, &starts.earlier)?;
            }
            pool.rate(crew)
        })?;
        if settings.parameters.crowding {
            candidate::allow_for_crowding(layer.arcs, &mut strong, &mut weak);
        }
        if settings.overlap {
            pool.strong.extend(strong.iter().filter(|group| group.is_strong()).cloned());
        }
        layer.release();
        complete &= searched.is_some();
        candidates.extend(weak.into_iter().chain(strong));
    }

    let (mut chosen, whole) =
        select::disjoint(&layers, candidates, settings, &mut scratch[0], control)?;
    if settings.overlap {
        select::overlapping(n, &mut chosen, pool.into_candidates(settings.min_size), control)?;
    }
    let mut crew = Crew { layer: &layers[0], settings, scratch, control };
    let mut groups = crew.share(&[], chosen.len(), |grower, at| {
        describe(&layers, &chosen[at], settings.discount_hubs, grower.set.counts, control)
    })?;
    describe::rank(&mut groups);
    groups.truncate(settings.count.unwrap_or(usize::MAX));
    Ok(Groups { groups, complete: complete && whole })
}

/// The rough sets that serve all layers.
struct Starts {
    earlier: Vec<Vec<u32>>,
    wide: Vec<Vec<u32>>,
}

/// The `earlier` groups, each increasing, if all their vertices are below `n`.
fn checked(earlier: &[Vec<u32>], n: usize) -> Result<Vec<Vec<u32>>> {
    if earlier.iter().flatten().any(|&vertex| vertex as usize >= n) {
        return Err(Error::input("start names a vertex that the graph does not have"));
    }
    let mut earlier = earlier.to_vec();
    for set in &mut earlier {
        set.sort_unstable();
        set.dedup();
    }
    Ok(earlier)
}

/// Fills `strong` with the disjoint groups of one layer, and `weak` with sets that do not stand out
/// by themselves. If groups may overlap, `others` gets those that lie across or inside them.
fn search_layer(
    crew: &mut Crew,
    starts: &Starts,
    strong: &mut Vec<Candidate>,
    weak: &mut Vec<Candidate>,
    others: &mut Vec<Candidate>,
) -> Result<()> {
    let Crew { layer, settings, .. } = *crew;
    *strong = earlier::resume(crew, &starts.earlier)?;
    // Groups that last give up members only to a newcomer that is clearly better.
    let resumes = !strong.is_empty();
    seeds::search(crew, strong, weak)?;
    wide::contest(crew, &starts.wide, resumes, strong)?;
    if settings.parameters.exchange && !resumes && strong.len() > 1 {
        holdings::exchange(crew, strong)?;
    }
    if !settings.parameters.tight || strong.is_empty() {
        return Ok(());
    }
    let held = Holdings::of(crew, strong)?;
    let budget = tight_budget(layer.arcs as u64);
    let finds =
        tight::search(crew, &held, budget * if settings.overlap { OVERLAP_BUDGET } else { 1 })?;
    // The disjoint groups are the same with and without overlap, so later finds do not compete.
    let competes =
        |find: &&tight::Find| find.spent < budget && (!resumes || find.group.score > NEWCOMER);
    let competing = finds.iter().filter(competes).map(|find| &find.group);
    let allowance = if resumes { LATER_ALLOWANCE } else { ALLOWANCE };
    let winners = tight::winners(layer, &held, strong, competing, allowance);
    if settings.overlap {
        others.extend(finds.into_iter().map(|find| find.group));
    }
    holdings::take_over(crew, &winners, strong)
}

/// The one group that holds the vertices `given`, which must be increasing, or none if they lie
/// near no cycle. It need not stand out. The graph must be undirected.
pub fn group_around(
    graph: &Graph,
    given: &[u32],
    settings: &Settings,
    control: &Control,
) -> Result<Groups> {
    let increasing = given.windows(2).all(|pair| pair[0] < pair[1]);
    if !increasing || given.last().is_none_or(|&last| last as usize >= graph.num_vertices()) {
        return Err(Error::input("containing must name at least one vertex of the graph"));
    }
    let settings = &Settings { count: Some(1), ..*settings };
    let layers = Layer::all(graph, settings.parameters);
    let mut best = None;
    let search = |layer| around::search(layer, &layers[0], given, settings, &mut best, control);
    let complete = control
        .by_deadline(|| layers.iter().filter(|l| !l.is_full()).try_for_each(search))?
        .is_some();
    let mut groups = Vec::new();
    if let Some((_, candidate)) = best {
        groups.push(describe(
            &layers,
            &candidate,
            settings.discount_hubs,
            &mut Slots::new(0),
            control,
        )?);
    }
    describe::rank(&mut groups);
    Ok(Groups { groups, complete })
}
