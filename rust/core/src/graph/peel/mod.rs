//! Peeling: taking a structure apart, always where it is least connected.
//!
//! One at a time, [`peel`] takes the ids out of a queue, and its caller lowers the keys of those
//! that each one held up. The ids may be vertices, edges or anything else. That gives the exact
//! core numbers (`cores`) and the smallest-last order (`order`).
//!
//! In rounds, all vertices under a threshold leave together, which is parallel and gives no order.
//! The threshold is fixed before an exact search (`prune`), and rises for approximate cores
//! (`levels`).

mod cores;
pub(crate) mod levels;
mod order;
mod prune;

pub(crate) use order::Peeled;
pub(crate) use prune::prune_matrix;

use crate::runtime::meter::Meter;
use crate::toolkit::{Buckets, Heap};
use crate::{Control, Result};

/// Ids that come out by their keys, the lowest first.
pub(crate) trait Queue {
    fn num_waiting(&self) -> usize;
    fn take(&mut self) -> Option<u32>;
}

impl Queue for Buckets {
    fn num_waiting(&self) -> usize {
        self.waiting().len()
    }

    #[inline(always)]
    fn take(&mut self) -> Option<u32> {
        self.pop()
    }
}

impl Queue for Heap {
    fn num_waiting(&self) -> usize {
        self.ids().len()
    }

    #[inline(always)]
    fn take(&mut self) -> Option<u32> {
        self.pop()
    }
}

/// Takes the ids out of `queue` until `keep` are left. For each, `remove` lowers the keys that
/// counted it, and returns its work in the units of a `Meter`. It fails as `Control::proceed` does,
/// and the ids that are left are then still in the queue.
#[inline(always)]
pub(crate) fn peel<Q: Queue>(
    queue: &mut Q,
    keep: usize,
    control: &Control,
    mut remove: impl FnMut(&mut Q, u32) -> usize,
) -> Result<()> {
    let total = queue.num_waiting().saturating_sub(keep);
    let mut meter = Meter::unlimited(control);
    for done in 0..total {
        if done % (1 << 14) == 0 {
            control.report("peeling", done as u64, total as u64);
        }
        meter.tick(20)?;
        let Some(id) = queue.take() else { break };
        meter.spend(remove(queue, id));
    }
    Ok(())
}
