//! The doubly nonnegative relaxation, solved by Douglas-Rachford splitting (a form of ADMM).
//!
//! A choice x of k vertices is lifted to the matrix Y = (x, s)(x, s)', for a fixed number s. Its
//! weight is <Q, Y>, where Q has half of each edge's weight and the worths on its diagonal. Y lies
//! in two convex sets. In the box, no entry is negative, the diagonal is at most 1, the last column
//! is s times the diagonal, and the corner is s². In the cone, Y is positive semidefinite with the
//! trace k + s², and Y a = 0 for a = (1, ..., 1, -k/s). The method projects on the two in turn.
//! For a group of m stand-ins, the entries of x and of a are multiplied by the root of m.
//!
//! All its state is one matrix V. The box's point is Y = clip(V), and Z = Q - (V - Y) is the
//! multiplier, from which `certificate` gets a bound at any time. The cone's point X comes from
//! the leading eigenpairs of Y + Z, and V then moves along X - Y. X has a low rank and changes
//! slowly, so a step takes two passes over V, each a product with a thin block of vectors.
//!
//! Oliveira, Wolkowicz and Xu, "ADMM for the SDP relaxation of the QAP", split a problem this way.

mod certificate;
mod products;

use rand::RngExt;

use self::products::{Factor, beyond, clear_arrow};
use super::lifting::Lifting;
use crate::jobs::densest::tuning::*;
use crate::kernel::eigen::Leading;
use crate::kernel::symmetric::Symmetric;
use crate::runtime::random::stream;
use crate::{Control, Result};

/// The number of eigenvectors that are tracked at first, and the fewest that are tracked beyond the
/// rank of X.
const FIRST_WIDTH: usize = 16;
const SPARE_VECTORS: usize = 4;

pub struct Relaxation {
    pub lifting: Lifting,
    /// The number s. It sets how much the last column counts in a projection.
    scale: f32,
    /// Q is multiplied by this, in place of a penalty parameter.
    unit: f64,
    /// The entries of V for pairs. Its diagonal and last column are kept at 0 here.
    pairs: Symmetric<f32>,
    /// The diagonal and the last column of V, and their common corner.
    arrow: Vec<[f32; 2]>,
    corner: f32,
    leading: Leading,
    /// The largest eigenvalue of Z at the last estimate.
    pub top: f64,
}

impl Relaxation {
    /// Starts at the set `names`, in the numbering of the user's graph.
    pub fn new(lifting: Lifting, names: &[u32], seed: u64, control: &Control) -> Result<Self> {
        let (rows, graph) = (lifting.rows(), &lifting.graph);
        let scale = (lifting.count as f32).powf(0.25);
        // Q is scaled to about the norm of a lifted set, so that Y and Z converge equally fast.
        let heaviest =
            lifting.worths.iter().copied().fold(graph.weight_range().1, f64::max).max(1e-290);
        let squares =
            |values: &[f64]| values.iter().map(|value| (value / heaviest).powi(2)).sum::<f64>();
        let edges = graph.weights().map_or(graph.num_arcs() as f64 * squares(&[1.0]), squares);
        let length = heaviest * (edges / 4.0 + squares(&lifting.worths)).sqrt().max(1.0);
        let penalty = if rows > LONE_ROWS { LARGE_PENALTY } else { PENALTY };
        let unit = lifting.count as f64 / (penalty * length);
        let mut x = vec![0.0; rows];
        for (x, name) in x.iter_mut().zip(&lifting.names) {
            *x = f32::from(names.binary_search(name).is_ok());
        }

        let pairs = Symmetric::new(rows, control, |tile| {
            let width = tile.columns.len();
            for (i, row) in tile.rows.clone().zip(tile.values.chunks_mut(width)) {
                row.iter_mut()
                    .zip(&x[tile.columns.clone()])
                    .for_each(|(v, other)| *v = x[i] * other);
            }
            clear_arrow(tile, rows);
        })?;
        let (width, mut generator) = (FIRST_WIDTH.min(rows - 1), stream(seed, 2));
        let vectors = (0..rows * width).map(|_| generator.random::<f32>() - 0.5).collect();
        let leading = Leading { values: vec![0.0; width], vectors };
        let arrow = x[..rows - 1].iter().map(|&x| [x, scale * x]).collect();
        let mut this =
            Self { lifting, scale, unit, pairs, arrow, corner: scale * scale, leading, top: 0.0 };
        this.project(4, None, control)?;
        Ok(this)
    }

    /// Starts the relaxation of a child node where this one ended, with nearly the same Z.
    pub fn continued(
        &self,
        lifting: Lifting,
        choices: &[(u32, bool)],
        control: &Control,
    ) -> Result<Self> {
        let (old, rows, width) = (&self.lifting, lifting.rows(), self.width());
        let last = old.rows() - 1;
        let stand_ins = (old.names.len()..).map(|at| (at < last).then_some(at));
        let named = lifting.names.iter().map(|name| old.names.binary_search(name).ok());
        let before = Vec::from_iter(named.chain(stand_ins).take(rows - 1).chain([Some(last)]));
        let pairs = Symmetric::new(rows, control, |tile| {
            let places = tile.rows.clone().flat_map(|i| tile.columns.clone().map(move |j| (i, j)));
            for (value, (i, j)) in tile.values.iter_mut().zip(places) {
                *value = before[i].zip(before[j]).map_or(0.0, |(i, j)| self.pairs.get(i, j));
            }
        })?;
        // The row of a vertex that is now pinned is added to the last one, as its x is now 1.
        let pinned = choices
            .last()
            .filter(|choice| choice.1)
            .and_then(|choice| old.names.binary_search(&choice.0).ok());
        let (scale, unit) = (self.scale, self.unit);
        let arrow = before[..rows - 1].iter().zip(&lifting.worths).map(|(at, worth)| {
            let Some(i) = *at else { return [0.0; 2] };
            let moved = pinned.map_or(0.0, |v| {
                let joined = i < old.names.len();
                let edge = if joined { old.graph.weight(v as u32, i as u32) } else { 0.0 };
                (edge * unit / 2.0) as f32 - beyond(self.pairs.get(v, i))
            });
            let [diagonal, column] = self.arrow[i];
            [diagonal + ((worth - old.worths[i]) * unit) as f32, column - moved / scale]
        });
        let corner = pinned.map_or(self.corner, |v| {
            let ([diagonal, column], x) = (self.arrow[v], self.share(v));
            let own = (old.worths[v] * unit - self.top) as f32 - (diagonal - x);
            self.corner + 2.0 * (column - scale * x) / scale - own / (scale * scale)
        });
        let row = |at: &Option<usize>| {
            at.map_or(vec![0.0; width], |i| self.leading.vectors[i * width..][..width].to_vec())
        };
        let leading =
            Leading { values: vec![0.0; width], vectors: before.iter().flat_map(row).collect() };
        let mut this = Self {
            arrow: arrow.collect(),
            lifting,
            scale,
            unit,
            pairs,
            corner,
            leading,
            top: self.top,
        };
        this.project(2, None, control)?;
        Ok(this)
    }

    fn width(&self) -> usize {
        self.leading.width()
    }

    /// The memory that it keeps.
    pub fn bytes(&self) -> u64 {
        let rows = self.lifting.rows();
        Symmetric::<f32>::bytes(rows)
            + (4 * rows * (self.width() + 8)) as u64
            + self.lifting.graph.heap_bytes()
    }

    /// The most rows for which the memory and `budget` allow a useful run.
    pub fn most_rows(budget: u64, control: &Control) -> usize {
        let allowed = |rows: usize| {
            let blocks = 4 * rows * MAX_RANK.min(rows) * (Symmetric::<f32>::lanes(rows) + 8);
            let bytes =
                3 * Symmetric::<f32>::bytes(rows) + (blocks + 12 * rows.min(200).pow(2)) as u64;
            3 * look_work(rows, 2 * FIRST_WIDTH) + proof_work(rows) <= budget && control.fits(bytes)
        };
        let powers = (0..=MAX_LIFTED.ilog2()).rev().map(|bit| 1 << bit);
        powers.fold(0, |rows, more| {
            if rows + more <= MAX_LIFTED && allowed(rows + more) { rows + more } else { rows }
        })
    }

    /// The work of `advance` and `estimate` together.
    pub fn look_work(&self) -> u64 {
        look_work(self.lifting.rows(), self.width())
    }

    /// The work of one attempt to prove an estimate.
    pub fn proof_work(&self) -> u64 {
        proof_work(self.lifting.rows())
    }

    /// How much of vertex `i` the box's point holds, from 0 to 1.
    #[inline]
    fn share(&self, i: usize) -> f32 {
        let ([diagonal, column], [d, c]) = (self.arrow[i], self.whole_arrow(i));
        ((d * diagonal + 2.0 * c * column) / (d * d + 2.0 * c * c)).clamp(0.0, 1.0)
    }

    /// The diagonal entry and the last entry of row `i` of Y, if it is chosen.
    #[inline]
    fn whole_arrow(&self, i: usize) -> [f32; 2] {
        let members = self.lifting.members[i] as f32;
        [members, self.scale * members.sqrt()]
    }

    /// The same two entries of the box's point.
    #[inline]
    fn boxed_arrow(&self, i: usize) -> [f32; 2] {
        let share = self.share(i);
        self.whole_arrow(i).map(|entry| share * entry)
    }

    /// The vertices of the instance with the highest shares, as many as are to be chosen.
    pub fn rounded(&self) -> Vec<u32> {
        let shares =
            Vec::from_iter((0..self.lifting.vertices.len()).map(|i| f64::from(self.share(i))));
        let chosen = crate::toolkit::largest(&shares, self.lifting.count);
        chosen.iter().map(|&i| self.lifting.vertices[i as usize]).collect()
    }

    /// The vertex of the instance whose share is nearest to a half.
    pub fn most_doubtful(&self) -> Option<u32> {
        let doubt = |i: &usize| (self.share(*i) - 0.5).abs() + f32::from(self.share(*i) < 0.01);
        let chosen = (0..self.lifting.vertices.len()).min_by(|a, b| doubt(a).total_cmp(&doubt(b)));
        chosen.map(|i| self.lifting.vertices[i])
    }

    /// Makes `STEPS_PER_LOOK` steps. It fails at the deadline, as `Control::proceed` does.
    pub fn advance(&mut self, control: &Control) -> Result<()> {
        for _ in 0..STEPS_PER_LOOK {
            // X is the product of `factor` with its transpose.
            let masses = on_simplex(&self.leading.values, self.trace());
            let roots = Vec::from_iter(masses.iter().map(|mass| mass.sqrt() as f32));
            let scaled =
                self.leading.vectors.chunks(self.width()).flat_map(|row| row.iter().zip(&roots));
            let factor = Vec::from_iter(scaled.map(|(entry, root)| entry * root));
            let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
            let last = &factor[factor.len() - roots.len()..];
            for (i, row) in factor.chunks(roots.len()).enumerate().take(self.arrow.len()) {
                let [diagonal, column] = self.boxed_arrow(i);
                self.arrow[i][0] += RELAXATION * (dot(row, row) - diagonal);
                self.arrow[i][1] += RELAXATION * (dot(row, last) - column);
            }
            self.corner += RELAXATION * (dot(last, last) - self.scale * self.scale);
            self.project(1, Some((&factor, roots.len())), control)?;
        }
        Ok(())
    }

    fn trace(&self) -> f64 {
        self.lifting.count as f64 + f64::from(self.scale).powi(2)
    }

    /// Moves the pairs toward the product of `factor`, and follows the eigenpairs of the new Y + Z.
    fn project(&mut self, steps: usize, mut factor: Factor, control: &Control) -> Result<()> {
        let (mut leading, trace, most) =
            (std::mem::take(&mut self.leading), self.trace(), MAX_RANK.min(self.arrow.len()));

        let keep = |values: &[f64]| {
            let rank = on_simplex(values, trace).len();
            (rank + SPARE_VECTORS + rank / 8).next_multiple_of(8).min(most)
        };
        let product =
            &mut |block: &[f32], width| self.deflated(block, width, 2.0, factor.take(), control);
        let outcome = leading.refine(steps, control.isa(), product, &keep);
        self.leading = leading;
        outcome
    }
}

fn look_work(rows: usize, width: usize) -> u64 {
    let width = width.min(rows);
    let step = rows * rows * (width + 12) / 12
        + rows * width * (width + 16) / 2
        + 6 * width.pow(3)
        + 20_000;
    (step * (STEPS_PER_LOOK + 2)) as u64
}

fn proof_work(rows: usize) -> u64 {
    (rows as u64).pow(2) * (rows as u64 + 600) / 100
}

/// The positive entries of the nearest point to `values`, which decrease, that adds up to `total`.
fn on_simplex(values: &[f64], total: f64) -> Vec<f64> {
    let (mut sum, mut shift) = (-total, f64::NEG_INFINITY);
    for (count, value) in (1..).zip(values) {
        sum += value;
        shift = shift.max(sum / f64::from(count));
    }
    let masses = values.iter().map(|value| value - shift).enumerate();
    masses.take_while(|&(at, mass)| at == 0 || mass > 0.0).map(|(_, mass)| mass).collect()
}
