"""Times in words: dates and working days if the scenario has dates, and otherwise its unit."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import Self

from workshop_sim.core.ticks import to_ticks, to_units
from workshop_sim.core.words import day_words, number
from workshop_sim.reading.clock import Clock, clock_of
from workshop_sim.scenario.fields import SECONDS_IN
from workshop_sim.scenario.model import Scenario

HOUR, WEEK = 3600, 7 * 24 * 3600  # in seconds
_WORKING = {"h": "hour", "min": "minute"}


@dataclass(frozen=True, eq=False)
class TimeWords:
    """Formats times that are given in the scenario's unit."""

    clock: Clock
    unit: str

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        return cls(clock_of(scenario), scenario.time_unit)

    def moment(self, time: float, ending: bool = False) -> str:
        """ending: between two shifts, name the end of the first, as for a completion."""
        date = self.clock.date(to_ticks(time), ending)
        return date_words(date) if date else f"{number(time)} {self.unit}"

    def day(self, time: float) -> str:
        """With its preposition: on Wed 18 Nov 2026, or at 12 h."""
        date = self.clock.date(to_ticks(time))
        return f"on {day_words(date)}" if date else f"at {self.moment(time)}"

    def span(self, time: float) -> str:
        if not self.clock.start:
            return f"{number(time)} {self.unit}"
        if days := abs(time) >= self.day_length and round(time / self.day_length, 1):
            return f"{number(days)} {self.day_name}{'' if abs(days) == 1 else 's'}"
        seconds = time * SECONDS_IN[self.unit]
        if abs(seconds) >= HOUR or not time:
            return f"{number(round(seconds / HOUR, 1))} h"
        return f"{round(seconds / 60)} min" if abs(seconds) >= 60 else f"{number(seconds)} s"

    def lateness(self, due: float, completion: float) -> str:
        """The lateness in words, with "working" where it differs from the time between the dates.

        If some machine never stops, so that weekends count, the shop's working days are added.
        """
        whole = self.span(completion - due)
        since, until = (self.clock.date(to_ticks(each)) for each in (due, completion))
        if not since or not until:
            return whole
        if self.day_name == (shop := self._of_shop).day_name:
            first, last = (self.clock.date(to_ticks(each), True) for each in (due, completion))
            assert first and last
            closed = (last - first).total_seconds() - (completion - due) * SECONDS_IN[self.unit]
            amount, _, unit = whole.partition(" ")
            if closed < 60 or unit not in _WORKING:
                return whole
            return f"{amount} working {_WORKING[unit]}{'s' * (amount != '1')}"
        worked = to_units(shop.clock.ticks(until) - shop.clock.ticks(since))
        return f"{whole} ({shop.span(worked)})" if worked >= shop.day_length else whole

    @cached_property
    def _of_shop(self) -> Self:
        """A TimeWords on the shop's calendar alone, without machines' and pools' own hours."""
        first_shift = self.clock.shifts(0)[0][1]
        clock = Clock(self.unit, self.clock.start, self.clock.calendars[:1], first_shift)
        return type(self)(clock, self.unit)

    @cached_property
    def day_length(self) -> float:
        return self.clock.length_of("day")

    @cached_property
    def day_name(self) -> str:
        """Where something works round the clock, nights and weekends count too."""
        never_stops = round(self.clock.length_of("week") * SECONDS_IN[self.unit]) == WEEK
        return "day" if never_stops else "working day"


def date_words(date: datetime) -> str:
    date += timedelta(seconds=30)  # to the nearest minute
    return f"{day_words(date)} {date:%H:%M}"
