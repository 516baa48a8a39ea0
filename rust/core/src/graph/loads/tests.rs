//! The engine against brute force, on items of two to four members and vertices with costs.

use proptest::collection::{btree_set, vec};
use proptest::prelude::*;

use super::*;
use crate::graph::{Duplicates, Edges};
use crate::runtime::meter::Meter;
use crate::testing::{graphs, seeded};

const N: u32 = 7;

struct Listed(Vec<(Vec<u32>, f64)>);

impl Items for Listed {
    fn num_vertices(&self) -> usize {
        N as usize
    }

    fn num_shares(&self) -> usize {
        3 * self.0.len()
    }

    fn is_weighted(&self) -> bool {
        true
    }

    fn for_each(
        &self,
        _: impl Iterator<Item = u32>,
        _: &Control,
        mut visit: impl FnMut(Item),
    ) -> Result<()> {
        for (at, (members, weight)) in self.0.iter().enumerate() {
            visit(Item { members, weight: *weight, place: 3 * at });
        }
        Ok(())
    }
}

fn listed() -> impl Strategy<Value = Vec<(Vec<u32>, f64)>> {
    let members = btree_set(0..N, 2..5).prop_map(Vec::from_iter);
    vec((members, (1..6).prop_map(f64::from)), 1..14)
}

fn members(set: u32) -> Vec<u32> {
    (0..N).filter(|vertex| set >> vertex & 1 == 1).collect()
}

/// The weight of the items inside `set`, which has a bit for each vertex.
fn inside(items: &impl Items, set: u32) -> f64 {
    let mut total = 0.0;
    let add = |item: Item| {
        if item.members.iter().all(|member| set >> member & 1 == 1) {
            total += item.weight;
        }
    };
    items.for_each(0..items.num_vertices() as u32, &Control::default(), add).unwrap();
    total
}

/// The highest level over the most weight for a cost that any set has.
fn looseness(loads: &Loads<impl Items>, cost: impl Fn(u32) -> f64) -> f64 {
    let ratio = |set| inside(&loads.items, set) / members(set).into_iter().map(&cost).sum::<f64>();
    let best = (1..1 << loads.items.num_vertices()).map(ratio).fold(0.0, f64::max);
    let weights = loads.weights(&Control::default()).unwrap();
    (0..).zip(weights).map(|(vertex, load)| load / cost(vertex)).fold(0.0, f64::max) / best
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn pouring_brings_the_highest_level_down_to_the_best_ratio(
        items in listed(),
        costs in vec(0.2..5.0f64, N as usize),
    ) {
        let control = &Control::default();
        let cost = |vertex: u32| costs[vertex as usize];
        let mut loads = Loads::new(Listed(items), Scale::new(5.0), |_| 1.0, control).unwrap();
        prop_assert!(looseness(&loads, cost) > 1.0 - 1e-12);
        (0..500).for_each(|_| loads.pour(cost, control).unwrap());
        prop_assert!((1.0 - 1e-12..1.0001).contains(&looseness(&loads, cost)));
    }

    #[test]
    fn so_does_shifting(graph in graphs(N as usize), lower in 0.2..5.0f64, two_sided: bool) {
        let control = &Control::default();
        let pairs = (0..graph.num_vertices() as u32).flat_map(|u| (0..u).map(move |v| (u, v)));
        let kept = pairs.filter(|&(u, v)| graph.weight(u, v) > 0.0 && (!two_sided || (v < 3 && u >= 3)));
        let (sources, targets): (Vec<u32>, Vec<u32>) = kept.clone().unzip();
        let weights = Vec::from_iter(kept.map(|(u, v)| graph.weight(u, v)));
        prop_assume!(!weights.is_empty());
        let weights = graph.is_weighted().then_some(&weights[..]);
        let edges = Edges { num_vertices: N as usize, sources: &sources, targets: &targets, weights };
        let graph = edges.build(two_sided, Duplicates::Max, control).unwrap().0;
        let cost = |vertex: u32| if two_sided && vertex < 3 { lower } else { 1.0 };
        let scale = Scale::new(graph.weight_range().1);
        let mut loads = Loads::new(EdgeItems::new(&graph), scale, |_| 0.0, control).unwrap();
        for _ in 0..500 {
            prop_assert_eq!(loads.shift([1.0, cost(0)], 0, control).unwrap(), graph.num_edges());
        }
        prop_assert!((1.0 - 1e-12..1.0001).contains(&looseness(&loads, cost)));
    }

    #[test]
    fn the_senders_are_the_largest_set_with_the_most_weight_over_its_caps(
        items in listed(),
        caps in vec((0..9).prop_map(f64::from), N as usize),
        among in 0..1u32 << N,
        part in 0.0..1.0f64,
        pull: bool,
    ) {
        let control = &Control::default();
        let mut loads = Loads::new(Listed(items), Scale::new(5.0), |_| part, control).unwrap();
        let flow = if pull { Flow::Pull } else { Flow::Push };
        let excess = |vertex: u32, held| held - caps[vertex as usize];
        let meter = &mut Meter::unlimited(control);
        let cut = loads.cut(members(among), |weight| weight, excess, flow, meter).unwrap();
        let capped = |set| members(set).iter().map(|&vertex| caps[vertex as usize]).sum::<f64>();
        let surplus = |set| inside(&loads.items, set) - capped(set);
        let subsets = (0..1u32 << N).filter(|set| set & !among == 0);
        let best = subsets.max_by_key(|&set| (surplus(set) as i64, set.count_ones())).unwrap();
        prop_assert_eq!(cut.senders(), members(best));

        // The new split is whole, and leaves no more above the caps than that set forces.
        let most = surplus(best);
        let held = loads.adopt(&cut, control).unwrap();
        let above = members(among).into_iter().zip(&held).map(|(v, &held)| excess(v, held).max(0.0));
        prop_assert!((above.sum::<f64>() - most).abs() < 1e-9);
        prop_assert!((held.iter().sum::<f64>() - inside(&loads.items, among)).abs() < 1e-9);
        let units = loads.items.0.iter().map(|item| loads.scale.units(item.1));
        prop_assert_eq!((0..N).map(|vertex| loads.load(vertex)).sum::<i64>(), units.sum::<i64>());
    }
}
