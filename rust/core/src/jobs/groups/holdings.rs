//! Which group of a layer holds each vertex, and the two ways in which vertices change hands.
//!
//! The groups that are found first may take vertices that suit a later one better. So single
//! members can move to where their odds are best, and a whole new group can take its members over.

use super::candidate::Candidate;
use super::chance::{Membership, Totals, count_links, hub_limit};
use super::crew::Crew;
use super::tuning::{CONTESTED, DENSITY_POWER};
use crate::Result;
use crate::graph::{Lists, NONE};

/// For each of `n` vertices, the first of `sets` that holds it, or `NONE`.
pub fn owners<'a>(n: usize, sets: impl IntoIterator<Item = &'a [u32]>) -> Vec<u32> {
    let mut owners = vec![NONE; n];
    for (number, set) in (0..).zip(sets) {
        for &vertex in set {
            owners[vertex as usize] = owners[vertex as usize].min(number);
        }
    }
    owners
}

pub struct Holdings {
    pub owners: Vec<u32>,
    /// Each vertex's links in its own group.
    pub links: Vec<u32>,
    /// The totals of each group.
    pub totals: Vec<Totals>,
}

impl Holdings {
    /// The share of its group's links that a member has.
    pub fn share(&self, member: u32) -> f64 {
        f64::from(self.links[member as usize])
            / (2.0 * self.totals[self.owners[member as usize] as usize].edges)
    }

    /// The score that `vertices` bring to the `groups` that hold them, in proportion to their links.
    pub fn worth(&self, groups: &[Candidate], vertices: &[u32]) -> f64 {
        let brings = |&vertex: &u32| {
            Some(groups.get(self.owners[vertex as usize] as usize)?.score * self.share(vertex))
        };
        vertices.iter().filter_map(brings).sum()
    }

    /// The holdings of disjoint `groups`.
    pub fn of(crew: &mut Crew, groups: &[Candidate]) -> Result<Self> {
        let sets: Vec<&[u32]> = groups.iter().map(Candidate::members).collect();
        let Crew { layer, control, .. } = *crew;
        let owners = owners(layer.graph.num_vertices(), sets.iter().copied());
        let counted = crew.share(&[], sets.len(), |_, group| {
            control.proceed()?;
            count_links(layer, sets[group], |to| owners[to as usize] == group as u32, control)
        })?;
        let mut links = vec![0; owners.len()];
        for (set, (_, counts)) in sets.iter().zip(&counted) {
            set.iter().zip(counts).for_each(|(&vertex, count)| links[vertex as usize] = count.1);
        }
        Ok(Self { owners, links, totals: counted.iter().map(|counted| counted.0).collect() })
    }
}

/// Adds the `winners` to the disjoint `groups`, and takes their members from those. A winner is
/// dropped if earlier winners hold much of it. At the deadline, `groups` is left as it was.
pub fn take_over(
    crew: &mut Crew,
    winners: &[Candidate],
    groups: &mut Vec<Candidate>,
) -> Result<()> {
    let mut taken = vec![false; crew.layer.graph.num_vertices()];
    let mut kept = Vec::new();
    for (at, group) in winners.iter().chain(&*groups).enumerate() {
        let mut left = group.vertices.clone();
        left.retain(|&vertex| !taken[vertex as usize]);
        let lost = group.vertices.len() - left.len();
        if at >= winners.len() || lost as f64 <= CONTESTED * group.vertices.len() as f64 {
            left.iter().for_each(|&vertex| taken[vertex as usize] = true);
            kept.push((group, (lost > 0).then_some(left)));
        }
    }
    let repaired = crew.share(&[], kept.len(), |grower, at| match &kept[at] {
        (_, Some(left)) => grower.repair(left),
        (group, None) => Ok(Some((*group).clone())),
    })?;
    *groups = repaired.into_iter().flatten().collect();
    Ok(())
}

/// Moves each member to the group where its odds are best, with an advantage for denser groups. At
/// the deadline, `groups` is left as it was.
pub fn exchange(crew: &mut Crew, groups: &mut Vec<Candidate>) -> Result<()> {
    let Crew { layer, settings, control, .. } = *crew;
    let count = groups.len();
    let Holdings { mut owners, links, totals } = Holdings::of(crew, groups)?;
    let counts_of = |&vertex: &u32| (layer.degree(vertex), links[vertex as usize]);
    let models = crew.share(&[], count, |_, group| {
        let limit = hub_limit(settings.discount_hubs, groups[group].vertices.iter().map(counts_of));
        Ok(Membership::new(layer, &totals[group], limit, true))
    })?;
    let moves = crew.share(&[], count, |grower, group| {
        let counts = &mut *grower.set.counts;
        let mut moves = Vec::new();
        let mut rivals = Vec::new();
        for &vertex in groups[group].members() {
            control.check()?;
            let (degree, links) = counts_of(&vertex);
            // With fewer than half as many edges outside as inside, a member stays.
            if degree - links < (links / 2).max(2) {
                continue;
            }
            counts.clear();
            counts.allow(degree as usize);
            layer.for_each(vertex, |to| {
                let owner = owners[to as usize];
                if owner != NONE && owner != group as u32 && counts.update(owner, |c| c + 1) == 2 {
                    rivals.push(owner);
                }
            });
            let side = layer.side(vertex);
            let claim = |group: usize, links: u32, is_member: bool| {
                models[group].odds(side, degree, links, is_member)
                    * groups[group].density.powf(DENSITY_POWER)
            };
            let mut best = (claim(group, links, true).max(0.0), NONE);
            for rival in rivals.drain(..) {
                let odds = claim(rival as usize, counts.get(rival), false);
                best = if odds > best.0 { (odds, rival) } else { best };
            }
            moves.extend((best.1 != NONE).then_some((vertex, best.1)));
        }
        control.proceed().map(|()| moves)
    })?;
    let mut changed = vec![false; count];
    for &(vertex, group) in moves.iter().flatten() {
        let old = std::mem::replace(&mut owners[vertex as usize], group);
        changed[old as usize] = true;
        changed[group as usize] = true;
    }
    let owned = owners.iter().copied().zip(0u32..).filter(|pair| pair.0 != NONE);
    let members = Lists::grouped(count, owned, control)?;
    let repaired = crew.share(&[], count, |grower, group| {
        if changed[group] {
            grower.repair(members.get(group))
        } else {
            Ok(Some(groups[group].clone()))
        }
    })?;
    *groups = repaired.into_iter().flatten().collect();
    Ok(())
}
