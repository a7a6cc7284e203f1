"""Stock, deliveries, purchases, child orders and scrap, against values worked out by hand."""

import warnings
from collections import Counter, defaultdict

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import workshop_sim as ws
from benchmarks.random_shops import outcome_of, outcome_of_a_day, random_case
from tests.support import faults_of

pytestmark = pytest.mark.filterwarnings("ignore:.*(too little|after scrap)")


def shop(*orders, turn=(), fit=(), motors=True, **keys):
    """A shaft takes 1 h from a bar, and a unit 2 h from a shaft and a motor."""
    steps = [
        {"id": "turn", "machines": {"lathe": 0.5}, "next": "grind", **dict(turn)},
        {"id": "grind", "machines": {"grinder": 0.5}},
    ]
    parts = [{"product": "shaft"}, *[{"product": "motor"}] * motors]
    return {
        "bought": {"bar": {"lead_time": 0}, "motor": {"lead_time": 0}} | keys.pop("bought", {}),
        "products": {
            "shaft": {"components": [{"product": "bar"}], "operations": steps},
            "unit": {
                "components": parts,
                "operations": [{"id": "fit", "machines": {"bench": 2}, **dict(fit)}],
            },
        },
        "orders": [{"id": "ABCD"[n], "product": "unit"} | each for n, each in enumerate(orders)],
        **keys,
    }


def run(data, policy="edd", **settings):
    result = ws.simulate(data, policy=policy, **settings)
    assert ws.check(data, result) == []
    return result


def column(result, name):
    return {(e.order, e.operation): getattr(e, name) for e in result.schedule.itertuples()}


def test_components_on_the_shelf_are_not_made_and_go_to_the_order_that_is_due_first():
    orders = {"quantity": 10, "due": 90}, {"quantity": 10, "due": 50}
    assert column(run(shop(*orders, stock={"shaft": 14})), "quantity") == {
        ("B", "fit"): 10,
        ("A", "shaft/turn"): 6,
        ("A", "shaft/grind"): 6,
        ("A", "fit"): 10,
    }


def test_a_later_order_gets_what_is_left_however_urgent_it_is():
    result = run(shop({"due": 90}, {"arrival": 1, "due": 5}, stock={"shaft": 1}))
    assert {order for order, name in column(result, "start") if "/" in name} == {"B"}


def test_a_listed_order_is_made_in_full_whatever_is_in_stock():
    result = run(shop({"product": "shaft", "quantity": 4}, stock={"shaft": 9}))
    assert result.makespan == 4


def test_only_the_operation_that_needs_a_delivery_waits_for_it():
    deliveries = [{"part": "motor", "quantity": 1, "at": at} for at in (30, 20)]
    data = shop({"due": 9}, {"due": 8}, {"due": 50}, deliveries=deliveries)
    starts = column(
        run(data | {"bought": {"bar": {"lead_time": 0}, "motor": {"lead_time": 44}}}), "start"
    )
    assert [starts[order, "fit"] for order in "BAC"] == [20, 30, 44]
    assert starts["B", "shaft/turn"] == 0


def test_a_part_is_bought_when_its_order_is_known():
    result = run(shop({"arrival": 7}, bought={"bar": {"lead_time": 5}}, now=3))
    assert column(result, "start")["A", "shaft/turn"] == 12


def test_lead_days_count_the_weekend():
    dated = {"start": "2026-11-05", "calendar": {"shifts": ["06:00-14:00"]}}  # a Thursday
    result = run(shop({}, bought={"bar": {"lead_days": 5}}, **dated))
    assert str(result.schedule["start_date"].min()) == "2026-11-10 06:00:00"


def test_work_that_has_begun_has_had_its_material():
    progress = [{"order": "A", "operation": "fit", "remaining": 1}]
    data = shop({"due": 1}, {"due": 9}, bought={"motor": {}}, stock={"motor": 1, "shaft": 1})
    assert column(run(data | {"progress": progress}), "end") == {("A", "fit"): 1, ("B", "fit"): 3}


@pytest.mark.parametrize(("stock", "lot"), [(4, 6), (50, 2)])
def test_a_component_that_has_begun_is_finished_in_the_lot_that_the_stock_left(stock, lot):
    progress = [{"order": "A", "operation": "shaft/turn", "pieces_done": 2}]
    result = run(shop({"quantity": 10}, stock={"shaft": stock}, progress=progress))
    assert column(result, "quantity")["A", "shaft/grind"] == lot


@pytest.mark.parametrize("policy", ["edd", "rule-edd", "rule-spt", "ha-cp"])
def test_a_child_order_replaces_the_component_and_its_parent_waits_for_it(policy):
    child = {"product": "shaft", "quantity": 3, "parent": "A", "arrival": 4}
    result = run(shop({"quantity": 3, "due": 0}, child), policy, effort=0.02)
    assert column(result, "start") == {("B", "turn"): 4, ("B", "grind"): 5.5, ("A", "fit"): 7}
    assert "It waits for order B, which ends 7 h." in result.late_orders["why_late"][0]


def test_what_a_child_leaves_short_comes_from_stock_and_is_then_made():
    child = {"product": "shaft", "quantity": 5, "parent": "A"}
    lots = column(run(shop({"quantity": 10}, child, stock={"shaft": 3})), "quantity")
    assert (lots["B", "turn"], lots["A", "shaft/turn"]) == (5, 2)


@pytest.mark.parametrize("plan", [ws.plan, lambda data: ws.solve(data, time_limit=0.2)])
def test_a_child_with_no_due_date_is_hurried_for_its_parent(plan):
    other = {"product": "shaft", "quantity": 4, "due": 8}
    child = {"product": "shaft", "quantity": 2, "parent": "C"}
    assert plan(shop(other, child, {"quantity": 2, "due": 6})).total_tardiness == 0


def test_a_childs_own_due_date_counts_too():
    child = {"product": "shaft", "quantity": 2, "parent": "A", "due": 1}
    assert ws.solve(shop({"quantity": 2, "due": 3}, child), time_limit=0.2).total_tardiness == 4


def test_a_lot_starts_large_enough_for_its_yield():
    result = run(shop({"quantity": 100}, turn={"scrap": 0.1}, fit={"scrap": 0.02}))
    lots = {name: lot for (_, name), lot in column(result, "quantity").items()}
    assert lots == {"fit": 103, "shaft/grind": 103, "shaft/turn": 115}
    assert result.shortages.set_index("part")["quantity"].to_dict() == {"bar": 115, "motor": 103}


def test_after_reported_scrap_the_smaller_lot_goes_on_and_the_shortfall_is_named():
    progress = [{"order": "A", "operation": "shaft/turn", "pieces_done": 5, "scrapped": 2}]
    with pytest.warns(ws.ScenarioWarning, match="A is 2 short"):
        result = run(shop({"quantity": 10}, progress=progress, motors=False))
    assert [*column(result, "quantity_left").values()] == [3, 8, 8]
    assert result.makespan == 1.5 + 4 + 16
    assert result.shortages[["part", "action", "quantity"]].to_numpy().tolist() == [
        ["unit", "make again", 2]
    ]


def test_a_part_that_nothing_supplies_stops_its_orders_and_no_others(tmp_path):
    data = shop(
        {"due": 3}, {"due": 4}, {"due": 9}, bought={"motor": {}}, stock={"motor": 1, "shaft": 2}
    )
    with pytest.warns(ws.ScenarioWarning, match="motor stops B, C"):
        result = ws.Result.open(ws.plan(data, policy="edd").save(tmp_path))
    assert [*column(result, "end")] == [("A", "fit"), ("C", "shaft/turn"), ("C", "shaft/grind")]
    assert result.orders.set_index("order")["status"].to_dict() == {
        "A": "on time",
        "B": "stopped",
        "C": "stopped",
    }
    assert (result.summary["orders"], sorted(result.summary["stopped_orders"])) == (1, ["B", "C"])
    missing = result.shortages.query("action == 'find'")
    assert missing[["order", "needed_by"]].to_numpy().tolist() == [["B", 2], ["C", 7]]


def test_shortages_say_what_to_chase_or_buy_and_by_when():
    deliveries = [
        {"part": "motor", "quantity": 2, "at": 40, "id": "PO-1"},
        {"part": "motor", "quantity": 2, "at": 41, "id": "PO-2"},
    ]
    orders = {"quantity": 2, "due": 30}, {"quantity": 2, "due": 90}
    data = shop(*orders, deliveries=deliveries, bought={"bar": {"lead_time": 10}}, stock={"bar": 2})
    result = run(data)
    shown = result.shortages[
        ["part", "action", "order", "delivery", "needed_by", "comes", "buy_by"]
    ]
    assert shown.fillna(-1).to_numpy().tolist() == [
        ["motor", "chase", "A", "PO-1", 26, 40, -1],
        ["bar", "buy", "B", "", 84, 10, 74],
    ]
    assert "It waits for motor, due at 40 h." in result.late_orders["why_late"][0]
    times = result.flow_times.query("order == 'A'").set_index("part")["time"]
    assert times.to_dict() == {"work": 4, "material": 40}


@pytest.mark.parametrize("policy", ["edd", "rule-spt", "ha-cp"])
@pytest.mark.parametrize("told", [{}, {"at": 2}])
def test_a_delivery_can_come_late_and_other_work_goes_first(policy, told):
    coming = [{"part": "motor", "quantity": 1, "at": 10, "id": "PO"}]
    data = shop({"due": 12}, {"arrival": 11}, deliveries=coming, stock={"shaft": 2})
    late = data | {"events": [{"kind": "delivery", "delivery": "PO", "duration": 5, **told}]}
    result = run(late, policy, window=20, effort=0.02)
    assert column(result, "start") == {("A", "fit"): 15, ("B", "fit"): 11}
    assert "due at 10 h, but it comes at 15 h" in result.late_orders["why_late"][0]
    assert "before its motor comes, at 15" in ws.check(late, run(data))[0]


def test_a_pin_cannot_start_before_its_material():
    data = shop(
        {},
        bought={"motor": {"lead_time": 9}},
        pins=[{"order": "A", "operation": "fit", "start": 5}],
    )
    assert "cannot start before 9 h, since its motor comes then" in faults_of(data)


def test_a_quote_leaves_other_orders_their_material():
    coming = [{"part": "motor", "quantity": 5, "at": 100}]
    data = shop({"due": 500}, bought={"motor": {}}, stock={"motor": 1}, deliveries=coming)
    quote = ws.quote(data, "unit", policy="edd")
    assert quote.due == 102
    assert "  1 x motor, due at 100 h" in quote.conclusions
    with pytest.raises(ws.InputError, match="nothing supplies 4 of its motor"):
        ws.quote(data, "unit", 9, policy="edd")


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"stock": {"moter": 1}}, "unknown part moter. Did you mean motor?"),
        ({"bought": {"shaft": {}}}, "bought, shaft: is a product too"),
        ({"bought": {"bar": {"lead_time": 1, "lead_days": 1}}}, "has both"),
        ({"events": [{"kind": "delivery", "delivery": "X", "duration": 1}]}, "unknown delivery X"),
        ({"orders": [{"id": "A", "product": "unit", "parent": "Z"}]}, "unknown order Z"),
        ({"orders": [{"id": "A", "product": "unit", "parent": "A"}]}, "feeds itself: A -> A"),
    ],
)
def test_faulty_material_is_refused_by_name(keys, cause):
    assert cause in faults_of(shop({}, **keys))


@given(st.integers(0, 10**6))
def test_no_schedule_uses_more_of_a_bought_part_than_has_come(seed):
    data, _ = random_case(seed, with_material=True)
    data = {key: each for key, each in data.items() if key not in ("events", "disruptions")}
    with warnings.catch_warnings(action="ignore", category=ws.ScenarioWarning):
        try:
            result = ws.simulate(data, policy="edd")
        except ws.InputError:
            assume(False)
    per_piece, uses = Counter(), defaultdict(list)
    for name, product in data["products"].items():
        for each in product.get("components", []):
            per_piece[name, each.get("into"), each["product"]] += each["quantity"]
    for row in result.dispatch.itertuples():
        for part in data["bought"]:
            uses[part].append((row.start, row.quantity * per_piece[row.part, row.operation, part]))
    first = result.orders["arrival"].min()
    for part, taken in uses.items():
        for time, _ in taken:
            if time < first + data["bought"][part].get("lead_time", float("inf")):
                come = (e for e in data["deliveries"] if e["part"] == part and e["at"] <= time)
                there = data["stock"].get(part, 0) + sum(each["quantity"] for each in come)
                assert sum(pieces for at, pieces in taken if at <= time) <= there


@given(st.integers(0, 10**6), st.sampled_from([outcome_of, outcome_of_a_day]))
def test_random_shops_with_material_give_valid_schedules(seed, outcome):
    assert outcome(seed, with_capacity=seed % 3 == 0, with_material=True)[1] == []


def test_a_delivery_is_blamed_although_the_order_s_own_part_ends_just_after_it():
    comes = [{"part": "motor", "quantity": 1, "at": 20}]
    pins = [{"order": "A", "operation": "shaft/grind", "start": 20}]
    data = shop({"due": 10}, bought={"motor": {}}, deliveries=comes, pins=pins)
    result = run(data)
    assert "waits for motor" in result.late_orders["why_late"].iloc[0]
    parts = result.flow_times.set_index("part")["time"].to_dict()
    assert parts == {"material": 20, "parts": 0.5, "work": 2}


@pytest.mark.filterwarnings("error")
def test_a_component_that_came_partly_from_stock_is_done_with_fewer_pieces():
    progress = [
        {"order": "A", "operation": "shaft/grind", "pieces_done": 3},
        {"order": "A", "operation": "fit", "pieces_done": 1},
    ]
    assert run(shop({"quantity": 4}, progress=progress, motors=False)).makespan == 6


def test_work_under_way_does_not_wait_for_the_material_of_a_cancelled_step_before_it():
    progress = [
        {"order": "A", "operation": "shaft/turn", "cancelled": True},
        {"order": "A", "operation": "shaft/grind", "remaining": 0.25},
    ]
    data = shop({}, progress=progress, motors=False, bought={"bar": {"lead_time": 10}})
    assert run(data).makespan == 2.25


def test_finished_work_need_not_keep_its_waits_in_a_larger_lot():
    """Scrap makes the lot four. One of the saw's two steps then waits 4 h for the other."""
    route = [
        {"id": "a", "machines": {"saw": 1}, "next": "c", "max_wait": 2},
        {"id": "b", "machines": {"saw": 1}, "next": "c", "max_wait": 2},
        {"id": "c", "machines": {"bench": 1}, "scrap": 0.5},
    ]
    data = shop({}, motors=False, stock={"bar": 9})
    data["products"]["shaft"]["operations"] = route
    data["products"]["unit"]["operations"][0]["scrap"] = 0.5
    assert "the waits between" in faults_of(data)
    progress = [{"order": "A", "operation": "shaft/c", "done": True}]
    assert run(data | {"progress": progress}).makespan == 4
