"""SciPy's .npz and Parquet, through their own libraries."""

from __future__ import annotations

import decimal
import math
import zipfile
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from oracles.adapters import matrix_graph
from oracles.building import check_room
from oracles.errors import InputError
from oracles.files.arcs import Arcs
from oracles.files.source import Source
from oracles.files.tables.columns import chosen_columns, typed_columns
from oracles.files.tables.layout import note_two_kinds
from oracles.naming import NO_END
from oracles.oracle import Oracle

_ROWS = 2**17


def read_npz(source: Source) -> Oracle:
    from scipy import sparse

    with source.binary() as file, source.foreign("SciPy sparse .npz file"):
        with zipfile.ZipFile(file) as archive:
            _check_archive(source, archive)
        file.seek(0)
        matrix: Any = sparse.load_npz(file)
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
    try:
        oracle, notes = matrix_graph(matrix)
    except InputError as error:
        raise source.error(None, str(error)) from None
    oracle.name, oracle.notes = source.name, (*source.notes, *notes, *oracle.notes)
    return oracle


def _check_archive(source: Source, archive: zipfile.ZipFile) -> None:
    size = sum(member.file_size for member in archive.infolist())
    if size > source.limits.memory:
        raise source.too_large(f"its content of {size:,} bytes")
    with archive.open("shape.npy") as member:
        n = int(np.lib.format.read_array(member, allow_pickle=False).max())
    check_room(n, source.name, source.limits.memory)


def read_parquet(source: Source) -> Oracle:
    return read_parquet_parts(source, [source])


def read_parquet_parts(whole: Source, parts: Sequence[Source]) -> Oracle:
    """One table in several files, as Spark and Dask write it. The first chooses the columns."""
    try:
        from pyarrow import parquet
    except ImportError:
        raise whole.error(None, "Parquet needs pyarrow. Install the `parquet` extra.") from None
    arcs, rows, names = Arcs.of(whole, whole.options.two_mode), 0, list[str]()
    for source in parts:
        with source.binary() as file, source.foreign("Parquet file"):
            table = parquet.ParquetFile(file)
            whole.check_edges(rows := rows + table.metadata.num_rows, None)
            names = names or _columns(whole, table.schema_arrow)
            if _columns(source, table.schema_arrow) != names:
                raise source.error(None, f"its columns are not {', '.join(names)}, as before it.")
    for source in parts:
        for u, v, *weights in _batches(source, names):
            if all(x.dtype.kind in "iu" and x.max(initial=0) < 2**63 for x in (u, v)):
                arcs.add(u, v, *weights)
            else:
                arcs.add_texts(_texts(whole, u), _texts(whole, v), *weights)
            if whole.options.progress:
                whole.options.progress(arcs.count, rows)
    return arcs.labelled()


def _batches(source: Source, names: list[str]) -> Iterator[list[Any]]:
    from pyarrow import parquet

    with source.binary() as file, source.foreign("Parquet file"):
        table, before = parquet.ParquetFile(file, buffer_size=2**20, pre_buffer=False), 0
        for batch in table.iter_batches(_ROWS, columns=names):
            columns = [_values(source, batch.column(x), x, before) for x in names]
            if columns[2:] and not np.isfinite(columns[2].astype(float)).all():
                raise source.error(None, f"column {names[2]!r} holds more than finite numbers.")
            before += len(batch)
            yield columns


def _columns(source: Source, schema: Any) -> list[str]:
    from pyarrow import types

    fields = [x for x in schema if not x.name.startswith("__index_level_")]
    names = [x.name for x in fields]
    kinds = [x.type.value_type if types.is_dictionary(x.type) else x.type for x in fields]
    times = [k for k, kind in enumerate(kinds) if types.is_temporal(kind)]
    if source.options.columns is not None:
        picked = chosen_columns(source.options.columns, names, len(names), source.name)
    elif not (picked := typed_columns(names, times)):
        raise source.error(
            None,
            f"no two columns are plainly an edge's ends. If two are, and this is no table of "
            f"vertices, name them with --columns, among: {', '.join(names)}.",
        )
    for place, k in enumerate(picked):
        if types.is_nested(kinds[k]) or (place == 2 and (k in times or types.is_boolean(kinds[k]))):
            wanted = "weight" if place == 2 else "vertex"
            raise source.error(
                None, f"column {names[k]!r} holds {kinds[k]}, which is no {wanted}. See --columns."
            )
    if len(picked) == 3:
        source.note(f"took column {names[picked[2]]!r} as the weight")
    if unused := [repr(name) for k, name in enumerate(names) if k not in picked]:
        source.note(f"left out column {', '.join(unused)}")
    if not source.options.two_mode:
        note_two_kinds(source, names[picked[0]], names[picked[1]])
    return [names[k] for k in picked]


def _values(source: Source, column: Any, name: str, before: int) -> Any:
    if column.null_count:
        row = before + column.to_pylist().index(None) + 1
        raise source.error(None, f"row {row} has no {name!r}. Fill it in, or set --columns.")
    return column.to_numpy(zero_copy_only=False)


def _texts(source: Source, values: Any) -> list[str]:
    """Whole floats, which data frames make of integer columns, name the same vertices."""

    def text(value: Any) -> str:
        if isinstance(value, bytes):
            return value.decode(errors="backslashreplace")
        if not isinstance(value, float | decimal.Decimal):
            return str(value)
        if not math.isfinite(value):
            source.note("took NaN as a missing end; the other end of such a row stays a vertex")
            return NO_END
        return str(int(value) if value == int(value) else value)

    return [x if type(x) is str else text(x) for x in values.tolist()]
