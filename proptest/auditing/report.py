"""What an audit found, as frozen data that saves to versioned JSON."""

from __future__ import annotations

import json
import os
import types
import typing
from pathlib import Path
from typing import Any

import attrs

from oracles.errors import InputError

FORMAT, VERSION = "proptest-audit", 1
VIOLATED, PASSED, NOT_TESTED = "violated", "no violation found", "not tested"

CHECKS = {
    "bound": "stays within its declared query bound",
    "model": "asks only what its model and declaration allow",
    "crash": "ends, with an answer of the right type",
    "replay": "does the same again from the same seed",
    "one-sided": "never rejects a graph that has the property",
    "witness": "gives only witnesses that check out",
    "exact": "is right whenever it says that it read the whole graph",
    "failure-rate": "is wrong with probability at most δ",
    "interval": "gives an interval that misses the truth with probability at most δ",
}


@attrs.frozen(kw_only=True)
class Violation:
    """`replay` is a line of Python that raises for as long as the fault is there.

    `edges` holds the counterexample if it is small, and `marked` its witness, if any.
    """

    algorithm: str
    check: str
    message: str
    replay: str
    instance: str
    vertices: int
    edges: tuple[tuple[int, int], ...] | None = None
    marked: tuple[int, ...] = ()

    def __str__(self) -> str:
        return "\n  ".join(
            [f"{self.algorithm} [{self.check}]: {self.message}", f"on {self.instance}", self.replay]
        )


@attrs.frozen(kw_only=True)
class Check:
    name: str
    outcome: str
    runs: int
    note: str = ""


@attrs.frozen(kw_only=True)
class Rate:
    """A suspect's failures on fresh seeds. `low` and `high` are a 95% Clopper-Pearson interval.

    `detectable` is the least failure rate that this test would have caught nine times in ten.
    """

    check: str
    instance: str
    eps: float
    delta: float
    runs: int
    exact_runs: int
    failures: int
    low: float
    high: float
    p_value: float
    threshold: float
    detectable: float | None


@attrs.frozen(kw_only=True)
class Usage:
    """The queries of one run, beside its declared bound."""

    instance: str
    declared: int
    total: int
    by_kind: dict[str, int]
    by_phase: dict[str, int]


@attrs.frozen(kw_only=True)
class Growth:
    """Cost against one variable. A slope is the exponent of the best-fitting power."""

    variable: str
    values: tuple[float, ...]
    measured: tuple[float, ...]
    declared: tuple[float, ...]
    measured_slope: float
    declared_slope: float


@attrs.frozen(kw_only=True)
class Rejection:
    """How often graphs at one certified distance were rejected."""

    eps: float
    delta: float
    distance: float
    runs: int
    rejected: int


@attrs.frozen(kw_only=True)
class Audit:
    """One algorithm's part of a report. `runs` includes the `exact_runs`, which read the graph."""

    name: str
    problem: str
    model: str
    guarantee: str
    complexity: str
    runs: int
    exact_runs: int
    instances: int
    checks: tuple[Check, ...]
    violations: tuple[Violation, ...]
    rates: tuple[Rate, ...]
    usage: Usage | None
    growth: tuple[Growth, ...]
    rejections: tuple[Rejection, ...]
    not_tested: tuple[str, ...]

    @property
    def outcome(self) -> str:
        outcomes = {check.name: check.outcome for check in self.checks}
        if self.violations:
            return VIOLATED
        return PASSED if outcomes.get("bound") == PASSED else NOT_TESTED


@attrs.frozen(kw_only=True, repr=False)
class Report:
    """The outcome of `audit`. It can refute a declaration, but never prove one."""

    seed: int
    effort: float
    false_alarm: float
    partial: bool
    audits: tuple[Audit, ...]

    @property
    def violations(self) -> tuple[Violation, ...]:
        return tuple(violation for audit in self.audits for violation in audit.violations)

    def to_json(self) -> str:
        body = attrs.asdict(self)
        for saved, audit in zip(body["audits"], self.audits, strict=True):
            saved["outcome"] = audit.outcome
        violations = [attrs.asdict(violation) for violation in self.violations]
        document = {"format": FORMAT, "version": VERSION, **body, "violations": violations}
        return json.dumps(document, indent=2, allow_nan=False)

    @classmethod
    def from_json(cls, text: str | bytes) -> Report:
        try:
            document = json.loads(text)
            if document["format"] != FORMAT:
                raise ValueError
            if document["version"] <= VERSION:
                report: Report = _structured(cls, document)
                return report
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            raise InputError("This is not a whole audit report. Save one with --json.") from None
        raise InputError(f"This report has version {document['version']}. Upgrade proptest.")

    def to_html(self) -> str:
        """One self-contained page."""
        return str(_renderer("page:render")(self))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page, or the JSON if the name ends in .json."""
        text = self.to_json() if Path(path).suffix == ".json" else self.to_html()
        Path(path).write_text(text, encoding="utf-8", errors="backslashreplace")

    def __repr__(self) -> str:
        return str(_renderer("terminal:render")(self))


def _renderer(name: str) -> Any:
    """Reports stand above auditing, so they are found by name when first asked for."""
    from proptest.core.frozen import imported

    return imported(f"proptest.reports.{name}")


def _structured(kind: Any, value: Any) -> Any:
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin is types.UnionType:
        return None if value is None else _structured(arguments[0], value)
    if origin is tuple:
        return tuple(_structured(arguments[0], item) for item in value)
    if origin is dict:
        return {key: _structured(arguments[1], item) for key, item in value.items()}
    if attrs.has(kind):
        return kind(**{k: _structured(x, value[k]) for k, x in typing.get_type_hints(kind).items()})
    if not isinstance(value, (int, float) if kind is float else kind):
        raise TypeError
    return value
