//! Starts for wide, thin groups: the communities that Leiden finds by modularity.
//!
//! A ring of 200 accounts and 200 items at 3% has too few squares to grow from a seed, but it is a
//! community. Each community settles with no regard to the groups so far. It takes its members over
//! if it scores more than they bring to those groups, so the total score rises.

use super::communities;
use crate::jobs::groups::Settings;
use crate::jobs::groups::candidate::Candidate;
use crate::jobs::groups::crew::Crew;
use crate::jobs::groups::holdings::{Holdings, take_over};
use crate::jobs::groups::tuning::{WIDE_RESOLUTION, WIDE_SIZE};
use crate::kernel::Rows;
use crate::leiden::{Leiden, Objective};
use crate::{Control, Graph, Result};

/// The rough sets. They are found once for all layers, without the weights.
pub fn starts(graph: &Graph, seed: u64, control: &Control) -> Result<Vec<Vec<u32>>> {
    let leiden = Leiden::new(Objective::Modularity, WIDE_RESOLUTION, seed);
    communities(leiden, Rows { weights: None, ..graph.rows() }, WIDE_SIZE, control)
}

/// Lets the groups that `starts` lead to take over from `groups`.
pub fn contest(crew: &mut Crew, starts: &[Vec<u32>], groups: &mut Vec<Candidate>) -> Result<()> {
    if starts.is_empty() {
        return Ok(());
    }
    let Crew { layer, settings, control, .. } = *crew;
    let held = Holdings::of(crew, groups)?;
    let wins = |found: &Candidate| {
        found.is_strong()
            && found.density >= settings.min_density
            && found.score > held.worth(groups, &found.vertices)
    };
    // A community is thinner than the group in it, so it settles under a lower floor. One that ends
    // too thin is dropped, since cutting it down would give it an arbitrary border.
    let settings = &Settings { min_density: settings.min_density / 2.0, ..*settings };
    let mut lenient = Crew { layer, settings, scratch: &mut *crew.scratch, control };
    let settled = lenient
        .share(&[], starts.len(), |grower, at| Ok(grower.settled(&starts[at])?.filter(wins)))?;
    let mut winners: Vec<Candidate> = settled.into_iter().flatten().collect();
    winners.sort_by(|a, b| b.score.total_cmp(&a.score));
    take_over(crew, &winners, groups)
}
