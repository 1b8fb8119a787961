"""From the journal to the report, in sentences that claim nothing about what was not tried."""

from __future__ import annotations

import decimal
import math
from collections.abc import Iterator, Sequence

from oracles.wording import counted
from proptest.auditing import tuning
from proptest.auditing.evidence import COST_CHECK, RATE_CHECKS, cost_bets, pooled
from proptest.auditing.journal import Entry, Journal, kin
from proptest.auditing.scheduling import Scheduler
from proptest.auditing.suspicion import leaders, suspects
from proptest.core import inputs
from proptest.core.declaration import Algorithm, unbounded
from proptest.core.guarantees import OneSided, figure
from proptest.core.problem import Problem, Property, Quantity
from proptest.findings.search import (
    CHECKS,
    NOT_TESTED,
    PASSED,
    VIOLATED,
    Check,
    MeanCost,
    Rate,
    Reach,
    Usage,
)
from proptest.instances.traits import stated

_IDLE = {"witness": "No witness was returned.", "exact": "No judged run read the whole graph."}
_MEND, _TOO_FEW = "Mend the violation first.", "Too few sampled runs were affordable."
_LISTED = 6
_SIDES = {"member": "members", "close": "close", "far": "far", "value": "any"}


def checks_for(algorithm: Algorithm) -> list[str]:
    problem = algorithm.solves
    applies = {
        "bound": algorithm.queries is not unbounded,
        COST_CHECK: algorithm.expected_queries is not None,
        "one-sided": isinstance(algorithm.guarantee, OneSided),
        "witness": isinstance(problem, Property) and problem.check_witness is not None,
        "exact": algorithm.fallback is not None,
        "interval": isinstance(problem, Quantity),
    }
    return [name for name in CHECKS if applies.get(name, True)]


def check(
    journal: Journal, name: str, listed: Sequence[Rate], own_graph: bool, exhausted: int
) -> Check:
    runs = journal.total.counts[name]
    if name in journal.violations:
        return Check(name=name, outcome=VIOLATED, runs=runs)
    if name == COST_CHECK:
        if journal.violations or not (nearest := mean_costs(journal)):
            why = _MEND if journal.violations else _TOO_FEW
            return Check(name=name, outcome=NOT_TESTED, runs=runs, note=why)
        note = f"Nearest to its bound: {said(nearest[0])}, on {nearest[0].instance}."
        return Check(name=name, outcome=PASSED, runs=runs, note=note)
    if name not in RATE_CHECKS:
        note = "" if runs else _IDLE.get(name, "")
        if exhausted and name == "crash":
            size = counted(exhausted, "vertex", "vertices")
            note = f"It ran on every legal graph of up to {size}."
        return Check(name=name, outcome=PASSED if runs else NOT_TESTED, runs=runs, note=note)
    if journal.violations:
        return Check(name=name, outcome=NOT_TESTED, runs=runs, note=_MEND)
    for rate in listed:
        if rate.check == name and rate.detectable:
            power = decimal.Context(2, decimal.ROUND_CEILING).create_decimal(rate.detectable)
            note = (
                f"Wrong in {rate.failures:,} of {counted(rate.runs, 'run')} on {rate.instance}. "
                f"Had it been wrong there {100 * float(power):g}% of the time, nine audits in ten "
                "would have caught it."
            )
            return Check(name=name, outcome=PASSED, runs=runs, note=note)
    why = "It needs a known truth." if own_graph else _TOO_FEW
    return Check(name=name, outcome=NOT_TESTED, runs=runs, note=why)


def rates(journal: Journal) -> Iterator[Rate]:
    """For each rate check its refutation, or else the most suspect cases that had any power."""
    found = [x for entry in journal.entries.values() for x in suspects(entry)]
    for name in RATE_CHECKS:
        if name in journal.violations:
            yield _rate(journal.violations[name], name)
        elif not journal.violations:
            able = (x for x in found if x.check == name and _could_refute(x.entry))
            worst = leaders(able, 1)[:_LISTED]
            yield from (_rate(x.entry, name) for x in worst)


def _could_refute(entry: Entry) -> bool:
    """An abandoned run counts as right, so with one the power is unknown."""
    runs = entry.tally.runs
    return not entry.tally.abandoned and entry.account.refutes(runs, runs)


def _rate(entry: Entry, name: str) -> Rate:
    tally, account = entry.tally, entry.account
    failures, runs = tally.failures[name], tally.attempts
    return Rate(
        check=name,
        instance=tally.description,
        eps=entry.case.recipe.eps,
        delta=entry.case.delta,
        runs=runs,
        exact_runs=tally.exact,
        failures=failures,
        low=account.interval(failures, runs)[0],
        high=account.interval(failures + tally.abandoned, runs)[1],
        p_value=account.p_value(failures, runs),
        threshold=account.threshold,
        detectable=None if tally.abandoned else account.detectable(runs),
    )


def mean_costs(journal: Journal) -> list[MeanCost]:
    """The refutation, or else for each family the case that came nearest to its expected bound,
    among those with enough runs to expose a steady cost of twice that."""
    if refuted := journal.violations.get(COST_CHECK):
        return [mean_cost(refuted)]
    doubled, nearest = cost_bets(2, 1).values(), {}
    for entry in sorted(journal.entries.values(), key=_share_of_expected):
        runs = entry.tally.counts[COST_CHECK]
        if not entry.tally.abandoned and pooled([runs * x for x in doubled]) >= entry.account.goal:
            nearest[kin(entry.dials)] = entry
    ordered = sorted(nearest.values(), key=_share_of_expected, reverse=True)
    return [mean_cost(entry) for entry in ordered[:_LISTED]]


def _share_of_expected(entry: Entry) -> float:
    return entry.tally.mean_cost / max(1, entry.tally.expected)


def mean_cost(entry: Entry) -> MeanCost:
    tally = entry.tally
    return MeanCost(
        instance=tally.description,
        expected=tally.expected,
        mean=tally.mean_cost,
        runs=tally.counts[COST_CHECK],
        cut_short=tally.abandoned,
    )


def said(cost: MeanCost) -> str:
    mean, bound = (figure(x, digits=4) for x in (cost.mean, cost.expected))
    return (
        f"a mean of {'at least ' * bool(cost.cut_short)}{mean} queries in "
        f"{counted(cost.runs, 'run')}, against an expected bound of {bound}"
    )


def usage(journal: Journal) -> Usage | None:
    used = [x.tally.usage for x in journal.entries.values() if x.tally.usage]
    return max((x for x in used if x.total), key=lambda x: x.nearness, default=None)


def reach(journal: Journal, families: Sequence[str]) -> Iterator[Reach]:
    """Only runs that sampled, and whose answer could be judged, count."""
    sampled = [x for x in journal.entries.values() if x.tally.runs > x.tally.exact]
    for family in families:
        for side, word in _SIDES.items():
            if own := [x for x in sampled if (x.dials["family"], x.tally.side) == (family, side)]:
                yield Reach(
                    family=family,
                    graphs=word,
                    cases=len(own),
                    runs=sum(x.tally.runs - x.tally.exact for x in own),
                    largest_n=max(x.tally.vertices for x in own),
                    smallest_eps=min(x.case.recipe.eps for x in own),
                    smallest_delta=min(x.case.delta for x in own),
                )


def gaps(journal: Journal, idle: Sequence[str], own_graph: bool, partial: bool) -> Iterator[str]:
    """`idle` are the families that have no reach."""
    noun = journal.workers.algorithm.solves.input.noun
    if partial:
        yield "The audit was interrupted."
    if journal.workers.late:
        yield "It ran out of time before its planned work, so this seed may not repeat it."
    if journal.violations:
        yield "Further faults: the search stops soon after a violation."
    if own_graph:
        yield f"Whether answers are right, since this {noun}'s truth is unknown."
    elif idle:
        yield f"Sampling on these families: {', '.join(idle)}."
    if unbounded := sum(bool(x.tally.unbounded) for x in journal.entries.values()):
        yield f"{counted(unbounded, 'case')} for which it declares no finite bound."
    if abandoned := journal.total.abandoned - journal.total.unbounded:
        yield f"{counted(abandoned, 'run')} that cost too much to finish at this effort."


def limits(scheduler: Scheduler) -> Iterator[str]:
    """What the problem's own functions left out."""
    kind, affording = scheduler.space.algorithm.solves.input, scheduler.gate.affording
    if affording and affording.reason:
        whole, part, items = affording.whole, affording.part, kind.elements[1]
        sizes = [f"more than {whole:,} {items}"] if whole < math.inf else []
        sizes += [f"a connected part of more than {part:,} {items}"] * (part < whole)
        timed = " The clock set that size, so this seed may not repeat it." * affording.timed
        yield (
            f"The problem's own functions on a {kind.noun} with {', or '.join(sizes)}: "
            f"{affording.reason}.{timed}"
        )


def thin(journal: Journal, algorithm: Algorithm, own_graph: bool) -> Iterator[str]:
    """Why a clean verdict would be worth little, each time with the remedy."""
    problem, noun = algorithm.solves, algorithm.solves.input.noun
    sampled = [x for x in journal.entries.values() if x.tally.runs > x.tally.exact]
    if journal.violations:
        return
    if own_graph:
        yield f"No answer was checked, as your {noun}'s truth is unknown. Audit without it too."
    elif not journal.total.runs:
        yield "No run could be finished. Raise the effort, or eps."
    elif not sampled:
        yield f"Every run read the whole {noun}, so no sampling was tried. Set fallback=False."
    else:
        yield from _unreached(problem, sampled)
        judged = [x for x in sampled if x.tally.counts["failure-rate"]]
        if judged and not any(map(_could_refute, judged)):
            yield "No case had enough runs to refute a failure rate. Raise the effort."


def _unreached(problem: Problem, sampled: Sequence[Entry]) -> Iterator[str]:
    noun, items = problem.input.noun, problem.input.elements[1]
    sides, traits = {"value": noun}, "additive or averaged"
    if isinstance(problem, Property):
        sides = {"far": f"ε-far {noun}", "member": f"{noun} with the property"}
        traits = "hereditary, unions or connected"
    lifts = inputs.is_graph(problem.input) and not (stated(problem) or problem.promise)
    remedy = f"Raise the effort, {f'state the traits {traits} if they hold, ' * lifts}or"
    for side, what in sides.items():
        largest = max((x.tally.vertices for x in sampled if x.tally.side == side), default=0)
        if not largest:
            first = "Make `edits` a closer bound, lower eps, or" if side == "far" else remedy
            yield f"No {what} was sampled. {first} give the problem a family that makes one."
        elif largest < tuning.AT_SCALE:
            yield (
                f"No {what} of more than {largest} {items} was sampled. {remedy} give the problem "
                "a family of large ones."
            )
