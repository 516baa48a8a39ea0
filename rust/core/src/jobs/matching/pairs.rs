//! Putative pairs between two point sets, and the test of whether two of them agree.
//!
//! Two pairs agree if they share no point, and their distance in one set is within the tolerance
//! of their distance in the other. For squared distances `A` and `B` and a tolerance `t`, that is
//! `(A - B)² <= t² (2 (A + B) - t²)` or `A + B <= t²`, which needs no square root.
//!
//! In up to three dimensions, blocks of pairs are tested in single precision, once with a slightly
//! wider tolerance and once with a narrower one. Only the pairs in between are tested exactly.

use super::tuning::MAX_NEIGHBORS;
use crate::graph::check_count;
use crate::kernel::Isa;
use crate::kernel::bits::{BitMatrix, ones_in};
use crate::kernel::distances::equally_far;
use crate::{Control, Error, Result};

/// The ends of all pairs in one of the sets: a row number for each, and its coordinates.
pub type Ends<'a> = (&'a [u32], &'a [f64]);

pub struct Pairs {
    pub(super) dim: usize,
    /// For each pair its two points, and then their two row numbers.
    records: Vec<f64>,
    /// The same records in single precision, for the kernel, and in `limits` the wider and the
    /// narrower squared tolerance in their units. `rough` is empty in more than three dimensions.
    rough: Vec<[f32; 8]>,
    limits: [f32; 2],
    isa: Isa,
    /// All lengths are multiplied by this power of two, which keeps their fourth powers finite.
    pub(super) scale: f64,
    pub(super) tolerance: f64,
}

/// Some pairs in blocks of 64, value by value, so that testing a block is a vector loop.
#[derive(Default)]
pub struct Blocks {
    listed: Vec<u32>,
    rough: Vec<[[f32; 64]; 8]>,
    exact: Vec<[f64; 64]>,
}

impl Pairs {
    pub fn new(a: Ends, b: Ends, dim: usize, tolerance: f64, control: &Control) -> Result<Self> {
        let n = a.0.len();
        if dim == 0 || b.0.len() != n || a.1.len() != n * dim || b.1.len() != n * dim {
            return Err(Error::input("the two ends of the pairs differ in number"));
        }
        check_count(n, "pairs")?;
        if !control.fits(Self::bytes_for(n, dim)) {
            Self::require_all(n, dim, control)?;
        }
        let largest = a.1.iter().chain(b.1).fold(1e-200, |most: f64, x| most.max(x.abs()));
        let scale = 2f64.powi(200 - largest.log2() as i32);
        let mut records = Vec::with_capacity(n * (2 * dim + 2));
        for pair in 0..n {
            for points in [a.1, b.1] {
                records.extend(points[pair * dim..][..dim].iter().map(|x| x * scale));
            }
            records.extend([f64::from(a.0[pair]), f64::from(b.0[pair])]);
        }
        // No two scaled distances differ by as much as 2^220, so capping the tolerance there
        // changes no answer.
        let tolerance = (tolerance * scale).min(2f64.powi(220));
        let mut pairs = Self {
            dim,
            records,
            rough: Vec::new(),
            limits: [0.0; 2],
            isa: control.isa(),
            scale,
            tolerance,
        };
        if dim <= 3 && n > 0 {
            pairs.roughen();
        }
        Ok(pairs)
    }

    /// The memory that matching `n` pairs takes without the matrices of the screening: the records,
    /// 64 bytes a pair for lists, and a packed copy for each thread and one for all.
    pub(super) fn bytes_for(n: usize, dim: usize) -> u64 {
        let record = 16 * (dim + 1);
        let packed = 16 + if dim <= 3 { 32 } else { record };
        (n * (record + 32 + 64 + packed * (rayon::current_num_threads() + 1))) as u64
    }

    /// Fails unless there is room for that and for the largest matrices.
    pub(super) fn require_all(n: usize, dim: usize, control: &Control) -> Result<()> {
        let matrix = BitMatrix::bytes_for(n.min(MAX_NEIGHBORS));
        let matrices = 2 * matrix * rayon::current_num_threads() as u64;
        control.require(Self::bytes_for(n, dim) + matrices, "comparing these pairs")
    }

    /// Each set is shifted to its first point, and scaled so that no coordinate is above 2^20. Then
    /// rounding, in the kernel too, changes the difference of two lengths by less than `MARGIN`.
    fn roughen(&mut self) {
        const MARGIN: f64 = 8.0;
        let all = 0..self.count() as u32;
        let shifted = |pair: u32, side| {
            self.point(pair, side).iter().zip(self.point(0, side)).map(|(x, y)| x - y)
        };
        let values = all.clone().flat_map(|pair| shifted(pair, 0).chain(shifted(pair, 1)));
        let unit =
            2f64.powi(20) / values.fold(self.tolerance.max(1.0), |most, x| most.max(x.abs()));
        let rough = |pair: u32| {
            let mut rough = [0.0; 8];
            for side in 0..2 {
                rough[3 * side..]
                    .iter_mut()
                    .zip(shifted(pair, side))
                    .for_each(|(out, x)| *out = (x * unit) as f32);
                rough[6 + side] = f32::from_bits(self.row(pair, side));
            }
            rough
        };
        self.rough = all.map(rough).collect();
        self.limits = [MARGIN, -MARGIN]
            .map(|margin| (self.tolerance * unit + margin).max(0.0).powi(2) as f32);
    }

    pub fn count(&self) -> usize {
        self.records.len() / (2 * self.dim + 2)
    }

    #[inline(always)]
    fn record(&self, pair: u32) -> &[f64] {
        &self.records[pair as usize * (2 * self.dim + 2)..][..2 * self.dim + 2]
    }

    /// The pair's point in the first set (side 0) or in the second.
    #[inline(always)]
    pub(super) fn point(&self, pair: u32, side: usize) -> &[f64] {
        &self.record(pair)[side * self.dim..][..self.dim]
    }

    #[inline(always)]
    pub(super) fn row(&self, pair: u32, side: usize) -> u32 {
        self.record(pair)[2 * self.dim + side] as u32
    }

    #[inline(always)]
    pub(super) fn squared(&self, u: u32, v: u32, side: usize) -> f64 {
        let differences = self.point(u, side).iter().zip(self.point(v, side)).map(|(x, y)| x - y);
        differences.fold(0.0, |sum, d| sum + d * d)
    }

    /// Whether two squared distances are those of agreeing pairs.
    #[inline(always)]
    pub(super) fn are_close(&self, a: f64, b: f64) -> bool {
        let (limit, sum) = (self.tolerance * self.tolerance, a + b);
        ((a - b) * (a - b) <= limit * (sum + sum - limit)) | (sum <= limit)
    }

    #[inline]
    pub(super) fn agree(&self, u: u32, v: u32) -> bool {
        self.are_close(self.squared(u, v, 0), self.squared(u, v, 1))
            && (0..2).all(|side| self.row(u, side) != self.row(v, side))
    }

    pub(super) fn pack(&self, listed: &[u32], blocks: &mut Blocks) {
        listed.clone_into(&mut blocks.listed);
        // NaN fills the last block, and agrees with nothing.
        let (count, length) = (listed.len().div_ceil(64), 2 * self.dim + 2);
        if self.rough.is_empty() {
            blocks.exact.clear();
            blocks.exact.resize(count * length, [f64::NAN; 64]);
            for (block, listed) in blocks.exact.chunks_mut(length).zip(listed.chunks(64)) {
                for (at, &pair) in listed.iter().enumerate() {
                    block.iter_mut().zip(self.record(pair)).for_each(|(line, &x)| line[at] = x);
                }
            }
            return;
        }
        blocks.rough.resize(count.max(blocks.rough.len()), [[0.0; 64]; 8]);
        for (block, listed) in blocks.rough.iter_mut().zip(listed.chunks(64)) {
            for (at, &pair) in listed.iter().enumerate() {
                let record = &self.rough[pair as usize];
                (0..8).for_each(|line| block[line][at % 64] = record[line]);
            }
            block[0][listed.len()..].fill(f32::NAN);
        }
    }

    /// A bit for each pair of a block that agrees with `pair`, and for a few that nearly do. This
    /// and the next two are fast only inside `Isa::run`.
    #[inline(always)]
    pub(super) fn nearly_agreeing(&self, pair: u32, blocks: &Blocks, block: usize) -> u64 {
        match self.rough.get(pair as usize) {
            Some(own) => equally_far(own, &blocks.rough[block], self.limits[0], self.isa),
            None => self.agreeing_in_any_dimension(pair, blocks, block),
        }
    }

    /// A bit for each pair of a block that agrees with `pair`.
    #[inline(always)]
    pub(super) fn agreeing(&self, pair: u32, blocks: &Blocks, block: usize) -> u64 {
        let mut mask = self.nearly_agreeing(pair, blocks, block);
        if let Some(own) = self.rough.get(pair as usize).filter(|_| mask != 0) {
            let narrow = self.limits[1];
            let sure = if narrow > 0.0 {
                equally_far(own, &blocks.rough[block], narrow, self.isa)
            } else {
                0
            };
            for at in ones_in(std::iter::once(mask & !sure)) {
                mask ^= u64::from(!self.agree(pair, blocks.listed[64 * block + at])) << at;
            }
        }
        mask
    }

    /// Appends the packed pairs that agree with `pair` or nearly do, in order.
    #[inline(always)]
    pub(super) fn list_nearly_agreeing(&self, pair: u32, blocks: &Blocks, out: &mut Vec<u32>) {
        for block in 0..blocks.listed.len().div_ceil(64) {
            let mut mask = self.nearly_agreeing(pair, blocks, block);
            while mask != 0 {
                out.push(blocks.listed[64 * block + mask.trailing_zeros() as usize]);
                mask &= mask - 1;
            }
        }
    }

    fn agreeing_in_any_dimension(&self, pair: u32, blocks: &Blocks, block: usize) -> u64 {
        let (own, tags) = (self.record(pair), 2 * self.dim);
        let (lines, mut sums) = (&blocks.exact[block * own.len()..][..own.len()], [[0.0; 64]; 2]);
        for (axis, (line, x)) in lines.iter().zip(own).enumerate().take(tags) {
            sums[axis / self.dim]
                .iter_mut()
                .zip(line)
                .for_each(|(sum, y)| *sum += (x - y) * (x - y));
        }
        let apart =
            |at: usize| (lines[tags][at] != own[tags]) & (lines[tags + 1][at] != own[tags + 1]);
        (0..64)
            .map(|at| u64::from(self.are_close(sums[0][at], sums[1][at]) & apart(at)) << at)
            .sum()
    }
}
