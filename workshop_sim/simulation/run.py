"""One run of the shop under a controller."""

from dataclasses import dataclass, field

import simpy
import simpy.rt

from workshop_sim.core.problem import Changeovers, Schedule
from workshop_sim.core.ticks import TICKS_PER_UNIT, Floats, Ints, Tick, ints
from workshop_sim.instance.disruptions import Outage
from workshop_sim.instance.instance import Instance
from workshop_sim.simulation.controller import Controller, Settings
from workshop_sim.simulation.log import PLAN_COLUMNS, Decision
from workshop_sim.simulation.shop import OnProgress, Shop


@dataclass(frozen=True, eq=False)
class Record:
    """What happened, in ticks."""

    instance: Instance
    done: Schedule  # a cancelled operation has the machine NONE
    due: Ints  # by order, after any change
    weight: Floats
    outages: list[list[Outage]]  # by machine
    changeovers: Changeovers  # a start counts only where there is a time
    cancelled: dict[int, Tick] = field(default_factory=dict)
    decisions: list[Decision] = field(default_factory=list)
    plans: Ints = field(default_factory=lambda: ints([]).reshape(0, len(PLAN_COLUMNS)))


def foreseen_orders(instance: Instance) -> list[int]:
    """Those of the plan that the run starts from. They keep their places until they arrive."""
    planned = {order for order, _ in instance.earlier}
    return [number for number, order in enumerate(instance.orders) if order.id in planned]


def run(
    instance: Instance, settings: Settings, progress: OnProgress, announces: bool = False
) -> Record:
    env = simpy.Environment(instance.now)
    if pace := settings.effort.seconds_per_unit:
        env = simpy.rt.RealtimeEnvironment(instance.now, factor=pace / TICKS_PER_UNIT, strict=False)
    shop = Shop(env, instance, progress, announces)
    shop.state.foresee([] if announces else foreseen_orders(instance))
    controller = Controller(shop, settings)
    env.process(controller.run())
    try:
        env.run(until=shop.closed)
        controller.solver.stop(shop.now)
    finally:
        controller.solver.abandon()
    state, log = shop.state, controller.log
    outages = [machine.past_outages for machine in shop.machines]
    return Record(
        instance,
        shop.done,
        state.due,
        state.weight,
        outages,
        shop.setter.done,
        shop.cancelled,
        log.decisions,
        log.plans(),
    )
