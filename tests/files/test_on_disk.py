"""`convert --memory` gives the very store that it gives without."""

import signal
import subprocess
import sys

import numpy as np
import pyarrow as pa
import pyarrow.parquet
import pytest
from support import shared

import oracles
from oracles.files import source, spilling


def assert_same_store(path, folder, **options):
    oracles.convert(path, folder / "held.store", **options)
    oracles.convert(path, folder / "spilled.store", memory="512M", **options)
    assert (folder / "held.store").read_bytes() == (folder / "spilled.store").read_bytes()
    assert not list(folder.glob("*partial"))


def rows(labels, count=3000, weights=False):
    rng = np.random.default_rng(0)
    ends = rng.choice(np.array(labels, object), (count, 2)).tolist()
    return "".join(f"{u}\t{v}" + f"\t{rng.integers(1, 99) / 4}" * weights + "\n" for u, v in ends)


NAMES = [f"name {k}" for k in range(200)] + ["Zo\xeb", "Zoe\u0308", "2", "2.0", "007", "\\N", "NA"]
TABLES = {
    "from 0": rows(range(300)),
    "from 1, weighted": rows(range(1, 90), weights=True),
    "sparse": rows([-5, 2**63 - 1, *range(0, 10**12, 10**9)]),
    "names": rows(NAMES, weights=True),
    "numbers, then names": rows(range(500)) + rows(NAMES) + rows(range(400, 600)),
    "floats and missing ends": rows([*range(50), "7.0", "1e+05", "NULL"], weights=True),
    "declared": "# Nodes: 900 Edges: 3000\n" + rows(range(1, 500)),
    "declared floats": "# Nodes: 90 Edges: 3000\n" + rows([*range(50), "7.0"]),
    "loops only": "1 1 5\n2 2 5\n",
    "empty": "",
    "dimacs": "p sp 5 2\na 1 2 7\na 4 2 1\n",
    "matrix": ",A,B,C\nA,0,1,0\nB,1,0,0\nC,0,0,0\n",
    "held whole": "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]",
}


@pytest.mark.parametrize("name", TABLES)
def test_each_kind_of_label(file, tmp_path, monkeypatch, name):
    monkeypatch.setattr(source, "_BLOCK", 2**14)
    monkeypatch.setattr(spilling, "_NUMBERS", 257)
    monkeypatch.setattr(spilling, "_TEXTS", 50)
    assert_same_store(file(TABLES[name]), tmp_path)


@pytest.mark.parametrize(
    "name", ["from 1, weighted", "floats and missing ends", "loops only", "empty", "matrix"]
)
def test_directed(file, tmp_path, monkeypatch, name):
    monkeypatch.setattr(spilling, "_NUMBERS", 257)
    assert_same_store(file(TABLES[name]), tmp_path, directed=True)
    assert oracles.load(tmp_path / "spilled.store").directed


@pytest.mark.parametrize("name", ["from 0", "names", "floats and missing ends"])
def test_two_modes(file, tmp_path, name):
    assert_same_store(file(TABLES[name]), tmp_path, two_mode=True)


@pytest.mark.parametrize("name", ["Email-Enron.txt", "hep-th.graph", "socfb-Caltech36.mtx"])
def test_real_graphs(tmp_path, name):
    assert_same_store(shared(f"graphs/{name}"), tmp_path)


def test_a_folder_of_parquet_files(tmp_path):
    (folder := tmp_path / "edges").mkdir()
    for k in range(3):
        table = pa.table({"src": [k, k], "dst": [k + 1, 9], "weight": [1.5, 2]})
        pyarrow.parquet.write_table(table, folder / f"part-{k}.parquet")
    assert_same_store(folder, tmp_path)
    assert oracles.load(tmp_path / "spilled.store").edge_count == 6
    pyarrow.parquet.write_table(pa.table({"u": [1], "v": [2]}), folder / "part-9.parquet")
    with pytest.raises(oracles.InputError, match=r"part-9\.parquet: its columns are not"):
        oracles.load(folder)


def test_a_graph_too_large_for_memory_names_the_flag(file, cli, tmp_path):
    path, out = file(TABLES["from 0"]), tmp_path / "graph.store"
    assert "convert --memory" in cli("convert", path, out, "--limit", "memory=50000")[2]
    assert cli("convert", path, out, "--limit", "memory=50000", "--memory", "1G")[0] == 0
    assert "512M or more" in cli("convert", path, out, "--memory", "much")[2]


@pytest.mark.parametrize("end", [signal.SIGTERM, signal.SIGKILL, "full disk"])
def test_a_bad_end_loses_nothing_and_leaves_nothing_unannounced(file, cli, tmp_path, end):
    path, out = file(rows(range(10**5), 10**5)), tmp_path / "graph.store"
    oracles.save(oracles.from_edges([0], [1]), out)
    fault = "resource.setrlimit(resource.RLIMIT_FSIZE, (10**6, 10**6))"
    if end != "full disk":
        fault = f"store.write_sections = lambda *_: signal.raise_signal({int(end)})"
    script = f"""
import resource, signal, sys
from oracles.backends import store
from proptest.cli import main
{fault}
main(sys.argv[1:])
"""
    command = [sys.executable, "-c", script, "convert", path, out, "--memory", "1G"]
    done = subprocess.run(command, capture_output=True, text=True)
    left = list(tmp_path.glob("*partial"))
    assert (oracles.load(out).n, done.returncode != 0) == (2, True)
    assert ("Nothing was changed" in done.stderr) == (end == "full disk"), done.stderr
    assert len(left) == (end == signal.SIGKILL)
    for folder in left:
        assert str(folder) in done.stderr
        assert str(folder) in cli("convert", path, out)[2]
