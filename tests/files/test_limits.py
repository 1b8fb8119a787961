"""Small files that ask for much. Each is refused by the limit that it passes."""

import bz2
import gzip
import io
import zipfile

import openpyxl
import pytest

import oracles
from oracles import memory

MANY = 10**11
GROUP = "{" + " ".join(map(str, range(1000))) + "}"


@pytest.mark.parametrize(
    "content",
    [
        f"p sp 3 {MANY}\na 1 2 1\n",
        f"%%MatrixMarket matrix coordinate pattern general\n3 3 {MANY}\n1 2\n",
        f"# Nodes: 3 Edges: {MANY}\n1 2\n",
        f"3 {MANY}\n2\n1 3\n2\n",
    ],
)
def test_a_header_is_refused_before_its_edges_are_read(file, content):
    with pytest.raises(oracles.InputError, match=r"line \d: [12]00,000,000,000 edges are past"):
        oracles.load(file(content, "graph.metis" if content[0] == "3" else "graph"))


@pytest.mark.parametrize("unit", [b"\n", b"1 2\n", b"graph [ node [ id 1 ] "])
def test_endless_repeats_are_refused_while_unpacking(file, unit):
    with pytest.raises(oracles.InputError, match="--limit expansion="):
        oracles.load(file(bz2.compress(unit * (2**18 // len(unit))) * 2000))


def test_the_limit_holds_within_archives_and_can_be_raised(file, cli):
    text = b"1 2\n" + (b" " * 99_999 + b"\n") * 400
    for content in text, gzip.compress(text):
        with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("edges.txt", content)
        with pytest.raises(oracles.InputError, match="--limit expansion="):
            oracles.load(path := file(packed.getvalue()))
    assert cli("info", path, "--limit", "expansion=1e6")[0] == 0
    assert "There is no limit 'size'" in cli("info", path, "--limit", "size=1")[2]


@pytest.mark.parametrize(
    ("content", "limits", "message"),
    [
        ("{' " * 2_000_000 + "\n", {}, "--limit cells="),
        ("a b\n" + "{' " * 200_000 + "\n", {}, "line 2"),
        ("a" * 3_000_000, {"line": 100}, "--limit line="),
        ("graph [ ]\n" + " " * 10**6, {"memory": 10**6}, "--limit memory="),
        ("1 2\n" * 10**5, {"memory": 10**6}, "--limit memory="),
        ("graph { a -- b }", {"dot": 9}, "--limit dot="),
        ('<!DOCTYPE graphml [<!ATTLIST node a CDATA "x">]><graphml/>', {}, "ATTLIST"),
        ('<!DOCTYPE gexf [<!ENTITY a "x">]>\n<gexf/>', {}, "never expanded"),
        (f"graph {{ {GROUP} -- {GROUP} }}", {"memory": 10**7}, "1,000,000 edges.*--limit memory="),
        (":~~~~~~~~", {}, "vertices, past the limit"),
    ],
    ids=range(10),
)
def test_each_limit_names_itself(file, content, limits, message):
    with pytest.raises(oracles.InputError, match=message):
        oracles.load(file(content), limits=limits)


def test_two_far_cells_do_not_fill_the_memory(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(oracles.InputError, match="17,179,869,184 cells"):
        oracles.load(tmp_path / "far.xlsx")


@pytest.mark.parametrize(
    ("membership", "name"),
    [("0::/pod/app", "pod/memory.max"), ("4:memory:/pod/app", "memory/memory.limit_in_bytes")],
)
def test_a_containers_limit_counts(tmp_path, monkeypatch, membership, name):
    (tmp_path / name).parent.mkdir()
    (tmp_path / name).write_text("100000000\n")
    (tmp_path / "cgroup").write_text(f"{membership}\n")
    monkeypatch.setattr(memory, "_CGROUPS", tmp_path)
    monkeypatch.setattr(memory, "_MEMBERSHIP", tmp_path / "cgroup")
    with pytest.raises(oracles.InputError, match="past the limit that the memory here sets"):
        oracles.from_edges([0], [1], n=10**7)
