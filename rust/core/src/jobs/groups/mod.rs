//! Dense groups: sets that have far more edges than their members' degrees explain.
//!
//! The search is one pipeline, which runs once for each `layer` of a weighted graph.
//!
//! 1. `starts` proposes rough sets: sets that `grow` from seeds, communities for wide groups, and the
//!    surroundings of edges for tight ones.
//! 2. Each must `settle`: vertices join or leave by their odds of belonging.
//! 3. `chance` gives it a score, and `holdings` says when it takes members from the groups so far.
//!    The groups then challenge those of an earlier result, if there is one.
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

use candidate::{Candidate, Crowding};
use crew::Crew;
use describe::describe;
use holdings::Holdings;
use layer::Layer;
use overlap::Pool;
pub use parameters::Parameters;
use starts::ladder::Affinities;
use starts::{LEIDEN_BYTES, earlier, seeds, tight, wide};
use tuning::{ALLOWANCE, OVERLAP_BUDGET, THIN, tight_budget};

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
    /// The expected share of false groups in the list, if that is cut after this group.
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
    let may_be_wide = settings.min_density < THIN || graph.first_side().is_some();
    let wants_wide = settings.parameters.wide && may_be_wide && graph.num_arcs() > 0;
    let lists = if settings.overlap { OVERLAP_BYTES_PER_VERTEX } else { 0 };
    let bytes = |threads: usize| {
        (BYTES_PER_VERTEX + lists + BYTES_PER_VERTEX_AND_THREAD * threads as u64) * n as u64
    };
    // Leiden runs for the wide starts and for the ladder, but never for both at once.
    let leiden = LEIDEN_BYTES * n as u64;
    let ladder = if settings.overlap { leiden + Affinities::bytes(graph) } else { 0 };
    let ample = if wants_wide { ladder.max(leiden) } else { ladder };
    if !control.fits(bytes(1) + ladder) {
        control.require(bytes(1) + ample, "the search for groups")?;
    }
    // A limit that has room for all else only costs the wide starts.
    let wants_wide = wants_wide && control.fits(bytes(1) + ample);
    let passing = if wants_wide { ample } else { ladder };

    let earlier = &checked(earlier, n)?;
    let resumes = !earlier.is_empty();
    let fits = |&threads: &usize| control.fits(bytes(threads) + passing);
    let threads = (1..=rayon::current_num_threads()).rev().find(fits).unwrap_or(1);
    let control = &control.holding(bytes(threads));
    let scratch = &mut (0..threads).map(|_| Slots::new(n)).collect::<Vec<_>>();

    let mut layers = Layer::all(graph, settings.parameters);
    let mut communities = if wants_wide { None } else { Some(Vec::new()) };
    // The candidates of a fresh search, and those of one that goes on from the earlier groups.
    let mut fresh = Vec::new();
    let mut resumed = Vec::new();
    let mut pool = Pool::default();
    let mut complete = true;
    for (at, layer) in layers.iter_mut().filter(|layer| !layer.is_full()).enumerate() {
        let prepare = || control.proceed().and_then(|()| layer.prepare(&control.holding(passing)));
        if control.by_deadline(prepare)?.is_none() {
            layer.release();
            complete = false;
            break;
        }
        let control = &control.holding(layer.copied_bytes());
        let crew = &mut Crew { layer, settings, scratch, control };
        let mut found = Found::default();
        let searched = control.by_deadline(|| {
            if resumes {
                found.lasting = earlier::lasting(crew, earlier)?;
            }
            search_layer(crew, &mut communities, &mut found)?;
            if resumes {
                earlier::challenge(crew, &found.strong, &mut found.lasting)?;
            }
            Ok(())
        })?;
        let Found { mut strong, weak, others, mut lasting } = found;
        if resumes && searched.is_none() {
            earlier::add_untouched(n, &strong, &mut lasting);
        }
        let crowding = Crowding::among(layer, &mut strong);
        let weak: Vec<Candidate> = weak.into_iter().map(|set| crowding.judge_last(set)).collect();
        if resumes {
            Crowding::among(layer, &mut lasting);
            resumed.extend(weak.iter().cloned().chain(lasting));
        }
        complete &= searched.is_some();
        if settings.overlap {
            pool.strong.extend(others.into_iter().map(|set| crowding.judge(set)));
            pool.strong.extend(strong.iter().filter(|group| group.is_strong()).cloned());
            let pooled = control.by_deadline(|| {
                control.proceed()?;
                if at == 0 {
                    pool.fill(crew, earlier)?;
                }
                pool.rate(crew, &crowding)
            })?;
            complete &= pooled.is_some();
        }
        layer.release();
        fresh.extend(weak.into_iter().chain(strong));
    }

    let mut select = |all| select::disjoint(&layers, all, settings, &mut scratch[0], control);
    let (mut chosen, mut whole) = select(fresh)?;
    if resumes && !(complete && earlier::are_repeated(earlier, &chosen, settings.overlap)) {
        (chosen, whole) = select(resumed)?;
    }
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

/// What the search of one layer has found. It is of use even if the deadline ends that search.
#[derive(Default)]
struct Found {
    /// Disjoint groups.
    strong: Vec<Candidate>,
    /// Sets that do not stand out by themselves.
    weak: Vec<Candidate>,
    /// If groups may overlap, those that lie across or inside the strong ones.
    others: Vec<Candidate>,
    /// The disjoint groups that those of an earlier result have become.
    lasting: Vec<Candidate>,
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

/// Searches one layer afresh. The `communities` serve all layers. They are slow to find, so that is
/// left until the first seeds have had their share of a time limit.
fn search_layer(
    crew: &mut Crew,
    communities: &mut Option<Vec<Vec<u32>>>,
    found: &mut Found,
) -> Result<()> {
    let Crew { layer, settings, control, .. } = *crew;
    let Found { strong, weak, others, .. } = found;
    seeds::search(crew, strong, weak)?;
    let communities = match communities {
        Some(known) => known,
        None => communities.insert(wide::starts(layer.graph, settings.seed, control)?),
    };
    wide::contest(crew, communities, strong)?;
    if settings.parameters.exchange && strong.len() > 1 {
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
    let competing = finds.iter().filter(|find| find.spent < budget).map(|find| &find.group);
    let winners = tight::winners(layer, &held, strong, competing, ALLOWANCE);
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
