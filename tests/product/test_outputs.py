"""No output replaces an input, by any name, and none is left half written."""

import contextlib
import errno
import os
import sqlite3
from pathlib import Path

import pytest

import oracles
import proptest
from oracles import outputs

EDGES = "from,to\n0,1\n1,2\n"
PLUGIN = """import proptest
@proptest.declare(solves=proptest.problems.components, model=proptest.ADJACENCY_LIST,
                  guarantee=proptest.Additive(), queries=lambda p: 0, complexity="O(1)")
def guess(graph, p, rng):
    return 1
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.csv").write_text(EDGES)
    Path("mine.py").write_text(PLUGIN)
    Path("soft.html").symlink_to("in.csv")
    Path("here").symlink_to(".")
    os.link("in.csv", "hard.png")
    os.link("mine.py", "code.csv")
    Path("twin.png").symlink_to("new.csv")
    with contextlib.closing(sqlite3.connect("own.db")) as db:
        db.executescript("CREATE TABLE edges (u INT, v INT); INSERT INTO edges VALUES (0, 1);")


def contents():
    return {x: x.is_file() and x.read_bytes() for x in Path().rglob("*")}


@pytest.mark.parametrize(
    "command",
    [
        "convert in.csv in.csv --replace",
        "convert in.csv here/hard.png --replace",
        "convert soft.html ./in.csv --replace --memory 512M",
        "convert in.csv sqlite:///in.csv --replace",
        "convert own.db own.db --replace",
        "convert sqlite:///own.db here/own.db --replace",
        "convert own.db sqlite:///here/own.db --replace",
        "profile in.csv --html soft.html",
        "audit components --graph in.csv --html in.csv",
        "audit components mine.py:guess --html mine.py",
        "sweep components --graph in.csv --out in.csv",
        "sweep components --graph own.db --graph in.csv --plot hard.png",
        "sweep components mine.py:guess --graph in.csv --out code.csv",
        "sweep components --graph in.csv --out new.csv --plot twin.png",
    ],
)
def test_a_command_refuses_before_its_work(cli, command):
    before = contents()
    status, printed, notices = cli(*command.split())
    assert (status, printed, contents()) == (2, "", before)
    assert "would destroy" in notices or "are one file" in notices


def test_results_remember_their_inputs(monkeypatch, tmp_path):
    graph, before = oracles.load("in.csv"), contents()
    results = [
        (proptest.profile(graph), "soft.html"),
        (proptest.sweep("components", graph, runs=1), "in.csv"),
        (proptest.sweep("components", {"named": graph}, runs=1), "hard.png"),
        (proptest.audit("components", graph=graph, effort=0.001, seed=0), "soft.html"),
    ]
    with monkeypatch.context() as moved:
        moved.chdir(tmp_path.parent)
        for result, name in results:
            with pytest.raises(oracles.InputError, match="would destroy the input"):
                result.save(tmp_path / name)
        with pytest.raises(oracles.InputError, match="would destroy the input"):
            oracles.save(graph, tmp_path / "in.csv", replace=True)
    assert contents() == before


def test_imported_code_is_an_input():
    with pytest.raises(oracles.InputError, match="would destroy the program"):
        outputs.check([oracles.__file__])


def test_a_folder_is_an_input_with_all_that_it_holds():
    Path("parts/deep").mkdir(parents=True)
    Path("parts/deep/linked").symlink_to("../../in.csv")
    for name in "parts/new", "here/parts/deep/new", "in.csv":
        with pytest.raises(oracles.InputError, match="in the folder parts"):
            outputs.write(name, "", ["parts"])
    outputs.write("parts.txt", "ε\n", ["parts"])
    assert Path("parts.txt").read_bytes() == "ε\n".encode()


def test_a_failed_write_changes_nothing(monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = contents()
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space left on device\. Nothing was changed"):
        outputs.write("in.csv", "new")
    with pytest.raises(ZeroDivisionError):
        oracles.save(oracles.load("in.csv"), "sqlite:///new.db", progress=lambda *_: 1 / 0)
    assert contents() == before


def test_links_permissions_and_devices_stay_what_they_are():
    Path("in.csv").chmod(0o640)
    outputs.write("soft.html", "new")
    assert (Path("in.csv").read_text(), Path("in.csv").stat().st_mode & 0o777) == ("new", 0o640)
    assert Path("soft.html").is_symlink()
    os.mkfifo("pipe")
    with open(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)) as pipe:
        outputs.write("pipe", "through")
        assert pipe.read() == "through"
