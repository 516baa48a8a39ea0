"""What the tests of input share."""

import tempfile
from pathlib import Path

_FOLDER = tempfile.TemporaryDirectory(prefix="densegraph-tests-")


def saved(content, name="graph"):
    """A file of this content, which the next one of its name replaces."""
    path = Path(_FOLDER.name, name)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def dense(graph):
    return graph.to_scipy().toarray()


def edges(graph):
    names, matrix = graph.names.tolist(), graph.to_scipy().tocoo()
    listed = zip(matrix.row, matrix.col, matrix.data, strict=True)
    return {(names[u], names[v]): w for u, v, w in listed if graph.directed or u < v}
