//! Drops the vertices whose degree among the rest is too low, without ordering them.
//!
//! While many vertices are left, their rows are tested in parallel rounds, against a bitset that
//! stays in cache. Once few are left, they are tested one by one from the shortest row up. By the
//! time a hub's turn comes, the set is small or its row need not be read at all.
//!
//! Everything here fails at the deadline, as `Control::proceed` does.

use rayon::prelude::*;

use crate::kernel::bits::{self, BitMatrix};
use crate::runtime::meter::Meter;
use crate::toolkit::sorted::skip_to;
use crate::{Control, Graph, Result};

/// The vertices of one parallel task.
const CHUNK: usize = 1024;

/// A round on fewer vertices than this runs on one thread, where it reads fewer rows. Chosen on
/// public web, social and co-authorship graphs.
const SERIAL: usize = 1 << 14;

/// Whether a round dropped too few vertices for another to be worth its time.
fn has_settled(before: usize, after: usize) -> bool {
    16 * (before - after) <= before
}

/// Of the increasing `vertices`, keeps at least their `degree`-core.
pub fn prune(
    graph: &Graph,
    mut vertices: Vec<u32>,
    degree: usize,
    control: &Control,
) -> Result<Vec<u32>> {
    let mut settled = vertices.len() == graph.num_vertices();
    while !settled && vertices.len() > degree {
        let before = vertices.len();
        if before < SERIAL {
            serial_round(graph, degree, &mut vertices, control)?;
        } else {
            let set = bits::set_of(&vertices, graph.num_vertices());
            let stays = |row: &_| reaches(row, |to| bits::contains(&set, to as usize), degree);
            let mut keeps = per_row(graph, &vertices, control, stays)?.into_iter();
            vertices.retain(|_| keeps.next() == Some(true));
        }
        settled = has_settled(before, vertices.len());
    }
    Ok(if vertices.len() > degree { vertices } else { Vec::new() })
}

/// As `prune`, for a `set` of the rows of an adjacency matrix.
#[inline(always)]
pub fn prune_matrix(
    matrix: &BitMatrix,
    set: &mut [u64],
    degree: usize,
    meter: &mut Meter,
) -> Result<()> {
    loop {
        let before = bits::count(set);
        for vertex in bits::ones(&Vec::from(&*set)) {
            meter.tick(5 + set.len())?;
            if bits::count_common(set, matrix.row(vertex)) < degree {
                bits::remove(set, vertex);
            }
        }
        if has_settled(before, bits::count(set)) {
            return Ok(());
        }
    }
}

/// The degree of each of `vertices` among the others. `set` holds the same vertices.
pub fn degrees_within(
    graph: &Graph,
    vertices: &[u32],
    set: &[u64],
    control: &Control,
) -> Result<Vec<u32>> {
    if vertices.len() == graph.num_vertices() {
        return Ok(graph.degrees());
    }
    let inside = |to: u32| bits::contains(set, to as usize);
    per_row(graph, vertices, control, |row| count_inside(row, inside) as u32)
}

/// Tests each of `vertices` once, in bands of rising degree, until too few are left for a core.
fn serial_round(
    graph: &Graph,
    degree: usize,
    vertices: &mut Vec<u32>,
    control: &Control,
) -> Result<()> {
    let mut band = 0..2 * degree + 1;
    let mut meter = Meter::unlimited(control);
    let mut alive = vec![false; graph.num_vertices()];
    vertices.iter().for_each(|&vertex| alive[vertex as usize] = true);
    while band.start < graph.num_vertices() && vertices.len() > degree {
        let mut left = vertices.len();
        for &vertex in vertices.iter().filter(|&&vertex| band.contains(&graph.degree(vertex))) {
            // SAFETY: `inside` is asked only about targets of the graph, and about `vertices`, which
            // have all indexed `alive` above.
            let inside = |to: u32| unsafe { *alive.get_unchecked(to as usize) };
            let row = graph.neighbors(vertex);
            meter.tick(row.len())?;
            let stays = left > degree
                && if row.len() > 16 * vertices.len() {
                    holds(row, vertices.iter().filter(|&&other| inside(other)), left, degree)
                } else {
                    reaches(row, inside, degree)
                };
            alive[vertex as usize] = stays;
            left -= usize::from(!stays);
        }
        vertices.retain(|&vertex| alive[vertex as usize]);
        band = band.end..2 * band.end;
    }
    Ok(())
}

/// `measure` of the row of each of `vertices`, in parallel.
fn per_row<T: Copy + Default + Send>(
    graph: &Graph,
    vertices: &[u32],
    control: &Control,
    measure: impl Fn(&[u32]) -> T + Sync,
) -> Result<Vec<T>> {
    let mut values = vec![T::default(); vertices.len()];
    let chunks = vertices.par_chunks(CHUNK).zip(values.par_chunks_mut(CHUNK));
    chunks.try_for_each(|(chunk, values)| {
        let mut meter = Meter::unlimited(control);
        chunk.iter().zip(values).try_for_each(|(&vertex, value)| {
            let row = graph.neighbors(vertex);
            *value = measure(row);
            meter.tick(row.len())
        })
    })?;
    Ok(values)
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
        count = count.saturating_sub(count_inside(block, &inside));
        row = rest;
    }
    count == 0 || (count <= row.len() && count_inside(row, inside) >= count)
}

/// As `reaches`, for a row that is much longer than the set. It searches the row for each of
/// `members`, which are increasing and `left` in number.
fn holds<'a>(
    mut row: &[u32],
    members: impl Iterator<Item = &'a u32>,
    left: usize,
    mut count: usize,
) -> bool {
    for (done, &vertex) in members.enumerate() {
        if count == 0 || count > left - done {
            break;
        }
        count -= usize::from(skip_to(&mut row, vertex));
    }
    count == 0
}
