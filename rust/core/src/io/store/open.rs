//! Opens a `.dgraph` file in constant time, and hands out its parts only once they are verified.

use std::fs::{File, Metadata};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use memmap2::Mmap;

use super::format::{HEADER, Header, Layout, NameKind};
use crate::graph::{Backing, Buffer};
use crate::{Control, Error, Graph, Result};

pub struct Stored {
    path: PathBuf,
    file: File,
    header: Header,
    pub(super) map: Arc<Mmap>,
    pub(super) layout: Layout,
    /// Not yet known to be clean: kernels get it through `graph` alone.
    pub(super) rows: Graph,
    trust: Mutex<Trust>,
}

/// What has been verified since the file was last modified.
#[derive(Default)]
struct Trust {
    stamp: Stamp,
    rows: bool,
    names: bool,
}

/// When a file was modified, and on Unix when it last changed, which `cp -p` cannot set back.
type Stamp = (Option<SystemTime>, [i64; 2]);

fn stamp(metadata: &Metadata) -> Stamp {
    #[cfg(unix)]
    let changed = {
        use std::os::unix::fs::MetadataExt;
        [metadata.ctime(), metadata.ctime_nsec()]
    };
    #[cfg(not(unix))]
    let changed = [0; 2];
    (metadata.modified().ok(), changed)
}

impl Backing for Stored {
    fn confirm(&self, control: &Control) -> Result<()> {
        self.graph(control).map(drop)
    }
}

fn refusal(path: &Path, cause: &str) -> Error {
    Error::input(format!("{}: the file {cause}", path.display()))
}

impl Stored {
    /// Checks the header, the length and the table of checksums, and reads nothing else.
    pub fn open(path: &Path) -> Result<Self> {
        if !std::fs::metadata(path).map_err(Error::io(path))?.is_file() {
            return Err(refusal(path, "cannot be mapped: a .dgraph file must be a regular file"));
        }
        let file = File::open(path).map_err(Error::io(path))?;
        let mut start = Vec::new();
        (&file).take(HEADER as u64).read_to_end(&mut start).map_err(Error::io(path))?;
        let header = Header::decode(&start).map_err(|cause| refusal(path, &cause))?;
        let layout = header.layout();
        let layout =
            layout.ok_or_else(|| refusal(path, "declares more bytes than can be mapped"))?;
        // SAFETY: this library replaces a file by renaming and never writes into one. Another
        // program might; `trust` notices that between uses, and the docs forbid it during one.
        let map = Arc::new(unsafe { Mmap::map(&file) }.map_err(Error::io(path))?);
        let (found, expected) = (map.len(), layout.table.end);
        if found != expected {
            let fault = if found < expected { "cut short" } else { "damaged" };
            let cause = format!("is {fault}: it has {found} bytes and should have {expected}");
            return Err(refusal(path, &cause));
        }
        // SAFETY: `graph` verifies the rows before it hands them out.
        let rows = unsafe {
            Graph::from_unverified_rows(
                Buffer::mapped(&map, layout.offsets.content.clone()),
                Buffer::mapped(&map, layout.targets.content.clone()),
                header.weighted.then(|| Buffer::mapped(&map, layout.weights.content.clone())),
                header.directed,
            )
        };
        let rows = rows.with_sides(header.first_side);
        let path = path.to_owned();
        let stored = Self { path, file, header, map, layout, rows, trust: Mutex::default() };
        stored.verify_table()?;
        Ok(stored)
    }

    pub fn header(&self) -> &Header {
        &self.header
    }

    pub(super) fn damaged(&self, cause: &str) -> Error {
        refusal(&self.path, &format!("is damaged: {cause}"))
    }

    /// Forgets what was verified if the file has been written to, and fails if it is another one.
    fn trust(&self) -> Result<MutexGuard<'_, Trust>> {
        let now = self.file.metadata().map_err(Error::io(&self.path))?;
        if now.len() != self.map.len() as u64 || self.map[..HEADER] != self.header.encode() {
            return Err(refusal(&self.path, "was overwritten while it was open; read it again"));
        }
        let mut trust = self.trust.lock().unwrap_or_else(PoisonError::into_inner);
        let stamp = stamp(&now);
        if trust.stamp != stamp {
            self.verify_table()?;
            *trust = Trust { stamp, ..Trust::default() };
        }
        Ok(trust)
    }

    /// The graph, which the first call verifies, as does the first after the file has changed.
    pub fn graph(&self, control: &Control) -> Result<&Graph> {
        if !self.trust()?.rows {
            self.verify_rows(control)?;
            self.trust()?.rows = true;
        }
        Ok(&self.rows)
    }

    /// The graph, for a caller that keeps it, or views of it, and calls `confirm` before each use.
    pub fn kept_graph(self: &Arc<Self>, control: &Control) -> Result<Graph> {
        Ok(self.graph(control)?.backed_by(self.clone()))
    }

    pub(super) fn names(&self, control: &Control) -> Result<&[u8]> {
        let section = &self.layout.names;
        if !self.trust()?.names {
            self.verify_section(section, control)?;
            self.trust()?.names = true;
        }
        Ok(&self.map[section.content.clone()])
    }

    /// The names of all vertices, or none if they are not integers.
    pub fn integer_names(&self, control: &Control) -> Result<&[i64]> {
        match self.header.names {
            NameKind::Integers => self.names(control).map(bytemuck::cast_slice),
            _ => Ok(&[]),
        }
    }

    /// The names of `vertices`, or none if they are not texts or JSON.
    pub fn text_names(
        &self,
        vertices: impl Iterator<Item = usize>,
        control: &Control,
    ) -> Result<Vec<&str>> {
        if !matches!(self.header.names, NameKind::Texts | NameKind::Json) {
            return Ok(Vec::new());
        }
        let (bounds, texts) = self.names(control)?.split_at(8 * (self.rows.num_vertices() + 1));
        let bounds: &[u64] = bytemuck::cast_slice(bounds);
        let bound = |at: usize| usize::try_from(*bounds.get(at)?).ok();
        let text = |at: usize| str::from_utf8(texts.get(bound(at)?..bound(at + 1)?)?).ok();
        let invalid = |at: usize| self.damaged(&format!("vertex {at} has no valid name"));
        vertices.map(|at| text(at).ok_or_else(|| invalid(at))).collect()
    }
}
