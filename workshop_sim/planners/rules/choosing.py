"""Describes each operation that could start to the rule, and takes the one that it ranks first."""

from typing import Any

import numpy as np

from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import NEVER, TICKS_PER_UNIT, Tick
from workshop_sim.planners.computing.kernels import inline
from workshop_sim.planners.placing.arrays import Work
from workshop_sim.planners.rules.features import call_rule
from workshop_sim.planners.rules.queues import Queues
from workshop_sim.planners.rules.starting import (
    work_ahead,
)


@inline
def ranked_first(
    work: Work, decoder: Any, floor: Any, queues: Queues, size: int, now: Tick, rule: int
) -> int:
    """Ties go to the one ready first, and then to the order that came first."""
    best, least = NONE, (np.inf, NEVER, NEVER)
    for slot in range(size):
        if queues.not_before[slot] <= now:
            group = queues.open[slot]
            _describe(work, decoder, floor, queues, group, now)
            _describe_changeover(work, queues, size, group, now)
            priority = call_rule(rule, queues.waiting[0])
            if np.isnan(priority):
                return NONE
            rank = (priority, queues.ready[group], group)
            if rank < least:
                best, least = slot, rank
    return best


@inline
def _describe(work: Work, decoder: Any, floor: Any, queues: Queues, group: int, now: Tick) -> None:
    operation, option, waiting = queues.head[group], queues.option[group], queues.waiting[0]
    order, machine = work.order[operation], work.option_machine[option]
    duration, successor = work.option_duration[option], queues.onward[operation]
    left = queues.path[operation] - queues.shortest[operation] + duration
    waiting.next_time = waiting.next_queue = 0.0
    if successor != NONE:
        waiting.next_time = queues.shortest[successor] / TICKS_PER_UNIT
        waiting.next_queue = (
            _least_queue(work, decoder, floor, queues, successor, now) / TICKS_PER_UNIT
        )
    waiting.now, waiting.time = now / TICKS_PER_UNIT, duration / TICKS_PER_UNIT
    waiting.queue = queues.queued_work[machine] / TICKS_PER_UNIT
    waiting.mean_time = queues.queued_time[machine] / TICKS_PER_UNIT / queues.queued_count[machine]
    waiting.ready = queues.ready[group] / TICKS_PER_UNIT
    waiting.work_left, waiting.operations_left = left / TICKS_PER_UNIT, queues.steps[operation]
    waiting.arrival = queues.arrival[order] / TICKS_PER_UNIT
    waiting.due, waiting.weight = work.due[order] / TICKS_PER_UNIT, queues.weight[order]
    allowance = waiting.due - waiting.arrival
    waiting.operation_due = waiting.arrival + allowance * queues.progress[operation]
    waiting.slack = (work.due[order] - now - left) / TICKS_PER_UNIT


@inline
def _describe_changeover(work: Work, queues: Queues, size: int, group: int, now: Tick) -> None:
    waiting, machine = queues.waiting[0], work.option_machine[queues.option[group]]
    total, count = 0, 0
    for slot in range(size if queues.has_changeovers else 0):
        rival = queues.open[slot]
        if queues.not_before[slot] <= now and work.option_machine[queues.option[rival]] == machine:
            total, count = total + queues.changeover[rival], count + 1
    waiting.changeover = queues.changeover[group] / TICKS_PER_UNIT
    waiting.mean_changeover = total / max(count, 1) / TICKS_PER_UNIT


@inline
def _least_queue(
    work: Work, decoder: Any, floor: Any, queues: Queues, operation: int, now: Tick
) -> Tick:
    least = NEVER
    for option in range(work.first_option[operation], work.first_option[operation + 1]):
        machine = work.option_machine[option]
        least = min(least, work_ahead(decoder, floor, machine, queues.queued_work[machine], now))
    return least
