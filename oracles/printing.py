"""Text for an output that lacks some letters, such as a Windows pipe in code page 1252."""

from __future__ import annotations

import codecs
import sys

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
    """`text` as `print` can write it. Where the output is UTF-8, it stays as it is.

    Every `__repr__` and `__str__` with a symbol or a user's text in it ends with this.
    """
    encoding = getattr(sys.stdout, "encoding", None)
    try:
        return text.encode(encoding, SPELT).decode(encoding) if isinstance(encoding, str) else text
    except (LookupError, UnicodeError):
        return text
