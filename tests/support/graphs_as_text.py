"""Small graphs written as text, to compare with what a file is read as."""

import re
import shlex

import pytest

import oracles
from support import labelled_edges

_SPELLED = str.maketrans("_→↵−", " \t\n-")


def edges(text, alone=""):
    """ "a-b:2 b-c:3" as `labelled_edges` gives it, with labels as text. _ stands for a space."""
    parts = [[x.translate(_SPELLED) for x in re.split("[-:]", edge)] for edge in text.split()]
    found = {frozenset(x[:2]): float(x[2]) if x[2:] else None for x in parts}
    return set(alone.split()).union(*found), found


def read(path, **options):
    labels, found = labelled_edges(oracles.load(path, **options))
    return set(map(str, labels)), {frozenset(map(str, x)): w for x, w in found.items()}


def advised(path, **options):
    """The file must be refused. This is what it is read as under each option that is named."""
    with pytest.raises(oracles.InputError) as refusal:
        oracles.load(path, **options)
    named = re.findall("`(--[^`]+)`", str(refusal.value))
    return {flags: read(path, **options | _keywords(flags)) for flags in named}


def _keywords(flags):
    found = {}
    for word in shlex.split(flags):
        if word.startswith("--"):
            key = word.removeprefix("--").removeprefix("no-").replace("-", "_")
        found[key] = not word.startswith("--no-") if word.startswith("--") else word
    return found
