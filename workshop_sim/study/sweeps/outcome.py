"""The outcome of a sweep, as tables, sentences, a chart and a report."""

from collections import ChainMap
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from workshop_sim.core.errors import InputError, suggest
from workshop_sim.reading.loading import FilePath
from workshop_sim.report.data import files, saving
from workshop_sim.report.data.counted import STOPPED
from workshop_sim.report.data.figure_names import TIMES, require_figure
from workshop_sim.report.data.steadiness import UNSTABLE
from workshop_sim.report.views.headings import heading
from workshop_sim.report.views.typesetting import in_words
from workshop_sim.report.views.wording import counted
from workshop_sim.study.sweeps import conclusions, statistics, store, trade_offs
from workshop_sim.study.sweeps.completions import completions_table
from workshop_sim.study.sweeps.grid import SCENARIO, seed_of
from workshop_sim.study.sweeps.stored_runs import StoredRuns, cell_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from workshop_sim.report.views.panels import UsersAxes
    from workshop_sim.report.views.sweep_charts import Means

_ALSO_SUMMARISED = ("total_tardiness", "on_time_share", "mean_flow_time", "makespan")
_CHARTS = {"means": "sweep.png", "differences": "differences.png", "trade-off": "trade_off.png"}
_HEADINGS = {
    **{"low": "from", "high": "to", "difference_low": "from", "difference_high": "to"},
    **{"cost": "cost of W (%)", "cost_high": "may be up to (%)"},
}


class Sweep(StoredRuns):
    """`runs`, `summary`, `quotes`, `trade_off` and `overall` are the CSV files of those names."""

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
        return self._headed(pd.DataFrame(rows, columns=[*names, "error"]))

    @cached_property
    def summary(self) -> pd.DataFrame:
        values = self._compared_values(self._figure)
        claims = partial(statistics.without_false_claims, repeated=self._repeated)
        compared = ChainMap(*(claims(each.compared) for each in self._standings.values()))
        others = {name: self._intervals(name) for name in _ALSO_SUMMARISED}
        intervals = self._intervals(self._figure)
        rows = []
        for setting, keys in enumerate(self._settings):
            row = keys | {"figure": self._figure, "runs": int(values[setting].count())}
            row |= zip(("mean", "low", "high"), intervals[setting], strict=True)
            row |= compared[setting]
            for name, each in others.items():
                row |= zip(
                    (name, f"{name}_low", f"{name}_high"),
                    each[setting],
                    strict=True,
                )
            rows.append(row)
        return self._headed(pd.DataFrame(rows))

    @cached_property
    def quotes(self) -> pd.DataFrame:
        return self._headed(completions_table(self._design, self._settings, self._stored))

    @cached_property
    def trade_off(self) -> pd.DataFrame:
        """Each setting's figure and notice, whether a rival beats it on both, and W's cost."""
        values, notice = map(self._compared_values, (self._figure, "mean_notice"))
        groups = [*self._rivals.values()], self._alike_but_for("window")
        found = trade_offs.trade_off(values, notice, self._figure, *groups)
        return self._headed(pd.DataFrame(self._settings).join(found))

    def widest_window(
        self,
        max_cost: float | str = trade_offs.USUAL_COST,
        *,
        where: Mapping[str, Any] | None = None,
    ) -> float:
        """The widest W whose mean is within this share of the best W's.

        where: one policy and one value of each varied key, if the sweep has several.
        """
        from workshop_sim.report.views.sweep_charts import chosen

        share, rows = (
            trade_offs.share_of(max_cost),
            chosen(self._means(self.trade_off), _cells(where)),
        )
        if keys := [key for key in ("policy", *self._varied) if rows[key].nunique() > 1]:
            example = f"{{{keys[0]!r}: {rows[keys[0]].tolist()[0]!r}}}"
            raise InputError(f"the answer depends on {' and '.join(keys)}. Give where={example}.")
        if rows["cost"].isna().all():
            raise InputError("no run of these settings has finished.")
        return float(trade_offs.widest(rows, share)["window"])

    @cached_property
    def overall(self) -> pd.DataFrame:
        """The comparison over several scenarios, in which each scenario's mean is one sample."""
        groups = self._alike_but_for(SCENARIO) if SCENARIO in self._varied else []
        means = self._compared_values(self._figure).mean().to_numpy()
        values = pd.DataFrame({each[0]: means[each] for each in groups})
        rows = {}
        for rivals in self._rivals.values():
            if these := [each for each in rivals if each in values]:
                compared = statistics.compare(values[these], self._figure)
                for each, row in statistics.without_false_claims(compared, ()).items():
                    spread = zip(
                        ("mean", "low", "high"), statistics.interval(values[each]), strict=True
                    )
                    rows[each] = self._settings[each] | dict(spread) | row
        table = pd.DataFrame.from_dict(rows, orient="index")
        return self._headed(table.drop(columns=[SCENARIO, "more_replications"], errors="ignore"))

    @property
    def conclusions(self) -> list[str]:
        """What the sweep shows, in a sentence or two for each case."""
        sentences = [self._conclude(case) for case in self._rivals]
        if self._is_one_shop and len(self._repeated) < len(self._settings) < len(self.runs):
            sentences.append(conclusions.ONE_SHOP)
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
        sentences += self._over_all_scenarios() + self._widest_windows()
        return sentences + conclusions.few_runs(self.summary)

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
        chart: str = "means",
        ax: "UsersAxes" = None,
    ) -> "Figure":
        """The means with their intervals.

        against: "window", "policy" or a varied key. Two of them give a heat map.
        figure: another of a run's figures than the one compared.
        where: only the settings with these values, such as {"policy": "edd"}.
        chart: or else "differences" from the best, or the "trade-off" with notice.
        ax: your own matplotlib axes, one for each panel.
        """
        from workshop_sim.report.views.sweep_charts import chosen, sweep_chart
        from workshop_sim.report.views.trade_off_chart import trade_off_chart

        if (chart := chart.replace("_", "-")) not in _CHARTS:
            raise InputError(f"a sweep has no chart {chart}. {suggest(chart, _CHARTS)}")
        require_figure(figure := figure or self._figure)
        if chart != "means" and figure != self._figure:
            other = Sweep(self._design | {"figure": figure, "precision": None}, self._outcomes)
            return other.plot(against, where=where, chart=chart, ax=ax)
        means = self._means(table := pd.DataFrame(self._settings), figure)
        if chart == "trade-off":
            if against is not None:
                raise InputError("the trade-off is always drawn against notice. Drop `against`.")
            if self.trade_off["mean_notice"].isna().all():
                raise InputError("no run of this sweep has a figure for notice. Run it afresh.")
            table = chosen(means._replace(table=self.trade_off), _cells(where))
            return trade_off_chart(means._replace(table=table), self._apart, ax)
        table[["mean", "low", "high"]] = self._intervals(figure)
        if chart == "differences":
            table[["mean", "low", "high"]] = self.summary.loc[:, "difference":"difference_high"]
            means = means._replace(label=f"difference in {means.label}", are_differences=True)
        return sweep_chart(means, against, _cells(where), ax)

    def _means(self, table: pd.DataFrame, figure: str | None = None) -> "Means":
        from workshop_sim.report.views.sweep_charts import Means

        keys = ["policy", *["window"] * (not self._design["own_windows"]), *self._varied]
        return Means(table, keys, heading(figure or self._figure, self._unit), self._unit)

    def __repr__(self) -> str:
        return "\n".join(self.conclusions)

    def _repr_html_(self) -> str:
        return self._page("sweep_body.html", self._charts())

    def _charts(self) -> dict[str, "Figure"]:
        """The charts that have something to show."""
        has_rivals = self.summary["difference_low"].count() > len(self._rivals)
        shown = zip(_CHARTS, (True, has_rivals, self._ladders), strict=True)
        return {name: self.plot(chart=name) for name, is_shown in shown if is_shown}

    def _save(self, folder: Path) -> None:
        from workshop_sim.report.views.drawing import png_bytes

        charts = self._charts()
        names = ["runs", "summary", "quotes"]
        names += ["trade_off"] * bool(self._ladders) + ["overall"] * bool(len(self.overall))
        contents = {f"{name}.csv": files.csv_bytes(getattr(self, name)) for name in names}
        contents |= {_CHARTS[name]: png_bytes(each) for name, each in charts.items()}
        contents["report.html"] = self._page("sweep.html", charts).encode()
        saving.write_files(folder, contents)

    def _page(self, template: str, charts: dict[str, "Figure"]) -> str:
        from workshop_sim.report.views.pages import render

        failures = self._failures[["policy", "window", *self._varied, "replication", "error"]]
        tables = {"comparison": self.comparison, "quotes": self.quotes, "failures": failures}
        tables |= {"trade_off": self.trade_off, "overall": self.overall}
        name = self._design["scenario"].get("name", "a scenario")
        more = len(self._design.get("scenarios", [])) - 1
        return render(
            template,
            title=f"Sweep of {name}" + f" and {more} more" * (more > 0),
            conclusions=self.conclusions,
            charts=charts,
            versions=self._design["versions"],
            **{key: in_words(each) for key, each in tables.items()},
        )

    def _headed(self, table: pd.DataFrame) -> pd.DataFrame:
        unit = f" ({self._unit})" * (self._figure in TIMES)
        own = {"mean": conclusions.mean_of(self._figure) + unit, "difference": f"difference{unit}"}
        own |= _HEADINGS
        table.attrs["headings"] = {key: heading(key, self._unit) for key in table} | own
        return table

    @cached_property
    def _ladders(self) -> list[list[int]]:
        """Settings that differ in their window alone, where that changes the notice."""
        notice = self.trade_off["mean_notice"]
        return [each for each in self._alike_but_for("window") if notice[each].nunique() > 1]

    def _widest_windows(self) -> list[str]:
        share = trade_offs.share_of(self._design.get("max_cost") or trade_offs.USUAL_COST)
        names = conclusions.names_of(self.summary.assign(window=0), self._varied)
        words = {"figure": conclusions.mean_of(self._figure), "unit": self._unit}
        return [
            trade_offs.sentence(self.trade_off.loc[each], share, names[each[0]], words)
            for each in self._ladders[: conclusions.MOST_NAMED]
        ]

    def _over_all_scenarios(self) -> list[str]:
        found, unit = [], f" {self._unit}" * (self._figure in TIMES)
        varied = [key for key in self._varied if key != SCENARIO]
        for rivals in self._rivals.values():
            if len(rows := self.overall[self.overall.index.isin(rivals)]) > 1:
                names = conclusions.names_of(rows, varied)
                case = "".join(
                    f", with {k} = {rows[k].iloc[0]}" for k in self._apart if k in varied
                )
                verdicts = conclusions.verdicts(rows.assign(figure=self._figure), names, unit)
                found.append(f"Over all scenarios{case}: {' '.join(verdicts)}")
        return found

    @property
    def _failures(self) -> pd.DataFrame:
        return self.runs[self.runs["error"] != ""]

    def _conclude(self, case: str) -> str:
        rows, standing = self.summary.loc[self._rivals[case]], self._standings[case]
        names = conclusions.names_of(rows, self._varied)
        unit = f" {self._unit}" * (self._figure in TIMES)
        sentences = conclusions.verdicts(rows, names, unit)
        if (rows["verdict"] == statistics.ONE_SAMPLE).all():
            return f"With {case}: " * bool(case) + " ".join(sentences)
        if not self._missing:
            sentences += conclusions.precision_reached(standing, unit)
        if not standing.is_precise:
            sentences += conclusions.close_call(rows, names)
        return f"With {case}: " * bool(case) + " ".join(sentences)


def _cells(where: Mapping[str, Any] | None) -> dict[str, Any]:
    return {key: cell_of(value) for key, value in (where or {}).items()}
