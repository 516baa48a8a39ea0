//! Dense groups: disjoint sets that have far more edges than their members' degrees explain.
//!
//! `chance` says what that means, `grow` turns a seed into a group, and `cover` and `around` choose
//! the seeds. `across` looks for tight groups that loose ones have torn apart.
//! A weighted graph is searched once for each of its `layer`s.
//!
//! A vertex's links are its edges into a set. A set stands out, or is strong, if chance is expected
//! to give at most `FALSE_GROUPS` sets like it. Otherwise it is weak.
//!
//! Groups are accepted from the best down, under the step-down form of the rule in Benjamini and
//! Hochberg, "Controlling the False Discovery Rate".

mod across;
mod around;
mod candidate;
mod chance;
mod cover;
mod describe;
mod grow;
mod layer;
mod parameters;
mod saturation;
mod set;
mod split;
#[cfg(test)]
mod tests;
mod tuning;

use std::collections::BinaryHeap;

use candidate::Candidate;
use cover::Cover;
use describe::describe;
use grow::Grower;
use layer::Layer;
pub use parameters::Parameters;
use set::Set;
use tuning::{Effort, FALSE_GROUPS};

use crate::toolkit::Slots;
use crate::{Control, Error, Graph, Result};

/// The memory for degrees, seeds, owners and the groups found, and that of each thread.
const BYTES_PER_VERTEX: u64 = 64;
const BYTES_PER_VERTEX_AND_THREAD: u64 = 16;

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
    if earlier.iter().flatten().any(|&vertex| vertex as usize >= n) {
        return Err(Error::input("start names a vertex that the graph does not have"));
    }
    let bytes = |threads: usize| {
        (BYTES_PER_VERTEX + BYTES_PER_VERTEX_AND_THREAD * threads as u64) * n as u64
    };
    control.require(bytes(1), "the search for groups")?;
    let threads =
        (1..=rayon::current_num_threads()).rev().find(|&t| control.fits(bytes(t))).unwrap_or(1);
    let control = &control.holding(bytes(threads));
    let mut scratch: Vec<Slots> = (0..threads).map(|_| Slots::new(n)).collect();

    let mut layers = Layer::all(graph, settings.parameters);
    let (mut candidates, mut complete) = (Vec::new(), true);
    for (at, layer) in layers.iter_mut().enumerate().filter(|(_, layer)| !layer.is_full()) {
        let (mut strong, mut weak) = (Vec::new(), Vec::new());
        let searched = control.by_deadline(|| {
            control.proceed()?;
            layer.prepare(control)?;
            let mut cover = Cover { layer, settings, scratch: &mut scratch, control };
            cover.search(&mut strong, &mut weak)?;
            if settings.parameters.across {
                across::search(&mut cover, &mut strong)?;
            }
            Ok(())
        })?;
        if settings.parameters.crowding {
            candidate::allow_for_crowding(layer.arcs, &mut strong, &mut weak);
        }
        layer.release();
        complete &= searched.is_some();
        candidates.extend(weak.into_iter().chain(strong).map(|candidate| (at, candidate)));
    }
    let (chosen, whole) = choose(&layers, candidates, settings, &mut scratch[0], control)?;
    let mut groups = Vec::with_capacity(chosen.len());
    for (at, candidate) in chosen {
        let marks = &mut scratch[0];
        groups.push(describe(
            &layers[0],
            &layers[at],
            &candidate,
            settings.discount_hubs,
            marks,
            control,
        )?);
    }
    describe::rank(&mut groups);
    Ok(Groups { groups, complete: complete && whole })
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
    if let Some((_, layer, candidate)) = best {
        let marks = &mut Slots::new(0);
        groups.push(describe(
            &layers[0],
            layer,
            &candidate,
            settings.discount_hubs,
            marks,
            control,
        )?);
    }
    describe::rank(&mut groups);
    Ok(Groups { groups, complete })
}

/// Disjoint groups, from the best down, and whether the deadline let all be considered. A candidate
/// that has lost members to a better one is rated again, and waits for its turn.
fn choose(
    layers: &[Layer],
    mut candidates: Vec<(usize, Candidate)>,
    settings: &Settings,
    counts: &mut Slots,
    control: &Control,
) -> Result<(Vec<(usize, Candidate)>, bool)> {
    // Of two with one score, the later goes first: it comes from a layer of heavier edges.
    let turn = |at: usize, candidate: &Candidate| ((candidate.score * 1e6) as i64, at);
    let mut queue: BinaryHeap<_> =
        candidates.iter().enumerate().map(|(at, c)| turn(at, &c.1)).collect();
    let (mut taken, mut chosen, mut whole) =
        (vec![false; layers[0].graph.num_vertices()], Vec::new(), true);
    while let Some((_, at)) = queue.pop() {
        control.check()?;
        let (layer, candidate) = &mut candidates[at];
        let stands_out = candidate.score >= -(FALSE_GROUPS * (chosen.len() + 1) as f64).ln();
        if settings.count.map_or(!stands_out, |count| chosen.len() >= count) {
            break;
        }
        let size = candidate.vertices.len();
        let vertices = &mut candidate.vertices;
        vertices.retain(|&vertex| !taken[vertex as usize]);
        if vertices.len() < settings.min_size {
            continue;
        }
        if vertices.len() == size {
            vertices.iter().for_each(|&vertex| taken[vertex as usize] = true);
            chosen.push((*layer, candidate.take()));
            continue;
        }
        let set = Set::new(&layers[*layer], &[], counts);
        let mut grower =
            Grower { set, settings, effort: Effort::LOCAL, pinned: 0, barrier: 0, control };
        let repaired =
            control.by_deadline(|| control.proceed().and_then(|()| grower.repair(vertices)))?;
        whole &= repaired.is_some();
        if let Some(mut rest) = repaired.flatten() {
            rest.allow_for(candidate.crowding);
            queue.push(turn(at, &rest));
            *candidate = rest;
        }
    }
    Ok((chosen, whole))
}
