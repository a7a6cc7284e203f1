"""The outcome of a run or a solve, which saves, reopens and plots."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from workshop_sim.core.errors import InputError, ScenarioWarning
from workshop_sim.core.ticks import all_to_units
from workshop_sim.reading.loading import FilePath, load
from workshop_sim.reading.writing import json_text
from workshop_sim.report.data import belonging, files, saving, tables
from workshop_sim.report.data.breaches import breaches
from workshop_sim.report.data.counted import counted_among
from workshop_sim.report.data.lateness.explanation import REASONS, Explanation, unexplained
from workshop_sim.report.data.own_columns import own_columns
from workshop_sim.report.data.people import stints_of
from workshop_sim.report.data.shortages import shortages_table
from workshop_sim.report.data.stored import Tables
from workshop_sim.report.data.summary import decided_by, figures, versions
from workshop_sim.report.data.utilisation import machines_table, pool_utilisation
from workshop_sim.scenario.dates import USUAL_DATE_FORM
from workshop_sim.scenario.model import Scenario
from workshop_sim.simulation.run import Record

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from workshop_sim.report.views.panels import UsersAxes

FORMAT = 2
_RECORDED = ("schedule", "orders", "decisions", "machines", "downtime", "breaches")
_DERIVED = ("flow_times", "bottlenecks", "dispatch")
TABLES = (*_RECORDED, *_DERIVED)
WORKBOOK, CHANGES, PEOPLE = "results.xlsx", "changes.csv", "people.csv"
SHORTAGES, DATES = "shortages.csv", "erp_dates.csv"
# Files that only some results have, and the key that such a result has in its summary.
_OCCASIONAL = {PEOPLE: "people_utilisation", SHORTAGES: "shortages", DATES: "erp_date_form"}
MOST_ROWS_UNASKED = 20_000  # of a schedule. A longer one's workbook takes many seconds to write
_FILES = (
    *(f"{name}.csv" for name in _RECORDED),
    *("scenario.json", "plans.npz", "gantt.png", "report.html", WORKBOOK, "summary.json"),
)
_LATER_FILES = (*(f"{name}.csv" for name in _DERIVED), CHANGES)  # since format 2
_WHOLE_COLUMNS = (
    *("quantity", "quantity_left"),
    *("committed", "uncommitted", "moved", "breaches", "late_orders"),
)


@dataclass(frozen=True, eq=False, repr=False)
class Result(Tables):
    """Times are in the scenario's unit. The tables are those of the CSV files of the same name."""

    def plot(
        self, decision: int | None = None, *, chart: str = "gantt", ax: "UsersAxes" = None
    ) -> "Figure":
        """The Gantt chart: of what happened, or of the plan after one decision (from 0).

        chart: or else lateness, utilisation, load, wip or operators.
        ax: your own matplotlib axes. With two, the Gantt chart shows the orders in the first.
        """
        from workshop_sim.report.views.charts import run_chart
        from workshop_sim.report.views.gantt import gantt

        if chart == "gantt":
            return gantt(self, decision, ax)
        if decision is not None:
            raise InputError(f"only the Gantt chart shows a decision, not {chart}. Drop one.")
        return run_chart(self, chart, ax)

    def save(self, folder: FilePath, *, workbook: bool | None = None) -> Path:
        """Write the result files. Replaces an earlier result there whole, and nothing else.

        workbook: write results.xlsx too. If absent, only if Excel would garble the CSV files.
        """
        return self._save(Path(folder), workbook, with_views=True)

    def _save(self, folder: Path, workbook: bool | None, with_views: bool) -> Path:
        from workshop_sim.report.views.drawing import png_bytes
        from workshop_sim.report.views.run_page import run_report

        require_free(folder, [name for name, key in _OCCASIONAL.items() if key in self.summary])
        contents = {f"{name}.csv": files.csv_bytes(each) for name, each in self._saved().items()}
        if "erp_date_form" in self.summary:
            contents[DATES] = files.csv_bytes(
                self.erp_dates, self.scenario.reading.delimiter or ","
            )
        if workbook is None and len(self.schedule) <= MOST_ROWS_UNASKED:
            workbook = not all(map(bytes.isascii, contents.values()))
        contents["scenario.json"] = json_text(self.scenario.as_data()).encode()
        summary = {"summary.json": files.json_bytes(self.summary)}
        contents["plans.npz"] = belonging.plans_bytes(self._plans, contents | summary)
        if with_views:
            contents["gantt.png"] = png_bytes(self.plot())
            contents["report.html"] = run_report(self).encode()
        if workbook or (folder / WORKBOOK).exists():  # an old workbook would mislead
            contents[WORKBOOK] = self._workbook()
        stale = {*_LATER_FILES, *_occasional_files(folder)} - contents.keys()
        saving.write_files(folder, contents | summary, stale)
        return folder

    @classmethod
    def open(cls, folder: FilePath) -> Self:
        if not ((folder := Path(folder)) / "summary.json").exists():
            saving.recover(folder, *_FILES)
        summary = files.read_stored(folder / "summary.json", "result", FORMAT)
        plans = belonging.read_plans(folder)
        with warnings.catch_warnings(action="ignore", category=ScenarioWarning):  # warned before
            scenario = load(folder / "scenario.json")

        def read(name: str) -> pd.DataFrame:
            text = tables.TEXT_COLUMNS.union(own_columns(scenario) if name == "orders" else [])
            return files.read_table(folder / f"{name}.csv", text, _WHOLE_COLUMNS)

        found = {name: read(name) for name in _RECORDED}
        belonging.require_figures_of(folder, summary, scenario, found)
        orders = found["orders"]
        if scenario.people:
            found["_people"] = read("people")
        if "shortages" in summary:
            found["_shortages"] = read("shortages")
        if summary["format"] == 1:
            reasons = unexplained(orders)
        elif missing := [name for name in REASONS if name not in orders]:
            raise InputError(f"{folder / 'orders.csv'}: has lost its column {missing[0]}.")
        else:
            found["orders"] = orders.drop(columns=REASONS)
            if summary.get("plan") and (folder / CHANGES).exists():
                found["changes"] = read("changes")
            reasons = Explanation(orders[REASONS], read("flow_times"), read("bottlenecks"))
        return cls(scenario, summary, _plans=plans, _reasons=reasons, **found)

    def _saved(self) -> dict[str, pd.DataFrame]:
        if self.summary["format"] == 1:
            return {name: getattr(self, name) for name in _RECORDED}
        found = {name: getattr(self, name) for name in TABLES} | {"orders": self._explained_orders}
        found |= {"people": self.people} if self.scenario.people else {}
        found |= {"shortages": self.shortages} if "shortages" in self.summary else {}
        return found if self.changes is None else found | {"changes": self.changes}

    def _workbook(self) -> bytes:
        from workshop_sim.report.views.workbook import result_workbook

        dates = {"erp dates": self.erp_dates} if "erp_date_form" in self.summary else {}
        loads = {f"load by {by}": self.load(by) for by in ("week", "day") if self._clock.start}
        return result_workbook(self, self._saved() | dates | loads)

    def __repr__(self) -> str:
        shown = ("total_tardiness", "makespan", "orders", "seed")
        figures = ", ".join(f"{key}={self.summary[key]}" for key in shown)
        return f"Result({self.scenario.name!r}, {figures})"

    def _repr_html_(self) -> str:
        from workshop_sim.report.views.run_page import run_cell

        return run_cell(self)


def result_of(record: Record, settings: dict[str, Any], seconds: float) -> Result:
    scenario, broken = record.instance.scenario, breaches(record)
    orders, stints = tables.orders_table(record), stints_of(record)
    counted = counted_among(scenario, all_to_units(record.instance.arrivals))
    found = {
        "schedule": tables.schedule_table(record),
        "orders": orders,
        "decisions": tables.decisions_table(record, broken),
        "machines": machines_table(record, counted),
        "downtime": tables.downtime_table(record),
        "breaches": tables.breaches_table(record, broken),
    }
    if scenario.people:
        found["_people"] = tables.people_table(record, stints)
    of_material: dict[str, Any] = {}
    if scenario.has_material:
        found["_shortages"] = shortages_table(record)
        stopped = orders.loc[orders["status"] == "stopped", "order"].tolist()
        of_material = {"shortages": len(found["_shortages"]), "stopped_orders": stopped}
    shares = found["machines"]["utilisation"].round(9).tolist()
    form = scenario.reading.date_form or USUAL_DATE_FORM
    finished = record.instance.finished_orders
    summary = {
        "kind": "result",
        "format": FORMAT,
        "scenario": scenario.name,
        "time_unit": scenario.time_unit,
        "objective": scenario.controller.objective,
        **settings,
        "warm_up": counted.since,
        "seed": scenario.seed,
        **figures(record, counted, decided_by(record.decisions, counted), broken),
        **({"finished_orders": finished} if finished else {}),
        **of_material,
        **({"erp_date_form": form} if settings.get("plan") and record.instance.clock.start else {}),
        "utilisation": dict(zip(scenario.machines, shares, strict=True)),
        **pool_utilisation(record, counted, stints),
        "versions": dict(versions()),
    }
    answers = [each.heuristic_seconds for each in record.decisions if "arrival" in each.cause]
    return Result(
        scenario,
        summary,
        _plans=tables.plans_table(record),
        _reasons=replace(record, decisions=[], plans=record.plans[:0].copy()),
        _seconds=seconds,
        _answer_seconds=answers,
        **found,
    )


def _is_part_of(summary: dict[str, Any], file: str) -> bool:
    if file in _OCCASIONAL:
        return _OCCASIONAL[file] in summary
    return bool(summary.get("plan")) if file == CHANGES else file in _FILES or summary["format"] > 1


def _occasional_files(folder: Path) -> list[str]:
    """The occasional files that an earlier result wrote there, not a user's of the same name."""
    there = [name for name in _OCCASIONAL if (folder / name).exists()]
    if not (there and (summary := folder / "summary.json").exists()):
        return []
    earlier = files.read_stored(summary, "result", FORMAT)
    return [name for name in there if _is_part_of(earlier, name)]


def occasional_files(scenario: Scenario) -> list[str]:
    """The occasional files that every result of this scenario has."""
    return [*[PEOPLE] * bool(scenario.people), *[SHORTAGES] * scenario.has_material]


def require_free(folder: Path, occasional: Iterable[str] = ()) -> None:
    """Refuse a folder that cannot be written, or where saving would replace a user's file."""
    names = (*_FILES, *_LATER_FILES, *occasional)
    saving.recover(folder, *names, *_OCCASIONAL)
    saving.require_writable(folder, names)
    with saving.writing_to(folder):
        in_the_way = [name for name in names if (folder / name).exists()]
        if "summary.json" in in_the_way:
            try:
                earlier = files.read_stored(folder / "summary.json", "result", FORMAT)
            except InputError as error:
                raise InputError(f"{error} Choose another folder.") from None
            in_the_way = [name for name in in_the_way if not _is_part_of(earlier, name)]
        if in_the_way:
            raise InputError(
                f"{folder}: saving would replace {in_the_way[0]}, which no run wrote. "
                "Choose another folder."
            )
