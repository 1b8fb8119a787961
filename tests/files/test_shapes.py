"""Each kind of file that is no plain edge list, read as what it is or refused by name."""

import io
import json
import re
import tarfile
import zipfile

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pytest
import scipy.io
from scipy import sparse
from support import labelled_edges
from support.graphs_as_text import edges, read

import oracles


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("edge_id,x1,x2\n7,1,2\n9,2,3\n", edges("1-2 2-3")),
        ("id,who,whom\n1,ann,bo\n2,bo,cy\n", edges("ann-bo bo-cy")),
        ("id,friend,weight\n1,2,5\n2,3,6\n", edges("1-2:5 2-3:6")),
        ("a,b,year\n1,2,1999\n2,3,2004\n", edges("1-2 2-3")),
        ("u,v,start,end\n1,2,10,20\n2,3,15,30\n", edges("1-2 2-3")),
        ("source,target,start,end\n1,2,10,20\n", edges("1-2")),
        ("source_name,target_name,source_id,target_id\nA,A,1,2\n", edges("1-2")),
        ("when,p,q\n2021-03-04,ann,bo\n2021-03-05,bo,cy\n", edges("ann-bo bo-cy")),
        ("1 2 2020-01-01 10:00:00\n2 3 2020-01-02 11:00:00\n", edges("1-2 2-3")),
        ("1,2,4,1289241911.7\n2,3,2,1289241941.5\n", edges("1-2:4 2-3:2")),
        ("1385982020 4 6\n1385982040 6 7\n", edges("4-6 6-7")),
        ("1 2 1600000100000\n2 3 1600000160000\n", edges("1-2 2-3")),
        (
            "1600000100 1600000200 3\n1600000200 1600000300 4\n",
            edges("1600000100-1600000200:3 1600000200-1600000300:4"),
        ),
        ("1 2 1000000000\n2 3 70\n", edges("1-2:1000000000 2-3:70")),
        ("subject,predicate,object\nann,met,bo\n", edges("ann-bo")),
        ("ann\tmet\tbo\nbo\tsaw\tcy\n", edges("ann-bo bo-cy")),
        ("ann bo met\nbo cy saw\n", edges("ann-bo bo-cy")),
        ("7 pp 4\n4 pd 9\n", edges("7-4 4-9")),
        ("1 apple 5\n2 pear 1\n", edges("1-apple:5 2-pear:1")),
        ("1.0e+00 2.000e+00\n2.0 3\n", edges("1-2 2-3")),
        ("a 2\nb 2.0\nc 007\nd 7\n", edges("a-2 b-2 c-007 d-7")),
        ("a 2E10\nb 20000000000\nc 1.10\nd 1.1\n", edges("a-2E10 b-20000000000 c-1.10 d-1.1")),
        ("from,to\nSan\xa0Remo,b\nSan Remo,c\n", edges("San_Remo-b San_Remo-c")),
        ("u,v,w\n1,2,5\n3,NULL,NULL\n4,NULL,\n", edges("1-2:5", "3 4")),
        ("a\tb\nc\t\\N\nd\t\\N\n", edges("a-b", "c d")),
        ('"from","to"\n"ZA","NA"\n"IS",NA\n', edges("ZA-NA", "IS")),
        ("from,to\nZA,NA\nBW,NA\n", edges("ZA-NA BW-NA")),
        ("4\n0 1\n1 2\n", edges("0-1 1-2", "3")),
        ("5 3\n1 2\n2 3\n3 4\n", edges("1-2 2-3 3-4", "5")),
        ("4 4 2\n1 2\n2 3\n", edges("1-2 2-3", "4")),
        ("1: 2, 3\n2: 3\n4:\n", edges("1-2 1-3 2-3", "4")),
        ("1 2 3 4\n2 3\n3\n4 2 3\n", edges("1-2 1-3 1-4 2-3 4-2 4-3")),
        ('"A" "B" "C"\n"A" 0 2 0\n"B" 2 0 0\n"C" 0 0 0\n', edges("A-B:2", "C")),
        ("x,A,B,C\nC,1,,\nA,,1,\nB,,,\n", edges("A-C A-B")),
        (",0,1,2,3\n0,0,1,0,0\n1,1,0,0,0\n2,0,0,0,1\n3,0,0,1,0\n", edges("0-1 2-3")),
        ("| from | to |\n|---|---|\n| a | b |\n", edges("a-b")),
        ("p ocr 2 1 2\n1 3\n2 3\n", edges("1-3 2-3")),
        ("p ocr 2 1 2 1\n1\n3\n2\n1 3\n2 3\n", edges("1-3 2-3")),
        ("p edge 3 1\nd 2 L2\nv 1 0 0\ne 1 2\nx seed 5\n", edges("1-2", "3")),
        ('from,to,note\na,b,"' + "x" * 200_000 + '"\n', edges("a-b")),
        ("trip_id,start_time,start_station_id,end_station_id\n7,x,1,2\n", edges("1-2")),
        ("friendship_id,user_id,friend_id\n7,1,2\n8,2,3\n", edges("1-2 2-3")),
        ("round,home,away\n1,a,b\n2,b,c\n", edges("a-b b-c")),
        ("X,V1,V2\n1,5,6\n2,6,7\n", edges("5-6 6-7")),
        ("0,1\nann,bo\nbo,cy\n", edges("ann-bo bo-cy")),
        ("employee,manager\nann,bo\n", edges("ann-bo")),
        (":START_ID,:END_ID,weight:float\n1,2,4\n", edges("1-2:4")),
        ("from,to,length_m\n1,2,4\n", edges("1-2:4")),
        ("a,b,bytes\nx,y,1200000000\ny,z,1500000000\n", edges("x-y:1200000000 y-z:1500000000")),
        ("1,2,20200101\n2,3,20200102\n", edges("1-2 2-3")),
        ("e 1 2\ne 2 3\ne 3 1\n", edges("1-2 2-3 3-1")),
        ("source,target\n1,-\n2,1\n3,-\n", edges("1-2", "3")),
        ('"","V1","V2","V3"\n"1",0,5,0\n"2",5,0,3\n"3",0,3,0\n', edges("1-2:5 2-3:3")),
        (",A,B,C,All\nA,-,1,2,3\nB,1,-,0,1\nC,2,0,-,2\nAll,3,1,2,6\n", edges("A-B:1 A-C:2")),
        ("graph {\n0 [name=Ann];\n1 -- 0;\n}", edges("0-1")),
        ('[{"source": "a", "target": {"id": "b"}}]', edges("a-b")),
        ("graph theory {}\ntheory x {}\n", edges("graph-theory theory-x")),
        (
            '// by hand\ndigraph G { edge [weight=3]; "a b":p -> {c d}; subgraph s { f; c -> d '
            '[weight="2"] } }',
            edges("a_b-c:3 a_b-d:3 c-d:2", "f"),
        ),
        (
            '{"elements": {"nodes": [{"data": {"id": "a"}}, {"data": {"id": "b"}}], "edges": '
            '[{"data": {"source": "a", "target": "b"}}]}}',
            edges("a-b"),
        ),
        (
            '{"nodes": [{"id": "x"}, {"id": "y"}], "links": [{"source": 1, "target": 0}]}',
            edges("x-y"),
        ),
        ('graph [ node [ id 1 label "?a&copy=1&amp;" ] ]', edges("", "?a&copy=1&")),
    ],
    ids=lambda x: x[:40] if isinstance(x, str) else "",
)
def test_a_table_is_read_by_its_meaning(file, content, expected):
    assert read(file(content)) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,group,size\nann,x,3\nbo,y,4\n", "table of vertices"),
        ("node_id\tlabel\n1\tann\n2\tbo\n", "table of vertices"),
        ("id,parent,depth\n1,0,1\n2,1,2\n", "could be an end or an id"),
        ("0\t1,2\n1\t0,2\n2\t0,1\n", "lists of neighbours"),
        ("tf,target,source\nA,B,db\nB,C,db\nC,D,db\n", "where a row is from"),
        (",A,B,C\nA,0,n/a,0\nB,1,0,2\nC,0,2,0\n", "line 2.*'n/a' is not a number"),
        (",a,b,c\nA,0,1,0\nB,1,0,2\nC,0,2,0\n", "do not name each vertex once"),
        ("id,a,b\n1,10,11\n2,11,12\nTotal,21,23\n", "totals"),
        ("1 0.25\n2 0.5\n3 0.125\n", "measurements"),
        ("0 1 0\n0 0 1\n1 0 0\n", "--format matrix"),
        ("edge(1,2).\nedge(2,3).\n", "brackets"),
        ("# hub\nx\ny\n# x\nz\n", "LGL"),
        ("1 Ada\n2 Ben\n#\n1 2\n", "TGF"),
        ("LEDA.GRAPH\nstring\nint\n", "LEDA"),
        ("<a:b> <a:c> <a:d> .\n", "RDF"),
        ("graph TD\nA --> B\n", "Mermaid"),
        ('{"a": [1, 2]}', "JSON"),
        ("[" * 100_000, "JSON"),
        ("graph { a -- b } trailing", "not a sound DOT"),
        ("graph " + "{ " * 300 + "}" * 300, "--limit subgraphs"),
        ("Ch\nCh\n", "2 graphs"),
        ("3\n1 2\n2 1\n1 2\n", "could count the edges"),
    ],
    ids=lambda x: x[:40],
)
def test_another_shape_is_refused_by_name(file, content, message):
    with pytest.raises(oracles.InputError, match=message) as raised:
        oracles.load(file(content))
    assert not re.search(r"--columns \d", str(raised.value))


@pytest.mark.parametrize("header", ["station,x,y,cluster", "OBJECTID,lat,lon,timestamp"])
def test_only_coordinates_make_a_point(file, header):
    assert oracles.load_points(file(f"{header}\n507,0,0,1\n23,3,4,9\n")).distance(0, 1) == 5


def test_count_lines_above_many_edges(file):
    rows = "".join(f"{v + 1} {v}\n" for v in range(500))
    assert oracles.load(file(f"600 500\n{rows}")).n == 600
    assert oracles.load(file(f"600 499\n{rows}")).edge_count == 501


def test_two_modes_keep_their_ids_apart(file, tmp_path):
    expected = edges("left_1-right_1 left_1-right_2", "")
    table = file("author,paper\n1,1\n1.0,2\n")
    assert read(table, two_mode=True) == expected
    assert "--two-mode" in " ".join(oracles.load(table).notes)
    assert "--two-mode" not in " ".join(oracles.load(file("user,friend\n1,2\n")).notes)
    assert read(file("a,b\n1,1\n1,2\n3,NULL\n"), two_mode=True)[0] == expected[0] | {"left 3"}
    banner = "%%MatrixMarket matrix coordinate pattern general\n"
    assert read(file(f"{banner}1 2 2\n1 1\n1 2\n"), two_mode=True) == expected
    incidence = file(",p,q,r\nx,1,0,0\ny,1,1,0\n")
    with pytest.raises(oracles.InputError, match="--two-mode"):
        oracles.load(incidence)
    assert oracles.load(incidence, two_mode=True).n == 5


def _node_link(graph, path):
    path.write_text(json.dumps(nx.node_link_data(graph)))


def _workbook(graph, path):
    book = openpyxl.Workbook()
    book.active.append(["about this graph"])
    sheet = book.create_sheet("Edges")
    for row in [[], ["Source", "Target", "Weight"], *graph.edges(data="weight")]:
        sheet.append(row)
    book.save(path)


@pytest.mark.parametrize(
    ("write", "weighted"),
    [
        (nx.write_gexf, True),
        (_node_link, True),
        (nx.nx_pydot.write_dot, True),
        (_workbook, True),
        (lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path), True),
        (nx.write_adjlist, False),
        (nx.write_graph6, False),
        (lambda graph, path: nx.write_sparse6(graph, path, header=False), False),
    ],
)
def test_what_other_libraries_write_is_read_back(tmp_path, write, weighted):
    graph = nx.karate_club_graph()
    write(graph, tmp_path / "graph")
    expected = {
        frozenset(map(str, x[:2])): x[2] if weighted else None for x in graph.edges(data="weight")
    }
    assert read(tmp_path / "graph") == (set(map(str, graph)), expected)


def test_sif_lists_several_targets_and_lone_vertices(file):
    assert read(file("a b\tbinds\tc\td\ne\n", "x.sif")) == edges("a_b-c a_b-d", "e")


@pytest.mark.parametrize("kind", ["zip", "tar"])
def test_an_archive_is_entered_if_it_holds_one_graph(tmp_path, kind):
    def packed(files):
        path = tmp_path / f"data.{kind}"
        with zipfile.ZipFile(path, "w") if kind == "zip" else tarfile.open(path, "w:xz") as archive:
            for name, text in files.items():
                if kind == "zip":
                    archive.writestr(name, text)
                else:
                    (info := tarfile.TarInfo(name)).size = len(text)
                    archive.addfile(info, io.BytesIO(text.encode()))
        return path

    files = {"g/README": "hello", "g/nodes.csv": "Id,Label\n1,a\n", "g/x.adjlist": "1 2 3\n"}
    assert read(packed(files)) == edges("1-2 1-3")
    both = packed(files | {"g/y.txt": "4 5\n"})
    with pytest.raises(oracles.InputError, match=r"2 files.*--member"):
        oracles.load(both)
    assert read(both, member="y.txt") == edges("4-5")


def test_text_labels_from_a_data_frame():
    frame = pd.DataFrame({"u": ["Zoe\u0308", "b"], "v": ["b", "Zo\xeb"], "w": [2, 1]})
    graph = oracles.from_edges(frame.u, frame.v, frame.w)
    assert labelled_edges(graph) == ({"Zo\xeb", "b"}, {frozenset(["Zo\xeb", "b"]): 1})
    for missing in None, float("nan"):
        with pytest.raises(oracles.InputError, match=r"v\[1\] is .* no label"):
            oracles.from_edges(["a", "b"], ["c", missing])


def test_values_from_other_sources_keep_their_meaning(file):
    repeated = sparse.coo_array(([2, 3], ([0, 0], [1, 1])), shape=(2, 2))
    assert oracles.from_scipy(repeated).weighted_neighbor(0, 0) == (1, 5)
    assert repeated.nnz == 2
    skew = file("%%MatrixMarket matrix coordinate real skew-symmetric\n3 3 2\n2 1 4\n3 2 -5\n")
    theirs = oracles.from_scipy(scipy.io.mmread(skew)).read().weights
    assert oracles.load(skew).read().weights.tolist() == theirs.tolist() == [-4, -4, -5, -5]
    with pytest.raises(oracles.InputError, match="Edge 1 has weight nan"):
        oracles.from_edges([0, 1], [1, 2], np.array([5, "NaT"], "m8[s]"))
    assert "directed" in oracles.from_networkx(nx.DiGraph([(0, 1)])).notes[0]


def test_parquet_columns_are_taken_by_their_type(tmp_path):
    def table(**columns):
        pyarrow.parquet.write_table(pa.table(columns), tmp_path / "graph.parquet")
        return tmp_path / "graph.parquet"

    assert read(table(id=[1], p=[b"a"], q=["b"], at=pa.array([0], pa.date32()))) == edges("a-b")
    assert read(table(u=[1, 3], v=[2.0, float("nan")])) == edges("1-2", "3")
    with pytest.raises(oracles.InputError, match=r"'v' holds list.*no vertex"):
        oracles.load(table(u=[1], v=[[2, 3]]))
