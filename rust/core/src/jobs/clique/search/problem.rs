//! The dense problem of one root: the bit matrix of its later neighbours, reduced and reordered.
//!
//! Most roots of a sparse graph are dismissed before a matrix is built, from the rows of their
//! earliest neighbours alone. The work that is counted does not depend on whether rows were copied.
//!
//! Functions that take a meter fail when it halts.

use super::bound::Colouring;
use super::sparse::conflicts;
use crate::Result;
use crate::graph::peel::{Peeled, prune_matrix};
use crate::graph::{Lists, Local};
use crate::jobs::clique::pool::Goal;
use crate::jobs::clique::roots::Root;
use crate::jobs::clique::tuning::CONFLICTS_PER_WORD;
use crate::jobs::clique::weights::Weight;
use crate::kernel::bits::{self, BitMatrix};
use crate::runtime::meter::Meter;
use crate::toolkit::sorted::is_subset;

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
    pub fn problem(
        self,
        root: Root,
        floor: Weight,
        local: &mut Local,
        meter: &mut Meter,
    ) -> Result<Option<Problem>> {
        let peeled = self.peeled;
        let weights = self.goal.weights;
        let room = floor - weights.of(root.vertex);
        let size = weights.size_to_beat(room);
        let mut members = Vec::new();
        let own;
        meter.spend(300);
        let mut earlier = Vec::new();
        if self.goal.filter.is_some() {
            // Inside a large clique, an earlier neighbour extends every clique that starts here.
            peeled.earlier(root.vertex, size + 1, &mut earlier);
            peeled.later(root.vertex, &mut members);
            meter.tick(3 * peeled.graph.degree(root.vertex))?;
            if earlier.first().is_some_and(|&other| is_subset(&members, peeled.row(other))) {
                return Ok(None);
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
            own = self.local_matrix(&mut members, size, local, meter)?;
            let Some(matrix) = &own else { return Ok(None) };
            (matrix, bits::prefix(members.len(), matrix.words()))
        };
        let order = meter.control.isa().run(
            #[inline(always)]
            || {
                prune_matrix(matrix, &mut set, size.saturating_sub(1), meter)?;
                if !self.colours.is_empty() {
                    let mut order: Vec<usize> = bits::ones(&set).collect();
                    order.sort_by_key(|&at| self.colours[at]);
                    return Ok(order);
                }
                if weights.are_equal() && size > 0 {
                    let mut left = set.clone();
                    meter.spend(Colouring::default().cover::<0>(
                        matrix.flat(),
                        None,
                        room,
                        &mut left,
                    ));
                    if bits::is_empty(&left) {
                        return Ok(Vec::new());
                    }
                }
                smallest_last(matrix, &set, meter)
            },
        )?;
        if order.len() < size {
            return Ok(None);
        }
        let vertex =
            |&at: &usize| if self.matrix.is_none() { members[at] } else { peeled.at_depth(at) };
        let vertices: Vec<u32> = order.iter().map(vertex).collect();
        let outside = self.outside(&earlier, &vertices, size, local, meter)?;
        let words = BitMatrix::words_for(order.len());
        let mut sorted = BitMatrix::new(order.len() + outside.len() / words, order.len());
        permute(matrix, &set, &order, &mut sorted, meter)?;
        sorted.flat_mut()[order.len() * words..].copy_from_slice(&outside);
        let mut classes = Vec::new();
        for (column, colour) in order.iter().filter_map(|&at| self.colours.get(at)).enumerate() {
            classes.resize((*colour as usize + 1) * words, 0);
            bits::insert(&mut classes[*colour as usize * words..], column);
        }
        let plain = weights.are_equal() && self.goal.filter.is_none() && classes.is_empty();
        let missing = || order.len() * order.len() - order.len() - bits::count(sorted.flat());
        let few = plain && words > 2 && missing() <= CONFLICTS_PER_WORD * words * order.len();
        let weights = weights.gather(&vertices);
        let conflicts = few.then(|| conflicts(&sorted));
        Ok(Some(Problem { root, vertices, matrix: sorted, weights, classes, conflicts }))
    }

    /// Drops members from the end for as long as the last has too few neighbours before it for a
    /// clique of `size`. Returns the matrix of the rest, if enough are left.
    fn local_matrix(
        self,
        members: &mut Vec<u32>,
        size: usize,
        local: &mut Local,
        meter: &mut Meter,
    ) -> Result<Option<BitMatrix>> {
        local.select(members);
        let mut row = vec![0; BitMatrix::words_for(members.len())];
        let mut matrix = None;
        meter.spend(40 * members.len());
        for at in (0..members.len()).rev() {
            if matrix.is_none() && at + 1 < size {
                return Ok(None);
            }
            local.bits_in(self.peeled.row(members[at]), &mut row);
            // A row that was not copied holds the earlier neighbours too.
            row[at / 64] &= (1 << (at % 64)) - 1;
            let row = &row[..=at / 64];
            let joined = bits::count(row);
            meter.tick(50 + 4 * self.peeled.num_later(members[at]) + 3 * joined)?;
            if matrix.is_none() && joined + 1 < size {
                members.pop();
                continue;
            }
            let matrix = matrix.get_or_insert_with(|| BitMatrix::new(at + 1, at + 1));
            bits::combine(&mut matrix.row_mut(at)[..row.len()], row, |old, new| old | new);
            bits::for_each(row, |other| bits::insert(matrix.row_mut(other), at));
        }
        Ok(matrix.or_else(|| (size == 0).then(|| BitMatrix::new(0, 0))))
    }

    /// The rows over `vertices` of those of `earlier` that are joined to at least `size` of them.
    fn outside(
        self,
        earlier: &[u32],
        vertices: &[u32],
        size: usize,
        local: &mut Local,
        meter: &mut Meter,
    ) -> Result<Vec<u64>> {
        let mut rows = Vec::new();
        let mut row = vec![0; BitMatrix::words_for(vertices.len())];
        if !earlier.is_empty() {
            local.select(vertices);
        }
        for &other in earlier {
            local.bits_in(self.peeled.row(other), &mut row);
            meter.tick(50 + 5 * self.peeled.num_later(other))?;
            if bits::count(&row) >= size {
                rows.extend(&row);
            }
        }
        Ok(rows)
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
///
/// It finds each by a vectorised minimum, and in a dense set updates only those that are not joined
/// to it. With `Buckets` in its place, proofs on DIMACS graphs took up to 1.5 times as long.
#[inline(always)]
fn smallest_last(matrix: &BitMatrix, set: &[u64], meter: &mut Meter) -> Result<Vec<usize>> {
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
        meter.tick(30 + keys.len() / 4 + 4 * left.len())?;
    }
    Ok(order)
}

/// Writes the submatrix on `set` to `out`, with the rows and columns in `order`.
fn permute(
    matrix: &BitMatrix,
    set: &[u64],
    order: &[usize],
    out: &mut BitMatrix,
    meter: &mut Meter,
) -> Result<()> {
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
        meter.tick(10 + 4 * set.len())?;
    }
    Ok(())
}
