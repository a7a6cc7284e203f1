"""Sets keys of a scenario's raw data by their dotted paths, such as `arrivals.load`."""

from collections.abc import Mapping
from typing import Any

from workshop_sim.core.errors import InputError, suggest

# Setting one key of a set drops the others, since a scenario may give only one.
_RIVALS = ({"rate", "load"}, {"after", "work", "path"}, {"weight", "weights"})


def changed(data: dict[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A changed copy. In a list, a step is an index or an id; without one, all entries change."""
    for path, value in changes.items():
        most_dots = 2 if path.startswith("reading.") else -1  # a header may hold dots
        data = _with(data, path.split(".", most_dots), value, path)
    return data


def _with(data: Any, steps: list[str], value: Any, path: str) -> Any:
    if not steps:
        return value
    step, rest = steps[0], steps[1:]
    if isinstance(data, list):
        if not data:
            raise InputError(f"{path}: the scenario has no entry to change there.")
        ids = [str(entry.get("id")) if isinstance(entry, dict) else "" for entry in data]
        if step not in ids and not step.isdecimal():
            return [_with(entry, steps, value, path) for entry in data]
        index = ids.index(step) if step in ids else int(step[:9])
        if index >= len(data):
            raise InputError(f"{path}: the entries are numbered 0 to {len(data) - 1}.")
        return [*data[:index], _with(data[index], rest, value, path), *data[index + 1 :]]
    if data is not None and not isinstance(data, dict):
        raise InputError(f"{path}: there is a plain value, with no key {step} in it.")
    data = data or {}
    if len(rest) > 1 and rest[0] == "operations" and step not in data:
        raise InputError(f"{path}: unknown product {step}. {suggest(step, data)}")
    rivals = next((keys for keys in _RIVALS if step in keys and not rest), set())
    inner = data.get(step, [] if rest and step in ("arrivals", "breakdowns", "durations") else None)
    kept = {key: each for key, each in data.items() if key not in rivals}
    return kept | {step: _with(inner, rest, value, path)}
