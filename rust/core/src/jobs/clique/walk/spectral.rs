//! A search for cliques that are hidden from degrees and from local search.
//!
//! A clique hides best when every other vertex has about the same number of neighbours in it. But
//! then its indicator vector is nearly an eigenvector of the centred adjacency matrix `B`, with the
//! eigenvalue `mu = size (1 - density) - 1`, in the middle of the spectrum. Busygin's QUALEX-MS
//! rests on that fact too. Here the band-pass filter `F = (I + ((B - mu) / width)^2)^-1` keeps that
//! vector and damps most others, so pairs inside the clique stand out in `F`, and greedy growth
//! along the heaviest pairs finds it.
//!
//! Each row of `F` takes a few steps of conjugate gradients on the bit matrix. Unlike a dense
//! factorisation, that can pause after any row and gives the same bits on every CPU.

use super::{Arena, Walker};
use crate::jobs::clique::pool::Pool;
use crate::jobs::clique::tuning::spectral::{MAX_VERTICES, SIZES, SPREAD, STEPS};
use crate::jobs::clique::weights::Weight;
use crate::kernel::bits::{self, BitColumns, BitMatrix};
use crate::runtime::meter::{MILLISECOND, Meter};

/// Adding and subtracting this rounds to multiples of 2^-32, whose sums are exact.
const GRID: f64 = 1.5 * (1 << 20) as f64;

pub struct Spectral {
    /// The adjacency matrix, for products.
    columns: BitColumns,
    density: f64,
    pass: usize,
    /// The centre and the width of the band.
    band: (f64, f64),
    /// The rows so far.
    filter: Vec<i16>,
    next_start: usize,
}

impl Spectral {
    /// A walker, if the graph is small enough and its degrees vary like those of a random graph.
    pub fn new(matrix: &BitMatrix, degrees: &[usize]) -> Option<Self> {
        let n = degrees.len() as f64;
        let mean = degrees.iter().sum::<usize>() as f64 / n;
        let square = |&degree: &usize| (degree as f64 - mean) * (degree as f64 - mean);
        let variance = degrees.iter().map(square).sum::<f64>() / n;
        let density = mean / (n - 1.0);
        let suits = degrees.len() <= MAX_VERTICES && variance < 2.0 * mean * (1.0 - density);
        let copy = |at, row: &mut [u64]| row.copy_from_slice(&matrix.row(at)[..row.len()]);
        let columns = suits.then(|| BitColumns::new(degrees.len(), copy))?;
        Some(Self { columns, density, pass: 0, band: (0.0, 0.0), filter: vec![], next_start: 0 })
    }

    /// `out = (B - mu) x / width`, for an `x` whose sum is 0.
    #[inline(always)]
    fn shift(&self, x: &mut [f64], out: &mut [f64], meter: &mut Meter) {
        x.iter_mut().for_each(|x| *x = (*x + GRID) - GRID);
        self.columns.multiply(x, out, meter.control.isa());
        let mean = out.iter().sum::<f64>() / x.len() as f64;
        let (mu, scale) = (self.band.0, 1.0 / self.band.1);
        out.iter_mut().zip(&*x).for_each(|(out, x)| *out = (*out - mean - mu * x) * scale);
        meter.spend(x.len() * (6 + x.len() / 40));
    }

    /// Appends the filter's row for `vertex`.
    #[inline(always)]
    fn add_row(&mut self, arena: &Arena, vertex: usize, meter: &mut Meter) {
        let n = arena.vertices.len();
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let mut residual = vec![-1.0 / n as f64; n];
        residual[vertex] += 1.0;
        let (mut direction, mut norm) = (residual.clone(), dot(&residual, &residual));
        let [mut row, mut once, mut image] = [0; 3].map(|_| vec![0.0; n]);
        for _ in 0..STEPS {
            self.shift(&mut direction, &mut once, meter);
            self.shift(&mut once, &mut image, meter);
            image.iter_mut().zip(&direction).for_each(|(image, direction)| *image += direction);
            let step = norm / dot(&direction, &image);
            row.iter_mut().zip(&direction).for_each(|(row, direction)| *row += step * direction);
            residual.iter_mut().zip(&image).for_each(|(left, image)| *left -= step * image);
            let before = std::mem::replace(&mut norm, dot(&residual, &residual));
            if norm < 1e-6 {
                break;
            }
            direction.iter_mut().zip(&residual).for_each(|(d, r)| *d = r + norm / before * *d);
        }
        self.filter.extend(row.iter().map(|entry| (entry * f64::from(i16::MAX)) as i16));
    }

    /// Grows a clique from `start`, always by the candidate whose pairs with it weigh most.
    #[inline(always)]
    fn grow(&self, arena: &Arena, start: usize, pool: &mut Pool, meter: &mut Meter) {
        let (n, words) = (arena.vertices.len(), arena.conflicts.words());
        let (mut members, mut candidates) = (vec![0; words], bits::prefix(n, words));
        let (mut scores, mut next, mut weight) = (vec![0i32; n], Some(start), 0 as Weight);
        while let Some(vertex) = next {
            bits::insert(&mut members, vertex);
            bits::remove(&mut candidates, vertex);
            let conflicts = arena.conflicts.row(vertex);
            bits::combine(&mut candidates, conflicts, |set, conflicts| set & !conflicts);
            let row = &self.filter[vertex * n..][..n];
            scores.iter_mut().zip(row).for_each(|(score, &entry)| *score += i32::from(entry));
            next = bits::ones(&candidates).max_by_key(|&candidate| scores[candidate]);
            weight += arena.weight(vertex);
            meter.spend(50 + n / 4 + 2 * bits::count(&candidates));
        }
        if weight > pool.floor() {
            arena.report(weight, &members, pool, meter);
        }
    }
}

impl Walker for Spectral {
    fn walk(&mut self, arena: &Arena, pool: &mut Pool, meter: &mut Meter) {
        let n = arena.vertices.len();
        meter.control.isa().run(
            #[inline(always)]
            || {
                while !self.is_done() && meter.running() {
                    if self.filter.is_empty() {
                        let size = SIZES[self.pass] * arena.size_to_beat(pool) as f64;
                        let width = SPREAD * (n as f64 / size).sqrt();
                        self.band = (size * (1.0 - self.density) - 1.0, width);
                        self.filter.reserve_exact(n * n);
                    }
                    if self.filter.len() < n * n {
                        self.add_row(arena, self.filter.len() / n, meter);
                    } else if self.next_start < n {
                        self.grow(arena, self.next_start, pool, meter);
                        self.next_start += 1;
                    } else {
                        (self.pass, self.next_start, self.filter) = (self.pass + 1, 0, Vec::new());
                    }
                }
            },
        )
    }

    fn wait(&self) -> u64 {
        20 * MILLISECOND
    }

    fn is_done(&self) -> bool {
        self.pass == SIZES.len()
    }
}
