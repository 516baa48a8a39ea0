//! The small problem that is lifted to a matrix in place of the whole instance.
//!
//! Only the vertices whose load is above a threshold are kept. Any other vertex adds at most its
//! load to a set. So those are replaced by stand-ins: vertices without edges, each worth the
//! highest such load. A worth is what a vertex adds to a set apart from its edges. The stand-ins
//! come in groups of 1, 2, 4 and so on, which are chosen whole and so take one row of the matrix
//! each. Pinned vertices turn into a constant, and into a worth for each of their neighbours.

use crate::graph::Selection;
use crate::graph::levels::{above, highest_up_to};
use crate::jobs::densest::balance::{even, first_shares, shares_bytes};
use crate::jobs::densest::instance::Instance;
use crate::jobs::densest::tuning::LIFT_PASSES;
use crate::kernel::symmetric::{SIDE, Tile};
use crate::toolkit::keep_largest;
use crate::{Control, Graph, Result};

/// No set of the instance weighs more than the best choice of `count` of these vertices and
/// stand-ins, which is worth `constant`, their `worths` and the edges between them.
pub struct Lifting {
    pub graph: Graph,
    /// The number of each vertex in the instance, increasing.
    pub vertices: Vec<u32>,
    /// The number of each vertex in the user's graph. The caller fills this in.
    pub names: Vec<u32>,
    /// The worth of each vertex, and then that of one stand-in of each group.
    pub worths: Vec<f64>,
    /// How many vertices each row stands for: 1 for a vertex, and its size for a group.
    pub members: Vec<usize>,
    pub constant: f64,
    pub count: usize,
    /// The sum of the largest loads, which is a bound but for rounding.
    pub load_bound: f64,
    /// Entry `i * (bands + 1) + j` says how many arcs of vertex `i` end before band `j` of tiles.
    splits: Vec<u32>,
    bands: usize,
}

impl Lifting {
    /// `None` if it is plain that many more than `most` rows would remain, or memory is short.
    pub fn new(
        whole: &Instance,
        levels: &[f64],
        size: usize,
        cut: f64,
        most: usize,
        control: &Control,
    ) -> Result<Option<Self>> {
        let count = size - whole.pinned.len();

        let kept = above(levels, cut);
        if kept.len() > 2 * most + whole.pinned.len() {
            return Ok(None);
        }
        let selection = Selection::new(&whole.graph, &kept);
        let offsets = selection.offsets(control)?;
        let (n, arcs) = (kept.len(), offsets[kept.len()]);
        if !control.fits(2 * whole.graph.bytes_for(3 * n, arcs) + shares_bytes(n, arcs)) {
            return Ok(None);
        }
        let core = whole.on(selection.copy(offsets, 0..n, control)?, &kept);
        let mut shares = first_shares(&core, control)?;
        even(&mut shares, LIFT_PASSES, 0.0, control)?;
        let loads = shares.weights(control)?;
        let (lifted, left): (Vec<u32>, Vec<u32>) =
            core.free().partition(|&v| loads[v as usize] > cut);

        let mut stand_ins = vec![highest_up_to(levels, cut); count.min(levels.len() - n)];
        stand_ins.extend(left.iter().map(|&vertex| loads[vertex as usize]));
        keep_largest(&mut stand_ins, count);
        let mut largest = Vec::from_iter(lifted.iter().map(|&vertex| loads[vertex as usize]));
        largest.extend(&stand_ins);
        keep_largest(&mut largest, count);
        let (inside, constant) =
            (Selection::new(&core.graph, &lifted), core.pinned_weight(control)?);
        let worth = |&vertex: &u32| {
            let leaving = core.graph.arcs(vertex).filter(|arc| !inside.contains(arc.0));
            leaving.fold(0.0, |sum, (to, weight)| sum + weight * shares.fraction(vertex, to))
        };
        let mut members = vec![1; lifted.len()];
        let mut ungrouped = stand_ins.len();
        while ungrouped > 0 {
            members.push(ungrouped.min(1 << (members.len() - lifted.len())));
            ungrouped -= members[members.len() - 1];
        }
        let mut worths = Vec::from_iter(lifted.iter().map(worth));
        worths.resize(members.len(), stand_ins.first().copied().unwrap_or(0.0));
        let graph = core.graph.induced(&lifted, control)?;
        let bands = (members.len() + 1).div_ceil(SIDE);
        let split = |vertex: u32, band: usize| {
            graph.neighbors(vertex).partition_point(|&to| (to as usize) < band * SIDE) as u32
        };
        let splits = (0..lifted.len() as u32)
            .flat_map(|vertex| (0..=bands).map(move |band| split(vertex, band)))
            .collect();
        Ok(Some(Self {
            graph,
            splits,
            bands,
            vertices: lifted.iter().map(|&vertex| kept[vertex as usize]).collect(),
            names: Vec::new(),
            worths,
            members,
            constant,
            count,
            load_bound: largest.iter().fold(constant, |sum, load| sum + load),
        }))
    }

    /// The side of the matrix: a row for each vertex and group, and a last one for the number 1.
    pub fn rows(&self) -> usize {
        self.worths.len() + 1
    }

    /// Calls `visit(at, weight)` for each edge whose pair has the place `at` in `tile`.
    #[inline(always)]
    pub fn for_each_edge<T>(&self, tile: &Tile<T>, mut visit: impl FnMut(usize, f64)) {
        let (first, width) = (tile.columns.start, tile.columns.len());
        let (targets, weights) = (self.graph.targets(), self.graph.weights());
        for (row, i) in tile.rows.clone().take_while(|&i| i < self.vertices.len()).enumerate() {
            let start = self.graph.span(i as u32).start;
            let ends = &self.splits[i * (self.bands + 1) + first / SIDE..];
            for arc in start + ends[0] as usize..start + ends[1] as usize {
                let at = row * width + targets[arc] as usize - first;
                visit(at, weights.map_or(1.0, |all| all[arc]));
            }
        }
    }

    /// What the stand-ins are worth together.
    pub fn floor(&self) -> f64 {
        let groups = self.worths.iter().zip(&self.members).skip(self.vertices.len());
        groups.fold(self.constant, |sum, (worth, &members)| sum + worth * members as f64)
    }
}
