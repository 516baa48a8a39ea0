//! Merges pieces greedily down to `k` clusters.
//!
//! In each round every cluster names its best partner, and the best of those merges are made: a
//! third of all that are still due. The resolution falls toward 1 whenever no merge gains, so it
//! ends where the graph has about `k` communities.

use super::{Cluster, Merit};
use crate::leiden::tuning::COPY_SHARE;
use crate::leiden::{Net, renumber};
use crate::toolkit::{DisjointSets, Tallies};
use crate::{Control, Result};

/// The memory for each piece, besides the graph of the clusters.
pub const BYTES: u64 = 80;

/// Pieces in clusters.
#[derive(Clone)]
pub struct Joined {
    /// The cluster of each piece.
    pub owners: Vec<u32>,
    pub clusters: Vec<Cluster>,
    /// The merit, with the resolution at which the merges ended.
    pub merit: Merit,
}

struct Merge {
    gain: f64,
    pair: [u32; 2],
}

/// Merges the vertices of `pieces`, of which there must be at least `k`. Past the deadline, it
/// merges in as few rounds as it can.
pub fn join(
    pieces: Net,
    k: usize,
    mut merit: Merit,
    tallies: &Tallies,
    control: &Control,
) -> Result<Joined> {
    let (mut owners, mut count): (Vec<u32>, _) = ((0..pieces.len() as u32).collect(), pieces.len());
    loop {
        let coarse = pieces.coarsen(
            &owners,
            count,
            BYTES * pieces.len() as u64,
            COPY_SHARE,
            tallies,
            control,
        )?;
        let net = coarse.net();
        let clusters = measure(net);
        if count == k {
            return Ok(Joined { owners, clusters, merit });
        }
        let due = if control.expired() { count - k } else { (count - k).div_ceil(3) };
        let mut merges = best_merges(net, &clusters, merit, tallies, control)?;
        while merit.resolution > 1.0 && merges[due.min(count / 4)].gain <= 0.0 {
            merit.resolution = (merit.resolution / 1.5).max(1.0);
            merges = best_merges(net, &clusters, merit, tallies, control)?;
        }
        let mut heads = apply(&merges, due);
        count = renumber(&mut heads);
        owners.iter_mut().for_each(|owner| *owner = heads[*owner as usize]);
    }
}

/// Each vertex of `net` as a cluster.
pub fn measure(net: Net) -> Vec<Cluster> {
    let cluster = |(&volume, vertex)| {
        let mut cut = 0.0;
        net.for_each(vertex, |_, weight| cut += weight);
        Cluster { cut, volume }
    };
    net.mass.iter().zip(0..).map(cluster).collect()
}

/// The best merge of each of at least two clusters, from the highest gain down.
fn best_merges(
    net: Net,
    clusters: &[Cluster],
    merit: Merit,
    tallies: &Tallies,
    control: &Control,
) -> Result<Vec<Merge>> {
    let values: Vec<f64> = clusters.iter().map(|&cluster| merit.of(cluster)).collect();
    let merge = |a: u32, b: u32, link: f64| {
        let union = clusters[a as usize].with(clusters[b as usize], link);
        Merge { gain: merit.of(union) - values[a as usize] - values[b as usize], pair: [a, b] }
    };
    let (mut merges, mut apart) = (Vec::with_capacity(net.len()), Vec::new());
    for own in 0..net.len() as u32 {
        control.check()?;
        let mut best: Option<Merge> = None;
        tallies.with(|tally| {
            net.gather(own, net.len(), tally, |to| (to, true));
            tally.drain(|to, link| {
                let next = merge(own, to, link);
                if best.as_ref().is_none_or(|best| next.gain > best.gain) {
                    best = Some(next);
                }
            });
        });
        match best {
            Some(best) => merges.push(best),
            None => apart.push(own),
        }
    }
    // A cluster that is a whole component has no neighbour to merge with. Merging with a small
    // cluster loses least, so those are offered.
    let by_volume = |a: &u32, b: &u32| net.mass[*a as usize].total_cmp(&net.mass[*b as usize]);
    apart.sort_by(by_volume);
    merges.extend(apart.windows(2).map(|pair| merge(pair[1], pair[0], 0.0)));
    if let Some(&first) = apart.first() {
        let others = (0..net.len() as u32).filter(|&other| other != first);
        merges.extend(others.min_by(by_volume).map(|other| merge(first, other, 0.0)));
    }
    merges.sort_by(|a, b| b.gain.total_cmp(&a.gain));
    Ok(merges)
}

/// Makes from 1 to `due` of the best `merges`, and returns a label for each cluster.
fn apply(merges: &[Merge], due: usize) -> Vec<u32> {
    let mut sets = DisjointSets::new(merges.len());
    let mut merged = vec![false; merges.len()];
    let mut made = 0;
    // A gain holds only for clusters that have not changed. Where few such merges are left, as
    // around a hub, others are made as well, or the rounds would be as many as the clusters.
    for (chains, goal) in [(false, due), (true, due / 2)] {
        for &Merge { pair, .. } in merges.iter().take(2 * due) {
            let [a, b] = pair.map(|cluster| sets.root(cluster));
            if made < goal && a != b && (chains || !(merged[a as usize] || merged[b as usize])) {
                sets.join_into(a, b);
                merged[b as usize] = true;
                made += 1;
            }
        }
    }
    sets.into_roots()
}
