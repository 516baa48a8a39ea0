//! The products of the relaxation's matrices with a block of vectors. The matrices are never
//! stored: each tile is worked out from V while it is in the cache, and V makes its step there too.

use super::Relaxation;
use crate::jobs::densest::tuning::RELAXATION;
use crate::kernel::symmetric::{Left, SIDE, Tile, add_product};
use crate::{Control, Result};

/// A matrix whose product with its transpose is X, stored by rows, and its number of columns.
pub type Factor<'a> = Option<(&'a [f32], usize)>;

impl Relaxation {
    /// The vector a, with length 1.
    pub fn normal(&self) -> Vec<f64> {
        let (members, last) =
            (&self.lifting.members, -(self.lifting.count as f64) / f64::from(self.scale));
        let length = (members.iter().sum::<usize>() as f64 + last * last).sqrt();
        members
            .iter()
            .map(|&members| (members as f64).sqrt())
            .chain([last])
            .map(|entry| entry / length)
            .collect()
    }

    /// As `product`, but restricted to the vectors at right angles to a. The vector a itself gets a
    /// negative eigenvalue, which keeps it out of the leading eigenpairs.
    pub fn deflated(
        &mut self,
        block: &[f32],
        width: usize,
        mix: f32,
        factor: Factor,
        control: &Control,
    ) -> Result<Vec<f32>> {
        let normal = Vec::from_iter(self.normal().iter().map(|&entry| entry as f32));
        let along = |block: &[f32]| {
            let mut parts = vec![0.0; width];
            block.chunks(width).zip(&normal).for_each(|(row, &a)| add(&mut parts, a, row));
            parts
        };
        let remove = |block: &mut [f32], parts: &[f32]| {
            block.chunks_mut(width).zip(&normal).for_each(|(row, &a)| add(row, -a, parts));
        };
        let (mut inside, parts) = (block.to_vec(), along(block));
        remove(&mut inside, &parts);
        let mut out = self.product(&inside, width, mix, factor, control)?;
        let mut unwanted = along(&out);
        add(&mut unwanted, self.trace() as f32, &parts);
        remove(&mut out, &unwanted);
        Ok(out)
    }

    /// The product of `mix * Y - V + Q` with `block`: that is Z for a mix of 1, and Y + Z for 2.
    /// If `factor` is given, the entries of V for pairs first take their step along X - Y.
    pub fn product(
        &mut self,
        block: &[f32],
        width: usize,
        mix: f32,
        factor: Factor,
        control: &Control,
    ) -> Result<Vec<f32>> {
        let (worths, unit) = (&self.lifting.worths, self.unit);
        let rows = self.lifting.rows();
        // The transpose of the factor times the length of the step, for one band of tiles after
        // another.
        let mut bands = Vec::new();
        if let Some((factor, rank)) = factor {
            for band in factor.chunks(SIDE * rank) {
                (0..rank).for_each(|column| {
                    bands
                        .extend(band[column..].iter().step_by(rank).map(|entry| RELAXATION * entry))
                });
            }
        }
        let show = |tile: &mut Tile<f32>, shown: &mut [f32]| {
            if let Some((factor, rank)) = factor {
                let part = |span: &std::ops::Range<usize>| span.start * rank..span.end * rank;
                let left =
                    Left { values: &factor[part(&tile.rows)], width: rank, transposed: false };
                let (right, width) = (&bands[part(&tile.columns)], tile.columns.len());
                control.isa().run(
                    #[inline(always)]
                    || {
                        for v in &mut tile.values {
                            *v -= RELAXATION * clip(*v);
                        }
                    },
                );
                add_product(&mut tile.values, left, right, width, control.isa());
                clear_arrow(tile, rows);
            }
            control.isa().run(
                #[inline(always)]
                || {
                    for (shown, &v) in shown.iter_mut().zip(&tile.values) {
                        *shown = mix * clip(v) - v;
                    }
                },
            );
            self.lifting
                .for_each_edge(tile, |at, weight| shown[at] += (weight * unit / 2.0) as f32);
        };
        let mut out = self.pairs.multiply_shown(block, width, control, &show)?;
        let (upper, last_out) = out.split_at_mut((rows - 1) * width);
        let (last, s) = (&block[upper.len()..], self.scale);
        for (i, (out, row)) in upper.chunks_mut(width).zip(block.chunks(width)).enumerate() {
            let ([diagonal, column], [d, c]) = (self.arrow[i], self.boxed_arrow(i));
            add(out, mix * d - diagonal + (worths[i] * unit) as f32, row);
            add(out, mix * c - column, last);
            add(last_out, mix * c - column, row);
        }
        add(last_out, mix * s * s - self.corner, last);
        Ok(out)
    }
}

#[inline(always)]
fn clip(value: f32) -> f32 {
    if value > 0.0 { value } else { 0.0 }
}

/// How far an entry of V for a pair lies outside the box. It is never positive.
#[inline(always)]
pub fn beyond(value: f32) -> f32 {
    value - clip(value)
}

#[inline(always)]
fn add(row: &mut [f32], scale: f32, other: &[f32]) {
    row.iter_mut().zip(other).for_each(|(entry, other)| *entry += scale * other);
}

/// Sets the diagonal, the last row and the last column of a matrix with `rows` rows to 0.
pub fn clear_arrow(tile: &mut Tile<f32>, rows: usize) {
    let (width, values) = (tile.columns.len(), &mut tile.values);
    if tile.rows == tile.columns {
        values.iter_mut().step_by(width + 1).for_each(|value| *value = 0.0);
    }
    if tile.columns.end == rows {
        values[width - 1..].iter_mut().step_by(width).for_each(|value| *value = 0.0);
    }
    if tile.rows.end == rows {
        values[width * (width - 1)..].fill(0.0);
    }
}
