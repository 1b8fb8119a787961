"""Loading text, opening the store, and querying PostgreSQL. Memory figures need Linux."""

import compileall
import os
import statistics
import subprocess
import sys
from pathlib import Path

import pyarrow as pa
import pyarrow.csv
import sqlalchemy as sa

import oracles
from benchmarks.common import OUT, N, Rows, cost, ends_of_a, graph_a, runs, seconds, target, timed

_CHILD = """
import re, sys, time
{imports}
def kib(key):
    return int(re.search(key + r":\\s*(\\d+)", open("/proc/self/status").read())[1])
path, start = sys.argv[1], time.perf_counter()
kept = {work}
print(time.perf_counter() - start, 1024 * kib("{memory}"))
"""


def _child(imports: str, work: str, path: Path, memory: str = "VmHWM") -> tuple[float, float]:
    """The median seconds of `work` in a fresh process, and that whole process's memory."""
    command = [
        sys.executable,
        "-c",
        _CHILD.format(imports=imports, work=work, memory=memory),
        str(path),
    ]
    outputs = [subprocess.run(command, capture_output=True, check=True).stdout for _ in range(3)]
    time, size = (statistics.median(float(x.split()[k]) for x in outputs) for k in (0, 1))
    return time, size


def _text(n: int) -> Path:
    if not (path := OUT / f"a-{n}.txt").exists():
        options = pyarrow.csv.WriteOptions(include_header=False, delimiter=" ")
        pyarrow.csv.write_csv(pa.table(list(ends_of_a(n)), names=["u", "v"]), path, options)
    return path


def loading() -> Rows:
    yield "Reader", "Edges", "Time", "Peak bytes an edge", "Target"
    edges, peers = 3 * N // 2, []
    for name, work in (
        ("igraph", "igraph.Graph.Read_Edgelist(path, directed=False)"),
        ("networkit", "networkit.graphio.EdgeListReader(' ', 0).read(path)"),
    ):
        time, peak = _child(f"import {name}", work, _text(N))
        peers.append(time)
        yield name, f"{edges:,}", seconds(time), f"{peak / edges:.0f}", ""
    time, peak = _child("import oracles", "oracles.load(path)", _text(N))
    met = target("2× the faster, 64 bytes", 2 * time <= min(peers) and peak <= 64 * edges)
    yield "`oracles.load`", f"{edges:,}", seconds(time), f"{peak / edges:.0f}", met
    for n in N // 4, N // 2, N:
        work = "oracles.save(oracles.load(path), path + '.store')"
        time, peak = _child("import oracles", work, _text(n))
        yield (
            "load and write a store",
            f"{3 * n // 2:,}",
            seconds(time),
            f"{peak / (1.5 * n):.0f}",
            "",
        )


def store() -> Rows:
    def process(*command: str | Path) -> float:
        return timed(lambda: subprocess.run(command, capture_output=True, check=True), 21)[0]

    for package in "oracles", "proptest", "testers":  # As installing a wheel does.
        compileall.compile_dir(OUT.parents[1] / package, quiet=1)
    yield "Store", "Whole process", "`import numpy`", "Ratio", "Private memory", "Target"
    for n in N // 10, N:
        oracles.save(graph_a(n), path := OUT / f"a-{n}.store")
        command = Path(sys.executable).with_name("proptest")
        ours = process(command, "run", "components", path, "--eps", "0.01")
        bare = process(sys.executable, "-c", "import numpy")
        work = "(graph := oracles.load(path)), proptest.run('components', graph, eps=0.01)"
        _, private = _child("import oracles, proptest", work, path, "RssAnon")
        cells = seconds(ours), seconds(bare), f"{ours / bare:.1f}×", f"{private / 2**20:.0f} MiB"
        yield f"A, n = {n:,}", *cells, target("3×", ours <= 3 * bare)


def postgres() -> Rows:
    if not (server := os.environ.get("PROPTEST_POSTGRES")):
        print("Not measured. Run it as `.ci/with-postgres make bench`.")
        return
    url, trips = f"{server}?table=proptest_benchmark", []
    writing, _ = timed(lambda: oracles.save(graph_a(), url, replace=True), 1)
    sa.event.listen(sa.Engine, "before_cursor_execute", lambda *_: trips.append(1))
    with oracles.load(url) as graph:
        opening = len(trips)
        time, results = runs("components", graph, 5, eps=0.01)
    assert len(trips) - opening == sum(result.queries.rounds for result in results)
    most = opening + max(result.queries.rounds for result in results)
    yield "Work", "Writing A", "A run", "Queries", "Most round trips, with opening", "Target"
    cells = seconds(writing), seconds(time), f"{cost(results):,.0f}", str(most)
    yield "`components`, ε = 0.01", *cells, target("200", most <= 200)
