"""Turns a setting of the dials into a case of the journal, whose truth the audit can afford."""

from __future__ import annotations

import math
from collections.abc import Iterator

import attrs

from proptest.auditing import prices, tuning
from proptest.auditing.cases import COMPOSED, TOLERATED, Case, Dials, Space
from proptest.auditing.journal import Entry, Journal
from proptest.auditing.scouting import Sighting, scout
from proptest.auditing.subject import tolerated_level
from proptest.instances import traits
from proptest.instances.affording import Affording
from proptest.instances.certifying import options_for
from proptest.instances.composition import Composition
from proptest.instances.expanding import expand
from proptest.instances.family import PLAIN_VERTICES
from proptest.instances.recipe import Recipe

# Instances up to this size are held against the problem at once, where that can be afforded.
_CROSS_CHECKED = 64
_EVASIVE: Dials = {"n": 4000, "eps": 0.1, "delta": 0.2, "d": 3}


class Gate:
    """Compositions are solved here, in one process, so that no worker can change what is tried."""

    def __init__(self, space: Space, journal: Journal, work: float) -> None:
        self.space, self.journal, self._workers = space, journal, journal.workers
        self._regions: dict[Case, int] = {}
        base = space.case({"family": COMPOSED, "n": 1, "d": 3}).recipe
        most = max(tuning.FIRST_WORK, tuning.TRUTH_WORK * work)
        problem, deadline = space.algorithm.solves, self._workers.deadline
        self.affording = Affording(problem, base, most, deadline) if space.composes else None
        self.checked = min(_CROSS_CHECKED, self.affording.part if self.affording else math.inf)

    @property
    def run_limit(self) -> float:
        """It grows with the work done, so that costly cases get their turn, but late."""
        return tuning.RUN_LIMIT * max(tuning.GRACE, self._workers.spent)

    def enter(self, dials: Dials) -> Entry | None:
        """None where there is no such instance. One that aims at the cap is first told it."""
        space, affording = self.space, self.affording
        family = space.families.get(dials["family"])
        if affording and not family and "composition" not in dials:
            dials = {**dials, "composition": space.drawer(dials, affording).fresh()}
        aims = family.uses_cap if family else "(cap)" in str(dials["composition"])
        case: Case | None = space.case({**dials, "cap": self._cap(dials) if aims else None})
        if case and affording:
            if not family:
                case = self._composed(case, dials["composition"], affording)
            elif family.max_vertices <= PLAIN_VERTICES and case.recipe.n > affording.whole:
                case = case.with_recipe(n=int(affording.whole))
            self._workers.spent, affording.spent = self._workers.spent + affording.spent, 0
        self._workers.spent += prices.PER_DRAW
        return self.journal.entry(case, dials) if case else None

    def evasive(self) -> Iterator[Dials]:
        """If it starts from the same vertices whatever the seed, hide every fault from those."""
        space = self.space
        case = space.case({**_EVASIVE, "family": ""})
        avoid = sorted(frozenset.intersection(*(self._scout(case, k).starts for k in range(3))))
        if space.algorithm.solves.relabel and 0 < len(avoid) < _EVASIVE["n"] / 3:
            for family in [*space.families, *[COMPOSED] * 4 * space.composes] * 2:
                yield space.fresh(**_EVASIVE, family=family, level=1, fallback=False, avoid=avoid)

    def _composed(self, case: Case, composition: Composition, affording: Affording) -> Case | None:
        algorithm, affording.deadline = self.space.algorithm, self._workers.deadline

        def fitted(recipe: Recipe) -> Recipe | None:
            return affording.fitted(recipe, composition)

        recipe: Recipe | None = case.recipe
        if recipe and recipe.level == TOLERATED:
            far = (recipe := fitted(attrs.evolve(recipe, level=1))) and attrs.evolve(
                case, recipe=recipe
            )
            level = tolerated_level(algorithm, far) if far else None
            recipe = None if not recipe or level is None else attrs.evolve(recipe, level=level)
        if not (recipe := recipe and fitted(recipe)):
            return None
        case, reads = attrs.evolve(case, recipe=recipe), algorithm.fallback and case.fallback
        if traits.stated(algorithm.solves) and (reads or recipe.n <= self.checked):
            instance = expand(algorithm.solves, recipe)  # The fallback too would solve it whole.
            if instance and affording.confirms(instance) is None and reads:
                return (
                    None if "fallback" in self.space.fixed else attrs.evolve(case, fallback=False)
                )
        return case

    def _cap(self, dials: Dials) -> int | None:
        """The size of the largest region that a run with these parameters sees, plus a little."""
        space = self.space
        kept = {
            k: x for k, x in dials.items() if k in ("family", "eps", "d", "max_weight", "distance")
        }
        options = options_for(space.algorithm.solves, space.case(dials).recipe)
        key = space.case({**kept, "n": 10**12, "delta": 0.3}).with_recipe(
            family="", options=options
        )
        if key not in self._regions:
            self._regions[key] = self._scout(key, 0).region
        region = self._regions[key]
        return max(2, region + dials.get("overshoot", 0)) if region > 1 else None

    def _scout(self, case: Case, seed: int) -> Sighting:
        sighting = scout(self.space.algorithm, case, seed, self.run_limit / 3)
        self._workers.spent += sighting.work
        return sighting
