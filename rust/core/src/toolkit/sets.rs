//! Disjoint sets, also known as union-find, with path halving. 4 bytes an id.

/// Each set is named by one of its members, its root.
#[derive(Clone)]
pub struct DisjointSets {
    parents: Vec<u32>,
}

impl DisjointSets {
    /// The ids below `count`, each in a set of its own.
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count as u32).collect() }
    }

    #[inline]
    pub fn root(&mut self, mut id: u32) -> u32 {
        let parents = &mut self.parents[..];
        while parents[id as usize] != id {
            parents[id as usize] = parents[parents[id as usize] as usize];
            id = parents[id as usize];
        }
        id
    }

    /// Merges the set of `id` with that of `into`, whose root stays the root.
    #[inline]
    pub fn join_into(&mut self, id: u32, into: u32) {
        let root = self.root(id);
        self.parents[root as usize] = self.root(into);
    }

    /// Merges two sets under the lower of their roots, and returns that.
    #[inline]
    pub fn join(&mut self, a: u32, b: u32) -> u32 {
        let (a, b) = (self.root(a), self.root(b));
        self.parents[a.max(b) as usize] = a.min(b);
        a.min(b)
    }

    /// The root of every id.
    pub fn into_roots(mut self) -> Vec<u32> {
        for id in 0..self.parents.len() {
            self.parents[id] = self.root(id as u32);
        }
        self.parents
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(100))]

        #[test]
        fn roots_match_relabelling(pairs in prop::collection::vec((0..20u32, 0..20u32, any::<bool>()), 0..30)) {
            let mut sets = DisjointSets::new(20);
            let mut labels: Vec<u32> = (0..20).collect();
            for (a, b, lower) in pairs {
                let old = [labels[a as usize], labels[b as usize]];
                let new = if lower { old[0].min(old[1]) } else { old[1] };
                if lower {
                    prop_assert_eq!(sets.join(a, b), new);
                } else {
                    sets.join_into(a, b);
                }
                labels.iter_mut().filter(|label| old.contains(label)).for_each(|label| *label = new);
            }
            prop_assert_eq!(sets.into_roots(), labels);
        }
    }
}
