"""A case made ready to run, with guards that keep a run affordable and blame where it belongs."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from typing import Any

from oracles.adjacency import by_pairs
from oracles.errors import BackendError, InputError
from oracles.oracle import Oracle
from oracles.protocol import Backend, Kind
from proptest.auditing import prices
from proptest.auditing.cases import TOLERATED, Case
from proptest.budgets.guards import Abandoned, Frugal
from proptest.core import inputs
from proptest.core.declaration import Algorithm
from proptest.core.errors import ProblemError, TooLarge
from proptest.core.fitting import check_fit, parameters_on
from proptest.core.guarantees import TesterGuarantee
from proptest.core.ledger import Recorder, Round
from proptest.core.meter import Meter
from proptest.core.parameters import Parameters
from proptest.core.problem import Problem, Quantity, consult
from proptest.core.result import Result
from proptest.core.running import Run, generator
from proptest.instances.checking import family_failed
from proptest.instances.expanding import expand
from proptest.instances.instance import Instance, is_arithmetic, is_ours
from proptest.instances.traits import ROUNDING
from proptest.oracle_check import check_oracle

# With no hard bound, a run is abandoned at this many times its expected bound.
_ENDLESS = 1000
# Past this declared bound, random draws count against a run's limit.
_GUARDED = 10**7


class Subject:
    """`instance` is None on the user's own graph. `job` and `meter` are the latest run's, and
    `refused` is the size of the algorithm's round at which that was abandoned."""

    def __init__(
        self, algorithm: Algorithm, case: Case, oracle: Oracle, instance: Instance | None
    ) -> None:
        self.algorithm, self.case, self.oracle, self.instance = algorithm, case, oracle, instance
        recipe, given = case.recipe, {**(instance.options if instance else {}), **case.settings}
        if recipe.distance:
            given["distance"] = recipe.distance
        if instance and "min_edges" in algorithm.options and "min_edges" not in given:
            edges = instance.facts.edge_count or 0
            floor = edges if recipe.variant % 2 else min(edges, oracle.n / 2)
            given["min_edges"] = max(1 / 2, floor / recipe.slack)
        self.p: Parameters = parameters_on(algorithm, oracle, recipe.eps, case.delta, given)
        check_fit(algorithm, oracle, self.p)
        for callback in "floor", "assumes", "relaxed", "said":  # So no run meets their errors.
            if getattr(algorithm.solves, callback, None):
                consult(algorithm.solves, callback, self.name, self.p)
        self.job: Run | None = None
        self.meter: Meter | None = None
        self.refused = 0
        self.backend, self._implicit = oracle.backend, instance is not None and instance.implicit
        self._costs = prices.IMPLICIT if self._implicit else prices.IN_ARRAYS
        if not instance:
            self.backend = Watched(oracle.backend, functools.partial(_backend_failed, oracle))
        elif not is_arithmetic(instance) and (self._implicit or Kind.NEIGHBOR not in oracle.kinds):
            self.backend = Watched(oracle.backend, functools.partial(family_failed, instance))

    @classmethod
    def of(cls, algorithm: Algorithm, case: Case, graph: Oracle | None = None) -> Subject | None:
        """None where there is no such instance, or it breaks a promise that the algorithm has."""
        if graph:
            return cls(algorithm, case, graph, None)
        if case.recipe.level == TOLERATED:
            if (level := tolerated_level(algorithm, case.with_recipe(level=1))) is None:
                return None
            case = case.with_recipe(level=level)
        try:
            if (instance := expand(algorithm.solves, case.recipe)) is None:
                return None
        except TooLarge:
            return None
        try:
            oracle = instance.oracle
        except Exception as error:
            raise family_failed(instance, error) from error
        try:
            subject = cls(algorithm, case, oracle, instance)
        except ProblemError:
            raise
        except InputError:
            return None
        edges = instance.facts.edge_count or 0
        low = below_floor(algorithm.solves, subject.p, instance.bracket, edges)
        return None if low else subject

    @functools.cached_property
    def name(self) -> str:
        return repr(self.instance) if self.instance else self.oracle.name

    @property
    def foreign(self) -> bool:
        """Whether its answers come from code that is not ours."""
        return not (self.instance and is_ours(self.instance))

    def check_oracle(self) -> None:
        for fault in check_oracle(self.oracle, samples=100).violations:
            said = f"fails the check of {fault.check}, so no verdict on it would mean anything"
            if instance := self.instance:
                family = instance.recipe.family
                raise ProblemError(
                    f"The family {family} gave {instance!r}, which {said}. {fault.message}"
                )
            raise BackendError(f"The backend of {self.name} {said}. {fault.message}")

    @property
    def waiting(self) -> bool:
        """Whether the run is waiting for a backend or for the problem's exact answer."""
        fallback = self.algorithm.fallback
        solving = self.job and self.job.reading and not (fallback and fallback.answer)
        return bool(solving or (isinstance(self.backend, Watched) and self.backend.busy))

    def run(self, seed: int, work: float, record: int = 0) -> tuple[Result, list[Round]]:
        """Raises Abandoned once the run would pass `work`. The first queries may be recorded."""
        last, self.job, self.meter, self.refused = self.job, None, None, 0
        self.job = job = (
            last.again(seed)
            if last
            else Run(self.algorithm, self.oracle, self.p, seed, fallback=self.case.fallback)
        )
        recorder = Recorder(self.backend, record) if record else None
        self.meter = meter = job.meter(recorder or self.backend)
        costs, rng = self._costs, generator(seed)

        def abandon(coming: int) -> None:
            self.refused = 0 if job.busy else coming
            meter.fail(Abandoned())

        def check(coming: int) -> None:
            left = work - self.work() - coming * costs[-1]
            if left < 0:
                abandon(coming)
            # As if all further queries were scalar, so that the limit is never passed by much.
            meter.watch(meter.total + coming + (left + work / 2) / (2 * sum(costs[:2])), check)

        if job.declared == math.inf:  # Even a replay must end.
            meter.watch(_ENDLESS * (1 + job.expected), abandon)
        if work < math.inf:
            meter.watch(work / sum(costs), check)
            if min(job.declared, job.expected) > _GUARDED:
                rng = Frugal(rng, work / prices.PER_NUMBER, meter)
        return job.finish(meter, rng), recorder.rounds if recorder else []

    def work(self) -> float:
        """What the latest run has cost so far."""
        return 0 if self.meter is None else prices.of_run(self.meter, self._costs)

    def described(self) -> str:
        p, instance = self.p, self.instance
        asked = [f"ε={p.eps:g}", f"δ={p.delta:g}"]
        if instance is None:
            return ", ".join([self.oracle.name, *asked])
        recipe, kinds = instance.recipe, self.oracle.kinds
        parts = [instance.description, f"n={p.n:,}", *asked]
        parts += [f"d={p.max_degree:,}"] if p.max_degree else []
        parts += [f"W={recipe.max_weight:g}"] if recipe.max_weight > 1 else []
        parts += [f"scale {recipe.scale:g}"] if recipe.scale != 1 else []
        parts += [f"{p.distance} distance"] if self.algorithm.distances[1:] else []
        parts += [f"{key}={x:g}" for key, x in p.options.items() if type(x) in (int, float)]
        if inputs.is_graph(instance.problem.input) and (
            is_arithmetic(instance)
            or by_pairs(kinds)
            or (Kind.NEIGHBOR in kinds and not self._implicit)
        ):
            parts.append(f"layout {'evasive' if recipe.avoid else recipe.layout}")
        return ", ".join(parts)


def tolerated_level(algorithm: Algorithm, far: Case) -> float | None:
    """The level of the farthest instance, like this far one, that a tester must accept."""
    if (found := Subject.of(algorithm, far)) and isinstance(algorithm.guarantee, TesterGuarantee):
        return float(algorithm.guarantee.accepted_edits(found.p) / found.p.far_edits)
    return None


def below_floor(
    problem: Problem, p: Parameters, bracket: tuple[float, float] | None, edges: int | None
) -> bool:
    """Whether a graph has less of the quantity, or fewer edges, than a run may assume."""
    promised = isinstance(problem, Quantity) and problem.floor_promised and problem.floor_for(p)
    sparse = edges is not None and p.options.get("min_edges", 0) > edges
    return bool(sparse or (bracket and bracket[0] < promised * (1 - ROUNDING)))


class Watched(Backend):
    """Someone else's backend. Its time and its errors are never the plug-in's."""

    def __init__(self, backend: Backend, blame: Callable[[Exception], InputError]) -> None:
        self.facts, self.kinds, self.busy = backend.facts, backend.kinds, False
        for name, method in vars(Backend).items():
            if callable(method):
                setattr(self, name, functools.partial(self._call, getattr(backend, name), blame))

    def _call(self, method: Any, blame: Callable[[Exception], InputError], *given: Any) -> Any:
        self.busy = True
        try:
            return method(*given)
        except RecursionError:  # The plug-in's own depth may run out anywhere.
            raise
        except Exception as error:
            raise blame(error) from error
        finally:
            self.busy = False


def _backend_failed(oracle: Oracle, error: Exception) -> InputError:
    return BackendError(f"The backend of {oracle.name} failed. {type(error).__name__}: {error}")
