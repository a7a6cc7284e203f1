"""Learns the rate and the mix of the orders so far, and prices what a plan leaves for the next."""

from math import exp
from typing import NamedTuple

import numpy as np

from workshop_sim.core.history import History
from workshop_sim.core.problem import Problem
from workshop_sim.core.ticks import Floats, Tick
from workshop_sim.planners.engine.prices import Prices
from workshop_sim.planners.ha_cp.tuning import Tuning

MOST_ORDERS = 300  # the forecast looks back on so many, so that a decision's cost is bounded


class Forecast(NamedTuple):
    typical: float  # duration
    rate: float  # orders for each tick
    load: Floats  # by machine


def prices_for(problem: Problem, tuning: Tuning, rate: float | None = None) -> Prices:
    """rate: the orders to expect for each tick. If absent, it is learnt from the history."""
    plain = Prices(tuning.completion_price, tuning.work_price, room_counts=True)
    if problem.history is None:
        return plain
    # Orders that have only begun to come may soon stop.
    seen = len(problem.history.arrival)
    trust = 1.0 if rate is not None else 1 / (1 + (tuning.doubt / seen) ** 2)
    typical, rate, load = forecast(
        problem.history, problem.now, problem.machine_count, tuning, rate
    )
    if not load.any():
        # In a large backlog, the sum of the completions would outweigh the tardiness.
        return plain._replace(completion=tuning.completion_price * (1 - trust))
    # Delay off an order's longest path seldom makes it later.
    critical = float(problem.history.critical_share[-MOST_ORDERS:].mean())
    delay = (
        tuning.delay_price * critical**tuning.delay_power * np.minimum(load, 1) ** tuning.load_power
    )
    turnover = len(problem.due) / rate
    return plain._replace(
        completion=tuning.completion_price * (1 - trust * critical),  # delay is priced instead
        delay=delay * trust * _at_stake(problem, turnover, tuning),
        typical=typical,
        length_power=tuning.length_power,
        most_length=tuning.most_length,
        reach=min(tuning.reach * turnover, tuning.longest_reach * typical),
        discount=tuning.discount * critical / turnover,
        blur=tuning.blur * critical * min(float(load @ load / load.sum()), 1),
    )


def _at_stake(problem: Problem, turnover: float, tuning: Tuning) -> float:
    """The share of a new order's delay that would count. By Little's law it stays a turnover."""
    if problem.by_latest:
        return 1 / len(problem.due)  # only the latest order counts, where tardiness counts for each
    allowed = np.maximum(problem.target - problem.arrival, 0) / turnover
    return float(np.mean(1 / (1 + (tuning.ease * allowed) ** 3)))


def forecast(
    history: History, now: Tick, machine_count: int, tuning: Tuning, rate: float | None = None
) -> Forecast:
    first = max(len(history.arrival) - MOST_ORDERS, 0)
    typical = max(float(history.shortest[history.first_operation[first] :].mean()), 1.0)
    age, memory = (now - history.arrival[first:]) / typical, tuning.memory
    counts = np.exp(-(age - age[-1]) / memory)
    watched = memory - (memory - tuning.caution) * exp(-(age[0] - age[-1]) / memory)
    if rate is None:
        # The orders that were there at the start say nothing of how many will follow.
        seen = counts[history.arrival[first:] > history.arrival[0]].sum() / watched
        rate = exp(-(min(age[-1] * seen / tuning.silence, 5) ** 2)) * seen / typical
    options = slice(history.first_option[first], None)
    work = np.repeat(counts, np.diff(history.first_option[first:])) * history.option_work[options]
    load = rate * np.bincount(history.option_machine[options], work, machine_count) / counts.sum()
    load += (load.mean() - load) * tuning.evenness / (tuning.evenness + watched)
    return Forecast(typical, rate, load)
