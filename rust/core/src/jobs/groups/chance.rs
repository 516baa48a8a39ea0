//! How a set compares with chance: its score, and the odds that a vertex belongs to it.
//!
//! By chance, two vertices of degrees a and b are joined with the probability a b / V, where V is
//! the sum of the degrees of a side. In a group, each pair has a further chance, the group's rate.
//! Evidence is the log of how much likelier the edges are in a group than by chance. The price of a
//! set is the log of the number of sets of its size. By the union bound, chance is expected to give
//! at most exp(price - evidence) sets of that size with as much evidence. All logs are natural.
//!
//! Chung and Lu, "Connected Components in Random Graphs with Given Expected Degree Sequences".

use super::layer::Layer;
use super::saturation::Saturation;
use super::tuning::{EVERYWHERE, HUB_FACTOR, MASKED, MISFIT};
use crate::toolkit::{DisjointSets, Slots};
use crate::{Control, Result};

/// The sums that describe a set, by side.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Totals {
    pub sizes: [f64; 2],
    pub volumes: [f64; 2],
    squares: f64,
    pub edges: f64,
}

impl Totals {
    /// Adds a vertex with `sign` 1, and removes it with -1.
    #[inline]
    pub fn change(&mut self, side: usize, degree: u32, links: u32, sign: f64) {
        self.sizes[side] += sign;
        self.volumes[side] += sign * f64::from(degree);
        self.squares += sign * f64::from(degree).powi(2);
        self.edges += sign * f64::from(links);
    }

    /// Totals that hold only the sizes of the two sides of `vertices`.
    pub fn sizes_of(layer: &Layer, vertices: &[u32]) -> Self {
        let mut totals = Self::default();
        vertices.iter().for_each(|&vertex| totals.sizes[layer.side(vertex)] += 1.0);
        totals
    }

    pub fn size(&self) -> f64 {
        self.sizes[0] + self.sizes[1]
    }

    /// The members that a member of this side could be linked to.
    pub fn others(&self, layer: &Layer, side: usize) -> f64 {
        self.sizes[layer.across(side)] - f64::from(!layer.is_two_sided())
    }

    /// The pairs that could be edges.
    #[inline]
    pub fn pairs(&self, layer: &Layer) -> f64 {
        let [first, second] = self.sizes;
        if layer.is_two_sided() { first * second } else { first * (first - 1.0) / 2.0 }
    }

    #[inline]
    pub fn density(&self, layer: &Layer) -> f64 {
        self.edges / self.pairs(layer).max(1.0)
    }

    /// What the product of two members' degrees is divided by. No vertex can be joined to itself.
    fn divisor(&self, layer: &Layer) -> f64 {
        let own = if layer.is_two_sided() { 0.0 } else { self.volumes[0] / self.sizes[0] };
        (layer.volume() - own).max(1.0)
    }

    /// The links that chance would give a member of this side and degree.
    pub fn due(&self, layer: &Layer, side: usize, degree: f64) -> f64 {
        let (across, own) = (layer.across(side), f64::from(!layer.is_two_sided()));
        (degree * (self.volumes[across] - own * degree) / self.divisor(layer))
            .min(self.sizes[across] - own)
    }

    pub fn price(&self, layer: &Layer) -> f64 {
        let choices = |side: usize| {
            let (all, size) = (layer.population[side].max(self.sizes[side]), self.sizes[side]);
            if size == 0.0 {
                0.0
            } else {
                ln_factorial(all) - ln_factorial(all - size) - ln_factorial(size)
            }
        };
        choices(0) + choices(1) + layer.surcharge
    }

    fn expected(&self, layer: &Layer) -> f64 {
        let [first, second] = self.volumes;
        let products = if layer.is_two_sided() {
            first * second
        } else {
            (first * first - self.squares) / 2.0
        };
        products / self.divisor(layer)
    }

    /// A quick and cautious form of the score, which gives every pair the same chance.
    pub fn value(&self, layer: &Layer) -> f64 {
        self.value_against(layer, self.expected(layer))
    }

    /// The log of how likely a member of this side is to have so few links, by Chernoff's bound.
    pub fn ln_chance_of_few(&self, layer: &Layer, side: usize, links: u32) -> f64 {
        let others = self.others(layer, side);
        let (seen, due) = (f64::from(links), others * self.density(layer));
        if seen < due { -term(seen, due) - term(others - seen, others - due) } else { 0.0 }
    }

    /// Whether the set is masked: it is complete or far denser than the graph, yet its members'
    /// degrees explain many of its edges. A piece of a group that holds a large share of all edges
    /// looks like this, because the group itself has raised those degrees.
    pub fn is_masked(&self, layer: &Layer) -> bool {
        let (expected, plain) = (self.expected(layer), self.pairs(layer) * layer.density());
        let above_plain = expected >= 1.5 * plain && self.value_against(layer, plain) > 0.0;
        expected >= MASKED * self.edges && (above_plain || self.edges == self.pairs(layer))
    }

    fn value_against(&self, layer: &Layer, expected: f64) -> f64 {
        let pairs = self.pairs(layer);
        let mut evidence = 0.0;
        if self.edges > expected {
            evidence = term(self.edges, expected) + term(pairs - self.edges, pairs - expected);
        }
        evidence - self.price(layer)
    }
}

/// What one outcome adds to a log likelihood ratio, if it was `seen` so often and `due` so often.
#[inline]
fn term(seen: f64, due: f64) -> f64 {
    if seen > 0.0 { seen * (seen / due).ln() } else { 0.0 }
}

/// Stirling's series, which is within 0.003 for every x from 0.
fn ln_factorial(x: f64) -> f64 {
    let z = x + 1.0;
    (z - 0.5) * z.ln() - z + 0.918_938_533_204_672_7 + 1.0 / (12.0 * z)
}

/// The log of how much rarer it is to pick `drawn` of `all` things without putting them back.
fn depletion(all: f64, drawn: f64) -> f64 {
    if drawn <= 1.0 {
        return 0.0;
    }
    drawn * all.ln() - ln_factorial(all) + ln_factorial((all - drawn).max(0.0))
}

/// A set's evidence less its price, with what went into it.
pub struct Rating {
    pub score: f64,
    pub edges: f64,
    pub density: f64,
    /// The edges that chance would give, and the sum of the members' degrees.
    pub expected: f64,
    pub volume: f64,
    /// The connected piece of each member, given as the place of one member of that piece.
    pub pieces: Vec<u32>,
}

pub fn rate(
    layer: &Layer,
    vertices: &[u32],
    places: &mut Slots,
    control: &Control,
) -> Result<Rating> {
    places.set_places(vertices);
    let mut totals = Totals::default();
    let mut degrees = Vec::with_capacity(vertices.len());
    for &vertex in vertices {
        let degree = layer.exact_degree(vertex);
        totals.change(layer.side(vertex), degree, 0, 1.0);
        degrees.push(f64::from(degree));
    }
    // Each edge is listed once, by the place of its end with the lower number.
    let (mut earlier, mut ends) = (Vec::new(), Vec::with_capacity(vertices.len()));
    for &vertex in vertices {
        control.check()?;
        layer.for_each(vertex, |to| {
            if to < vertex
                && let Some(place) = places.get(to).checked_sub(1)
            {
                earlier.push(place);
            }
        });
        ends.push(earlier.len());
    }
    totals.edges = earlier.len() as f64;

    let (pairs, divisor) = (totals.pairs(layer), totals.divisor(layer));
    let mut dues: Vec<f64> = (0..ends.len())
        .map(|at| totals.due(layer, layer.side(vertices[at]), degrees[at]))
        .collect();
    let class = |at: usize| Saturation::class(layer.side(vertices[at]), degrees[at]);
    let classes: Vec<usize> = (0..ends.len()).map(class).collect();
    if let Some(saturation) = &layer.saturation {
        let factors = saturation.mean_factors(&classes, &degrees, layer.is_two_sided());
        for (at, due) in dues.iter_mut().enumerate() {
            let others = totals.sizes[layer.across(layer.side(vertices[at]))];
            *due = (*due * factors[at]).min(others - f64::from(!layer.is_two_sided()));
        }
    }
    let due = |at: usize| dues[at];
    let expected = (0..vertices.len()).map(due).sum::<f64>() / 2.0;
    let rate =
        if totals.edges > expected { (totals.edges - expected) / (pairs - expected) } else { 0.0 };

    let mut evidence =
        if totals.edges < pairs { (pairs - totals.edges) * (1.0 - rate).ln() } else { 0.0 };
    let mut links = vec![0u32; ends.len()];
    let mut pieces = DisjointSets::new(ends.len());
    let mut start = 0;
    for (at, &end) in ends.iter().enumerate() {
        control.check()?;
        let scale = divisor / degrees[at];
        // A factor is under 2^64, so the product of 8 cannot overflow, and needs only one log.
        for others in earlier[start..end].chunks(8) {
            let mut product = 1.0;
            for &other in others {
                let factor = |s: &Saturation| s.factor(classes[at], classes[other as usize]);
                let degree =
                    degrees[other as usize] * layer.saturation.as_ref().map_or(1.0, factor);
                product *= 1.0 - rate + rate * (scale / degree).max(1.0);
                links[other as usize] += 1;
                pieces.join_into(other, at as u32);
            }
            evidence += product.ln();
        }
        links[at] += (end - start) as u32;
        start = end;
    }

    // The degrees are fixed, so each extra edge inside the set means two fewer edges that leave it,
    // and one more edge among the other vertices. Both add evidence. The first matters most for
    // small groups whose members have few other edges, and the second for a group that holds most
    // of the graph's edges.
    if rate > 0.0 && layer.parameters.fixed_degrees {
        let used = |at: usize| depletion(degrees[at] - due(at), f64::from(links[at]) - due(at));
        let rest =
            (layer.arcs / 2.0 - totals.volumes[0] - totals.volumes[1] + totals.edges).max(1.0);
        let rest_due = (rest - (totals.edges - expected)).max(1.0);
        evidence += (0..vertices.len()).map(used).sum::<f64>();
        evidence += rest * (rest / rest_due).ln() - (rest - rest_due);
    }
    let everywhere = |&at: &usize| {
        layer.parameters.misfit
            && degrees[at] > EVERYWHERE * layer.population[layer.across(layer.side(vertices[at]))]
    };
    let unsure: f64 = (0..vertices.len()).filter(everywhere).map(|at| f64::from(links[at])).sum();
    let score = (evidence - MISFIT * unsure).max(0.0) - totals.price(layer);
    Ok(Rating {
        score,
        edges: totals.edges,
        density: totals.density(layer),
        expected,
        volume: degrees.iter().sum(),
        pieces: pieces.into_roots(),
    })
}

/// The totals of the set that `holds` describes, and the degree and links of each of its `members`.
pub fn count_links(
    layer: &Layer,
    members: &[u32],
    holds: impl Fn(u32) -> bool,
    control: &Control,
) -> Result<(Totals, Vec<(u32, u32)>)> {
    let mut totals = Totals::default();
    let mut counts = Vec::with_capacity(members.len());
    for &vertex in members {
        control.check()?;
        let mut links = 0;
        layer.for_each(vertex, |to| links += u32::from(holds(to)));
        let degree = layer.exact_degree(vertex);
        totals.change(layer.side(vertex), degree, links, 1.0);
        counts.push((degree, links));
    }
    totals.edges /= 2.0;
    Ok((totals, counts))
}

/// The most edges that may leave a group from a vertex whose links count in full. `members` gives
/// each member's degree and links.
pub fn hub_limit(discount_hubs: bool, members: impl Iterator<Item = (u32, u32)>) -> f64 {
    if !discount_hubs {
        return f64::INFINITY;
    }
    let (mut logs, mut total) = (0.0, 0.0);
    for (degree, links) in members {
        logs += f64::from(links + 1) * f64::from((degree.max(1) as f32).ln());
        total += f64::from(links + 1);
    }
    HUB_FACTOR * (logs / total).exp()
}

/// Whether a vertex's links to a group look like a member's, or like an outsider's of its degree.
pub struct Membership {
    /// Each of these four has an entry for a vertex of each side. They are the number of members
    /// that it could link to, the number of those members' edges that leave the group, the total
    /// degree of the outsiders on its side, and the prior log odds against its being a member.
    others: [f64; 2],
    leaving: [f64; 2],
    outside: [f64; 2],
    against: [f64; 2],
    /// 1 if a member counts among `others`, as it does in a graph without sides.
    own: f64,
    rate: f64,
    /// The evidence of a missing link, which is negative.
    missing: f64,
    hub_limit: f64,
    /// If degrees are ignored: one over the density of the layer.
    plain_rarity: Option<f64>,
}

impl Membership {
    pub fn new(layer: &Layer, totals: &Totals, hub_limit: f64, by_degree: bool) -> Self {
        let own = f64::from(!layer.is_two_sided());
        let others = [0, 1].map(|side| totals.sizes[layer.across(side)].max(1.0));
        let leaving = [0, 1]
            .map(|side| (totals.volumes[layer.across(side)] - (1.0 + own) * totals.edges).max(0.0));
        let outside = totals.volumes.map(|volume| (layer.volume() - volume).max(1.0));
        let against = [0, 1]
            .map(|side| (layer.population[side] / totals.sizes[side].max(1.0) - 1.0).max(1.0).ln());
        let other = layer.across(0);
        let chance = leaving[0] / others[0] * leaving[other]
            / others[other]
            / outside[0].max(outside[other]);
        let density = (totals.edges + 0.5) / (totals.pairs(layer) + 1.0);
        let chance = if by_degree { chance } else { layer.density() }.min(0.9 * density);
        let plain_rarity = (!by_degree).then(|| 1.0 / layer.density());
        let rate = (density - chance) / (1.0 - chance);
        Self {
            others,
            leaving,
            outside,
            against,
            own,
            rate,
            missing: (1.0 - rate).ln(),
            hub_limit,
            plain_rarity,
        }
    }

    /// The log odds that a vertex belongs. A member is judged as if it had just been removed.
    #[inline]
    pub fn odds(&self, side: usize, degree: u32, links: u32, is_member: bool) -> f64 {
        let (degree, links) = (f64::from(degree.max(links).max(1)), f64::from(links));
        let (mut others, mut leaving, mut outside) =
            (self.others[side], self.leaving[side], self.outside[side]);
        if is_member {
            others = (others - self.own).max(1.0);
            leaving = (leaving + links - self.own * (degree - links)).max(0.0);
            outside += degree;
        }
        if self.plain_rarity.is_some() && links >= others {
            return links;
        }
        // Half a leaving edge is added for each member. Otherwise a link to a group that no edge
        // leaves would count as infinite evidence.
        let rarity = others * outside / (degree * (leaving + 0.5 * others));
        let rarity = self.plain_rarity.unwrap_or(rarity).max(1.02);
        let each = f64::from(((1.0 - self.rate + self.rate * rarity) as f32).ln());
        let discount = (self.hub_limit / (degree - links).max(1.0)).min(1.0).powi(2);
        links * each * discount + (others - links) * self.missing - self.against[side]
    }

    /// No outsider on this side belongs with fewer links.
    pub fn least_links(&self, side: usize) -> u32 {
        let others = self.others[side];
        let rarity = others * self.outside[side] / (2.0 * (self.leaving[side] + 0.5 * others));
        let each =
            (1.0 - self.rate + self.rate * self.plain_rarity.unwrap_or(rarity).max(1.02)).ln();
        (((self.against[side] - others * self.missing) / (each - self.missing)) as u32)
            .min(others as u32)
            .max(2)
    }
}
