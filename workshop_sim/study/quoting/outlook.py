"""The orders that are still to come, as far as a quote can know them."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, islice
from typing import Self

from workshop_sim.core import limits
from workshop_sim.core.chance import stream
from workshop_sim.core.ticks import to_units
from workshop_sim.core.words import number
from workshop_sim.reading.time_words import TimeWords
from workshop_sim.scenario.model import ListedOrder, Scenario
from workshop_sim.study.expecting import require_rate

FEWEST_FOR_A_RATE = 3  # moments at which orders arrived
DECIMALS = 6


@dataclass(frozen=True)
class Outlook:
    """Poisson arrivals, each a copy of a listed order with the same time to its due date."""

    models: list[tuple[ListedOrder, float | None]]  # each order, and its time until due
    rate: float
    since: float
    assumption: str

    @classmethod
    def of(cls, scenario: Scenario, words: TimeWords, now: float, per_day: float | None) -> Self:
        """per_day: the rate that the user expects; without dates, for each unit of time."""
        if per_day is not None:
            require_rate(scenario, per_day)
        if scenario.arrivals:
            return cls([], 0, now, "Further orders come as the scenario's `arrivals` say.")
        clock, unit = words.clock, words.day_name if words.clock.start else words.unit
        day = words.day_length if clock.start else 1
        orders = [order for order in scenario.orders if not order.parent]  # copies make their parts
        arrivals = [to_units(clock.ticks(order.arrival)) for order in orders]
        models = [
            (order, None if order.due is None else max(to_units(clock.due(order.due)) - came, 0))
            for order, came in zip(orders, arrivals, strict=True)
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

    def orders(self, seed: int, until: float, prefix: str, together: int = 1) -> list[ListedOrder]:
        """Further orders up to `until`. A later `until` only appends to the list.

        together: how many consecutive orders arrive at once, at the middle one's time.
        """
        if not self.rate:
            return []
        expected = (until - self.since) * self.rate
        limits.refuse_above(limits.GENERATED_ORDERS, expected, "the quote", "further orders")
        drawn, found = self._drawn(seed, prefix), list[ListedOrder]()
        while True:
            times, orders = zip(*islice(drawn, together), strict=True)
            if (arrival := times[together // 2]) > until:
                return found
            found += (each.model_copy(update={"arrival": arrival}) for each in orders)

    def _drawn(self, seed: int, prefix: str) -> Iterator[tuple[float, ListedOrder]]:
        """An endless stream of arrival times and orders."""
        rng, arrival = stream(seed, "further orders"), self.since
        for index in count(1):
            arrival = round(arrival + rng.exponential(1 / self.rate), DECIMALS)
            model, allowance = self.models[rng.integers(len(self.models))]
            due = None if allowance is None else round(arrival + allowance, DECIMALS)
            yield arrival, model.model_copy(update={"id": f"{prefix}+{index}", "due": due})


def _rate_of(arrivals: list[float]) -> float:
    """The first orders do not count: nothing says how long they took to gather."""
    if len(set(arrivals)) < FEWEST_FOR_A_RATE:
        return 0
    first = min(arrivals)
    return (len(arrivals) - arrivals.count(first)) / (max(arrivals) - first)
