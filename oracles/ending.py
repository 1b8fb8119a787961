"""Lets work tidy up when the process is told to end."""

from __future__ import annotations

import contextlib
import signal
import threading
from collections.abc import Iterator

# Windows has only the last two.
_ENDINGS = [getattr(signal, x) for x in ("SIGHUP", "SIGTERM", "SIGBREAK") if hasattr(signal, x)]


@contextlib.contextmanager
def unwinding() -> Iterator[None]:
    """A signal that would end the process at once first unwinds this block, and then ends it.

    One that is ignored, as under nohup, or has a handler is left alone. Only the main thread can
    take signals.
    """
    main = threading.current_thread() is threading.main_thread()
    taken = [x for x in _ENDINGS if main and signal.getsignal(x) is signal.SIG_DFL]
    received: list[int] = []

    def unwind(number: int, _: object) -> None:
        received.append(number)
        if len(received) == 1:  # A closing terminal sends two, and the tidying must not be cut.
            raise SystemExit(128 + number)

    try:
        for number in taken:
            signal.signal(number, unwind)
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])
