"""The search for sources that act on the same targets at the same times."""

import datetime
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..._graph import Graph
from ..._graph.options import Column, ReadOptions
from ..._io.events import AMPLE_BYTES, Events, as_events
from ..._native import lockstep as native
from ..._native.control import Control
from ..._runtime import limit_or_machine, running
from ..._runtime.errors import MemoryLimitError
from ..._runtime.results import Floats, Indices
from ..groups.earlier import Earlier, incidence
from ..groups.search import Found, Options
from .results import LockstepGroup, LockstepGroups
from .windows import Timeline, Window

#: The most that overlapping groups add to the memory for each event.
_OVERLAP_BYTES = 1200


def lockstep_groups(
    events: Any,
    count: int | None = None,
    *,
    time: Column,
    window: str | float | datetime.timedelta | np.timedelta64,
    columns: Iterable[Column] | None = None,
    min_density: float | None = None,
    min_size: int = 3,
    discount_hubs: bool = False,
    overlap: bool = False,
    start: Any = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    progress: bool | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
) -> LockstepGroups:
    """Find sources that act on the same targets at the same times, such as a ring of reviewers.

    The events of each target are cut into bursts that last at most `window`, and `dense_groups`
    runs on the graph of sources and bursts. So people who merely share a taste form no group. Each
    target may have its own time.

    Args:
        events: A table with a row for each event: a pandas, Polars or pyarrow frame, a list of
            rows, or the path of a file of text, Parquet or Excel. Weights are not read.
        count: Return the first so many groups. If fewer stand out, they are followed by groups
            that chance could explain.
        time: The column of the times, by name or by number from 1. It holds numbers or dates.
        window: How close in time the events on one target must be: a text such as ``"7D"``,
            ``"12h"`` or ``"30min"``, a ``timedelta``, or a number in the unit of the times. Under a
            window with a unit, numbers are seconds, or the thousandths, millionths or billionths
            of a Unix time if they are that large.
        columns: The source and target columns, if the table does not show them.
        min_density: The least share of a group's pairs of a source and a burst that are events.
        min_size: The fewest members of a group, on both sides together.
        discount_hubs: Count events for less if they are in a burst far larger than the group's.
        overlap: Let a source be in several groups, as in `dense_groups`.
        start: An earlier result, its frame or its file, as in `dense_groups`.
        delimiter: What separates the columns of a file, as in `read`.
        decimal: The decimal mark of a file.
        header: Whether the first row of a file names its columns.
        encoding: The code page of a file that is not UTF-8 or UTF-16.
        seed: The seed of the random choices, or `None` for a fresh one.
        threads: The number of threads; by default all cores.
        progress: Whether to show a bar; by default only on a terminal.
        time_limit: Seconds after which the groups found so far are returned.
        memory_limit: The most memory that the job may add, such as ``"2GiB"``.

    Returns:
        The groups, from the highest synchrony down, each with its span of time. Those that stand
        out come before any that `count` adds. Sources are on side 0 and targets on side 1.

    Raises:
        InputError: If an event lacks an end or a time, or a time cannot be read.

    Examples:
        >>> import pandas as pd
        >>> rng = np.random.default_rng(0)
        >>> usual = rng.integers([500, 100, 365], size=(3000, 3))
        >>> ring = [(user, item, 200 + user % 3) for user in range(8) for item in range(4)]
        >>> events = pd.DataFrame([*usual, *ring], columns=["user", "item", "day"])
        >>> (group,) = dg.lockstep_groups(events, time="day", window=3)
        >>> group.sources.tolist(), group.targets.tolist(), group.span
        ([0, 1, 2, 3, 4, 5, 6, 7], [0, 1, 2, 3], (200, 202))

    References:
        Alex Beutel, Wanhong Xu, Venkatesan Guruswami, Christopher Palow and Christos Faloutsos,
        "CopyCatch: Stopping Group Attacks by Spotting Lockstep Behavior in Social Networks",
        WWW 2013.
    """
    memory_limit = limit_or_machine(memory_limit)
    with running(
        threads=threads, progress=progress, time_limit=time_limit, memory_limit=memory_limit
    ) as control:
        options = Options.checked(
            count, min_density, min_size, discount_hubs, overlap, seed, control
        )
        length = Window.of(window)
        reading = ReadOptions(
            columns=columns, delimiter=delimiter, decimal=decimal, header=header, encoding=encoding
        )
        table = as_events(control, events, time, reading)
        graph = table.graph
        line = Timeline.of(table.times, table.dated, length)
        earlier = None if start is None else Earlier.of(start, graph)
        try:
            found, standing, timings, converged = _search(control, table, line, earlier, options)
        except MemoryLimitError:
            # Each step knows only its own need, and the limit that is named must do for all.
            each = AMPLE_BYTES + options.overlap * _OVERLAP_BYTES
            control.require(each * len(line.times), "the search for lockstep groups")
            raise

    firsts, lasts, synchronies = np.reshape(timings, (-1, 3)).T
    spans = line.shown(np.concatenate([firsts, lasts]))
    ranked = np.lexsort((-synchronies, np.arange(len(found)) >= standing)).tolist()
    kept = [at for at in ranked if found[at].size >= options.min_size][: options.count]
    ids = list(range(len(kept)))
    next_id = None
    if earlier is not None:
        ids, next_id = earlier.inherited([found[at].indices for at in kept], graph.num_vertices)
    groups = tuple(
        LockstepGroup(
            vertices=graph._named(found[at].indices)[0],
            **found[at]._asdict(),
            converged=converged,
            id=number,
            start=spans[at],
            end=spans[len(found) + at],
            synchrony=float(synchronies[at]),
            _source=graph,
        )
        for number, at in zip(ids, kept, strict=True)
    )
    return LockstepGroups(groups, converged, graph.num_vertices, next_id, _source=graph)


def _search(
    control: Control, table: Events, line: Timeline, earlier: Earlier | None, options: Options
) -> tuple[list[Found], int, list[tuple[float, float, float]], bool]:
    """The groups in the graph of `table`, the timing of each, and whether the search ended.

    The second value is the number of groups, at the front of the list, that stand out.
    """
    control.expect(4 * len(line.times))
    control = control.holding(table.graph._rows.heap_bytes + table.ends.nbytes + line.times.nbytes)
    ends = table.ends.ravel()
    bursts = native.Bursts(control, table.num_sources, ends, line.times, line.window)
    # The source or the target that each vertex of the graph of bursts stands for.
    owners = np.concatenate([np.arange(table.num_sources), bursts.targets()])
    control = control.holding(bursts.heap_bytes + owners.nbytes)
    rows = bursts.graph(control)
    control = control.holding(rows.heap_bytes)
    starts: list[Indices] = []
    if earlier is not None:
        starts = _in_bursts(earlier, table, Graph._wrap(rows), owners, options.overlap)

    # The groups that stand out are ranked by time, so `count` must not cut them by score.
    found, converged = options._replace(count=None).search(control, rows, starts)
    standing = len(found)
    if options.count is not None and standing < options.count and converged:
        # This search may find the first groups in other forms, which are of no use.
        wider = options._replace(count=options.count + standing)
        more, converged = wider.search(control, rows, starts)
        others = _others(found, more, rows.num_vertices, options.overlap)
        found += others[: options.count - standing]
    timings = bursts.timings(control, [one.indices.tolist() for one in found])
    return [_by_target(one, owners) for one in found], standing, timings, converged


def _others(found: list[Found], more: list[Found], num_vertices: int, overlap: bool) -> list[Found]:
    """Those of `more` that can join `found`: the disjoint ones, or with `overlap` the new ones."""
    if overlap:
        known = {one.indices.tobytes() for one in found}
        return [one for one in more if one.indices.tobytes() not in known]
    taken = np.zeros(num_vertices, dtype=bool)
    for one in found:
        taken[one.indices] = True
    return [one for one in more if not taken[one.indices].any()]


def _by_target(found: Found, owners: Indices) -> Found:
    """A group of sources and bursts, with the bursts of each target as one member."""
    indices, firsts = np.unique(owners[found.indices], return_index=True)
    return found._replace(
        indices=indices,
        size=len(indices),
        links=np.add.reduceat(found.links, firsts),
        degrees=np.add.reduceat(found.degrees, firsts),
        log_odds=np.maximum.reduceat(found.log_odds, firsts),
    )


def _in_bursts(
    earlier: Earlier, table: Events, bursts: Graph, owners: Indices, overlap: bool
) -> list[Indices]:
    """Each earlier group as its sources, and the bursts of its targets in which they act together.

    Without `overlap`, a burst goes to the group whose sources are the most surprising in it.
    """
    if not earlier.sets:
        return []
    sources = [members[members < table.num_sources] for members in earlier.sets]
    matrix: Any = bursts.to_scipy()
    degrees = np.diff(matrix.indptr)
    sets: Any = incidence(sources, bursts.num_vertices)
    shared = (sets @ matrix).tocoo()
    members = np.concatenate([row << 32 | own for row, own in enumerate(earlier.sets)])
    on_target = np.isin(shared.row.astype(np.int64) << 32 | owners[shared.col], members)
    kept = on_target & (shared.data >= 2)
    groups, vertices, links = (part[kept] for part in (shared.row, shared.col, shared.data))
    due = (sets @ degrees)[groups] / bursts.num_edges * degrees[vertices]
    kept = _belong(groups, owners[vertices], links, due)
    groups, vertices, links, due = (part[kept] for part in (groups, vertices, links, due))
    if not overlap:
        best_first = np.lexsort((groups, -links * np.log(links / due)))
        chosen = best_first[np.unique(vertices[best_first], return_index=True)[1]]
        groups, vertices = groups[chosen], vertices[chosen]
    ends = np.cumsum(np.bincount(groups, minlength=len(sources)))
    taken = np.split(vertices[np.lexsort((vertices, groups))], ends[:-1])
    return [np.concatenate(pair) for pair in zip(sources, taken, strict=True)]


def _belong(groups: Indices, targets: Indices, links: Indices, due: Floats) -> Indices:
    """Which pairs of a group and a burst are likely to have been members.

    A result names only targets, and two members of a large group meet in many bursts by chance.
    Each target keeps the burst with most `links`. Another stays if its links are likelier with the
    group's usual number than with only the number that is `due` by chance.
    """
    fullest_first = np.lexsort((due, -links))
    keys = groups.astype(np.int64) << 32 | targets
    best = fullest_first[np.unique(keys[fullest_first], return_index=True)[1]]
    usual = np.bincount(groups[best], links[best])[groups] / np.bincount(groups[best])[groups]
    return np.union1d(best, np.flatnonzero(links * np.log1p(usual / due) > usual))
