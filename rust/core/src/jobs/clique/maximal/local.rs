//! The small dense problem of one root: which of its later neighbours each neighbour is joined to.

use crate::graph::NONE;
use crate::jobs::clique::index::Index;
use crate::jobs::clique::peel::Peeled;
use crate::jobs::clique::tuning::COLOURED_FROM;
use crate::kernel::bits;
use crate::runtime::meter::Meter;

/// The column of each vertex while a problem is built, and otherwise 0. It serves problems of up to
/// `NARROW` columns; wider ones use a hash table.
pub type Marks = Vec<u8>;

const NARROW: usize = 256;

/// What the problems of all roots are built from.
pub struct Source {
    pub peeled: Peeled,
    /// For each vertex, a bit for each colour among its later neighbours; or empty.
    palettes: Vec<u8>,
}

/// The bit of the first colour that is not in `palette`. All from the eighth on share one.
fn colour(palette: u8) -> u8 {
    1 << palette.trailing_ones().min(7)
}

impl Source {
    /// `None` if the meter halts.
    pub fn new(peeled: Peeled, meter: &mut Meter) -> Option<Self> {
        let mut palettes = Vec::new();
        if peeled.size_bound() > COLOURED_FROM {
            palettes.resize(peeled.graph.num_vertices(), 0);
            let mut later = Vec::new();
            for &vertex in peeled.vertices().iter().rev() {
                meter.tick_option(10 + peeled.row(vertex).len())?;
                peeled.later(vertex, &mut later);
                palettes[vertex as usize] = colours(&palettes, &later);
            }
        }
        Some(Self { peeled, palettes })
    }
}

fn colours(palettes: &[u8], vertices: &[u32]) -> u8 {
    vertices.iter().fold(0, |all, &vertex| all | colour(palettes[vertex as usize]))
}

#[derive(Clone, Default)]
pub struct Local {
    /// The vertex of each column: the root and its later neighbours, increasing. Column 0 is spare,
    /// and takes the bits of all other vertices so that filling a row needs no branch.
    pub columns: Vec<u32>,
    /// The root's column.
    pub root: usize,
    /// The length of a row.
    pub words: usize,
    /// A row for each column, then one for each earlier neighbour that could extend a clique.
    pub rows: Vec<u64>,
    /// Room for the root's earlier neighbours, and for one row.
    earlier: Vec<u32>,
    row: Vec<u64>,
}

impl Local {
    /// Builds the problem of `root`, which must have a later neighbour. Returns whether a maximal
    /// clique of at least `least` vertices may start there, or `None` if the meter halts.
    #[inline(always)]
    pub fn build(
        &mut self,
        source: &Source,
        root: u32,
        least: usize,
        marks: &mut Marks,
        meter: &mut Meter,
    ) -> Option<bool> {
        source.peeled.later(root, &mut self.columns);
        let palette = if source.palettes.is_empty() { 0 } else { source.palettes[root as usize] };
        let before = self.columns.partition_point(|&vertex| vertex < root);
        self.columns.insert(before, root);
        self.columns.insert(0, NONE);
        (self.root, self.words) = (before + 1, self.columns.len().div_ceil(64));
        let narrow = self.columns.len() <= NARROW;
        let index = (!narrow).then(|| Index::new(&self.columns[1..]));
        if narrow {
            (1..self.columns.len()).for_each(|at| marks[self.columns[at] as usize] = at as u8);
        }
        let finder = Finder { marks, index, found: Vec::new() };
        let open = match self.words {
            1 => self.fill::<1>(source, palette, least, finder, meter),
            _ => self.fill::<0>(source, palette, least, finder, meter),
        };
        self.columns[1..].iter().for_each(|&vertex| marks[vertex as usize] = 0);
        open
    }

    /// Fills the rows, and returns what `build` does. `palette` has the colours of the root's later
    /// neighbours, or is 0 without a colouring. `W` is the number of words in a row, or 0 if that
    /// is known only at run time.
    #[inline(always)]
    fn fill<const W: usize>(
        &mut self,
        source: &Source,
        palette: u8,
        least: usize,
        mut finder: Finder,
        meter: &mut Meter,
    ) -> Option<bool> {
        let Self { columns, rows, earlier, row, .. } = self;
        let (peeled, count, least) = (&source.peeled, columns.len(), least.max(2));
        let (root, words) = (columns[self.root], if W == 0 { self.words } else { W });
        let may_meet =
            |vertex: u32| palette == 0 || source.palettes[vertex as usize] & palette != 0;
        meter.tick_option(50 + 3 * peeled.graph.degree(root))?;
        peeled.earlier(root, least, earlier);
        row.resize(words, 0);
        let mut fixed = [0; W];
        let row = if W == 0 { &mut row[..] } else { &mut fixed[..] };
        // Most roots inside a large clique end at the first earlier neighbour, so the rows of the
        // earlier neighbours are made first, and moved behind the others afterwards.
        rows.clear();
        for &other in earlier.iter() {
            if may_meet(other) {
                meter.tick_option(15 + peeled.num_later(other))?;
                finder.find(peeled.row(other), columns, row);
                let joined = bits::count(row);
                if joined == count - 1 {
                    return Some(false);
                }
                rows.extend_from_slice(row);
                rows.truncate(rows.len() - words * usize::from(joined < least));
            }
        }
        let outside = rows.len();
        rows.resize(outside + count * words, 0);
        rows.copy_within(..outside, count * words);
        rows[..outside.min(count * words)].fill(0);
        // With one later neighbour there is no pair to look up.
        for at in 1..if count > 3 { count } else { 0 } {
            if at != self.root && may_meet(columns[at]) {
                finder.find(peeled.row(columns[at]), columns, row);
                bits::combine(&mut rows[at * words..][..words], row, |old, new| old | new);
                bits::for_each(row, |other| rows[other * words + at / 64] |= 1 << (at % 64));
                meter.tick_option(15 + 2 * peeled.num_later(columns[at]))?;
            }
        }
        Some(true)
    }
}

struct Finder<'a> {
    marks: &'a Marks,
    index: Option<Index>,
    found: Vec<usize>,
}

impl Finder<'_> {
    /// Sets `out` to the `columns` that are in `row`.
    #[inline(always)]
    fn find(&mut self, row: &[u32], columns: &[u32], out: &mut [u64]) {
        if let Some(index) = &self.index {
            index.find(row, &columns[1..], &mut self.found);
            out.fill(0);
            self.found.iter().for_each(|&at| bits::insert(out, at + 1));
        } else if row.len() > 16 * columns.len() {
            out.fill(0);
            let found = (1..columns.len()).filter(|&at| row.binary_search(&columns[at]).is_ok());
            found.for_each(|at| bits::insert(out, at));
        } else if let [word] = out {
            // This loop is most of the time on a sparse graph, so it takes four entries a turn.
            let (marks, mut found) = (&self.marks[..], 0);
            let bit = |vertex: u32| 1u64 << (marks[vertex as usize] % 64);
            let (fours, rest) = row.as_chunks::<4>();
            for &[a, b, c, d] in fours {
                found |= (bit(a) | bit(b)) | (bit(c) | bit(d));
            }
            for &vertex in rest {
                found |= bit(vertex);
            }
            *word = found & !1;
        } else {
            let mut found = [0; NARROW / 64];
            for &vertex in row {
                bits::insert(&mut found, usize::from(self.marks[vertex as usize]));
            }
            found[0] &= !1;
            bits::combine(out, &found, |_, found| found);
        }
    }
}
