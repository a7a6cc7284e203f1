import json
import os
import signal
import subprocess
import sys
import warnings

import pandas as pd
import pytest

import workshop_sim as ws
from tests.support import COMMAND, SCENARIOS, TWO_PRODUCTS, command, needs_posix, wait_until
from workshop_sim import cli


@pytest.fixture
def call(tmp_path, monkeypatch, capsys):
    """A command in this process: its exit status, and all that it printed."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["workshop-sim", *map(str, arguments)])
        with warnings.catch_warnings(), pytest.raises(SystemExit) as ended:
            cli._run_command()
        return ended.value.code, "".join(capsys.readouterr())

    return run


def test_run_writes_the_contracts_files_and_check_reads_them(call, tmp_path):
    status, text = call("run", TWO_PRODUCTS, "--seed", 7, "--out", "out")
    assert status == 0 and "total tardiness 1 h" in text and "seed 7" in text
    columns = {
        "schedule": "order,operation,machine,start,end",
        "orders": "order,product,arrival,due,completion,tardiness",
        "decisions": "time,cause,committed",
    }
    for name, header in columns.items():
        assert (tmp_path / f"out/{name}.csv").read_text().startswith(header)
    assert (tmp_path / "out/gantt.png").read_bytes().startswith(b"\x89PNG")
    assert call("check", TWO_PRODUCTS, "out/schedule.csv") == (
        0,
        "The schedule is valid: total tardiness 1 h, makespan 21 h.\n",
    )
    pd.read_csv("out/schedule.csv")[1:].to_csv("short.csv")
    assert call("check", TWO_PRODUCTS, "short.csv")[0] == 1


def test_a_price_on_changes_reaches_run_and_plan(call, tmp_path):
    common = TWO_PRODUCTS, "--effort", 0.02, "--change-price", 7
    assert call("run", *common, "--out", "first")[0] == 0
    assert call("plan", *common, "--previous", "first", "--out", "again")[0] == 0
    for folder in ("first", "again"):
        assert json.loads((tmp_path / folder / "summary.json").read_text())["change_price"] == 7


def test_check_confirms_the_shops_hours_and_holidays(call):
    shop, days = SCENARIOS / "valve-works/monday.yaml", "calendar.holidays=[2027-04-03, 2027-03-04]"
    assert "Shifts: 06:00-22:00. Weekend: sat, sun. Holidays: none." in call("check", shop)[1]
    assert "Holidays: Thu 4 Mar 2027, Sat 3 Apr 2027." in call("check", shop, "--set", days)[1]
    assert "Shifts" not in call("check", TWO_PRODUCTS)[1]


@pytest.mark.parametrize("name", ["shop.yaml", "shop.xlsx"])
def test_what_init_writes_is_a_scenario_and_is_not_overwritten(call, name):
    assert call("init", name)[0] == 0
    assert "is valid: 8 machines, 6 orders, 28 operations" in call("check", name)[1]
    assert call("init", name) == (
        2,
        f"{name}: already exists. Choose another name, or give --force.\n",
    )


def test_a_benchmark_file_solves_and_converts(call, tmp_path):
    (tmp_path / "tiny").write_text("2 2\n0 3 1 2\n1 4 0 1\n")
    text = call("solve", "tiny", "--no-wait", "--json")[1]
    summary, _ = json.JSONDecoder().raw_decode(text)  # a note on compiling may follow
    assert [summary[key] for key in ("makespan", "lower_bound", "optimal")] == [6, 6, True]
    assert call("convert", "tiny", "--load", 0.5, "--due", 2, "--out", "tiny.yaml")[0] == 0
    first, second = ws.load("tiny.yaml").orders
    assert (first.arrival, first.due, second.due - second.arrival) == (0, 10, pytest.approx(10))
    assert second.arrival > 0


def test_generate_prints_a_scenario(call, tmp_path):
    (tmp_path / "small.yaml").write_text(call("generate", "small")[1])
    assert ws.load("small.yaml") == ws.generate("small")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run", "absent.yaml"], "absent.yaml: no such file"),
        (["run", TWO_PRODUCTS, "--policy", "hacp"], "Did you mean ha-cp?"),
        (["run", TWO_PRODUCTS, "--policy", "mig"], "with `solve`"),
        (["run", TWO_PRODUCTS, "--window", "-1"], "window: must not be negative"),
        (["run", TWO_PRODUCTS, "--effort", "nan"], "effort"),
        (["run", TWO_PRODUCTS, "--realtime", "0"], "realtime"),
        (["run", TWO_PRODUCTS, "--set", "[red]x\x1b[2J=1"], "[red]x\\x1b[2J: unknown key"),
        (["run", TWO_PRODUCTS, "--out", TWO_PRODUCTS], "cannot be written"),
        (["sweep", TWO_PRODUCTS, "--vary", "seed"], "KEY=VALUE"),
        (["sweep", TWO_PRODUCTS, "--window", "1,x"], "must be a number"),
        (
            ["solve", TWO_PRODUCTS, "--objective", "speed"],
            "'tardiness', 'makespan', 'mean_flow_time'",
        ),
    ],
)
def test_bad_input_exits_2_with_the_cause(call, arguments, words):
    status, text = call(*arguments)
    assert (status, words in text) == (2, True)


def test_help_loads_no_heavy_library():
    loaded = command("--help", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert "typer" in loaded
    assert not any(name in loaded for name in ("numpy", "pydantic", "ortools"))


@pytest.mark.slow
def test_the_same_seed_gives_the_same_files_under_load_and_another_hash_seed(tmp_path):
    arguments = [
        *COMMAND,
        "run",
        SCENARIOS / "small.json",
        "--effort",
        "0.1",
        "--workbook",
        "--out",
    ]
    runs = [
        subprocess.Popen([*arguments, tmp_path / seed], env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "12"
    ]
    assert [run.wait(170) for run in runs] == [0, 0]
    one, other = (
        {file.name: file.read_bytes() for file in (tmp_path / seed).iterdir()} for seed in "12"
    )
    assert [name for name in one if one[name] != other[name]] == []


@needs_posix
def test_the_first_run_says_that_it_compiles_and_ctrl_c_ends_even_that(tmp_path, spawn):
    cold = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    run = spawn([*COMMAND, "run", TWO_PRODUCTS], stderr=subprocess.PIPE, env=cold, cwd=tmp_path)
    assert "Compiling" in run.stderr.readline()
    run.send_signal(signal.SIGINT)
    assert (run.communicate(timeout=20)[1], run.returncode) == ("Interrupted.\n", 130)
    assert not (tmp_path / "results").exists()


@needs_posix
def test_ctrl_c_in_cp_sat_leaves_no_thread(tmp_path, spawn):
    script = """
import pathlib, threading, workshop_sim as ws
from workshop_sim.planners.rules import list_plans as rules
from workshop_sim.planners.cp_sat.whole import solve_whole

def solver(*arguments):
    pathlib.Path("solving").touch()
    return solve_whole(*arguments)

try:
    ws.simulate(ws.generate("plant"), policy=ws.Policy("long", rules.edd, solver), effort=9999)
except KeyboardInterrupt:
    print(threading.active_count())
"""
    run = spawn([sys.executable, "-c", script], stdout=subprocess.PIPE, cwd=tmp_path)
    wait_until((tmp_path / "solving").exists)
    run.send_signal(signal.SIGINT)
    assert run.communicate(timeout=30)[0] == "1\n"
