//! From a seed to a rough set, reading only the rows of the vertices on the way.
//!
//! The seed is paired with the vertex that shares most neighbours with it. The pair grows greedily,
//! and the best set on the way is kept.

use super::Settings;
use super::chance::{Membership, hub_limit};
use super::set::{Entry, Set};
use super::tuning::{DOUBT, Effort, FALL, GROWN, START_SIZE};
use crate::runtime::random::mix;
use crate::{Control, Result};

/// What greedy growth came to.
pub struct Growth {
    /// Every vertex that it added, in order. The best set is the first `best` of them.
    pub order: Vec<u32>,
    best: usize,
    value: f64,
    is_masked: bool,
}

impl Growth {
    pub fn best_set(&self) -> &[u32] {
        &self.order[..self.best]
    }

    /// All the vertices that were grown, if no set on the way stood out and the last one is masked
    /// (see `Totals::is_masked`).
    pub fn masked(&self) -> Option<&[u32]> {
        self.is_masked.then_some(&self.order)
    }
}

pub struct Grower<'a> {
    pub set: Set<'a>,
    pub settings: &'a Settings,
    pub effort: Effort,
    /// The first so many members stay, whatever their links.
    pub pinned: usize,
    /// The highest degree that a start or greedy growth may take.
    pub barrier: u32,
    /// A member leaves a settling set only if its log odds are this far under 0.
    pub grace: f64,
    /// An outsider joins only if its log odds are above this.
    pub margin: f64,
    /// A vertex with most of its edges elsewhere needs this much more, once the set is large.
    pub doubt: f64,
    /// Growth and settling end once the set has more members than this.
    pub largest: usize,
    pub control: &'a Control,
}

/// Keeps the `count` highest of `ranked`, from the highest down.
pub fn keep_top(ranked: &mut Vec<(f64, usize)>, count: usize) {
    let order = |a: &(f64, usize), b: &(f64, usize)| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1));
    if count < ranked.len() {
        ranked.select_nth_unstable_by(count, order);
        ranked.truncate(count);
    }
    ranked.sort_unstable_by(order);
}

impl<'a> Grower<'a> {
    pub fn new(set: Set<'a>, settings: &'a Settings, effort: Effort, control: &'a Control) -> Self {
        Self {
            set,
            settings,
            effort,
            pinned: 0,
            barrier: u32::MAX,
            grace: 0.0,
            margin: 0.0,
            doubt: if settings.parameters.doubt { DOUBT } else { 0.0 },
            largest: usize::MAX,
            control,
        }
    }

    fn hub_limit(&self) -> f64 {
        let members = self.set.members.iter().map(|m| (m.degree, self.set.links(m.vertex)));
        hub_limit(self.settings.discount_hubs, members)
    }

    pub fn membership(&self, by_degree: bool) -> Membership {
        Membership::new(self.set.layer, &self.set.totals, self.hub_limit(), by_degree)
    }

    /// The places of the `count` vertices among `entries` whose links are most surprising.
    fn most_surprising(&self, entries: &[Entry], count: usize) -> Vec<(f64, usize)> {
        let layer = self.set.layer;
        let limit = self.hub_limit() as f32;
        let pull = [0, 1]
            .map(|side| (self.set.totals.volumes[layer.across(side)] / layer.volume()) as f32);
        // Being in a group raises a vertex's degree, so a low degree should not count much in its
        // favour. Each degree is therefore averaged with the mean degree of its side.
        let usual = layer.population.map(|count| (layer.volume() / count.max(1.0)) as f32);
        // With under half the links of the most linked, a vertex is hardly ever the next choice.
        let mut most = [0; 2];
        let mut ranked = Vec::new();
        let mut bar = f64::NEG_INFINITY;
        for (place, entry) in entries.iter().enumerate() {
            let (links, side) = (self.set.links(entry.vertex), layer.side(entry.vertex));
            if links < 2 || 2 * links < most[side] || entry.degree > self.barrier {
                continue;
            }
            let (seen, degree) = (links as f32, entry.degree as f32);
            let due = pull[side]
                * if layer.parameters.usual_degree { (degree + usual[side]) / 2.0 } else { degree };
            let surprise = (seen * (seen / due).ln() - seen + due).copysign(seen - due);
            let surprise = f64::from(surprise.min(surprise * (limit / degree).min(1.0)));
            if surprise > bar {
                ranked.push((surprise, place));
                if ranked.len() >= 2 * count {
                    keep_top(&mut ranked, count);
                    bar = ranked[count - 1].0;
                    let Entry { vertex, .. } = entries[ranked[count - 1].1];
                    most[layer.side(vertex)] = self.set.links(vertex);
                }
            }
        }
        keep_top(&mut ranked, count);
        ranked
    }

    /// Up to `count` free neighbours of `seed` that are `wanted` and could be members, drawn at random.
    pub fn some_neighbors(
        &self,
        seed: u32,
        count: usize,
        wanted: impl Fn(u32) -> bool,
    ) -> Vec<u32> {
        let layer = self.set.layer;
        let mut found = Vec::new();
        layer.for_each(seed, |to| {
            if self.set.is_free(to) && wanted(to) && (2..=self.barrier).contains(&layer.degree(to))
            {
                found.push(to);
            }
        });
        if found.len() > count {
            let salt = mix(self.settings.seed ^ mix(u64::from(seed)));
            for at in 0..count {
                let other =
                    at + (mix(salt.wrapping_add(at as u64)) % (found.len() - at) as u64) as usize;
                found.swap(at, other);
            }
            found.truncate(count);
        }
        found
    }

    /// The vertices that close most triangles and squares with the `seeds`, from the best down.
    /// Only the `wanted` neighbours are read. The seeds must be increasing.
    pub fn partners_among(&mut self, seeds: &[u32], wanted: impl Fn(u32) -> bool) -> Vec<u32> {
        let each = self.effort.probes.div_ceil(seeds.len());
        let mut probes: Vec<u32> =
            seeds.iter().flat_map(|&seed| self.some_neighbors(seed, each, &wanted)).collect();
        if seeds.len() > 1 {
            probes.sort_unstable();
            probes.dedup();
            probes.retain(|probe| seeds.binary_search(probe).is_err());
        } else if probes.len() < 2 {
            return Vec::new();
        }
        self.set.load(&[seeds, &probes].concat());
        let mut entries = self.set.members[seeds.len()..].to_vec();
        entries.extend(&self.set.fringe);
        self.most_surprising(&entries, START_SIZE).iter().map(|top| entries[top.1].vertex).collect()
    }

    /// Grows `start`, at first by those of `partners` that have two links, and then greedily.
    pub fn grow(&mut self, start: &[u32], partners: &[u32]) -> Result<Growth> {
        let layer = self.set.layer;
        let least = self.settings.least_size();
        let mut growth =
            Growth { order: Vec::new(), best: 0, value: f64::NEG_INFINITY, is_masked: false };
        let note = |set: &Set, growth: &mut Growth| {
            // A set with fewer edges than vertices may be a tree.
            if set.len() < least || set.totals.edges < set.len() as f64 {
                return growth.value;
            }
            let value = set.totals.value(layer);
            if value > growth.value {
                growth.best = set.len();
                growth.value = value;
            }
            value
        };
        self.set.load(start);
        let mut value = note(&self.set, &mut growth);
        for &partner in partners {
            if let Some(place) = self.set.fringe.iter().position(|entry| entry.vertex == partner) {
                self.set.enter(place);
                self.set.sweep();
                value = note(&self.set, &mut growth);
            }
        }
        loop {
            self.control.proceed()?;
            let size = self.set.len();
            let spent = size >= growth.best.max(start.len()) + self.effort.patience
                || size >= GROWN.min(self.largest);
            let fallen = growth.value > 0.0 && value < growth.value - FALL;
            let thin =
                size > START_SIZE && self.set.totals.density(layer) < self.settings.min_density;
            if size >= least && (spent || fallen || thin) {
                break;
            }
            let next = self.most_surprising(&self.set.fringe, (size / 4).max(1));
            if next.is_empty() {
                break;
            }
            for (_, place) in next {
                self.set.enter(place);
                value = note(&self.set, &mut growth);
            }
            self.set.sweep();
        }
        growth.is_masked =
            layer.parameters.unmasking && growth.value <= 0.0 && self.set.totals.is_masked(layer);
        growth.order = self.set.vertices();
        Ok(growth)
    }

    /// `None` if the seed is on no triangle or square that the probes can see.
    pub fn grow_from(&mut self, seed: u32) -> Result<Option<Growth>> {
        let partners = self.partners_among(&[seed], |_| true);
        self.grow_with(seed, &partners)
    }

    /// Grows the seed with its `partners`, if it has any.
    pub fn grow_with(&mut self, seed: u32, partners: &[u32]) -> Result<Option<Growth>> {
        let Some((&first, rest)) = partners.split_first() else { return Ok(None) };
        self.grow(&[seed, first], rest).map(Some)
    }
}
