//! Starts for tight groups whose members already have groups: across those, or inside a loose one.
//!
//! A start is an edge that no group explains, with the common neighbours of its ends. It settles
//! with no regard to the groups so far. A real network has countless such sets, since any piece of a
//! community stands out against chance. So two more things are asked of it. It must be sharp: few
//! outsiders have several links to it. And it must be new: it must still stand out without the edges
//! that the groups so far explain.
//!
//! One edge of a group is enough to find it, so the edges are sampled, within a budget of work.

use super::seeds;
use crate::Result;
use crate::graph::NONE;
use crate::jobs::groups::candidate::{Candidate, least_score};
use crate::jobs::groups::chance::Totals;
use crate::jobs::groups::crew::Crew;
use crate::jobs::groups::grow::Grower;
use crate::jobs::groups::holdings::Holdings;
use crate::jobs::groups::layer::Layer;
use crate::jobs::groups::tuning::{
    BATCH, CLOSURES, GRACE, LIKELY, SHARP, SHARP_START, SMALL_GROWTH, SMALL_START, SMALLEST,
    SWELLING, TIGHTER, degree_barrier,
};
use crate::runtime::random::mix;

/// A random number in proportion to the degree. Taking the lowest first favours what is cheap to try.
fn lot(layer: &Layer, salt: u64, vertex: u32) -> u32 {
    (((mix(salt ^ u64::from(vertex)) >> 52) + 1) * u64::from(layer.degree(vertex)))
        .min(u32::MAX.into()) as u32
}

/// A group that is sharp and new.
pub struct Find {
    pub group: Candidate,
    sharpness: f64,
    /// The work that had been spent when its batch began.
    pub spent: u64,
}

/// The groups that a `budget` of arcs finds, the sharpest first. They may overlap. A larger budget
/// finds the same ones, and then more.
pub fn search(crew: &mut Crew, held: &Holdings, budget: u64) -> Result<Vec<Find>> {
    let Crew { layer, settings, control, .. } = *crew;
    let edges = usize::from(crew.effort().tries);
    let is_held = |seed: u32| held.owners[seed as usize] != NONE;
    let order =
        seeds::in_order(crew, |seed| is_held(seed).then(|| lot(layer, mix(settings.seed), seed)))?;
    let rounds = 0..if layer.is_two_sided() { 1 } else { CLOSURES.len() };
    let mut waiting = rounds.flat_map(|round| order.iter().map(move |&seed| (seed, round)));
    let mut known = vec![false; held.owners.len()];
    let mut finds = Vec::new();
    let mut spent = 0;
    let mut width = 4;
    while spent < budget {
        control.report("looking for tight groups", spent, budget);
        let batch: Vec<_> =
            waiting.by_ref().filter(|next| !known[next.0 as usize]).take(width).collect();
        if batch.is_empty() {
            break;
        }
        let attempts = crew.share(&[], batch.len(), |grower, at| {
            control.proceed()?;
            let (seed, round) = batch[at];
            grower.largest = usize::MAX;
            grower.set.work = 0;
            grower.barrier = degree_barrier(layer.degree(seed));
            let rough = if layer.is_two_sided() {
                // The ends of an edge have no common neighbour here, so the seed grows as usual.
                let outside = |to: u32| held.owners[to as usize] != held.owners[seed as usize];
                let partners = grower.partners_among(&[seed], outside);
                grower
                    .grow_with(seed, &partners)?
                    .map_or(Vec::new(), |growth| growth.best_set().to_vec())
            } else {
                around_an_edge(grower, held, seed, round, edges)
            };
            Ok((judge(grower, held, &rough, spent)?, grower.set.work))
        })?;
        for (find, work) in attempts {
            spent += work;
            let Some(find) = find else { continue };
            let members = find.group.members();
            if 4 * members.iter().filter(|&&vertex| !known[vertex as usize]).count()
                >= members.len()
            {
                members.iter().for_each(|&vertex| known[vertex as usize] = true);
                finds.push(find);
            }
        }
        width = (width + width / 8 + 1).min(BATCH);
    }
    finds.sort_by(|a, b| b.sharpness.total_cmp(&a.sharpness));
    Ok(finds)
}

/// Whether one group holds both vertices, and their links in it make an edge between them likely.
fn explains(held: &Holdings, a: u32, b: u32) -> bool {
    let owner = held.owners[a as usize];
    let pull = || f64::from(held.links[a as usize]) * f64::from(held.links[b as usize]);
    owner == held.owners[b as usize]
        && owner != NONE
        && pull() >= LIKELY * 2.0 * held.totals[owner as usize].edges
}

/// The seed, a neighbour and their common neighbours, or nothing if none of the edges that are tried
/// promises a sharp group.
fn around_an_edge(
    grower: &mut Grower,
    held: &Holdings,
    seed: u32,
    round: usize,
    tries: usize,
) -> Vec<u32> {
    let layer = grower.set.layer;
    let salt = mix(grower.settings.seed ^ mix(u64::from(seed) << 8 | round as u64));
    // A mark's lowest bit stands for the seed's row, and the rest for the row of the other end.
    let marks = &mut *grower.set.counts;
    marks.clear();
    marks.allow(2 * tries + 1);
    let mut edges = Vec::with_capacity(layer.degree(seed) as usize);
    layer.for_each(seed, |to| {
        marks.update(to, |_| 1);
        if !explains(held, seed, to) && (3..=grower.barrier).contains(&layer.degree(to)) {
            edges.push((lot(layer, salt, to), to));
        }
    });
    grower.set.work += 4 * u64::from(layer.degree(seed));
    if edges.len() < 3 {
        return Vec::new();
    }
    if edges.len() > tries {
        edges.select_nth_unstable(tries);
        edges.truncate(tries);
    }
    edges.sort_unstable();
    let mut start = Vec::new();
    for (turn, (_, other)) in (1..).zip(edges) {
        start.clear();
        start.extend([seed, other]);
        layer.for_each(other, |to| {
            if marks.update(to, |mark| mark & 1 | turn << 1) & 1 == 1 {
                start.push(to);
            }
        });
        grower.set.work += u64::from(layer.degree(other));
        let common = &start[2..];
        let Some(&third) = common.iter().min_by_key(|&&vertex| layer.degree(vertex)) else {
            continue;
        };
        let middle = common[common.len() / 2];
        let explained = |&&vertex: &&u32| {
            [seed, other, third, middle]
                .iter()
                .any(|&by| by != vertex && explains(held, vertex, by))
        };
        if common.len() < 2 || start.iter().filter(explained).count() > start.len() / 2 {
            continue;
        }
        // In a sharp group, a third member's neighbours that are joined to one end are mostly
        // joined to both. The two ends themselves count as one such.
        let mut either = 0u32;
        let mut both = 1u32;
        layer.for_each(third, |to| {
            let mark = marks.get(to);
            either += u32::from(mark & 1 == 1 || mark >> 1 == turn);
            both += u32::from(mark == turn << 1 | 1);
        });
        grower.set.work += u64::from(layer.degree(third));
        if f64::from(both) >= CLOSURES[round] * f64::from(either - 1) {
            return start;
        }
    }
    Vec::new()
}

/// The group that `rough` settles into, if it is sharp and new.
fn judge(grower: &mut Grower, held: &Holdings, rough: &[u32], spent: u64) -> Result<Option<Find>> {
    let layer = grower.set.layer;
    if rough.is_empty() {
        return Ok(None);
    }
    grower.set.load(rough);
    if grower.set.sharpness() < SHARP_START {
        return Ok(None);
    }
    grower.largest = SWELLING * rough.len();
    if rough.len() <= SMALL_START {
        grower.largest = rough.len() + SMALL_GROWTH;
        let growth = grower.grow(rough, &[])?;
        grower.set.load(growth.best_set());
    }
    // The size is capped, so a set that would swell into its community is given up instead.
    grower.largest = SWELLING * rough.len();
    grower.doubt = 0.0;
    grower.grace = GRACE;
    grower.settle(true)?;
    let sharpness = grower.set.sharpness();
    if grower.set.len() > grower.largest || sharpness < SHARP {
        return Ok(None);
    }
    let price = grower.set.totals.price(layer);
    let group = grower.candidate(grower.set.vertices())?;
    let Some(group) = group else { return Ok(None) };
    let new = 1.0 - explained_edges(grower, held, &group) / group.edges;
    let score = (group.score + price) * new - price;
    Ok((score >= least_score(held.totals.len())).then_some(Find { group, sharpness, spent }))
}

/// The edges of `group` that lie inside the groups so far and are nothing special there.
fn explained_edges(grower: &mut Grower, held: &Holdings, group: &Candidate) -> f64 {
    let layer = grower.set.layer;
    let mut explained = 0.0;
    for (parent, part) in parts(held, group) {
        let parent = &held.totals[parent];
        if part.len() < SMALLEST || is_piece(parent, &part) {
            continue;
        }
        // A group does not explain a part that stands out when that group is the whole graph.
        grower.set.load(&part);
        let mut inner = Totals::default();
        for vertex in part {
            inner.change(layer.side(vertex), held.links[vertex as usize], 0, 1.0);
        }
        inner.edges = grower.set.totals.edges;
        if inner.value(&layer.within(parent.sizes, parent.edges)) < least_score(1) {
            explained += inner.edges;
        }
    }
    explained
}

/// Whether the members of `group` are linked to a clearly greater share of it than of their present
/// groups. A smaller group is measured as if it had this one's size.
fn is_tighter(layer: &Layer, held: &Holdings, group: &Candidate) -> bool {
    let own = Totals::sizes_of(layer, &group.vertices);
    let clearly = |count: usize, shares: f64| group.density * count as f64 >= TIGHTER * shares;
    let mut all = 0.0;
    // The members that it takes from other groups must pass by themselves. Otherwise a chance set of
    // free vertices could take a member from any group.
    let mut taken = 0;
    let mut theirs = 0.0;
    for (owner, part) in parts(held, group) {
        let present = &held.totals[owner];
        let share = |&vertex: &u32| {
            let side = layer.side(vertex);
            f64::from(held.links[vertex as usize])
                / present.others(layer, side).max(own.others(layer, side))
        };
        let shares: f64 = part.iter().map(share).sum();
        all += shares;
        if !is_piece(present, &part) {
            taken += part.len();
            theirs += shares;
        }
    }
    clearly(group.vertices.len(), all) && clearly(taken, theirs)
}

/// Whether a group with these `totals` is a piece of the set that has `part` of its members.
fn is_piece(totals: &Totals, part: &[u32]) -> bool {
    totals.size() <= 2.0 * part.len() as f64
}

/// The `finds` that may take their members from `groups`. Each must be tighter than those. Nor may
/// small finds hollow out a far better group that they lie in: unless a find scores more than its
/// members bring there, it wins only until that group has lost the share `allowance` of its links.
pub fn winners<'a>(
    layer: &Layer,
    held: &Holdings,
    groups: &[Candidate],
    finds: impl Iterator<Item = &'a Candidate>,
    allowance: f64,
) -> Vec<Candidate> {
    let mut lost = vec![0.0; groups.len()];
    let mut is_affordable = |find: &Candidate| {
        let mut parts = parts(held, find).into_iter();
        let Some((parent, part)) = parts.find(|part| 2 * part.1.len() > find.vertices.len()) else {
            return true;
        };
        let share: f64 = part.iter().map(|&vertex| held.share(vertex)).sum();
        let wins = find.score > share * groups[parent].score || lost[parent] + share <= allowance;
        lost[parent] += if wins { share } else { 0.0 };
        wins
    };
    finds.filter(|find| is_tighter(layer, held, find) && is_affordable(find)).cloned().collect()
}

/// Each of the groups so far that holds members of `group`, with those members.
pub fn parts(held: &Holdings, group: &Candidate) -> Vec<(usize, Vec<u32>)> {
    let owner = |vertex: &u32| held.owners[*vertex as usize];
    let mut members = group.vertices.clone();
    members.retain(|vertex| owner(vertex) != NONE);
    members.sort_unstable_by_key(owner);
    let parts = members.chunk_by(|a, b| owner(a) == owner(b));
    parts.map(|part| (owner(&part[0]) as usize, part.to_vec())).collect()
}
