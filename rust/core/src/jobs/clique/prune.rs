//! Drops the vertices whose degree among the rest is too low, without ordering them.
//!
//! While many vertices are left, their rows are tested in parallel rounds, against a bitset that
//! stays in cache. Once few are left, they are tested one by one from the shortest row up. By the
//! time a hub's turn comes, the set is small or its row need not be read at all.
//!
//! Functions that return an `Option` give `None` when the deadline passes or work is cancelled.

use rayon::prelude::*;

use super::degrees::Degrees;
use super::tuning::SERIAL_PRUNING;
use crate::kernel::bits;
use crate::runtime::meter::Meter;
use crate::{Control, Graph};

/// The vertices of one parallel task.
const CHUNK: usize = 1024;

/// A superset of a core of the graph.
#[derive(Default)]
pub struct Pruned {
    /// Increasing.
    pub vertices: Vec<u32>,
    /// The degree of each among the others.
    pub degrees: Vec<u32>,
    pub set: Vec<u64>,
}

/// Keeps at least the `degree`-core.
pub fn prune(all: &Degrees, degree: usize, control: &Control) -> Option<Pruned> {
    let (graph, n) = (all.graph, all.graph.num_vertices());
    let mut vertices = Vec::new();
    all.visit(degree, |vertex| {
        vertices.push(vertex);
        Some(degree)
    });
    let mut settled = vertices.len() == n;
    while !settled && vertices.len() > degree {
        let before = vertices.len();
        if before < SERIAL_PRUNING {
            serial_round(graph, degree, &mut vertices, control)?;
        } else {
            let set = set_of(&vertices, n);
            let stays = |row: &_| reaches(row, |to| bits::contains(&set, to as usize), degree);
            let mut keeps = per_row(graph, &vertices, control, stays)?.into_iter();
            vertices.retain(|_| keeps.next() == Some(true));
        }
        settled = 16 * (before - vertices.len()) <= before;
    }
    if vertices.len() <= degree {
        return Some(Pruned::default());
    }
    let (set, whole) = (set_of(&vertices, n), vertices.len() == n);
    let inside = |row: &[u32]| {
        if whole { row.len() } else { count_inside(row, |to| bits::contains(&set, to as usize)) }
    };
    let degrees = per_row(graph, &vertices, control, |row| inside(row) as u32)?;
    Some(Pruned { vertices, degrees, set })
}

fn set_of(vertices: &[u32], n: usize) -> Vec<u64> {
    let mut set = vec![0; n.div_ceil(64)];
    vertices.iter().for_each(|&vertex| bits::insert(&mut set, vertex as usize));
    set
}

/// Tests each of `vertices` once, in bands of rising degree, until too few are left for a core.
fn serial_round(
    graph: &Graph,
    degree: usize,
    vertices: &mut Vec<u32>,
    control: &Control,
) -> Option<()> {
    let (mut band, mut meter) = (0..2 * degree + 1, Meter::unlimited(control));
    let mut alive = vec![false; graph.num_vertices()];
    vertices.iter().for_each(|&vertex| alive[vertex as usize] = true);
    while band.start < graph.num_vertices() && vertices.len() > degree {
        let mut left = vertices.len();
        for &vertex in vertices.iter().filter(|&&vertex| band.contains(&graph.degree(vertex))) {
            // SAFETY: `inside` is asked only about targets of the graph and about `vertices`, which
            // are all below the number of vertices.
            let inside = |to: u32| unsafe { *alive.get_unchecked(to as usize) };
            let row = graph.neighbors(vertex);
            meter.tick_option(row.len())?;
            let stays = left > degree
                && if row.len() > 16 * vertices.len() {
                    holds(row, vertices.iter().filter(|&&other| inside(other)), left, degree)
                } else {
                    reaches(row, inside, degree)
                };
            (alive[vertex as usize], left) = (stays, left - usize::from(!stays));
        }
        vertices.retain(|&vertex| alive[vertex as usize]);
        band = band.end..2 * band.end;
    }
    Some(())
}

/// `measure` of the row of each of `vertices`, in parallel.
fn per_row<T: Copy + Default + Send>(
    graph: &Graph,
    vertices: &[u32],
    control: &Control,
    measure: impl Fn(&[u32]) -> T + Sync,
) -> Option<Vec<T>> {
    let mut values = vec![T::default(); vertices.len()];
    let chunks = vertices.par_chunks(CHUNK).zip(values.par_chunks_mut(CHUNK));
    chunks.try_for_each(|(chunk, values)| {
        let mut meter = Meter::unlimited(control);
        for at in 0..chunk.len() {
            let row = graph.neighbors(chunk[at]);
            values[at] = measure(row);
            meter.tick_option(row.len())?;
        }
        Some(())
    })?;
    Some(values)
}

#[inline(always)]
fn count_inside(row: &[u32], inside: impl Fn(u32) -> bool) -> usize {
    row.iter().map(|&vertex| usize::from(inside(vertex))).sum()
}

/// Whether `count` entries of `row` are `inside`. It reads only as far as it takes to tell.
#[inline(always)]
fn reaches(mut row: &[u32], inside: impl Fn(u32) -> bool, mut count: usize) -> bool {
    while let Some((block, rest)) = row.split_first_chunk::<16>()
        && (1..=row.len()).contains(&count)
    {
        (count, row) = (count.saturating_sub(count_inside(block, &inside)), rest);
    }
    count == 0 || (count <= row.len() && count_inside(row, inside) >= count)
}

/// As `reaches`, for a row that is much longer than the set. It searches the row for each of
/// `members`, which are increasing and `left` in number.
fn holds<'a>(
    mut row: &[u32],
    members: impl Iterator<Item = &'a u32>,
    mut left: usize,
    mut count: usize,
) -> bool {
    for vertex in members {
        if count == 0 || count > left {
            break;
        }
        if row.first().is_some_and(|first| first < vertex) {
            row = &row[row.partition_point(|other| other < vertex)..];
        }
        (left, count) = (left - 1, count - usize::from(row.first() == Some(vertex)));
    }
    count == 0
}
