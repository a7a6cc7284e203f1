"""What a release stored must open in every later one. The samples are never rewritten."""

import shutil

import pytest

import workshop_sim as ws
from tests.support import ROOT

STORED = ROOT / "tests/stored"


def test_a_result_of_format_1_opens_whole(tmp_path):
    result = ws.Result.open(STORED / "result-1")
    assert ws.check(result.scenario, result) == []
    assert result.orders["tardiness"].sum() == result.total_tardiness == 4
    assert str(result.orders["completion_date"][0]) == "2027-03-01 14:00:00"
    assert result.breaches["wait"].tolist() == [3]
    assert "breakdown" in result.plot(decision=1).get_suptitle()
    assert ws.Result.open(result.save(tmp_path)).summary == result.summary


def test_a_result_of_format_2_opens_with_its_reasons_and_its_changes(tmp_path):
    result = ws.Result.open(STORED / "result-2")
    assert ws.check(result.scenario, result) == []
    (late,) = result.late_orders.itertuples()
    assert (late.order, late.Customer, late.unavoidable_tardiness) == ("001", "=North", 5)
    assert "7 h outside the hours of booth" in late.why_late
    assert result.flow_times.groupby("order")["time"].sum().tolist() == [17, 9]
    assert result.bottlenecks[["machine", "mostly"]].to_numpy().tolist() == [["booth", "closed"]]
    assert result.changes[["previous_start", "start"]].to_numpy().tolist() == [[2, 3]]
    assert "Top coat" in result.dispatch["description"].tolist()
    again = ws.Result.open(result.save(tmp_path))
    assert again.summary == result.summary and again.changes.equals(result.changes)


def test_a_scenario_with_a_real_shops_keys_still_means_the_same():
    scenario = ws.load(STORED / "scenario-1-real-shop.yaml")
    assert ws.check(scenario, STORED / "result-2/schedule.csv") == []
    today = ws.plan(scenario, policy="edd", previous=STORED / "result-2", change_price=100)
    assert today.orders["completion"].tolist() == [17, 9] and today.changes.empty


@pytest.mark.filterwarnings("ignore:.*other software versions")
def test_a_sweep_of_format_1_opens_and_grows(tmp_path):
    stored = ws.Sweep.open(STORED / "sweep-1")
    assert stored.summary["mean"].tolist() == [4, 4]
    assert stored.quotes["completion_50"].tolist() == [8, 8]
    shutil.copytree(STORED / "sweep-1", tmp_path / "sweep")
    grid = {"policy": "edd", "window": [1, 2], "replications": 3, "jobs": 1}
    grown = ws.sweep(STORED / "scenario-1.yaml", **grid, out=tmp_path / "sweep")
    for each in (grown, ws.Sweep.open(tmp_path / "sweep")):
        assert each.runs["seed"].tolist() == [0, 1, 2] * 2


def test_a_sweep_of_format_2_opens_with_its_seeds_and_its_precision():
    stored = ws.Sweep.open(STORED / "sweep-2")
    assert stored.runs["seed"][:2].tolist() == [0, 907746930188723]
    assert stored.summary["verdict"].tolist() == ["best", "worse"]
    assert "After 5 replications" in stored.conclusions[0]
    assert "not stable" in stored.conclusions[1]


def test_a_sweep_goes_on_with_the_default_window_of_version_1_1(tmp_path):
    steps = [{"id": "x", "machines": {"M": 100}}, {"id": "y", "machines": {"M": 101}}]
    shop = {"products": {"P": {"operations": steps}}, "orders": [{"id": "A", "product": "P"}]}
    settings = {"effort": 0.01, "jobs": 1, "out": tmp_path}
    ws.sweep(shop, window=15, replications=2, **settings)
    assert ws.sweep(shop, replications=3, **settings).runs["window"].tolist() == [15] * 3
