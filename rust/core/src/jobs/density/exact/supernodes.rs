//! The shape of the factor, in time and memory that follow the graph and not the factor.
//!
//! Columns are put in a postorder of the elimination tree and counted by the method of Gilbert, Ng
//! and Peyton. Runs of columns with nearly the same rows become supernodes, stored as dense panels.

use super::ordering::Pattern;
use crate::graph::NONE;
use crate::jobs::density::tuning::MAX_WIDTH;
use crate::toolkit::DisjointSets;
use crate::{Control, Result};

pub struct Supernodes {
    /// The pattern's number for each column, and the column for each number.
    pub order: Vec<u32>,
    pub columns: Vec<u32>,
    /// The first column of each supernode, then the number of columns.
    pub firsts: Vec<u32>,
    /// The rows of each supernode below its own columns.
    pub below: Vec<u32>,
}

impl Supernodes {
    pub fn new(pattern: &Pattern, order: Vec<u32>, control: &Control) -> Result<Self> {
        let tree = elimination_tree(pattern, &order, control)?;
        let (places, sizes) = postorder(&tree);
        let (mut postordered, mut parents) = (vec![0; order.len()], vec![NONE; order.len()]);
        let mut descendants = vec![0; order.len()];
        for (old, &new) in places.iter().enumerate() {
            postordered[new as usize] = order[old];
            parents[new as usize] = places.get(tree[old] as usize).copied().unwrap_or(NONE);
            descendants[new as usize] = sizes[old] - 1;
        }
        let (order, columns) = (postordered.clone(), inverse(&postordered));
        let later = |column: usize| {
            let rows = pattern.row(order[column]).iter().map(|&other| columns[other as usize]);
            rows.filter(move |&row| row as usize > column)
        };
        let counts = column_counts(later, &parents, &descendants, control)?;
        let (firsts, below) = group(&parents, &counts);
        Ok(Self { order, columns, firsts, below })
    }

    /// The width of each supernode, and its rows below.
    pub fn shapes(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        let widths = self.firsts.windows(2).map(|pair| (pair[1] - pair[0]) as usize);
        widths.zip(self.below.iter().map(|&below| below as usize))
    }
}

pub fn inverse(order: &[u32]) -> Vec<u32> {
    let mut places = vec![0; order.len()];
    (0..).zip(order).for_each(|(place, &item)| places[item as usize] = place);
    places
}

/// The parent of each column is its first row below the diagonal (Liu's algorithm).
fn elimination_tree(pattern: &Pattern, order: &[u32], control: &Control) -> Result<Vec<u32>> {
    let columns = inverse(order);
    let (mut parents, mut shortcuts) = (vec![NONE; order.len()], vec![NONE; order.len()]);
    for (column, &number) in (0..).zip(order) {
        if column % 1024 == 0 {
            control.proceed()?;
        }
        for &other in pattern.row(number) {
            let mut at = columns[other as usize];
            while at < column {
                let next = std::mem::replace(&mut shortcuts[at as usize], column);
                if next == NONE {
                    parents[at as usize] = column;
                }
                at = next;
            }
        }
    }
    Ok(parents)
}

/// The place of each node in a postorder, and the size of its subtree. Parents follow children.
/// The largest child comes last, next to its parent, where the two can share a supernode.
fn postorder(parents: &[u32]) -> (Vec<u32>, Vec<u32>) {
    let n = parents.len();
    let parent = |node: usize| (parents[node] as usize).min(n);
    let (mut sizes, mut largest) = (vec![1; n + 1], vec![0; n + 1]);
    for node in 0..n {
        sizes[parent(node)] += sizes[node];
        largest[parent(node)] = largest[parent(node)].max(sizes[node]);
    }
    // Each subtree fills its range from the end, where room is kept for the largest child.
    let (mut places, mut free) = (vec![n as u32; n + 1], vec![n as u32 - largest[n]; n + 1]);
    for node in (0..n).rev() {
        let parent = parent(node);
        if sizes[node] == largest[parent] {
            (places[node], largest[parent]) = (places[parent] - 1, 0);
        } else {
            places[node] = free[parent] - 1;
            free[parent] -= sizes[node];
        }
        free[node] = places[node] - largest[node];
    }
    places.pop();
    (places, sizes)
}

/// The entries of each column of the factor, with its diagonal. `later` lists the matrix's own.
///
/// Row i of the factor is a subtree. Adding 1 at each of its leaves, and taking 1 off where two
/// consecutive leaves meet and above i, makes the sum over any subtree the count of its root.
fn column_counts<I: Iterator<Item = u32>>(
    later: impl Fn(usize) -> I,
    parents: &[u32],
    descendants: &[u32],
    control: &Control,
) -> Result<Vec<i64>> {
    let n = parents.len();
    let mut counts: Vec<i64> = descendants.iter().map(|&count| i64::from(count == 0)).collect();
    let mut last_seen = vec![NONE; n];
    let mut sets = DisjointSets::new(n);
    for column in 0..n {
        if column % 1024 == 0 {
            control.proceed()?;
        }
        for row in later(column) {
            // If the last column seen in this row is a descendant of this one, their paths meet
            // here and the two changes cancel.
            let last = std::mem::replace(&mut last_seen[row as usize], column as u32);
            counts[column] += 1;
            if last != NONE {
                counts[sets.root(last) as usize] -= 1;
            }
        }
        if parents[column] != NONE {
            sets.join_into(column as u32, parents[column]);
            counts[parents[column] as usize] += counts[column] - 1;
        }
    }
    Ok(counts)
}

/// Adds a column to its child's supernode if few zeros come with it. Narrow panels may be padded
/// more, as their cost is all overhead.
fn group(parents: &[u32], counts: &[i64]) -> (Vec<u32>, Vec<u32>) {
    let (mut firsts, mut below) = (Vec::new(), Vec::new());
    let (mut width, mut entries) = (0, 0);
    for (column, &count) in counts.iter().enumerate() {
        (width, entries) = (width + 1, entries + count);
        let stored = width * (width - 1) / 2 + width * count;
        let padding = match width {
            ..=4 => 0.6,
            5..=16 => 0.4,
            17..=48 => 0.2,
            _ => 0.1,
        };
        let continues = column > 0 && parents[column - 1] as usize == column;
        if continues
            && width as usize <= MAX_WIDTH
            && (stored - entries) as f64 <= padding * stored as f64
        {
            below.pop();
        } else {
            (width, entries) = (1, count);
            firsts.push(column as u32);
        }
        below.push(count as u32 - 1);
    }
    firsts.push(counts.len() as u32);
    (firsts, below)
}
