import os
import subprocess
import sys

import pytest
from hypothesis import settings
from support import ROOT

from proptest.budgets.measuring import measure
from proptest.cli import main

pytest_plugins = ["pytester"]
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def _unmeasured():
    """A cost table takes a second or so at any effort, and few tests' audits have a use for it."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("proptest.budgets.measuring.measure", lambda *_: {})
        yield


@pytest.fixture
def measured(monkeypatch):
    """Gives audits their cost tables and growth again."""
    monkeypatch.setattr("proptest.budgets.measuring.measure", measure)


@pytest.fixture(autouse=True, scope="session")
def own_cache(tmp_path_factory):
    """No test writes an index into the user's cache folder."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PROPTEST_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture
def cli(capsys):
    """Runs the command in this process, and returns its status, output and notices."""

    def call(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(x) for x in arguments])
        return stop.value.code, *capsys.readouterr()

    return call


@pytest.fixture
def python():
    """Runs another interpreter, which can import the tests' helpers."""

    def call(*arguments, path=(), check=True, **options):
        environment = os.environ | {
            "PYTHONPATH": os.pathsep.join(map(str, [ROOT / "tests", *path]))
        }
        command = [sys.executable, *map(str, arguments)]
        done = subprocess.run(command, env=environment, capture_output=True, text=True, **options)
        assert not check or done.returncode == 0, done.stdout + done.stderr
        return done

    return call
