from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st
from ortools.sat.python import cp_model

import workshop_sim as ws
from tests.real_shops import SEEDS, real_problem
from tests.support import brute_force, budget, problem_of, scenarios
from workshop_sim.core.objectives import cost
from workshop_sim.core.ticks import TICKS_PER_UNIT
from workshop_sim.core.validator import violations
from workshop_sim.planners.cp_sat.neighbourhoods import improve_neighbourhoods
from workshop_sim.planners.cp_sat.stretches import improve_stretches
from workshop_sim.planners.cp_sat.whole import solve_whole, whole_model
from workshop_sim.planners.engine.prices import Prices
from workshop_sim.planners.policies import POLICIES
from workshop_sim.planners.rules.simple import first_plan
from workshop_sim.planners.search.annealing import anneal
from workshop_sim.planners.search.fronts import front_by_front

OBJECTIVE_ALONE = Prices(completion=0, work=0)
OBJECTIVES = st.sampled_from(["tardiness", "makespan"])
SEARCHES = {
    "anneal": partial(anneal, hot=1, cold=0.05),
    "stretches": improve_stretches,
    "whole": solve_whole,
    "neighbourhoods": partial(improve_neighbourhoods, prices=OBJECTIVE_ALONE),
}


def aimed(scenario, objective):
    return problem_of(ws.load(scenario, changes={"controller.objective": objective}))


@pytest.mark.parametrize("name", SEARCHES)
@given(scenario=scenarios(most_operations=9), objective=OBJECTIVES)
def test_a_search_gives_a_valid_plan_that_is_no_worse(name, scenario, objective):
    problem = aimed(scenario, objective)
    start = first_plan(problem)
    found = SEARCHES[name](problem, start, budget(0.03))
    assert violations(problem, found) == []
    assert cost(problem, found).objective <= cost(problem, start).objective * (1 + 1e-12)


@pytest.mark.parametrize("name", SEARCHES)
def test_a_search_improves_on_first_fit(name):
    problem = problem_of(ws.generate("small"))
    problem = problem.part((problem.order < 3).nonzero()[0])
    start = ws.first_fit(problem, -problem.order)
    assert (
        cost(problem, SEARCHES[name](problem, start, budget(0.5))).objective
        < cost(problem, start).objective
    )


@given(scenarios(most_orders=2, most_operations=3, most_options=2, downtime=False), OBJECTIVES)
def test_cp_sat_matches_brute_force(scenario, objective):
    result = ws.solve(scenario, algorithm="cp-sat", objective=objective, threads=1)
    least = brute_force(aimed(scenario, objective)) / TICKS_PER_UNIT
    assert result.summary[
        "makespan" if objective == "makespan" else "weighted_tardiness"
    ] == pytest.approx(least)
    assert (result.summary["optimal"], result.summary["lower_bound"]) == (
        True,
        pytest.approx(least),
    )


@given(scenarios(), OBJECTIVES)
def test_cp_sat_accepts_its_hint(scenario, objective):
    problem = aimed(scenario, objective)
    hint = first_plan(problem)
    shop, solver = whole_model(problem, hint)[0], cp_model.CpSolver()
    assert sorted(shop.model.proto.solution_hint.vars) == list(
        range(len(shop.model.proto.variables))
    )
    solver.parameters.fix_variables_to_their_hinted_value = True
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    assert solver.solve(shop.model) == cp_model.OPTIMAL
    assert (shop.schedule(solver).intervals() == hint.intervals()).all()


@given(SEEDS)
def test_a_search_front_by_front_gives_a_valid_plan(seed):
    problem = real_problem(seed, most_orders=8)
    found = front_by_front(SEARCHES["anneal"], 5, 3, problem, first_plan(problem), budget(0.01))
    assert violations(problem, found) == []


def test_a_large_backlog_is_still_improved():
    problem = problem_of(
        ws.load(ws.generate("stream", orders=50), changes={"orders.arrival": 0, "orders.due": 60})
    )
    start = ws.first_fit(problem, problem.order)
    found = POLICIES["ha-cp"].solver(problem, start, budget(0.3))
    assert violations(problem, found) == []
    assert cost(problem, found).objective < cost(problem, start).objective
