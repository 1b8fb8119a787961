"""Tells a database URL from a path, and keeps its password out of messages."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import TypeAlias

Location: TypeAlias = str | os.PathLike[str]


def is_url(location: object) -> bool:
    """Also one that is mistyped, with a prefix or a space, so that it is never shown as a path."""
    if not isinstance(location, str):
        return False
    if re.match(r"[A-Za-z][\w+]+://", location):
        return True
    return bool(re.match(r"[^/]*[^/]{2}://", location)) and not os.path.exists(location)


def as_path(location: Location) -> Path:
    """A leading ``~`` is a home folder, unless something here has that very name."""
    text = os.fspath(location)
    literal = not text.startswith("~") or os.path.lexists(Path(text).parts[0])
    return Path(text if literal else os.path.expanduser(text))


def without_password(text: str) -> str:
    """`text` with the password of any URL or connection string in it starred out.

    >>> without_password("jdbc:postgresql://me@corp:open sesame@host/db?password=a b&n=5")
    'jdbc:postgresql://me@corp:***@host/db?password=***&n=5'
    """
    text = re.sub(r"(?i)(password|passwd|pwd)\s*=[^&]*", r"\1=***", text)
    return re.sub(r"(?s)(:/{1,2}[^:/]{0,999}):.*@", r"\1:***@", text)
