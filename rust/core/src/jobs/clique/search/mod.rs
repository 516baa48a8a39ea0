//! Branch and bound that can be paused and split, and runs the same on any number of threads.
//!
//! Each root gives one small dense problem (`problem`). A lane is one depth-first search, which
//! works through a share of the roots (`lane`) and prunes by colourings (`bound`, `sparse`). The
//! floor is the weight that a clique must beat. In a round, every lane does a fixed amount of work
//! against the floor that the round began with. Between rounds, idle lanes take over half of a busy
//! lane's roots or its shallowest open branch. With n ranks, each takes every n-th root.

mod bound;
mod lane;
mod problem;
mod sparse;

pub use bound::Colouring;
use lane::Lane;
use problem::Source;
use rayon::prelude::*;
#[cfg(test)]
pub use sparse::{SparseColouring, conflicts};

use super::memory::{for_marks, lanes_for};
use super::partition::Partition;
use super::pool::{Goal, Pool};
use super::roots::Root;
use super::tuning::{LANE_MEMORY, MARKED, MAX_LANES};
use super::weights::Weight;
use crate::Control;
use crate::graph::peel::Peeled;
use crate::kernel::bits::BitMatrix;
use crate::runtime::meter::Meter;

/// One search, which ends as a proof that no clique beats the floor.
pub struct Proof<'a> {
    source: Source<'a>,
    /// The colour of each row of the matrix, or nothing. Each round lends it to `source`.
    colours: Vec<u32>,
    roots: Vec<Root>,
    lanes: Vec<Lane>,
    max_lanes: usize,
    /// The work so far.
    pub spent: u64,
}

impl<'a> Proof<'a> {
    /// `matrix`, if given, covers all vertices of `peeled`.
    pub fn new(
        goal: Goal<'a>,
        peeled: &'a Peeled,
        matrix: Option<&'a BitMatrix>,
        roots: Vec<Root>,
        control: &Control,
    ) -> Self {
        let lanes = vec![Lane::new(control.rank(), control.num_ranks())];
        let max_lanes = lanes_for(peeled.size_bound()).0;
        let source = Source { goal, peeled, matrix, colours: &[] };
        Self { source, colours: Vec::new(), roots, lanes, max_lanes, spent: 0 }
    }

    /// A search without weights whose nodes inherit their colourings from `partition`, which is a
    /// colouring of the rows of `matrix`. `None` if not even two lanes fit in `LANE_MEMORY`.
    pub fn inheriting(
        goal: Goal<'a>,
        peeled: &'a Peeled,
        matrix: &'a BitMatrix,
        partition: &Partition,
        control: &Control,
    ) -> Option<Self> {
        // A lane has a matrix, and a colouring at each level.
        let (n, count) = (matrix.num_rows(), partition.0.len());
        let each = 8 * (matrix.words() * (n + (count + 4) * (count + 4))) as u64;
        let max_lanes = Some((LANE_MEMORY / each).min(MAX_LANES)).filter(|&lanes| lanes >= 2)?;
        let (mut colours, mut roots) = (vec![0; n], Vec::new());
        for (colour, class) in partition.0.iter().enumerate().rev() {
            for &depth in class {
                colours[depth as usize] = colour as u32;
                let vertex = peeled.at_depth(depth as usize);
                roots.push(Root { bound: colour as Weight + 1, vertex });
            }
        }
        let plain = Self::new(goal, peeled, Some(matrix), roots, control);
        Some(Self { colours, max_lanes: max_lanes as usize, ..plain })
    }

    /// The roots whose bound is above `floor`.
    fn open_roots(&self, floor: Weight) -> &[Root] {
        &self.roots[..self.roots.partition_point(|root| root.bound > floor)]
    }

    /// The most that a clique can weigh which this rank has yet to meet or rule out.
    pub fn open_bound(&self) -> Weight {
        self.lanes.iter().map(|lane| lane.open_bound(&self.roots)).max().unwrap_or(0)
    }

    /// How many of this rank's roots are finished, and how many are left.
    pub fn progress(&self, floor: Weight) -> (u64, u64) {
        let roots = self.open_roots(floor).len();
        let left = |lane: &Lane| lane.roots_left(roots) as u64 + u64::from(lane.is_busy());
        (self.lanes.iter().map(|lane| lane.finished).sum(), self.lanes.iter().map(left).sum())
    }

    /// Does about `work`, and returns what each lane found.
    pub fn round(&mut self, work: u64, pool: &Pool, control: &Control) -> Vec<Pool> {
        self.balance(pool.floor());
        let source = Source { colours: &self.colours, ..self.source };
        let share = work / self.lanes.len() as u64;
        // Marks for all vertices only save time, so they are used only if they fit.
        let n = source.peeled.graph.num_vertices();
        let ids = if n <= MARKED && control.fits(for_marks(n)) { n } else { 0 };
        let run = |lane: &mut Lane| {
            // A lane that overran its share sits out until the others have caught up.
            let budget = (share + 1).saturating_sub(lane.debt);
            let mut found = pool.branch();
            let mut meter = Meter::new(control, budget);
            source.peeled.with_local(ids, |local| {
                lane.run(source, &self.roots, &mut found, local, &mut meter)
            });
            lane.debt = (lane.debt + meter.spent).saturating_sub(share + 1);
            (found, meter.spent)
        };
        let lanes = self.lanes.par_iter_mut().with_max_len(1);
        let (found, spent): (Vec<Pool>, Vec<u64>) = lanes.map(run).unzip();
        self.spent += spent.iter().sum::<u64>();
        found
    }

    /// Doubles the lanes, up to their limit, and finds work for the idle ones.
    fn balance(&mut self, floor: Weight) {
        let roots = self.open_roots(floor).len();
        let solvent = self.lanes.iter().filter(|lane| lane.debt == 0).count();
        let count = self.max_lanes.min(self.lanes.len() + solvent);
        self.lanes.resize_with(count, || Lane::new(usize::MAX, 1));
        for idle in 0..count {
            if self.lanes[idle].is_busy() || self.lanes[idle].roots_left(roots) > 0 {
                continue;
            }
            let offers = self.lanes.iter().enumerate();
            let offers = offers.filter_map(|(at, lane)| Some((lane.spare_work(roots)?, at)));
            let Some((spare, busy)) = offers.max() else { break };
            if let Ok([idle, busy]) = self.lanes.get_disjoint_mut([idle, busy]) {
                busy.hand_over(spare, idle, self.source.goal);
            }
        }
    }
}
