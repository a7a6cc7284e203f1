"""The outcome of a sweep, as tables, sentences, a chart and a report."""

import json
from collections import ChainMap, defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from workshop_sim.reading.loading import FilePath
from workshop_sim.report.data import files
from workshop_sim.report.data.counted import STOPPED
from workshop_sim.report.data.steadiness import UNSTABLE, keeps_growing
from workshop_sim.report.data.summary import TIMES, require_figure
from workshop_sim.report.views.wording import counted
from workshop_sim.study.sweeps import conclusions, statistics, store
from workshop_sim.study.sweeps.completions import completions_table
from workshop_sim.study.sweeps.grid import Outcome, controls_of, run_key, seed_of
from workshop_sim.study.sweeps.racing import Precision, Standing, race

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from workshop_sim.report.views.panels import UsersAxes

_ALSO_SUMMARISED = ("total_tardiness", "on_time_share", "mean_flow_time", "makespan")


class Sweep:
    """`runs`, `summary` and `quotes` are the tables of the CSV files of the same name."""

    def __init__(self, design: dict[str, Any], outcomes: dict[str, Outcome]) -> None:
        self._design, self._outcomes = design, outcomes
        self._varied: list[str] = list(design["varied"])
        self._unit: str = design["scenario"].get("time_unit", "h")
        cases = product(*design["varied"].values())
        controls = controls_of(design["policies"], design["windows"], design["own_windows"])
        self._settings = [
            {"policy": policy, "window": window}
            | dict(zip(self._varied, map(_cell, case), strict=True))
            for case, (policy, window) in product(cases, controls)
        ]

    @classmethod
    def open(cls, folder: FilePath) -> Self:
        """A finished sweep, or as much of one as is stored."""
        return cls(store.read_design(Path(folder)), store.read_outcomes(Path(folder)))

    @cached_property
    def runs(self) -> pd.DataFrame:
        seed = partial(seed_of, self._design["seeding"], self._design["scenario"]["seed"])
        rows = [
            self._settings[setting]
            | {"replication": replication, "seed": seed(replication)}
            | outcome.get("figures", {})
            | {"error": " ".join(outcome.get("error", "").split())}
            for setting, replication, outcome in self._stored
        ]
        first = ["policy", "window", "replication", "seed", *self._varied]
        names = dict.fromkeys([*first, *(key for row in rows for key in row if key != "error")])
        return pd.DataFrame(rows, columns=[*names, "error"])

    @cached_property
    def summary(self) -> pd.DataFrame:
        values = self._compared_values(self._figure)
        compared = ChainMap(*(each.compared for each in self._standings.values()))
        others = {name: self._compared_values(name) for name in _ALSO_SUMMARISED}
        rows = []
        for setting, keys in enumerate(self._settings):
            row = keys | {"figure": self._figure, "runs": int(values[setting].count())}
            row |= zip(("mean", "low", "high"), statistics.interval(values[setting]), strict=True)
            row |= compared[setting]
            for name, each in others.items():
                row |= zip(
                    (name, f"{name}_low", f"{name}_high"),
                    statistics.interval(each[setting]),
                    strict=True,
                )
            rows.append(row)
        return pd.DataFrame(rows)

    @cached_property
    def quotes(self) -> pd.DataFrame:
        return completions_table(self._design, self._settings, self._stored)

    @property
    def conclusions(self) -> list[str]:
        """What the sweep shows, in a sentence or two for each case."""
        sentences = [self._conclude(case) for case in self._rivals]
        if unstable := self._unstable:
            names = conclusions.names_of(self.summary, self._varied)
            sentences.append(
                f"With {conclusions.listed([names[each] for each in unstable])}: {UNSTABLE}"
            )
        if stopped := sum(each.get("arrivals_stopped", False) for *_, each in self._stored):
            sentences.append(f"In {counted(stopped, 'run')}, {STOPPED}")
        planned = len(self.runs) + len(self._missing)
        if failed := len(self._failures):
            sentences.append(
                f"{counted(failed, 'run')} failed, the first with: "
                f"{self._failures['error'].iloc[0]}"
            )
        if len(self.runs) < planned:
            sentences.append(f"Only {len(self.runs)} of {planned} runs are done.")
        return sentences

    @property
    def comparison(self) -> pd.DataFrame:
        """The summary's main columns."""
        return self.summary.loc[:, :"verdict"].drop(columns="figure")

    def plot(
        self,
        against: str | Sequence[str] | None = None,
        *,
        figure: str | None = None,
        where: Mapping[str, Any] | None = None,
        ax: "UsersAxes" = None,
    ) -> "Figure":
        """The means with their intervals.

        against: "window", "policy" or a varied key. Two of them give a heat map.
        figure: another of a run's figures than the one compared.
        where: only the settings with these values, such as {"policy": "edd"}.
        ax: your own matplotlib axes, one for each panel.
        """
        from workshop_sim.report.views.sweep_charts import Means, sweep_chart

        require_figure(figure := figure or self._figure)
        bounds = [statistics.interval(each) for _, each in self._compared_values(figure).items()]
        table = pd.DataFrame(self._settings)
        table[["mean", "low", "high"]] = bounds
        label = figure.replace("_", " ") + f" ({self._unit})" * (figure in TIMES)
        cells = {key: _cell(value) for key, value in (where or {}).items()}
        keys = ["policy", *["window"] * (not self._design["own_windows"]), *self._varied]
        return sweep_chart(Means(table, keys, label, self._unit), against, cells, ax)

    def __repr__(self) -> str:
        return "\n".join(self.conclusions)

    def _repr_html_(self) -> str:
        return self._page("sweep_body.html", self.plot())

    def _save(self, folder: Path) -> None:
        from workshop_sim.report.views.drawing import png_bytes

        chart = self.plot()
        contents = {
            f"{name}.csv": files.csv_bytes(getattr(self, name))
            for name in ("runs", "summary", "quotes")
        }
        contents |= {
            "sweep.png": png_bytes(chart),
            "report.html": self._page("sweep.html", chart).encode(),
        }
        files.write_files(folder, contents)

    def _page(self, template: str, chart: "Figure") -> str:
        from workshop_sim.report.views.pages import render

        return render(
            template,
            title=f"Sweep of {self._design['scenario'].get('name', 'a scenario')}",
            conclusions=self.conclusions,
            figure=chart,
            comparison=self.comparison,
            quotes=self.quotes,
            failures=self._failures[["policy", "window", *self._varied, "replication", "error"]],
            versions=self._design["versions"],
        )

    @property
    def _failures(self) -> pd.DataFrame:
        return self.runs[self.runs["error"] != ""]

    @cached_property
    def _stored(self) -> list[tuple[int, int, Outcome]]:
        pairs = product(range(len(self._settings)), range(self._design["replications"]))
        return [
            (*pair, self._outcomes[run_key(*pair)])
            for pair in pairs
            if run_key(*pair) in self._outcomes
        ]

    @cached_property
    def _figure(self) -> str:
        """Unless one was asked for, what the policies minimise."""
        if self._design["figure"]:
            return str(self._design["figure"])
        if self._design["scenario"]["controller"].get("objective") == "makespan":
            return "makespan"
        is_weighted = not self._values("weighted_tardiness").equals(self._values("total_tardiness"))
        return "weighted_tardiness" if is_weighted else "total_tardiness"

    @property
    def _mean_heading(self) -> str:
        return conclusions.mean_of(self._figure) + f" ({self._unit})" * (self._figure in TIMES)

    def _values(self, figure: str) -> pd.DataFrame:
        values = np.full((self._design["replications"], len(self._settings)), np.nan)
        for setting, replication, outcome in self._stored:
            values[replication, setting] = outcome.get("figures", {}).get(figure, np.nan)
        return pd.DataFrame(values)

    @cached_property
    def _rivals(self) -> dict[str, list[int]]:
        """Ways to control one shop compete. Different shops do so only if nothing else varies."""
        apart = [key for key in self._varied if not key.startswith("controller.")]
        rivals = defaultdict(list)
        for setting, keys in enumerate(self._settings):
            rivals[", ".join(f"{key} = {keys[key]}" for key in apart)].append(setting)
        return (
            rivals if len(rivals) < len(self._settings) else {"": list(range(len(self._settings)))}
        )

    @cached_property
    def _standings(self) -> dict[str, Standing]:
        values, precision = self._values(self._figure), self._design["precision"]
        done = pd.DataFrame(np.zeros(values.shape, bool))
        for setting, replication, _ in self._stored:
            done.iat[replication, setting] = True
        return {
            case: race(values[each], done[each], self._figure, Precision.of(precision))
            if precision
            else Standing(
                statistics.compare(values[each], self._figure), dict.fromkeys(each, len(values))
            )
            for case, each in self._rivals.items()
        }

    @cached_property
    def _replications(self) -> dict[int, int]:
        return dict(ChainMap(*(each.replications for each in self._standings.values())))

    def _compared_values(self, figure: str) -> pd.DataFrame:
        """Without any runs that a setting has from beyond the look that dropped it."""
        values = self._values(figure)
        wanted = [self._replications[setting] for setting in values]
        return values.where(np.less.outer(values.index.to_numpy(), wanted))

    @property
    def _missing(self) -> set[str]:
        """The runs to do next. With a precision, they may lead to more."""
        wanted = self._replications.items()
        keys = {run_key(setting, each) for setting, count in wanted for each in range(count)}
        return keys - self._outcomes.keys()

    @property
    def _unstable(self) -> list[int]:
        backlogs = defaultdict(list)
        for setting, _, outcome in self._stored:
            backlogs[setting].append(outcome.get("backlog", []))
        return [setting for setting, each in backlogs.items() if keeps_growing(each)]

    def _conclude(self, case: str) -> str:
        rows, standing = self.summary.loc[self._rivals[case]], self._standings[case]
        names = conclusions.names_of(rows, self._varied)
        unit = f" {self._unit}" * (self._figure in TIMES)
        sentences = conclusions.verdicts(rows, names, unit)
        if not self._missing:
            sentences += conclusions.precision_reached(standing, unit)
        if not standing.is_precise:
            sentences += conclusions.close_call(rows, names)
        return f"With {case}: " * bool(case) + " ".join(sentences)


def _cell(value: Any) -> Any:
    return (
        json.dumps(value, ensure_ascii=False)
        if value is None or isinstance(value, list | dict)
        else value
    )
