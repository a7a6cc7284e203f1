"""Adds named people to the model."""

from collections import Counter, defaultdict
from itertools import combinations
from typing import Any

from ortools.sat.python.cp_model import IntervalVar, IntVar, LinearExpr

from workshop_sim.core.problem import NONE, Schedule
from workshop_sim.planners.cp_sat.model import ShopModel

MOST_SKILLS = 6  # up to so many, every subset of the skills gets a limit of its own


def add_people(shop: ShopModel, hint: Schedule) -> None:
    """Adds rows to `shop.hired`: an operation, some places in its crew, and a flag by candidate."""
    if shop.crews is None:
        return
    by_person: dict[int, list[tuple[Any, int]]] = defaultdict(list)
    demands: list[tuple[IntervalVar, Counter[int]]] = []
    for operation, crew in enumerate(shop.crews.tolist()):
        if max(crew) != NONE:
            demands.append(_add_crew(shop, operation, crew, hint.crew_of(operation), by_person))
    for person, users in by_person.items():
        shop.add_pool(person, users)
    _add_skill_limits(shop, demands)


def _add_crew(
    shop: ShopModel,
    operation: int,
    crew: list[int],
    hinted: list[int],
    by_person: dict[int, list[tuple[Any, int]]],
) -> tuple[IntervalVar, Counter[int]]:
    """Gives the operation's interval, and how many people of each skill it holds."""
    resources, model, ways = shop.problem.resources, shop.model, shop.ways[operation]
    roles = resources.needs[shop.problem.need[operation]].roles
    start, end, sizes = shop.starts[operation], shop.ends[operation][0], [e.size for e in ways]
    size: Any = sizes[0]
    if len(set(sizes)) > 1:
        size = shop.variable(min(sizes), max(sizes), next(e.size for e in ways if e.hinted))
    works: Any = 1 if all(sizes) else sum(each.flag for each in ways if each.size)
    alike, offers = defaultdict(list), defaultdict(list)
    for column, person in enumerate(crew):
        if person != NONE:
            alike[roles[column // resources.relay], resources.pool_hours.get(person)].append(column)
    for (skill, hours), columns in alike.items():
        chosen = {hinted[each] for each in columns} if hinted else set()
        flags = {
            person: shop.variable(0, 1, int(person in chosen))
            for person in resources.skills[skill]
            if resources.pool_hours.get(person) is hours
        }
        model.add(LinearExpr.sum([*flags.values()]) == len(columns) * works)
        shop.hired.append((operation, columns, flags))
        for person, flag in flags.items():
            offers[person].append(flag)
    for person, own in offers.items():
        is_on: IntVar = own[0]
        if len(own) > 1:
            model.add((is_on := shop.variable(0, 1, int(person in hinted))) == sum(own))
        by_person[person].append((model.new_optional_interval_var(start, size, end, is_on, ""), 1))
    counts = Counter(skill for (skill, _), columns in alike.items() for _ in columns)
    return model.new_interval_var(start, size, end, ""), counts


def _add_skill_limits(shop: ShopModel, demands: list[tuple[IntervalVar, Counter[int]]]) -> None:
    """Redundant limits, without which CP-SAT tries every way to fill an impossible crew."""
    able, used = shop.problem.resources.skills, sorted({e for _, counts in demands for e in counts})
    sizes = range(1, len(used) + 1) if len(used) <= MOST_SKILLS else (1, len(used))
    for skills in (each for size in sizes for each in combinations(used, size)):
        counts = [sum(counts[each] for each in skills) for _, counts in demands]
        people = {person for each in skills for person in able[each]}
        shop.model.add_cumulative([interval for interval, _ in demands], counts, len(people))
