"""The report as plain text."""

from __future__ import annotations

from collections.abc import Iterator

from proptest.auditing.report import Audit, Report
from proptest.core.result import aligned, printable


def render(report: Report) -> str:
    lines = ["PARTIAL: the audit was interrupted.", ""] if report.partial else []
    for audit in report.audits:
        lines += [*_audit(audit), ""]
    lines.append(
        f"Seed {report.seed}, effort {report.effort:g}, false-alarm rate at most "
        f"{report.false_alarm:g}. An audit can refute a declaration, but never prove it."
    )
    return printable("\n".join(lines))


def _audit(audit: Audit) -> Iterator[str]:
    yield f"{audit.name}: {audit.outcome}"
    yield f"  {audit.problem}, {audit.model}, {audit.guarantee}, {audit.complexity}"
    yield f"  {audit.runs:,} runs on {audit.instances:,} cases; {audit.exact_runs:,} were exact"
    rows = [(x.name, x.outcome, f"{x.runs:,}".rjust(7), x.note) for x in audit.checks]
    yield from (f"  {line}" for line in aligned([("CHECK", "OUTCOME", "   RUNS", ""), *rows]))
    if usage := audit.usage:
        yield f"  nearest its bound: {usage.total:,} of {usage.declared:,} queries"
    if audit.growth:
        slopes = (f"{x.variable} {x.measured_slope:g} ({x.declared_slope:g})" for x in audit.growth)
        yield f"  exponent of cost, measured (declared): {', '.join(slopes)}"
    yield from (f"  not tested: {text}" for text in audit.not_tested)
    for violation in audit.violations:
        yield f"  VIOLATION [{violation.check}] {violation.message}"
        yield f"    on {violation.instance}"
        yield f"    {violation.replay}"
