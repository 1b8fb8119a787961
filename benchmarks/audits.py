"""How long a default audit takes, and how often it catches the tests' broken plug-ins."""

import multiprocessing
import statistics
from concurrent.futures import ProcessPoolExecutor

import proptest
from benchmarks.common import Rows, seconds, target, timed
from tests.support import scalar

_SEEDS = 1, 2


def _audit(group: str, name: str, seed: int) -> tuple[float, set[str]]:
    known = {"sound": scalar.SOUND, "broken": {k: x for k, (x, _) in scalar.BROKEN.items()}}
    time, [report] = timed(
        lambda: proptest.audit(known.get(group, {}).get(name, name), seed=seed), 1
    )
    return time, {violation.check for violation in report.violations}


def _audits(group: str, work: list[tuple[str, int]]) -> tuple[list[float], list[set[str]]]:
    """Each audit has one process, and two run at a time."""
    with ProcessPoolExecutor(2, multiprocessing.get_context("fork")) as pool:
        found = list(pool.map(_audit, [group] * len(work), *zip(*work, strict=True)))
    return [time for time, _ in found], [checks for _, checks in found]


def times() -> Rows:
    yield "Default audits of", "Alarms", "Median", "Slowest", "Target"
    for group, label, work in (
        ("sound", "sound scalar plug-ins", [(x, seed) for x in scalar.SOUND for seed in _SEEDS]),
        ("built-in", "the built-ins", [(x, _SEEDS[0]) for x in proptest.algorithms()]),
    ):
        taken, found = _audits(group, work)
        alarms = f"{sum(map(bool, found))} in {len(work)}"
        cells = seconds(statistics.median(taken)), seconds(max(taken))
        yield label, alarms, *cells, target("60 s", max(taken) <= 60)


def detection() -> Rows:
    work = [(name, seed) for name in scalar.BROKEN for seed in _SEEDS]
    taken, found = _audits("broken", work)
    missed = [
        x for (x, _), checks in zip(work, found, strict=True) if scalar.BROKEN[x][1] not in checks
    ]
    yield "Broken plug-ins", "Caught by the right check", "Missed", "Median", "Slowest"
    yield (
        f"{len(scalar.BROKEN)}, on {len(_SEEDS)} seeds each",
        f"{len(work) - len(missed)} of {len(work)}",
        ", ".join(missed) or "none",
        seconds(statistics.median(taken)),
        seconds(max(taken)),
    )
