"""Non-delay dispatching: an idle machine at once starts the operation that a rule ranks first.

A group waits as its first member. Once that is chosen, the group takes the first place
that holds it whole. A changeover begins when its operation is chosen, never ahead of the part.
"""

from typing import Any

from workshop_sim.core.problem import NONE, Problem, Schedule
from workshop_sim.core.ticks import NEVER, Tick
from workshop_sim.planners.computing.kernels import inline, kernel, step
from workshop_sim.planners.placing.arrays import PlanArrays, Work, paused_schedule_of, plan_arrays
from workshop_sim.planners.rules.choosing import ranked_first
from workshop_sim.planners.rules.features import (
    Waiting,
)
from workshop_sim.planners.rules.queues import Queues, dispatcher_for
from workshop_sim.planners.rules.starting import (
    clear_shop,
    head_of,
    soonest_on,
    start_group,
)

# For each operation, and more for each option of the work that waits with it.
SECONDS_PER_OPERATION, SECONDS_PER_RIVAL = 3e-7, 4e-8
PLAIN_SHARE = 0.1  # of that, on plain machines


class UnrankedError(Exception):
    """The rule gave no number for this operation."""

    def __init__(self, waiting: Waiting) -> None:
        self.waiting = waiting


def dispatch(problem: Problem, rule: int) -> Schedule:
    """`rule` is the address of a function that `call_rule` can call."""
    work, decoder, floor, queues = dispatcher_for(problem)
    planned = plan_arrays(problem)
    if not run_rule(work, decoder, floor, planned, queues, problem.now, rule):
        raise UnrankedError(Waiting(*queues.waiting[0].tolist()))
    return paused_schedule_of(problem, planned)


def dispatch_seconds(problem: Problem) -> float:
    """What one dispatch counts for in a budget."""
    first_steps = len(problem) - len(set(problem.link_target.tolist()))
    rivals = first_steps * len(problem.option_machine) * (1 if problem.features else PLAIN_SHARE)
    return SECONDS_PER_OPERATION * len(problem) + SECONDS_PER_RIVAL * rivals


@kernel
def run_rule(
    work: Work, decoder: Any, floor: Any, planned: PlanArrays, queues: Queues, now: Tick, rule: int
) -> bool:
    """False if the rule fails."""
    clear_shop(work, decoder, floor, planned)
    queues.joined[:] = 0
    _trace_paths(work, queues)
    size = 0
    for group in range(len(queues.missing)):
        if not queues.missing[group]:
            size = _admit(work, decoder, floor, planned, queues, group, size)
    while size:
        soonest = NEVER
        for slot in range(size):
            soonest = min(soonest, queues.not_before[slot])
        now = max(now, soonest)
        slot, contested = _look_around(work, decoder, floor, queues, size, now)
        if contested:
            slot = ranked_first(work, decoder, floor, queues, size, now, rule)
            if slot == NONE:
                return False
        if slot != NONE:
            size = _start(work, decoder, floor, planned, queues, slot, size, now)
    return True


@inline
def _trace_paths(work: Work, queues: Queues) -> None:
    for operation in range(len(queues.path) - 1, -1, -1):
        onward, path, steps = NONE, 0, 0
        for link in range(queues.first_link[operation], queues.first_link[operation + 1]):
            successor = queues.link_target[link]
            if onward == NONE or queues.path[successor] > path:
                onward, path, steps = successor, queues.path[successor], queues.steps[successor]
            queues.missing[work.group[successor]] += work.group[successor] != work.group[operation]
        queues.path[operation], queues.steps[operation] = (
            queues.shortest[operation] + path,
            steps + 1,
        )
        queues.onward[operation] = onward


@step
def _admit(
    work: Work, decoder: Any, floor: Any, planned: PlanArrays, queues: Queues, group: int, size: int
) -> int:
    queues.head[group], queues.ready[group] = head_of(work, decoder, floor, planned, group)
    queues.open[size], queues.not_before[size] = group, queues.ready[group]
    return size + 1


@inline
def _count_in(work: Work, queues: Queues, operation: int, sign: int) -> None:
    first, stop = work.first_option[operation], work.first_option[operation + 1]
    for option in range(first, stop):
        machine, duration = work.option_machine[option], work.option_duration[option]
        queues.queued_work[machine] += sign * (duration // (stop - first))
        queues.queued_time[machine] += sign * duration
        queues.queued_count[machine] += sign


@inline
def _look_around(
    work: Work, decoder: Any, floor: Any, queues: Queues, size: int, now: Tick
) -> tuple[int, bool]:
    """Find what can start now, each on its fastest idle machine: one, and if there are more."""
    found, count = NONE, 0
    for slot in range(size):
        if queues.not_before[slot] > now:
            continue
        group = queues.open[slot]
        head, soonest, fastest, chosen = queues.head[group], NEVER, NEVER, NONE
        if not queues.joined[group]:
            queues.joined[group] = 1
            _count_in(work, queues, head, 1)
        for option in range(work.first_option[head], work.first_option[head + 1]):
            start, changeover = soonest_on(work, decoder, floor, option, now)
            duration = changeover + work.option_duration[option]
            if (start, duration) < (soonest, fastest):
                soonest, fastest, chosen = start, duration, option
        queues.not_before[slot], queues.option[group] = soonest, chosen
        queues.changeover[group] = fastest - work.option_duration[chosen]
        if not fastest and soonest == now:  # it needs no machine, so it has no rival
            return slot, False
        if soonest == now:
            found, count = slot, count + 1
    return found, count > 1


@step
def _start(
    work: Work,
    decoder: Any,
    floor: Any,
    planned: PlanArrays,
    queues: Queues,
    slot: int,
    size: int,
    now: Tick,
) -> int:
    """Place the group in this slot of the open ones. Returns their new number."""
    group, size = queues.open[slot], size - 1
    queues.open[slot], queues.not_before[slot] = queues.open[size], queues.not_before[size]
    _count_in(work, queues, queues.head[group], -1)
    start_group(work, decoder, floor, planned, group, queues.option[group], now)
    first, stop = work.first_member[group], work.first_member[group + 1]
    for link in range(queues.first_link[first], queues.first_link[stop]):
        following = work.group[queues.link_target[link]]
        if following != group:
            queues.missing[following] -= 1
            if not queues.missing[following]:
                size = _admit(work, decoder, floor, planned, queues, following, size)
    return size
