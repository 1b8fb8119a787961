"""Point sets and distance matrices, from .npy or a text table."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from oracles.backends.points import from_distances, from_points
from oracles.errors import InputError
from oracles.files.binary import foreign_reader
from oracles.files.columns import column_number, listed
from oracles.files.layout import find_header
from oracles.files.numbers import Decimals, looks_numeric
from oracles.files.source import Options, Source, shown
from oracles.files.table import Table
from oracles.oracle import Oracle

_SAMPLE = 64


def read_points(path: Path, format: str | None, metric: str, options: Options) -> Oracle:
    if format not in (None, "coordinates", "distances"):
        raise InputError(f"Unknown format {format!r} for points. Use coordinates or distances.")
    source = Source(path, options)
    if source.start.startswith(b"\x93NUMPY"):
        values = _array(source)
    else:
        values = source.decoding(lambda: _table(source))
    if format is None and _looks_like_distances(values):
        format = "distances"
        source.note("read as a distance matrix; --format coordinates reads its rows as points")
    oracle = from_distances(values) if format == "distances" else from_points(values, metric=metric)
    oracle.name, oracle.notes = source.name, tuple(source.notes)
    return oracle


def _looks_like_distances(values: Any) -> bool:
    square = values.ndim == 2 and len(values) == values.shape[1] > 1 and values.dtype.kind in "iuf"
    return bool(square and not values.diagonal().any() and (values[:_SAMPLE] >= 0).all())


def _array(source: Source) -> Any:
    with source.binary() as file, foreign_reader(source, "NumPy array of numbers"):
        mapped = source.path.is_file() and type(file).__name__ == "BufferedReader"
        values = np.load(source.path, "r") if mapped else np.load(file, allow_pickle=False)
    if (columns := source.options.columns) is None or values.ndim != 2:
        return values
    return values[
        :, [column_number(x, None, values.shape[1], source.name) for x in listed(columns)]
    ]


def _table(source: Source) -> Any:
    table = Table(source)
    start, names = find_header(table)
    head = table.head[start:]
    if not head:
        return np.empty((0, 1))
    (line, first), width = head[0], len(head[0][1])
    if (
        not names
        and source.options.header is None
        and first == list(map(str, range(max(2, width))))
    ):
        doubt = f"{shown(' '.join(first))} could be a point, or the numbers of the columns"
        matrix = len(head) == width + 1 and all(
            x[k : k + 1] in (["0"], ["0.0"]) for k, (_, x) in enumerate(head[1:])
        )
        if matrix or (len(head) > 1 and all("." in x for _, cells in head[1:] for x in cells)):
            raise source.error(line, f"{doubt}. Say which with --no-header or --header.")
        source.note(f"line {line}: {doubt}; read as data, and --header skips it")
    if source.options.columns is None:
        picked = _numeric_columns(source, names, [cells for _, cells in head], width)
    else:
        picked = [
            column_number(x, names, width, source.name) for x in listed(source.options.columns)
        ]
    decimals, rows = Decimals(source, "coordinate"), []
    decimals.look_ahead(head, picked, table.delimiter)
    for line, cells in table.rows(source.lines(head[0][0] - 1)):
        if len(cells) != width:
            raise source.error(line, f"expected {width} columns, found {shown(' '.join(cells))}.")
        rows.append([decimals.read(cells[k], line) for k in picked])
    return np.array(rows)


def _numeric_columns(
    source: Source, names: list[str] | None, rows: list[list[str]], width: int
) -> list[int]:
    """All but the columns of text, and those whose header calls them an index."""
    indexes = [k for k, name in enumerate(names or ()) if name.lower() in ("", "id", "index")]
    numeric = [k for k in range(width) if any(k < len(x) and looks_numeric(x[k]) for x in rows)]
    picked = [k for k in numeric if k not in indexes]
    if not picked:
        raise source.error(None, "it has no column of numbers. Set --delimiter or --columns.")
    source.note(
        f"used column {', '.join(str(k + 1) for k in picked[:20])} of {width}; see --columns"
    )
    return picked
