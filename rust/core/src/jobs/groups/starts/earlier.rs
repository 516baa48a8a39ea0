//! Starts from the groups of an earlier result, so that a little new data changes few members.
//!
//! Each settles with a margin: a vertex joins or leaves only if its odds are clear, and the group
//! changes only if its score clearly rises. It must then stand out in the new graph like any other.

use crate::Result;
use crate::jobs::groups::candidate::{Candidate, least_score};
use crate::jobs::groups::crew::Crew;
use crate::jobs::groups::holdings::{owners, take_over};
use crate::jobs::groups::tuning::MARGIN;

/// The disjoint groups that last. No set of `earlier` may hold a vertex twice.
pub fn resume(crew: &mut Crew, earlier: &[Vec<u32>]) -> Result<Vec<Candidate>> {
    let owners = owners(crew.layer.graph.num_vertices(), earlier.iter().map(Vec::as_slice));
    let settled = crew.share(&owners, earlier.len(), |grower, at| {
        let unchanged = grower.repair(&earlier[at])?;
        let bar = unchanged.as_ref().map_or(f64::NEG_INFINITY, |group| group.score + MARGIN);
        grower.margin = MARGIN;
        grower.grace = MARGIN;
        Ok(grower.settled(&earlier[at])?.filter(|group| group.score > bar).or(unchanged))
    })?;
    let mut lasting: Vec<Candidate> = settled.into_iter().flatten().collect();
    lasting.retain(|group| group.score >= least_score(earlier.len()));
    let mut groups = Vec::new();
    take_over(crew, &lasting, &mut groups)?;
    Ok(groups)
}
