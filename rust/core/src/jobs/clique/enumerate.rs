//! Many maximal cliques: the k largest, or a stream of distinct ones with the large ones early.

use std::collections::HashSet;

use super::Status;
use super::degrees::Degrees;
use super::dynamics::{self, Dynamic, Extractor};
use super::greedy::{common_neighbors, from_hubs};
use super::maximal::{Census, Descending, Stream};
use super::memory;
use super::pool::{Goal, Pool};
use super::solver::{Plan, solve};
use super::tuning::{
    CENSUS_PER_CLIQUE, FIRST_BATCH, FIRST_CENSUS, GAME_CLIQUES, GAME_DENSITY, HANDFUL, STALL,
};
use super::weights::Weights;
use crate::graph::{Lists, reversed};
use crate::runtime::meter::MILLISECOND;
use crate::toolkit::sorted::intersect;
use crate::{Control, Graph, Result};

/// The cliques to list. In an undirected graph they are the maximal ones. In a directed graph they
/// are the saturated doubly-linked ones: all arcs inside, and no other vertex with an arc to each.
pub struct Family {
    arcs: Graph,
    /// The pairs with arcs both ways.
    mutual: Graph,
    /// The arcs turned round, if the graph is directed.
    reversed: Option<Graph>,
    /// The memory of the graphs that were made for it.
    bytes: u64,
}

/// Distinct cliques of a family, largest first.
pub struct Top {
    pub cliques: Vec<Vec<u32>>,
    /// No clique of the family is larger.
    pub upper_bound: usize,
    /// `Optimal` if no clique that was left out is larger than one of these, and none was left out
    /// if there are fewer than were asked for.
    pub status: Status,
}

impl Family {
    pub fn new(graph: &Graph, control: &Control) -> Result<Self> {
        let arcs = graph.unweighted();
        if !arcs.is_directed() {
            return Ok(Self { mutual: arcs.clone(), arcs, reversed: None, bytes: 0 });
        }
        let n = arcs.num_vertices();
        let bytes = 2 * arcs.bytes_for(n, arcs.num_arcs());
        if !control.fits(bytes) {
            control
                .require(bytes + bytes_to_list(n, arcs.num_arcs()), "finding directed cliques")?;
        }
        let reversed = reversed(&arcs, 0, control)?;
        let mut rows = Lists::default();
        rows.offsets.reserve_exact(n);
        rows.items.reserve_exact(arcs.num_arcs() as usize);
        for vertex in 0..n as u32 {
            control.check()?;
            let mut both = arcs.neighbors(vertex).to_vec();
            intersect(&mut both, reversed.neighbors(vertex));
            rows.push(both);
        }
        // SAFETY: each row is part of a clean row, and holds the arcs whose reverse exists too.
        let mutual =
            unsafe { Graph::from_clean_rows(rows.offsets, rows.items, None::<Vec<f64>>, false) };
        Ok(Self { arcs, mutual, reversed: Some(reversed), bytes })
    }

    /// Whether a maximal clique of the mutual graph belongs to the family.
    fn holds(&self, clique: &[u32]) -> bool {
        self.reversed.as_ref().is_none_or(|reversed| common_neighbors(reversed, clique).is_empty())
    }

    /// The `count` largest cliques, or the best found by the deadline. With `exact`, most of the
    /// work stays on the proof.
    pub fn top(&self, count: usize, exact: bool, seed: u64, control: &Control) -> Result<Top> {
        self.search(
            count,
            &HashSet::new(),
            Plan { exact, ..Plan::new(seed) },
            &control.holding(self.bytes),
        )
    }

    fn search(
        &self,
        count: usize,
        known: &HashSet<Vec<u32>>,
        plan: Plan,
        control: &Control,
    ) -> Result<Top> {
        let counts = |clique: &[u32]| !known.contains(clique) && self.holds(clique);
        let goal = Goal { graph: &self.mutual, weights: &Weights::UNIT, filter: Some(&counts) };
        let mut pool = Pool::new(count);
        let mut first = Pool::new(1);
        let degrees = Degrees::new(&self.mutual, control);
        from_hubs(goal, &degrees, &mut first, control);
        pool.offer_if(first.best().0, first.best().1.to_vec(), counts);
        let (bound, status) = solve(goal, &degrees, &mut pool, plan, &control.alone())?;
        Ok(Top { cliques: pool.into_cliques(), upper_bound: bound as usize, status })
    }
}

/// Where an `Enumerator` gets its first cliques from.
#[derive(Clone, Copy)]
pub enum Listing {
    /// Uses the game on a dense graph. On a sparse one the game is slow and keeps finding the hubs,
    /// so the solver's batches are used from the start.
    Auto,
    /// Batches that are proved, so that the sizes never rise.
    Exact,
    Game(Dynamic),
}

/// Enough memory for an `Enumerator` to give the first cliques of a graph with these numbers.
pub fn bytes_to_list(vertices: usize, arcs: u64) -> u64 {
    Stream::bytes_for(vertices) + memory::enough(vertices, arcs, FIRST_BATCH)
}

/// Lists every clique of a family once, the large ones early.
///
/// There are three sources. The game is the replicator dynamic of `dynamics::extract`, and runs for
/// as long as it finds new cliques. Then the solver searches for the largest of the rest, in
/// batches. Between batches a census counts all cliques, with work in proportion to the number that
/// were asked for. Once the census is complete, the rest come from a plain listing, in order of
/// size.
pub struct Enumerator {
    family: Family,
    listing: Listing,
    seed: u64,
    extractor: Option<Extractor>,
    census: Option<Census>,
    /// The work that the census may take before any clique is known.
    pub(super) head_start: u64,
    descending: Option<Descending>,
    /// The cliques that the game and the solver found, and the size of the smallest, and their memory.
    known: HashSet<Vec<u32>>,
    least_known: usize,
    known_bytes: u64,
    /// The cliques that are queued for the caller. Those before `served` have been returned.
    waiting: Lists,
    served: usize,
    /// Whether no clique is left but those that wait.
    exhausted: bool,
    /// No clique is larger. `None` until it is needed, since a census makes it exact.
    upper_bound: Option<usize>,
}

impl Enumerator {
    pub fn new(family: Family, listing: Listing, seed: u64, control: &Control) -> Result<Self> {
        let n = family.mutual.num_vertices();
        let arcs = family.mutual.num_arcs();
        let control = &control.holding(family.bytes);
        // The game takes less for each vertex than the census and the solver, which run together.
        if !control.fits(Stream::bytes_for(n) + memory::BYTES_PER_VERTEX * n as u64) {
            control.require(bytes_to_list(n, arcs), "listing the cliques")?;
        }
        let playing = control.alone().holding(dynamics::BYTES_PER_VERTEX * n as u64);
        let dynamic = match listing {
            Listing::Game(dynamic) => Some(dynamic),
            Listing::Auto if (n as u64).pow(2) / GAME_DENSITY <= arcs => Some(Dynamic::Linear),
            _ => None,
        };
        let game = |dynamic| Extractor::new(&family.arcs, dynamic, seed, &playing);
        let mut enumerator = Self {
            extractor: dynamic.filter(|_| n > 0).map(game),
            family,
            listing,
            seed,
            census: None,
            head_start: FIRST_CENSUS,
            descending: None,
            known: HashSet::new(),
            least_known: usize::MAX,
            known_bytes: 0,
            waiting: Lists::default(),
            served: 0,
            exhausted: n == 0,
            upper_bound: None,
        };
        // The game may run to the deadline, and leave no time for the bound.
        if dynamic.is_some() {
            enumerator.upper_bound(control);
        }
        Ok(enumerator)
    }

    /// A size that no clique exceeds.
    pub fn upper_bound(&mut self, control: &Control) -> usize {
        let graph = &self.family.mutual;
        let control = &control.alone();
        *self.upper_bound.get_or_insert_with(|| Degrees::new(graph, control).size_bound(control))
    }

    /// Queues a clique from the game or the solver.
    fn note(&mut self, clique: Vec<u32>) {
        self.least_known = self.least_known.min(clique.len());
        self.known_bytes += 2 * memory::for_clique(clique.len());
        self.waiting.push(clique.iter().copied());
        self.known.insert(clique);
    }

    /// Queues one new clique from the game, or ends the game.
    fn play(&mut self, control: &Control) -> Result<()> {
        let enough = matches!(self.listing, Listing::Auto) && self.known.len() >= GAME_CLIQUES;
        let state = dynamics::BYTES_PER_VERTEX * self.family.arcs.num_vertices() as u64;
        if let Some(extractor) = self.extractor.as_mut().filter(|_| !enough) {
            for _ in 0..STALL {
                let clique = extractor.extract(&self.family.mutual, &control.holding(state))?;
                if self.family.holds(&clique) && !self.known.contains(&clique) {
                    extractor.suppressed.push(clique.clone());
                    self.note(clique);
                    return Ok(());
                }
                if control.expired() {
                    return Ok(());
                }
            }
        }
        self.extractor = None;
        Ok(())
    }

    /// Continues the census, with work in proportion to the cliques found so far. Returns whether
    /// it is complete.
    fn count(&mut self, control: &Control) -> Result<bool> {
        let graph = &self.family.mutual;
        let allowance = self.head_start + CENSUS_PER_CLIQUE * self.known.len() as u64;
        // What the census copies and keeps only saves time, so it leaves room for the solver.
        let n = graph.num_vertices();
        let spare = control.holding(Stream::bytes_for(n)).memory_left().unwrap_or(0);
        let control = &control.holding(memory::enough(n, graph.num_arcs(), FIRST_BATCH).min(spare));
        // A listing takes at least about this much work for each arc.
        if self.census.is_none() && allowance >= 30 * graph.num_arcs() {
            let stream = Stream::new(graph, 1, &[], control)?;
            self.census = (!control.expired()).then(|| Census::new(stream));
        }
        if let Some(census) = &mut self.census {
            while census.stream.spent < allowance && census.advance(control)? {}
        }
        let Some(census) = self.census.take_if(|census| census.is_done()) else { return Ok(false) };
        let descending = self.descending.insert(Descending::new(graph, census));
        // With direction, the largest clique of the mutual graph may not belong to the family.
        self.upper_bound = Some(descending.largest().min(self.upper_bound.unwrap_or(usize::MAX)));
        Ok(true)
    }

    /// Queues the largest cliques that are not known, as far as the solver can tell.
    fn search(&mut self, control: &Control) -> Result<()> {
        let count = self.known.len().max(FIRST_BATCH);
        let control = &control.holding(self.census.as_ref().map_or(0, Census::heap_bytes));
        let mut effort =
            50 * MILLISECOND + 100 * self.family.mutual.num_arcs() + 20_000 * count as u64;
        while self.waiting.count() == 0 && !self.exhausted && !control.halted() {
            let plan = Plan::new(self.seed.wrapping_add(count as u64));
            let plan = match self.listing {
                Listing::Exact => Plan { exact: true, ..plan },
                _ => Plan { effort, ..plan },
            };
            let top = self.family.search(count, &self.known, plan, control)?;
            self.exhausted = top.status == Status::Optimal && top.cliques.len() < count;
            let largest = self.known.iter().map(Vec::len).fold(top.upper_bound, usize::max);
            self.upper_bound = Some(self.upper_bound.unwrap_or(largest).min(largest));
            top.cliques.into_iter().for_each(|clique| self.note(clique));
            effort = effort.saturating_mul(4);
        }
        Ok(())
    }

    /// Up to `count` cliques that have not been returned before, and fewer if more would take
    /// work. There are none only at the end or at the deadline.
    pub fn next_few(&mut self, count: usize, control: &Control) -> Result<Lists> {
        let mut few = Lists::default();
        self.family.arcs.confirm(control)?;
        loop {
            while self.served < self.waiting.count() && few.count() < count.min(HANDFUL) {
                let clique = self.waiting.get(self.served);
                let repeated = || clique.len() >= self.least_known && self.known.contains(clique);
                if self.descending.is_none() || (!repeated() && self.family.holds(clique)) {
                    few.push(clique.iter().copied());
                }
                self.served += 1;
            }
            if few.count() > 0 || self.exhausted {
                return Ok(few);
            }
            control.check()?;
            self.waiting = Lists::default();
            self.served = 0;
            let control = &control.alone().holding(self.family.bytes + self.known_bytes);
            if self.extractor.is_some() {
                self.play(control)?;
            } else if let Some(descending) = &mut self.descending {
                self.waiting = descending.advance(control)?;
                self.exhausted = descending.is_done();
            } else if !self.count(control)? {
                self.search(control)?;
            }
            if self.waiting.count() == 0 && control.expired() {
                return Ok(few);
            }
        }
    }

    /// The next `count` cliques, largest first.
    pub fn take(&mut self, count: usize, control: &Control) -> Result<Top> {
        let mut cliques: Vec<Vec<u32>> = Vec::new();
        let mut bytes = 0;
        while cliques.len() < count && (cliques.is_empty() || !control.expired()) {
            let few = self.next_few(count - cliques.len(), &control.holding(bytes))?;
            if few.count() == 0 {
                break;
            }
            bytes += few.iter().map(|clique| memory::for_clique(clique.len())).sum::<u64>();
            if !control.fits(bytes) {
                let all = memory::for_pool(count, self.upper_bound(control));
                control.require(all, &format!("keeping {count} cliques"))?;
            }
            cliques.extend(few.iter().map(<[u32]>::to_vec));
            control.report("extracting cliques", cliques.len() as u64, count as u64);
        }
        cliques.sort_by_key(|clique| std::cmp::Reverse(clique.len()));
        let all = self.exhausted && self.served == self.waiting.count();
        let upper_bound = self.upper_bound(control);
        let status = match cliques.last() {
            _ if all => Status::Optimal,
            _ if cliques.len() < count => Status::TimeLimit,
            Some(last) if last.len() == upper_bound => Status::Optimal,
            _ => Status::Finished,
        };
        Ok(Top { cliques, upper_bound, status })
    }
}
