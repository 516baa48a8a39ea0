//! The promises of the groups, on random graphs, against plain counting.

use proptest::prelude::*;

use super::set::Set;
use super::*;
use crate::testing::{graphs, seeded};

fn links(graph: &Graph, vertex: u32, set: &[u32]) -> usize {
    set.iter().filter(|&&other| graph.weight(vertex, other) > 0.0).count()
}

fn vertices(group: &Group) -> Vec<u32> {
    group.members.iter().map(|member| member.vertex).collect()
}

fn verify(graph: &Graph, group: &Group, settings: &Settings, given: &[u32]) {
    let set = &vertices(group);
    let edges = set.iter().map(|&vertex| links(graph, vertex, set)).sum::<usize>() / 2;
    let weight: f64 = set.iter().flat_map(|&u| set.iter().map(move |&v| graph.weight(u, v))).sum();
    assert!(set.windows(2).all(|pair| pair[0] < pair[1]) && set.len() >= settings.min_size);
    assert!(given.iter().all(|vertex| set.contains(vertex)));
    let least = if settings.overlap { 1 } else { 2 };
    assert!(set.iter().all(|vertex| given.contains(vertex) || links(graph, *vertex, set) >= least));
    assert!(group.edges == edges as u64 && (group.weight - weight / 2.0).abs() < 1e-9);
    assert_eq!(group.density, edges as f64 / (set.len() * (set.len() - 1) / 2) as f64);
    for member in &group.members {
        assert_eq!(member.links as usize, links(graph, member.vertex, set));
        assert!(member.degree as usize == graph.degree(member.vertex) && member.odds.is_finite());
    }
    assert!((0.0..=1.0).contains(&group.chance));
    assert!(group.density >= settings.min_density && group.score.is_finite());
}

proptest! {
    #![proptest_config(seeded(40))]
    #[test]
    fn groups_keep_their_promises(
        graph in graphs(30),
        min_density in prop::sample::select(vec![0.05, 0.7, 1.0]),
        min_size in 3..6usize,
        discount_hubs in any::<bool>(),
    ) {
        let settings = Settings { count: Some(4), min_density, min_size, discount_hubs, overlap: false, seed: 0, parameters: Parameters::default() };
        let control = Control::default();
        let groups = dense_groups(&graph, &[], &settings, &control).unwrap().groups;
        prop_assert!(groups.len() <= 4 && groups.is_sorted_by(|a, b| a.score >= b.score));
        let mut members: Vec<u32> = groups.iter().flat_map(vertices).collect();
        members.sort_unstable();
        prop_assert!(members.windows(2).all(|pair| pair[0] < pair[1]));
        groups.iter().for_each(|group| verify(&graph, group, &settings, &[]));
        for group in group_around(&graph, &[0], &settings, &control).unwrap().groups {
            verify(&graph, &group, &settings, &[0]);
        }
        let by_default = Settings { count: None, ..settings };
        prop_assert!(dense_groups(&graph, &[], &by_default, &control).unwrap().groups.is_empty());
    }

    #[test]
    fn overlapping_groups_hold_the_disjoint_ones(graph in graphs(30), sets in prop::collection::vec(prop::collection::vec(0..30u32, 0..12), 0..4), thin in any::<bool>()) {
        let n = graph.num_vertices() as u32;
        let earlier: Vec<Vec<u32>> = sets.into_iter().map(|set| set.into_iter().filter(|&v| v < n).collect()).collect();
        let min_density = if thin { 0.0 } else { 0.3 };
        let mut settings = Settings { count: None, min_density, min_size: 3, discount_hubs: false, overlap: false, seed: 0, parameters: Parameters::default() };
        let disjoint = dense_groups(&graph, &earlier, &settings, &Control::default()).unwrap().groups;
        settings.overlap = true;
        let all = dense_groups(&graph, &earlier, &settings, &Control::default()).unwrap().groups;
        let mut sets: Vec<Vec<u32>> = all.iter().map(vertices).collect();
        prop_assert!(disjoint.iter().all(|group| sets.contains(&vertices(group))));
        prop_assert!(all.is_sorted_by(|a, b| a.score >= b.score && a.chance <= b.chance));
        all.iter().for_each(|group| verify(&graph, group, &settings, &[]));
        sets.sort();
        prop_assert!(sets.windows(2).all(|pair| pair[0] != pair[1]));
    }

    #[test]
    fn a_set_counts_links_through_any_changes(graph in graphs(25), dense in any::<bool>()) {
        let (n, layers) = (graph.num_vertices(), Layer::all(&graph, Parameters::default()));
        let mut counts = Slots::new(if dense { n } else { 0 });
        let mut set = Set::new(&layers[0], &[], &mut counts);
        for step in 1..4 {
            set.load(&(0..n as u32).step_by(step).collect::<Vec<_>>());
            set.remove((0..set.len()).step_by(3).collect());
            (0..set.fringe.len()).step_by(2).for_each(|place| set.enter(place));
            set.sweep();
            let members = set.vertices();
            for vertex in 0..n as u32 {
                let links = links(&graph, vertex, &members);
                let listed = set.fringe.iter().filter(|entry| entry.vertex == vertex).count();
                prop_assert_eq!(set.links(vertex) as usize, links);
                let places = listed + usize::from(members.contains(&vertex));
                prop_assert!(places == 1 || places == 0 && links < 2);
            }
        }
    }
}
