//! Eigenpairs of symmetric matrices: all those of a small one, and the leading ones of a large one
//! that is known only by its products.
//!
//! The leading pairs are estimates, and their values lie below the true ones.

use super::Isa;
use super::dense::{Accum, Matrix, multiply};
use crate::Result;

/// A search direction is dropped if less than this share of its squared length is new. With less,
/// the rounding of single precision would be a large part of it.
const INDEPENDENT: f64 = 1e-3;

/// The eigenvalues of `matrix`, highest first, and their eigenvectors as rows. Householder
/// reflections make it tridiagonal, and QR steps with Wilkinson's shift make that diagonal.
/// For 16 to 128 rows, `nalgebra` takes 1.25 to 1.5 times as long.
pub fn decompose(mut matrix: Vec<f64>, n: usize, isa: Isa) -> (Vec<f64>, Vec<f64>) {
    let mut vectors = vec![0.0; n * n];
    vectors.iter_mut().step_by(n + 1).for_each(|entry| *entry = 1.0);
    let values = isa.run(
        #[inline(always)]
        || {
            let mut beside = tridiagonalize(&mut matrix, &mut vectors, n);
            let mut values: Vec<f64> = matrix.iter().step_by(n + 1).copied().collect();
            diagonalize(&mut values, &mut beside, &mut vectors);
            values
        },
    );
    let mut order = Vec::from_iter(0..n);
    order.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
    let sorted = order.iter().flat_map(|&at| &vectors[at * n..][..n]).copied().collect();
    (order.iter().map(|&at| values[at]).collect(), sorted)
}

/// Adds `scale` times `other` to `row`.
#[inline(always)]
pub fn add(row: &mut [f64], scale: f64, other: &[f64]) {
    for (entry, other) in row.iter_mut().zip(other) {
        *entry += scale * other;
    }
}

/// Returns the entries beside the diagonal. `vectors` undergoes the same reflections.
#[inline(always)]
fn tridiagonalize(matrix: &mut [f64], vectors: &mut [f64], n: usize) -> Vec<f64> {
    let (mut beside, mut image, mut mixed) = (vec![0.0; n], vec![0.0; n], vec![0.0; n]);
    for next in 1..n {
        let (done, rest) = matrix.split_at_mut(next * n);
        let normal = &mut done[(next - 1) * n + next..];
        let length = normal.iter().map(|x| x * x).sum::<f64>().sqrt().copysign(normal[0]);
        if length.abs() < 1e-100 {
            continue;
        }
        beside[next - 1] = -length;
        normal[0] += length;
        let scale = 1.0 / (length * normal[0]);
        let (image, rows) = (&mut image[next..], &mut vectors[next * n..]);
        image.fill(0.0);
        mixed.fill(0.0);
        for (at, &part) in normal.iter().enumerate() {
            add(image, scale * part, &rest[at * n + next..]);
            add(&mut mixed, scale * part, &rows[at * n..]);
        }
        let along = image.iter().zip(&*normal).map(|(a, b)| a * b).sum::<f64>();
        add(image, -0.5 * scale * along, normal);
        for (at, &part) in normal.iter().enumerate() {
            let row = &mut rest[at * n + next..(at + 1) * n];
            add(row, -part, image);
            add(row, -image[at], normal);
            add(&mut rows[at * n..], -part, &mixed);
        }
    }
    beside
}

#[inline(always)]
fn diagonalize(values: &mut [f64], beside: &mut [f64], vectors: &mut [f64]) {
    let n = values.len();
    let small = 1e-14 * values.iter().chain(&*beside).fold(0.0, |most, x| x.abs().max(most));
    let mut last = n.saturating_sub(1);
    // Two or three steps settle a value. The cap ends the work if the entries are NaN.
    for _ in 0..30 * n {
        while last > 0 && beside[last - 1].abs() <= small {
            last -= 1;
        }
        if last == 0 {
            return;
        }
        let first = beside[..last].iter().rposition(|x| x.abs() <= small).map_or(0, |at| at + 1);
        let (half, link) = ((values[last - 1] - values[last]) / 2.0, beside[last - 1]);
        let shift = values[last] - link * link / (half + half.hypot(link).copysign(half));
        let (mut x, mut bulge) = (values[first] - shift, beside[first]);
        for k in first..last {
            let length = (x * x + bulge * bulge).sqrt();
            let (c, s) = if length > 0.0 { (x / length, bulge / length) } else { (1.0, 0.0) };
            if k > first {
                beside[k - 1] = length;
            }
            let (a, b, d) = (values[k], beside[k], values[k + 1]);
            values[k] = c * c * a + 2.0 * c * s * b + s * s * d;
            values[k + 1] = a + d - values[k];
            beside[k] = c * s * (d - a) + (c * c - s * s) * b;
            if k + 1 < last {
                (x, bulge) = (beside[k], s * beside[k + 1]);
                beside[k + 1] *= c;
            }
            let (upper, lower) = vectors[k * n..(k + 2) * n].split_at_mut(n);
            for (u, l) in upper.iter_mut().zip(lower) {
                (*u, *l) = (c * *u + s * *l, c * *l - s * *u);
            }
        }
    }
}

/// Multiplies a symmetric matrix by a block of vectors that has the given number of entries a row.
pub type Product<'a> = dyn FnMut(&[f32], usize) -> Result<Vec<f32>> + 'a;

/// Estimates of the leading eigenpairs of a matrix. They follow a matrix that changes slowly.
#[derive(Clone, Default)]
pub struct Leading {
    /// Highest first. There is one for each vector, and they mean nothing before `refine`.
    pub values: Vec<f64>,
    /// One vector in each column, stored by rows.
    pub vectors: Vec<f32>,
}

impl Leading {
    pub fn width(&self) -> usize {
        self.values.len()
    }

    /// Takes the best vectors in the span of the present ones and their residuals, `steps` times
    /// over, with `steps + 1` products. `keep` is shown the values, and says how many to keep.
    pub fn refine(
        &mut self,
        steps: usize,
        isa: Isa,
        product: &mut Product,
        keep: &dyn Fn(&[f64]) -> usize,
    ) -> Result<()> {
        let mut image = product(&self.vectors, self.width())?;
        for step in 1..=steps {
            let (width, wide) = (self.width(), 2 * self.width());
            let view = |block| Matrix::by_rows(block, width);
            let (mut residuals, own) = (image.clone(), inner(&self.vectors, &image, width));
            multiply(&mut residuals, Accum::Add, view(&self.vectors), view(&own), -1.0);
            let moved = product(&residuals, width)?;
            let overlaps = [
                (&self.vectors, &self.vectors),
                (&self.vectors, &residuals),
                (&residuals, &residuals),
            ];
            let (overlaps, forms) = rayon::join(
                || joined(overlaps.map(|(a, b)| inner(a, b, width)), width),
                || {
                    joined(
                        [own, inner(&image, &residuals, width), inner(&residuals, &moved, width)],
                        width,
                    )
                },
            );
            let basis = orthonormal_rows(&overlaps, wide);
            let (count, rows) = (basis.len() / wide, Matrix::by_rows(&basis, wide));
            let half = times(rows, Matrix::by_rows(&forms, wide), count * wide);
            let small = times(Matrix::by_rows(&half, wide), rows.transposed(), count * count);
            let (values, vectors) = decompose(small, count, isa);
            let kept = keep(&values).min(count);
            if kept == 0 {
                break;
            }
            let mixes = times(Matrix::by_rows(&vectors[..kept * count], count), rows, kept * wide);
            let mixes: Vec<f32> =
                (0..wide * kept).map(|at| mixes[at % kept * wide + at / kept] as f32).collect();
            let mix = |first: &[f32], second: &[f32]| {
                let mut out = vec![0.0; first.len() / width * kept];
                for (block, part) in [first, second].into_iter().zip(mixes.chunks(width * kept)) {
                    let block = Matrix::by_rows(block, width);
                    multiply(&mut out, Accum::Add, block, Matrix::by_rows(part, kept), 1.0);
                }
                out
            };
            if step < steps {
                image = mix(&image, &moved);
            }
            *self =
                Self { values: values[..kept].to_vec(), vectors: mix(&self.vectors, &residuals) };
        }
        Ok(())
    }
}

fn times(left: Matrix<f64>, right: Matrix<f64>, entries: usize) -> Vec<f64> {
    let mut out = vec![0.0; entries];
    multiply(&mut out, Accum::Replace, left, right, 1.0);
    out
}

/// The inner product of each column of `left` with each column of `right`.
fn inner(left: &[f32], right: &[f32], width: usize) -> Vec<f32> {
    let (mut out, left) = (vec![0.0; width * width], Matrix::by_rows(left, width).transposed());
    multiply(&mut out, Accum::Replace, left, Matrix::by_rows(right, width), 1.0);
    out
}

/// The symmetric matrix with these upper left, upper right and lower right quarters.
fn joined(quarters: [Vec<f32>; 3], width: usize) -> Vec<f64> {
    let mut out = vec![0.0; 4 * width * width];
    for (quarter, (top, left)) in quarters.iter().zip([(0, 0), (0, width), (width, width)]) {
        for (i, row) in (top..).zip(quarter.chunks(width)) {
            for (j, &entry) in (left..).zip(row) {
                (out[2 * width * i + j], out[2 * width * j + i]) = (entry.into(), entry.into());
            }
        }
    }
    out
}

/// Orthonormal combinations of `n` vectors with the inner products `overlaps`, one in each row.
fn orthonormal_rows(overlaps: &[f64], n: usize) -> Vec<f64> {
    // Each row has a combination, and then its inner products with the vectors.
    let mut rows: Vec<f64> = Vec::new();
    for (j, own) in overlaps.chunks(n).enumerate() {
        let mut row = [&vec![0.0; n], own].concat();
        row[j] = 1.0;
        for earlier in rows.chunks(2 * n) {
            add(&mut row[..j], -earlier[n + j], earlier);
            add(&mut row[n + j..], -earlier[n + j], &earlier[n + j..]);
        }
        if row[n + j] > (INDEPENDENT * own[j]).max(1e-24) {
            let scale = 1.0 / row[n + j].sqrt();
            rows.extend(row.iter().map(|entry| entry * scale));
        }
    }
    rows.chunks(2 * n).flat_map(|row| &row[..n]).copied().collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::Graph;
    use crate::testing::{graphs, seeded};

    fn dense(graph: &Graph) -> Vec<f64> {
        let n = graph.num_vertices() as u32;
        (0..n * n).map(|at| graph.weight(at / n, at % n)).collect()
    }

    proptest! {
        #![proptest_config(seeded(40))]

        #[test]
        fn the_pairs_rebuild_the_matrix(graph in graphs(20)) {
            let (n, matrix) = (graph.num_vertices(), dense(&graph));
            let (values, vectors) = decompose(matrix.clone(), n, Isa::default());
            prop_assert!(values.is_sorted_by(|a, b| a >= b));
            for (i, j) in (0..n * n).map(|at| (at / n, at % n)) {
                let parts = vectors.chunks(n).map(|vector| vector[i] * vector[j]);
                let entry: f64 = parts.clone().zip(&values).map(|(part, value)| part * value).sum();
                prop_assert!((entry - matrix[i * n + j]).abs() < 1e-10);
                prop_assert!((parts.sum::<f64>() - f64::from(i == j)).abs() < 1e-10);
            }
        }

        #[test]
        fn refinement_reaches_the_leading_value(graph in graphs(30)) {
            let (n, matrix) = (graph.num_vertices(), dense(&graph));
            let single: Vec<f32> = matrix.iter().map(|&entry| entry as f32).collect();
            let mut product = |block: &[f32], width: usize| {
                let (mut out, block) = (vec![0.0; block.len()], Matrix::by_rows(block, width));
                multiply(&mut out, Accum::Replace, Matrix::by_rows(&single, n), block, 1.0);
                Ok(out)
            };
            let vectors = (0..4 * n).map(|at| (at as f32).powi(2).cos()).collect();
            let mut leading = Leading { values: vec![0.0; 4], vectors };
            leading.refine(30, Isa::default(), &mut product, &|_| 4).unwrap();
            let (values, _) = decompose(matrix, n, Isa::default());
            prop_assert!((leading.values[0] - values[0]).abs() < 1e-2);
        }
    }
}
