//! The two ways to even the loads of an instance, and the effort that each may take.

use super::instance::Instance;
use super::tuning::{MAX_VISITS, MIN_PASSES, STREAMED_PASSES};
use crate::graph::loads::{EdgeItems, Loads, Streamed};
use crate::{Control, Result};

/// The split of each edge. A pinned vertex has ballast, and so holds no edge to a free one.
pub type Shares = Loads<EdgeItems>;

pub fn shares_bytes(vertices: usize, arcs: u64) -> u64 {
    20 * vertices as u64 + 2 * arcs
}

/// Splits each edge between free vertices in inverse proportion to the degrees of its ends. In a
/// star or a complete bipartite graph, that already gives even loads.
pub fn first_shares(instance: &Instance, control: &Control) -> Result<Shares> {
    let Instance { graph, pinned, weights } = instance;
    let mut degrees = Vec::from_iter(graph.degrees().into_iter().map(|degree| degree as f32));
    pinned.iter().for_each(|&vertex| degrees[vertex as usize] = 1e30);
    let part = |ends: &[u32]| {
        let far = degrees[ends[1] as usize];
        f64::from(far / (degrees[ends[0] as usize] + far))
    };
    let mut shares = Loads::new(EdgeItems::new(graph), weights.scale, part, control)?;
    shares.set_ballast(pinned, true);
    Ok(shares)
}

/// Makes `passes` passes, or fewer by the deadline, and returns the number of visits to an edge.
/// Loads under `floor` may be left uneven.
pub fn even(shares: &mut Shares, passes: u64, floor: f64, control: &Control) -> Result<u64> {
    let floor = shares.scale.total_units(floor);
    let pass = |at| shares.shift([1.0; 2], if at % 8 == 0 { 0 } else { floor }, control);
    (0..passes).take_while(|_| !control.expired()).map(pass).sum()
}

pub enum Balance<'a> {
    /// With the visits to an edge so far.
    Shares(&'a mut Shares, u64),
    Streamed(Streamed<'a>),
}

impl Balance<'_> {
    /// Makes passes as `even` does. Returns the load of each vertex, and whether the effort allowed
    /// is not yet spent.
    pub fn run(&mut self, passes: u64, floor: f64, control: &Control) -> Result<(Vec<f64>, bool)> {
        match self {
            Self::Shares(shares, visits) => {
                *visits += even(shares, passes, floor, control)?;
                let allowed = (MIN_PASSES * shares.items.graph.num_edges()).max(MAX_VISITS);
                Ok((shares.weights(control)?, *visits < allowed && !control.expired()))
            }
            Self::Streamed(streamed) => {
                for _ in 0..passes {
                    if streamed.passes == STREAMED_PASSES || control.expired_anywhere()? {
                        return Ok((streamed.loads.clone(), false));
                    }
                    streamed.pass(control)?;
                }
                Ok((streamed.loads.clone(), true))
            }
        }
    }
}
