//! A graph, and the vertices that every answer must hold.

use super::Subgraph;
use super::weights::{Weights, inner_weight};
use crate::graph::Selection;
use crate::toolkit::keep_largest;
use crate::{Control, Error, Graph, Result};

#[derive(Clone)]
#[cfg_attr(test, derive(Debug))]
pub struct Instance {
    pub graph: Graph,
    /// The vertices that every set holds, increasing. The others are called free.
    pub pinned: Vec<u32>,
    pub weights: Weights,
}

impl Instance {
    /// All ranks must make this call together.
    pub fn new(graph: &Graph, pinned: &[u32], control: &Control) -> Result<Self> {
        let inside = pinned.last().is_none_or(|&last| (last as usize) < graph.num_vertices());
        if !inside || !pinned.is_sorted_by(|a, b| a < b) {
            return Err(Error::input("the vertices to hold must be increasing, and in the graph"));
        }
        let weights = Weights::of(graph, control)?;
        Ok(Self { graph: graph.clone(), pinned: pinned.to_vec(), weights })
    }

    /// The instance on `copy`, the subgraph on `vertices`. Those must include the pinned ones.
    pub fn on(&self, copy: Graph, vertices: &[u32]) -> Self {
        let place = |vertex: &u32| vertices.partition_point(|other| other < vertex) as u32;
        Self { graph: copy, pinned: self.pinned.iter().map(place).collect(), weights: self.weights }
    }

    #[inline]
    pub fn is_pinned(&self, vertex: u32) -> bool {
        self.pinned.binary_search(&vertex).is_ok()
    }

    pub fn free(&self) -> impl Iterator<Item = u32> + '_ {
        (0..self.graph.num_vertices() as u32).filter(|&vertex| !self.is_pinned(vertex))
    }

    pub fn num_free(&self) -> usize {
        self.graph.num_vertices() - self.pinned.len()
    }

    /// The free `vertices` and the pinned ones, increasing.
    pub fn with_pinned(&self, mut vertices: Vec<u32>) -> Vec<u32> {
        vertices.extend(&self.pinned);
        vertices.sort_unstable();
        vertices
    }

    /// The weight between the pinned vertices.
    pub fn pinned_weight(&self, control: &Control) -> Result<f64> {
        inner_weight(&self.graph, &self.pinned, control)
    }

    /// The weight of each vertex to the pinned ones.
    pub fn links(&self, control: &Control) -> Result<Vec<f64>> {
        let mut links = vec![0.0; self.graph.num_vertices()];
        for &vertex in &self.pinned {
            control.check()?;
            self.graph.arcs(vertex).for_each(|(to, weight)| links[to as usize] += weight);
        }
        Ok(links)
    }

    /// A bound for each of `sizes`: a free member brings its weight to the pinned vertices, and
    /// at most half of its strength besides. All ranks must make this call together.
    pub fn strength_bounds(&self, sizes: &[usize], control: &Control) -> Result<Vec<f64>> {
        let (free, fixed) = (Vec::from_iter(self.free()), self.pinned_weight(control)?);
        let mut strengths = Selection::new(&self.graph, &free).strengths(control)?;
        let most = sizes.iter().map(|size| size - self.pinned.len()).max().unwrap_or(0);
        let mut linked = Vec::new();
        if !self.pinned.is_empty() {
            let links = self.links(control)?;
            for (&vertex, strength) in free.iter().zip(&mut strengths) {
                let link = links[vertex as usize];
                linked.extend((link > 0.0).then(|| (link, std::mem::take(strength))));
            }
        }
        keep_largest(&mut strengths, most);
        let bound = |&size: &usize| {
            control.check()?;
            let count = size - self.pinned.len();
            let half =
                |strength: f64| strength.min(self.weights.max * (count.max(1) - 1) as f64) / 2.0;
            let mut parts: Vec<f64> = strengths[..count].iter().copied().map(half).collect();
            parts.extend(linked.iter().map(|&(link, strength)| link + half(strength)));
            keep_largest(&mut parts, count);
            Ok(self.weights.certify(parts.iter().fold(fixed, |sum, part| sum + part), size))
        };
        sizes.iter().map(bound).collect()
    }

    /// Replaces the set of `best` with `vertices`, which are increasing, if they are equally many
    /// and weigh more.
    pub fn consider(&self, best: &mut Subgraph, vertices: &[u32], control: &Control) -> Result<()> {
        if vertices.len() == best.vertices.len() && (best.weight < 0.0 || vertices != best.vertices)
        {
            let weight = inner_weight(&self.graph, vertices, control)?;
            if weight > best.weight {
                best.weight = weight;
                best.vertices.copy_from_slice(vertices);
            }
        }
        self.tighten(best, f64::INFINITY);
        Ok(())
    }

    /// Lowers the bound of `best` to `bound`, if that is lower.
    pub fn tighten(&self, best: &mut Subgraph, bound: f64) {
        best.upper_bound = best.upper_bound.min(bound);
        best.optimal = self.weights.meets(best.weight, best.upper_bound, best.vertices.len());
    }
}
