//! Builds a clean graph from a list of edges: a counting sort by row, then a sort of each row.

use super::{Graph, MAX_VERTICES};
use crate::{Control, Error, Result};

/// What the weight of an edge that is listed more than once becomes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Duplicates {
    Max,
    Sum,
}

/// What was left out of the input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cleaning {
    pub self_loops: u64,
}

/// Edges in any order, with loops, repeats and zero weights.
#[derive(Clone, Copy)]
pub struct Edges<'a> {
    pub num_vertices: usize,
    pub sources: &'a [u32],
    pub targets: &'a [u32],
    pub weights: Option<&'a [f64]>,
}

impl Edges<'_> {
    pub fn build(
        self,
        directed: bool,
        duplicates: Duplicates,
        control: &Control,
    ) -> Result<(Graph, Cleaning)> {
        self.validate()?;
        let n = self.num_vertices;
        let weight = |at: usize| self.weights.map_or(1.0, |weights| weights[at]);
        let listed = (0..self.sources.len())
            .map(|at| (self.sources[at], self.targets[at], weight(at)))
            .filter(|edge| edge.2 > 0.0);
        let self_loops = listed.clone().filter(|edge| edge.0 == edge.1).count() as u64;
        let arcs = listed
            .filter(|edge| edge.0 != edge.1)
            .flat_map(|(u, v, w)| [(u, v, w), (v, u, w)].into_iter().take(2 - directed as usize));

        let mut ends = vec![0; n + 1];
        arcs.clone().for_each(|arc| ends[arc.0 as usize + 1] += 1);
        (0..n).for_each(|row| ends[row + 1] += ends[row]);
        let mut entries = vec![(0, 0.0); ends[n]];
        arcs.for_each(|(u, v, w)| {
            entries[ends[u as usize]] = (v, w);
            ends[u as usize] += 1;
        });

        let (mut offsets, mut targets, mut weights) = (vec![0], Vec::new(), Vec::new());
        let mut start = 0;
        for &end in &ends[..n] {
            control.check()?;
            let row = &mut entries[start..end];
            row.sort_by_key(|entry| entry.0);
            for run in row.chunk_by(|a, b| a.0 == b.0) {
                let listed = run.iter().map(|entry| entry.1);
                targets.push(run[0].0);
                weights.push(match duplicates {
                    Duplicates::Max => listed.fold(0.0, f64::max),
                    Duplicates::Sum => listed.sum(),
                });
            }
            offsets.push(targets.len() as u64);
            start = end;
        }
        if weights.iter().any(|weight| weight.is_infinite()) {
            return Err(Error::input("the weights of a repeated edge add up to infinity"));
        }
        let weights = weights.iter().any(|&weight| weight != 1.0).then_some(weights);
        Ok((Graph::from_clean_rows(offsets, targets, weights, directed), Cleaning { self_loops }))
    }

    fn validate(&self) -> Result<()> {
        let (n, count) = (self.num_vertices, self.sources.len());
        if n > MAX_VERTICES {
            return Err(Error::input(format!("{n} vertices are over the limit of {MAX_VERTICES}")));
        }
        if self.targets.len() != count || self.weights.is_some_and(|w| w.len() != count) {
            return Err(Error::input("sources, targets and weights differ in length"));
        }
        if let Some(id) = self.sources.iter().chain(self.targets).find(|&&id| id as usize >= n) {
            return Err(Error::input(format!("vertex {id} is outside a graph of {n} vertices")));
        }
        let weights = self.weights.unwrap_or_default();
        match weights.iter().position(|weight| !(weight.is_finite() && *weight >= 0.0)) {
            Some(at) => Err(Error::input(format!(
                "entry ({}, {}) has the weight {}; weights must be finite and not negative \
                 (pass weight=None to ignore them)",
                self.sources[at], self.targets[at], weights[at]
            ))),
            None => Ok(()),
        }
    }
}

impl Graph {
    /// The undirected graph in which an edge has the larger weight of its two arcs.
    pub fn symmetrized(&self, control: &Control) -> Result<Self> {
        if !self.is_directed() {
            return Ok(self.clone());
        }
        let num_vertices = self.num_vertices();
        let sources: Vec<u32> = (0..num_vertices as u32)
            .flat_map(|vertex| std::iter::repeat_n(vertex, self.degree(vertex)))
            .collect();
        let (targets, weights) = (self.targets(), self.weights());
        let edges = Edges { num_vertices, sources: &sources, targets, weights };
        Ok(edges.build(false, Duplicates::Max, control)?.0)
    }

    /// Whether every arc has a reverse arc of the same weight.
    pub fn is_symmetric(&self) -> bool {
        let mirrored = |u: u32| self.arcs(u).all(|(v, weight)| self.weight(v, u) == weight);
        !self.is_directed() || (0..self.num_vertices() as u32).all(mirrored)
    }
}
