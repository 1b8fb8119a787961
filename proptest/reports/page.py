"""An audit's report or a profile as one self-contained HTML page."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import jinja2

from oracles.wording import counted
from proptest.auditing.report import CHECKS, PASSED, VIOLATED, Audit, Report
from proptest.budgets.records import Growth
from proptest.core.guarantees import figure
from proptest.reports import charts, profiles

if TYPE_CHECKING:
    from proptest.profiling import Profile


def _template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("proptest.reports", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"whole": "{:,.0f}".format, "short": "{:.3g}".format, "tone": _tone}
    environment.filters |= {"counted": counted, "figure": lambda x: figure(x, digits=4)}
    return environment.get_template(f"{name}.html.jinja")


def render_profile(profile: Profile) -> str:
    plots = profiles.curves(profile)
    return _template("profile").render(profile=profile, plots=plots, words=profiles, charts=charts)


def render(report: Report) -> str:
    problems: dict[str, list[tuple[int, Audit]]] = {}
    for index, audit in enumerate(report.audits):
        problems.setdefault(audit.problem, []).append((index, audit))
    return _template("page").render(
        report=report, problems=problems, claims=CHECKS, charts=charts, by_variable=_by_variable
    )


def _tone(outcome: str) -> str:
    return {VIOLATED: "bad", PASSED: "good"}.get(outcome, "idle")


def _by_variable(audits: Sequence[tuple[int, Audit]]) -> dict[str, list[tuple[int, Growth]]]:
    found: dict[str, list[tuple[int, Growth]]] = {}
    for index, audit in audits:
        for growth in audit.growth:
            found.setdefault(growth.variable, []).append((index, growth))
    return found
