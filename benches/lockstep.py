"""Lockstep groups: rings planted in real reviews and ratings, tables without one, and growth.

The constants were chosen on amazon-grocery, with seeds under 100. Those here start at 100.
"""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import densegraph as dg

from .harness import THREADS, section, shared, table, timed
from .support import events

FIRST_SEED = 100
TABLES = ("amazon-grocery", "bitcoin-otc")

RINGS: dict[str, dict[str, Any]] = {
    "20 x 8 at 50%": {},
    "fresh accounts, with camouflage": {"fresh": True, "camouflage": True},
    "on popular items": {"popular": True},
    "a week for each item": {"staggered": True},
    "10 x 6 at 60%": {"shape": (10, 6), "density": 0.6},
    "50 x 20 at 20%": {"shape": (50, 20), "density": 0.2},
}

find = partial(dg.lockstep_groups, time="time", window="7D", threads=THREADS, progress=False)


def _load(name: str) -> pd.DataFrame:
    return pd.read_csv(shared(f"data/truth/reviews/{name}.csv.gz"))[["user", "item", "time"]]


def _timeless(frame: pd.DataFrame) -> dg.Groups:
    graph = dg.Graph.from_edges(frame["user"], frame["item"], bipartite=True)
    return dg.dense_groups(graph, threads=THREADS, progress=False)


def _best(ring: events.Ring, found: dg.Groups) -> tuple[float, int]:
    """The F1 and the rank, from 1, of the group that is most like the ring."""
    sides = ([set(group.vertices[group.sides == side]) for side in (0, 1)] for group in found)
    scores = [*(ring.f1(*pair) for pair in sides), 0.0]
    return max(scores), int(np.argmax(scores)) + 1


@section
def rings(full: bool) -> None:
    """A ring that acts within a week. The baseline is `dense_groups` without the times."""
    seeds = range(FIRST_SEED, FIRST_SEED + (50 if full else 10))
    rows = []
    for name in TABLES:
        real = _load(name)
        for kind, options in RINGS.items():
            runs = []
            for ring in (events.with_ring(real, seed, **options) for seed in seeds):
                runs.append([*_best(ring, find(ring.events)), *_best(ring, _timeless(ring.events))])
            f1, rank, plain_f1, plain_rank = np.transpose(runs)
            hits = [int(((f1 >= 0.85) & (rank <= places)).sum()) for places in (1, 3)]
            plain = f"{plain_f1.mean():.2f}", f"{np.median(plain_rank):.0f}"
            rows.append([name, kind, f"{f1.mean():.2f} ({f1.min():.2f})", *hits, *plain])
    columns = ["table", "ring", "F1 (lowest)", "first", "in the first three"]
    columns += ["F1 without times", "median rank without times"]
    table(f"{len(seeds)} rings of each kind; a rank counts from an F1 of 0.85", columns, rows)


@section
def noise(full: bool) -> None:
    """The groups in the tables as they are, and with one column shuffled."""
    seeds = range(FIRST_SEED, FIRST_SEED + (50 if full else 10))
    rows = []
    for name in TABLES:
        real = _load(name)
        counts = [
            np.mean([len(find(events.shuffled(real, seed, column))) for seed in seeds])
            for column in ("time", "user")
        ]
        rows.append([name, len(_timeless(real)), len(find(real)), *counts])
    columns = ["table", "without times", "lockstep", "times shuffled", "users shuffled"]
    table(f"Groups returned, as a mean of {len(seeds)} shuffles", columns, rows)


@section
def growth(full: bool) -> None:
    """One ring in a growing table of independent events. It needs no data."""
    rows = []
    for count in (10**5, 10**6, *[10**7] * full):
        ring = events.with_ring(
            events.market(FIRST_SEED, count, count // 8, count // 50), FIRST_SEED
        )
        seconds, found = timed(partial(find, ring.events))
        rows.append([f"{count:,}", seconds, len(found), _best(ring, found)[0]])
    table("From a frame to the groups", ["events", "s", "groups", "F1"], rows)
