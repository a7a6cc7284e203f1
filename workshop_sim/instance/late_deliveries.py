"""The deliveries and purchases that come later than promised, in one replication."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from workshop_sim.core.chance import stream
from workshop_sim.core.ticks import NEVER, Tick, to_ticks
from workshop_sim.instance.disruptions import drawn_time
from workshop_sim.reading.clock import Clock
from workshop_sim.reading.material.allocation import Material
from workshop_sim.reading.material.netting import Supply
from workshop_sim.scenario.model import Scenario


class LateDelivery(NamedTuple):
    at: Tick  # when the shop learns of the delay, at the latest when the delivery was expected
    until: Tick
    supplies: list[Supply]


def late_deliveries(scenario: Scenario, clock: Clock, material: Material) -> list[LateDelivery]:
    """Sorted by when the shop learns of each. What one order buys of a part is one delivery."""
    shares = defaultdict[tuple[str, int | str], list[Supply]](list)
    for each in material.supplies if scenario.is_disrupted else []:
        if each.portion.source in ("delivery", "purchase"):
            number = each.portion.delivery
            shares[each.part, each.order if number is None else number].append(each)
    found = []
    for (part, key), supplies in shares.items():
        expected = supplies[0].portion.at
        for at, delay in _delays(scenario, clock, part, key):
            found.append(
                LateDelivery(max(min(at, expected), clock.now), expected + delay, supplies)
            )
            expected += delay
    return sorted(found, key=lambda each: each.at)


def _delays(
    scenario: Scenario, clock: Clock, part: str, key: int | str
) -> Iterator[tuple[Tick, Tick]]:
    """Each delay as (time announced or NEVER, length). `key` is a delivery's index or an order."""
    name = scenario.deliveries[key].id if isinstance(key, int) else None
    yield from sorted(
        (NEVER if event.at is None else clock.ticks(event.at), to_ticks(event.duration))
        for event in scenario.events
        if event.duration and (event.part == part or (name and event.delivery == name))
    )
    if drawn := scenario.disruptions.deliveries:
        rng = stream(scenario.seed, "deliveries", part, key)
        if rng.random() < drawn.share:
            yield NEVER, drawn_time(rng.exponential(drawn.delay))
