//! The dense problem of one root: the bit matrix of its later neighbours, reduced and reordered.
//!
//! Most roots of a sparse graph are dismissed before a matrix is built, from the rows of their
//! earliest neighbours alone. The work that is counted does not depend on whether rows were copied.
//!
//! Functions that take a meter return `None` when it halts.

use super::bound::Colouring;
use super::sparse::conflicts;
use crate::graph::Lists;
use crate::jobs::clique::greedy::is_subset;
use crate::jobs::clique::index::Index;
use crate::jobs::clique::peel::{Peeled, Root};
use crate::jobs::clique::pool::Goal;
use crate::jobs::clique::tuning::CONFLICTS_PER_WORD;
use crate::jobs::clique::weights::Weight;
use crate::kernel::bits::{self, BitMatrix};
use crate::runtime::meter::Meter;

pub struct Problem {
    pub root: Root,
    /// The graph's vertex for each column, in smallest-last order from the end, or by colour.
    pub vertices: Vec<u32>,
    /// A row for each of `vertices`, then one for each earlier neighbour that could extend a
    /// clique.
    pub matrix: BitMatrix,
    pub weights: Option<Vec<Weight>>,
    /// The classes of a colouring for the nodes to inherit, end to end; or empty.
    pub classes: Vec<u64>,
    /// The columns that each is not joined to, if those are few.
    pub conflicts: Option<Lists>,
}

impl Problem {
    /// The root and the vertices of the columns in `path`.
    pub fn clique(&self, path: &[u32]) -> Vec<u32> {
        path.iter().map(|&at| self.vertices[at as usize]).chain([self.root.vertex]).collect()
    }
}

#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub goal: Goal<'a>,
    pub peeled: &'a Peeled,
    pub matrix: Option<&'a BitMatrix>,
    /// A colour for each row of `matrix`, or empty. With colours, a root's candidates are its
    /// neighbours of lower colours, and not its later ones.
    pub colours: &'a [u32],
}

impl Source<'_> {
    /// The root's problem, if it can hold a clique heavier than `floor`.
    pub fn problem(self, root: Root, floor: Weight, meter: &mut Meter) -> Option<Option<Problem>> {
        let (peeled, weights) = (self.peeled, self.goal.weights);
        let room = floor - weights.of(root.vertex);
        let size = weights.size_to_beat(room);
        let (mut members, local) = (Vec::new(), &mut None);
        meter.spend(300);
        let mut earlier = Vec::new();
        if self.goal.filter.is_some() {
            // Inside a large clique, an earlier neighbour extends every clique that starts here.
            peeled.earlier(root.vertex, size + 1, &mut earlier);
            peeled.later(root.vertex, &mut members);
            meter.tick_option(3 * peeled.graph.degree(root.vertex))?;
            if earlier.first().is_some_and(|&other| is_subset(&members, peeled.row(other))) {
                return Some(None);
            }
        }
        let (matrix, mut set) = if let Some(matrix) = self.matrix {
            let depth = peeled.depth(root.vertex);
            let mut set = bits::prefix(depth, matrix.words());
            if let Some(own) = self.colours.get(depth) {
                set.fill(0);
                let lower = (0..self.colours.len()).filter(|&at| self.colours[at] < *own);
                lower.for_each(|at| bits::insert(&mut set, at));
            }
            bits::combine(&mut set, matrix.row(depth), |set, row| set & row);
            (matrix, set)
        } else {
            peeled.later(root.vertex, &mut members);
            members.sort_by_cached_key(|&vertex| peeled.depth(vertex));
            *local = self.local_matrix(&mut members, size, meter)?;
            let Some(matrix) = &*local else { return Some(None) };
            (matrix, bits::prefix(members.len(), matrix.words()))
        };
        let order = meter.control.isa().run(
            #[inline(always)]
            || {
                thin(matrix, &mut set, size, meter)?;
                if !self.colours.is_empty() {
                    let mut order: Vec<usize> = bits::ones(&set).collect();
                    order.sort_by_key(|&at| self.colours[at]);
                    return Some(order);
                }
                if weights.are_equal() && size > 0 {
                    let (mut left, mut colouring) = (set.clone(), Colouring::default());
                    meter.spend(colouring.cover::<0>(matrix.flat(), None, room, &mut left));
                    if bits::is_empty(&left) {
                        return Some(Vec::new());
                    }
                }
                smallest_last(matrix, &set, meter)
            },
        )?;
        if order.len() < size {
            return Some(None);
        }
        let vertex = |&at: &usize| if local.is_some() { members[at] } else { peeled.at_depth(at) };
        let vertices: Vec<u32> = order.iter().map(vertex).collect();
        let outside = self.outside(&earlier, &vertices, size, meter)?;
        let mut sorted = BitMatrix::new(order.len() + outside.len(), order.len());
        permute(matrix, &set, &order, &mut sorted, meter)?;
        for (at, row) in outside.iter().enumerate() {
            sorted.row_mut(order.len() + at)[..row.len()].copy_from_slice(row);
        }
        let (words, mut classes) = (sorted.words(), Vec::new());
        for (column, colour) in order.iter().filter_map(|&at| self.colours.get(at)).enumerate() {
            classes.resize((*colour as usize + 1) * words, 0);
            bits::insert(&mut classes[*colour as usize * words..], column);
        }
        let plain = weights.are_equal() && self.goal.filter.is_none() && classes.is_empty();
        let missing = || order.len() * order.len() - order.len() - bits::count(sorted.flat());
        let few = plain && words > 2 && missing() <= CONFLICTS_PER_WORD * words * order.len();
        let (weights, conflicts) = (weights.gather(&vertices), few.then(|| conflicts(&sorted)));
        Some(Some(Problem { root, vertices, matrix: sorted, weights, classes, conflicts }))
    }

    /// Drops members from the end for as long as the last has too few neighbours before it for a
    /// clique of `size`. Returns the matrix of the rest, if enough are left.
    fn local_matrix(
        self,
        members: &mut Vec<u32>,
        size: usize,
        meter: &mut Meter,
    ) -> Option<Option<BitMatrix>> {
        let (index, mut joined, mut matrix) = (Index::new(members), Vec::new(), None);
        meter.spend(40 * members.len());
        for at in (0..members.len()).rev() {
            if matrix.is_none() && at + 1 < size {
                return Some(None);
            }
            index.find(self.peeled.row(members[at]), &members[..at], &mut joined);
            meter.tick_option(50 + 4 * self.peeled.num_later(members[at]) + 3 * joined.len())?;
            if matrix.is_none() && joined.len() + 1 < size {
                members.pop();
                continue;
            }
            let matrix = matrix.get_or_insert_with(|| BitMatrix::new(at + 1, at + 1));
            for &other in &joined {
                bits::insert(matrix.row_mut(at), other);
                bits::insert(matrix.row_mut(other), at);
            }
        }
        Some(matrix.or_else(|| (size == 0).then(|| BitMatrix::new(0, 0))))
    }

    /// The rows over `vertices` of those of `earlier` that are joined to at least `size` of them.
    fn outside(
        self,
        earlier: &[u32],
        vertices: &[u32],
        size: usize,
        meter: &mut Meter,
    ) -> Option<Vec<Vec<u64>>> {
        let (peeled, mut rows) = (self.peeled, Vec::new());
        if earlier.is_empty() {
            return Some(rows);
        }
        let (index, mut joined) = (Index::new(vertices), Vec::new());
        for &other in earlier {
            index.find(peeled.row(other), vertices, &mut joined);
            meter.tick_option(50 + 5 * peeled.num_later(other))?;
            if joined.len() >= size {
                let mut row = vec![0; vertices.len().div_ceil(64)];
                joined.iter().for_each(|&at| bits::insert(&mut row, at));
                rows.push(row);
            }
        }
        Some(rows)
    }
}

/// Removes the vertices of `set` that have too few neighbours in it for a clique of `size`.
#[inline(always)]
fn thin(matrix: &BitMatrix, set: &mut [u64], size: usize, meter: &mut Meter) -> Option<()> {
    loop {
        let before = bits::count(set);
        let members = set.to_vec();
        for vertex in bits::ones(&members) {
            meter.tick_option(5 + set.len())?;
            if bits::count_common(set, matrix.row(vertex)) + 1 < size {
                bits::remove(set, vertex);
            }
        }
        if 16 * (before - bits::count(set)) <= before {
            return Some(());
        }
    }
}

/// A mask to XOR rows with, so that they have few bits set. It is all ones if most pairs of `set`
/// are joined, judging by a few of its rows, and otherwise 0.
#[inline(always)]
fn flip_for(matrix: &BitMatrix, set: &[u64]) -> u64 {
    let size = bits::count(set);
    let lead = |vertex| 2 * bits::count_common(set, matrix.row(vertex)) as isize - size as isize;
    if bits::ones(set).step_by(size / 8 + 1).map(lead).sum::<isize>() > 0 { !0 } else { 0 }
}

/// The vertices of `set`, each of the least degree among those up to it.
#[inline(always)]
fn smallest_last(matrix: &BitMatrix, set: &[u64], meter: &mut Meter) -> Option<Vec<usize>> {
    let (flip, mut left) = (flip_for(matrix, set), set.to_vec());
    // A key is the degree, up to a constant, and then the vertex, so that ties go to the highest.
    let (mut keys, mut slots) = (Vec::new(), vec![0; matrix.num_rows()]);
    for vertex in bits::ones(set) {
        slots[vertex] = keys.len() as u32;
        let degree = bits::count_common(set, matrix.row(vertex)) as i64;
        keys.push(degree << 32 | i64::from(!(vertex as u32)));
    }
    let (mut order, step) = (vec![0; keys.len()], if flip == 0 { -1 << 32 } else { 1 << 32 });
    for out in order.iter_mut().rev() {
        let mut least = i64::MAX;
        for &key in &keys {
            least = least.min(key);
        }
        *out = !(least as u32) as usize;
        let slot = slots[*out];
        slots[!(keys[keys.len() - 1] as u32) as usize] = slot;
        keys.swap_remove(slot as usize);
        bits::remove(&mut left, *out);
        let changed = left.iter().zip(matrix.row(*out)).map(|(left, row)| left & (row ^ flip));
        for other in bits::ones_in(changed) {
            keys[slots[other] as usize] += step;
            meter.spend(2);
        }
        meter.tick_option(30 + keys.len() / 4 + 4 * left.len())?;
    }
    Some(order)
}

/// Writes the submatrix on `set` to `out`, with the rows and columns in `order`.
fn permute(
    matrix: &BitMatrix,
    set: &[u64],
    order: &[usize],
    out: &mut BitMatrix,
    meter: &mut Meter,
) -> Option<()> {
    let (flip, mut columns) = (flip_for(matrix, set), vec![0u32; matrix.num_rows()]);
    order.iter().enumerate().for_each(|(at, &vertex)| columns[vertex] = at as u32);
    let blank = bits::prefix(if flip == 0 { 0 } else { order.len() }, out.words());
    for (at, &vertex) in order.iter().enumerate() {
        let row = out.row_mut(at);
        row.copy_from_slice(&blank);
        let differing = set.iter().zip(matrix.row(vertex)).map(|(set, row)| set & (row ^ flip));
        for other in bits::ones_in(differing) {
            row[columns[other] as usize / 64] ^= 1 << (columns[other] % 64);
            meter.spend(2);
        }
        meter.tick_option(10 + 4 * set.len())?;
    }
    Some(())
}
