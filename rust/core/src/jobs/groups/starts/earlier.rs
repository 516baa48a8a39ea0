//! Goes on from the groups of an earlier result, so that a little new data changes few members.
//!
//! The search runs as if there were none, and its fresh groups then challenge the earlier ones. So a
//! group changes only where a fresh search disagrees with it, and it cannot fall far behind one.

use std::collections::{HashMap, HashSet};

use super::tight;
use crate::Result;
use crate::graph::NONE;
use crate::jobs::groups::candidate::{Candidate, least_score};
use crate::jobs::groups::crew::Crew;
use crate::jobs::groups::holdings::{Holdings, owners, take_over};
use crate::jobs::groups::layer::Layer;
use crate::jobs::groups::tuning::{
    CLEARLY_DENSE, FEW_MOVES, LATER_ALLOWANCE, LEAD, MARGIN, MOVE, NEWCOMER, THIN,
};

/// The disjoint groups that still stand out as they are. No set of `earlier` may hold a vertex twice.
pub fn lasting(crew: &mut Crew, earlier: &[Vec<u32>]) -> Result<Vec<Candidate>> {
    let rated = crew.share(&[], earlier.len(), |grower, at| grower.repair(&earlier[at]))?;
    let mut lasting: Vec<Candidate> = rated.into_iter().flatten().collect();
    lasting.retain(|group| group.score >= least_score(earlier.len()));
    let mut groups = Vec::new();
    take_over(crew, &lasting, &mut groups)?;
    Ok(groups)
}

/// Lets the `fresh` groups that are clearly better, or clearly tighter, take over from `groups`.
pub fn challenge(crew: &mut Crew, fresh: &[Candidate], groups: &mut Vec<Candidate>) -> Result<()> {
    let Crew { layer, settings, .. } = *crew;
    let held = Holdings::of(crew, groups)?;
    // A wide group at the least density comes and goes with a few edges.
    let floor = THIN.min(CLEARLY_DENSE * settings.min_density);
    let mut better = Vec::new();
    let mut newcomers = Vec::new();
    for group in fresh.iter().filter(|group| group.density >= floor) {
        let (moved, loss) = upheaval(layer, &held, groups, group);
        let net = group.score - MOVE * moved.saturating_sub(FEW_MOVES) as f64;
        if net > LEAD * loss.max(held.worth(groups, &group.vertices)) {
            better.push(group.clone());
        } else if net > NEWCOMER && group.density >= THIN {
            newcomers.push(group);
        }
    }
    let mut winners = tight::winners(layer, &held, groups, newcomers.into_iter(), LATER_ALLOWANCE);
    winners.extend(better);
    take_over(crew, &winners, groups)?;
    follow(crew, fresh, groups)
}

/// The vertices that would gain or lose a group if `challenger` took over: its free members, and the
/// rest of each group that would no longer stand out. Also about the score that `groups` would lose.
fn upheaval(
    layer: &Layer,
    held: &Holdings,
    groups: &[Candidate],
    challenger: &Candidate,
) -> (usize, f64) {
    let mut moved = challenger.vertices.len();
    let mut loss = 0.0;
    for (owner, part) in tight::parts(held, challenger) {
        moved -= part.len();
        let Candidate { score, vertices, .. } = &groups[owner];
        let price = held.totals[owner].price(layer);
        // Evidence goes with the edges, which need both their ends, and the price with the members.
        let links = 1.0 - part.iter().map(|&vertex| held.share(vertex)).sum::<f64>();
        let rest = vertices.len() - part.len();
        let left = (score + price) * links * links - price * rest as f64 / vertices.len() as f64;
        moved += if left < least_score(groups.len()) { rest } else { 0 };
        loss += score - left.max(0.0);
    }
    (moved, loss)
}

/// Settles the `groups` that are not among the `fresh` ones, with a margin: a vertex joins or leaves
/// only if its odds are clear, and a group changes only if its score clearly rises.
fn follow(crew: &mut Crew, fresh: &[Candidate], groups: &mut Vec<Candidate>) -> Result<()> {
    let n = crew.layer.graph.num_vertices();
    let confirmed: HashMap<_, _> = fresh.iter().map(|group| (sorted(group), group)).collect();
    // Only a vertex that a fresh group holds may join, so all others count as taken.
    let mut taken = vec![0; n];
    fresh.iter().flat_map(Candidate::members).for_each(|&vertex| taken[vertex as usize] = NONE);
    groups.iter().flat_map(Candidate::members).for_each(|&vertex| taken[vertex as usize] = 0);
    let settled = crew.share(&taken, groups.len(), |grower, at| {
        let group = &groups[at];
        if let Some(&same) = confirmed.get(&sorted(group)) {
            return Ok(same.clone());
        }
        grower.margin = MARGIN;
        grower.grace = MARGIN;
        let settled = grower.settled(&group.vertices)?;
        Ok(settled.filter(|new| new.score > group.score + MARGIN).unwrap_or_else(|| group.clone()))
    })?;
    let mut disjoint = Vec::new();
    take_over(crew, &settled, &mut disjoint)?;
    *groups = disjoint;
    Ok(())
}

/// Adds the `fresh` groups that share no member with `groups`. It stands for `challenge` once the
/// deadline has passed.
pub fn add_untouched(n: usize, fresh: &[Candidate], groups: &mut Vec<Candidate>) {
    let owners = owners(n, groups.iter().map(Candidate::members));
    let is_free = |group: &&Candidate| group.vertices.iter().all(|&v| owners[v as usize] == NONE);
    groups.extend(fresh.iter().filter(is_free).cloned());
}

/// Whether the disjoint groups `fresh` are the `earlier` ones again, which are each increasing. A
/// result with `overlap` held further groups.
pub fn are_repeated(earlier: &[Vec<u32>], fresh: &[Candidate], overlap: bool) -> bool {
    let known: HashSet<&Vec<u32>> = earlier.iter().collect();
    (overlap || fresh.len() == earlier.len())
        && fresh.iter().all(|group| known.contains(&sorted(group)))
}

fn sorted(group: &Candidate) -> Vec<u32> {
    let mut vertices = group.vertices.clone();
    vertices.sort_unstable();
    vertices
}
