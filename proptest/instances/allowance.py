"""Calls a problem's functions within a limit on their work.

Work is the size of the input and the lines of Python that the call runs. No clock enters, so the
same calls are refused on any machine.
"""

from __future__ import annotations

import contextlib
import contextvars
import gc
import math
import sys
import time
from collections.abc import Iterator
from types import FrameType
from typing import Any

import attrs

from proptest.core.errors import ProblemError, TooLarge
from proptest.core.parameters import Parameters
from proptest.core.problem import Problem, consult

# In the audit's units of about a microsecond: a call, an entry of its input, and a counted line.
PER_CALL, PER_ENTRY, PER_LINE = 500, 0.12, 0.25
PER_ASSEMBLY, PER_ITEM = 300, 0.3  # Putting parts together, and each item that is written out.
# An error on an input of more items than this is taken to mean that it is too large.
_SMALL = 12


class Costly(TooLarge):
    """The problem's function set the limit, and not the price of reading."""


class _Spent(BaseException):
    """No handler in the problem's code should catch it."""


@attrs.define
class Allowance:
    """`most` is the work that one call may take, on an input of up to so many `items`. `spent` is
    that of all calls so far. The `deadline` is a net, for functions that are slow on any input."""

    most: float
    items: float = math.inf
    deadline: float = math.inf
    spent: float = 0

    def charge(self, items: int, entries: float) -> None:
        if PER_ENTRY * entries > self.most or items > self.items:
            raise TooLarge("It costs too much to read.")
        self.spent += PER_CALL + PER_ENTRY * entries

    @contextlib.contextmanager
    def counting(self, items: int) -> Iterator[None]:
        """Imports and collections are left out, and the count is rounded up to a power of two, so
        that what ran earlier in this process makes no difference."""
        price = PER_LINE * (1 + min(4, items / 2000))  # A line may be a step over a whole array.
        lines, most, importing = 0, self.most / price, False

        def count(frame: FrameType, event: str, value: object) -> Any:
            nonlocal lines
            if (lines := lines + 1) > most:
                raise _Spent
            return count

        def resume(frame: FrameType, event: str, value: object) -> Any:
            nonlocal importing
            importing = event != "return"
            return resume

        def enter(frame: FrameType, event: str, value: object) -> Any:
            if importing:
                return None
            return (resume if frame.f_code.co_name == "_find_and_load" else count)(frame, event, 0)

        tracer, collecting = sys.gettrace(), gc.isenabled()
        gc.disable()
        sys.settrace(enter)
        try:
            yield
        finally:
            sys.settrace(tracer)
            if collecting:
                gc.enable()
            self.spent += price * 2 ** (lines // 1024).bit_length() * 768


_current: contextvars.ContextVar[Allowance | None] = contextvars.ContextVar("now", default=None)
current = _current.get


@contextlib.contextmanager
def within(allowance: Allowance | None) -> Iterator[None]:
    token = _current.set(allowance)
    try:
        yield
    finally:
        _current.reset(token)


def ask(problem: Problem, callback: str, name: str, graph: Any, p: Parameters) -> Any:
    """One of the problem's functions on the input called `name`. It may raise TooLarge."""
    if (allowance := current()) is None:
        return consult(problem, callback, name, graph, p)
    if time.monotonic() > allowance.deadline:
        raise Costly("time ran out")
    try:
        with allowance.counting(p.n):
            return consult(problem, callback, name, graph, p)
    except _Spent:
        raise Costly(f"`{callback}` takes too long on a larger one at this effort") from None
    except (ProblemError, TooLarge, MemoryError) as error:
        if isinstance(error, ProblemError) and p.n <= _SMALL:
            raise
        cause = error.__cause__ or error
        raise Costly(f"`{callback}` raises {cause!r:.100} on a larger one") from error
