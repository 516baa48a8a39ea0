//! The density at each point, and its hills.

use rayon::prelude::*;

use super::tuning::{
    NEIGHBORS, NEIGHBORS_PER_ROOT, SMALL_RISE, THREAD_REACH, THREAD_RISE, TIGHT, WIDE_REACH,
    WIDE_RISE, longest_link,
};
use crate::graph::{Lists, NONE, sort_by_key};
use crate::jobs::neighbors::{Metric, Nearest};
use crate::toolkit::DisjointSets;
use crate::{Control, Result};

pub struct Landscape<'a> {
    nearest: &'a Nearest,
    /// The neighbours of each point that are used.
    k: usize,
    /// The logarithm of each point's density, up to a constant.
    heights: Vec<f64>,
    /// The points from the highest down.
    pub order: Vec<u32>,
    /// For each place in that order, the higher points that it is linked to, and how far they are.
    uphill: Lists<(u32, f32)>,
}

#[derive(Clone, Copy)]
struct Hill {
    size: f64,
    /// The sum of its points' heights.
    total: f64,
    /// Whether it has met another hill and risen far enough above their saddle to stay separate.
    real: bool,
}

impl<'a> Landscape<'a> {
    pub fn new(
        nearest: &'a Nearest,
        metric: Metric,
        copies: &[u32],
        control: &Control,
    ) -> Result<Self> {
        let n = nearest.count();
        let k = nearest.k.min((NEIGHBORS_PER_ROOT * (n as f64).sqrt()).ceil() as usize);
        // Ranks count from 0. Cosine distances become the lengths of chords, which add up as
        // distances should. The nearest fifth of the neighbours is too noisy to use.
        let length = |point: usize, rank: usize| {
            let distance = nearest.distances[point * nearest.k + rank].max(1e-150);
            if metric == Metric::Cosine { (2.0 * distance).sqrt() } else { distance }
        };
        let (ranks, used) = (k / 5..k, (k - k / 5) as f64);
        let logarithms = |point: usize| {
            let radius = length(point, k - 1);
            let shares = ranks.clone().map(|rank| (length(point, rank) / radius).max(1e-9));
            (radius.ln(), -shares.product::<f64>().ln() / used)
        };
        let logarithms: Vec<_> =
            (0..n).into_par_iter().with_min_len(1024).map(logarithms).collect();
        // In d dimensions, the logarithm of the distance grows by 1/(j d) from neighbour j to the
        // next (Levina and Bickel, "Maximum Likelihood Estimation of Intrinsic Dimension").
        let due =
            ranks.clone().flat_map(|rank| rank + 1..k).map(|j| 1.0 / j as f64).sum::<f64>() / used;
        let seen = logarithms.iter().filter(|pair| pair.0.is_finite()).map(|pair| pair.1);
        let dimension = due * seen.clone().count() as f64 / seen.sum::<f64>();
        let dimension = if dimension.is_nan() { 1.0 } else { dimension.clamp(1.0, 64.0) };
        let crowded = copies.iter().any(|&count| count > 1);
        let height = |(point, (radius, shortfall)): (usize, (f64, f64))| {
            let around =
                nearest.of(point).take(k).map(|(other, _)| f64::from(copies[other as usize]));
            let mass =
                if crowded { (around.sum::<f64>() + f64::from(copies[point])).ln() } else { 0.0 };
            (mass - dimension * (radius - shortfall)).max(-1e9)
        };
        let heights: Vec<f64> = logarithms.into_iter().enumerate().map(height).collect();

        let (mut order, mut places) = (Vec::from_iter(0..n as u32), vec![0; n]);
        let top = heights.iter().copied().fold(f64::MIN, f64::max);
        sort_by_key(
            &mut order,
            &|&point| ((top - heights[point as usize]).to_bits(), point),
            control,
        )?;
        order.iter().zip(0u32..).for_each(|(&point, place)| places[point as usize] = place);
        let limits = |point| {
            (longest_link(dimension) * length(point, k - 1), TIGHT * length(point, 2.min(k / 3)))
        };
        let limits: Vec<(f64, f64)> = (0..n).map(limits).collect();
        let mut links = Vec::with_capacity(n * k);
        for point in 0..n {
            control.check()?;
            for (rank, (other, _)) in nearest.of(point).take(k).enumerate() {
                let (own, theirs, length) =
                    (limits[point], limits[other as usize], length(point, rank));
                if length <= own.0.min(theirs.0) && length <= own.1.max(theirs.1) {
                    let (here, there) = (places[point], places[other as usize]);
                    let higher = if here < there { point as u32 } else { other };
                    let lower = if here < there { theirs } else { own };
                    links.push((here.max(there), (higher, (length / lower.0) as f32)));
                }
            }
        }
        let uphill = Lists::grouped(n, links.iter().copied(), control)?;
        Ok(Self { nearest, k, heights, order, uphill })
    }

    /// The lower and the higher end of each link, from the highest link down.
    pub fn links(&self) -> impl Iterator<Item = (u32, u32)> {
        let lists = self.order.iter().zip(self.uphill.iter());
        lists.flat_map(|(&point, higher)| higher.iter().map(move |link| (point, link.0)))
    }

    /// For each point, one point that stands for its hill.
    pub fn hills(&self, control: &Control) -> Result<Vec<u32>> {
        let n = self.order.len();
        let alone = |&total: &f64| Hill { size: 1.0, total, real: false };
        let mut sets = DisjointSets::new(n);
        let mut hills = Vec::from_iter(self.heights.iter().map(alone));
        let noise = (NEIGHBORS / self.k as f64).sqrt();
        let extreme = (2.0 * (n as f64).ln()).sqrt();
        for (&point, higher) in self.order.iter().zip(self.uphill.iter()) {
            control.check()?;
            let saddle = self.heights[point as usize];
            // The point first joins the hill of its nearest higher neighbour.
            let closest = higher.iter().min_by(|a, b| a.1.total_cmp(&b.1));
            for &(other, _) in closest.into_iter().chain(higher) {
                let (own, other) = (sets.root(point), sets.root(other));
                if own == other {
                    continue;
                }
                let (a, b) = (hills[own as usize], hills[other as usize]);
                let rise = |hill: Hill| match hill.real {
                    true => f64::INFINITY,
                    false => {
                        (hill.total / hill.size - saddle) / noise - SMALL_RISE / hill.size.sqrt()
                    }
                };
                let rise = rise(a).min(rise(b)) / extreme;
                // Where the points form a thread, one chance gap makes a saddle, so a higher rise
                // is needed. The lower rise is enough if the points spread out at the saddle, or at
                // the tops of both hills.
                let clears = |place: u32| rise > self.rise_needed(place);
                if rise > THREAD_RISE
                    || rise > WIDE_RISE && (clears(point) || clears(own) && clears(other))
                {
                    (hills[own as usize].real, hills[other as usize].real) = (true, true);
                } else {
                    // The root stays in the larger part, near its top.
                    let (part, root) = if a.size > b.size { (other, own) } else { (own, other) };
                    sets.join_into(part, root);
                    hills[root as usize] = Hill {
                        size: a.size + b.size,
                        total: a.total + b.total,
                        real: a.real || b.real,
                    };
                }
            }
        }
        Ok(sets.into_roots())
    }

    /// The rise that a hill needs near `point`. It goes from `THREAD_RISE`, if few points lie
    /// within three steps of `point`, down to `WIDE_RISE` if many do.
    fn rise_needed(&self, point: u32) -> f64 {
        let mut reached = vec![point];
        for _ in 0..3 {
            for at in 0..reached.len() {
                let first = reached[at] as usize * self.nearest.k;
                reached.extend(
                    self.nearest.rows[first..][..self.k].iter().filter(|&&row| row != NONE),
                );
            }
            reached.sort_unstable();
            reached.dedup();
        }
        let reach = reached.len() as f64 / self.k as f64;
        let thin = ((WIDE_REACH - reach) / (WIDE_REACH - THREAD_REACH)).clamp(0.0, 1.0);
        WIDE_RISE + thin * (THREAD_RISE - WIDE_RISE)
    }
}
