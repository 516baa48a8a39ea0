//! Column sums of a changing set of bit rows, kept as bit planes.
//!
//! Plane `p` holds bit `p` of every column's sum. Adding one row and taking another away is then a
//! ripple of word operations that updates 512 sums a step, and the columns whose sum is 0 or 1
//! fall out of it as bitsets.

use bytemuck::Zeroable;

use super::{LINE, Line};

pub struct Tally {
    depth: usize,
    /// The planes of the first 512 columns, then those of the next.
    planes: Vec<Line>,
    zero: Vec<Line>,
    one: Vec<Line>,
}

impl Tally {
    /// For rows of `words` words, a whole number of lines, and sums up to `most`.
    pub fn new(words: usize, most: usize) -> Self {
        let (lines, depth) = (words / LINE, most.max(1).ilog2() as usize + 1);
        let blank = |count| vec![Line::zeroed(); count];
        let zero = vec![Line([!0; LINE]); lines];
        Self { depth, planes: blank(lines * depth), zero, one: blank(lines) }
    }

    /// The columns whose sum is 0.
    #[inline(always)]
    pub fn zero(&self) -> &[u64] {
        bytemuck::cast_slice(&self.zero)
    }

    /// The columns whose sum is 1.
    #[inline(always)]
    pub fn one(&self) -> &[u64] {
        bytemuck::cast_slice(&self.one)
    }

    /// Adds the row `plus` and subtracts the row `minus`.
    #[inline(always)]
    pub fn exchange(&mut self, plus: &[u64], minus: &[u64]) {
        use std::array::from_fn;
        let rows = plus.as_chunks::<LINE>().0.iter().zip(minus.as_chunks::<LINE>().0);
        let (mut rest, depth) = (&mut self.planes[..], self.depth);
        for ((&plus, &minus), (zero, one)) in rows.zip(self.zero.iter_mut().zip(&mut self.one)) {
            let planes;
            (planes, rest) = rest.split_at_mut(depth);
            let old = planes[0].0;
            let low: [u64; LINE] = from_fn(|i| old[i] ^ plus[i] ^ minus[i]);
            let mut carry: [u64; LINE] = from_fn(|i| (plus[i] ^ minus[i]) & (old[i] ^ minus[i]));
            let mut high = [0; LINE];
            planes[0].0 = low;
            for plane in &mut planes[1..] {
                let old = plane.0;
                let new: [u64; LINE] = from_fn(|i| old[i] ^ carry[i]);
                carry = from_fn(|i| carry[i] & (old[i] ^ minus[i]));
                high = from_fn(|i| high[i] | new[i]);
                plane.0 = new;
            }
            zero.0 = from_fn(|i| !(high[i] | low[i]));
            one.0 = from_fn(|i| !high[i] & low[i]);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::kernel::bits::contains;

    #[test]
    fn the_sets_follow_plain_sums() {
        let mut generator = crate::random::stream(1, 0);
        let mut word = || generator.random::<u64>() & generator.random::<u64>();
        let rows: Vec<Vec<u64>> = (0..40).map(|_| (0..16).map(|_| word()).collect()).collect();
        let (mut tally, blank) = (Tally::new(16, 7), vec![0; 16]);
        for end in 0..rows.len() {
            tally.exchange(&rows[end], end.checked_sub(7).map_or(&blank, |old| &rows[old]));
            for column in 0..1024 {
                let window = rows[end.saturating_sub(6)..=end].iter();
                let sum = window.filter(|row| contains(row, column)).count();
                assert_eq!(contains(tally.zero(), column), sum == 0);
                assert_eq!(contains(tally.one(), column), sum == 1);
            }
        }
    }
}
