"""Orders that are held back, and orders that go first."""

import pytest

import workshop_sim as ws
from tests.support import faults_of, operation, placed, shop

ROUTE = operation("cut", "weld", saw=2), operation("weld", bay=1)
METHODS = ["ha-cp", "edd", "rule-edd", "rule-spt"]


@pytest.mark.parametrize("policy", METHODS)
@pytest.mark.parametrize("command", [ws.plan, ws.simulate])
def test_an_expedited_order_goes_before_more_urgent_ones(command, policy):
    data = shop(*ROUTE, orders=[{"due": 3}, {"due": 5}, {"due": 99}], expedited=["C"])
    result = command(data, policy=policy, effort=0.01)
    assert result.orders["completion"].tolist()[2] == 3
    assert (result.makespan, ws.check(data, result)) == (7, [])


def test_an_expedited_order_goes_around_a_pin():
    pins = [{"order": "A", "operation": "cut", "start": 1}]
    result = ws.plan(shop(*ROUTE, orders=[{}, {}], expedited=["B"], pins=pins), policy="edd")
    assert placed(result)["B", "cut"] == ("saw", 3, 5)


@pytest.mark.parametrize("policy", METHODS)
def test_a_hold_lets_work_under_way_go_on_and_is_named_as_the_cause(policy):
    progress = [{"order": "A", "operation": "cut", "remaining": 1}]
    data = shop(*ROUTE, orders=[{"due": 5}], progress=progress, holds=[{"order": "A", "until": 8}])
    result = ws.simulate(data, policy=policy, effort=0.01)
    assert placed(result) == {("A", "cut"): ("saw", 0, 1), ("A", "weld"): ("bay", 8, 9)}
    assert "7 h on hold" in result.late_orders["why_late"][0]


def test_work_during_a_hold_is_a_fault():
    free = shop(*ROUTE)
    held = free | {"holds": [{"order": "A", "until": 1}]}
    assert "before the hold on its order ends" in ws.check(held, ws.plan(free, policy="edd"))[0]
    pins = [{"order": "A", "operation": "cut", "start": 0}]
    assert "since its order is on hold" in faults_of(held | {"pins": pins})
    assert "unknown order Z" in faults_of(free | {"expedited": ["Z"]})
