import json

import pytest

import workshop_sim as ws
from tests.support import command, operation, shop
from workshop_sim.study.editing.shop_changes import Changes

QUICK = {"policy": "edd", "replications": 2, "jobs": 1}
BOOK = shop(operation("x", M=8), orders=[{"due": 8}, {"due": 9}])
DATED = BOOK | {"start": "2027-03-05 06:00", "calendar": {"shifts": ["06:00-14:00"]}}  # a Friday


def figure(found, name="total_tardiness"):
    return found.summary.set_index("figure").loc[name, ["before", "after"]].tolist()


def test_one_more_machine_ends_the_queue():
    found = ws.what_if(BOOK, machine="M", **QUICK)
    assert figure(found) == [7, 0]
    assert found.orders.set_index("order")["delay"].to_dict() == {"A": 0, "B": -8}
    assert "Orders that gain:\n  B: 8 h earlier; on time in 100% of the runs" in repr(found)


def test_one_more_person_lets_two_machines_work():
    manned = shop(operation("x", M=8, N=8) | {"operator": "crew"}, operators={"crew": 1})
    found = ws.what_if(manned | {"orders": BOOK["orders"]}, operator="crew", **QUICK)
    assert figure(found, "late_orders") == [1, 0]


def test_another_due_date_names_who_gains_and_who_loses():
    found = ws.what_if(BOOK, due={"A": 20}, **QUICK)
    assert figure(found) == [7, 0]
    assert "Orders that lose:\n  A: 8 h later; on time either way" in repr(found)


@pytest.mark.parametrize(
    ("shift", "tardiness"), [("M=14:00-22:00", 0), ("sat 06:00-10:00", 3), ("M=fri 12:00-16:00", 5)]
)
def test_a_shift_is_judged_in_todays_working_hours(shift, tardiness):
    """B is due on Monday at 07:00, however many more hours are worked before then."""
    assert figure(ws.what_if(DATED, shift=shift, **QUICK)) == [7, tardiness]


@pytest.mark.parametrize("change", [{"machine": "idle"}, {"shift": "idle=14:00-22:00"}])
def test_a_change_that_no_order_meets_changes_nothing(change):
    stream = DATED | {
        "machines": ["M", "idle"],
        "arrivals": [{"load": 0.9, "count": 6, "due": {"after": 9}}],
        "disruptions": {"durations": [{"spread": 0.3}]},
    }
    found = ws.what_if(stream, **change, **QUICK)
    assert found.summary["before"].all()
    assert found.summary["difference"].tolist() == pytest.approx([0] * 3, abs=1e-4)


def test_one_more_machine_does_not_bring_more_orders():
    stream = shop(operation("x", M=1), orders=[], arrivals=[{"load": 0.9, "count": 40}])
    before, after = figure(ws.what_if(stream, machine="M", **QUICK), "mean_flow_time")
    assert after < 1.25 < 2 < before  # M/D/2 at a load of 0.45 has a mean of 1.14


def test_a_new_machine_is_like_the_old_in_every_way():
    real = ws.load(
        ws.generate("real-shop", orders=2),
        changes={"disruptions.breakdowns": [{"mtbf": 99, "mttr": 1, "machines": ["booth"]}]},
    )
    more = Changes(["booth", "grinder", "lathes"], [], [], {}).applied_to(real)
    assert more.work_centres["lathes"][-1] == "lathes (new)"
    assert more.own_calendars()[0]["grinder (new)"].shifts == ["06:00-14:00"]
    for entry in (more.changeovers[-1], more.disruptions.breakdowns[0]):
        assert entry.machines == ["booth", "booth (new)"]


@pytest.mark.parametrize(
    ("scenario", "change", "words"),
    [
        (BOOK, {}, "say what to try"),
        (BOOK, {"machine": "m"}, "Did you mean M"),
        (BOOK, {"operator": "crew"}, "no pool crew"),
        (BOOK, {"due": {"Z": 3}}, "no listed order"),
        (BOOK, {"due": {"A": "soon"}}, "soon"),
        (BOOK, {"shift": "M=14:00-22:00"}, "already works"),
        (BOOK | {"unlimited": ["M"]}, {"machine": "M"}, "unlimited"),
        (DATED, {"shift": "M=evenings"}, "not a shift"),
        (DATED, {"shift": "N=14:00-22:00"}, "has no N"),
        (
            BOOK | {"arrivals": [{"rate": 1e-4, "count": 1, "trees": {}}]},
            {"machine": "M"},
            "random",
        ),
    ],
)
def test_a_change_that_cannot_be_tried_is_refused(scenario, change, words):
    with pytest.raises(ws.InputError, match=words):
        ws.what_if(scenario, **change, **QUICK)


@pytest.mark.slow
def test_the_command_runs_in_workers(tmp_path):
    (file := tmp_path / "shop.json").write_text(json.dumps(BOOK))
    done = command("what-if", file, "--machine", "M", "--policy", "edd", "--jobs", 2, "--json")
    assert json.loads(done.stdout)["summary"][0]["difference"] == -7


QUEUE = shop(operation("x", M=4), orders=[{"due": 12}, {"due": 8}, {"due": 4, "weight": 2}])


def test_before_is_what_the_previous_plan_says_and_after_is_its_replanning():
    followed = ws.plan(QUEUE, policy="fifo")
    found = ws.what_if(QUEUE, previous=followed, due={"C": 5}, effort=0.2)
    changed = ws.load(QUEUE, changes={"orders.C.due": 5})
    replanned = ws.plan(changed, previous=followed, effort=0.2)
    assert figure(found) == [followed.total_tardiness, replanned.total_tardiness] == [8, 0]
    assert "without the change already brings the weighted tardiness to 0 h" in repr(found)


def test_a_backlog_is_planned_once_and_an_idle_machine_moves_nothing():
    backlog = BOOK | {"machines": ["M", "spare"]}
    found = ws.what_if(backlog, machine="spare", effort=0.2)
    assert figure(found) == [ws.plan(backlog, effort=0.2).total_tardiness] * 2
    assert not found.orders["delay"].any()
    assert "Nothing is left to chance" in repr(found)
    assert "Replanning without" not in repr(found)


def test_a_rule_is_run_once_where_nothing_is_left_to_chance():
    assert "From 1 pair of runs" in repr(ws.what_if(BOOK, machine="M", policy="edd"))


def test_a_replanning_is_judged_in_todays_working_hours():
    found = ws.what_if(DATED, previous=ws.plan(DATED), shift="sat 06:00-10:00", effort=0.2)
    assert figure(found) == [7, 3]


def test_runs_with_disruptions_start_from_the_previous_plan():
    """The policy keeps what it is given, and otherwise takes the orders as they are listed."""

    def keeping(problem, standing, budget):
        is_whole = (standing.machine >= 0).all()
        return ws.first_fit(problem, standing.start if is_whole else problem.order)

    shaky = QUEUE | {"disruptions": {"durations": [{"spread": 0.001}]}}
    asked = QUICK | {"due": {"A": 13}, "policy": keeping, "effort": 0.2}
    followed = ws.plan(QUEUE, policy="edd")
    assert figure(ws.what_if(shaky, **asked)) == pytest.approx([8, 8], abs=0.1)
    assert figure(ws.what_if(shaky, previous=followed, **asked)) == pytest.approx([0, 0], abs=0.1)


@pytest.mark.slow
def test_both_commands_take_a_saved_plan(tmp_path):
    (file := tmp_path / "shop.json").write_text(json.dumps(QUEUE))
    given = "--previous", ws.plan(QUEUE, policy="fifo").save(tmp_path / "plan"), "--effort", 0.2
    assert "8 h before" in command("what-if", file, "--machine", "M", *given).stdout
    assert "Promise 1 x P" in command("quote", file, "P", "--runs", 10, *given).stdout
