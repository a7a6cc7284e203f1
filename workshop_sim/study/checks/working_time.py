"""Working time in the user's unit, as `check` counts it."""

from bisect import bisect_left, bisect_right
from itertools import accumulate
from math import inf
from typing import Self

from workshop_sim.core.hours import Hours
from workshop_sim.core.ticks import all_to_units, to_units

TOLERANCE = 1e-6  # in the user's unit
Spans = list[tuple[float, float]]  # sorted and disjoint


class WorkingTime:
    """Call it for the working time up to a moment."""

    def __init__(self, spans: Spans, repeats_from: float = inf, period: float = 1) -> None:
        self._opens, self._closes = [each[0] for each in spans], [each[1] for each in spans]
        self._before = [0.0, *accumulate(close - start for start, close in spans)]
        self._repeats_from, self._period = repeats_from, period
        self._per_period = self._before[-1] - self._listed(repeats_from)

    @classmethod
    def of(cls, hours: Hours) -> Self:
        opens, closes = (all_to_units(column).tolist() for column in hours.shifts.T)
        spans = list(zip(opens, closes, strict=True))
        return cls(spans, to_units(hours.repeats_from), to_units(hours.period))

    def __call__(self, moment: float) -> float:
        laps = (moment - self._repeats_from) // self._period if moment > self._repeats_from else 0
        return self._listed(moment - laps * self._period) + laps * self._per_period

    def is_open(self, moment: float) -> bool:
        """Whether the time just after `moment` is working time."""
        return self(moment + TOLERANCE) - self(moment) >= TOLERANCE / 100

    def reached(self, work: float) -> float:
        """The first moment at which the working time reaches `work`."""
        excess = work - self._before[-1]
        laps = -(-excess // self._per_period) if excess > 0 and self._per_period else 0
        work -= laps * self._per_period
        span = min(max(bisect_left(self._before, work) - 1, 0), len(self._opens) - 1)
        return (
            laps * self._period + self._opens[span] + work - self._before[span]
            if self._opens
            else 0
        )

    def _listed(self, moment: float) -> float:
        if (span := bisect_right(self._opens, moment) - 1) < 0:
            return 0.0
        return self._before[span] + min(moment, self._closes[span]) - self._opens[span]


class _Clock(WorkingTime):
    def __call__(self, moment: float) -> float:
        return moment

    def reached(self, work: float) -> float:
        return work


CLOCK = _Clock([(0, inf)])
