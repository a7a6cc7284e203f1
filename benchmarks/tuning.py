"""Tunes the default policy's numbers on generated shops, by an evolution strategy."""

import json
import warnings
from dataclasses import replace
from itertools import cycle

import numpy as np
import pandas as pd

import workshop_sim as ws
from benchmarks.common import OUT, show
from benchmarks.shops import SHAPES
from workshop_sim.planners.ha_cp.tuning import TUNED, Tuning
from workshop_sim.planners.policies import ha_cp

# How far each is varied, as a logarithm. Seconds are left alone, since more always helps.
SPREADS = {
    "window": 0.8,
    "caution": 0.5,
    "delay_price": 0.5,
    "load_power": 0.4,
    "length_power": 0.3,
    "ease": 0.4,
    "reach": 0.5,
    "discount": 0.6,
    "blur": 0.6,
    "completion_price": 0.6,
    "work_price": 0.6,
    "near_front": 0.35,
    "far_front": 0.3,
    "longest_reach": 0.5,
    "hot": 0.35,
    "cold": 0.4,
}
FIRST_SEED = 10_000  # far from the seeds on which results are reported
LARGEST_DIFFERENCE = 0.15  # so that one freak pair cannot throw the search


def tune(
    pairs: int = 200, effort: float = 0.1, pace: float = 0.5, shapes: str = "", seed: int = 0
) -> None:
    """Each pair of opposite settings meets a new shop, and the centre moves towards the better."""
    warnings.simplefilter("ignore", ws.ScenarioWarning)
    centre, spread = (
        np.log([getattr(TUNED, name) for name in SPREADS]),
        np.array([*SPREADS.values()]),
    )
    rng, names = np.random.default_rng(seed), cycle(shapes.split(",") if shapes else SHAPES)
    OUT.mkdir(parents=True, exist_ok=True)
    for number, shape in zip(range(pairs), names, strict=False):
        scenario = SHAPES[shape](FIRST_SEED + seed * pairs + number)
        signs = rng.choice([-1, 1], len(centre))
        up, down = (
            ws.simulate(
                scenario, policy=ha_cp(_tuning(centre + way * spread)), effort=effort, threads=1
            ).total_tardiness
            for way in (signs, -signs)
        )
        difference = (up - down) / max((up + down) / 2, 1e-9)
        centre -= (
            pace * np.clip(difference, -LARGEST_DIFFERENCE, LARGEST_DIFFERENCE) * signs * spread
        )
        with (OUT / "tune-pairs.jsonl").open("a") as log:
            print(json.dumps([shape, up, down, signs.tolist(), np.exp(centre).tolist()]), file=log)
    now = [getattr(TUNED, name) for name in SPREADS]
    show("tune", pd.DataFrame({"number": list(SPREADS), "now": now, "tuned": np.exp(centre)}))


def _tuning(logarithms: np.ndarray) -> Tuning:
    return replace(TUNED, **dict(zip(SPREADS, np.exp(logarithms).tolist(), strict=True)))
