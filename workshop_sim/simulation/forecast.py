"""A run that stops as soon as its outcome is settled."""

import simpy

from workshop_sim.core.ticks import NEVER, Tick
from workshop_sim.instance.instance import Instance, as_known_now
from workshop_sim.scenario.model import Scenario
from workshop_sim.simulation.controller import Controller, Settings
from workshop_sim.simulation.run import foreseen_orders
from workshop_sim.simulation.shop import Shop


def has_surprises(scenario: Scenario) -> bool:
    """Whether any disruption may come after now."""
    known = as_known_now(scenario)
    return (known.events, known.disruptions) != (scenario.events, scenario.disruptions)


def forecast(instance: Instance, settings: Settings) -> Shop:
    """The shop as the run stopped. Its state's plan has the end of every operation.

    The policy must have no solver. Then the shop follows its plan exactly after the last event.
    """
    assert not settings.policy.solver
    env = simpy.Environment(instance.now)
    shop = Shop(env, instance, lambda done, total: None, announces=False)
    shop.state.foresee(foreseen_orders(instance))
    env.process(Controller(shop, settings).run())
    env.run(until=shop.closed | env.timeout(_last_event(instance) + 1 - instance.now))
    return shop


def _last_event(instance: Instance) -> Tick:
    if has_surprises(instance.scenario):
        return NEVER
    # The first order to arrive causes a decision even if it was foreseen.
    foreseen = set(foreseen_orders(instance)) - {0}
    arrivals = (each.arrival for at, each in enumerate(instance.orders) if at not in foreseen)
    return max([instance.now, *arrivals])
