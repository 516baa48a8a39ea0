//! What the fuzz targets do with an input: write it to a file, read that, and check the outcome.
//!
//! A file must give either a clean result or a one-line refusal. The first byte of an input is not
//! part of the file: its bits choose the options.

use std::path::PathBuf;
use std::sync::LazyLock;

use densegraph_core::graph::Duplicates;
use densegraph_core::io::store::Stored;
use densegraph_core::io::{self, Format, HypergraphFormat, Names, Options, Weight};
use densegraph_core::{Control, Error, Graph, Result};
use tempfile::TempDir;

/// The folder of the files. Its first use also keeps all work on the fuzzer's own thread, where
/// coverage is the same from run to run.
static FOLDER: LazyLock<TempDir> = LazyLock::new(|| {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    TempDir::with_prefix("densegraph-fuzz-").unwrap()
});

fn saved(name: &str, content: &[u8]) -> PathBuf {
    let path = FOLDER.path().join(name);
    std::fs::write(&path, content).unwrap();
    path
}

fn options(flags: u8, format: Option<Format>) -> Options {
    let is_set = |bit: u8| flags >> bit & 1 == 1;
    let has_attributes = matches!(format, Some(Format::Gml | Format::GraphMl | Format::Gexf));
    Options {
        format,
        directed: is_set(0),
        weight: if is_set(1) { Weight::None } else { Weight::Auto },
        bipartite: is_set(2) && !has_attributes,
        names: (is_set(2) && has_attributes).then(|| "label".into()),
        header: is_set(3).then_some(is_set(4)),
        delimiter: is_set(5).then_some(b','),
        ..Options::default()
    }
}

/// The result, unless the file is refused, which must be for its content and in one line.
fn accepted<T>(outcome: Result<T>) -> Option<T> {
    let check = |error: &Error| {
        assert!(matches!(error, Error::Input(_)), "{error}");
        assert!(!error.to_string().contains('\n'), "{error}");
    };
    outcome.inspect_err(check).ok()
}

fn count(names: &Names) -> usize {
    match names {
        Names::Integers(ids) => ids.len(),
        Names::Texts(texts) => texts.iter().len(),
    }
}

/// What the kernels rely on when they skip bounds checks.
fn assert_clean(graph: &Graph) {
    let n = graph.num_vertices() as u32;
    assert_eq!(graph.offsets().last(), Some(&(graph.targets().len() as u64)));
    for from in 0..n {
        assert!(graph.neighbors(from).is_sorted_by(|a, b| a < b));
        for (to, weight) in graph.arcs(from) {
            assert!(to < n && to != from && weight > 0.0 && weight.is_finite());
            assert!(graph.is_directed() || graph.weight(to, from) == weight);
        }
    }
}

fn read(path: PathBuf, flags: u8, format: Option<Format>) {
    let duplicates = if flags >> 6 & 1 == 1 { Duplicates::Sum } else { Duplicates::Max };
    let outcome = io::read(&path, &options(flags, format), duplicates, &Control::default());
    if let Some(loaded) = accepted(outcome) {
        assert_clean(&loaded.graph);
        let second = loaded.second_side.as_ref().map_or(0, count);
        let n = loaded.graph.num_vertices();
        assert!(loaded.names.is_none_or(|names| count(&names) + second == n));
    }
}

pub fn graph(data: &[u8], format: Option<Format>) {
    if let Some((&flags, content)) = data.split_first() {
        read(saved("input", content), flags, format);
    }
}

/// The properties come first, and the graph after `@@`.
pub fn bvgraph(data: &[u8]) {
    let Some((&flags, content)) = data.split_first() else { return };
    if let Some(at) = content.windows(2).position(|pair| pair == b"@@") {
        saved("bv.properties", &content[..at]);
        read(saved("bv.graph", &content[at + 2..]), flags, Some(Format::BvGraph));
    }
}

pub fn events(data: &[u8]) {
    let Some((&flags, content)) = data.split_first() else { return };
    let path = saved("input", content);
    let weight = Weight::Column(io::Column::Name("time".into()));
    let options = Options { weight, bipartite: true, ..options(flags, None) };
    if let Some(table) = accepted(io::read_events(&path, &options, &Control::default())) {
        let vertices: usize = table.names.iter().map(count).sum();
        assert!(table.ends.as_flattened().iter().all(|&end| (end as usize) < vertices));
        assert!(table.times.len() == table.ends.len() && table.times.iter().all(|t| t.is_finite()));
    }
}

pub fn points(data: &[u8]) {
    let Some((&flags, content)) = data.split_first() else { return };
    let path = saved("input", content);
    if let Some(table) =
        accepted(io::read_points(&path, &options(flags, None), &Control::default()))
    {
        let (values, width) = (table.values.len(), table.columns.len());
        assert!(values % width == 0 && table.values.iter().all(|value| value.is_finite()));
        assert!(table.names.is_none_or(|names| count(&names) == values / width));
    }
}

pub fn hypergraph(data: &[u8]) {
    let Some((&flags, content)) = data.split_first() else { return };
    let format = (flags & 1 == 1).then_some(HypergraphFormat::Hmetis);
    let outcome = io::read_hypergraph(&saved("input", content), format, None, &Control::default());
    if let Some(edges) = accepted(outcome) {
        assert_eq!(edges.orders.iter().sum::<u64>(), edges.pins.len() as u64);
        assert!(edges.pins.iter().all(|&pin| (pin as usize) < count(&edges.names)));
        assert!(edges.weights.is_none_or(|weights| weights.len() == edges.orders.len()));
    }
}

/// Unless the lowest flag is set, the checksums are made right, to reach the checks behind them.
pub fn dgraph(data: &[u8]) {
    let Some((&flags, content)) = data.split_first() else { return };
    let mut content = content.to_vec();
    if flags & 1 == 0 {
        mend_checksums(&mut content);
    }
    let control = Control::default();
    let Some(stored) = accepted(Stored::open(&saved("input.dgraph", &content))) else { return };
    accepted(stored.graph(&control)).map(assert_clean);
    accepted(stored.integer_names(&control));
    accepted(stored.text_names(0..stored.header().vertices as usize, &control));
}

/// Follows docs/dgraph-format.md, for sections of at most one block. Stops where the sizes in the
/// header do not fit the file.
fn mend_checksums(file: &mut [u8]) -> Option<()> {
    let header: [u8; 64] = *file.first_chunk()?;
    let number =
        |at: usize| u64::from_le_bytes(header[at..at + 8].try_into().unwrap()) as u32 as usize;
    let (n, arcs, weighted) = (number(16), number(24), usize::from(header[12] >> 1 & 1));
    let (mut table, mut start) = (Vec::new(), 64);
    for size in [4 * arcs, 8 * arcs * weighted, 8 * (n + 1), number(40)] {
        let end = start + size.next_multiple_of(64);
        if let Some(section) = file.get(start..end).filter(|_| size > 0) {
            table.extend(crc32fast::hash(section).to_le_bytes());
        }
        start = end;
    }
    file[56..60].copy_from_slice(&crc32fast::hash(&table).to_le_bytes());
    let own = crc32fast::hash(&file[..60]);
    file[60..64].copy_from_slice(&own.to_le_bytes());
    file.get_mut(start..start + table.len())?.copy_from_slice(&table);
    Some(())
}
