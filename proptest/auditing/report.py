"""What an audit found, as frozen data that saves to versioned JSON."""

from __future__ import annotations

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import attrs

from oracles import outputs
from oracles.errors import InputError
from oracles.printing import for_stdout, printed
from oracles.urls import as_path
from proptest.auditing import tuning, versioned
from proptest.budgets import baseline as baselines
from proptest.budgets import provenance
from proptest.budgets.records import ROSE, Change, Comparison, Cost, Growth
from proptest.core.frozen import imported

FORMAT, VERSION = "proptest-audit", 3
VIOLATED, PASSED, NOT_TESTED = "violated", "no violation found", "not tested"

# Each marks a field that the versions before it lack.
_SECOND, _THIRD = {"since": 2}, {"since": 3}

CHECKS = {
    "bound": "stays within its declared query bound",
    "expected-cost": "asks on average at most its expected bound",
    "model": "asks only what its model and declaration allow",
    "crash": "ends, with an answer of the right type",
    "replay": "does the same again from the same seed",
    "one-sided": "never rejects an input that has the property",
    "witness": "gives only witnesses that check out",
    "exact": "is right whenever it says that it read the whole input",
    "failure-rate": "is wrong with probability at most δ",
    "interval": "gives an interval that misses the truth with probability at most δ",
}


@printed
@attrs.frozen(kw_only=True)
class Violation:
    """A claim that an audit refuted, with the smallest counterexample that it found.

    Attributes:
        algorithm: The algorithm's name.
        check: The name of the `Check` that failed.
        message: What happened, in words.
        replay: A line of Python that raises for as long as the fault is there. It needs `proptest`
            and the algorithm in scope, and `graph` if the audit was given one.
        instance: The graph and the parameters, in words.
        vertices: The graph's n.
        edges: The graph's edges, if it is a small instance. Otherwise None.
        marked: The vertices of the witness that the run gave, if any.
        composition: The recipe of the counterexample as text, if it is a composition.
        directed: Whether `edges` are arcs, each from its first end to its second.
    """

    algorithm: str
    check: str
    message: str
    replay: str
    instance: str
    vertices: int
    edges: tuple[tuple[int, int], ...] | None = None
    marked: tuple[int, ...] = ()
    composition: str = attrs.field(default="", metadata=_THIRD)
    directed: bool = attrs.field(default=False, metadata=_THIRD)

    def __str__(self) -> str:
        first = f"{self.algorithm} [{self.check}]: {self.message}"
        return for_stdout("\n  ".join([first, f"on {self.instance}", self.replay]))


@printed
@attrs.frozen(kw_only=True)
class Check:
    """The outcome for one claim. An audit makes only the checks that apply to the declaration.

    | `name` | The claim is that the algorithm |
    |---|---|
    | "bound" | stays within its declared query bound |
    | "expected-cost" | asks on average at most its expected bound |
    | "model" | asks only what its model and declaration allow |
    | "crash" | ends, with an answer of the right type |
    | "replay" | does the same again from the same seed |
    | "one-sided" | never rejects an input that has the property |
    | "witness" | gives only witnesses that check out |
    | "exact" | is right whenever it says that it read the whole input |
    | "failure-rate" | is wrong with probability at most δ |
    | "interval" | gives an interval that misses the truth with probability at most δ |

    Attributes:
        name: One from the table.
        outcome: "violated", "no violation found" or "not tested".
        runs: How many runs this check judged.
        note: Why it was not tested, or what its most suspect case showed. It may be empty.
    """

    name: str
    outcome: str
    runs: int
    note: str = ""


@printed
@attrs.frozen(kw_only=True)
class Rate:
    """The failures on one case, which is one graph with one setting of the parameters.

    Attributes:
        check: "failure-rate" or "interval".
        instance: The case, in words.
        eps: Its ε.
        delta: Its δ, the failure rate that is allowed.
        runs: The runs on it.
        exact_runs: Those that read the whole graph.
        failures: Those that were wrong.
        low: A bound below the true rate. With probability 95%, the bounds of all cases hold.
        high: The bound above it.
        p_value: Bounds the chance that any case of a sound algorithm ever looks this bad.
        threshold: The claim is refuted when `p_value` is at most this.
        detectable: The least failure rate on this case that so many runs would refute nine times in
            ten. It is None if they could refute none, or if one was abandoned.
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


@printed
@attrs.frozen(kw_only=True)
class Usage:
    """The queries of one run, beside its bounds.

    Attributes:
        instance: The graph and the parameters, in words.
        declared: The run's hard bound, or None.
        total: The queries that it asked.
        by_kind: Those queries by their kind.
        by_phase: Those queries by their phase, as in a `Ledger`.
        expected: The declared bound on the mean, or None.
    """

    instance: str
    declared: int | None
    total: int
    by_kind: dict[str, int]
    by_phase: dict[str, int]
    expected: float | None = attrs.field(default=None, metadata=_SECOND)

    @property
    def typical(self) -> float:
        """The bound to set a mean cost beside: the smaller of `declared` and `expected`."""
        return float(min(x for x in (self.declared, self.expected) if x is not None))

    @property
    def nearness(self) -> tuple[bool, float]:
        """Orders runs by their share of the bound. The shortest come last: theirs says little."""
        return self.total > tuning.AT_SCALE, self.total / max(1, self.declared or self.typical)


@printed
@attrs.frozen(kw_only=True)
class MeanCost:
    """The mean queries of the runs on one case, beside the bound that was declared for it.

    Attributes:
        instance: The case, in words.
        expected: The declared bound on the mean.
        mean: The mean that was measured, without the fallback's queries.
        runs: The runs that it is taken over.
        cut_short: Those that were abandoned as too costly. They count with the queries asked by
            then.
    """

    instance: str
    expected: float
    mean: float
    runs: int
    cut_short: int


@printed
@attrs.frozen(kw_only=True)
class Reach:
    """How far the sampled runs went on one family. Each extreme may come from a different case.

    Attributes:
        family: The family's name.
        graphs: Which of its graphs: "members", "far", "close" for those that a tolerant tester must
            accept, or "any" for a quantity.
        cases: The cases that had a sampled run.
        runs: Their runs that did not read the whole graph.
        largest_n: The most vertices among them.
        smallest_eps: The smallest ε.
        smallest_delta: The smallest δ.
    """

    family: str
    graphs: str
    cases: int
    runs: int
    largest_n: int
    smallest_eps: float
    smallest_delta: float


@printed
@attrs.frozen(kw_only=True)
class Rejection:
    """How often a graph at one certified distance was rejected. It decides nothing.

    Attributes:
        eps: The ε of the runs.
        delta: Their δ.
        distance: A lower bound on the graph's distance from the property.
        runs: The runs on it, all without the fallback.
        rejected: Those that rejected it.
        family: The graph's family.
    """

    eps: float
    delta: float
    distance: float
    runs: int
    rejected: int
    family: str = attrs.field(default="", metadata=_SECOND)


@printed
@attrs.frozen(kw_only=True)
class Audit:
    """One algorithm's part of a report. A case is one graph with one setting of the parameters.

    Attributes:
        name: The algorithm's name.
        problem: Its problem's name.
        model: Its model's name.
        guarantee: Its guarantee's label.
        complexity: Its declared cost, as text.
        runs: All the runs that were made.
        exact_runs: Those that read the whole graph.
        instances: The number of cases that were run.
        checks: A `Check` for each claim of the declaration.
        violations: A `Violation` for each check that failed.
        rates: The `Rate` of a refuted case, or of the most suspect ones if nothing was violated.
        usage: The `Usage` of the run that came nearest to its bound, or None. A run of at most 100
            queries is chosen only if there is no longer one.
        growth: A `Growth` for each variable against which cost was measured.
        rejections: For a tester, a `Rejection` for each of some distances from 0 to about 2ε.
        not_tested: Sentences on what the audit did not reach.
        reach: A `Reach` for each family and sort of graph that was sampled.
        mean_costs: The `MeanCost` that refuted an expected bound, or those that came nearest.
        thin: Sentences that each say why the evidence is thin, and name the remedy. If there is
            one, "no violation found" is worth little, and a report says so in its place.
        costs: The cost table: a `Cost` for each reference case.
        growth_not_measured: For each variable that has no `Growth`, the reason.
        commit: The git commit of the algorithm's code, or "" if it is not in git. It ends in
            "-dirty" if Python files had changed since.
    """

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
    reach: tuple[Reach, ...] = attrs.field(default=(), metadata=_SECOND)
    mean_costs: tuple[MeanCost, ...] = attrs.field(default=(), metadata=_SECOND)
    thin: tuple[str, ...] = attrs.field(default=(), metadata=_THIRD)
    costs: tuple[Cost, ...] = attrs.field(default=(), metadata=_THIRD)
    growth_not_measured: dict[str, str] = attrs.field(factory=dict, metadata=_THIRD)
    commit: str = attrs.field(default="", metadata=_THIRD)

    @property
    def outcome(self) -> str:
        """One of "violated", "no violation found" and, if no run was judged, "not tested"."""
        outcomes = {check.name: check.outcome for check in self.checks}
        if self.violations:
            return VIOLATED
        return PASSED if outcomes.get("model") == PASSED else NOT_TESTED


@attrs.frozen(kw_only=True, repr=False)
class Report:
    """The outcome of `audit`. It can refute a declaration, but never prove one.

    It prints as text, and shows as tables in a notebook.

    Attributes:
        seed: The seed that repeats the audit.
        effort: The effort that it was given.
        false_alarm: The most probability with which it would accuse a sound algorithm.
        partial: Whether Ctrl-C ended it early.
        audits: An `Audit` for each algorithm, in the order in which they were given.
        comparison: The `Comparison` with a baseline, or None if there was none.
        proptest_version: The release that made it. It is empty in a report of version 1 or 2.
    """

    seed: int
    effort: float
    false_alarm: float
    partial: bool
    audits: tuple[Audit, ...]
    comparison: Comparison | None = attrs.field(default=None, metadata=_THIRD)
    proptest_version: str = attrs.field(factory=provenance.version, metadata=_THIRD)
    # An older report is saved as what it is, since its figures came from that version's method.
    _version: int = VERSION
    _inputs: tuple[Path, ...] = attrs.field(default=(), eq=False)

    @property
    def violations(self) -> tuple[Violation, ...]:
        """The violations of all its audits. It is empty if nothing was refuted."""
        return tuple(violation for audit in self.audits for violation in audit.violations)

    @property
    def regressions(self) -> tuple[Change, ...]:
        """Each `Change` that fails against the baseline. It is empty if there was no baseline."""
        changes = self.comparison.changes if self.comparison else ()
        return tuple(change for change in changes if change.outcome == ROSE)

    def compare(
        self, baseline: Report | str | os.PathLike[str], *, tolerance: float = baselines.TOLERANCE
    ) -> Report:
        """This report with its `comparison` and `regressions`. Nothing is run.

        Args:
            baseline: An earlier report, or the path of its JSON.
            tolerance: The share by which a cost may rise. A declared bound may not rise at all.

        Raises:
            InputError: One of the two is from a release without cost tables.
        """
        if self._version < _THIRD["since"]:
            raise InputError("This report is too old to have a cost table. Run its audit again.")
        before, share = opened_baseline(baseline), baselines.checked_tolerance(tolerance)
        new, old = ([(x.name, x.costs) for x in report.audits] for report in (self, before))
        made = provenance.said(before.proptest_version, [x.commit for x in before.audits])
        comparison = baselines.compare(new, old, share, made)
        return attrs.evolve(self, comparison=comparison, inputs=self._inputs + before._inputs)

    def to_json(self) -> str:
        """The whole report as versioned JSON, which later releases can open."""
        body = versioned.as_data(self, self._version)
        for saved, audit in zip(body["audits"], self.audits, strict=True):
            saved["outcome"] = audit.outcome
        violations = [versioned.as_data(x, self._version) for x in self.violations]
        document = {"format": FORMAT, "version": self._version, **body, "violations": violations}
        return versioned.dumped(document, self._version)

    @classmethod
    def from_json(cls, text: str | bytes) -> Report:
        """The report that `to_json` wrote, in this release or an earlier one.

        Args:
            text: The JSON itself, not a path.
        """
        try:
            document = json.loads(text)
            if document["format"] != FORMAT:
                raise ValueError
            if (version := document["version"]) <= VERSION:
                report: Report = versioned.from_data(cls, document, version)
                made_by = report.proptest_version if version >= _THIRD["since"] else ""
                return attrs.evolve(report, version=version, proptest_version=made_by)
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            raise InputError("This is not a whole audit report. Save one as .json.") from None
        raise InputError(f"This report has version {document['version']}. Upgrade proptest.")

    def to_html(self) -> str:
        """One self-contained page."""
        return str(_renderer("page:render")(self))

    def to_markdown(self) -> str:
        """GitHub's Markdown, for a pull request or a CI job's summary."""
        return str(_renderer("markdown:render")(self))

    def to_text(self, *, verbose: bool = False) -> str:
        """What printing the report shows.

        Args:
            verbose: Whether to add each check, the error rates and how far the search reached.
        """
        return str(_renderer("terminal:render")(self, verbose))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the report to a file, in the form that its suffix names.

        Args:
            path: A name that ends in ``.html``, or has no suffix, gets the page. ``.json`` gets the
                JSON, ``.md`` the Markdown and ``.txt`` the printed text. The audit's own graph
                and baseline are never written over.
        """
        outputs.write(path, form_for(path)(self), self._inputs)

    def __repr__(self) -> str:
        return for_stdout(self.to_text())

    def _repr_html_(self) -> str:
        return str(_renderer("notebook:report")(self))


def form_for(path: str | os.PathLike[str]) -> Callable[[Report], str]:
    forms: dict[str, Callable[[Report], str]] = dict.fromkeys((".html", ".htm", ""), Report.to_html)
    forms |= {".json": lambda x: f"{x.to_json()}\n", ".txt": lambda x: f"{x.to_text()}\n"}
    forms[".md"] = Report.to_markdown
    if (suffix := Path(path).suffix).lower() not in forms:
        raise InputError(
            f"A report cannot be saved as {suffix}. End the name in .html, .json, .md or .txt."
        )
    return forms[suffix.lower()]


def opened_baseline(given: Report | str | os.PathLike[str]) -> Report:
    """Asked before an audit's work, which a baseline that is refused would waste."""
    remedy = "Save one from the code to compare with: `proptest audit NAME --out budget.json`."
    if isinstance(given, Report):
        name, report = "The baseline", given
    elif isinstance(given, str | os.PathLike):
        name = f"The baseline {(path := as_path(given))}"
        try:
            report = Report.from_json(path.read_bytes())
        except OSError as error:
            raise InputError(f"{name} cannot be read: {error.strerror}. {remedy}") from None
        except InputError as error:
            raise InputError(f"{name} cannot be used. {error}") from None
        report = attrs.evolve(report, inputs=(path.absolute(),))
    else:
        raise InputError(f"baseline takes a Report, or the path of its JSON, not {given!r}.")
    if report._version < _THIRD["since"]:
        raise InputError(f"{name} is from an older release, and has no cost table. {remedy}")
    if not any(audit.costs for audit in report.audits):
        raise InputError(f"{name} has no cost table. {remedy}")
    return report


def _renderer(name: str) -> Any:
    """Reports stand above auditing, so they are found by name when first asked for."""
    return imported(f"proptest.reports.{name}")
