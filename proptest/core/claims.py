"""What one answer claims of its input, kept in numbers so that a result can be judged later."""

from __future__ import annotations

import pickle
from typing import Any

import attrs

from oracles.errors import InputError
from proptest.core.curves import Curve, common_starts
from proptest.core.guarantees import EstimatorGuarantee, Factor, Guarantee, TesterGuarantee
from proptest.core.parameters import Parameters
from proptest.core.problem import at_point

# What rounding may explain of a difference, as a share of the truth.
_ROUNDING = 1e-9


@attrs.frozen
class Claim:
    """`edits` are the most that a tester must accept, and the fewest that it must reject."""

    problem: str
    p: Parameters
    distance: str | None = None
    edits: tuple[float, float] | None = None
    guarantee: EstimatorGuarantee | None = None

    @classmethod
    def of(cls, problem: str, guarantee: Guarantee, p: Parameters) -> Claim:
        if isinstance(guarantee, TesterGuarantee):
            edits = (guarantee.accepted_edits(p), p.far_edits) if p.n else (0, 1)
            return cls(problem, p, str(p.distance), edits)
        assert isinstance(guarantee, EstimatorGuarantee)
        numbers = Factor(*guarantee._ratios(p)) if isinstance(guarantee, Factor) else guarantee
        return cls(problem, p, guarantee=numbers)

    def __reduce__(self) -> Any:
        """Without the functions that a distance or an option may hold."""
        options = {key: x for key, x in self.p.options.items() if _travels(x)}
        p = attrs.evolve(self.p, distance=None, options=options)
        return Claim, (self.problem, p, self.distance, self.edits, self.guarantee)

    def met(self, answer: Any, instance: Any) -> bool:
        self._check(instance)
        if self.edits:
            if instance.member or (instance.exact_edits and instance.edits <= self.edits[0]):
                return answer is True
            return answer is False or instance.edits < self.edits[1]
        if not isinstance(answer, Curve):
            return self._within(answer, instance.problem, *instance.bracket)
        # Both are step functions, but a floor may fall within a step, so its two ends are tried.
        truth, problem = instance.value, instance.problem
        starts = common_starts([answer, truth])
        places = {*starts, *(k - 1 for k in starts[1:]), self.p.n}
        return all(
            self._within(answer(k), at_point(problem, k), truth(k), truth(k)) for k in places
        )

    def _within(self, value: float, problem: Any, least: float, most: float) -> bool:
        assert self.guarantee
        low, high = (self.guarantee.band(x, problem, self.p) for x in (least, most))
        slack = _ROUNDING * max(abs(most), abs(high[1]))
        return low[0] - slack <= value <= high[1] + slack

    def _check(self, instance: Any) -> None:
        if not hasattr(instance, "recipe"):
            raise InputError(f"met takes an Instance, not a {type(instance).__name__}.")
        problem, options = instance.problem, self.p.options
        pairs = {"problem": (self.problem, problem.name), "n": (self.p.n, instance.n)}
        if self.edits and not instance.member and hasattr(problem, "distance"):
            pairs["distance"] = self.distance, instance.recipe.distance or problem.distance
        shared = (instance.options.keys() & options.keys()) - {getattr(problem, "floor_option", 0)}
        pairs |= {key: (options[key], instance.options[key]) for key in sorted(shared)}
        for name, (ours, theirs) in pairs.items():
            if ours != theirs:
                raise InputError(
                    f"This run had {name}={ours!r}, but the instance's truth is for {theirs!r}. "
                    "Run on instance.oracle, with its distance and **instance.options."
                )


def _travels(value: object) -> bool:
    try:
        pickle.dumps(value)
    except Exception:
        return False
    return True
