//! Chooses the core to balance, and balances it until the bounds settle.

use super::balance::{Balance, Shares, first_shares, shares_bytes};
use super::cuts::{even_out, may_cut};
use super::instance::Instance;
use super::probe::probe;
use super::profile::Profile;
use super::tuning::*;
use crate::graph::Selection;
use crate::graph::levels::{above, highest_up_to, nth_lowest};
use crate::graph::loads::Streamed;
use crate::{Control, Result};

/// The most that a `Profile` and its construction take for each balanced vertex.
const PROFILE_BYTES: u64 = 40;

/// The part of the graph whose loads were balanced.
pub struct Core {
    /// A copy of the core, or the whole graph. The profile is in its numbering.
    pub instance: Instance,
    /// The original number of each vertex of a copy.
    pub originals: Option<Vec<u32>>,
    pub profile: Profile,
    /// The split of each edge, unless the loads were streamed.
    pub shares: Option<Shares>,
}

/// What the loads are wanted for.
#[derive(Clone, Copy)]
pub enum Goal<'a> {
    /// The bound for each of these sizes.
    Sizes(&'a [usize]),
    /// The highest ratio of weight to size. If minimum cuts fit in memory, the loads need only be
    /// nearly even, because the caller finishes with cuts.
    Ratio,
}

impl Core {
    /// Balances enough of the graph for `sizes`. All ranks must make this call together.
    pub fn for_sizes(
        instance: &Instance,
        levels: &[f64],
        sizes: &[usize],
        control: &Control,
    ) -> Result<Self> {
        // When the loads are even, each is at least half its vertex's core number. So a vertex
        // whose level is under half that of the last vertex needed can be left out. Levels only
        // approximate core numbers, so this threshold is lowered if it proves too high.
        let goal = Goal::Sizes(sizes);
        let mut cut = nth_lowest(levels, levels.len() - goal.largest_size(instance)) / 2.0;
        loop {
            let (core, outside) = Self::above(instance, levels, cut, goal, control)?;
            if control.expired_anywhere()? || core.profile.last_load >= outside {
                return Ok(core);
            }
            cut = RELEVANT * core.profile.last_load;
        }
    }

    /// Balances at least the vertices above `cut`. Also returns the highest load that is left
    /// outside. All ranks must make this call together.
    pub fn above(
        whole: &Instance,
        levels: &[f64],
        cut: f64,
        goal: Goal,
        control: &Control,
    ) -> Result<(Self, f64)> {
        let graph = &whole.graph;
        let vertices = above(levels, cut);
        let outside = highest_up_to(levels, cut);
        let selection = Selection::new(graph, &vertices);
        let offsets = selection.offsets(control)?;
        let (n, arcs) = (vertices.len(), offsets[vertices.len()]);
        let state = |n: usize, arcs| shares_bytes(n, arcs) + (PROFILE_BYTES + 4) * n as u64;
        let by_shares = |instance: Instance, originals, outside: f64, bytes: u64| {
            let mut shares = first_shares(&instance, control)?;
            let balance = Balance::Shares(&mut shares, 0);
            let profile =
                goal.pursue(balance, &instance, outside, &control.alone().holding(bytes))?;
            Ok((Self { instance, originals, profile, shares: Some(shares) }, outside))
        };
        // A copy of nearly the whole graph would save little.
        let copied = graph.bytes_for(n, arcs) + state(n, arcs);
        if arcs as f64 <= COPIED_SHARE * graph.num_arcs() as f64 && control.fits(copied) {
            let instance = whole.on(selection.copy(offsets, 0..n, control)?, &vertices);
            return by_shares(instance, Some(vertices), outside, copied);
        }
        drop((selection, offsets));
        let in_place = state(graph.num_vertices(), graph.num_arcs());
        if control.fits(in_place) {
            return by_shares(whole.clone(), None, 0.0, in_place);
        }
        let streamed = Streamed::new(graph, &vertices, &whole.pinned, control)?;
        let profile = goal.pursue(Balance::Streamed(streamed), whole, outside, control)?;
        Ok((Self { instance: whole.clone(), originals: None, profile, shares: None }, outside))
    }

    /// Renumbers vertices of the core as vertices of the whole graph.
    pub fn to_original(&self, mut vertices: Vec<u32>) -> Vec<u32> {
        if let Some(originals) = &self.originals {
            vertices.iter_mut().for_each(|vertex| *vertex = originals[*vertex as usize]);
        }
        vertices
    }

    /// The `size` most loaded vertices, increasing.
    pub fn prefix(&self, size: usize) -> Vec<u32> {
        let mut prefix = Vec::from_iter(self.profile.order.iter().take(size).copied());
        prefix.sort_unstable();
        prefix
    }

    /// The vertices whose load is nearest to that of the last one in a set of `size`, nearest
    /// first.
    pub fn marginal(&self, size: usize) -> Vec<u32> {
        let places =
            (0..2 * LOCAL_SIZE).flat_map(|step| [size + step, size.wrapping_sub(step + 1)]);
        places.filter_map(|place| self.profile.order.get(place).copied()).collect()
    }

    /// A sum of loads that may bound `size` more tightly than the profile does.
    pub fn probe(&self, size: usize, control: &Control) -> Result<f64> {
        match &self.shares {
            Some(shares) if self.instance.pinned.is_empty() && !control.expired() => {
                probe(&self.instance.graph, shares, &self.profile, size, control)
            }
            _ => Ok(f64::INFINITY),
        }
    }

    /// The memory that it keeps.
    pub fn bytes(&self) -> u64 {
        let graph = &self.instance.graph;
        let copy = self.originals.as_ref().map_or(0, |_| graph.heap_bytes());
        let shares = shares_bytes(graph.num_vertices(), graph.num_arcs());
        let shares = if self.shares.is_some() { shares } else { 0 };
        copy + shares + 28 * self.profile.order.len() as u64
    }
}

impl Goal<'_> {
    pub fn largest_size(self, instance: &Instance) -> usize {
        match self {
            Self::Sizes(sizes) => sizes.iter().copied().max().unwrap_or(1),
            // With pinned vertices, the best ratio may lie far below the highest load.
            Self::Ratio if instance.pinned.is_empty() => 1,
            Self::Ratio => instance.graph.num_vertices(),
        }
    }

    /// The sizes whose bound more even loads could still lower.
    fn unsettled(self, profile: &Profile, instance: &Instance) -> Vec<usize> {
        match self {
            Self::Sizes(sizes) => Vec::from_iter(sizes.iter().copied().filter(|&size| {
                let bound = profile.bound(size);
                let graph = &instance.graph;
                let deep = profile.corners_around(size).1 > (DEEP_RATIO * size).max(DEEP_LEVEL)
                    && graph.num_arcs() > TREELIKE_DEGREE * graph.num_vertices() as u64;
                let share = if deep { SETTLED_IF_DEEP } else { SETTLED };
                profile.slack(size) >= instance.weights.resolution(bound).max(share * bound)
            })),
            Self::Ratio => {
                let (size, weight) = profile.densest_prefix();
                let tolerance = if instance.weights.whole { 0.0 } else { 1e-7 };
                let open = profile.ratio_bound() > weight / size.max(1) as f64 * (1.0 + tolerance);
                Vec::from_iter(open.then_some(size))
            }
        }
    }

    /// The lowest load that bears on the `open` sizes.
    fn floor(self, profile: &Profile, open: &[usize]) -> f64 {
        let last = match self {
            Self::Sizes(_) => profile.load(open.iter().copied().max().unwrap_or(1)),
            Self::Ratio => profile.last_load,
        };
        RELEVANT * last.min(f64::MAX)
    }

    fn pursue(
        self,
        mut balance: Balance,
        instance: &Instance,
        outside: f64,
        control: &Control,
    ) -> Result<Profile> {
        let graph = &instance.graph;
        let largest = self.largest_size(instance);
        let fits = may_cut(graph, control);
        let mut cuts = if fits { CUT_ATTEMPTS } else { 0 };
        let sparse = graph.num_arcs() <= SPARSE_DEGREE * graph.num_vertices() as u64;
        let at_once = sparse && fits && matches!(self, Self::Ratio);
        let mut passes = 0;
        let mut floor = 0.0;
        loop {
            control.report("balancing loads", passes, 0);
            let more = if at_once { 0 } else { (passes / 2).max(PASSES_PER_LOOK) };
            let (loads, may_go_on) = balance.run(more, floor, control)?;
            passes += more;
            let mut profile = Profile::new(instance, loads, outside, largest, control)?;
            let open = self.unsettled(&profile, instance);
            let cut_too_high = matches!(self, Self::Sizes(_)) && profile.last_load < outside;
            if at_once || !may_go_on || passes >= MAX_PASSES || cut_too_high || open.is_empty() {
                return Ok(profile);
            }
            floor = self.floor(&profile, &open);
            let (Balance::Shares(shares, _), 1..) = (&mut balance, cuts) else { continue };
            if matches!(self, Self::Ratio) {
                // A pass is cheaper than a cut, so passes go on while the densest prefix is still
                // far below the bound.
                let (size, weight) = profile.densest_prefix();
                if passes < MAX_PASSES_BEFORE_CUTS
                    && profile.last_load * size as f64 > (1.0 + CLOSE_RATIO) * weight
                {
                    continue;
                }
                return Ok(profile);
            }
            control.report("cutting", 0, 0);
            let mut order = profile.order.clone();
            let pinned = instance.pinned.len();
            let mut sizes = Vec::from_iter(open.iter().map(|size| size - pinned));
            sizes.sort_unstable();
            let band =
                if cuts == 1 { 1.0 } else { BAND * f64::from(1 + 2 * (CUT_ATTEMPTS - cuts)) };
            if !even_out(shares, &mut order[pinned..], &sizes, band, control)? {
                // The cuts ran out of work or time. Passes move load over long distances even more
                // slowly, so more of them would not help.
                return Ok(profile);
            }

            let loads = shares.weights(control)?;
            profile = Profile::in_order(instance, order, loads, outside, largest, control)?;
            cuts -= 1;
            let open = self.unsettled(&profile, instance);
            if cuts == 0 || profile.last_load < outside || open.is_empty() {
                return Ok(profile);
            }
            floor = self.floor(&profile, &open);
        }
    }
}
