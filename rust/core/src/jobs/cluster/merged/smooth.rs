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
use super::super::reseeder::{Reseeder, Sowing};
use super::super::restarts::Run;
use super::super::shape::{Shape, share_in_triangles};
use super::super::tuning::smoothing::*;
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
    let labels = std::mem::take(&mut run.labels);
    let mut reseeder = Reseeder::new(level, labels, k, Propagation::Diffusion, generator, control);
    reseeder.arrange()?;
    for _ in (0..ROUNDS.min(affordable) as u32).take_while(|_| !control.expired()) {
        if reseeder.iterate(Sowing::Evenly, Steps::Exactly(steps as u32))? <= level.len() / 1000 {
            break;
        }
    }
    run.iterations += reseeder.iterations;
    run.labels = reseeder.labels;
    run.score = problem.score(level, &run.labels, control)?;
    Ok(())
}
