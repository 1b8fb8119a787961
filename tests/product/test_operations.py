"""Signals, odd paths and failures of the machine."""

import logging
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import duckdb
import pytest

import oracles
import proptest
from oracles.files import spilling

EDGES = "from,to\n0,1\n1,2\n"


@pytest.mark.parametrize("target", ["out.store", "sqlite:///out.db"])
def test_a_hangup_during_a_write_leaves_nothing(python, tmp_path, target):
    script = f"""import signal, oracles
signal.signal(signal.SIGHUP, signal.SIG_DFL)
hang_up = lambda *_: signal.raise_signal(signal.SIGHUP)
oracles.save(oracles.from_edges([0], [1]), {target!r}, progress=hang_up)"""
    done = python("-c", script, cwd=tmp_path, check=False)
    assert (done.returncode, done.stderr, os.listdir(tmp_path)) == (-signal.SIGHUP, "", [])


def test_a_write_goes_on_under_nohup(tmp_path):
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        graph, path = oracles.from_edges([0], [1]), tmp_path / "a.store"
        oracles.save(graph, path, progress=lambda *_: signal.raise_signal(signal.SIGHUP))
    finally:
        signal.signal(signal.SIGHUP, before)
    assert oracles.load(path).edge_count == 1


@pytest.mark.thorough
def test_ctrl_c_ends_a_sweep_whose_workers_never_would(tmp_path):
    (tmp_path / "in.csv").write_text(EDGES)
    (tmp_path / "stuck.py").write_text("""import threading, proptest
@proptest.declare(solves=proptest.problems.components, model=proptest.ADJACENCY_LIST,
                  guarantee=proptest.Additive(), queries=lambda p: 0, complexity="O(1)")
def stuck(graph, p, rng):
    open("running", "w").close()
    threading.Event().wait()""")
    script = """import signal, proptest.cli
signal.signal(signal.SIGINT, signal.default_int_handler)
proptest.cli.main("sweep stuck.py:stuck --graph in.csv --jobs 2".split())"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, **pipes) as child:
        try:
            while not (tmp_path / "running").exists() and child.poll() is None:
                time.sleep(0.05)
            child.send_signal(signal.SIGINT)
            printed, notices = child.communicate(timeout=300)
        finally:
            child.kill()
    assert (child.returncode, "PARTIAL" in printed, "Error" in notices) == (130, True, False)


@pytest.mark.parametrize("name", ["what?", "~", "~nobody-here", "a\\b", "%41 #'", "\udcff"])
def test_any_folder_will_do(cli, tmp_path, monkeypatch, name):
    # pytest's workers cannot report a log that holds such a name.
    monkeypatch.setattr(logging.getLogger("oracles"), "propagate", False)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path / "elsewhere"))
    Path(name).mkdir()
    Path(name, "in.csv").write_text(EDGES)
    assert cli("convert", f"./{name}/in.csv", f"./{name}/{name}", "--memory", "512M")[0] == 0
    assert cli("profile", f"./{name}/{name}", "--html", f"./{name}/page.html")[0] == 0
    assert sorted(os.listdir(name)) == sorted(["in.csv", name, "page.html"])


@pytest.mark.parametrize(
    ("setting", "allowed", "advice"),
    [
        ("SET memory_limit = '1MB'", 2**40, "Raise --memory"),
        ("SET memory_limit = '1MB'", 2**28, "allows this process 256M"),
        ("SET memory_limit = '40MB'; SET max_temp_directory_size = '1KB'", 2**40, "disk is full"),
    ],
)
def test_a_failed_sort_names_its_cause(tmp_path, monkeypatch, setting, allowed, advice):
    monkeypatch.setattr(spilling.memory, "available", lambda: allowed)
    big = "SELECT count(*) FROM (SELECT DISTINCT hash(i) FROM range(9000000) t(i))"
    with (
        pytest.raises((OSError, oracles.InputError), match=advice),
        spilling.scratch_in(tmp_path, tmp_path / "out", 2**29) as scratch,
    ):
        scratch.run(f"{setting}; {big}").fetchall()


def test_a_sort_that_the_system_starves_does_not_ask_for_more():
    error = duckdb.OutOfMemoryException("Failed to allocate block of 8 bytes (bad allocation)")
    assert "lower --memory" in str(spilling._explained(error, 2**32, 2**33))


@pytest.mark.thorough
def test_nothing_needs_the_calls_that_windows_lacks(python, tmp_path):
    (tmp_path / "in.csv").write_text(EDGES)
    script = """import mmap, os, signal, sys
del signal.SIGHUP, signal.SIGKILL, signal.SIGALRM, signal.setitimer, os.fork, os.sysconf, os.killpg
for name in [x for x in vars(mmap) if x.startswith(("MADV_", "MAP_", "PROT_"))]:
    delattr(mmap, name)
sys.modules["resource"] = sys.modules["fcntl"] = None
import oracles, proptest
oracles.convert("in.csv", "a.store", memory="512M")
with oracles.load("a.store") as graph:
    print(proptest.profile(graph), proptest.sweep("components", graph, runs=2, fallback=False))
    proptest.audit("components", effort=0.01, seed=0).save("page.html")"""
    python("-c", script, cwd=tmp_path)
    assert sorted(os.listdir(tmp_path)) == ["a.store", "in.csv", "page.html"]


@pytest.mark.parametrize("eps", [1e-17, 2e-19, 1e-30])
def test_a_sample_that_no_memory_holds_is_refused(eps):
    @proptest.declare(
        solves=proptest.problems.components,
        model=proptest.ADJACENCY_LIST,
        guarantee=proptest.Additive(),
        queries=lambda p: int(1 / p.eps),
        complexity="O(1/ε)",
    )
    def eager(graph, p, rng):
        return graph.degree(rng.integers(p.n, size=int(1 / p.eps))).mean()

    with pytest.raises(proptest.InputError, match=r"eager needs more memory.*Raise eps"):
        proptest.run(eager, oracles.from_edges([0], [1]), eps=eps, fallback=False)
