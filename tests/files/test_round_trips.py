"""Files that other libraries' writers, or the formats' definitions, make of random graphs."""

import bz2
import contextlib
import csv
import gzip
import lzma

import networkx as nx
import pyarrow as pa
import pyarrow.parquet
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from support import labelled_edges

import oracles
from proptest import strategies

GRAPHS = strategies.graphs(max_vertices=9, max_weight=99).filter(lambda x: x.edge_count)


def lines(path, *rows):
    path.write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))


def weighted(graph):
    return [(u, v, int(w)) for u, v, w in graph.edges(data="weight")]


def metis(code, lead):
    def write(graph, path):
        step = 1 + code.endswith("1")
        lists = (
            [x for w in graph[v] for x in (w, int(graph[v][w]["weight"]))[:step]] for v in graph
        )
        extra = [2] if len(lead) - code.zfill(3).startswith("1") == 2 else []
        lines(
            path,
            ["% made up"],
            [len(graph), graph.size(), code, *extra],
            *(lead + x for x in lists),
        )

    return write


def table(**dialect):
    def write(graph, path):
        with path.open("w", newline="") as file:
            rows = ((w, v, u) for u, v, w in weighted(graph))
            csv.writer(file, **dialect).writerows([("Weight", "TARGET", "source"), *rows])

    return write


def binary(save):
    def write(graph, path):
        with path.open("wb") as file:
            save(file, nx.to_scipy_sparse_array(graph))

    return write


def parquet(graph, path):
    columns = dict(zip(["src", "dst", "weight"], zip(*weighted(graph), strict=True), strict=True))
    pyarrow.parquet.write_table(pa.table(columns), path)


def dimacs(kind, tag, width):
    return lambda g, path: lines(
        path,
        ["c made up"],
        ["p", kind, len(g), g.size()],
        *([*tag, *e[:width]] for e in weighted(g)),
    )


def konect(graph, path):
    lines(path, ["% sym posweighted"], *([*edge, 1234567] for edge in weighted(graph)))


# The writer, whether it keeps weights, and whether it keeps isolated vertices.
FORMATS = {
    "networkx": (nx.write_edgelist, True, False),
    "snap": (lambda g, path: lines(path, ["# FromNodeId\tToNodeId"], *g.edges), False, False),
    "konect": (konect, True, False),
    "csv": (table(quoting=csv.QUOTE_ALL), True, False),
    "tsv": (table(delimiter="\t"), True, False),
    "dimacs": (dimacs("sp", "a", 3), True, True),
    "colouring": (dimacs("edge", "e", 2), False, True),
    "pace": (dimacs("tw", "", 2), False, True),
    "mtx": (binary(scipy.io.mmwrite), True, True),
    "npz": (binary(sparse.save_npz), True, True),
    "parquet": (parquet, True, False),
    "pajek": (nx.write_pajek, True, True),
    "gml": (nx.write_gml, True, True),
    "graphml": (nx.write_graphml, True, True),
    **{
        f"metis {code} {len(lead)}": (metis(code, lead), code.endswith("1"), True)
        for stem, lead in [("", []), ("1", [7]), ("01", [7, 8]), ("10", [7]), ("11", [7, 8, 9])]
        for code in (stem + "0", stem + "1")
    },
}


def written(name, oracle, folder):
    graph = nx.relabel_nodes(oracle.read().to_networkx(), lambda v: v + 1)
    FORMATS[name][0](graph, path := folder / "graph")
    return graph, path


@pytest.mark.parametrize("name", FORMATS)
@settings(max_examples=15)
@given(GRAPHS, st.sampled_from([bytes, gzip.compress, bz2.compress, lzma.compress]))
def test_a_format_is_told_from_its_content_and_read_back(name, tmp_path_factory, oracle, pack):
    graph, path = written(name, oracle, tmp_path_factory.getbasetemp())
    path.write_bytes(pack(path.read_bytes()))
    _, weights, isolated = FORMATS[name]
    labels, edges = labelled_edges(oracles.load(path))

    def number(label):
        return int(label) + (name == "npz")

    assert set(map(number, labels)) == {v for v in graph if isolated or graph[v]}
    assert {frozenset(map(number, edge)): w for edge, w in edges.items()} == {
        frozenset((u, v)): w if weights else None for u, v, w in weighted(graph)
    }


PIECES = [
    b"",
    b"\n",
    b" ",
    b'"',
    b",",
    b"-1",
    b"0",
    b"9" * 30,
    b"1e999",
    b"\xff",
    b"\0",
    b"[",
    b"<",
    b"*",
]


@pytest.mark.parametrize("name", [x for x in FORMATS if not x.startswith("metis 1")])
@given(
    GRAPHS,
    st.lists(
        st.tuples(st.floats(0, 1), st.integers(0, 9), st.sampled_from(PIECES)),
        min_size=1,
        max_size=3,
    ),
)
def test_malformed_input_gives_a_sound_graph_or_our_own_error(name, tmp_path_factory, oracle, cuts):
    _, path = written(name, oracle, tmp_path_factory.getbasetemp())
    data = path.read_bytes()
    for place, length, piece in cuts:
        at = int(place * len(data))
        data = data[:at] + piece + data[at + length :]
    path.write_bytes(data)
    with contextlib.suppress(oracles.InputError):
        matrix = oracles.load(path).read().to_scipy()
        assert (matrix != matrix.T).nnz == 0
        assert not matrix.diagonal().any()
