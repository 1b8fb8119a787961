"""The usual figures of a graph, in one call, with intervals that all hold at once."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from oracles import outputs
from oracles.adjacency import Adjacency, read_degrees, read_lists
from oracles.backends.arrays import ArrayBackend
from oracles.errors import InputError
from oracles.kinds import IN_KINDS
from oracles.oracle import Oracle, inputs_of
from oracles.printing import printed
from oracles.protocol import Kind, total
from proptest.core.answers import Estimate
from proptest.core.errors import BudgetExceeded
from proptest.core.exact import full_read
from proptest.core.fitting import DEFAULT_DELTA, as_oracle, parameters_for
from proptest.core.frozen import freeze, imported
from proptest.core.guarantees import chance
from proptest.core.meter import Meter
from proptest.core.models import ADJACENCY_LIST
from proptest.core.parameters import seed_for, unit_fraction
from proptest.core.problem import Quantity
from proptest.core.registry import resolve
from proptest.core.result import Result
from proptest.core.running import Run, whole_budget

# In the order in which they are run, each with the share of a budget's rest that it may spend.
_FIGURES = {
    "average-degree": 1,
    "degree-distribution": 1,
    "clustering": 1,
    "components": 1,
    "transitivity": 1 / 2,
    "matching": 1 / 2,
    "mst-weight": 1 / 2,
    "degree-distribution.tail": 3 / 4,
    "triangles": 1,
}
_DIRECTED_FIGURES = {
    "out-degree-distribution": 1,
    "in-degree-distribution": 1,
    "reciprocity": 1 / 2,
    "strong-connectivity": 1 / 2,
    "sink-components": 1 / 2,
    "source-components": 3 / 4,
    "in-degree-distribution.tail": 1,
    "out-degree-distribution.tail": 1,
}
# No figure asks more than this many queries times ln(1/δ)/ε². Only the cost depends on it.
_MOST = 400


@printed
@attrs.frozen(kw_only=True, repr=False)
class Profile:
    """The outcome of `profile`. It prints as a table, and ``found[name]`` gives one result.

    Attributes:
        graph: The oracle's name.
        vertices: The graph's n.
        edges: Its edge count, if that is stated or the graph was read.
        results: A `Result` for each figure, by its algorithm's name: "average-degree",
            "degree-distribution", "clustering", "components", "transitivity", "matching",
            "degree-distribution.tail", "triangles", and with weights "mst-weight". A directed graph
            has "strong-connectivity", "sink-components", "source-components", "reciprocity", and
            the two degree curves with "out-" and with "in-" before their names.
        skipped: Why any of those is missing, by the same names.
        queries: The whole cost.
        exact: Whether the graph was read, once for all figures.
        eps: The ε of each figure.
        delta: With probability 1 - `delta`, all the intervals hold at once.
        seed: The seed that repeats the profile.
        directed: Whether the graph is directed, so that `edges` counts arcs.
    """

    graph: str
    vertices: int
    edges: int | None
    results: Mapping[str, Result] = attrs.field(converter=freeze)
    skipped: Mapping[str, str] = attrs.field(converter=freeze)
    queries: int
    exact: bool
    eps: float
    delta: float
    seed: int
    directed: bool = False
    _inputs: tuple[Path, ...] = attrs.field(default=(), eq=False)

    def __getitem__(self, name: str) -> Result:
        if name not in self.results:
            raise KeyError(self.skipped.get(name, f"The figures are: {', '.join(self.results)}."))
        return self.results[name]

    def to_dict(self) -> dict[str, Any]:
        """The profile as JSON types."""
        results = {name: result.to_dict() for name, result in self.results.items()}
        fields = attrs.asdict(self, recurse=False, filter=attrs.filters.exclude("_inputs"))
        return fields | {"results": results, "skipped": {**self.skipped}}

    def to_html(self) -> str:
        """One self-contained page, with the degrees on log axes."""
        return str(imported("proptest.reports.page:render_profile")(self))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page.

        Args:
            path: A name that ends in ``.html``, or has no suffix.
        """
        if Path(path).suffix.lower() not in (".html", ".htm", ""):
            raise InputError("A profile is saved as a page. End the name in .html, or use to_dict.")
        outputs.write(path, self.to_html(), self._inputs)

    def __repr__(self) -> str:
        return str(imported("proptest.reports.profiles:as_text")(self))

    def _repr_html_(self) -> str:
        return str(imported("proptest.reports.notebook:profile")(self))


def profile(
    graph: Oracle,
    *,
    eps: float = 0.05,
    delta: float = DEFAULT_DELTA,
    seed: int | None = None,
    budget: int | None = None,
) -> Profile:
    """Components, degrees, clustering, triangles, matchings and the spanning forest of a graph.

    A directed graph gets its strong connectivity, sinks, sources, reciprocity and degrees each way.
    A small graph is read once. In a large one each figure has a limit on its queries, and one that
    reaches it gives a wider interval or is skipped.

    Args:
        graph: An oracle that answers at least degree queries.
        eps: The error of each figure, in the sense of its algorithm's guarantee.
        delta: The chance that any interval misses. Each figure gets an equal share of it.
        seed: Fixes the profile. Without one, a fresh one is drawn and reported.
        budget: The most queries in all.

    Examples:
        >>> import oracles
        >>> found = profile(oracles.from_edges([0, 1, 2, 2], [1, 2, 0, 3]))
        >>> found["triangles"].value, found["degree-distribution"].value(2)
        (1.0, 0.75)
    """
    oracle, eps, delta = as_oracle(graph), unit_fraction(eps, "eps"), unit_fraction(delta, "delta")
    seed = seed_for(seed)
    allowed = math.inf if budget is None else whole_budget(budget)
    weighted = Kind.WEIGHTED_NEIGHBOR in oracle.kinds and not oracle.directed
    shares = _DIRECTED_FIGURES if oracle.directed else _FIGURES
    names = [name for name in shares if weighted or name != "mst-weight"]
    if not (each := delta / len(names)) / 2:
        raise InputError(f"delta={delta!r} is too small to share among the figures. Raise it.")
    most = math.ceil(min(2**62, _MOST * -math.log(each) / eps / eps))
    reader = Meter(oracle.backend, ADJACENCY_LIST, "profile")
    whole = _read_if_small(oracle, reader, min(2 * most, allowed), weighted)
    source = oracle
    if whole:
        source = Oracle(ArrayBackend(whole, whole.facts()), labels=oracle.labels, name=oracle.name)
    results, skipped, spent = {}, {}, reader.total
    seeds = np.random.SeedSequence(seed).generate_state(len(names)).tolist()
    for name, own_seed in zip(names, seeds, strict=True):
        left = allowed - spent
        figure = _Figure(name, source, int(min(most, left * shares[name])))
        try:
            results[name] = figure.found(whole, eps, each, own_seed)
        except BudgetExceeded:
            remedy = "Raise the budget or eps." if figure.limit < most else "Run it by itself."
            skipped[name] = f"It did not fit in {figure.limit:,} queries. {remedy}"
        except _Unfit as error:
            skipped[name] = str(error)
        spent += figure.spent
    return Profile(
        graph=oracle.name,
        vertices=source.n,
        edges=source.edge_count,
        results=results,
        skipped=skipped,
        queries=spent,
        exact=whole is not None,
        eps=eps,
        delta=delta,
        seed=seed,
        directed=oracle.directed,
        inputs=inputs_of(oracle),
    )


def _read_if_small(oracle: Oracle, meter: Meter, most: float, weighted: bool) -> Adjacency | None:
    """Where the edge count is not stated, the degrees show it, if there are few enough."""
    if Kind.DEGREE not in oracle.kinds:
        raise InputError(f"A profile needs degree queries, which {oracle.name} cannot answer.")
    stated = full_read("lists", oracle.facts)
    if Kind.NEIGHBOR not in oracle.kinds or (4 * oracle.n if stated is None else stated) > most:
        return None
    degrees = read_degrees(meter)
    small = oracle.n + total(degrees) <= most
    return read_lists(meter, degrees, weighted=weighted) if small else None


class _Unfit(Exception):
    """The oracle lacks what a figure needs."""


class _Figure:
    def __init__(self, name: str, oracle: Oracle, limit: int) -> None:
        self._algorithm, self._oracle, self.limit = resolve(name), oracle, limit
        self._meter: Meter | None = None

    @property
    def spent(self) -> int:
        return self._meter.total if self._meter else 0

    def found(self, whole: Adjacency | None, eps: float, delta: float, seed: int) -> Result:
        algorithm, oracle, problem = self._algorithm, self._oracle, self._algorithm.solves
        if (algorithm.model.kinds & IN_KINDS) - oracle.kinds:
            raise _Unfit(oracle.backend.remedy or f"{oracle.name} does not give its arcs in.")
        counting = algorithm.name == "triangles" and not whole
        # Under a hub's degree bound no graph is far, so a tester counts edits for each vertex.
        options: dict[str, Any] = {"distance": "per-vertex"} if algorithm.distances else {}
        if counting:
            options["min_triangles"] = self._visible_triangles(eps, delta)
        try:
            p = parameters_for(algorithm, oracle.facts, eps, delta, options)
            may_read = whole is not None or problem.reads in ("degrees", "in_degrees")
            job = Run(algorithm, oracle, p, seed, fallback=may_read)
        except InputError as error:
            raise _Unfit(error) from error
        self._meter = meter = job.meter(oracle.backend, self.limit)
        said = "The graph was read once, for all figures."
        if not isinstance(problem, Quantity):
            if not whole:
                return job.finish(meter)
            return attrs.evolve(job.solved(whole, meter), promise=f"This is exact. {said}")
        if whole:
            result = job.solved(whole, meter)
            return attrs.evolve(result, promise=f"This is exactly {problem.noun}. {said}")
        if algorithm.name == "average-degree" and oracle.edge_count is not None:
            value = 2 * oracle.edge_count / max(1, oracle.n)
            result = job.result(Estimate(value, value, value), True, meter)
            return attrs.evolve(result, promise="This is 2m/n, from the edge count that is stated.")
        if problem.curve and min(algorithm.bound(p), oracle.n) > self.limit:  # Its cost is fixed.
            raise BudgetExceeded
        try:
            result = job.finish(meter)
            if not counting:
                return result
            why = "No floor on their number is assumed"
        except BudgetExceeded:
            if not meter.so_far:
                raise
            result = job.result(meter.so_far[-1], False, meter)
            why = f"Its next round would have passed its limit of {self.limit:,} queries"
        promise = (
            f"The interval holds {problem.noun}, {chance(delta)}. "
            f"{why}, so the value need not be within ε of the truth."
        )
        return attrs.evolve(result, promise=promise, assumptions=(), warnings=())

    def _visible_triangles(self, eps: float, delta: float) -> float:
        """The floor at which a graph without triangles takes about an eighth of the limit."""
        edges = self._oracle.edge_count or 0
        top = min(math.sqrt(2 * edges), self._oracle.max_degree or math.inf)
        return max(1, 19 * -math.log(delta / 2) * edges * top / (eps * max(1, self.limit)))
