"""Edits by hand, on top of a scenario."""

import json
import threading

import pytest

import workshop_sim as ws
from tests.support import operation, placed, shop

pytestmark = pytest.mark.filterwarnings("ignore:.*is left out")
ROUTE = operation("cut", "weld", saw=2, spare=3), operation("weld", bay=1)
DATED = {"start": "2027-03-01 06:00", "calendar": {"shifts": ["06:00-14:00"]}}


def pin(order, start, name="cut", machine="saw"):
    return {"kind": "pin", "order": order, "operation": name, "machine": machine, "start": start}


def fitted(data, *edits):
    result = ws.plan(data, previous=ws.plan(data, policy="edd"), edits=edits, search=False)
    assert ws.check(result.scenario, result) == []
    return result


def causes(result):
    return {each["edit"]: each["cause"] for each in result.summary.get("lapsed_edits", [])}


def test_the_rest_of_an_order_follows_a_pin_and_other_work_gives_way():
    route = operation("cut", "weld", saw=2), operation("weld", bay=1)
    result = fitted(shop(*route, orders=[{"due": 3}, {"due": 5}]), pin("B", 0))
    assert result.orders["completion"].tolist() == [5, 3]
    assert result.changes.query("change == 'newly late'")["order"].tolist() == ["A"]


def test_with_no_edit_and_no_news_the_plan_stands():
    assert fitted(shop(*ROUTE, orders=[{"due": 1}] * 5)).changes.empty


def test_a_sooner_date_or_a_higher_weight_brings_an_order_forward_with_no_search():
    data = shop(operation("cut", saw=2), orders=[{"due": 2}, {"due": 4}, {"due": 6}])
    edits = {"kind": "due", "order": "C", "due": 2}, {"kind": "weight", "order": "C", "weight": 50}
    assert fitted(data, *edits).orders["completion"].tolist() == [4, 6, 2]


def test_an_added_shift_is_used_at_once_and_moves_no_due_date():
    data = shop(operation("cut", saw=10), orders=[{"due": 9}], **DATED)
    order = fitted(data, {"kind": "shift", "hours": "2027-03-01 14:00-18:00"}).orders.iloc[0]
    assert str(order["completion_date"]) == "2027-03-01 16:00:00"
    assert str(order["due_date"]) == "2027-03-02 07:00:00"


@pytest.mark.parametrize(
    "staff",
    [{"people": [{"id": "crew", "skills": ["hand"]}]}, {"operators": {"crew": 1}}],
    ids=["person", "pool"],
)
def test_work_waits_for_someone_who_is_sick(staff):
    step = operation("cut", saw=2) | {"needs": {"hand" if "people" in staff else "crew": 1}}
    sick = {"kind": "sick", "name": "crew", "at": 0, "until": 5}
    assert placed(fitted(shop(step, **staff), sick))["A", "cut"] == ("saw", 5, 7)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (pin("Z", 3), "Z is not among the orders"),
        (pin("A", 3, "polish"), "unknown operation polish"),
        (pin("A", 3, machine="bay"), "cannot run on bay"),
        (pin("A", 1, "weld", "bay"), "it has to wait for cut"),
        (pin("A", "2027-03-01 20:00"), "off shift"),
        (pin("A", 0), "before now"),
        (pin("A", "2400-03-01 08:00"), "years from the start"),
        ({"kind": "down", "name": "lathe", "at": 0, "until": 1}, "no machine lathe"),
        ({"kind": "down", "name": "saw", "at": 2, "until": 1}, "no working time"),
        ({"kind": "sick", "name": "E1", "at": 0, "until": 1}, "no person or pool E1"),
        ({"kind": "shift", "hours": "2027-03-01 08:00-09:00"}, "working time already"),
    ],
)
def test_an_edit_that_cannot_hold_is_left_out_with_its_cause_and_the_plan_stands(edit, cause):
    result = fitted(shop(*ROUTE, now=0.5, **DATED), edit)
    assert cause in causes(result)[1] and result.changes.empty


def test_of_two_pins_that_clash_the_later_gives_way_and_any_pin_to_a_stop():
    data, down = shop(*ROUTE, orders=[{}, {}]), {"kind": "down", "name": "saw", "at": 0, "until": 9}
    assert [*causes(fitted(data, pin("B", 5), pin("A", 4)))] == [2]
    assert [*causes(fitted(data, pin("B", 5), down))] == [1]
    with pytest.warns(ws.ScenarioWarning, match="a pin of order A gives way"):
        fitted(
            data | {"pins": [{"order": "A", "operation": "cut", "machine": "saw", "start": 1}]},
            down,
        )


def test_pins_whose_earlier_work_does_not_all_fit_are_found_too():
    route = operation("cut", "weld", saw=2), operation("weld", bay=1, other=1)
    edits = pin("A", 2, "weld", "bay"), pin("B", 2, "weld", "other")
    assert [*causes(fitted(shop(*route, orders=[{}, {}]), *edits))] == [2]


def test_an_edit_replaces_or_takes_out_a_pin_of_the_scenario():
    data = shop(*ROUTE, orders=[{"due": 3}], pins=[{"order": "a", "operation": "Cut", "start": 7}])
    assert placed(fitted(data, pin("A", 4)))["A", "cut"] == ("saw", 4, 6)
    assert fitted(data, {"kind": "unpin", "order": "A", "operation": "cut"}).makespan == 3


def test_a_fault_in_a_file_of_edits_names_the_edit_and_the_key(tmp_path):
    listed = [pin("A", 1), pin("A", "soon")]
    (file := tmp_path / "e.json").write_text(
        json.dumps({"kind": "list of edits", "format": 1, "edits": listed})
    )
    with pytest.raises(ws.InputError, match=r"e\.json: edit 2: start: "):
        ws.plan(shop(*ROUTE), edits=file)


def test_a_search_can_be_asked_for_when_nothing_has_changed_and_can_be_stopped():
    data = shop(operation("cut", saw=2), orders=[{"due": 6}, {"due": 4}, {"due": 2}])
    poor = ws.plan(data, policy="fifo")
    assert ws.plan(data, previous=poor).total_tardiness == poor.total_tardiness == 4
    (stop := threading.Event()).set()
    found = ws.plan(data, previous=poor, search=True, change_price=0.1, effort=10_000, stop=stop)
    assert found.total_tardiness == 0
