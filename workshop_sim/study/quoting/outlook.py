"""The orders that are still to come, as far as a quote can know them."""

from dataclasses import dataclass
from itertools import count
from math import isfinite
from typing import Self

from workshop_sim.core import limits
from workshop_sim.core.chance import stream
from workshop_sim.core.errors import InputError
from workshop_sim.core.ticks import to_units
from workshop_sim.core.words import number
from workshop_sim.reading.time_words import TimeWords
from workshop_sim.scenario.model import ListedOrder, Scenario

FEWEST_FOR_A_RATE = 3  # orders
DECIMALS = 6


@dataclass(frozen=True)
class Outlook:
    """Poisson arrivals, each a copy of a listed order with the same time to its due date."""

    models: list[tuple[ListedOrder, float | None]]  # with that time
    rate: float
    since: float
    assumption: str

    @classmethod
    def of(cls, scenario: Scenario, words: TimeWords, now: float, per_day: float | None) -> Self:
        """per_day: the rate that the user expects; without dates, for each unit of time."""
        if per_day is not None:
            _require_rate(scenario, per_day)
        if scenario.arrivals:
            return cls([], 0, now, "Further orders come as the scenario's `arrivals` say.")
        clock, unit = words.clock, words.day_name if words.clock.start else words.unit
        day = words.day_length if clock.start else 1
        arrivals = [to_units(clock.ticks(order.arrival)) for order in scenario.orders]
        models = [
            (order, None if order.due is None else max(to_units(clock.due(order.due)) - came, 0))
            for order, came in zip(scenario.orders, arrivals, strict=True)
        ]
        past = [each for each in arrivals if each <= now]
        rate = (_rate_of(past) or _rate_of(arrivals)) if per_day is None else per_day / day
        if not rate:
            cure = " To expect some, give --new-orders." * (per_day is None)
            return cls([], 0, now, f"No further orders are assumed.{cure}")
        # The orders that are listed for later are the first of those to expect.
        since = min(now + (len(arrivals) - len(past)) / rate, max(now, *arrivals))
        source = " That has been their rate; --new-orders sets another."
        assumption = (
            f"Further orders like the listed ones are assumed from {words.moment(since)}, "
            f"{number(rate * day)} per {unit}.{source * (per_day is None)}"
        )
        return cls(models, rate, since, assumption)

    def orders(self, seed: int, until: float, prefix: str) -> list[ListedOrder]:
        """A later `until` only adds to them."""
        if not self.rate:
            return []
        expected = (until - self.since) * self.rate
        limits.refuse_above(limits.GENERATED_ORDERS, expected, "the quote", "further orders")
        rng, arrival, found = stream(seed, "further orders"), self.since, []
        for index in count(1):
            arrival = round(arrival + rng.exponential(1 / self.rate), DECIMALS)
            if arrival > until:
                break
            model, allowance = self.models[rng.integers(len(self.models))]
            due = None if allowance is None else round(arrival + allowance, DECIMALS)
            own = {"id": f"{prefix}+{index}", "arrival": arrival, "due": due}
            found.append(model.model_copy(update=own))
        return found


def _rate_of(arrivals: list[float]) -> float:
    span = max(arrivals) - min(arrivals) if len(arrivals) >= FEWEST_FOR_A_RATE else 0
    return (len(arrivals) - 1) / span if span else 0


def _require_rate(scenario: Scenario, rate: float) -> None:
    if not isinstance(rate, int | float) or not isfinite(rate) or rate < 0:
        raise InputError(f"new orders: must be a number from 0 up, not {rate}.")
    if scenario.arrivals:
        raise InputError(
            "new orders: the scenario's `arrivals` already say what is to come. "
            "Change those, as with --set arrivals.load=0.9."
        )
    if rate and not scenario.orders:
        raise InputError("new orders: they are copies of listed orders, and none is listed.")
