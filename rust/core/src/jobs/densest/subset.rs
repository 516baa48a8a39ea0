//! A set of vertices that knows its weight, its weakest member and its best outsider.
//!
//! Each vertex has one key: its weight to the set, in fixed point, with the top bit set if it is
//! outside. So the lowest key is the weakest member and the highest the best outsider. Two shallow
//! trees hold optimistic bounds on the keys: a move corrects them only where it makes a key more
//! extreme, at about one comparison an arc, and a query repairs the rest. 10 bytes a vertex.
//! The queues of `toolkit` cannot serve here, since their keys only fall and have one end.

use super::weights::Weights;
use crate::Graph;

const OUTSIDE: u64 = 1 << 63;
const FAN: usize = 16;

/// This bit keeps a pinned member from being the weakest.
const PINNED: u64 = 1 << 62;

/// The low bits of a key break ties. They are drawn again whenever the vertex moves.
const NOISE: u64 = 0xff;

/// A tree over the keys that finds the highest `key ^ FLIP`. That is the highest key if `FLIP` is
/// 0, and the lowest if it is all ones.
struct Tree<const FLIP: u64> {
    /// Level 0 has an entry for each `FAN` keys, and the last level has one entry. An entry is at
    /// least as high as every `key ^ FLIP` under it.
    levels: Vec<Vec<u64>>,
}

impl<const FLIP: u64> Tree<FLIP> {
    fn new(mut count: usize) -> Self {
        let mut levels = Vec::new();
        while levels.is_empty() || count > 1 {
            count = count.div_ceil(FAN);
            levels.push(vec![u64::MAX; count]);
        }
        Self { levels }
    }

    #[inline(always)]
    fn notice(&mut self, mut at: usize, key: u64) {
        for level in &mut self.levels {
            at /= FAN;
            if level[at] >= key ^ FLIP {
                return;
            }
            level[at] = key ^ FLIP;
        }
    }

    fn top(&mut self, keys: &[u64], work: &mut u64) -> u32 {
        let highest = |values: &[u64], group: usize, flip: u64| {
            let group_values = values[group * FAN..].iter().take(FAN);
            let entries = (group * FAN..).zip(group_values.map(|value| value ^ flip));
            entries.fold((group * FAN, 0), |best, next| if next.1 > best.1 { next } else { best })
        };
        let (root, mut depth, mut at) = (self.levels.len() - 1, self.levels.len() - 1, 0);
        loop {
            *work += 4;
            let (child, value) = match depth {
                0 => highest(keys, at, FLIP),
                _ => highest(&self.levels[depth - 1], at, 0),
            };
            let stale = std::mem::replace(&mut self.levels[depth][at], value) > value;
            if stale && depth < root {
                (depth, at) = (depth + 1, at / FAN);
            } else if depth == 0 {
                return child as u32;
            } else {
                (depth, at) = (depth - 1, child);
            }
        }
    }
}

pub struct Subset<'a> {
    pub graph: &'a Graph,
    weights: Weights,
    keys: Vec<u64>,
    highest: Tree<0>,
    lowest: Tree<{ u64::MAX }>,
    /// In no order.
    members: Vec<u32>,
    /// Where each member is in `members`.
    places: hashbrown::HashMap<u32, u32>,
    /// In fixed point.
    pub weight: i64,
    /// The arcs visited so far, or their equivalent.
    pub work: u64,
    noise: u64,
}

impl<'a> Subset<'a> {
    pub fn bytes(num_vertices: usize, size: usize) -> u64 {
        10 * num_vertices as u64 + 64 * size.min(num_vertices) as u64
    }

    /// The empty set, in a graph that has a vertex.
    pub fn new(graph: &'a Graph, weights: Weights, seed: u64) -> Self {
        let n = graph.num_vertices();
        Self {
            graph,
            weights,
            keys: vec![OUTSIDE; n],
            highest: Tree::new(n),
            lowest: Tree::new(n),
            members: Vec::new(),
            places: hashbrown::HashMap::new(),
            weight: 0,
            work: 0,
            noise: seed,
        }
    }

    pub fn members(&self) -> &[u32] {
        &self.members
    }

    #[inline]
    pub fn contains(&self, vertex: u32) -> bool {
        self.keys[vertex as usize] & OUTSIDE == 0
    }

    /// Adds an outsider for good: it must not be toggled again.
    pub fn pin(&mut self, vertex: u32) {
        self.toggle(vertex);
        self.keys[vertex as usize] |= PINNED;
        self.highest.notice(vertex as usize, self.keys[vertex as usize]);
    }

    pub fn is_pinned(&self, vertex: u32) -> bool {
        self.keys[vertex as usize] & PINNED != 0
    }

    /// The outsider with the most weight to the set. There must be an outsider.
    pub fn best_outsider(&mut self) -> u32 {
        self.highest.top(&self.keys, &mut self.work)
    }

    /// The free member with the least weight to the set. There must be a member that is not pinned.
    pub fn weakest_member(&mut self) -> u32 {
        self.lowest.top(&self.keys, &mut self.work)
    }

    /// Moves `vertex` into the set, or out of it.
    pub fn toggle(&mut self, vertex: u32) {
        let (joins, key) = (!self.contains(vertex), &mut self.keys[vertex as usize]);
        let gain = (*key & !OUTSIDE & !NOISE) as i64;
        self.noise = crate::runtime::random::mix(self.noise);
        *key = (*key ^ OUTSIDE) & !NOISE | self.noise & NOISE;
        self.highest.notice(vertex as usize, *key);
        self.lowest.notice(vertex as usize, *key);
        self.work += self.graph.degree(vertex) as u64 + 16;
        if joins {
            self.weight += gain;
            self.places.insert(vertex, self.members.len() as u32);
            self.members.push(vertex);
            shift(self.graph, self.weights, vertex, &mut self.keys, &mut self.highest);
        } else {
            self.weight -= gain;
            let place = self.places.remove(&vertex).expect("a member has a place");
            self.members.swap_remove(place as usize);
            if let Some(&moved) = self.members.get(place as usize) {
                self.places.insert(moved, place);
            }
            shift(self.graph, self.weights, vertex, &mut self.keys, &mut self.lowest);
        }
    }
}

/// Updates the keys of the neighbours of `vertex`. They rise if `tree` finds the highest key, as
/// when `vertex` has joined, and fall if it finds the lowest.
fn shift<const FLIP: u64>(
    graph: &Graph,
    weights: Weights,
    vertex: u32,
    keys: &mut [u64],
    tree: &mut Tree<FLIP>,
) {
    let amount = |weight: f64| (weights.scale.units(weight) as u64).next_multiple_of(NOISE + 1);
    let mut apply = |to: u32, amount: u64| {
        let key = &mut keys[to as usize];
        *key = if FLIP == 0 { *key + amount } else { *key - amount };
        tree.notice(to as usize, *key);
    };
    if graph.is_weighted() {
        graph.arcs(vertex).for_each(|(to, weight)| apply(to, amount(weight)));
    } else {
        let unit = amount(1.0);
        graph.neighbors(vertex).iter().for_each(|&to| apply(to, unit));
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::Control;

    #[test]
    fn the_extremes_follow_random_moves() {
        let graph = Graph::random(300, 0.05, false, 2);
        let mut subset = Subset::new(&graph, Weights::of(&graph, &Control::default()).unwrap(), 0);
        let mut generator = crate::runtime::random::stream(5, 0);
        subset.toggle(0);
        for _ in 0..3000 {
            subset.toggle(generator.random_range(1..299));
            let (best, weakest) = (subset.best_outsider(), subset.weakest_member());
            let gain = |v| graph.neighbors(v).iter().filter(|&&to| subset.contains(to)).count();
            let side = |inside| {
                (0..300).filter(|&v| subset.contains(v) == inside).map(gain).collect::<Vec<_>>()
            };
            assert!(!subset.contains(best) && subset.contains(weakest));
            assert_eq!(Some(gain(best)), side(false).into_iter().max());
            assert_eq!(Some(gain(weakest)), side(true).into_iter().min());
            assert_eq!(subset.weight, (side(true).iter().sum::<usize>() as i64 / 2) << 30);
        }
    }
}
