//! Parallel reductions whose result does not depend on the number of threads.

/// The most entries that one task handles.
pub const BLOCK: usize = 1 << 14;

/// Calls `leaf(start, block)` on consecutive blocks of `values` and merges the results along a
/// tree whose shape depends on the length alone. Allocates nothing.
pub fn reduce_blocks<T: Send, R: Send>(
    values: &mut [T],
    leaf: &(impl Fn(usize, &mut [T]) -> R + Sync),
    merge: &(impl Fn(R, R) -> R + Sync),
) -> R {
    descend(0, values, leaf, merge)
}

fn descend<T: Send, R: Send>(
    start: usize,
    values: &mut [T],
    leaf: &(impl Fn(usize, &mut [T]) -> R + Sync),
    merge: &(impl Fn(R, R) -> R + Sync),
) -> R {
    if values.len() <= BLOCK {
        return leaf(start, values);
    }
    let middle = (values.len() / 2).next_multiple_of(64);
    let (left, right) = values.split_at_mut(middle);
    let (left, right) = rayon::join(
        || descend(start, left, leaf, merge),
        || descend(start + middle, right, leaf, merge),
    );
    merge(left, right)
}
