//! A set of vertices that can grow and shrink, and knows each vertex's links: its edges into the
//! set.
//!
//! Adding or removing a vertex costs its degree, and emptying the set costs nothing.

use super::chance::Totals;
use super::layer::Layer;
use crate::graph::NONE;
use crate::toolkit::Slots;

/// A count is twice the links, plus `LISTED` once the vertex has been looked at for the fringe.
const LINK: u32 = 2;
const LISTED: u32 = 1;

#[derive(Clone, Copy)]
pub struct Entry {
    pub vertex: u32,
    pub degree: u32,
}

pub struct Set<'a> {
    pub layer: &'a Layer<'a>,
    /// The group that holds each vertex, or `NONE`. It is empty if there are no groups yet.
    owners: &'a [u32],
    pub counts: &'a mut Slots,
    /// In the order in which they were added.
    pub members: Vec<Entry>,
    /// The free outsiders that have, or once had, two links. One that `enter` took stays listed
    /// until `sweep`.
    pub fringe: Vec<Entry>,
    pub totals: Totals,
    /// The arcs that have been read, for a caller that keeps to a budget.
    pub work: u64,
    /// The vertices that reached two links in the last row, and those that entered from the fringe.
    reached: Vec<u32>,
    entered: Vec<usize>,
}

impl<'a> Set<'a> {
    pub fn new(layer: &'a Layer<'a>, owners: &'a [u32], counts: &'a mut Slots) -> Self {
        let (members, fringe, totals) = Default::default();
        Self {
            layer,
            owners,
            counts,
            members,
            fringe,
            totals,
            work: 0,
            reached: Vec::new(),
            entered: Vec::new(),
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.members.len()
    }

    #[inline]
    pub fn links(&self, vertex: u32) -> u32 {
        self.counts.get(vertex) / LINK
    }

    #[inline]
    pub fn is_free(&self, vertex: u32) -> bool {
        self.owners.get(vertex as usize).is_none_or(|&owner| owner == NONE)
    }

    pub fn vertices(&self) -> Vec<u32> {
        self.members.iter().map(|member| member.vertex).collect()
    }

    /// Of the common neighbours of all triples of members, the share that are members.
    pub fn sharpness(&self) -> f64 {
        let triples = |entries: &[Entry]| -> f64 {
            let links = entries.iter().map(|entry| f64::from(self.links(entry.vertex)));
            links.map(|links| links * (links - 1.0) * (links - 2.0)).sum()
        };
        let inside = triples(&self.members);
        inside / (inside + triples(&self.fringe)).max(1.0)
    }

    /// Makes these distinct vertices the only members.
    pub fn load(&mut self, vertices: &[u32]) {
        self.counts.clear();
        self.counts.allow(1);
        self.members.clear();
        self.fringe.clear();
        self.totals = Totals::default();
        for &vertex in vertices {
            self.counts.update(vertex, |_| LISTED);
        }
        for &vertex in vertices {
            self.push(Entry { vertex, degree: self.layer.degree(vertex) });
        }
    }

    /// Adds the vertex at this place of the fringe. Places stay valid until `sweep`.
    pub fn enter(&mut self, place: usize) {
        self.entered.push(place);
        self.push(self.fringe[place]);
    }

    /// Takes the vertices that have entered off the fringe.
    pub fn sweep(&mut self) {
        self.entered.sort_unstable();
        while let Some(place) = self.entered.pop() {
            self.fringe.swap_remove(place);
        }
    }

    fn push(&mut self, entry: Entry) {
        self.totals.change(
            self.layer.side(entry.vertex),
            entry.degree,
            self.links(entry.vertex),
            1.0,
        );
        self.members.push(entry);
        self.work += u64::from(entry.degree);
        self.counts.allow(LINK as usize * (self.len() + 1));
        let (counts, reached) = (&mut *self.counts, &mut self.reached);
        self.layer.for_each(entry.vertex, |to| {
            if counts.update(to, |count| count + LINK) == 2 * LINK {
                reached.push(to);
            }
        });
        while let Some(vertex) = self.reached.pop() {
            self.counts.update(vertex, |count| count | LISTED);
            if self.is_free(vertex) {
                self.fringe.push(Entry { vertex, degree: self.layer.degree(vertex) });
            }
        }
    }

    /// Moves the members at these distinct places to the fringe. Earlier members keep their places.
    pub fn remove(&mut self, mut places: Vec<usize>) {
        places.sort_unstable();
        for &place in places.iter().rev() {
            let entry = self.members.swap_remove(place);
            let (side, links) = (self.layer.side(entry.vertex), self.links(entry.vertex));
            self.totals.change(side, entry.degree, links, -1.0);
            self.work += u64::from(entry.degree);
            let counts = &mut *self.counts;
            self.layer.for_each(entry.vertex, |to| _ = counts.update(to, |count| count - LINK));
            self.fringe.push(entry);
        }
    }
}
