"""Goes on with a sweep until the best setting is known to a given precision.

Settings are compared at looks (set numbers of replications), and beaten ones stop. The risk is
shared out among the looks, so all intervals of all looks hold together. While they hold, the truly
best setting is never dropped, and the leader at the end is within the precision of it.
"""

from collections.abc import Iterator
from itertools import count
from math import ceil, inf
from typing import Any, NamedTuple, Self

import pandas as pd

from workshop_sim.core.errors import InputError
from workshop_sim.study.sweeps import statistics
from workshop_sim.study.sweeps.statistics import BEST, TIED, WORSE, Comparison

FIRST_LOOK, GROWTH = 5, 1.5  # replications, and their ratio from one look to the next


class Precision(NamedTuple):
    amount: float
    is_percent: bool  # of the leader's mean

    @classmethod
    def of(cls, given: Any) -> Self:
        try:
            amount = float(str(given).removesuffix("%"))
        except ValueError:
            amount = 0
        if not 0 < amount < inf:
            raise InputError(
                "precision: must be above 0, in the figure's unit (2.5) or as a share of the best "
                f"mean (5%), not {given}."
            )
        return cls(amount, str(given).endswith("%"))

    def around(self, mean: float) -> float:
        return self.amount * (abs(mean) / 100 if self.is_percent else 1)


class Standing(NamedTuple):
    """The state of the comparison among settings that compete."""

    compared: dict[int, Comparison]
    replications: dict[int, int]  # that each setting is to have, as far as is known yet
    shortfall: float = inf  # the most that the leader may be behind the truly best setting
    is_precise: bool = False


def looks(most: int) -> Iterator[tuple[int, float]]:
    """Each look's replications and share of the risk. The shares always add up to under 1."""
    replications = FIRST_LOOK
    for look in count(1):
        yield min(replications, most), 4 / ((look + 3) * (look + 4))
        if replications >= most:
            return
        replications = ceil(replications * GROWTH)


def race(values: pd.DataFrame, done: pd.DataFrame, figure: str, precision: Precision) -> Standing:
    """Replays the looks from the stored runs alone, so a resumed sweep decides as a whole one does.

    Both tables have a column a setting, and a row for each replication that is allowed.
    """
    running, pairs = list(values.columns), statistics.pairs_among(values.shape[1])
    last_look: dict[int, tuple[int, float]] = {}
    shortfall, allowed, leader = inf, 0.0, running[0]
    for replications, share in looks(len(values)):
        is_stored = done[running][:replications].all(axis=None)
        if shortfall <= allowed and not is_stored:
            break
        last_look |= dict.fromkeys(running, (replications, pairs / share))
        seen = values[running][:replications]
        found = statistics.compare(seen, figure, pairs / share)
        leader = next((each for each in running if found[each]["verdict"] == BEST), leader)
        if not is_stored or seen[leader].count() < 2:
            break
        running = [each for each in running if found[each]["verdict"] in (BEST, TIED)]
        mean, low, _ = statistics.interval(seen[leader], 1 / share)
        behind = max(statistics.possible_lead(found[each], figure) for each in running)
        # A setting with no rival has only its own mean to be precise about.
        shortfall, allowed = behind if values.shape[1] > 1 else mean - low, precision.around(mean)
    compared, margin = {}, allowed if shortfall > allowed else 0
    for setting, (replications, comparisons) in last_look.items():
        seen = values[:replications]
        row = statistics.against(seen[setting], seen[leader], figure, comparisons, margin)
        if setting == leader and seen[leader].count():
            row = statistics.with_verdict(row, BEST)
        elif setting not in running and row["verdict"] == TIED:  # beaten by an earlier leader
            row = statistics.with_verdict(row, WORSE)
        compared[setting] = row
    wanted = {setting: replications for setting, (replications, _) in last_look.items()}
    return Standing(compared, wanted, shortfall, shortfall <= allowed)
