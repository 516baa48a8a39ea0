//! The figures that a caller gets for each group and each of its members.

use super::candidate::Candidate;
use super::chance::{Membership, count_links, hub_limit};
use super::layer::Layer;
use super::{Group, Member};
use crate::toolkit::Slots;
use crate::{Control, Result};

/// Counts a group's edges in the first layer, which holds them all. The odds of its members are
/// those in the layer where it was rated.
pub fn describe(
    layers: &[Layer],
    candidate: &Candidate,
    discount_hubs: bool,
    marks: &mut Slots,
    control: &Control,
) -> Result<Group> {
    let all = &layers[0];
    let own = &layers[candidate.layer];
    let mut vertices = candidate.vertices.clone();
    vertices.sort_unstable();
    marks.mark(&vertices);
    let (totals, counts) = count_links(all, &vertices, |to| marks.get(to) > 0, control)?;
    let (own_totals, own_counts) = if candidate.layer == 0 {
        (totals, counts.clone())
    } else {
        count_links(own, &vertices, |to| marks.get(to) > 0, control)?
    };
    let mut weight = totals.edges;
    if all.graph.is_weighted() {
        weight = 0.0;
        for &vertex in &vertices {
            control.check()?;
            let earlier = all.graph.arcs(vertex).take_while(|arc| arc.0 < vertex);
            weight += earlier.map(|(to, edge)| edge * f64::from(marks.get(to))).sum::<f64>();
        }
    }
    let limit = hub_limit(discount_hubs, own_counts.iter().copied());
    let model = Membership::new(own, &own_totals, limit, true);
    let member = |at: usize| {
        let (degree, links) = own_counts[at];
        let odds = model.odds(own.side(vertices[at]), degree, links, true);
        let (degree, links) = counts[at];
        Member { vertex: vertices[at], links, degree, odds }
    };
    let members: Vec<Member> = (0..vertices.len()).map(member).collect();
    let due = |member: &Member| totals.due(all, all.side(member.vertex), f64::from(member.degree));
    Ok(Group {
        expected: members.iter().map(due).sum::<f64>() / 2.0,
        members,
        edges: totals.edges as u64,
        weight,
        density: totals.density(all),
        score: candidate.score / std::f64::consts::LN_10,
        chance: 1.0,
    })
}

/// Sorts `groups` from the best down, and gives each its `chance`: the expected share of false groups
/// in the list if it is cut after that group. That is not the group's own probability of being false,
/// which is higher. It is the sets that chance gives with its score, over the groups that reach that
/// score. A group takes the lowest such share among those below it, as in Storey, "A direct approach
/// to false discovery rates".
pub fn rank(groups: &mut [Group]) {
    groups.sort_by(|a, b| b.score.total_cmp(&a.score).then(b.weight.total_cmp(&a.weight)));
    let mut least: f64 = 1.0;
    for (at, group) in groups.iter_mut().enumerate().rev() {
        least = least.min(10f64.powf(-group.score) / (at + 1) as f64);
        group.chance = least;
    }
}
