"""Whatever the library returns can be printed, in any encoding."""

import contextlib
import io

import attrs
import pytest

import oracles
import proptest
from proptest import problems


@pytest.fixture(scope="module")
def things():
    @proptest.declare(
        solves=attrs.evolve(problems.connectivity, name="связность"),
        model=proptest.ADJACENCY_LIST,
        guarantee=proptest.OneSided(),
        queries=lambda p: 1,
        complexity="O(√n/ε²)",
        name="ε-検査",
    )
    def wrong(graph, p, rng):
        with graph.phase("相"):
            return graph.degree(0) < 0

    graph = oracles.from_edges(["東京", "Łódź"], ["京都", "Győr"])
    graph.name = "地図"
    result = proptest.run("connectivity", graph, distance="per-vertex")
    report = proptest.audit(wrong, graph=graph, seed=0, effort=0.001)
    with pytest.raises(proptest.InputError) as refused:
        proptest.run("mst-weight", graph)
    with pytest.raises(proptest.BudgetExceeded) as stopped:
        proptest.run(wrong, graph, budget=0, fallback=False, distance="bounded-degree")
    refuted = proptest.audit(wrong, seed=0, effort=0.001)
    sweep = proptest.sweep(wrong, graph, runs=1, fallback=False)
    own = proptest.run(wrong, graph, fallback=False)
    return [
        *(graph, wrong, wrong.solves, result, result.witness, own, own.queries, sweep),
        *(proptest.profile(graph), proptest.check_oracle(graph), refused.value, stopped.value),
        *(report, report.audits, refuted, refuted.violations, *refuted.violations),
        refuted.audits[0].checks,
    ]


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii", "utf-8"])
@pytest.mark.filterwarnings("ignore::proptest.VacuousWarning")
def test_printing_spells_out_what_the_output_lacks(things, encoding):
    with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO(), encoding)) as stream:
        print(*things, things, flush=True)
    text = stream.buffer.getvalue().decode(encoding)
    assert ("地図" if encoding == "utf-8" else r"\u5730\u56f3") in text
    assert ("ε-" if encoding in ("utf-8", "cp437") else "eps-") in text
