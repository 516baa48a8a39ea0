//! Lines, planes and circles, fitted by their points' perpendicular distances.

use super::Model;
use super::algebra::{Normal, SINGULAR, center, dot, minus};
use crate::Result;
use crate::kernel::Isa;
use crate::kernel::eigen::decompose;

/// A line in 2 dimensions or a plane in 3: a unit normal `n`, then `d`, with `n . p + d = 0`.
pub struct Hyperplane<const N: usize>;

impl<const N: usize> Model for Hyperplane<N> {
    fn sample_size(&self) -> usize {
        N
    }

    fn fit(&self, points: &[f64], weights: &[f64]) -> Result<Option<Vec<f64>>> {
        let points = points.as_chunks::<N>().0;
        let (mean, _) = center(points.iter().copied(), weights);
        let mut scatter = Normal::new();
        points.iter().zip(weights).for_each(|(p, &w)| scatter.add(minus(p, &mean), 0.0, w));
        let spread: f64 = (0..N).map(|i| scatter.gram[i][i]).sum();
        let shares = scatter.gram.as_flattened().iter().map(|entry| entry / spread).collect();
        let (values, axes) = decompose(shares, N, Isa::default());
        let thinnest = axes.as_chunks::<N>().0[N - 1];
        let leading = thinnest.into_iter().max_by(|a, b| a.abs().total_cmp(&b.abs()));
        let normal = thinnest.map(|entry| entry * leading.unwrap_or(1.0).signum());
        let params = normal.into_iter().chain([-dot(&normal, &mean)]);
        Ok((values[N - 2] > SINGULAR * values[0]).then(|| params.collect()))
    }

    fn residuals(&self, params: &[f64], points: &[f64], out: &mut [f64], isa: Isa) -> Result<()> {
        let (normal, offset) = (std::array::from_fn(|i| params[i]), params[N]);
        each_point::<N>(
            points,
            out,
            isa,
            #[inline(always)]
            |point| dot(&normal, point) + offset,
        )
    }
}

/// The centre's two coordinates, then the radius.
pub struct Circle;

impl Model for Circle {
    fn sample_size(&self) -> usize {
        3
    }

    /// The algebraic fit shrinks short arcs, so Gauss-Newton steps on the distances follow it.
    fn fit(&self, points: &[f64], weights: &[f64]) -> Result<Option<Vec<f64>>> {
        let points = points.as_chunks::<2>().0.iter().copied();
        let (mean, unit) = center(points.clone(), weights);
        let scaled = points.map(|point| minus(&point, &mean).map(|v| v / unit)).zip(weights);
        let mut algebraic = Normal::new();
        for ([x, y], &weight) in scaled.clone() {
            algebraic.add([2.0 * x, 2.0 * y, 1.0], x * x + y * y, weight);
        }
        let Some([mut a, mut b, rest]) = algebraic.solve() else { return Ok(None) };
        let mut radius = (rest + a * a + b * b).sqrt();
        for _ in 0..if weights.len() > 3 { 3 } else { 0 } {
            let mut geometric = Normal::new();
            for ([x, y], &weight) in scaled.clone() {
                let distance = dot(&[x - a, y - b], &[x - a, y - b]).sqrt();
                geometric.add([(x - a) / distance, (y - b) / distance, 1.0], distance, weight);
            }
            let Some(step) = geometric.solve().filter(|step| step[2] > 0.0) else { break };
            (a, b, radius) = (a + step[0], b + step[1], step[2]);
        }
        Ok(Some(vec![mean[0] + a * unit, mean[1] + b * unit, radius * unit]))
    }

    fn residuals(&self, params: &[f64], points: &[f64], out: &mut [f64], isa: Isa) -> Result<()> {
        let (middle, radius) = ([params[0], params[1]], params[2]);
        each_point(
            points,
            out,
            isa,
            #[inline(always)]
            |point| dot(&minus(point, &middle), &minus(point, &middle)).sqrt() - radius,
        )
    }
}

/// Writes `residual` of every point, in a loop that is vectorised for this CPU.
#[inline(always)]
pub(super) fn each_point<const N: usize>(
    points: &[f64],
    out: &mut [f64],
    isa: Isa,
    residual: impl Fn(&[f64; N]) -> f64,
) -> Result<()> {
    isa.run(
        #[inline(always)]
        || {
            for (point, out) in points.as_chunks::<N>().0.iter().zip(out) {
                *out = residual(point);
            }
        },
    );
    Ok(())
}
