//! Smooths the boundaries between clusters by diffusion.
//!
//! Moving single vertices looks only at direct neighbours, so in a sparse graph the boundaries
//! follow edges that are there by chance. A diffusion looks many edges far. It gives up a little
//! modularity for clusters that follow the true classes more closely. Its time grows with the edges
//! times `k`, so only small graphs get it. It is skipped on meshes, which have no chance edges, and
//! on link graphs that are full of triangles, where direct neighbours are evidence enough.

use super::super::Problem;
use super::super::grow::{Propagation, Steps, lanes};
use super::super::multigrid::step_cost;
use super::super::numbering::cluster_sizes;
use super::super::reseeder::{Reseeder, Sowing};
use super::super::restarts::Run;
use super::super::shape::{Shape, share_in_triangles};
use super::super::tuning::smoothing::*;
use crate::graph::NONE;
use crate::runtime::random::stream;
use crate::{Control, Result};

/// Smooths the clusters of `run`, which have this mean `conductance`, if that is cheap and their
/// boundaries are rough.
pub fn smooth(
    problem: &Problem,
    shape: Shape,
    conductance: f64,
    run: &mut Run,
    control: &Control,
) -> Result<()> {
    let Problem { ref level, k, parameters: on, .. } = *problem;
    let steps = (ESCAPE / conductance).round();
    let affordable = WORK / (steps * step_cost(level, k) * lanes(k) as f64);
    let has_chance_edges = || {
        shape.has_hubs && (!shape.has_fringe || share_in_triangles(level.rows()) <= IN_TRIANGLES)
    };
    let pays = on.smoothing
        && (CONDUCTANCE.contains(&conductance) || !on.smoothing_by_conductance)
        && affordable >= MIN_ROUNDS
        && control.fits(level.len() as u64 * (8 + Reseeder::bytes(k, Propagation::Diffusion)))
        && (!on.smoothing_by_shape || has_chance_edges());
    if !pays {
        return Ok(());
    }
    control.report("smoothing", 0, 0);
    let generator = &mut stream(problem.seed, u64::MAX - 2);
    let sizes = cluster_sizes(&run.labels, k);
    let least = (1.0 - LOSS) * run.score;
    let labels = run.labels.clone();
    let mut reseeder = Reseeder::new(level, labels, k, Propagation::Diffusion, generator, control);
    reseeder.arrange()?;
    for _ in (0..ROUNDS.min(affordable) as u32).take_while(|_| !control.expired()) {
        let changed = reseeder.iterate(Sowing::Evenly, Steps::Exactly(steps as u32))?;
        spare_the_worn(&run.labels, &mut reseeder.labels, &sizes);
        let score = problem.score(level, &reseeder.labels, control)?;
        if score < least || run.labels == reseeder.labels {
            break;
        }
        run.labels.clone_from(&reseeder.labels);
        run.score = score;
        run.iterations += 1;
        if changed <= level.len() / 1000 {
            break;
        }
    }
    Ok(())
}

/// A diffusion favours large clusters, and would wear a small one down to a single vertex. So a
/// cluster gets its `old` members back if fewer stay than half of its entry in `sizes`.
fn spare_the_worn(old: &[u32], new: &mut [u32], sizes: &[u32]) {
    let mut staying = vec![0; sizes.len()];
    let same = old.iter().zip(&*new).filter(|(a, b)| a == b && **a != NONE);
    same.for_each(|(&label, _)| staying[label as usize] += 1);
    for (&old, new) in old.iter().zip(new).filter(|pair| *pair.0 != NONE) {
        if 2 * staying[old as usize] < sizes[old as usize] {
            *new = old;
        }
    }
}
