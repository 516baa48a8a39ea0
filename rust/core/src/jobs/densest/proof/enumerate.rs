//! Settles an instance with few free vertices, by a depth-first search over them in a fixed order.
//!
//! A vertex that is still to be chosen adds its weight to the chosen ones, and at most half of its
//! heaviest edges to the others. When more than half are to be chosen, the search picks those to
//! leave out instead: each costs its strength, and an edge between two of them counts only once.

use crate::jobs::densest::instance::Instance;
use crate::jobs::densest::weights::inner_weight;
use crate::runtime::meter::Meter;
use crate::toolkit::largest;
use crate::{Error, Result};

struct Walk<'a, 'b> {
    n: usize,
    /// The weight of each pair.
    pairs: Vec<f64>,
    /// Entry `(first * n + count) * n + v` is half the weight of the `count` heaviest edges from
    /// `v` to the vertices from `first` on.
    halves: Vec<f64>,
    chosen: Vec<usize>,
    best: Option<Vec<usize>>,
    /// Only a higher weight is of interest.
    threshold: f64,
    margin: f64,
    scratch: Vec<f64>,
    meter: &'a mut Meter<'b>,
}

/// A set of `size` vertices that beats `weight`, or an empty one, and a bound. The bound is
/// infinite if the meter ran out.
pub fn enumerate(
    instance: &Instance,
    size: usize,
    weight: f64,
    meter: &mut Meter,
) -> Result<(Vec<u32>, f64)> {
    let Instance { graph, weights, .. } = instance;
    let (links, control) = (instance.links(meter.control)?, meter.control);
    let mut free = Vec::from_iter(instance.free());
    let (n, count) = (free.len(), size - instance.pinned.len());
    // Sums of such weights and their halves are exact, and need no padding.
    let exact = weights.whole && weights.max * (graph.num_arcs() as f64) < (1u64 << 51) as f64;
    let certify = |sum: f64| if exact { sum.floor() } else { weights.certify(sum, size) };
    if count <= 1 || count == n {
        let linked = largest(&Vec::from_iter(free.iter().map(|&v| links[v as usize])), count);
        let set = instance.with_pinned(linked.iter().map(|&at| free[at as usize]).collect());
        let bound = certify(inner_weight(graph, &set, control)?);
        return Ok((set, bound));
    }
    let leaving = 2 * count > n;
    let worth =
        |v: u32| if leaving { -graph.strength(v) } else { graph.strength(v) + links[v as usize] };
    free.sort_by(|&a, &b| worth(b).total_cmp(&worth(a)));
    let pairs: Vec<f64> =
        free.iter().flat_map(|&u| free.iter().map(move |&v| graph.weight(u, v))).collect();
    let depth = count.min(n - count);
    let mut gains = vec![0.0; n * (depth + 1)];
    for (gain, &v) in gains.iter_mut().zip(&free) {
        *gain = if leaving { worth(v) } else { links[v as usize] };
    }
    let base = match leaving {
        true => inner_weight(graph, &instance.with_pinned(free.clone()), control)?,
        false => instance.pinned_weight(control)?,
    };
    // The margin keeps sets that tie but for rounding from being searched.
    let margin = if weights.whole { 0.0 } else { weights.error(size) / 4.0 };
    meter.spend(n * n * (20 + depth));
    let halves = halves(&pairs, n, depth);
    let mut walk = Walk {
        n,
        pairs,
        halves,
        chosen: Vec::new(),
        best: None,
        threshold: raised(weight, margin),
        margin,
        scratch: Vec::new(),
        meter,
    };
    let finished = control.by_deadline(|| walk.descend(0, depth, base, &mut gains))?.is_some();
    let members = |picked: Vec<usize>| {
        instance.with_pinned(
            (0..n).filter(|at| picked.contains(at) != leaving).map(|at| free[at]).collect(),
        )
    };
    let bound = certify(walk.threshold * (1.0 + 4.0 * margin));
    Ok((walk.best.map(members).unwrap_or_default(), if finished { bound } else { f64::INFINITY }))
}

/// What a set must weigh to beat `weight`. Whole weights have no `margin`.
fn raised(weight: f64, margin: f64) -> f64 {
    if margin == 0.0 { weight + 0.75 } else { weight * (1.0 + margin) }
}

fn halves(pairs: &[f64], n: usize, depth: usize) -> Vec<f64> {
    let mut halves = vec![0.0; n * n * n];
    for v in 0..n {
        let mut heaviest: Vec<f64> = Vec::new();
        for first in (0..n).rev() {
            let weight = pairs[v * n + first];
            heaviest.insert(heaviest.partition_point(|&other| other >= weight), weight);
            let mut sum = 0.0;
            for (count, weight) in (1..depth).zip(&heaviest) {
                sum += weight / 2.0;
                halves[(first * n + count) * n + v] = sum;
            }
        }
    }
    halves
}

impl Walk<'_, '_> {
    /// Tries each way to choose `count` more vertices from `first` on. The first `n` of `gains`
    /// say what each would add by itself, and the rest are room for deeper calls.
    fn descend(
        &mut self,
        first: usize,
        count: usize,
        weight: f64,
        gains: &mut [f64],
    ) -> Result<()> {
        let (n, (own, deeper)) = (self.n, gains.split_at_mut(self.n));
        for next in first..=n - count {
            let reached = weight + own[next];
            if count == 1 {
                if reached > self.threshold {
                    self.threshold = raised(reached, self.margin);
                    self.best = Some([&self.chosen[..], &[next]].concat());
                }
                continue;
            }
            self.meter.spend(30 + 8 * (n - next));
            if !self.meter.running() {
                return Err(Error::Interrupted);
            }
            let halves = &self.halves[(next * n + count - 1) * n..][next..n];
            self.scratch.clear();
            self.scratch.extend(own[next..].iter().zip(halves).map(|(gain, half)| gain + half));
            self.scratch.select_nth_unstable_by(count - 1, |a, b| b.total_cmp(a));
            if weight + self.scratch[..count].iter().sum::<f64>() <= self.threshold {
                break;
            }
            for ((gain, own), pair) in
                deeper[next..n].iter_mut().zip(&own[next..]).zip(&self.pairs[next * n + next..])
            {
                *gain = own + pair;
            }
            self.chosen.push(next);
            self.descend(next + 1, count - 1, reached, deeper)?;
            self.chosen.pop();
        }
        Ok(())
    }
}
