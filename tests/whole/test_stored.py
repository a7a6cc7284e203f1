"""What a release stored must open in every later one. The samples are never rewritten."""

import json
import shutil

import pytest

import workshop_sim as ws
from tests.support import ROOT, operation, shop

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


@pytest.mark.filterwarnings("ignore:.*(too little|after scrap)")
def test_a_result_with_material_opens_whole_and_its_scenario_still_means_the_same():
    stored = ws.Result.open(STORED / "result-2-material")
    scenario = ws.load(STORED / "scenario-1-material.yaml")
    assert ws.check(scenario, stored) == []
    for result in (stored, ws.plan(scenario, policy="edd")):
        assert result.shortages["action"].tolist() == ["make again", "find", "chase", "buy"]
        assert result.schedule["quantity"].tolist() == [4, 3, 2, 10]
        assert result.erp_dates["start"].tolist()[2] == "2027-03-06 06:00"
        assert result.summary["stopped_orders"] == ["C"]


def test_edits_of_format_1_still_mean_the_same():
    pins = [{"order": "B", "operation": "cut", "start": 30}]
    data = shop(operation("cut", saw=2) | {"needs": {"saws": 1}}, orders=[{}] * 3, pins=pins)
    data |= {"start": "2027-03-01 06:00", "calendar": {"shifts": ["06:00-14:00"]}}
    data |= {"people": [{"id": "E1", "skills": ["saws"]}], "due_time": "12:00"}
    orders = ws.plan(data, edits=STORED / "edits-1.json", policy="edd").orders
    assert orders["completion_date"].dt.hour.tolist() == [11, 15, 9]
    assert (str(orders["due_date"][0]), orders["weight"][0]) == ("2027-03-02 00:00:00", 3)


def test_a_stored_interrupt_still_frees_work_under_way():
    progress = [{"order": "A", "operation": "cut", "machine": "saw", "pieces_done": 6}]
    step = operation("cut", saw=1, spare=1) | {"setup": 0.5}
    data = shop(step, orders=[{"quantity": 10}], progress=progress)
    rest = ws.plan(data, edits=STORED / "edits-1-interrupt.json", policy="edd").schedule
    assert rest[["machine", "end"]].to_numpy().tolist() == [["spare", 4.5]]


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


@pytest.mark.filterwarnings("ignore:.*other software versions", "ignore:.*bottleneck's time")
@pytest.mark.parametrize(
    ("store", "release", "policies"),
    [("sweep-1", "1.0", ["edd", "spt"]), ("sweep-2", "1.1", ["edd", "rule-spt"])],
)
@pytest.mark.slow
def test_a_sweep_whose_scenario_has_every_key_of_its_release_resumes(
    tmp_path, store, release, policies
):
    folder = shutil.copytree(STORED / f"{store}-every-key", tmp_path / "sweep")
    stored, scenario = (
        ws.Sweep.open(folder).runs,
        STORED / f"scenario-1-every-key-of-{release}.yaml",
    )
    grid = {"policy": policies, "vary": {"orders.A.quantity": [2.0, 3]}, "jobs": 1, "out": folder}
    with pytest.raises(ws.InputError, match="another scenario"):
        ws.sweep(ws.load(scenario, changes={"orders.B.quantity": 2}), replications=2, **grid)
    (folder / "runs/0-0.json").unlink()
    runs = ws.sweep(scenario, replications=2, **grid).runs
    assert runs["error"].tolist() == [""] * 8
    assert runs["weighted_tardiness"][::2].tolist() == stored["weighted_tardiness"].tolist()


def test_only_default_windows_give_way_to_those_that_a_sweep_began_with(tmp_path):
    settings = {"policy": "edd", "replications": 1, "jobs": 1, "out": tmp_path}
    ws.sweep(scenario := ws.load(STORED / "scenario-1.yaml"), window=15, **settings)
    with pytest.raises(ws.InputError, match="other windows"):
        ws.sweep(scenario, **settings)
    design = json.loads((tmp_path / "sweep.json").read_bytes())
    del design["default_windows"]  # as version 1.1 left it
    (tmp_path / "sweep.json").write_text(json.dumps(design))
    assert ws.sweep(scenario, **settings).runs["window"].tolist() == [15]


@pytest.mark.filterwarnings("ignore:.*other software versions")
def test_a_sweep_of_several_scenarios_opens_and_grows(tmp_path):
    stored = ws.Sweep.open(STORED / "sweep-2-several")
    assert stored.runs["scenario"].nunique() == 2 and len(stored.overall) == 4
    folder = shutil.copytree(STORED / "sweep-2-several", tmp_path / "sweep")
    files = [STORED / "scenario-1.yaml", STORED / "scenario-1-capacity.yaml"]
    grid = {"policy": ["edd", "2 * time + slack"], "window": [1, 2], "jobs": 1, "out": folder}
    runs = ws.sweep(files, replications=2, **grid).runs
    first = runs.loc[runs["replication"] == runs["replication"].min(), "total_tardiness"]
    assert first.tolist() == stored.runs["total_tardiness"].tolist() and len(runs) == 2 * len(first)
