//! Progress that several threads add to.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::Control;

impl Control {
    /// A function that reports so many more units of `total` as done.
    pub(crate) fn counter(&self, stage: &'static str, total: usize) -> impl Fn(usize) + Sync + '_ {
        let done = AtomicU64::new(0);
        self.report(stage, 0, total as u64);
        move |more| {
            self.report(stage, done.fetch_add(more as u64, Relaxed) + more as u64, total as u64);
        }
    }
}
