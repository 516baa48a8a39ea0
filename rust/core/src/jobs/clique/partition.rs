//! Colourings of the whole graph with few colours, for graphs that are built from independent sets.
//!
//! A greedy colouring in the order of degrees can need three times the colours that such a graph
//! has. Taking out a large independent set again and again finds them, as in Li, Jiang and Manyà,
//! "On minimization of the number of branches in branch-and-bound algorithms for the maximum clique
//! problem". Culberson's iterated greedy colouring then tidies the result up.

use std::cmp::Reverse;

use rand::RngExt;

use super::tuning::RECOLOURINGS;
use crate::Result;
use crate::kernel::bits::{self, BitMatrix};
use crate::runtime::meter::Meter;
use crate::runtime::random::{Generator, stream};

/// Independent sets that hold each row of a matrix once, largest first.
#[derive(Clone)]
pub struct Partition(pub Vec<Vec<u32>>);

impl Partition {
    /// The greedy colouring in `order`.
    pub fn greedy(
        matrix: &BitMatrix,
        order: impl Iterator<Item = u32>,
        meter: &mut Meter,
    ) -> Result<Self> {
        Ok(Self::sorted(greedy_classes(matrix, order, meter)?))
    }

    fn sorted(mut classes: Vec<Vec<u32>>) -> Self {
        classes.sort_by_key(|class| Reverse(class.len()));
        Self(classes)
    }

    /// Greedy colourings that start in `order` and then take the last one's classes in a new order,
    /// which never needs more colours. It goes on while the meter runs.
    pub fn iterated(matrix: &BitMatrix, order: Vec<u32>, meter: &mut Meter) -> Result<Self> {
        let mut classes = greedy_classes(matrix, order.into_iter(), meter)?;
        for pass in 0..RECOLOURINGS {
            if !meter.running() {
                break;
            }
            classes.reverse();
            if pass % 2 == 1 {
                classes.sort_by_key(|class| Reverse(class.len()));
            }
            let next = greedy_classes(matrix, classes.iter().flatten().copied(), meter);
            classes = next.unwrap_or(classes);
        }
        Ok(Self::sorted(classes))
    }

    /// Takes out large independent sets, with about `work` for all. It is the same on every rank.
    /// `None` if that is far too little.
    pub fn by_independent_sets(
        matrix: &BitMatrix,
        work: u64,
        meter: &mut Meter,
    ) -> Result<Option<Self>> {
        let (n, start, mut generator) = (matrix.num_rows(), meter.spent, stream(work, 0));
        let (mut left, mut classes) = (bits::prefix(n, matrix.words()), Vec::new());
        while !bits::is_empty(&left) {
            let (mut best, began) = (Vec::new(), meter.spent);
            while meter.spent - began <= work / n as u64 * best.len() as u64 {
                let set = independent_set(matrix, &left, &mut generator, meter)?;
                best = if set.len() > best.len() { set } else { best };
            }
            if meter.spent - start > 2 * work {
                return Ok(None);
            }
            best.iter().for_each(|&vertex| bits::remove(&mut left, vertex as usize));
            classes.push(best);
        }
        Ok(Some(Self::sorted(classes)))
    }

    /// The number of vertices outside the `count` largest classes. A search that must beat a clique
    /// of that size starts with a branch for each of them.
    pub fn beyond(&self, count: usize) -> usize {
        self.0.iter().skip(count).map(Vec::len).sum()
    }
}

fn greedy_classes(
    matrix: &BitMatrix,
    order: impl Iterator<Item = u32>,
    meter: &mut Meter,
) -> Result<Vec<Vec<u32>>> {
    // The members of each class, and all their neighbours.
    let mut classes: Vec<(Vec<u32>, Vec<u64>)> = Vec::new();
    for vertex in order {
        let blocked = |(_, near): &&(_, Vec<u64>)| bits::contains(near, vertex as usize);
        let at = classes.iter().take_while(blocked).count();
        if at == classes.len() {
            classes.push((Vec::new(), vec![0; matrix.words()]));
        }
        let (members, near) = &mut classes[at];
        members.push(vertex);
        bits::combine(near, matrix.row(vertex as usize), |near, row| near | row);
        meter.tick(20 + 2 * at + matrix.words())?;
    }
    Ok(classes.into_iter().map(|(members, _)| members).collect())
}

/// Starts at a random one of `vertices`, and always adds one that rules out the fewest others.
fn independent_set(
    matrix: &BitMatrix,
    vertices: &[u64],
    generator: &mut Generator,
    meter: &mut Meter,
) -> Result<Vec<u32>> {
    meter.control.isa().run(
        #[inline(always)]
        || {
            let (mut free, mut set, count) = (vertices.to_vec(), Vec::new(), bits::count(vertices));
            let mut next = bits::ones(vertices).nth(generator.random_range(0..count));
            meter.spend(100 + count);
            while let Some(vertex) = next {
                set.push(vertex as u32);
                bits::remove(&mut free, vertex);
                bits::combine(&mut free, matrix.row(vertex), |free, row| free & !row);
                // Multiplying by a random odd number breaks the ties at random.
                let (salt, mut least) = (generator.random::<u32>() | 1, u64::MAX);
                next = None;
                for other in bits::ones(&free) {
                    let degree = bits::count_common(&free, matrix.row(other)) as u64;
                    let key = degree << 32 | u64::from((other as u32 + 1).wrapping_mul(salt));
                    (least, next) = if key < least { (key, Some(other)) } else { (least, next) };
                    meter.spend(4 + free.len() / 2);
                }
                meter.tick(20)?;
            }
            Ok(set)
        },
    )
}
