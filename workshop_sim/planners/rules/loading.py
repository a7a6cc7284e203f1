"""Under a rule, a batch machine takes the chosen operation, and at once all others that fit.

The rule ranks the others too. Only then is the load placed, with its longest operation first.
"""

from typing import Any

import numpy as np

from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import int64
from workshop_sim.planners.computing.kernels import inline, step
from workshop_sim.planners.placing.arrays import PlanArrays, Work
from workshop_sim.planners.placing.slots import earliest
from workshop_sim.planners.rules.queues import Queues
from workshop_sim.planners.rules.starting import soonest_on


@inline
def boards(floor: Any, queues: Queues, slot: int) -> bool:
    """Whether the chosen group goes into a load that is still being filled."""
    if floor is not None:
        tally, group = queues.tally[0], queues.open[slot]
        option = floor.options[queues.option[group]]
        if option.size and not queues.aboard[group]:
            if tally.loading == NONE:
                tally.loading = queues.option[group]
                tally.room = floor.machines[option.machine].capacity
            queues.aboard[group], tally.room = 1, tally.room - option.size
            return True
        queues.aboard[group] = 0
    return False


@step
def next_for_load(work: Work, decoder: Any, floor: Any, planned: PlanArrays, queues: Queues) -> int:
    """List what else fits the load. Once nothing does, give each slot to start, and then NONE."""
    if floor is not None:
        tally = queues.tally[0]
        tally.choices = 0
        for slot in range(tally.open * (tally.room > 0)):
            if _fits(work, decoder, floor, planned, queues, slot):
                queues.choices[tally.choices], tally.choices = slot, tally.choices + 1
        if tally.choices:
            return int(queues.choices[0])
        while True:
            slot = _longest_aboard(floor, queues)
            if slot == NONE:
                break
            option = floor.options[queues.option[queues.open[slot]]]
            # The longest sets the load's times, at which another member may lack its people.
            if tally.room != NONE or not earliest(floor, option, tally.now, tally.now, False)[2]:
                tally.room = NONE
                return slot
            queues.aboard[queues.open[slot]] = 0
        tally.loading, tally.next = NONE, tally.now
    return int64(NONE)


@inline
def _fits(
    work: Work, decoder: Any, floor: Any, planned: PlanArrays, queues: Queues, slot: int
) -> bool:
    tally, group = queues.tally[0], queues.open[slot]
    first, head = floor.options[tally.loading], queues.head[group]
    is_waiting = queues.not_before[slot] <= tally.now and not queues.aboard[group]
    for number in range(work.first_option[head], work.first_option[head + 1] * is_waiting):
        option = floor.options[number]
        if (option.machine, option.kind) == (first.machine, first.kind):
            start, changeover = soonest_on(work, decoder, floor, planned, queues, number)
            if 0 < option.size <= tally.room and start == tally.now:
                queues.option[group], queues.changeover[group] = number, changeover
                return True
    return False


@inline
def _longest_aboard(floor: Any, queues: Queues) -> int:
    found, longest = int64(NONE), (0, 0)
    for slot in range(queues.tally[0].open):
        group = queues.open[slot]
        if (
            queues.aboard[group]
            and (floor.options[queues.option[group]].duration, -group) > longest
        ):
            found, longest = slot, (floor.options[queues.option[group]].duration, -group)
    return found


@step
def best_load(floor: Any, queues: Queues, best: int) -> int:
    """For BATC: the best slot of the family whose load has the greatest sum of exp(-priority).

    best: the slot that the rule ranks first. It stands unless it would begin a load.
    """
    if floor is not None:
        tally, choices, priority = queues.tally[0], queues.choices, queues.priority
        own, least = floor.options[queues.option[queues.open[best]]], priority[queues.open[best]]
        if not own.size or tally.loading != NONE or not np.isfinite(least):
            return best
        count = 0
        for choice in range(tally.choices):  # sort this machine's choices by family, then by rank
            slot, at = choices[choice], count
            if floor.options[queues.option[queues.open[slot]]].machine == own.machine:
                while at and _rank(floor, queues, choices[at - 1]) > _rank(floor, queues, slot):
                    choices[at], at = choices[at - 1], at - 1
                choices[at], count = slot, count + 1
        kind, first, room, total, most = NONE - 1, best, 0, 0.0, 0.0
        for choice in range(count):
            group = queues.open[choices[choice]]
            option = floor.options[queues.option[group]]
            if option.kind != kind:
                kind, first, total = option.kind, choices[choice], 0.0
                room = floor.machines[own.machine].capacity
            if option.size <= room:
                room, total = room - option.size, total + np.exp(least - priority[group])
                if total > most:
                    best, most = first, total
    return best


@inline
def _rank(floor: Any, queues: Queues, slot: int) -> tuple[int, float, int, int]:
    group = queues.open[slot]
    kind = floor.options[queues.option[group]].kind
    return kind, queues.priority[group], queues.ready[group], group
