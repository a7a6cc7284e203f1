"""The commands that answer a planner's questions about tomorrow."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

import workshop_sim
from workshop_sim.cli import options
from workshop_sim.cli.printing import announce_compiling, say
from workshop_sim.core.errors import InputError

Policy = Annotated[str | None, typer.Option(metavar="NAME", help="As for run.")]
Previous = Annotated[
    Path | None,
    typer.Option(metavar="FOLDER", help="The plan that the shop follows: start from it."),
]


@options.reads_scenario
def quote(
    scenario: Any,
    product: Annotated[str, typer.Argument(help="What the customer asks for.")],
    quantity: Annotated[float, typer.Argument(help="How many.")] = 1,
    previous: Previous = None,
    confidence: Annotated[
        str | None, typer.Option(metavar="90%", help="The chance that the date holds.")
    ] = None,
    due: Annotated[
        str | None, typer.Option(metavar="DATE", help="Instead: give the chance of this date.")
    ] = None,
    arrival: Annotated[
        str | None, typer.Option(metavar="DATE", help="When work may begin; by default now.")
    ] = None,
    weight: Annotated[
        float | None, typer.Option(help="What its lateness costs; 1 by default.")
    ] = None,
    new_orders: Annotated[
        float | None,
        typer.Option(metavar="N", help="Further orders to expect a day, or a unit of time."),
    ] = None,
    policy: Policy = None,
    runs: Annotated[
        int | None, typer.Option(metavar="N", help="Futures to simulate; by default 12 to 200.")
    ] = None,
    effort: options.Effort = None,
    seed: options.Seed = None,
    as_json: options.Json = False,
) -> None:
    """Find the date to promise for a new order, and the orders that it would delay."""
    announce_compiling()
    found = workshop_sim.quote(
        scenario,
        product,
        quantity,
        previous=previous,
        confidence=None if confidence is None else _share(confidence),
        due=due,
        arrival=arrival,
        weight=weight,
        new_orders=new_orders,
        policy=policy,
        runs=runs,
        effort=effort,
        seed=seed,
        progress=True,
    )
    _show(found, as_json)


@options.reads_scenario
def what_if(
    scenario: Any,
    previous: Previous = None,
    machine: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="One more like this machine, or in this work centre."),
    ] = None,
    operator: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="One more in this pool, of this tool, or like this person."
        ),
    ] = None,
    shift: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=HOURS",
            help="Such as grinder=14:00-22:00, or 'sat 06:00-14:00' for the whole shop. "
            "Once only: '2026-11-07 06:00-14:00', or 'next sat 06:00-14:00'.",
        ),
    ] = None,
    due: Annotated[
        list[str] | None, typer.Option(metavar="ORDER=DATE", help="Another due date.")
    ] = None,
    policy: Policy = None,
    replications: Annotated[
        int | None, typer.Option(help="Pairs of runs; by default 10, or 1 if nothing is random.")
    ] = None,
    effort: options.Effort = None,
    seed: options.Seed = None,
    jobs: Annotated[
        int | None, typer.Option(help="Worker processes; by default one a core.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Compare the shop with one more machine or person, an extra shift, or another due date."""
    announce_compiling()
    found = workshop_sim.what_if(
        scenario,
        previous=previous,
        machine=machine or (),
        operator=operator or (),
        shift=shift or (),
        due=options.pairs("--due", due),
        policy=policy,
        replications=replications,
        effort=effort,
        seed=seed,
        jobs=jobs,
        progress=True,
    )
    _show(found, as_json)


def _share(text: str) -> float:
    """0.9, 90 and 90% are the same."""
    try:
        value = float(text.strip().removesuffix("%"))
    except ValueError:
        raise InputError(f"--confidence must be such as 90% or 0.9, not {text!r}.") from None
    return round(value / 100, 9) if "%" in text or value > 1 else value


def _show(found: Any, as_json: bool) -> None:
    def plain(value: Any) -> Any:
        is_table = hasattr(value, "to_json")
        return json.loads(value.to_json(orient="records")) if is_table else str(value)

    say(json.dumps(vars(found), indent=1, default=plain) if as_json else repr(found))
