//! The header of a `.dgraph` file, and the layout that follows from it.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use crate::graph::{Graph, MAX_VERTICES};

const MAGIC: [u8; 8] = *b"DGRAPH\0\n";
/// The newest version. Only a two-sided graph needs it, so any other is written as version 1.
const VERSION: u32 = 2;
const DIRECTED: u32 = 1;
const WEIGHTED: u32 = 2;
const TWO_SIDED: u32 = 4;

pub const HEADER: usize = size_of::<Fields>();

/// Each section is padded to a multiple of this many bytes.
pub const ALIGNMENT: usize = 64;

/// The bytes that one checksum covers.
pub const BLOCK: usize = 1 << 20;

const _: () = assert!(cfg!(target_endian = "little"), "rows are mapped as little-endian");

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum NameKind {
    /// Vertices are named by position.
    #[default]
    None = 0,
    Integers = 1,
    Texts = 2,
    /// Texts, each of which is one JSON value.
    Json = 3,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Header {
    pub directed: bool,
    pub weighted: bool,
    pub vertices: u64,
    pub arcs: u64,
    /// The number of vertices on side 0 of a two-sided graph. They come before those of side 1.
    pub first_side: Option<u32>,
    /// The loops that were dropped from the graph's source.
    pub self_loops: u64,
    pub names: NameKind,
    pub name_bytes: u64,
    pub table_checksum: u32,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Fields {
    magic: [u8; 8],
    version: u32,
    flags: u32,
    vertices: u64,
    arcs: u64,
    self_loops: u64,
    name_bytes: u64,
    name_kind: u32,
    first_side: u32,
    table_checksum: u32,
    checksum: u32,
}

impl Fields {
    fn computed_checksum(&self) -> u32 {
        crc32fast::hash(&bytemuck::bytes_of(self)[..HEADER - 4])
    }
}

impl Header {
    /// The counts and flags of `graph`.
    pub fn of(graph: &Graph) -> Self {
        Self {
            directed: graph.is_directed(),
            weighted: graph.is_weighted(),
            vertices: graph.num_vertices() as u64,
            arcs: graph.num_arcs(),
            first_side: graph.first_side(),
            ..Self::default()
        }
    }

    pub fn edges(&self) -> u64 {
        if self.directed { self.arcs } else { self.arcs / 2 }
    }

    pub(super) fn encode(&self) -> [u8; HEADER] {
        let mut fields = Fields {
            magic: MAGIC,
            version: if self.first_side.is_some() { VERSION } else { 1 },
            flags: u32::from(self.directed) * DIRECTED
                + u32::from(self.weighted) * WEIGHTED
                + u32::from(self.first_side.is_some()) * TWO_SIDED,
            vertices: self.vertices,
            arcs: self.arcs,
            self_loops: self.self_loops,
            name_bytes: self.name_bytes,
            name_kind: self.names as u32,
            first_side: self.first_side.unwrap_or(0),
            table_checksum: self.table_checksum,
            checksum: 0,
        };
        fields.checksum = fields.computed_checksum();
        bytemuck::cast(fields)
    }

    /// Reads the start of a file. An error completes the sentence "the file ...".
    pub(super) fn decode(bytes: &[u8]) -> Result<Self, String> {
        if !bytes.iter().zip(&MAGIC[..6]).all(|(found, expected)| found == expected) {
            return Err("is not a .dgraph file: it does not start with DGRAPH".into());
        }
        let Some(bytes) = bytes.get(..HEADER) else {
            return Err(format!("is cut short: its header has {} of {HEADER} bytes", bytes.len()));
        };
        let fields: Fields = bytemuck::pod_read_unaligned(bytes);
        let intact = fields.checksum == fields.computed_checksum();
        let known_flags = fields.flags & !(DIRECTED | WEIGHTED) == TWO_SIDED;
        if fields.magic == MAGIC && fields.version > if known_flags { VERSION } else { 1 } {
            return Err(format!(
                "is {}in version {} of the .dgraph format, in a form that is newer than this \
                 release reads; upgrade densegraph",
                if intact { "" } else { "damaged, or is " },
                fields.version
            ));
        }
        if !intact {
            return Err("is damaged: its header does not match its checksum".into());
        }
        Self::from_fields(&fields).ok_or_else(|| "is damaged: its header is not valid".into())
    }

    fn from_fields(fields: &Fields) -> Option<Self> {
        let kinds = [NameKind::None, NameKind::Integers, NameKind::Texts, NameKind::Json];
        let header = Self {
            directed: fields.flags & DIRECTED != 0,
            weighted: fields.flags & WEIGHTED != 0,
            vertices: Some(fields.vertices).filter(|&n| n <= MAX_VERTICES as u64)?,
            arcs: fields.arcs,
            first_side: (fields.flags & TWO_SIDED != 0).then_some(fields.first_side),
            self_loops: fields.self_loops,
            names: *kinds.get(fields.name_kind as usize)?,
            name_bytes: fields.name_bytes,
            table_checksum: fields.table_checksum,
        };
        let names_fit = match header.names {
            NameKind::None => header.name_bytes == 0,
            NameKind::Integers => header.name_bytes == 8 * header.vertices,
            NameKind::Texts | NameKind::Json => header.name_bytes >= 8 * (header.vertices + 1),
        };
        // Encoding again shows a wrong magic or version, an unknown flag and a used reserve.
        let known = header.encode() == bytemuck::bytes_of(fields);
        let sides_fit = u64::from(fields.first_side) <= header.vertices;
        (known && names_fit && sides_fit && (header.directed || header.arcs.is_multiple_of(2)))
            .then_some(header)
    }

    /// `None` if the file would be too large to address.
    pub(super) fn layout(&self) -> Option<Layout> {
        let (mut end, mut blocks) = (HEADER, 0);
        let mut next = |count: u64, width: u64| {
            let (start, first_block) = (end, blocks);
            let length = usize::try_from(count.checked_mul(width)?).ok()?;
            end = start.checked_add(length.checked_next_multiple_of(ALIGNMENT)?)?;
            blocks += (end - start).div_ceil(BLOCK);
            Some(Section { content: start..start + length, first_block })
        };
        let targets = next(self.arcs, 4)?;
        let weights = next(self.arcs, if self.weighted { 8 } else { 0 })?;
        let offsets = next(self.vertices + 1, 8)?;
        let names = next(self.name_bytes, 1)?;
        Some(Layout { targets, weights, offsets, names, table: end..end.checked_add(4 * blocks)? })
    }
}

pub struct Layout {
    pub targets: Section,
    pub weights: Section,
    pub offsets: Section,
    pub names: Section,
    /// The checksums of the sections' blocks. It ends the file.
    pub table: Range<usize>,
}

pub struct Section {
    /// Its bytes in the file, without the padding.
    pub content: Range<usize>,
    /// The place of its first checksum in the table.
    pub first_block: usize,
}

impl Section {
    pub fn num_blocks(&self) -> usize {
        self.content.len().div_ceil(BLOCK)
    }

    /// The bytes of the file that checksum number `block` of this section covers.
    pub fn block(&self, block: usize) -> Range<usize> {
        let start = self.content.start + block * BLOCK;
        start..(start + BLOCK).min(self.content.end.next_multiple_of(ALIGNMENT))
    }
}
