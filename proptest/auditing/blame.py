"""Turns a broken check into a violation, once the graph and its truth have been checked too."""

from __future__ import annotations

import contextlib

import attrs

from oracles.errors import InputError
from oracles.oracle import Oracle
from oracles.protocol import Kind
from oracles.wording import counted, significant
from proptest.auditing import summary
from proptest.auditing.cases import Case
from proptest.auditing.evidence import COST_CHECK, RATE_CHECKS
from proptest.auditing.journal import Entry
from proptest.auditing.replay import REPLAYS
from proptest.auditing.subject import Subject, below_floor
from proptest.core import inputs
from proptest.core.declaration import Algorithm
from proptest.core.errors import TooLarge
from proptest.core.problem import Quantity, consult
from proptest.core.running import assumptions
from proptest.findings.search import Violation
from proptest.instances.affording import Affording
from proptest.instances.certifying import read
from proptest.instances.checking import cross_check
from proptest.instances.composing import composition_of
from proptest.instances.instance import IN_MEMORY, truth_of

_NEED_TRUTH = "one-sided", "exact", *RATE_CHECKS
_CHECKED_POINTS = 3000  # The exact answer for a metric takes n² steps.
_DRAWN_VERTICES, _DRAWN_EDGES = 400, 2000
_WRONG = {
    "far": "It accepted an ε-far graph",
    "member": "It rejected a graph with the property",
    "close": "It rejected a graph that it must tolerate",
    "value": "Its answer was outside the promised error",
}


def violation(
    algorithm: Algorithm,
    source_name: str,
    check: str,
    entry: Entry,
    graph: Oracle | None,
    affording: Affording | None,
) -> Violation:
    """Raises an InputError instead, if a backend, a family or the problem proves to be at fault."""
    tally, subject = entry.tally, Subject.of(algorithm, entry.case, graph)
    assert subject
    problem, instance, caveat = algorithm.solves, subject.instance, ""
    if subject.foreign:
        subject.check_oracle()
    if not instance:
        _check_promise(subject)
    elif not _confirmed(subject, affording) and check in _NEED_TRUTH:
        if truth_of(instance).lifted:
            caveat = f" The {problem.input.noun}'s truth rests on the problem's traits."
        elif "composition" not in entry.dials:
            caveat = f" The {problem.input.noun}'s truth rests on its family's certificate."
    if not subject.instance or algorithm.assumes:  # Words cannot be checked, so they are quoted.
        own = attrs.evolve(algorithm.solves, assumes=None, promise=None)
        about = attrs.evolve(algorithm, solves=own) if subject.instance else algorithm
        if assumed := " ".join(assumptions(about, subject.p)):
            caveat += f" It was not checked that this holds there: {assumed}"
    if finding := tally.findings.get(check):
        runs = f", runs={REPLAYS}" if check == "replay" and not graph else ""
        message, seeds, marked = finding.message, f"seed={finding.seed}{runs}", finding.marked
    else:
        seeds = f"seed={entry.first_seed}, runs={tally.attempts}"
        message, marked = _too_often(check, entry).replace("graph", problem.input.noun), ()
    return Violation(
        algorithm=algorithm.name,
        check=check,
        message=message + caveat,
        replay=_replay_line(source_name, entry.case, seeds),
        instance=tally.description,
        vertices=tally.vertices,
        edges=_edges(subject),
        marked=marked[:_DRAWN_VERTICES],
        composition=entry.case.recipe.family * ("composition" in entry.dials),
        directed=problem.input.directed,
    )


def _confirmed(subject: Subject, affording: Affording | None) -> bool:
    """Whether the problem's own functions confirm the truth. Traits that cannot be checked at this
    size are checked on the same composition at a smaller one."""
    instance, metric = subject.instance, subject.algorithm.solves.input is inputs.POINTS
    if not instance or (metric and instance.n > _CHECKED_POINTS):
        return False
    with contextlib.suppress(TooLarge):
        if not affording:
            return not instance.implicit and cross_check(instance)
        if (confirmed := affording.confirms(instance)) is not None:
            return confirmed
        problem, recipe = instance.problem, instance.recipe
        if truth_of(instance).lifted and (composition := composition_of(problem, recipe.family)):
            n = min(recipe.n, affording.whole, _CHECKED_POINTS)
            if smaller := affording.instance(attrs.evolve(recipe, n=int(n)), composition):
                affording.confirms(smaller)
    return False


def _check_promise(subject: Subject) -> None:
    """The user's graph may be one that the algorithm was never meant for."""
    problem, oracle, p = subject.algorithm.solves, subject.oracle, subject.p
    outside, value = False, None
    if (problem.promise or getattr(problem, "floor_promised", False)) and oracle.n <= IN_MEMORY:
        with contextlib.suppress(TooLarge):
            graph = read(problem, oracle)
            outside = bool(problem.promise) and not consult(
                problem, "promise", oracle.name, graph, p
            )
            if isinstance(problem, Quantity) and not (outside or problem.curve):
                value = (consult(problem, "exact", oracle.name, graph, p),) * 2
    if outside or below_floor(problem, p, value, oracle.edge_count):
        raise InputError(
            f"{oracle.name} breaks what {subject.algorithm.name} assumes, so no verdict on it "
            f"would mean anything. {' '.join(assumptions(subject.algorithm, p))} Use another one, "
            "or lower the option that sets the floor."
        )


def _too_often(check: str, entry: Entry) -> str:
    if check == COST_CHECK:
        return f"It asked {summary.said(summary.mean_cost(entry))}."
    failures, runs = entry.tally.failures[check], entry.tally.attempts
    what = (
        "Its interval missed the truth" if check == "interval" else _WRONG[entry.tally.side or ""]
    )
    return (
        f"{what} in {failures:,} of {counted(runs, 'run')} "
        f"({significant(100 * failures / runs, 3)}%), where δ={entry.case.delta:g} is allowed."
    )


def _edges(subject: Subject) -> tuple[tuple[int, int], ...] | None:
    oracle = subject.oracle
    small = oracle.n <= _DRAWN_VERTICES and (oracle.edge_count or 0) <= _DRAWN_EDGES
    if not (small and subject.instance and Kind.NEIGHBOR in oracle.kinds):
        return None
    u, v, _ = oracle.read().edges()
    return tuple(sorted(zip(u.tolist(), v.tolist(), strict=True)))


def _replay_line(name: str, case: Case, seeds: str) -> str:
    how = [f"delta={case.delta!r}", *([] if case.fallback else ["fallback=False"])]
    given = {"distance": str(case.recipe.distance)} if case.recipe.distance else {}
    if not case.recipe.family and "runs=" not in seeds:
        how += [f"{key}={value!r}" for key, value in (given | dict(case.settings)).items()]
        return f"proptest.run({name}, graph, eps={case.recipe.eps!r}, {', '.join(how)}, {seeds})"
    how += [f"settings={dict(case.settings)!r}"] if case.settings else []
    graph = "" if case.recipe.family else "graph=graph, "
    return f"proptest.replay({name}, {graph}{case.recipe.keywords()}, {', '.join(how)}, {seeds})"
