"""Estimates how long a shop takes to settle under its arrivals."""

import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from workshop_sim.core import limits
from workshop_sim.core.chance import replication_seed
from workshop_sim.core.errors import InputError, ScenarioWarning
from workshop_sim.core.ticks import Floats
from workshop_sim.planners.policies import PolicyChoice
from workshop_sim.reading.loading import Source, load
from workshop_sim.report.data import steadiness
from workshop_sim.report.data.steadiness import BATCH, FEWEST_ORDERS, UNSTABLE
from workshop_sim.report.views.wording import counted, number
from workshop_sim.study.progress import progress_bar
from workshop_sim.study.settings import require_count, with_settings
from workshop_sim.study.simulating import simulate

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from workshop_sim.report.views.panels import UsersAxes


@dataclass(frozen=True, eq=False, repr=False)
class WarmUp:
    """`orders` suits the scenario's `counted_orders.skip`, and `time` its `warm_up`."""

    orders: int
    time: float
    is_stable: bool
    batches: pd.DataFrame  # the orders `skipped` before each, its `flow_time`, and `mser`
    _unit: str

    @property
    def conclusions(self) -> list[str]:
        if not self.is_stable:
            return [f"No warm-up helps: {UNSTABLE}"]
        if self.orders == self.batches.dropna()["skipped"].max():
            return [
                "The flow times had not settled halfway through the run. Let more orders arrive."
            ]
        if not self.orders:
            return ["No warm-up shows in these runs. More or longer ones may show one."]
        return [
            f"The shop settles after {counted(self.orders, 'order')}, or {number(self.time)} "
            f"{self._unit}.",
            f"Give the scenario counted_orders: {{skip: {self.orders}}}, or "
            f"warm_up: {self.time:.10g}.",
        ]

    def plot(self, *, ax: "UsersAxes" = None) -> "Figure":
        """Flow time by arrival, and the error that the warm-up minimises."""
        from workshop_sim.report.views.seed_charts import warm_up_chart

        return warm_up_chart(self.batches, self.orders, self._unit, ax)

    def __repr__(self) -> str:
        return "\n".join(self.conclusions)


def warm_up(
    scenario: Source,
    *,
    policy: PolicyChoice | None = None,
    window: float | None = None,
    replications: int = 5,
    effort: float | None = None,
    seed: int | None = None,
    progress: bool = False,
) -> WarmUp:
    """MSER-5 on the orders' flow times, by arrival, averaged over the replications."""
    require_count("replications", replications, limits.SWEEP_RUNS)
    scenario = with_settings(load(scenario), seed)._with(counted_orders=None)
    runs = []
    with progress_bar("runs", progress) as advance, warnings.catch_warnings():
        warnings.filterwarnings("ignore", f".*{UNSTABLE}", ScenarioWarning)  # judged below instead
        for replication in range(replications):
            drawn = replication_seed(scenario.seed, replication)
            run = simulate(scenario, policy=policy, window=window, effort=effort, seed=drawn)
            runs.append(run.orders)
            advance(replication + 1, replications)
    is_stable = not steadiness.keeps_growing([steadiness.backlog(each) for each in runs])
    if not is_stable:
        warnings.warn(f"{scenario.name}: {UNSTABLE}", ScenarioWarning, stacklevel=2)
    arrivals, flow_times = _averaged(runs, scenario.name, is_stable)
    errors = steadiness.mser(flow_times)
    skipped = BATCH * int(errors.argmin())
    batches = pd.DataFrame({"flow_time": steadiness.batch_means(flow_times)})
    batches.insert(0, "skipped", batches.index * BATCH)
    time = round(float(arrivals[skipped]), 6) if skipped else 0.0
    return WarmUp(
        skipped, time, is_stable, batches.assign(mser=pd.Series(errors)), scenario.time_unit
    )


def _averaged(runs: list[pd.DataFrame], name: str, is_stable: bool) -> tuple[Floats, Floats]:
    """Mean arrivals and flow times. A stable shop omits the last orders, which saw it drain."""
    runs = [each.dropna(subset="completion") for each in runs]
    usable = min(
        int((each["completion"] <= each["arrival"].max()).sum()) if is_stable else len(each)
        for each in runs
    )
    if usable < FEWEST_ORDERS:
        raise InputError(
            f"{name}: only {counted(usable, 'order')} got done while orders still arrived, and "
            f"an estimate of the warm-up needs {FEWEST_ORDERS}. Raise the count of the arrivals."
        )
    arrivals, ends = np.mean([each[["arrival", "completion"]][:usable] for each in runs], axis=0).T
    return arrivals, ends - arrivals
