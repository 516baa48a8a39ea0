//! Proves that a mapped file holds a clean graph, since kernels index it without bounds checks.
//!
//! It assumes nothing of the bytes: a file with right checksums and wrong rows is refused too.
//! The file is read once. Each block is checksummed and then checked while it is in the cache.

use rayon::prelude::*;

use super::Stored;
use super::format::{BLOCK, Section};
use crate::graph::check::{balance, offsets_span};
use crate::{Control, Result};

const BLOCK_ARCS: usize = BLOCK / size_of::<u32>();

impl Stored {
    pub(super) fn verify_table(&self) -> Result<()> {
        if crc32fast::hash(&self.map[self.layout.table.clone()]) != self.header().table_checksum {
            return Err(self.damaged("its table of checksums does not match the header"));
        }
        Ok(())
    }

    fn verify_block(&self, section: &Section, block: usize) -> Result<()> {
        let table: &[u32] = bytemuck::cast_slice(&self.map[self.layout.table.clone()]);
        let bytes = section.block(block);
        if crc32fast::hash(&self.map[bytes.clone()]) != table[section.first_block + block] {
            let (first, last) = (bytes.start, bytes.end - 1);
            return Err(
                self.damaged(&format!("bytes {first} to {last} do not match their checksum"))
            );
        }
        Ok(())
    }

    pub(super) fn verify_section(&self, section: &Section, control: &Control) -> Result<()> {
        (0..section.num_blocks()).into_par_iter().try_for_each(|block| {
            control.check()?;
            self.verify_block(section, block)
        })
    }

    /// Every rank verifies all rows, not only those that it multiplies: each has its own copy of
    /// the file, and jobs follow arcs into the rows of other ranks.
    pub(super) fn verify_rows(&self, control: &Control) -> Result<()> {
        self.verify_section(&self.layout.offsets, control)?;
        let arcs = self.rows.targets().len();
        if !offsets_span(self.rows.offsets(), arcs) {
            return Err(self.damaged("its offsets do not rise from 0 to the number of arcs"));
        }
        let blocks = 0..arcs.div_ceil(BLOCK_ARCS);
        let progress = control.counter("verifying the file", blocks.len());
        let balance = blocks
            .into_par_iter()
            .map(|block| self.verify_arcs(block, control).inspect(|_| progress(1)))
            .try_reduce(|| 0, |a, b| Ok(a.wrapping_add(b)))?;
        if balance != 0 && !self.rows.is_directed() {
            return Err(self.damaged("it is marked as undirected, but is not symmetric"));
        }
        if self.rows.first_side().is_some_and(|split| !self.rows.splits_at(split)) {
            return Err(self.damaged("it is marked as two-sided, but an edge stays on one side"));
        }
        Ok(())
    }

    /// Verifies one block of targets with their weights, and returns their share of the balance.
    fn verify_arcs(&self, block: usize, control: &Control) -> Result<u64> {
        control.check()?;
        self.verify_block(&self.layout.targets, block)?;
        let weights = &self.layout.weights;
        (2 * block..weights.num_blocks().min(2 * block + 2))
            .try_for_each(|block| self.verify_block(weights, block))?;
        let arcs = block * BLOCK_ARCS..self.rows.targets().len().min((block + 1) * BLOCK_ARCS);
        balance(self.rows.rows(), arcs, control.isa()).map_err(|cause| self.damaged(cause))
    }
}
