//! Checks that rows from outside, of a mapped file or a caller's matrix, are a clean graph.
//!
//! The loops have no branches. Symmetry needs no random access: each arc adds a 64-bit hash of its
//! edge to a sum, called the balance, or takes it away if the arc points to the smaller end. A
//! symmetric graph ends at zero, and any other does so with a chance of 2^-64.

use std::ops::Range;

use crate::kernel::{Isa, Rows};
use crate::runtime::random::mix;

/// The arcs whose rows are written out at a time.
const STRIP: usize = 2048;

/// A row is written out in steps of this many entries, so that a short one takes a single store.
const STEP: usize = 16;

/// Whether `offsets` rise from 0 to `arcs`.
pub(crate) fn offsets_span(offsets: &[u64], arcs: usize) -> bool {
    offsets.first() == Some(&0) && offsets.last() == Some(&(arcs as u64)) && offsets.is_sorted()
}

/// All checks at once, on one thread. Says what is wrong, if anything is.
pub(crate) fn verify(graph: Rows, directed: bool) -> Result<(), &'static str> {
    let arcs = graph.targets.len();
    if !offsets_span(graph.offsets, arcs) || graph.weights.is_some_and(|all| all.len() != arcs) {
        return Err("the offsets, targets and weights differ in length");
    }
    let unbalanced = arcs > 0 && balance_of(graph, 0..arcs)? != 0;
    if unbalanced && !directed { Err("an edge is in one of its two rows only") } else { Ok(()) }
}

/// Returns what `arcs` add to the balance, or what is wrong with them. The offsets must have passed
/// `offsets_span`.
pub(crate) fn balance(graph: Rows, arcs: Range<usize>, isa: Isa) -> Result<u64, &'static str> {
    isa.run(
        #[inline(always)]
        || balance_of(graph, arcs),
    )
}

#[inline(always)]
fn balance_of(graph: Rows, arcs: Range<usize>) -> Result<u64, &'static str> {
    let (offsets, targets, n) = (graph.offsets, graph.targets, graph.count() as u32);
    let mut sources = [0; 1 + STRIP + STEP];
    let mut row =
        offsets.partition_point(|&start| start <= arcs.start.saturating_sub(1) as u64) - 1;
    let mut balance = 0u64;
    for start in arcs.clone().step_by(STRIP) {
        // The strip begins one arc early, to compare its first arc with the one before.
        let (first, end) = (start.saturating_sub(1), arcs.end.min(start + STRIP));
        let mut at = first;
        loop {
            let row_end = end.min(offsets[row + 1] as usize);
            while at < row_end {
                sources[at - first..][..STEP].fill(row as u32);
                at += STEP;
            }
            at = row_end;
            if at == end {
                break;
            }
            row += 1;
        }
        let (from, to) = (&sources[..end - first], &targets[first..end]);
        let pairs = from.iter().zip(&from[1..]).zip(to.iter().zip(&to[1..]));
        if pairs.fold(false, |bad, ((u, next_u), (v, next_v))| bad | (u == next_u) & (v >= next_v))
        {
            return Err("a row is not in increasing order");
        }
        let ends = from[start - first..].iter().zip(&targets[start..end]);
        if ends.clone().fold(false, |bad, (&u, &v)| bad | (v >= n) | (u == v)) {
            return Err("a row holds a loop, or a vertex that does not exist");
        }
        let hash = |u: u32, v: u32| mix(u64::from(u.min(v)) << 32 | u64::from(u.max(v)));
        let add =
            |sum: u64, up: bool, h: u64| sum.wrapping_add(if up { h } else { h.wrapping_neg() });
        let Some(weights) = graph.weights.map(|weights| &weights[start..end]) else {
            balance = ends.fold(balance, |sum, (&u, &v)| add(sum, u < v, hash(u, v)));
            continue;
        };
        if !weights.iter().fold(true, |good, &w| good & (w > 0.0) & (w < f64::INFINITY)) {
            return Err("a weight is not positive and finite");
        }
        balance = (ends.zip(weights))
            .fold(balance, |sum, ((&u, &v), w)| add(sum, u < v, mix(hash(u, v) ^ w.to_bits())));
    }
    Ok(balance)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_fault_is_found() {
        let verdict = |targets: &[u32], weights: Option<&[f64]>, directed| {
            verify(Rows { offsets: &[0, 2, 3, 4], targets, weights }, directed).is_ok()
        };
        assert!(verdict(&[1, 2, 0, 0], None, false));
        assert!(verdict(&[1, 2, 0, 1], None, true));
        for targets in [[1, 2, 0, 1], [2, 1, 0, 0], [1, 3, 0, 0], [1, 2, 1, 0]] {
            assert!(!verdict(&targets, None, false));
        }
        assert!(!verdict(&[1, 2, 0], None, true));
        assert!(!verdict(&[1, 2, 0, 0], Some(&[1.0, 2.0, 1.0, 3.0]), false));
        assert!(!verdict(&[1, 2, 0, 0], Some(&[0.0; 4]), true));
    }
}
