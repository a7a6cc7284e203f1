"""A sweep's folder: sweep.json says what it is, and runs/ has a file for each finished run."""

import json
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from workshop_sim.core.errors import InputError, ScenarioWarning
from workshop_sim.report.data import files
from workshop_sim.study.sweeps.grid import CONSECUTIVE, Outcome, controls_of, is_in_a_file

FORMAT = 2
_LOCK = ".lock"
_WHAT_DIFFERS = {
    "scenario": "another scenario, seed or effort",
    "policies": "other policies",
    "windows": "other windows",
    "own_windows": "other windows",
    "varied": "other varied keys or values",
    "planner_files": "another version of the file of your rule or planner",
}


def read_design(folder: Path) -> dict[str, Any]:
    design = {"own_windows": False} | files.read_stored(folder / "sweep.json", "sweep", FORMAT)
    if design["format"] == 1:
        design |= {"seeding": CONSECUTIVE, "precision": None}
    needed = {*_WHAT_DIFFERS, "replications", "figure", "seeding", "precision", "versions"}
    if missing := needed - design.keys():
        raise InputError(f"{folder / 'sweep.json'}: is damaged: it has no {min(missing)}.")
    return design


def released_window(folder: Path) -> float | None:
    """Version 1.0 gave all policies one default W. A sweep that it began goes on with that."""
    if not (folder / "sweep.json").exists():
        return None
    design = read_design(folder)
    return design["windows"][0] if design["seeding"] == CONSECUTIVE else None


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
    files.write_files(folder / "runs", {f"{key}.json": content})


@contextmanager
def claimed(folder: Path, design: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Hold a folder that is new, or has the same sweep. Only the replications may grow.

    Gives the design to go on with: a sweep keeps the seeds that it was begun with.
    """
    with files.writing_to(folder):
        _require_same(folder, design)
        folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder / _LOCK)
        try:
            lock.acquire(timeout=0)
        except Timeout:
            raise InputError(f"{folder}: another sweep is running there.") from None
    try:
        _require_same(folder, design)  # one may have come and gone before the lock
        if (folder / "sweep.json").exists():
            design = design | {"seeding": read_design(folder)["seeding"]}
        stored = {"kind": "sweep", "format": FORMAT} | design
        files.write_files(folder, {"sweep.json": files.json_bytes(stored)})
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
    if stored["precision"]:  # then that was only a limit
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
    """If all its runs failed, a mended file mixes with nothing."""
    controls = controls_of(design["policies"], design["windows"], design["own_windows"])
    done = (key for key, each in read_outcomes(folder).items() if "error" not in each)
    settings = (int(number) for key in done if (number := key.partition("-")[0]).isdecimal())
    return any(is_in_a_file(controls[each % len(controls)][0]) for each in settings)


def _comparable(key: str, design: dict[str, Any]) -> str:
    """As text, since the order of keys numbers the machines and the settings."""
    return json.dumps(design[key])
