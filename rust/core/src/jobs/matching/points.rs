//! The largest set of putative pairs of which every two agree and that is no mirror image.
//!
//! [`Screen`] settles most inputs alone. The pairs that it leaves go to the general clique solver.
//! Distances do not tell a rotation from a reflection, so a motion is fitted to every candidate.

use super::chance::chance;
use super::pairs::{Blocks, Pairs};
use super::pose::{Pose, mirror_around, unmirrored};
use super::screen::Screen;
use super::tuning::MAX_MIRRORS;
use crate::jobs::clique::{Settings, maximum};
use crate::kernel::bits::ones_in;
use crate::{Control, Graph, Result};

pub struct PointMatch {
    /// Increasing.
    pub members: Vec<u32>,
    /// No larger set of agreeing pairs is fitted by a rigid motion to within the tolerance.
    pub upper_bound: usize,
    /// An estimate of the chance that wrong pairs alone give a match of this size.
    pub chance: f64,
    /// The size of a much larger mirror image, if the match is only a slice of one.
    pub mirror: Option<usize>,
    pub pose: Pose,
}

/// Returns the best match so far at the deadline.
pub fn match_points(pairs: &Pairs, seed: u64, control: &Control) -> Result<PointMatch> {
    let mut screen = Screen::new(pairs);
    control.by_deadline(|| screen.run(pairs, control))?;
    let Screen { mut best, mut survivors } = screen;
    let control = &control.holding(Pairs::bytes_for(pairs.count(), pairs.dim));
    let mut upper_bound = survivors.len();
    let mut mirrored = None;
    for attempt in 0..MAX_MIRRORS {
        if survivors.len() <= best.len() {
            break;
        }
        let Some(graph) = control.by_deadline(|| agreement(pairs, &survivors, control))? else {
            break;
        };
        let settings = Settings { seed, ..Settings::default() };
        let found = maximum(&graph, settings, &control.holding(graph.heap_bytes()))?;
        if attempt == 0 {
            upper_bound = upper_bound.min(found.upper_bound as usize);
        }
        let mut clique: Vec<u32> =
            found.vertices.iter().map(|&at| survivors[at as usize]).collect();
        let kept = unmirrored(pairs, &clique, best.len(), control)?;
        if !kept.is_empty() {
            best = kept;
        }
        if best.len() >= clique.len() {
            break;
        }
        // It is a mirror image. It is set aside without a proof, so the bound stays as it is.
        mirrored.get_or_insert_with(|| clique.clone());
        best.sort_unstable();
        clique.retain(|pair| best.binary_search(pair).is_err());
        survivors.retain(|pair| clique.binary_search(pair).is_err());
    }
    let mut members = settled(pairs, best, control)?;
    members.sort_unstable();
    let mut pose = robust_pose(pairs, &members, control)?;
    pose.translation.iter_mut().chain(&mut pose.residuals).for_each(|x| *x /= pairs.scale);
    let chance = chance(pairs, &members, control)?;
    let mirror = mirror_around(pairs, &members, mirrored.as_ref().unwrap_or(&members), control)?;
    Ok(PointMatch { upper_bound: upper_bound.max(members.len()), members, chance, mirror, pose })
}

/// The graph that joins those of the `listed` pairs that agree.
fn agreement(pairs: &Pairs, listed: &[u32], control: &Control) -> Result<Graph> {
    let (mut blocks, advice) = (Blocks::default(), "lower the tolerance or give fewer pairs");
    pairs.pack(listed, &mut blocks);
    let row = |at: usize, neighbors: &mut Vec<u32>| {
        control.isa().run(
            #[inline(always)]
            || {
                for block in 0..listed.len().div_ceil(64) {
                    let others =
                        ones_in(std::iter::once(pairs.agreeing(listed[at], &blocks, block)));
                    neighbors.extend(others.map(|other| (64 * block + other) as u32));
                }
            },
        )
    };
    // SAFETY: agreement is symmetric, no pair agrees with itself, and the blocks come in order.
    unsafe { super::from_rows(listed.len(), advice, control, Control::proceed, &row) }
}

/// Breaks ties: an outsider that clashes with one member alone replaces it if its distances agree
/// better. One that clashes with none joins. Neither may make the match a mirror image.
fn settled(pairs: &Pairs, mut members: Vec<u32>, control: &Control) -> Result<Vec<u32>> {
    let mut inside = vec![false; pairs.count()];
    members.iter().for_each(|&pair| inside[pair as usize] = true);
    for rival in (0..pairs.count() as u32).filter(|&pair| !inside[pair as usize]) {
        let mut clashes = (0..members.len()).filter(|&at| !pairs.agree(rival, members[at]));
        let (clash, None) = (clashes.next(), clashes.next()) else { continue };
        if control.halted() {
            break;
        }
        let mut changed = members.clone();
        let ousted = clash.map(|at| changed.swap_remove(at));
        let error = |pair: u32| -> f64 {
            let length = |other: u32, side| pairs.squared(pair, other, side).sqrt();
            changed.iter().map(|&other| (length(other, 0) - length(other, 1)).abs()).sum()
        };
        if ousted.is_none_or(|ousted| error(rival) < error(ousted)) {
            changed.push(rival);
            if !unmirrored(pairs, &changed, changed.len() - 1, control)?.is_empty() {
                members = changed;
            }
        }
    }
    control.check().map(|()| members)
}

/// The motion of the members, without the few that it misses by more than the tolerance. On a flat
/// scene, distances hardly change when a point leaves the plane, so a wrong pair can agree with
/// all.
fn robust_pose(pairs: &Pairs, members: &[u32], control: &Control) -> Result<Pose> {
    let mut pose = Pose::fit(pairs, members, control)?;
    let fitting = members.iter().zip(&pose.residuals).filter(|pair| *pair.1 <= pairs.tolerance);
    let fitting: Vec<u32> = fitting.map(|pair| *pair.0).collect();
    if fitting.len() < members.len() && fitting.len() > pairs.dim.max(members.len() / 2) {
        pose = Pose::fit(pairs, &fitting, control)?;
        pose.residuals = members.iter().map(|&pair| pose.residual(pairs, pair)).collect();
    }
    Ok(pose)
}
