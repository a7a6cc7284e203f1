"""The edits so far and the plans that they led to, for undo and redo."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from workshop_sim.report.result import Result
from workshop_sim.scenario.edit_model import Edit

KEPT_PLANS = 20  # the latest steps keep their plans; undoing further plans again


@dataclass(frozen=True, eq=False)
class Step:
    words: str  # the action that led to this step
    edits: tuple[Edit, ...]
    result: Result | None = None
    lapsed: Mapping[Edit, str] = field(default_factory=dict)  # edits left out, and why
    notes: tuple[str, ...] = ()  # warnings given while planning


@dataclass(frozen=True, eq=False)
class History:
    steps: tuple[Step, ...]
    at: int

    @classmethod
    def of(cls, last: Step, words: Sequence[str]) -> "History":
        """Rebuilds a history that ends at `last`, with a step for each edit, named by `words`."""
        texts = ["", *words]
        earlier = (Step(text, last.edits[:count]) for count, text in enumerate(texts[:-1]))
        return cls((*earlier, replace(last, words=texts[-1])), len(words))

    @property
    def step(self) -> Step:
        return self.steps[self.at]

    @property
    def to_undo(self) -> str:
        return self.step.words if self.at else ""

    @property
    def to_redo(self) -> str:
        return self.steps[self.at + 1].words if self.at + 1 < len(self.steps) else ""

    def then(self, step: Step) -> "History":
        past = self.steps[: self.at + 1]
        old = (replace(each, result=None) for each in past[:-KEPT_PLANS])
        return History((*old, *past[-KEPT_PLANS:], step), self.at + 1)

    def moved(self, at: int, step: Step) -> "History":
        """The history after undo or redo to position `at`, with `step` stored there."""
        return History((*self.steps[:at], step, *self.steps[at + 1 :]), at)
