import json
import re

import pytest
from support import SHARED, shared

import oracles

CAUSES = {
    "nan-weight.txt": "line 2: the weight 'nan' is not a number",
    "vertex-zero.col": "line 2: vertex 0 is outside 1..3",
    "truncated.mtx": "3 entries declared, 2 found",
    "oversized-header.gr": "past the limit",
}
KEYS = "vertices", "edges", "max_degree", "components", "forest_weight"


def cases():
    for folder in "graphs", "inputs":
        index = SHARED / folder / "expected.json"
        for entry in (
            json.loads(index.read_text()) if index.exists() else [{"file": "expected.json"}]
        ):
            yield pytest.param(folder, entry, id=entry["file"])


@pytest.mark.parametrize(("folder", "expected"), list(cases()))
def test_each_file_gives_its_expected_answers(cli, folder, expected):
    path = shared(f"{folder}/{expected['file']}")
    status, output, notices = cli("info", path, "--json")
    if "refuse" in expected:
        assert (status, output) == (2, "")
        assert CAUSES[path.name] in notices
        return
    if path.name == "cal.cedge":
        assert (status, "line 1" in notices, "--columns 2,3,4" in notices) == (2, True, True)
        status, output, notices = cli("info", path, "--json", "--columns", "2,3,4")
    assert status == 0, notices
    wanted = {key: expected[key] for key in KEYS if key in expected}
    for key, value in wanted.items():
        assert json.loads(output)[key] == (value and pytest.approx(value, rel=1e-12)), key


def shapes(folder):
    index = SHARED / folder / "expected.json"
    entries = json.loads(index.read_text()) if index.exists() else [{"file": "expected.json"}]
    return [pytest.param(entry | {"folder": folder}, id=entry["file"]) for entry in entries]


@pytest.mark.parametrize("expected", [*shapes("shapes"), *shapes("exports")])
def test_each_shape_is_read_as_what_it_is_or_refused_by_name(cli, expected):
    path = shared(f"{expected['folder']}/{expected['file']}")
    status, output, notices = cli("info", path, "--json")
    if "refuse" in expected or "options" in expected or (status and expected.get("may_refuse")):
        assert re.search(expected["must_name"], notices.replace(path.name, ""), re.I), notices
        if "options" not in expected:
            assert (status, output) == (2, "")
            return
        status, output, notices = cli("info", path, "--json", *expected["options"])
    assert status == 0, notices
    found = json.loads(output)
    wanted = {key: expected[key] for key in KEYS if expected.get(key) is not None}
    assert {key: found[key] for key in wanted} == pytest.approx(wanted)
    assert not expected.get("unweighted") or found.get("forest_weight") is None


@pytest.mark.parametrize("expected", shapes("shapes/points"))
def test_each_point_set_has_its_points(expected):
    path = shared(f"shapes/points/{expected['file']}")
    if "refuse" in expected:
        with pytest.raises(oracles.InputError, match="line 2"):
            oracles.load_points(path)
        return
    points = oracles.load_points(path)
    farthest = max(points.distance(v, range(points.n)).max() for v in range(points.n))
    assert (points.n, farthest) == (expected["points"], pytest.approx(expected["diameter"]))
