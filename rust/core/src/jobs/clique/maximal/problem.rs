//! The small dense problem of one root: which of its later neighbours each neighbour is joined to.

use crate::Result;
use crate::graph::Local;
use crate::graph::peel::Peeled;
use crate::jobs::clique::tuning::COLOURED_FROM;
use crate::kernel::bits::{self, BitMatrix};
use crate::runtime::meter::Meter;

/// What the problems of all roots are built from.
pub struct Source {
    pub peeled: Peeled,
    /// For each vertex, a bit for each colour among its later neighbours; or empty. All colours
    /// from the eighth on share one.
    palettes: Vec<u8>,
}

impl Source {
    pub fn new(peeled: Peeled, meter: &mut Meter) -> Result<Self> {
        let mut palettes: Vec<u8> = Vec::new();
        if peeled.size_bound() > COLOURED_FROM {
            palettes.resize(peeled.graph.num_vertices(), 0);
            let mut later = Vec::new();
            for &vertex in peeled.vertices().iter().rev() {
                meter.tick(10 + peeled.row(vertex).len())?;
                peeled.later(vertex, &mut later);
                // A vertex has the first colour that is not in its palette.
                let colour = |&to: &u32| 1 << palettes[to as usize].trailing_ones().min(7);
                palettes[vertex as usize] = later.iter().fold(0, |all, to| all | colour(to));
            }
        }
        Ok(Self { peeled, palettes })
    }
}

#[derive(Clone, Default)]
pub struct Problem {
    /// The vertex of each column: the root and its later neighbours, increasing.
    pub columns: Vec<u32>,
    /// The root's column.
    pub root: usize,
    /// A row for each column, then one for each earlier neighbour that could extend a clique.
    pub matrix: BitMatrix,
    /// Room for the root's earlier neighbours, for their rows, and for one row.
    earlier: Vec<u32>,
    outside: Vec<u64>,
    row: Vec<u64>,
}

impl Problem {
    /// Builds the problem of `root`, which must have a later neighbour. Returns whether a maximal
    /// clique of at least `least` vertices may start there.
    #[inline(always)]
    pub fn build(
        &mut self,
        source: &Source,
        root: u32,
        least: usize,
        local: &mut Local,
        meter: &mut Meter,
    ) -> Result<bool> {
        source.peeled.later(root, &mut self.columns);
        self.root = self.columns.partition_point(|&vertex| vertex < root);
        self.columns.insert(self.root, root);
        local.select(&self.columns);
        match BitMatrix::words_for(self.columns.len()) {
            1 => self.fill::<1>(source, least.max(2), local, meter),
            _ => self.fill::<0>(source, least.max(2), local, meter),
        }
    }

    /// Fills the matrix, and returns what `build` does. `W` is the number of words in a row, or 0
    /// if that is known only at run time.
    #[inline(always)]
    fn fill<const W: usize>(
        &mut self,
        source: &Source,
        least: usize,
        local: &Local,
        meter: &mut Meter,
    ) -> Result<bool> {
        let Self { columns, matrix, earlier, outside, row, .. } = self;
        let Source { peeled, palettes } = source;
        let count = columns.len();
        let root = columns[self.root];
        let words = if W == 0 { BitMatrix::words_for(count) } else { W };
        let palette = palettes.get(root as usize).copied().unwrap_or(0);
        let may_meet = |vertex: u32| palette == 0 || palettes[vertex as usize] & palette != 0;
        meter.tick(50 + 3 * peeled.graph.degree(root))?;
        peeled.earlier(root, least, earlier);
        row.resize(words, 0);
        let mut fixed = [0; W];
        let row = if W == 0 { &mut row[..] } else { &mut fixed[..] };
        // Most roots inside a large clique end at the first earlier neighbour, so those come first.
        outside.clear();
        for &other in earlier.iter() {
            if may_meet(other) {
                meter.tick(15 + peeled.num_later(other))?;
                local.bits_in(peeled.row(other), row);
                let joined = bits::count(row);
                if joined == count {
                    return Ok(false);
                }
                outside.extend_from_slice(row);
                outside.truncate(outside.len() - words * usize::from(joined < least));
            }
        }
        matrix.reset(count + outside.len() / words, count);
        let (rows, rest) = matrix.flat_mut().split_at_mut(count * words);
        rest.copy_from_slice(outside);
        bits::fill_prefix(&mut rows[self.root * words..][..words], count);
        bits::remove(&mut rows[self.root * words..], self.root);
        // With one later neighbour there is no pair to look up.
        for at in 0..if count > 2 { count } else { 0 } {
            if at != self.root && may_meet(columns[at]) {
                local.bits_in(peeled.row(columns[at]), row);
                bits::combine(&mut rows[at * words..][..words], row, |old, new| old | new);
                bits::for_each(row, |other| rows[other * words + at / 64] |= 1 << (at % 64));
                meter.tick(15 + 2 * peeled.num_later(columns[at]))?;
            }
        }
        Ok(true)
    }
}
