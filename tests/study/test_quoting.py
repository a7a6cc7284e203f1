import json
from datetime import datetime

import numpy as np
import pytest
from scipy import stats

import workshop_sim as ws
from tests.support import ROOT, command, operation, shop
from workshop_sim.reading.time_words import TimeWords
from workshop_sim.study.quoting.outlook import Outlook
from workshop_sim.study.quoting.promising import Search

QUICK = {"policy": "edd", "runs": 10}
TWO_ORDERS = shop(operation("x", M=4), orders=[{"due": 4}, {"due": 14}])
STREAM = shop(
    operation("x", "y", M=1),
    operation("y", N=1),
    orders=[{"due": 5, "quantity": 3}],
    arrivals=[{"load": 0.85, "horizon": 40, "due": {"after": 4}}],
    disruptions={"durations": [{"spread": 0.4}]},
)


def test_a_quote_allows_for_the_priority_that_its_own_date_gives():
    """With no due date it would be last, at 20. Due at 16 or later it is last too."""
    listed = TWO_ORDERS | {
        "orders": [*TWO_ORDERS["orders"], {"id": "C", "product": "P", "due": 16}]
    }
    found = ws.quote(listed, "P", 2, **QUICK)
    assert (found.due, found.due_date) == (12, None)
    rows = found.orders.set_index("order")
    assert rows["delay"].to_dict() == {"B": 8, "C": 8, "A": 0}
    assert rows["on_time_after"].to_dict() == {"B": 0, "C": 0, "A": 1}
    assert "B: 8 h later; on time in 0% of the runs, against 100% before" in repr(found)
    assert "No further orders are assumed" in repr(found)


def test_only_a_date_that_makes_others_late_advises_a_higher_weight():
    said = [repr(ws.quote(TWO_ORDERS, "P", lot, due=12, **QUICK)) for lot in (1, 2)]
    assert ["B: " in each for each in said] == [True, True]
    assert ["higher weight" in each for each in said] == [False, True]


def test_a_date_that_the_customer_wants_gets_its_chance():
    kept, missed = (ws.quote(TWO_ORDERS, "P", 2, due=due, **QUICK) for due in (16, 15))
    assert (kept.confidence, missed.confidence) == (1, 0)
    assert not kept.orders["delay"].any()


def test_with_dates_it_is_a_moment_at_which_the_last_machine_works():
    dated = shop(
        operation("x", "y", M=4),
        operation("y", N=6),
        start="2027-03-05 06:00",
        calendar={"shifts": ["06:00-22:00"]},
        calendars=[{"machines": ["N"], "shifts": ["06:00-14:00"]}],
    )
    found = ws.quote(dated, "P", policy="fifo", runs=10)
    assert found.due_date == datetime(2027, 3, 8, 14)
    assert "Mon 8 Mar 2027 14:00, a lead time of 1.5 working days" in repr(found)


@pytest.mark.parametrize("slip", [0, 0.4, 0.7])
def test_the_search_is_calibrated_however_much_the_order_slips_with_its_date(slip):
    held, rng = [], np.random.default_rng(0)
    for _ in range(100):
        noise = rng.gamma(3, size=100)
        search = Search(lambda at, due, noise=noise: 5 + slip * due + noise[at], float, 0.9, 0, 5)
        held.append(stats.gamma.cdf((1 - slip) * search.settle(32, 10) - 5, 3))
    assert 0.88 < np.mean(held) < 0.92


def test_the_search_is_calibrated_when_a_busy_spell_makes_every_date_a_near_miss():
    """The order ends when the spell does, or else a little after its date, whatever that is."""
    held, rng = [], np.random.default_rng(0)
    for _ in range(100):
        spell, miss = 18 + rng.lognormal(2.7, 1.3, 1000), rng.normal(5, 5, 1000)

        def completion(at, due, spell=spell, miss=miss):
            return np.minimum(spell[at], np.maximum(due + miss[at], 18))

        due = Search(completion, float, 0.9, 0, 18).settle(32, 10)
        held.append(0 if due is None else np.mean(completion(slice(100, None), due) <= due))
    assert 0.87 < np.mean(held) < 0.93


@pytest.mark.slow
def test_no_date_is_promised_in_a_shop_that_falls_ever_further_behind():
    swamped = shop(operation("x", M=1), arrivals=[{"rate": 1.5, "count": 900, "due": {"after": 1}}])
    with pytest.warns(ws.ScenarioWarning):
        found = ws.quote(swamped, "P", arrival=4, policy="edd")
    assert found.confidence < 0.5
    assert "No date was found that holds with 90%" in repr(found)
    assert "Promise" not in repr(found)


@pytest.mark.slow
def test_quotes_of_90_percent_hold_in_85_to_95_percent_of_fresh_runs():
    """The arrivals outlast any date, so that the fresh runs are of the shop that was quoted."""
    held, steady = [], STREAM | {"arrivals": [{"load": 0.7, "horizon": 999, "due": {"after": 4}}]}
    for seed in range(5):
        due = ws.quote(steady, "P", 3, policy="edd", seed=seed, runs=60).due
        orders = [*STREAM["orders"], {"id": "Q", "product": "P", "quantity": 3, "due": due}]
        fresh = ws.load(steady | {"orders": orders}, changes={"arrivals.horizon": due})
        for run in range(40):
            table = ws.simulate(fresh, policy="edd", seed=1000 * seed + run + 9).orders
            held.append(table.set_index("order")["status"]["Q"] == "on time")
    assert 0.85 <= np.mean(held) <= 0.95


def test_the_delays_are_those_of_the_promised_date_though_the_search_ended_far_off(monkeypatch):
    """Due at 12, the new order's 8 hours go before B. Due at 99 they would delay nothing."""

    def settle(search, *_):
        search._try_out(99, 4)
        return 12

    monkeypatch.setattr(Search, "settle", settle)
    found = ws.quote(TWO_ORDERS, "P", 2, **QUICK)
    assert found.orders.set_index("order")["delay"].to_dict() == {"A": 0, "B": 8}


def test_a_quote_repeats_and_more_confidence_costs_time():
    even, again, sure = (
        ws.quote(STREAM, "P", confidence=each, **QUICK) for each in (0.5, 0.5, 0.9)
    )
    assert repr(even) == repr(again)
    assert even.due < sure.due


def test_further_orders_are_like_the_listed_ones_and_come_at_their_rate():
    listed = [{"arrival": at, "due": at + 7, "quantity": 2} for at in (0, 5, 10, 500)]
    scenario = ws.load(shop(operation("x", M=1), orders=listed))
    outlook = Outlook.of(scenario, TimeWords.of(scenario), 10, None)
    orders = outlook.orders(0, 5015, "new")
    assert outlook.since == 15  # the one listed for later stands for the first five hours
    assert len(orders) == pytest.approx(1000, rel=0.1)
    assert {(round(each.due - each.arrival), each.quantity) for each in orders} == {(7, 2)}
    assert outlook.orders(0, 100, "new") == [each for each in orders if each.arrival <= 100]


def test_further_urgent_orders_put_a_quote_off():
    urgent = shop(operation("x", "y", M=1), operation("y", M=1), orders=[{"due": 2}])
    calm, busy = (ws.quote(urgent, "P", 3, new_orders=each, **QUICK) for each in (0, 0.3))
    assert calm.due == 8 < busy.due


def test_the_quoted_order_is_never_cancelled():
    fickle = TWO_ORDERS | {"disruptions": {"cancellations": {"share": 1, "within": 1}}}
    assert ws.quote(fickle, "P", **QUICK).due <= 12


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"product": "Q"}, "product"),
        ({"quantity": 0}, "quantity"),
        ({"confidence": 90}, "such as 0.9"),
        ({"confidence": 0.99, "runs": 20}, "at least 99"),
        ({"confidence": 0.9, "due": 4}, "not both"),
        ({"due": "2027-03-04"}, "nothing says when time 0 is"),
        ({"due": 3, "arrival": 5}, "before"),
        ({"new_orders": -1}, "from 0 up"),
    ],
)
def test_a_bad_question_is_refused(given, words):
    with pytest.raises(ws.InputError, match=words):
        ws.quote(TWO_ORDERS, **{"product": "P"} | given)


@pytest.mark.slow
def test_the_command_prints_sentences_or_json(tmp_path):
    (file := tmp_path / "shop.json").write_text(json.dumps(TWO_ORDERS))
    line = ["quote", file, "P", 2, "--policy", "edd", "--confidence", "80%"]
    assert "Promise 2 x P for 12 h" in command(*line).stdout
    found = json.loads(command(*line, "--json").stdout)
    assert (found["due"], found["confidence"], found["orders"][0]["order"]) == (12, 0.8, "B")


def test_a_backlog_is_no_evidence_of_a_rate():
    def rate(*later):
        orders = [{"id": f"W{n}", "product": "P", "arrival": at} for n, at in enumerate(later)]
        scenario = ws.load(shop(operation("x", M=1)) | {"orders": orders})
        return Outlook.of(scenario, TimeWords.of(scenario), 20, None).rate

    assert rate(*[0] * 50) == rate(*[0] * 50, 20) == 0
    assert rate(*[0] * 50, 10, 20) == rate(0, 10, 20) == 0.1


def test_further_orders_that_come_together_are_the_same_orders():
    scenario = ws.load(TWO_ORDERS)
    outlook = Outlook.of(scenario, TimeWords.of(scenario), 0, 1)
    together = outlook.orders(0, 30, "new", together=3)
    singly = outlook.orders(0, 99, "new")[: len(together)]
    assert [(each.id, each.due) for each in together] == [(each.id, each.due) for each in singly]
    assert [each.arrival for each in together[::3]] == [each.arrival for each in singly[1::3]]
    assert len({each.arrival for each in together}) == len(together) / 3 > 5


@pytest.mark.parametrize("spread", [0, 0.2])
def test_a_date_is_not_carried_past_the_first_that_holds(spread):
    """The order loses its place in the queue twice, which says nothing of a third time."""
    noise = np.random.default_rng(0).uniform(0, spread, 100)

    def promise(work):
        def completion(at, due):
            return work + 10 + 10 * (due >= 12) + 5 * (due >= 21) + noise[at]

        return Search(completion, float, 0.9, 0, work).settle(10, 4)

    lots = [2, 5, 10, 11, 15]
    assert [*map(promise, lots)] == pytest.approx([work + 25 for work in lots], abs=3 * spread)


@pytest.mark.parametrize("policy", ["edd", "ha-cp"])
def test_quotes_rise_with_the_quantity(policy):
    orders = [{"due": 6 + 3 * at, "quantity": 3, "weight": 2} for at in range(6)]
    busy = shop(operation("x", "y", M=1), operation("y", N=0.5), orders=orders)
    dates = [ws.quote(busy, "P", lot, policy=policy, runs=10).due for lot in (1, 2, 5, 10)]
    assert dates == sorted(set(dates))


def test_delays_count_from_the_previous_plan():
    """That plan has B first, which a fresh one would not."""
    orders = [{"due": 50}, {"due": 60}]
    listed = shop(operation("x", M=4), orders=orders)
    followed = ws.plan(listed | {"pins": [{"order": "B", "operation": "x", "start": 0}]}, effort=0)
    found = ws.quote(listed, "P", previous=followed, **QUICK)
    assert found.due == 4
    assert found.orders.set_index("order")["delay"].to_dict() == {"B": 8, "A": 0}


def test_a_quote_leaves_room_for_an_order_that_the_plan_knows_is_coming():
    listed = shop(operation("x", M=4), orders=[{"arrival": 2, "due": 6, "weight": 9}])
    assert ws.quote(listed, "P", previous=ws.plan(listed), runs=10).due == 10


def test_a_previous_plan_that_is_not_there_is_named(tmp_path):
    with pytest.raises(ws.InputError, match="nowhere"):
        ws.quote(TWO_ORDERS, "P", previous=tmp_path / "nowhere")


def test_an_order_with_time_to_spare_makes_none_late_if_no_more_will_come():
    works = ws.load(ROOT / "scenarios/valve-works/tuesday.yaml")
    plan = ws.plan(works)
    orders = ws.quote(works, "gate-valve", 15, previous=plan, due="2027-03-05", runs=60).orders
    assert (orders["on_time_after"] >= orders["on_time_before"]).all()
