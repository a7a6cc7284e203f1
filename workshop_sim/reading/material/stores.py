"""Hands out the stock and then the deliveries, to whoever asks first."""

from collections import defaultdict, deque
from collections.abc import Iterator
from typing import Literal, NamedTuple

from workshop_sim.core.ticks import NEVER, Tick, to_ticks
from workshop_sim.reading.clock import Clock
from workshop_sim.reading.material.lots import DECIMALS
from workshop_sim.scenario.material_model import BoughtPart
from workshop_sim.scenario.model import Scenario

Source = Literal["stock", "delivery", "purchase", "nothing", "scrap"]


class Portion(NamedTuple):
    quantity: float
    source: Source
    at: Tick  # when the material is available, or NEVER
    delivery: int | None = None  # index in scenario.deliveries


class Stores:
    def __init__(self, scenario: Scenario, clock: Clock) -> None:
        self._bought, self._clock = scenario.bought, clock
        self._left = defaultdict[str, deque[Portion]](deque)
        for part, quantity in scenario.stock.items():
            self._left[part].append(Portion(quantity, "stock", clock.now))
        coming = (
            (each.part, Portion(each.quantity, "delivery", clock.ticks(each.at), index))
            for index, each in enumerate(scenario.deliveries)
        )
        for part, portion in sorted(coming, key=lambda each: each[1].at):
            self._left[part].append(portion._replace(at=max(portion.at, clock.now)))

    def has(self, part: str, quantity: float) -> bool:
        for portion in self._left[part]:
            if (quantity := round(quantity - portion.quantity, DECIMALS)) <= 0:
                return True
        return False

    def take(self, part: str, quantity: float, since: Tick) -> Iterator[Portion]:
        """Takes stock, then deliveries. A bought part's shortfall is ordered at time `since`."""
        left = self._left[part]
        while left and quantity > 0:
            portion = left.popleft()
            if (spare := round(portion.quantity - quantity, DECIMALS)) > 0:
                left.appendleft(portion._replace(quantity=spare))
            if portion.quantity:
                yield portion._replace(quantity=min(portion.quantity, quantity))
            quantity = -spare
        if quantity > 0 and part in self._bought:
            at = after_lead_time(self._bought[part], self._clock, max(since, self._clock.now))
            yield Portion(quantity, "nothing" if at == NEVER else "purchase", at)


def after_lead_time(part: BoughtPart, clock: Clock, time: Tick, backwards: bool = False) -> Tick:
    """`time` plus the part's lead time (minus, if `backwards`). NEVER if it has no lead time."""
    if part.lead_days is not None:
        return clock.days_later(time, -part.lead_days if backwards else part.lead_days)
    if part.lead_time is None:
        return NEVER
    return time + to_ticks(part.lead_time) * (-1 if backwards else 1)
