"""The algorithms of `solve`, by name."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from workshop_sim.core.errors import InputError, UnfitError, suggest
from workshop_sim.core.problem import Problem, Schedule
from workshop_sim.core.ticks import Ints
from workshop_sim.planners.computing.budget import Budget
from workshop_sim.planners.flow_shop import greedy
from workshop_sim.planners.flow_shop.exact import by_position
from workshop_sim.planners.flow_shop.line import Line, line_of
from workshop_sim.planners.flow_shop.rivals import RIVALS
from workshop_sim.planners.flow_shop.tour import shortest_tour
from workshop_sim.planners.policies import FLOW_SHOP_ALGORITHMS, POLICIES, PolicyChoice, policy_of
from workshop_sim.planners.rules.formulas import is_formula
from workshop_sim.planners.rules.simple import first_plan
from workshop_sim.planners.static.bounds import lower_bound
from workshop_sim.planners.static.portfolio import cp_sat, portfolio

ALGORITHMS = ("auto", "cp-sat", *FLOW_SHOP_ALGORITHMS, *POLICIES)
_DROP = "To let orders pass each other, give --set permutation=false."
MOST_EXACT_JOBS = 60
PROVABLE_CELLS = 120  # jobs x machines, up to which the integer model is worth a try


def plan_static(
    choice: PolicyChoice,
    problem: Problem,
    budget: Budget,
    permutation: bool,
    options: Mapping[str, Any],
) -> Schedule:
    """Leaves a lower bound in the budget's findings."""
    name = choice if isinstance(choice, str) else policy_of(choice).name
    if (
        isinstance(choice, str)
        and ":" not in name
        and name not in ALGORITHMS
        and not is_formula(name)
    ):
        raise InputError(f"unknown algorithm {name}. {suggest(name, ALGORITHMS)}")
    settings = _mig_settings(name, options)
    if not len(problem):
        return Schedule.blank(0)
    budget.findings.bound = lower_bound(problem)
    try:
        line = line_of(problem)
    except UnfitError as reason:
        if choice in FLOW_SHOP_ALGORITHMS:
            raise InputError(
                f"{name} plans flow shops for makespan, but here {reason}. Try --algorithm auto."
            ) from None
        if permutation:
            raise InputError(
                f"this is set to be a permutation flow shop, but {reason}. {_DROP}"
            ) from None
        line = None
    # With no waiting at all, no job can pass another, unless it takes no time on a machine.
    no_passing = bool(line and line.tied[:-1].all() and line.times.all())
    one_sequence = permutation or no_passing
    if line and (choice in FLOW_SHOP_ALGORITHMS or (choice == "auto" and one_sequence)):
        line = replace(line, skips=name in ("auto", "flow-exact") and not line.times.all())
        sequence, bound = _sequence(name, line, budget, settings)
        if one_sequence:
            budget.findings.bound = max(budget.findings.bound, float(bound * line.unit))
        return line.schedule(problem, sequence)
    if permutation and not no_passing:
        raise InputError(
            f"{name} does not keep one sequence on all machines. Try --algorithm mig. {_DROP}"
        )
    return _plan_trees(choice, problem, line, budget)


def _plan_trees(
    choice: PolicyChoice, problem: Problem, line: Line | None, budget: Budget
) -> Schedule:
    if choice == "cp-sat":
        return cp_sat(problem, first_plan(problem), budget)
    if choice in ("auto", "ha-cp"):
        starts = [line.schedule(problem, greedy.mig(line, budget.part(0.25)))] if line else []
        return portfolio(problem, budget, *starts)
    policy = policy_of(choice)
    plan = policy.heuristic(
        problem, Schedule.blank(len(problem)), budget.part(0.5) if policy.solver else budget
    )
    return policy.solver(problem, plan, budget) if policy.solver else plan


def _sequence(name: str, line: Line, budget: Budget, settings: greedy.Mig) -> tuple[Ints, int]:
    """A sequence of the jobs, and a lower bound for all sequences, or 0."""
    if name in ("neh", "mneh"):
        return greedy.Search(line, budget).construct(settings.k if name == "mneh" else 0)[0], 0
    if name in ("ig", "mig"):
        return greedy.ig(line, budget) if name == "ig" else greedy.mig(line, budget, settings), 0
    if name in RIVALS:
        return RIVALS[name](line, budget), 0
    if name == "flow-exact":
        if len(line.times) > MOST_EXACT_JOBS:
            raise InputError(f"flow-exact takes up to {MOST_EXACT_JOBS} jobs. Try --algorithm mig.")
        return by_position(line, greedy.Search(line, budget).construct(settings.k)[0], budget)
    if line.tied[:-1].all() and not line.skips:
        return shortest_tour(line, budget)
    provable = line.times.size <= PROVABLE_CELLS and len(line.times) <= MOST_EXACT_JOBS
    pair = partial(greedy.ig, line), partial(greedy.mig, line)
    found = budget.part(0.15 if provable else 1).side_by_side(*pair)
    best = min(found, key=lambda sequence: line.completions(sequence).max())
    return by_position(line, best, budget) if provable else (best, 0)


def _mig_settings(name: str, options: Mapping[str, Any]) -> greedy.Mig:
    known = asdict(greedy.Mig()) if name in ("mig", "mneh") else {}
    ranges = {"r0": range(1, 1001), "vnd": range(len(greedy.VND))}
    for key, value in options.items():
        if key not in known:
            raise InputError(f"{name} has no option {key}. {suggest(key, known)}")
        allowed = ranges.get(key, range(1001))
        if not str(value).isdecimal() or int(str(value)[:9]) not in allowed:
            raise InputError(
                f"option {key} must be from {allowed[0]} to {allowed[-1]}, not {value}."
            )
    return greedy.Mig(**{key: int(value) for key, value in options.items()})
