//! Linear algebra on a handful of unknowns, on the stack: a search makes thousands of tiny fits.

pub type Matrix<const N: usize> = [[f64; N]; N];

/// A pivot or an eigenvalue under this share of the largest means a degenerate sample.
pub const SINGULAR: f64 = 1e-12;

#[inline(always)]
pub fn dot<const N: usize>(a: &[f64; N], b: &[f64; N]) -> f64 {
    (1..N).fold(a[0] * b[0], |sum, i| sum + a[i] * b[i])
}

#[inline(always)]
pub fn minus<const N: usize>(a: &[f64; N], b: &[f64; N]) -> [f64; N] {
    std::array::from_fn(|i| a[i] - b[i])
}

/// The weighted mean, and the root of the weighted mean squared distance from it.
pub fn center<const N: usize>(
    points: impl Iterator<Item = [f64; N]> + Clone,
    weights: &[f64],
) -> ([f64; N], f64) {
    let (total, weighted) = (weights.iter().sum::<f64>(), points.zip(weights));
    let add = |sum: [f64; N], (p, w): ([f64; N], &f64)| std::array::from_fn(|i| sum[i] + w * p[i]);
    let mean = weighted.clone().fold([0.0; N], add).map(|sum| sum / total);
    let squares = weighted.map(|(point, w)| w * dot(&minus(&point, &mean), &minus(&point, &mean)));
    (mean, (squares.sum::<f64>() / total).sqrt())
}

/// The normal equations of a weighted least-squares problem.
pub struct Normal<const N: usize> {
    pub gram: Matrix<N>,
    right: [f64; N],
}

impl<const N: usize> Normal<N> {
    pub fn new() -> Self {
        Self { gram: [[0.0; N]; N], right: [0.0; N] }
    }

    /// Adds the equation `row . x = value`.
    #[inline(always)]
    pub fn add(&mut self, row: [f64; N], value: f64, weight: f64) {
        for i in 0..N {
            let factor = weight * row[i];
            self.gram[i].iter_mut().zip(row).for_each(|(sum, entry)| *sum += factor * entry);
            self.right[i] += factor * value;
        }
    }

    /// Solves the equations, or returns `None` if they are singular. The matrix is positive
    /// semidefinite, so elimination needs no pivoting.
    pub fn solve(self) -> Option<[f64; N]> {
        let Self { mut gram, mut right } = self;
        let least = SINGULAR * (0..N).map(|i| gram[i][i]).fold(0.0, f64::max);
        for i in 0..N {
            let (row, value) = (gram[i], right[i]);
            let pivot = Some(row[i]).filter(|&pivot| pivot > least)?;
            for other in (0..N).filter(|&other| other != i) {
                let factor = gram[other][i] / pivot;
                gram[other].iter_mut().zip(row).for_each(|(entry, by)| *entry -= factor * by);
                right[other] -= factor * value;
            }
        }
        Some(std::array::from_fn(|i| right[i] / gram[i][i]))
    }
}
