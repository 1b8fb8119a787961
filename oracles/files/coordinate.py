"""Formats with a size line and then one arc a line: DIMACS, PACE and Matrix Market."""

from __future__ import annotations

from collections.abc import Iterator

from oracles.files.arcs import Arcs, declared_vertices, from_one, vertex_from_one
from oracles.files.numbers import Decimals, is_count, parsed_block
from oracles.files.source import Source, numbered, shown
from oracles.oracle import Oracle

_SKIPPED = "c", "%", "#"


def read_dimacs(source: Source) -> Oracle:
    line, words = next(_worded(source), (None, []))
    if line is None or words[:1] != ["p"] or len(words) < 4 or not is_count(words[3]):
        raise source.error(line, "expected the problem line `p KIND VERTICES EDGES`. Set --format.")
    if words[1] in ("cnf", "wcnf", "min", "hs"):
        raise source.error(line, f"`p {words[1]}` is not a plain graph. Export an edge list.")
    n, m = declared_vertices(source, words[2], line), int(words[3])
    if words[1] == "ocr" and len(words) > 4 and is_count(words[4]):
        n, m = declared_vertices(source, str(n + m), line), int(words[4])
    first = next((x for _, x in _worded(source, line) if x[0] not in ("n", "v")), ["1", "1"])
    tag = [first[0]] if first[0] in ("a", "e") else []
    arcs = _entries(source, line, n, tag, weighted=len(first) > 2 + len(tag))
    # Colouring files count each edge once or twice, whichever way they list it.
    if arcs.count != m and not (tag == ["e"] and _counted_otherwise(source, line, arcs, m)):
        source.contradiction(line, f"{m:,} edges declared, {arcs.count:,} found")
    return arcs.oracle(n, from_one(n))


def _counted_otherwise(source: Source, line: int, arcs: Arcs, m: int) -> bool:
    if arcs.count == 2 * m or (2 * arcs.count == m and m > 20):
        source.note(f"line {line} declares {m:,} edges for {arcs.count:,} listed, a factor of two")
        return True
    return False


def read_matrix_market(source: Source) -> Oracle:
    banner = next((x for _, x in source.lines() if x.strip()), "").lower().split()
    if len(banner) < 4 or not banner[0].endswith("matrixmarket"):
        banner = ["", "matrix", "coordinate", "unknown"]
    if banner[1:3] != ["matrix", "coordinate"] or banner[3] == "complex":
        raise source.error(
            1, f"a `{' '.join(banner[1:4])}` file is not read. Save a real sparse matrix instead."
        )
    line, words = next(_worded(source), (None, []))
    if line is None or len(words) != 3 or not all(map(is_count, words)):
        raise source.error(line, "expected the size line `ROWS COLUMNS ENTRIES`. Mend it.")
    if int(words[0]) != int(words[1]):
        raise source.error(line, f"an adjacency matrix is square, not {words[0]} by {words[1]}.")
    n = declared_vertices(source, words[0], line)
    weighted = banner[3] != "pattern"
    if banner[3] == "unknown":
        weighted = len(next(_worded(source, line), (0, []))[1]) > 2
    arcs = _entries(source, line, n, [], weighted=weighted)
    if arcs.count != int(words[2]):
        source.contradiction(line, f"{int(words[2]):,} entries declared, {arcs.count:,} found")
    return arcs.oracle(n, from_one(n))


def _worded(source: Source, after: int = 0) -> Iterator[tuple[int, list[str]]]:
    for line, text in source.lines(after):
        if (words := text.split()) and not words[0].startswith(_SKIPPED):
            yield line, words


def _entries(source: Source, after: int, n: int, tag: list[str], *, weighted: bool) -> Arcs:
    arcs, decimals = Arcs(source), Decimals(source)
    types = [*["U2"] * len(tag), "i8", "i8", *["f8"] * weighted]
    shape = " ".join([*tag, "U", "V", *["WEIGHT"] * weighted])
    for first, block in source.blocks(after):
        if (columns := parsed_block(block, types, None)) and decimals.mark != ",":
            u, v, *rest = columns[len(tag) :]
            in_range = min(u.min(), v.min()) >= 1 and max(u.max(), v.max()) <= n
            if in_range and all((columns[0] == x).all() for x in tag):
                arcs.add(u - 1, v - 1, *rest)
                continue
        ends, weights = [], []
        for line, text in numbered(first, block):
            words = text.split()
            if not words or words[0].startswith(_SKIPPED) or (tag and words[0] in ("n", "v")):
                continue
            if len(words) != len(types) or words[: len(tag)] != tag:
                raise source.error(line, f"expected `{shape}`, found {shown(text)}. Mend the line.")
            ends += [vertex_from_one(source, x, n, line) for x in words[len(tag) : len(tag) + 2]]
            weights += [decimals.read(x, line) for x in words[len(tag) + 2 :]]
        arcs.add(ends[::2], ends[1::2], weights if weighted else None)
    return arcs
