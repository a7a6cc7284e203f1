"""The arrival-pattern explorer, for a notebook."""

import html
import json
import os
import shlex
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import TYPE_CHECKING, Any

from workshop_sim.core.chance import replication_seed
from workshop_sim.core.errors import InputError, ScenarioWarning
from workshop_sim.instance.arrivals import Source as Arriving
from workshop_sim.planners.policies import POLICIES
from workshop_sim.reading.clock import clock_of
from workshop_sim.reading.facilities import facilities_of
from workshop_sim.reading.loading import Source, load
from workshop_sim.reading.starter import STARTER
from workshop_sim.report.result import Result
from workshop_sim.report.views.drawing import png_bytes
from workshop_sim.report.views.seed_charts import side_by_side
from workshop_sim.scenario.fields import SECONDS_IN
from workshop_sim.scenario.model import Scenario
from workshop_sim.study.simulating import simulate

if TYPE_CHECKING:
    from workshop_sim.study.fitting.fit import Fit

PATTERNS = ("poisson", "periodic", "renewal", "batches", "bursts", "profile")
MOST_SEEDS = 30
_CODE = '<pre style="white-space: pre-wrap; line-height: 1.3; font-size: 11px">{}</pre>'


@dataclass(frozen=True)
class Choice:
    """The state of the controls."""

    pattern: str = "bursts"
    load: float = 0.8
    burstiness: float = 0.5
    allowance: float = 2.5
    window: float = 2
    policy: str = "ha-cp"
    seed: int = 0
    seeds: int = 3
    start: datetime | None = None  # for a shop that has none, since weekdays need dates
    fitted: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # each entry, by its name

    @property
    def pattern_keys(self) -> dict[str, Any]:
        """What burstiness, from 0 to 1, means for each pattern."""
        level = self.burstiness
        keys: dict[str, dict[str, Any]] = {
            "periodic": {"jitter": level / 2},
            "renewal": {"cv": round(3 * level, 2)},
            "batches": {"batch_size": 1 + round(7 * level)},
            "bursts": {"burst_factor": round(1 + 29 * level, 1)},
            "profile": {"profile": [round(1 + level, 2), round(1 - level, 2)], "period": "week"},
        }
        if self.pattern in self.fitted:
            entry = self.fitted[self.pattern]
            return {key: entry[key] for key in entry if key not in ("rate", "count")}
        return keys.get(self.pattern, {})

    def __str__(self) -> str:
        shape = "".join(f", {key} {value}" for key, value in self.pattern_keys.items())
        shape *= self.pattern not in self.fitted
        return (
            f"{self.pattern}{shape}, load {self.load:.0%}, "
            f"due after {self.allowance:g} critical paths, {self.policy}, W = {self.window:g}"
        )

    def changes(self, shop: Scenario, orders: int) -> dict[str, Any]:
        """The scenario changes for this choice. The shop keeps its products and their mix."""
        mix = shop.as_data()["arrivals"][0] if shop.arrivals else {}
        arrivals = {
            key: mix[key] for key in ("products", "trees", "routes", "log", "weights") if key in mix
        } | {
            "pattern": self.pattern,
            "load": round(self.load, 6),
            "count": orders,
            "due": {"path": self.allowance},
        }
        cleared = {"orders": [], "events": [], "warm_up": 0, "counted_orders": None}
        changes: dict[str, Any] = {key: each for key, each in cleared.items() if getattr(shop, key)}
        changes |= {"start": self.start.isoformat(" ")} if self.start else {}
        return changes | {"arrivals": [arrivals | self.pattern_keys]}

    def settings(self, effort: float) -> dict[str, Any]:
        return {"policy": self.policy, "window": self.window, "effort": effort, "seed": self.seed}

    def runs(self, shop: Scenario, orders: int, effort: float) -> list[Result]:
        """One run for each seed, with the seeds that a sweep's replications would have."""
        seeds = (replication_seed(self.seed, each) for each in range(self.seeds))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ScenarioWarning)  # an overload is there to be seen
            changed = load(shop, changes=self.changes(shop, orders))
            return [
                simulate(changed, **replace(self, seed=each).settings(effort)) for each in seeds
            ]

    def commands(self, source: Source, shop: Scenario, orders: int, effort: float) -> list[str]:
        """Commands that repeat the first run and all runs; Python code if the shop has no file."""
        changes, settings = self.changes(shop, orders), self.settings(effort)
        if not isinstance(source, str | os.PathLike):
            given = ", ".join(f"{key}={value!r}" for key, value in settings.items())
            return [
                f"changed = ws.load(scenario, changes={changes!r})",
                f"ws.simulate(changed, {given})",
                f"ws.sweep(changed, {given}, replications={self.seeds})",
            ]
        words = [os.fspath(source)]
        for key, value in changes.items():
            words += ["--set", f"{key}={json.dumps(value, ensure_ascii=False)}"]
        for key, value in settings.items():
            words += [f"--{key}", str(value)]
        return [
            f"workshop-sim run {shlex.join(words)}",
            f"workshop-sim sweep {shlex.join(words)} --replications {self.seeds}",
        ]


def explorer(
    scenario: Source | None = None,
    *,
    orders: int = 40,
    effort: float = 0.01,
    fit: "Fit | None" = None,
) -> Any:
    """Controls that rerun a shop's products under other arrivals. Show it in a notebook cell.

    fit: of a log. The controls then start from its best pattern and its load, and offer the others.

    Its `plot(ax=)` gives the figure on screen.
    """
    try:
        import ipywidgets
    except ImportError:
        raise InputError(
            "The explorer needs ipywidgets. Install workshop-sim[notebooks]."
        ) from None
    return _Explorer(ipywidgets, STARTER if scenario is None else scenario, orders, effort, fit).box


def _fitted(fit: "Fit", shop: Scenario, window: float) -> Choice:
    if not hasattr(fit, "ranking"):
        raise InputError("fit: must be what `fit` gives, as in explorer(shop, fit=ws.fit(log)).")
    entries = {f"{name}, as fitted": fit.arrivals(name) for name in fit.ranking["pattern"]}
    choice = Choice(next(iter(entries)), load=1, window=window, fitted=entries)
    dated = {"start": fit._log.clock.start} if fit._log.clock.start and not shop.start else {}
    full = load(shop, changes=choice.changes(shop, 1) | dated)
    clock = clock_of(full)
    rate_at_full_load = Arriving(full, 0, clock, facilities_of(full, clock)).rate
    units = SECONDS_IN[shop.time_unit] / SECONDS_IN[fit._log.scenario.time_unit]
    share = entries[choice.pattern]["rate"] * units / rate_at_full_load
    return replace(choice, load=float(f"{share:.3g}"), start=dated.get("start"))


class _Explorer:
    def __init__(
        self, widgets: Any, source: Source, orders: int, effort: float, fit: "Fit | None"
    ) -> None:
        shop = load(source)
        self._source, self._shop, self._orders, self._effort = source, shop, orders, effort
        window = shop.controller.window or Choice.window
        self._choice = Choice(window=window) if fit is None else _fitted(fit, shop, window)
        self._shown: list[tuple[str, list[Result]]] = []  # any held setting, then the current one
        load_now = self._choice.load
        look = {"style": {"description_width": "110px"}, "layout": {"width": "340px"}}

        def slider(name: str, low: float, high: float, step: float) -> Any:
            return widgets.FloatSlider(
                description=name, min=low, max=high, step=step, continuous_update=False, **look
            )

        self._controls = {
            "pattern": widgets.Dropdown(
                description="Pattern", options=[*self._choice.fitted, *PATTERNS], **look
            ),
            "load": slider("Load", min(0.3, load_now), max(1.2, load_now), 0.05),
            "burstiness": slider("Burstiness", 0, 1, 0.05),
            "allowance": slider("Due allowance", 1, 6, 0.25),
            "window": slider(f"W ({shop.time_unit})", 0, 8 * window, window / 2),
            "policy": widgets.Dropdown(description="Policy", options=list(POLICIES), **look),
            "seed": widgets.BoundedIntText(description="Seed", max=10**6, **look),
            "seeds": widgets.BoundedIntText(description="Runs", min=1, max=MOST_SEEDS, **look),
        }
        for key, control in self._controls.items():
            control.value = getattr(self._choice, key)
            control.observe(self._rerun, "value")
        self._hold = widgets.ToggleButton(description="Hold to compare")
        self._hold.observe(self._toggle, "value")
        self._status, self._picture = widgets.Label(), widgets.Image(layout={"max_width": "100%"})
        self._command = widgets.HTML(layout={"width": "100%"})
        panel = widgets.Box(
            [*self._controls.values(), self._hold, self._command], layout={"flex_flow": "row wrap"}
        )
        self.box = widgets.VBox([panel, self._status, self._picture])
        self.box.plot = lambda *, ax=None: side_by_side(self._shown, ax)
        self._rerun()

    def _rerun(self, _change: object = None) -> None:
        choice = replace(self._choice, **{key: each.value for key, each in self._controls.items()})
        self._controls["burstiness"].disabled = choice.pattern in ("poisson", *choice.fitted)
        self._status.value = "Running. The first run also compiles, for up to a minute."
        try:
            runs = choice.runs(self._shop, self._orders, self._effort)
        except InputError as error:
            self._status.value = str(error)
            return
        self._shown = [*self._shown[: int(self._hold.value)], (str(choice), runs)]
        commands = choice.commands(self._source, self._shop, self._orders, self._effort)
        self._command.value = _CODE.format(html.escape("\n".join(commands)))
        self._draw()

    def _toggle(self, _change: object) -> None:
        self._hold.description = "Release" if self._hold.value else "Hold to compare"
        self._shown = self._shown[-1:] * (1 + self._hold.value)
        self._draw()

    def _draw(self) -> None:
        self._picture.value = png_bytes(side_by_side(self._shown))
        totals = (f"{runs[0].total_tardiness:.1f}" for _, runs in self._shown)
        self._status.value = (
            f"Total tardiness: {' held, against '.join(totals)} {self._shop.time_unit}"
        )
