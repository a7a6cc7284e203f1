from itertools import combinations, permutations

import pytest

import workshop_sim as ws
from tests.support import ROOT, operation, shop
from workshop_sim.report.views.wording import lines
from workshop_sim.study.sequences import out_of_sequence


def test_a_move_says_from_where_and_to_where():
    data = shop(operation("x", M=1, N=2), orders=[{"due": 1}])
    stop = {"machine": "M", "at": 0, "duration": 9}

    def detail(*downtime):
        found = ws.plan(data | {"downtime": list(downtime)}, previous=ws.plan(data), effort=0.1)
        return found.changes.set_index("change").at["moved", "detail"]

    assert detail(stop) == "From 0 h on M to 0 h on N."
    assert detail(stop | {"duration": 3}, stop | {"machine": "N"}) == "From 0 h to 3 h, on M."


def pinned(previous=None, unlimited=(), **places):
    """Orders of one hour each, pinned to a machine and a start."""
    pins = [
        {"order": order, "operation": "x", "machine": machine, "start": start}
        for order, (machine, start) in places.items()
    ]
    data = shop(operation("x", M=1, N=1), orders=[{}] * len(pins), pins=pins, unlimited=unlimited)
    return ws.plan(data, previous=previous, policy="edd", effort=0.01)


def on_m(*starts):
    return {order: ("M", start) for order, start in zip("ABCD", starts, strict=False)}


@pytest.mark.parametrize(
    ("starts", "unlimited", "rows"),
    [
        ((1, 2, 3), [], ["A moved time", "B moved time", "C moved time"]),
        ((3, 1, 2), [], ["A moved sequence"]),
        ((3, 1, 2), ["M"], ["A moved time"]),
        ((0, 3, 2), [], ["B moved sequence"]),
        ((3, 4, 2), [], ["C reordered sequence", "A moved time", "B moved time"]),
    ],
)
def test_a_change_of_sequence_is_told_from_a_slide(starts, unlimited, rows):
    result = pinned(pinned(None, unlimited, **on_m(0, 1, 2)), unlimited, **on_m(*starts))
    assert [f"{e.order} {e.change} {e.move}" for e in result.changes.itertuples()] == rows
    assert result.summary["moved_operations"] == sum("moved" in row for row in rows)
    assert result.summary["changed_sequence"] == sum("sequence" in row for row in rows)


def test_the_fewest_operations_are_out_of_sequence():
    for starts in permutations(range(5)):
        out = out_of_sequence(starts, [start == place for place, start in enumerate(starts)])
        kept = [start for place, start in enumerate(starts) if place not in out]
        assert kept == sorted(kept)
        assert all([*more] != sorted(more) for more in combinations(starts, len(kept) + 1))


def test_changes_of_machine_and_sequence_come_first_and_slides_are_folded_away(tmp_path):
    today = on_m(0.5, 5, 2) | {"D": ("N", 6)}
    result = ws.Result.open(pinned(pinned(**on_m(0, 1, 2, 3)), **today).save(tmp_path))
    said = "1 changed machine, 1 changed sequence, 1 only slid in time"
    assert dict(lines(result))["Changes"] == said
    assert result.changes["move"].tolist() == ["time", "sequence", "machine"]
    assert (result.summary["changed_machine"], result.summary["changed_sequence"]) == (1, 1)
    shown, folded = (tmp_path / "report.html").read_text("utf-8").split("1 only slid in time</sum")
    assert "on M to 6 h on N" in shown and "to 0.5 h" not in shown and "to 0.5 h" in folded


def test_changes_that_were_saved_without_their_kind_are_still_counted():
    assert dict(lines(ws.Result.open(ROOT / "tests/stored/result-2")))["Changes"] == "1 moved"
