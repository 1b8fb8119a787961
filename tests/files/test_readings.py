"""Files that could mean more than one thing. Every option that a refusal names must read them."""

import json
import pickle
import re
import shlex

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support.graphs_as_text import advised, edges, read

import oracles
from oracles.files.tables import evidence

TSV = "from\tto\n"


@pytest.mark.parametrize(
    ("content", "readings"),
    [
        ("from,to\na,b\nc,\n,d\n", {"--lenient": "a-b"}),
        ("bo,\nann,bo\nbo,cy\n", {"--lenient": "ann-bo bo-cy"}),
        ("p edge 2 2\ne 1 2\ne 2\n", {"--lenient": "1-2"}),
        ("1 2 5\n3\n4 5 6\n", {"--lenient": "1-2:5 4-5:6"}),
        ("1,2\n#N/A,3\n", {"--lenient": "1-2", "--comments '#'": "1-2"}),
        ("*Vertices 2\n*Edges\n1 2\n2\n", {"--lenient": "1-2"}),
        ('{"u": 1, "v": 2}\n{"u": 3, "v": null}\n{"v": 4}\n', {"--lenient": "1-2"}),
        ('{"nodes": [1, 2], "links": [[1, 2], [2, null]]}', {"--lenient": "1-2"}),
        ("graph [ node [ id 1 ] edge [ source 1 ] ]", {"--lenient": ("", "1")}),
        (
            "ann zed\nbo\tcy\ncy\tdi\n",
            {"--delimiter mixed": "ann-zed bo-cy cy-di", "--lenient": "bo-cy cy-di"},
        ),
        (
            "Al;Bo;2\nBo,Cy,3\nCy,Di,4\n",
            {"--delimiter mixed": "Al-Bo:2 Bo-Cy:3 Cy-Di:4", "--lenient": "Bo-Cy:3 Cy-Di:4"},
        ),
        ("a,b\nb c\nc d\n", {"--delimiter mixed": "a-b b-c c-d", "--lenient": "b-c c-d"}),
        (
            "a, b\nb c\nc d\n",
            {"--delimiter mixed": "a-b b-c c-d", "--delimiter space": "a,-b b-c c-d"},
        ),
        ("a/b\nb/c\n", {"--delimiter /": "a-b b-c"}),
        (f'{TSV}"a\tb\nc"\td\n', {"--no-quotes": '"a-b c"-d', "--quotes": "a→b↵c-d"}),
        ('from,to\n"a,b\nb,c\nc",d\n', {"--no-quotes": '"a-b b-c c"-d', "--quotes": "a,b↵b,c↵c-d"}),
        (f'{TSV}"a\tb\nc\td\n', {"--no-quotes": '"a-b c-d'}),
        (f'{TSV}"a" b\tc\n', {"--no-quotes": '"a"_b-c'}),
        ("from,to\na,b\nb,c,x=1,y=2\n", {"--columns 1,2": "a-b b-c"}),
        ("to,from,cost\na,b,2,x\nb,c,3\n", {"--columns 2,1,3": "a-b:2 b-c:3"}),
        ("1\t2\n1\t3\tx=1\ty=2\n1\t4\n", {"--columns 1,2": "1-2 1-3 1-4"}),
        ("a,b,c\nb,c\n", {"--format adjlist": "a-b a-c b-c", "--columns 1,2": "a-b b-c"}),
        ("1 2 3\n4 5\n", {"--columns 1,2": "1-2 4-5"}),
        ('{"u":1,"v":2,"w":3}\n{"u":2,"v":3}\n', {"--columns u,v": "1-2 2-3"}),
        (
            "a b c\nb c\nc\nd a b c\n",
            {
                "--format adjlist": "a-b a-c b-c d-a d-b d-c",
                "--columns 1,2 --lenient": "a-b b-c d-a",
            },
        ),
        (
            "a,b,c,d\nb,c\nd,b,c\n",
            {"--format adjlist": "a-b a-c a-d b-c d-b d-c", "--columns 1,2": "a-b b-c d-b"},
        ),
        ("a\tb\t1,250\n", {"--decimal ,": "a-b:1.25", "--decimal .": "a-b:1250"}),
        ("a b\n#c d\n", {"--comments '#'": "a-b", "--comments ''": "a-b #c-d"}),
    ],
    ids=lambda x: x[:30] if isinstance(x, str) else "",
)
def test_each_option_that_a_refusal_names_gives_its_reading(file, content, readings):
    expected = {k: edges(*x) if isinstance(x, tuple) else edges(x) for k, x in readings.items()}
    assert advised(file(content)) == expected


def test_the_command_line_takes_each_option_as_it_is_printed(cli, file):
    for content in f'{TSV}"a\tb\nc"\td\n', "a b\nb\tc\nc\td\n":
        status, _, said = cli("info", path := file(content))
        options = re.findall("`(--[^`]+)`", said)
        assert (status, len(options)) == (2, 2)
        assert [cli("info", path, *shlex.split(x))[0] for x in options] == [0, 0]


@pytest.mark.parametrize(
    ("content", "options", "expected", "note"),
    [
        ("1 2\n2\t3\n3\t4\n", {}, "1-2 2-3 3-4", "split 1 line"),
        ("1,2\n2, 3\n3 4\n4 5\n5 6\n", {}, "1-2 2-3 3-4 4-5 5-6", "split 2 lines"),
        ("1\t2\t0.5\n2;3;4\n3;4;5\n", {}, "1-2:0.5 2-3:4 3-4:5", "split 1 line"),
        ("Old friends\nann\tbo\nbo\tcy\n", {}, "ann-bo bo-cy", "skipped 1 title line"),
        ("weight to from\n5\t1\t2\n6\t2\t3\n", {}, "1-2:5 2-3:6", "line 1 as the header"),
        ('from,to,note\na,b,"x\ny, z"\n', {}, "a-b", "read 1 row whose quotes"),
        ("u,v\n1,\n1,2\n,3\n4\n", {"lenient": True}, "1-2", "skipped 3 rows"),
        ("u,v\n1,2\nu,v\n2,3\n", {}, "1-2 2-3", "skipped 1 repeated header"),
        ("u,v\n1,2\n1,NA\nNA,2\n", {}, "1-2", "no edge of 2 rows"),
        ("u,v\n1,2,x\n2,3,y,z\n", {"columns": "u,v"}, "1-2 2-3", "of 2 longer rows"),
        ("3 3\n2 3\n1 3\n1 2\n", {"lenient": True}, "1-2 1-3 2-3", "METIS"),
        ("m:END_ID(Film),p:START_ID(Actor)\n1,1\n", {}, "left_1-right_1", "--two-mode"),
        (":START_ID(P),:END_ID(P),:TYPE\n1,2,KNOWS\n", {}, "1-2", "left out column"),
        (
            '{"src": 1, "dst": 2, "cost": 3}\n\n{"dst": 2.0, "src": "x", "cost": "4"}',
            {},
            "1-2:3 x-2:4",
            "'cost'",
        ),
        ('{"source": "a", "target": "b"}', {}, "a-b", ""),
        ("[1, 2]\n[2, 3]\n", {}, "1-2 2-3", ""),
        (
            'graph { -1 -- .5 -- a:p:n [weight=1e-1]; <<b>x</b>> -- "y" + "z" [weight=2] }',
            {},
            "−1-.5:0.1 .5-a:0.1 <b>x</b>-yz:2",
            "",
        ),
        (
            "digraph { rankdir=LR; subgraph s { a b } # remark\n c, d -> subgraph s {} }",
            {},
            "c-a c-b d-a d-b",
            "directed",
        ),
    ],
    ids=lambda x: x[:30] if isinstance(x, str) else "",
)
def test_the_one_reading_that_fits_is_taken_with_a_count(file, content, options, expected, note):
    assert read(path := file(content), **options) == edges(expected)
    assert note in " ".join(oracles.load(path, **options).notes)


def test_neo4js_exports_keep_their_isolated_nodes(file):
    nodes = "".join(f'"{k}",":N","wiki",,,,\n' for k in range(300))
    table = f'"_id","_labels","source","_start","_end","_type","cost"\n{nodes},,,"1","2","R","7"\n'
    items = [{"type": "node", "id": str(k), "properties": {"a": 1}} for k in range(300)]
    link = {"start": {"id": "1"}, "end": {"id": "2"}, "properties": {"cost": 7}}
    items.append({"type": "relationship", "id": "0", "label": "R", **link})
    for content in table, "\n".join(map(json.dumps, items)):
        assert read(file(content)) == edges("1-2:7", " ".join(map(str, range(300))))


@pytest.mark.parametrize("protocol", range(6))
def test_a_pickle_is_named_whatever_its_protocol(file, protocol):
    for value in [(0, 1)], {0: [1]}, nx.path_graph(300), np.eye(40), pd.DataFrame([[1, 2]]):
        with pytest.raises(oracles.InputError, match="pickle"):
            oracles.load(file(pickle.dumps(value, protocol)))
    assert oracles.load(file("V1 V2\nV2 V3\n" * 20)).n == 3


def table(*columns):
    return "".join(" ".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


CLOCKS = {
    "steps of 20": lambda rng, m: 20 * np.sort(rng.integers(m, size=m)),
    "seconds": lambda rng, m: 3000 + np.sort(rng.integers(50 * m, size=m)),
    "fractions": lambda rng, m: np.sort(rng.random(m) * 99).round(3),
    "milliseconds": lambda rng, m: 16 * 10**11 + np.sort(rng.integers(10**8, size=m)),
    "falling": lambda rng, m: 10**5 - np.sort(rng.integers(10**4, size=m)),
    "shuffled": lambda rng, m: 3000 + rng.integers(10**5, size=m),
}


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize(
    ("people", "m", "base"), [(8, 30, 1), (60, 400, 1000), (12, 60, 10**9), (900, 40, 10**8)]
)
def test_contacts_are_never_read_as_weighted_edges(file, clock, people, m, base):
    rng = np.random.default_rng(m)
    i, j = base + np.array([rng.choice(people, 2, replace=False) for _ in range(m)]).T
    path = file(table(CLOCKS[clock](rng, m), i, j))
    expected = edges(" ".join(map("{}-{}".format, i, j)))
    try:
        assert read(path) == expected
    except oracles.InputError:
        assert advised(path)["--columns 2,3"] == expected


def test_small_steps_among_the_ids_are_told_by_the_whole_file(file, monkeypatch):
    monkeypatch.setattr(evidence, "_KEPT", 2**10)
    rng = np.random.default_rng(0)
    i = rng.integers(40, size=5000)
    t, j = np.sort(rng.integers(40, size=5000)), (i + rng.integers(1, 40, 5000)) % 40
    assert set(advised(file(table(t, i, j)))) == {"--columns 2,3", "--columns 1,2,3"}
    assert "--columns 1,3" in advised(file(table(i, 100 + t, j)))
    assert oracles.load(file(table(i % 5, j % 5, 100 + t))).read().weights is None


SHAPES = {
    "dense": lambda n: nx.gnp_random_graph(n, 0.5, 1),
    "sparse": lambda n: nx.gnm_random_graph(n, n, 1),
    "two sides": lambda n: nx.bipartite.random_graph(n // 2, n // 2, 0.4, 1),
    "few hubs": lambda n: nx.bipartite.random_graph(3, n, 0.7, 1),
    "tree": lambda n: nx.balanced_tree(3, n.bit_length() // 2),
    "grid": lambda n: nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, n // 4)),
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("n", [8, 20, 60])
def test_a_sorted_weighted_list_is_one_whatever_its_weights(file, shape, n):
    u, v = 1 + np.array(sorted(SHAPES[shape](n).edges)).T
    rng = np.random.default_rng(n)
    drawn = (rng.integers(1, top, len(u)) for top in (5, n, 1000))
    for weights in *drawn, u + v, np.arange(len(u)):
        expected = edges(" ".join(map("{}-{}:{}".format, u, v, weights)))
        assert read(file(table(u, v, weights))) == expected


@pytest.mark.parametrize("n", [0, 1, 2, 4, 8, 16, 63, 300])
@pytest.mark.parametrize("code", [nx.to_graph6_bytes, nx.to_sparse6_bytes])
def test_graph6_is_decoded_as_networkx_wrote_it(file, monkeypatch, n, code):
    monkeypatch.setattr("oracles.files.readers.graph6._STEP", 7)
    for graph in nx.gnm_random_graph(n, 2 * n, n), nx.gnm_random_graph(n, n // 3, n):
        expected = edges(" ".join(f"{u}-{v}" for u, v in graph.edges), " ".join(map(str, graph)))
        assert read(file(code(graph))) == expected


@pytest.mark.parametrize("error", [RuntimeError, OSError, EOFError])
@pytest.mark.filterwarnings("error")
def test_what_a_callback_raises_is_not_blamed_on_the_file(file, tmp_path, error):
    def stop(done, total):
        raise error("enough")

    pd.DataFrame({"u": [1], "v": [2]}).to_parquet(tmp_path / "g.parquet")
    for path in file("1 2\n"), file("graph { a -- b }", "g.dot"), tmp_path / "g.parquet":
        with pytest.raises(error, match="enough"):
            oracles.load(path, progress=stop)
