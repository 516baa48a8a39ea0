//! The candidates that only a search for overlapping groups has.
//!
//! The sets of the ladder do not settle: that would turn most small ones back into the groups around
//! them. Few of 3 or 4 members can stand out against chance, so one is also listed if it is tight.
//! Without weights it must hold a cycle, since nothing sets a tree apart from the edges around it.

use super::candidate::{Candidate, Crowding};
use super::chance::{Totals, rate};
use super::crew::Crew;
use super::starts::ladder::Affinities;
use super::tuning::{LEAST_TIGHTNESS, SMALLEST};
use crate::Result;

/// A set of the ladder or of an earlier result, rated in the layer where it scores best.
struct Entry {
    vertices: Vec<u32>,
    is_earlier: bool,
    tightness: f64,
    best: Option<Candidate>,
}

#[derive(Default)]
pub struct Pool {
    entries: Vec<Entry>,
    /// Groups of the search for disjoint ones, whether or not they won their members.
    pub strong: Vec<Candidate>,
}

impl Pool {
    /// Adds the `earlier` groups and the sets of the ladder.
    pub fn fill(&mut self, crew: &mut Crew, earlier: &[Vec<u32>]) -> Result<()> {
        let Crew { layer, settings, control, .. } = *crew;
        let affinities = Affinities::of(crew)?;
        let mut sets = earlier.to_vec();
        if settings.parameters.ladder {
            sets.extend(affinities.climb(crew)?);
        }
        let entries = crew.share(&[], sets.len(), |grower, at| {
            control.proceed()?;
            // On two sides any star would be tight, so each member needs two links.
            let vertices = if layer.is_two_sided() {
                grower.repair(&sets[at])?.map_or(Vec::new(), |c| c.vertices)
            } else {
                sets[at].clone()
            };
            let totals = Totals::sizes_of(layer, &vertices);
            let mean =
                affinities.inside(&vertices, grower.set.counts) / totals.pairs(layer).max(1.0);
            let tightness = mean * totals.size().sqrt();
            Ok(Entry { vertices, is_earlier: at < earlier.len(), tightness, best: None })
        })?;
        self.entries = entries;
        self.entries.retain(|entry| entry.vertices.len() >= settings.min_size.max(SMALLEST));
        Ok(())
    }

    /// Rates every set in this layer.
    pub fn rate(&mut self, crew: &mut Crew, crowding: &Crowding) -> Result<()> {
        let Crew { layer, settings, control, .. } = *crew;
        let rated = crew.share(&[], self.entries.len(), |grower, at| {
            control.proceed()?;
            let Entry { vertices, best, .. } = &self.entries[at];
            let rating = rate(layer, vertices, grower.set.counts, control)?;
            let connected = rating.pieces.iter().all(|&piece| piece == rating.pieces[0]);
            let is_tree = rating.edges < vertices.len() as f64;
            let fits = connected
                && rating.density >= settings.min_density
                && (layer.graph.is_weighted() || !is_tree);
            let set = crowding.judge(Candidate::new(vertices.clone(), layer, &rating));
            let better = best.as_ref().is_none_or(|best| set.score > best.score);
            Ok((better && fits).then_some(set))
        })?;
        for (entry, rated) in self.entries.iter_mut().zip(rated) {
            entry.best = rated.or(entry.best.take());
        }
        Ok(())
    }

    /// The candidates that are worth listing, in the order in which they are accepted.
    pub fn into_candidates(mut self, min_size: usize) -> Vec<Candidate> {
        self.entries.retain(|entry| {
            let strong = entry.best.as_ref().is_some_and(|best| best.is_strong());
            strong || entry.tightness > LEAST_TIGHTNESS
        });
        self.entries.sort_by(|a, b| {
            b.is_earlier.cmp(&a.is_earlier).then(b.tightness.total_cmp(&a.tightness))
        });
        self.strong.retain(|group| group.vertices.len() >= min_size);
        self.strong.sort_by(|a, b| b.score.total_cmp(&a.score));
        let earlier = self.entries.partition_point(|entry| entry.is_earlier);
        let ladder = self.entries.split_off(earlier);
        let best = |entries: Vec<Entry>| entries.into_iter().filter_map(|entry| entry.best);
        best(self.entries).chain(self.strong).chain(best(ladder)).collect()
    }
}
