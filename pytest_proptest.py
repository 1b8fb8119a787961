"""What pytest loads at every start. It imports nothing of ours until --proptest-budget is given.

It stands outside the packages, since importing one of them would slow every project's tests, and
break those of a project that has its own `oracles`.
"""

from __future__ import annotations

import pytest


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption(
        "--proptest-budget", action="store_true", help="summarise queries used against declared"
    )


def pytest_configure(config: pytest.Config) -> None:
    if config.getoption("proptest_budget"):
        from proptest.pytest_summary import Summary

        config.pluginmanager.register(Summary())
