//! The vertices of high degree, found without reading the degrees of all.
//!
//! On a large sparse graph that the greedy cliques settle, passes over all vertices are most of the
//! work. One vectorised pass notes the highest degree in each block, and the rest skip by that.

use crate::graph::peel::Peeled;
use crate::kernel::{Isa, bits};
use crate::{Control, Graph, Result};

const BLOCK: usize = 32;

pub struct Degrees<'a> {
    pub graph: &'a Graph,
    peaks: Vec<u32>,
    isa: Isa,
}

impl<'a> Degrees<'a> {
    pub fn new(graph: &'a Graph, control: &Control) -> Self {
        let (n, offsets) = (graph.num_vertices(), graph.offsets());
        let mut peaks = vec![0; n.div_ceil(BLOCK)];
        let (starts, ends) =
            (offsets[..n].as_chunks::<BLOCK>().0, offsets[1..].as_chunks::<BLOCK>().0);
        control.isa().run(
            #[inline(always)]
            || {
                for block in 0..starts.len() {
                    let mut peak = 0;
                    for at in 0..BLOCK {
                        peak = peak.max((ends[block][at] - starts[block][at]) as u32);
                    }
                    peaks[block] = peak;
                }
            },
        );
        for vertex in starts.len() * BLOCK..n {
            peaks[starts.len()] = peaks[starts.len()].max(graph.degree(vertex as u32) as u32);
        }
        Self { graph, peaks, isa: control.isa() }
    }

    pub fn max(&self) -> usize {
        self.peaks.iter().copied().max().unwrap_or(0) as usize
    }

    /// The part of the graph that can hold a clique of `size`. It fails at the deadline.
    pub fn peel(&self, size: usize, control: &Control) -> Result<Peeled> {
        let degree = size.saturating_sub(1);
        let mut vertices = Vec::new();
        self.visit(degree, |vertex| {
            vertices.push(vertex);
            Some(degree)
        });
        Peeled::new(self.graph, vertices, size, control)
    }

    /// The degeneracy plus one, or a looser bound on the size of a clique if the deadline passes.
    pub fn size_bound(&self, control: &Control) -> usize {
        self.peel(0, control).map_or(self.max() + 1, |peeled| peeled.size_bound())
    }

    /// Visits, in order, each vertex whose degree is at least `least`. `visit` returns the least
    /// degree for the blocks that follow, or `None` to stop.
    #[inline(always)]
    pub fn visit(
        &self,
        mut least: usize,
        mut visit: impl FnMut(u32) -> Option<usize>,
    ) -> Option<()> {
        let offsets = self.graph.offsets();
        for (block, &peak) in self.peaks.iter().enumerate() {
            if (peak as usize) < least {
                continue;
            }
            let first = block * BLOCK;
            let high = self.isa.run(
                #[inline(always)]
                || match offsets[first..].first_chunk::<{ BLOCK + 1 }>() {
                    Some(offsets) => at_least(offsets, least),
                    None => at_least(&offsets[first..], least),
                },
            );
            for at in bits::ones(&[high]) {
                least = visit((first + at) as u32)?;
            }
        }
        Some(())
    }
}

/// A bit for each of the rows with these `offsets` that has at least `least` entries.
#[inline(always)]
fn at_least(offsets: &[u64], least: usize) -> u64 {
    let mut high = 0;
    for at in 0..offsets.len() - 1 {
        high |= u64::from(offsets[at + 1] - offsets[at] >= least as u64) << at;
    }
    high
}
