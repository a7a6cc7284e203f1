"""Fills an operation's roles, and passes each from shift to shift.

All of a crew are held from the operation's start to its end, also while they are off shift. The
work goes on while its machine works and each role has someone there.
"""

from numba.cpython.unsafe.numbers import trailing_zeros

from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import NEVER, Tick, int64
from workshop_sim.planners.computing.kernels import inline, step
from workshop_sim.planners.computing.structs import Record
from workshop_sim.planners.staffing.rota import IN_THE_WAY, Rota, shift_at


@step
def hire(rota: Rota, machine: int, number: int, start: Tick, duration: Tick) -> tuple[Tick, Tick]:
    """Fills `rota.crew`, and gives the start and the end. Or it gives a later start to try.

    The machine must be open at the start, and each candidate's `free`, `until` and `rank` set.
    """
    need, calendar = rota.needs[number], rota.calendar[machine * rota.need_count + number]
    retry, end = NEVER, start + duration
    while True:
        for index in range(need.first, need.stop):
            person = rota.people[rota.candidates[index].person]
            person.is_out = person.free > start or person.until < end
            if person.is_out:
                retry = min(retry, person.free if person.free > start else person.until)
        for column in range(rota.size):
            rota.crew[column] = NONE
        if not _add(rota, need, (1 << need.roles) - 1, start):
            retry = max(min(retry, _next_to_come(rota, need, start)), start + 1)
            return retry, retry
        if rota.relay > 1 and not need.unattended:
            _work(rota, need, calendar, start, duration, int64(1))
        ends, is_free = crew_span(rota, machine, number, start, duration)[1], True
        for column in range(rota.size):
            if rota.crew[column] != NONE and rota.people[rota.crew[column]].until < ends:
                person, is_free = rota.people[rota.crew[column]], False
                person.free = max(person.until, start + 1)
        if is_free:
            return start, ends


@step
def crew_span(
    rota: Rota, machine: int, number: int, ready: Tick, duration: Tick
) -> tuple[Tick, Tick]:
    """The start and end with `rota.crew` as it is. Both are NEVER if its people never overlap."""
    need, calendar = rota.needs[number], rota.calendar[machine * rota.need_count + number]
    start, end = _work(rota, need, calendar, ready, 1 if need.unattended else duration, int64(0))
    return start, min(start + duration, NEVER) if need.unattended else end


@step
def _work(
    rota: Rota, need: Record, calendar: int, time: Tick, left: Tick, may_add: int
) -> tuple[Tick, Tick]:
    """The start and the end. With `may_add`, a free person takes a role whose people have gone."""
    start, last = NEVER, time
    while time - last <= rota.patience:
        opens, closes = shift_at(rota, calendar, time)
        time = back = max(time, opens)
        lacking, can_add = 0, may_add > 0
        for role in range(need.roles):
            returns, leaves = _presence(rota, role, time)
            closes, back = min(closes, leaves), max(back, returns)
            if returns > time:
                lacking |= 1 << role
                has_room = rota.crew[(role + 1) * rota.relay - 1] == NONE
                can_add &= has_room and returns - time > rota.longest_break
        if not lacking:
            start = min(start, time)
            if left <= closes - time:
                return start, time + left
            left, time, last = left - (closes - time), closes, closes
        elif not can_add:
            time = back
        elif not _add(rota, need, lacking, time):
            time = min(back, _next_to_come(rota, need, time))
    return NEVER, NEVER


@inline
def _presence(rota: Rota, role: int, time: Tick) -> tuple[Tick, Tick]:
    """When someone is next there for the role, and until when."""
    returns = leaves = NEVER
    for column in range(role * rota.relay, (role + 1) * rota.relay):
        if rota.crew[column] != NONE:
            opens, closes = shift_at(rota, rota.people[rota.crew[column]].calendar, time)
            if (max(opens, time), -closes) < (returns, -leaves):
                returns, leaves = max(opens, time), closes
    return returns, leaves


@step
def _next_to_come(rota: Rota, need: Record, time: Tick) -> Tick:
    """When the shift of another free candidate begins."""
    found = NEVER
    for index in range(need.first, need.stop):
        person = rota.people[rota.candidates[index].person]
        if not person.is_out:
            opens = shift_at(rota, person.calendar, time)[0]
            found = min(found, opens if opens > time else NEVER)
    return found


@step
def _add(rota: Rota, need: Record, roles: int, time: Tick) -> bool:
    """Add a person on shift to each role in the bit mask. If one cannot be filled, add nobody."""
    for role in range(need.roles):
        rota.roles[role].holder = NONE
    unfilled = roles
    for rank in range(IN_THE_WAY + 1):
        for index in range(need.first, need.stop * (unfilled != 0)):
            person = rota.people[rota.candidates[index].person]
            is_asked = unfilled and person.rank == rank and not person.is_out
            if is_asked and shift_at(rota, person.calendar, time)[0] <= time:
                unfilled &= ~_make_room(rota, index, roles)
    for role in range(need.roles * (unfilled == 0)):
        if roles >> role & 1:
            column, pool = role * rota.relay, rota.candidates[rota.roles[role].holder].person
            while rota.crew[column] != NONE:
                column += 1
            rota.crew[column], rota.people[pool].is_out = pool, 1
    return unfilled == 0


@inline
def _make_room(rota: Rota, newcomer: int, roles: int) -> int:
    """Give the candidate a role, moving others if need be. Gives the newly filled role's bit, or 0.

    This is an augmenting path of a matching, found breadth first.
    """
    rota.queue[0], rota.candidates[newcomer].role = newcomer, NONE
    asked, count = 0, 1
    while asked < count:
        candidate, asked = rota.queue[asked], asked + 1
        while rota.candidates[candidate].fits & roles:
            role = trailing_zeros(rota.candidates[candidate].fits & roles)
            roles, rota.roles[role].via = roles ^ 1 << role, candidate
            if rota.roles[role].holder == NONE:
                filled = 1 << role
                while role != NONE:
                    mover = rota.candidates[rota.roles[role].via]
                    rota.roles[role].holder = rota.roles[role].via
                    mover.role, role = role, mover.role
                return int(filled)
            rota.queue[count], count = rota.roles[role].holder, count + 1
    return 0
