//! Which connected components get clusters, and where each cluster starts.
//!
//! A walk never leaves its component, so this is decided before reseeding. Components are taken
//! from the largest down, and each gets a cluster, until one is a crumb: too small beside an
//! average cluster. Reseeding leaves the crumbs unlabelled, and each then joins a cluster whole.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::RngExt;

use super::level::Level;
use super::tuning::CRUMB;
use crate::graph::{Components, NONE};
use crate::runtime::random::Generator;
use crate::{Error, Result};

pub struct Layout {
    components: Components,
    /// Whether each component is reseeded.
    active: Vec<bool>,
    /// The vertices of those components that are not pinned, one component after another.
    free: Vec<u32>,
    /// Where each of those components lies in `free`, and whether it holds a pin.
    parts: Vec<(std::ops::Range<usize>, bool)>,
    /// The clusters that hold no pin.
    open: Vec<u32>,
    /// The vertices in active components.
    pub covered: usize,
}

impl Layout {
    /// The most memory for each vertex: its component, and its place in `free` or a crumb's size
    /// and flag.
    pub const BYTES: u64 = 9;

    pub fn new(level: &Level, components: Components, k: usize) -> Result<Self> {
        let Components { labels, sizes } = &components;
        let (mut unpinned, mut is_open) = (sizes.clone(), vec![true; k]);
        for (vertex, pin) in level.pinned() {
            unpinned[labels[vertex] as usize] -= 1;
            is_open[pin as usize] = false;
        }
        let open: Vec<u32> = (0..k as u32).filter(|&cluster| is_open[cluster as usize]).collect();
        let has_pin = |component: usize| unpinned[component] < sizes[component];
        let mut order: Vec<u32> = (0..sizes.len() as u32).collect();
        order.sort_unstable_by_key(|&c| (!has_pin(c as usize), Reverse(sizes[c as usize]), c));

        let (mut parts, mut next) = (Vec::new(), vec![NONE; sizes.len()]);
        let (mut covered, mut room, mut seats) = (0, 0, 0);
        for component in order.into_iter().map(|component| component as usize) {
            let size = sizes[component] as usize;
            let is_large = size > 1 && size * CRUMB >= (covered + size) / k;
            if !(has_pin(component) || room < open.len() || (is_large && seats < open.len())) {
                break;
            }
            next[component] = room as u32;
            parts.push((room..room + unpinned[component] as usize, has_pin(component)));
            room += unpinned[component] as usize;
            seats += usize::from(!has_pin(component));
            covered += size;
        }
        if room < open.len() {
            return Err(Error::input(format!(
                "the pinned labels leave {} clusters empty, and only {room} vertices to fill them",
                open.len()
            )));
        }
        let active: Vec<bool> = next.iter().map(|&at| at != NONE).collect();
        let mut free = vec![0; room];
        for (vertex, &component) in labels.iter().enumerate() {
            if active[component as usize] && level.pin(vertex) == NONE {
                free[next[component as usize] as usize] = vertex as u32;
                next[component as usize] += 1;
            }
        }
        Ok(Self { components, active, free, parts, open, covered })
    }

    pub fn is_active(&self, vertex: usize) -> bool {
        self.active[self.components.labels[vertex] as usize]
    }

    /// Whether only one partition is possible, so that `starts` already decides it. One such case
    /// is that there are `k` reseeded components and no pins. But if `merged` is set, components
    /// may share a cluster, so there must then be no crumbs either.
    pub fn is_settled(&self, k: usize, merged: bool) -> bool {
        let components = if merged { self.active.len() } else { self.parts.len() };
        let one_each = self.open.len() == k && self.parts.len() == k && components == k;
        k == 1 || one_each || self.free.len() == self.open.len()
    }

    /// A random vertex for each cluster without a pin, as (vertex, cluster). Two may coincide.
    /// After one for each component, the clusters are shared in proportion to size: exactly if
    /// `proportional`, and otherwise by chance, so that restarts try other shares.
    pub fn starts(&self, proportional: bool, generator: &mut Generator) -> Vec<(u32, u32)> {
        let mut seats: Vec<usize> = self.parts.iter().map(|part| usize::from(!part.1)).collect();
        let spare = self.open.len() - seats.iter().sum::<usize>();
        // D'Hondt's rule. The quotients are positive floats, which are ordered as their bits.
        let claim = |part: usize, seats: usize| {
            ((self.parts[part].0.len() as f64 / (seats + 1) as f64).to_bits(), Reverse(part))
        };
        let mut claims: BinaryHeap<_> =
            seats.iter().enumerate().map(|(p, &s)| claim(p, s)).collect();
        for _ in 0..spare {
            let part = if proportional {
                let Some((_, Reverse(part))) = claims.pop() else { break };
                claims.push(claim(part, seats[part] + 1));
                part
            } else {
                let at = generator.random_range(0..self.free.len() as u32) as usize;
                self.parts.partition_point(|part| part.0.end <= at)
            };
            seats[part] += 1;
        }
        let parts = self.parts.iter().zip(seats).flat_map(|(p, s)| std::iter::repeat_n(&p.0, s));
        let vertices = parts.map(|part| generator.random_range(part.start as u32..part.end as u32));
        vertices.map(|at| self.free[at as usize]).zip(self.open.iter().copied()).collect()
    }

    /// Gives each crumb, from the largest down, to the cluster that is then the smallest. A crumb
    /// that was in one of the `k` clusters in the `earlier` labels, if any, stays there.
    pub fn place_crumbs(&self, labels: &mut [u32], k: usize, earlier: &[u32]) {
        let Components { labels: component_of, sizes } = &self.components;
        let mut crumbs: Vec<u32> =
            (0..sizes.len() as u32).filter(|&c| !self.active[c as usize]).collect();
        crumbs.sort_unstable_by_key(|&crumb| (Reverse(sizes[crumb as usize]), crumb));
        let clusters = super::cluster_sizes(labels, k).into_iter().zip(0u32..);
        let mut clusters: BinaryHeap<_> = clusters.map(Reverse).collect();
        let mut home = vec![NONE; sizes.len()];
        let known = component_of.iter().zip(earlier).filter(|pair| (*pair.1 as usize) < k);
        known.for_each(|(&component, &label)| home[component as usize] = label);
        crumbs.retain(|&crumb| home[crumb as usize] == NONE);
        for crumb in crumbs {
            if let Some(mut smallest) = clusters.peek_mut() {
                home[crumb as usize] = smallest.0.1;
                smallest.0.0 += sizes[crumb as usize];
            }
        }
        for (label, &component) in labels.iter_mut().zip(component_of).filter(|p| *p.0 == NONE) {
            *label = home[component as usize];
        }
    }
}
