"""Checks a plan against its problem. It shares no code with the planners."""

from collections.abc import Callable, Iterator

import numpy as np

from workshop_sim.core.errors import PlannerError
from workshop_sim.core.problem import NONE, Problem, Schedule
from workshop_sim.core.rows import coverage
from workshop_sim.core.ticks import Ints, ints

Namer = Callable[[int], str]
Check = tuple[str, *tuple[Ints, ...]]  # a sentence, and the operations that fill each of its blanks


def violations(problem: Problem, plan: Schedule, name: Namer = "operation {}".format) -> list[str]:
    """Every rule that the plan breaks; `name` is given an operation's number in the run."""
    if not isinstance(plan, Schedule) or not all(
        isinstance(column, np.ndarray)
        and (column.shape, column.dtype) == ((len(problem),), np.int64)
        for column in (plan.machine, plan.start, plan.end)
    ):
        return [f"it must be a Schedule of three int64 arrays of length {len(problem)}"]
    if plan.crew is not None and not _is_crew_table(problem, plan.crew):
        return ["its crews must be those that first_fit gives"]
    return [
        sentence.format(*(name(int(problem.operation[index])) for index in culprits))
        for sentence, *columns in _checks(problem, plan)
        for culprits in zip(*columns, strict=True)
    ]


def culprits(problem: Problem, plan: Schedule) -> Ints:
    """For each broken rule, the operation that it names last: the later of two."""
    return np.concatenate([columns[-1] for _, *columns in _checks(problem, plan)])


def require_valid(problem: Problem, plan: Schedule, name: Namer) -> None:
    if faults := violations(problem, plan, name):
        message = f"The planner's plan is not valid: {'; '.join(faults[:5])}."
        if problem.features:
            message += f" This shop has {', '.join(problem.features)}: first_fit allows for that."
        raise PlannerError(message)


def _is_crew_table(problem: Problem, crew: Ints) -> bool:
    shape, pools = (len(problem), problem.resources.crew_size), len(problem.resources.pool_sizes)
    is_table = isinstance(crew, np.ndarray) and (crew.shape, crew.dtype) == (shape, np.int64)
    return is_table and bool(((crew >= NONE) & (crew < pools)).all())


def _checks(problem: Problem, plan: Schedule) -> Iterator[Check]:
    resources, chosen = problem.resources, _chosen(problem, plan)
    yield from _options(problem, plan, chosen)
    earliest = problem.earliest
    if problem.transfers:
        earliest = np.maximum(earliest, problem.transfers.release[chosen] * (chosen != NONE))
    yield "{} starts before it is released", np.flatnonzero(plan.start < earliest)
    yield from _links(problem, plan, chosen)
    working = np.flatnonzero(plan.end > plan.start)
    if resources.crew_size:
        yield "{} lacks people with the skills that it needs", _unskilled(problem, plan)
    if resources.capacities:
        yield from _loads(problem, plan, leader := problem.leaders(plan))
        working = working[leader[working] == working]
    if resources.unlimited:
        shared = np.isin(plan.machine[working], [*resources.unlimited])
        yield "{} runs while its machine is down", _in_downtime(problem, plan, working[shared])
        working = working[~shared]
    yield from _machines(problem, plan, working)
    if resources.changeovers:
        yield from _changeovers(problem, plan, working)
    if resources.pool_sizes:
        yield "{} runs with no operator free, or no tool or person", _unmanned(problem, plan)


def _chosen(problem: Problem, plan: Schedule) -> Ints:
    """Each operation's option on its machine, or NONE."""
    options = np.flatnonzero(problem.option_machine == plan.machine[problem.option_owner])
    found = np.full(len(problem), NONE)
    found[problem.option_owner[options]] = options
    return found


def _options(problem: Problem, plan: Schedule, chosen: Ints) -> Iterator[Check]:
    resources, start, end = problem.resources, plan.start, plan.end
    worked, kinds = end - start, (plan.machine, problem.need, plan.crew)
    if resources.own_hours:
        off_hours = np.zeros(len(problem), bool)
        for hours, users in resources.by_hours(*kinds, to_start=True):
            these, clock = users & (end > start), hours.worked
            if not len(hours.shifts):
                off_hours[these] = True
                continue
            off_hours[these] |= clock(start[these] + 1) == clock(start[these])
            these &= ~resources.is_unattended[problem.need]
            off_hours[these] |= clock(end[these]) == clock(end[these] - 1)
            worked[these] = clock(end[these]) - clock(start[these])
        yield "{} starts or ends outside its working hours", np.flatnonzero(off_hours)
    own = problem.option_duration[chosen]
    is_wrong = (chosen == NONE) | (problem.load_lengths(plan, own) != worked)
    is_wrong |= (own == 0) & (end != start)
    yield "{} has a machine or a duration that is not among its options", np.flatnonzero(is_wrong)


def _links(problem: Problem, plan: Schedule, chosen: Ints) -> Iterator[Check]:
    source, target = problem.link_source, problem.link_target
    wait = plan.start[target] - plan.end[source]
    least, most, whole = problem.min_wait[source], problem.max_wait[source], ~problem.sends[source]
    if ((wait < least) | (wait > most)).any():
        for sentence, broken in (
            ("{} ends after {} starts", whole & (wait < 0)),
            ("{} waits less than its min_wait for {}", whole & (wait >= 0) & (wait < least)),
            ("{} waits for {} on a no-wait link", (wait > 0) & (most == 0)),
            ("{} waits more than its max_wait for {}", (wait > most) & (most > 0)),
        ):
            yield sentence, source[broken], target[broken]
    if problem.transfers:
        rows, start = problem.sent_starts(np.flatnonzero(~whole), plan)
        its = target[rows.link]
        broken = rows.link[(rows.target_option == chosen[its]) & (plan.start[its] < start)]
        yield "{} has not sent its pieces in time for {}", source[broken], target[broken]


def _unskilled(problem: Problem, plan: Schedule) -> Ints:
    resources = problem.resources
    roles = resources.crew_size // resources.relay
    crew = plan.crews(resources.crew_size).reshape(len(problem), roles, resources.relay)
    skill = np.full((len(resources.needs) + 1, roles), NONE)
    for number, need in enumerate(resources.needs):
        skill[number, : len(need.roles)] = need.roles
    has = np.zeros((len(resources.skills) + 1, len(resources.pool_sizes) + 1), bool)
    for number, able in enumerate(resources.skills):
        has[number, [*able]] = True
    wanted = skill[problem.need]
    is_able = has[wanted[:, :, None], crew]
    is_wrong = ((crew != NONE) & ~is_able).any(axis=2) | ((wanted != NONE) & ~is_able.any(axis=2))
    return np.flatnonzero(is_wrong.any(axis=1) & (plan.end > plan.start))


def _loads(problem: Problem, plan: Schedule, leader: Ints) -> Iterator[Check]:
    assert problem.size is not None
    riders = np.flatnonzero(leader != np.arange(len(problem)))
    own = leader[riders]
    for sentence, column in (("families", problem.family), ("ends", plan.end)):
        differs = column[riders] != column[own]
        yield f"{{}} and {{}} share a load, but not their {sentence}", own[differs], riders[differs]
    capacity = ints([problem.resources.capacities[each] for each in plan.machine[own].tolist()])
    size = np.zeros(len(problem), object)  # sums of huge lots would overflow
    np.add.at(size, own, problem.size[riders].astype(object))
    yield "{} overfills its load", riders[size[own] + problem.size[own] > capacity]


def _machines(problem: Problem, plan: Schedule, working: Ints) -> Iterator[Check]:
    first, second = overlaps(np.concatenate([plan.intervals()[working], problem.busy]))
    who = np.concatenate([working, np.full(len(problem.busy), NONE)])
    first, second = who[first], who[second]
    blocked = (first == NONE) | (second == NONE)
    yield "{} and {} overlap on one machine", first[~blocked], second[~blocked]
    yield "{} runs while its machine is taken or down", np.maximum(first, second)[blocked]


def _in_downtime(problem: Problem, plan: Schedule, operations: Ints) -> Ints:
    hit = np.zeros(len(operations), bool)
    for machine in problem.resources.unlimited:
        _, starts, ends = problem.busy[problem.busy[:, 0] == machine].T
        begun = np.searchsorted(starts, plan.end[operations])
        over = np.searchsorted(ends, plan.start[operations], "right")
        hit |= (plan.machine[operations] == machine) & (begun > over)
    return operations[hit]


def _changeovers(problem: Problem, plan: Schedule, working: Ints) -> Iterator[Check]:
    for machine, table in problem.resources.changeovers.items():
        ours, worked = (
            working[plan.machine[working] == machine],
            problem.resources.hours(machine).worked,
        )
        ends = np.sort(np.append(plan.end[ours], problem.busy[problem.busy[:, 0] == machine, 2]))
        free = np.append(problem.now, ends)[np.searchsorted(ends, plan.start[ours], "right")]
        free = np.maximum(np.maximum(free, problem.now), problem.arrival[problem.order[ours]])
        _, begins, starts, families = problem.fitted[problem.fitted[:, 0] == machine].T
        who = np.append(np.full(len(begins), NONE), ours)
        family = np.append(families, problem.family[ours])
        room = worked(np.append(starts, plan.start[ours])) - worked(np.append(begins, free))
        by_time = np.argsort(np.append(begins, plan.start[ours]), kind="stable")
        who, family, room = (each[by_time[family[by_time] != NONE]] for each in (who, family, room))
        short = table[np.append(NONE, family)[:-1], family] > np.maximum(room, 0)
        yield "{} has no room for its changeover", who[short & (who != NONE)]
        before = np.append(NONE, who)[:-1][short & (who == NONE)]
        yield "{} lengthens the changeover of committed work", before[before != NONE]


def _unmanned(problem: Problem, plan: Schedule) -> Ints:
    """Operations that overuse a pool. Pools get disjoint time ranges, so one count serves all."""
    holder, pool = problem.holdings(plan).T
    rows = np.concatenate(
        [np.column_stack([pool, plan.start[holder], plan.end[holder]]), problem.held]
    )
    times, ranks = np.unique(rows[:, 1:].ravel(), return_inverse=True)
    taken = ranks.reshape(-1, 2) + rows[:, :1] * len(times)
    is_crowded = coverage(taken, taken[:, 0]) > ints(problem.resources.pool_sizes)[rows[:, 0]]
    before, by_end = np.searchsorted(np.sort(taken[is_crowded, 0]), taken[: len(holder)].T)
    return np.unique(holder[by_end > before])


def overlaps(intervals: Ints) -> tuple[Ints, Ints]:
    """Pairs of rows (machine, start, end) that follow each other on a machine and overlap."""
    ranked = np.lexsort((intervals[:, 1], intervals[:, 0]))
    machine, start, end = intervals[ranked].T
    clash = np.flatnonzero((machine[1:] == machine[:-1]) & (start[1:] < end[:-1]))
    return ranked[clash], ranked[clash + 1]
