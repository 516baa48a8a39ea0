//! The stages, corrections and conditions of `Method::Auto`. The benchmark `cluster.ablation`
//! switches them off one at a time.

crate::toolkit::switches! {
    /// Merges lower the normalised cut, as well as raise modularity.
    cut,
    /// A link graph is merged again with less weight on the cut, if that cost much modularity.
    lighter_cut,
    /// The greedy merges are made a second time, with the cut.
    second_merge,
    annealing,
    /// Single vertices move between the clusters.
    moves,
    /// Groups of vertices move between the clusters.
    cycle,
    /// The moves of groups are undone if they lose more in the cut than they gain.
    cycle_check,
    /// Moves leave each cluster a share of its volume.
    floors,
    smoothing,
    /// Smoothing skips graphs without hubs, and link graphs that are full of triangles.
    smoothing_by_shape,
    /// Smoothing skips boundaries that are very sharp or very blurred.
    smoothing_by_conductance,
    reseeding,
    /// Reseeding ends by seeding every vertex.
    settling,
    /// Tiny graphs are not reseeded.
    reseeding_by_size,
    /// Only neighbour graphs are reseeded.
    reseeding_by_shape,
    /// Only graphs with boundaries too blurred for smoothing are reseeded.
    reseeding_by_conductance,
    /// A graph is reseeded only if it has many more communities than clusters.
    reseeding_by_pieces,
    /// Reseeding is dropped if it loses much modularity.
    reseeding_check,
}
