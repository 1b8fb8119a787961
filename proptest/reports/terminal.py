"""The report as plain text."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator

from oracles.wording import counted
from proptest.auditing.report import Audit, Reach, Report
from proptest.core.result import aligned, printable

PARTIAL = "PARTIAL: the audit was interrupted."
THIN = "inconclusive, on thin evidence"
REACH_TITLE = "reach of the sampled runs (each extreme may come from a different case)"
REACH = "FAMILY", "GRAPHS", "CASES", "RUNS", "LARGEST n", "SMALLEST ε", "SMALLEST δ"


def render(report: Report) -> str:
    lines = [PARTIAL, ""] if report.partial else []
    for audit in report.audits:
        lines += [*_audit(audit), ""]
    return printable("\n".join([*lines, footer(report)]))


def footer(report: Report) -> str:
    return (
        f"Seed {report.seed}, effort {report.effort:g}, false-alarm rate at most "
        f"{report.false_alarm:g}. An audit can refute a declaration, but never prove it."
    )


def _audit(audit: Audit) -> Iterator[str]:
    yield f"{audit.name}: {verdict(audit)}"
    yield from (f"  {line}" for line in heading(audit))
    rows = [(x.name, x.outcome, f"{x.runs:,}".rjust(7)) for x in audit.checks]
    yield from (f"  {line}" for line in aligned([("CHECK", "OUTCOME", "   RUNS"), *rows]))
    yield from map(_wrapped, remarks(audit))
    if audit.reach and not audit.violations:
        yield f"  {REACH_TITLE}:"
        yield from (f"    {line}" for line in aligned([REACH, *map(reach, audit.reach)]))
    yield from (_wrapped(f"not tested: {text}") for text in audit.not_tested)
    for violation in audit.violations:
        yield f"  VIOLATION [{violation.check}] {violation.message}"
        yield f"    on {violation.instance}"
        yield f"    {violation.replay}"


def verdict(audit: Audit) -> str:
    return THIN if audit.thin and not audit.violations else audit.outcome


def heading(audit: Audit) -> Iterator[str]:
    yield f"{audit.problem}, {audit.model}, {audit.guarantee}, {audit.complexity}"
    runs, cases = counted(audit.runs, "run"), counted(audit.instances, "case")
    yield f"{runs} on {cases}; {audit.exact_runs:,} read the whole graph"


def remarks(audit: Audit) -> Iterator[str]:
    yield from audit.thin
    yield from (f"{x.name}: {x.note}" for x in audit.checks if x.note)
    if (usage := audit.usage) and usage.declared is not None:
        cost = f"{usage.total:,} of {counted(usage.declared, 'query', 'queries')}"
        yield f"near its bound: {cost}, on {usage.instance}"
    if audit.growth:
        slopes = (f"{x.variable} {x.measured_slope:g} ({x.declared_slope:g})" for x in audit.growth)
        family = audit.growth[0].family or "one family"
        yield f"exponent of cost on {family}, measured (declared): {', '.join(slopes)}"


def reach(x: Reach) -> tuple[str, ...]:
    counts = (f"{count:,}" for count in (x.cases, x.runs, x.largest_n))
    return x.family, x.graphs, *counts, f"{x.smallest_eps:g}", f"{x.smallest_delta:g}"


def _wrapped(text: str) -> str:
    return textwrap.fill(
        text, 100, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False
    )
