//! From a seed to a group, reading only the rows of the vertices on the way.
//!
//! The seed is paired with the vertex that shares most neighbours with it. The pair grows greedily,
//! and the best set on the way is kept. That set then settles: vertices join or leave by their odds
//! of belonging, until none wants to.

use super::Settings;
use super::candidate::Candidate;
use super::chance::{Membership, Totals, hub_limit, rate};
use super::set::{Entry, Set};
use super::split::{SIZES, split};
use super::tuning::{AS_DENSE, Effort, FALL, GROWN, SETTLE_ROUNDS, START_SIZE};
use crate::runtime::random::mix;
use crate::{Control, Result};

/// The fewest vertices that can each have two links.
const SMALLEST: usize = 3;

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
    pub control: &'a Control,
}

/// Keeps the `count` highest of `ranked`, from the highest down.
fn keep_top(ranked: &mut Vec<(f64, usize)>, count: usize) {
    let order = |a: &(f64, usize), b: &(f64, usize)| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1));
    if count < ranked.len() {
        ranked.select_nth_unstable_by(count, order);
        ranked.truncate(count);
    }
    ranked.sort_unstable_by(order);
}

impl Grower<'_> {
    fn hub_limit(&self) -> f64 {
        let members = self.set.members.iter().map(|m| (m.degree, self.set.links(m.vertex)));
        hub_limit(self.settings.discount_hubs, members)
    }

    pub fn membership(&self, by_degree: bool) -> Membership {
        Membership::new(self.set.layer, &self.set.totals, self.hub_limit(), by_degree)
    }

    /// The places of the `count` vertices among `entries` whose links are most surprising.
    fn most_surprising(&self, entries: &[Entry], count: usize) -> Vec<(f64, usize)> {
        let (layer, limit) = (self.set.layer, self.hub_limit() as f32);
        let pull = [0, 1]
            .map(|side| (self.set.totals.volumes[layer.across(side)] / layer.volume()) as f32);
        // Being in a group raises a vertex's degree, so a low degree should not count much in its
        // favour. Each degree is therefore averaged with the mean degree of its side.
        let usual = layer.population.map(|count| (layer.volume() / count.max(1.0)) as f32);
        // With under half the links of the most linked, a vertex is hardly ever the next choice.
        let mut most = [0; 2];
        let (mut ranked, mut bar) = (Vec::new(), f64::NEG_INFINITY);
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

    /// Up to `count` free neighbours of `seed` that could be members, drawn at random.
    pub fn some_neighbors(&self, seed: u32, count: usize) -> Vec<u32> {
        let (layer, mut found) = (self.set.layer, Vec::new());
        layer.for_each(seed, |to| {
            if self.set.is_free(to) && (2..=self.barrier).contains(&layer.degree(to)) {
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
    /// The seeds must be increasing.
    pub fn partners(&mut self, seeds: &[u32]) -> Vec<u32> {
        let each = self.effort.probes.div_ceil(seeds.len());
        let mut probes: Vec<u32> =
            seeds.iter().flat_map(|&seed| self.some_neighbors(seed, each)).collect();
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
        let (layer, least) = (self.set.layer, self.settings.least_size());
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
            let spent =
                size >= growth.best.max(start.len()) + self.effort.patience || size >= GROWN;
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
        let partners = self.partners(&[seed]);
        let Some((&first, rest)) = partners.split_first() else { return Ok(None) };
        self.grow(&[seed, first], rest).map(Some)
    }

    /// The group that `rough` leads to, or a better one that the vertices `masked` lead to.
    ///
    /// A group with a large share of all edges has raised its members' degrees so far that they
    /// explain any piece of it, and only the whole stands out. So `masked` first settles without
    /// regard to degrees.
    pub fn finish(&mut self, rough: &[u32], masked: Option<&[u32]>) -> Result<Option<Candidate>> {
        let piece = self.settled(rough)?;
        let Some(masked) = masked else { return Ok(piece) };
        self.set.load(masked);
        self.settle(false)?;
        let wide = self.set.vertices();
        let plain = self.candidate(wide.clone())?;
        let whole = self.settled(&wide)?.filter(Candidate::is_strong);
        let large = |found: &Candidate| found.vertices.len() >= self.settings.least_size();
        Ok(match (piece, whole.or(plain.filter(large))) {
            (Some(piece), Some(whole)) => {
                // Among weak sets the smallest scores best, but a clique is wanted whole.
                let holds = || piece.vertices.iter().all(|vertex| whole.vertices.contains(vertex));
                let fuller =
                    !piece.is_strong() && whole.density >= AS_DENSE * piece.density && holds();
                Some(if whole.score > piece.score || fuller { whole } else { piece })
            }
            (piece, whole) => piece.or(whole),
        })
    }

    /// The group that `rough` settles into. If a count asks for weak groups too, or that group is
    /// too small to be the answer for pinned vertices, `rough` itself may be better.
    fn settled(&mut self, rough: &[u32]) -> Result<Option<Candidate>> {
        self.set.load(rough);
        self.tighten()?;
        let (rough, before) = (self.set.vertices(), self.set.totals);
        self.settle(true)?;
        let unchanged = self.set.totals == before;
        let settled = self.candidate(self.set.vertices())?;
        let settled = self.better_half(settled)?;
        let large = |found: &Candidate| found.vertices.len() >= self.settings.least_size();
        if settled.as_ref().is_some_and(|s| s.is_strong() && (self.pinned == 0 || large(s))) {
            return Ok(settled);
        }
        let rough =
            if unchanged || self.settings.count.is_none() { None } else { self.candidate(rough)? };
        let large = |found: &Candidate| found.vertices.len() >= self.settings.least_size();
        Ok(rough
            .into_iter()
            .chain(settled)
            .filter(large)
            .max_by(|a, b| a.score.total_cmp(&b.score)))
    }

    /// A strong group that is really two gives way to one of them: the better, or the one with the
    /// pinned vertices. The other is left for its own seeds.
    fn better_half(&mut self, mut found: Option<Candidate>) -> Result<Option<Candidate>> {
        while let Some(whole) = found.as_ref().filter(|f| {
            self.settings.parameters.splitting && f.is_strong() && SIZES.contains(&f.vertices.len())
        }) {
            let pinned = &whole.vertices[..self.pinned];
            let mut parts =
                split(self.set.layer, &whole.vertices, self.set.counts).into_iter().flatten();
            let Some(mut part) = parts.find(|part| pinned.iter().all(|v| part.contains(v))) else {
                break;
            };
            part.retain(|vertex| !pinned.contains(vertex));
            self.set.load(&[pinned, &part].concat());
            self.settle(true)?;
            match self.candidate(self.set.vertices())? {
                Some(half) if half.vertices.len() < whole.vertices.len() => found = Some(half),
                _ => break,
            }
        }
        Ok(found)
    }

    /// What is left of a group that has lost or gained members.
    pub fn repair(&mut self, vertices: &[u32]) -> Result<Option<Candidate>> {
        self.set.load(vertices);
        self.tighten()?;
        self.candidate(self.set.vertices())
    }

    /// Rates a set that `tighten` has left, or its largest connected piece if it has several. With
    /// pinned vertices, it keeps the pieces that hold them. `self.set` must be loaded again before
    /// its next use.
    fn candidate(&mut self, mut vertices: Vec<u32>) -> Result<Option<Candidate>> {
        if vertices.len() < SMALLEST {
            return Ok(None);
        }
        let rating = rate(self.set.layer, &vertices, self.set.counts, self.control)?;
        let mut sizes = vec![0; vertices.len()];
        rating.pieces.iter().for_each(|&piece| sizes[piece as usize] += 1);
        let mut kept = vec![false; vertices.len()];
        rating.pieces[..self.pinned].iter().for_each(|&piece| kept[piece as usize] = true);
        if self.pinned == 0 {
            kept[(0..sizes.len()).max_by_key(|&piece| sizes[piece]).unwrap_or(0)] = true;
        }
        let mut pieces = rating.pieces.iter();
        vertices.retain(|_| pieces.next().is_some_and(|&piece| kept[piece as usize]));
        if vertices.len() < kept.len() {
            return self.repair(&vertices);
        }
        let dense = rating.edges > 0.0 && rating.density >= self.settings.min_density;
        Ok(dense.then(|| Candidate::new(vertices, &rating)))
    }

    /// The members that are not pinned, each with its place.
    fn loose(&self) -> impl Iterator<Item = (usize, Entry)> + '_ {
        self.set.members.iter().copied().enumerate().skip(self.pinned)
    }

    /// Removes the least linked members until all have two links and the set is dense enough.
    fn tighten(&mut self) -> Result<()> {
        let layer = self.set.layer;
        loop {
            self.control.proceed()?;
            let dangling = self.loose().filter(|(_, member)| self.set.links(member.vertex) < 2);
            let mut leaving: Vec<usize> = dangling.map(|(place, _)| place).collect();
            if leaving.is_empty() && self.set.totals.density(layer) < self.settings.min_density {
                let others = |vertex| self.set.totals.sizes[layer.across(layer.side(vertex))];
                let share = |vertex| f64::from(self.set.links(vertex)) / others(vertex);
                let mut ranked = self.loose().map(|(place, m)| (-share(m.vertex), place)).collect();
                keep_top(&mut ranked, (self.set.len() / 32).max(1));
                leaving.extend(ranked.iter().map(|top| top.1));
            }
            if leaving.is_empty() {
                return Ok(());
            }
            self.set.remove(leaving);
        }
    }

    fn settle(&mut self, by_degree: bool) -> Result<()> {
        let (layer, mut past) = (self.set.layer, [Totals::default(); 2]);
        for _ in 0..SETTLE_ROUNDS {
            self.control.proceed()?;
            // The same totals again mean that a few vertices are going in and out.
            if self.set.len() < SMALLEST || past.contains(&self.set.totals) {
                break;
            }
            past = [past[1], self.set.totals];
            let (model, size) = (self.membership(by_degree), self.set.len());
            let least = [0, 1].map(|side| model.least_links(side));
            let (mut leaving, mut joining) = (Vec::new(), Vec::new());
            for (place, Entry { vertex, degree }) in self.loose() {
                let links = self.set.links(vertex);
                let odds = model.odds(layer.side(vertex), degree, links, true);
                if odds < 0.0 || links < 2 {
                    leaving.push((-odds, place));
                }
            }
            for (place, &Entry { vertex, degree }) in self.set.fringe.iter().enumerate() {
                let (links, side) = (self.set.links(vertex), layer.side(vertex));
                if links >= least[side] {
                    let odds = model.odds(side, degree, links, false);
                    joining.extend((odds > 0.0).then_some((odds, place)));
                }
            }
            keep_top(&mut leaving, (size / 4).max(1));
            keep_top(&mut joining, size / 2);
            let mut changes = leaving.len();
            self.set.remove(leaving.iter().map(|top| top.1).collect());
            for (_, place) in joining {
                self.control.check()?;
                let (Entry { vertex, degree }, mut after) =
                    (self.set.fringe[place], self.set.totals);
                after.change(layer.side(vertex), degree, self.set.links(vertex), 1.0);
                if after.density(layer) >= self.settings.min_density {
                    self.set.enter(place);
                    changes += 1;
                }
            }
            self.set.sweep();
            if changes <= size / 128 {
                break;
            }
        }
        self.tighten()
    }
}
