"""What `progress` says about material: which operations have received it, and what was scrapped."""

from dataclasses import dataclass, field

from workshop_sim.reading.clock import Clock
from workshop_sim.reading.entries import entries_of
from workshop_sim.reading.facilities import Facilities
from workshop_sim.scenario.model import Scenario


@dataclass
class Reports:
    """The reported progress of one order. Operations go by full name, such as shaft/turn."""

    # Operations that have begun, and all before them.
    supplied: set[str] = field(default_factory=set)
    cancelled: set[str] = field(default_factory=set)
    pieces: dict[str, float] = field(default_factory=dict)  # worked on so far, good or not
    scrapped: dict[str, float] = field(default_factory=dict)


def reports_of(scenario: Scenario, clock: Clock, shop: Facilities) -> dict[str, Reports]:
    """Reports by order id. Faulty entries are skipped here, since `today_of` reports them."""
    found, routings = dict[str, Reports](), {}
    for entry in entries_of("progress", scenario.progress, scenario, shop, [], {}).values():
        order, said = scenario.orders[entry.key[0]].id, entry.said
        own, name = found.setdefault(order, Reports()), entry.routing.names[entry.operation]
        routings[order], own.pieces[name] = entry.routing, said.pieces or 0
        has_started = said.start is not None and clock.ticks(said.start) <= clock.now
        if said.cancelled:
            own.cancelled.add(name)
        elif said.done or said.remaining is not None or said.pieces or has_started:
            own.supplied.add(name)
        if said.scrapped:
            own.scrapped[name] = said.scrapped
    for order, routing in routings.items():
        supplied = found[order].supplied
        for name, following in zip(routing.names[::-1], routing.following[::-1], strict=True):
            if any(routing.names[each] in supplied for each in following):
                supplied.add(name)
    return found
