//! Both kinds of match against a plain search over all cliques.

use proptest::collection::vec;
use proptest::prelude::*;

use super::*;

/// The size of the largest clique that extends `clique` by `candidates` and that `counts`.
fn plain_largest(
    clique: &mut Vec<u32>,
    candidates: &[u32],
    joined: &dyn Fn(u32, u32) -> bool,
    counts: &dyn Fn(&[u32]) -> bool,
) -> usize {
    let mut best = if counts(clique) { clique.len() } else { 0 };
    for (at, &next) in candidates.iter().enumerate() {
        let rest: Vec<u32> =
            candidates[..at].iter().copied().filter(|&v| joined(v, next)).collect();
        clique.push(next);
        best = best.max(plain_largest(clique, &rest, joined, counts));
        clique.pop();
    }
    best
}

fn trees() -> impl Strategy<Value = Vec<u32>> {
    vec(any::<u32>(), 1..8)
        .prop_map(|draws| draws.iter().zip(0u32..).map(|(d, at)| d % at.max(1)).collect())
}

proptest! {
    #![proptest_config(crate::testing::seeded(48))]

    #[test]
    fn the_largest_tree_match_is_a_maximum_clique(a in trees(), b in trees()) {
        let control = &Control::default();
        let graph = association_graph(&a, &b, control).unwrap();
        let joined = |u, v| graph.weight(u, v) > 0.0;
        let all = Vec::from_iter(0..graph.num_vertices() as u32);
        let found = largest_match(&a, &b, control).unwrap();
        let found: Vec<u32> = found.iter().map(|(u, w)| u * b.len() as u32 + w).collect();
        prop_assert!(found.iter().all(|&u| found.iter().all(|&v| u == v || joined(u, v))));
        prop_assert_eq!(found.len(), plain_largest(&mut vec![], &all, &joined, &|_| true));
    }

    /// On a small grid many sets agree, and about half of them are mirror images.
    #[test]
    fn no_set_that_a_rotation_fits_beats_the_point_match(
        dim in 1..5usize,
        coordinates in vec(0..4u8, 2 * 10 * 4),
        listed in vec((0..10u32, 0..10u32), 1..90),
    ) {
        let (control, tolerance) = (&Control::default(), 0.05);
        let point = |side: usize, row: u32| {
            coordinates[(10 * side + row as usize) * 4..][..dim].iter().map(|&x| f64::from(x))
        };
        let rows: [Vec<u32>; 2] = <(Vec<u32>, Vec<u32>)>::from_iter(listed.iter().copied()).into();
        let ends = [0, 1].map(|side| Vec::from_iter(rows[side].iter().flat_map(|&row| point(side, row))));
        let pairs = Pairs::new((&rows[0], &ends[0]), (&rows[1], &ends[1]), dim, tolerance, control).unwrap();
        let joined = |u: u32, v: u32| {
            let [(u0, v0), (u1, v1)] = [0, 1].map(|side| (rows[side][u as usize], rows[side][v as usize]));
            let length = |side, u, v| {
                point(side, u).zip(point(side, v)).map(|(x, y)| (x - y).powi(2)).sum::<f64>().sqrt()
            };
            u0 != v0 && u1 != v1 && (length(0, u0, v0) - length(1, u1, v1)).abs() <= tolerance
        };
        let pose = |members: &[u32]| Pose::fit(&pairs, members, control).unwrap();
        let fits = |members: &[u32]| pose(members).residuals.iter().all(|&r| r <= pairs.tolerance);
        let most = plain_largest(&mut vec![], &Vec::from_iter(0..listed.len() as u32), &joined, &fits);

        let PointMatch { members, upper_bound, .. } = match_points(&pairs, 0, control).unwrap();
        prop_assert!(members.iter().all(|&u| members.iter().all(|&v| u == v || joined(u, v))));
        prop_assert!(members.len() <= dim || !pose(&members).is_mirror(pairs.tolerance));
        prop_assert!(most <= members.len() && members.len() == upper_bound);
    }
}
