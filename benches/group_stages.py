"""What each stage and correction of the search for groups gains, by switching it off.

The graphs are in two halves, which were fixed before any was measured: `truth.CHOOSING` with seeds
from 0, and the other real graphs with seeds from 100. A stage stays only if it gains on the second.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

import densegraph as dg
from densegraph._jobs.groups.search import Options
from densegraph._native import groups as native
from densegraph._runtime import running

from .groups import COMPLEXES, FOUND, MARKETS
from .harness import section, table
from .support import families, planted, truth
from .support.planted import Ids, Planted

Sets = Sequence[Ids]


class Trial(NamedTuple):
    """A graph, the options that it is searched with, and the measure that it counts towards."""

    measure: str
    case: Planted
    score: Callable[[Sets, Sets], float]
    options: dict[str, Any] = {}  # noqa: RUF012


def search(
    graph: dg.Graph,
    without: Sequence[str] = (),
    *,
    overlap: bool = False,
    discount_hubs: bool = False,
    containing: Ids | None = None,
    seed: int = 0,
    start: Sets = (),
) -> list[Ids]:
    """The members of the groups that `dense_groups` finds without these stages."""
    given = None if containing is None else containing.astype(np.uint32)
    options = Options(None, None, 3, discount_hubs, overlap, seed)
    with running(threads=1, progress=False, time_limit=None) as control:
        found, _ = options.search(control, graph._rows, start, given, without)
    return [group.indices for group in found]


def _composite(known: Sets, found: Sets) -> float:
    return truth.match(known, found).composite


def _f1(known: Sets, found: Sets) -> float:
    return float(truth.best_f1(known, found).mean())


def _share_found(known: Sets, found: Sets) -> float:
    return float(np.mean(truth.best_f1(known, found) >= FOUND))


def _false(known: Sets, found: Sets) -> float:
    return float(np.sum(truth.best_f1(found, known) < 0.2))


def _real(choosing: bool, seeds: range) -> Iterator[Trial]:
    for name in (*truth.PROTEINS, *truth.SOCIAL):
        if (name in truth.CHOOSING) != choosing:
            continue
        measure, score = ("composite", _composite) if name in truth.PROTEINS else ("social F1", _f1)
        cases = truth.family(name)
        # Each family counts alike, however many graphs it has.
        yield from (Trial(f"{measure}/{name}", case, score) for case in cases)
        if name != "com-dblp":
            for case in cases:
                yield Trial(f"{measure}, overlap/{name}", case, score, {"overlap": True})
                yield Trial("false", Planted(truth.shuffled(case.graph, seeds[0]), []), _false)
    friends = families.public("facebook_combined" if choosing else "MIT8")
    for seed in seeds:
        yield Trial("over friends", truth.planted_over(friends, seed, 10, 0.9), _share_found)
        for ring in ((200, 200, 0.03), (50, 20, 0.2)):
            for real in (False, True):
                yield Trial("review rings", truth.ring_in_reviews(seed, *ring, real, False), _f1)


def _generated(seeds: range) -> Iterator[Trial]:
    for seed in seeds:
        for options in COMPLEXES.values():
            case = planted.complexes(seed, **options)
            yield Trial("complexes", case, _share_found)
            for group in case.groups[:10]:
                yield Trial("around", Planted(case.graph, [group]), _f1, {"containing": group[:1]})
        for options in MARKETS.values():
            yield Trial("rings", planted.fraud(seed, **options), _f1, {"discount_hubs": True})
        for count, size, density in ((1, 150, 0.6), (1, 300, 0.9), (2, 100, 0.9)):
            shape: dict[str, Any] = {"count": count, "sizes": (size, size), "density": density}
            case = planted.complexes(seed, n=600, weights=None, **shape)
            yield from (Trial("large", case, _f1), Trial("false", case, _false))
        for make in planted.NOISE.values():
            noise = make(seed)
            graph = noise if isinstance(noise, dg.Graph) else dg.Graph(noise)
            yield Trial("false", Planted(graph, []), _false)


def measure(trials: Sequence[Trial], without: Sequence[str]) -> dict[str, float]:
    """The mean of each measure, the sum of the false groups, and the seconds of the searches."""
    scores: dict[str, dict[str, list[float]]] = {}
    seconds = 0.0
    for trial in trials:
        start = time.process_time()
        found = search(trial.case.graph, without, **trial.options)
        seconds += time.process_time() - start
        name, _, family = trial.measure.partition("/")
        score = trial.score(trial.case.groups, found)
        scores.setdefault(name, {}).setdefault(family, []).append(score)
    means = {name: np.mean([np.mean(s) for s in by.values()]) for name, by in scores.items()}
    return {**means, "false": sum(scores["false"][""]), "s": seconds}


def half(choosing: bool, repeats: int) -> list[Trial]:
    """The trials of one half."""
    first = 0 if choosing else 100
    seeds = range(first, first + repeats)
    return [*_real(choosing, seeds), *_generated(seeds)]


@section
def stages(full: bool) -> None:
    """The scores with every stage, and how they change without each one."""
    for choosing in (True, False):
        trials = half(choosing, 5 if full else 2)
        whole = measure(trials, [])
        rows = [["all stages", *(f"{value:.3f}" for value in whole.values())]]
        for stage in native.stages():
            changes = (value - whole[name] for name, value in measure(trials, [stage]).items())
            rows.append([f"no {stage}", *(f"{c:+.3f}" if abs(c) >= 5e-4 else "" for c in changes)])
        title = "The half for choosing" if choosing else "The half for judging"
        table(title, ["search", *whole], rows)
