//! Which candidates are returned.
//!
//! Disjoint groups are accepted from the best down, under the step-down form of the rule in
//! Benjamini and Hochberg, "Controlling the False Discovery Rate". Where groups may overlap, other
//! candidates follow them, unless they nearly repeat one that was accepted.

use std::collections::BinaryHeap;

use super::Settings;
use super::candidate::{Candidate, least_score};
use super::grow::Grower;
use super::layer::Layer;
use super::set::Set;
use super::tuning::{Effort, REPEAT, REPEAT_OF_DISJOINT};
use crate::graph::Lists;
use crate::toolkit::Slots;
use crate::{Control, Result};

/// Disjoint groups, from the best down, and whether the deadline let all be considered. A candidate
/// that has lost members to a better one is rated again, and waits for its turn.
pub fn disjoint(
    layers: &[Layer],
    mut candidates: Vec<Candidate>,
    settings: &Settings,
    counts: &mut Slots,
    control: &Control,
) -> Result<(Vec<Candidate>, bool)> {
    // Of two with one score, the later goes first: it comes from a layer of heavier edges.
    let turn = |at: usize, candidate: &Candidate| ((candidate.score * 1e6) as i64, at);
    let mut queue: BinaryHeap<_> =
        candidates.iter().enumerate().map(|(at, c)| turn(at, c)).collect();
    let mut taken = vec![false; layers[0].graph.num_vertices()];
    let mut chosen = Vec::new();
    let mut whole = true;
    while let Some((_, at)) = queue.pop() {
        control.check()?;
        let candidate = &mut candidates[at];
        let stands_out = candidate.score >= least_score(chosen.len() + 1);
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
            chosen.push(candidate.take());
            continue;
        }
        let set = Set::new(&layers[candidate.layer], &[], counts);
        let mut grower = Grower::new(set, settings, Effort::LOCAL, control);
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

/// Adds `others` to the `chosen` groups of a graph of `n` vertices, in order, except for repeats.
pub fn overlapping(
    n: usize,
    chosen: &mut Vec<Candidate>,
    others: Vec<Candidate>,
    control: &Control,
) -> Result<()> {
    let fixed = chosen.len();
    chosen.extend(others);
    let pairs = (0u32..).zip(&*chosen).flat_map(|(at, c)| c.vertices.iter().map(move |&v| (v, at)));
    let holders = Lists::grouped(n, pairs, control)?;
    let mut kept = vec![true; chosen.len()];
    let mut shared = Slots::new(chosen.len());
    for at in fixed..chosen.len() {
        control.check()?;
        let size = chosen[at].vertices.len();
        shared.clear();
        shared.allow(size);
        let before = |&vertex: &u32| {
            holders.get(vertex as usize).iter().take_while(|&&other| other < at as u32)
        };
        let repeats = |&other: &u32| {
            let common = f64::from(shared.update(other, |count| count + 1));
            let most = if (other as usize) < fixed { REPEAT_OF_DISJOINT } else { REPEAT };
            common * common > most * (size * chosen[other as usize].vertices.len()) as f64
        };
        let mut others =
            chosen[at].vertices.iter().flat_map(before).filter(|&&other| kept[other as usize]);
        kept[at] = !others.any(repeats);
    }
    let mut kept = kept.into_iter();
    chosen.retain(|_| kept.next() == Some(true));
    Ok(())
}
