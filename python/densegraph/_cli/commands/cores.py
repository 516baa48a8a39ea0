"""``densegraph cores``."""

from typing import Any

import numpy as np

from ..._jobs.cores import core_numbers
from ..command import command
from ..console import note, preview
from ..options import MemoryLimit, Run, TimeLimit
from ..report import Report, fields, records_of
from ..sources import GraphSource

_SHOWN = 20


@command()
def cores(
    source: GraphSource, run: Run, time_limit: TimeLimit = None, memory_limit: MemoryLimit = None
) -> Report:
    """Find each vertex's core number.

    The k-core is the largest set in which every vertex has k edges to the others, or edges that
    weigh k in all. A vertex's core number is the highest k whose core holds it.

    \b
    Examples:
      densegraph cores edges.csv -o cores.csv
      densegraph cores edges.csv --weight none --plot cores.png
    """
    graph = source.load(**run.options())
    found = core_numbers(graph, time_limit=time_limit, memory_limit=memory_limit, **run.options())
    if not found.converged:
        note("warning: the time limit cut the work short; the highest number is a lower bound")
    numbers, counts = (part[::-1] for part in np.unique(found.cores, return_counts=True))
    sizes, names = np.cumsum(counts), graph.names
    if len(numbers) > _SHOWN:
        note(f"the table shows the {_SHOWN} innermost of {len(numbers):,} cores; -o gives all")

    def draw(_: Any, ax: Any) -> None:
        ax.step(numbers, sizes, where="post", marker=".")
        ax.set(xlabel="k", ylabel="vertices in the k-core", yscale="log")

    return Report(
        data=fields(found) | {"names": names},
        columns=["core", "size", "with this number", "vertices"],
        rows=[
            (number, size, count, preview(names[found.cores == number]))
            for number, size, count in np.rec.fromarrays([numbers, sizes, counts])[:_SHOWN].tolist()
        ],
        records=records_of(found),
        graph=graph,
        draw=draw,
    )
