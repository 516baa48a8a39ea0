//! Whether a group is really two.
//!
//! Two groups with a few edges between them can settle as one, since each member has enough links
//! in its own half. To see that, the members are put in order: next comes the one most attached to
//! those before it, where an edge counts once more for each triangle that it is in. That finishes
//! one half before it starts on the other, so only the cuts of this order need to be tried.

use super::chance::Totals;
use super::layer::Layer;
use crate::kernel::bits::{self, BitMatrix};
use crate::toolkit::Slots;

/// The sizes that are examined. Below them there are no two groups, and above them chance hardly
/// ever joins two.
pub const SIZES: std::ops::RangeInclusive<usize> = 7..=256;

/// The two parts of `vertices`, the better first, if they are worth more apart than together.
pub fn split(layer: &Layer, vertices: &[u32], places: &mut Slots) -> Option<[Vec<u32>; 2]> {
    let size = vertices.len();
    places.set_places(vertices);
    let mut rows = BitMatrix::new(size, size);
    // The members that are not yet in the order. They are part 1, and the others are part 0.
    let mut later = vec![0; rows.words()];
    let mut parts = [Totals::default(); 2];
    for (at, &vertex) in vertices.iter().enumerate() {
        let row = rows.row_mut(at);
        layer.for_each(vertex, |to| {
            if let Some(place) = places.place(to) {
                bits::insert(row, place);
            }
        });
        let links = bits::count_common(row, &later) as u32;
        parts[1].change(layer.side(vertex), layer.degree(vertex), links, 1.0);
        bits::insert(&mut later, at);
    }
    let mut best = parts[1].value(layer);
    let mut cut = None;
    let mut order: Vec<usize> = (0..size).collect();
    let mut attached = vec![0; size];
    for done in 0..size - 3 {
        let pull = |&next: &usize| match done {
            0 => bits::count(rows.row(order[next])),
            _ => attached[order[next]],
        };
        let next = (done..size).max_by_key(pull)?;
        order.swap(done, next);
        let row = rows.row(order[done]);
        let vertex = vertices[order[done]];
        let ahead = bits::count_common(row, &later) as u32;
        let behind = bits::count(row) as u32 - ahead;
        parts[0].change(layer.side(vertex), layer.degree(vertex), behind, 1.0);
        parts[1].change(layer.side(vertex), layer.degree(vertex), ahead, -1.0);
        bits::remove(&mut later, order[done]);
        for other in bits::common(row, &later) {
            attached[other] += 1 + bits::count_common(row, rows.row(other));
        }
        if parts.iter().all(|part| part.edges >= part.sizes[0] + part.sizes[1]) {
            let values = parts.map(|part| part.value(layer));
            if values[0] + values[1] > best {
                best = values[0] + values[1];
                cut = Some((done + 1, values[1] > values[0]));
            }
        }
    }
    let (cut, swapped) = cut?;
    let mut parts =
        [&order[..cut], &order[cut..]].map(|part| part.iter().map(|&at| vertices[at]).collect());
    parts.rotate_left(usize::from(swapped));
    Some(parts)
}
