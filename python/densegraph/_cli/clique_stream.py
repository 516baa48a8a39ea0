"""``densegraph cliques --all``: writes each clique as it is found, so that none is kept."""

import json
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path
from typing import Any, TextIO, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._graph import Graph, undirected
from .._jobs.clique.maximal import Batches
from .._runtime import running, views
from .._runtime.errors import InputError
from .._runtime.files import replacing
from .._runtime.results import vertex_columns
from . import writers
from .console import note, print_table, printable
from .options import Run
from .report import STANDARD_OUTPUT, Report

#: The positions of cliques of one size, with a row for each.
Block: TypeAlias = NDArray[np.integer]
#: Writes a block, given the number of its first clique.
Writer: TypeAlias = Callable[[Block, int], object]


def all_cliques(
    graph: Graph,
    min_size: int,
    containing: Any,
    time_limit: float | None,
    memory_limit: str | None,
    run: Run,
) -> Report:
    """A report that lists the cliques while it is written. Its picture counts them by size."""
    counts: Counter[int] = Counter()

    def stream(as_json: bool, output: Path | None) -> None:
        to_file = output is not None and output is not STANDARD_OUTPUT
        printed = "json" if as_json else None if to_file else "csv" if output else "lines"
        # A bar would be drawn over the cliques.
        progress = False if printed and sys.stdout.isatty() else run.progress
        with ExitStack() as stack:
            job = running(
                threads=run.threads,
                progress=progress,
                time_limit=time_limit,
                memory_limit=memory_limit,
            )
            control = stack.enter_context(job)
            batches = Batches(undirected(graph, control), control, min_size, containing)
            sinks = []
            if output is not None and to_file:
                sinks.append(stack.enter_context(_to_file(graph, batches, output)))
            if printed:
                sinks.append(stack.enter_context(_text(graph, batches, sys.stdout, printed, "\n")))
            total = 0
            for block in batches:
                for write in sinks:
                    write(block, total)
                counts[block.shape[1]] += len(block)
                total += len(block)
        ending = "" if batches.complete else "; stopped early, so there may be more"
        note(f"{total:,} maximal clique{'s' * (total != 1)}{ending}")
        if not printed:
            print_table(["size", "cliques"], sorted(counts.items(), reverse=True))

    def draw(_: Any, ax: Any) -> None:
        ax.bar(list(counts), list(counts.values()), log=bool(counts))
        ax.set(xlabel="size", ylabel="maximal cliques")
        ax.xaxis.get_major_locator().set_params(integer=True)

    return Report(data=None, columns=(), rows=(), draw=draw, stream=stream)


class _Labels:
    """The text of each vertex, which is made when the vertex is first met."""

    def __init__(self, graph: Graph, text: Callable[[Any, int], str]) -> None:
        self._graph, self._text = graph, text
        self._labels = np.empty(graph.num_vertices, dtype=object)
        self._known = np.zeros(graph.num_vertices, dtype=bool)

    def rows(self, block: Block) -> list[list[str]]:
        new = np.unique(block[~self._known[block]])
        named = zip(views.plain(self._graph._named(new)[0]), new.tolist(), strict=True)
        self._labels[new] = [self._text(name, position) for name, position in named]
        self._known[new] = True
        rows: list[list[str]] = self._labels[block].tolist()
        return rows


@contextmanager
def _to_file(graph: Graph, batches: Batches, output: Path) -> Iterator[Writer]:
    kind, compression = writers.form_of(output)
    if kind == "graphml":
        raise InputError(f"cannot write {output}: --all writes .csv, .tsv, .json or .parquet")
    with ExitStack() as stack:
        binary = stack.enter_context(stack.enter_context(replacing(output)).open("wb"))
        if kind == "parquet":
            yield stack.enter_context(_parquet(graph, binary))
        else:
            file = stack.enter_context(writers.text_file(binary, compression))
            newline = "\r\n" if kind == "csv" else "\n"
            yield stack.enter_context(_text(graph, batches, file, kind, newline))


def _text(
    graph: Graph, batches: Batches, file: TextIO, kind: str, newline: str
) -> AbstractContextManager[Writer]:
    if kind == "json":
        return _json(graph, batches, file)
    if kind == "lines":
        return _lines(graph, file)
    return _table(graph, file, "," if kind == "csv" else "\t", newline)


@contextmanager
def _lines(graph: Graph, file: TextIO) -> Iterator[Writer]:
    labels = _Labels(graph, lambda name, _: printable(str(name)))
    yield lambda block, _: file.write("\n".join(map("\t".join, labels.rows(block))) + "\n")


@contextmanager
def _table(graph: Graph, file: TextIO, delimiter: str, newline: str) -> Iterator[Writer]:
    sides = graph.sides

    def line_end(name: Any, position: int) -> str:
        side = [] if sides is None else [int(sides[position])]
        return delimiter + writers.row_text([name, *side], delimiter) + newline

    def write(block: Block, first: int) -> None:
        numbers = map(str, range(first, first + len(block)))
        rows = zip(numbers, labels.rows(block), strict=True)
        file.write("".join([number + number.join(row) for number, row in rows]))

    labels = _Labels(graph, line_end)
    file.write(delimiter.join(["clique", "vertex", *["side"] * (sides is not None)]) + newline)
    yield write


@contextmanager
def _json(graph: Graph, batches: Batches, file: TextIO) -> Iterator[Writer]:
    labels = _Labels(graph, lambda name, _: writers.json_text(name))

    def write(block: Block, first: int) -> None:
        start = f'{{"size": {block.shape[1]}, "vertices": ['
        cliques = [f"{start}{', '.join(row)}]" for row in labels.rows(block)]
        if (sides := graph._sides(block)) is not None:
            pairs = zip(cliques, sides.tolist(), strict=True)
            cliques = [f'{clique}, "sides": {side}' for clique, side in pairs]
        file.write(", " * (first > 0) + "}, ".join(cliques) + "}")

    file.write('{"cliques": [')
    yield write
    file.write(f'], "complete": {json.dumps(batches.complete)}}}\n')


@contextmanager
def _parquet(graph: Graph, file: Any) -> Iterator[Writer]:
    import pyarrow
    import pyarrow.parquet

    def table(block: Block, first: int) -> Any:
        numbers = np.repeat(np.arange(first, first + len(block)), block.shape[1])
        columns = vertex_columns(graph._named(block.ravel())[0], graph._sides(block.ravel()))
        return writers.arrow_table({"clique": numbers, **columns})

    # Blocks are small, and a Parquet file is best read in large groups of rows.
    waiting = [table(np.zeros((0, 1), dtype=np.uint32), 0)]

    def write(block: Block, first: int) -> None:
        waiting.append(table(block, first))
        if len(waiting) > 64:
            writer.write_table(pyarrow.concat_tables(waiting[:-1]))
            del waiting[:-1]

    with pyarrow.parquet.ParquetWriter(file, waiting[0].schema) as writer:
        yield write
        writer.write_table(pyarrow.concat_tables(waiting))
