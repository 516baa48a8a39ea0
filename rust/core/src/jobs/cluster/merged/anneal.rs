//! Simulated annealing of which piece belongs to which cluster.
//!
//! Greedy merges cannot undo an early choice. The graph of the pieces is small, so many sweeps over
//! it cost less than one over the input.

use rand::RngExt;

use super::super::tuning::merging::{RUNS, SWEEPS};
use super::Cluster;
use super::join::{Joined, measure};
use crate::leiden::Net;
use crate::runtime::random::Generator;
use crate::toolkit::Tally;
use crate::{Control, Result};

/// Improves `best` by sweeps that cost about `budget` arcs in all. No cluster is emptied.
pub fn anneal(
    net: Net,
    best: &mut Joined,
    budget: u64,
    tally: &mut Tally,
    generator: &mut Generator,
    control: &Control,
) -> Result<()> {
    let (pieces, merit, k) = (measure(net), best.merit, best.clusters.len());
    let affordable = (budget / net.total_cost()).min(RUNS * SWEEPS) as usize;
    let sweeps = affordable.min(SWEEPS as usize);
    if pieces.len() == k || sweeps == 0 {
        return Ok(());
    }
    let typical = pieces.iter().map(|piece| piece.cut).sum::<f64>() / pieces.len() as f64;
    for _ in 0..affordable / sweeps {
        let (mut owners, mut clusters) = (best.owners.clone(), best.clusters.clone());
        let mut sizes = super::super::cluster_sizes(&owners, k);
        let start = (0.2 + generator.random::<f64>()) * typical / merit.total;
        for sweep in 0..sweeps {
            control.check()?;
            if control.expired() {
                return Ok(());
            }
            // The last four sweeps have temperature 0, so a run of up to four sweeps is purely
            // greedy.
            let warmth = (sweeps as f64 - 4.0 - sweep as f64).max(0.0) / sweeps as f64;
            let temperature = start * warmth * warmth;
            for (&piece, at) in pieces.iter().zip(0u32..) {
                let own = owners[at as usize];
                if sizes[own as usize] == 1 {
                    continue;
                }
                let classify = |to: u32| (owners[to as usize], owners[to as usize] != own);
                let weight = net.gather(at, k, tally, classify);
                let Cluster { cut, volume } = clusters[own as usize];
                let cut = cut - piece.cut + 2.0 * (weight.all - weight.kept);
                let rest = Cluster { cut, volume: volume - piece.volume };
                // Exponential noise lets a piece take a step that loses. The leading bits of a
                // float are near enough to its logarithm, and are the same on every machine.
                let mut noise = || {
                    let draw = f64::from(generator.random::<u32>() | 1).to_bits() >> 44;
                    temperature * ((1055 << 8) - draw as i64) as f64 / 256.0
                };
                let mut top = merit.of(clusters[own as usize]) - merit.of(rest) + noise();
                let mut choice = None;
                tally.drain(|target, link| {
                    let grown = clusters[target as usize].with(piece, link);
                    let gain = merit.of(grown) - merit.of(clusters[target as usize]) + noise();
                    if gain > top {
                        (top, choice) = (gain, Some((target, grown)));
                    }
                });
                if let Some((target, grown)) = choice {
                    (clusters[own as usize], clusters[target as usize]) = (rest, grown);
                    sizes[own as usize] -= 1;
                    sizes[target as usize] += 1;
                    owners[at as usize] = target;
                }
            }
        }
        if merit.sum(&clusters) > merit.sum(&best.clusters) {
            (best.owners, best.clusters) = (owners, clusters);
        }
    }
    Ok(())
}
