"""Text for an output that lacks some letters, such as a Windows pipe in code page 1252."""

from __future__ import annotations

import codecs
import functools
import sys
from collections.abc import Callable
from typing import Any, TypeVar

Class = TypeVar("Class", bound=type)

# The name of an encoding error handler, which spells out what the encoding lacks.
SPELT = "proptest-spelt"
_SPELLINGS = {
    "ε": "eps", "δ": "delta", "≤": "<=", "≥": ">=", "≠": "!=", "±": "+/-", "·": "*", "×": "x",
    "²": "^2", "³": "^3", "⁴": "^4", "√": "sqrt ", "…": "...", "–": "-", "−": "-", "→": "->",
}  # fmt: skip


def _spelt(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    lacking = error.object[error.start : error.end]
    return "".join(_SPELLINGS.get(c) or ascii(c)[1:-1] for c in lacking), error.end


codecs.register_error(SPELT, _spelt)


def for_stdout(text: str) -> str:
    """`text` as `print` can write it. Where the output is UTF-8, it stays as it is."""
    encoding = getattr(sys.stdout, "encoding", None)
    try:
        return text.encode(encoding, SPELT).decode(encoding) if isinstance(encoding, str) else text
    except (LookupError, UnicodeError):
        return text


def printed(cls: Class) -> Class:
    """Passes the class's `repr` and `str` through `for_stdout`. It goes above any attrs decorator.

    The stream itself is the program's, and a library leaves its settings alone.
    """
    for name in "__repr__", "__str__":
        if (method := getattr(cls, name)) is not getattr(object, name):
            setattr(cls, name, _for_stdout_of(method))
    return cls


def _for_stdout_of(method: Callable[[Any], str]) -> Callable[[Any], str]:
    return functools.wraps(method)(lambda self: for_stdout(method(self)))
