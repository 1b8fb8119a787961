import json

import pytest
from support import shared

import proptest


@pytest.fixture
def graph(tmp_path):
    (tmp_path / "pairs.txt").write_text("".join(f"a{k} b{k}\n" for k in range(5000)))
    return tmp_path / "pairs.txt"


def test_list(cli):
    rows = json.loads(cli("list", "--json")[1])
    assert [row["name"] for row in rows] == list(proptest.algorithms())
    assert all(row["complexity"] in cli("list")[1] for row in rows)


def test_run_prints_the_answer_promise_cost_and_seed(cli):
    arguments = "run", "components", shared("graphs/Email-Enron.txt"), "--eps", 0.02, "--seed", 1
    status, text, _ = cli(*arguments)
    result = json.loads(cli(*arguments, "--json")[1])
    assert (status, result["exact"], result["seed"]) == (0, False, 1)
    assert "within 733.84 (0.02·n) of the number of components" in text
    assert f"{result['queries']['total']:,} of at most {result['declared']:,}" in text
    assert "of a full read" in text


def test_a_rejection_is_an_answer_and_keeps_its_labels_through_the_store(cli, graph):
    store = graph.with_suffix(".store")
    assert cli("convert", graph, store)[0] == 0
    runs = [
        cli("run", "diameter", x, "--set", "max_diameter=3", "--seed", 0, "--json")
        for x in (graph, store)
    ]
    assert runs[0][:2] == runs[1][:2]
    status, (first, second) = runs[0][0], sorted(json.loads(runs[0][1])["witness"])
    assert (status, "b" + first[1:]) == (0, second)


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("run components GRAPH --eps nan", 2, "eps must be"),
        ("run components GRAPH --delta 1", 2, "delta must be"),
        ("run components GRAPH --eps x", 2, "--eps"),
        ("run conectivity GRAPH", 2, "Did you mean connectivity"),
        ("run mst-weight GRAPH", 2, "pairs.txt has none"),
        ("run components absent.txt", 2, "Cannot read absent.txt"),
        ("run components GRAPH --set eps=1", 2, "Unknown option"),
        ("run components GRAPH --budget 10", 3, "budget is 10"),
        ("run components GRAPH --budget -1", 2, "budget must be"),
        ("run absent.py:x GRAPH", 2, "no file absent.py"),
        ("info GRAPH --format dots", 2, "Unknown format"),
        ("info GRAPH --columns 1,7", 2, "no column '7'"),
        ("info absent.csv", 2, "Cannot read"),
        ("convert GRAPH GRAPH", 2, "would destroy the input"),
        ("audit components --html absent/page.html", 2, "Cannot write"),
        ("audit components --jobs 0", 2, "--jobs"),
    ],
)
def test_errors_have_their_status_and_no_traceback(cli, graph, arguments, status, message):
    found, output, notices = cli(*(graph if x == "GRAPH" else x for x in arguments.split()))
    assert (found, output) == (status, "")
    assert message in notices
    assert "Traceback" not in notices


def test_a_plug_in_that_fails_to_import_breaks_no_other(python, graph, tmp_path):
    (info := tmp_path / "faulty-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: faulty\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[proptest.algorithms]\nfaulty = faulty:it\n")
    (tmp_path / "faulty.py").write_text("raise RuntimeError('no licence')")
    listing = python("-m", "proptest", "list", path=[tmp_path])
    assert "mst-weight" in listing.stdout
    assert "faulty failed to load: RuntimeError: no licence" in listing.stderr
    assert (
        "components: "
        in python("-m", "proptest", "run", "components", graph, path=[tmp_path]).stdout
    )


def test_pytest_imports_nothing_of_ours_in_another_project(python, tmp_path):
    (tmp_path / "oracles.py").write_text("MINE = True")
    (tmp_path / "test_it.py").write_text(
        "import sys, oracles\ndef test_it(): assert oracles.MINE and 'proptest' not in sys.modules"
    )
    assert "1 passed" in python("-m", "pytest", "-q", cwd=tmp_path).stdout
