import contextlib
import struct

import networkx as nx
import numpy as np
import pytest
from support import ROOT, cycle, labelled_edges, random_graph

import oracles
import proptest


@pytest.fixture
def store(tmp_path):
    oracles.save(random_graph(500, 900, top=5), tmp_path / "graph.store")
    return tmp_path / "graph.store"


def test_version_1_opens_whole():
    labels, edges = labelled_edges(oracles.load(ROOT / "tests/fixtures/version-1.store"))
    assert labels == {"Bonn", "Köln", 7, ("a", 1)}
    assert edges == {frozenset(["Bonn", "Köln"]): 2.5, frozenset(["Köln", 7]): 1}


@pytest.mark.parametrize(
    "graph",
    [
        oracles.from_edges([], []),
        oracles.from_edges([], [], n=3),
        oracles.from_networkx(nx.Graph([(10**12, -4), (5, -4)])),
        oracles.from_networkx(nx.Graph([("é\n'\"", "007"), (2**70, (1, "x"))])),
        cycle(9),
    ],
)
def test_facts_labels_and_list_order_survive(graph, tmp_path, database):
    for place in tmp_path / "graph.store", database:
        oracles.save(graph, place)
        with oracles.load(place) as saved:
            assert labelled_edges(saved) == labelled_edges(graph)
            assert saved.read().targets.tolist() == graph.read().targets.tolist()
            assert saved.facts == graph.read().facts()
            assert proptest.check_oracle(saved, samples=30).violations == ()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda data: data[:-1], "truncated"),
        (lambda data: data[:40], "truncated"),
        (lambda data: data[:5], "truncated"),
        (lambda data: b"", "not a store"),
        (lambda data: b"0 1\n", "not a store"),
        (lambda data: data[:8] + struct.pack("<I", 3) + data[12:], "version 3.*Upgrade"),
        (lambda data: data.replace(b'"n": 500', b'"n": 400'), "damaged"),
        (lambda data: data[:8192] + bytes([data[8192] ^ 1]) + data[8193:], "damaged"),
    ],
)
def test_a_faulty_store_is_refused(store, change, message):
    store.write_bytes(change(store.read_bytes()))
    with pytest.raises(oracles.InputError, match=message):
        oracles.load(store).read()


def test_damage_met_while_sampling_is_our_own_error(store):
    whole, rng, refused = store.read_bytes(), np.random.default_rng(0), 0
    for k in range(30):
        data = np.frombuffer(whole, np.uint8).copy()
        data[rng.integers(4096, len(data), size=60)] = 0xF7
        (path := store.with_name(f"{k}.store")).write_bytes(data.tobytes())
        try:
            name = ["mst-weight", "average-degree.edge-sampling", "components"][k % 3]
            proptest.run(name, oracles.load(path), eps=0.3, seed=k, fallback=False)
        except oracles.BackendError:
            refused += 1
    assert refused > 20


@pytest.mark.parametrize(
    ("fault", "progress"),
    [
        ("resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000))", "None"),
        ("", "lambda *_: os.kill(os.getpid(), 9)"),
    ],
    ids=["full disk", "kill"],
)
def test_a_failed_write_leaves_the_old_store_whole(store, python, fault, progress):
    before = store.read_bytes()
    script = f"""
import os, resource, oracles
graph = oracles.from_edges(range(9999), range(1, 10000))
{fault}
oracles.save(graph, "graph.store", progress={progress})
"""
    done = python("-c", script, cwd=store.parent, check=False)
    assert "Nothing was changed" in done.stderr if fault else done.returncode == -9
    assert store.read_bytes() == before


def test_another_file_is_kept_unless_replacing_is_asked(tmp_path):
    (path := tmp_path / "edges.txt").write_text("0 1\n")
    with pytest.raises(oracles.InputError, match="--replace"):
        oracles.save(cycle(3), path)
    assert path.read_text() == "0 1\n"
    oracles.save(cycle(3), path, replace=True)
    with contextlib.closing(oracles.load(path)) as graph:
        assert graph.edge_count == 3
