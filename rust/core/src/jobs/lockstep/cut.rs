//! Cuts the events of one target into bursts.
//!
//! The window that holds most events becomes a burst, then the fullest among the events that are
//! left, and so on. A ring adds events to its window, so it is seldom cut in two, even on a target
//! that is never quiet.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Event;
use crate::{Control, Result};

/// The number of events in each burst, in order of time. `events` must be in that order.
pub(super) fn lengths(events: &[Event], window: f64, control: &Control) -> Result<Vec<u32>> {
    control.check()?;
    // For each free event, the free events in the window that starts with it; 0 once it is taken.
    let mut counts = Vec::with_capacity(events.len());
    let mut end = 0;
    for (at, event) in events.iter().enumerate() {
        while events.get(end).is_some_and(|later| later.time - event.time <= window) {
            end += 1;
        }
        counts.push((end - at) as u32);
    }
    // Counts only fall, so an entry that is out of date is put back when it comes up.
    let mut queue: BinaryHeap<_> = counts.iter().copied().zip((0u32..).map(Reverse)).collect();
    let mut lengths = vec![0; events.len()];
    while let Some((count, Reverse(place))) = queue.pop() {
        if place.is_multiple_of(1 << 12) {
            control.check()?;
        }
        let start = place as usize;
        if counts[start] == count {
            lengths[start] = count;
            counts[start..][..count as usize].fill(0);
            // The windows that reached into the burst now end before it.
            for (room, earlier) in (1..).zip(counts[..start].iter_mut().rev()) {
                if *earlier <= room {
                    break;
                }
                *earlier = room;
            }
        } else if counts[start] > 0 {
            queue.push((counts[start], Reverse(place)));
        }
    }
    Ok(lengths.iter().copied().filter(|&length| length > 0).collect())
}
