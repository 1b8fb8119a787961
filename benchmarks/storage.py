"""Loading text, opening the store, and querying PostgreSQL. Memory figures need Linux."""

import compileall
import gc
import mmap
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest import mock

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet
import sqlalchemy as sa

import oracles
import proptest
from benchmarks.common import OUT, N, Rows, ends_of_a, graph_a, runs, seconds, timed
from oracles.backends.mapped import Pages

_CHILD = """
import re, sys, time
{imports}
def kib(key):
    return int(re.search(key + r":\\s*(\\d+)", open("/proc/self/status").read())[1])
path, start = sys.argv[1], time.perf_counter()
kept = {work}
print(time.perf_counter() - start, 1024 * kib("{memory}"))
"""


def _children(
    path: Path, *works: tuple[str, str], memory: str = "VmHWM", repeats: int = 3
) -> list[list[float]]:
    """For each (imports, work), its median seconds in a fresh process and that process's memory.

    They take turns, so that a slow minute on the machine slows them all.
    """

    def once(imports: str, work: str) -> list[float]:
        code = _CHILD.format(imports=imports, work=work, memory=memory)
        done = subprocess.run([sys.executable, "-c", code, path], capture_output=True, check=True)
        return [float(x) for x in done.stdout.split()]

    return np.median([[once(*x) for x in works] for _ in range(repeats)], axis=0).tolist()


def text_of_a(n: int) -> Path:
    if not (path := OUT / f"a-{n}.txt").exists():
        options = pyarrow.csv.WriteOptions(include_header=False, delimiter=" ")
        pyarrow.csv.write_csv(pa.table(list(ends_of_a(n)), names=["u", "v"]), path, options)
    return path


def loading() -> Rows:
    yield "Reader", "Edges", "Time", "Peak bytes an edge"
    edges = 3 * N // 2
    *peers, (time, peak) = _children(
        text_of_a(N),
        ("import igraph", "igraph.Graph.Read_Edgelist(path, directed=False)"),
        ("import networkit", "networkit.graphio.EdgeListReader(' ', 0).read(path)"),
        ("import oracles", "oracles.load(path)"),
        repeats=7,
    )
    for name, (theirs, size) in zip(("igraph", "NetworKit"), peers, strict=True):
        yield name, f"{edges:,}", seconds(theirs), f"{size / edges:.0f}"
    yield "`oracles.load`", f"{edges:,}", seconds(time), f"{peak / edges:.0f}"
    for n in N // 4, N // 2, N:
        work = "oracles.save(oracles.load(path), path + '.store')"
        [(time, peak)] = _children(text_of_a(n), ("import oracles", work))
        yield (
            "load and write a store",
            f"{3 * n // 2:,}",
            seconds(time),
            f"{peak / (1.5 * n):.0f}",
        )


def store() -> Rows:
    def process(*command: str | Path) -> float:
        return timed(lambda: subprocess.run(command, capture_output=True, check=True), 21)[0]

    for package in "oracles", "proptest", "testers":  # As installing a wheel does.
        compileall.compile_dir(OUT.parents[1] / package, quiet=1)
    yield "Store", "Whole process", "`import numpy`", "Ratio", "Private memory"
    for n in N // 10, N:
        oracles.save(graph_a(n), path := OUT / f"a-{n}.store")
        command = Path(sys.executable).with_name("proptest")
        ours = process(command, "run", "components", path, "--eps", "0.01")
        bare = process(sys.executable, "-c", "import numpy")
        work = "(graph := oracles.load(path)), proptest.run('components', graph, eps=0.01)"
        [(_, private)] = _children(path, ("import oracles, proptest", work), memory="RssAnon")
        cells = seconds(ours), seconds(bare), f"{ours / bare:.1f}×", f"{private / 2**20:.0f} MiB"
        yield f"A, n = {n:,}", *cells


def _cold_run(path: Path, seed: int) -> tuple[float, float]:
    """The seconds and the pages read of one run, on a store that was put out of the page cache."""

    def read() -> int:
        return int(Path("/proc/self/io").read_text().split("read_bytes:")[1].split()[0])

    gc.collect()  # A page that is still mapped would stay.
    with path.open("rb") as file:
        os.fsync(file.fileno())
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    with oracles.load(path) as graph:
        before = read()
        time, _ = timed(lambda: proptest.run("components", graph, eps=0.01, seed=seed), 1)
        return time, (read() - before) / mmap.PAGESIZE


def cold() -> Rows:
    oracles.save(graph_a(), path := OUT / f"a-{N}.store", replace=True)
    together, singly = [], []
    for seed in range(5):
        together.append(_cold_run(path, seed))
        with mock.patch.object(Pages, "fetch"):
            singly.append(_cold_run(path, seed))
    yield "Pages are fetched", "A run", "Pages", "A page"
    for name, found in ("a round at a time", together), ("one by one", singly):
        time, pages = np.median(found, axis=0)
        yield name, seconds(time), f"{pages:,.0f}", seconds(time / pages)


def _write_edges(path: Path, edges: int, prefix: str) -> None:
    """Uniform edges on a tenth as many vertices, in parts, as text or a folder of Parquet files."""
    rng = np.random.default_rng(6)
    options = pyarrow.csv.WriteOptions(include_header=False, delimiter=" ", quoting_style="none")
    if path.suffix == ".parquet":
        path.mkdir()
    for part in range(edges // 10**7):
        ends = [pa.array(x) for x in rng.integers(edges // 10, size=(2, 10**7))]
        if prefix:
            ends = [pc.binary_join_element_wise(prefix, x.cast("string"), "") for x in ends]
        table = pa.table(ends, names=["source", "target"])
        if path.is_dir():
            pyarrow.parquet.write_table(table, path / f"part-{part:03}.parquet")
        else:
            with path.open("ab") as file:
                pyarrow.csv.write_csv(table, file, options)


def spilling() -> Rows:
    yield "Input", "Edges", "Time", "An edge", "Peak memory"
    for kind, name, prefix, edges in (
        ("text", "edges.txt", "", 5 * 10**7),
        ("text", "edges.txt", "", 2 * 10**8),
        ("Parquet files", "edges.parquet", "", 5 * 10**7),
        ("text, with names", "edges.txt", "user", 2 * 10**7),
    ):
        with tempfile.TemporaryDirectory(dir=OUT) as folder:
            _write_edges(path := Path(folder, name), edges, prefix)
            work = "oracles.convert(path, path + '.store', memory='1G')"
            [(time, peak)] = _children(path, ("import oracles", work), repeats=1)
        yield kind, f"{edges:,}", seconds(time), seconds(time / edges), f"{peak / 10**6:.0f} MB"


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
    yield "Work", "Writing A", "A run", "Most round trips, with opening"
    cells = seconds(writing), seconds(time), str(most)
    yield "`components`, ε = 0.01", *cells
