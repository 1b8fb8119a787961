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
from proptest.instances.family import PLAIN_VERTICES
from proptest.instances.instance import Instance, truth_of

# Instances up to this size are held against the problem at once, where that can be afforded.
_CROSS_CHECKED = 64
_EVASIVE: Dials = {"n": 4000, "eps": 0.1, "delta": 0.2, "d": 3}


class Gate:
    """Compositions are solved here, in one process, so that no worker can change what is tried."""

    def __init__(self, space: Space, journal: Journal, work: float) -> None:
        self.space, self.journal, self._workers = space, journal, journal.workers
        self._stalled = False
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

    def enter(self, dials: Dials, *, loosely: bool = False) -> Entry | None:
        """None where there is no such instance. Taken `loosely`, a composition that turns out to
        be neither a member nor just ε-far gets the ε at which it is, and so is not wasted."""
        space, affording = self.space, self.affording
        if affording and dials["family"] == COMPOSED and "composition" not in dials:
            drawn = space.drawer(dials, affording).fresh()
            dials = {**dials, "composition": drawn}
            # Most faults show once a few dozen edits make a graph far.
            lifts = traits.lifts(space.algorithm.solves, space.case(dials).recipe, drawn.glue)
            if loosely and not lifts and space.rng.random() > tuning.FULL_SIZE:
                enough = max(affording.cheap, tuning.AT_SCALE, 20 / dials.get("eps", 0.1))
                dials["n"] = min(dials["n"], next(x for x in tuning.DIALS["n"][0] if x >= enough))
        case, made = self._case(dials)
        if made and loosely and (eps := self._fitting_eps(made)):
            case, _ = self._case(dials := {**dials, "eps": eps, "level": 1})
        return self.journal.entry(case, dials) if case else None

    def evasive(self) -> Iterator[Dials]:
        """If it starts from the same vertices whatever the seed, hide every fault from those."""
        space = self.space
        case = space.case({**_EVASIVE, "family": ""})
        avoid = sorted(frozenset.intersection(*(self._scout(case, k).starts for k in range(3))))
        if space.algorithm.solves.relabel and 0 < len(avoid) < _EVASIVE["n"] / 3:
            for family in [*space.families, *[COMPOSED] * 4 * space.composes] * 2:
                yield space.fresh(**_EVASIVE, family=family, level=1, fallback=False, avoid=avoid)

    def _case(self, dials: Dials) -> tuple[Case | None, Instance | None]:
        """With its instance, if that is composed. One that aims at the cap is first told it."""
        affording, family = self.affording, self.space.families.get(dials["family"])
        aims = family.uses_cap if family else "(cap)" in str(dials["composition"])
        case = self.space.case({**dials, "cap": self._cap(dials) if aims else None})
        self._workers.spent += prices.PER_DRAW
        if family or not affording:
            plain = affording and family and family.max_vertices <= PLAIN_VERTICES
            most = affording.whole if affording and plain else math.inf
            return case.with_recipe(n=int(min(case.recipe.n, most))), None
        affording.deadline = self._workers.deadline
        try:
            return self._composed(case, dials["composition"], affording)
        finally:
            self._workers.spent, affording.spent = self._workers.spent + affording.spent, 0

    def _composed(
        self, case: Case, composition: Composition, affording: Affording
    ) -> tuple[Case | None, Instance | None]:
        algorithm, recipe = self.space.algorithm, case.recipe
        if recipe.level == TOLERATED:
            far = affording.fitted(attrs.evolve(recipe, level=1), composition)
            level = tolerated_level(algorithm, attrs.evolve(case, recipe=far.recipe)) if far else 0
            recipe = attrs.evolve(recipe, level=level or 0)
        if not (made := affording.fitted(recipe, composition)):
            return None, None
        case, reads = attrs.evolve(case, recipe=made.recipe), algorithm.fallback and case.fallback
        # A lifted truth is held against the whole if that is small, or a fallback would solve it.
        check = truth_of(made).lifted and (reads or made.n <= self.checked)
        if check and affording.confirms(made) is None and reads:
            pinned = "fallback" in self.space.fixed
            return None if pinned else attrs.evolve(case, fallback=False), made
        return case, made

    def _fitting_eps(self, made: Instance) -> float | None:
        recipe, distance = made.recipe, made.distance
        if not distance or recipe.level not in (0, 1) or "eps" in self.space.fixed:
            return None
        eps = max((x for x in tuning.DIALS["eps"][0] if x <= distance), default=0)
        return float(eps) if eps != recipe.eps and eps > recipe.eps / 8 else None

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
        if self._stalled:
            return Sighting()
        sighting = scout(self.space.algorithm, case, seed, self.run_limit / 3)
        self._stalled = sighting.stalled
        self._workers.spent += sighting.work
        return sighting
