"""Folders whose log says which files count. Delta Lake's is replayed, and others are refused."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any
from urllib.parse import unquote

from oracles.files.unpacking import Packed
from oracles.wording import counted

_COMMIT = re.compile(r"(.*/|)_delta_log/(\d{20})\.(json|checkpoint\.parquet)")
_OTHER_LOGS = {"Iceberg": r"(^|/)metadata/[^/]*\.metadata\.json$", "Hudi": r"(^|/)\.hoodie/"}
_REMEDY = "Export it as plain Parquet or CSV."


def current(holder: Packed) -> tuple[list[str], list[str]]:
    """The names of the files that count, and notes on the rest."""
    names, notes = holder.names or [], []
    for kind, mark in _OTHER_LOGS.items():
        if any(re.search(mark, name) for name in names):
            raise holder.error(f"it is a table of {kind}, whose log is not read. {_REMEDY}")
    for root in sorted({x.partition("_delta_log/")[0] for x in names if "_delta_log/" in x}):
        live = _replayed(holder, root)
        if lost := live.difference(names):
            raise holder.error(f"its Delta log lists {min(lost)}, which is not there. {_REMEDY}")
        stale = {x for x in names if x.startswith(root) and "_delta_log/" not in x} - live
        if count := sum(x.endswith(".parquet") for x in stale):
            notes.append(f"left out {counted(count, 'file')} that the Delta log does not list now")
        names = [x for x in names if x not in stale]
    return names, notes


def _replayed(holder: Packed, root: str) -> set[str]:
    live: dict[str, Any] = {}
    try:
        for action in _actions(holder, root):
            if added := action.get("add"):
                live[added["path"]] = added.get("deletionVector")
            removed, table = action.get("remove"), action.get("metaData") or {}
            if removed and live.get(removed["path"]) == removed.get("deletionVector"):
                live.pop(removed["path"], None)
            settings = dict(table.get("configuration") or {})
            if settings.get("delta.columnMapping.mode", "none") != "none":
                raise ValueError("it maps its columns to other names")
        if any(live.values()):
            raise ValueError("it deletes rows by vectors")
        if not live:
            raise ValueError("it lists no data")
    except (ValueError, LookupError, TypeError, AttributeError, ImportError) as error:
        raise holder.error(f"this Delta table's log is not read ({error}). {_REMEDY}") from None
    return {root + unquote(path) for path in live}


def _actions(holder: Packed, root: str) -> Iterator[dict[str, Any]]:
    """Those of the last checkpoint, if there is one, and of each commit after it."""
    log = [x for name in holder.names or () if (x := _COMMIT.fullmatch(name)) and x[1] == root]
    saved = max((x for x in log if x[3] != "json"), key=lambda x: x[2], default=None)
    first = int(saved[2]) + 1 if saved else 0
    commits = sorted((int(x[2]), x[0]) for x in log if x[3] == "json" and int(x[2]) >= first)
    if [version for version, _ in commits] != list(range(first, first + len(commits))):
        raise ValueError("some of its commits are missing")
    if saved:
        from pyarrow import parquet

        with holder.enter(saved[0]).opened() as (_, file):
            rows = parquet.ParquetFile(file).read().to_pylist()
        yield from (row for row in rows if not row.get("remove"))
    for _, name in commits:
        with holder.enter(name).opened() as (_, file):
            lines = file.read().splitlines()
        yield from map(json.loads, filter(bytes.strip, lines))
