"""Finds the date that holds with a given confidence once it is the order's due date.

A due date sets the order's priority, so a later date may delay its completion: the slip. A future
is one random outcome of the shop. On the first few futures the date climbs: each date is the latest
completion under the date before. This never passes the first date that they all keep, and it
measures the slip. Each further run is given the best date so far, and tells which date it would
have needed. The promise is a quantile of those dates.

In a busy spell an order can miss every date by a little. So a future in which the order is late
is run again with a later due date, before that date is trusted.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

BATCH = 4  # runs at one date
STEPS, SURE_STEPS = 3, 40  # the most steps of the climb; SURE_STEPS while the futures agree
MOST_SLIP = 0.75  # of the completion, for each unit that the due date moves
STRETCH = 1.5  # after two missed dates, a future needs at least this multiple of the lead time
RERUN_SHARE = 0.5  # the largest share of the runs that are repeated
# Pairs of (multiple, share). The search gives up once the lead time exceeds that multiple of the
# rushed lead time, and the date holds less often than that share of the confidence.
HOPELESS = (4, 0.5), (16, 1)
HOPELESS_RUNS = 3 * BATCH  # the latest runs, which are judged


class Trial(NamedTuple):
    due: float
    completion: float

    @property
    def held(self) -> bool:
        return self.completion <= self.due


class Search:
    def __init__(
        self,
        completion: Callable[[int, float], float],
        rounded: Callable[[float], float],
        confidence: float,
        arrival: float,
        earliest: float,
    ) -> None:
        """completion: of the order, given the number of a future and the due date."""
        self._completion, self._rounded, self._confidence = completion, rounded, confidence
        self._arrival = arrival
        rushed = [completion(future, earliest) for future in range(BATCH)]
        self.trials: list[Trial] = []  # each future's first run
        self._again: list[tuple[int, Trial]] = []  # reruns, each with its future's number
        ends, self._rushed_lead = rushed, rounded(max(rushed)) - arrival
        for _ in range(STEPS):
            due = rounded(max(ends)) if min(ends) < max(ends) else self._climbed(0, ends[0])
            ends = [completion(future, due) for future in range(BATCH)]
            if max(ends) <= due:
                break
        self.trials += [Trial(due, end) for end in ends]
        gained = np.mean(ends) - np.mean(rushed)
        self._slip = (
            float(np.clip(gained / (due - earliest), 0, MOST_SLIP)) if due > earliest else 0
        )

    def settle(
        self, runs: int, last: int, is_enough: Callable[[], bool] = lambda: False
    ) -> float | None:
        """The date to promise after `runs` trials, or None. The `last` trials share one date.

        is_enough: whether to skip ahead to those last trials.
        """
        while (left := runs - last - len(self.trials)) > 0:
            if self._is_hopeless or is_enough():
                break
            self._try_out(self._checked_date(RERUN_SHARE * len(self.trials)), min(BATCH, left))
        ends = self._try_out(due := self.trials[-1].due if self._is_hopeless else self._date, last)
        if due < min(ends) == max(ends):
            ends = self._try_out(due := self._climbed(len(self.trials) - 1, ends[0]), last)
        if min(ends) == max(ends):  # nothing is left to chance, so the date must be seen to hold
            return due if ends[0] <= due else None
        return None if self._is_hopeless else self._checked_date(RERUN_SHARE * len(self.trials))

    def _climbed(self, future: int, end: float) -> float:
        """Moves the due date to the completion until the future keeps it, or steps run out.

        Stops early if the next future ends at another time, since the outcome is then random.
        """
        for _ in range(SURE_STEPS):
            end = self._completion(future, due := self._rounded(end))
            if end <= due or end != self._completion(future + 1, due):
                break
        return due

    def _try_out(self, due: float, runs: int) -> list[float]:
        """Tries the due date on futures that no trial has used."""
        ends = [self._completion(len(self.trials) + each, due) for each in range(runs)]
        self.trials += [Trial(due, end) for end in ends]
        return ends

    def _checked_date(self, most_reruns: float) -> float:
        """The best date, after rerunning the late futures that are only predicted to keep it."""
        while len(self._again) < most_reruns:
            due, needed = self._date, self._needed
            latest = dict(enumerate(self.trials)) | dict(self._again)
            doubtful = [at for at, each in latest.items() if not each.held and needed[at] < due]
            if not doubtful:
                break
            future = max(doubtful, key=needed.__getitem__)
            self._again.append((future, Trial(due, self._completion(future, due))))
        return self._date

    @property
    def _needed(self) -> list[float]:
        """By future, the due date that it would just have kept."""
        needed = [due + (end - due) / (1 - self._slip) for due, end in self.trials]
        if len({end for _, end in self.trials}) == 1:  # the slip would only blur a sure date
            needed = [end for _, end in self.trials]
        for future, trial in self._again:
            if not trial.held:
                stretched = self._arrival + STRETCH * (trial.due - self._arrival)
                needed[future] = max(trial.completion, stretched)
        return needed

    @property
    def _date(self) -> float:
        # With this method, the k-th of n values is above a fresh one with the chance k / (n + 1).
        return self._rounded(float(np.quantile(self._needed, self._confidence, method="weibull")))

    @property
    def _is_hopeless(self) -> bool:
        """The date has moved far, and still holds too seldom."""
        latest, lead = self.trials[-HOPELESS_RUNS:], self.trials[-1].due - self._arrival
        held = float(np.mean([each.held for each in latest]))
        return any(
            lead > leads * self._rushed_lead and held < share * self._confidence
            for leads, share in HOPELESS
        )
