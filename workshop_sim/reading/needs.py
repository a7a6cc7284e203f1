"""What operations need beside machines: operators, tools, and people with skills."""

from collections.abc import Iterator, Mapping

from workshop_sim.core import limits
from workshop_sim.core.resources import Need
from workshop_sim.reading.references import Fault
from workshop_sim.scenario.model import Scenario
from workshop_sim.scenario.product_model import Operation

Wish = tuple[frozenset[tuple[str, int]], bool]  # counts by name, and whether it is unattended


def wish_of(operation: Operation) -> Wish:
    return frozenset(operation.needed.items()), operation.unattended


def needs_of(
    scenario: Scenario, pools: Mapping[str, int], skills: Mapping[str, int]
) -> dict[Wish, Need]:
    def listed(wanted: frozenset[tuple[str, int]], numbers: Mapping[str, int]) -> tuple[int, ...]:
        return tuple(
            sorted(numbers[e] for e, count in wanted if e in numbers for _ in range(count))
        )

    wishes = (wish_of(e) for e in scenario.operations() if e.operator or e.needs or e.unattended)
    return {
        wish: Need(listed(wish[0], pools), listed(wish[0], skills), wish[1])
        for wish in dict.fromkeys(wishes)
    }


def people_by_skill(scenario: Scenario) -> dict[str, list[int]]:
    """For each skill, the indices of the people who have it, the least versatile first."""
    found: dict[str, list[int]] = {name: [] for each in scenario.people for name in each.skills}
    for place, person in sorted(enumerate(scenario.people), key=lambda e: len(set(e[1].skills))):
        for name in set(person.skills):
            found[name].append(place)
    return found


def need_faults(scenario: Scenario) -> Iterator[Fault]:
    """Faults in needs, tools and skills. Assumes that all names have been checked."""
    able = people_by_skill(scenario)
    for name in scenario.tools:
        if name in scenario.operators or name in able:
            yield ("tools", name), "is also the name of a pool or a skill. Rename one of them."
    for name in (each for each in scenario.operators if each in able):
        yield ("operators", name), "is also the name of a skill. Rename one of them."
    sizes = scenario.operators | scenario.tools | {name: len(each) for name, each in able.items()}
    for name, product in scenario.products.items():
        for index, operation in enumerate(product.operations):
            if operation.needs and (cause := _too_many(operation.needed, sizes, able)):
                yield ("products", name, "operations", index, "needs"), cause


def _too_many(
    needed: Mapping[str, int], sizes: Mapping[str, int], able: Mapping[str, list[int]]
) -> str | None:
    for name, count in needed.items():
        if count > sizes[name]:
            return f"needs {count} of {name}, but the shop has only {sizes[name]}."
    people = sum(count for name, count in needed.items() if name in able)
    if people > (limit := limits.PEOPLE_ON_AN_OPERATION):
        return f"needs {people:,} people, above the limit of {limit}."
    if (others := sum(needed.values()) - people) > (limit := limits.HELD_BY_AN_OPERATION):
        return f"needs {others:,} operators and tools, above the limit of {limit}."
    return None


def need_doubts(scenario: Scenario) -> Iterator[Fault]:
    """Warnings about pools, tools and people that no operation needs."""
    if not (scenario.operators or scenario.tools or scenario.people):
        return
    needed = {name for each in scenario.operations() for name in each.needed}
    for pool in (each for each in scenario.operators if each not in needed):
        yield ("operators", pool), f"no operation needs this pool. Give some `operator: {pool}`."
    for tool in (each for each in scenario.tools if each not in needed):
        yield ("tools", tool), f"no operation needs this tool. Give some `needs: {{{tool}: 1}}`."
    if scenario.people and needed.isdisjoint(able := people_by_skill(scenario)):
        example = next(iter(able), "weld")
        yield ("people",), f"no operation needs a skill. Give some `needs: {{{example}: 1}}`."
