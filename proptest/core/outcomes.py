"""From what an algorithm returned to the value, interval and promise of its result."""

from __future__ import annotations

import math
import numbers
from typing import Any

import numpy as np

from proptest.core.answers import Answer, Estimate, Witness
from proptest.core.curves import Curve
from proptest.core.declaration import Algorithm
from proptest.core.errors import (
    DeclarationError,
)
from proptest.core.guarantees import EstimatorGuarantee, TesterGuarantee, within
from proptest.core.parameters import Parameters
from proptest.core.problem import Property, Quantity, at_point

Normal = bool | Witness | Estimate | Curve
_READ = "The {} was read, which looked cheaper in queries than sampling."


def normalised(algorithm: Algorithm, answer: Answer, p: Parameters) -> Normal:
    problem, guarantee = algorithm.solves, algorithm.guarantee
    if isinstance(problem, Quantity) and problem.curve:
        if isinstance(answer, Curve) and np.isfinite(answer.values).all():
            return answer if answer.low else _banded(algorithm, answer, p)
        wanted = "a Curve of finite values"
    elif isinstance(problem, Quantity) and isinstance(guarantee, EstimatorGuarantee):
        if isinstance(answer, numbers.Real) and not isinstance(answer, bool):
            answer = Estimate(answer, *guarantee.interval(float(answer), problem, p))
        if isinstance(answer, Estimate) and math.isfinite(answer.value):
            if answer.low <= answer.high:
                return answer
            raise DeclarationError(f"{algorithm.name} returned an empty interval: {answer!r}.")
        wanted = "a finite number or an Estimate"
    else:
        if isinstance(answer, bool | np.bool_ | Witness):
            return answer if isinstance(answer, Witness) else bool(answer)
        wanted = "True, False or a Witness"
    raise DeclarationError(f"{algorithm.name} returned {answer!r:.80}. Return {wanted}.")


def _banded(algorithm: Algorithm, curve: Curve, p: Parameters) -> Curve:
    """A floor is highest where a step starts, so the interval there serves the whole step."""
    problem, guarantee = algorithm.solves, algorithm.guarantee
    assert isinstance(problem, Quantity)
    assert isinstance(guarantee, EstimatorGuarantee)
    steps = zip(curve.starts, curve.values, strict=True)
    ends = [guarantee.interval(value, at_point(problem, k), p) for k, value in steps]
    return Curve(curve.starts, curve.values, *zip(*ends, strict=True))


def value_and_interval(answer: Normal, exact: bool) -> tuple[Any, tuple[Any, Any] | None]:
    if isinstance(answer, Estimate):
        return answer.value, (answer.value,) * 2 if exact else (answer.low, answer.high)
    if not isinstance(answer, Curve):
        return answer is True, None
    curve = Curve(answer.starts, answer.values) if exact else answer
    low, high = (Curve(curve.starts, end or curve.values) for end in (curve.low, curve.high))
    return curve, (low, high)


def promise(algorithm: Algorithm, p: Parameters, exact: bool) -> str:
    problem, guarantee = algorithm.solves, algorithm.guarantee
    noun = problem.input.noun
    if isinstance(problem, Quantity) and isinstance(guarantee, EstimatorGuarantee):
        if exact:
            return f"This is exactly {problem.noun}. {_READ.format(noun)}"
        said = guarantee.describe(problem, p)
        return f"At every k at once, {said[0].lower()}{said[1:]}" if problem.curve else said
    assert isinstance(problem, Property)
    assert isinstance(guarantee, TesterGuarantee)
    if not exact:
        return guarantee.describe(problem, p)
    close = within(problem, guarantee.accepted_edits(p) if p.n else 0, p)
    return f"Accepted exactly when the {noun} {close} {problem.said(p)}. {_READ.format(noun)}"
