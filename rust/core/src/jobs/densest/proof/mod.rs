//! Closes the gap of one size, by stronger bounds and then by branch and bound.
//!
//! A node of the search is the instance with some more vertices pinned and some left out. It is
//! closed if its bound shows that it holds nothing worth finding. `enumerate` settles a node with
//! few vertices. For any other, `lifting` picks the core, and `relaxation` works toward the
//! doubly nonnegative bound and proves it. A node that stays open is split on one vertex.
//!
//! Nodes are taken in batches of a fixed size and work is counted, not timed. So the result does
//! not depend on the number of threads.

pub mod enumerate;
pub mod lifting;
mod node;
pub mod relaxation;

use rayon::prelude::*;

use self::node::{Node, Solver};
use super::Subgraph;
use super::instance::Instance;
use super::tuning::*;
use crate::{Control, Result};

/// How far to go. Work is in the units of a `Meter`.
#[derive(Clone, Copy)]
pub struct Plan {
    /// The work ends once the gap is at most this.
    pub gap: f64,
    /// The work allowed for the first bound, and for all that follows it.
    pub root_work: u64,
    pub branch_work: u64,
}

impl Plan {
    /// What a call spends when no proof was asked for.
    pub fn cheap(instance: &Instance, gap: f64) -> Self {
        let work = if instance.num_free() <= SMALL_GRAPH { SMALL_GRAPH_WORK } else { CHEAP_WORK };
        Self { gap, root_work: work, branch_work: work }
    }
}

/// Improves the set and the bound of `best`. `levels` are those of peeling the instance.
pub fn prove(
    instance: &Instance,
    levels: &[f64],
    best: &mut Subgraph,
    plan: Plan,
    seed: u64,
    control: &Control,
) -> Result<()> {
    let mut open = vec![Node::root(best.upper_bound)];
    // No closed node holds a set that weighs more.
    let mut closed: f64 = 0.0;
    let (mut budget, mut nodes) = (plan.root_work, 0);
    while !open.is_empty() && best.gap() > plan.gap && !control.expired() {
        // Large nodes keep all threads busy by themselves, and each may take all the memory.
        let small = control.memory_left().is_none() && open.last().is_some_and(Node::is_small);
        let batch =
            open.split_off(open.len().saturating_sub(if small { NODES_AT_ONCE } else { 1 }));
        let held: u64 = open.iter().map(Node::bytes).sum();
        let solver = Solver {
            instance,
            levels,
            best,
            gap: plan.gap,
            budget,
            seed,
            control: &control.holding(held),
        };
        let outcomes = batch
            .into_par_iter()
            .with_max_len(1)
            .map(|node| solver.solve(node))
            .collect::<Result<Vec<_>>>()?;
        let spent: u64 = outcomes.iter().map(|outcome| outcome.work).sum();
        let first = nodes == 0;
        nodes += outcomes.len() as u64;
        for mut outcome in outcomes {
            instance.consider(best, &outcome.found, control)?;
            if outcome.children.is_empty() {
                closed = closed.max(outcome.bound);
            }
            if held > WARM_BYTES || !control.fits(4 * held) {
                outcome.children.iter_mut().for_each(Node::forget_start);
            }
            open.append(&mut outcome.children);
        }
        instance.tighten(best, open.iter().fold(closed, |most, node| most.max(node.bound)));
        control.report_best(best.weight, best.upper_bound);
        control.report("branching", nodes, 0);
        budget = if first { plan.branch_work } else { budget.saturating_sub(spent) };
        // When the work is limited, branching begins only if the nodes are so small that the limit
        // allows many of them.
        if budget == 0 || (first && plan.branch_work != u64::MAX && !open.iter().all(Node::is_tiny))
        {
            break;
        }
    }
    Ok(())
}
