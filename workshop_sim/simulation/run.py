"""One run of the shop under a controller."""

from dataclasses import dataclass, field, replace

import numpy as np
import simpy
import simpy.rt

from workshop_sim.core.problem import Changeovers, Schedule
from workshop_sim.core.ticks import TICKS_PER_UNIT, Floats, Ints, Tick, ints
from workshop_sim.instance.disruptions import Outage
from workshop_sim.instance.instance import Instance
from workshop_sim.planners.rules.dispatcher import Dispatcher, UnrankedError
from workshop_sim.simulation.controller import Controller
from workshop_sim.simulation.crews import Handovers
from workshop_sim.simulation.dispatching import ByTheClock, OnePass, is_one_pass
from workshop_sim.simulation.log import PLAN_COLUMNS, Decision, plans_as_run
from workshop_sim.simulation.settings import Settings
from workshop_sim.simulation.shop import OnProgress, Shop


@dataclass(frozen=True, eq=False)
class Record:
    """What happened, in ticks."""

    instance: Instance
    done: Schedule  # a cancelled operation has the machine NONE
    due: Ints  # by order, after any change
    weight: Floats
    outages: list[list[Outage]]  # by machine
    changeovers: Changeovers  # `start` is meaningful only where `time` is above 0
    cancelled: dict[int, Tick] = field(default_factory=dict)
    decisions: list[Decision] = field(default_factory=list)
    told: Ints | None = None  # last dispatch of each start; None if a planner ran with `announces`
    released: Ints | None = None  # by order, if there are caps: when it left the pool
    handovers: Handovers = field(default_factory=dict)
    plans: Ints = field(default_factory=lambda: ints([]).reshape(0, len(PLAN_COLUMNS)))


def foreseen_orders(instance: Instance, settings: Settings) -> list[int]:
    """The orders in the plan that the run starts from, which are planned before they arrive."""
    planned = set() if settings.caps else {order for order, _ in instance.earlier}
    for order in reversed(instance.orders):
        if any(parent in planned for parent, _ in order.feeds):
            planned.add(order.id)
    return [number for number, order in enumerate(instance.orders) if order.id in planned]


def run(
    instance: Instance, settings: Settings, progress: OnProgress, announces: bool = False
) -> Record:
    env = simpy.Environment(instance.now)
    if pace := settings.effort.seconds_per_unit:
        env = simpy.rt.RealtimeEnvironment(instance.now, factor=pace / TICKS_PER_UNIT, strict=False)
    shop = Shop(env, instance, progress, settings.caps, announces)
    if settings.policy.dispatches:
        record = record_of(instance, shop, dispatch(env, instance, shop, settings))
        begun = np.where(record.changeovers.time, record.changeovers.start, record.done.start)
        plans = plans_as_run(record.decisions, record.done, begun)
        return replace(record, told=record.done.start, plans=plans)
    shop.state.foresee([] if announces else foreseen_orders(instance, settings))
    controller = Controller(shop, settings)
    env.process(controller.run())
    try:
        env.run(until=shop.closed)
        controller.solver.stop(shop.now)
    finally:
        controller.solver.abandon()
    record = record_of(instance, shop, controller.log.decisions)
    return replace(
        record, told=None if announces else ints(shop.told), plans=controller.log.plans()
    )


def dispatch(
    env: simpy.Environment, instance: Instance, shop: Shop, settings: Settings
) -> list[Decision]:
    """Run the shop to its end under the policy's rule."""
    policy = settings.policy
    with policy.ranking() as rule:
        calculator = rule.calculator()

    def choose(dispatcher: Dispatcher, until: Tick) -> None:
        try:
            dispatcher.advance(calculator, until)
        except UnrankedError:
            with policy.ranking():
                raise

    if is_one_pass(instance, settings.caps):
        env.process((one_pass := OnePass(shop, choose)).run(instance, settings.caps))
        env.run(until=shop.closed)
        return one_pass.decisions
    env.process((controller := ByTheClock(shop, choose)).run())
    env.run(until=shop.closed)
    controller.check()
    return controller.decisions


def record_of(instance: Instance, shop: Shop, decisions: list[Decision]) -> Record:
    state, outages = shop.state, [machine.past_outages for machine in shop.machines]
    return Record(
        instance,
        shop.done,
        state.due,
        state.weight,
        outages,
        shop.setter.done,
        shop.cancelled,
        decisions,
        released=shop.released,
        handovers=shop.foreman.handovers,
    )
