from dataclasses import replace

import numpy as np
import pytest

import workshop_sim as ws
from benchmarks.shops import job_shop
from tests.real_shops import real_problem
from tests.support import budget, operation, problem_of, shop
from workshop_sim.core.problem import history_of
from workshop_sim.core.ticks import TICKS_PER_UNIT
from workshop_sim.core.validator import violations
from workshop_sim.planners.ha_cp.outlook import forecast, prices_for
from workshop_sim.planners.ha_cp.shares import Shares
from workshop_sim.planners.ha_cp.tuning import TUNED
from workshop_sim.planners.policies import POLICIES, ha_cp
from workshop_sim.planners.rules.simple import first_plan
from workshop_sim.planners.search import annealing

BLIND = replace(TUNED, delay_price=0, discount=0, blur=0)


def test_a_solve_cut_short_is_the_start_of_the_same_solve_with_no_event(monkeypatch):
    """The shop is the same until a second order comes, in the middle of the first window."""
    run, calls = annealing._run, []

    def watched(*arguments):
        run(*arguments)
        _, kinds, work, heat, _ = arguments
        calls[-1].append((work, heat, kinds.tolist()))

    def solver(*arguments):
        calls.append([])
        return POLICIES["ha-cp"].solver(*arguments)

    monkeypatch.setattr(annealing, "_run", watched)
    policy = replace(POLICIES["ha-cp"], heuristic=POLICIES["edd"].heuristic, solver=solver)
    data, first_solves = ws.generate("small").as_data(), []
    for arrival in (0.3, 0.7, 500):
        data["orders"] = [*data["orders"][:2], data["orders"][2] | {"arrival": arrival}]
        calls.clear()
        ws.simulate(data, policy=policy, window=8, effort=0.03, threads=1)
        first_solves.append(calls[0])
    soon, later, never = first_solves
    assert 0 < len(soon) < len(later) < len(never)
    for cut in (soon, later):
        first_thread = cut[: len(cut) // 2]
        assert first_thread == never[: len(first_thread)]


def test_the_forecast_learns_the_rate_and_each_machines_load():
    steps = operation("a", "b", busy=4), operation("b", calm=1)
    orders = [{"id": str(n), "product": "P", "arrival": 5 * n} for n in range(300)]
    problem = problem_of(shop(*steps) | {"orders": orders})
    history, last = history_of(problem), int(problem.arrival[-1])
    _, rate, load = forecast(history, last, 2, TUNED)
    assert rate * TICKS_PER_UNIT == pytest.approx(1 / 5, rel=0.03)
    assert load == pytest.approx([0.8, 0.2], abs=0.03)
    assert forecast(history, last + 500 * TICKS_PER_UNIT, 2, TUNED)[1] < rate / 1000


def test_one_batch_at_the_start_is_no_rate():
    orders = [{"id": str(n), "product": "P"} for n in range(50)]
    problem = problem_of(shop(operation("a", M=4)) | {"orders": orders})
    assert forecast(history_of(problem), 0, 1, TUNED).rate == 0


@pytest.mark.parametrize("command", [ws.simulate, ws.plan])
def test_one_order_in_an_empty_shop_takes_the_fastest_machines(command):
    steps = [operation(f"s{n}", f"s{n + 1}", True, M1=2, M2=1, M3=3) for n in range(30)]
    data = shop(*steps, operation("s30", M1=2, M2=1, M3=3), orders=[{"due": 30}])
    assert command(data, effort=0.1).total_tardiness == 1


def test_a_static_problem_pays_nothing_for_orders_to_come():
    assert prices_for(problem_of(ws.generate("small")), TUNED).delay is None


@pytest.mark.slow
def test_looking_ahead_beats_the_best_rule_on_a_job_shop():
    scenario = ws.generate("job-shop", seed=3, orders=200, load=0.95)
    ours, blind = (
        ws.simulate(scenario, policy=ha_cp(tuning), effort=0.02).total_tardiness
        for tuning in (TUNED, BLIND)
    )
    rules = ("rule-2pt+winq+npt", "rule-4pt+winq+npt", "rule-atc")
    assert ours < 0.95 * min(ws.simulate(scenario, policy=each).total_tardiness for each in rules)
    assert ours < blind


@pytest.mark.slow
def test_with_loose_due_dates_it_beats_the_rules_that_are_made_for_them():
    scenario = job_shop(3, orders=300, allowance=4, load=0.95)
    rules = (ws.simulate(scenario, policy=f"rule-{each}") for each in ("covert", "atc", "cr"))
    best = min(each.total_tardiness for each in rules)
    assert 0 < ws.simulate(scenario, effort=0.1).total_tardiness < best


@pytest.mark.parametrize(
    ("gain", "share"), [(0, TUNED.least_cp_sat), (1 / 3, 0.25), (99, TUNED.most_cp_sat)]
)
def test_cp_sats_share_follows_its_gain(gain, share):
    shares = Shares({}, TUNED)
    shares.record("annealing", 1, 1)
    shares.record("CP-SAT", 1, gain)
    given = [shares.for_cp_sat(0.1, 0.02) for _ in range(500)]
    assert np.mean(given) == pytest.approx(share, rel=0.05)


@pytest.mark.parametrize("seed", range(6))
def test_the_solver_keeps_a_real_shops_plan_valid_and_no_worse(seed):
    problem, policy = real_problem(seed), POLICIES["ha-cp"]
    start, spending = first_plan(problem), budget(0.05)
    spending.tally.update({"CP-SAT gain": 1, "CP-SAT seconds": 1})
    found = policy.solver(problem, start, spending)
    assert violations(problem, found) == []
    assert policy.cost(problem, found) <= policy.cost(problem, start)


@pytest.mark.parametrize("load", [0.5, 0.95])
def test_the_generated_job_shop_is_the_standard_one(load):
    problem = problem_of(ws.generate("job-shop", orders=1000, load=load))
    sizes, work = np.bincount(problem.order), np.bincount(problem.order, problem.shortest)
    assert (sizes.min(), sizes.max(), problem.machine_count) == (2, 10, 10)
    assert work.sum() / 10 / problem.arrival.max() == pytest.approx(load, rel=0.1)
    assert problem.due - problem.arrival == pytest.approx(1.5 * work, abs=TICKS_PER_UNIT)
