//! Reverses every arc of a directed graph, in memory or through a temporary file.
//!
//! If the result does not fit, it is built a range of rows at a time, each in one pass over the
//! graph, and appended to files that have no name and so cannot be left behind.

use std::fs::File;
use std::io::Write;
use std::ops::Range;
use std::sync::Arc;

use bytemuck::Pod;
use memmap2::Mmap;

use super::Buffer;
use super::lists::{deal, offsets_of};
use crate::{Control, Error, Graph, Result};

/// Returns the graph with every arc reversed. Beyond what `control` allows, it may use `spare`
/// bytes until it returns. The caller must count the offsets, at 8 bytes a vertex.
pub fn reversed(graph: &Graph, spare: u64, control: &Control) -> Result<Graph> {
    let n = graph.num_vertices();
    let offsets = offsets_of(n, graph.targets().iter().copied(), control)?;
    let bytes =
        |rows: &Range<usize>| graph.bytes_for(rows.len(), offsets[rows.end] - offsets[rows.start]);
    if graph.num_arcs() == 0 || control.fits(bytes(&(0..n))) {
        let (targets, weights) = rows_of(graph, &offsets, 0..n, control)?;
        // SAFETY: the arcs of a clean graph, dealt out in order of their sources.
        let reversed = unsafe { Graph::from_clean_rows(offsets, targets, weights, true) };
        return Ok(reversed.with_sides(graph.first_side()));
    }

    let room = spare + control.memory_left().unwrap_or(0);
    let folder = std::env::temp_dir();
    let create = || tempfile::tempfile_in(&folder).map_err(Error::io(&folder));
    let (mut target_file, mut weight_file) = (create()?, create()?);
    let mut start = 0;
    while start < n {
        control.report("reversing the arcs", offsets[start], graph.num_arcs());
        let end = (start + 1..n).find(|&end| bytes(&(start..end + 1)) > room).unwrap_or(n);
        let (targets, weights) = rows_of(graph, &offsets, start..end, control)?;
        let parts = [
            (&mut target_file, bytemuck::cast_slice(&targets)),
            (&mut weight_file, bytemuck::cast_slice(weights.as_deref().unwrap_or_default())),
        ];
        for (file, bytes) in parts {
            for part in bytes.chunks(1 << 24) {
                control.check()?;
                file.write_all(part).map_err(Error::io(&folder))?;
            }
        }
        start = end;
    }
    let targets = mapped::<u32>(&target_file).map_err(Error::io(&folder))?;
    let weights = graph.is_weighted().then(|| mapped::<f64>(&weight_file)).transpose();
    let weights = weights.map_err(Error::io(&folder))?;
    // SAFETY: as above; the files hold the rows in order, and have no name by which to open them.
    let reversed = unsafe { Graph::from_clean_rows(offsets, targets, weights, true) };
    Ok(reversed.with_sides(graph.first_side()))
}

fn mapped<T: Pod>(file: &File) -> std::io::Result<Buffer<T>> {
    // SAFETY: the file has no name, and its only handle is not written to again.
    let map = unsafe { Mmap::map(file) }?;
    let length = map.len();
    Ok(Buffer::mapped(&Arc::new(map), 0..length))
}

/// The targets and weights of some rows of the reversed graph.
fn rows_of(
    graph: &Graph,
    offsets: &[u64],
    rows: Range<usize>,
    control: &Control,
) -> Result<(Vec<u32>, Option<Vec<f64>>)> {
    let first = offsets[rows.start];
    let mut next: Vec<u64> = offsets[rows.clone()].iter().map(|at| at - first).collect();
    let mut targets = vec![0; (offsets[rows.end] - first) as usize];
    let mut weights = graph.is_weighted().then(|| vec![0.0; targets.len()]);
    // Most arcs may lie outside `rows`, so the walk itself looks for cancellation.
    let sources = (0..graph.num_vertices() as u32).take_while(|_| control.check().is_ok());
    let arcs = sources.flat_map(|from| graph.arcs(from).map(move |(to, w)| (to, (from, w))));
    let inside = arcs.filter(|arc| rows.contains(&(arc.0 as usize)));
    let pairs = inside.map(|(to, arc)| (to - rows.start as u32, arc));
    deal(&mut next, pairs, control, |at, (from, weight)| {
        targets[at] = from;
        weights.iter_mut().for_each(|weights| weights[at] = weight);
    })?;
    control.check()?;
    Ok((targets, weights))
}
