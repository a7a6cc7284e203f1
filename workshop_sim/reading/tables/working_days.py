"""How long a day and a week of work are, for durations that are given in them."""

from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import timedelta
from typing import Any, Self

from workshop_sim.reading.references import mapping
from workshop_sim.reading.tables.cells import SECONDS
from workshop_sim.scenario.calendar import Calendar
from workshop_sim.scenario.model import Scenario

Lengths = tuple[float, float]  # seconds of work in the usual day, and in a week
_ALWAYS: Lengths = SECONDS["d"], SECONDS["week"]


@dataclass(frozen=True)
class WorkingDays:
    of_the_shop: Lengths = _ALWAYS
    of_the_clock: Lengths = _ALWAYS  # the simulation clock runs while anyone works
    by_machine: Mapping[str, Lengths] = field(default_factory=dict)  # and by work centre

    def of(self, machine: str | None) -> Lengths:
        return self.by_machine.get(machine or "", self.of_the_shop)

    @property
    def has_nights(self) -> bool:
        return self.of_the_clock != _ALWAYS

    def round_the_clock(self) -> Self:
        """A copy whose clock never stops, as when some work runs unattended."""
        return replace(self, of_the_clock=_ALWAYS)

    @classmethod
    def in_data(cls, data: dict[str, Any]) -> Self:
        """Calendars that are wrong count as absent here, and are reported with all other faults."""
        given = {key: data[key] for key in ("calendars", "work_centres") if data.get(key)}
        if data.get("calendar") is not None:
            given["calendar"] = mapping(data, "calendar") | {"holidays": []}
        with suppress(ValueError):
            order = mapping(data, "reading").get("date_order")
            scenario = Scenario.model_validate(given, context={"date_order": order})
            shop = scenario.calendar or Calendar(weekend=[])
            machines, pools, people = scenario.own_calendars()
            every = shop, *machines.values(), *pools.values(), *people.values()
            distinct = {id(each): each for each in every}
            lengths = {key: _lengths([each]) for key, each in distinct.items()}
            own = {name: lengths[id(each)] for name, each in machines.items()}
            own |= {name: own[on[0]] for name, on in scenario.work_centres.items() if on[0] in own}
            return cls(lengths[id(shop)], _lengths(distinct.values()), own)
        return cls()


def _lengths(calendars: Iterable[Calendar]) -> Lengths:
    days = []
    for of_each in zip(*(calendar.week() for calendar in calendars), strict=True):
        worked = closed = timedelta()
        for start, end in sorted(shift for shifts in of_each for shift in shifts):  # may overlap
            worked, closed = worked + max(end, closed) - max(start, closed), max(end, closed)
        days += [min(worked.total_seconds(), SECONDS["d"])] if worked else []
    return (Counter(days).most_common(1)[0][0], sum(days)) if days else _ALWAYS
