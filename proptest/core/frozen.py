"""Helpers that keep results and declarations immutable and picklable."""

from __future__ import annotations

import importlib
import sys
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

V = TypeVar("V")


class FrozenMap(Mapping[str, V]):
    """A hashable mapping that, unlike MappingProxyType, survives pickling."""

    def __init__(self, items: Mapping[str, V] | None = None) -> None:
        self._items = dict(items or {})

    def __getitem__(self, key: str) -> V:
        return self._items[key]

    def __contains__(self, key: object) -> bool:
        return key in self._items

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __eq__(self, other: object) -> bool:
        try:
            return super().__eq__(other)
        except ValueError:  # Two arrays have no one answer, and caches must be able to ask.
            return False

    def __hash__(self) -> int:
        return hash(frozenset(self._items))

    def __repr__(self) -> str:
        return repr(self._items)


def freeze(items: Mapping[str, Any]) -> Mapping[str, Any]:
    return items if type(items) is FrozenMap else FrozenMap(items)


def imported(reference: str) -> Any:
    """The object that ``module:name`` names."""
    module, _, name = reference.partition(":")
    return getattr(importlib.import_module(module), name)


def by_reference(value: object, module: str) -> tuple[Any, ...] | None:
    """A pickle recipe that imports `value` from `module`, if another process could."""
    home = sys.modules.get(module)
    if module == "__main__" or getattr(home, "__spec__", None) is None:
        return None
    names = [name for name, found in vars(home).items() if found is value]
    return (imported, (f"{module}:{names[0]}",)) if names else None
