//! Layers: the edges of at least some weight, seen as an unweighted graph.
//!
//! Weights have no common scale, so only their order is used. A group of heavy edges stands out in
//! a layer that has lost the light ones, and is judged there against that layer's own degrees.

use rayon::prelude::*;

use super::parameters::Parameters;
use super::saturation::Saturation;
use super::tuning::{DEGREE_SAMPLE, LAYER_SHARE, WEIGHT_SAMPLE};
use crate::graph::{Lists, NONE};
use crate::runtime::random::mix;
use crate::{Control, Graph, Result};

pub struct Layer<'a> {
    pub graph: &'a Graph,
    pub parameters: Parameters,
    /// Its place among the layers.
    pub number: usize,
    /// The least weight of an edge. It is 0 in the first layer, which holds them all.
    pub floor: f64,
    /// The first vertex of side 1, or `NONE` in a graph without sides.
    split: u32,
    pub arcs: f64,
    /// The vertices of each side that a group could be drawn from.
    pub population: [f64; 2],
    /// The log of the number of layers. It is added to the price of a set, because each layer is
    /// another chance to find a false group.
    pub surcharge: f64,
    /// The correction for very high degrees. It is `None` until the layer has been prepared, and
    /// where no degree is high enough to need it.
    pub saturation: Option<Saturation>,
    /// While the whole layer is searched: its degrees and, if there is room, a copy of its rows.
    degrees: Vec<u32>,
    copy: Option<Lists>,
}

/// A sample of the weights, from the heaviest down.
fn sample_of(weights: &[f64]) -> Vec<f64> {
    let mut sample = weights[..weights.len().min(WEIGHT_SAMPLE)].to_vec();
    if weights.len() > WEIGHT_SAMPLE {
        let drawn = |at: u64| weights[(mix(at) % weights.len() as u64) as usize];
        (0..).zip(&mut sample).for_each(|(at, weight)| *weight = drawn(at));
    }
    sample.sort_unstable_by(|a, b| b.total_cmp(a));
    sample
}

impl<'a> Layer<'a> {
    /// All layers, from the fullest. The time does not depend on the size of the graph, so their
    /// sizes are estimates until `prepare` is called.
    pub fn all(graph: &'a Graph, parameters: Parameters) -> Vec<Self> {
        let (n, arcs) = (graph.num_vertices(), graph.num_arcs() as f64);
        let mut floors = vec![(0.0, 1.0)];
        if let Some(weights) = graph.weights().filter(|_| parameters.layers) {
            let sample = sample_of(weights);
            let mut kept = sample.len();
            // Layers end at about one arc for each vertex. A group already stands out in so sparse
            // a layer, so sparser ones would show nothing new.
            while kept >= 8 && arcs * kept as f64 >= (n * sample.len()) as f64 {
                let cut = sample[(kept as f64 * LAYER_SHARE) as usize];
                let with_ties = sample.partition_point(|&weight| weight >= cut);
                let without = sample.partition_point(|&weight| weight > cut);
                kept = if with_ties as f64 <= kept as f64 * LAYER_SHARE.sqrt() {
                    with_ties
                } else {
                    without
                };
                if kept > 0 {
                    floors.push((sample[kept - 1], kept as f64 / sample.len() as f64));
                }
            }
        }
        let first = graph.first_side().map_or(n, |first| first as usize);
        let layer = |(number, &(floor, share)): (usize, &(f64, f64))| Self {
            number,
            graph,
            parameters,
            floor,
            split: graph.first_side().unwrap_or(NONE),
            arcs: arcs * share,
            population: [first as f64, (n - first) as f64],
            surcharge: (floors.len() as f64).ln(),
            saturation: None,
            degrees: Vec::new(),
            copy: None,
        };
        floors.iter().enumerate().map(layer).collect()
    }

    /// A stand-in for a group of these `sizes` and `edges` as a graph of its own. It serves only to
    /// value sets, and must not be read.
    pub fn within(&self, sizes: [f64; 2], edges: f64) -> Self {
        Self {
            population: sizes,
            arcs: 2.0 * edges,
            saturation: None,
            degrees: Vec::new(),
            copy: None,
            ..*self
        }
    }

    /// The weight that about this `share` of the layer's edges reach.
    pub fn weight_at(&self, share: f64) -> f64 {
        let sample = sample_of(self.graph.weights().unwrap_or_default());
        let kept = sample.partition_point(|&weight| weight >= self.floor);
        sample.get((kept as f64 * share) as usize).copied().unwrap_or(1.0)
    }

    /// A copy of the rows of a layer that has been counted.
    pub fn rows(&self, control: &Control) -> Result<Lists> {
        let mut rows = Lists { offsets: vec![0], items: Vec::with_capacity(self.arcs as usize) };
        rows.offsets.reserve_exact(self.graph.num_vertices());
        for vertex in 0..self.graph.num_vertices() as u32 {
            control.check()?;
            self.for_each(vertex, |to| rows.items.push(to));
            rows.offsets.push(rows.items.len() as u64);
        }
        Ok(rows)
    }

    /// Counts the layer exactly, and keeps what speeds up a search of all of it until `release`.
    pub fn prepare(&mut self, control: &Control) -> Result<()> {
        let vertices = 0..self.graph.num_vertices() as u32;
        let count = |vertex| if control.check().is_ok() { self.count_degree(vertex) } else { 0 };
        self.degrees = vertices.clone().into_par_iter().with_min_len(1 << 12).map(count).collect();
        control.proceed()?;
        (self.arcs, self.population) = (0.0, [0.0; 2]);
        for (vertex, &degree) in vertices.clone().zip(&self.degrees) {
            self.arcs += f64::from(degree);
            self.population[usize::from(vertex >= self.split)] += f64::from(degree.min(1));
        }
        let (first, second) = self.degrees.split_at(self.degrees.len().min(self.split as usize));
        self.saturation =
            Saturation::fit([first, if self.is_two_sided() { second } else { first }])
                .filter(|_| self.parameters.saturation);
        if self.floor > 0.0 && control.fits(8 * vertices.len() as u64 + 4 * self.arcs as u64) {
            self.copy = Some(self.rows(control)?);
        }
        Ok(())
    }

    /// Whether it is the first of several layers and joins nearly all pairs, as in a matrix of
    /// similarities. No set can stand out in such a layer, so it is not searched.
    pub fn is_full(&self) -> bool {
        self.floor == 0.0 && self.surcharge > 0.0 && self.arcs > 1000.0 && self.density() >= 0.99
    }

    /// The memory that the copy of the rows takes.
    pub fn copied_bytes(&self) -> u64 {
        self.copy.as_ref().map_or(0, |copy| 8 * copy.count() as u64 + 4 * copy.items.len() as u64)
    }

    pub fn release(&mut self) {
        self.degrees = Vec::new();
        self.copy = None;
    }

    #[inline]
    pub fn is_two_sided(&self) -> bool {
        self.split != NONE
    }

    /// Every vertex of a graph without sides is on side 0.
    #[inline]
    pub fn side(&self, vertex: u32) -> usize {
        usize::from(vertex >= self.split)
    }

    /// The side on which the neighbours of this side lie.
    #[inline]
    pub fn across(&self, side: usize) -> usize {
        side ^ usize::from(self.is_two_sided())
    }

    /// The sum of the degrees of one side.
    #[inline]
    pub fn volume(&self) -> f64 {
        if self.is_two_sided() { self.arcs / 2.0 } else { self.arcs }
    }

    /// The share of all pairs that are edges.
    pub fn density(&self) -> f64 {
        let [first, second] = self.population;
        self.volume() / (first * if self.is_two_sided() { second } else { first - 1.0 }).max(1.0)
    }

    #[inline(always)]
    pub fn for_each(&self, vertex: u32, mut visit: impl FnMut(u32)) {
        let (row, weights) = match &self.copy {
            Some(copy) => (copy.get(vertex as usize), None),
            None => (self.graph.neighbors(vertex), self.weights(vertex)),
        };
        let Some(weights) = weights else { return row.iter().for_each(|&to| visit(to)) };
        for (&to, &weight) in row.iter().zip(weights) {
            if weight >= self.floor {
                visit(to);
            }
        }
    }

    /// The weights of a row, if they decide which of its edges are in the layer.
    #[inline]
    fn weights(&self, vertex: u32) -> Option<&[f64]> {
        let all = if self.floor > 0.0 { self.graph.weights() } else { None };
        all.map(|all| &all[self.graph.span(vertex)])
    }

    /// The degree, which for a long row of a layer that is not prepared is an estimate.
    #[inline]
    pub fn degree(&self, vertex: u32) -> u32 {
        self.degrees.get(vertex as usize).copied().unwrap_or_else(|| self.estimate_degree(vertex))
    }

    pub fn exact_degree(&self, vertex: u32) -> u32 {
        self.degrees.get(vertex as usize).copied().unwrap_or_else(|| self.count_degree(vertex))
    }

    fn count_degree(&self, vertex: u32) -> u32 {
        let heavy = |row: &[f64]| row.iter().filter(|&&weight| weight >= self.floor).count();
        self.weights(vertex).map_or(self.graph.degree(vertex), heavy) as u32
    }

    fn estimate_degree(&self, vertex: u32) -> u32 {
        match self.weights(vertex) {
            Some(row) if row.len() >= 2 * DEGREE_SAMPLE => {
                let step = row.len() / DEGREE_SAMPLE;
                let heavy = row.iter().step_by(step).filter(|&&weight| weight >= self.floor);
                (heavy.count().max(1) * step) as u32
            }
            _ => self.count_degree(vertex),
        }
    }
}
