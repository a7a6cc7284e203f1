"""The commands `plan` and `dispatch`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import workshop_sim
from workshop_sim.cli import options, printing

Previous = Annotated[
    Path | None,
    typer.Option(metavar="FOLDER", help="An earlier result: keep to it, and list the changes."),
]
ChangePrice = Annotated[
    float | None,
    typer.Option(
        metavar="TIME",
        help="The tardiness that it must save to give an operation another machine. Another "
        "sequence costs a quarter. By default twice the mean operation time.",
    ),
]
NewOrders = Annotated[
    float | None,
    typer.Option(metavar="N", help="Further orders to leave room for a day, or a unit of time."),
]
Policy = Annotated[str | None, typer.Option(metavar="NAME", help="As for run.")]


@options.reads_scenario
def plan(
    scenario: Any,
    previous: Previous = None,
    edits: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A board's edits, to plan with.")
    ] = None,
    change_price: ChangePrice = None,
    new_orders: NewOrders = None,
    policy: Policy = None,
    effort: options.Effort = None,
    seed: options.Seed = None,
    objective: options.Objective = None,
    threads: options.Threads = None,
    out: options.Out = None,
    workbook: options.Workbook = None,
    as_json: options.Json = False,
) -> None:
    """Give the plan to follow from now on, around the progress and the pins."""
    folder = options.free_folder(out, scenario, "-plan")
    settings: dict[str, Any] = {
        "edits": edits,
        "new_orders": new_orders,
        "effort": effort,
        "seed": seed,
        "objective": objective,
        "threads": threads,
    }
    result = workshop_sim.plan(
        scenario, previous=previous, change_price=change_price, policy=policy, **settings
    )
    printing.show_result(result, result.save(folder, workbook=workbook), as_json)


def dispatch(
    result: Annotated[Path, typer.Argument(help="The folder of a plan or a run.")],
    days: Annotated[
        int | None, typer.Option(metavar="N", help="Only the next working days.")
    ] = None,
    work_centre: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this work centre or machine.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A .xlsx or .csv file; else printed.")
    ] = None,
    force: options.Force = False,
) -> None:
    """Give a result's dispatch lists, for the next days or for one work centre."""
    from workshop_sim.report.data.dispatch import printed_columns
    from workshop_sim.report.data.files import csv_bytes
    from workshop_sim.report.data.saving import write_new
    from workshop_sim.report.views.pages import cell
    from workshop_sim.report.views.workbook import dispatch_workbook

    found = workshop_sim.Result.open(result)
    if (work := found.dispatch_list(days, work_centre)).empty:
        return printing.say("No work starts there in that time.")
    if out is None:
        shown = work.filter(["machine", *printed_columns(found.scenario, "day" in work)]).map(cell)
        return printing.say(shown.loc[:, (shown != "").any()].to_string(index=False))
    is_book = options.suffix_of(out, ".xlsx", ".csv") == ".xlsx"
    write_new(out, dispatch_workbook(found, work) if is_book else csv_bytes(work), force)
    return printing.say(f"Wrote {out}.")
