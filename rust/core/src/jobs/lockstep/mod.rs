//! Sources that act on the same targets at the same times.
//!
//! The events of each target are cut into bursts, none longer than the window. A lockstep group is
//! a dense group in the two-sided graph of sources and bursts, which the caller searches. Such
//! groups are then ranked by their synchrony, since a target that everyone acts on in one week, as
//! at a launch, says little about those who do.
//!
//! Beutel, Xu, Guruswami, Palow and Faloutsos, "CopyCatch: Stopping Group Attacks by Spotting
//! Lockstep Behavior in Social Networks", define lockstep with a window for each target.

mod cut;
mod tuning;

use rayon::prelude::*;

use crate::graph::{Duplicates, Edges, check_count, sort_by_key};
use crate::{Control, Error, Graph, Result};
use tuning::{ASSOCIATE, CALM_EVENTS, TYPICAL_EVENTS};

/// The events twice over while they are sorted, or once with the state of the cutting.
const BYTES_PER_EVENT: u64 = 64;

#[derive(Clone, Copy, Default)]
struct Event {
    target: u32,
    source: u32,
    time: f64,
}

/// Events, cut into bursts. The bursts are numbered by target and then by time.
pub struct Bursts {
    /// By target, and then by time.
    events: Vec<Event>,
    /// Where each burst starts in `events`, and where the last ends.
    starts: Vec<u32>,
    /// The times of all events, increasing.
    times: Vec<f64>,
    num_sources: u32,
    window: f64,
}

/// When a group acted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timing {
    pub first: f64,
    pub last: f64,
    /// How many times likelier its events are to fall together than their targets' other events.
    pub synchrony: f64,
}

impl Bursts {
    /// `ends` holds the source and the target of each event. Sources are below `num_sources`.
    pub fn new(
        num_sources: u32,
        ends: &[[u32; 2]],
        times: &[f64],
        window: f64,
        control: &Control,
    ) -> Result<Self> {
        let in_range = ends.len() == times.len() && ends.iter().all(|pair| pair[0] < num_sources);
        if !(in_range && window > 0.0 && times.iter().all(|time| time.is_finite())) {
            return Err(Error::input("each event needs a known source and a finite time"));
        }
        check_count(num_sources as usize + ends.len(), "sources and events")?;
        control.require(BYTES_PER_EVENT * ends.len() as u64, "cutting the events into bursts")?;
        control.report("finding bursts", 0, 0);
        let event = |(&[source, target], &time): (&[u32; 2], &f64)| Event { target, source, time };
        let mut events: Vec<Event> = ends.par_iter().zip(times).map(event).collect();
        sort_by_key(&mut events, &|event| (event.target, in_order(event.time)), control)?;
        let mut times = times.to_vec();
        sort_by_key(&mut times, &|&time| in_order(time), control)?;

        let targets = events.par_chunk_by(|a, b| a.target == b.target);
        let lengths: Vec<Vec<u32>> =
            targets.map(|own| cut::lengths(own, window, control)).collect::<Result<_>>()?;
        let mut starts = vec![0];
        for length in lengths.into_iter().flatten() {
            starts.push(starts[starts.len() - 1] + length);
        }
        Ok(Self { events, starts, times, num_sources, window })
    }

    pub fn heap_bytes(&self) -> u64 {
        (24 * self.events.len() + 4 * self.starts.capacity()) as u64
    }

    /// The target of each burst.
    pub fn targets(&self) -> Vec<u32> {
        self.starts.windows(2).map(|span| self.events[span[0] as usize].target).collect()
    }

    /// The graph with the sources on side 0 and the bursts on side 1. Repeated events are one edge.
    pub fn graph(&self, control: &Control) -> Result<Graph> {
        let sources: Vec<u32> = self.events.iter().map(|event| event.source).collect();
        let mut bursts = Vec::with_capacity(sources.len());
        for (vertex, &end) in (self.num_sources..).zip(&self.starts[1..]) {
            bursts.resize(end as usize, vertex);
        }
        let num_vertices = self.num_sources as usize + self.starts.len() - 1;
        let edges = Edges { num_vertices, sources: &sources, targets: &bursts, weights: None };
        let control = &control.holding(8 * sources.len() as u64);
        let (graph, _) = edges.build(false, Duplicates::Max, control)?;
        Ok(graph.with_sides(Some(self.num_sources)))
    }

    /// The timing of each of `groups`, which hold increasing vertices of `graph`.
    pub fn timings(&self, groups: &[Vec<u32>], control: &Control) -> Result<Vec<Timing>> {
        let num_vertices = self.num_sources as usize + self.starts.len() - 1;
        let fits = |group: &Vec<u32>| {
            group.is_sorted() && group.last().is_none_or(|&last| (last as usize) < num_vertices)
        };
        if !groups.iter().all(fits) {
            return Err(Error::input("a group needs increasing positions in the graph of bursts"));
        }
        groups.par_iter().map(|group| self.timing(group, control)).collect()
    }

    /// In each burst, the first member sets the time. Each further one joins it against the odds
    /// that `share_near` gives. The synchrony is the geometric mean of those odds.
    fn timing(&self, group: &[u32], control: &Control) -> Result<Timing> {
        let (sources, bursts) = group.split_at(group.partition_point(|&v| v < self.num_sources));
        let associates = self.associates(sources, bursts, control)?;
        let mut timing = Timing { first: f64::INFINITY, last: f64::NEG_INFINITY, synchrony: 1.0 };
        let mut surprise = 0.0;
        let mut joiners = 0.0;
        for &burst in bursts {
            control.check()?;
            let all = self.events_of(burst);
            let is_own = |event: &&Event| sources.binary_search(&event.source).is_ok();
            let mut own: Vec<&Event> = all.iter().filter(is_own).collect();
            let (Some(first), Some(last)) = (own.first(), own.last()) else { continue };
            timing.first = timing.first.min(first.time);
            timing.last = timing.last.max(last.time);
            let is_associate = |event: &&Event| associates.binary_search(&event.source).is_ok();
            let aside = own.len() + all.iter().filter(is_associate).count();
            let share = self.share_near(first.target, first.time.midpoint(last.time), aside);
            own.sort_unstable_by_key(|event| event.source);
            own.dedup_by_key(|event| event.source);
            joiners += (own.len() - 1) as f64;
            surprise -= (own.len() - 1) as f64 * share.ln();
        }
        timing.synchrony = (surprise / (joiners + CALM_EVENTS)).exp();
        Ok(timing)
    }

    /// The events of the burst that is this vertex of `graph`.
    fn events_of(&self, vertex: u32) -> &[Event] {
        let burst = (vertex - self.num_sources) as usize;
        &self.events[self.starts[burst] as usize..self.starts[burst + 1] as usize]
    }

    /// The sources outside a group that are in nearly as many of its bursts as its members, in
    /// order. Another group may have taken them, and their events would make these look ordinary.
    fn associates(&self, sources: &[u32], bursts: &[u32], control: &Control) -> Result<Vec<u32>> {
        let mut links = Vec::new();
        for &burst in bursts {
            control.check()?;
            links.extend(self.events_of(burst).iter().map(|event| (event.source, burst)));
        }
        sort_by_key(&mut links, &|&link| link, control)?;
        links.dedup();
        let total = links.len();
        links.retain(|link| sources.binary_search(&link.0).is_err());
        let typical = (total - links.len()) as f64 / sources.len().max(1) as f64;
        let enough = |own: &&[(u32, u32)]| own.len() as f64 >= (ASSOCIATE * typical).max(2.0);
        Ok(links.chunk_by(|a, b| a.0 == b.0).filter(enough).map(|own| own[0].0).collect())
    }

    /// The share of the events on `target` that lie within a window of `time`, without the `own`
    /// events of a group there. A target with few others follows the pace of the whole table.
    fn share_near(&self, target: u32, time: f64, own: usize) -> f64 {
        let start = self.events.partition_point(|event| event.target < target);
        let end = self.events.partition_point(|event| event.target <= target);
        let near = self.count_near(&self.events[start..end], |event| event.time, time);
        let anywhere = self.count_near(&self.times, |&time| time, time).max(1);
        let typical = TYPICAL_EVENTS * anywhere as f64 / self.times.len() as f64;
        (near.saturating_sub(own) as f64 + typical) / ((end - start - own) as f64 + TYPICAL_EVENTS)
    }

    /// How many of `sorted` lie within a window of `time`.
    fn count_near<T>(&self, sorted: &[T], time_of: impl Fn(&T) -> f64, time: f64) -> usize {
        let start = sorted.partition_point(|one| time - time_of(one) > self.window);
        sorted[start..].partition_point(|one| time_of(one) - time <= self.window)
    }
}

/// An integer that sorts as the finite `time` does.
fn in_order(time: f64) -> i64 {
    let size = time.abs().to_bits() as i64;
    if time < 0.0 { -size } else { size }
}
