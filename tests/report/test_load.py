"""Load against capacity, dated shifts, and dispatch lists that are cut."""

import pandas as pd
import pytest

import workshop_sim as ws
from tests import support


def shop(*orders, **keys):
    """From Monday 2 November, two lathes work 8 h a day. A piece takes an hour."""
    step = {"id": "turn", "machines": {"lathes": 1}, **keys.pop("step", {})}
    return {
        "start": "2026-11-02",
        "calendar": {"shifts": ["06:00-14:00"]},
        "work_centres": {"lathes": ["L1", "L2"]},
        "products": {"P": {"operations": [step]}},
        "orders": [
            {"id": f"O{n}", "product": "P", "quantity": pieces, "due": due and f"2026-11-{due}"}
            for n, (pieces, due) in enumerate(orders)
        ],
        **keys,
    }


def figures(result, name, by="week"):
    table = result.load(by).query("name == @name")
    return table[["capacity", "planned", "needed", "short"]].to_numpy().tolist()


def test_load_shows_what_is_planned_beside_what_the_due_dates_need(tmp_path):
    stop = {"machine": "L2", "at": "2026-11-12 06:00", "duration": 3}
    result = ws.plan(shop((30, "14"), (10, "07"), (4, None), downtime=[stop]), policy="edd")
    assert figures(result, "lathes") == [[80, 44, 10, 0], [77, 0, 30, 0]]
    assert [row[2] for row in figures(result, "lathes", "day")[:7]] == [0, 0, 0, 2, 8, 0, 0]
    reopened = ws.Result.open(result.save(tmp_path, workbook=True))
    pd.testing.assert_frame_equal(reopened.load(), result.load())
    sheet = pd.read_excel(tmp_path / "results.xlsx", "load by week", engine="calamine")
    assert sheet["planned"].tolist() == result.load()["planned"].tolist()


def test_an_overload_shows_before_the_week_in_which_orders_are_late(tmp_path):
    result = ws.plan(shop(*[(30, "07")] * 3), policy="edd")
    assert figures(result, "lathes")[0] == [80, 70, 90, 10]
    report = (result.save(tmp_path) / "report.html").read_text(encoding="utf-8")
    assert "lathes lacks 10 h by Fri 6 Nov" in report


def test_a_skill_has_the_hours_of_its_people_less_their_leave():
    people = [{"id": "E1", "skills": ["turn"]}, {"id": "E2", "skills": ["turn", "weld"]}]
    leave = [{"person": "E2", "at": "2026-11-03", "until": "2026-11-05"}]
    data = shop((12, "07"), people=people, leave=leave, step={"needs": {"turn": 1}})
    result = ws.plan(data, policy="edd")
    assert (figures(result, "turn"), figures(result, "weld")) == (
        [[64, 12, 12, 0]],
        [[24, 0, 0, 0]],
    )


def test_lots_that_share_a_load_need_only_their_part_of_it():
    step = {"machines": {"oven": 0}, "setup": 4}
    data = shop((2, "07"), (3, "07"), step=step, batch_machines={"oven": 10})
    assert figures(ws.plan(data, policy="edd"), "oven") == [[40, 4, 2, 0]]


@pytest.mark.parametrize("day", ["2026-11-07", "next saturday", "7 Nov"])
def test_a_dated_shift_is_worked_once_and_brings_its_people(day):
    people = {"people": [{"id": "E1", "skills": ["turn"]}], "step": {"needs": {"turn": 1}}}
    found = ws.what_if(
        shop((46, "08"), (40, "15"), **people), shift=f"lathes={day} 06:00-12:00", policy="edd"
    )
    tardiness = found.summary.set_index("figure").loc["total_tardiness"]
    assert (tardiness["before"], tardiness["after"]) == (12, 0)


def test_overtime_adds_capacity_to_its_day_alone():
    own = [{"machines": ["L1"], "overtime": ["2026-11-07 06:00-11:00"]}]
    result = ws.plan(shop((100, "30"), calendars=own), policy="edd")
    assert [row[0] for row in figures(result, "lathes")[:3]] == [85, 80, 80]


@pytest.mark.parametrize(
    ("shift", "cause"),
    [("2026-11-03 07:00-09:00", "working time already"), ("2026-10-24 06:00-14:00", "before now")],
)
def test_a_dated_shift_that_adds_nothing_is_refused(shift, cause):
    with pytest.raises(ws.InputError, match=cause):
        ws.what_if(shop((1, "07")), shift=shift)


def test_dispatch_lists_are_cut_to_working_days_and_show_the_quantity_left():
    progress = [{"order": "O0", "operation": "turn", "machine": "L1", "pieces_done": 3}]
    data = shop(*[(8, "30")] * 8, now="2026-11-06 06:00", progress=progress)  # a Friday
    result = ws.plan(data, policy="fifo")
    cut = result.dispatch_list(days=2, work_centre="L1")
    assert cut["day"].tolist() == ["2026-11-06", "2026-11-06", "2026-11-09"]
    assert cut["quantity_left"].tolist() == [5, 8, 8]
    assert len(result.dispatch_list(work_centre="lathes")) == 8
    with pytest.raises(ws.InputError, match="Did you mean lathes"):
        result.dispatch_list(work_centre="lathe")


def test_work_that_pauses_for_a_stop_is_no_load_meanwhile():
    stop, left = (
        {"machine": "M", "at": 1, "duration": 4},
        {"order": "A", "operation": "x", "remaining": 2},
    )
    data = support.shop(
        support.operation("x", M=2), start="2027-03-01", downtime=[stop], progress=[left]
    )
    (day,) = ws.plan(data, policy="edd").load("day").itertuples()
    assert (day.capacity, day.planned) == (20, 2)
