//! Turns the state of the relaxation into a bound that holds under rounding.
//!
//! The matrices Q and Y, the vector a and the box are defined in `relaxation`.
//!
//! For any matrix G and Z = Q - G, a lifted set Y has <Q, Y> = <G, Y> + <Z, Y>. The first term is
//! at most its largest value over the box, which is found entry by entry. The second is at most
//! the trace of Y times the largest eigenvalue of Z at right angles to a. An iteration only
//! estimates that eigenvalue, from below. So a slightly higher number m is proved to lie above it:
//! by a Cholesky factorisation, in double precision, of m I - Z + a c' + c a'. Any c will do,
//! since Y a = 0. Nothing here relies on the accuracy of the iteration.

use rayon::prelude::*;

use super::Relaxation;
use super::products::beyond;
use crate::jobs::densest::tuning::*;
use crate::kernel::symmetric::Symmetric;
use crate::toolkit::{keep_largest, largest};
use crate::{Control, Result};

pub struct Estimate {
    /// What the bound would be if the estimate of the eigenvalue were exact.
    pub bound: f64,
    /// The largest <G, Y> over the box, padded for rounding.
    in_box: f64,
}

impl Relaxation {
    /// The diagonal and the last column of G, for vertex `i`.
    fn arrow_of_g(&self, i: usize) -> [f64; 2] {
        let ([diagonal, column], [d, c]) = (self.arrow[i], self.boxed_arrow(i));
        [diagonal - d, column - c].map(f64::from)
    }

    fn corner_of_g(&self) -> f64 {
        f64::from(self.corner - self.scale * self.scale)
    }

    fn bound_with(&self, in_box: f64, eigenvalue: f64) -> f64 {
        let spectral = self.trace() * eigenvalue;
        let rounding = 8.0 * f64::EPSILON * (in_box.abs() + spectral.abs());
        self.lifting.constant + (in_box + spectral + rounding) / self.unit
    }

    /// Adds the unit vectors of some rows to the vectors from which eigenpairs are estimated. The
    /// rows are the groups of stand-ins, and those with the highest diagonal in Z. Such a row may
    /// be tied to the others so loosely that the iteration would never find its eigenvector.
    fn widen(&mut self) {
        let (lifting, width) = (&self.lifting, self.width());
        if self.leading.values[width - 1] == f64::NEG_INFINITY || lifting.rows() <= 2 * SMALL_GRAPH
        {
            return;
        }
        let diagonal = |i: usize| lifting.worths[i] * self.unit - self.arrow_of_g(i)[0];
        let groups = lifting.vertices.len()..lifting.worths.len();
        let wide = (width + groups.len() + 1).next_multiple_of(8);
        let highest =
            largest(&Vec::from_iter((0..groups.start).map(diagonal)), wide - width - groups.len());
        let mut vectors = vec![0.0; lifting.rows() * wide];
        for (row, old) in vectors.chunks_mut(wide).zip(self.leading.vectors.chunks(width)) {
            row[..width].copy_from_slice(old);
        }
        for (column, i) in (width..).zip(groups.chain(highest.into_iter().map(|i| i as usize))) {
            vectors[i * wide + column] = 1.0;
        }
        self.leading.vectors = vectors;
        self.leading.values.resize(wide, f64::NEG_INFINITY);
    }

    /// Estimates the bound, without proving it. More `steps` make the estimate more accurate.
    pub fn estimate(&mut self, steps: usize, control: &Control) -> Result<Estimate> {
        self.widen();
        let mut leading = self.leading.clone();
        let product = &mut |block: &[f32], width| self.deflated(block, width, 1.0, None, control);
        let width = leading.width();
        leading.refine(steps, control.isa(), product, &|_| width)?;
        self.top = leading.values[0];

        // No entry of G for a pair is positive, so only the diagonal and the last column count.
        let (s, corner) =
            (f64::from(self.scale), f64::from(self.scale).powi(2) * self.corner_of_g());
        let (mut worths, mut magnitude) = (Vec::new(), corner.abs());
        for (i, &members) in self.lifting.members.iter().enumerate() {
            let [diagonal, column] = self.arrow_of_g(i);
            let column = 2.0 * s * column / (members as f64).sqrt();
            worths.extend(std::iter::repeat_n(diagonal + column, members));
            magnitude += members as f64 * (diagonal.abs() + column.abs());
        }
        let error = (worths.len() + 16) as f64 * f64::EPSILON * magnitude;
        keep_largest(&mut worths, self.lifting.count);
        let in_box = corner + worths.iter().sum::<f64>() + error;
        Ok(Estimate { bound: self.bound_with(in_box, self.top), in_box })
    }

    /// Returns a proved bound a little above the estimate, or infinity if the proof fails. If the
    /// estimate is below `target`, the first bound tried is too. With `persist`, a failure is
    /// followed by attempts at higher bounds, up to `ceiling`.
    pub fn certify(
        &mut self,
        estimate: &Estimate,
        target: f64,
        persist: bool,
        ceiling: f64,
        control: &Control,
    ) -> Result<f64> {
        let mut margin = PROOF_MARGIN * estimate.bound.abs();
        if estimate.bound < target {
            margin = (WIDEST_MARGIN * estimate.bound.abs()).min(0.98 * (target - estimate.bound));
        }
        while margin > 0.0 && estimate.bound + margin < ceiling {
            let eigenvalue = self.top + margin * self.unit / self.trace();
            match self.prove_above(eigenvalue, control)? {
                Some(proved) => return Ok(self.bound_with(estimate.in_box, proved)),
                None if persist => margin = (4.0 * margin).max(PROOF_MARGIN * estimate.bound.abs()),
                None => break,
            }
        }
        Ok(f64::INFINITY)
    }

    /// A number just above `guess` that no eigenvalue exceeds, unless the guess is too low.
    fn prove_above(&mut self, guess: f64, control: &Control) -> Result<Option<f64>> {
        let (a, last, unit) = (self.normal(), self.lifting.rows() - 1, self.unit);
        // This choice of c cancels the part of Z along a, so that a becomes an eigenvector of the
        // matrix below, with a positive eigenvalue.
        let single = Vec::from_iter(a.iter().map(|&entry| entry as f32));
        let image = self.product(&single, 1, 1.0, None, control)?;
        let along: f64 = image.iter().zip(&a).map(|(&z, a)| f64::from(z) * a).sum();
        let lift = (1.0 + 2.0 * guess.abs() - along) / 2.0;
        let c = Vec::from_iter(image.iter().zip(&a).map(|(&z, a)| f64::from(z) + lift * a));

        let matrix = Symmetric::<f64>::new(last + 1, control, |tile| {
            let (width, first) = (tile.columns.len(), tile.columns.start);
            let source = self.pairs.tile(tile.rows.start, first);
            let rows = tile.values.chunks_mut(width).zip(source.values.chunks(width));
            for (i, (row, pairs)) in tile.rows.clone().zip(rows) {
                for ((entry, &v), j) in row.iter_mut().zip(pairs).zip(first..) {
                    *entry = f64::from(beyond(v)) + (a[i] * c[j] + c[i] * a[j]);
                }
                if i == last {
                    row[width - 1] += guess + self.corner_of_g();
                    continue;
                }
                let [diagonal, column] = self.arrow_of_g(i);
                if i >= first {
                    row[i - first] += guess + diagonal - self.lifting.worths[i] * unit;
                }
                if first + width > last {
                    row[width - 1] += column;
                }
            }
            self.lifting.for_each_edge(source, |at, weight| tile.values[at] -= weight * unit / 2.0);
        })?;

        // No term of an entry is larger than `magnitude`. That limits the trace, on which the
        // error of the factorisation depends, and also the errors of forming the entries.
        let greatest =
            |values: &mut dyn Iterator<Item = f64>| values.fold(0.0, |most, x| x.abs().max(most));
        let entries =
            matrix.tiles().par_iter().map(|tile| greatest(&mut tile.values.iter().copied()));
        let weights =
            self.lifting.worths.iter().copied().chain([self.lifting.graph.weight_range().1]);
        let magnitude = entries.reduce(|| 0.0, f64::max)
            + guess.abs()
            + 2.0 * greatest(&mut c.iter().copied())
            + greatest(&mut weights.map(|weight| weight * unit));
        let error = 4.0 * ((last + 9) as f64).powi(2) * f64::EPSILON * magnitude;
        Ok((error.is_finite() && matrix.is_positive_definite(control)?).then_some(guess + error))
    }
}
