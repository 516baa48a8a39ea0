//! One depth-first search. Its stack is explicit, so that it can pause and share its work.
//!
//! A node branches on the candidates that the colouring bound leaves over. When only maximal
//! cliques count, it also tracks the excluded vertices, and branches on the non-neighbours of a
//! pivot if those are fewer (Bron and Kerbosch; Tomita, Tanaka and Takahashi). If the problem comes
//! with a colouring, each node improves its parent's instead of making a new one.

use std::cmp::Reverse;
use std::sync::Arc;

use super::bound::Colouring;
use super::problem::{Problem, Source};
use super::sparse::SparseColouring;
use crate::graph::Local;
use crate::jobs::clique::pool::{Goal, Pool};
use crate::jobs::clique::roots::Root;
use crate::jobs::clique::weights::Weight;
use crate::kernel::bits;
use crate::runtime::meter::Meter;

#[derive(Default)]
struct Node {
    /// The candidates, then those of them that are still to be branched on.
    sets: Vec<u64>,
    /// The rows of the vertices that extend the clique but were dealt with elsewhere.
    excluded: Vec<u32>,
    /// If the problem has a colouring to inherit: classes that cover the candidates, end to end.
    classes: Vec<u64>,
    weight: Weight,
    /// The floor for which the branches were chosen.
    floor: Option<Weight>,
}

/// Work that a lane can give away. A value that compares as greater is likely to be more work.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Spare {
    Branch { depth: Reverse<usize>, level: usize },
    Roots(usize),
}

#[derive(Default)]
pub struct Lane {
    /// The lane's roots are `next_root`, and every `stride`-th after it.
    next_root: usize,
    stride: usize,
    problem: Option<Arc<Problem>>,
    /// The stack is the first `height` of these.
    nodes: Vec<Node>,
    height: usize,
    /// The problem's vertices in the clique of the top node.
    path: Vec<u32>,
    colouring: Colouring,
    sparse: SparseColouring,
    /// The roots that were seen to their end.
    pub finished: u64,
    /// The work done beyond the lane's budgets.
    pub debt: u64,
}

impl Lane {
    pub fn new(next_root: usize, stride: usize) -> Self {
        Self { next_root, stride, ..Self::default() }
    }

    pub fn is_busy(&self) -> bool {
        self.problem.is_some()
    }

    /// How many of the first `roots` roots the lane has yet to start.
    pub fn roots_left(&self, roots: usize) -> usize {
        roots.saturating_sub(self.next_root).div_ceil(self.stride)
    }

    pub fn open_bound(&self, roots: &[Root]) -> Weight {
        let started = self.problem.as_ref().map(|problem| problem.root.bound);
        started.max(roots.get(self.next_root).map(|root| root.bound)).unwrap_or(0)
    }

    pub fn spare_work(&self, roots: usize) -> Option<Spare> {
        if self.roots_left(roots) + usize::from(self.is_busy()) > 1 {
            return Some(Spare::Roots(self.roots_left(roots)));
        }
        let words = self.problem.as_ref()?.matrix.words();
        let open = |node: &Node| node.floor.is_some() && !bits::is_empty(&node.sets[words..]);
        let level = self.nodes[..self.height].iter().position(open)?;
        Some(Spare::Branch { depth: Reverse(self.path.len() + 1 + level - self.height), level })
    }

    pub fn hand_over(&mut self, spare: Spare, idle: &mut Self, goal: Goal) {
        if let (Spare::Branch { depth, level }, Some(problem)) = (spare, &self.problem) {
            let mut child = Node::default();
            let (words, maximal) = (problem.matrix.words(), goal.filter.is_some());
            if let Some(vertex) = self.nodes[level].branch(&mut child, problem, words, maximal) {
                idle.start(problem.clone(), child, [&self.path[..depth.0], &[vertex]].concat());
            }
            return;
        }
        idle.next_root = self.next_root;
        self.next_root = self.next_root.saturating_add(self.stride);
        self.stride = self.stride.saturating_mul(2);
        idle.stride = self.stride;
    }

    fn start(&mut self, problem: Arc<Problem>, node: Node, path: Vec<u32>) {
        (self.problem, self.nodes, self.height, self.path) = (Some(problem), vec![node], 1, path);
    }

    pub fn run(
        &mut self,
        source: Source,
        roots: &[Root],
        pool: &mut Pool,
        local: &mut Local,
        meter: &mut Meter,
    ) {
        while meter.running() {
            if let Some(problem) = self.problem.clone() {
                match problem.matrix.words() {
                    1 => self.descend::<1>(&problem, source.goal, pool, meter),
                    2 => self.descend::<2>(&problem, source.goal, pool, meter),
                    4 => self.descend::<4>(&problem, source.goal, pool, meter),
                    8 => self.descend::<8>(&problem, source.goal, pool, meter),
                    _ => self.descend::<0>(&problem, source.goal, pool, meter),
                }
                if self.height == 0 || problem.root.bound <= pool.floor() {
                    (self.problem, self.finished) = (None, self.finished + 1);
                }
                continue;
            }
            let open = roots.get(self.next_root).filter(|root| root.bound > pool.floor());
            let Some(&root) = open else { return };
            let Ok(built) = source.problem(root, pool.floor(), local, meter) else { return };
            self.next_root = self.next_root.saturating_add(self.stride);
            let Some(problem) = built else {
                self.finished += 1;
                continue;
            };
            let (size, matrix) = (problem.vertices.len(), &problem.matrix);
            let node = Node {
                sets: bits::prefix(size, 2 * matrix.words()),
                excluded: (size as u32..matrix.num_rows() as u32).collect(),
                classes: problem.classes.clone(),
                weight: source.goal.weights.of(root.vertex),
                floor: None,
            };
            self.start(Arc::new(problem), node, Vec::new());
        }
    }

    /// Searches until the stack is empty or the meter stops. `W` is the number of words in a row,
    /// or 0 if that is known only at run time.
    fn descend<const W: usize>(
        &mut self,
        problem: &Problem,
        goal: Goal,
        pool: &mut Pool,
        meter: &mut Meter,
    ) {
        meter.control.isa().run(
            #[inline(always)]
            || {
                let words = if W == 0 { problem.matrix.words() } else { W };
                let maximal = goal.filter.is_some();
                while self.height > 0 && meter.running() {
                    if self.nodes.len() == self.height {
                        self.nodes.push(Node::default());
                    }
                    let [node, child, ..] = &mut self.nodes[self.height - 1..] else { return };
                    if node.floor != Some(pool.floor()) {
                        node.floor = Some(pool.floor());
                        let (candidates, branches) = node.sets[..2 * words].split_at_mut(words);
                        let room = pool.floor() - node.weight;
                        if room < 0 && node.excluded.is_empty() && bits::is_empty(candidates) {
                            let clique = problem.clique(&self.path);
                            meter.spend(300 + 30 * clique.len());
                            let counts = |clique: &_| goal.filter.is_none_or(|test| test(clique));
                            pool.offer_if(node.weight, clique, counts);
                        }
                        branches.copy_from_slice(candidates);
                        let (rows, weights) = (problem.matrix.flat(), problem.weights.as_deref());
                        let (count, isa) = (room.max(0) as usize, meter.control.isa());
                        meter.spend(if !node.classes.is_empty() {
                            self.colouring.cover_from(rows, &mut node.classes, count, branches, isa)
                        } else if let Some(conflicts) = &problem.conflicts {
                            self.sparse.cover(&problem.matrix, conflicts, count, branches)
                        } else {
                            self.colouring.cover::<W>(rows, weights, room, branches)
                        });
                        if maximal && !bits::is_empty(branches) {
                            meter.spend(node.pivot(problem, words, room));
                        }
                    }
                    if let Some(vertex) = node.branch(child, problem, words, maximal) {
                        meter.spend(30 + 2 * node.excluded.len());
                        self.path.push(vertex);
                        self.height += 1;
                    } else {
                        self.path.pop();
                        self.height -= 1;
                    }
                }
            },
        )
    }
}

impl Node {
    /// Takes the last open branch, sets `child` to the node under it, and returns its vertex.
    #[inline(always)]
    fn branch(
        &mut self,
        child: &mut Self,
        problem: &Problem,
        words: usize,
        maximal: bool,
    ) -> Option<u32> {
        let (candidates, branches) = self.sets[..2 * words].split_at_mut(words);
        let mut vertex = bits::last(branches)?;
        child.classes.clear();
        if !self.classes.is_empty() {
            // The last classes are the smallest, and each that runs out lowers the bound.
            let mut classes = self.classes.rchunks_exact(words);
            vertex = classes.find_map(|class| bits::common(class, branches).last())?;
            child.classes.extend_from_slice(&self.classes);
        }
        bits::remove(branches, vertex);
        bits::remove(candidates, vertex);
        child.sets.resize(2 * words, 0);
        let narrowed = &mut child.sets[..words];
        narrowed.copy_from_slice(candidates);
        bits::combine(narrowed, problem.matrix.row(vertex), |set, row| set & row);
        child.weight = self.weight + problem.weights.as_ref().map_or(1, |weights| weights[vertex]);
        child.floor = None;
        if maximal {
            let joined = |row: &&u32| bits::contains(problem.matrix.row(**row as usize), vertex);
            child.excluded.clear();
            child.excluded.extend(self.excluded.iter().filter(joined));
            self.excluded.push(vertex as u32);
        }
        Some(vertex as u32)
    }

    /// Branches on the non-neighbours of the best pivot, if they are fewer. Returns the work.
    #[inline(always)]
    fn pivot(&mut self, problem: &Problem, words: usize, room: Weight) -> usize {
        let (candidates, branches) = self.sets[..2 * words].split_at_mut(words);
        let size = bits::count(candidates);
        let work = (size + self.excluded.len()) * (2 + words);
        let mut best = (size - bits::count(branches), None);
        let mut consider = |row: usize| {
            let joined = bits::count_common(candidates, problem.matrix.row(row));
            if joined > best.0 {
                best = (joined, Some(row));
            }
            joined
        };
        // A vertex with few neighbours among the candidates extends no clique that is large enough.
        let least = if problem.weights.is_some() { 0 } else { room + 1 };
        let mut kept = 0;
        for at in 0..self.excluded.len() {
            self.excluded[kept] = self.excluded[at];
            kept += usize::from(consider(self.excluded[at] as usize) as Weight >= least);
        }
        self.excluded.truncate(kept);
        for row in bits::ones(candidates) {
            consider(row);
        }
        if let Some(pivot) = best.1 {
            branches.copy_from_slice(candidates);
            bits::combine(branches, problem.matrix.row(pivot), |set, row| set & !row);
        }
        work
    }
}
