"""Decides a file's format from its content, and reads it."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable
from pathlib import Path

from oracles.backends import store
from oracles.errors import FormatError, InputError
from oracles.files.binary import read_npz, read_parquet
from oracles.files.coordinate import read_dimacs, read_matrix_market
from oracles.files.edge_list import read_edge_list
from oracles.files.markup import read_gml, read_graphml
from oracles.files.metis import Header, read_metis
from oracles.files.numbers import is_count
from oracles.files.pajek import read_pajek
from oracles.files.source import Options, Source
from oracles.loading import from_sql
from oracles.oracle import Oracle

READERS: dict[str, Callable[[Source], Oracle]] = {
    "edgelist": read_edge_list,
    "metis": read_metis,
    "dimacs": read_dimacs,
    "mtx": read_matrix_market,
    "pajek": read_pajek,
    "gml": read_gml,
    "graphml": read_graphml,
    "npz": read_npz,
    "parquet": read_parquet,
}
_ALIASES = dict.fromkeys(["csv", "tsv", "snap", "konect"], "edgelist") | {"pace": "dimacs"}
_FOREIGN = {
    store.MAGIC: "it is a compressed or piped store. Unpack it into a file",
    b"\x93NUMPY": "it is a NumPy array, which is read as points. Save a graph with save_npz",
    b"\x28\xb5\x2f\xfd": "it is compressed with Zstandard. Unpack it first",
    b"\xd0\xcf\x11\xe0": "it is an Office document. Export it as CSV",
    b"%PDF-": "it is a PDF. Export the edges as CSV",
    b"\x80\x04\x95": "it is a pickle, which is never opened. Export an edge list",
    b"\x80\x05\x95": "it is a pickle, which is never opened. Export an edge list",
    b"version https://git-lfs": "it is a Git LFS pointer. Fetch the file with `git lfs pull`",
}
_HEAD = 200


def read_graph(path: Path, format: str | None, options: Options) -> Oracle:
    source = Source(path, options)
    if format is None and source.start.startswith(b"SQLite format 3\0"):
        return from_sql(f"sqlite:///{path}", columns=options.columns)
    if format == "store" or (format is None and path.suffix == ".store"):
        _ = source.start
        raise source.error(
            None, "it is not a store. Write one with `proptest convert`, or set --format."
        )
    name = format and _ALIASES.get(format, format)
    if name is not None and name not in READERS:
        known = ", ".join([*READERS, *_ALIASES, "store"])
        raise InputError(f"Unknown format {format!r}. Choose from: {known}.")
    try:
        return source.decoding(lambda: READERS[name](source) if name else _sniffed(source))
    except MemoryError:
        raise source.error(None, "it does not fit in memory. Query it in a database.") from None


def _sniffed(source: Source) -> Oracle:
    start = source.start
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06", b"PAR1\x15")):
        return read_parquet(source) if start.startswith(b"PAR1") else read_npz(source)
    for magic, fault in _FOREIGN.items():
        if start.startswith(magic):
            raise source.error(None, f"{fault}.")
    filled = (text.strip() for _, text in source.lines() if text.strip())
    first = next(filled, "")
    lines = (x for x in itertools.chain([first], filled) if not x.startswith(("#", "%")))
    head = [x for x in itertools.islice(lines, _HEAD) if x]
    suffixes = {suffix.lower() for suffix in source.path.suffixes}
    if name := _by_keyword(source, first, head, suffixes):
        return READERS[name](source)
    if not first:
        source.note("the file is empty, so the graph has no vertices")
    return _metis_or_edges(source, [x.split() for x in head], bool(suffixes & {".graph", ".metis"}))


def _by_keyword(source: Source, first: str, head: list[str], suffixes: set[str]) -> str | None:
    top, text = head[0] if head else "", "\n".join(head)
    if re.match(r"(?i)%+\s*MatrixMarket", first):
        return "mtx"
    if re.match(r"<(\?xml|!--|!DOCTYPE|(\w+:)?graphml|html)", top):
        return "graphml"
    if re.match(r"(?i)\*(network|vertices)\b", top):
        return "pajek"
    if re.match(r'(?i)(\w+\s+("[^"]*"|[\d.]+)\s+)*graph\s*\[', text):
        return "gml"
    if re.match(r'(strict\s+)?(di)?graph\b[^\n]*\s*\{\s|\{\s*"|\[\s*[\[{]', text):
        raise source.error(
            None, "it looks like DOT or JSON, which are not read. Export an edge list."
        )
    if top[:1] in ("c", "p"):
        lines = (x.strip() for _, x in source.lines())
        problem = next((x for x in lines if x and not re.match(r"c(\W|$)|[#%]", x)), "")
        if re.match(r"p\s+[A-Za-z]\S*\s+\d+\s+\d+", problem):
            return "dimacs"
    words = top.split()
    square = len(words) == 3 and words[0] == words[1] and all(map(is_count, words))
    return "mtx" if square and ".mtx" in suffixes else None


def _metis_or_edges(source: Source, rows: list[list[str]], named: bool) -> Oracle:
    """METIS has no keyword, and two numbers a line could be either.

    A file that passes all of METIS's checks is METIS. One that fails them is an edge list only
    if its rows have one width, and its name and first line do not both speak for METIS.
    """
    header = Header.parse(rows[0]) if rows else None
    if header is None or source.options.columns is not None:
        return read_edge_list(source)
    body = [word for row in rows[1:] for word in row[header.lead :: header.step]]
    in_range = all(is_count(word) and 1 <= int(word) <= header.n for word in body)
    in_range = in_range and len(rows) <= header.n + 1
    ragged = len(set(map(len, rows))) > 1
    if named and (in_range or ragged or len(rows) == header.n + 1 > 2):
        return read_metis(source)
    if in_range and header.m and not source.options.lenient:
        notes = list(source.notes)
        try:
            source.note("read as METIS; --format edgelist reads it as an edge list")
            return read_metis(source)
        except FormatError:
            if len(set(map(len, rows[1:]))) > 2:
                raise
        source.notes = notes
    return read_edge_list(source)
