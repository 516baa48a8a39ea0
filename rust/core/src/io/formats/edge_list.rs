//! Edge lists and edge tables: SNAP, KONECT, Network Repository, Gephi, CSV and TSV.
//!
//! Blocks of lines are parsed in parallel. Plain lines of integers take the fast path; any other
//! is split into cells.

use super::matrix;
use crate::io::bytes::lines::{Lines, Parsed, shown, utf8};
use crate::io::bytes::numbered::Plain;
use crate::io::bytes::numbers::{self, Decimal, integer, is_error_cell, is_missing, real, whole};
use crate::io::bytes::source::Source;
use crate::io::table::decision::zeros_warning;
use crate::io::table::dialect::{Cell, is_total};
use crate::io::table::layout::{Layout, Reading};
use crate::io::types::{Batch, Direction, EdgeStream, Ends, Format, Header, Options, Vertices};
use crate::{Control, Result};

/// Opens a table of text, which may also prove to be a matrix.
pub(in crate::io) fn open(
    mut source: Source,
    options: &Options,
    control: &Control,
) -> Result<EdgeStream> {
    let mut layout = match Reading::of(&mut source, options)? {
        Reading::Edges(layout) => layout,
        Reading::Matrix(grid) => return matrix::open(source, grid, options, control),
    };
    let (guess, two_sided) =
        (layout.weight.clone().filter(|_| layout.columns.guessed), options.bipartite);
    let header = Header {
        format: Format::EdgeList,
        vertices: Vertices::listed(options),
        direction: Direction::Unstated,
        weight: layout.weight.take(),
    };
    Ok(EdgeStream::new(header, move |_, sink| {
        let (mut found, mut zeros) = (0, 0);
        let consume = |batch: Batch| {
            found += batch.len() as u64;
            zeros += if guess.is_some() { zero_weights(&batch, two_sided) } else { 0 };
            sink(batch)
        };
        source.parse_blocks(layout.dialect.quoting(), |lines| layout.parse(lines), consume)?;
        if let Some(column) = guess.filter(|_| zeros > 0) {
            layout.warnings.push(source.note(zeros_warning(&column, zeros)));
        }
        // Some files count both directions. A comment binds nobody, so this is not an error.
        if let Some(declared) = layout.declared.filter(|&count| found < count && 2 * found != count)
        {
            let text =
                format!("it may be cut short: it declares {declared} edges and holds {found}");
            layout.warnings.push(source.note(text));
        }
        if layout.counted.is_some_and(|count| count.checked_add(1) == Some(found)) {
            let text = "the first row is read as an edge, but may count the vertices and edges; pass header=True to skip it, or header=False";
            layout.warnings.push(source.note(text));
        }
        Ok(layout.warnings)
    }))
}

/// The number of entries that would be edges if their weight were not zero.
fn zero_weights(batch: &Batch, two_sided: bool) -> u64 {
    let is_loop = |at: usize| match &batch.ends {
        Ends::Small(pairs) => pairs[at][0] == pairs[at][1],
        Ends::Large(pairs) => pairs[at][0] == pairs[at][1],
        Ends::Text(texts) => texts.get(2 * at) == texts.get(2 * at + 1),
    };
    let weights = batch.weights.iter().flatten().enumerate();
    weights.filter(|&(at, &weight)| weight == 0.0 && (two_sided || !is_loop(at))).count() as u64
}

impl Layout {
    /// The shape of the lines that the fast path may take.
    fn plain(&self) -> Option<Plain> {
        let third = self.columns.weight.is_some() || self.usual_width == 3;
        let fits = self.columns.ends == [0, 1]
            && self.columns.weight.is_none_or(|at| at == 2 && self.decimal != Decimal::Comma)
            && self.widths.contains(&(2 + usize::from(third)))
            && self.attribute.is_none()
            && !self.two_mode;
        fits.then_some(Plain { tag: None, delimiter: self.dialect.delimiter, third })
    }

    fn parse(&self, lines: &mut Lines) -> Parsed<Batch> {
        self.parse_rows(lines, self.plain().filter(|_| self.numbered), |_| Ok(()))
    }

    /// Lines of the shape `plain` take the fast path. `also` gets the cells of each other edge.
    pub(in crate::io) fn parse_rows(
        &self,
        lines: &mut Lines,
        plain: Option<Plain>,
        mut also: impl FnMut(&[Cell]) -> Parsed<()>,
    ) -> Parsed<Batch> {
        let mut batch = Batch::new(self.columns.weight.is_some());
        let mut cells = Vec::new();
        loop {
            if let Some(plain) = plain {
                plain.run(lines, |ends, weight| {
                    batch.push_integers(ends.map(|id| id as i64), weight);
                    true
                });
            }
            let before = lines.passed;
            let Some(line) = lines.next() else { return Ok(batch) };
            if !self.dialect.is_comment(line) {
                let count = batch.len();
                let split = self.dialect.split(line, &mut cells);
                let added = split.and_then(|()| self.add(&cells, line, &mut batch));
                let added =
                    added.and_then(|()| if batch.len() > count { also(&cells) } else { Ok(()) });
                added.inspect_err(|_| lines.passed = before + 1)?;
            }
        }
    }

    fn add(&self, cells: &[Cell], line: &[u8], batch: &mut Batch) -> Parsed<()> {
        if cells.is_empty()
            || cells.iter().map(|cell| &**cell).eq(self.header.iter().map(String::as_bytes))
        {
            return Ok(());
        }
        let cell = |at: usize| cells.get(at).map_or(&[][..], |cell| cell);
        let ends = self.columns.ends.map(cell);
        if let Some(id) = self
            .columns
            .vertex
            .map(cell)
            .filter(|id| !id.is_empty() && ends.iter().all(|end| end.is_empty()))
        {
            // A loop of weight zero leaves nothing but its vertex.
            let count = batch.len();
            batch.weights.get_or_insert_with(|| vec![1.0; count]);
            return self.push([id; 2], 0.0, batch);
        }
        if ends.iter().any(|end| end.is_empty()) {
            return Err(format!(
                "an edge needs a source and a target, but the line is {}",
                shown(line)
            ));
        }
        let weight = match self.columns.weight.map(cell) {
            Some(text) if cells.len() <= *self.widths.end() => self.weight_of(text, ends)?,
            _ => 1.0,
        };
        if !self.widths.contains(&cells.len()) {
            return Err(format!(
                "{} has {} columns where the table has {}, and each row must be one edge; \
                 quote a name that holds the delimiter, pass delimiter= if it is another, or \
                 weight=None if only some edges have a weight",
                shown(line),
                cells.len(),
                self.usual_width
            ));
        }
        self.push(ends, weight, batch)?;
        let both_ways = self.kind.is_some_and(|at| cell(at).eq_ignore_ascii_case(b"undirected"));
        if both_ways && ends[0] != ends[1] {
            self.push([ends[1], ends[0]], weight, batch)?;
        }
        Ok(())
    }

    fn weight_of(&self, text: &[u8], ends: [&[u8]; 2]) -> Parsed<f64> {
        if let Some(name) = &self.attribute {
            let Some((_, rest)) = utf8(text)?.split_once(&format!("'{name}':")) else {
                return Ok(1.0);
            };
            let value = rest.split([',', '}', ')']).next().unwrap_or_default();
            // NumPy's numbers print as `np.float64(2.0)`.
            let value = value.rsplit('(').next().unwrap_or_default().trim().as_bytes();
            return numbers::weight(real(value), value, ends);
        }
        let value = self.decimal.parse(text);
        let misread = value.is_none() && numbers::is_number(text);
        let hint = if misread { "; decimal= sets the decimal mark" } else { "" };
        numbers::weight(value, text, ends).map_err(|cause| cause + hint)
    }

    fn push(&self, ends: [&[u8]; 2], weight: f64, batch: &mut Batch) -> Parsed<()> {
        if self.two_mode {
            let [left, right] = [format!("L{}", utf8(ends[0])?), format!("R{}", utf8(ends[1])?)];
            batch.push_texts([&left, &right], weight);
            return Ok(());
        }
        let as_float = |end: &[u8]| self.numbered && (self.floats || !end.ends_with(b".000"));
        let ids = ends.map(|end| integer(end).or_else(|| whole(end).filter(|_| as_float(end))));
        if let [Some(from), Some(to)] = ids {
            batch.push_integers([from, to], weight);
            return Ok(());
        }
        let is_mishap = |end: &[u8]| {
            is_error_cell(end)
                || end.contains(&0)
                || (self.numbered && (is_missing(end) || is_total(end)))
        };
        if let Some(end) = ends.into_iter().find(|end| is_mishap(end)) {
            return Err(format!(
                "{} is not the id of a vertex; mend or remove the row",
                shown(end)
            ));
        }
        batch.push_texts([utf8(ends[0])?, utf8(ends[1])?], weight);
        Ok(())
    }
}
