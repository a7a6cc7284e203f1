"""Random edits on a board, each of whose plans is checked and drawn."""

import tempfile
import warnings
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

import workshop_sim as ws
from workshop_sim.board import views
from workshop_sim.board.session import Board
from workshop_sim.core.ticks import to_ticks
from workshop_sim.study.editing.files import edit_of

EDITS = 6


def faults_of_edits(data: dict[str, Any], seed: int) -> list[str]:
    """Raises InputError if the scenario itself is refused."""
    rng, faults = np.random.default_rng(seed), []
    with warnings.catch_warnings(action="ignore"), tempfile.TemporaryDirectory() as name:
        scenario, paths = ws.load(data), (Path(name, "edits.json"), Path(name, "out"))
        with closing(Board(scenario, lambda _: scenario, *paths, effort=0.02, threads=1)) as board:
            for _ in range(EDITS * bool(len(board.screen.result.schedule))):
                if board.screen.history.to_undo and rng.random() < 0.15:
                    board.travel(-1)
                else:
                    board.edit(edit_of(_random_edit(board.screen.result, rng)))
                result = board.screen.result
                faults += ws.check(result.scenario.as_data(), result)
                views.state(board, -1)
            views.panels(board.screen.result)
    return faults


def _random_edit(result: ws.Result, rng: np.random.Generator) -> dict[str, Any]:
    def one(choices: list[Any]) -> Any:
        return choices[rng.integers(len(choices))]

    def moment(time: float) -> str | float:
        date = result._clock.date(to_ticks(time))
        return f"{date:%Y-%m-%d %H:%M}" if date else time

    scenario, work = result.scenario, one(result.schedule.to_dict("records") or [None])
    time = max(round(work["start"] + rng.normal(0, 5), 1), result._now)
    order, until = {"order": work["order"]}, moment(time + round(rng.uniform(1, 20), 1))
    away, step = {"at": moment(one([time, result._now])), "until": until}, work["operation"]
    people = [*(each.id for each in scenario.people), *scenario.operators, "nobody"]
    pin = order | {"kind": "pin", "operation": step, "start": moment(time)}
    edits = [
        *[pin | {"machine": work["machine"]}] * 4,
        pin | {"machine": one(scenario.machines)},
        order | {"kind": "unpin", "operation": step},
        *[order | {"kind": "interrupt", "operation": step}]
        * (1 + 20 * (work.get("fixed") == "under way")),
        order | {"kind": "due", "due": until},
        order | {"kind": "weight", "weight": 5},
        order | {"kind": "expedite"},
        order | {"kind": "hold", "until": until},
        away | {"kind": "down", "name": work["machine"]},
        away | {"kind": "sick", "name": one(people)},
        {"kind": "shift", "hours": f"{str(until)[:10]} 13:00-23:00"},
    ]
    return dict(one(edits))
