//! The anytime solver: greedy cliques, pruning, then rounds of local search and branch and bound.
//!
//! A round's length and its split between the two are set by counted work and never by the clock,
//! and findings are merged in a fixed order. So a run that the deadline does not end gives one
//! result on any number of threads. Every rank prepares the whole graph; the ranks then split the
//! roots, walk with different seeds, and exchange the best clique after each round.

use super::degrees::Degrees;
use super::greedy::{complete, from_hubs, from_valleys};
use super::memory;
use super::partition::Partition;
use super::pool::{Goal, Pool};
use super::roots::{self, Root, dive};
use super::search::Proof;
use super::tiny::settle;
use super::tuning::{
    FIRST_PARTITION, LANE_MEMORY, LARGE, PARTITION_GAIN, PARTITION_SHARE, SMALL, rounds,
};
use super::walk::Walkers;
use super::weights::{Weight, Weights};
use super::{Solution, Status};
use crate::graph::peel::Peeled;
use crate::kernel::bits::BitMatrix;
use crate::runtime::meter::{MILLISECOND, Meter};
use crate::{Control, Graph, Result};

#[derive(Clone, Copy, Default)]
pub struct Settings<'a> {
    pub vertex_weights: Option<&'a [f64]>,
    /// Stop at a clique of this size, or with weights of this weight.
    pub target: Option<f64>,
    /// Keep most of the work on the proof, even when it looks out of reach.
    pub exact: bool,
    pub seed: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Plan {
    pub target: Weight,
    /// The work after which no round starts.
    pub effort: u64,
    pub exact: bool,
    pub seed: u64,
}

impl Plan {
    pub fn new(seed: u64) -> Self {
        Self { target: Weight::MAX, effort: u64::MAX, exact: false, seed }
    }
}

/// The heaviest clique of an undirected graph, or the best found by the deadline.
/// Every rank must call it.
pub fn maximum(graph: &Graph, settings: Settings, control: &Control) -> Result<Solution> {
    let extra = settings.vertex_weights.map_or(0, |weights| 8 * weights.len() as u64);
    let control = &control.holding(extra);
    require_state(graph, 1, control)?;
    let weights = settings.vertex_weights.map_or(Ok(Weights::UNIT), |w| Weights::new(graph, w))?;
    let target = settings.target.map_or(Weight::MAX, |target| weights.to_units(target));
    let plan = Plan { target, exact: settings.exact, ..Plan::new(settings.seed) };
    best(graph, &weights, plan, control)
}

/// A large maximal clique and a bound, for the work of a few passes over the edges. It is the
/// same on every run and rank, unless the deadline passes. A rank may call it by itself.
pub fn quick(graph: &Graph, control: &Control) -> Result<Solution> {
    let plan = Plan { effort: 2 * MILLISECOND + 20 * graph.num_arcs(), ..Plan::new(0) };
    best(graph, &Weights::UNIT, plan, &control.alone())
}

fn best(graph: &Graph, weights: &Weights, plan: Plan, control: &Control) -> Result<Solution> {
    let mut pool = Pool::new(1);
    let goal = Goal { graph, weights, filter: None };
    // The short cut for tiny graphs needs a single rank, because ranks could disagree on whether it
    // finished before the deadline.
    let direct = plan.target == Weight::MAX && control.num_ranks() == 1;
    let (bound, status) = if direct && settle(goal, &mut pool, control) {
        (pool.floor(), Status::Optimal)
    } else {
        solve(goal, &Degrees::new(graph, control), &mut pool, plan, control)?
    };
    let mut vertices = pool.best().1.to_vec();
    // Every vertex weighs something, so a heaviest clique is maximal already.
    if pool.best().0 < bound {
        vertices = complete(graph, vertices, |vertex| weights.of(vertex));
    }
    let status = if weights.total(&vertices) >= bound { Status::Optimal } else { status };
    Ok(Solution { vertices, upper_bound: weights.to_value(bound), status, iterations: 0 })
}

/// Checks that the state of each vertex fits, for a search for `count` cliques. Returns its bytes.
fn require_state(graph: &Graph, count: usize, control: &Control) -> Result<u64> {
    let bytes = memory::BYTES_PER_VERTEX * graph.num_vertices() as u64;
    if !control.fits(bytes) {
        let enough = memory::enough(graph.num_vertices(), graph.num_arcs(), count);
        control.require(enough, "the clique search")?;
    }
    Ok(bytes)
}

/// Fills `pool`. Returns a bound on the weight of every clique that counts, and why it stopped.
pub(super) fn solve(
    goal: Goal,
    degrees: &Degrees,
    pool: &mut Pool,
    plan: Plan,
    control: &Control,
) -> Result<(Weight, Status)> {
    let control = &control.holding(require_state(goal.graph, pool.capacity, control)?);
    let size = (degrees.max() + 1).min(goal.graph.num_vertices());
    let mut run = Run { goal, degrees, plan, pool, bound: goal.weights.most(size) };
    if goal.filter.is_none() {
        from_valleys(goal, degrees, run.pool, control);
        from_hubs(goal, degrees, run.pool, control);
    }
    let prepared = control.by_deadline(|| run.prepare(control))?.flatten();
    // Ranks may differ in how far they came before the deadline. They go on only if all can.
    control.check()?;
    let ready = control.everywhere(prepared.is_some())?;
    let status = match prepared.filter(|_| ready) {
        Some(core) => run.alternate(core, control)?,
        None => {
            run.pool.share(control)?;
            run.bound = control.concat(&[run.bound])?.into_iter().min().unwrap_or(run.bound);
            run.verdict().unwrap_or(Status::TimeLimit)
        }
    };
    Ok((run.bound.max(run.pool.best().0), status))
}

/// The part of the graph that is left to search.
struct Core {
    peeled: Peeled,
    /// The adjacency matrix of all of it, if it is small or dense.
    matrix: Option<BitMatrix>,
    roots: Vec<Root>,
    /// The memory that it and its search take.
    bytes: u64,
}

struct Run<'a> {
    goal: Goal<'a>,
    degrees: &'a Degrees<'a>,
    plan: Plan,
    pool: &'a mut Pool,
    /// No clique that counts and could enter the pool is heavier.
    bound: Weight,
}

impl<'a> Run<'a> {
    fn verdict(&self) -> Option<Status> {
        if self.bound <= self.pool.floor() {
            return Some(Status::Optimal);
        }
        (self.pool.floor() >= self.plan.target).then_some(Status::Target)
    }

    fn size_to_beat(&self) -> usize {
        self.goal.weights.size_to_beat(self.pool.floor())
    }

    /// The core, or `None` if the run is decided on the way. It fails at the deadline.
    fn prepare(&mut self, control: &Control) -> Result<Option<Core>> {
        let Goal { graph, weights, filter } = self.goal;
        if filter.is_none() && graph.num_arcs() >= LARGE {
            for size in trial_sizes(graph) {
                if size > 2 * self.size_to_beat()
                    && let Some(mut peeled) = self.peel(size, control)?
                {
                    peeled.copy_rows(control)?;
                    dive(&peeled, weights, self.pool, control)?;
                }
            }
        }
        let Some(mut peeled) = self.peel(self.size_to_beat(), control)? else { return Ok(None) };
        control.report("pruning", 0, 0);
        let bytes = memory::for_core(&peeled);
        let kept = filter.map_or(0, |_| memory::for_pool(self.pool.capacity, peeled.size_bound()));
        let enough = bytes.saturating_add(kept);
        let dense = memory::is_dense(peeled.vertices().len(), peeled.num_edges());
        if !dense || filter.is_some() {
            // The copy only saves time, so it leaves room for the cliques if they can fit at all.
            peeled.copy_rows(&control.holding(if control.fits(enough) {
                enough
            } else {
                bytes
            }))?;
        }
        if !dense && filter.is_none() {
            dive(&peeled, weights, self.pool, control)?;
            peeled.narrow(self.size_to_beat());
            if self.verdict().is_some() {
                return Ok(None);
            }
        }
        let roots = roots::above(&peeled, weights, self.pool.floor(), control)?;
        self.bound = self.bound.min(roots.first().map_or(0, |root| root.bound));
        if self.verdict().is_some() {
            return Ok(None);
        }
        if !control.fits(bytes) {
            control.require(enough, "the search of the graph's core")?;
        }
        let count = peeled.vertices().len();
        let matrix =
            (dense || count <= SMALL).then(|| peeled.matrix(count, control)).transpose()?;
        Ok(Some(Core { bytes: bytes + peeled.copied_bytes(), peeled, matrix, roots }))
    }

    /// The part that can hold a clique of `size`, or `None` once the run is decided.
    fn peel(&mut self, size: usize, control: &Control) -> Result<Option<Peeled>> {
        if self.verdict().is_some() {
            return Ok(None);
        }
        let weights = self.goal.weights;
        let mut peeled = self.degrees.peel(size, control)?;
        self.bound = self.bound.min(weights.most(peeled.size_bound().max(size - 1)));
        if self.goal.filter.is_none() {
            let clique = peeled.last_clique();
            self.pool.offer(weights.total(&clique), clique);
            peeled.narrow(self.size_to_beat());
        }
        Ok(self.verdict().is_none().then_some(peeled))
    }

    /// Runs rounds until there is a reason to stop. Every rank must call it.
    fn alternate(&mut self, core: Core, control: &Control) -> Result<Status> {
        let control = &control.holding(core.bytes);
        let peeled = &core.peeled;
        let matrix = core.matrix.as_ref();
        let size = peeled.size_bound();
        let mut search = Proof::new(self.goal, peeled, matrix, core.roots, control);
        // Easy graphs are done before walkers would have paid for their setup.
        let walked = matrix.map_or(SMALL, BitMatrix::num_rows) as u64;
        let is_sparse = matrix.is_none() || rounds::SPARSE * peeled.num_edges() < walked * walked;
        let setup = 20 * peeled.num_edges() + rounds::WORK_PER_PAIR * walked * walked;
        // A list of cliques is never complete before each root's rows have been read.
        let reading = if self.goal.filter.is_some() { 12 * peeled.num_edges() } else { 0 };
        let patience = rounds::BEFORE_WALKS + if is_sparse { setup } else { reading };
        let mut walkers = None;
        let mut elapsed = 0;
        let seed = self.plan.seed.wrapping_add(crate::runtime::random::mix(control.rank() as u64));
        // A partition is a colouring of the whole matrix. If a good one turns up, a second search
        // starts from its colours and takes most of the work.
        let colourable = matrix.filter(|_| self.goal.weights.are_equal());
        let mut inheriting: Option<(Partition, Proof)> = None;
        let mut next_partition = FIRST_PARTITION;
        loop {
            if let Some(matrix) = colourable.filter(|_| elapsed >= next_partition) {
                next_partition = elapsed.saturating_mul(8);
                let former = inheriting.as_ref().map(|(partition, _)| partition);
                let look = || self.partition(matrix, elapsed / PARTITION_SHARE, former, control);
                let partition = control.by_deadline(look)?.flatten();
                // The ranks split the roots of a search, so they start one together or not at all.
                let agreed =
                    control.everywhere(partition.is_some() && control.fits(LANE_MEMORY))?;
                if let Some(partition) = partition.filter(|_| agreed)
                    && let Some(new) =
                        Proof::inheriting(self.goal, peeled, matrix, &partition, control)
                {
                    inheriting = Some((partition, new));
                }
            }
            if walkers.is_none() && elapsed >= patience {
                colourable.inspect(|matrix| self.colour(peeled, matrix, control));
                let start = || Walkers::new(self.goal, peeled, matrix, SMALL, seed, control);
                walkers = control.by_deadline(start)?;
            }
            let work = (elapsed / 4).clamp(rounds::SHORTEST, rounds::LONGEST);
            if self.goal.filter.is_some() {
                self.require_round(work, size, control)?;
            }
            let leading = inheriting.as_ref().map_or(&search, |(_, search)| search);
            let (finished, left) = leading.progress(self.pool.floor());
            control.report("searching", finished, finished + left);
            let projected = (leading.spent / (finished + 1)).saturating_mul(left);
            let proving = match &walkers {
                Some(_) => work * self.proof_share(elapsed, projected, matrix.is_some()) / 16,
                None => work,
            };
            let walking = if left == 0 { work } else { work - proving };
            let pool = &*self.pool;
            let plain = if inheriting.is_some() { proving / 8 } else { proving };
            let second = inheriting.as_mut().map(|(_, search)| search);
            let (walked, (inherited, searched)) = rayon::join(
                || walkers.as_mut().map(|walkers| walkers.round(walking, pool, control)),
                || {
                    rayon::join(
                        || second.map(|search| search.round(proving - plain, pool, control)),
                        || search.round(plain, pool, control),
                    )
                },
            );
            let found = walked.into_iter().chain(inherited).flatten().chain(searched);
            found.for_each(|found| self.pool.merge(found));
            elapsed += work;

            control.check()?;
            self.pool.share(control)?;
            let second = inheriting.as_ref().map_or(Weight::MAX, |(_, search)| search.open_bound());
            let own = [search.open_bound(), second, self.bound, Weight::from(control.expired())];
            let all = control.concat(&[own])?;
            // A search is as open as its most open rank, and the bound of each rank holds for all.
            let highest = |at: usize| all.iter().map(|values| values[at]).fold(0, Weight::max);
            self.bound =
                all.iter().map(|values| values[2]).fold(highest(0).min(highest(1)), Weight::min);
            let expired = highest(3) != 0;
            let best = self.pool.best().0;
            let weights = self.goal.weights;
            control.report_best(weights.to_value(best), weights.to_value(self.bound.max(best)));
            let spent = (elapsed >= self.plan.effort).then_some(Status::IterationLimit);
            if let Some(status) = self.verdict().or(expired.then_some(Status::TimeLimit)).or(spent)
            {
                return Ok(status);
            }
        }
    }

    /// Checks that the pool fits, together with what a round of `work` can add to it.
    fn require_round(&self, work: u64, size: usize, control: &Control) -> Result<()> {
        let count = self.pool.capacity;
        let enough = memory::for_pool(count, size);
        let kept = || self.pool.sizes().map(memory::for_clique).sum::<u64>();
        if control.fits(enough) || control.fits(kept() + memory::for_round(work, count, size)) {
            return Ok(());
        }
        control.require(enough, &format!("keeping {count} cliques"))
    }

    /// How many sixteenths of a round go to branch and bound, and not to local search. `projected`
    /// is the work that branch and bound is expected to need still.
    fn proof_share(&self, elapsed: u64, projected: u64, walkers_see_all: bool) -> u64 {
        if !walkers_see_all {
            14
        } else if elapsed < rounds::EVEN_SPLIT {
            8
        } else if self.plan.exact || projected < rounds::HOPEFUL + 4 * elapsed {
            if elapsed < rounds::MOSTLY_PROOF { 10 } else { 14 }
        } else {
            1
        }
    }

    /// Tightens the bound by colouring in the input's order, which often follows its structure.
    fn colour(&mut self, peeled: &Peeled, matrix: &BitMatrix, control: &Control) {
        let mut order: Vec<u32> = (0..matrix.num_rows() as u32).collect();
        order.sort_unstable_by_key(|&depth| peeled.at_depth(depth as usize));
        let found = Partition::iterated(matrix, order, &mut Meter::new(control, 2 * MILLISECOND));
        self.bound = found.map_or(self.bound, |found| self.bound.min(found.0.len() as Weight));
    }

    /// Looks for a colouring with about `work`, and tightens the bound by it. Returns it if a
    /// search that inherits it is likely to beat both the plain search and one that inherits
    /// `former`.
    fn partition(
        &mut self,
        matrix: &BitMatrix,
        work: u64,
        former: Option<&Partition>,
        control: &Control,
    ) -> Result<Option<Partition>> {
        let floor = self.pool.floor() as usize;
        let meter = &mut Meter::unlimited(control);
        let Some(found) = Partition::by_independent_sets(matrix, work, meter)? else {
            return Ok(None);
        };
        let tidied =
            Partition::iterated(matrix, found.0.concat(), &mut Meter::new(control, work / 8))?;
        self.bound = self.bound.min(tidied.0.len() as Weight);
        let found = if tidied.beyond(floor) < found.beyond(floor) { tidied } else { found };
        let plain = Partition::greedy(matrix, 0..matrix.num_rows() as u32, meter)?;
        let branches = found.beyond(floor);
        let better = PARTITION_GAIN * branches <= plain.beyond(floor)
            && former.is_none_or(|former| 5 * branches < 4 * former.beyond(floor));
        // A partition whose last steps were cut short could differ between ranks.
        control.proceed()?;
        Ok((better && self.goal.filter.is_none()).then_some(found))
    }
}

/// Clique sizes that only a 64th, and only an eighth, of the vertices have the degree for.
fn trial_sizes(graph: &Graph) -> [usize; 2] {
    let n = graph.num_vertices();
    let mut sample: Vec<usize> = (0..SMALL as u64)
        .map(|at| graph.degree((crate::runtime::random::mix(at) % n as u64) as u32))
        .collect();
    sample.sort_unstable();
    [64, 8].map(|part| sample[SMALL - SMALL / part] + 2)
}
