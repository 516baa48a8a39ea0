//! Reads a table of events, in which each row has a source, a target and a time.
//!
//! It is a two-sided list of edges whose time stands where a weight would, so the rules that find
//! the header and the two ends are the same. Unlike a graph, it keeps repeated rows.

use std::path::Path;

use super::bytes::binary::require_text;
use super::bytes::lines::Lines;
use super::bytes::source::Source;
use super::bytes::times::Times;
use super::collect::stray_text;
use super::sides::Sides;
use super::table::layout::Reading;
use super::types::{Batch, Names, Options, Vertices};
use crate::{Control, Error, Result};

/// The most that an event takes while it is read, with the room that growing vectors keep.
const BYTES_PER_EVENT: u64 = 72;

pub struct EventTable {
    /// The names of the sources, and those of the targets.
    pub names: [Names; 2],
    /// The headings of their two columns, which are empty without a header.
    pub headings: [String; 2],
    /// The two ends of each event. The targets are numbered after the sources.
    pub ends: Vec<[u32; 2]>,
    pub times: Vec<f64>,
    /// Whether the times were dates. They are then seconds since 1970.
    pub dated: bool,
    pub warnings: Vec<String>,
}

/// `options` must ask for two sides, and give the column of the times as the weight.
pub fn read_events(path: &Path, options: &Options, control: &Control) -> Result<EventTable> {
    let mut source = Source::open(path, options.encoding.as_deref(), control)?;
    require_text(&mut source)?;
    source.allow_cp1252(options.encoding.as_deref())?;
    let not_events = "a table of events needs a row for each, with a source, a target and a time";
    let Reading::Edges(mut layout) = Reading::of(&mut source, options)? else {
        return Err(Error::input(source.note(format!("{not_events}; pass columns= if it is one"))));
    };
    let column = layout.columns.weight.take();
    let column = column.ok_or_else(|| Error::input(source.note(not_events)))?;
    let file = source.note("");
    let in_file = |cause: String| Error::input(format!("{file}{cause}"));

    let parse = |lines: &mut Lines| {
        let mut times = Times::default();
        let batch = layout.parse_rows(lines, None, |cells| {
            times.push(cells.get(column).map_or(&[], |cell| cell), layout.decimal)
        })?;
        Ok((batch, times))
    };
    let mut sides = Sides::new([Vertices::Listed, Vertices::Listed]);
    let mut ends = Vec::new();
    let mut times = Times::default();
    let consume = |(batch, piece): (Batch, Times)| {
        let bytes = BYTES_PER_EVENT * (ends.len() + batch.len()) as u64;
        control.require(bytes, "reading the events so far")?;
        control.check()?;
        if !batch.is_empty() {
            ends.extend(sides.number(&batch.ends, &control.holding(bytes))?);
        }
        times.append(piece).map_err(in_file)
    };
    source.parse_blocks(layout.dialect.quoting(), parse, consume)?;

    let (times, dated) = times.finish().map_err(in_file)?;
    let (names, positions) = sides.finish(control)?;
    ends.iter_mut().for_each(|pair| *pair = positions.of(*pair));
    let mut warnings = [source.warnings.take(), layout.warnings].concat();
    warnings.extend(names.iter().filter_map(|names| stray_text(names, Some(path))));
    let headings = layout.columns.ends.map(|at| layout.header.get(at).cloned().unwrap_or_default());
    Ok(EventTable { names, headings, ends, times, dated, warnings })
}
