"""Runs the shop through the futures that it may meet, with the new order and without."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from enum import IntEnum
from math import ceil, inf
from typing import Any

import numpy as np
import pandas as pd

from workshop_sim.core.chance import replication_seed
from workshop_sim.core.errors import InputError, ScenarioWarning
from workshop_sim.core.orders import Names
from workshop_sim.core.problem import NONE, Problem, Schedule
from workshop_sim.core.ticks import TICKS_PER_UNIT, Tick, to_ticks, to_units
from workshop_sim.core.validator import violations
from workshop_sim.instance.instance import Instance, realise
from workshop_sim.planners.computing.budget import Budget
from workshop_sim.planners.ha_cp.tuning import TUNED
from workshop_sim.planners.policies import POLICIES, Policy, ha_cp
from workshop_sim.reading.time_words import TimeWords
from workshop_sim.reading.today import Place
from workshop_sim.reading.validation import validated
from workshop_sim.report.data.lateness.sentences import why_stopped
from workshop_sim.scenario.arrival_model import Arrivals
from workshop_sim.scenario.fields import SECONDS_IN
from workshop_sim.scenario.model import ListedOrder, Scenario
from workshop_sim.simulation.effort import Effort
from workshop_sim.simulation.forecast import forecast, has_surprises
from workshop_sim.simulation.settings import Settings, caps_of
from workshop_sim.simulation.shop import Shop
from workshop_sim.simulation.state import Stage
from workshop_sim.simulation.triggers import EVERY_EVENT, triggers_of
from workshop_sim.study.quoting.outlook import Outlook
from workshop_sim.study.settings import thread_count
from workshop_sim.study.starting import searches
from workshop_sim.study.sweeps.grid import own_window

EFFORT = 0.02  # a share of the scenario's effort: dozens of runs must fit in the time of one
BEYOND = 1.25  # orders keep coming for this multiple of the time to the due date
FITTING_SECONDS = 3e-5  # for each open operation, the least search that fits new orders in
OPERATIONS_PER_GATHERED = 60  # per this many in the shop, further orders come in batches one larger
NO_FURTHER_ORDERS = replace(TUNED, delay_price=0, discount=0, blur=0, completion_price=0.01)

# Work is counted in simulated operations.
SETUP_WORK = 0.25  # of a run, for each of its operations
SEARCH_WORK, RULE_WORK = 60, 10  # of one replanning
DOUBLING_SIZE = 120  # each time this many operations are open, a replanning costs as much again


class Until(IntEnum):
    """Which orders must be complete before a run ends. Each takes in those before it."""

    NEW = 0
    LISTED = 1
    ALL = 2


class Futures:
    """Times are in the scenario's unit."""

    def __init__(
        self, shop: Scenario, order: dict[str, Any], policy: Policy, new_orders: float | None
    ) -> None:
        self.words = TimeWords.of(shop)
        clock, self._shop = self.words.clock, shop
        self._scenario = _with_order(shop, order)
        self.order = self._scenario.orders[-1]
        self.arrival = to_units(max(clock.ticks(self.order.arrival), clock.now))
        self.outlook = Outlook.of(shop, self.words, to_units(clock.now), new_orders)
        if policy is POLICIES["ha-cp"] and not (self.outlook.rate or shop.arrivals):
            policy = ha_cp(NO_FURTHER_ORDERS)  # or it would make orders late to leave room
        self.policy, self._window = policy, to_ticks(own_window(self._scenario, policy))
        instance = realise(self._scenario)
        if cause := why_stopped(instance.material).get(self.order.id):
            raise InputError(f"no date can be promised. {cause}")
        self.supplies = [each for each in instance.material.supplies if each.order == self.order.id]
        whole = (self._scenario._routings or {})[self.order.product, self.order.quantity]
        self._routing = instance.material.routings.get(self.order.id, whole)
        self._resources = instance.facilities.resources
        listed = {each.id for each in self.listed_by(to_units(clock.now))}
        size = sum(len(each.routing.names) for each in instance.orders if each.id in listed)
        self.gathered = max(size // OPERATIONS_PER_GATHERED, 1)  # further orders that come at once
        self._start: Mapping[Names, Place] = {}
        self._is_followed = False
        self._named = {each.order for each in shop.events}
        self._named |= shop.fixed_orders
        self.earliest = self.rounded(self.arrival + to_units(self._routing.critical_path))
        self.is_disrupted = shop.is_disrupted
        self.work: list[float] = []  # of each run so far

    def start_from(self, places: Mapping[Names, Place], is_followed: bool) -> None:
        """Every run begins with this plan, and knows its orders.

        is_followed: the shop follows this plan, so delays count from it. Otherwise runs without
        the order also search on from it, or the search's gain would be credited to the order.
        """
        self._start, self._is_followed = places, is_followed
        self._named |= {order for order, _ in places}

    def listed_by(self, time: float) -> list[ListedOrder]:
        clock = self.words.clock
        return [each for each in self._shop.orders if to_units(clock.ticks(each.arrival)) <= time]

    def delayable(self, due: float) -> list[str]:
        """The listed orders whose delays are reported."""
        return [each.id for each in self.listed_by(max(due, self.arrival))]

    def scenario(self, seed: int, due: float, with_order: bool = True) -> Scenario:
        """One future's scenario, without the orders that come too late to matter."""
        shop, until = self._scenario, self.arrival + BEYOND * max(due - self.arrival, 0)
        holds_material = shop.has_material  # then each listed order keeps what it has been given
        kept = self._named | {each.id for each in self.listed_by(inf if holds_material else until)}
        orders = [each for each in self._shop.orders if each.id in kept]
        orders += [self.order.model_copy(update={"due": due})] * with_order
        return shop._with(
            orders=orders + self.outlook.orders(seed, until, self.order.id, self.gathered),
            arrivals=[self._cut(each, until) for each in shop.arrivals],
            seed=seed,
            start=self.words.clock.start,
            counted_orders=None,
        )

    def play(self, future: int, due: float, with_order: bool, until: Until) -> pd.DataFrame:
        """Each awaited order's completion, and whether it is late. One that never ends has none."""
        seed = replication_seed(self._shop.seed, future + 1)  # not that of the scenario's own run
        instance = self._never_cancelled(realise(self.scenario(seed, due, with_order), self._start))
        own, policy = self._shop.controller, self.policy
        whole_jobs = (own.commit or policy.commit) == "job" and not policy.dispatches
        effort = Effort(own.effort * EFFORT, seed, thread_count(None), None, policy.tuning)
        keeps_plan = bool(self._start) and not has_surprises(self._shop)
        answers = _Answers(policy, own.effort, keeps_plan, self._is_followed)
        is_dispatched = policy.dispatches and not keeps_plan
        quick = policy if is_dispatched else replace(policy, heuristic=answers, solver=None)
        triggers = EVERY_EVENT if policy.dispatches else triggers_of(own)
        control = Settings(quick, self._window, whole_jobs, effort, triggers, caps_of(instance))
        awaited = {self.order.id, *(self.delayable(due) if until else ())}
        numbers = [at for at, each in enumerate(instance.orders) if each.id in awaited]
        shop = forecast(instance, control, None if until is Until.ALL else numbers)
        simulated = shop.state.stage.count(Stage.DONE)
        self.work.append(SETUP_WORK * len(instance.problem) + simulated + answers.work)
        fates = _fates(instance, shop)
        return fates[fates.index.isin(awaited)]

    def rounded(self, time: float) -> float:
        """Rounds up to the precision shown, then back to the last time the order can end."""
        ticks, unit = to_ticks(max(time, self.arrival)), self._shop.time_unit
        grain = to_ticks(1 if time >= 10_000 else 0.01 if time >= 0.1 else 1e-5)
        if self.words.clock.start:
            grain = 60 * TICKS_PER_UNIT // SECONDS_IN[unit]
        return to_units(
            max(self._last_working(ceil(ticks / grain) * grain), to_ticks(self.arrival))
        )

    def _cut(self, arrivals: Arrivals, until: float) -> Arrivals:
        since = 0 if arrivals.pattern == "replay" else to_units(self.words.clock.now)
        horizon = min(until - since, inf if arrivals.horizon is None else arrivals.horizon)
        return arrivals.model_copy(update={"horizon": horizon})

    def _last_working(self, time: Tick) -> Tick:
        routing = self._routing
        last = [index for index, following in enumerate(routing.following) if not following]
        if not all(all(routing.options[index].values()) for index in last):
            return time
        every_hours = (
            self._resources.hours(machine, routing.need[index])
            for index in last
            for machine in routing.options[index]
        )
        ends = (hours.end(0, done) for hours in every_hours if (done := hours.worked(time)))
        return int(max(ends, default=time))

    def _never_cancelled(self, instance: Instance) -> Instance:
        events = [
            each
            for each in instance.disruptions.order_events
            if not (each.cancel and instance.orders[each.order].id == self.order.id)
        ]
        return replace(instance, disruptions=replace(instance.disruptions, order_events=events))


class _Answers:
    """The policy's heuristic in one run, and the work that it has done."""

    def __init__(self, policy: Policy, effort: float, keeps_plan: bool, is_followed: bool) -> None:
        """keeps_plan: a plan that still fits stays as it is, so that only new orders move work."""
        self._policy, self._effort, self._keeps_plan = policy, effort, keeps_plan
        self._is_followed, self.work = is_followed, 0.0

    def __call__(self, problem: Problem, standing: Schedule, budget: Budget) -> Schedule:
        is_new = not self._is_followed or (standing.machine == NONE).any()
        self._is_followed, size = True, 1 + len(problem) / DOUBLING_SIZE
        if self._keeps_plan and not is_new and not violations(problem, standing):
            self.work += RULE_WORK * size / 2
            return standing
        self.work += (SEARCH_WORK if searches(self._policy) else RULE_WORK) * size
        least = FITTING_SECONDS * len(problem) * self._effort if is_new else 0
        budget = replace(budget, seconds=max(budget.seconds, least))
        return self._policy.heuristic(problem, standing, budget)


def _with_order(shop: Scenario, order: dict[str, Any]) -> Scenario:
    name = "new order"
    while any(each.id.startswith(name) for each in shop.orders):
        name += "'"
    data = shop.as_data()
    entry = {"id": name, "arrival": data.get("now") or 0}
    entry |= {key: value for key, value in order.items() if value is not None}
    start = TimeWords.of(shop).clock.start
    data |= {"orders": [*data.get("orders", []), entry], "start": start}
    # The shop's warnings were given on loading, and `realise` allocates the material again.
    with warnings.catch_warnings(action="ignore", category=ScenarioWarning):
        scenario = validated(data, locate=lambda _: "")
    scenario._quoted = name
    return scenario


def _fates(instance: Instance, shop: Shop) -> pd.DataFrame:
    problem = instance.problem
    ends = problem.arrival.copy()
    np.maximum.at(ends, problem.order, shop.state.plan.end)
    fates = {"completion": ends / TICKS_PER_UNIT, "is_late": ends > shop.state.due}
    table = pd.DataFrame(fates, [order.id for order in instance.orders])
    return table.drop(table.index[[*{*shop.cancelled, *np.flatnonzero(instance.is_stopped)}]])
