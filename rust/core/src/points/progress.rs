//! Progress that several threads add to.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::Control;

impl Control {
    /// A function that reports so many more units of `total` as done.
    pub(crate) fn counter(&self, stage: &'static str, total: usize) -> impl Fn(usize) + Sync + '_ {
        let done = AtomicU64::new(0);
        self.report(stage, 0, total as u64);
        // The report takes a lock, so it is made at most about a thousand times.
        let shift = (total / 512).max(1).ilog2();
        move |more| {
            let before = done.fetch_add(more as u64, Relaxed);
            if (before + more as u64) >> shift > before >> shift {
                self.report(stage, before + more as u64, total as u64);
            }
        }
    }
}
