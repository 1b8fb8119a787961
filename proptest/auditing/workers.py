"""Performs tasks here or on an executor, in an order that no worker can change."""

from __future__ import annotations

import concurrent.futures
import functools
import pickle
import time
from collections.abc import Callable, Iterator, Sequence

import cloudpickle

from oracles.errors import InputError
from oracles.oracle import Oracle
from proptest.auditing.trials import Tally, Task, perform
from proptest.core.declaration import Algorithm

_CHUNK_WORK = 250_000


class Workers:
    """Keeps the count of work done. A user's graph is never shipped, so it is audited here."""

    def __init__(
        self,
        algorithm: Algorithm,
        executor: concurrent.futures.Executor | None,
        graph: Oracle | None,
        advance: Callable[[float], None],
    ) -> None:
        self.spent, self.deadline, self.late = 0.0, float("inf"), False
        self._algorithm, self._graph, self._advance = algorithm, graph, advance
        self._executor = None if graph else executor
        try:
            self._payload = cloudpickle.dumps(algorithm) if self._executor else b""
        except Exception as error:
            raise InputError(
                f"{algorithm.name} cannot be sent to workers: {error}. Audit it in one process."
            ) from error

    def tallies(self, tasks: Sequence[Task]) -> Iterator[Tally]:
        """One for each task, in order. They end early once the deadline has passed."""
        for tally in self._remote(tasks) if self._executor else self._local(tasks):
            self.spent += tally.work + tally.setup
            self._advance(self.spent)
            yield tally

    def _in_time(self) -> bool:
        in_time = time.monotonic() < self.deadline
        self.late |= not in_time
        return in_time

    def _local(self, tasks: Sequence[Task]) -> Iterator[Tally]:
        for task in tasks:
            if not self._in_time():
                return
            yield perform(self._algorithm, task, self._graph)

    def _remote(self, tasks: Sequence[Task]) -> Iterator[Tally]:
        assert self._executor
        futures = []
        try:
            for chunk in _chunks(tasks):
                futures.append(
                    self._executor.submit(_perform_all, self._payload, cloudpickle.dumps(chunk))
                )
            for future in futures:
                yield from future.result()
        except concurrent.futures.BrokenExecutor as error:
            raise InputError(
                f"The executor broke: {error} Audit in one process to see why."
            ) from error
        finally:
            for future in futures:
                future.cancel()


def _chunks(tasks: Sequence[Task]) -> Iterator[list[Task]]:
    chunk, work = [], 0.0
    for task in tasks:
        chunk.append(task)
        if (work := work + task.work) >= _CHUNK_WORK:
            yield chunk
            chunk, work = [], 0.0
    if chunk:
        yield chunk


@functools.lru_cache(maxsize=4)
def _unpacked(payload: bytes) -> Algorithm:
    algorithm: Algorithm = pickle.loads(payload)
    return algorithm


def _perform_all(payload: bytes, tasks: bytes) -> list[Tally]:
    return [perform(_unpacked(payload), task) for task in pickle.loads(tasks)]
