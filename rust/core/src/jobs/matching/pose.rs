//! The rigid motion that fits a set of pairs best, in any dimension.
//!
//! Umeyama, "Least-Squares Estimation of Transformation Parameters Between Two Point Patterns".
//! With `U S V'` the singular value decomposition of the cross-covariance, the best rotation is
//! `U V'`, after the last column of `U` is turned round if that product would be a reflection.

use std::collections::BTreeSet;

use super::pairs::Pairs;
use super::tuning::MIRROR_ERROR;
use crate::kernel::eigen::add;
use crate::{Control, Result};

/// The motion `x -> rotation x + translation`, from the first set to the second.
pub struct Pose {
    /// By rows. Its determinant is 1.
    pub rotation: Vec<f64>,
    pub translation: Vec<f64>,
    /// For each fitted pair, the distance from its moved first point to its second.
    pub residuals: Vec<f64>,
    /// By how much a reflection would lower the sum of the squared residuals.
    mirror_gain: f64,
}

impl Pose {
    /// Without members it is the identity.
    pub(super) fn fit(pairs: &Pairs, members: &[u32], control: &Control) -> Result<Self> {
        Self::best(pairs, members, false, control)
    }

    /// The best rotation, or with `reflect` the best reflection.
    fn best(pairs: &Pairs, members: &[u32], reflect: bool, control: &Control) -> Result<Self> {
        let dim = pairs.dim;
        let [from, to] = [0, 1].map(|side| {
            let mut mean = vec![0.0; dim];
            let share = 1.0 / members.len() as f64;
            members.iter().for_each(|&pair| add(&mut mean, share, pairs.point(pair, side)));
            mean
        });
        // Both matrices are stored by columns. Rotations turn the cross-covariance into `U S`.
        let (mut u, mut v) = (vec![0.0; dim * dim], vec![0.0; dim * dim]);
        for &pair in members {
            control.check()?;
            let (a, b) = (pairs.point(pair, 0), pairs.point(pair, 1));
            for (column, (x, mean)) in u.chunks_mut(dim).zip(a.iter().zip(&from)) {
                (0..dim).for_each(|i| column[i] += (x - mean) * (b[i] - to[i]));
            }
        }
        let size = u.iter().fold(f64::MIN_POSITIVE, |most, x| most.max(x.abs()));
        u.iter_mut().for_each(|x| *x /= size);
        v.iter_mut().step_by(dim + 1).for_each(|one| *one = 1.0);
        orthogonalize(&mut u, &mut v, dim, control)?;
        let values: Vec<f64> = u.chunks(dim).map(|column| dot(column, column).sqrt()).collect();
        let mut order: Vec<usize> = (0..dim).collect();
        order.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
        normalize(&mut u, &v, &order);
        // `V` is a product of rotations, so the sign is that of `U`.
        let (last, mirrored) = (order[dim - 1], is_reflection(u.clone(), dim));
        if mirrored != reflect {
            u[last * dim..][..dim].iter_mut().for_each(|x| *x = -*x);
        }
        let mut rotation = vec![0.0; dim * dim];
        for (u, v) in u.chunks(dim).zip(v.chunks(dim)) {
            rotation.chunks_mut(dim).zip(u).for_each(|(row, &factor)| add(row, factor, v));
        }
        let translation =
            rotation.chunks(dim).zip(&to).map(|(row, t)| t - dot(row, &from)).collect();
        let mirror_gain = if mirrored { 4.0 * size * values[last] } else { 0.0 };
        let mut pose = Self { rotation, translation, residuals: Vec::new(), mirror_gain };
        pose.residuals = members.iter().map(|&pair| pose.residual(pairs, pair)).collect();
        Ok(pose)
    }

    pub(super) fn residual(&self, pairs: &Pairs, pair: u32) -> f64 {
        let rows = self.rotation.chunks(pairs.dim).zip(&self.translation);
        let moved = rows.map(|(row, shift)| dot(row, pairs.point(pair, 0)) + shift);
        moved.zip(pairs.point(pair, 1)).map(|(x, y)| (x - y) * (x - y)).sum::<f64>().sqrt()
    }

    /// Whether the rotation misses some member, and a reflection would fit clearly better.
    pub(super) fn is_mirror(&self, tolerance: f64) -> bool {
        self.residuals.iter().any(|&residual| residual > tolerance)
            && self.mirror_gain > (1.0 - MIRROR_ERROR) * dot(&self.residuals, &self.residuals)
    }

    /// Whether it is proved that every rigid motion misses some member by more than `tolerance`.
    pub(super) fn rules_out(&self, tolerance: f64) -> bool {
        dot(&self.residuals, &self.residuals) > self.residuals.len() as f64 * tolerance * tolerance
    }
}

/// The `clique`, less as many of its worst pairs as must go for it to be no mirror image. It is
/// empty if no more than `floor` would be left.
pub fn unmirrored(
    pairs: &Pairs,
    clique: &[u32],
    floor: usize,
    control: &Control,
) -> Result<Vec<u32>> {
    let mut members = clique.to_vec();
    // A rotation can do whatever a reflection does to points that lie in one hyperplane.
    while members.len() > floor.max(pairs.dim) {
        let pose = Pose::fit(pairs, &members, control)?;
        if !pose.is_mirror(pairs.tolerance) {
            break;
        }
        let missed = pose.residuals.iter().filter(|&&residual| residual > pairs.tolerance).count();
        let mut ranked: Vec<(f64, u32)> = pose.residuals.into_iter().zip(members).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        members = ranked[..ranked.len() - missed.div_ceil(16)].iter().map(|pair| pair.1).collect();
    }
    Ok(if members.len() > floor { members } else { Vec::new() })
}

/// The number of pairs that fit a mirror image of which the match is only a slice, if there is one.
///
/// A rotation can do to a thin slice whatever a reflection does. So if one set is the mirror image
/// of the other, a slice of it is a match, though its motion is wrong for everything else. The
/// reflection is first fitted to the pairs of `start`.
pub fn mirror_around(
    pairs: &Pairs,
    members: &[u32],
    start: &[u32],
    control: &Control,
) -> Result<Option<usize>> {
    if members.len() < pairs.dim {
        return Ok(None);
    }
    let mut fitting = start.to_vec();
    loop {
        let (pose, before) = (Pose::best(pairs, &fitting, true, control)?, fitting.len());
        let fits = |&pair: &u32| pose.residual(pairs, pair) <= pairs.tolerance;
        if 2 * members.iter().copied().filter(fits).count() <= members.len() {
            return Ok(None);
        }
        fitting = (0..pairs.count() as u32).filter(fits).collect();
        if fitting.len() <= before + before / 8 {
            // Pairs that share a point are rivals, so only one of them counts.
            let rows =
                |side| BTreeSet::from_iter(fitting.iter().map(|&p| pairs.row(p, side))).len();
            return Ok(Some(rows(0).min(rows(1))).filter(|&count| count >= 2 * members.len()));
        }
    }
}

#[inline]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}

/// Rotates two columns of `u` at a time, and those of `v` with them, until all are orthogonal.
/// This is Jacobi's singular value decomposition. Unlike that of `nalgebra`, it can be cancelled,
/// and it stays accurate when the entries differ by many orders of magnitude.
fn orthogonalize(u: &mut [f64], v: &mut [f64], dim: usize, control: &Control) -> Result<()> {
    for _ in 0..40 {
        let mut turned = false;
        for (p, q) in (0..dim).flat_map(|p| (p + 1..dim).map(move |q| (p * dim, q * dim))) {
            control.check()?;
            let (a, b) = (&u[p..][..dim], &u[q..][..dim]);
            let (first, second, both) = (dot(a, a), dot(b, b), dot(a, b));
            if both * both <= 1e-28 * first * second || first.min(second) < 1e-28 {
                continue;
            }
            let theta = (second - first) / (2.0 * both);
            let tangent = theta.signum() / (theta.abs() + theta.hypot(1.0));
            let cosine = 1.0 / (tangent * tangent + 1.0).sqrt();
            for columns in [&mut *u, &mut *v] {
                for i in 0..dim {
                    let (x, y) = (columns[p + i], columns[q + i]);
                    columns[p + i] = cosine * (x - tangent * y);
                    columns[q + i] = cosine * (tangent * x + y);
                }
            }
            turned = true;
        }
        if !turned {
            break;
        }
    }
    Ok(())
}

/// Makes the columns of `u` orthonormal, in this `order`. Where the points leave a direction open,
/// its column is next to 0, and a column of `v` stands in.
fn normalize(u: &mut [f64], v: &[f64], order: &[usize]) {
    let dim = order.len();
    for (done, &at) in order.iter().enumerate() {
        let own = (u[at * dim..][..dim].to_vec(), 1e-12);
        let spare = (0..dim).map(|i| (v[(at + i) % dim * dim..][..dim].to_vec(), 0.5 / dim as f64));
        for (mut column, least) in std::iter::once(own).chain(spare) {
            // A second pass removes what rounding left in the first.
            for &other in order[..done].iter().chain(&order[..done]) {
                let other = &u[other * dim..][..dim];
                let part = dot(&column, other);
                add(&mut column, -part, other);
            }
            let length = dot(&column, &column).sqrt();
            if length > least {
                (0..dim).for_each(|i| u[at * dim + i] = column[i] / length);
                break;
            }
        }
    }
}

/// Whether the determinant of an orthogonal matrix is negative, by Gaussian elimination.
fn is_reflection(mut matrix: Vec<f64>, dim: usize) -> bool {
    let mut negative = false;
    for i in 0..dim {
        let size = |row: usize| matrix[row * dim + i].abs();
        let pivot = (i..dim).max_by(|&a, &b| size(a).total_cmp(&size(b))).unwrap_or(i);
        (0..dim).for_each(|column| matrix.swap(i * dim + column, pivot * dim + column));
        let (own, later) = matrix[i * dim..].split_at_mut(dim);
        negative ^= (pivot != i) ^ (own[i] < 0.0);
        later.chunks_mut(dim).for_each(|row| add(row, -row[i] / own[i], own));
    }
    negative
}
