"""A run that stops as soon as its outcome is settled."""

import numpy as np
import simpy

from workshop_sim.core.ticks import NEVER, Tick
from workshop_sim.instance.instance import Instance, as_known_now
from workshop_sim.scenario.model import Scenario
from workshop_sim.simulation.controller import Controller
from workshop_sim.simulation.run import dispatch, foreseen_orders
from workshop_sim.simulation.settings import Settings
from workshop_sim.simulation.shop import Shop
from workshop_sim.simulation.triggers import EVERY_EVENT


def has_surprises(scenario: Scenario) -> bool:
    """Whether any disruption may come after now."""
    known = as_known_now(scenario)
    return (known.events, known.disruptions) != (scenario.events, scenario.disruptions)


def forecast(instance: Instance, settings: Settings, orders: list[int] | None = None) -> Shop:
    """Runs up to the last event. `state.plan` of the returned shop has every operation's end.

    The policy must have no solver. Then the shop follows its plan exactly after the last event.
    orders: stop once these are complete. Only their own ends can then be trusted.
    """
    assert not settings.policy.solver
    env = simpy.Environment(instance.now)
    shop = Shop(env, instance, caps=settings.caps)
    if settings.policy.dispatches:
        dispatch(env, instance, shop, settings)
        return shop
    shop.state.foresee(foreseen_orders(instance, settings))
    env.process(Controller(shop, settings).run())
    settled = shop.closed | env.timeout(_last_event(instance, settings) + 1 - instance.now)
    if orders is not None:
        own = np.flatnonzero(np.isin(instance.problem.order, orders)).tolist()
        settled |= env.all_of([*map(shop.end_of, own)])
    env.run(until=settled)
    return shop


def _last_event(instance: Instance, settings: Settings) -> Tick:
    if has_surprises(instance.scenario) or settings.caps or settings.triggers != EVERY_EVENT:
        return NEVER
    # The first order to arrive causes a decision even if it was foreseen.
    foreseen = set(foreseen_orders(instance, settings)) - {0}
    arrivals = (each.arrival for at, each in enumerate(instance.orders) if at not in foreseen)
    return max([instance.now, *arrivals])
