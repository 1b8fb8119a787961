"""Which columns of a table are an edge's ends and its weight."""

from __future__ import annotations

import re
from collections.abc import Sequence

from oracles.errors import InputError
from oracles.files.numbers import is_count

_ENDS = [
    (
        "source src from start origin head tail orig",
        "target tgt dst dest destination to end head tail",
    ),
    ("u", "v"),
    ("i", "j"),
    ("row", "col column"),
    ("parent", "child"),
    ("follower", "followee"),
    ("sender", "receiver recipient"),
]
_FILLER = re.compile(r"node|vertex|name|label|index|idx|id$|^id")
_WEIGHTS = "weight weights wt w", "cost length len distance dist value km miles meters metres"


def _plain(name: str) -> str:
    return re.sub(r"[\W_]+", "", re.sub(r"[(\[].*", "", name).lower())


def named_columns(names: Sequence[str]) -> list[int]:
    """The ends, and the weight if there is one, where the names say so. Otherwise nothing."""
    plain = [_plain(name) for name in names]
    bare = [_FILLER.sub("", name) for name in plain]
    for firsts, seconds in _ENDS:
        u = [k for k, name in enumerate(bare) if name in firsts.split()]
        v = [k for k, name in enumerate(bare) if name in seconds.split()]
        if u and v and len(ends := list(dict.fromkeys(u + v))) == 2:
            return ends + named_weight(names)
    numbered = [
        k for k, name in enumerate(plain) if re.fullmatch(r"(node|vertex|id)(id)?[12ab]", name)
    ]
    return numbered + named_weight(names) if len(numbered) == 2 else []


def named_weight(names: Sequence[str]) -> list[int]:
    plain = [_plain(name).removeprefix("edge") for name in names]
    for known in _WEIGHTS:
        if found := [k for k, name in enumerate(plain) if name in known.split()]:
            return found if len(found) == 1 else []
    return []


def twin_columns(names: Sequence[str]) -> list[int]:
    """Two names that differ only in a final 1 and 2, or a and b, such as protein1 and protein2."""
    plain = [_plain(name) for name in names]
    for k, name in enumerate(plain):
        twin = name[:-1] + {"1": "2", "a": "b"}.get(name[-1:], "?")
        if len(name) > 3 and twin in plain and name[:-1].isalpha():
            return [k, plain.index(twin)]
    return []


def listed(wanted: str | Sequence[int | str]) -> list[str]:
    return [str(x).strip() for x in (wanted.split(",") if isinstance(wanted, str) else wanted)]


def column_number(wanted: str, names: Sequence[str] | None, width: int, subject: str) -> int:
    folded = [name.casefold() for name in names or ()]
    if folded.count(wanted.casefold()) == 1:
        return folded.index(wanted.casefold())
    if is_count(wanted) and 1 <= int(wanted) <= width:
        return int(wanted) - 1
    by_name = f", or one of: {', '.join(names)}" if names else ""
    raise InputError(
        f"{subject} has no column {wanted!r}. Give a number from 1 to {width}{by_name}."
    )


def chosen_columns(
    wanted: str | Sequence[int | str], names: Sequence[str] | None, width: int, subject: str
) -> list[int]:
    found = [column_number(x, names, width, subject) for x in listed(wanted)]
    if len(found) not in (2, 3) or len(set(found)) < len(found):
        raise InputError("--columns takes the two ends and optionally the weight, such as 2,3,4.")
    return found
