"""The commands that make figures and tables for a paper."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

import workshop_sim
from workshop_sim.cli import options
from workshop_sim.cli.printing import SHORT_NAMES, announce_compiling, say, tell
from workshop_sim.core.errors import InputError, suggest

Folder = Annotated[Path, typer.Argument(help="The folder of a run, a solve or a sweep.")]
PICTURES = (".pdf", ".svg", ".png")
_PICTURE_HELP = "A .pdf, .svg or .png file."
_SWEEP_TABLES = ("comparison", "summary", "runs", "quotes", "trade_off", "overall")


def plot(
    folder: Folder,
    out: Annotated[Path, typer.Option(metavar="FILE", help=_PICTURE_HELP)],
    against: Annotated[
        str | None, typer.Option(metavar="KEY[,KEY]", help="Of a sweep. Two keys give a heat map.")
    ] = None,
    figure: Annotated[
        str | None, typer.Option(metavar="NAME", help="Of a sweep, such as mean_flow_time.")
    ] = None,
    where: Annotated[
        list[str] | None, typer.Option(metavar="KEY=VALUE", help="Of a sweep: only these settings.")
    ] = None,
    chart: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Of a run: gantt, lateness, utilisation, load, wip or operators. "
            "Of a sweep: means, differences or trade-off.",
        ),
    ] = None,
    decision: Annotated[
        int | None, typer.Option(metavar="N", help="Of a run: the plan after this decision.")
    ] = None,
    force: options.Force = False,
) -> None:
    """Draw a stored run or sweep as PDF, SVG or PNG."""
    options.suffix_of(out, *PICTURES)
    found = _opened(folder)
    if isinstance(found, workshop_sim.Sweep):
        _refuse(folder, "run", decision=decision)
        chosen = {
            key: options.value_of(text) for key, text in options.pairs("--where", where).items()
        }
        keys = None if against is None else options.names_of(against)
        drawn = found.plot(keys, figure=figure, where=chosen, chart=chart or "means")
    else:
        _refuse(folder, "sweep", against=against, figure=figure, where=where or None)
        drawn = found.plot(decision, chart=chart or "gantt")
    write_picture(drawn, out, force)


def table(
    folder: Folder,
    name: Annotated[
        str | None, typer.Argument(help="By default a sweep's comparison, or a run's orders.")
    ] = None,
    columns: Annotated[str | None, typer.Option(metavar="A,B", help="Only these.")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A .md or .tex file; else printed.")
    ] = None,
    force: options.Force = False,
) -> None:
    """Write a table of a stored run or sweep as Markdown or LaTeX."""
    from workshop_sim.report.result import TABLES
    from workshop_sim.report.views.headings import heading

    is_latex = out is not None and options.suffix_of(out, ".md", ".tex") == ".tex"
    found = _opened(folder)
    is_sweep = isinstance(found, workshop_sim.Sweep)
    name = name or ("comparison" if is_sweep else "orders")
    if name not in (known := _SWEEP_TABLES if is_sweep else TABLES):
        raise InputError(f"{folder}: has no table {name}. {suggest(name, known)}")
    rows = getattr(found, name)
    wanted = list(rows.columns) if columns is None else options.names_of(columns)
    rows = rows.rename(columns={long: to for long, to in SHORT_NAMES.items() if to in wanted})
    for column in wanted:
        if column not in rows:
            raise InputError(f"{name} has no column {column}. {suggest(column, rows.columns)}")
    rows = rows[wanted]
    if not is_sweep:
        rows.attrs["headings"] = {key: heading(key, found.scenario.time_unit) for key in rows}
    text = workshop_sim.format_table(rows, "latex" if is_latex else "markdown")
    if out is None:
        return say(text.rstrip())
    _write(out, text.encode(), force)


@options.reads_scenario
def warm_up(
    scenario: Any,
    policy: Annotated[str | None, typer.Option(metavar="NAME", help="As for run.")] = None,
    window: Annotated[float | None, typer.Option(metavar="W", help="As for run.")] = None,
    replications: Annotated[int, typer.Option(help="Runs to average.")] = 5,
    effort: options.Effort = None,
    seed: options.Seed = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help=_PICTURE_HELP)] = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Estimate how many orders the shop needs to settle, and draw it."""
    from workshop_sim.report.data.saving import require_new

    if out:  # refused now rather than after the computing
        options.suffix_of(out, *PICTURES)
        require_new(out, force)
    announce_compiling()
    given: dict[str, Any] = {"policy": policy, "window": window, "effort": effort, "seed": seed}
    found = workshop_sim.warm_up(scenario, replications=replications, progress=True, **given)
    figures = {key: getattr(found, key) for key in ("orders", "time", "is_stable", "conclusions")}
    say(json.dumps(figures, indent=1) if as_json else repr(found))
    if out:
        write_picture(found.plot(), out, force)


def _opened(folder: Path) -> Any:
    if (folder / "sweep.json").exists():
        return workshop_sim.Sweep.open(folder)
    if not (folder / "summary.json").exists():
        raise InputError(f"{folder}: holds no run or sweep. Give the folder that --out named.")
    return workshop_sim.Result.open(folder)


def _refuse(folder: Path, needed: str, **given: object) -> None:
    for flag, value in given.items():
        if value is not None:
            raise InputError(f"{folder}: holds no {needed}, so --{flag} does not apply. Drop it.")


def write_picture(figure: Any, out: Path, force: bool) -> None:
    from workshop_sim.report.views.drawing import picture_bytes

    _write(out, picture_bytes(figure, out.suffix.lower()[1:]), force)


def _write(out: Path, content: bytes, force: bool) -> None:
    from workshop_sim.report.data.saving import write_new

    write_new(out, content, force)
    tell(f"Wrote {out}.")
