//! The kinds of start. Each proposes sets that the others miss.

pub mod earlier;
pub mod ladder;
pub mod seeds;
pub mod tight;
pub mod wide;

use crate::graph::Lists;
use crate::kernel::Rows;
use crate::leiden::{Leiden, Net};
use crate::{Control, Result};

/// The most memory that `communities` needs for each vertex.
pub const LEIDEN_BYTES: u64 = crate::leiden::BYTES + 16;

/// The communities with at least `least` members that `leiden` finds in `rows`, each increasing.
/// The weights must be at most 1.
fn communities(
    leiden: Leiden,
    rows: Rows,
    least: usize,
    control: &Control,
) -> Result<Vec<Vec<u32>>> {
    let n = rows.offsets.len() - 1;
    let control = &control.alone();
    let degrees: Vec<f64> = (0..n).map(|row| rows.span(row).len() as f64).collect();
    let found = leiden.run_on(Net::new(rows, 1.0, &degrees), &control.holding(8 * n as u64))?;
    control.proceed()?;
    let members = Lists::grouped(found.count, found.labels.iter().copied().zip(0u32..), control)?;
    Ok(members.iter().filter(|set| set.len() >= least).map(<[u32]>::to_vec).collect())
}
