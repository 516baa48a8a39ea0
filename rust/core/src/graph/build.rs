//! Builds a clean graph from edges in any order.
//!
//! The edges are sorted and merged where they lie, each undirected edge under its larger end. The
//! other half of each row is then a transpose, which comes out sorted. So the peak is the larger
//! of the list (8 bytes an entry, 16 with weights) and 1.75 times the finished graph.

mod mirror;
mod sort;
mod symmetry;

use std::ops::Range;

use rayon::prelude::*;

use super::{Graph, check_count};
use crate::{Control, Error, Result};
pub(crate) use sort::sort_by_key;
use sort::{Entry, sort_edges};

/// The entries between two checks for cancellation.
const STRIDE: usize = 1 << 16;

/// What the weight of an edge that is listed more than once becomes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Duplicates {
    Max,
    Sum,
}

/// What was left out of the input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cleaning {
    pub self_loops: u64,
}

/// Edges in any order, with loops, repeats and zero weights.
#[derive(Clone, Copy)]
pub struct Edges<'a> {
    pub num_vertices: usize,
    pub sources: &'a [u32],
    pub targets: &'a [u32],
    pub weights: Option<&'a [f64]>,
}

impl Edges<'_> {
    pub fn build(
        self,
        directed: bool,
        duplicates: Duplicates,
        control: &Control,
    ) -> Result<(Graph, Cleaning)> {
        let count = self.sources.len();
        if self.targets.len() != count || self.weights.is_some_and(|w| w.len() != count) {
            return Err(Error::input("sources, targets and weights differ in length"));
        }
        let pairs = self.sources.iter().zip(self.targets).map(|(&u, &v)| [u, v]);
        let list = EdgeList::collect(pairs, count, self.weights, control)?;
        list.build(self.num_vertices, directed, duplicates, control)
    }
}

/// The same as `Edges`, but owned, so that the build can work in its memory.
pub enum EdgeList {
    Plain(Vec<[u32; 2]>),
    Weighted(Vec<([u32; 2], f64)>),
}

impl EdgeList {
    /// The entries of a matrix in compressed rows, which need not be sorted or distinct.
    pub fn of_rows(
        offsets: &[u64],
        targets: &[u32],
        weights: Option<&[f64]>,
        control: &Control,
    ) -> Result<Self> {
        let count = targets.len();
        let spans_all = offsets.first() == Some(&0) && offsets.last() == Some(&(count as u64));
        if !spans_all || !offsets.is_sorted() || weights.is_some_and(|w| w.len() != count) {
            return Err(Error::input("the row offsets of the matrix do not match its entries"));
        }
        let pairs = offsets.windows(2).enumerate().flat_map(|(row, span)| {
            targets[span[0] as usize..span[1] as usize].iter().map(move |&to| [row as u32, to])
        });
        Self::collect(pairs, count, weights, control)
    }

    fn collect(
        mut pairs: impl Iterator<Item = [u32; 2]>,
        count: usize,
        weights: Option<&[f64]>,
        control: &Control,
    ) -> Result<Self> {
        let mut list = match weights {
            None => Self::Plain(Vec::with_capacity(count)),
            Some(_) => Self::Weighted(Vec::with_capacity(count)),
        };
        for start in (0..count).step_by(STRIDE) {
            control.check()?;
            list.extend(pairs.by_ref().take(STRIDE), weights.map(|weights| &weights[start..]));
        }
        Ok(list)
    }

    /// Appends edges. A weighted list needs `weights`, and a plain one ignores them.
    pub(crate) fn extend(
        &mut self,
        pairs: impl Iterator<Item = [u32; 2]>,
        weights: Option<&[f64]>,
    ) {
        match self {
            Self::Plain(list) => list.extend(pairs),
            Self::Weighted(list) => {
                list.extend(pairs.zip(weights.unwrap_or_default().iter().copied()));
            }
        }
    }

    /// Calls `visit` on the ends of every edge, in parallel.
    pub(crate) fn update(
        &mut self,
        control: &Control,
        visit: impl Fn(&mut u32) + Sync,
    ) -> Result<()> {
        fn each<E: Entry>(
            list: &mut [E],
            control: &Control,
            visit: impl Fn(&mut u32) + Sync,
        ) -> Result<()> {
            list.par_chunks_mut(STRIDE).try_for_each(|chunk| {
                chunk.iter_mut().for_each(|entry| entry.ends_mut().iter_mut().for_each(&visit));
                control.check()
            })
        }
        match self {
            Self::Plain(list) => each(list, control, visit),
            Self::Weighted(list) => each(list, control, visit),
        }
    }

    pub fn build(
        self,
        num_vertices: usize,
        directed: bool,
        duplicates: Duplicates,
        control: &Control,
    ) -> Result<(Graph, Cleaning)> {
        check_count(num_vertices, "vertices")?;
        let (rows, self_loops) = match self {
            Self::Plain(list) => to_rows(list, num_vertices, directed, duplicates, control)?,
            Self::Weighted(list) => to_rows(list, num_vertices, directed, duplicates, control)?,
        };
        let graph = if directed { rows } else { mirror::mirrored(&rows, control)? };
        Ok((graph, Cleaning { self_loops }))
    }
}

/// The distinct arcs and the number of loops. Unless `directed`, each points to its smaller end.
fn to_rows<E: Entry>(
    mut list: Vec<E>,
    n: usize,
    directed: bool,
    duplicates: Duplicates,
    control: &Control,
) -> Result<(Graph, u64)> {
    let fault = list.par_chunks_mut(STRIDE).find_map_first(|chunk| {
        control.check().and_then(|()| check_and_orient(chunk, n, directed)).err()
    });
    fault.map_or(Ok(()), Err)?;
    control.report("sorting edges", 0, 0);
    sort_edges(&mut list, control)?;

    let mut offsets = Vec::new();
    offsets.try_reserve_exact(n + 1).map_err(|_| {
        Error::input(format!("there is not enough memory for a graph of {n} vertices"))
    })?;
    let (mut weights, mut weighted) = (Vec::new(), false);
    let (mut kept, mut next, mut self_loops) = (0, 0, 0);
    let mut next_check = 0;
    while next < list.len() {
        if next >= next_check {
            control.check()?;
            next_check = next + STRIDE;
        }
        let (first, [from, to]) = (next, list[next].ends());
        next += 1;
        while list.get(next).is_some_and(|entry| entry.ends() == [from, to]) {
            next += 1;
        }
        let weight = match &mut list[first..next] {
            [only] => only.weight(),
            run => merged_weight(run, duplicates),
        };
        if from == to {
            self_loops += list[first..next].iter().filter(|e| e.weight() > 0.0).count() as u64;
        } else if weight > 0.0 {
            if weight != 1.0 && !weighted {
                weighted = true;
                weights.resize(kept, 1.0);
            }
            if weighted {
                weights.push(weight);
            }
            while offsets.len() <= from as usize {
                offsets.push(kept as u64);
            }
            // The targets are packed into the front of the list, two to an entry. Entry `kept / 2`
            // has already been read, so it is free.
            list[kept / 2].ends_mut()[kept % 2] = to;
            kept += 1;
        }
    }
    if weights.contains(&f64::INFINITY) {
        return Err(Error::input("the weights of a repeated edge add up to infinity"));
    }
    offsets.resize(n + 1, kept as u64);
    list.truncate(kept.div_ceil(2));
    list.shrink_to_fit();
    let mut targets = E::into_ends(list);
    targets.truncate(kept);
    // SAFETY: the arcs were checked and sorted, and loops and repeats were dropped above.
    Ok((
        unsafe { Graph::from_clean_rows(offsets, targets, weighted.then_some(weights), true) },
        self_loops,
    ))
}

/// The weight of an edge that is listed several times. A sum is taken in order of weight, so that
/// it does not depend on the order of the input.
fn merged_weight<E: Entry>(run: &mut [E], duplicates: Duplicates) -> f64 {
    if duplicates == Duplicates::Max {
        return run.iter().map(E::weight).fold(0.0, f64::max);
    }
    run.sort_unstable_by(|a, b| a.weight().total_cmp(&b.weight()));
    run.iter().map(E::weight).sum()
}

/// Ranges of rows that hold about equal parts of the arcs, one for each thread.
fn row_ranges(offsets: &[u64]) -> Vec<Range<usize>> {
    const MOST: usize = 16;
    let (n, total) = (offsets.len() - 1, offsets[offsets.len() - 1]);
    let count = rayon::current_num_threads().min(MOST).min(1 + total as usize / STRIDE);
    let start =
        |part: usize| offsets.partition_point(|&at| at < total / count as u64 * part as u64);
    (0..count)
        .map(|part| start(part)..if part + 1 == count { n } else { start(part + 1) })
        .collect()
}

fn check_and_orient<E: Entry>(entries: &mut [E], n: usize, directed: bool) -> Result<()> {
    for entry in entries {
        let ([from, to], weight) = (entry.ends(), entry.weight());
        let (high, low) = (from.max(to), from.min(to));
        if high as usize >= n {
            return Err(Error::input(format!("vertex {high} is outside a graph of {n} vertices")));
        }
        if !(weight.is_finite() && weight >= 0.0) {
            return Err(Error::input(format!(
                "entry ({from}, {to}) has the weight {weight}; weights must be finite and not \
                 negative (pass weight=None to ignore them)"
            )));
        }
        if !directed {
            *entry.ends_mut() = [high, low];
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use rand::RngExt;

    use super::*;

    #[test]
    fn a_large_build_equals_a_map_of_arcs() {
        let mut generator = crate::runtime::random::stream(1, 0);
        let mut draw = |end: u32| (0..400_000).map(|_| generator.random_range(0..end)).collect();
        let (sources, targets, small): (Vec<u32>, Vec<u32>, Vec<u32>) =
            (draw(1400), draw(300), draw(4));
        let values: Vec<f64> = small.into_iter().map(f64::from).collect();
        for case in 0..8 {
            let (directed, sum) = (case & 1 > 0, case & 2 > 0);
            let weights = (case & 4 > 0).then_some(&values[..]);
            let mut expected = BTreeMap::new();
            for (at, (&u, &v)) in sources.iter().zip(&targets).enumerate() {
                let weight = weights.map_or(1.0, |weights| weights[at]);
                for arc in [(u, v), (v, u)].into_iter().take(2 - directed as usize) {
                    let total: &mut f64 = expected.entry(arc).or_default();
                    *total = if sum { *total + weight } else { total.max(weight) };
                }
            }
            expected.retain(|arc, weight| arc.0 != arc.1 && *weight > 0.0);
            let edges = Edges { num_vertices: 1405, sources: &sources, targets: &targets, weights };
            let duplicates = if sum { Duplicates::Sum } else { Duplicates::Max };
            let graph = edges.build(directed, duplicates, &Control::default()).unwrap().0;
            let arcs = (0..1405).flat_map(|u| graph.arcs(u).map(move |(v, w)| ((u, v), w)));
            assert!(arcs.eq(expected), "case {case}");
            assert_eq!(
                graph.with_direction().is_symmetric(&Control::default()).unwrap(),
                !directed
            );
        }
    }
}
