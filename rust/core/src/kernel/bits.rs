//! Bitsets and bit matrices.
//!
//! A set is a slice of words, lowest bit first. A matrix pads its rows to 1, 2 or 4 words or to
//! whole cache lines, so that loops over a row have no tail and no load crosses a line.
//! The loops use plain indices, because an iterator adaptor that is not inlined is not compiled
//! with the wider instructions of `Isa::run`.

mod product;
mod tally;

use bytemuck::{Pod, Zeroable};
pub use product::BitColumns;
pub use tally::Tally;

/// The words in a cache line.
pub const LINE: usize = 8;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct Line([u64; LINE]);

#[inline(always)]
pub fn contains(set: &[u64], bit: usize) -> bool {
    set[bit / 64] >> (bit % 64) & 1 == 1
}

#[inline(always)]
pub fn insert(set: &mut [u64], bit: usize) {
    set[bit / 64] |= 1 << (bit % 64);
}

#[inline(always)]
pub fn remove(set: &mut [u64], bit: usize) {
    set[bit / 64] &= !(1 << (bit % 64));
}

#[inline(always)]
pub fn is_empty(set: &[u64]) -> bool {
    !intersects(set, set)
}

#[inline(always)]
pub fn count(set: &[u64]) -> usize {
    count_common(set, set)
}

#[inline(always)]
pub fn count_common(a: &[u64], b: &[u64]) -> usize {
    let (b, mut count) = (&b[..a.len()], 0);
    for at in 0..a.len() {
        count += (a[at] & b[at]).count_ones() as usize;
    }
    count
}

#[inline(always)]
pub fn intersects(a: &[u64], b: &[u64]) -> bool {
    let (b, mut any) = (&b[..a.len()], 0);
    for at in 0..a.len() {
        any |= a[at] & b[at];
    }
    any != 0
}

/// Replaces each word of `set` by `rule` of it and the word of `other`.
#[inline(always)]
pub fn combine(set: &mut [u64], other: &[u64], rule: impl Fn(u64, u64) -> u64) {
    let other = &other[..set.len()];
    for at in 0..set.len() {
        set[at] = rule(set[at], other[at]);
    }
}

/// A bit for each word in which `a` and `b` meet. They are at most 64 words, in whole lines.
#[inline(always)]
pub fn occupied(a: &[u64], b: &[u64]) -> u64 {
    let (a, b, mut mask) = (a.as_chunks::<LINE>().0, b.as_chunks::<LINE>().0, 0);
    for line in 0..a.len() {
        let mut met = [0u8; LINE];
        for at in 0..LINE {
            met[at] = u8::from(a[line][at] & b[line][at] != 0);
        }
        // The multiplication gathers the lowest bit of each byte in the highest byte.
        mask |=
            (u64::from_le_bytes(met).wrapping_mul(0x0102_0408_1020_4080) >> 56) << (LINE * line);
    }
    mask
}

#[inline(always)]
pub fn first(set: &[u64]) -> Option<usize> {
    ones(set).next()
}

#[inline(always)]
pub fn last(set: &[u64]) -> Option<usize> {
    let at = set.iter().rposition(|&word| word != 0)?;
    Some(64 * at + set[at].ilog2() as usize)
}

/// Makes `set` the first `len` bits.
#[inline(always)]
pub fn fill_prefix(set: &mut [u64], len: usize) {
    for (at, word) in set.iter_mut().enumerate() {
        *word = !u64::MAX.unbounded_shl(len.saturating_sub(64 * at).min(64) as u32);
    }
}

/// The set of the first `len` bits, in `words` words.
pub fn prefix(len: usize, words: usize) -> Vec<u64> {
    let mut set = vec![0; words];
    fill_prefix(&mut set, len);
    set
}

/// The set of `ids`, which are below `count`.
pub fn set_of(ids: &[u32], count: usize) -> Vec<u64> {
    let mut set = vec![0; count.div_ceil(64)];
    ids.iter().for_each(|&id| insert(&mut set, id as usize));
    set
}

/// The positions of the ones in a sequence of words, increasing.
#[inline(always)]
pub fn ones_in(mut words: impl Iterator<Item = u64>) -> impl Iterator<Item = usize> {
    let (mut word, mut end) = (0u64, 0);
    std::iter::from_fn(
        #[inline(always)]
        move || {
            while word == 0 {
                (word, end) = (words.next()?, end + 64);
            }
            let bit = end - 64 + word.trailing_zeros() as usize;
            word &= word - 1;
            Some(bit)
        },
    )
}

#[inline(always)]
pub fn ones(set: &[u64]) -> impl Iterator<Item = usize> {
    ones_in(set.iter().copied())
}

/// Calls `visit` with each of the `ones` of `set`. In a short, hot loop this beats the iterator.
#[inline(always)]
pub fn for_each(set: &[u64], mut visit: impl FnMut(usize)) {
    let mut base = 0;
    for &word in set {
        let mut word = word;
        while word != 0 {
            visit(base + word.trailing_zeros() as usize);
            word &= word - 1;
        }
        base += 64;
    }
}

#[inline(always)]
pub fn common<'a>(a: &'a [u64], b: &'a [u64]) -> impl Iterator<Item = usize> {
    ones_in((0..a.len()).map(|at| a[at] & b[at]))
}

#[derive(Clone, Default)]
pub struct BitMatrix {
    rows: usize,
    words: usize,
    lines: Vec<Line>,
}

impl BitMatrix {
    /// A matrix of zeros.
    pub fn new(rows: usize, columns: usize) -> Self {
        let mut matrix = Self::default();
        matrix.reset(rows, columns);
        matrix
    }

    /// Makes it a matrix of zeros, in the memory that it has if that is enough.
    #[inline(always)]
    pub fn reset(&mut self, rows: usize, columns: usize) {
        self.rows = rows;
        self.words = Self::words_for(columns);
        let lines = (rows * self.words).div_ceil(LINE);
        self.lines.clear();
        self.lines.reserve_exact(lines);
        self.lines.resize(lines, Line::zeroed());
    }

    /// The length of a row with this many columns.
    #[inline(always)]
    pub fn words_for(columns: usize) -> usize {
        let words = columns.div_ceil(64);
        if words <= LINE { words.next_power_of_two() } else { words.next_multiple_of(LINE) }
    }

    /// The memory of a square matrix.
    pub fn bytes_for(rows: usize) -> u64 {
        8 * rows as u64 * Self::words_for(rows) as u64
    }

    #[inline(always)]
    pub fn num_rows(&self) -> usize {
        self.rows
    }

    /// The length of a row.
    #[inline(always)]
    pub fn words(&self) -> usize {
        self.words
    }

    /// All rows, one after the other.
    #[inline(always)]
    pub fn flat(&self) -> &[u64] {
        bytemuck::cast_slice(&self.lines)
    }

    #[inline(always)]
    pub fn flat_mut(&mut self) -> &mut [u64] {
        &mut bytemuck::cast_slice_mut(&mut self.lines)[..self.rows * self.words]
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[u64] {
        &self.flat()[row * self.words..][..self.words]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [u64] {
        &mut bytemuck::cast_slice_mut(&mut self.lines)[row * self.words..][..self.words]
    }

    /// The complement of a square matrix, without the diagonal, in rows of whole lines.
    pub fn complement(&self) -> Self {
        let mut complement = Self::new(self.rows, self.rows.max(64 * LINE));
        let all = prefix(self.rows, self.words);
        for row in 0..self.rows {
            let words = complement.row_mut(row).iter_mut().zip(self.row(row)).zip(&all);
            words.for_each(|((out, word), all)| *out = !word & all);
            remove(complement.row_mut(row), row);
        }
        complement
    }
}
