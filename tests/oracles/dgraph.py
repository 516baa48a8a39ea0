"""A writer of .dgraph files that follows docs/dgraph-format.md and checks nothing."""

import struct
import zlib

import numpy as np

BLOCK = 1 << 20


def text_section(texts):
    encoded = [text if isinstance(text, bytes) else text.encode() for text in texts]
    return np.cumsum([0, *map(len, encoded)]).astype("<u8").tobytes() + b"".join(encoded)


def file_bytes(offsets, targets, weights=None, *, directed=False, kind=0, names=b"", **header):
    sections = [
        np.array(targets, "<u4").tobytes(),
        b"" if weights is None else np.array(weights, "<f8").tobytes(),
        np.array(offsets, "<u8").tobytes(),
        names,
    ]
    sections = [section + bytes(-len(section) % 64) for section in sections]
    blocks = (part[at : at + BLOCK] for part in sections for at in range(0, len(part), BLOCK))
    table = b"".join(struct.pack("<I", zlib.crc32(block)) for block in blocks)
    fields = {
        "magic": b"DGRAPH\0\n",
        "version": 1,
        "flags": directed + 2 * (weights is not None),
        "vertices": len(offsets) - 1,
        "arcs": len(targets),
        "self_loops": 0,
        "name_bytes": len(names),
        "kind": kind,
        "reserved": 0,
        "table": zlib.crc32(table),
    }
    start = struct.pack("<8sIIQQQQIII", *(fields | header).values())
    return start + struct.pack("<I", zlib.crc32(start)) + b"".join(sections) + table
