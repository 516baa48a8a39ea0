//! Splits each community into connected parts. Communities are independent, so they are split in
//! parallel, each by one task.

use std::hint::select_unpredictable;

use super::net::Net;
use crate::graph::{Lists, NONE};
use crate::kernel::Sweep;
use crate::toolkit::{Tallies, Tally, larger};
use crate::{Control, Result};

/// Groups of vertices.
pub struct Parts {
    /// The part of each vertex, from 0 to `count - 1`, or `NONE` for a vertex that was left out.
    /// The parts of one community have consecutive numbers.
    pub of_vertex: Vec<u32>,
    pub count: usize,
}

/// One community, whose members are numbered from 0.
struct Community<'a> {
    members: &'a [u32],
    /// Where each vertex of the graph stands among the members of all communities.
    positions: &'a [u32],
    first: u32,
}

impl Community<'_> {
    /// The number of `vertex`, which is at least the count of members if it is not one.
    #[inline(always)]
    fn number(&self, vertex: u32) -> usize {
        self.positions[vertex as usize].wrapping_sub(self.first) as usize
    }
}

/// The refinement of the Leiden method. In `order`, each vertex that is still alone joins the part
/// of its community where it gains most, if it gains.
pub fn refine(
    net: Net,
    penalty: f64,
    labels: &[u32],
    order: &[u32],
    tallies: &Tallies,
    control: &Control,
) -> Result<Parts> {
    let join =
        |community: Community, heads: &mut [u32], volumes: &mut Vec<f64>, tally: &mut Tally| {
            let last = heads.len() - 1;
            volumes.clear();
            volumes.extend(community.members.iter().map(|&vertex| net.mass[vertex as usize]));
            heads.iter_mut().zip(0..).for_each(|(head, own)| *head = own | ALONE);
            for (own, &vertex) in community.members.iter().enumerate() {
                net.request(&community.members[own..], community.positions);
                if heads[own] & ALONE == 0 || control.check().is_err() {
                    continue;
                }
                net.gather(vertex, heads.len(), tally, |to| {
                    let number = community.number(to);
                    (heads[number.min(last)] & !ALONE, number <= last)
                });
                let (price, mut best, mut top) = (penalty * volumes[own], own as u32, 0.0);
                tally.drain(|head, link| {
                    let gain = link - price * volumes[head as usize];
                    best = select_unpredictable(gain > top, head, best);
                    top = larger(gain, top);
                });
                if best as usize != own {
                    (heads[own], heads[best as usize]) = (best, best);
                    volumes[best as usize] += volumes[own];
                }
            }
            heads.iter_mut().for_each(|head| *head &= !ALONE);
        };
    split(net, labels, order, tallies, control, join)
}

/// Marks a member that is a part by itself.
const ALONE: u32 = 1 << 31;

/// The connected components of each community.
pub fn connect(net: Net, labels: &[u32], tallies: &Tallies, control: &Control) -> Result<Parts> {
    let search = |community: Community, heads: &mut [u32], queue: &mut Vec<u32>, _: &mut Tally| {
        let size = heads.len();
        // The extra entries stand for all other communities, so that an arc takes no branch.
        queue.clear();
        queue.resize(2 * size + 2, NONE);
        let (found, queue) = queue.split_at_mut(size + 1);
        found[size] = 0;
        let (mut done, mut reached) = (0, 0);
        for start in 0..size {
            if found[start] != NONE {
                continue;
            }
            (found[start], queue[reached]) = (start as u32, start as u32);
            reached += 1;
            while done < reached && reached < size && control.check().is_ok() {
                net.for_each(community.members[queue[done] as usize], |to, _| {
                    let number = community.number(to).min(size);
                    queue[reached] = number as u32;
                    reached += usize::from(found[number] == NONE);
                    found[number] = found[number].min(start as u32);
                });
                done += 1;
            }
        }
        heads.copy_from_slice(&found[..size]);
    };
    let order: Vec<u32> = (0..net.len() as u32).collect();
    split(net, labels, &order, tallies, control, search)
}

/// Calls `divide` on each community of several vertices. `divide` must pick one member of each part
/// as its head, and write for each member the number of its head.
fn split<T>(
    net: Net,
    labels: &[u32],
    order: &[u32],
    tallies: &Tallies,
    control: &Control,
    divide: impl Fn(Community, &mut [u32], &mut Vec<T>, &mut Tally) + Sync,
) -> Result<Parts> {
    let count = super::bound(labels);
    let members = Lists::grouped(count, order.iter().map(|&v| (labels[v as usize], v)), control)?;
    let (mut positions, mut costs) = (vec![NONE; net.len()], vec![0; count + 1]);
    members.items.iter().zip(0..).for_each(|(&vertex, at)| positions[vertex as usize] = at);
    order.iter().for_each(|&v| costs[labels[v as usize] as usize + 1] += net.cost(v));
    (0..count)
        .for_each(|label| costs[label + 1] = costs[label] + Tally::ARC_COST * costs[label + 1]);

    let (mut heads, start) = (vec![0; net.len()], |label: usize| members.offsets[label] as usize);
    Sweep::new(&costs, control).run_own(&mut heads, start, control, |range, heads| {
        let (base, mut scratch) = (start(range.start), Vec::new());
        tallies.with(|tally| {
            for label in range.filter(|&label| members.span(label).len() > 1) {
                let (span, members) = (members.span(label), members.get(label));
                let community =
                    Community { members, positions: &positions, first: span.start as u32 };
                divide(
                    community,
                    &mut heads[span.start - base..span.end - base],
                    &mut scratch,
                    tally,
                );
            }
        });
    })?;
    control.check()?;

    let (mut of_vertex, mut parts) = (positions, 0);
    for label in 0..count {
        let (vertices, heads) = (members.get(label), &heads[members.span(label)]);
        for (own, (&vertex, &head)) in vertices.iter().zip(heads).enumerate() {
            of_vertex[vertex as usize] = parts;
            parts += u32::from(head as usize == own);
        }
        for (&vertex, &head) in vertices.iter().zip(heads) {
            of_vertex[vertex as usize] = of_vertex[vertices[head as usize] as usize];
        }
    }
    Ok(Parts { of_vertex, count: parts as usize })
}
