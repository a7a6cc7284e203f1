"""Arrival rates that repeat: in parts of a period, by weekday and by time of day."""

import warnings
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from workshop_sim.core import limits
from workshop_sim.core.errors import InputError, ScenarioWarning
from workshop_sim.core.ticks import Floats, to_units
from workshop_sim.reading.clock import Clock
from workshop_sim.scenario.arrival_model import Arrivals
from workshop_sim.scenario.calendar import DAY, WEEKDAYS, Week, parse_hours
from workshop_sim.scenario.model import Scenario

WEEK = 7 * DAY
Steps = list[tuple[datetime, float]]  # over one week: each relative rate, and when it begins


class Profile(NamedTuple):
    """A rate that is constant between edges. Its last `cycle` steps repeat for ever."""

    edges: Floats  # from 0, in working time
    rates: Floats
    cycle: int

    def shaped(self, even: Floats, since: float = 0) -> Floats:
        """Move the times of an even stream, and keep its mean rate. Both count from `since`."""
        expected = np.append(0, np.cumsum(self.rates * np.diff(self.edges)))
        length = self.edges[-1] - self.edges[-1 - self.cycle]
        expected *= length / (expected[-1] - expected[-1 - self.cycle])
        passed = max((since - self.edges[-1 - self.cycle]) // length, 0) * length
        even = even + np.interp(since - passed, self.edges, expected) + passed
        skipped = np.maximum((even - expected[-1 - self.cycle]) // length, 0) * length
        return np.asarray(np.interp(even - skipped, expected, self.edges) + skipped - since)


def profile_of(arrivals: Arrivals, scenario: Scenario, clock: Clock, place: str) -> Profile:
    period, parts = arrivals.period, len(arrivals.profile)
    if arrivals.is_by_date and not clock.start:
        raise InputError(f"{place}: by_weekday and by_time need dates. Give `start`, or --start.")
    if not (clock.start and isinstance(period, str)):
        length = clock.length_of(period) if isinstance(period, str) else period
        return Profile(np.linspace(0, length, parts + 1), np.array(arrivals.profile), parts)
    # The week before the start's own, whose last night shift may still be running.
    monday = datetime.combine(clock.start, time()) - clock.start.weekday() * DAY - WEEK
    usual = Clock(scenario.time_unit, monday, clock.usual_calendars())
    if arrivals.is_by_date:
        steps = _by_date(arrivals, monday, usual, place)
    else:
        _warn_of_working_time(arrivals, clock.week(), place)
        steps = list(_in_parts(arrivals, monday, usual))
    last = max([clock.start, *clock.holidays, *clock.overtime])
    weeks = (last - monday) // WEEK + 3  # the last of them is free of holidays
    limits.refuse_above(limits.PROFILE_STEPS, weeks * len(steps), place, "changes of rate")
    dates = [date + week * WEEK for week in range(weeks) for date, _ in steps]
    edges = [max(clock.ticks(date), 0) for date in [*dates, dates[0] + weeks * WEEK]]
    rates = np.tile([rate for _, rate in steps], weeks)
    return Profile(np.array([*map(to_units, edges)]), rates, len(steps))


def _in_parts(
    arrivals: Arrivals, monday: datetime, usual: Clock
) -> Iterator[tuple[datetime, float]]:
    """A day begins at its first working hour, and a week with its first working day."""
    days = [monday + n * DAY + shifts[0][0] for n, shifts in enumerate(usual.week()) if shifts]
    openings = [*(days if arrivals.period == "day" else days[:1]), days[0] + WEEK]
    for first, last in pairwise(map(usual.ticks, openings)):
        for part, rate in enumerate(arrivals.profile):
            date = usual.date(first + (last - first) * part // len(arrivals.profile))
            assert date
            yield date, rate


def _by_date(arrivals: Arrivals, monday: datetime, usual: Clock, place: str) -> Steps:
    weekdays = arrivals.by_weekday or dict.fromkeys(WEEKDAYS, 1.0)
    times = arrivals.by_time or {"00:00-24:00": 1.0}
    spans = {text: parse_hours(text) for text in times}
    marks = sorted({timedelta(), *(edge % DAY for span in spans.values() for edge in span)})
    steps, used = [], set()
    for number, day in enumerate(WEEKDAYS):
        midnight = monday + number * DAY
        for start, end in pairwise([*marks, DAY]):
            text = next((key for key, (a, b) in spans.items() if (start - a) % DAY < b - a), "")
            steps.append((midnight + start, weekdays.get(day, 0) * times.get(text, 0)))
            if steps[-1][1] and usual.ticks(midnight + end) > usual.ticks(midnight + start):
                used |= {day, text}
    if not used:
        raise InputError(f"{place}: no rate above 0 falls in working time. See the calendar.")
    given = [*(arrivals.by_weekday or {}).items(), *(arrivals.by_time or {}).items()]
    if idle := [key for key, rate in given if rate and key not in used]:
        _warn(f"{place}: orders arrive in working time only, so none do in {', '.join(idle)}.")
    return steps


def _warn_of_working_time(arrivals: Arrivals, week: Week, place: str) -> None:
    """Where the number of parts suggests weekdays or hours, which under shifts they are not."""
    parts, period = len(arrivals.profile), arrivals.period
    days = week if period == "week" else filter(None, week)
    if parts in ((7, 168) if period == "week" else (24,)) and any(
        shifts != [(timedelta(), DAY)] for shifts in days
    ):
        _warn(
            f"{place}: under shifts, the {parts} parts of the profile are equal parts of a "
            f"{period}'s working time. For weekdays or hours, give by_weekday or by_time instead."
        )


def _warn(message: str) -> None:
    warnings.warn(message, ScenarioWarning, stacklevel=3)
