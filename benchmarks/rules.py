"""The speed of dispatching rules: in `evaluate`, `run`, `plan` and the learning environment."""

import time
from collections.abc import Callable
from functools import partial

import pandas as pd

import workshop_sim as ws
from benchmarks.common import DATA, SCENARIOS, show
from benchmarks.plain_model import jobs_of, tardiness

SEEDS, FORMULAS = range(10), 20


def rules() -> None:
    """`evaluate` against a plain SimPy model, and the speed of `run`, `plan` and `ShopEnv`."""
    shop = ws.load(SCENARIOS / "job-shop.yaml")
    show("evaluate", _against_plain_model(shop))
    rows = []
    for name, scenario in (
        ("job shop", ws.load(shop, changes={"arrivals.count": 10_900})),
        ("stream, with no-wait links", ws.generate("stream", orders=1800)),
    ):
        run = partial(ws.simulate, scenario, policy="rule-2pt+winq+npt")
        rows.append((f"run: {name}", run().summary["operations"], _seconds(run)))
    for file in (DATA / f"bench/backlog-{size}-01.json" for size in (200, 2000)):
        if file.exists():
            plan = partial(ws.plan, ws.load(file), policy="rule-edd")
            rows.append((f"plan: {file.stem}", plan().summary["operations"], _seconds(plan)))
    env = ws.ShopEnv(shop)
    rows.append(("ShopEnv: a kept shop", _episode(env), _seconds(partial(_episode, env))))
    episodes = []
    for _ in range(3):
        began, steps = time.perf_counter(), sum(_episode(env, seed=None) for _ in range(10))
        episodes.append(("ShopEnv: new shops", steps, time.perf_counter() - began))
    rows.append(max(episodes, key=lambda row: row[1] / row[2]))
    table = pd.DataFrame(rows, columns=["work", "count", "seconds"])
    show("rules", table.assign(per_second=table["count"] / table["seconds"]))


def _against_plain_model(shop: ws.Scenario) -> pd.DataFrame:
    """Each shop is drawn beforehand, and each formula is new. Both models rank alike."""
    shops, weights = [jobs_of(shop, seed) for seed in SEEDS], range(1, FORMULAS + 1)
    formulas = [f"{weight} * time + work_left / 7 + due / 13" for weight in weights]

    def plain() -> None:
        for weight in weights:
            for jobs in shops:
                tardiness(jobs, 10, lambda t, left, due, w=weight: w * t + left / 7 + due / 13)

    ways: dict[str, Callable[[], object]] = {
        "plain SimPy": plain,
        "a call for each formula and seed": lambda: [
            ws.evaluate(shop, each, seeds=[seed]) for each in formulas for seed in SEEDS
        ],
        "a call for each formula, one core": lambda: [
            ws.evaluate(shop, each, seeds=SEEDS, jobs=1) for each in formulas
        ],
        "a call for each formula": lambda: [ws.evaluate(shop, e, seeds=SEEDS) for e in formulas],
        "one call": lambda: ws.evaluate(shop, formulas, seeds=SEEDS),
    }
    ws.evaluate(shop, "time", seeds=SEEDS)
    # In turns, so that a slow spell of the computer slows all ways alike.
    rounds = pd.DataFrame({name: _seconds(way, 1) for name, way in ways.items()} for _ in range(5))
    speeds = FORMULAS * len(SEEDS) / rounds.median()
    table = {"shops_per_second": speeds, "ratio": speeds / speeds["plain SimPy"]}
    return pd.DataFrame(table).reset_index(names="way")


def _episode(env: ws.ShopEnv, seed: int | None = 0) -> int:
    """Shortest first, chosen in Python. Gives the number of steps."""
    (seen, _), steps, is_over = env.reset(seed=seed), 0, False
    time_column = env.feature_names.index("time")
    while not is_over:
        action = seen["features"][: seen["action_mask"].sum(), time_column].argmin()
        seen, _, is_over, _, _ = env.step(action)
        steps += 1
    return steps


def _seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The least."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)
