"""Runs a counterexample again."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from oracles.errors import InputError
from oracles.oracle import Oracle
from oracles.wording import counted
from proptest.auditing import evidence
from proptest.auditing.cases import Case
from proptest.auditing.subject import Subject
from proptest.auditing.trials import Task, perform
from proptest.core.declaration import Algorithm
from proptest.core.distances import Distance
from proptest.core.fitting import as_oracle
from proptest.core.registry import resolve
from proptest.instances.instance import Instance
from proptest.instances.recipe import Recipe

# Stray randomness can repeat by luck, so a replay line tries this many seeds.
REPLAYS = 50


def replay(
    algorithm: str | Algorithm,
    *,
    seed: int,
    delta: float = 0.05,
    runs: int = 1,
    fallback: bool = True,
    settings: Mapping[str, Any] | None = None,
    graph: Oracle | None = None,
    **recipe: Any,
) -> Instance | None:
    """Repeat a violation from its `replay` line. It raises for as long as the fault is there.

    A crash or an overrun is raised as it was, with its traceback, and any other fault as an
    AssertionError. A failure rate or a mean cost is a fault at a p-value under 10^-6.

    Args:
        algorithm: A declared algorithm or its name, as for `run`.
        seed: The first run's seed. Each further run takes the next number.
        delta: The δ of each run.
        runs: How many runs to make. A claim about a rate or a mean needs many.
        fallback: False samples even where reading the graph is cheaper.
        settings: Values for the algorithm's options.
        graph: Your own oracle, if the audit was made on one.
        **recipe: The `family`, `n` and further keywords of `instances.build`. Its `eps` and
            `distance` are also those of the runs.

    Returns:
        The instance, if no fault showed. With `graph` it is None.

    Examples:
        >>> replay("connectivity", family="long-cycles", n=30, seed=4).far
        True
    """
    chosen = resolve(algorithm)
    graph = None if graph is None else as_oracle(graph)
    recipe.setdefault("family", "")
    if recipe.get("distance"):
        recipe["distance"] = Distance.named(recipe["distance"], *chosen.distances)
    case = Case(Recipe(**recipe), delta, fallback, settings or {})
    if (subject := Subject.of(chosen, case, graph)) is None:
        raise InputError(f"This recipe gives no instance that {chosen.name} can run on.")
    tally = perform(chosen, Task(case, seed, runs, replays=REPLAYS), graph)
    for finding in tally.findings.values():
        if finding.check in ("bound", "model", "crash") and not finding.stalled:
            subject.run(finding.seed, float("inf"))
        raise AssertionError(f"{finding.message} The instance is {subject.name}.")
    for check, failures in tally.failures.items():
        if evidence.tail(failures, tally.attempts, delta) <= evidence.REPLAY_ALARM:
            raise AssertionError(
                f"{check}: wrong in {failures:,} of {counted(tally.attempts, 'run')}, where "
                f"δ={delta:g} is allowed. The instance is {subject.name}."
            )
    if tally.cost_wealth >= -math.log(evidence.REPLAY_ALARM):
        raise AssertionError(
            f"{evidence.COST_CHECK}: a mean of {tally.mean_cost:,.1f} queries or more, against an "
            f"expected bound of {tally.expected:,.1f}. The instance is {subject.name}."
        )
    return subject.instance
