//! The search for the densest subgraph of each of several sizes.
//!
//! It keeps the best set and the lowest bound for each size. The caller runs the stages it wants,
//! in their order here, and can offer sets of its own. A stage skips the sizes that are proved.

use rayon::prelude::*;

use super::bound::Core;
use super::forest::{Forest, breadth_first};
use super::instance::Instance;
use super::proof::{Plan, prove};
use super::refine::refine;
use super::swaps::{Start, Task, run};
use super::tuning::*;
use super::{BYTES_PER_VERTEX, Subgraph};
use crate::graph::levels;
use crate::toolkit::largest;
use crate::{Control, Error, Graph, Result};

/// The first random stream of the searches in the core, and of those in the whole graph.
const CORE_STREAMS: u64 = 0;
const WHOLE_STREAMS: u64 = 1 << 34;

pub struct SizeSearch {
    instance: Instance,
    seed: u64,
    /// The levels of `levels::peel`, once `balance` has run.
    levels: Vec<f64>,
    found: Vec<Subgraph>,
    /// Starting sets for `improve`, which need not be the best so far. Each comes with the place of
    /// its size in `found`.
    starts: Vec<(usize, Vec<u32>)>,
}

impl SizeSearch {
    /// Starts with no sets, and with the bounds that the strengths give. Every set will hold
    /// `pinned`, which are increasing. All ranks must make this call together.
    pub fn new(
        graph: &Graph,
        sizes: &[usize],
        pinned: &[u32],
        seed: u64,
        control: &Control,
    ) -> Result<Self> {
        let (least, n) = (pinned.len().max(1), graph.num_vertices());
        if sizes.iter().any(|size| !(least..=n).contains(size)) {
            return Err(Error::input(format!("each size must be from {least} to {n}")));
        }
        let sets: u64 = sizes.iter().map(|&size| size as u64).sum();
        control.require(BYTES_PER_VERTEX * n as u64 + 64 * sets, "the densest-subgraph search")?;
        let instance = Instance::new(graph, pinned, control)?;
        let blank = |(&size, upper_bound)| Subgraph {
            vertices: vec![0; size],
            weight: -1.0,
            upper_bound,
            optimal: false,
        };
        let found =
            sizes.iter().zip(instance.strength_bounds(sizes, control)?).map(blank).collect();
        Ok(Self { instance, seed, levels: Vec::new(), found, starts: Vec::new() })
    }

    /// The best so far for each size, in the order asked. A size without a set has weight -1.
    pub fn found(&self) -> &[Subgraph] {
        &self.found
    }

    /// The memory that the search keeps between stages.
    pub fn bytes(&self) -> u64 {
        let sets: usize = self.found.iter().map(|found| found.vertices.len()).sum();
        8 * self.levels.len() as u64 + 32 * sets as u64
    }

    /// Takes `vertices`, which are increasing, as a start for `improve`, and as a candidate if
    /// they hold the pinned ones.
    pub fn offer(&mut self, place: usize, vertices: Vec<u32>, control: &Control) -> Result<()> {
        if self.instance.pinned.iter().all(|vertex| vertices.binary_search(vertex).is_ok()) {
            self.consider(place, &vertices, control)?;
        }
        self.starts.push((place, vertices));
        Ok(())
    }

    fn consider(&mut self, place: usize, vertices: &[u32], control: &Control) -> Result<()> {
        let best = &mut self.found[place];
        self.instance.consider(best, vertices, control)?;
        control.report_best(best.weight, best.upper_bound);
        Ok(())
    }

    /// The places and sizes that are not proved yet.
    fn open(&self) -> Vec<(usize, usize)> {
        let open = self.found.iter().enumerate().filter(|(_, found)| !found.optimal);
        open.map(|(place, found)| (place, found.vertices.len())).collect()
    }

    /// Gives every size a set and its load bound, then searches the core. All ranks must make
    /// this call together.
    pub fn balance(&mut self, control: &Control) -> Result<()> {
        if let Some(forest) = Forest::of(&self.instance, control)? {
            let most = self.found.iter().map(|found| found.vertices.len()).max().unwrap_or(0);
            let order = forest.order(&self.instance.graph, most, control)?;
            self.consider_prefixes(&order, None, control)?;
            self.found.iter_mut().for_each(|found| self.instance.tighten(found, found.weight));
            return Ok(());
        }
        self.levels =
            levels::peel(&self.instance.graph, &self.instance.pinned, false, control)?.levels;
        self.consider_levels(self.instance.pinned.len() + LOCAL_SIZE, control)?;
        let sizes = Vec::from_iter(self.open().iter().map(|open| open.1));
        if sizes.is_empty() {
            return Ok(());
        }
        let control = &control.holding(self.bytes());
        let core = Core::for_sizes(&self.instance, &self.levels, &sizes, control)?;
        for (place, size) in self.open() {
            self.instance.tighten(&mut self.found[place], core.profile.bound(size));
        }
        self.consider_prefixes(&core.profile.order, Some(&core), control)?;
        if self.found.iter().any(|found| found.weight < 0.0) {
            self.consider_levels(usize::MAX, control)?;
        }

        let control = &control.alone().holding(core.bytes());
        let (instance, seed) = (&self.instance, self.seed);
        let large = |found: &&mut Subgraph| {
            !found.optimal
                && !is_local(instance, found)
                && found.vertices.len() <= core.profile.order.len()
        };
        let mut large = Vec::from_iter(self.found.iter_mut().filter(large));
        // The widest gaps take longest, so they start first.
        large.sort_by(|a, b| b.gap().total_cmp(&a.gap()));
        for_each_size(large, control, |found| refine(instance, &core, found, seed, control))?;
        self.search_core(&core, control)?;
        let instance = &self.instance;
        let wide = self.found.iter_mut().filter(|found| is_local(instance, found));
        for_each_size(wide.collect(), control, |found| {
            let size = found.vertices.len();
            instance.tighten(found, instance.weights.certify(core.probe(size, control)?, size));
            Ok(())
        })
    }

    /// Offers each open size up to `limit` the vertices with the highest levels, and those near
    /// them.
    fn consider_levels(&mut self, limit: usize, control: &Control) -> Result<()> {
        let Some(most) = self.open().iter().map(|open| open.1).filter(|&size| size <= limit).max()
        else {
            return Ok(());
        };
        let mut ranked = largest(&self.levels, most);
        ranked.sort_by(|&a, &b| self.levels[b as usize].total_cmp(&self.levels[a as usize]));
        self.consider_prefixes(&ranked, None, control)?;
        if !self.instance.pinned.is_empty() {
            return Ok(());
        }
        // Where levels tie, those vertices may have no edge between them. A connected set is then
        // a better answer to have at the deadline.
        let connected = breadth_first(&self.instance.graph, ranked, most, control)?;
        self.consider_prefixes(&connected, None, control)
    }

    /// Offers each open size the first vertices of `order`, which is in the numbering of `core`.
    fn consider_prefixes(
        &mut self,
        order: &[u32],
        core: Option<&Core>,
        control: &Control,
    ) -> Result<()> {
        let wanted = |found: &&mut Subgraph| !found.optimal && found.vertices.len() <= order.len();
        self.found.par_iter_mut().filter(wanted).try_for_each(|found| {
            let mut prefix = Vec::from_iter(order.iter().take(found.vertices.len()).copied());
            prefix.sort_unstable();
            if let Some(core) = core {
                prefix = core.to_original(prefix);
            }
            self.instance.consider(found, &prefix, control)
        })
    }

    /// Searches the core for each local set: from the optimal sets just below and above its size,
    /// and from random ones.
    fn search_core(&mut self, core: &Core, control: &Control) -> Result<()> {
        let order = &core.profile.order;
        let mut local = self.open();
        local.retain(|open| is_local(&self.instance, &self.found[open.0]) && open.1 <= order.len());
        let seeds = Vec::from_iter(local.iter().map(|open| core.marginal(open.1)));
        let mut tasks = Vec::new();
        for (&(place, size), seeds) in local.iter().zip(&seeds) {
            let (below, above) = core.profile.corners_around(size);
            let larger = &order[..above.min(4 * size + LOCAL_SIZE)];
            let starts = vec![Start::Random, Start::Set(&order[..below]), Start::Set(larger)];
            tasks.extend(Task::each(place, &self.found[place], starts, seeds));
        }
        for (place, vertices) in run(&core.instance, &tasks, self.seed, CORE_STREAMS, control)? {
            self.consider(place, &core.to_original(vertices), control)?;
        }
        Ok(())
    }

    /// The vertices whose level is above the lowest ratio of weight to size among the unproved
    /// sets. The densest part of a better set would lie among them.
    pub fn promising(&self) -> Vec<u32> {
        let ratio = |(place, size): (usize, usize)| self.found[place].weight / size as f64;
        let least = self.open().into_iter().map(ratio).fold(f64::INFINITY, f64::min);
        levels::above(&self.levels, least)
    }

    /// Searches the whole graph: from the best sets, the offered ones, a clique and random starts.
    pub fn improve(&mut self, control: &Control) -> Result<()> {
        let (seeds, pinned) = (self.promising(), &self.instance.pinned);
        let control = &control.alone().holding(self.bytes() + 4 * seeds.len() as u64);
        let is_local = |found: &Subgraph| is_local(&self.instance, found);
        let mut clique = Vec::new();
        if self.found.iter().any(|found| is_local(found) || found.gap() > TURAN_GAP)
            && !control.expired()
        {
            match crate::jobs::clique::quick(&self.instance.graph, control) {
                Err(Error::Memory(_)) => {}
                outcome => {
                    let solution = outcome?;
                    for found in &mut self.found {
                        let (size, most) = (found.vertices.len(), solution.upper_bound as usize);
                        let bound =
                            self.instance.weights.without_larger_clique(size, most.clamp(1, size));
                        self.instance.tighten(found, bound);
                    }
                    clique = solution.vertices;
                }
            }
        }
        let around = pinned.iter().flat_map(|&vertex| self.instance.graph.neighbors(vertex));
        let nearby = Vec::from_iter(around.take(self.levels.len()).copied());
        let mut tasks = Vec::new();
        for (place, _) in self.open() {
            let found = &self.found[place];
            let offered = self.starts.iter().filter(|start| start.0 == place);
            let mut starts = vec![Start::Set(&found.vertices)];
            starts.extend(offered.map(|start| Start::Set(&start.1)));
            if is_local(found) {
                starts.extend([Start::Set(&clique), Start::Random]);
                if !nearby.is_empty() {
                    let starts = vec![Start::Set(&[]), Start::Random];
                    tasks.extend(Task::each(place, found, starts, &nearby));
                }
            }
            starts.dedup();
            // `balance` has already searched the core. A set that is not local gets no seeds, and
            // so only a short search for swaps with the rest of the graph.
            let seeds = if is_local(found) { &seeds[..] } else { &[] };
            tasks.extend(Task::each(place, found, starts, seeds));
        }
        for (place, vertices) in run(&self.instance, &tasks, self.seed, WHOLE_STREAMS, control)? {
            self.consider(place, &vertices, control)?;
        }
        self.starts.clear();
        Ok(())
    }

    /// Works on the gaps that remain: cheaply for all sizes, and then without a limit on the work
    /// for those above `gap`. It goes on to branch and bound only if `exact`.
    pub fn prove(&mut self, gap: Option<f64>, exact: bool, control: &Control) -> Result<()> {
        let control = &control.alone().holding(self.bytes());
        let (instance, levels, seed) = (&self.instance, &self.levels[..], self.seed);
        let cheap = Plan::cheap(instance, gap.unwrap_or(0.0));
        if gap.is_none() && !exact {
            let open = self.found.iter_mut().filter(|found| !found.optimal).collect();
            return for_each_size(open, control, |found| {
                prove(instance, levels, found, cheap, seed, control)
            });
        }
        let plan = Plan {
            root_work: u64::MAX,
            branch_work: if exact { u64::MAX } else { cheap.branch_work },
            ..cheap
        };
        // Larger sizes have smaller cores, so they come first and leave their spare time to others.
        let mut open = Vec::from_iter(self.found.iter_mut().filter(|found| found.gap() > plan.gap));
        open.sort_by_key(|found| found.vertices.len());
        while let Some(found) = open.pop() {
            let share = control.time_left().map(|left| left / (open.len() as u32 + 1));
            let control = &share.map_or(control.clone(), |share| control.with_time_limit(share));
            prove(instance, levels, found, plan, seed, control)?;
        }
        Ok(())
    }
}

/// Whether the set is local: small enough, and far enough from its bound, that a better one could
/// lie anywhere in the graph and be grown from one vertex or clique.
fn is_local(instance: &Instance, found: &Subgraph) -> bool {
    found.vertices.len() <= instance.pinned.len() + LOCAL_SIZE && found.gap() > LOCAL_GAP
}

/// Works on the `sizes` in their order, several at once. Under a memory limit they take turns, so
/// that each may use all the memory that is left.
fn for_each_size(
    sizes: Vec<&mut Subgraph>,
    control: &Control,
    work: impl Fn(&mut Subgraph) -> Result<()> + Send + Sync,
) -> Result<()> {
    if control.memory_left().is_some() || sizes.len() == 1 {
        return sizes.into_iter().try_for_each(work);
    }
    sizes.into_iter().par_bridge().try_for_each(work)
}
