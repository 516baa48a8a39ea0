//! A graph as clustering sees it: the input, or a coarse copy whose vertices are groups.
//!
//! Weights are read in units of the input's largest, so that no sum of them overflows.

use std::borrow::Cow;

use crate::graph::grouping::rows_of;
use crate::graph::{Lists, NONE};
use crate::kernel::Rows;
use crate::leiden::{Net, Strengths};
use crate::{Control, Graph, Result};

pub struct Level<'a> {
    storage: Storage<'a>,
    /// What a stored weight is multiplied by.
    pub unit: f64,
    /// The total weight of each row, its loop included.
    pub strength: Vec<f64>,
    /// One over the total of each row's stored weights.
    pub inverse: Vec<f64>,
    /// The input vertices in each vertex. Empty for the input.
    sizes: Vec<u32>,
    /// The cluster that each vertex must be in, or `NONE`. Empty if nothing is pinned.
    pub pins: Cow<'a, [u32]>,
}

enum Storage<'a> {
    Input(Rows<'a>),
    /// With weights. The weight inside a group is a loop, which counts both arcs.
    Coarse(Lists, Vec<f64>),
}

impl<'a> Level<'a> {
    /// What every level holds for a vertex, besides its row.
    pub const BYTES: u64 = 16;

    /// The input, which has no copy. All ranks call this together.
    pub fn of(graph: &'a Graph, pins: &'a [u32], control: &Control) -> Result<Self> {
        let Strengths { unit, values: strength } = Strengths::of(graph, control)?;
        Ok(Self {
            storage: Storage::Input(graph.rows()),
            unit,
            inverse: inverses(&strength, unit),
            strength,
            sizes: Vec::new(),
            pins: pins.into(),
        })
    }

    pub fn coarse(
        (lists, weights): (Lists, Vec<f64>),
        strength: Vec<f64>,
        sizes: Vec<u32>,
        pins: Vec<u32>,
    ) -> Self {
        Self {
            storage: Storage::Coarse(lists, weights),
            unit: 1.0,
            inverse: inverses(&strength, 1.0),
            strength,
            sizes,
            pins: pins.into(),
        }
    }

    #[inline]
    pub fn rows(&self) -> Rows<'_> {
        match &self.storage {
            Storage::Input(rows) => *rows,
            Storage::Coarse(lists, weights) => rows_of(lists, Some(weights)),
        }
    }

    /// The input as the Leiden method sees it, with the strengths as masses.
    pub fn net(&self) -> Net<'_> {
        Net::new(self.rows(), self.unit, &self.strength)
    }

    pub fn len(&self) -> usize {
        self.rows().count()
    }

    /// The weight of all arcs.
    pub fn total(&self) -> f64 {
        self.strength.iter().sum()
    }

    pub fn num_arcs(&self) -> u64 {
        self.rows().targets.len() as u64
    }

    #[inline]
    pub fn size(&self, vertex: usize) -> u32 {
        self.sizes.get(vertex).copied().unwrap_or(1)
    }

    #[inline]
    pub fn pin(&self, vertex: usize) -> u32 {
        self.pins.get(vertex).copied().unwrap_or(NONE)
    }

    /// The pinned vertices, each with its cluster.
    pub fn pinned(&self) -> impl Iterator<Item = (usize, u32)> + '_ {
        self.pins.iter().copied().enumerate().filter(|&(_, pin)| pin != NONE)
    }
}

fn inverses(strength: &[f64], unit: f64) -> Vec<f64> {
    strength.iter().map(|&s| if s > 0.0 { (unit / s).min(f64::MAX) } else { 0.0 }).collect()
}
