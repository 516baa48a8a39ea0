//! Evens the loads of a graph by the Frank-Wolfe method, which stores only the loads and not the
//! split of each edge. It is slower to converge than `Loads`, but needs no memory for each edge and
//! can be divided between ranks.

use crate::graph::Selection;
use crate::kernel::Sweep;
use crate::{Control, Graph, Result};

/// The loads of the edges between some vertices of a graph, read in place. All ranks must make each
/// call together.
pub struct Streamed<'a> {
    graph: &'a Graph,
    vertices: &'a [u32],
    sweep: Sweep,
    /// Negative outside `vertices`, so that no edge is ever taken from there.
    pub loads: Vec<f64>,
    pub passes: u32,
}

impl<'a> Streamed<'a> {
    /// The vertices in `bare` give their edges to the others, and get an infinite load.
    pub fn new(
        graph: &'a Graph,
        vertices: &'a [u32],
        bare: &[u32],
        control: &Control,
    ) -> Result<Self> {
        let mut loads = vec![-1.0; graph.num_vertices()];
        let strengths = Selection::new(graph, vertices).strengths(control)?;
        vertices
            .iter()
            .zip(strengths)
            .for_each(|(&v, strength)| loads[v as usize] = strength / 2.0);
        for &vertex in bare {
            control.check()?;
            loads[vertex as usize] = f64::INFINITY;
            for (to, weight) in graph.arcs(vertex) {
                let load = &mut loads[to as usize];
                *load += if *load >= 0.0 { weight / 2.0 } else { 0.0 };
            }
        }
        let sweep = Sweep::of_rows(graph.offsets(), vertices, control);
        Ok(Self { graph, vertices, sweep, loads, passes: 0 })
    }

    /// Gives each edge whole to its less loaded end, and moves the loads towards that split.
    pub fn pass(&mut self, control: &Control) -> Result<()> {
        let mut taken = vec![0.0; self.vertices.len()];
        self.sweep.run(&mut taken, 1, control, |rows, taken| {
            for (&u, taken) in self.vertices[rows].iter().zip(taken) {
                let own = self.loads[u as usize];
                *taken = self.graph.arcs(u).fold(0.0, |sum, (v, weight)| {
                    let other = self.loads[v as usize];
                    sum + weight * 0.5 * f64::from(u8::from(own < other) + u8::from(own <= other))
                });
            }
        })?;
        self.passes += 1;
        let step = 2.0 / f64::from(self.passes + 4);
        for (&vertex, taken) in self.vertices.iter().zip(taken) {
            let load = &mut self.loads[vertex as usize];
            *load = (1.0 - step) * *load + step * taken;
        }
        Ok(())
    }
}
