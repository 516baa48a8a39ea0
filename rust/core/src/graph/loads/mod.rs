//! Loads and cuts: the engine under every question of the most weight for a cost.
//!
//! An item is an edge, a hyperedge or any other set of vertices with a weight. Split the weight of
//! each item among its members. A vertex's load is all that it holds, and its level is its load
//! divided by its cost. The members of a set hold the whole weight of the items inside it, so no
//! set has more weight for its cost than the highest level, and no k vertices have more weight than
//! the k highest loads. That is true of any split, and the more even the levels, the tighter it is.
//!
//! `Loads::pour` evens the levels one item at a time, and `Loads::shift` does so faster for edges.
//! Tens of passes come close, except where load must travel far. `Loads::cut` moves load along
//! whole paths, and is exact. `Streamed` serves where there is no memory for the split. Peeling by
//! weight, which narrows down the vertices that are worth splitting, is in `graph::peel`.

mod cut;
mod edges;
mod streamed;
#[cfg(test)]
mod tests;

pub use super::flow::Flow;
pub use cut::Cut;
pub use edges::EdgeItems;
pub use streamed::Streamed;

use std::hint::select_unpredictable;

use crate::kernel::zeros;
use crate::{Control, Result};

/// The heaviest item has this many units.
const UNITS: f64 = (1 << 30) as f64;

/// This is added to the load of a vertex that should hold nothing.
const BALLAST: i64 = 1 << 60;

/// Turns weights into fixed point, in which sums gather no rounding errors.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    /// The units in a weight of 1.
    pub factor: f64,
}

impl Scale {
    pub fn new(heaviest: f64) -> Self {
        Self { factor: (UNITS / heaviest).min(f64::MAX) }
    }

    /// A weight in fixed point, from 1 to 2^30.
    #[inline(always)]
    pub fn units(self, weight: f64) -> i64 {
        truncated(weight * self.factor, 1)
    }

    /// A total in fixed point, rounded down far enough to allow for the rounding of its terms.
    pub fn total_units(self, total: f64) -> i64 {
        (total * self.factor * (1.0 - 1e-9)) as i64
    }
}

/// The whole part of `units`, but at least `least` and at most `UNITS`.
#[inline(always)]
fn truncated(units: f64, least: u8) -> i64 {
    // Plain comparisons become single instructions, where `clamp` and `as` would test for NaN.
    let units = if units > least.into() { units } else { least.into() };
    let units = if units < UNITS { units } else { UNITS };
    // SAFETY: the number is finite and small, even if it began as NaN.
    unsafe { units.to_int_unchecked() }
}

#[derive(Clone, Copy)]
pub struct Item<'a> {
    /// Two or more distinct vertices.
    pub members: &'a [u32],
    pub weight: f64,
    /// Where the item's shares begin among those of all items. Each member has one but the last,
    /// which holds the rest.
    pub place: usize,
}

/// A kind of item. The engine is compiled anew for each kind, so edges pay for no loop over
/// members.
pub trait Items {
    fn num_vertices(&self) -> usize;

    fn num_shares(&self) -> usize;

    /// False only if every weight is 1.
    fn is_weighted(&self) -> bool;

    /// Visits every item that lies wholly among `vertices`, which are increasing, and perhaps
    /// others. The order is the same each time.
    fn for_each(
        &self,
        vertices: impl Iterator<Item = u32>,
        control: &Control,
        visit: impl FnMut(Item),
    ) -> Result<()>;
}

/// A split of some items, in fixed point. It takes 8 bytes a vertex and 4 a share.
#[derive(Clone)]
pub struct Loads<I> {
    pub items: I,
    pub scale: Scale,
    shares: Vec<u32>,
    loads: Vec<i64>,
}

impl<I: Items> Loads<I> {
    /// The members of each item take their shares in turn. Given the members that are left, `part`
    /// says how much of the weight that is left goes to the first of them, from 0 to 1.
    pub fn new(
        items: I,
        scale: Scale,
        part: impl Fn(&[u32]) -> f64,
        control: &Control,
    ) -> Result<Self> {
        let mut shares = zeros(items.num_shares());
        let mut loads = vec![0; items.num_vertices()];
        items.for_each(0..loads.len() as u32, control, |item| {
            let share = |at: usize, left, _| left as f64 * part(&item.members[at..]);
            deal(item, scale, &mut shares, &mut loads, share);
        })?;
        Ok(Self { items, scale, shares, loads })
    }

    /// The load of a vertex without ballast, in fixed point.
    #[inline]
    pub fn load(&self, vertex: u32) -> i64 {
        self.loads[vertex as usize]
    }

    /// Puts ballast on `vertices`, or takes it off again. Evening moves all that it can away from a
    /// vertex with ballast.
    pub fn set_ballast(&mut self, vertices: &[u32], on: bool) {
        for &vertex in vertices {
            self.loads[vertex as usize] += if on { BALLAST } else { -BALLAST };
        }
    }

    /// The load of each vertex in true weights, from which bounds can be read. It is infinite for a
    /// vertex with ballast.
    pub fn weights(&self, control: &Control) -> Result<Vec<f64>> {
        let start = |load: i64| if load < BALLAST { 0.0 } else { f64::INFINITY };
        if !self.items.is_weighted() {
            let unit = self.scale.units(1.0) as f64;
            return Ok(self.loads.iter().map(|&load| start(load) + load as f64 / unit).collect());
        }
        // Fixed point has rounded the weights, so apply the same proportions to the true ones.
        let mut loads: Vec<f64> = self.loads.iter().copied().map(start).collect();
        self.items.for_each(0..loads.len() as u32, control, |item| {
            let units = self.scale.units(item.weight) as f64;
            let add = |at: usize, held: i64| {
                loads[item.members[at] as usize] += item.weight * (held as f64 / units)
            };
            held(item, self.scale, &self.shares, add);
        })?;
        Ok(loads)
    }

    /// Takes back each item in turn, and pours it onto the members with the lowest levels. Each
    /// `cost` must be positive.
    pub fn pour(&mut self, cost: impl Fn(u32) -> f64, control: &Control) -> Result<()> {
        let Self { items, scale, shares, loads } = self;
        items.for_each(0..loads.len() as u32, control, |item| {
            take_back(item, *scale, shares, loads);
            // Find the height at which the weight covers some members. Those that stand above it
            // are left out, which lowers the height, until no more are.
            let mut height = f64::INFINITY;
            let mut covered = usize::MAX;
            while covered > 1 {
                let mut volume = scale.units(item.weight);
                let mut width = 0.0;
                let mut count = 0;
                for &member in item.members {
                    let (load, cost) = (loads[member as usize], cost(member));
                    let is_under = load < BALLAST && load as f64 <= height * cost;
                    volume += select_unpredictable(is_under, load, 0);
                    width += select_unpredictable(is_under, cost, 0.0);
                    count += usize::from(is_under);
                }
                if count == 0 || count >= covered {
                    break;
                }
                height = volume as f64 / width;
                covered = count;
            }
            let share = |at, _, load| height * cost(item.members[at]) - load as f64;
            deal(item, *scale, shares, loads, share);
        })
    }
}

/// Visits each place in `item`, with the units that its member holds.
#[inline(always)]
fn held(item: Item, scale: Scale, shares: &[u32], mut visit: impl FnMut(usize, i64)) {
    let last = item.members.len() - 1;
    let mut left = scale.units(item.weight);
    for at in 0..last {
        let share = i64::from(shares[item.place + at]);
        left -= share;
        visit(at, share);
    }
    visit(last, left);
}

#[inline(always)]
fn take_back(item: Item, scale: Scale, shares: &[u32], loads: &mut [i64]) {
    held(item, scale, shares, |at, held| loads[item.members[at] as usize] -= held);
}

/// Splits an item that nobody holds. A member gets `share` of its place in the item, the units
/// that are left and its load, as far as those units reach. So any `share` gives a valid split.
#[inline(always)]
fn deal(
    item: Item,
    scale: Scale,
    shares: &mut [u32],
    loads: &mut [i64],
    share: impl Fn(usize, i64, i64) -> f64,
) {
    let last = item.members.len() - 1;
    let mut left = scale.units(item.weight);
    for at in 0..last {
        let load = &mut loads[item.members[at] as usize];
        let taken = truncated(share(at, left, *load), 0).min(left);
        shares[item.place + at] = taken as u32;
        *load += taken;
        left -= taken;
    }
    loads[item.members[last] as usize] += left;
}
