"""What an algorithm promises, as data that can be printed and checked."""

from __future__ import annotations

import decimal
import math
from collections.abc import Callable
from fractions import Fraction

import attrs

from oracles.wording import counted
from proptest.core.parameters import Parameters, facts_of, unit_fraction
from proptest.core.problem import Property, Quantity


def figure(value: float, rounding: str = decimal.ROUND_HALF_EVEN, digits: int = 6) -> str:
    """A number for people: whole digits in full, and at least so many significant ones."""
    if not math.isfinite(value):
        return str(value)
    if value and float(short := f"{value:.{digits}g}") == value:
        return f"{float(short):,.15g}"  # It has no more digits, so there is nothing to round.
    number = decimal.Decimal(f"{value:.15g}")  # Without the noise of binary fractions.
    digits = max(digits, number.adjusted() + 1) if abs(value) < 1e15 else digits
    return f"{float(decimal.Context(digits, rounding).plus(number)):,.15g}"


def span(low: float, high: float, word: str = "to", digits: int = 6) -> str:
    """A range, rounded outwards so that printing never strengthens a claim."""
    ends = figure(low, decimal.ROUND_FLOOR, digits), figure(high, decimal.ROUND_CEILING, digits)
    return f" {word} ".join(ends)


def within(problem: Property, edits: float, p: Parameters) -> str:
    """The words between "a graph that" and an adjective."""
    if edits and p.distance and not p.distance.whole:
        near = figure(p.distance.of(edits, facts_of(p), p.options), decimal.ROUND_FLOOR)
        return f"is within {p.distance} distance {near} of being"
    return f"needs at most {counted(edits, problem.input.edit)} to be" if edits else "is"


def _one(problem: Property) -> str:
    noun = problem.input.noun
    return f"{'An' if noun[0] in 'aeiou' else 'A'} {noun}"


def _failure(value: float | None) -> float | None:
    return None if value is None else unit_fraction(value, "failure")


@attrs.frozen(kw_only=True)
class Guarantee:
    """What every guarantee has.

    Attributes:
        failure: A fixed chance of error, as a paper's 1/3, for an algorithm that ignores δ. A run
            then takes it as its δ, and refuses a smaller one. `blocks.repeat`, `majority` and
            `median` make such an algorithm serve any δ.
    """

    failure: float | None = attrs.field(default=None, converter=_failure)

    @property
    def label(self) -> str:
        """A short name for tables, such as "one-sided" or "±εn"."""
        raise NotImplementedError


@attrs.frozen(kw_only=True)
class TesterGuarantee(Guarantee):
    """What `OneSided` and `TwoSided` share.

    Attributes:
        failure: A fixed chance of error, for an algorithm that ignores δ.
    """

    def accepted_edits(self, p: Parameters) -> int:
        """Graphs that need at most this many edge changes are to be accepted.

        Args:
            p: The parameters of a run.
        """
        return 0

    def describe(self, problem: Property, p: Parameters) -> str:
        """The promise in words, as `Result.promise` gives it.

        Args:
            problem: The property that is tested.
            p: The parameters of a run.
        """
        raise NotImplementedError

    def _far(self, problem: Property, p: Parameters) -> str:
        if p.distance and not p.distance.whole:
            return (
                f"{_one(problem)} at {p.distance} distance {p.eps:g} or more from being "
                f"{problem.said_relaxed(p)} is rejected {chance(p.delta)}."
            )
        return (
            f"{_one(problem)} that needs {p.far_edits:,} or more {problem.input.edit}s to be "
            f"{problem.said_relaxed(p)} ({p.distance} distance {p.eps:g}) is rejected "
            f"{chance(p.delta)}."
        )


@attrs.frozen(kw_only=True)
class OneSided(TesterGuarantee):
    """Always accepts a graph with the property; rejects an ε-far one with probability 1 - δ.

    Attributes:
        failure: A fixed chance of accepting a far graph, as a paper's 1/3, for a tester that
            ignores δ. `blocks.repeat` makes such a tester serve any δ.
    """

    @property
    def label(self) -> str:
        return "one-sided"

    def describe(self, problem: Property, p: Parameters) -> str:
        member = f"{_one(problem)} that is {problem.said(p)}"
        return f"{member} is always accepted. {self._far(problem, p)}"


@attrs.frozen(kw_only=True)
class TwoSided(TesterGuarantee):
    """Accepts a graph with the property and rejects an ε-far one, each with probability 1 - δ.

    Attributes:
        failure: A fixed chance of error, as a paper's 1/3, for a tester that ignores δ.
            `blocks.majority` makes such a tester serve any δ.
        tolerates: For a tolerant tester, a function of `p` that gives a number of edge changes.
            Graphs that need at most so many are also accepted with probability 1 - δ.
            `Parameters.edits_within` gives the number for a distance.
    """

    tolerates: Callable[[Parameters], int] | None = None

    @property
    def label(self) -> str:
        return "two-sided, tolerant" if self.tolerates else "two-sided"

    def accepted_edits(self, p: Parameters) -> int:
        return self.tolerates(p) if self.tolerates else 0

    def describe(self, problem: Property, p: Parameters) -> str:
        near = within(problem, self.accepted_edits(p), p)
        close = f"{_one(problem)} that {near} {problem.said(p)}"
        return f"{close} is accepted {chance(p.delta)}. {self._far(problem, p)}"


@attrs.frozen(kw_only=True)
class EstimatorGuarantee(Guarantee):
    """What `Absolute`, `Additive`, `Relative` and `Factor` share.

    Attributes:
        failure: A fixed chance of error, for an algorithm that ignores δ.
    """

    def band(self, truth: float, problem: Quantity, p: Parameters) -> tuple[float, float]:
        """The least and the largest answer that count as right. Both rise with the truth.

        Args:
            truth: The quantity's exact value.
            problem: The quantity, which may have a floor.
            p: The parameters of a run.
        """
        raise NotImplementedError

    def interval(self, value: float, problem: Quantity, p: Parameters) -> tuple[float, float]:
        """The least and the largest truth for which an answer counts as right.

        Args:
            value: The answer.
            problem: The quantity, which may have a floor.
            p: The parameters of a run.
        """
        raise NotImplementedError

    def describe(self, problem: Quantity, p: Parameters) -> str:
        """The promise in words, as `Result.promise` gives it.

        Args:
            problem: The quantity that is estimated.
            p: The parameters of a run.
        """
        raise NotImplementedError


@attrs.frozen(kw_only=True)
class Absolute(EstimatorGuarantee):
    """Within ε of the truth, with probability 1 - δ.

    Attributes:
        failure: A fixed chance of error, for an estimator that ignores δ. See `blocks.median`.
    """

    @property
    def label(self) -> str:
        return "±ε"

    def band(self, truth: float, problem: Quantity, p: Parameters) -> tuple[float, float]:
        return truth - p.eps, truth + p.eps

    def interval(self, value: float, problem: Quantity, p: Parameters) -> tuple[float, float]:
        return max(0.0, value - p.eps), max(0.0, value + p.eps)

    def describe(self, problem: Quantity, p: Parameters) -> str:
        error = figure(p.eps, decimal.ROUND_CEILING)
        return f"The answer is within {error} of {problem.noun}, {chance(p.delta)}."


@attrs.frozen(kw_only=True)
class Additive(EstimatorGuarantee):
    """Within ε·n of the truth, with probability 1 - δ.

    Attributes:
        failure: A fixed chance of error, for an estimator that ignores δ. See `blocks.median`.
    """

    @property
    def label(self) -> str:
        return "±εn"

    def band(self, truth: float, problem: Quantity, p: Parameters) -> tuple[float, float]:
        return truth - p.eps * p.n, truth + p.eps * p.n

    def interval(self, value: float, problem: Quantity, p: Parameters) -> tuple[float, float]:
        low, high = self.band(value, problem, p)
        return max(0.0, low), max(0.0, high)

    def describe(self, problem: Quantity, p: Parameters) -> str:
        error = figure(p.eps * p.n, decimal.ROUND_CEILING)
        share = figure(p.eps, decimal.ROUND_CEILING)
        return f"The answer is within {error} ({share}·n) of {problem.noun}, {chance(p.delta)}."


@attrs.frozen(kw_only=True)
class Relative(EstimatorGuarantee):
    """Within ε·max(truth, the problem's floor) of the truth, with probability 1 - δ.

    The floor is a value below which the allowed error shrinks no further; see `Quantity`. Where the
    problem has none, this is a factor of 1 ± ε.

    Attributes:
        failure: A fixed chance of error, for an estimator that ignores δ. See `blocks.median`.
    """

    @property
    def label(self) -> str:
        return "1±ε"

    def band(self, truth: float, problem: Quantity, p: Parameters) -> tuple[float, float]:
        error = p.eps * max(truth, problem.floor_for(p))
        return truth - error, truth + error

    def interval(self, value: float, problem: Quantity, p: Parameters) -> tuple[float, float]:
        least = p.eps * problem.floor_for(p)
        low = min(value / (1 + p.eps), value - least)
        return max(0.0, low), max(0.0, value / (1 - p.eps), value + least)

    def describe(self, problem: Quantity, p: Parameters) -> str:
        share, floor = f"{figure(100 * p.eps, decimal.ROUND_CEILING)}%", problem.floor_for(p)
        if floor and not problem.floor_promised:
            least = figure(floor, decimal.ROUND_CEILING) + "/k" * problem.floor_falls
            return (
                f"The answer differs from {problem.noun} by at most {share} of it, or of "
                f"{least} if that is more, {chance(p.delta)}."
            )
        return f"The answer is within {share} of {problem.noun}, {chance(p.delta)}."


Ratio = float | Callable[[Parameters], float]


@attrs.frozen
class Factor(EstimatorGuarantee):
    """Between `low` and `high` times the truth, with probability 1 - δ.

    Attributes:
        low: The least ratio of answer to truth: a number, or a function of `p`.
        high: The largest ratio, likewise.
        label: A keyword that sets its short name in tables, which helps where a ratio is a
            function.
        failure: A fixed chance of error, for an estimator that ignores δ. See `blocks.median`.

    Examples:
        >>> Factor(0.5, 1).label, Factor(lambda p: 0.5 - p.eps, 1, label="½ - ε to 1").label
        ('0.5 to 1 times', '½ - ε to 1')
    """

    low: Ratio
    high: Ratio
    _label: str | None = attrs.field(default=None, kw_only=True)

    @property
    def label(self) -> str:
        if callable(self.low) or callable(self.high):
            return self._label or "factor"
        return self._label or f"{self.low:g} to {self.high:g} times"

    def band(self, truth: float, problem: Quantity, p: Parameters) -> tuple[float, float]:
        low, high = self._ratios(p)
        return low * truth, high * truth

    def interval(self, value: float, problem: Quantity, p: Parameters) -> tuple[float, float]:
        low, high = self._ratios(p)
        return value / high, value / low if low else math.inf

    def describe(self, problem: Quantity, p: Parameters) -> str:
        ratios = span(*self._ratios(p), "and")
        return f"The answer is between {ratios} times {problem.noun}, {chance(p.delta)}."

    def _ratios(self, p: Parameters) -> tuple[float, float]:
        low, high = (ratio(p) if callable(ratio) else ratio for ratio in (self.low, self.high))
        return max(0.0, low), high


def chance(delta: float) -> str:
    """1 - δ as a short decimal or fraction where it is one, and otherwise rounded down."""
    if round(delta, 6) == delta:
        return f"with probability at least {1 - delta:.6g}"
    if float(simple := Fraction(delta).limit_denominator(100)) == delta:
        return f"with probability at least {1 - simple}"
    return f"with probability at least 1 - {figure(delta, decimal.ROUND_CEILING)}"
