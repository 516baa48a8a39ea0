//! The exact density: a sparse block factorisation of M = I + Diag(s) - W, then the entries of its
//! inverse Z on the factor's pattern (Takahashi's recurrences), written over the factor.
//!
//! M is diagonally dominant by columns, so it needs no pivoting. Arcs between strong components
//! are left out, as no entry of Z that the density reads depends on them. The plan knows the size
//! of the factor before any of it is allocated.

mod dense;
mod factor;
mod invert;
mod layout;
mod ordering;
mod strong;
mod supernodes;

use rayon::prelude::*;

use super::model::Model;
use super::{Density, Method};
use crate::graph::rows_mut;
use crate::{Control, Error, Graph, Result};
use layout::Layout;
use ordering::Pattern;
use supernodes::Supernodes;

/// The ordering takes about 2.4 entries for each edge, and indexes them with 32-bit signed numbers.
const MAX_EDGES: u64 = 600_000_000;

pub struct Plan {
    /// The strong component of each vertex. Empty if the graph is undirected.
    components: Vec<u32>,
    pattern: Pattern,
    supernodes: Supernodes,
    /// The triangles that are stored: 1 if M is symmetric, otherwise 2.
    sides: usize,
    /// The memory besides the factor's.
    held: u64,
}

impl Plan {
    pub fn bytes_to_make(graph: &Graph) -> u64 {
        96 * graph.num_vertices() as u64 + 28 * graph.num_edges()
    }

    pub fn can_make(graph: &Graph, control: &Control) -> bool {
        graph.num_edges() <= MAX_EDGES && control.fits(Self::bytes_to_make(graph))
    }

    pub fn seconds_to_make(graph: &Graph) -> f64 {
        6e-7 * (graph.num_vertices() as u64 + graph.num_edges()) as f64
    }

    /// `None` if the deadline passes.
    pub fn new(model: &Model, control: &Control) -> Result<Option<Self>> {
        let graph = model.forward.graph();
        if graph.num_edges() > MAX_EDGES {
            let cause = format!("the exact method takes at most {MAX_EDGES} edges");
            return Err(Error::input(format!("{cause}; use the method 'sampled'")));
        }
        control.require(Self::bytes_to_make(graph), "ordering the graph for the exact method")?;
        control.report("ordering the vertices", 0, 0);
        control.by_deadline(|| {
            let components =
                if model.is_directed() { strong::components(graph, control)? } else { Vec::new() };
            let pattern = Pattern::new(model, &components, control)?;
            let supernodes = Supernodes::new(&pattern, pattern.ordering(control)?, control)?;
            let held = Self::bytes_to_make(graph) + 8 * graph.num_arcs();
            let sides = 1 + usize::from(model.is_directed());
            Ok(Self { components, pattern, supernodes, sides, held })
        })
    }

    pub fn require(&self, control: &Control) -> Result<()> {
        let bytes = self.held.saturating_add(Layout::bytes(&self.supernodes, self.sides));
        control.require(bytes, "the exact method (unlike 'sampled')")
    }

    /// The time that `solve` is expected to take on a two-core machine.
    pub fn seconds(&self) -> f64 {
        let work = self.supernodes.shapes().map(|(width, below)| dense::work(width, below));
        2e-10 * self.sides as f64 * work.sum::<f64>()
    }

    /// `None` if the deadline passes.
    pub fn solve(self, model: &Model, control: &Control) -> Result<Option<Density>> {
        let Self { components, pattern, supernodes, sides, .. } = self;
        control.by_deadline(|| {
            let layout = Layout::new(supernodes, pattern, sides, control)?;
            let mut values = layout.allocate()?;
            let log_partition = factor::factor(model, &components, &layout, &mut values, control)?;
            invert::invert(&layout, &mut values, control)?;
            let found = read_off(model, &components, &layout, &values, control)?;
            Ok(Density { log_partition: Some(log_partition), ..found })
        })
    }
}

/// Whether two vertices are in one strong component.
#[inline]
fn joined(components: &[u32], a: u32, b: u32) -> bool {
    components.get(a as usize) == components.get(b as usize)
}

/// The density from the entries of Z on the arcs, which keep their precision at any weight.
fn read_off(
    model: &Model,
    components: &[u32],
    layout: &Layout,
    values: &[f64],
    control: &Control,
) -> Result<Density> {
    let (forward, graph) = (&model.forward, model.forward.graph());
    let mut diagonal = vec![0.0; layout.vertices.len()];
    for &vertex in &layout.vertices {
        diagonal[vertex as usize] = values[layout.locate(vertex, vertex)];
    }
    let mut arc_use = vec![0.0; graph.targets().len()];
    // In the order of the columns, neighbouring rows read the same panels.
    let mut by_vertex: Vec<_> = rows_mut(&mut arc_use, graph.offsets()).collect();
    let take = |&vertex: &u32| std::mem::take(&mut by_vertex[vertex as usize]);
    let rows: Vec<_> = layout.vertices.iter().map(take).collect();
    rows.into_par_iter().zip(&layout.vertices).try_for_each(|(row, &from)| {
        for ((to, weight), out) in forward.row(from).zip(row) {
            let back =
                if joined(components, from, to) { values[layout.locate(to, from)] } else { 0.0 };
            *out = weight * (diagonal[to as usize] - back);
        }
        control.check()
    })?;
    let mut found = Density::blank(Method::Exact, diagonal.len());
    for (vertex, density) in found.density.iter_mut().enumerate() {
        *density = arc_use[graph.span(vertex as u32)].iter().fold(0.0, |sum, used| sum + used);
    }
    Ok(Density { root_probability: diagonal, arc_use: Some(arc_use), ..found })
}
