"""The shop as a Gymnasium environment, in which an agent makes the dispatching choices."""

import operator
from typing import TYPE_CHECKING, Any

import numpy as np

from workshop_sim.core.errors import InputError, warn
from workshop_sim.core.garbage import seldom_collected
from workshop_sim.core.objectives import FIGURE_OF
from workshop_sim.core.problem import NONE, Objective
from workshop_sim.planners.rules.features import FEATURES
from workshop_sim.reading.loading import Source
from workshop_sim.study.evaluation.episodes import CompiledEpisode, SimulatedEpisode
from workshop_sim.study.evaluation.shops import KEPT, DrawnShop
from workshop_sim.study.settings import require_count, with_settings

try:
    from gymnasium import Env, spaces
except ImportError:
    if not TYPE_CHECKING:  # the name must still load, as in `from workshop_sim import *`
        Env, spaces = object, None

Observation = dict[str, np.ndarray]
FEWEST_CHOICES, MOST_CHOICES = 32, 100_000
ROOM = 3  # times the most choices that first-in-first-out meets
LARGEST = 1e12  # of a feature; an order with no due date has one of about 1e10


class ShopEnv(Env):
    """A step starts one of the operations that idle machines could start now.

    Its rewards add up to minus the objective. Where there is no choice, work starts by itself.

    objective: in place of the scenario's.
    max_choices: the rows of an observation. If absent, it is fitted to the scenario's own seed.
    """

    metadata: dict[str, Any] = {"render_modes": []}
    feature_names = FEATURES

    def __init__(
        self,
        scenario: Source,
        *,
        objective: Objective | None = None,
        max_choices: int | None = None,
        render_mode: None = None,
    ) -> None:
        if spaces is None:
            raise InputError("ShopEnv needs Gymnasium. Install workshop-sim[learning].")
        if render_mode is not None:
            raise InputError("ShopEnv draws nothing, so it has no render_mode. Drop it.")
        self._scenario = KEPT.scenario(scenario)
        if objective is not None:
            self._scenario = with_settings(self._scenario, objective=objective)
        if max_choices is not None:
            require_count("max_choices", max_choices, MOST_CHOICES)
        self._rows = rows = int(max_choices or self._fitting_rows())
        self._episode: CompiledEpisode | SimulatedEpisode | None = None
        self._is_new, self._has_warned = True, False
        self.machine_names = tuple(self._scenario.machines)
        self.action_space = spaces.Discrete(rows)
        self.observation_space = spaces.Dict(
            features=spaces.Box(-LARGEST, LARGEST, (rows, len(FEATURES)), np.float64),
            machine=spaces.Box(0, max(len(self.machine_names) - 1, 1), (rows,), np.int64),
            order=spaces.Box(0, 2**31, (rows,), np.int64),
            action_mask=spaces.MultiBinary(rows),
        )

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """A seed gives the shop that `simulate` draws for it. With none, another shop is drawn."""
        if options:
            raise InputError(f"reset takes no options, but has {', '.join(map(str, options))}.")
        seed = self._scenario.seed if seed is None and self._is_new else seed
        super().reset(seed=seed)
        with seldom_collected():
            if seed is None:  # a random seed will not recur, so the shop is not cached
                shop = DrawnShop(self._scenario, int(self.np_random.integers(2**62)))
            else:
                shop = KEPT.shop(self._scenario, seed)
        self._is_new, self._shop, self._episode, self._paid = False, shop, _episode_of(shop), 0.0
        seen = self._advance(NONE)
        seen["action_mask"][0] = 1  # a shop with no choice at all still takes one step
        return seen, {"seed": shop.instance.scenario.seed}

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """An action that is masked takes the first row, which has waited longest."""
        if self._episode is None:
            raise InputError("the episode is over, or has not begun. Call reset first.")
        try:
            row = operator.index(action)
        except TypeError:
            row = -1
        if not 0 <= row < self._rows:
            raise InputError(f"an action is a row from 0 to {self._rows - 1}, not {action!r}.")
        info: dict[str, Any] = {"was_masked": row >= max(self._count, 1)}
        if self._count:
            seen = self._advance(0 if info["was_masked"] else row)
        else:
            seen = self._observation(*self._tables())
        if self._count:
            cost = self._episode.cost()
        else:
            info["figures"], self._episode = self._episode.figures(), None
            cost = info["figures"][FIGURE_OF[self._scenario.controller.objective]]
        reward, self._paid = self._paid - cost, cost
        return seen, reward, not self._count, False, info

    def action_masks(self) -> np.ndarray:
        """Which actions are allowed now, by the name that libraries for masked learning call."""
        return np.arange(self._rows) < max(self._count, 1)

    @property
    def order_names(self) -> list[str]:
        """This episode's orders, indexed by the numbers in an observation."""
        return [each.id for each in self._shop.instance.orders]

    def _advance(self, choice: int) -> Observation:
        assert self._episode
        self._count = self._episode.step(choice, *(tables := self._tables()))
        if self._count > self._rows and not self._has_warned:
            self._has_warned = True
            warn(
                f"{self._scenario.name}: {self._count} operations could start, so only the "
                f"{self._rows} that have waited longest are shown. Raise max_choices."
            )
        return self._observation(*tables)

    def _tables(self) -> tuple[np.ndarray, np.ndarray]:
        return np.zeros((self._rows, len(FEATURES))), np.zeros((2, self._rows), np.int64)

    def _observation(self, features: np.ndarray, numbers: np.ndarray) -> Observation:
        (mask := np.zeros(self._rows, np.int8))[: self._count] = 1
        order, machine = numbers[0], numbers[1]
        return {"features": features, "machine": machine, "order": order, "action_mask": mask}

    def _fitting_rows(self) -> int:
        episode = _episode_of(KEPT.shop(self._scenario, self._scenario.seed))
        tables, choice, most = (np.zeros((0, len(FEATURES))), np.zeros((2, 0), np.int64)), NONE, 0
        while count := episode.step(choice, *tables):
            choice, most = 0, max(most, count)
        return max(ROOM * most, FEWEST_CHOICES)


def _episode_of(shop: DrawnShop) -> CompiledEpisode | SimulatedEpisode:
    return CompiledEpisode(shop) if shop.is_one_pass else SimulatedEpisode(shop)
