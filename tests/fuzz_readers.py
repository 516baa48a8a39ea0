"""Sample files of every format, and a quick seeded fuzzer that mutates them in the tests.

A damaged file must give a clean graph or an `InputError`. ``python tests/fuzz_readers.py FOLDER``
writes the samples as seeds for the coverage-guided targets in ``rust/fuzz``.
"""

import bz2
import gzip
import lzma
import random
import re
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pyarrow

import densegraph as dg
from densegraph._io import read_points
from densegraph._runtime import running
from graphs import random_graph
from oracles import writers

TOKENS = [
    *b"0 1 -1 2 007 1e308 1e999 nan -0 1.5 1,5 1.000 255 65536 2147483647 2147483648".split(),
    *b"4294967295 4294967296 9223372036854775807 18446744073709551615 99999999999999999999".split(),
    *b"\" \"\" ' , ; | # % [ ] { } < > </ /> & &amp; &#0; &#x110000; <![CDATA[ <!-- : =".split(),
    *b"sep=; *Arcs *Matrix *Edgeslist *Vertices graph node edge p e a n weight source".split(),
    *b"array pattern complex skew-symmetric bip <graph> <data> Total #N/A".split(),
    *(b"\n", b"\r", b"\r\n", b"\t", b" ", b"\0", b"\xff", b"\xef\xbb\xbf", b"\xff\xfe"),
    "\N{MINUS SIGN}".encode(),
]  # fmt: skip
TABLE = 'Title;;\n\nSource;Target;Weight;Type\n"a;b";"c\nd";1,5;Undirected\n"é""";f;1.234,5;x\n'
POINTS = "id,x,y,label\n" + "".join(f"p{i},{i / 7:.3f},{-i * 1.5},{i % 2}\n" for i in range(9))
CLOUD = np.array([(0.5, 1, 2, 7)] * 3, [("x", "f4"), ("y", "f8"), ("z", "i2"), ("red", "u1")])
EXTRA_SEEDS = {
    "edgelist": [
        b"% bip positive\n% 2 2 2\n1 2 3 4\n2 1 3 4\n",
        b"a b {'weight': 2}\nb c {}\n",
        b"% sym dynamic\n1 2 +1 5\n2 3 +1 6\n2 1 -1 7\n",
        b"# Directed graph\nZo\xeb Bo\n",
        b",a,b\na,0,2\nb,2,0\n",
    ],
    "adjlist": [b"a: [b, c]\nb: []\n", b"a,b,c\nb,c\n"],
    "sif": [b"a b\tinteracts with\tc\td\ne\n"],
    "gml": [b'graph [ node [ id 1 label "&uuml;&#10;" ] ]'],
    "gexf": [
        b'<gexf><graph><attributes class="edge"><attribute id="0" title="weight"><default>2'
        b'</default></attribute></attributes><nodes><node id="a" label="b"/></nodes><edges>'
        b'<edge source="a" target="a" start="1"><attvalues><attvalue for="0" value="0x1.8p1"/>'
        b"</attvalues></edge></edges></graph></gexf>"
    ],
    "ply": [writers.ply(CLOUD, kind) for kind in ("ascii", "binary_big_endian")],
    "pcd": [writers.pcd(CLOUD, kind) for kind in ("ascii", "binary", "binary_compressed")],
    "hypergraph": [b"% c\n2 3 11\n2 1 2\n1.5 1 2 3\n1\n1\n1\n", b'a,"b,c"\nd,a\n', b"1 2;3\n"],
    "table": [TABLE.encode(), TABLE.encode("utf-16"), b",a,b\n0,x,y\n1,y,z\n"],
    "mtx": [b"%MatrixMarket matrix coordinate pattern symmetric\n% 3 3 2\n2 1\n3 1\n"],
    "dimacs": [
        b"p sp 3 2\nn 1 5\na 1 2 4\na 2 3 1\n",
        b"p min 2 1\na 1 2 0 4 2\n",
        b"p tw 2 1\n1 2\n",
    ],
    "metis": [
        b"% c\n3 2 111 2\n1 1 1 2 5\n1 1 1 1 5 3 2\n1 1 1 2 2\n",
        b"3 2 100\n1 2\n1 3\n2 1\n3 1\n",
    ],
    "pajek": [
        b'*Vertices 3 1\n1 "a b"\n2 c\n3 d\n*Matrix\n1 2\n*Arcslist\n1 2 3\n*Edges\n1: 1 2\n'
    ],
    "graphml": [
        b'<?xml version="1.0" encoding="latin1"?><graphml><key id="weight">'
        b"<default>2</default></key>"
        b'<graph><node id="\xe9"/><node id="b"/><edge source="\xe9" target="b"/></graph></graphml>'
    ],
    "points": [
        POINTS.encode(),
        POINTS.replace(",", ";").replace(".", ",").encode(),
        b"# x y\n1 2\n",
    ],
}
TARGETS = {
    "edgelist": [writers.edge_list],
    "table": [writers.csv],
    "mtx": [writers.mtx, writers.mtx_dense],
    "dimacs": [writers.dimacs, writers.dimacs_binary],
    "metis": [writers.metis],
    "pajek": [writers.pajek],
    "gml": [writers.gml],
    "graphml": [writers.graphml],
    "bvgraph": [lambda matrix: b"@@".join(writers.bvgraph(matrix)[::-1])],
    "gexf": [writers.gexf],
    "adjlist": [
        writers.adjlist,
        lambda matrix: writers.multiline_adjlist(matrix).split(b"\n", 3)[3],
    ],
    "sif": [writers.sif],
    "lgl": [writers.lgl],
    "points": [],
    "ply": [],
    "pcd": [],
    "hypergraph": [],
    "npz": [writers.npz],
    "packed": [
        lambda matrix, pack=pack: pack(writers.edge_list(matrix))
        for pack in (
            lambda data: gzip.compress(data, mtime=0),
            bz2.compress,
            lzma.compress,
            lambda data: pyarrow.compress(data, "zstd", asbytes=True),
            lambda data: writers.zip_of({"README": b"", "g.txt": data}),
            lambda data: writers.tar_of({"g/out.g": data, "g/meta.g": b""})[:2560],
        )
    ],
}


def mutate(data, rng):
    for _ in range(rng.choice([1, 1, 1, 2, 3, 6])):
        at, kind = rng.randint(0, len(data)), rng.randrange(8)
        end = at + rng.choice([1, 1, 2, 8, 40])
        words = [*re.finditer(rb"[\w.]+", data[:5000])]
        if kind < 2 and words:
            (at, end), new = rng.choice(words).span(), rng.choice(TOKENS)
        elif kind == 2:
            end, new = at, rng.choice(TOKENS)
        elif kind == 3:
            end, new = at + 1, bytes(byte ^ 1 << rng.randrange(8) for byte in data[at : at + 1])
        elif kind == 4:
            # Now and then the copies fill several of the reader's blocks.
            new = data[at:end] * (20_000 if rng.random() < 0.01 else rng.choice([2, 3, 150]))
        elif kind == 5:
            new = data[rng.randint(0, len(data)) :][:30]
        else:
            end, new = len(data) if kind == 6 and rng.random() < 0.3 else end, b""
        data = data[:at] + new + data[end:]
    return data


def assert_clean(graph):
    with running() as control:
        offsets, targets, weights = graph._rows.arrays(control)
    n = graph.num_vertices
    assert len(graph.names) == n and offsets[-1] == len(targets) and (targets < n).all()
    assert weights is None or ((weights > 0) & (weights < np.inf)).all()


def attempt(target, data, folder, rng):
    """The message that refuses `data`, or None if it is read."""
    path = folder / "input"
    if target == "bvgraph":
        properties, _, data = data.partition(b"@@")
        path = folder / "bv.graph"
        path.with_suffix(".properties").write_bytes(properties)
    path.write_bytes(data)
    try:
        if target == "hypergraph":
            dg.Hypergraph.read(path, format=rng.choice(["hmetis", None]))
        elif target in ("points", "ply", "pcd"):
            table = read_points(path, header=rng.choice([None, None, True, False]))
            assert np.isfinite(table.points).all()
            assert table.names is None or len(table.names) == len(table.points)
        else:
            named = {"table": "edgelist", "packed": None}.get(target, target)
            options = {"weight": rng.choice(["auto", "auto", None]), "directed": rng.random() < 0.3}
            assert_clean(
                dg.read(path, format=rng.choice([named, named, None]), **options, threads=1)
            )
    except dg.InputError as error:
        assert "\n" not in str(error)
        return str(error)
    return None


def samples(target):
    matrices = [random_graph(n, 0.5, n, weighted) for n, weighted in [(4, True), (12, False)]]
    return [write(m) for write in TARGETS[target] for m in matrices] + EXTRA_SEEDS.get(target, [])


def fuzz(target, folder, seed=0):
    """Yields after each input whether it was read."""
    rng, seen, corpus = random.Random(seed), set(), samples(target)
    seeds = len(corpus)
    while True:
        data = mutate(rng.choice(corpus[: rng.choice([seeds, None])]), rng)
        with warnings.catch_warnings(action="ignore"):
            message = attempt(target, data, folder, rng)
        kind = re.sub(r"'.*'|\(.*\)|\d+", "", message or "")
        if kind not in seen and len(data) < 5000:
            seen.add(kind)
            corpus.append(data)
        yield message is None


def stored_samples():
    matrix = random_graph(5, 0.6, weighted=True)
    graphs = [dg.Graph(matrix), dg.Graph(np.triu(matrix) > 0, directed=True)]
    graphs += [dg.Graph.from_edges(ends, ends[::-1]) for ends in ([5, 9], ["a", "é"], [(1,), 2.5])]
    with tempfile.TemporaryDirectory() as folder:
        for graph in [*graphs, dg.Graph(matrix[:2], bipartite=True)]:
            graph.save(path := Path(folder, "g.dgraph"))
            yield path.read_bytes()


def write_seeds(folder):
    """Each seed starts with a byte that chooses the options."""
    spelled = {"edgelist": "edge_list", "adjlist": "adjacency", "mtx": "matrix_market"}
    seeds = {spelled.get(target, target): samples(target) for target in TARGETS if target != "npz"}
    seeds["edge_list"] += seeds.pop("table")
    seeds["detection"] = [seed for target in seeds if target != "packed" for seed in seeds[target]]
    times = ("17.5", "2024-02-29", "2024-03-01T12:30:05.25+01:00", "2024-03-01 12:30Z")
    seeds["events"] = [f"user,item,time\na,x,{time}\nb,x,{time}\n".encode() for time in times]
    for target, contents in (seeds | {"dgraph": [*stored_samples()]}).items():
        Path(folder, target).mkdir(parents=True, exist_ok=True)
        for number, content in enumerate(contents):
            Path(folder, target, f"seed-{number}").write_bytes(b"\0" + content)


if __name__ == "__main__":
    write_seeds(*sys.argv[1:])
