"""Threads for NumPy calls, which release the interpreter's lock."""

from __future__ import annotations

import collections
import itertools
import os
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")
U = TypeVar("U")

THREADS = min(8, os.cpu_count() or 1)


def in_threads(work: Callable[[T], U], parts: Iterable[T]) -> Iterator[U]:
    """Like `map`. It draws only a few parts ahead, so a long stream is never held whole."""
    rest = iter(parts)
    first = list(itertools.islice(rest, 2))
    if len(first) < 2:
        yield from map(work, first)
        return
    from concurrent.futures import Future, ThreadPoolExecutor

    with ThreadPoolExecutor(THREADS) as pool:
        pending: collections.deque[Future[U]] = collections.deque()
        for part in itertools.chain(first, rest):
            pending.append(pool.submit(work, part))
            if len(pending) > THREADS:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def for_each(work: Callable[[T], object], parts: Iterable[T]) -> None:
    """For work that changes arrays in place."""
    for _ in in_threads(work, parts):
        pass
