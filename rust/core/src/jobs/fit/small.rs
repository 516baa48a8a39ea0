//! A second look at a large cloud, for the structures that a sample of it is too thin to show.
//!
//! The points that no structure explains are cut into compact cells, each no larger than the sample
//! was, and each cell is searched on its own. What is found there must then pass the usual tests
//! among all points.

use super::mixture::{Mixture, Structure, rows_where};
use super::search::{Builder, Found, backtrack};
use super::tuning::{CELL_SAMPLES, CUT, MAX_CELLS};
use super::{Hypotheses, Problem};
use crate::runtime::random::mix;
use crate::{Control, Result};

/// `found` came from `first`, which was drawn on a sample of the points of `problem`.
pub fn add_small(
    problem: Problem,
    found: Found,
    first: &Hypotheses,
    control: &Control,
) -> Result<Found> {
    let (all, most) = (problem.count(), first.num_points);
    if all <= most || control.expired() {
        return Ok(found);
    }
    let wanted = all.min(MAX_CELLS * most);
    let chosen =
        rows_where(all, |row| (mix(first.seed ^ mix(row as u64)) % all as u64) < wanted as u64);
    let points = problem.gathered(&chosen);
    let min_size = (problem.min_size * wanted / all).max(problem.model.sample_size() + 1);
    let problem = Problem { points: &points, min_size, ..problem };
    let bytes = wanted * (48 * (found.structures.len() + 2) + 8 * problem.dim);
    control.require(bytes as u64, "the search for small structures")?;

    let mut mixture = Mixture::new(problem, found.extent);
    for Structure { params, scale, share, .. } in found.structures {
        mixture.push(Structure::new(params, scale, share), control)?;
    }
    mixture.iterate(2, control)?;
    let mut search = Builder::new(mixture, control);
    let is_free = |search: &Builder, row: usize| {
        search.mixture.structures.iter().all(|s| s.residuals[row] >= CUT)
    };
    let (mut free, mut cells) = (rows_where(chosen.len(), |row| is_free(&search, row)), Vec::new());
    cut(problem, &mut free, most, &mut cells);
    let (count, mut grown) = (cells.len() as u64, false);
    for (cell, number) in cells.into_iter().zip(0..) {
        control.report("finding small structures", number, count);
        if control.expired() {
            search.converged = false;
            break;
        }
        let rows: Vec<usize> = cell.iter().copied().filter(|&row| is_free(&search, row)).collect();
        let points = problem.gathered(&rows);
        let local =
            Problem { points: &points, min_size: problem.model.sample_size() + 2, ..problem };
        let (samples, seed) = (first.samples.div_ceil(CELL_SAMPLES), mix(!first.seed) ^ number);
        let drawn =
            Hypotheses::among(local, &Vec::from_iter(0..rows.len()), samples, seed, control)?;
        if drawn.drawn.is_empty() {
            continue;
        }
        for Structure { params, scale, share, .. } in
            backtrack(local, &drawn, &[], control)?.structures
        {
            let share = share * rows.len() as f64 / chosen.len() as f64;
            grown |= !control.expired() && search.propose(Structure::new(params, scale, share))?;
        }
    }
    if grown {
        search.prune()?;
    }
    let converged = found.converged && search.converged;
    Ok(Found { structures: search.mixture.structures, extent: found.extent, converged })
}

/// Halves `rows` along their widest axis until each cell has at most `most`.
fn cut<'a>(problem: Problem, rows: &'a mut [usize], most: usize, cells: &mut Vec<&'a [usize]>) {
    if rows.len() <= most {
        return cells.push(rows);
    }
    let width = |axis: usize| {
        let values = rows.iter().map(|&row| problem.point(row)[axis]);
        values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min)
    };
    let axis = (0..problem.dim).max_by_key(|&axis| width(axis).to_bits()).unwrap_or(0);
    let (value, half) = (|row: usize| problem.point(row)[axis], rows.len() / 2);
    rows.select_nth_unstable_by(half, |&a, &b| value(a).total_cmp(&value(b)).then(a.cmp(&b)));
    let (low, high) = rows.split_at_mut(half);
    cut(problem, low, most, cells);
    cut(problem, high, most, cells);
}
