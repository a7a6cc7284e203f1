"""The commands."""

from pathlib import Path
from typing import Annotated, Any, cast

import typer

import workshop_sim
from workshop_sim.cli import FAILED, board, figures, fitting, options, planning, printing, quoting
from workshop_sim.cli.options import reads_scenario
from workshop_sim.cli.printing import say

app = typer.Typer(
    cls=options.Commands, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
)
_POLICIES = (
    "ha-cp; ha-cp-paper (the paper's method); ormt-control and vcldc-like (after its controls); "
    "ha-cp-ga (our variant of it) and ormt (that without the solver, not the paper's ORMT); "
    "fifo, edd, spt and slack (list plans); petd, mied, mdrp, tspc and tspc-fast; "
    "a textbook rule such as rule-spt or rule-atc; a formula such as '2 * time + next_queue'; "
    "or FILE.py:NAME."
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        say(f"workshop-sim {version('workshop-sim')}")
        raise typer.Exit


@app.callback()
def _overview(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Schedule a make-to-order workshop as orders keep arriving. Start with `init`, then `run`."""


@app.command()
@reads_scenario
def run(
    scenario: Any,
    policy: Annotated[str | None, typer.Option(metavar="NAME", help=_POLICIES)] = None,
    window: Annotated[
        float | None, typer.Option(metavar="W", help="Commit what starts within W.")
    ] = None,
    effort: options.Effort = None,
    seed: options.Seed = None,
    commit: Annotated[
        str | None, typer.Option(metavar="operation|job", help="What to commit as one.")
    ] = None,
    objective: options.Objective = None,
    change_price: Annotated[
        float | None,
        typer.Option(metavar="X", help="Give planned work another machine only to gain this much."),
    ] = None,
    realtime: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Pace the shop: seconds for each unit of time."),
    ] = None,
    threads: options.Threads = None,
    out: options.Out = None,
    workbook: options.Workbook = None,
    as_json: options.Json = False,
) -> None:
    """Run a scenario through the dynamic workshop."""
    folder = options.free_folder(out, scenario)
    settings: dict[str, Any] = {
        "commit": commit,
        "objective": objective,
        "change_price": change_price,
        "realtime": realtime,
        "threads": threads,
    }
    result = workshop_sim.simulate(
        scenario, policy=policy, window=window, effort=effort, seed=seed, progress=True, **settings
    )
    printing.show_result(result, result.save(folder, workbook=workbook), as_json)


app.command()(planning.plan)
app.command()(board.board)
app.command()(planning.dispatch)


@app.command()
@reads_scenario
def solve(
    scenario: Any,
    algorithm: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="auto, cp-sat, a policy, or for flow shops mig, ig, neh, mneh, flow-exact, "
            "tmiig-like, iiga-like, hdpso-like or dpso-vnd-like.",
        ),
    ] = "auto",
    objective: options.Objective = None,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="For the planning itself.")
    ] = 10,
    seed: options.Seed = None,
    option: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="Of the algorithm, such as vnd=3 for mig."),
    ] = None,
    reproducible: Annotated[
        bool, typer.Option("--reproducible", help="Count the limit in work, not by the clock.")
    ] = False,
    threads: options.Threads = None,
    out: options.Out = None,
    workbook: options.Workbook = None,
    as_json: options.Json = False,
) -> None:
    """Plan a static problem, with all orders known."""
    folder = options.free_folder(out, scenario, "-solved")
    settings: dict[str, Any] = {
        "objective": objective,
        "reproducible": reproducible,
        "threads": threads,
    }
    result = workshop_sim.solve(
        scenario,
        algorithm=algorithm,
        time_limit=time_limit,
        seed=seed,
        options=options.pairs("--option", option),
        **settings,
    )
    printing.show_result(result, result.save(folder, workbook=workbook), as_json)


@app.command()
@reads_scenario
def sweep(
    scenario: Any,
    more: Annotated[
        list[Path] | None, typer.Argument(help="Further scenarios, to run every setting on each.")
    ] = None,
    window: Annotated[str | None, typer.Option(metavar="1,2,3", help="Window widths.")] = None,
    policy: Annotated[str | None, typer.Option(metavar="A,B", help=_POLICIES)] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=V1,V2", help="Any key, such as arrivals.load=0.7,0.9."),
    ] = None,
    replications: Annotated[
        int | None, typer.Option(help="Runs of each setting: 5, or with --precision at most 200.")
    ] = None,
    precision: Annotated[
        str | None,
        typer.Option(metavar="2.5|5%", help="Go on until the best is known to within this."),
    ] = None,
    effort: options.Effort = None,
    seed: options.Seed = None,
    objective: options.Objective = None,
    figure: Annotated[
        str | None, typer.Option(metavar="NAME", help="What to compare, such as mean_flow_time.")
    ] = None,
    max_cost: Annotated[
        str | None, typer.Option(metavar="5%", help="Name the widest W that costs at most this.")
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(help="Worker processes; by default one a core.")
    ] = None,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to use instead.")
    ] = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Compare settings over replications. The same command resumes a sweep that was cut short."""
    folder = options.result_folder(out, scenario.name, "-sweep")
    found = workshop_sim.sweep(
        [scenario, *more] if more else scenario,
        window=None if window is None else options.values_of(window),
        policy=None if policy is None else options.names_of(policy),
        vary={key: options.values_of(text) for key, text in options.pairs("--vary", vary).items()},
        replications=replications,
        precision=precision,
        effort=effort,
        seed=seed,
        objective=cast(Any, objective),
        figure=figure,
        max_cost=max_cost,
        jobs=jobs,
        cluster=cluster,
        out=folder,
        progress=True,
    )
    printing.show_sweep(found, folder, as_json)
    if (found.runs["error"] != "").all():
        raise typer.Exit(FAILED)


for _command in (
    *(quoting.quote, quoting.what_if, fitting.fit),
    *(figures.warm_up, figures.plot, figures.table),
):
    app.command()(_command)


@app.command()
@reads_scenario
def check(
    scenario: Any,
    schedule: Annotated[
        Path | None, typer.Argument(help="A schedule.csv, or the folder that has it.")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(help="The run's, if no summary.json is beside the schedule.")
    ] = None,
    columns: Annotated[
        bool, typer.Option("--columns", help="Of a folder too, show each column and every message.")
    ] = False,
) -> None:
    """Check a scenario, and a schedule against it."""
    from workshop_sim.instance.instance import realise
    from workshop_sim.planners.policies import named_policy
    from workshop_sim.simulation.outset import fixed_work_of, warn_of_long_waits
    from workshop_sim.study.checks.checking import inspect

    if schedule is None:
        named_policy(scenario.controller.policy)
        warn_of_long_waits(instance := realise(scenario), fixed_work_of(instance))
        if scenario.calendar:
            printing.show_calendar(scenario.calendar)
        return printing.show_sizes(instance)
    found = inspect(scenario, schedule / "schedule.csv" if schedule.is_dir() else schedule, seed)
    printing.show_inspection(found, schedule, scenario.time_unit)
    if found.faults:
        raise typer.Exit(FAILED)


@app.command()
def init(
    file: Annotated[Path, typer.Argument(help="A .yaml or .xlsx file to write.")] = Path(
        "shop.yaml"
    ),
    force: options.Force = False,
) -> None:
    """Write a commented scenario, or a filled workbook, to start from."""
    from workshop_sim.reading.starter import STARTER
    from workshop_sim.report.data.saving import write_new
    from workshop_sim.report.views.workbook import template_bytes

    suffix = options.suffix_of(file, ".yaml", ".yml", ".xlsx")
    write_new(file, template_bytes() if suffix == ".xlsx" else STARTER.read_bytes(), force)
    say(f"Wrote {file}. Next: workshop-sim run {file}")


@app.command()
def generate(
    size: Annotated[
        str,
        typer.Argument(
            help="small, plant, stream, job-shop, real-shop, changeovers or metal-shop."
        ),
    ] = "plant",
    seed: Annotated[int, typer.Option(help="Each seed gives other products.")] = 0,
    orders: Annotated[
        int | None, typer.Option(metavar="N", help="For every size but small and plant.")
    ] = None,
    load: Annotated[
        float | None, typer.Option(help="Of job-shop, real-shop, changeovers or metal-shop.")
    ] = None,
    out: options.OutFile = None,
    force: options.Force = False,
) -> None:
    """Generate a scenario in a shape of the HA-CP paper, the standard job shop, or a real shop."""
    _write_scenario(workshop_sim.generate(size, seed=seed, orders=orders, load=load), out, force)


@app.command()
@reads_scenario
def convert(
    scenario: Any,
    rate: Annotated[
        float | None, typer.Option(help="Add Poisson arrivals: orders per unit of time.")
    ] = None,
    load: Annotated[
        float | None, typer.Option(help="Add Poisson arrivals at this bottleneck load.")
    ] = None,
    due: Annotated[
        float | None,
        typer.Option(metavar="K", help="Add due dates: K times an order's work after it arrives."),
    ] = None,
    seed: Annotated[int, typer.Option(help="For the arrivals.")] = 0,
    out: options.OutFile = None,
    force: options.Force = False,
) -> None:
    """Turn a benchmark file or a workbook into YAML or JSON, or a scenario into a workbook."""
    from workshop_sim.instance.converting import with_dates

    _write_scenario(with_dates(scenario, rate, load, due, seed), out, force)


@app.command()
def schema() -> None:
    """Print the JSON Schema of scenario files."""
    import json

    from workshop_sim.scenario.schema import schema

    say(json.dumps(schema(), indent=1))


def _write_scenario(scenario: Any, out: Path | None, force: bool) -> None:
    from workshop_sim.reading.writing import json_text, yaml_text
    from workshop_sim.report.data.saving import write_new

    if out is None:
        return typer.echo(yaml_text(scenario.as_data()).encode(), nl=False)
    suffix = options.suffix_of(out, ".yaml", ".yml", ".json", ".xlsx")
    if suffix == ".xlsx":
        from workshop_sim.study.exporting import workbook_of

        write_new(out, workbook_of(scenario), force)
    else:
        as_text = json_text if suffix == ".json" else yaml_text
        write_new(out, as_text(scenario.as_data()).encode(), force)
    say(f"Wrote {out}.")
