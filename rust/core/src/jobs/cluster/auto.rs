//! Chooses the method that finds `k` clusters, and limits its work.
//!
//! Merged communities come first. On a noisy neighbour graph, such as one of texts, they fit chance
//! edges, and flat reseeding finds the true classes better: see `may_gain`. With pins there is only
//! reseeding, which grows the clusters from them. Work is counted in arcs and never by the clock,
//! so one seed gives one result.

use super::grow::Steps;
use super::merged::{Merged, merged};
use super::multigrid::{multigrid, step_cost};
use super::objective::Cuts;
use super::restarts::{Run, best_of};
use super::schedule::Flat;
use super::tuning::auto::*;
use super::tuning::multigrid::SMALL;
use super::tuning::smoothing::CONDUCTANCE;
use super::{Origin, Problem, Settings};
use crate::leiden;
use crate::runtime::random::stream;
use crate::{Control, Result};

/// The clusters, and what found them. All ranks call this together.
pub fn auto(problem: &Problem, settings: &Settings, control: &Control) -> Result<(Origin, Run)> {
    if !problem.level.pins.is_empty() {
        return pinned(problem, settings, control);
    }
    let restarts = settings.restarts.unwrap_or(1);
    let bytes = problem.level.len() as u64 * leiden::BYTES + 24 * problem.level.num_arcs();
    // Run 0 decides whether reseeding is worth trying. Only the rank that makes it learns the
    // answer, so the ranks share it afterwards.
    let reseeds = std::sync::OnceLock::new();
    let run = best_of(restarts, bytes, control, |index, control| {
        let run = match merged(problem, settings.start, index, control)? {
            Some(found) => {
                if index == 0 {
                    reseeds.get_or_init(|| settings.start.is_none() && may_gain(problem, &found));
                }
                found.run
            }
            None => problem.flat(
                Flat { max_iterations: 0, ..settings.flat },
                0,
                index,
                &control.alone(),
            )?,
        };
        run.of_first_rank(control)
    })?;
    let reseeds = !control.everywhere(reseeds.get() != Some(&true))?;
    if !reseeds || !run.converged || !control.fits(problem.run_bytes(&problem.level)) {
        return Ok((Origin::Merged, run));
    }
    let loss = if problem.parameters.reseeding_check { RESEEDING_LOSS } else { 1.0 };
    Ok(match reseeded(problem, settings, control)? {
        Some(flat) if flat.score >= (1.0 - loss) * run.score => (Origin::Flat, flat),
        flat => (Origin::Merged, Run { converged: flat.is_none_or(|flat| flat.converged), ..run }),
    })
}

/// The cheap test of whether reseeding may find truer clusters than those `found`.
///
/// The graph must not be tiny, and three conditions must hold. First, it is a neighbour graph, in
/// which nearly all vertices have enough edges for a walk to average over. On social and web
/// graphs, which have many leaves, reseeding is slow and loses modularity. Second, many edges are
/// cut. Third, the communities do not show the classes by themselves, being many more than `k`.
fn may_gain(problem: &Problem, found: &Merged) -> bool {
    let on = problem.parameters;
    on.reseeding
        && (problem.level.len() >= TINY || !on.reseeding_by_size)
        && (found.shape.is_of_neighbors() || !on.reseeding_by_shape)
        && (found.conductance >= CONDUCTANCE.end || !on.reseeding_by_conductance)
        && (found.pieces as f64 >= FRAGMENTED * problem.k as f64 || !on.reseeding_by_pieces)
}

/// Clusters a graph with pins. Multigrid goes first. Its coarsening cannot tell a stray edge from a
/// true one, so if its partition cuts many edges, a flat run is made as well, and the higher
/// modularity wins.
fn pinned(problem: &Problem, settings: &Settings, control: &Control) -> Result<(Origin, Run)> {
    let coarse = by_multigrid(problem, settings.restarts, control)?;
    let noise = Cuts::of(&problem.level, &coarse.labels, problem.k, control)?.noise();
    if noise < NOISY || !coarse.converged {
        return Ok((Origin::Multigrid, coarse));
    }
    Ok(match reseeded(problem, settings, control)? {
        Some(flat) if flat.score >= coarse.score => (Origin::Flat, flat),
        Some(flat) => (Origin::Multigrid, Run { converged: flat.converged, ..coarse }),
        // The graph is too large for a flat run, so reseeding continues from the multigrid
        // partition.
        None => (Origin::Multigrid, settled(problem, coarse, WARM_ITERATIONS, control)?),
    })
}

/// A flat run, or the best of the restarts that were asked for. It is `None` if one is too dear.
fn reseeded(problem: &Problem, settings: &Settings, control: &Control) -> Result<Option<Run>> {
    let run_cost = STEPS_OF_A_RUN * step_cost(&problem.level, problem.k);
    if run_cost / MAX_SPEED > MAX_WORK {
        return Ok(None);
    }
    let speed = (run_cost / WORK).min(MAX_SPEED).max(settings.flat.speed);
    // The run may stop early, because `Reseeder::settle` does in a few iterations what its slow
    // last part would.
    let flat = Flat { speed, tol: 3.0 * settings.flat.tol, ..settings.flat };
    let run = |index, control: &Control| {
        let run = problem.flat(flat, MAX_STEPS, index, control)?;
        if problem.parameters.settling { settled(problem, run, 0, control) } else { Ok(run) }
    };
    problem.best_flat(settings.restarts.unwrap_or(1), control, run).map(Some)
}

/// The best of several multigrid runs, settled. One unlucky matching can spoil all the runs on its
/// hierarchy, so on a graph where that is cheap each has its own.
fn by_multigrid(problem: &Problem, restarts: Option<usize>, control: &Control) -> Result<Run> {
    let level = &problem.level;
    let run = |restarts, first, control: &Control| {
        settled(problem, multigrid(problem, restarts, first, control)?, 0, control)
    };
    if level.len() < COARSENED || step_cost(level, problem.k) > SMALL {
        return run(restarts, 0, control);
    }
    // With room for the coarse levels, which together have a few times the arcs of the input.
    let bytes = 3 * problem.run_bytes(level) + 64 * level.num_arcs();
    let one = |index, control: &Control| run(Some(1), index, control);
    best_of(restarts.unwrap_or(HIERARCHIES), bytes, control, one)
}

/// `run` after `iterations` of reseeding and then settling, unless that lowers its modularity.
fn settled(problem: &Problem, run: Run, iterations: u32, control: &Control) -> Result<Run> {
    let (level, generator) = (&problem.level, &mut stream(problem.seed, u64::MAX - 1));
    let before = problem.score(level, &run.labels, control)?;
    let affordable = WORK / step_cost(level, problem.k);
    let steps = Steps::Reach((affordable / 50.0).clamp(3.0, 6.0) as u32);
    control.report("settling", 0, 0);
    let mut reseeder = problem.reseeder(level, run.labels.clone(), generator, control);
    reseeder.arrange()?;
    let in_time = reseeder.ramp([0.1, 0.5], iterations, steps)?
        && reseeder.settle((affordable / 10.0).clamp(2.0, 10.0) as u32, steps)?;
    let (iterations, labels) = (run.iterations + reseeder.iterations, reseeder.finish()?);
    let after = problem.score(level, &labels, control)?;
    let (labels, score) = if after >= before { (labels, after) } else { (run.labels, before) };
    Ok(Run { labels, score, iterations, converged: run.converged && in_time })
}
