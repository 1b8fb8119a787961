import json

import pytest
from support import SHARED, shared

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
