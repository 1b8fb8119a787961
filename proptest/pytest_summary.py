"""With --proptest-budget, prints how near each algorithm came to its bound."""

from __future__ import annotations

from collections.abc import Generator
from typing import Any

import pytest

from proptest.core.result import Result, aligned, printable
from proptest.core.running import observers


class Summary:
    """Figures travel as user properties, so that they come back from xdist's workers."""

    def __init__(self) -> None:
        self._used: list[Any] = []

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self, item: pytest.Item) -> Generator[None, None, None]:
        def observe(result: Result) -> None:
            used = result.algorithm, 1, result.queries.total, result.declared
            if result.declared is not None:
                item.user_properties.append(("proptest_budget", used))

        observers.append(observe)
        try:
            return (yield)
        finally:
            observers.remove(observe)

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.when == "call":
            self._used += [used for key, used in report.user_properties if key == "proptest_budget"]

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        rows = [["algorithm", "runs", "queries nearest the bound", "declared"]]
        for name in sorted({used[0] for used in self._used}):
            own = [used for used in self._used if used[0] == name]
            _, _, total, declared = max(own, key=lambda used: used[2] / max(1, used[3]))
            rows.append(
                [printable(name), f"{sum(x[1] for x in own):,}", f"{total:,}", f"{declared:,}"]
            )
        terminalreporter.section("proptest query budgets")
        for line in aligned(rows):
            terminalreporter.line(line)
