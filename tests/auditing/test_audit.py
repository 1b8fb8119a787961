"""An audit accuses a sound algorithm with probability at most 10^-6, so each such test does."""

import json
import time

import pytest
from support import random_graph, scalar

import proptest
from proptest import problems
from proptest.auditing import watchdog
from proptest.auditing.report import NOT_TESTED, PASSED

# Wrong rates take the default effort, and so are left to `make test-thorough`. These show at once.
GROSS = "rounds its random cap", "calls m/n the average degree", "searches too few vertices"


def broken_plug_ins():
    for name, (_, check) in scalar.BROKEN.items():
        slow = check in ("failure-rate", "interval") and name not in GROSS
        yield pytest.param(name, 1 if slow else 0.1, id=name, marks=[pytest.mark.thorough] * slow)


@pytest.mark.parametrize("name", proptest.algorithms())
def test_every_built_in_passes_with_and_without_the_fallback(name):
    [audit] = proptest.audit(name, seed=0, effort=0.08).audits
    assert audit.violations == ()
    assert audit.runs > audit.exact_runs
    assert audit.exact_runs or name == "point-diameter"
    assert {check.outcome for check in audit.checks if check.name != "exact"} == {PASSED}


@pytest.mark.parametrize(("name", "effort"), list(broken_plug_ins()))
def test_a_broken_plug_in_is_caught_by_the_right_check_and_replays(name, effort):
    broken, check = scalar.BROKEN[name]
    report = proptest.audit(broken, seed=0, effort=effort)
    [violation] = [x for x in report.violations if x.check == check]
    assert violation.vertices <= (20_000 if check in ("failure-rate", "crash") else 400)
    raised = {"bound": proptest.BudgetExceeded, "model": proptest.ModelViolation}
    raised |= {"crash": (RecursionError, proptest.InputError)}
    with pytest.raises(raised.get(check, AssertionError)):
        eval(violation.replay, {"proptest": proptest, broken.name: broken})


@pytest.mark.parametrize(
    "seeds", [range(1), pytest.param(range(1, 12), marks=pytest.mark.thorough)]
)
@pytest.mark.parametrize("name", scalar.SOUND)
def test_sound_plug_ins_raise_no_alarm(name, seeds):
    for seed in seeds:
        assert proptest.audit(scalar.SOUND[name], seed=seed, effort=0.02).violations == ()


@pytest.mark.thorough
def test_a_tester_that_fails_at_exactly_delta_raises_no_alarm():
    @proptest.declare(
        solves=problems.connectivity,
        model=proptest.ADJACENCY_LIST,
        guarantee=proptest.OneSided(),
        queries=lambda p: 2 * p.n * (p.d + 1),
        complexity="O(nd)",
    )
    def borderline(graph, p, rng):
        return rng.random() < p.delta or proptest.blocks.search(graph, [0], p.n)[0] == p.n

    for seed in range(4):
        [audit] = proptest.audit(borderline, seed=seed, effort=0.1, delta=0.2).audits
        assert audit.violations == ()
        assert any(rate.failures for rate in audit.rates)


def test_a_plug_in_that_hangs_is_a_finding(monkeypatch):
    def hangs(graph, p, rng):
        while True:
            time.sleep(0.01)

    monkeypatch.setattr(watchdog, "PATIENCE", 2)
    [violation] = proptest.audit(scalar.degree_estimator(hangs), seed=0).violations
    assert "without a query or an answer" in violation.message


def test_growth_is_measured_beside_the_declaration():
    [audit] = proptest.audit(scalar.SOUND["connectivity"], seed=0, effort=0.1).audits
    slopes = {x.variable: (x.measured_slope, x.declared_slope) for x in audit.growth}
    assert slopes["n"] == pytest.approx((0, 0), abs=0.05)
    assert slopes["1/ε"] == pytest.approx((2, 2), abs=0.25)
    [weighted] = proptest.audit("mst-weight", seed=0, effort=0.1).audits
    assert {x.variable for x in weighted.growth} == {"n", "1/ε", "d", "W"}


def test_a_budget_audit_on_the_users_graph():
    graph, cheap = random_graph(3000, 9000), scalar.connectivity(price=0.01)
    [sound] = proptest.audit("components", graph=graph, seed=0, effort=0.05).audits
    outcomes = {check.name: check.outcome for check in sound.checks}
    assert (outcomes["bound"], outcomes["failure-rate"]) == (PASSED, NOT_TESTED)
    [violation] = proptest.audit(cheap, graph=graph, seed=0, effort=0.05).violations
    with pytest.raises(proptest.BudgetExceeded):
        eval(violation.replay, {"proptest": proptest, "tester": cheap, "graph": graph})


def test_the_json_loads_again_and_refuses_what_it_is_not():
    report = proptest.audit(
        [scalar.BROKEN["too few samples"][0], "components"], seed=1, effort=0.05
    )
    text = report.to_json()
    assert proptest.Report.from_json(text) == report
    with pytest.raises(proptest.InputError, match="Upgrade"):
        proptest.Report.from_json(json.dumps(json.loads(text) | {"version": 2}))
    for damaged in text[:-9], "[]", text.replace('"runs"', '"walks"'):
        with pytest.raises(proptest.InputError, match="not a whole audit report"):
            proptest.Report.from_json(damaged)


@pytest.mark.parametrize(
    "options",
    [{"effort": 0}, {"eps": 2}, {"epsilon": 0.1}, {"false_alarm": 1}, {"distance": "far"}],
)
def test_bad_options_are_refused(options):
    with pytest.raises(proptest.InputError):
        proptest.audit("connectivity", **options)


def test_the_pytest_helper_makes_each_check_a_case(pytester):
    pytester.makepyfile("""
        from support import scalar
        from proptest.testing import audit_cases

        test_it = audit_cases(scalar.connectivity(proper=False), effort=0.03)
    """)
    quiet = pytester.runpytest_inprocess("-rf")
    quiet.assert_outcomes(passed=5, failed=2)
    quiet.stdout.fnmatch_lines(["FAILED*tester-one-sided*", "FAILED*tester-witness*"])
    quiet.stdout.no_fnmatch_line("*query budgets*")
    asked = pytester.runpytest_inprocess("--proptest-budget", "-k", "bound")
    asked.stdout.fnmatch_lines(["*proptest query budgets*", "algorithm*declared", "tester *"])
