//! Starts for small and nested groups: a ladder of partitions under the constant Potts model.
//!
//! Each edge gets an affinity of at most 1: the geometric mean of its weight and of the cosine
//! between its ends' closed neighbourhoods. At each rung, Leiden finds the sets whose pairs have a
//! mean affinity above that rung. A set's tightness is that mean times the root of its size.
//!
//! Traag, Van Dooren and Nesterov, "Narrow scope for resolution-limit-free community detection".

use rayon::prelude::*;

use super::communities;
use crate::graph::grouping::rows_of;
use crate::graph::{Lists, rows_mut};
use crate::jobs::groups::crew::Crew;
use crate::jobs::groups::tuning::{COSINE_SAMPLE, FULL_WEIGHT, SMALLEST, rungs};
use crate::leiden::{Leiden, Objective};
use crate::toolkit::Slots;
use crate::{Graph, Result};

/// The rows of one task.
const BLOCK: usize = 256;

/// The edges of a layer, with their affinities.
pub struct Affinities {
    rows: Lists,
    values: Vec<f64>,
}

impl Affinities {
    /// The most memory that finding and holding them takes.
    pub fn bytes(graph: &Graph) -> u64 {
        24 * graph.num_vertices() as u64 + 16 * graph.num_arcs()
    }

    pub fn of(crew: &mut Crew) -> Result<Self> {
        let Crew { layer, control, .. } = *crew;
        let n = layer.graph.num_vertices();
        let rows = layer.rows(control)?;
        // The common neighbours of each edge are counted at its end of higher degree, by reading
        // the shorter row, or an even sample of it.
        let leads =
            |from: usize, to: usize| (rows.span(from).len(), from) > (rows.span(to).len(), to);
        let blocks = crew.share(&[], n.div_ceil(BLOCK), |grower, block| {
            let marks = &mut *grower.set.counts;
            let mut cosines = Vec::new();
            for from in BLOCK * block..n.min(BLOCK * (block + 1)) {
                control.proceed()?;
                let own = rows.get(from);
                marks.mark(own);
                for &to in own {
                    let other = if leads(from, to as usize) { rows.get(to as usize) } else { &[] };
                    let step = other.len().div_ceil(COSINE_SAMPLE).max(1);
                    let seen: u32 = other.iter().step_by(step).map(|&v| marks.get(v)).sum();
                    let common = (seen as usize * step + 2).min(other.len() + 1) as f32;
                    cosines
                        .push(common / ((own.len() + 1) as f32 * (other.len() + 1) as f32).sqrt());
                }
            }
            Ok(cosines)
        })?;
        let cosines = blocks.concat();
        drop(blocks);
        let full = layer.weight_at(FULL_WEIGHT);
        let mut values = vec![0.0; cosines.len()];
        let parts: Vec<&mut [f64]> = rows_mut(&mut values, &rows.offsets).collect();
        parts.into_par_iter().enumerate().try_for_each(|(from, values)| {
            let arcs = layer.graph.arcs(from as u32).filter(|arc| arc.1 >= layer.floor);
            for ((at, value), (to, weight)) in rows.span(from).zip(values).zip(arcs) {
                let to = to as usize;
                let back =
                    || rows.span(to).start + rows.get(to).partition_point(|&v| v < from as u32);
                let cosine = cosines[if leads(from, to) { at } else { back() }];
                *value = ((weight / full).clamp(1e-12, 1.0) * f64::from(cosine)).sqrt();
            }
            control.proceed()
        })?;
        Ok(Self { rows, values })
    }

    /// The distinct sets of all rungs, each increasing.
    pub fn climb(&self, crew: &Crew) -> Result<Vec<Vec<u32>>> {
        let control = &crew.control.holding(Self::bytes(crew.layer.graph));
        let mut sets = Vec::new();
        for resolution in rungs(crew.layer.arcs) {
            let leiden = Leiden {
                cycles: 1,
                ..Leiden::new(Objective::Potts, resolution, crew.settings.seed)
            };
            sets.extend(communities(
                leiden,
                rows_of(&self.rows, Some(&self.values)),
                SMALLEST,
                control,
            )?);
        }
        sets.par_sort_unstable();
        sets.dedup();
        Ok(sets)
    }

    /// The total affinity of the edges inside `set`.
    pub fn inside(&self, set: &[u32], marks: &mut Slots) -> f64 {
        marks.mark(set);
        let rows = rows_of(&self.rows, Some(&self.values));
        let mut sum = 0.0;
        for &from in set {
            rows.for_each(from as usize, |to, value| sum += value * f64::from(marks.get(to)));
        }
        sum / 2.0
    }
}
