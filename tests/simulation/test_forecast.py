import pytest

import workshop_sim as ws
from tests.support import operation, shop
from workshop_sim.instance.instance import realise
from workshop_sim.planners.policies import named_policy
from workshop_sim.simulation.forecast import forecast
from workshop_sim.simulation.run import run
from workshop_sim.simulation.state import Stage
from workshop_sim.study.simulating import control_of


@pytest.mark.parametrize("policy", ["edd", "rule-atc"])
@pytest.mark.parametrize("spread", [0, 0.3])
def test_a_forecast_has_the_ends_of_the_whole_run(policy, spread):
    changes = {"disruptions.durations": [{"spread": spread}]} if spread else {}
    instance = realise(ws.load(ws.generate("real-shop", orders=4), changes=changes))
    chosen = named_policy(policy)
    state = forecast(instance, control_of(instance, chosen, 1)).state
    record = run(instance, control_of(instance, chosen, 1), lambda *_: None)
    assert state.plan.end.tolist() == record.done.end.tolist()


def test_a_forecast_for_some_orders_stops_once_they_are_complete():
    orders, varying = [{"due": 1}, {"due": 9}, {"due": 99}], {"durations": [{"spread": 0.3}]}
    instance = realise(ws.load(shop(operation("x", M=4), orders=orders, disruptions=varying)))
    control = control_of(instance, named_policy("edd"), 1)
    whole, cut = forecast(instance, control), forecast(instance, control, [0, 1])
    assert cut.now == cut.state.plan.end[1] == whole.state.plan.end[1] < whole.now


def test_a_backlog_is_settled_before_any_work_is_done():
    instance = realise(ws.load(shop(operation("x", M=4), orders=[{}, {}])))
    state = forecast(instance, control_of(instance, named_policy("edd"), 1)).state
    assert Stage.DONE not in state.stage
