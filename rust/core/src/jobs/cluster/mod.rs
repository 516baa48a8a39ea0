//! Clustering of an undirected graph, which is only ever read row by row.
//!
//! There are two families. `communities` are the Leiden method's, and `merged` makes `k` clusters of
//! them. The rest is Bresson, Hu, Laurent, Szlam and von Brecht, "An Incremental Reseeding Strategy
//! for Clustering": plant random seeds in each cluster, grow them by a random walk, harvest a new
//! partition, and repeat with more seeds. `auto` chooses between the two.
//!
//! A flat run reseeds the input graph itself. A multigrid run starts on a coarse copy and works
//! back to the input, and each of those graphs is called a level. A pin fixes a vertex's cluster in
//! advance. A crumb is a connected component that is too small for a cluster of its own.

mod arranged;
mod auto;
mod groups;
mod grow;
mod hierarchy;
mod layout;
mod level;
mod merged;
mod multigrid;
mod numbering;
mod objective;
mod parameters;
mod reseeder;
mod restarts;
mod schedule;
mod shape;
mod tuning;

pub use grow::Propagation;
pub use objective::Cuts;
pub use parameters::Parameters;
pub use schedule::Flat;

use crate::graph::NONE;
use crate::leiden::{self, Communities, Leiden, Objective};
use crate::runtime::random::{Generator, mix, stream};
use crate::{Control, Error, Graph, Result};
use grow::Steps;
use layout::Layout;
use level::Level;
use numbering::{cluster_sizes, number, overlaps};
use reseeder::Reseeder;
use restarts::{Run, best_of};
use tuning::reseeding::MAX_STEPS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Auto,
    Flat,
    Multigrid,
}

/// What found a partition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Flat,
    Multigrid,
    /// Leiden communities, merged down to `k`. Only `Method::Auto` does that.
    Merged,
    Leiden,
}

#[derive(Clone, Copy, Debug)]
pub struct Settings<'a> {
    pub k: usize,
    pub method: Method,
    pub propagation: Propagation,
    pub flat: Flat,
    /// Independent runs to choose from. By default one, but pins get several multigrid runs.
    pub restarts: Option<usize>,
    pub seed: u64,
    /// The labels to go on from, as in `Leiden::start`. Only `Auto` without pins takes them.
    pub start: Option<&'a [u32]>,
    pub parameters: Parameters,
}

pub struct Clustering {
    /// From 0 to `k - 1`, each in use, or `NONE` for a vertex whose community was too small.
    pub labels: Vec<u32>,
    pub cuts: Cuts,
    pub origin: Origin,
    /// The iterations of the run that was chosen, on all its levels.
    pub iterations: u32,
    /// False if the cap on iterations or the time limit ended the work.
    pub converged: bool,
}

/// What all runs of one call share.
struct Problem<'a> {
    level: Level<'a>,
    layout: Layout,
    k: usize,
    propagation: Propagation,
    seed: u64,
    parameters: Parameters,
    /// The memory of the above, and of the labels that wait while another run is made.
    bytes: u64,
}

impl<'a> Problem<'a> {
    /// Refuses unless `working` more bytes fit for each vertex.
    fn new(
        graph: &'a Graph,
        pins: &'a [u32],
        settings: &Settings,
        working: u64,
        control: &Control,
    ) -> Result<Self> {
        let Settings { k, propagation, seed, parameters, .. } = *settings;
        let n = graph.num_vertices() as u64;
        let bytes = n * (Level::BYTES + Layout::BYTES + 8) + 4 * pins.len() as u64 + 64 * k as u64;
        control.require(bytes + n * working, "clustering")?;
        control.report("finding components", 0, 0);
        let components = graph.components(control)?;
        let level = Level::of(graph, pins, control)?;
        let layout = Layout::new(&level, components, k)?;
        Ok(Self { level, layout, k, propagation, seed, parameters, bytes })
    }

    /// The memory that reseeding takes for each vertex of a level.
    fn reseeding_bytes(&self) -> u64 {
        Reseeder::bytes(self.k, self.propagation)
    }

    /// The memory of one of several runs that end on `level`.
    fn run_bytes(&self, level: &Level) -> u64 {
        level.len() as u64 * (self.reseeding_bytes() + 8)
    }

    fn reseeder<'r>(
        &self,
        level: &'r Level,
        labels: Vec<u32>,
        generator: &'r mut Generator,
        control: &'r Control,
    ) -> Reseeder<'r> {
        Reseeder::new(level, labels, self.k, self.propagation, generator, control)
    }

    /// The first labels of restart `index` on `level`: the pins, and a vertex for each other
    /// cluster.
    fn start(
        &self,
        level: &Level,
        ancestor: impl Fn(u32) -> u32,
        index: usize,
        generator: &mut Generator,
    ) -> Vec<u32> {
        let mut labels: Vec<u32> = (0..level.len()).map(|vertex| level.pin(vertex)).collect();
        for (vertex, cluster) in self.layout.starts(index == 0, generator) {
            labels[ancestor(vertex) as usize] = cluster;
        }
        labels
    }

    /// The modularity of `labels`, by which the best restart is chosen.
    fn score(&self, level: &Level, labels: &[u32], control: &Control) -> Result<f64> {
        Ok(Cuts::of(level, labels, self.k, control)?.modularity(1.0))
    }

    /// Makes the flat run with the number `index`. All ranks call this together.
    fn flat(&self, flat: Flat, max_steps: u32, index: usize, control: &Control) -> Result<Run> {
        let (level, generator) = (&self.level, &mut stream(self.seed, 2 * index as u64 + 1));
        let labels = self.start(level, |vertex| vertex, index, generator);
        let mut reseeder = self.reseeder(level, labels, generator, control);
        let converged = reseeder.converge(flat, self.layout.covered, Steps::Reach(max_steps))?;
        let (iterations, labels) = (reseeder.iterations, reseeder.finish()?);
        Ok(Run { score: self.score(level, &labels, control)?, labels, iterations, converged })
    }

    /// The best of `restarts` runs on the input. All ranks call this together.
    fn best_flat(
        &self,
        restarts: usize,
        control: &Control,
        run: impl Fn(usize, &Control) -> Result<Run> + Sync,
    ) -> Result<Run> {
        best_of(restarts, self.run_bytes(&self.level), control, run)
    }
}

/// Splits `graph` into `k` clusters. `pins` is empty, or has for each vertex the cluster that it
/// must be in or `NONE`. All ranks call this together.
pub fn cluster(
    graph: &Graph,
    pins: &[u32],
    settings: &Settings,
    control: &Control,
) -> Result<Clustering> {
    let n = graph.num_vertices();
    let k = settings.k;
    if graph.is_directed() || !(1..=n).contains(&k) || settings.restarts == Some(0) {
        return Err(Error::input("clustering needs an undirected graph, 1 <= k <= n and a run"));
    }
    if ![0, n].contains(&pins.len()) || pins.iter().any(|&pin| pin != NONE && pin as usize >= k) {
        return Err(Error::input("each vertex needs a pin that is below k, or none"));
    }
    let pins = if pins.iter().all(|&pin| pin == NONE) { &[] } else { pins };
    let merges = settings.method == Method::Auto && pins.is_empty();
    if let Some(start) = settings.start
        && (!merges || start.len() != n || leiden::bound(start) > n)
    {
        return Err(Error::input("a start needs the method 'auto', no pins, and labels below n"));
    }
    let working = if merges { leiden::BYTES } else { Reseeder::bytes(k, settings.propagation) };
    let problem = Problem::new(graph, pins, settings, working, control)?;
    let control = &control.holding(problem.bytes);
    let restarts = settings.restarts.unwrap_or(1);
    let (origin, run) = match settings.method {
        method if problem.layout.is_settled(k, merges) => {
            let run = problem.flat(Flat { max_iterations: 0, ..settings.flat }, 0, 0, control)?;
            let origin = match method {
                Method::Auto if merges => Origin::Merged,
                Method::Multigrid => Origin::Multigrid,
                _ => Origin::Flat,
            };
            (origin, Run { converged: true, ..run })
        }
        Method::Auto => auto::auto(&problem, settings, control)?,
        Method::Multigrid => {
            (Origin::Multigrid, multigrid::multigrid(&problem, Some(restarts), 0, control)?)
        }
        Method::Flat => {
            let run = |index, control: &_| problem.flat(settings.flat, MAX_STEPS, index, control);
            (Origin::Flat, problem.best_flat(restarts, control, run)?)
        }
    };
    let Run { mut labels, iterations, converged, .. } = run;
    if let Some(start) = settings.start {
        let claims = overlaps(&labels, start);
        number(&mut labels, k, claims);
        problem.layout.place_crumbs(&mut labels, k, start);
    } else {
        problem.layout.place_crumbs(&mut labels, k, &[]);
        number(&mut labels, k, problem.level.pinned().map(|(_, pin)| (pin, pin)));
    }
    let cuts = Cuts::of(&problem.level, &labels, k, control)?;
    Ok(Clustering { labels, cuts, origin, iterations, converged })
}

/// The best of `restarts` runs of the Leiden method, which chooses the number of clusters. Those
/// under `min_size` are left out of the labels, but not of the cuts. All ranks call this together:
/// they split the restarts, and all repeat a single run.
pub fn communities(
    graph: &Graph,
    leiden: Leiden,
    restarts: usize,
    min_size: u32,
    control: &Control,
) -> Result<Clustering> {
    if graph.is_directed() || restarts == 0 {
        return Err(Error::input("clustering needs an undirected graph and a run"));
    }
    let n = graph.num_vertices() as u64;
    let held = n * (Level::BYTES + if restarts > 1 { 4 } else { 0 });
    control.require(held + n * leiden.bytes(), "clustering")?;
    let level = Level::of(graph, &[], control)?;
    let control = &control.holding(held);
    let bytes = n * leiden.bytes() + 24 * level.num_arcs();
    let run = best_of(restarts, bytes, control, |index, control| {
        let seed = mix(leiden.seed) ^ index as u64;
        let Communities { labels, count, cycles, converged } =
            Leiden { seed, ..leiden }.run_on(level.net(), control)?;
        let run = Run { labels, score: 0.0, iterations: cycles, converged };
        if restarts == 1 {
            return run.of_first_rank(control);
        }
        let cuts = Cuts::of(&level, &run.labels, count, control)?;
        let score = match leiden.objective {
            Objective::Modularity => cuts.modularity(leiden.resolution),
            Objective::Potts => {
                cuts.potts(leiden.resolution * level.unit, &cluster_sizes(&run.labels, count))
            }
        };
        Ok(Run { score, ..run })
    })?;
    let Run { mut labels, iterations, converged, .. } = run;
    let count = leiden::bound(&labels);
    let sizes = cluster_sizes(&labels, count);
    let cuts = Cuts::of(&level, &labels, count, control)?;
    labels.iter_mut().filter(|label| sizes[**label as usize] < min_size).for_each(|l| *l = NONE);
    let k = leiden::renumber(&mut labels);
    let claims = overlaps(&labels, leiden.start.unwrap_or_default());
    number(&mut labels, k, claims);
    Ok(Clustering { labels, cuts, origin: Origin::Leiden, iterations, converged })
}

/// The cuts of any partition of an undirected graph, whose `labels` are below `k`.
pub fn cuts(graph: &Graph, labels: &[u32], k: usize, control: &Control) -> Result<Cuts> {
    if labels.len() != graph.num_vertices() {
        return Err(Error::input("each vertex needs one label"));
    }
    Cuts::of(&Level::of(graph, &[], control)?, labels, k, control)
}

#[cfg(test)]
impl Settings<'_> {
    fn auto(k: usize, seed: u64) -> Self {
        Self {
            k,
            method: Method::Auto,
            propagation: Propagation::Walk,
            flat: Flat { speed: 5.0, tol: 0.001, max_iterations: 100 },
            restarts: None,
            seed,
            start: None,
            parameters: Parameters::default(),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{graphs, seeded};

    /// Newman's definition, pair by pair.
    fn modularity(graph: &Graph, labels: &[u32]) -> f64 {
        let vertices = || 0..labels.len() as u32;
        let total = vertices().map(|v| graph.strength(v)).sum::<f64>().max(f64::MIN_POSITIVE);
        let pairs = vertices().flat_map(|u| vertices().map(move |v| (u, v)));
        let inside = pairs.filter(|&(u, v)| labels[u as usize] == labels[v as usize]);
        let surplus = |(u, v)| graph.weight(u, v) - graph.strength(u) * graph.strength(v) / total;
        inside.map(surplus).sum::<f64>() / total
    }

    proptest! {
        #![proptest_config(seeded(96))]

        #[test]
        fn auto_gives_k_clusters_and_their_modularity(graph in graphs(40), share in 0.0..1.0, seed: u64) {
            let n = graph.num_vertices();
            prop_assume!(n > 0);
            let k = 1 + (share * share * n as f64) as usize;
            let settings = Settings::auto(k, seed);
            let found = cluster(&graph, &[], &settings, &Control::default()).unwrap();
            let sizes = cluster_sizes(&found.labels, k);
            prop_assert!(sizes.is_sorted_by(|a, b| a >= b) && sizes[k - 1] > 0);
            prop_assert_eq!(sizes.iter().sum::<u32>() as usize, n);
            prop_assert!((found.cuts.modularity(1.0) - modularity(&graph, &found.labels)).abs() < 1e-9);
        }
    }
}
