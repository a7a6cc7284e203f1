"""Non-delay dispatching: an idle machine at once starts the operation that a rule ranks first.

A group queues as its first member. Once that member is chosen, the group takes the first place
that holds it whole. A changeover begins when its operation is chosen, never ahead of the part.
"""

from typing import Any

from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import NEVER, Floats, Ints, Tick, index, int64
from workshop_sim.planners.computing.kernels import copy, inline, kernel, step
from workshop_sim.planners.placing.arrays import PlanArrays, Work
from workshop_sim.planners.releasing import (
    OrderPool,
    count_off,
    empty_pool,
    join_pool,
    release_next,
)
from workshop_sim.planners.rules.calculating import Calculator
from workshop_sim.planners.rules.choosing import describe, ranked_first, sum_changeovers
from workshop_sim.planners.rules.loading import best_load, boards, next_for_load
from workshop_sim.planners.rules.opening import admit, count_in, take_back
from workshop_sim.planners.rules.queues import Queues
from workshop_sim.planners.rules.starting import (
    clear_shop,
    end_of,
    free_for,
    hold_until,
    occupy_changeovers,
    soonest_on,
    start_group,
)

BY_RULE = -2  # in place of a choice: the rule makes them all


@kernel
def restart(
    work: Work,
    decoder: Any,
    floor: Any,
    planned: PlanArrays,
    queues: Queues,
    pool: OrderPool,
    now: Tick,
    since: Tick,
) -> None:
    clear_shop(work, decoder, floor, planned, queues.arrival, now)
    empty_pool(pool)
    queues.joined[:] = queues.missing[:] = queues.aboard[:] = 0
    queues.queued_work[:] = queues.queued_time[:] = queues.queued_count[:] = 0
    queues.end[:] = NEVER
    copy(queues.safe_option, planned.option)
    _trace_paths(work, queues)
    tally = queues.tally[0]
    tally.since, tally.now, tally.next, tally.loading = since, now, NEVER, NONE
    tally.arrived = tally.open = tally.choices = tally.placed = tally.kept = tally.running = 0


@kernel
def advance(
    work: Work,
    decoder: Any,
    floor: Any,
    planned: PlanArrays,
    queues: Queues,
    pool: OrderPool,
    rule: Calculator,
    until: Tick,
    choice: int,
) -> bool:
    """Dispatch until `until`. False at a choice that is the caller's, or where the rule fails."""
    tally = queues.tally[0]
    slot = queues.choices[choice] if choice >= 0 else NONE
    while True:
        if slot != NONE and not boards(floor, queues, slot):
            _start(work, decoder, floor, planned, queues, pool, slot)
        if tally.loading != NONE:
            slot = next_for_load(work, decoder, floor, planned, queues)
        else:
            news = min(queues.known[tally.arrived], _next_end(queues))
            now = max(tally.now, min(tally.next, news))
            if now >= until:
                tally.next = now
                return True
            tally.now = now
            if news <= now:
                _take_in(work, decoder, floor, planned, queues, pool)
            slot = _look_around(work, decoder, floor, planned, queues)
        if tally.choices > 1:
            sum_changeovers(work, queues)
            slot = ranked_first(work, decoder, floor, queues, rule) if choice == BY_RULE else NONE
            if slot == NONE:
                return False
            if rule.sums_loads:
                slot = best_load(floor, queues, slot)


@kernel
def ask(
    work: Work,
    decoder: Any,
    floor: Any,
    planned: PlanArrays,
    queues: Queues,
    pool: OrderPool,
    scratch: Calculator,
    until: Tick,
    choice: int,
    features: Floats,
    numbers: Ints,
) -> int:
    """Go on to the next choices. Describe them in the sequence in which a rule breaks ties."""
    if advance(work, decoder, floor, planned, queues, pool, scratch, until, choice):
        return 0
    choices, count = queues.choices, queues.tally[0].choices
    for placed in range(1, count):
        slot, at = choices[placed], placed
        while at and _tie_rank(queues, choices[at - 1]) > _tie_rank(queues, slot):
            choices[at], at = choices[at - 1], at - 1
        choices[at] = slot
    for row in range(min(count, len(features))):
        group = queues.open[choices[row]]
        describe(work, decoder, floor, queues, group, scratch)
        for column in range(features.shape[1]):
            features[row, column] = scratch.values[column]
        numbers[0, row] = work.order[queues.head[group]]
        numbers[1, row] = work.option_machine[queues.option[group]]
    return int(count)


@inline
def _tie_rank(queues: Queues, slot: int) -> tuple[Tick, int]:
    return queues.ready[queues.open[slot]], queues.open[slot]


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


@inline
def _next_end(queues: Queues) -> Tick:
    soonest = NEVER
    for place in range(queues.tally[0].running):
        soonest = min(soonest, queues.end[queues.running[place]])
    return soonest


@step
def _take_in(
    work: Work, decoder: Any, floor: Any, planned: PlanArrays, queues: Queues, pool: OrderPool
) -> None:
    """Open the first groups of the orders that reach the floor now."""
    tally = queues.tally[0]
    if queues.has_ties:
        take_back(work, decoder, floor, planned, queues)
    before = tally.open
    for place in range(tally.running - 1, -1, -1):
        operation = queues.running[place]
        if queues.end[operation] <= tally.now:
            count_off(pool, work.order[operation], operation)
            tally.running -= 1
            queues.running[place] = queues.running[tally.running]
    first = tally.arrived
    while queues.known[tally.arrived] <= tally.now:
        if pool.is_capped:
            join_pool(pool, tally.arrived)
        tally.arrived += 1
    while True:
        order = release_next(pool) if pool.is_capped else first if first < tally.arrived else NONE
        if order == NONE:
            break
        first += 1
        queues.released[order] = tally.now
        for group in range(queues.first_group[order], queues.first_group[order + 1]):
            if pool.is_capped:
                hold_until(work, decoder, floor, group, tally.now)
            if not queues.missing[group]:
                admit(work, decoder, floor, planned, queues, group)
    if (queues.has_changeovers or queues.has_ties) and tally.open > before:
        # The shop is seen as in a snapshot of this moment, which is what a disrupted run takes.
        occupy_changeovers(floor, tally.now)
        for slot in range(before):
            queues.not_before[slot] = queues.ready[queues.open[slot]]


@inline
def _look_around(work: Work, decoder: Any, floor: Any, planned: PlanArrays, queues: Queues) -> int:
    """List what can start now, each on its fastest idle machine. Gives one such slot, or NONE."""
    tally, not_before, choices = queues.tally[0], queues.not_before, queues.choices
    now, due, count, later = tally.now, 0, 0, NEVER
    tally.looks += 1
    for slot in range(tally.open):  # branch-free, since which few are due is unpredictable
        time = not_before[index(slot)]
        choices[index(due)] = slot
        due += time <= now
        later = min(later, time if time > now else NEVER)
    for place in range(due):
        slot = choices[index(place)]
        group = queues.open[index(slot)]
        soonest, duration = _choose_machine(work, decoder, floor, planned, queues, group)
        not_before[index(slot)] = soonest
        if soonest > now:
            later = min(later, soonest)
        elif duration:
            choices[index(count)], count = slot, count + 1
        else:  # it needs no machine, so it has no rival
            tally.choices, tally.next = 1, now
            return int(slot)
    tally.choices, tally.next = count, now if count > 1 else later
    return int(choices[0]) if count else int64(NONE)


@inline
def _choose_machine(
    work: Work, decoder: Any, floor: Any, planned: PlanArrays, queues: Queues, group: int
) -> tuple[Tick, Tick]:
    """Choose a ready group's machine. Gives its start, and its duration with the changeover."""
    own, soonest, fastest, chosen = index(group), NEVER, NEVER, NONE
    head = queues.head[own]
    if not queues.joined[own]:
        queues.joined[own] = 1
        count_in(work, queues, head, 1)
    first, stop = work.first_option[index(head)], work.first_option[index(head + 1)]
    now, likeliest, least = queues.tally[0].now, first, NEVER
    for option in range(first, stop if stop > first + 1 else first):
        if free_for(work, floor, option, now) < least:
            likeliest, least = option, free_for(work, floor, option, now)
    for turn in range(first, stop):  # a machine that is free too late need not be tried
        option = likeliest if turn == first else first if turn == likeliest else turn
        if turn == first or free_for(work, floor, option, now) <= soonest:
            start, changeover = soonest_on(work, decoder, floor, planned, queues, option)
            duration = changeover + work.option_duration[index(option)]
            if (start, duration, option) < (soonest, fastest, chosen):
                soonest, fastest, chosen = start, duration, option
    queues.option[own] = chosen
    queues.changeover[own] = fastest - work.option_duration[index(chosen)]
    return soonest, fastest


@inline
def _start(
    work: Work,
    decoder: Any,
    floor: Any,
    planned: PlanArrays,
    queues: Queues,
    pool: OrderPool,
    slot: int,
) -> None:
    """Place the open group in this slot."""
    tally, group = queues.tally[0], queues.open[slot]
    tally.open -= 1
    queues.open[slot] = queues.open[tally.open]
    queues.not_before[slot] = queues.not_before[tally.open]
    count_in(work, queues, queues.head[group], -1)
    start_group(work, decoder, floor, planned, group, queues.option[group], tally.now)
    first, stop = work.first_member[group], work.first_member[group + 1]
    for member in range(first, stop):
        option = planned.option[member]
        queues.end[member] = end_of(work, decoder, floor, planned, member)
        queues.worked[work.option_machine[option]] += work.option_duration[option]
        queues.placed[tally.placed], tally.placed = member, tally.placed + 1
        if pool.is_capped and queues.shortest[member]:
            queues.running[tally.running], tally.running = member, tally.running + 1
    for link in range(queues.first_link[first], queues.first_link[stop]):
        following = work.group[queues.link_target[link]]
        if following != group:
            queues.missing[following] -= 1
            if not queues.missing[following]:
                admit(work, decoder, floor, planned, queues, following)
