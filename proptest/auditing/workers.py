"""Performs tasks here or on an executor, in an order that no worker can change."""

from __future__ import annotations

import concurrent.futures
import contextlib
import functools
import itertools
import pickle
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

import attrs
import cloudpickle

from oracles.errors import InputError
from oracles.oracle import Oracle
from proptest.auditing.trials import Tally, Task, missing_module, perform
from proptest.core.declaration import Algorithm

T = TypeVar("T")

# A round goes to an executor in at most this many parts.
_CHUNKS = 16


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
        self.algorithm, self._graph, self._advance = algorithm, graph, advance
        self._executor = None if graph else checked_executor(executor)
        self._payload = packed(algorithm.name, algorithm) if self._executor else b""

    def tallies(self, tasks: Sequence[Task]) -> Iterator[Tally]:
        """One for each task, in order. They end early once the deadline has passed."""
        if not tasks or not self.in_time():
            return
        for tally in self._remote(tasks) if self._executor else self._local(tasks):
            self.spent += tally.work + tally.setup
            self.late |= tally.late
            self._advance(self.spent)
            yield tally
            if not self.in_time() or tally.late:
                return

    def in_time(self) -> bool:
        early = time.monotonic() < self.deadline
        self.late |= not early
        return early

    def _timed(self, task: Task) -> Task:
        return attrs.evolve(task, seconds=self.deadline - time.monotonic())

    def _local(self, tasks: Sequence[Task]) -> Iterator[Tally]:
        return (perform(self.algorithm, self._timed(task), self._graph) for task in tasks)

    def _remote(self, tasks: Sequence[Task]) -> Iterator[Tally]:
        assert self._executor
        name, size = self.algorithm.name, -(-len(tasks) // _CHUNKS)
        chunks = ([self._timed(x) for x in tasks[k : k + size]] for k in range(0, len(tasks), size))
        calls = ((name, self._payload, cloudpickle.dumps(chunk)) for chunk in chunks)
        with submitted(self._executor, _perform_all, calls) as answers:
            for outcome in itertools.chain.from_iterable(answers):
                if isinstance(outcome, InputError):
                    raise outcome
                yield outcome


def checked_executor(executor: T) -> T:
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise InputError(
            "executor takes a concurrent.futures.Executor, such as ProcessPoolExecutor(4), not "
            f"{executor!r}."
        )
    return executor


@contextlib.contextmanager
def submitted(
    executor: concurrent.futures.Executor,
    function: Callable[..., T],
    calls: Iterable[tuple[Any, ...]],
) -> Iterator[Iterator[T]]:
    """The answers to all `calls`, in order. Those not started by the end are withdrawn."""
    futures: list[concurrent.futures.Future[T]] = []
    try:
        futures.extend(executor.submit(function, *arguments) for arguments in calls)
        yield (future.result() for future in futures)
    except concurrent.futures.BrokenExecutor as error:
        raise InputError(f"The executor broke: {error} Use one process to see why.") from error
    finally:
        for future in futures:
            future.cancel()


def packed(name: str, value: object) -> bytes:
    try:
        return bytes(cloudpickle.dumps(value))
    except Exception as error:
        raise InputError(f"{name} cannot be sent to workers: {error}. Use one process.") from error


@functools.lru_cache(maxsize=4)
def unpacked(name: str, payload: bytes) -> Any:
    try:
        return pickle.loads(payload)
    except ImportError as error:
        raise missing_module(name, error) from error


def _perform_all(name: str, payload: bytes, tasks: bytes) -> list[Tally | InputError]:
    """An error takes its task's place, so that it is met exactly when one process would meet it."""
    done: list[Tally | InputError] = []
    for task in pickle.loads(tasks):
        try:
            done.append(tally := perform(unpacked(name, payload), task))
        except InputError as error:
            return [*done, error]
        if tally.late or any(finding.stalled for finding in tally.findings.values()):
            break
    return done
