"""For ``-p proptest.pytest_plugin``, where entry points are switched off."""

from __future__ import annotations

import pytest

import pytest_proptest


def pytest_addoption(pluginmanager: pytest.PytestPluginManager) -> None:
    if not pluginmanager.has_plugin("proptest"):
        pluginmanager.register(pytest_proptest, "proptest")
