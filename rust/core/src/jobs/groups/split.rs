//! Whether a group is really two.
//!
//! Two groups with a few edges between them can settle as one, since each member has enough links
//! in its own half. To see that, the members are put in order: next comes the one most attached to
//! those before it, where an edge counts once more for each triangle that it is in. That finishes
//! one half before it starts on the other, so only the cuts of this order need to be tried.

use super::chance::Totals;
use super::layer::Layer;
use crate::toolkit::Slots;

/// The sizes that are examined. Below them there are no two groups, and above them chance hardly
/// ever joins two.
pub const SIZES: std::ops::RangeInclusive<usize> = 7..=64 * WORDS;

const WORDS: usize = 4;

type Bits = [u64; WORDS];

fn common(a: &Bits, b: &Bits) -> u32 {
    (0..WORDS).map(|word| (a[word] & b[word]).count_ones()).sum()
}

fn flip(bits: &mut Bits, place: usize) {
    bits[place / 64] ^= 1 << (place % 64);
}

/// The two parts of `vertices`, the better first, if they are worth more apart than together.
pub fn split(layer: &Layer, vertices: &[u32], places: &mut Slots) -> Option<[Vec<u32>; 2]> {
    let size = vertices.len();
    places.clear();
    places.allow(size);
    (1..).zip(vertices).for_each(|(place, &vertex)| _ = places.update(vertex, |_| place));
    let (mut rows, mut inside) = (vec![[0; WORDS]; size], [[0; WORDS]; 2]);
    let (mut parts, mut degrees) = ([Totals::default(); 2], Vec::with_capacity(size));
    for (at, &vertex) in vertices.iter().enumerate() {
        layer.for_each(vertex, |to| {
            if let Some(place) = places.get(to).checked_sub(1) {
                flip(&mut rows[at], place as usize);
            }
        });
        degrees.push(layer.degree(vertex));
        parts[1].change(layer.side(vertex), degrees[at], common(&rows[at], &inside[1]), 1.0);
        flip(&mut inside[1], at);
    }
    let (mut best, mut cut) = (parts[1].value(layer), None);
    let (mut order, mut attached) = ((0..size).collect::<Vec<_>>(), vec![0; size]);
    for done in 0..size - 3 {
        let pull = |&next: &usize| match done {
            0 => common(&rows[order[next]], &inside[1]),
            _ => attached[order[next]],
        };
        let next = (done..size).max_by_key(pull)?;
        order.swap(done, next);
        let at = order[done];
        for (part, sign) in [(0, 1.0), (1, -1.0)] {
            let links = common(&rows[at], &inside[part]);
            parts[part].change(layer.side(vertices[at]), degrees[at], links, sign);
            flip(&mut inside[part], at);
        }
        for word in 0..WORDS {
            let mut later = rows[at][word] & inside[1][word];
            while later != 0 {
                let other = 64 * word + later.trailing_zeros() as usize;
                attached[other] += 1 + common(&rows[at], &rows[other]);
                later &= later - 1;
            }
        }
        if parts.iter().all(|part| part.edges >= part.sizes[0] + part.sizes[1]) {
            let values = parts.map(|part| part.value(layer));
            if values[0] + values[1] > best {
                (best, cut) = (values[0] + values[1], Some((done + 1, values[1] > values[0])));
            }
        }
    }
    let (cut, swapped) = cut?;
    let mut parts =
        [&order[..cut], &order[cut..]].map(|part| part.iter().map(|&at| vertices[at]).collect());
    parts.rotate_left(usize::from(swapped));
    Some(parts)
}
