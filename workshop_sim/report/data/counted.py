"""Which orders, and which stretch of time, the figures of a run cover."""

from math import inf
from typing import NamedTuple

import numpy as np
import pandas as pd

from workshop_sim.core.ticks import Flags, Floats, Ints, all_to_units
from workshop_sim.scenario.model import Scenario

STOPPED = (
    "the arrivals stopped while counted orders were still in the shop, which flatters them. "
    "Raise the count or horizon of the arrivals."
)


class Counted(NamedTuple):
    orders: Flags
    since: float
    until: float  # infinite where the figures run to the end

    def covers(self, times: Ints) -> Flags:
        units = all_to_units(times)
        return np.logical_and(units >= self.since, units < self.until)


def counted_among(scenario: Scenario, arrivals: Floats) -> Counted:
    """`arrivals` are those of all orders, ascending."""
    arrivals = np.maximum(arrivals, 0)  # some may have come before the start
    if (wanted := scenario.counted_orders) is None:
        return Counted(arrivals >= scenario.warm_up, scenario.warm_up, inf)
    end, orders = wanted.skip + (wanted.count or len(arrivals)), np.zeros(len(arrivals), bool)
    orders[wanted.skip : end] = True
    since, later = float(arrivals[wanted.skip]) if wanted.skip else 0.0, arrivals[end:]
    # Orders of a batch arrive together, so the period ends at the next later arrival.
    return Counted(orders, since, float(later[later > since].min(initial=inf)))


def counted_rows(scenario: Scenario, orders: pd.DataFrame) -> pd.DataFrame:
    return orders[counted_among(scenario, orders["arrival"].to_numpy(float)).orders]


def arrivals_stopped(scenario: Scenario, orders: pd.DataFrame) -> bool:
    """Whether arrivals ended before the counted orders were done, which flatters the figures."""
    if not (scenario.arrivals and scenario.counted_orders and scenario.counted_orders.count):
        return False
    return bool(counted_rows(scenario, orders)["completion"].max() > orders["arrival"].max())
