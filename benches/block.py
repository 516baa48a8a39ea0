"""The densest blocks: against brute force, on public graphs, and of attacks among real reviews."""

from functools import partial

import numpy as np

import densegraph as dg

from .harness import THREADS, section, shared, table, timed
from .support import planted

#: The accounts and the items of each attack, and the share of their pairs that get a review.
ATTACKS = ((200, 100, 0.4), (1000, 10, 0.5), (100, 40, 0.5), (60, 30, 0.5), (50, 20, 0.2))


@section
def small(full: bool) -> None:
    """The densest block against brute force. It needs no data."""
    rows = []
    seeds = range(100, 2100 if full else 300)
    for name, sided, spread in (
        ("directed", False, 0),
        ("weighted", False, 1),
        ("two-sided", True, 0),
    ):
        equal = proved = 0
        for rng in map(np.random.default_rng, seeds):
            shape = (11, 30 if sided else 11)
            matrix = (rng.random(shape) < rng.random()) * rng.lognormal(0, spread, shape)
            matrix *= 1 if sided else 1 - np.eye(11)
            block = dg.densest_block(dg.Graph(matrix, directed=not sided, bipartite=sided))
            equal += np.isclose(block.score, planted.best_block_score(matrix), rtol=1e-9)
            proved += block.optimal
        rows.append([name, len(seeds), equal, proved])
    table("Blocks of small graphs", ["kind", "graphs", "equal to brute force", "proved"], rows)


@section
def public(full: bool) -> None:
    """The densest block of public directed graphs, with its gap."""
    rows = []
    for name in ("email-Eu-core.txt", "wordassociation-2011.txt.gz", "cnr-2000.graph"):
        graph = dg.read(shared(f"data/graphs/{name}"), directed=True, progress=False)
        seconds, block = timed(partial(dg.densest_block, graph, progress=False), 3)
        shape = f"{len(block.sources):,} x {len(block.targets):,}"
        gap = "proved" if block.optimal else f"{block.gap:.3%}"
        rows.append(
            [name.partition(".")[0], f"{graph.num_edges:,}", shape, block.score, gap, seconds]
        )
    table("Blocks of public graphs", ["graph", "arcs", "block", "score", "gap", "s"], rows)


@section
def attacks(full: bool) -> None:
    """Several attacks at once, by real accounts on real items, among the reviews of groceries."""
    file = shared("data/truth/reviews/amazon-grocery.csv.gz")
    reviews = np.loadtxt(file, dtype=int, delimiter=",", skiprows=1, usecols=(0, 1))
    sides = [np.unique(column) for column in reviews.T]
    trials = 20 if full else 5
    scores = np.zeros((trials, len(ATTACKS)))
    places = np.zeros_like(scores, dtype=int)
    times = []
    proved = 0
    for trial in range(trials):
        rng = np.random.default_rng(trial)
        edges = [reviews]
        truths = []
        for *shape, share in ATTACKS:
            accounts, items = (rng.choice(*pair, False) for pair in zip(sides, shape, strict=True))
            rows, columns = np.nonzero(rng.random(shape) < share)
            edges.append(np.c_[accounts[rows], items[columns]])
            truths.append(np.r_[accounts, ~items])
        graph = dg.Graph.from_edges(*np.vstack(edges).T, bipartite=True)
        seconds, blocks = timed(partial(dg.densest_blocks, graph, 10, threads=THREADS))
        times.append(seconds)
        proved += sum(block.optimal for block in blocks)
        found = [np.r_[block.sources, ~block.targets] for block in blocks]
        matches = np.array([[planted.f1(one, truth) for one in found] for truth in truths])
        scores[trial] = matches.max(axis=1)
        places[trial] = matches.argmax(axis=1)
    lines = [
        (
            f"{accounts:,} x {items} at {share:.0%}",
            f"{share * (accounts * items) ** 0.5:.1f}",
            f"{f1.mean():.2f}",
            f"{f1.min():.2f}",
            ", ".join(map(str, np.unique(place[f1 > 0.5]))) or None,
        )
        for (accounts, items, share), f1, place in zip(ATTACKS, scores.T, places.T, strict=True)
    ]
    title = f"Ten blocks in {np.median(times):.2f} s; {proved} of {10 * trials} proved"
    table(title, ["attack", "its score", "mean F1", "least F1", "found as block"], lines)
