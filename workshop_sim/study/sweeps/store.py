"""A sweep's folder: sweep.json says what it is, and runs/ has a file for each finished run."""

import json
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from workshop_sim.core.errors import InputError, ScenarioWarning
from workshop_sim.report.data import files, saving
from workshop_sim.scenario.model import Scenario
from workshop_sim.study.sweeps.grid import CONSECUTIVE, Grid, Outcome, controls_of, is_in_a_file

FORMAT = 2
_LOCK = ".lock"
_WHAT_DIFFERS = {
    "scenario": "another scenario, seed or effort",
    "scenarios": "other scenarios",
    "policies": "other policies",
    "windows": "other windows",
    "own_windows": "other windows",
    "varied": "other varied keys or values",
    "planner_files": "another version of the file of your rule or planner",
}


def read_design(folder: Path) -> dict[str, Any]:
    design: dict[str, Any] = {"own_windows": False, "scenarios": []}
    design |= files.read_stored(folder / "sweep.json", "sweep", FORMAT)
    if design["format"] == 1:
        design |= {"seeding": CONSECUTIVE, "precision": None}
    needed = {*_WHAT_DIFFERS, "replications", "figure", "seeding", "precision", "versions"}
    if missing := needed - design.keys():
        raise InputError(f"{folder / 'sweep.json'}: is damaged: it has no {min(missing)}.")
    return design


def with_stored_windows(folder: Path, grid: Grid) -> Grid:
    """Default windows change between versions, and a sweep keeps those that it began with."""
    with saving.writing_to(folder):
        if not (folder / "sweep.json").exists():
            return grid
    design = read_design(folder)
    # Versions 1.0 and 1.1 did not store whether their windows were given.
    may_be_default = design["own_windows"] or len(design["windows"]) == 1
    if design.get("default_windows", may_be_default) and design["policies"] == list(grid.policies):
        return replace(grid, windows=design["windows"], own_windows=design["own_windows"])
    return grid


def read_outcomes(folder: Path) -> dict[str, Outcome]:
    """A damaged file counts as a run that has yet to be done."""
    outcomes = {}
    for path in (folder / "runs").glob("*.json"):
        with suppress(InputError):
            outcome = files.read_stored(path, "sweep run", FORMAT)
            if "error" in outcome or {"figures", "orders"} <= outcome.keys():
                outcomes[path.stem] = outcome
    return outcomes


def write_outcome(folder: Path, key: str, outcome: Outcome) -> None:
    content = json.dumps({"kind": "sweep run", "format": FORMAT} | outcome).encode()
    saving.write_files(folder / "runs", {f"{key}.json": content})


@contextmanager
def claimed(folder: Path, design: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Hold a folder that is new, or has the same sweep. Only the replications may grow.

    Gives the design to go on with: a sweep keeps the seeds that it was begun with.
    """
    with saving.writing_to(folder):
        _require_same(folder, design)
        folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder / _LOCK)
        try:
            lock.acquire(timeout=0)
        except Timeout:
            raise InputError(f"{folder}: another sweep is running there.") from None
    try:
        _require_same(folder, design)  # another sweep may have run before we took the lock
        if (folder / "sweep.json").exists():
            design = design | {"seeding": read_design(folder)["seeding"]}
        saving.recover(folder / "runs", "*-*.json")
        stored = {"kind": "sweep", "format": FORMAT} | design
        saving.write_files(folder, {"sweep.json": files.json_bytes(stored)})
        yield design
    finally:
        lock.release()


def _require_same(folder: Path, design: dict[str, Any]) -> None:
    cure = "Choose another folder."
    if not (folder / "sweep.json").exists():
        if any(not each.name.startswith(".") for each in folder.glob("*")):
            raise InputError(f"{folder}: holds files that no sweep wrote. {cure}")
        return
    stored = read_design(folder)
    for key, difference in _WHAT_DIFFERS.items():
        differs = _comparable(key, stored) != _comparable(key, design)
        if differs and (key != "planner_files" or _holds_runs_of_a_file(folder, stored)):
            raise InputError(f"{folder}: holds a sweep with {difference}. {cure}")
    held = stored["replications"]
    if stored["precision"]:  # then `replications` was only an upper limit
        numbers = (key.rpartition("-")[2] for key in read_outcomes(folder))
        held = max((int(each) + 1 for each in numbers if each.isdecimal()), default=0)
    if held > design["replications"]:
        raise InputError(
            f"{folder}: holds {held} replications. Ask for at least as many, "
            "or choose another folder."
        )
    if stored["versions"] != design["versions"]:
        message = f"{folder}: was begun with other software versions, whose results may differ."
        warnings.warn(message, ScenarioWarning, stacklevel=2)


def _holds_runs_of_a_file(folder: Path, design: dict[str, Any]) -> bool:
    """Whether any run of a policy from a user's file succeeded. If not, the file may change."""
    controls = controls_of(design["policies"], design["windows"], design["own_windows"])
    done = (key for key, each in read_outcomes(folder).items() if "error" not in each)
    settings = (int(number) for key in done if (number := key.partition("-")[0]).isdecimal())
    return any(is_in_a_file(controls[each % len(controls)][0]) for each in settings)


def _comparable(key: str, design: dict[str, Any]) -> str:
    """A design's entry as text, since key order numbers the machines and settings. 2 equals 2.0."""
    value = _meaning(design[key]) if key == "scenario" else design[key]
    value = [*map(_meaning, design[key])] if key == "scenarios" else value
    return json.dumps(json.loads(json.dumps(value), parse_float=_whole_if_it_is))


def _meaning(data: dict[str, Any]) -> object:
    """The scenario with every default filled in, and without what only labels things."""
    labels: Any = {
        **dict.fromkeys(("name", "reading"), True),
        "products": {"__all__": {"operations": {"__all__": {"description", "step"}}}},
        "orders": {"__all__": {"columns"}},
    }
    try:
        scenario = Scenario.model_validate(data)
    except ValueError:
        return data
    context = {"due_time": scenario.due_time}
    return scenario.model_dump(mode="json", exclude=labels, context=context, warnings=False)


def _whole_if_it_is(text: str) -> float:
    return int(number) if (number := float(f"{float(text):.14g}")).is_integer() else number
