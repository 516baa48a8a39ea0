//! Groups into regions the points that the path-following replicator dynamic has kept as dense.
//!
//! The density at a point is read from the distances to its neighbours. Points are added from the
//! densest down, so hills of density grow until they meet at a saddle. There they merge, unless
//! both rise above the saddle by more than chance explains. This follows Chazal, Guibas, Oudot and
//! Skraba, "Persistence-Based Clustering in Riemannian Manifolds", but judges a hill by its mean
//! height, which is far less noisy than its peak. A region is the kept part of a hill, without the
//! pieces that lie far from the rest.

mod hills;
#[cfg(test)]
mod tests;
mod tuning;

use hills::Landscape;
use tuning::GAP;

use crate::graph::{Lists, NONE};
use crate::jobs::neighbors::{Nearest, Points};
use crate::toolkit::DisjointSets;
use crate::{Control, Error, Graph, Result};

/// The region of each point, numbered from the largest, or -1 if it is not `kept` or has no
/// neighbours. Point `i` stands for `copies[i]` equal ones.
pub fn group(
    points: &Points,
    nearest: &Nearest,
    copies: &[u32],
    kept: &[bool],
    control: &Control,
) -> Result<Vec<i64>> {
    let n = points.count();
    let in_range = nearest.rows.iter().all(|&row| row == NONE || (row as usize) < n);
    if [nearest.count(), copies.len(), kept.len()] != [n; 3] || !in_range {
        return Err(Error::input("the neighbours do not belong to these points"));
    }
    let landscape = Landscape::new(nearest, points.metric(), copies, control)?;
    let hills = landscape.hills(control)?;
    let kept =
        |point: u32| kept[point as usize] && nearest.rows[point as usize * nearest.k] != NONE;
    let links = || landscape.links().filter(|&(u, v)| hills[u as usize] == hills[v as usize]);

    // Linked points that are kept form pieces. Each dropped point is attached, through links, to
    // one kept point. A link between points that are attached to different pieces marks a gap,
    // whose ends are those two kept points.
    let mut pieces = DisjointSets::new(n);
    let mut drawn = DisjointSets::new(n);
    let mut gaps = Vec::new();
    for (u, v) in links().filter(|&(u, v)| kept(u) && kept(v)) {
        pieces.join_into(u, v);
    }
    control.check()?;
    for (u, v) in links().filter(|&(u, v)| !kept(u) || !kept(v)) {
        match (drawn.root(u), drawn.root(v)) {
            (u, v) if !kept(u) => drawn.join_into(u, v),
            (u, v) if !kept(v) => drawn.join_into(v, u),
            (u, v) if pieces.root(u) != pieces.root(v) => gaps.push((u.min(v), u.max(v))),
            _ => {}
        }
    }
    gaps.sort_unstable();
    gaps.dedup();
    let highest_first = landscape.order.iter().filter(|&&point| kept(point));
    let members =
        Lists::grouped(n, highest_first.map(|&point| (hills[point as usize], point)), control)?;
    let squared = |u: u32, v: u32| points.squared(u as usize, v as usize);
    let mut radii = vec![None; n];
    for (u, v) in gaps {
        control.check()?;
        let hill = hills[u as usize] as usize;
        let radius = radii[hill].get_or_insert_with(|| {
            let members = members.get(hill);
            let mut lengths: Vec<f64> =
                members.iter().map(|&point| squared(members[0], point)).collect();
            *lengths.select_nth_unstable_by(members.len() / 2, f64::total_cmp).1
        });
        if squared(u, v) <= GAP * GAP * *radius {
            pieces.join_into(u, v);
        }
    }
    let roots = (0..n as u32).map(|point| if kept(point) { pieces.root(point) } else { NONE });
    Ok(from_the_largest(&roots.collect::<Vec<_>>(), |point| copies[point]))
}

/// Regions without coordinates: the components of the `kept` vertices, numbered as in [`group`].
pub fn components(graph: &Graph, kept: &[bool], control: &Control) -> Result<Vec<i64>> {
    if kept.len() != graph.num_vertices() {
        return Err(Error::input("the marks do not belong to this graph"));
    }
    let mut sets = DisjointSets::new(kept.len());
    let all = 0..kept.len() as u32;
    for u in all.clone().filter(|&u| kept[u as usize]) {
        control.check()?;
        graph
            .neighbors(u)
            .iter()
            .filter(|&&v| kept[v as usize])
            .for_each(|&v| sets.join_into(v, u));
    }
    let roots: Vec<u32> = all.map(|u| if kept[u as usize] { sets.root(u) } else { NONE }).collect();
    Ok(from_the_largest(&roots, |_| 1))
}

/// Numbers the groups by falling size, and then by their first point. `NONE` becomes -1.
fn from_the_largest(roots: &[u32], size_of: impl Fn(usize) -> u32) -> Vec<i64> {
    let (mut sizes, mut order) = (vec![0u64; roots.len()], Vec::new());
    for (point, &root) in roots.iter().enumerate().filter(|root| *root.1 != NONE) {
        if sizes[root as usize] == 0 {
            order.push(root as usize);
        }
        sizes[root as usize] += u64::from(size_of(point));
    }
    order.sort_by_key(|&root| std::cmp::Reverse(sizes[root]));
    let mut numbers = vec![-1; roots.len()];
    order.into_iter().zip(0..).for_each(|(root, number)| numbers[root] = number);
    roots.iter().map(|&root| numbers.get(root as usize).copied().unwrap_or(-1)).collect()
}
