//! The threads that search one layer, each with a `Grower` of its own.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::Settings;
use super::grow::Grower;
use super::layer::Layer;
use super::set::Set;
use super::tuning::Effort;
use crate::toolkit::Slots;
use crate::{Control, Result};

pub struct Crew<'a> {
    pub layer: &'a Layer<'a>,
    pub settings: &'a Settings,
    /// One for each thread.
    pub scratch: &'a mut [Slots],
    pub control: &'a Control,
}

impl Crew<'_> {
    pub fn effort(&self) -> Effort {
        Effort::for_arcs(self.layer.graph.num_arcs())
    }

    /// The results of `work` for the numbers below `count`, in order. A set takes in no vertex that
    /// has one of the `owners`, which may be empty.
    pub fn share<T: Send>(
        &mut self,
        owners: &[u32],
        count: usize,
        work: impl Fn(&mut Grower, usize) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let effort = self.effort();
        let Self { layer, settings, control, .. } = *self;
        let next = AtomicUsize::new(0);
        let workers = self.scratch.par_iter_mut().take(count).with_max_len(1).map(|counts| {
            let mut grower =
                Grower::new(Set::new(layer, owners, counts), settings, effort, control);
            let numbers = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            numbers
                .take_while(|&at| at < count)
                .map(|at| Ok((at, work(&mut grower, at)?)))
                .collect()
        });
        let parts: Vec<Vec<(usize, T)>> = workers.collect::<Result<_>>()?;
        let mut results: Vec<Option<T>> = (0..count).map(|_| None).collect();
        parts.into_iter().flatten().for_each(|(at, result)| results[at] = Some(result));
        Ok(results.into_iter().flatten().collect())
    }
}
