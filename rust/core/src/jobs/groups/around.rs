//! The group around given vertices. Nothing here takes time or memory in proportion to the graph.
//!
//! Sets are grown from the given vertices and from some of their neighbours. A large group nearby
//! must not win over the vertices' own small one. So sets are ranked first by how doubtful two
//! claims are: that the set stands out, and that the given vertices belong to it. Among the sets
//! for which neither is in doubt, the winner is the one to which the given vertices belong most
//! clearly, with an advantage for denser sets.

use super::Settings;
use super::candidate::Candidate;
use super::grow::Grower;
use super::layer::Layer;
use super::set::Set;
use super::tuning::{
    DENSITY_POWER, Effort, FEW_LINKS, FORGIVEN_SIZE, LOCAL_NEIGHBORS, LOCAL_PARTNERS, STRAY,
    degree_barrier,
};
use crate::toolkit::Slots;
use crate::{Control, Result};

/// The best group so far, together with the value that `rank` gave it.
pub type Best = Option<((f64, f64), Candidate)>;

/// Improves `best` with the groups of one layer. `all` is the layer that holds every edge. `given`
/// must be increasing.
pub fn search(
    layer: &Layer,
    all: &Layer,
    given: &[u32],
    settings: &Settings,
    best: &mut Best,
    control: &Control,
) -> Result<()> {
    let mut counts = Slots::new(0);
    let set = Set::new(layer, &[], &mut counts);
    let mut grower = Grower::new(set, settings, Effort::LOCAL, control);
    grower.pinned = given.len();
    let each = LOCAL_NEIGHBORS.div_ceil(given.len());
    let neighbors: Vec<u32> = given
        .iter()
        .take(LOCAL_NEIGHBORS)
        .flat_map(|&v| grower.some_neighbors(v, each, |_| true))
        .collect();
    // In a block with one small side and one large side, the members of the large side have only
    // neighbours of a far higher degree. So the limit on degrees also allows for the median
    // neighbour.
    let mut degrees: Vec<u32> = neighbors.iter().map(|&vertex| layer.degree(vertex)).collect();
    degrees.sort_unstable();
    let usual = degrees.get(degrees.len().saturating_sub(1) / 2).copied().unwrap_or(0);
    grower.barrier = degree_barrier(given.iter().map(|&v| layer.degree(v)).fold(usual, u32::max));

    // The members of the strong groups so far. Starting from them would find nothing new.
    let mut covered: Vec<u32> = Vec::new();
    let with_given_first = |vertices: &[u32]| -> Vec<u32> {
        let others = vertices.iter().filter(|vertex| given.binary_search(vertex).is_err());
        given.iter().chain(others).copied().collect()
    };
    let partners = grower.partners_among(given, |_| true);
    let pairs = partners.iter().take(LOCAL_PARTNERS).map(|&partner| (Some(partner), true));
    let alone = (given.len() > 1).then_some((None, true));
    for (other, with_given) in
        alone.into_iter().chain(pairs).chain(neighbors.iter().map(|&v| (Some(v), false)))
    {
        if other
            .is_some_and(|v| covered.binary_search(&v).is_ok() || layer.degree(v) > grower.barrier)
        {
            continue;
        }
        let growth = match other {
            Some(seed) if !with_given => grower.grow_from(seed)?,
            _ => Some(grower.grow(&[given, other.as_slice()].concat(), &partners)?),
        };
        let Some(growth) = growth else { continue };
        let masked = growth.masked().map(with_given_first);
        let rough = with_given_first(growth.best_set());
        let Some(group) = grower.finish(&rough, masked.as_deref())? else { continue };
        if group.is_strong() {
            covered.extend(&group.vertices);
            covered.sort_unstable();
        }
        let rank = rank(&mut grower, all, given, &group);
        if best.as_ref().is_none_or(|old| rank > old.0) {
            *best = Some((rank, group));
        }
    }
    Ok(())
}

/// First the sum of a group's doubts, as log odds of at most 0, and then how clearly the given
/// vertices belong to it. Higher is better.
fn rank(grower: &mut Grower, all: &Layer, given: &[u32], group: &Candidate) -> (f64, f64) {
    let layer = grower.set.layer;
    grower.set.load(&group.vertices);
    let model = grower.membership(true);
    let odds = |&v: &u32| model.odds(layer.side(v), layer.degree(v), grower.set.links(v), true);
    let odds: Vec<f64> = given.iter().map(odds).collect();
    let clarity = odds.iter().sum::<f64>() * group.density.powf(DENSITY_POWER);
    if group.is_strong() && odds.iter().all(|&odds| odds >= 0.0) {
        return (0.0, clarity);
    }
    // A group is thin in a layer of heavy edges, where a vertex that has hardly any link to it
    // looks almost like a member. Among all edges the difference shows.
    let mut whole = Set::new(all, &[], grower.set.counts);
    whole.load(&group.vertices);
    let worst = if given.len() > 1 { -STRAY } else { f64::NEG_INFINITY };
    let doubt = |(&vertex, odds): (&u32, &f64)| {
        let few = whole.totals.ln_chance_of_few(all, all.side(vertex), whole.links(vertex));
        (odds.min(0.0) + (few + FEW_LINKS).min(0.0)).max(worst)
    };
    // Some of the shortfall always remains, so that a weak group never ties with a strong one.
    let forgiven = group.vertices.len().min(FORGIVEN_SIZE) as f64;
    let weakness = (group.shortfall() - forgiven).max(group.shortfall() / 100.0);
    (given.iter().zip(&odds).map(doubt).sum::<f64>() - weakness, clarity)
}
