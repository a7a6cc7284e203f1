"""The arrival times of a log, on the clock of the shop that they are for."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, time
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from workshop_sim.core.errors import InputError
from workshop_sim.core.ticks import Floats, all_to_units, ints, to_units
from workshop_sim.instance.instance import realise, undisturbed
from workshop_sim.reading.clock import Clock, clock_of
from workshop_sim.reading.loading import Source, load
from workshop_sim.reading.tables.workbooks import is_workbook
from workshop_sim.reading.text import read_bytes
from workshop_sim.scenario.model import Scenario

FEWEST_ARRIVALS = 20
LogSource = Source | Iterable[float | date]
_OF_THE_CLOCK = ("time_unit", "start", "calendar", "reading")
_ANY_SHOP = {"products": {"any": {"operations": [{"id": "any", "machines": {"any": 1}}]}}}


@dataclass(frozen=True, eq=False)
class Log:
    name: str
    scenario: Scenario  # gives the log its unit and calendar
    clock: Clock
    times: Floats  # ascending, in working time
    resolution: float  # the step to which the times are rounded
    has_a_shop: bool  # whose scenario gives the unit, the start and the hours

    @property
    def span(self) -> float:
        return float(self.times[-1] - self.times[0])

    @property
    def rate(self) -> float:
        return (len(self.times) - 1) / self.span

    @property
    def is_coarse(self) -> bool:
        """Many times are equal, or gaps distorted, only because of the rounding."""
        return self.resolution * self.rate > 0.1

    @cached_property
    def unrounded(self) -> Floats:
        """Each time is spread evenly over what its rounding may have hidden."""
        within = np.random.default_rng(0).random(len(self.times))
        return np.sort(self.times + self.resolution * within)


def log_of(source: LogSource, shop: Source | None, changes: Mapping[str, Any]) -> Log:
    if _is_a_scenario(source):
        if shop is not None:
            raise InputError("the log is a scenario, which has its own clock. Give only that one.")
        own: Any = source
        instance = realise(undisturbed(load(own, changes=changes)))
        return _checked(instance.scenario.name, instance.scenario, instance.arrivals, True)
    if shop is not None and "time_unit" in changes:
        raise InputError(
            "the time unit is the scenario's. If the log has another, say so in its header, as in "
            "`arrival (min)`."
        )
    is_file = isinstance(source, str | PathLike)
    name = str(source) if is_file else "the log"
    entry = {"file": source} if is_file else {"times": _listed(source)}
    scenario = load(
        _ANY_SHOP
        | _clock_keys(shop)
        | {"name": "log", "arrivals": [{"pattern": "replay"} | entry]},
        changes=changes,
    )
    ticks = map(clock_of(scenario).ticks, scenario.arrivals[0].times or [])
    return _checked(name, scenario, ticks, shop is not None)


def _is_a_scenario(source: LogSource) -> bool:
    if not isinstance(source, str | PathLike):
        return isinstance(source, Scenario | Mapping)
    if (path := Path(source)).suffix.lower() in (".yaml", ".yml", ".json"):
        return True
    if not is_workbook(read_bytes(path), str(path)):
        return False
    try:
        with warnings.catch_warnings(action="ignore"):
            return bool(load(path).products)
    except InputError:  # it has no routings
        return False


def _listed(times: Any) -> list[Any]:
    if not isinstance(times, Iterable) or getattr(times, "ndim", 1) != 1:
        raise InputError(
            "log: must be a table's path, a scenario, or one column of times or dates."
        )
    if getattr(times, "dtype", np.dtype(float)).kind == "M" and isinstance(times, np.ndarray):
        times = times.astype("datetime64[us]")
    return [each.item() if isinstance(each, np.generic) else each for each in times]


def _clock_keys(shop: Source | None) -> dict[str, Any]:
    """Machines with hours of their own lengthen the working time, so each is kept."""
    data = {} if shop is None else load(shop).as_data()
    found = {key: data[key] for key in _OF_THE_CLOCK if key in data}
    found["reading"] = {
        key: value
        for key, value in found.get("reading", {}).items()
        if key not in ("columns", "sheets", "statuses")  # those are about the shop's own tables
    }
    if data.get("calendars"):
        kept = ("machines", "work_centres", "operators", "calendars", "unlimited")
        step = {"id": "any", "machines": {data["machines"][0]: 1}}
        found |= {key: data[key] for key in kept if key in data}
        found["products"] = {"any": {"operations": [step]}}
    return found


def _checked(name: str, scenario: Scenario, arrivals: Iterable[int], has_a_shop: bool) -> Log:
    ticks, clock = np.sort(ints([*arrivals])), clock_of(scenario)
    if len(ticks) < FEWEST_ARRIVALS:
        raise InputError(
            f"{name}: has {len(ticks)} arrivals, and a fit needs at least {FEWEST_ARRIVALS}."
        )
    if len(np.unique(ticks)) < 3:
        raise InputError(
            f"{name}: its orders arrive at fewer than 3 different times, so they show no pattern. "
            "Give a log with the date or time at which each order came."
        )
    if ticks[0] < 0 and clock.start:  # a profile's rates are known only from the start on
        first = min(day.date() for _, day in scenario.dates())
        scenario, start = scenario._with(start=datetime.combine(first, time())), clock.start
        ticks += (clock := clock_of(scenario)).ticks(start)
    resolution = to_units(np.gcd.reduce(np.diff(ticks)))
    return Log(name, scenario, clock, all_to_units(ticks), resolution, has_a_shop)
