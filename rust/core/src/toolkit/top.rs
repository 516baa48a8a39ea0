//! The largest entries of a vector, by selection in O(n).

use rayon::prelude::*;

/// The positions of the `count` largest `values`, increasing. Ties go to the lower position.
pub fn largest(values: &[f64], count: usize) -> Vec<u32> {
    let mut positions: Vec<u32> = (0..values.len() as u32).collect();
    if count >= values.len() {
        return positions;
    }
    let order = |a: u32, b: u32| values[b as usize].total_cmp(&values[a as usize]).then(a.cmp(&b));
    let (_, &mut first_out, _) = positions.select_nth_unstable_by(count, |&a, &b| order(a, b));
    positions.clear();
    positions.extend((0..values.len() as u32).filter(|&at| order(at, first_out).is_lt()));
    positions.shrink_to_fit();
    positions
}

/// Keeps the `count` largest of `values`, largest first.
pub fn keep_largest(values: &mut Vec<f64>, count: usize) {
    if count < values.len() {
        values.select_nth_unstable_by(count, |a, b| b.total_cmp(a));
        values.truncate(count);
    }
    values.par_sort_unstable_by(|a, b| b.total_cmp(a));
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(32))]

        #[test]
        fn it_equals_a_stable_sort(small in prop::collection::vec(0..5u8, 0..40), count in 0..45usize) {
            let mut expected: Vec<u32> = (0..small.len() as u32).collect();
            expected.sort_by_key(|&at| std::cmp::Reverse(small[at as usize]));
            expected.truncate(count);
            expected.sort_unstable();
            let values: Vec<f64> = small.into_iter().map(f64::from).collect();
            prop_assert_eq!(largest(&values, count), expected);
        }
    }
}
