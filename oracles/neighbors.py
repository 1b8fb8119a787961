"""The array that holds one vertex's list, safe for code that was written for a Python list."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np


class Neighbors(np.ndarray[Any, np.dtype[np.int64]]):
    """A problem's functions get lists, and an algorithm gets arrays. Most code that is moved from
    one to the other works, or raises. Two things would silently mean something else: the truth of
    ``[0]``, and + between lists. What is computed from this array is a plain one."""

    __slots__ = ()

    def __bool__(self) -> bool:
        return len(self) > 0 if self.ndim and self.dtype == np.int64 else super().__bool__()

    def __iter__(self) -> Any:
        """A subclass's own way is several times slower."""
        return self.flat if self.ndim == 1 else super().__iter__()

    def __add__(self, other: Any) -> Any:
        return self._beside(other) + other

    def __radd__(self, other: Any) -> Any:
        return other + self._beside(other)

    def __iadd__(self, other: Any) -> Any:
        return self._beside(other).__iadd__(other)

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array.view(np.ndarray) if array.ndim else array[()]

    def __repr__(self) -> str:
        return repr(self.view(np.ndarray))

    def _beside(self, other: object) -> Any:
        if isinstance(other, list | Neighbors):
            warnings.warn(
                "neighbors(v) is an array here, so + adds vertex numbers and does not join lists. "
                "To join them, write [*a, *b] or use .tolist(). To add them, use np.add.",
                RuntimeWarning,
                stacklevel=3,
            )
        return self.view(np.ndarray)
