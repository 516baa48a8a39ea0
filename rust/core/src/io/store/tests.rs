//! The external build against the one in memory, and the verifier against rows that lie.

use rand::RngExt;

use super::build::{Builder, Rules};
use super::*;
use crate::graph::{Duplicates, Edges};
use crate::kernel::Isa;
use crate::{Control, Graph};

#[test]
fn the_external_build_equals_the_one_in_memory_under_any_limit_and_skew() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("graph.dgraph");
    let mut generator = crate::runtime::random::stream(1, 0);
    for (n, hubs, count) in [(1, 1, 5), (2, 2, 90_000), (70_000, 3, 150_000), (5000, 5000, 150_000)]
    {
        let sources: Vec<u32> = (0..count).map(|_| generator.random_range(0..hubs)).collect();
        let targets: Vec<u32> = (0..count).map(|_| generator.random_range(0..n)).collect();
        let weight =
            |at| if at < 40_000 { 1.0 } else { f64::from(generator.random_range(0..9)) / 4.0 };
        let weights: Vec<f64> = (0..count).map(weight).collect();
        for case in 0..16 {
            let (directed, weights) = (case & 1 != 0, (case & 2 != 0).then_some(&weights[..]));
            let duplicates = if case & 4 != 0 { Duplicates::Sum } else { Duplicates::Max };
            let control =
                Control::default().with_memory_limit(if case < 8 { 6 << 20 } else { 1 << 30 });
            let mut builder = Builder::new(&path, &control).unwrap();
            for at in 0..count {
                builder.push(!sources[at], !targets[at], weights.map_or(1.0, |w| w[at])).unwrap();
            }
            let rules = Rules { entries_are_arcs: directed, directed, duplicates };
            builder.finish(n as usize, |id| !id, Names::None, rules, &control).unwrap();
            let edges =
                Edges { num_vertices: n as usize, sources: &sources, targets: &targets, weights };
            let (expected, cleaning) =
                edges.build(directed, duplicates, &Control::default()).unwrap();
            let stored = Stored::open(&path).unwrap();
            assert!(stored.graph(&control).unwrap().has_arcs_of(&expected), "case {case} of {n}");
            assert_eq!(stored.header().self_loops, cleaning.self_loops);
        }
    }
}

#[test]
fn a_wrong_arc_is_found_at_the_seams_of_strips_and_blocks() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("graph.dgraph");
    let graph = Graph::random(900, 0.4, false, 3);
    let verdict = |targets: Vec<u32>, directed, isa| {
        // SAFETY: the rows are only written to a file.
        let rows = unsafe {
            Graph::from_unverified_rows(
                graph.offsets().to_vec(),
                targets,
                None::<Vec<f64>>,
                directed,
            )
        };
        let control = Control::default().with_isa(isa);
        save(&rows, Names::None, 0, &path, &control).unwrap();
        Stored::open(&path).unwrap().graph(&control).map(drop).map_err(|error| error.to_string())
    };
    for isa in Isa::available() {
        assert_eq!(verdict(graph.targets().to_vec(), false, isa), Ok(()));
        for at in [1, 2047, 2048, 2049, 1 << 18, graph.targets().len() - 1] {
            let mut targets = graph.targets().to_vec();
            targets[at] = targets[at - 1];
            assert!(verdict(targets.clone(), true, isa).unwrap_err().contains("increasing"));
            targets[at] = 900;
            assert!(verdict(targets, true, isa).unwrap_err().contains("a row"));
        }
    }
}

#[test]
fn sizes_past_32_bits_are_laid_out_without_overflow() {
    let header =
        Header { vertices: 1 << 20, arcs: (1 << 32) + 2, weighted: true, ..Header::default() };
    let layout = header.layout().unwrap();
    assert_eq!(layout.weights.content.start, 64 + (1 << 34) + 64);
    assert_eq!(layout.offsets.first_block, (1 << 14) + 1 + (1 << 15) + 1);
    assert!(Header { arcs: u64::MAX / 8, ..header }.layout().is_none());
}
