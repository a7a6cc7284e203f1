"""A sweep's runs by setting and replication, and which settings compete."""

import json
from collections import ChainMap, defaultdict
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from workshop_sim.core.objectives import FIGURE_OF
from workshop_sim.report.data.steadiness import keeps_growing
from workshop_sim.study.sweeps import statistics
from workshop_sim.study.sweeps.grid import SCENARIO, Outcome, controls_of, run_key
from workshop_sim.study.sweeps.racing import Precision, Standing, race


class StoredRuns:
    def __init__(self, design: dict[str, Any], outcomes: dict[str, Outcome]) -> None:
        self._design, self._outcomes = design, outcomes
        self._varied: list[str] = list(design["varied"])
        self._unit: str = design["scenario"].get("time_unit", "h")
        cases = product(*design["varied"].values())
        controls = controls_of(design["policies"], design["windows"], design["own_windows"])
        self._settings = [
            {"policy": policy, "window": window}
            | dict(zip(self._varied, map(cell_of, case), strict=True))
            for case, (policy, window) in product(cases, controls)
        ]

    @cached_property
    def _stored(self) -> list[tuple[int, int, Outcome]]:
        pairs = product(range(len(self._settings)), range(self._design["replications"]))
        return [
            (*pair, self._outcomes[run_key(*pair)])
            for pair in pairs
            if run_key(*pair) in self._outcomes
        ]

    @cached_property
    def _figure(self) -> str:
        """The figure to compare: the one asked for, or else what the policies minimise."""
        if self._design["figure"]:
            return str(self._design["figure"])
        objective = self._design["scenario"]["controller"].get("objective", "tardiness")
        if objective != "tardiness":
            return FIGURE_OF[objective]
        is_weighted = not self._values("weighted_tardiness").equals(self._values("total_tardiness"))
        return "weighted_tardiness" if is_weighted else "total_tardiness"

    def _values(self, figure: str) -> pd.DataFrame:
        values = np.full((self._design["replications"], len(self._settings)), np.nan)
        for setting, replication, outcome in self._stored:
            values[replication, setting] = outcome.get("figures", {}).get(figure, np.nan)
        return pd.DataFrame(values)

    @cached_property
    def _rivals(self) -> dict[str, list[int]]:
        """Settings on the same shop compete. Different shops do so only if nothing else varies."""
        rivals = defaultdict(list)
        for setting, keys in enumerate(self._settings):
            rivals[", ".join(f"{key} = {keys[key]}" for key in self._apart)].append(setting)
        if len(rivals) < len(self._settings) or SCENARIO in self._varied:
            return rivals
        return {"": list(range(len(self._settings)))}

    @property
    def _apart(self) -> list[str]:
        """The varied keys that make another shop."""
        return [key for key in self._varied if not key.startswith("controller.")]

    @cached_property
    def _standings(self) -> dict[str, Standing]:
        values, precision = self._values(self._figure), self._design["precision"]
        done = pd.DataFrame(np.zeros(values.shape, bool))
        for setting, replication, _ in self._stored:
            done.iat[replication, setting] = True
        return {
            case: race(values[each], done[each], self._figure, Precision.of(precision))
            if precision
            else Standing(
                statistics.compare(values[each], self._figure), dict.fromkeys(each, len(values))
            )
            for case, each in self._rivals.items()
        }

    @cached_property
    def _replications(self) -> dict[int, int]:
        return dict(ChainMap(*(each.replications for each in self._standings.values())))

    def _compared_values(self, figure: str) -> pd.DataFrame:
        """The figure's values, without a setting's runs from after the race dropped it."""
        values = self._values(figure)
        wanted = [self._replications[setting] for setting in values]
        return values.where(np.less.outer(values.index.to_numpy(), wanted))

    def _intervals(self, figure: str) -> list[tuple[float, float, float]]:
        return [
            statistics.interval(values.dropna()[:1] if setting in self._repeated else values)
            for setting, values in self._compared_values(figure).items()
        ]

    @cached_property
    def _repeated(self) -> set[int]:
        """The settings whose replications agree in every figure, so that chance had no part."""
        runs: dict[int, list[object]] = defaultdict(list)
        for setting, _, outcome in self._stored:
            runs[setting] += [outcome["figures"]] if "figures" in outcome else []
        return {setting for setting, each in runs.items() if each[1:] and each[1:] == each[:-1]}

    @property
    def _missing(self) -> set[str]:
        """The runs to do next. With a precision, they may lead to more."""
        wanted = self._replications.items()
        keys = {run_key(setting, each) for setting, count in wanted for each in range(count)}
        return keys - self._outcomes.keys()

    @property
    def _is_one_shop(self) -> bool:
        """Every replication has the same orders and events."""
        drawn = ("arrivals", "disruptions")
        is_varied = any(key.startswith(drawn) for key in self._varied)
        return not (
            is_varied or SCENARIO in self._varied or any(map(self._design["scenario"].get, drawn))
        )

    @property
    def _unstable(self) -> list[int]:
        backlogs = defaultdict(list)
        for setting, _, outcome in self._stored:
            backlogs[setting].append(outcome.get("backlog", []))
        return [setting for setting, each in backlogs.items() if keeps_growing(each)]

    def _alike_but_for(self, key: str) -> list[list[int]]:
        groups = defaultdict(list)
        for setting, keys in enumerate(self._settings):
            groups[repr(keys | {key: None})].append(setting)
        return [*groups.values()]


def cell_of(value: Any) -> Any:
    return (
        json.dumps(value, ensure_ascii=False)
        if value is None or isinstance(value, list | dict)
        else value
    )
