//! The stages and corrections of the search, each of which a benchmark can switch off.
//!
//! `python -m benches group_stages` measures what each gains. One that gains nothing goes.

crate::toolkit::switches! {
    /// The heavier edges of a weighted graph are also searched by themselves.
    layers,
    /// The chance of an edge is corrected for hubs that reach a good part of all vertices.
    saturation,
    /// The links of a vertex that reaches nearly all others count for less.
    misfit,
    /// The evidence allows for the degrees being fixed.
    fixed_degrees,
    /// A later group is judged against the edges that better groups have left.
    crowding,
    /// Growth averages each degree with the mean degree.
    usual_degree,
    /// A vertex with most of its edges elsewhere needs clear odds to join a set.
    doubt,
    /// A set that its members' degrees explain settles again without regard to them.
    unmasking,
    /// A group that is worth more as two is split.
    splitting,
    /// Members move to the group that suits them best.
    exchange,
    /// Communities are starts, for wide and thin groups.
    wide,
    /// Edges are starts, for tight groups whose members already have groups.
    tight,
    /// Where groups may overlap, a ladder of partitions gives further sets.
    ladder,
}
