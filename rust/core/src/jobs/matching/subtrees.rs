//! The largest isomorphism between a subtree of each of two rooted trees, exactly.
//!
//! The largest match that starts at two nodes is those two and the best assignment of their
//! children to each other, so the sizes are filled in from the leaves up.

use super::trees::check;
use crate::graph::Lists;
use crate::{Control, Result};

/// Trees are as in [`super::association_graph`]. The pairs of nodes are in increasing order.
pub fn largest_match(a: &[u32], b: &[u32], control: &Control) -> Result<Vec<(u32, u32)>> {
    let children = |parents: &[u32]| {
        check(parents)?;
        Lists::grouped(parents.len(), parents.iter().copied().zip(0u32..).skip(1), control)
    };
    let (below_a, below_b) = (children(a)?, children(b)?);
    control.require(4 * (a.len() * b.len()) as u64, "matching these trees")?;
    let at = |(u, w): (u32, u32)| u as usize * b.len() + w as usize;
    let assigned = |sizes: &[i32], (u, w): (u32, u32)| {
        let (left, right) = (below_a.get(u as usize), below_b.get(w as usize));
        let swapped = left.len() > right.len();
        let pair =
            |i: usize, j: usize| if swapped { (left[j], right[i]) } else { (left[i], right[j]) };
        let shape = (left.len().min(right.len()), left.len().max(right.len()));
        let chosen = assignment(shape, &|i, j| sizes[at(pair(i, j))], control)?;
        Result::Ok(chosen.into_iter().map(|(i, j)| pair(i, j)).collect::<Vec<_>>())
    };
    let (mut sizes, mut top) = (vec![1; a.len() * b.len()], (0, 0));
    let inner = |below: &Lists, node: u32| !below.get(node as usize).is_empty();
    for u in (0..a.len() as u32).rev().filter(|&u| inner(&below_a, u)) {
        for w in (0..b.len() as u32).rev().filter(|&w| inner(&below_b, w)) {
            let below: i32 =
                assigned(&sizes, (u, w))?.into_iter().map(|pair| sizes[at(pair)]).sum();
            sizes[at((u, w))] += below;
            if sizes[at((u, w))] >= sizes[at(top)] {
                top = (u, w);
            }
        }
    }
    let (mut pairs, mut done) = (vec![top; sizes.len().min(1)], 0);
    while let Some(&pair) = pairs.get(done) {
        pairs.extend(assigned(&sizes, pair)?);
        done += 1;
    }
    pairs.sort_unstable();
    Ok(pairs)
}

/// A column of its own for each row, with the greatest total `gain`, by the Hungarian method. There
/// are at least as many columns as rows.
fn assignment(
    (rows, columns): (usize, usize),
    gain: &dyn Fn(usize, usize) -> i32,
    control: &Control,
) -> Result<Vec<(usize, usize)>> {
    if rows == 0 {
        return Ok(Vec::new());
    }
    // The last column is not a real one. It holds the row that is being added.
    let (mut holder, mut earns, mut price) =
        (vec![None; columns + 1], vec![0; rows], vec![0; columns + 1]);
    for added in 0..rows {
        control.check()?;
        let (mut slack, mut before) = (vec![i32::MAX; columns], vec![columns; columns]);
        let (mut reached, mut column) = (vec![false; columns + 1], columns);
        holder[columns] = Some(added);
        // Grows a tree of tight edges until it reaches a free column.
        while let Some(row) = holder[column] {
            reached[column] = true;
            let mut best = (i32::MAX, true, 0);
            for other in (0..columns).filter(|&other| !reached[other]) {
                let through = earns[row] + price[other] - gain(row, other);
                if through < slack[other] {
                    (slack[other], before[other]) = (through, column);
                }
                best = best.min((slack[other], holder[other].is_some(), other));
            }
            for other in 0..=columns {
                match holder[other].filter(|_| reached[other]) {
                    Some(row) => {
                        (earns[row], price[other]) = (earns[row] - best.0, price[other] + best.0)
                    }
                    None => slack[other] -= best.0,
                }
            }
            column = best.2;
        }
        while column != columns {
            (holder[column], column) = (holder[before[column]], before[column]);
        }
    }
    Ok((0..columns).filter_map(|column| Some((holder[column]?, column))).collect())
}
