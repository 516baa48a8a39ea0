//! Builds a `.dgraph` file from a stream of edges, in memory that does not grow with their number.
//!
//! Edges go to disk as they come, under provisional ids. At the end they are renumbered, mirrored
//! and sorted, and repeats are merged as the rows are written. The result equals that of
//! `Edges::build`. Scratch space peaks at 24 bytes an edge, or 48 with weights.

use std::path::Path;

use super::files::{Scratch, Target};
use super::format::{BLOCK, Header};
use super::sort::{Record, Source, sort};
use super::write::{Names, Writer};
use crate::graph::{Duplicates, MAX_VERTICES};
use crate::{Control, Error, Result};

/// The values that a column collects for one write.
const BATCH: usize = 1 << 15;

/// The bits of the weight 1.
const ONE: u64 = 1f64.to_bits();

/// A growing array on disk. Entries that equal `usual` cost nothing until one differs, so weights
/// are written only for a graph that turns out to have them.
struct Column {
    file: Scratch,
    usual: u64,
    /// The entries at the start that equal `usual`, and are not in the file.
    skipped: u64,
    written: u64,
    pending: Vec<u64>,
}

impl Column {
    fn new(target: &Target, usual: u64) -> Result<Self> {
        Ok(Self { file: Scratch::new(target)?, usual, skipped: 0, written: 0, pending: Vec::new() })
    }

    #[inline]
    fn push(&mut self, value: u64) -> Result<()> {
        self.pending.push(value);
        if self.pending.len() == BATCH { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        if self.written == 0 && self.pending.iter().all(|&value| value == self.usual) {
            self.skipped += self.pending.len() as u64;
        } else {
            self.file.write(self.written, &self.pending)?;
            self.written += self.pending.len() as u64;
        }
        self.pending.clear();
        Ok(())
    }

    fn len(&self) -> u64 {
        self.skipped + self.written + self.pending.len() as u64
    }

    /// Reads flushed entries.
    fn read(&self, start: u64, out: &mut [u64]) -> Result<()> {
        let usual = self.skipped.saturating_sub(start).min(out.len() as u64) as usize;
        out[..usual].fill(self.usual);
        self.file.read(start.saturating_sub(self.skipped), &mut out[usual..])
    }

    fn copy_to(&self, writer: &mut Writer) -> Result<()> {
        let mut values = vec![0; BATCH];
        (0..self.len()).step_by(BATCH).try_for_each(|start| {
            let values = &mut values[..(self.len() - start).min(BATCH as u64) as usize];
            self.read(start, values).and_then(|()| writer.write(values))
        })
    }
}

pub struct Builder {
    target: Target,
    writer: Writer,
    edges: Column,
    weights: Column,
    self_loops: u64,
}

impl Builder {
    /// The memory that a builder holds, besides the buffers of its sort.
    pub const BYTES: u64 = (BLOCK + 5 * 8 * BATCH) as u64;

    /// Fails at once if nothing can be written beside `path`.
    pub fn new(path: &Path, control: &Control) -> Result<Self> {
        let target = Target::new(path)?;
        let (edges, weights) = (Column::new(&target, 0)?, Column::new(&target, ONE)?);
        Ok(Self { writer: Writer::new(&target, control)?, target, edges, weights, self_loops: 0 })
    }

    /// Adds an edge between provisional ids. Its weight must be finite and not negative.
    #[inline]
    pub fn push(&mut self, source: u32, target: u32, weight: f64) -> Result<()> {
        if weight == 0.0 || source == target {
            self.self_loops += u64::from(weight != 0.0);
            return Ok(());
        }
        self.edges.push(u64::from(source) << 32 | u64::from(target))?;
        self.weights.push(weight.to_bits())
    }

    /// Writes the file. `position` turns provisional ids into different ones below `vertices`.
    pub fn finish(
        mut self,
        (vertices, position): (usize, impl Fn(u32) -> u32 + Sync),
        names: Names,
        directed: bool,
        duplicates: Duplicates,
        control: &Control,
    ) -> Result<Header> {
        if vertices > MAX_VERTICES {
            let text = format!("{vertices} vertices are over the limit of {MAX_VERTICES}");
            return Err(Error::input(text));
        }
        self.edges.flush()?;
        self.weights.flush()?;
        let control = &control.holding(Self::BYTES);
        let bits = usize::BITS - vertices.saturating_sub(1).leading_zeros();
        let arcs = Arcs { edges: self.edges, weights: self.weights, position, bits, directed };
        let mut rows = Rows {
            writer: self.writer,
            offsets: Column::new(&self.target, 0)?,
            weights: Column::new(&self.target, ONE)?,
            last: None,
            bits,
            duplicates,
        };
        match arcs.weights.written {
            0 => rows.fill::<1>(&arcs, &self.target, control)?,
            _ => rows.fill::<2>(&arcs, &self.target, control)?,
        }
        drop(arcs);
        let header = Header {
            directed,
            vertices: vertices as u64,
            self_loops: self.self_loops,
            ..Header::default()
        };
        rows.finish(header, names)
    }
}

/// An arc is its row and target in one key, and then the bits of its weight if `W` is 2.
impl<const W: usize> Record for [u64; W]
where
    Self: bytemuck::Pod,
{
    #[inline]
    fn key(&self) -> u64 {
        self[0]
    }
}

/// The edges on disk, seen as arcs between final positions of `bits` bits each.
struct Arcs<F> {
    edges: Column,
    weights: Column,
    position: F,
    bits: u32,
    directed: bool,
}

impl<F: Fn(u32) -> u32 + Sync, const W: usize> Source<[u64; W]> for Arcs<F> {
    fn count(&self) -> u64 {
        self.edges.len() << u32::from(!self.directed)
    }

    fn load(&self, start: u64, out: &mut [[u64; W]], spare: &mut [[u64; W]]) -> Result<()> {
        let arcs_each = if self.directed { 1 } else { 2 };
        let (start, count) = (start / arcs_each as u64, out.len() / arcs_each);
        let (edges, weights) = spare.as_flattened_mut()[..W * count].split_at_mut(count);
        self.edges.read(start, edges)?;
        self.weights.read(start, weights)?;
        for (at, (arcs, &edge)) in out.chunks_exact_mut(arcs_each).zip(&*edges).enumerate() {
            let [u, v] = [edge >> 32, edge].map(|id| u64::from((self.position)(id as u32)));
            let arc = |key| std::array::from_fn(|word| if word == 0 { key } else { weights[at] });
            arcs[arcs_each - 1] = arc(v << self.bits | u);
            arcs[0] = arc(u << self.bits | v);
        }
        Ok(())
    }
}

/// Turns sorted arcs into rows. Targets go straight into the file.
struct Rows {
    writer: Writer,
    offsets: Column,
    weights: Column,
    /// The key and weight of the arc that later ones may still repeat.
    last: Option<(u64, f64)>,
    bits: u32,
    duplicates: Duplicates,
}

impl Rows {
    fn fill<const W: usize>(
        &mut self,
        arcs: &dyn Source<[u64; W]>,
        target: &Target,
        control: &Control,
    ) -> Result<()>
    where
        [u64; W]: Record,
    {
        let (bits, mut done) = (2 * self.bits, 0);
        let mut sink = |sorted: &[[u64; W]]| {
            done += sorted.len() as u64;
            control.report("writing rows", done, arcs.count());
            sorted.chunks(BATCH).try_for_each(|batch| self.merge(batch))
        };
        sort(arcs, bits, &mut sink, target, control)
    }

    fn merge<const W: usize>(&mut self, sorted: &[[u64; W]]) -> Result<()> {
        let mut targets = Vec::with_capacity(sorted.len());
        let mut arcs =
            sorted.iter().map(|arc| (arc[0], f64::from_bits(*arc.get(1).unwrap_or(&ONE))));
        let Some(mut last) = self.last.or_else(|| arcs.next()) else { return Ok(()) };
        for (key, weight) in arcs {
            if key != last.0 {
                targets.push(self.close(last)?);
                last = (key, weight);
            } else if self.duplicates == Duplicates::Sum {
                last.1 += weight;
            } else {
                last.1 = last.1.max(weight);
            }
        }
        self.last = Some(last);
        self.writer.write(&targets)
    }

    /// Records the row and the weight of a finished arc, and returns its target.
    #[inline(always)]
    fn close(&mut self, (key, weight): (u64, f64)) -> Result<u32> {
        if weight == f64::INFINITY {
            return Err(Error::input("the weights of a repeated edge add up to infinity"));
        }
        self.begin_rows_to(key >> self.bits)?;
        self.weights.push(weight.to_bits())?;
        Ok((key & ((1 << self.bits) - 1)) as u32)
    }

    #[inline(always)]
    fn begin_rows_to(&mut self, row: u64) -> Result<()> {
        while self.offsets.len() <= row {
            self.offsets.push(self.weights.len())?;
        }
        Ok(())
    }

    fn finish(mut self, header: Header, names: Names) -> Result<Header> {
        if let Some(last) = self.last {
            let target = self.close(last)?;
            self.writer.write(&[target])?;
        }
        self.writer.end_section()?;
        self.begin_rows_to(header.vertices)?;
        self.offsets.flush()?;
        self.weights.flush()?;
        let weighted = self.weights.written > 0;
        for column in weighted.then_some(&self.weights).into_iter().chain([&self.offsets]) {
            column.copy_to(&mut self.writer)?;
            self.writer.end_section()?;
        }
        self.writer.finish(Header { weighted, arcs: self.weights.len(), ..header }, names)
    }
}
