"""Sweeps whose truth is only a range, and sweeps that draw a graph for each run."""

import functools
import json
import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import oracles
import proptest
from proptest import instances, problems

PAIRS = oracles.from_edges(range(0, 1000, 2), range(1, 1000, 2))


def estimator(problem, procedure, queries=1):
    return proptest.declare(
        solves=problem,
        model=proptest.ADJACENCY_LIST,
        guarantee=proptest.Additive(),
        queries=lambda p: queries,
        complexity="O(1)",
    )(procedure)


def test_bounds_on_the_truth_give_no_error_and_decide_only_what_they_can():
    bounded = problems.Quantity(
        name="vague", noun="it", exact=lambda graph, p: 400, bracket=lambda graph, p: (300, 500)
    )

    def row(*answers, eps):
        given = iter(answers)
        says = estimator(bounded, lambda graph, p, rng: next(given))
        found = proptest.sweep(says, PAIRS, runs=len(answers), eps=eps)
        assert "300 to 500" in repr(found)
        assert (found.rows[0]["truth"], found.rows[0]["error_median"]) == (None, None)
        return found.rows[0]

    decided = row(400, 410, 100, 700, eps=0.12)
    assert (decided["undecided"], decided["failures"], decided["failure_rate"]) == (0, 2, 0.5)
    open_ = row(400, 300, 550, 700, eps=0.12)
    assert (open_["undecided"], open_["failures"], open_["failure_rate"]) == (2, None, None)
    assert open_["failure_low"] == pytest.approx(stats.beta.ppf(0.025, 1, 4))
    assert open_["failure_high"] == pytest.approx(stats.beta.ppf(0.975, 4, 1))


@pytest.mark.parametrize("budget", [3, {"degree": 3}, 100])
def test_a_broken_bound_raises_under_any_budget(budget):
    greedy = estimator(problems.components, lambda graph, p, rng: graph.degree(range(9)).sum(), 8)
    outer = estimator(
        problems.components,
        lambda graph, p, rng: proptest.blocks.subroutine(greedy, graph, p, rng).value,
        200,
    )
    for algorithm in greedy, outer:
        with pytest.raises(proptest.BudgetExceeded, match="declare"):
            proptest.sweep(algorithm, PAIRS, runs=1, budget=budget)


def sparse(rng):
    n = int(rng.integers(200, 300))
    return oracles.from_edges(*rng.integers(n, size=(2, n // 2)), n=n)


def test_each_run_has_its_own_graph_and_is_judged_on_it():
    drawn = []

    def draw(rng):
        drawn.append(sparse(rng))
        return drawn[-1]

    [row] = proptest.sweep("components", draw, runs=5, seed=2, eps=0.3, fallback=False).rows
    seeds = range(2 * 10**9, 2 * 10**9 + 5)
    graphs = [sparse(np.random.default_rng(seed)) for seed in seeds]
    truths = [nx.number_connected_components(x.read().to_networkx()) for x in graphs]
    answers = [
        proptest.run("components", graph, seed=seed, eps=0.3, fallback=False).value
        for graph, seed in zip(graphs, seeds, strict=True)
    ]
    assert [x.facts for x in drawn] == [x.facts for x in graphs]
    assert (row["graph"], row["n"]) == ("draw", np.median([x.n for x in graphs]))
    assert (row["truth_low"], row["truth_high"]) == (min(truths), max(truths))
    assert row["error_median"] == pytest.approx(np.median(np.abs(np.subtract(answers, truths))))


def test_draws_may_be_instances_on_either_side():
    def either(rng):
        family, level = [("long-cycles", 1), ("connected", 0)][rng.integers(2)]
        return instances.build(problems.connectivity, family, n=4000, eps=0.1, level=level)

    [row] = proptest.sweep("connectivity", either, runs=12, seed=0, delta=1e-8).rows
    far = sum(np.random.default_rng(seed).integers(2) == 0 for seed in range(12))
    assert (row["truth"], row["rejections"], row["failures"]) == ("mixed", far, 0)


@pytest.mark.thorough
def test_workers_draw_the_same_graphs():
    def star(rng, most=50):
        return oracles.from_edges([0] * 9, rng.integers(most, size=9))

    graphs = [functools.partial(star, most=900), lambda rng: star(rng), PAIRS]
    here = proptest.sweep("components", graphs, runs=9, seed=0, budget=[50, None])
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        there = proptest.sweep(
            "components", graphs, runs=9, seed=0, budget=[50, None], executor=pool
        )
    assert here == there
    assert [row["graph"] for row in here.rows[::2]] == ["star", "drawn", "the graph"]


@pytest.mark.parametrize(
    ("draw", "message"),
    [(lambda: PAIRS, r"default_rng\(0\) failed. TypeError"), (lambda rng: None, "no graph")],
)
def test_a_faulty_function_is_named(draw, message):
    with pytest.raises(proptest.InputError, match=f"mine.*{message}"):
        proptest.sweep("components", {"mine": draw}, seed=0)


def test_a_truth_that_is_too_dear_is_unknown_unless_it_was_asked_for():
    def exact(graph, p):
        raise proptest.TooLarge

    one = estimator(problems.Quantity(name="dear", noun="it", exact=exact), lambda *_: 1)
    assert "not known" in proptest.sweep(one, PAIRS, runs=1).notes[0]
    with pytest.raises(proptest.InputError, match="cannot afford"):
        proptest.sweep(one, PAIRS, runs=1, truth=True)


def test_the_commands_take_a_label_as_it_was_typed(cli, tmp_path):
    arcs = [("007", "true"), ("true", "1.50"), ("1.50", "true"), ("x", "007")]
    (file := tmp_path / "arcs.txt").write_text("".join(f"{u} {v}\n" for u, v in arcs))
    ranks, flags = nx.pagerank(nx.DiGraph(arcs), tol=1e-12, max_iter=999), ["--directed", "--json"]
    out = cli("sweep", "pagerank", "--graph", file, "--set", "vertex=007,true", "--runs", 1, *flags)
    truths = [row["truth"] for row in json.loads(out[1])["rows"]]
    assert truths == pytest.approx([ranks["007"], ranks["true"]])
    out = cli("run", "pagerank", file, "--set", "vertex=1.50", *flags)
    assert json.loads(out[1])["value"] == pytest.approx(ranks["1.50"])
