"""Plain writers of every format, from a dense matrix. They share no code with the readers."""

import io
import itertools

import networkx as nx
import numpy as np
import scipy.io
import scipy.sparse


def entries(matrix):
    """Each edge of a symmetric matrix once, numbered from 1."""
    return [(u + 1, v + 1, float(matrix[u, v])) for u, v in np.argwhere(np.tril(matrix)).tolist()]


def is_weighted(matrix):
    return bool((matrix[matrix != 0] != 1).any())


def _lines(matrix, prefix="", separator=" "):
    width = 3 if is_weighted(matrix) else 2
    return "".join(prefix + separator.join(map(str, e[:width])) + "\n" for e in entries(matrix))


def _with_loops(matrix):
    """An edge list shows a vertex only on an edge."""
    return matrix + np.eye(len(matrix))


def edge_list(matrix):
    return ("# a graph\n" + _lines(_with_loops(matrix))).encode()


def csv(matrix):
    header = "Source,Target,Weight\n" if is_weighted(matrix) else "Source,Target\n"
    return (header + _lines(_with_loops(matrix), separator=",")).encode()


def _saved(save):
    file = io.BytesIO()
    save(file)
    return file.getvalue()


def mtx(matrix):
    return _saved(lambda file: scipy.io.mmwrite(file, scipy.sparse.coo_array(matrix)))


def mtx_dense(matrix):
    return _saved(lambda file: scipy.io.mmwrite(file, matrix))


def npz(matrix):
    return _saved(lambda file: scipy.sparse.save_npz(file, scipy.sparse.csr_array(matrix)))


def dimacs(matrix):
    return (
        f"c a graph\np edge {len(matrix)} {len(entries(matrix))}\n{_lines(matrix, 'e ')}".encode()
    )


def dimacs_binary(matrix):
    preamble = f"c a graph\np edge {len(matrix)} {len(entries(matrix))}\n"
    rows = (np.packbits(row[: at + 1] != 0).tobytes() for at, row in enumerate(matrix))
    return f"{len(preamble)}\n{preamble}".encode() + b"".join(rows)


def metis(matrix):
    weighted = is_weighted(matrix)
    lines = [f"{len(matrix)} {len(entries(matrix))}" + " 001" * weighted]
    for row in matrix:
        lines.append(" ".join(f"{v + 1}" + f" {row[v]}" * weighted for v in np.flatnonzero(row)))
    return "".join(line + "\n" for line in lines).encode()


def _networkx(matrix):
    kind = nx.Graph if (matrix == matrix.T).all() else nx.DiGraph
    return nx.relabel_nodes(nx.from_numpy_array(matrix, create_using=kind), lambda v: v + 1)


def pajek(matrix):
    return _saved(lambda file: nx.write_pajek(_networkx(matrix), file))


def gml(matrix):
    return _saved(lambda file: nx.write_gml(_networkx(matrix), file))


def graphml(matrix):
    return _saved(lambda file: nx.write_graphml_xml(_networkx(matrix), file))


def _gamma(value):
    return "0" * ((value + 1).bit_length() - 1) + f"{value + 1:b}"


def _zeta(value, k):
    level = ((value + 1).bit_length() - 1) // k
    least = 1 << (level * k)
    offset, width = value + 1 - least, level * k + k - 1
    rest = f"{offset:0{width}b}"[:width] if offset < least else f"{offset + least:0{width + 1}b}"
    return "0" * level + "1" + rest


def _signed(gap):
    return 2 * gap if gap >= 0 else -2 * gap - 1


def _bv_row(vertex, row, back, earlier, min_interval, k):
    bits = "0" * back + "1"
    if back:
        runs = [(kept, len([*run])) for kept, run in itertools.groupby(v in row for v in earlier)]
        blocks = ([0] if runs and not runs[0][0] else []) + [length for _, length in runs[:-1]]
        bits += _gamma(len(blocks)) + "".join(_gamma(b - (i > 0)) for i, b in enumerate(blocks))
        row = [v for v in row if v not in earlier]
    if row and min_interval:
        groups = itertools.groupby(enumerate(row), lambda pair: pair[1] - pair[0])
        runs = [[v for _, v in run] for _, run in groups]
        intervals = [run for run in runs if len(run) >= min_interval]
        bits += _gamma(len(intervals))
        for at, run in enumerate(intervals):
            gap = run[0] - intervals[at - 1][-1] - 2 if at else _signed(run[0] - vertex)
            bits += _gamma(gap) + _gamma(len(run) - min_interval)
        row = [v for run in runs if len(run) < min_interval for v in run]
    gaps = (v - row[at - 1] - 1 if at else _signed(v - vertex) for at, v in enumerate(row))
    return bits + "".join(_zeta(gap, k) for gap in gaps)


def bvgraph(matrix, window=3, min_interval=2, k=3):
    """The graph file and the properties file. Each row refers back by a different distance."""
    rows = [np.flatnonzero(row).tolist() for row in matrix]
    bits = ""
    for vertex, row in enumerate(rows):
        back = vertex % (window + 1)
        coded = _bv_row(vertex, row, back, rows[vertex - back], min_interval, k)
        bits += _gamma(len(row)) + (coded[window == 0 :] if row else "")
    properties = (
        f"graphclass=it.unimi.dsi.webgraph.BVGraph\nversion=0\nnodes={len(rows)}\n"
        f"arcs={sum(map(len, rows))}\nwindowsize={window}\nminintervallength={min_interval}\n"
        f"zetak={k}\ncompressionflags=\n"
    )
    return np.packbits(np.array([*bits], dtype=np.uint8)).tobytes(), properties.encode()


#: The formats that take one file, by the name of such a file.
WRITERS = {
    "g.txt": edge_list,
    "g.csv": csv,
    "g.mtx": mtx,
    "dense.mtx": mtx_dense,
    "g.npz": npz,
    "g.clq": dimacs,
    "g.clq.b": dimacs_binary,
    "g.metis": metis,
    "g.net": pajek,
    "g.gml": gml,
    "g.graphml": graphml,
}
