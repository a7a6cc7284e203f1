"""How many more orders a plan should leave room for."""

from math import isfinite

from workshop_sim.core.errors import InputError
from workshop_sim.core.ticks import TICKS_PER_UNIT
from workshop_sim.instance.instance import realise, undisturbed
from workshop_sim.reading.time_words import TimeWords
from workshop_sim.scenario.model import Scenario


def expected_rate(scenario: Scenario, per_day: float | None) -> float:
    """Orders for each tick: as the user says, or else the mean rate of the scenario's arrivals."""
    if per_day is not None:
        require_rate(scenario, per_day)
        words = TimeWords.of(scenario)
        return per_day / (words.day_length if words.clock.start else 1) / TICKS_PER_UNIT
    if not scenario.arrivals:
        return 0.0
    instance, listed = realise(undisturbed(scenario)), {order.id for order in scenario.orders}
    coming = [order.arrival - instance.now for order in instance.orders if order.id not in listed]
    return len(coming) / max(coming) if max(coming, default=0) > 0 else 0.0


def require_rate(scenario: Scenario, rate: float) -> None:
    if not isinstance(rate, int | float) or not isfinite(rate) or rate < 0:
        raise InputError(f"new orders: must be a number from 0 up, not {rate}.")
    if scenario.arrivals:
        raise InputError(
            "new orders: the scenario's `arrivals` already say what is to come. "
            "Change those, as with --set arrivals.load=0.9."
        )
    if rate and not scenario.orders:
        raise InputError("new orders: they are copies of listed orders, and none is listed.")
