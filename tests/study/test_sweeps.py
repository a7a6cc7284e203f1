import os
import re
import signal
import subprocess

import pandas as pd
import psutil
import pytest

import workshop_sim as ws
from tests.support import COMMAND, TWO_PRODUCTS, command, needs_posix, operation, shop, wait_until
from workshop_sim.core.chance import replication_seed
from workshop_sim.study.sweeps import store, workers

SHOP = shop(
    operation("x", M=2),
    orders=[{"arrival": 9, "due": 12}],
    arrivals=[{"load": 0.8, "count": 20, "due": {"after": 3}, "rush": {"share": 0.3}}],
)
GRID = {
    "policy": ["fifo", "edd"],
    "window": [1, 6],
    "vary": {"arrivals.load": [0.5, 0.9]},
    "replications": 3,
}
PLANNERS = '''
import os, pathlib, time
import workshop_sim as ws

HERE = pathlib.Path(__file__).parent

def gated(problem, standing, budget):
    """Notes each run, and from the third on waits for the gate."""
    with open(HERE / "begun", "a") as log:
        print(os.getpid(), file=log)
    while len((HERE / "begun").read_text().split()) > 2 and not (HERE / "gate").exists():
        time.sleep(0.02)
    return ws.first_fit(problem, problem.order)

def failing(problem, standing, budget):
    raise ValueError("no idea")

def dying(problem, standing, budget):
    os._exit(1)
'''


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweep")
    return ws.sweep(SHOP, **GRID, jobs=2, out=folder), folder


@pytest.fixture
def planners(tmp_path):
    (tmp_path / "mine.py").write_text(PLANNERS)
    return tmp_path / "mine.py"


def test_each_row_is_the_run_that_its_settings_give(stored):
    found, folder = stored
    runs = pd.read_csv(folder / "runs.csv")
    assert list(runs.columns[:5]) == ["policy", "window", "replication", "seed", "arrivals.load"]
    assert len(runs) == 24
    for row in runs.to_dict("records")[::5]:
        scenario = ws.load(SHOP, changes={"arrivals.load": row["arrivals.load"]})
        alone = ws.simulate(scenario, policy=row["policy"], window=row["window"], seed=row["seed"])
        assert row["weighted_tardiness"] == pytest.approx(alone.summary["weighted_tardiness"])
    assert found.summary["mean"][0] == pytest.approx(runs["weighted_tardiness"][:3].mean())
    assert found.summary["verdict"].tolist().count("best") == 2
    assert [each.split()[0] for each in found.conclusions] == ["With"] * 2 + ["For"] * 4
    assert found.quotes["order"].tolist() == ["A"] * 8
    assert found.conclusions[0] in (folder / "report.html").read_text("utf-8")


@pytest.mark.slow
def test_without_a_window_each_policy_has_that_of_its_own_run(tmp_path):
    policies, given = ["ha-cp", "edd", "rule-spt"], {"effort": 0, "seed": 0}
    scenario = shop(
        operation("x", M=20), operation("y", M=21), orders=[{"due": 1}, {"arrival": 1, "due": 2}]
    )
    ws.sweep(scenario, policy=policies, replications=1, jobs=1, out=tmp_path, **given)
    found = ws.Sweep.open(tmp_path)
    alone = [ws.simulate(scenario, policy=each, **given).summary for each in policies]
    for key in ("window", "total_tardiness"):
        assert found.runs[key].tolist() == [each[key] for each in alone]
    assert found.runs["window"].nunique() == 3
    assert found.plot().axes[0].get_xlabel() == "policy"


def test_a_dispatching_rule_is_not_labelled_with_the_scenarios_window():
    scenario = SHOP | {"controller": {"window": 2}}
    found = ws.sweep(scenario, policy=["edd", "rule-spt"], replications=1, jobs=1)
    assert found.runs["window"].tolist() == [2, 0]


def test_sweeps_with_neighbouring_seeds_share_no_run(stored):
    assert stored[0].runs["seed"][:3].tolist() == [replication_seed(0, each) for each in range(3)]
    assert len({replication_seed(seed, each) for seed in range(20) for each in range(20)}) == 400


@pytest.mark.slow
def test_a_sweep_to_a_precision_drops_the_beaten_and_resumes_to_the_same_end(tmp_path):
    grid = {"policy": "fifo", "vary": {"arrivals.load": [0.3, 0.32, 3]}, "jobs": 1}
    with pytest.warns(ws.ScenarioWarning, match="bottleneck"):
        short = ws.sweep(SHOP, **grid, precision=0.01, replications=6, out=tmp_path)
        resumed, whole = (
            ws.sweep(SHOP, **grid, precision=0.01, out=out) for out in (tmp_path, None)
        )
    assert "allow more replications" in short.conclusions[0]
    assert whole.summary["runs"][2] < whole.summary["runs"][0] < 200
    pd.testing.assert_frame_equal(resumed.summary, whole.summary)
    assert ws.Sweep.open(tmp_path).conclusions == whole.conclusions


def test_a_stored_sweep_reopens(stored):
    found, folder = stored
    for name in ("runs", "summary", "quotes"):
        pd.testing.assert_frame_equal(getattr(ws.Sweep.open(folder), name), getattr(found, name))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"seed": 1}, "seed"),
        ({"effort": 2}, "effort"),
        ({"window": [1]}, "other windows"),
        ({"replications": 2}, "3 replications"),
    ],
)
def test_a_folder_with_other_settings_is_left_alone(stored, change, words):
    before = {path: path.read_bytes() for path in stored[1].rglob("*.*")}
    with pytest.raises(ws.InputError, match=words):
        ws.sweep(SHOP, **GRID | change, out=stored[1])
    assert {path: path.read_bytes() for path in stored[1].rglob("*.*")} == before


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"vary": {"arrivals.lod": [1]}}, "Did you mean load"),
        ({"window": [1, -1]}, "negative"),
        ({"window": [1, 1.0]}, "twice"),
        ({"precision": "-5%"}, "precision: must be above 0"),
        ({"policy": ["ed"]}, "Did you mean edd"),
        ({"window": range(1000), "replications": 1000}, "above the limit"),
    ],
)
def test_a_bad_grid_is_refused_before_any_run(tmp_path, options, words):
    with pytest.raises(ws.InputError, match=words):
        ws.sweep(SHOP, **options, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_results(stored):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        found = ws.sweep(SHOP, **GRID, cluster=cluster.scheduler_address)
    pd.testing.assert_frame_equal(found.runs, stored[0].runs)


def test_a_sweep_whose_last_dask_worker_is_gone_stops_and_resumes(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "processes": False}
    write, settings = store.write_outcome, {"policy": "edd", "replications": 6, "out": tmp_path}
    monkeypatch.setattr(workers, "WORKER_WAIT_SECONDS", 0.2)
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 2)
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, protocol="tcp", **local
    ) as cluster:
        address = cluster.scheduler_address

        def write_and_lose_the_worker(*given):
            write(*given)
            cluster.sync(cluster.workers[0].close)

        with monkeypatch.context() as patch:
            patch.setattr(store, "write_outcome", write_and_lose_the_worker)
            with (
                pytest.warns(ws.ScenarioWarning, match="no worker is alive"),
                pytest.raises(ws.InputError, match="the same command resumes"),
            ):
                ws.sweep(SHOP, **settings, cluster=address)
        assert 0 < len(store.read_outcomes(tmp_path)) < 6
        cluster.scale(2)
        wait_until(lambda: cluster.scheduler.workers)
        assert len(ws.sweep(SHOP, **settings, cluster=address).runs) == 6


@pytest.mark.slow
def test_failing_runs_are_recorded_and_the_rest_go_on(planners):
    found = ws.sweep(
        SHOP | {"counted_orders": {"count": 21}},
        policy=[f"{planners}:failing", f"{planners}:dying", "edd"],
        replications=1,
        jobs=1,
    )
    failing, dying, fine = found.runs["error"]
    assert ("ValueError: no idea" in failing, "worker died" in dying, fine) == (True, True, "")
    assert "In 1 run, the arrivals stopped" in found.conclusions[-2]
    assert "2 runs failed" in found.conclusions[-1]


@needs_posix
@pytest.mark.slow
def test_a_sweep_resumes_after_ctrl_c_a_kill_and_a_dead_worker(planners, tmp_path, spawn):
    arguments = [
        "sweep",
        TWO_PRODUCTS,
        "--policy",
        f"{planners}:gated",
        "--replications",
        "4",
        "--jobs",
        "1",
        "--out",
        tmp_path / "out",
    ]
    (begun := tmp_path / "begun").touch()

    def start(runs_begun):
        process = spawn([*COMMAND, *arguments], stderr=subprocess.PIPE)
        wait_until(lambda: len(begun.read_text().split()) == runs_begun)
        return process, psutil.Process(int(begun.read_text().split()[-1]))

    def has_ended(worker):
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    process, worker = start(3)
    assert "another sweep is running" in command(*arguments).stderr
    os.killpg(process.pid, signal.SIGINT)
    assert (process.communicate(timeout=30)[1], process.returncode) == ("Interrupted.\n", 130)
    wait_until(lambda: has_ended(worker), 30)

    process, worker = start(4)
    process.kill()
    process.communicate(timeout=30)
    wait_until(lambda: has_ended(worker), 30)
    assert len(ws.Sweep.open(tmp_path / "out").runs) == 2

    process, worker = start(5)
    worker.kill()
    (tmp_path / "gate").touch()
    process.communicate(timeout=100)
    assert (process.returncode, len(begun.read_text().split())) == (
        0,
        7,
    )  # the third run four times
    assert pd.read_csv(tmp_path / "out/runs.csv")["total_tardiness"].notna().tolist() == [True] * 4


def test_a_verdict_from_few_replications_comes_with_a_caution():
    steps = operation("x", M=1)
    busy = shop(steps, orders=[], arrivals=[{"load": 0.7, "count": 60, "due": {"after": 1}}])
    few, more = (
        ws.sweep(
            busy, policy="rule-edd", vary={"arrivals.due.after": [0, 1]}, replications=each, jobs=1
        )
        for each in (5, 6)
    )
    assert ["so few" in each.conclusions[-1] for each in (few, more)] == [True, False]


def test_a_verdict_names_no_window_for_a_rule():
    found = ws.sweep(SHOP, policy=["rule-spt", "edd"], replications=1, jobs=1)
    named = re.findall(r"(?:rule-spt|edd)(?: at W)?", found.conclusions[0])
    assert sorted(named) == ["edd at W", "rule-spt"]


@pytest.mark.slow
def test_a_mended_rule_is_tried_again_but_an_edit_to_one_that_ran_is_refused(tmp_path):
    def swept(value):
        (tmp_path / "mine.py").write_text(
            f"import workshop_sim as ws\nmine = ws.rule(lambda op: {value})"
        )
        policy, vary = ["edd", f"{tmp_path / 'mine.py'}:mine"], {"arrivals.load": [0.8, 0.9]}
        return ws.sweep(
            SHOP, policy=policy, vary=vary, replications=1, jobs=1, out=tmp_path / "out"
        )

    assert (swept("op.slak").runs["error"] != "").tolist() == [False, True] * 2
    assert swept("op.slack").runs["error"].tolist() == [""] * 4
    with pytest.raises(ws.InputError, match="another version"):
        swept("op.due")


@pytest.mark.slow
def test_two_rules_of_one_name_are_refused_with_a_cure_that_works():
    def rule_for(factor):
        return ws.rule(lambda op: factor * op.time)

    with pytest.raises(ws.InputError, match=r"two are called <lambda>.*ws\.Policy"):
        ws.sweep(SHOP, policy=[rule_for(1), rule_for(-1)])
    named = [ws.Policy(str(each), rule_for(each)) for each in (1, -1)]
    assert ws.sweep(SHOP, policy=named, replications=1, jobs=1).runs["error"].tolist() == ["", ""]
