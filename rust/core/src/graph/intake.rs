//! Takes in a matrix whose rows are already sorted, with one copy and one check.
//!
//! Most SciPy matrices are like that. Any other goes through the builder, which also words the
//! errors. The check reads the copy, so a caller who changes the matrix meanwhile does no harm.

use rayon::prelude::*;

use super::check::{balance, offsets_span};
use super::{Cleaning, Graph, MAX_VERTICES, NONE};
use crate::kernel::{Rows, zeros};
use crate::{Control, Result};

/// The entries of one task. They stay in the second-level cache.
const BLOCK: usize = 1 << 16;

struct Copied {
    offsets: Vec<u64>,
    targets: Vec<u32>,
    weights: Option<Vec<f64>>,
}

impl Graph {
    /// The graph of a square matrix in compressed rows, which is undirected if the matrix is
    /// symmetric. `None` if a row is not increasing, a column is out of range, or a weight is
    /// negative or not finite.
    pub fn from_sorted_rows<T: Copy + Sync + TryInto<u32>>(
        offsets: &[u64],
        targets: &[T],
        weights: Option<&[f64]>,
        control: &Control,
    ) -> Result<Option<(Self, Cleaning)>> {
        let matching = weights.is_none_or(|weights| weights.len() == targets.len());
        if !matching || !offsets_span(offsets, targets.len()) || offsets.len() > MAX_VERTICES {
            return Ok(None);
        }
        let weights = weights.filter(|weights| !all_ones(weights));
        let copy = Copied {
            offsets: offsets.to_vec(),
            targets: converted(targets, |to| to.try_into().unwrap_or(NONE), control)?,
            weights: weights.map(|all| converted(all, |weight| weight, control)).transpose()?,
        };
        copy.into_graph(control)
    }
}

fn all_ones(weights: &[f64]) -> bool {
    weights.par_chunks(BLOCK).all(|block| block.iter().fold(true, |all, &w| all & (w == 1.0)))
}

fn converted<T: Copy + Sync, U: bytemuck::Pod + Send>(
    values: &[T],
    convert: impl Fn(T) -> U + Sync,
    control: &Control,
) -> Result<Vec<U>> {
    let mut copy = zeros(values.len());
    copy.par_chunks_mut(BLOCK).zip(values.par_chunks(BLOCK)).try_for_each(|(copy, values)| {
        copy.iter_mut().zip(values).for_each(|(copy, &value)| *copy = convert(value));
        control.check()
    })?;
    Ok(copy)
}

impl Copied {
    fn into_graph(mut self, control: &Control) -> Result<Option<(Graph, Cleaning)>> {
        let mut cleaning = Cleaning::default();
        if !offsets_span(&self.offsets, self.targets.len()) {
            return Ok(None);
        }
        let mut symmetric = self.is_symmetric(control)?;
        if symmetric.is_none() {
            cleaning.self_loops = self.drop_loops_and_zeros(control)?;
            symmetric = self.is_symmetric(control)?;
        }
        let Self { offsets, targets, weights } = self;
        // SAFETY: `is_symmetric` gives an answer only for rows that pass all checks.
        let graph = |symmetric: bool| unsafe {
            Graph::from_clean_rows(offsets, targets, weights, !symmetric)
        };
        Ok(symmetric.map(graph).map(|graph| (graph, cleaning)))
    }

    /// Whether the rows are symmetric, or `None` if they are not clean.
    fn is_symmetric(&self, control: &Control) -> Result<Option<bool>> {
        let weights = self.weights.as_deref();
        let rows = Rows { offsets: &self.offsets, targets: &self.targets, weights };
        let share = |block: usize| {
            control.check().ok()?;
            balance(rows, block * BLOCK..rows.targets.len().min((block + 1) * BLOCK), control.isa())
                .ok()
        };
        let shares = (0..rows.targets.len().div_ceil(BLOCK)).into_par_iter().map(share);
        let total = shares.try_reduce(|| 0, |a, b| Some(a.wrapping_add(b)));
        control.check().map(|()| total.map(|total| total == 0))
    }

    /// Removes loops and entries of weight 0, and returns the number of loops. An entry that is not
    /// valid stays, for the check to find.
    fn drop_loops_and_zeros(&mut self, control: &Control) -> Result<u64> {
        let (n, mut start, mut kept, mut loops) = (self.offsets.len() - 1, 0, 0, 0);
        for row in 0..n {
            control.check()?;
            let end = self.offsets[row + 1] as usize;
            for at in start..end {
                let to = self.targets[at];
                let weight = self.weights.as_ref().map_or(1.0, |weights| weights[at]);
                let is_loop = (to as usize == row) & (weight > 0.0) & (weight < f64::INFINITY);
                self.targets[kept] = to;
                self.weights.iter_mut().for_each(|weights| weights[kept] = weight);
                loops += u64::from(is_loop);
                kept += usize::from(!is_loop & ((weight != 0.0) | (to as usize >= n)));
            }
            (start, self.offsets[row + 1]) = (end, kept as u64);
        }
        self.targets.truncate(kept);
        self.weights.iter_mut().for_each(|weights| weights.truncate(kept));
        self.weights.take_if(|weights| all_ones(weights));
        Ok(loops)
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::sample::select;

    use super::*;
    use crate::graph::{Duplicates, EdgeList};

    proptest! {
        #![proptest_config(crate::testing::seeded(400))]

        #[test]
        fn sorted_rows_give_the_builders_graph(
            n in 0..6usize,
            cells in vec(select(&[None, None, Some(0.0), Some(1.0), Some(1.0), Some(2.5)][..]), 25),
            mirrored: bool,
            fault in prop::option::weighted(0.2, select(&[-1.0, f64::NAN, f64::INFINITY][..])),
        ) {
            let (mut offsets, mut targets, mut weights) = (vec![0], Vec::new(), Vec::new());
            for row in 0..n {
                for column in 0..n {
                    let cell = if mirrored { 5 * row.min(column) + row.max(column) } else { 5 * row + column };
                    targets.extend(cells[cell].map(|_| column as u32));
                    weights.extend(cells[cell]);
                }
                offsets.push(targets.len() as u64);
            }
            weights.last_mut().zip(fault).into_iter().for_each(|(last, fault)| *last = fault);
            let control = &Control::default();
            let list = EdgeList::of_rows(&offsets, &targets, Some(&weights), control).unwrap();
            let built = list.build(n, true, Duplicates::Sum, control).ok();
            let taken = Graph::from_sorted_rows(&offsets, &targets, Some(&weights), control).unwrap();
            prop_assert_eq!(built.is_some(), taken.is_some());
            if let Some(((built, dropped), (taken, cleaning))) = built.zip(taken) {
                prop_assert!(built.has_arcs_of(&taken) && dropped == cleaning);
                prop_assert_eq!(built.is_symmetric(control).unwrap(), !taken.is_directed());
            }
        }
    }
}
