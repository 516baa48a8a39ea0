//! Runs local searches side by side, as many at once as fit in memory.

use rayon::prelude::*;

use super::Subgraph;
use super::improve::Improver;
use super::instance::Instance;
use super::subset::Subset;
use super::tuning::*;
use crate::runtime::random::stream;
use crate::{Control, Result};

#[derive(Clone, Copy, PartialEq)]
pub enum Start<'a> {
    /// A set of any size.
    Set(&'a [u32]),
    /// The best of many sets that grow around random seeds.
    Random,
}

/// One run of the local search.
pub struct Task<'a> {
    /// The caller's number for the size.
    place: usize,
    size: usize,
    upper_bound: f64,
    start: Start<'a>,
    /// The vertices on which kicks centre.
    seeds: &'a [u32],
}

impl<'a> Task<'a> {
    /// A task from each of `starts`, for the size of `found`.
    pub fn each(
        place: usize,
        found: &Subgraph,
        starts: Vec<Start<'a>>,
        seeds: &'a [u32],
    ) -> Vec<Self> {
        let (size, upper_bound) = (found.vertices.len(), found.upper_bound);
        starts.into_iter().map(|start| Self { place, size, upper_bound, start, seeds }).collect()
    }

    fn solve(
        &self,
        mut improver: Improver,
        instance: &Instance,
        control: &Control,
    ) -> Result<Vec<u32>> {
        let effort = (EFFORT_PER_ARC * instance.graph.num_arcs()).min(MAX_EFFORT);
        let goal = instance.weights.scale.total_units(self.upper_bound);
        match self.start {
            Start::Set(start) => improver.start_from(start)?,
            Start::Random => {
                let mut best = (-1, Vec::new());
                while best.0 < 0
                    || (improver.work() < effort && best.0 < goal && !control.expired())
                {
                    improver.start_near(self.seeds)?;
                    if improver.weight() > best.0 {
                        best = (improver.weight(), improver.vertices());
                    }
                }
                improver.start_from(&best.1)?;
            }
        }
        let effort = if self.seeds.is_empty() { effort / 16 } else { effort };
        improver.iterate(self.seeds, effort, goal)?;
        Ok(improver.vertices())
    }
}

/// The place and the set of each task. The set is empty if the deadline came first.
pub fn run(
    instance: &Instance,
    tasks: &[Task],
    seed: u64,
    first_stream: u64,
    control: &Control,
) -> Result<Vec<(usize, Vec<u32>)>> {
    let largest_set = tasks.iter().map(|task| 4 * task.size + LOCAL_SIZE).max().unwrap_or(0);
    let bytes = Subset::bytes(instance.graph.num_vertices(), largest_set);
    let roomy = control.fits(bytes * rayon::current_num_threads() as u64);
    let at_once =
        if roomy { tasks.len() as u64 } else { control.memory_left().unwrap_or(0) / bytes };
    let progress = control.counter("searching by swaps", tasks.len());
    let solve = |(index, task): (usize, &Task)| {
        progress(1);
        if control.expired() {
            return Ok((task.place, Vec::new()));
        }
        let improver =
            Improver::new(instance, task.size, stream(seed, first_stream + index as u64), control);
        Ok((task.place, task.solve(improver, instance, control)?))
    };
    let numbered = Vec::from_iter(tasks.iter().enumerate());
    let mut results = Vec::new();
    for batch in numbered.chunks(at_once.max(1) as usize) {
        let solved = batch.par_iter().with_max_len(1).copied().map(solve);
        results.extend(solved.collect::<Result<Vec<_>>>()?);
    }
    Ok(results)
}
