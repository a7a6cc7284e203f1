"""Warnings about material that is valid but suspect, such as shortages and overdue deliveries."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime

from workshop_sim.core.words import number
from workshop_sim.reading.clock import Clock
from workshop_sim.reading.components import uses_of
from workshop_sim.reading.material.allocation import Material
from workshop_sim.reading.names import listing
from workshop_sim.reading.references import Fault
from workshop_sim.scenario.model import Scenario


def material_doubts(scenario: Scenario, clock: Clock, material: Material) -> Iterator[Fault]:
    """One warning for each kind of problem, however many entries have the problem."""
    yield from _shortages(scenario, material)
    yield from _children(scenario)
    coming = scenario.deliveries
    if overdue := [at for at, each in enumerate(coming) if _is_overdue(each.at, clock)]:
        names = listing(dict.fromkeys(coming[at].id or coming[at].part for at in overdue))
        cause = f"deliveries that were due before now are taken to come now: {names}."
        yield ("deliveries", overdue[0]), f"{cause} Give each its new date."
    parts = {each.product for own in scenario.products.values() for each in own.components}
    if idle := [name for name in scenario.stock if name not in parts]:
        cause = f"{listing(idle)} goes into nothing, so its stock is not used."
        yield ("stock", idle[0]), f"{cause} An order is always made in full."


def _is_overdue(promised: float | datetime, clock: Clock) -> bool:
    """A delivery that is promised for today may still come."""
    if isinstance(promised, datetime) and (today := clock.date(clock.now)):
        return promised.date() < today.date() and clock.ticks(promised) < clock.now
    return clock.ticks(promised) < clock.now


def _shortages(scenario: Scenario, material: Material) -> Iterator[Fault]:
    lacking, short = defaultdict[str, dict[str, None]](dict), []
    for order, _, part, portion in material.supplies:
        if portion.source == "nothing":
            lacking[part][order] = None
        elif portion.source == "scrap":
            short.append(f"{order} is {number(portion.quantity)} short")
    if lacking:
        stops = (f"{part} stops {listing(orders, 4)}" for part, orders in lacking.items())
        cure = "The rest is planned. Give each part a lead time, stock or a delivery."
        yield ("bought", next(iter(lacking))), f"too little can be had: {_joined(stops)}. {cure}"
    if short:
        first = next(index for index, each in enumerate(scenario.progress) if each.scrapped)
        yield ("progress", first), f"after scrap, {listing(short)}. The smaller lot goes on."


def _joined(texts: Iterator[str]) -> str:
    found = [*texts]
    return "; ".join(found[:4]) + f"; and {len(found) - 4:,} more" * (len(found) > 4)


def _children(scenario: Scenario) -> Iterator[Fault]:
    orders, products = {order.id: order for order in scenario.orders}, scenario.products
    children = [(at, each) for at, each in enumerate(scenario.orders) if each.parent in orders]
    made = {orders[str(each.parent)].product for _, each in children}
    parts = {name: {use.product for use in uses_of(name, products)[1:]} for name in made}
    strays = [
        (at, e) for at, e in children if e.product not in parts[orders[str(e.parent)].product]
    ]
    if strays:
        names = listing(f"{each.id} ({each.product})" for _, each in strays)
        cause = f"no component of its parent is made by {names}"
        yield ("orders", strays[0][0], "parent"), f"{cause}, so the parent's first operation waits."
    tied = [
        (at, each.id)
        for at, each in children
        if any(
            not e.following and e.longest_wait is not None
            for e in products[each.product].operations
        )
    ]
    if tied:
        names = listing(name for _, name in tied)
        cause = (
            f"a no_wait or max_wait does not hold from one order into another, as after {names}."
        )
        yield ("orders", tied[0][0], "parent"), cause
