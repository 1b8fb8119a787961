"""SciPy's .npz and Parquet, through their own libraries."""

from __future__ import annotations

import contextlib
import os
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np

from oracles.adapters import from_scipy
from oracles.building import check_room
from oracles.errors import InputError
from oracles.files.arcs import Arcs
from oracles.files.columns import chosen_columns, named_columns, twin_columns
from oracles.files.source import Source
from oracles.oracle import Oracle


@contextlib.contextmanager
def foreign_reader(source: Source, kind: str) -> Iterator[None]:
    """Another library's complaint, whatever its type, becomes ours."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = str(error).partition("\n")[0][:200] or type(error).__name__
        raise source.error(None, f"it is not a sound {kind} ({cause}). Save it again.") from None


def read_npz(source: Source) -> Oracle:
    from scipy import sparse

    with source.binary() as file, foreign_reader(source, "SciPy sparse .npz file"):
        with zipfile.ZipFile(file) as archive:
            _check_archive(source, archive)
        file.seek(0)
        matrix: Any = sparse.load_npz(file)
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
    try:
        oracle = from_scipy(matrix)
    except InputError as error:
        raise source.error(None, str(error)) from None
    oracle.name = source.name
    return oracle


def _check_archive(source: Source, archive: zipfile.ZipFile) -> None:
    if not {"format.npy", "shape.npy"} <= set(archive.namelist()):
        raise source.error(
            None, "it is a zip archive, but not from save_npz. Unpack it, or export CSV."
        )
    size = sum(member.file_size for member in archive.infolist())
    if hasattr(os, "sysconf") and size > os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"):
        raise source.error(None, f"it unpacks to {size:,} bytes, past the limit of this memory.")
    with archive.open("shape.npy") as member:
        check_room(int(np.lib.format.read_array(member, allow_pickle=False).max()), source.name)


def read_parquet(source: Source) -> Oracle:
    try:
        from pyarrow import parquet
    except ImportError:
        raise source.error(None, "Parquet needs pyarrow. Install the `parquet` extra.") from None
    arcs = Arcs(source)
    with source.binary() as file, foreign_reader(source, "Parquet file"):
        table = parquet.ParquetFile(file)
        names = _parquet_columns(source, table.schema_arrow.names)
        for batch in table.iter_batches(2**18, columns=names):
            u, v, *weights = (_values(source, batch.column(x), x, arcs.count) for x in names)
            if weights and (
                weights[0].dtype.kind in "bmM" or not np.isfinite(weights[0].astype(float)).all()
            ):
                raise source.error(
                    None, f"column {names[2]!r} holds something other than finite numbers."
                )
            if all(x.dtype.kind in "iu" and x.max(initial=0) < 2**63 for x in (u, v)):
                arcs.add(u, v, *weights)
            else:
                arcs.add_texts(_texts(u), _texts(v), *weights)
            if source.options.progress:
                source.options.progress(arcs.count, table.metadata.num_rows)
    labels = arcs.labels()
    return arcs.oracle(len(labels), labels)


def _parquet_columns(source: Source, names: list[str]) -> list[str]:
    names = [name for name in names if not name.startswith("__index_level_")]
    if source.options.columns is not None:
        picked = chosen_columns(source.options.columns, names, len(names), source.name)
    elif not (picked := named_columns(names) or twin_columns(names) or [0, 1] * (len(names) == 2)):
        raise source.error(None, f"name the edge's ends with --columns, among: {', '.join(names)}.")
    if len(picked) == 3:
        source.note(f"took column {names[picked[2]]!r} as the weight")
    if unused := [repr(name) for k, name in enumerate(names) if k not in picked]:
        source.note(f"left out column {', '.join(unused)}")
    return [names[k] for k in picked]


def _values(source: Source, column: Any, name: str, before: int) -> Any:
    if column.null_count:
        row = before + column.to_pylist().index(None) + 1
        raise source.error(None, f"row {row} has no {name!r}. Fill it in, or set --columns.")
    return column.to_numpy(zero_copy_only=False)


def _texts(values: Any) -> list[str]:
    """Whole floats, which data frames make of integer columns, name the same vertices."""
    return [str(int(x) if isinstance(x, float) and x.is_integer() else x) for x in values.tolist()]
