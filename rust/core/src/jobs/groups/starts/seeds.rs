//! Starts from single vertices: every vertex that no group holds yet is a seed.
//!
//! Seeds are tried in batches, in parallel, against the groups of the earlier batches. The results
//! are then taken in order, so the number of threads does not show.

use crate::Result;
use crate::graph::{NONE, sort_by_key};
use crate::jobs::groups::candidate::Candidate;
use crate::jobs::groups::crew::Crew;
use crate::jobs::groups::holdings::owners;
use crate::jobs::groups::tuning::{BATCH, Effort, HOPELESS, degree_barrier, weak_groups_kept};
use crate::runtime::random::mix;

/// What a seed led to.
#[derive(Default)]
struct Attempt {
    group: Option<Candidate>,
    /// The vertices that its growth went through.
    visited: Vec<u32>,
    /// Whether it was tried again without regard to degrees.
    retried: bool,
}

/// The vertices that could be members and have a `turn`, from the lowest turn up.
pub fn in_order(crew: &Crew, turn: impl Fn(u32) -> Option<u32>) -> Result<Vec<u32>> {
    let vertices =
        (0..crew.layer.graph.num_vertices() as u32).filter(|&v| crew.layer.degree(v) >= 2);
    let key = |vertex: u32| Some(u64::from(turn(vertex)?) << 32 | u64::from(vertex));
    let mut keys: Vec<u64> = vertices.filter_map(key).collect();
    sort_by_key(&mut keys, &|&key| key, crew.control)?;
    Ok(keys.iter().map(|&key| key as u32).collect())
}

/// Adds to the disjoint groups `strong`, and fills `weak` with ones that may overlap anything. If
/// the deadline ends the search, they still get those that were complete.
pub fn search(
    crew: &mut Crew,
    strong: &mut Vec<Candidate>,
    weak: &mut Vec<Candidate>,
) -> Result<()> {
    let layer = crew.layer;
    let mut owners = owners(layer.graph.num_vertices(), strong.iter().map(Candidate::members));
    // Seeds go from the highest degrees down. They are shuffled among similar degrees, so that a
    // batch seldom has two in one group.
    let salt = mix(crew.settings.seed);
    let class = |seed: u32| layer.degree(seed).leading_zeros() as usize;
    let turn = |seed: u32| (class(seed) as u32) << 26 | (mix(salt ^ u64::from(seed)) >> 38) as u32;
    let seeds = in_order(crew, |seed| Some(turn(seed)))?;
    let Effort { tries, retries, .. } = crew.effort();
    let mut failures = vec![0u8; owners.len()];
    let mut vain_retries = [0; 33];
    let mut waiting = seeds.iter().copied();
    let mut batch = Vec::new();
    let mut width = 4usize;
    let worth_keeping =
        if crew.settings.count.is_some() { f64::NEG_INFINITY } else { -HOPELESS.ln() };
    loop {
        crew.control.proceed()?;
        crew.control.report(
            "growing groups",
            (seeds.len() - waiting.len()) as u64,
            seeds.len() as u64,
        );
        let open = |seed: &u32| owners[*seed as usize] == NONE && failures[*seed as usize] < tries;
        batch.retain(open);
        let room = width.saturating_sub(batch.len());
        batch.extend(waiting.by_ref().filter(open).take(room));
        if batch.is_empty() {
            return Ok(());
        }
        let attempts: Vec<Attempt> = crew.share(&owners, batch.len(), |grower, at| {
            grower.barrier = degree_barrier(layer.degree(batch[at]));
            let Some(growth) = grower.grow_from(batch[at])? else {
                return Ok(Attempt::default());
            };
            let masked = growth.masked().filter(|_| at + vain_retries[class(batch[at])] < retries);
            let group = grower.finish(growth.best_set(), masked)?;
            let retried = masked.is_some();
            Ok(Attempt { group, visited: growth.order, retried })
        })?;
        let mut clashes = Vec::new();
        for (&seed, Attempt { group, visited, retried }) in batch.iter().zip(attempts) {
            match group {
                Some(group) if group.is_strong() => {
                    if group.vertices.iter().any(|&v| owners[v as usize] != NONE) {
                        clashes.push(seed);
                    } else {
                        group
                            .vertices
                            .iter()
                            .for_each(|&v| owners[v as usize] = strong.len() as u32);
                        strong.push(group);
                        // The seed may have led to a group that does not hold it.
                        failures[seed as usize] = failures[seed as usize].saturating_add(1);
                    }
                }
                other => {
                    vain_retries[class(seed)] += usize::from(retried);
                    // More seeds in a weak group this large would only find pieces of it.
                    for group in other.iter().filter(|group| group.vertices.len() > visited.len()) {
                        group.vertices.iter().for_each(|&v| failures[v as usize] = tries);
                    }
                    weak.extend(other.filter(|group| group.score > worth_keeping));
                    visited.iter().for_each(|&v| {
                        failures[v as usize] = failures[v as usize].saturating_add(1)
                    });
                }
            }
        }
        if let Some(most) = crew.settings.count.map(weak_groups_kept)
            && weak.len() > 2 * most
        {
            weak.sort_by(|a, b| b.score.total_cmp(&a.score));
            weak.truncate(most);
        }
        // A clash is a group that overlaps one accepted earlier in its batch. Its seed must be
        // grown again, so batches shrink where clashes are common.
        width = match clashes.len() {
            0 => (width + width / 2).min(BATCH),
            count if count * 8 > width => (width / 2).max(2),
            _ => width,
        };
        batch = clashes;
    }
}
