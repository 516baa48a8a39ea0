//! From a rough set to a candidate. Every kind of start ends here.
//!
//! Vertices join or leave by their odds of belonging, until none wants to. Every member keeps two
//! links, and a set that is worth more as two gives way to one of them.

use super::candidate::Candidate;
use super::chance::{Totals, rate};
use super::grow::{Grower, keep_top};
use super::set::Entry;
use super::split::{SIZES, split};
use super::tuning::{AS_DENSE, DOUBTING, SETTLE_ROUNDS, SMALLEST};
use crate::Result;

impl Grower<'_> {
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
        let least = self.settings.least_size();
        let large = |found: &Candidate| found.vertices.len() >= least;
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
    pub fn settled(&mut self, rough: &[u32]) -> Result<Option<Candidate>> {
        self.set.load(rough);
        self.tighten()?;
        let rough = self.set.vertices();
        let before = self.set.totals;
        self.settle(true)?;
        let unchanged = self.set.totals == before;
        let settled = self.candidate(self.set.vertices())?;
        let settled = self.better_half(settled)?;
        let least = self.settings.least_size();
        let large = |found: &Candidate| found.vertices.len() >= least;
        if settled.as_ref().is_some_and(|s| s.is_strong() && (self.pinned == 0 || large(s))) {
            return Ok(settled);
        }
        let rough =
            if unchanged || self.settings.count.is_none() { None } else { self.candidate(rough)? };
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
    pub fn candidate(&mut self, mut vertices: Vec<u32>) -> Result<Option<Candidate>> {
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
        Ok(dense.then(|| Candidate::new(vertices, self.set.layer, &rating)))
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

    /// Lets vertices join and leave the loaded set, by odds that allow for their degrees or not.
    pub fn settle(&mut self, by_degree: bool) -> Result<()> {
        let layer = self.set.layer;
        let mut past = [Totals::default(); 2];
        for _ in 0..SETTLE_ROUNDS {
            self.control.proceed()?;
            // The same totals again mean that a few vertices are going in and out.
            if !(SMALLEST..=self.largest).contains(&self.set.len())
                || past.contains(&self.set.totals)
            {
                break;
            }
            past = [past[1], self.set.totals];
            let model = self.membership(by_degree);
            let size = self.set.len();
            let least = [0, 1].map(|side| model.least_links(side));
            let mut leaving = Vec::new();
            let mut joining = Vec::new();
            for (place, Entry { vertex, degree }) in self.loose() {
                let links = self.set.links(vertex);
                let odds = model.odds(layer.side(vertex), degree, links, true);
                if odds < -self.grace || links < 2 {
                    leaving.push((-odds, place));
                }
            }
            for (place, &Entry { vertex, degree }) in self.set.fringe.iter().enumerate() {
                let (links, side) = (self.set.links(vertex), layer.side(vertex));
                if links >= least[side] {
                    let odds = model.odds(side, degree, links, false);
                    let doubt =
                        if size >= DOUBTING && 2 * links < degree { self.doubt } else { 0.0 };
                    joining.extend((odds > self.margin + doubt).then_some((odds, place)));
                }
            }
            keep_top(&mut leaving, (size / 4).max(1));
            keep_top(&mut joining, size / 2);
            let mut changes = leaving.len();
            self.set.remove(leaving.iter().map(|top| top.1).collect());
            for (_, place) in joining {
                self.control.check()?;
                let Entry { vertex, degree } = self.set.fringe[place];
                let mut after = self.set.totals;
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
