//! Writes a `.dgraph` file from front to back, taking its checksums on the way.

use std::path::Path;

use bytemuck::Pod;

use super::files::{Draft, Target};
use super::format::{ALIGNMENT, BLOCK, HEADER, Header, NameKind};
use crate::{Control, Error, Graph, Result};

/// The name of each vertex, in order.
pub enum Names<'a> {
    None,
    Integers(Box<dyn Iterator<Item = i64> + Send + 'a>),
    Texts(&'a (dyn Fn(usize) -> &'a str + Sync)),
    Json(&'a (dyn Fn(usize) -> &'a str + Sync)),
    /// The section of another file.
    Encoded(NameKind, &'a [u8]),
}

/// Replaces the file at `path` with `graph`, or fails and leaves it as it was.
pub fn save(
    graph: &Graph,
    names: Names,
    self_loops: u64,
    path: &Path,
    control: &Control,
) -> Result<()> {
    let mut writer = Writer::new(&Target::new(path)?, control)?;
    let sections: [&[u8]; 3] = [
        bytemuck::cast_slice(graph.targets()),
        bytemuck::cast_slice(graph.weights().unwrap_or_default()),
        bytemuck::cast_slice(graph.offsets()),
    ];
    let total = sections.iter().map(|section| section.len() as u64).sum();
    for section in sections {
        for block in section.chunks(BLOCK) {
            control.report("saving", writer.written, total);
            writer.write(block)?;
        }
        writer.end_section()?;
    }
    writer.finish(Header { self_loops, ..Header::of(graph) }, names)
}

/// Takes the targets, the weights and the offsets as three sections, then `finish`.
pub(super) struct Writer {
    draft: Draft,
    /// The bytes in the draft after its header.
    written: u64,
    block: Vec<u8>,
    checksums: Vec<u32>,
    control: Control,
}

impl Writer {
    pub fn new(target: &Target, control: &Control) -> Result<Self> {
        let (draft, block) = (Draft::new(target)?, Vec::with_capacity(BLOCK));
        Ok(Self { draft, written: 0, block, checksums: Vec::new(), control: control.clone() })
    }

    pub fn write<T: Pod>(&mut self, values: &[T]) -> Result<()> {
        let mut bytes: &[u8] = bytemuck::cast_slice(values);
        while let Some((head, rest)) = bytes.split_at_checked(BLOCK - self.block.len()) {
            self.block.extend_from_slice(head);
            self.flush()?;
            bytes = rest;
        }
        self.block.extend_from_slice(bytes);
        Ok(())
    }

    pub fn end_section(&mut self) -> Result<()> {
        self.block.resize(self.block.len().next_multiple_of(ALIGNMENT), 0);
        if self.block.is_empty() { Ok(()) } else { self.flush() }
    }

    fn flush(&mut self) -> Result<()> {
        self.control.check()?;
        self.checksums.push(crc32fast::hash(&self.block));
        self.draft.write(HEADER as u64 + self.written, &self.block)?;
        self.written += self.block.len() as u64;
        self.block.clear();
        Ok(())
    }

    fn write_texts<'a>(&mut self, count: usize, text: impl Fn(usize) -> &'a str) -> Result<()> {
        let mut end = 0;
        self.write(&[end])?;
        for vertex in 0..count {
            end += text(vertex).len() as u64;
            self.write(&[end])?;
        }
        (0..count).try_for_each(|vertex| self.write(text(vertex).as_bytes()))
    }

    /// Adds the names, the checksums and the rest of the header, and replaces the target.
    pub fn finish(mut self, mut header: Header, names: Names) -> Result<()> {
        let (start, count) = (self.written, header.vertices as usize);
        header.names = match names {
            Names::None => NameKind::None,
            Names::Encoded(kind, bytes) => self.write(bytes).map(|()| kind)?,
            Names::Integers(mut ids) => {
                ids.try_for_each(|id| self.write(&[id])).map(|()| NameKind::Integers)?
            }
            Names::Texts(text) => self.write_texts(count, text).map(|()| NameKind::Texts)?,
            Names::Json(text) => self.write_texts(count, text).map(|()| NameKind::Json)?,
        };
        header.name_bytes = self.written + self.block.len() as u64 - start;
        if header.names == NameKind::Integers && header.name_bytes != 8 * header.vertices {
            return Err(Error::input("the graph needs one name for each vertex"));
        }
        self.end_section()?;
        let table = bytemuck::cast_slice(&self.checksums);
        header.table_checksum = crc32fast::hash(table);
        self.draft.write(HEADER as u64 + self.written, table)?;
        self.draft.write(0, &header.encode())?;
        self.control.check()?;
        self.draft.commit()
    }
}
