"""Runs with named people and tools, small enough to follow by hand."""

import pytest

import workshop_sim as ws
from tests.capacity_shops import EARLY_AND_LATE, MONDAY, WELD, people, run, spans, stints
from tests.support import faults_of, operation, shop

POLICIES = pytest.mark.parametrize("policy", ["edd", "rule-spt", "ha-cp"])
NO_SHIFT_IN_COMMON = MONDAY | {
    "calendars": [
        {"people": ["E1"], "shifts": ["14:00-22:00"]},
        {"machines": ["M"], "shifts": ["06:00-14:00"]},
    ]
}


@POLICIES
def test_a_long_weld_passes_from_shift_to_shift(policy):
    data = shop(operation("x", M=20) | WELD, **people("weld", "weld"), **EARLY_AND_LATE)
    result = run(data | {"controller": {"objective": "makespan"}}, policy)
    assert stints(result) == [("E1", "A", 0, 8), ("E2", "A", 8, 16), ("E1", "A", 16, 20)]
    assert str(result.people["end_date"].max()) == "2026-03-03 10:00:00"


def test_work_pauses_while_nobody_with_the_skill_is_there():
    data = shop(operation("x", M=10) | WELD, **people("weld", "paint"), **EARLY_AND_LATE)
    assert stints(run(data)) == [("E1", "A", 0, 8), ("E1", "A", 16, 18)]


@POLICIES
def test_a_person_fills_one_need_at_a_time(policy):
    route = operation("x", M=2) | WELD, operation("y", N=3) | {"needs": {"paint": 1}}
    assert run(shop(*route, **people("weld paint")), policy).summary["makespan"] == 5
    assert run(shop(*route, **people("weld paint", "weld")), policy).summary["makespan"] == 3


@POLICIES
def test_an_operation_waits_for_all_its_people_and_tools(policy):
    x = operation("x", M=2, N=2) | {"needs": {"weld": 2, "jig": 1}}
    for welders, jigs, makespan in [(3, 2, 4), (4, 1, 4), (4, 2, 2)]:
        keys = people(*["weld"] * welders) | {"tools": {"jig": jigs}}
        result = run(shop(x, orders=[{"due": 0}] * 2, **keys), policy)
        assert (result.summary["makespan"], len(result.people)) == (makespan, 4)
    assert result.summary["tool_utilisation"] == {"jig": 1}


@POLICIES
def test_nobody_on_leave_is_given_work(policy):
    away = {"leave": [{"person": "E1", "at": 1, "until": 6}], "orders": [{"due": 0}]}
    x = operation("x", M=3) | WELD
    assert stints(run(shop(x, **people("weld"), **away), policy)) == [("E1", "A", 6, 9)]
    assert stints(run(shop(x, **people("weld", "weld"), **away), policy)) == [("E2", "A", 0, 3)]


def test_someone_who_falls_sick_leaves_the_job_to_another_or_it_waits():
    sick = {"events": [{"kind": "absence", "person": "E1", "at": 2, "duration": 5}]}
    x = operation("x", M=4) | WELD
    alone, helped = (run(shop(x, **people(*["weld"] * n), **sick)) for n in (1, 2))
    assert stints(alone) == [("E1", "A", 0, 2), ("E1", "A", 7, 9)]
    assert stints(helped) == [("E1", "A", 0, 2), ("E2", "A", 2, 4)]


def test_whoever_takes_over_does_not_repeat_the_work_on_pieces_sent_ahead():
    route = operation("a", "b", M=0.5) | {"send_ahead": 1}, operation("b", N=2) | WELD
    keys = people("weld", "weld") | EARLY_AND_LATE
    keys["events"] = [{"kind": "absence", "person": "E1", "at": 4, "duration": 40}]
    result = run(shop(*route, orders=[{"quantity": 2, "due": 0}], **keys))
    assert stints(result) == [("E1", "A", 0.5, 4), ("E2", "A", 8, 8.5)]


def test_a_person_stays_at_a_machine_that_breaks_down():
    down = [{"kind": "breakdown", "machine": "M", "at": 1, "duration": 2}]
    result = run(shop(operation("x", M=4) | WELD, **people("weld"), events=down))
    assert stints(result) == [("E1", "A", 0, 6)]


def test_work_under_way_keeps_its_person_unless_they_are_off_from_now():
    begun = {"now": 2, "progress": [{"order": "A", "operation": "x", "remaining": 3}]}
    begun["progress"][0]["people"] = ["E2"]
    data = shop(operation("x", M=5) | WELD, **people("weld", "weld"), **begun)
    assert stints(ws.plan(data, policy="edd")) == [("E2", "A", 2, 5)]
    sick = data | {"leave": [{"person": "E2", "at": 2, "duration": 24}]}
    assert stints(ws.plan(sick, policy="edd")) == [("E1", "A", 2, 5)]


def test_work_under_way_does_not_take_the_person_who_is_on_other_work():
    begun = [
        {"order": "A", "operation": "x", "machine": "M", "remaining": 2, "people": ["E1"]},
        {"order": "B", "operation": "x", "machine": "N", "remaining": 3, "people": ["E2"]},
    ]
    keys = people("weld", "weld") | EARLY_AND_LATE | {"now": 9, "progress": begun}
    data = shop(operation("x", M=5, N=5) | WELD, orders=[{"due": 0}] * 2, **keys)
    assert stints(ws.plan(data, policy="edd")) == [("E2", "B", 9, 12), ("E1", "A", 16, 18)]


@POLICIES
def test_a_pin_keeps_its_person_from_other_work(policy):
    pins = [{"order": "B", "operation": "x", "start": 1}]
    x = operation("x", M=2, N=2) | WELD
    data = shop(x, orders=[{"due": 0}, {"due": 9}], **people("weld"), pins=pins)
    assert stints(run(data, policy)) == [("E1", "B", 1, 3), ("E1", "A", 3, 5)]


def test_a_longest_wait_goes_before_a_due_date_though_that_takes_a_handover():
    route = operation("a", "b", M=1) | {"max_wait": 3}, operation("b", N=2) | WELD
    ends = {"A": 7, "B": 5}
    done = [{"order": e, "operation": "a", "done": True, "end": at} for e, at in ends.items()]
    keys = people("weld", "weld") | EARLY_AND_LATE | {"now": 7, "progress": done}
    result = ws.plan(shop(*route, orders=[{"due": 0}, {"due": 50}], **keys), policy="edd")
    assert stints(result) == [("E1", "B", 7, 8), ("E2", "B", 8, 9), ("E2", "A", 9, 11)]


def test_work_whose_people_meet_too_seldom_to_beat_the_breakdowns_is_refused():
    shifts = {"E1": "06:00-15:00", "E2": "14:00-22:00"}
    keys = MONDAY | people("weld", "weld")
    keys["calendars"] = [{"people": [name], "shifts": [own]} for name, own in shifts.items()]
    keys["disruptions"] = {"breakdowns": [{"mtbf": 20, "mttr": 1}], "restart": True}
    run(shop(operation("x", M=12) | WELD, **keys))
    with pytest.raises(ws.InputError, match=r"x of order A .* restart for ever"):
        run(shop(operation("x", M=12) | {"needs": {"weld": 2}}, **keys))


def test_a_break_pauses_work_and_efficiency_stretches_the_pieces_alone():
    lunch = MONDAY | {"calendar": {"shifts": ["06:00-14:00"], "breaks": ["10:00-10:30"]}}
    x = operation("x", M=2) | {"setup": 1}
    result = run(shop(x, orders=[{"quantity": 2}], efficiency={"M": 0.8}, **lunch))
    assert spans(result) == [(0, 6)]
    assert str(result.schedule["end_date"][0]) == "2026-03-02 12:30:00"


@pytest.mark.parametrize(
    ("needs", "keys", "cause"),
    [
        ({"weld": 2}, {}, "needs 2 of weld, but the shop has only 1"),
        ({"wled": 1}, {}, "Did you mean weld"),
        ({"weld": 1, "paint": 1}, {}, "weld"),
        ({"weld": 1}, NO_SHIFT_IN_COMMON, "weld"),
    ],
)
def test_a_need_that_nobody_can_fill_is_refused_with_its_operation(needs, keys, cause):
    seam = operation("seam", M=1) | {"needs": needs}
    said = faults_of(shop(seam, **people("weld paint"), **keys))
    assert cause in said and "seam" in said


@POLICIES
@pytest.mark.parametrize(
    ("factor", "expected"),
    [(1, [("E2", "A", 0, 2)]), (2, [("E2", "A", 0, 3), ("E1", "A", 8, 9)])],
)
def test_a_person_who_shares_only_overtime_with_the_machine_works_then(policy, factor, expected):
    calendars = [
        {"machines": ["M"], "people": ["E1"], "shifts": ["06:00-14:00"]},
        {"people": ["E2"], "shifts": ["14:00-22:00"]},
        {"machines": ["M"], "overtime": ["2026-03-02 14:00-17:00"]},
    ]
    data = shop(operation("x", M=2) | WELD, **people("weld", "weld"), calendars=calendars)
    data |= {"start": "2026-03-02 14:00", "calendar": {"shifts": ["06:00-22:00"]}}
    data["events"] = [{"kind": "duration", "order": "A", "operation": "x", "factor": factor}]
    data["controller"] = {"objective": "makespan"}
    assert stints(run(data, policy)) == expected
