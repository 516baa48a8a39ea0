//! The sparse matrix-vector product.
//!
//! An unweighted row is a sum of gathered entries, 4 bytes of traffic an arc, taken in whatever
//! order is fastest on the CPU. The replicator keeps its vector on a grid on which such sums are
//! exact, so the order does not show. A weighted row is summed from left to right on every CPU.

use super::{Isa, Sweep};
use crate::{Control, Graph, Result};

/// `out = W x`, where `sweep` splits the graph's offsets. Collective.
pub fn multiply(
    graph: &Graph,
    sweep: &Sweep,
    x: &[f64],
    out: &mut [f64],
    control: &Control,
) -> Result<()> {
    sweep.run(out, 1, control, |rows, out| {
        let spans = graph.offsets()[rows.start..=rows.end].windows(2);
        sum_rows(graph, spans.map(|span| (span[0], span[1])), x, out, control.isa());
    })
}

/// `out[i] = (W x)[rows[i]]`, where `sweep` splits those rows. Collective.
pub fn multiply_rows(
    graph: &Graph,
    rows: &[u32],
    sweep: &Sweep,
    x: &[f64],
    out: &mut [f64],
    control: &Control,
) -> Result<()> {
    let offsets = graph.offsets();
    sweep.run(out, 1, control, |range, out| {
        let span = |&row: &u32| (offsets[row as usize], offsets[row as usize + 1]);
        sum_rows(graph, rows[range].iter().map(span), x, out, control.isa());
    })
}

fn sum_rows(
    graph: &Graph,
    spans: impl Iterator<Item = (u64, u64)>,
    x: &[f64],
    out: &mut [f64],
    isa: Isa,
) {
    assert_eq!(x.len(), graph.num_vertices());
    let targets = graph.targets();
    let spans = spans.map(|(start, end)| start as usize..end as usize);
    // SAFETY: every target of a graph is below its number of vertices, which is the length of `x`.
    let entry = |to: u32| unsafe { *x.get_unchecked(to as usize) };
    if let Some(weights) = graph.weights() {
        for (span, out) in spans.zip(out) {
            let arcs = targets[span.clone()].iter().zip(&weights[span]);
            *out = arcs.fold(0.0, |sum, (&to, weight)| sum + weight * entry(to));
        }
        return;
    }
    let rows = spans.map(|span| &targets[span]);
    #[cfg(target_arch = "x86_64")]
    match isa.level() {
        // SAFETY: `isa` proves the features, and the targets index `x` as above.
        super::Level::Avx512 => return unsafe { x86::sum_rows_avx512(rows, x, out) },
        // SAFETY: as above.
        super::Level::Avx2 => return unsafe { x86::sum_rows_avx2(rows, x, out) },
        super::Level::Scalar => {}
    }
    let _ = isa;
    for (row, out) in rows.zip(out) {
        let (quads, rest) = row.as_chunks::<4>();
        let mut sums = [rest.iter().fold(0.0, |sum, &to| sum + entry(to)), 0.0, 0.0, 0.0];
        for quad in quads {
            (0..4).for_each(|lane| sums[lane] += entry(quad[lane]));
        }
        *out = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    }
}

/// Masked gathers take a short row without a loop, so its length costs no mispredicted branch.
#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    /// # Safety
    /// Every entry of every row must be an index of `x`, and fit an `i32`.
    #[target_feature(enable = "avx512f,avx512vl")]
    pub unsafe fn sum_rows_avx512<'a>(
        rows: impl Iterator<Item = &'a [u32]>,
        x: &[f64],
        out: &mut [f64],
    ) {
        let zero = _mm512_setzero_pd();
        for (mut row, out) in rows.zip(out) {
            let mut sum = zero;
            // SAFETY: each load takes 8 ids of a longer row, or masks the lanes past the row's
            // end. The gathers read `x` at those ids alone, which the caller vouches for.
            unsafe {
                while row.len() > 8 {
                    let ids = _mm256_loadu_si256(row.as_ptr().cast());
                    sum = _mm512_add_pd(sum, _mm512_i32gather_pd::<8>(ids, x.as_ptr()));
                    row = &row[8..];
                }
                let mask = ((1u32 << row.len()) - 1) as u8;
                let ids = _mm256_maskz_loadu_epi32(mask, row.as_ptr().cast());
                sum =
                    _mm512_add_pd(sum, _mm512_mask_i32gather_pd::<8>(zero, mask, ids, x.as_ptr()));
            }
            *out = _mm512_reduce_add_pd(sum);
        }
    }

    /// # Safety
    /// Every entry of every row must be an index of `x`, and fit an `i32`.
    #[target_feature(enable = "avx2")]
    pub unsafe fn sum_rows_avx2<'a>(
        rows: impl Iterator<Item = &'a [u32]>,
        x: &[f64],
        out: &mut [f64],
    ) {
        let zero = _mm256_setzero_pd();
        for (mut row, out) in rows.zip(out) {
            let mut sum = zero;
            // SAFETY: each load takes 4 ids of a longer row, or masks the lanes past the row's
            // end. The gathers read `x` at those ids alone, which the caller vouches for.
            unsafe {
                while row.len() > 4 {
                    let ids = _mm_loadu_si128(row.as_ptr().cast());
                    sum = _mm256_add_pd(sum, _mm256_i32gather_pd::<8>(x.as_ptr(), ids));
                    row = &row[4..];
                }
                let mask =
                    _mm_cmpgt_epi32(_mm_set1_epi32(row.len() as i32), _mm_setr_epi32(0, 1, 2, 3));
                let ids = _mm_maskload_epi32(row.as_ptr().cast(), mask);
                let mask = _mm256_castsi256_pd(_mm256_cvtepi32_epi64(mask));
                sum =
                    _mm256_add_pd(sum, _mm256_mask_i32gather_pd::<8>(zero, x.as_ptr(), ids, mask));
            }
            let pair = _mm_add_pd(_mm256_castpd256_pd128(sum), _mm256_extractf128_pd::<1>(sum));
            *out = _mm_cvtsd_f64(_mm_add_sd(pair, _mm_unpackhi_pd(pair, pair)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_instruction_set_equals_the_plain_sum() {
        for (p, weighted) in [(0.002, false), (0.02, false), (0.4, false), (0.1, true)] {
            let graph = Graph::random(600, p, weighted, 7);
            let x: Vec<f64> = (0..600).map(|i| f64::from(i * i % 97)).collect();
            let row_sum = |v| graph.arcs(v).fold(0.0, |sum, (to, w)| sum + w * x[to as usize]);
            let expected: Vec<f64> = (0..600).map(row_sum).collect();
            for isa in Isa::available() {
                let control = Control::default().with_isa(isa);
                let mut out = vec![f64::NAN; 600];
                let sweep = Sweep::new(graph.offsets(), &control);
                multiply(&graph, &sweep, &x, &mut out, &control).unwrap();
                assert_eq!(out, expected, "{}", isa.name());
            }
        }
    }
}
