//! A plain branch and bound for tiny graphs, on which the solver's set-up is most of its time.

use std::cmp::Reverse;

use super::pool::{Goal, Pool};
use super::search::Colouring;
use super::tuning::TINY_EFFORT;
use super::weights::Weight;
use crate::Control;
use crate::graph::Local;
use crate::kernel::bits::{self, BitMatrix};
use crate::runtime::meter::Meter;

/// Offers the heaviest clique that a little work finds, and returns whether that is proved to be
/// the heaviest. A graph of more than 128 vertices is not tried.
pub fn settle(goal: Goal, pool: &mut Pool, control: &Control) -> bool {
    match goal.graph.num_vertices().div_ceil(64) {
        1 => settle_in::<1>(goal, pool, control),
        2 => settle_in::<2>(goal, pool, control),
        _ => false,
    }
}

/// The candidates of a node, those that are still to be branched on, and its clique's weight.
struct Node<const W: usize>([u64; W], [u64; W], Weight);

fn settle_in<const W: usize>(goal: Goal, pool: &mut Pool, control: &Control) -> bool {
    let Goal { graph, weights, .. } = goal;
    let n = graph.num_vertices();
    let mut order = Vec::from_iter(0..n as u32);
    order.sort_unstable_by_key(|&vertex| (Reverse(graph.degree(vertex)), vertex));
    let mut local = Local::new(n);
    let mut matrix = BitMatrix::default();
    local.select(&order);
    local.matrix(graph, &mut matrix);
    let rows = matrix.flat().as_chunks::<W>().0;
    let mut all = [0; W];
    bits::fill_prefix(&mut all, n);
    let units = weights.gather(&order);
    let weight = |at: usize| units.as_ref().map_or(1, |units| units[at]);

    // The first clique to beat takes the vertices of the highest degrees.
    let (mut best, mut floor, mut free) = (Vec::with_capacity(n), 0, all);
    while let Some(at) = bits::first(&free) {
        best.push(at);
        floor += weight(at);
        bits::combine(&mut free, &rows[at], |free, row| free & row);
    }
    let (mut stack, mut path) = (Vec::<Node<W>>::with_capacity(n + 1), Vec::with_capacity(n));
    let (mut colouring, mut meter) = (Colouring::default(), Meter::new(control, TINY_EFFORT));
    let mut entered = Some((all, 0));
    let proved = control.isa().run(
        #[inline(always)]
        || {
            while meter.running() {
                if let Some((candidates, sum)) = entered.take() {
                    if sum > floor {
                        best.clone_from(&path);
                        floor = sum;
                    }
                    let (mut branches, rows) = (candidates, rows.as_flattened());
                    let room = floor - sum;
                    meter.spend(colouring.cover::<W>(rows, units.as_deref(), room, &mut branches));
                    stack.push(Node(candidates, branches, sum));
                }
                let Some(Node(candidates, branches, sum)) = stack.last_mut() else { return true };
                let Some(at) = bits::last(branches) else {
                    stack.pop();
                    path.pop();
                    continue;
                };
                bits::remove(branches, at);
                bits::remove(candidates, at);
                let narrowed = std::array::from_fn(|word| candidates[word] & rows[at][word]);
                entered = Some((narrowed, *sum + weight(at)));
                path.push(at);
            }
            false
        },
    );
    pool.offer(floor, best.iter().map(|&at| order[at]).collect());
    proved
}
