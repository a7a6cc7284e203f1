"""How time and memory grow: with orders, with the unit of time, with file size, with workers."""

import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import loky
import pandas as pd
import simpy

import workshop_sim as ws
from benchmarks.common import SCENARIOS, scenario_set, show, validated, warm_up
from workshop_sim.reading.starter import STARTER, table_rows
from workshop_sim.reading.writing import json_text, yaml_text
from workshop_sim.report.data.files import csv_bytes
from workshop_sim.report.views.workbook import workbook_bytes

ORDERS = (180, 1800)


def scale(effort: float = 0.02) -> None:
    """Ten times the orders, each run in a process of its own, beside bare SimPy."""
    warm_up()
    policies = ("rule-2pt+winq+npt", "edd", "ha-cp")
    cases = [("stream", orders, policy, effort) for policy in policies for orders in ORDERS]
    cases += [("real-shop", orders, each, effort) for each in policies[::2] for orders in (40, 400)]
    rows = []
    for case in [*cases, ("plant", None, "ha-cp", 1)]:
        with loky.ProcessPoolExecutor(1) as pool:
            rows.append(pool.submit(_measure_run, *case).result())
    show("scale", pd.DataFrame(rows))
    box = ws.explorer(SCENARIOS / "pump-works-arrivals.yaml")
    load = next(each for each in box.children[0].children if each.description == "Load")
    print(f"The explorer redraws: {_seconds(partial(setattr, load, 'value', 0.9)):.2f} s")
    print(f"--help: {_seconds(partial(_command, '--help')):.2f} s")


def units(effort: float = 1) -> None:
    """One plant scenario in hours, in minutes, and with every time scaled by 0.37."""
    warm_up()
    data, rows = scenario_set("plant")[0].as_data(), []
    for factor in (1, 60, 0.37):
        scaled = json.loads(json.dumps(data))
        for order in scaled["orders"]:
            order |= {key: round(order[key] * factor, 6) for key in ("arrival", "due")}
        for operation in (
            each for product in scaled["products"].values() for each in product["operations"]
        ):
            operation["machines"] = {
                key: round(each * factor, 6) for key, each in operation["machines"].items()
            }
        result = validated(ws.simulate(scaled, effort=effort))
        rows.append(
            {
                "factor": factor,
                "tardiness_in_hours": result.total_tardiness / factor,
                "seconds": result._seconds,
            }
        )
    show("units", pd.DataFrame(rows))


def reading() -> None:
    """6,500 against 65,000 operations, in each kind of file."""
    rows = []
    with tempfile.TemporaryDirectory() as name:
        for orders in ORDERS:
            for kind, path in _written(ws.generate("stream", orders=orders), Path(name)):
                rows.append(
                    {"kind": kind, "orders": orders, "seconds": _seconds(partial(ws.load, path))}
                )
    table = pd.DataFrame(rows).pivot_table("seconds", "kind", "orders")
    show("reading", table.assign(ratio=table[ORDERS[1]] / table[ORDERS[0]]).reset_index())


def workers(replications: int = 30) -> None:
    """A sweep of rules in a plain loop, on one worker and on two, with its files and report."""
    warm_up()
    arrivals = [{"load": 0.8, "count": 1000, "due": {"path": 2}}]
    scenario, policies = ws.load(STARTER, changes={"arrivals": arrivals}), ["edd", "fifo"]

    def loop() -> None:
        for seed in range(replications):
            for policy in policies:
                ws.simulate(scenario, policy=policy, seed=seed)

    def swept(jobs: int) -> None:
        with tempfile.TemporaryDirectory() as folder:
            ws.sweep(scenario, policy=policies, replications=replications, jobs=jobs, out=folder)

    plain, one, two = _seconds(loop), _seconds(partial(swept, 1)), _seconds(partial(swept, 2))
    row = {
        "loop": plain,
        "one_worker": one,
        "two_workers": two,
        "overhead": one / plain - 1,
        "speed_up": one / two,
    }
    show("workers", pd.DataFrame([row]))


def _measure_run(size: str, orders: int | None, policy: str, effort: float) -> dict[str, Any]:
    scenario = ws.generate(size, orders=orders)
    few = ws.generate(size, orders=3) if orders else scenario
    ws.simulate(few, policy=policy, effort=0.02)  # loads the kernels
    result = ws.simulate(scenario, policy=policy, effort=effort)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        2**20 if sys.platform == "darwin" else 2**10
    )
    sizes = {
        "shop": size,
        "policy": policy,
        "effort": effort,
        "orders": len(result.orders),
        "operations": len(result.schedule),
    }
    floor = _seconds(partial(_bare_simpy, len(validated(result).schedule)))
    return sizes | {"seconds": result._seconds, "megabytes": peak, "bare_simpy": floor}


def _bare_simpy(timeouts: int) -> None:
    env = simpy.Environment()
    env.process(env.timeout(1) for _ in range(timeouts))
    env.run()


def _written(scenario: ws.Scenario, folder: Path) -> Iterator[tuple[str, Path]]:
    tables = {title: pd.DataFrame(rows) for title, rows in table_rows(scenario).items()}
    contents = {
        "operations.csv": csv_bytes(tables["operations"]),
        "orders.csv": csv_bytes(tables["orders"]),
        "csv.yaml": b"products: operations.csv\norders: orders.csv\n",
        "json.json": json_text(scenario.as_data()).encode(),
        "yaml.yaml": yaml_text(scenario.as_data()).encode(),
        "xlsx.xlsx": workbook_bytes(tables.items()),
    }
    for name, content in contents.items():
        (folder / name).write_bytes(content)
        if not name.endswith(".csv"):
            yield Path(name).stem, folder / name


def _command(*arguments: str) -> None:
    subprocess.run(
        [sys.executable, "-m", "workshop_sim", *arguments], check=True, capture_output=True
    )


def _seconds(task: Callable[[], object]) -> float:
    began = time.perf_counter()
    task()
    return time.perf_counter() - began
