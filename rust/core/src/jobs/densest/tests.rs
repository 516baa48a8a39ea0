//! Each bound by itself against brute force. A whole search would hide a false bound on graphs
//! this small, because it finds the best set first and settles the rest by enumeration.

use proptest::prelude::*;

use super::bound::Core;
use super::instance::Instance;
use super::proof::enumerate::enumerate;
use super::proof::lifting::Lifting;
use super::proof::relaxation::Relaxation;
use super::{SizeSearch, highest_average_degree};
use crate::graph::levels::peel;
use crate::runtime::meter::Meter;
use crate::testing::{graphs, seeded};
use crate::{Control, Graph};

/// The highest weight for each size, over the sets that hold the first `pinned` vertices.
fn brute_force(graph: &Graph, pinned: usize) -> Vec<f64> {
    let n = graph.num_vertices();
    let (mut weights, mut best) = (vec![0.0; 1 << n], vec![0.0f64; n + 1]);
    for set in 1..1usize << n {
        let inside = graph.arcs(set.trailing_zeros()).filter(|arc| set >> arc.0 & 1 == 1);
        weights[set] = weights[set & (set - 1)] + inside.map(|arc| arc.1).sum::<f64>();
        if set.trailing_ones() as usize >= pinned {
            let size = set.count_ones() as usize;
            best[size] = best[size].max(weights[set]);
        }
    }
    best
}

/// An instance with up to two pinned vertices, a size, and the best weights.
fn cases() -> impl Strategy<Value = (Instance, usize, Vec<f64>)> {
    (graphs(12), 0..3usize, 0..100usize).prop_map(|(graph, pinned, draw)| {
        let pinned = pinned.min(graph.num_vertices() - 1);
        let first = Vec::from_iter(0..pinned as u32);
        let instance = Instance::new(&graph, &first, &Control::default()).unwrap();
        let size = pinned + 1 + draw % instance.num_free();
        (instance, size, brute_force(&graph, pinned))
    })
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_cuts_find_the_highest_ratio((instance, _, best) in cases()) {
        let Instance { graph, pinned, .. } = &instance;
        let found = highest_average_degree(graph, pinned, &Control::default()).unwrap();
        let ratio = (1..best.len()).map(|size| best[size] / size as f64).fold(0.0, f64::max);
        prop_assert!(found.optimal && found.vertices.starts_with(pinned));
        prop_assert!((found.weight / found.vertices.len() as f64 - ratio).abs() < 1e-12);
    }

    #[test]
    fn strengths_and_loads_bound_the_best_weight((instance, size, best) in cases(), streamed: bool) {
        let control = &if streamed { Control::default().with_memory_limit(1) } else { Control::default() };
        prop_assert!(instance.strength_bounds(&[size], control).unwrap()[0] >= best[size]);
        let levels = peel(&instance.graph, &instance.pinned, false, control).unwrap().levels;
        let core = Core::for_sizes(&instance, &levels, &[size], control).unwrap();
        prop_assert!(core.profile.bound(size) >= best[size]);
        prop_assert!(instance.weights.certify(core.probe(size, control).unwrap(), size) >= best[size]);
    }

    #[test]
    fn enumeration_finds_the_best_weight((instance, size, best) in cases()) {
        let control = Control::default();
        let (found, bound) = enumerate(&instance, size, -1.0, &mut Meter::unlimited(&control)).unwrap();
        prop_assert_eq!(found.len(), size);
        prop_assert!(best[size] <= bound && bound <= best[size] + 1e-9);
    }

    #[test]
    fn the_search_proves_the_best_weight((instance, size, best) in cases()) {
        let control = &Control::default();
        let mut search = SizeSearch::new(&instance.graph, &[size], &instance.pinned, 0, control).unwrap();
        search.balance(control).unwrap();
        search.prove(None, false, control).unwrap();
        let found = &search.found()[0];
        prop_assert!(found.optimal && (found.weight - best[size]).abs() < 1e-9);
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    /// Any cut gives a valid lifting, and no number of steps lets a low guess pass as proved.
    #[test]
    fn the_relaxation_bounds_the_best_weight((instance, size, best) in cases(), cut in 0.0..3.0, looks in 0..3) {
        let control = &Control::default();
        let levels = peel(&instance.graph, &instance.pinned, false, control).unwrap().levels;
        let mut lifting = Lifting::new(&instance, &levels, size, cut, 100, control).unwrap().unwrap();
        prop_assert!(instance.weights.certify(lifting.load_bound, size) >= best[size]);
        prop_assume!(!lifting.vertices.is_empty());
        lifting.names = lifting.vertices.clone();
        let mut relaxation = Relaxation::new(lifting, &[], 0, control).unwrap();
        (0..looks).for_each(|_| relaxation.advance(control).unwrap());
        let estimate = relaxation.estimate(2, control).unwrap();
        relaxation.top -= 1.0;
        let bound = relaxation.certify(&estimate, 0.0, true, 1e9, control).unwrap();
        prop_assert!(bound.is_finite() && instance.weights.certify(bound, size) >= best[size]);
    }
}
