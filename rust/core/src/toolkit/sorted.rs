//! Sets that are strictly increasing slices, as the rows of a graph are.
//!
//! Two sets of similar length are merged without a branch. A much longer one is searched.

/// A set is searched, and not merged, if it is more than this many times as long as the other.
const LOPSIDED: usize = 8;

/// Drops the entries of `row` that are below `id`, and returns whether `id` comes next.
#[inline(always)]
pub fn skip_to(row: &mut &[u32], id: u32) -> bool {
    if row.first().is_some_and(|&first| first < id) {
        *row = &row[row.partition_point(|&other| other < id)..];
    }
    row.first() == Some(&id)
}

/// Keeps the entries of `set` that are in `row`.
pub fn intersect(set: &mut Vec<u32>, mut row: &[u32]) {
    if row.len() > LOPSIDED * set.len() {
        return set.retain(|&id| skip_to(&mut row, id));
    }
    let (mut read, mut at, mut kept) = (0, 0, 0);
    while read < set.len() && at < row.len() {
        let (ours, theirs) = (set[read], row[at]);
        set[kept] = ours;
        kept += usize::from(ours == theirs);
        read += usize::from(ours <= theirs);
        at += usize::from(ours >= theirs);
    }
    set.truncate(kept);
}

/// How many entries are in both sets.
#[inline]
pub fn count_common(a: &[u32], b: &[u32]) -> usize {
    let (short, mut long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    if long.len() > LOPSIDED * short.len() {
        return short.iter().filter(|&&id| skip_to(&mut long, id)).count();
    }
    let (mut read, mut at, mut count) = (0, 0, 0);
    while read < short.len() && at < long.len() {
        let (ours, theirs) = (short[read], long[at]);
        count += usize::from(ours == theirs);
        read += usize::from(ours <= theirs);
        at += usize::from(ours >= theirs);
    }
    count
}

/// Whether all of `set` is in `row`.
pub fn is_subset(set: &[u32], mut row: &[u32]) -> bool {
    set.iter().all(|&id| skip_to(&mut row, id) && row.split_off_first().is_some())
}

#[cfg(test)]
mod tests {
    use proptest::collection::btree_set;
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(300))]

        #[test]
        fn all_match_the_standard_sets(a in btree_set(0..80u32, 0..12), b in btree_set(0..80u32, 0..70)) {
            let expected: Vec<u32> = a.intersection(&b).copied().collect();
            let (mut set, row) = (Vec::from_iter(a.clone()), Vec::from_iter(b.clone()));
            prop_assert_eq!(count_common(&row, &set), expected.len());
            prop_assert_eq!(is_subset(&set, &row), a.is_subset(&b));
            intersect(&mut set, &row);
            prop_assert_eq!(set, expected);
        }
    }
}
