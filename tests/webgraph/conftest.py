import pytest
from support import missing

from oracles.webgraph import decoding, stream


@pytest.fixture
def compiled():
    if not stream.COMPILED:
        missing("the compiled decoder")


@pytest.fixture(params=["compiled", "plain"])
def form(request, monkeypatch):
    if request.param == "compiled":
        request.getfixturevalue("compiled")
    else:
        monkeypatch.setattr(stream, "Decoder", decoding.Decoder)
        monkeypatch.setattr(stream, "Union", decoding.Union)


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("PROPTEST_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"
