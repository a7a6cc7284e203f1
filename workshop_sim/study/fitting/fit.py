"""Fits each arrival pattern to a log, and ranks them."""

from collections.abc import Mapping
from copy import deepcopy
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from workshop_sim.core.errors import InputError, suggest
from workshop_sim.core.words import number
from workshop_sim.reading.loading import Source
from workshop_sim.reading.writing import yaml_text
from workshop_sim.study.fitting.estimates import ESTIMATORS
from workshop_sim.study.fitting.judging import Judged, dispersion, drawn_like, judged, whole_steps
from workshop_sim.study.fitting.log import Log, LogSource, log_of
from workshop_sim.study.fitting.profiles import profile

if TYPE_CHECKING:
    from matplotlib.figure import Figure

RISK = 0.01  # of saying that the true pattern does not fit
CLOSE = 6  # in the score: a pattern that is less far behind is not clearly worse
SHOWN_DRAWS = 40
MOST_DAYS = 400  # in the chart of counts; more are shown by the week


def fit(
    log: LogSource, *, scenario: Source | None = None, changes: Mapping[str, Any] | None = None
) -> "Fit":
    """Fit each arrival pattern to a log, and rank them.

    log: a table with a column of arrival times or dates, a scenario, or the times themselves.
    scenario: the shop that a table's times are for. Its unit and working hours are then used.
    changes: as for `load`, such as {"time_unit": "min", "reading.date_order": "dmy"}.
    """
    found = log_of(log, scenario, changes or {})
    estimates = {name: each(found) for name, each in ESTIMATORS.items()}
    if repeating := profile(found):
        estimates["profile"] = repeating
    return Fit(found, {name: judged(found, name, each) for name, each in estimates.items()})


class Fit:
    """`best` is a pattern's name, and `arrivals()` its entry for a scenario."""

    def __init__(self, log: Log, fits: dict[str, Judged]) -> None:
        self._log = log
        self._fits = dict(sorted(fits.items(), key=lambda each: each[1].score))
        self.best = next(iter(self._fits))

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """The patterns, best first. `behind` is the gap to the best score; `chance` a p-value."""
        least = self._fits[self.best].score
        rows = [
            (name, round(each.score - least, 1), round(each.chance, 3), each.chance >= RISK)
            for name, each in self._fits.items()
        ]
        table = pd.DataFrame(rows, columns=["pattern", "behind", "chance", "fits"])
        return table.assign(keys=[_in_words(each.entry) for each in self._fits.values()])

    def arrivals(self, pattern: str | None = None) -> dict[str, Any]:
        """An entry of a scenario's `arrivals`: of the best pattern, or of this one."""
        if pattern == "resample":
            raise InputError(f"resample needs no fit. Write {_own_gaps(self._log)}.")
        if pattern is not None and pattern not in self._fits:
            raise InputError(f"no pattern {pattern} was fitted. {suggest(pattern, self._fits)}")
        return deepcopy(self._fits[pattern or self.best].entry)

    def text(self, pattern: str | None = None) -> str:
        """The `arrivals` entry as YAML to paste, with the scenario keys that it relies on."""
        entry, log = self.arrivals(pattern), self._log
        data: dict[str, Any] = {} if log.has_a_shop else {"time_unit": log.scenario.time_unit}
        if log.clock.start and entry["pattern"] == "profile" and not log.has_a_shop:
            data["start"] = log.clock.start.isoformat(" ", "minutes")
        return yaml_text(data | {"arrivals": [entry]})

    @property
    def conclusions(self) -> list[str]:
        log, table = self._log, self.ranking
        unit, working = log.scenario.time_unit, " of working time" * bool(log.scenario.calendar)
        found = [
            f"{log.name}: {len(log.times):,} arrivals in {number(log.span)} {unit}{working}, "
            f"one every {number(1 / log.rate)} {unit}."
        ]
        if table["fits"][0]:
            found.append(f"The best fit is {self.best}.")
        else:
            found.append(
                f"The closest is {self.best}, but the log differs from it by more than chance. "
                f"To draw from the log's own gaps, write {_own_gaps(log)}."
            )
        alike = {"batches"} if self.arrivals("batches")["batch_size"] == 1 else set()  # as poisson
        if close := [e for e in table["pattern"][1:][table["behind"] < CLOSE] if e not in alike]:
            found.append(f"The log is too short to rule out {' or '.join(close)}.")
        if (gap := np.diff(log.times).max()) > log.span / 2:
            found.append(f"One gap of {number(gap)} {unit} is most of the log. Check its dates.")
        elif "profile" not in self._fits:
            found.append("No profile was fitted: that needs from two days to twenty years.")
        if log.is_coarse:
            found.append(
                f"The times are in steps of {number(log.resolution)} {unit}, which hides how close "
                "together orders came."
            )
        if log.clock.start and not log.has_a_shop:
            found.append(
                "This rate counts nights and weekends, so it is too low for a shop with shifts. "
                "For one, fit again with --scenario."
            )
        return found

    def plot(self) -> "Figure":
        """The log beside each fit: its gaps, its counts by day, and how counts scatter."""
        from workshop_sim.report.views.fit_charts import Measured, fit_chart

        log = self._log
        day, name = log.clock.length_of("day"), "day"
        if log.span > MOST_DAYS * day:
            day, name = log.clock.length_of("week"), "week"
        if not 5 * day <= log.span <= MOST_DAYS * day:
            day = whole_steps(log, log.span / 30)
            name = f"{number(day)} {log.scenario.time_unit}"
        edges = np.arange(log.times[0] // day, log.times[-1] // day + 2) * day
        lengths = np.geomspace(0.5 / log.rate, max(log.span / 6, 1 / log.rate), 12)
        windows = np.unique([whole_steps(log, each) for each in lengths])
        marks = np.linspace(0, np.quantile(np.diff(log.times), 0.995), 80)

        def measured(times: np.ndarray) -> Measured:
            longer = 1 - np.searchsorted(np.sort(np.diff(times)), marks, "right") / (len(times) - 1)
            scatter = np.array([dispersion(times, each) for each in windows])
            counts = np.where(edges[:-1] <= times[-1], np.histogram(times, edges)[0], np.nan)
            return Measured(longer, counts, scatter)

        fits = {
            name: [*map(measured, drawn_like(log, each.entry, SHOWN_DRAWS))]
            for name, each in self._fits.items()
        }
        scales = Measured(marks, np.arange(1.0, len(edges)), windows)
        return fit_chart(measured(log.times), fits, scales, log.scenario.time_unit, name)

    def __repr__(self) -> str:
        return self._report()

    def _report(self, pattern: str | None = None) -> str:
        rows = [
            f"{each.pattern:9}{each.behind:8.1f}{each.chance:8.3f}  {keys}"
            for each, keys in zip(self.ranking.itertuples(), self.ranking["keys"], strict=True)
        ]
        head = f"{'pattern':9}{'behind':>8}{'chance':>8}  keys"
        return "\n".join([head, *rows, "", *self.conclusions, "", self.text(pattern)])


def _in_words(entry: dict[str, Any]) -> str:
    return ", ".join(
        f"{key} ({len(value)} rates)" if isinstance(value, list | dict) else f"{key} {value}"
        for key, value in entry.items()
        if key not in ("pattern", "count")
    )


def _own_gaps(log: Log) -> str:
    source = "log: listed" if log.scenario.orders else "file: YOUR-LOG.csv"
    return f"{{pattern: resample, {source}, count: {len(log.times)}}}"
