"""Keeps someone else's algorithm from taking all the time or memory that there is."""

from __future__ import annotations

import contextlib
import ctypes
import threading
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from proptest.core.meter import Halt, Meter

# A single draw takes about as long as this many in one array.
_SCALAR_DRAW = 50


class Abandoned(Halt):
    """The run costs more than can be afforded."""


class Stalled(BaseException):
    """Raised inside the watched thread."""


@contextlib.contextmanager
def watchdog(pulse: Callable[[], object], patience: int) -> Iterator[None]:
    """Raise Stalled here once `pulse` has stood still, and not at None, for `patience` seconds.

    Unlike a signal this works in a pool's threads. It cannot break into a call to compiled code.
    """
    watched, done = ctypes.c_ulong(threading.get_ident()), threading.Event()

    def watch() -> None:
        last, still = None, 0
        while not done.wait(1):
            now = pulse()
            last, still = now, still + 1 if now is not None and now == last else 0
            if still >= patience:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(watched, ctypes.py_object(Stalled))
                still = patience - 2  # Soon again, should it be swallowed.

    thread = threading.Thread(target=watch, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


class Frugal(np.random.Generator):
    """The same stream, but a sample too large to afford is refused before it fills the memory."""

    def __init__(self, rng: np.random.Generator, draws: float, meter: Meter) -> None:
        super().__init__(rng.bit_generator)
        self._left, self._meter = draws, meter

    def integers(
        self, low: Any, high: Any = None, size: Any = None, *more: Any, **named: Any
    ) -> Any:
        return super().integers(low, high, self._charged(size), *more, **named)

    def random(self, size: Any = None, *more: Any, **named: Any) -> Any:
        return super().random(self._charged(size), *more, **named)

    def spawn(self, n_children: int) -> list[np.random.Generator]:
        return np.random.Generator(self.bit_generator).spawn(n_children)

    def __reduce__(self) -> Any:
        return np.random.Generator(self.bit_generator).__reduce__()

    def _charged(self, size: Any) -> Any:
        self._left -= _SCALAR_DRAW if size is None else np.prod(size, dtype=float)
        if self._left < 0:
            self._meter.fail(Abandoned())
        return size
