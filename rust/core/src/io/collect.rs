//! Reads a whole file into a graph.
//!
//! Ids below 2^32 are kept as they come. If they prove dense enough, a bitmap with running counts
//! then ranks them, which stays in the cache where a hash table would not.

use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::bytes::lines::shown;
use super::bytes::numbers::{integer, is_number};
use super::formats::matrix_market::repeated_entries;
use super::pieces::{self, Pieces};
use super::sides::Sides;
use super::sorted;
use super::types::{Batch, EdgeStream, Ends, Format, IdSet, NameIndex, Names, Options, Vertices};
use crate::graph::{Duplicates, EdgeList};
use crate::{Control, Error, Graph, Result};

pub struct Loaded {
    pub graph: Graph,
    /// `None` if the vertices are named 0, 1, 2, ...
    pub names: Option<Names>,
    /// The names of side 1 of a two-sided graph. `names` then holds those of side 0.
    pub second_side: Option<Names>,
    pub format: Format,
    /// Where the weights came from, in words.
    pub weight: Option<String>,
    pub self_loops: u64,
    /// Whether arcs without an equal reverse arc were made undirected.
    pub symmetrized: bool,
    pub warnings: Vec<String>,
}

pub fn read(
    path: &Path,
    options: &Options,
    duplicates: Duplicates,
    control: &Control,
) -> Result<Loaded> {
    collect(EdgeStream::open(path, options, control)?, Some(path), options, duplicates, control)
}

/// The graph of edges that the caller hands over.
pub fn gather(
    pieces: Pieces,
    options: &Options,
    duplicates: Duplicates,
    control: &Control,
) -> Result<Loaded> {
    collect(pieces::stream(pieces, options), None, options, duplicates, control)
}

/// Only the ids of a text, which has a `path`, may be numbers that were taken for texts.
fn collect(
    stream: EdgeStream,
    path: Option<&Path>,
    options: &Options,
    duplicates: Duplicates,
    control: &Control,
) -> Result<Loaded> {
    let mut header = stream.header.clone();
    if let (Format::BvGraph, &Vertices::Numbered { count, .. }) = (header.format, &header.vertices)
    {
        let (graph, self_loops) = sorted::collect(stream, count, control)?;
        let (graph, symmetric) =
            if options.directed { (graph, true) } else { graph.undirected(control)? };
        return Ok(Loaded {
            graph,
            names: None,
            second_side: None,
            format: header.format,
            weight: None,
            self_loops,
            symmetrized: !symmetric,
            warnings: Vec::new(),
        });
    }
    let list = EdgeList::Plain(Vec::new());
    let mut all = Collector { list, count: 0, largest: 0, index: None };
    let mut sides = match &header.vertices {
        Vertices::Sides(sides) => Some(Sides::new(*sides.clone())),
        _ => None,
    };
    let mut warnings = stream.for_each(control, |batch| match &mut sides {
        Some(sides) => all.append(sides.number(&batch.ends, control)?, batch.weights),
        None => all.add(batch, control),
    })?;
    let mut second_side = None;
    let as_arcs = header.entries_are_arcs(options);
    let (count, names) = match std::mem::replace(&mut header.vertices, Vertices::Listed) {
        Vertices::Numbered { count, first: 0 } => (count, None),
        Vertices::Numbered { count, first } => {
            (count, Some(Names::Integers((first.into()..).take(count).collect())))
        }
        Vertices::Named(names) => (names.len(), Some(names)),
        Vertices::Sides(_) => {
            let (names, positions) = sides.expect("it was made above").finish(control)?;
            all.renumber(|pair| positions.of(pair), control)?;
            warnings.extend(names.iter().filter_map(|names| stray_text(names, path)));
            let [first, second] = names;
            (first.len() + second_side.insert(second).len(), Some(first))
        }
        Vertices::Listed => {
            let names = all.rank(control)?;
            warnings.extend(stray_text(&names, path));
            (names.len(), Some(names))
        }
    };
    let names = names.filter(|names| second_side.is_some() || !names.are_positions());
    let (graph, cleaning) = all.list.build(count, as_arcs, duplicates, control)?;
    if duplicates == Duplicates::Max {
        let entries = all.count - cleaning.self_loops;
        let repeats = repeated_entries(&header, options, entries, graph.num_arcs());
        warnings
            .extend(repeats.zip(path).map(|(text, path)| format!("{}: {text}", path.display())));
    }
    let (graph, symmetric) = if options.directed {
        (graph.with_direction(), true)
    } else {
        graph.undirected(control)?
    };
    let split = second_side.as_ref().map(|second| (count - second.len()) as u32);
    Ok(Loaded {
        graph: graph.with_sides(split),
        names,
        second_side,
        format: header.format,
        weight: header.weight,
        self_loops: cleaning.self_loops,
        symmetrized: !symmetric,
        warnings,
    })
}

/// Texts among many integers, and numbers that are not integers, are more often mishaps than names.
pub(crate) fn stray_text(names: &Names, path: Option<&Path>) -> Option<String> {
    let (Names::Texts(texts), Some(path)) = (names, path) else { return None };
    let others = || texts.iter().map(str::as_bytes).filter(|id| !id.iter().all(u8::is_ascii_digit));
    let strays = || others().filter(|id| integer(id).is_none());
    let example = shown(strays().next()?);
    (strays().count() * 5 <= texts.len() || strays().all(is_number)).then(|| {
        format!(
            "{}: the ids look like numbers, but {example} is not an integer, so all are read as \
             text",
            path.display()
        )
    })
}

struct Collector {
    /// Holds raw ids until there is an `index`, then its provisional numbers.
    list: EdgeList,
    count: u64,
    largest: u32,
    index: Option<NameIndex>,
}

impl Collector {
    fn add(&mut self, batch: Batch, control: &Control) -> Result<()> {
        self.count += batch.len() as u64;
        let pairs = match batch.ends {
            Ends::Small(pairs) if self.index.is_none() => {
                self.largest = pairs.as_flattened().iter().fold(self.largest, |a, &b| a.max(b));
                pairs
            }
            ends => {
                let index = self.take_index(control)?;
                self.index.insert(index).number(&ends)?
            }
        };
        self.append(pairs, batch.weights)
    }

    fn append(&mut self, pairs: Vec<[u32; 2]>, weights: Option<Vec<f64>>) -> Result<()> {
        let weights = match (&self.list, weights) {
            (EdgeList::Plain(list), Some(weights)) => {
                self.list = EdgeList::Weighted(list.iter().map(|&pair| (pair, 1.0)).collect());
                Some(weights)
            }
            (EdgeList::Weighted(_), None) => Some(vec![1.0; pairs.len()]),
            (_, weights) => weights,
        };
        let reserved = match &mut self.list {
            EdgeList::Plain(list) => list.try_reserve(pairs.len()),
            EdgeList::Weighted(list) => list.try_reserve(pairs.len()),
        };
        reserved.map_err(|_| {
            Error::input("the edges do not fit in memory; densegraph.convert works on the disk")
        })?;
        self.list.extend(pairs.into_iter(), weights.as_deref());
        Ok(())
    }

    fn renumber(
        &mut self,
        moved: impl Fn([u32; 2]) -> [u32; 2] + Sync,
        control: &Control,
    ) -> Result<()> {
        match &mut self.list {
            EdgeList::Plain(list) => list.par_chunks_mut(1 << 16).try_for_each(|chunk| {
                chunk.iter_mut().for_each(|pair| *pair = moved(*pair));
                control.check()
            }),
            EdgeList::Weighted(list) => list.par_chunks_mut(1 << 16).try_for_each(|chunk| {
                chunk.iter_mut().for_each(|entry| entry.0 = moved(entry.0));
                control.check()
            }),
        }
    }

    /// The index. If there is none yet, the raw ids so far are entered in a new one.
    fn take_index(&mut self, control: &Control) -> Result<NameIndex> {
        if let Some(index) = self.index.take() {
            return Ok(index);
        }
        let mut index = NameIndex::default();
        let mut renumber = |chunk: Vec<&mut [u32; 2]>| {
            let numbers = index.number(&Ends::Small(chunk.iter().map(|pair| **pair).collect()))?;
            chunk.into_iter().zip(numbers).for_each(|(pair, new)| *pair = new);
            control.check()
        };
        match &mut self.list {
            EdgeList::Plain(list) => {
                list.chunks_mut(1 << 16).try_for_each(|chunk| renumber(chunk.iter_mut().collect()))
            }
            EdgeList::Weighted(list) => list.chunks_mut(1 << 16).try_for_each(|chunk| {
                renumber(chunk.iter_mut().map(|entry| &mut entry.0).collect())
            }),
        }?;
        Ok(index)
    }

    /// Replaces each id by its rank, and returns the ids in order.
    fn rank(&mut self, control: &Control) -> Result<Names> {
        control.report("numbering vertices", 0, 0);
        let words = self.largest as usize / 64 + 1;
        if self.index.is_some() || words as u64 > self.count / 8 + 1024 {
            let (names, positions) = self.take_index(control)?.into_sorted(control)?;
            self.list.update(control, |id| *id = positions[*id as usize])?;
            return Ok(names);
        }
        let seen: Vec<AtomicU64> = (0..words).map(|_| AtomicU64::new(0)).collect();
        self.list.update(control, |id| {
            let (word, bit) = (&seen[*id as usize / 64], 1 << (*id % 64));
            if word.load(Relaxed) & bit == 0 {
                word.fetch_or(bit, Relaxed);
            }
        })?;
        let set = IdSet::new(seen.into_iter().map(AtomicU64::into_inner));
        if !set.is_gapless() {
            self.list.update(control, |id| *id = set.rank(*id))?;
        }
        let mut ids = Vec::with_capacity(set.count());
        ids.extend(set.ids().map(i64::from));
        Ok(Names::Integers(ids))
    }
}
