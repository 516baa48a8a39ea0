//! The vertices in order of load, with a bound and a candidate for every size.

use rayon::prelude::*;

use super::instance::Instance;
use super::tuning::RELEVANT;
use super::weights::Weights;
use crate::graph::NONE;
use crate::graph::levels::nth_lowest;
use crate::kernel::Sweep;
use crate::{Control, Result};

pub struct Profile {
    /// The balanced vertices with a relevant load, most loaded first.
    pub order: Vec<u32>,
    /// The sum of the k largest loads, for each k up to the length of `order`. The pinned
    /// vertices count first, for the weight between them.
    sums: Vec<f64>,
    /// The weight between the first k vertices of `order`.
    inner: Vec<f64>,
    /// The sizes at the corners of the concave hull of `inner`. When the loads are even, the
    /// vertices between two corners all have the same load.
    corners: Vec<u32>,
    /// The load of the vertex whose place from the top is the largest size asked for.
    pub last_load: f64,
    /// No vertex outside `order` carries more.
    pub outside: f64,
    weights: Weights,
}

impl Profile {
    /// `loads` has an entry for each vertex, negative where it was not balanced. All ranks must
    /// make this call together.
    pub fn new(
        instance: &Instance,
        loads: Vec<f64>,
        outside: f64,
        largest_size: usize,
        control: &Control,
    ) -> Result<Self> {
        let least = RELEVANT * last_load(&loads, largest_size);
        // The bits of a float that is not negative sort as the float does.
        let relevant = (0..).zip(&loads).filter(|(_, load)| **load >= least);
        let mut keyed: Vec<(u64, u32)> = relevant.map(|(v, load)| (!load.to_bits(), v)).collect();
        keyed.par_sort_unstable();
        let order = keyed.iter().map(|pair| pair.1).collect();
        drop(keyed);
        Self::in_order(instance, order, loads, outside, largest_size, control)
    }

    /// As `new`, but the caller ranks the vertices, with the pinned ones first. The bounds hold
    /// for any `order`.
    pub fn in_order(
        instance: &Instance,
        order: Vec<u32>,
        mut loads: Vec<f64>,
        outside: f64,
        largest_size: usize,
        control: &Control,
    ) -> Result<Self> {
        let (graph, num_pinned) = (&instance.graph, instance.pinned.len());
        let mut sums = vec![0.0];
        sums.reserve_exact(order.len());
        sums.extend(order.iter().map(|&vertex| std::mem::take(&mut loads[vertex as usize])));
        let outside = loads.into_iter().fold(outside, f64::max);
        sums[1..].par_sort_unstable_by_key(|load| std::cmp::Reverse(load.to_bits()));
        let last_load = sums.get(largest_size).copied().unwrap_or(0.0);

        let mut places = vec![NONE; graph.num_vertices()];
        order.iter().zip(0..).for_each(|(&vertex, place)| places[vertex as usize] = place);
        // The rows are read in the order in which they are stored.
        let stored =
            Vec::from_iter((0..places.len() as u32).filter(|&v| places[v as usize] != NONE));
        let to_earlier = |vertex: u32| {
            let place = places[vertex as usize];
            let earlier = |v: u32| u32::from(places[v as usize] < place);
            match graph.is_weighted() {
                true => graph.arcs(vertex).fold(0.0, |sum, (v, w)| sum + w * f64::from(earlier(v))),
                false => graph.neighbors(vertex).iter().map(|&v| earlier(v)).sum::<u32>().into(),
            }
        };
        let mut added = vec![0.0; order.len()];
        let sweep = Sweep::of_rows(graph.offsets(), &stored, control);
        sweep.run(&mut added, 1, control, |rows, added| {
            stored[rows].iter().zip(added).for_each(|(&vertex, added)| *added = to_earlier(vertex));
        })?;
        let mut inner = vec![0.0; order.len() + 1];
        for (vertex, weight) in stored.into_iter().zip(added) {
            inner[places[vertex as usize] as usize + 1] = weight;
        }
        (0..order.len()).for_each(|k| inner[k + 1] += inner[k]);
        sums[..=num_pinned].fill(inner[num_pinned]);
        (num_pinned..order.len()).for_each(|k| sums[k + 1] = sums[k] + sums[k + 1].max(outside));

        let slope = |a: u32, b: u32| (inner[b as usize] - inner[a as usize]) / f64::from(b - a);
        let mut corners: Vec<u32> = Vec::new();
        for k in num_pinned as u32..inner.len() as u32 {
            while matches!(corners[..], [.., a, b] if slope(a, b) <= slope(b, k)) {
                corners.pop();
            }
            corners.push(k);
        }
        Ok(Self { order, sums, inner, corners, last_load, outside, weights: instance.weights })
    }

    /// No subgraph of `size` vertices weighs more.
    pub fn bound(&self, size: usize) -> f64 {
        let inside = size.min(self.order.len());
        let sum = self.sums[inside] + (size - inside) as f64 * self.outside;
        self.weights.certify(sum.min(self.weights.complete(size)), size)
    }

    /// The load in place `size` from the top, or 0 beyond `order`.
    pub fn load(&self, size: usize) -> f64 {
        self.sums.get(size).map_or(0.0, |sum| sum - self.sums[size - 1])
    }

    /// The corners on either side of `size`. With even loads their prefixes are optimal.
    pub fn corners_around(&self, size: usize) -> (usize, usize) {
        let at = self.corners.partition_point(|&corner| (corner as usize) < size);
        let above = self.corners[at.min(self.corners.len() - 1)] as usize;
        (if above <= size || at == 0 { above } else { self.corners[at - 1] as usize }, above)
    }

    /// How much further balancing could at most lower the bound for `size`.
    pub fn slack(&self, size: usize) -> f64 {
        let (below, above) = self.corners_around(size);
        let along = (size.min(above) - below) as f64 / (above - below).max(1) as f64;
        let hull = self.inner[below] + along * (self.inner[above] - self.inner[below]);
        (self.bound(size) - self.weights.certify(hull, size)).max(0.0)
    }

    /// The size of the prefix with the highest average degree, and its weight.
    pub fn densest_prefix(&self) -> (usize, f64) {
        let prefixes = self.corners.iter().map(|&size| (size as usize, self.inner[size as usize]));
        let ratio = |&(size, weight): &(usize, f64)| weight / size.max(1) as f64;
        prefixes.max_by(|a, b| ratio(a).total_cmp(&ratio(b))).unwrap_or_default()
    }

    /// No subgraph has a higher ratio of weight to size.
    pub fn ratio_bound(&self) -> f64 {
        let ratios = (self.corners[0].max(1) as usize..=self.order.len())
            .map(|size| self.bound(size) / size as f64);
        let beyond = (self.sums[self.order.len()] + self.outside) / (self.order.len() + 1) as f64;
        ratios.fold(if self.outside > 0.0 { beyond.max(self.outside) } else { 0.0 }, f64::max)
    }
}

/// The load in place `size` from the top, or 0.
fn last_load(loads: &[f64], size: usize) -> f64 {
    if size == 1 {
        return loads.iter().copied().fold(0.0, f64::max);
    }
    loads.len().checked_sub(size).map_or(0.0, |at| nth_lowest(loads, at).max(0.0))
}
