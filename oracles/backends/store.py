"""The memory-mapped store. docs/oracles.md gives its layout."""

from __future__ import annotations

import contextlib
import json
import mmap
import os
import struct
import zlib
from collections.abc import Callable, Hashable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

import attrs
import numpy as np
from numpy.typing import NDArray

from oracles.adjacency import Adjacency, offsets_of
from oracles.backends.arrays import ArrayBackend
from oracles.backends.functions import stated_facts
from oracles.errors import BackendError, FormatError, InputError
from oracles.labels import LazyLabels, decoded, stored_labels
from oracles.oracle import Oracle
from oracles.protocol import Facts, Floats, Ints

MAGIC = b"\x89PTGRAPH"
VERSION = 1
_PREFIX = struct.Struct("<8sIII")
_PAGE = 4096
_BLOCK = 2**24
_TYPES = {
    "offsets": "<i8",
    "targets": "<i4",
    "ascending": "<i4",
    "weights": "<f8",
    "label_numbers": "<i8",
    "label_offsets": "<i8",
    "label_texts": "u1",
}


def recognises(path: Path) -> bool:
    with contextlib.suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                start = file.read(len(MAGIC))
            return bool(start) and MAGIC.startswith(start)
    return False


def write_store(
    oracle: Oracle, path: Path, replace: bool, progress: Callable[[int, int], None] | None
) -> None:
    if path.exists() and not (path.is_file() and (replace or recognises(path))):
        remedy = ", or pass --replace" if path.is_file() else ""
        raise InputError(f"{path} exists and is not a store. Choose another name{remedy}.")
    graph = oracle.read()
    arrays = {name: np.ascontiguousarray(x, _TYPES[name]) for name, x in _sections(oracle, graph)}
    sections, end = {}, _PAGE
    for name, array in arrays.items():
        sections[name] = {"start": end, "count": len(array), "crc32": zlib.crc32(array.data)}
        end += -(-array.nbytes // _PAGE) * _PAGE
    header = json.dumps({"facts": attrs.asdict(graph.facts()), "size": end, "sections": sections})
    with _atomically(path) as file:
        file.write(_PREFIX.pack(MAGIC, VERSION, len(header), zlib.crc32(header.encode())))
        file.write(header.encode())
        for name, array in arrays.items():
            file.seek(sections[name]["start"])
            for start in range(0, array.nbytes, _BLOCK):
                file.write(array.view("u1")[start : start + _BLOCK].data)
                if progress:
                    progress(file.tell(), end)
        file.truncate(end)


def _sections(oracle: Oracle, graph: Adjacency) -> Iterator[tuple[str, NDArray[Any]]]:
    yield "offsets", graph.offsets
    yield "targets", graph.targets
    falls = np.flatnonzero(graph.targets[1:] < graph.targets[:-1]) + 1
    if (graph.offsets[graph.offsets.searchsorted(falls)] != falls).any():
        yield "ascending", graph.targets[np.lexsort((graph.targets, graph.sources))]
    if graph.weights is not None:
        yield "weights", graph.weights
    if isinstance(labels := stored_labels(oracle), list):
        yield "label_offsets", offsets_of(np.fromiter(map(len, labels), np.int64, len(labels)))
        yield "label_texts", np.frombuffer("".join(labels).encode(), "u1")
    elif labels is not None:
        yield "label_numbers", labels


@contextlib.contextmanager
def _atomically(path: Path) -> Iterator[BinaryIO]:
    final = path.resolve()
    partial = final.with_name(f".{final.name[:200]}.{os.urandom(4).hex()}.partial")
    try:
        with partial.open("xb") as file:
            if final.exists():
                partial.chmod(final.stat().st_mode)
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(final)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Nothing was changed.") from None
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()


def open_store(path: Path) -> Oracle:
    try:
        with path.open("rb") as file:
            data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if hasattr(mmap, "MADV_RANDOM"):
        data.madvise(mmap.MADV_RANDOM)
    try:
        header = _header(path, data)
        facts, sections = stated_facts(**header["facts"]), header["sections"]
        arrays = {
            name: np.frombuffer(data, _TYPES[name], at["count"], at["start"])
            for name, at in sections.items()
        }
        backend = StoreBackend(path, facts, arrays, {k: x["crc32"] for k, x in sections.items()})
    except FormatError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError, struct.error):
        raise FormatError(_damaged(path, "has a damaged or truncated header")) from None
    labels: Any = arrays.get("label_numbers")
    if "label_texts" in arrays:
        labels = LazyLabels(facts.n, backend.label_texts)
    return Oracle(backend, labels=labels, name=path.name)


def _header(path: Path, data: mmap.mmap) -> Any:
    _, version, length, checksum = _PREFIX.unpack_from(data)
    if version > VERSION:
        raise FormatError(
            f"{path.name} is a version {version} store, but this release reads up to version "
            f"{VERSION}. Upgrade proptest, or convert the graph again."
        )
    text = data[_PREFIX.size : min(_PAGE, _PREFIX.size + length)]
    if version < 1 or zlib.crc32(text) != checksum:
        raise ValueError
    header = json.loads(text)
    if len(data) != header["size"]:
        fault = "is truncated" if len(data) < header["size"] else "has grown"
        raise FormatError(_damaged(path, f"{fault}: {len(data):,} bytes of {header['size']:,}"))
    return header


def _damaged(path: Path, fault: str) -> str:
    return f"The store {path.name} {fault}. Copy it again, or convert the graph again."


class StoreBackend(ArrayBackend):
    """Checks that each answer is in range, and on a full read the checksums too."""

    def __init__(
        self, path: Path, facts: Facts, arrays: dict[str, NDArray[Any]], checksums: dict[str, int]
    ) -> None:
        offsets, targets = arrays["offsets"], arrays["targets"]
        if len(offsets) != facts.n + 1 or len(targets) != 2 * (facts.edge_count or 0):
            raise ValueError
        ascending = Adjacency(offsets, arrays.get("ascending", targets))
        super().__init__(Adjacency(offsets, targets, arrays.get("weights")), facts, ascending)
        self._path, self._arrays, self._checksums = path.resolve(), arrays, checksums
        self._top = facts.max_degree or 0

    def __reduce__(self) -> tuple[Any, ...]:
        return _reopened, (self._path,)

    def degrees(self, v: Ints) -> Ints:
        if len(v) == self.facts.n:
            self._verify("offsets")
        starts, ends = self._offsets.take(v), self._offsets[1:].take(v)
        found = ends - starts
        self._expect(starts.min() >= 0 and ends.max() <= len(self._targets))
        self._expect(found.min() >= 0 and found.max() <= self._top)
        return found

    def neighbors(self, v: Ints, i: Ints) -> Ints:
        return self._vertices(super().neighbors(v, i), -1 * (i >= self.degrees(v)))

    def weighted_neighbors(self, v: Ints, i: Ints) -> tuple[Ints, Floats]:
        least = -1 * (i >= self.degrees(v))
        targets, weights = super().weighted_neighbors(v, i)
        self._in_weight_range(weights[targets >= 0])
        return self._vertices(targets, least), weights

    def random_edges(self, rng: np.random.Generator, count: int) -> tuple[Ints, Ints]:
        u, v = super().random_edges(rng, count)
        return (self._vertices(u), self._vertices(v)) if len(self._targets) else (u, v)

    def lists(self, v: Ints, degrees: Ints) -> Ints:
        if len(v) == self.facts.n:
            self._verify(*self._arrays)
        return self._vertices(super().lists(v, degrees))

    def weighted_lists(self, v: Ints, degrees: Ints) -> tuple[Ints, Floats]:
        if len(v) == self.facts.n:
            self._verify(*self._arrays)
        targets, weights = super().weighted_lists(v, degrees)
        self._in_weight_range(weights)
        return self._vertices(targets), weights

    def one_degree(self, v: int) -> int:
        start, end = self._offset[v], self._offset[v + 1]
        self._expect(0 <= start <= end <= len(self._target) and end - start <= self._top)
        return int(end - start)

    def one_neighbor(self, v: int, i: int) -> int:
        if i >= self.one_degree(v):
            return -1
        found: int = self._target[self._offset[v] + i]
        self._expect(0 <= found < self.facts.n)
        return found

    def one_weighted_neighbor(self, v: int, i: int) -> tuple[int, float]:
        self.one_neighbor(v, i)
        return super().one_weighted_neighbor(v, i)

    def few_degrees(self, v: list[int]) -> list[int]:
        return list(map(self.one_degree, v))

    def _gather(self, column: Any, v: list[int]) -> list[Any]:
        found, facts = super()._gather(column, v), self.facts
        ends = (0, facts.n - 1) if column is self._target else (facts.min_weight, facts.max_weight)
        self._expect(not found or (ends[0] <= min(found) and max(found) <= ends[1]))
        return found

    def _slots(self, v: Ints, i: Ints) -> Any:
        self.degrees(v)
        return super()._slots(v, i)

    def label_texts(self, vertices: Ints) -> Iterator[Hashable]:
        ends, texts = self._arrays["label_offsets"], self._arrays["label_texts"]
        for v in vertices.tolist():
            try:
                yield decoded(texts[ends[v] : ends[v + 1]].tobytes())
            except ValueError:
                self._expect(False)

    def _vertices(self, found: Ints, least: Ints | int = 0) -> Ints:
        self._expect(((found >= least) & (found < self.facts.n)).all())
        return found

    def _in_weight_range(self, weights: Any) -> None:
        facts = self.facts
        self._expect(((weights >= facts.min_weight) & (weights <= facts.max_weight)).all())

    def _verify(self, *names: str) -> None:
        for name in self._checksums.keys() & names:
            self._expect(zlib.crc32(self._arrays[name].data) == self._checksums[name])
            del self._checksums[name]

    def _expect(self, sound: object) -> None:
        if not sound:
            raise BackendError(_damaged(self._path, "is damaged"))


def _reopened(path: Path) -> Any:
    return open_store(path).backend
