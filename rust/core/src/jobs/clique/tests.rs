//! The clique jobs and their bounds, against a plain listing of all cliques.

use proptest::prelude::*;

use super::degrees::Degrees;
use super::maximal::{Census, Descending};
use super::partition::Partition;
use super::pool::{Goal, Pool};
use super::search::{Colouring, Proof, SparseColouring, conflicts};
use super::weights::Weights;
use super::*;
use crate::graph::Lists;
use crate::kernel::{Isa, bits};
use crate::runtime::meter::Meter;
use crate::testing::{graphs, seeded};
use crate::{Control, Graph};

/// The maximal cliques in increasing order, found by growing every clique.
fn plain(graph: &Graph) -> Vec<Vec<u32>> {
    fn grow(graph: &Graph, clique: &mut Vec<u32>, common: &[u32], all: &mut Vec<Vec<u32>>) {
        if common.is_empty() {
            all.push(clique.clone());
        }
        let last = clique.last().copied();
        for &next in common.iter().filter(|&&next| Some(next) > last) {
            let joined = common.iter().copied().filter(|&to| graph.weight(next, to) > 0.0);
            clique.push(next);
            grow(graph, clique, &joined.collect::<Vec<_>>(), all);
            clique.pop();
        }
    }
    let (mut all, vertices) = (Vec::new(), (0..graph.num_vertices() as u32).collect::<Vec<_>>());
    grow(graph, &mut Vec::new(), &vertices, &mut all);
    all
}

fn largest(graph: &Graph) -> usize {
    plain(graph).iter().map(Vec::len).max().unwrap()
}

fn sorted(lists: &Lists) -> Vec<Vec<u32>> {
    let mut cliques: Vec<_> = lists.iter().map(<[u32]>::to_vec).collect();
    cliques.sort();
    cliques
}

/// Small graphs of any density, and sparser ones that take several words a row.
fn mixed() -> impl Strategy<Value = Graph> {
    let wide = (60..150usize, 0.0..0.3f64, any::<u64>());
    prop_oneof![4 => graphs(13), 1 => wide.prop_map(|(n, p, seed)| Graph::random(n, p, false, seed))]
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn the_solver_finds_the_heaviest_clique(graph in mixed(), salt in 0..4u32, full: bool, around: bool) {
        let n = graph.num_vertices() as u32;
        let weights: Vec<f64> = (0..n).map(|v| f64::from(1 + v * v * salt % 7)).collect();
        let weigh = |clique: &Vec<u32>| clique.iter().map(|&v| weights[v as usize]).sum::<f64>();
        let fixed = if around { vec![n / 2] } else { Vec::new() };
        let mut all = plain(&graph);
        all.retain(|clique| fixed.iter().all(|vertex| clique.contains(vertex)));
        // A target keeps a tiny graph from its short cut.
        let (vertex_weights, target) = (Some(&weights[..]), full.then_some(1e3));
        let settings = Settings { vertex_weights, target, ..Settings::default() };
        let found = maximum_containing(&graph, &fixed, settings, &Control::default()).unwrap();
        let most = all.iter().map(weigh).fold(0.0, f64::max);
        prop_assert!(all.contains(&found.vertices));
        prop_assert_eq!((weigh(&found.vertices), found.upper_bound), (most, most));
        prop_assert_eq!(found.status, Status::Optimal);
    }

    #[test]
    fn the_listing_has_each_maximal_clique_once(graph in mixed(), least in 1..5usize, around: bool) {
        let fixed = if around { vec![0] } else { Vec::new() };
        let mut all = plain(&graph);
        all.retain(|clique| clique.len() >= least && clique.starts_with(&fixed));
        for isa in Isa::available() {
            let control = Control::default().with_isa(isa);
            let stream = Stream::new(&graph, least, &fixed, &control).unwrap();
            let listed = maximal_cliques(stream, &control).unwrap();
            prop_assert!(listed.complete);
            prop_assert_eq!(&sorted(&listed.cliques), &all);
        }
    }

    #[test]
    fn the_largest_cliques_come_first(graph in mixed(), count in 1..40usize) {
        let (control, all) = (Control::default(), plain(&graph));
        let mut sizes: Vec<usize> = all.iter().map(Vec::len).collect();
        sizes.sort_by(|a, b| b.cmp(a));
        let family = Family::new(&graph, &control).unwrap();
        let top = family.top(count, true, 0, &control).unwrap();
        prop_assert!(top.cliques.iter().map(Vec::len).eq(sizes.iter().copied().take(count)));
        prop_assert!(top.cliques.iter().all(|clique| all.contains(clique)));

        let mut enumerator = Enumerator::new(family, Listing::Auto, 0, &control).unwrap();
        let mut cliques = enumerator.take(usize::MAX, &control).unwrap().cliques;
        cliques.sort();
        prop_assert_eq!(cliques, all);
    }

    #[test]
    fn the_papers_methods_end_on_a_maximal_clique(graph in graphs(12)) {
        let (all, control) = (plain(&graph), Control::default());
        let enumerate = Method::Enumerate { extractions: 3, target: None };
        for method in [Method::Replicator { alpha: 0.5 }, Method::Annealed, enumerate] {
            let found = by_dynamics(&graph, &method, Dynamic::Linear, 0, &control).unwrap();
            prop_assert!(all.contains(&found.vertices));
            prop_assert!(found.upper_bound >= largest(&graph) as f64);
        }
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn no_bound_covers_a_clique_that_is_too_large(n in 8..22usize, p in 0.4..0.85f64, seed: u64) {
        let (graph, control) = (Graph::random(n, p, false, seed), Control::default());
        let peeled = Degrees::new(&graph, &control).peel(0, &control).unwrap();
        let matrix = peeled.matrix(n, &control).unwrap();
        for room in 1..largest(&graph) {
            let mut left = [bits::prefix(n, 1), bits::prefix(n, 1), bits::prefix(n, 1)];
            let mut singles = (0..n).map(|vertex| 1 << vertex).collect();
            let (mut dense, rows) = (Colouring::default(), matrix.flat());
            dense.cover::<1>(rows, None, room as i64, &mut left[0]);
            dense.cover_from(rows, &mut singles, room, &mut left[1], control.isa());
            SparseColouring::default().cover(&matrix, &conflicts(&matrix), room, &mut left[2]);
            for left in left {
                let covered = (0..n).filter(|&depth| !bits::contains(&left, depth));
                let mut covered: Vec<u32> = covered.map(|depth| peeled.at_depth(depth)).collect();
                covered.sort_unstable();
                prop_assert!(covered.len() >= room);
                prop_assert!(largest(&graph.induced(&covered, &control).unwrap()) <= room);
            }
        }
    }

    #[test]
    fn a_search_that_inherits_its_colourings_is_exact(graph in mixed()) {
        let (n, control) = (graph.num_vertices(), Control::default());
        let peeled = Degrees::new(&graph, &control).peel(0, &control).unwrap();
        let (matrix, mut meter) = (peeled.matrix(n, &control).unwrap(), Meter::unlimited(&control));
        let partition = Partition::by_independent_sets(&matrix, 200_000, &mut meter).unwrap().unwrap();
        prop_assert_eq!(partition.beyond(0), n);
        let goal = Goal { graph: &graph, weights: &Weights::UNIT, filter: None };
        let mut search = Proof::inheriting(goal, &peeled, &matrix, &partition, &control).unwrap();
        let mut pool = Pool::new(1);
        while search.open_bound() > pool.floor() {
            search.round(2000, &pool, &control).into_iter().for_each(|found| pool.merge(found));
        }
        prop_assert!(greedy::is_clique(&graph, pool.best().1));
        prop_assert_eq!(pool.best().1.len(), largest(&graph));
    }
}

#[test]
fn cliques_that_do_not_fit_at_once_come_in_bands_of_falling_size() {
    let (graph, roomy) = (Graph::random(90, 0.6, false, 1), Control::default());
    let all = maximal_cliques(Stream::new(&graph, 1, &[], &roomy).unwrap(), &roomy).unwrap();
    let tight = roomy.with_memory_limit(all.cliques.heap_bytes() * 2);
    let mut census = Census::new(Stream::new(&graph, 1, &[], &tight).unwrap());
    while census.advance(&tight).unwrap() {}
    assert!(!census.kept_all());
    let (mut descending, mut cliques) = (Descending::new(&graph, census), Lists::default());
    while !descending.is_done() {
        descending.advance(&tight).unwrap().iter().for_each(|one| cliques.push(one.to_vec()));
    }
    assert_eq!(cliques.offsets, all.cliques.offsets);
    assert_eq!(sorted(&cliques), sorted(&all.cliques));
}

#[test]
fn tasks_that_are_split_inside_a_root_list_no_clique_that_can_grow() {
    let graph = Graph::random(200, 0.5, false, 1);
    let control = Control::default();
    let all = maximal_cliques(Stream::new(&graph, 1, &[], &control).unwrap(), &control).unwrap();
    let rows: Vec<_> = (0..200).map(|vertex| bits::set_of(graph.neighbors(vertex), 200)).collect();
    assert!(all.cliques.count() > 100_000);
    for clique in all.cliques.iter() {
        let common = |word: usize| clique.iter().fold(!0, |all, &v| all & rows[v as usize][word]);
        assert!((0..4).all(|word| common(word) == 0), "{clique:?}");
    }
}

#[test]
fn the_iterator_passes_from_the_solver_to_the_listing_without_a_repeat() {
    let (graph, control) = (Graph::random(42, 0.6, false, 1), Control::default());
    let family = Family::new(&graph, &control).unwrap();
    let mut enumerator = Enumerator::new(family, Listing::Exact, 0, &control).unwrap();
    enumerator.head_start = 0;
    let mut cliques = enumerator.next_few(usize::MAX, &control).unwrap();
    assert_eq!(cliques.count(), tuning::FIRST_BATCH);
    let rest = enumerator.next_few(usize::MAX, &control).unwrap();
    rest.iter().for_each(|one| cliques.push(one.to_vec()));
    assert!(cliques.iter().map(<[u32]>::len).is_sorted_by(|a, b| a >= b));
    assert_eq!(sorted(&cliques), plain(&graph));
}
