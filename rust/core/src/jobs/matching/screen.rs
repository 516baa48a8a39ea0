//! Finds a large match, and strikes out the pairs that cannot be in a larger one, without a graph.
//!
//! Each pair in turn is the root of a small search among the surviving pairs that agree with it.
//! Whether two pairs agree is computed when it is needed, 64 at a time, which is faster than
//! reading it from memory. Most roots are struck out by a bound, after a few such tests for each
//! neighbour. Roots are taken in fixed batches, so the result does not depend on the number of
//! threads.

use rayon::prelude::*;

use super::pairs::{Blocks, Pairs};
use super::pose::{Pose, unmirrored};
use super::tuning::{BATCH, COLOURINGS, MAX_NEIGHBORS, PASSES, STEPS_PER_FIT, STEPS_PER_NEIGHBOR};
use crate::graph::peel::prune_matrix;
use crate::kernel::bits::{self, BitMatrix};
use crate::runtime::meter::Meter;
use crate::{Control, Result};

pub struct Screen {
    /// The largest match so far.
    pub best: Vec<u32>,
    /// They include `best`, and every larger match that a rigid motion fits.
    pub survivors: Vec<u32>,
}

/// What the search around one root found.
#[derive(Default)]
struct Verdict {
    /// A match that beats the best one, or nothing.
    larger: Vec<u32>,
    /// Whether the search ended without a proof, so that the root may be in a still larger match.
    open: bool,
    /// If the search is open, these are the root's neighbours that agree with most of its other
    /// neighbours. Their searches would run out as well, so this pass skips them.
    crowd: Vec<u32>,
}

impl Screen {
    pub fn new(pairs: &Pairs) -> Self {
        let survivors: Vec<u32> = (0..pairs.count() as u32).collect();
        Self { best: survivors.iter().copied().take(1).collect(), survivors }
    }

    /// It fails at the deadline, and what the fields say is then still true.
    pub fn run(&mut self, pairs: &Pairs, control: &Control) -> Result<()> {
        let (mut blocks, mut struck) = (Blocks::default(), vec![false; pairs.count()]);
        for _ in 0..PASSES {
            let (before, mut waiting) = (self.best.len(), self.survivors.clone());
            let (mut skipped, total) = (vec![false; pairs.count()], waiting.len());
            let (mut size, mut in_best) = (2, vec![false; pairs.count()]);
            self.best.iter().for_each(|&pair| in_best[pair as usize] = true);
            waiting.reverse();
            while !waiting.is_empty() {
                control.report("comparing pairs", (total - waiting.len()) as u64, total as u64);
                let next = std::iter::from_fn(|| waiting.pop());
                let next = next.filter(|&root| !skipped[root as usize] && !in_best[root as usize]);
                let roots: Vec<u32> = next.take(size).collect();
                pairs.pack(&self.survivors, &mut blocks);
                let test = |room: &mut Room, &root: &u32| {
                    control.proceed()?;
                    control.isa().run(
                        #[inline(always)]
                        || room.test(pairs, root, self, &blocks, control),
                    )
                };
                let verdicts =
                    roots.par_iter().with_min_len(size / 16).map_init(Room::default, test);
                let verdicts: Vec<Verdict> = verdicts.collect::<Result<_>>()?;
                // A root whose search ran out was costly, and its crowd may rule the next roots out
                // of this pass. So the batch does not grow after one.
                let costly = verdicts.iter().any(|verdict| !verdict.crowd.is_empty());
                size = if costly { size } else { (size + size / 2).min(BATCH.max(total / 64)) };
                for (root, verdict) in roots.into_iter().zip(verdicts) {
                    struck[root as usize] = !verdict.open;
                    verdict.crowd.iter().for_each(|&pair| skipped[pair as usize] = true);
                    if verdict.larger.len() > self.best.len() {
                        self.best.iter().for_each(|&pair| in_best[pair as usize] = false);
                        self.best = verdict.larger;
                        self.best.iter().for_each(|&pair| in_best[pair as usize] = true);
                    }
                }
                self.survivors.retain(|&pair| in_best[pair as usize] || !struck[pair as usize]);
                control.report_best(self.best.len() as f64, self.survivors.len() as f64);
            }
            if self.best.len() == before || self.best.len() == self.survivors.len() {
                break;
            }
        }
        Ok(())
    }
}

/// The search around one root. Its neighbours are numbered by their place in `around`.
#[derive(Default)]
struct Room {
    around: Vec<u32>,
    blocks: Blocks,
    /// A row for each neighbour, with a bit for each that it agrees with.
    matrix: BitMatrix,
}

impl Room {
    #[inline(always)]
    fn test(
        &mut self,
        pairs: &Pairs,
        root: u32,
        screen: &Screen,
        all: &Blocks,
        control: &Control,
    ) -> Result<Verdict> {
        self.around.clear();
        pairs.list_nearly_agreeing(root, all, &mut self.around);
        // A larger match needs this many of the neighbours.
        let needed = screen.best.len();
        let count = self.around.len();
        if count < needed {
            return Ok(Verdict::default());
        }
        pairs.pack(&self.around, &mut self.blocks);
        for (width, share) in COLOURINGS {
            if needed * share >= count && self.has_fewer_colours(pairs, needed, width) {
                return Ok(Verdict::default());
            }
        }
        self.around.retain(|&pair| pairs.agree(root, pair));
        if self.around.len() < needed {
            return Ok(Verdict::default());
        }
        pairs.pack(&self.around, &mut self.blocks);
        let count = self.around.len();
        if count > MAX_NEIGHBORS {
            return Ok(Verdict { open: true, crowd: self.around.clone(), larger: Vec::new() });
        }
        // The stack of `branch` can grow as large as the matrix.
        let matrices = 2 * BitMatrix::bytes_for(count) * rayon::current_num_threads() as u64;
        if !control.fits(Pairs::bytes_for(pairs.count(), pairs.dim) + matrices) {
            Pairs::require_all(pairs.count(), pairs.dim, control)?;
        }
        let mut meter = Meter::unlimited(control);
        self.matrix.reset(count, count);
        for at in 0..count {
            meter.tick(count / 4)?;
            for (block, word) in
                self.matrix.row_mut(at)[..count.div_ceil(64)].iter_mut().enumerate()
            {
                *word = pairs.agreeing(self.around[at], &self.blocks, block);
            }
        }
        let mut live = bits::prefix(count, self.matrix.words());
        prune_matrix(&self.matrix, &mut live, needed - 1, &mut meter)?;
        if bits::count(&live) < needed {
            return Ok(Verdict::default());
        }
        let greedy = self.greedy(root, &live);
        let larger = unmirrored(pairs, &greedy, needed, control)?;
        let mirrors = greedy.len() > needed.max(larger.len());
        let mut verdict = Verdict { larger, ..Verdict::default() };
        let size = needed.max(verdict.larger.len());
        prune_matrix(&self.matrix, &mut live, size - 1, &mut meter)?;
        if bits::count(&live) >= size {
            let start = Start { root, live: &live, floor: needed, mirrors };
            verdict.open = !self.branch(pairs, start, &mut verdict.larger, control)?;
        }
        if verdict.open {
            let half = bits::count(&live) / 2;
            let crowd = bits::ones(&live)
                .filter(|&at| bits::count_common(self.matrix.row(at), &live) > half);
            verdict.crowd = crowd.map(|at| self.around[at]).collect();
        }
        Ok(verdict)
    }

    /// Whether the neighbours can be split into fewer than `needed` colours, within which no two
    /// agree. A match has at most one of each colour. A colour lies within `width` blocks.
    #[inline(always)]
    fn has_fewer_colours(&self, pairs: &Pairs, needed: usize, width: usize) -> bool {
        // The bound counts each neighbour without a colour as a colour of its own.
        let (mut colours, mut bound) = (0, self.around.len());
        for (group, listed) in self.around.chunks(64 * width).enumerate() {
            let (words, mut left) = (listed.len().div_ceil(64), [0; 16]);
            bits::fill_prefix(&mut left[..words], listed.len());
            while left != [0; 16] {
                let mut free = left;
                (colours, bound) = (colours + 1, bound + 1);
                for word in 0..words {
                    while free[word] != 0 {
                        let bit = free[word].trailing_zeros() as usize;
                        (free[word], left[word]) = (free[word] ^ 1 << bit, left[word] ^ 1 << bit);
                        for (later, free) in free.iter_mut().enumerate().take(words).skip(word) {
                            if *free != 0 {
                                let block = group * width + later;
                                *free &= !pairs.nearly_agreeing(
                                    listed[64 * word + bit],
                                    &self.blocks,
                                    block,
                                );
                            }
                        }
                        bound -= 1;
                    }
                }
                if bound < needed || colours >= needed {
                    return bound < needed;
                }
            }
        }
        false
    }

    /// Builds a match from the root. It goes through the neighbours, those that agree with most
    /// others first, and takes each that agrees with all taken so far.
    #[inline(always)]
    fn greedy(&self, root: u32, live: &[u64]) -> Vec<u32> {
        let mut order = Vec::new();
        for at in bits::ones(live) {
            order
                .push((u32::MAX - bits::count_common(self.matrix.row(at), live) as u32, at as u32));
        }
        order.sort_unstable();
        let (mut clique, mut free) = (vec![root], live.to_vec());
        for (_, at) in order {
            if bits::contains(&free, at as usize) {
                clique.push(self.around[at as usize]);
                bits::combine(&mut free, self.matrix.row(at as usize), |free, row| free & row);
            }
        }
        clique
    }

    /// Looks for matches that beat `larger` and the floor, depth first. Returns whether it is
    /// proved that no more of them hold the root.
    #[inline(always)]
    fn branch(
        &self,
        pairs: &Pairs,
        start: Start,
        larger: &mut Vec<u32>,
        control: &Control,
    ) -> Result<bool> {
        let Start { root, live, mut mirrors, .. } = start;
        let words = live.len();
        // For each member of `clique`, the candidates that are left to follow it.
        let (mut clique, mut levels) = (vec![root], live.to_vec());
        let mut steps = STEPS_PER_NEIGHBOR * self.around.len().max(256);
        // The largest set that was dropped as a mirror image, though some rigid motion may fit it.
        let mut undecided = 0;
        while !clique.is_empty() {
            let (top, floor) = (levels.len() - words, start.floor.max(larger.len()));
            let enough = clique.len() + bits::count(&levels[top..]) > floor;
            let Some(next) = bits::last(&levels[top..]).filter(|_| enough) else {
                clique.pop();
                levels.truncate(top);
                continue;
            };
            if steps == 0 {
                return Ok(false);
            }
            steps -= 1;
            bits::remove(&mut levels[top..], next);
            let common = bits::count_common(&levels[top..], self.matrix.row(next));
            if clique.len() + common < floor {
                continue;
            }
            clique.push(self.around[next]);
            // Normally only maximal cliques are offered. But a maximal clique may be a mirror image
            // while a part of it is a match, so once a mirror image has been met, every clique is
            // offered.
            let (fitted, offered) = (mirrors && clique.len() > pairs.dim, common == 0 || mirrors);
            if fitted || common == 0 {
                control.proceed()?;
                steps = steps.saturating_sub(STEPS_PER_FIT * clique.len().div_ceil(8));
            }
            if fitted && Pose::fit(pairs, &clique, control)?.rules_out(pairs.tolerance) {
                clique.pop();
                continue;
            }
            if offered && clique.len() > floor {
                let kept = unmirrored(pairs, &clique, floor, control)?;
                let mirrored = kept.len() < clique.len();
                if !kept.is_empty() {
                    *larger = kept;
                }
                if mirrored && !mirrors {
                    (mirrors, clique, levels) = (true, vec![root], live.to_vec());
                    continue;
                }
                undecided = undecided.max(if mirrored { clique.len() } else { 0 });
            }
            levels.extend_from_within(top..);
            bits::combine(&mut levels[top + words..], self.matrix.row(next), |free, row| {
                free & row
            });
        }
        Ok(undecided <= start.floor.max(larger.len()))
    }
}

/// Where `Room::branch` begins.
struct Start<'a> {
    root: u32,
    /// The neighbours that may be in a larger match.
    live: &'a [u64],
    /// The size of the best match before this root.
    floor: usize,
    /// Whether a mirror image was met. Only then is it worth fitting a motion at every step.
    mirrors: bool,
}
