"""Finds the pins that contradict the progress, the order or its routing."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from workshop_sim.core.ticks import Tick
from workshop_sim.core.words import step_words
from workshop_sim.reading.clock import Clock
from workshop_sim.reading.entries import Entry, Key
from workshop_sim.reading.material.allocation import Material
from workshop_sim.reading.material.netting import Supply
from workshop_sim.reading.progress import Reported
from workshop_sim.reading.references import Clash, Fault
from workshop_sim.reading.slots import Slot, Slots
from workshop_sim.scenario.model import Location, Scenario
from workshop_sim.scenario.today_model import Pin

Start = tuple[Tick, Location, str]  # an earliest start, the entry that causes it, and the reason


def pins_to_come(
    pins: Mapping[Key, Entry[Pin]],
    progress: Reported,
    clock: Clock,
    faults: list[Fault],
    doubts: list[Fault],
) -> dict[Key, Entry[Pin]]:
    """The pins on work that has not begun. Other pins only warn, unless the progress clashes."""
    found = {}
    for key, pin in pins.items():
        if key in progress.cancelled:
            doubts.append((pin.place, f"has no effect any more, since {pin.name} is cancelled."))
            continue
        if not (report := progress.finished.get(key) or progress.begun.get(key)):
            found[key] = pin
            continue
        state = "is done" if key in progress.finished else "has begun"
        is_ahead = pin.said.start is not None and clock.ticks(pin.said.start) > clock.now
        if is_ahead or (report.key == key and set(pin.machines).isdisjoint(report.machines)):
            cause = f"{pin.name} {state}, so it cannot be pinned there. Drop the pin."
            faults.append((pin.place, Clash(cause, report.place)))
        else:
            doubts.append((pin.place, f"has no effect any more, since {pin.name} {state}."))
    return found


def route_faults(
    scenario: Scenario, clock: Clock, progress: Reported, slots: Slots, material: Material
) -> Iterator[Fault]:
    by_order: dict[int, dict[int, Slot]] = defaultdict(dict)
    for (order, operation), slot in slots.taken.items():
        by_order[order][operation] = slot
    for order, fixed in by_order.items():
        if any(slot.is_pin for slot in fixed.values()):
            arrival = 0 if order in progress.early else clock.ticks(scenario.orders[order].arrival)
            first: Start = clock.now, ("now",), "nothing new starts before now"
            if arrival > clock.now:
                first = arrival, ("orders", order, "arrival"), "its order arrives then"
            for index, hold in enumerate(scenario.holds):
                if hold.order == scenario.orders[order].id and clock.ticks(hold.until) > first[0]:
                    first = clock.ticks(hold.until), ("holds", index), "its order is on hold"
            names = next(iter(fixed.values())).entry.routing.names
            awaited = (material.awaited.get((scenario.orders[order].id, each)) for each in names)
            earliest = [_after(first, each) for each in awaited]
            for operation in range(len(names)):
                if (order, operation) in progress.begun:
                    earliest[operation] = clock.now, *first[1:]
            yield from _in_order(order, fixed, earliest, progress, slots)


def _after(first: Start, supply: Supply | None) -> Start:
    if not supply or supply.portion.at <= first[0]:
        return first
    number = supply.portion.delivery
    place: Location = ("bought", supply.part) if number is None else ("deliveries", number)
    return supply.portion.at, place, f"its {supply.part} comes then"


def _in_order(
    order: int, fixed: dict[int, Slot], earliest: list[Start], progress: Reported, slots: Slots
) -> Iterator[Fault]:
    """Finds pins that the order's route cannot meet, even on the fastest machines."""
    routing = next(iter(fixed.values())).entry.routing
    for operation, name in enumerate(routing.names):
        (start, source, why), key = earliest[operation], (order, operation)
        end, is_known = (
            start + min(progress.left.get(key, routing.options[operation]).values()),
            True,
        )
        if slot := fixed.get(operation):
            if slot.is_pin and slot.start < start:
                cause = f"{slot.entry.name} cannot start before {slots.moment(start)}, since {why}."
                yield slot.entry.place, Clash(f"{cause} Move the pin.", source)
            end, source = slot.end, slot.entry.place
        elif key in progress.finished:
            end, source = progress.ended[key], progress.finished[key].place
        else:
            is_known = False
        for successor in routing.following[operation]:
            # How soon the first pieces come depends on both machines, so the planner finds that.
            ready = start if routing.shares(operation)[0] < 1 else end + routing.min_wait[operation]
            if ready > earliest[successor][0]:
                earliest[successor] = ready, source, f"it has to wait for {step_words(name)}"
            later, latest = fixed.get(successor), end + routing.max_wait[operation]
            if is_known and later and later.is_pin and later.start > latest:
                cause = f"{later.entry.name} may wait for {name} only until {slots.moment(latest)}."
                yield later.entry.place, Clash(f"{cause} Move the pin.", source)
