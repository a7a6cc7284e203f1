"""The clock that maps dates to working time and back."""

import threading
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from datetime import datetime, time, timedelta
from typing import Literal

from workshop_sim.core import limits
from workshop_sim.core.ticks import TICKS_PER_UNIT, Tick, to_ticks, to_units
from workshop_sim.scenario.calendar import DAY, Calendar, Week, parse_overtime
from workshop_sim.scenario.dates import Midnight
from workshop_sim.scenario.fields import SECONDS_IN
from workshop_sim.scenario.model import Scenario
from workshop_sim.scenario.shop_model import Stop

MICROSECOND = timedelta(microseconds=1)
_GROWING = threading.Lock()  # a board's threads read dates from one clock
_A_MONDAY = datetime(2024, 1, 1)


class Clock:
    """Simulated time is the time since the start in which any of the calendars is open.

    Dates are the shop's wall clock.
    """

    now: Tick = 0  # the scenario's `now`

    def __init__(
        self,
        unit: str,
        start: datetime | None,
        calendars: Sequence[Calendar],
        earliest: datetime | None = None,
        due_time: time | None = None,
    ) -> None:
        self._due_time = due_time or time()
        self.start = start and start.replace(tzinfo=None)
        self._unit_name, self._unit = unit, timedelta(seconds=SECONDS_IN[unit])
        self.calendars = calendars
        self._weeks = [(each.week(), {day.date() for day in each.holidays}) for each in calendars]
        self.holidays = {datetime.combine(day, time()) for _, days in self._weeks for day in days}
        self.overtime: dict[datetime, list[tuple[timedelta, timedelta]]] = {}  # by day
        for opens, closes in {parse_overtime(text) for e in calendars for text in e.overtime}:
            day = datetime.combine(opens, time())
            self.overtime.setdefault(day, []).append((opens - day, closes - day))
        self._opens: list[datetime] = []
        self._worked = [timedelta()]  # the working time before each shift
        if self.start:
            first = min(self.start, (earliest or self.start).replace(tzinfo=None))
            self._next_day = self._closed_at = datetime.combine(first, time()) - DAY
            self._last_day = self.start + limits.YEARS * 366 * DAY
            self._zero = self._worked_by(self.start)

    def ticks(self, moment: float | datetime) -> Tick:
        """Negative for a date before the start."""
        if not isinstance(moment, datetime):
            return to_ticks(moment)
        return self._ticks_in(self._worked_by(moment.replace(tzinfo=None)) - self._zero)

    def span(self, stop: Stop) -> tuple[Tick, Tick]:
        start = self.ticks(stop.at)
        if stop.until is None:
            return start, start + to_ticks(stop.duration or 0)
        return start, self.ticks(stop.until)

    def due(self, moment: float | datetime) -> Tick:
        return self.ticks(self.due_date(moment) if isinstance(moment, datetime) else moment)

    def due_date(self, date: datetime) -> datetime:
        has_no_time = date.time() == time() and not isinstance(date, Midnight)
        return datetime.combine(date, self._due_time) if has_no_time else date

    def date(self, ticks: Tick, ending: bool = False) -> datetime | None:
        """The date of a tick. Between shifts: the next start, or with `ending` the last end."""
        if not self.start or abs(ticks) > self._ticks_in(self._last_day - self.start):
            return None
        worked = (
            self._zero + int(ticks) * (self._unit // MICROSECOND) // TICKS_PER_UNIT * MICROSECOND
        )
        while self._worked[-1] <= worked:
            if self._next_day > self._last_day:
                return None
            self._add_day()
        search = bisect_left if ending and ticks else bisect_right
        shift = max(search(self._worked, worked) - 1, 0)
        return self._opens[shift] + (worked - self._worked[shift])

    def days_later(self, ticks: Tick, days: float) -> Tick:
        """The tick that lies so many calendar days after `ticks`."""
        date = self.date(ticks)
        return self.ticks(date + days * DAY) if date else ticks + self._ticks_in(days * DAY)

    def shifts(self, until: Tick) -> list[tuple[Tick, datetime]]:
        """When each stretch of working time begins, in ticks and as a date."""
        if not self.date(until):
            return []
        begins = (self._ticks_in(worked - self._zero) for worked in self._worked)
        return [pair for pair in zip(begins, self._opens, strict=False) if pair[0] <= until]

    @property
    def never_stops(self) -> bool:
        whole = [[(timedelta(), DAY)]] * 7
        return any(week == whole and not closed for week, closed in self._weeks)

    def week(self) -> Week:
        """The shifts that begin on each day of a week without holidays."""
        return [sorted(each for week, _ in self._weeks for each in week[day]) for day in range(7)]

    def length_of(self, period: Literal["day", "week"]) -> float:
        """The working time of a week, or of a working day on average, in the user's unit."""
        usual = Clock(self._unit_name, _A_MONDAY, self.usual_calendars())
        days = sum(map(bool, self.week())) if period == "day" else 1
        return to_units(usual.ticks(_A_MONDAY + 7 * DAY)) / days

    def usual_calendars(self) -> list[Calendar]:
        return [each.model_copy(update={"holidays": [], "overtime": []}) for each in self.calendars]

    def _ticks_in(self, span: timedelta) -> Tick:
        return (span // MICROSECOND) * TICKS_PER_UNIT // (self._unit // MICROSECOND)

    def _worked_by(self, moment: datetime) -> timedelta:
        while self._next_day <= moment:
            self._add_day()
        shift = bisect_right(self._opens, moment) - 1
        if shift < 0:
            return timedelta()
        return min(self._worked[shift] + (moment - self._opens[shift]), self._worked[shift + 1])

    def _add_day(self) -> None:
        with _GROWING:
            self._add_shifts(self._next_day)
            self._next_day += DAY

    def _add_shifts(self, day: datetime) -> None:
        beginning = [
            (start - ago, end - ago)
            for ago in (timedelta(), DAY)  # last night's shift may go on today, after a break
            for week, closed in self._weeks
            for start, end in week[(day - ago).weekday()]
            if ago <= start < ago + DAY and (day - ago).date() not in closed
        ]
        for start, end in sorted(beginning + self.overtime.get(day, [])):
            opens = max(day + start, self._closed_at)  # shifts may overlap
            if opens < day + end:
                self._closed_at = day + end
                self._opens.append(opens)
                self._worked.append(self._worked[-1] + (self._closed_at - opens))


def start_of(scenario: Scenario) -> datetime | None:
    if scenario.start:
        return scenario.start
    beginnings = {"arrival", "times", "now"}
    days = [day.date() for place, day in scenario.dates() if beginnings.intersection(place)]
    return datetime.combine(min(days), time()) if days else None


def clock_of(scenario: Scenario) -> Clock:
    earliest = min((day.replace(tzinfo=None) for _, day in scenario.dates()), default=None)
    own = (each for found in scenario.own_calendars() for each in found.values())
    calendars = {id(each): each for each in (scenario.calendar or Calendar(weekend=[]), *own)}
    listed = [*calendars.values(), *[Calendar(weekend=[])] * scenario.runs_by_night]
    clock = Clock(scenario.time_unit, start_of(scenario), listed, earliest, scenario.due_time)
    clock.now = clock.ticks(scenario.now or 0)
    return clock
