//! Counts work, so that a search can stop at the same point on every machine.
//!
//! A unit is about a nanosecond of one core. The clock is read only to keep the deadline.

use crate::{Control, Error, Result};

pub const MILLISECOND: u64 = 1_000_000;

/// The work between two looks at the clock.
const LOOK_EVERY: u64 = MILLISECOND / 20;

pub struct Meter<'a> {
    pub control: &'a Control,
    pub spent: u64,
    budget: u64,
    next_look: u64,
    halted: bool,
}

impl<'a> Meter<'a> {
    pub fn new(control: &'a Control, budget: u64) -> Self {
        Self { control, spent: 0, budget, next_look: 0, halted: false }
    }

    pub fn unlimited(control: &'a Control) -> Self {
        Self::new(control, u64::MAX)
    }

    #[inline(always)]
    pub fn spend(&mut self, work: usize) {
        self.spent += work as u64;
    }

    /// Counts `work` within a step, which may overrun the budget. It fails as `Control::proceed`
    /// does, so that the step is given up at the deadline.
    #[inline(always)]
    pub fn tick(&mut self, work: usize) -> Result<()> {
        self.spend(work);
        if self.spent >= self.next_look {
            self.next_look = self.spent + LOOK_EVERY;
            self.halted = self.control.halted();
        }
        if self.halted { Err(Error::Interrupted) } else { Ok(()) }
    }

    /// Whether to start another step.
    #[inline(always)]
    pub fn running(&mut self) -> bool {
        self.spent < self.budget && self.tick(0).is_ok()
    }
}
