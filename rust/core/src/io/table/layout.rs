//! Works out a table of text from its first rows: its title, header, shape, columns and kind of ids.

use super::columns::{describe, key};
use super::decision::EdgeColumns;
use super::dialect::{Dialect, Row, Sample, nearly_all, usual_width};
use super::evidence::Table;
use super::header::{commented_header, find_header, matrix_header, short_header};
use super::shape::{self, Shape};
use crate::io::bytes::lines::{Lines, line_ends, words};
use crate::io::bytes::numbers::{Decimal, counts, integer, is_missing, is_number, natural, whole};
use crate::io::bytes::source::Source;
use crate::io::types::{Column, Format, Options, Weight};
use crate::{Error, Result};

/// The rows by which the columns are chosen. A data frame is judged by as many.
const JUDGED_ROWS: usize = 1000;

/// How the text of a list of edges is laid out.
pub(in crate::io) struct Layout {
    pub dialect: Dialect,
    pub columns: EdgeColumns,
    /// Where the weights come from, in words.
    pub weight: Option<String>,
    /// The key of the weight, if its column holds NetworkX's dictionaries.
    pub attribute: Option<String>,
    pub decimal: Decimal,
    /// How many cells most rows have, and how many one may have.
    pub usual_width: usize,
    pub widths: std::ops::RangeInclusive<usize>,
    /// Whether the ids are whole numbers, but for mishaps.
    pub numbered: bool,
    /// Whether none is written as an integer. Otherwise `1.000` may well be a thousand.
    pub floats: bool,
    /// Whether sources and targets are numbered apart, as in KONECT's bipartite graphs.
    pub two_mode: bool,
    /// The column in which Gephi marks an edge as undirected, if direction is kept.
    pub kind: Option<usize>,
    /// The number of edges that a comment declares.
    pub declared: Option<u64>,
    /// The second number of a first row that may count the vertices and the edges.
    pub counted: Option<u64>,
    /// The header, which files that were joined repeat.
    pub header: Vec<String>,
    pub warnings: Vec<String>,
}

/// How the text of a matrix is laid out.
pub(in crate::io) struct Grid {
    pub dialect: Dialect,
    pub decimal: Decimal,
    /// The labels of the columns.
    pub across: Option<Vec<String>>,
    /// Whether each row starts with its label.
    pub labelled: bool,
    /// The number of entries in a row.
    pub width: usize,
    /// Whether the labels of the rows have a heading, as in a pivot table.
    pub pivoted: bool,
    /// Whether an empty cell stands for a zero.
    pub has_blanks: bool,
    pub warnings: Vec<String>,
}

pub(in crate::io) enum Reading {
    Edges(Layout),
    Matrix(Grid),
}

impl Reading {
    /// Leaves `source` at the first row after the header.
    pub fn of(source: &mut Source, options: &Options) -> Result<Self> {
        let mut sample = Sample::take(source, options)?;
        sample.dialect.marked_names = has_marked_names(&sample);
        if sample.text.trim_ascii().is_empty() {
            return Err(Error::input(source.note("the file is empty")));
        }
        let (all, mut warnings) = (sample.rows(), Vec::new());
        let (reading, first) = match Grid::of(source, &sample, &all, options, &mut warnings)? {
            Some((grid, first)) => (Self::Matrix(grid), first),
            None => {
                let (layout, first) = Layout::of(source, &sample, &all, options, warnings)?;
                (Self::Edges(layout), first)
            }
        };
        match all.get(first) {
            Some(row) => source.skip(row.start.0, row.start.1),
            None => source.skip(sample.text.len(), line_ends(&sample.text)),
        }
        Ok(reading)
    }
}

impl Grid {
    /// The layout and the index of the first row, if the table is a matrix.
    fn of(
        source: &Source,
        sample: &Sample,
        all: &[Row],
        options: &Options,
        warnings: &mut Vec<String>,
    ) -> Result<Option<(Self, usize)>> {
        let is_stated = options.format == Some(Format::Matrix);
        let is_declared = konect_words(sample).is_some() || declared_edges(sample, false).is_some();
        let is_whole = sample.ends_with(all);
        let start = matrix_header(all, options, is_whole).filter(|_| is_stated || !is_declared);
        let Some((header, first)) = start.filter(|start| start.1 < all.len()) else {
            let no_rows = || Error::input(source.note("the matrix has no rows"));
            return if is_stated { Err(no_rows()) } else { Ok(None) };
        };
        let (header, rows) = (header.map(|at| &all[at]), &all[first..]);
        let mut names = header.map(Row::texts);
        let widest = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        // R writes no name above the labels of the rows.
        if let Some(names) = names.as_mut().filter(|names| names.len() + 1 == widest) {
            names.insert(0, String::new());
        }
        let width = names.as_ref().map_or(widest, Vec::len);
        let is_ragged = sample.dialect.quoting().is_none() && 2 * usual_width(rows) < width;
        if !is_stated && (width < widest && usual_width(rows) > width || is_ragged) {
            return Ok(None);
        }
        let height = is_whole.then_some(rows.len());
        let table = Table { names: names.as_deref(), rows, width, height, ..Table::default() };
        let fail = |cause: String| header.unwrap_or(&rows[0]).error(source, cause);
        let Shape::Matrix { labelled } = shape::of(&table, options, warnings).map_err(fail)? else {
            return Ok(None);
        };
        header.map(|row| row.names(source)).transpose()?;
        let entries: Vec<usize> = (usize::from(labelled)..width).collect();
        let grid = Self {
            dialect: sample.dialect,
            decimal: sample.decimal(rows, &entries, options).map_err(fail)?,
            across: names.as_ref().map(|names| names[usize::from(labelled)..].to_vec()),
            labelled,
            width: entries.len(),
            pivoted: labelled && names.is_some() && !table.has_empty_corner(),
            has_blanks: rows.iter().any(|row| row.filled() < width),
            warnings: warnings.iter().map(|text| source.note(text)).collect(),
        };
        Ok(Some((grid, first)))
    }
}

impl Layout {
    /// The layout, and the index of the first edge in `all`.
    fn of(
        source: &Source,
        sample: &Sample,
        all: &[Row],
        options: &Options,
        mut warnings: Vec<String>,
    ) -> Result<(Self, usize)> {
        let short = (options.header != Some(false))
            .then(|| short_header(sample, all, &mut warnings))
            .flatten();
        let (header, first) = match short {
            Some((row, first)) => (Some(row), first),
            None => find_header(all, options.header.or(names_columns(all, options)), &mut warnings),
        };
        let rows = &all[first..];
        let fail = |cause: String| match header.or(rows.first()) {
            Some(row) => row.error(source, cause),
            None => source.error(cause),
        };
        let usual = usual_width(rows);
        let names = match header {
            Some(row) => {
                Some(short.map(|_| String::new()).into_iter().chain(row.names(source)?).collect())
            }
            None => commented_header(sample, usual).filter(|_| options.header != Some(false)),
        };
        let names: Option<&[String]> = names.as_deref();
        let width = names.map_or(usual, <[String]>::len).max(if rows.is_empty() { 2 } else { 0 });

        let has_dictionaries =
            width == 3 && rows.first().is_some_and(|r| r.cell(2).starts_with(b"{"));
        let attribute = match &options.weight {
            Weight::Auto if has_dictionaries => Some("weight".to_owned()),
            Weight::Column(Column::Name(name)) if has_dictionaries => Some(name.clone()),
            _ => None,
        };
        let konect = konect_words(sample);
        let wanted = match (&options.weight, &konect) {
            _ if attribute.is_some() => &Weight::Column(Column::Number(3)),
            (Weight::Auto, Some(words)) if words[1] == b"unweighted" => &Weight::None,
            (stated, _) => stated,
        };
        let judged = &rows[..rows.len().min(JUDGED_ROWS)];
        let table = Table { names, rows: judged, width, ..Table::default() };
        // KONECT and NetworkX always put the ends first.
        let is_fixed = (konect.is_some() || has_dictionaries) && names.is_none() && width > 1;
        let columns =
            options.columns.clone().or(is_fixed.then(|| [1, 2].map(Column::Number).into()));
        let columns =
            EdgeColumns::of(&table, &Options { columns, ..options.clone() }, wanted, &mut warnings);
        let mut columns = columns.map_err(fail)?;
        columns.guessed &= konect.is_none();
        if let (Some(name), Weight::Column(_)) = (&attribute, &options.weight)
            && !rows
                .iter()
                .any(|row| String::from_utf8_lossy(row.cell(2)).contains(&format!("'{name}':")))
        {
            warnings.push(format!("none of the first edges has the attribute '{name}'"));
        }

        let ids = || {
            rows.iter()
                .flat_map(|row| columns.ends.map(|at| row.cell(at)))
                .filter(|id| columns.vertex.is_none() || !id.is_empty())
        };
        let widths = match (names, wanted) {
            (Some(_), _) => 2..=width,
            (None, Weight::None) => 2..=width.max(3 + usize::from(konect.is_some())),
            (None, _) if konect.is_some() => width.min(3)..=width.max(3) + usize::from(width > 2),
            (None, _) => width..=width,
        };
        let is_kind = |name: &String| options.directed && !options.bipartite && key(name) == "type";
        let layout = Self {
            dialect: sample.dialect,
            columns,
            weight: match &attribute {
                Some(name) => Some(format!("the attribute '{name}'")),
                None => columns.weight.map(|at| describe(names, at)),
            },
            attribute,
            decimal: sample.decimal(rows, columns.weight.as_slice(), options).map_err(fail)?,
            usual_width: width,
            widths,
            numbered: nearly_all(ids(), |id| whole(id).is_some() || is_missing(id))
                && ids().any(|id| whole(id).is_some()),
            floats: ids().all(|id| integer(id).is_none()),
            counted: counted_edges(rows).filter(|_| names.is_none() && options.header.is_none()),
            header: header.map(Row::texts).unwrap_or_default(),
            two_mode: !options.bipartite && konect.as_ref().is_some_and(|words| words[0] == b"bip"),
            kind: names.and_then(|names| names.iter().position(is_kind)),
            declared: declared_edges(sample, konect.is_some()),
            warnings: warnings.iter().map(|text| source.note(text)).collect(),
        };
        Ok((layout, first))
    }
}

/// `Some(true)` if the first row holds the names by which the caller gives the ends or the weight.
fn names_columns(rows: &[Row], options: &Options) -> Option<bool> {
    let first = rows.first()?.texts();
    let is_named = |column: &Column| matches!(column, Column::Name(name) if first.contains(name));
    let names_ends = options.columns.as_ref().is_some_and(|ends| ends.iter().all(is_named));
    let names_weight = matches!(&options.weight, Weight::Column(column) if is_named(column));
    (names_ends || names_weight).then_some(true)
}

/// The two words of KONECT's first line, such as `% sym unweighted`.
fn konect_words(sample: &Sample) -> Option<Vec<&[u8]>> {
    let words: Vec<_> = words(sample.comments().next()?).take(3).collect();
    (words.len() == 2 && matches!(words[0], b"sym" | b"asym" | b"bip")).then_some(words)
}

/// Whether rows may start with `#`: where the ids are texts, and spaces do not separate them or
/// targets start so too.
fn has_marked_names(sample: &Sample) -> bool {
    let dialect = Dialect { marked_names: true, ..sample.dialect };
    let lines = Lines::new(&sample.text).filter(|line| !dialect.is_comment(line));
    let rows: Vec<_> =
        lines.take(1000).map(|line| dialect.cells(line)).filter(|c| c.len() > 1).collect();
    let is_marked = |cell: &[u8]| matches!(cell, [b'#' | b'%', _, ..]);
    let plain = rows.iter().filter(|cells| !is_marked(&cells[0]));
    let numbered =
        plain.clone().next_back().is_some_and(|cells| is_number(&cells[0]) && is_number(&cells[1]));
    !numbered && (dialect.quoting().is_some() || rows.iter().any(|cells| is_marked(&cells[1])))
}

/// SNAP's `# Nodes: 5 Edges: 7`, or KONECT's second line `% 7 5 5`.
fn declared_edges(sample: &Sample, konect: bool) -> Option<u64> {
    if konect {
        return counts::<3>(sample.comments().nth(1)?).map(|sizes| sizes[0]);
    }
    sample.comments().find_map(|line| match words(line).take(5).collect::<Vec<_>>()[..] {
        [b"Nodes:", _, b"Edges:", count] => natural(count),
        _ => None,
    })
}

/// The `m` of a first row `n m`, if no id in the other rows is above `n`.
fn counted_edges(rows: &[Row]) -> Option<u64> {
    let (first, rest) = rows.split_first()?;
    let (n, m) = natural(first.cell(0)).zip(natural(first.cell(1)))?;
    let fits = |row: &Row| (0..2).all(|at| natural(row.cell(at)).is_some_and(|id| id <= n));
    (m > n && rest.iter().all(fits)).then_some(m)
}
