import pytest

import workshop_sim as ws
from benchmarks.planners_shops import an_hour_behind, backlog
from tests.support import operation, placed, problem_of, shop
from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import TICKS_PER_UNIT, ints
from workshop_sim.planners.replanning.keeping import rushed, shifted
from workshop_sim.planners.rules.list_plans import LIST_PLANS
from workshop_sim.planners.rules.rule import RULES
from workshop_sim.report.views.wording import lines


@pytest.fixture(scope="module")
def works():
    return backlog(1, orders=30, tightness=0.8)


@pytest.fixture(scope="module")
def first(works):
    return ws.plan(works, effort=0.1)


def test_a_plan_beats_every_rule_and_names_the_best(works, first):
    simple = {each: ws.plan(works, policy=each).total_tardiness for each in (*LIST_PLANS, *RULES)}
    summary = first.summary
    assert summary["best_rule_figure"] == simple[summary["best_rule"]] == min(simple.values())
    assert 0 < summary["lower_bound"] <= first.total_tardiness < min(simple.values())
    assert {"Best rule", "Lower bound"} <= dict(lines(first)).keys()


@pytest.mark.parametrize("search", [{"effort": 1e-6}, {"time_limit": 1e-6}])
def test_with_no_time_a_search_is_no_worse_than_the_list_plans(works, search):
    found = (ws.plan if "effort" in search else ws.solve)(works, **search)
    least = min(ws.plan(works, policy=each).total_tardiness for each in LIST_PLANS)
    assert found.total_tardiness <= found.summary["best_rule_figure"] <= least


def waits_for_urgent_work(**more):
    """It is best for the listed orders to keep M idle for a moment, until B's part comes."""
    products = {
        "long": {"operations": [operation("x", M=10)]},
        "short": {"operations": [operation("x", "y", N=8), operation("y", M=3)]},
    }
    orders = [
        {"id": "A", "product": "long", "due": 500},
        {"id": "B", "product": "short", "due": 12.9},
    ]
    return {"products": products, "orders": orders} | more


def test_a_plan_leaves_room_for_further_orders_only_if_told_of_them():
    arrivals = [{"pattern": "poisson", "rate": 0.095, "count": 200, "products": {"long": 1}}]
    assert ws.plan(waits_for_urgent_work()).total_tardiness == 0
    assert ws.plan(waits_for_urgent_work(), new_orders=0.095).total_tardiness == pytest.approx(0.1)
    with pytest.warns(ws.ScenarioWarning, match="leaves out generated orders"):
        assert ws.plan(waits_for_urgent_work(arrivals=arrivals)).total_tardiness > 0


def test_new_orders_are_checked():
    with pytest.raises(ws.InputError, match="new orders: must be a number from 0 up"):
        ws.plan(waits_for_urgent_work(), new_orders=-1)
    with pytest.warns(ws.ScenarioWarning, match="only ha-cp leaves room"):
        ws.plan(waits_for_urgent_work(), new_orders=1, policy="edd")


def test_an_hour_behind_work_slides_and_keeps_its_machines(first):
    later = an_hour_behind(first)
    steady, free = ws.plan(later, previous=first, effort=0.1), ws.plan(later, effort=0.1)
    assert ws.check(steady.scenario, steady) == []
    assert steady.summary["changed_machine"] <= 0.05 * steady.summary["operations"]
    assert steady.summary["moved_operations"] > 5 * steady.summary["changed_machine"]
    allowed = 1.25 * free.summary["weighted_tardiness"] + len(free.late_orders)
    assert steady.summary["weighted_tardiness"] <= allowed


def test_the_rest_of_an_order_follows_its_pin():
    steps = operation("weld", "paint", W=2), operation("paint", P=1)
    data = shop(*steps, orders=[{"due": 900}] * 6)
    before = ws.plan(data | {"pins": [{"order": "A", "operation": "weld", "start": 500}]})
    pins = [{"order": "A", "operation": "weld", "start": 0}]
    assert placed(ws.plan(data | {"pins": pins}, previous=before))["A", "paint"] == ("P", 2, 3)


@pytest.mark.parametrize(("price", "machine"), [(0, "N"), (2, "N"), (4, "M"), (1e12, "M")])
def test_work_changes_machine_only_if_that_saves_its_price(price, machine):
    data = shop(operation("x", M=1, N=2), orders=[{"due": 1}])
    stopped = data | {"downtime": [{"machine": "M", "at": 0, "duration": 4}]}
    found = ws.plan(stopped, previous=ws.plan(data), change_price=price, effort=0.1)
    assert placed(found)["A", "x"][0] == machine


@pytest.mark.parametrize(("price", "start"), [(0, 0), (10, 0), (14, 4)])
def test_a_change_of_sequence_costs_a_quarter_of_the_price(price, start):
    """To go first saves B 3 hours."""
    dues = [{"due": 8}, {"due": 99}]
    before = ws.plan(
        shop(operation("x", M=4), orders=dues)
        | {"pins": [{"order": "A", "operation": "x", "start": 0}]}
    )
    sooner = shop(operation("x", M=4), orders=[{"due": 8}, {"due": 5}])
    found = ws.plan(sooner, previous=before, change_price=price, effort=0.1)
    assert placed(found)["B", "x"][1] == start


def test_a_late_new_order_goes_first_and_the_earlier_sequence_slides_behind_it():
    steps = operation("a", "b", M=1), operation("b", N=1)
    problem = problem_of(shop(*steps, orders=[{"due": 9}, {"due": 9}, {"due": 2}]))
    start = TICKS_PER_UNIT * ints([1, 2, 0, 1, 0, 0])
    earlier = ws.Schedule(ints([0, 1, 0, 1, NONE, NONE]), start, start + TICKS_PER_UNIT)
    kept = shifted(problem, earlier)
    assert (kept.start / TICKS_PER_UNIT).tolist() == [1, 2, 0, 1, 2, 3]
    assert (
        rushed(problem, earlier, kept, earlier.machine == NONE).start / TICKS_PER_UNIT
    ).tolist() == [2, 3, 1, 2, 0, 1]
