//! The product of a square bit matrix and a vector, by tables of subset sums.
//!
//! For each few columns the sums of all subsets of their entries are tabulated, and a row's bits
//! index the table. With AVX-512 a table of 16 lives in two registers and one permutation serves
//! 8 rows; elsewhere tables of 256 stay in the first-level cache. The order of the sums differs
//! between the two, so the results are equal only when the sums are exact, as they are for the
//! multiples of 2^-52 that the replicator uses.

use rayon::prelude::*;

use crate::kernel::Isa;

/// The rows that the vector kernel takes at once.
const TILE: usize = 32;

/// The rows of one task.
const BAND: usize = 1024;

/// A bit matrix in bands of rows. Within a band, the words of 64 columns lie together.
///
/// Gathering those words from a `BitMatrix` instead makes a product with AVX-512 take 1.2 times as
/// long at 512 rows, and 1.9 times at 4096.
pub struct BitColumns {
    len: usize,
    bands: Vec<Vec<u64>>,
}

impl BitColumns {
    pub fn bytes_for(len: usize) -> u64 {
        8 * len.next_multiple_of(TILE) as u64 * len.div_ceil(64) as u64
    }

    /// `fill(row, words)` sets the bits of a row in words that are 0.
    pub fn new(len: usize, fill: impl Fn(usize, &mut [u64]) + Sync) -> Self {
        let band = |first: usize| {
            let rows = BAND.min(len - first);
            let height = rows.next_multiple_of(TILE);
            let mut row = vec![0; len.div_ceil(64)];
            let mut band = vec![0; height * row.len()];
            for at in 0..rows {
                fill(first + at, &mut row);
                for (column, word) in row.iter_mut().enumerate() {
                    band[column * height + at] = std::mem::take(word);
                }
            }
            band
        };
        let bands = (0..len.div_ceil(BAND)).into_par_iter().map(|at| band(at * BAND)).collect();
        Self { len, bands }
    }

    #[inline]
    pub fn get(&self, row: usize, column: usize) -> bool {
        let height = BAND.min(self.len - row / BAND * BAND).next_multiple_of(TILE);
        self.bands[row / BAND][column / 64 * height + row % BAND] >> (column % 64) & 1 == 1
    }

    /// `out = A x`.
    pub fn multiply(&self, x: &[f64], out: &mut [f64], isa: Isa) {
        assert!(x.len() == self.len && out.len() == self.len);
        if let [band] = &self.bands[..] {
            return multiply_band(band, x, out, isa);
        }
        let bands = self.bands.par_iter().zip(out.par_chunks_mut(BAND));
        bands.for_each(|(band, out)| multiply_band(band, x, out, isa));
    }
}

fn multiply_band(band: &[u64], x: &[f64], out: &mut [f64], isa: Isa) {
    out.fill(0.0);
    for (words, part) in band.chunks_exact(out.len().next_multiple_of(TILE)).zip(x.chunks(64)) {
        let mut entries = [0.0; 64];
        entries[..part.len()].copy_from_slice(part);
        #[cfg(target_arch = "x86_64")]
        if isa.level() == crate::kernel::Level::Avx512 {
            // SAFETY: `isa` proves the feature.
            unsafe { x86::add_columns(words, &entries, out) };
            continue;
        }
        isa.run(
            #[inline(always)]
            || {
                if out.len() < 256 {
                    add_columns::<16, 16>(words, &entries, out)
                } else {
                    add_columns::<8, 256>(words, &entries, out)
                }
            },
        );
    }
}

/// Adds the product of 64 columns, cut into `TABLES` groups with `SIZE` subsets each.
#[inline(always)]
fn add_columns<const TABLES: usize, const SIZE: usize>(
    words: &[u64],
    entries: &[f64; 64],
    out: &mut [f64],
) {
    let width = 64 / TABLES;
    let mut tables = [[0.0; SIZE]; TABLES];
    for (table, entries) in tables.iter_mut().zip(entries.chunks_exact(width)) {
        for (bit, entry) in entries.iter().enumerate() {
            let (without, with) = table.split_at_mut(1 << bit);
            with.iter_mut().zip(without).for_each(|(with, without)| *with = *without + entry);
        }
    }
    for (word, out) in words.iter().zip(out) {
        let term = |at: usize| tables[at][(word >> (width * at)) as usize % SIZE];
        let mut sum = 0.0;
        for at in 0..TABLES / 2 {
            sum += term(2 * at) + term(2 * at + 1);
        }
        *out += sum;
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use super::TILE;

    #[target_feature(enable = "avx512f")]
    pub fn add_columns(words: &[u64], entries: &[f64; 64], out: &mut [f64]) {
        let zero = _mm512_setzero_pd();
        let mut tables = [[zero; 2]; 16];
        for (table, four) in tables.iter_mut().zip(entries.as_chunks::<4>().0) {
            let mut low = _mm512_maskz_mov_pd(0b1010_1010, _mm512_set1_pd(four[0]));
            low = _mm512_mask_add_pd(low, 0b1100_1100, low, _mm512_set1_pd(four[1]));
            low = _mm512_mask_add_pd(low, 0b1111_0000, low, _mm512_set1_pd(four[2]));
            *table = [low, _mm512_add_pd(low, _mm512_set1_pd(four[3]))];
        }
        for (words, out) in words.as_chunks::<TILE>().0.iter().zip(out.chunks_mut(TILE)) {
            // SAFETY: 32 words and 4 vectors have one size, and any bits are valid for both.
            let mut bits: [__m512i; 4] = unsafe { std::mem::transmute(*words) };
            let mut sums = [zero; 4];
            for [low, high] in &tables {
                for at in 0..4 {
                    sums[at] =
                        _mm512_add_pd(sums[at], _mm512_permutex2var_pd(*low, bits[at], *high));
                    bits[at] = _mm512_srli_epi64::<4>(bits[at]);
                }
            }
            // SAFETY: as above, for 32 floats.
            let sums: [f64; TILE] = unsafe { std::mem::transmute(sums) };
            for at in 0..out.len().min(TILE) {
                out[at] += sums[at];
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Graph;
    use crate::kernel::bits::insert;

    #[test]
    fn every_instruction_set_equals_the_plain_sum() {
        for n in [0, 1, 33, 64, 300, 1100] {
            let graph = Graph::random(n, 0.4, false, 2);
            let row = |v: usize| graph.neighbors(v as u32).iter().map(|&to| to as usize);
            let matrix = BitColumns::new(n, |v, words| row(v).for_each(|to| insert(words, to)));
            let x: Vec<f64> = (0..n).map(|i| (i * i % 97) as f64).collect();
            let expected: Vec<f64> = (0..n).map(|v| row(v).map(|to| x[to]).sum()).collect();
            for isa in Isa::available() {
                let mut out = vec![f64::NAN; n];
                matrix.multiply(&x, &mut out, isa);
                assert_eq!(out, expected, "{}", isa.name());
            }
            assert!((0..n).all(|v| (0..n).filter(|&to| matrix.get(v, to)).eq(row(v))));
        }
    }
}
