import itertools
from dataclasses import replace
from functools import partial
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from ortools.sat.python import cp_model

import workshop_sim as ws
from tests.real_shops import SEEDS, around_committed_work, problem_with, real_problem, step
from tests.support import budget, operation, problem_of
from workshop_sim.core.objectives import cost
from workshop_sim.core.resources import Resources
from workshop_sim.core.ticks import ints
from workshop_sim.core.validator import violations
from workshop_sim.planners.cp_sat import coarse
from workshop_sim.planners.cp_sat.whole import solve_whole, whole_model
from workshop_sim.planners.policies import POLICIES
from workshop_sim.planners.rules.simple import first_plan
from workshop_sim.planners.search.annealing import anneal
from workshop_sim.planners.static.bounds import lower_bound
from workshop_sim.planners.static.one_machine.search import is_one_queue, search_queue


def cheaper_plan(problem, than):
    """By trying every machine and every whole hour for each operation, if there is one."""
    last = int(than if problem.objective == "makespan" else problem.due.max() + than)

    def extended(plan, count):
        if count == len(problem):
            return None if violations(problem, plan) else plan
        part, first = problem.part(np.arange(count + 1)), plan.part(np.arange(count + 1))
        for option in range(*problem.first_option[count : count + 2]):
            starts = np.arange(problem.release[count], last)
            one = problem.part(ints([count] * len(starts)))
            ends = one.ends(np.full(len(starts), option - problem.first_option[count]), starts)
            for start, end in zip(starts, ends, strict=True):
                for each in (plan, first):
                    each.write(count, ws.Schedule(problem.option_machine[option], start, end))
                if cost(part, first).objective >= than:
                    break
                # A later operation may yet shorten a changeover.
                is_viable = all("changeover" in fault for fault in violations(part, first))
                if is_viable and (found := extended(plan, count + 1)):
                    return found
        return None

    return extended(ws.Schedule.blank(len(problem)), 0)


@given(SEEDS)
def test_the_search_gives_a_valid_plan_that_is_no_worse(seed):
    start = first_plan(problem := real_problem(seed))
    found = anneal(problem, start, budget(0.003), hot=1, cold=0.1)
    assert violations(problem, found) == []
    assert cost(problem, found).objective <= cost(problem, start).objective


def test_the_search_finds_the_optimum_of_nearly_every_tiny_shop():
    problems = [real_problem(seed, 2, 2, 2) for seed in range(40)]
    plans = [anneal(each, first_plan(each), budget(0.005), hot=2, cold=0.1) for each in problems]
    missed = [
        seed
        for seed, (problem, plan) in enumerate(zip(problems, plans, strict=True))
        if cheaper_plan(problem, than=cost(problem, plan).objective)
    ]
    assert len(missed) <= 1, missed


@given(SEEDS)
def test_the_default_policy_gives_a_valid_plan(seed):
    problem = real_problem(seed)
    plan = POLICIES["ha-cp"].heuristic(problem, ws.Schedule.blank(len(problem)), budget(0.002))
    assert violations(problem, plan) == []


@settings(max_examples=settings().max_examples // 2)
@given(SEEDS)
def test_cp_sat_accepts_its_hint_around_committed_work(seed):
    problem = around_committed_work(real_problem(seed, most_orders=4, most_operations=2))
    hint = first_plan(problem)
    (shop, _), solver = whole_model(problem, hint), cp_model.CpSolver()
    assert len(set(shop.model.proto.solution_hint.vars)) == len(shop.model.proto.variables)
    solver.parameters.fix_variables_to_their_hinted_value = True
    solver.parameters.num_workers, solver.parameters.catch_sigint_signal = 1, False
    assert solver.solve(shop.model) == cp_model.OPTIMAL
    assert (shop.schedule(solver).intervals() == hint.intervals()).all()
    assert violations(problem, solve_whole(problem, hint, budget(0.01))) == []


def test_cp_sat_plans_a_shop_whose_times_are_sevenths():
    rng = np.random.default_rng(0)
    steps = [operation(f"{n}", f"{n + 1}" if n < 3 else None) for n in range(4)]
    products = {
        f"P{number}": {
            "operations": [
                each | {"machines": {f"M{machine}": 1 / rng.choice([3, 7, 11, 13])}}
                for each, machine in zip(steps, rng.permutation(4), strict=True)
            ]
        }
        for number in range(5)
    }
    orders = [{"id": each, "product": each, "quantity": 20, "due": 12} for each in products]
    problem, spent = problem_of({"products": products, "orders": orders}), budget(0.3)
    found = solve_whole(problem, first_plan(problem), spent)
    annealed = anneal(problem, first_plan(problem), budget(0.1), hot=2, cold=0.05)
    assert violations(problem, found) == []
    assert spent.findings.bound <= cost(problem, found).objective
    assert cost(problem, found).objective == pytest.approx(cost(problem, annealed).objective, 0.01)


@given(SEEDS)
def test_a_plan_from_the_coarse_grid_is_valid(seed):
    problem = around_committed_work(real_problem(seed, most_orders=4, most_operations=3))
    hinted = []

    def check_hint(rounded, hint, _):
        hinted.append(violations(rounded, hint))
        return hint

    with patch.object(coarse, "_grid", lambda _: 1 if problem.resources.period else 2):
        found = coarse.on_grid(check_hint, problem, first_plan(problem), budget())
    assert (violations(problem, found), hinted in ([], [[]])) == ([], True)


@settings(max_examples=settings().max_examples // 5)
@given(SEEDS)
def test_cp_sat_and_the_bounds_match_brute_force(seed):
    problem, spent = real_problem(seed, most_orders=2, most_operations=2, most_options=2), budget(5)
    plan = solve_whole(problem, first_plan(problem), spent)
    found = cost(problem, plan).objective
    assert violations(problem, plan) == []
    assert max(lower_bound(problem), spent.findings.bound) <= found
    assert cheaper_plan(problem, than=found) is None


@pytest.mark.parametrize(
    "search", [partial(search_queue, warm=0.02), partial(anneal, hot=1, cold=0.01)]
)
def test_the_best_sequence_of_families_on_one_machine_is_found(search):
    table = np.random.default_rng(1).integers(0, 9, (7, 6))
    routes = [[step({0: 1 + family}, family=family)] for family in range(6)]
    resources = Resources(changeovers={0: table})
    problem = problem_with(*routes, resources=resources, objective="tardiness")
    least = min(
        np.cumsum(table[[-1, *each[:-1]], each] + 1 + ints(each)).sum()
        for each in itertools.permutations(range(6))
    )
    found = search(problem, first_plan(problem), budget(0.02))
    assert is_one_queue(problem)
    assert (violations(problem, found), cost(problem, found).objective) == ([], least)


@pytest.mark.parametrize("seed", range(6))
def test_one_queue_reaches_the_least_weighted_tardiness_of_all_sequences(seed):
    rng, count = np.random.default_rng(seed), 3 + seed
    table, time = rng.integers(0, 9, (count + 1, count)), rng.integers(1, 9, count)
    due, weight = rng.integers(0, 5 * count, count), rng.integers(0, 5, count).astype(float)
    routes = [[step({0: int(time[family])}, family=family)] for family in range(count)]
    resources = Resources(changeovers={0: table})
    problem = problem_with(*routes, resources=resources, objective="tardiness")
    problem = replace(problem, due=due, weight=weight)
    every = ints([(-1, *each) for each in itertools.permutations(range(count))])
    orders = every[:, 1:]
    ends = np.cumsum(table[every[:, :-1], orders] + time[orders], axis=1)
    least = (np.maximum(ends - due[orders], 0) * weight[orders]).sum(axis=1).min()
    found = search_queue(problem, first_plan(problem), budget(0.02), warm=0.02)
    assert (violations(problem, found), cost(problem, found).objective) == ([], least)
