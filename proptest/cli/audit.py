"""The `audit` command."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

import proptest
from oracles import outputs
from oracles.oracle import inputs_of
from proptest.cli import console, executors
from proptest.core.registry import resolve


@click.command()
@click.argument("names", metavar="NAME...", nargs=-1, required=True)
@click.option(
    "--html", type=click.Path(dir_okay=False, path_type=Path), help="Write the report as a page."
)
@click.option("--seed", type=int, help="Repeats an audit. By default a fresh one is drawn.")
@click.option(
    "--effort", type=float, default=1, show_default=True, help="Scales the work, and so the power."
)
@click.option(
    "--false-alarm",
    type=float,
    default=1e-6,
    show_default=True,
    help="The chance of accusing a sound algorithm.",
)
@click.option("--graph", help="Check only cost, model, replay and witnesses, on this graph.")
@click.option("--eps", type=float, help="Try only this ε.")
@click.option("--delta", type=float, help="Try only this δ.")
@click.option("--distance", help="Try only this distance.")
@click.option(
    "--fallback/--no-fallback", default=None, help="Try only with, or without, exact reads."
)
@click.option(
    "--set", "pairs", multiple=True, metavar="KEY=VALUE", help="An algorithm's own option."
)
@executors.options
@console.reading_options
@console.json_option
def audit(
    names: tuple[str, ...],
    html: Path | None,
    seed: int | None,
    effort: float,
    false_alarm: float,
    graph: str | None,
    pairs: tuple[str, ...],
    jobs: int,
    scheduler: str | None,
    as_json: bool,
    **rest: Any,
) -> int:
    """Attack algorithms' declared cost and guarantee, on certified instances."""
    pinned = {key: rest.pop(key) for key in ("eps", "delta", "fallback")}
    fixed = console.settings(pairs, rest.pop("distance"))
    fixed |= {key: value for key, value in pinned.items() if value is not None}
    outputs.check([html])
    with console.quiet_stdout(), executors.executor(jobs, scheduler) as executor:
        chosen = [resolve(name) for name in names]  # Which makes their files inputs.
        points = chosen[0].solves.reads == "distances"
        oracle = None if graph is None else console.open_graph(graph, rest, points=points)
        outputs.check([html], inputs_of(oracle))
        report = proptest.audit(
            names,
            seed=seed,
            effort=effort,
            false_alarm=false_alarm,
            graph=oracle,
            executor=executor,
            progress=True,
            **fixed,
        )
    click.echo(report.to_json() if as_json else repr(report))
    if html:
        outputs.write(html, report.to_html(), inputs_of(oracle))
        console.notice(f"Wrote {html}.")
    return 1 if report.violations else 130 if report.partial else 0
