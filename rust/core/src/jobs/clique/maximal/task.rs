//! Bron and Kerbosch's search with Tomita's pivot. Its stack is explicit, so that it can pause and
//! split.
//!
//! A node has a clique, the candidates that are joined to all of it, and the excluded vertices:
//! those joined to all of it whose cliques are listed elsewhere. The clique is maximal when there
//! is neither. The pivot is the vertex with the most neighbours among the candidates, and only the
//! candidates that are not its neighbours need a branch.

use std::ops::Range;
use std::sync::Arc;

use super::problem::{Problem, Source};
use super::{BySize, Wanted};
use crate::graph::Local;
use crate::kernel::bits;
use crate::runtime::meter::Meter;

/// A node is this many sets of columns: its clique, candidates, excluded columns and open branches.
const SETS: usize = 4;

#[derive(Clone, Default)]
pub struct Task {
    /// The depths in the peel of the roots that it has yet to start.
    roots: Range<usize>,
    problem: Arc<Problem>,
    /// The sets of the nodes, from the root's on.
    sets: Vec<u64>,
    /// The rows of the excluded vertices that are not columns. Node `i` has `ends[i]..ends[i + 1]`.
    outside: Vec<u32>,
    ends: Vec<usize>,
}

impl Task {
    pub fn new(roots: Range<usize>) -> Self {
        Self { roots, ends: vec![0], ..Self::default() }
    }

    fn height(&self) -> usize {
        self.ends.len() - 1
    }

    /// How many roots the task has yet to finish.
    pub fn roots_left(&self) -> usize {
        self.roots.len() + usize::from(self.height() > 0)
    }

    /// Gives away half of its roots, or else half of the open branches nearest to the root.
    pub fn split(&mut self) -> Option<Self> {
        if self.roots_left() > 1 {
            let middle = self.roots.start + self.roots.len() / 2;
            return Some(Self::new(middle..std::mem::replace(&mut self.roots.end, middle)));
        }
        let (words, height) = (self.problem.matrix.words(), self.height());
        let open = |level: usize| bits::count(&self.sets[(SETS * level + 3) * words..][..words]);
        let level = (0..height).find(|&level| open(level) > usize::from(level + 1 == height))?;
        let count = open(level).div_ceil(2);
        let node = &mut self.sets[SETS * level * words..][..SETS * words];
        let mut sets = node.to_vec();
        let given: Vec<usize> = bits::ones(&node[3 * words..]).take(count).collect();
        sets[3 * words..].fill(0);
        for column in given {
            bits::insert(&mut sets[3 * words..], column);
            bits::remove(&mut node[3 * words..], column);
            bits::remove(&mut node[words..], column);
            bits::insert(&mut node[2 * words..], column);
        }
        let outside = self.outside[self.ends[level]..self.ends[level + 1]].to_vec();
        let (problem, ends) = (self.problem.clone(), vec![0, outside.len()]);
        Some(Self { problem, sets, outside, ends, roots: 0..0 })
    }

    /// Lists cliques until the task is done or the meter stops.
    pub fn run(
        &mut self,
        source: &Source,
        wanted: Wanted,
        local: &mut Local,
        found: &mut BySize,
        meter: &mut Meter,
    ) {
        let peeled = &source.peeled;
        while meter.running() {
            if self.height() == 0 {
                if self.roots.is_empty() {
                    return;
                }
                let root = peeled.at_depth(self.roots.start);
                meter.spend(10);
                if peeled.num_later(root) == 0
                    && peeled.graph.degree(root) == 0
                    && wanted.least <= 1
                {
                    meter.spend(30);
                    found.add(1, wanted, |members| members.push(root));
                }
                if peeled.num_later(root) + 1 >= wanted.least.max(2) {
                    let problem = Arc::make_mut(&mut self.problem);
                    let open = meter.control.isa().run(
                        #[inline(always)]
                        || problem.build(source, root, wanted.least, local, meter),
                    );
                    match open {
                        Ok(true) => self.start(),
                        Ok(false) => {}
                        Err(_) => return,
                    }
                }
                self.roots.start += 1;
                continue;
            }
            match self.problem.matrix.words() {
                1 => self.descend::<1>(wanted, found, meter),
                2 => self.descend::<2>(wanted, found, meter),
                4 => self.descend::<4>(wanted, found, meter),
                _ => self.descend::<0>(wanted, found, meter),
            }
        }
    }

    /// Pushes a node with an empty clique, whose one branch is the root.
    fn start(&mut self) {
        let Problem { columns, root, matrix, .. } = &*self.problem;
        let words = matrix.words();
        self.sets.clear();
        self.sets.resize(SETS * words, 0);
        self.sets[words..2 * words].copy_from_slice(matrix.row(*root));
        bits::insert(&mut self.sets[3 * words..], *root);
        self.outside.clear();
        self.outside.extend(columns.len() as u32..matrix.num_rows() as u32);
        self.ends.push(self.outside.len());
    }

    /// Searches until the stack is empty or the meter stops. `W` is the number of words in a row,
    /// or 0 if that is known only at run time.
    fn descend<const W: usize>(&mut self, wanted: Wanted, found: &mut BySize, meter: &mut Meter) {
        let Self { problem, sets, outside, ends, .. } = self;
        let (columns, rows) = (&problem.columns[..], problem.matrix.flat());
        meter.control.isa().run(
            #[inline(always)]
            || {
                let words = if W == 0 { problem.matrix.words() } else { W };
                while let [.., start, end] = ends[..]
                    && meter.running()
                {
                    let at = SETS * words * (ends.len() - 2);
                    if sets.len() < at + 2 * SETS * words {
                        sets.resize(at + 2 * SETS * words, 0);
                    }
                    let (node, child) = sets[at..][..2 * SETS * words].split_at_mut(SETS * words);
                    let Some(column) = bits::last(&node[3 * words..]) else {
                        ends.pop();
                        continue;
                    };
                    // With a fixed length the child's sets can live in registers.
                    let mut fixed = [[0; W]; SETS];
                    let next = if W == 0 { &mut *child } else { fixed.as_flattened_mut() };
                    branch(node, next, column, &rows[column * words..][..words]);
                    if outside.len() < 2 * end - start {
                        outside.resize(2 * end - start, 0);
                    }
                    let (above, below) = outside[start..].split_at_mut(end - start);
                    match examine(next, rows, wanted.least, above, below, meter) {
                        Outcome::Barren => {}
                        Outcome::Maximal => {
                            let size = bits::count(&next[..words]);
                            meter.spend(20 + 4 * size);
                            found.add(
                                size,
                                wanted,
                                #[inline(always)]
                                |members| {
                                    let start = members.len();
                                    members.resize(start + size, 0);
                                    let (out, mut filled) = (&mut members[start..], 0);
                                    bits::for_each(
                                        &next[..words],
                                        #[inline(always)]
                                        |at| {
                                            out[filled] = columns[at];
                                            filled += 1;
                                        },
                                    );
                                },
                            );
                        }
                        Outcome::Open { excluded } => {
                            if W != 0 {
                                child.copy_from_slice(fixed.as_flattened());
                            }
                            ends.push(end + excluded);
                        }
                    }
                }
            },
        )
    }
}

/// Moves `column`, whose neighbours are `row`, from the candidates of `node` to its excluded
/// columns, and sets `child` to the node that has it in its clique.
#[inline(always)]
fn branch(node: &mut [u64], child: &mut [u64], column: usize, row: &[u64]) {
    let words = row.len();
    for at in 0..words {
        let bit = u64::from(at == column / 64) << (column % 64);
        child[at] = node[at] | bit;
        child[words + at] = node[words + at] & row[at];
        child[2 * words + at] = node[2 * words + at] & row[at];
        node[words + at] &= !bit;
        node[2 * words + at] |= bit;
        node[3 * words + at] &= !bit;
    }
}

enum Outcome {
    /// The node holds no maximal clique that is large enough.
    Barren,
    /// Its clique is maximal.
    Maximal,
    /// Its branches are set, and it has this many excluded vertices that are not columns.
    Open { excluded: usize },
}

/// Settles `node` or chooses its branches. Of its parent's excluded rows, `above`, those that it
/// keeps go to `below`.
#[inline(always)]
fn examine(
    node: &mut [u64],
    rows: &[u64],
    least: usize,
    above: &[u32],
    below: &mut [u32],
    meter: &mut Meter,
) -> Outcome {
    let words = node.len() / SETS;
    let row = |at: usize| &rows[at * words..][..words];
    let (clique, rest) = node.split_at_mut(words);
    let (candidates, rest) = rest.split_at_mut(words);
    let (excluded, branches) = rest.split_at_mut(words);
    let before = bits::count(candidates);
    meter.spend(25 + (before + above.len()) * (1 + words));
    if bits::count(clique) + before < least {
        return Outcome::Barren;
    }
    // A candidate that is joined to all others is in every maximal clique here, so it is taken at
    // once. `best` is the best pivot so far: its high half is the number of its neighbours among
    // the candidates, and its low half is its row.
    let (universal, mut best) = (&mut *branches, 0);
    universal.fill(0);
    bits::for_each(
        candidates,
        #[inline(always)]
        |column| {
            let joined = bits::count_common(candidates, row(column));
            let all = joined + 1 == before;
            for at in 0..words {
                universal[at] |= u64::from(all & (at == column / 64)) << (column % 64);
                excluded[at] &= row(column)[at] | u64::from(all).wrapping_sub(1);
            }
            best = best.max(if all { 0 } else { (joined as u64) << 32 | column as u64 });
        },
    );
    bits::combine(clique, universal, |clique, taken| clique | taken);
    bits::combine(candidates, universal, |candidates, taken| candidates & !taken);
    let size = bits::count(candidates);
    best = best.saturating_sub(((before - size) as u64) << 32);
    // An excluded vertex that is joined to all candidates extends every clique here.
    let mut rival = 0;
    bits::for_each(
        excluded,
        #[inline(always)]
        |column| {
            let joined = bits::count_common(candidates, row(column));
            rival = rival.max((joined as u64) << 32 | column as u64);
        },
    );
    if !bits::is_empty(excluded) && (rival >> 32) as usize == size {
        return Outcome::Barren;
    }
    best = best.max(rival);
    let mut kept = 0;
    for &other in above {
        let (row, mut missing) = (row(other as usize), 0);
        for at in 0..words {
            missing |= clique[at] & !row[at];
        }
        let joined = bits::count_common(candidates, row);
        if (missing == 0) & (joined == size) {
            return Outcome::Barren;
        }
        let stays = (missing == 0) & (joined > 0);
        below[kept] = other;
        kept += usize::from(stays);
        best = best.max(u64::from(stays) * ((joined as u64) << 32 | u64::from(other)));
    }
    if size == 0 {
        return Outcome::Maximal;
    }
    let pivot = row(best as u32 as usize);
    for at in 0..words {
        branches[at] = candidates[at] & !pivot[at];
    }
    Outcome::Open { excluded: kept }
}
