//! All maximal cliques of an undirected graph, in parallel.
//!
//! Eppstein, Löffler and Strash, "Listing all maximal cliques in sparse graphs in near-optimal
//! time". In smallest-last order each clique has one first vertex, its root, and lies among the
//! root's few later neighbours. Each root gives a small bit matrix (`problem`), which is searched
//! with pivots (`task`). Tasks run in rounds of counted work, so the cliques come in batches of
//! bounded size, and in one order on any number of threads.
//!
//! Beside the result it takes 21 bytes a vertex and one more for each thread. If they fit, the
//! later neighbours are copied, at 4 bytes an edge and 8 a vertex.

mod descending;
mod problem;
mod sizes;
mod task;

use std::sync::Arc;

pub(super) use descending::Descending;
use problem::Source;
use rayon::prelude::*;
pub use sizes::BySize;
use task::Task;

use super::around::Around;
use super::degrees::Degrees;
use super::memory;
use super::tuning::{EDGES_PER_TASK, KEPT_BYTES, LISTING_SLICE, LISTING_TASKS};
use crate::graph::Lists;
use crate::graph::peel::Peeled;
use crate::runtime::meter::Meter;
use crate::{Control, Error, Graph, Result};

/// The memory for each vertex: 20 bytes for the peel at its peak, and 1 for the colours.
const BYTES_PER_VERTEX: u64 = 21;

/// Cliques of at least `least` vertices are counted, and those of at most `most` are also stored.
#[derive(Clone, Copy)]
pub struct Wanted {
    least: usize,
    most: usize,
}

/// The maximal cliques, batch by batch. A clone goes on from the same place.
#[derive(Clone)]
pub struct Stream {
    /// `None` if the deadline passed while it was prepared.
    source: Option<Arc<Source>>,
    around: Option<Arc<Around>>,
    /// The sizes that are wanted, not counting the vertices that every clique must hold.
    wanted: Wanted,
    tasks: Vec<Task>,
    /// Whether the vertices that every clique must hold are a maximal clique yet to be returned.
    bare: bool,
    /// The memory that it holds, and the work so far.
    bytes: u64,
    pub(super) spent: u64,
}

impl Stream {
    /// The cliques of at least `min_size` vertices that hold the increasing vertices `containing`.
    pub fn new(
        graph: &Graph,
        min_size: usize,
        containing: &[u32],
        control: &Control,
    ) -> Result<Self> {
        let control = &control.alone();
        let around = (!containing.is_empty()).then(|| Around::new(graph, containing, control));
        let around = around.transpose()?.map(Arc::new);
        let graph = around.as_ref().map_or(graph, |around| &around.graph);
        let n = graph.num_vertices();
        let least = min_size.saturating_sub(containing.len());
        let mut bytes = Self::bytes_for(n);
        bytes += around.as_ref().map_or(0, |around| around.heap_bytes());
        control.require(bytes, "listing the maximal cliques")?;
        let prepare = || {
            let mut peeled = Degrees::new(graph, control).peel(least, control)?;
            // The copy only saves time, so it leaves at least half of the room to the result.
            let spare = control.holding(bytes).memory_left().unwrap_or(0) / 2;
            peeled.copy_rows(&control.holding(bytes + spare))?;
            Source::new(peeled, &mut Meter::unlimited(control))
        };
        let source = control.by_deadline(prepare)?.map(Arc::new);
        control.check()?;
        Ok(Self {
            bytes: bytes + source.as_ref().map_or(0, |source| source.peeled.copied_bytes()),
            bare: around.is_some() && n == 0 && least == 0,
            tasks: source
                .as_ref()
                .map_or(vec![Task::new(0..0)], |source| first_tasks(&source.peeled)),
            wanted: Wanted { least, most: usize::MAX },
            spent: 0,
            source,
            around,
        })
    }

    /// The memory that a stream on this many vertices cannot do without.
    pub(super) fn bytes_for(vertices: usize) -> u64 {
        BYTES_PER_VERTEX * vertices as u64 + memory::for_marks(vertices)
    }

    /// From now on, cliques of more than `size` vertices are only counted.
    pub fn store_up_to(&mut self, size: usize) {
        self.wanted.most = size.saturating_sub(self.fixed());
    }

    fn fixed(&self) -> usize {
        self.around.as_ref().map_or(0, |around| around.fixed.len())
    }

    /// Whether every clique has been returned.
    pub fn is_done(&self) -> bool {
        self.tasks.is_empty()
    }

    /// The cliques of one more round, in parts. `None` at the end or at the deadline. A round that
    /// is cancelled returns what it has and the next one fails, so that no clique is lost.
    pub fn round(&mut self, control: &Control) -> Result<Option<Vec<BySize>>> {
        control.check()?;
        let source = self.source.as_deref().filter(|_| !self.is_done() && !control.expired());
        let Some(source) = source else { return Ok(None) };
        source.peeled.graph.confirm(control)?;
        let peeled = &source.peeled;
        let roots = peeled.vertices().len();
        let run = |task: &mut Task| {
            let mut found = BySize::default();
            let mut meter = Meter::new(control, LISTING_SLICE);
            peeled.with_local(peeled.graph.num_vertices(), |local| {
                task.run(source, self.wanted, local, &mut found, &mut meter)
            });
            if self.bare {
                found.add(0, self.wanted, |_| {});
            }
            if let Some(around) = &self.around {
                found = found.lifted(around, self.wanted);
            }
            (found, meter.spent)
        };
        let (parts, spent): (Vec<_>, Vec<u64>) =
            self.tasks.par_iter_mut().with_max_len(1).map(run).unzip();
        self.bare = false;
        self.spent += spent.iter().sum::<u64>();
        self.tasks.retain(|task| task.roots_left() > 0);
        for at in 0..self.tasks.len() {
            if self.tasks.len() < LISTING_TASKS
                && let Some(half) = self.tasks[at].split()
            {
                self.tasks.push(half);
            }
        }
        let left: usize = self.tasks.iter().map(Task::roots_left).sum();
        control.report("listing cliques", roots.saturating_sub(left) as u64, roots as u64);
        Ok(Some(parts))
    }
}

/// Tasks whose roots have about equally many later neighbours. There is at least one.
fn first_tasks(peeled: &Peeled) -> Vec<Task> {
    let (roots, edges) = (peeled.vertices().len(), peeled.num_edges());
    let share = EDGES_PER_TASK.max(edges.div_ceil(LISTING_TASKS as u64 - 1));
    let (mut tasks, mut start, mut gathered) = (Vec::new(), 0, 0);
    for depth in 0..roots {
        gathered += peeled.num_later(peeled.at_depth(depth)) as u64;
        if gathered >= share {
            tasks.push(Task::new(start..depth + 1));
            (start, gathered) = (depth + 1, 0);
        }
    }
    tasks.push(Task::new(start..roots));
    tasks
}

/// A count of all cliques of a stream, which can be paused. It keeps the first of them.
pub(super) struct Census {
    pub stream: Stream,
    /// The number of cliques of each size so far.
    pub tally: BySize,
    kept: Vec<BySize>,
    kept_bytes: u64,
    /// The stream from the first clique that was not kept, if there is one.
    rest: Option<Stream>,
}

impl Census {
    pub fn new(stream: Stream) -> Self {
        Self { stream, tally: BySize::default(), kept: Vec::new(), kept_bytes: 0, rest: None }
    }

    /// Counts one more round. False at the end or at the deadline.
    pub fn advance(&mut self, control: &Control) -> Result<bool> {
        let room = control.holding(self.stream.bytes).memory_left().unwrap_or(u64::MAX);
        if self.rest.is_none() && self.kept_bytes > KEPT_BYTES.min(room / 8) && !self.is_done() {
            self.rest = Some(self.stream.clone());
            self.stream.store_up_to(0);
        }
        let Some(parts) = self.stream.round(control)? else { return Ok(false) };
        parts.iter().for_each(|part| self.tally.count_in(part));
        if self.rest.is_none() {
            self.kept_bytes += parts.iter().map(BySize::heap_bytes).sum::<u64>();
            self.kept.extend(parts);
        }
        Ok(true)
    }

    pub fn heap_bytes(&self) -> u64 {
        self.stream.bytes + self.kept_bytes
    }

    pub fn is_done(&self) -> bool {
        self.stream.is_done()
    }

    /// Whether it has kept every clique that it counted.
    pub fn kept_all(&self) -> bool {
        self.rest.is_none()
    }

    /// The cliques, largest first. Those that were only counted are listed again. If the deadline
    /// passes first, the result has the kept ones.
    pub fn into_listed(mut self, control: &Control) -> Result<Listed> {
        if let Some(rest) = self.rest.as_mut().filter(|_| self.stream.is_done()) {
            let mut all = sizes::Sorted::new(&self.tally);
            all.place(&self.kept);
            while let Some(parts) = rest.round(control)? {
                all.place(&parts);
            }
            if rest.is_done() {
                return Ok(Listed { cliques: all.into_lists(), complete: true });
            }
        }
        let complete = self.is_done() && self.kept_all();
        Ok(Listed { cliques: BySize::sorted(&self.kept), complete })
    }
}

/// Maximal cliques, largest first, each increasing.
pub struct Listed {
    pub cliques: Lists,
    /// False if the deadline passed before all were found.
    pub complete: bool,
}

/// All that `stream` has. Fails with `Error::Memory`, having used little, if they do not fit.
pub fn maximal_cliques(stream: Stream, control: &Control) -> Result<Listed> {
    let mut census = Census::new(stream);
    while census.advance(control)? {
        let (count, bytes) = (census.tally.total(), census.tally.bytes_as_lists(0..usize::MAX));
        if !control.fits(census.heap_bytes() + bytes) {
            let room = control.memory_left().unwrap_or(0) as f64 / f64::from(1 << 20);
            return Err(Error::Memory(format!(
                "the maximal cliques do not fit in the {room:.1} MiB that the memory limit leaves: \
                 there are at least {count}. Raise min_size or memory_limit, or take them one at a \
                 time with iter_cliques or `densegraph cliques --all`"
            )));
        }
    }
    census.into_listed(control)
}

/// For each vertex, the size of the largest clique that holds it. No clique is kept.
pub fn largest_sizes(graph: &Graph, control: &Control) -> Result<Vec<u32>> {
    let mut stream = Stream::new(graph, 1, &[], &control.holding(4 * graph.num_vertices() as u64))?;
    let mut largest = vec![0; graph.num_vertices()];
    while let Some(parts) = stream.round(control)? {
        for (size, members) in parts.iter().flat_map(BySize::stored) {
            for &vertex in members {
                largest[vertex as usize] = largest[vertex as usize].max(size as u32);
            }
        }
    }
    if stream.is_done() { Ok(largest) } else { Err(Error::Interrupted) }
}
