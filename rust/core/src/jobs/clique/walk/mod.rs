//! Local search on the bit matrix of the graph's core, by a fixed team of different searches that
//! are called walkers.
//!
//! No one rule finds the large cliques of all graphs, so each walker has its own, and its own
//! random stream. A walker runs for a counted amount of work and resumes where it stopped.

mod kick;
mod pairs;
mod spectral;
mod state;
mod tabu;

use kick::Kick;
use pairs::{Conflicts, Pairs};
use rayon::prelude::*;
use spectral::Spectral;
use tabu::Tabu;

use super::greedy::common_neighbors;
use super::pool::{Goal, Pool};
use super::tuning::spectral::MAX_VERTICES;
use super::tuning::{KICK_ODDS, LISTED_CONFLICTS, PAIR_WALKERS, TABU_PATIENCE, shares};
use super::weights::Weight;
use crate::graph::peel::Peeled;
use crate::kernel::bits::{self, BitMatrix};
use crate::runtime::meter::Meter;
use crate::runtime::random::stream;
use crate::{Control, Result};

/// What the walkers share. Vertices are numbered by their depth in the peel.
struct Arena<'a> {
    goal: Goal<'a>,
    vertices: Vec<u32>,
    weights: Option<Vec<Weight>>,
    /// The pairs that are not joined.
    conflicts: BitMatrix,
    /// The most vertices of a clique that one vertex can be in conflict with.
    most_conflicts: usize,
}

impl Arena<'_> {
    #[inline(always)]
    fn weight(&self, vertex: usize) -> Weight {
        self.weights.as_ref().map_or(1, |weights| weights[vertex])
    }

    fn size_to_beat(&self, pool: &Pool) -> usize {
        self.goal.weights.size_to_beat(pool.floor())
    }

    /// Offers a clique that is heavier than the pool's floor.
    fn report(&self, weight: Weight, members: &[u64], pool: &mut Pool, meter: &mut Meter) {
        let Goal { graph, filter, .. } = self.goal;
        if filter.is_some() {
            // Only maximal cliques count, and the matrix shows most others at little cost.
            let is_free =
                |&at: &usize| bits::common(self.conflicts.row(at), members).next().is_none();
            let mut outside = (0..self.vertices.len()).filter(|&at| !bits::contains(members, at));
            let free = outside.find(is_free);
            meter.spend(4 * free.unwrap_or(self.vertices.len()));
            if free.is_some() {
                return;
            }
        }
        let clique: Vec<u32> = bits::ones(members).map(|at| self.vertices[at]).collect();
        meter.spend(200 + 20 * clique.len());
        pool.offer_if(weight, clique, |clique| {
            filter.is_none_or(|counts| {
                meter.spend(4 * graph.degree(clique[0]) * clique.len().min(8));
                counts(clique) && common_neighbors(graph, clique).is_empty()
            })
        });
    }
}

trait Walker: Send {
    fn walk(&mut self, arena: &Arena, pool: &mut Pool, meter: &mut Meter);

    /// How much work the team must have done before this walker starts.
    fn wait(&self) -> u64 {
        0
    }

    /// Whether it has nothing left to try.
    fn is_done(&self) -> bool {
        false
    }
}

struct Member {
    walker: Box<dyn Walker>,
    /// Its part of the work, relative to the others.
    share: u64,
    /// The work done beyond its budgets.
    debt: u64,
}

pub struct Walkers<'a> {
    arena: Arena<'a>,
    team: Vec<Member>,
    spent: u64,
}

impl<'a> Walkers<'a> {
    /// The most memory that walkers on `n` vertices and `arcs` take, with their adjacency matrix.
    pub fn bytes_for(n: usize, arcs: usize) -> u64 {
        Self::bytes(
            n,
            Conflicts::count(n, arcs).unwrap_or(0),
            if n <= MAX_VERTICES { n } else { 0 },
        )
    }

    /// The same for any part of such a graph.
    pub fn most_bytes(n: usize, arcs: u64) -> u64 {
        Self::bytes(n, LISTED_CONFLICTS.min(arcs as usize).min(n * n / 2), n.min(MAX_VERTICES))
    }

    fn bytes(n: usize, conflicts: usize, filtered: usize) -> u64 {
        let own = 1024 * n + conflicts * (2 + 4 * PAIR_WALKERS) + 2 * filtered * filtered;
        2 * BitMatrix::bytes_for(n) + BitMatrix::bytes_for(filtered) + own as u64
    }

    /// Walkers on `matrix`, or without one on the last `count` vertices. It fails at the deadline.
    pub fn new(
        goal: Goal<'a>,
        peeled: &Peeled,
        matrix: Option<&BitMatrix>,
        count: usize,
        seed: u64,
        control: &Control,
    ) -> Result<Self> {
        let matrix = match matrix {
            Some(matrix) => matrix,
            None => &peeled.matrix(count, control)?,
        };
        let n = matrix.num_rows();
        let vertices: Vec<u32> = (0..n).map(|depth| peeled.at_depth(depth)).collect();
        let degrees: Vec<usize> = (0..n).map(|at| bits::count(matrix.row(at))).collect();
        let arena = Arena {
            goal,
            weights: goal.weights.gather(&vertices),
            vertices,
            conflicts: matrix.complement(),
            most_conflicts: peeled.size_bound().min(n - degrees.iter().min().unwrap_or(&0)),
        };

        let mut team: Vec<Member> = Vec::new();
        let mut streams = (0..).map(|index| stream(seed, index));
        let mut enlist =
            |share, walker: Box<dyn Walker>| team.push(Member { walker, share, debt: 0 });
        let arcs = degrees.iter().sum();
        let plain = goal.weights.are_equal() && goal.filter.is_none();
        if plain && Conflicts::count(n, arcs).is_some() {
            // A step costs as much as a vertex has conflicts, so these walkers do best where
            // conflicts are few.
            let share = if 6 * arcs > 5 * n * n { shares::PAIRS_IF_DENSE } else { shares::PAIRS };
            let conflicts = std::sync::Arc::new(Conflicts::new(&arena.conflicts));
            for generator in streams.by_ref().take(PAIR_WALKERS) {
                enlist(share, Box::new(Pairs::new(conflicts.clone(), generator)));
            }
        }
        if goal.weights.are_equal()
            && let Some(spectral) = Spectral::new(matrix, &degrees)
        {
            enlist(shares::SPECTRAL, Box::new(spectral));
        }
        for (patience, generator) in TABU_PATIENCE.into_iter().zip(&mut streams) {
            enlist(shares::TABU, Box::new(Tabu::new(&arena, patience, generator)));
        }
        for (odds, generator) in KICK_ODDS.into_iter().zip(&mut streams) {
            enlist(shares::KICK, Box::new(Kick::new(&arena, odds, generator)));
        }
        // The longest tasks start first.
        team.sort_by_key(|member| std::cmp::Reverse(member.share));
        Ok(Self { arena, team, spent: 0 })
    }

    /// Does about `work`, and returns what each walker found.
    pub fn round(&mut self, work: u64, pool: &Pool, control: &Control) -> Vec<Pool> {
        self.team.retain(|member| !member.walker.is_done());
        self.spent += work;
        // A walker waits for its turn until the others have found the easy cliques.
        let spent = self.spent;
        let share_of =
            |member: &Member| if spent < member.walker.wait() { 0 } else { member.share };
        let shares: u64 = self.team.iter().map(share_of).sum::<u64>().max(1);
        let run = |member: &mut Member| {
            let share = work * share_of(member) / shares;
            let mut meter = Meter::new(control, share.saturating_sub(member.debt));
            let mut found = pool.branch();
            if meter.running() {
                member.walker.walk(&self.arena, &mut found, &mut meter);
            }
            member.debt = (member.debt + meter.spent).saturating_sub(share);
            found
        };
        self.team.par_iter_mut().with_max_len(1).map(run).collect()
    }
}
