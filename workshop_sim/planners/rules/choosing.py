"""Describes each operation that could start to the rule, and takes the one that it ranks first."""

from typing import Any

import numpy as np

from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import NEVER, TICKS_PER_UNIT, Tick, index
from workshop_sim.planners.computing.kernels import inline
from workshop_sim.planners.placing.arrays import Work
from workshop_sim.planners.rules.calculating import Calculator, priority
from workshop_sim.planners.rules.features import FEATURES
from workshop_sim.planners.rules.queues import Queues
from workshop_sim.planners.rules.starting import work_ahead

_OF_THE_NEXT, _OF_THE_MACHINE, _MOMENTS = (
    sum(1 << FEATURES.index(name) for name in names)
    for names in (
        ("next_time", "next_queue", "next_queue_length"),
        ("queue", "queue_length", "mean_time", "utilisation"),
        ("now", "ready", "arrival", "operation_due"),
    )
)


@inline
def ranked_first(work: Work, decoder: Any, floor: Any, queues: Queues, rule: Calculator) -> int:
    """The best slot, or NONE if the rule fails. Ties: the first ready, then the earlier order."""
    best, least = NONE, (np.inf, NEVER, NEVER)
    for choice in range(queues.tally[0].choices):
        slot = queues.choices[index(choice)]
        group = queues.open[index(slot)]
        describe(work, decoder, floor, queues, group, rule)
        value = queues.priority[index(group)] = priority(rule)
        if np.isnan(value):
            return NONE
        rank = (value, queues.ready[index(group)], group)
        if rank < least:
            best, least = slot, rank
    return best


@inline
def sum_changeovers(work: Work, queues: Queues) -> None:
    """Sum the changeovers of each machine's choices once, since a queue can hold thousands."""
    for is_adding in range(2 if queues.has_changeovers else 0):
        for choice in range(queues.tally[0].choices):
            group = queues.open[queues.choices[choice]]
            machine = work.option_machine[queues.option[group]]
            queues.changeover_sum[machine] += queues.changeover[group]
            queues.choice_count[machine] += 1
            if not is_adding:
                queues.changeover_sum[machine] = queues.choice_count[machine] = 0


@inline
def describe(
    work: Work, decoder: Any, floor: Any, queues: Queues, group: int, rule: Calculator
) -> None:
    """Write the features that the rule reads."""
    operation, option = index(queues.head[index(group)]), index(queues.option[index(group)])
    order, machine = index(work.order[operation]), index(work.option_machine[option])
    duration, successor = work.option_duration[option], queues.onward[operation]
    left = queues.path[operation] - queues.shortest[operation] + duration
    waiting, now = rule.waiting[0], queues.tally[0].now
    waiting.time = duration / TICKS_PER_UNIT
    waiting.work_left, waiting.operations_left = left / TICKS_PER_UNIT, queues.steps[operation]
    waiting.due, waiting.weight = work.due[order] / TICKS_PER_UNIT, queues.weight[order]
    waiting.slack = (work.due[order] - now - left) / TICKS_PER_UNIT
    if rule.reads & _OF_THE_NEXT:
        waiting.next_time = waiting.next_queue = waiting.next_queue_length = 0.0
        if successor != NONE:
            ahead, there = _least_queue(work, decoder, floor, queues, successor, now)
            waiting.next_time = queues.shortest[index(successor)] / TICKS_PER_UNIT
            waiting.next_queue = ahead / TICKS_PER_UNIT
            waiting.next_queue_length = queues.queued_count[index(there)]
    if rule.reads & _OF_THE_MACHINE:
        waiting.queue = queues.queued_work[machine] / TICKS_PER_UNIT
        waiting.queue_length = queues.queued_count[machine]
        waiting.mean_time = queues.queued_time[machine] / TICKS_PER_UNIT / waiting.queue_length
        waiting.utilisation = min(queues.worked[machine] / max(now - queues.tally[0].since, 1), 1.0)
    if rule.reads & _MOMENTS:
        waiting.now, waiting.ready = (
            now / TICKS_PER_UNIT,
            queues.ready[index(group)] / TICKS_PER_UNIT,
        )
        waiting.arrival = queues.arrival[order] / TICKS_PER_UNIT
        allowance = waiting.due - waiting.arrival
        waiting.operation_due = waiting.arrival + allowance * queues.progress[operation]
    waiting.changeover = waiting.mean_changeover = 0.0
    if queues.has_changeovers:
        mean = queues.changeover_sum[machine] / queues.choice_count[machine]
        waiting.changeover = queues.changeover[group] / TICKS_PER_UNIT
        waiting.mean_changeover = mean / TICKS_PER_UNIT


@inline
def _least_queue(
    work: Work, decoder: Any, floor: Any, queues: Queues, operation: int, now: Tick
) -> tuple[Tick, int]:
    """The least work ahead at any of the operation's machines, and that machine."""
    least, found = NEVER, 0
    for option in range(
        work.first_option[index(operation)], work.first_option[index(operation + 1)]
    ):
        machine = work.option_machine[index(option)]
        ahead = work_ahead(decoder, floor, machine, queues.queued_work[index(machine)], now)
        if ahead < least:
            least, found = ahead, machine
    return least, found
