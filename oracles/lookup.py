"""Finds the vertex that has a label."""

from __future__ import annotations

import contextlib
import numbers
from collections.abc import Hashable
from typing import Any

import numpy as np

from oracles import naming
from oracles.labels import decoded
from oracles.protocol import Labels

_STEP = 2**14


def vertex_with(label: object, labels: Labels | None, n: int) -> int | None:
    """The label itself comes first. A shell cannot tell 7 from "7", so each finds the other."""
    known = range(n) if labels is None else labels
    places = (_place(spelling, known) for spelling in _spellings(label))
    return next((v for v in places if v is not None), None)


def _spellings(label: Any) -> list[Hashable]:
    label = label.item() if isinstance(label, np.generic) else label
    if isinstance(label, list):
        label = tuple(label)
    if not isinstance(label, str):
        return [label, str(label)] if type(label) is int else [label]
    found: list[Hashable] = [label, naming.plain(label)]
    with contextlib.suppress(ValueError, RecursionError):
        found.append(decoded(label))
    return [x for k, x in enumerate(found) if x not in found[:k]]


def _place(label: Any, labels: Any) -> int | None:
    if isinstance(labels, range) or (isinstance(labels, np.ndarray) and labels.dtype.kind in "iu"):
        if isinstance(label, bool) or not isinstance(label, numbers.Real) or label % 1:
            return None
        whole = int(label)  # type: ignore[call-overload]
        if isinstance(labels, range):
            return labels.index(whole) if whole in labels else None
        return next(iter(np.flatnonzero(labels == whole).tolist()), None)
    for first in range(0, len(labels), _STEP):
        ids = np.arange(first, min(len(labels), first + _STEP))
        part = labels.take(ids).tolist() if hasattr(labels, "take") else [labels[v] for v in ids]
        with contextlib.suppress(ValueError):
            if isinstance(part[at := part.index(label)], bool) == isinstance(label, bool):
                return first + int(at)
    return None
