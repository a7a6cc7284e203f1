"""Gives the orders of a static problem arrival times and due dates."""

from math import isfinite
from typing import Any

import numpy as np

from workshop_sim.core.chance import stream
from workshop_sim.core.errors import InputError
from workshop_sim.core.ticks import to_units
from workshop_sim.instance.capacity import bottleneck_load
from workshop_sim.instance.instance import realise
from workshop_sim.reading.loading import load as checked
from workshop_sim.scenario.model import Scenario

DECIMALS = 2


def with_dates(
    scenario: Scenario, rate: float | None, load: float | None, due: float | None, seed: int
) -> Scenario:
    """Poisson arrivals at a rate or a load, and due dates at a multiple of each order's work."""
    given = {
        key: each
        for key, each in {"rate": rate, "load": load, "due": due}.items()
        if each is not None
    }
    for key, value in given.items():
        if not (isfinite(value) and value > 0):
            raise InputError(f"--{key} must be above 0, not {value:g}.")
    if rate and load:
        raise InputError("give --rate or --load, not both.")
    if not given or not scenario.orders:
        return scenario
    instance = realise(scenario)
    known = {order.id: order for order in instance.orders}
    orders = [known[order.id] for order in scenario.orders]
    arrivals = [to_units(order.arrival) for order in orders]
    if rate or load:
        work = bottleneck_load(
            ((order.routing, 1 / len(orders)) for order in orders), instance.facilities.resources
        )
        gaps = stream(seed, "convert").exponential(
            1 / rate if rate else work / (load or 1), len(orders) - 1
        )
        arrivals = np.append(0, gaps).cumsum().round(DECIMALS).tolist()
    data: dict[str, Any] = scenario.as_data()
    data.pop("permutation", None)  # it holds for flow shops at time 0 alone
    for entry, order, arrival in zip(data["orders"], orders, arrivals, strict=True):
        if rate or load or not order.waited:  # keep a date before the start, which no number gives
            entry["arrival"] = arrival
        if due:
            entry["due"] = round(arrival + due * to_units(order.routing.work), DECIMALS)
        elif "due" in entry and entry["due"] is not None:  # keep the time from arrival to due date
            entry["due"] = max(round(arrival + to_units(order.due - order.arrival), 6), 0)
    return checked(data, changes={"controller.objective": "tardiness"} if due else {})
