"""Tells whether the files of a result folder belong to one result.

plans.npz is a zip file, and its comment holds a checksum of each file that is read again.
"""

import codecs
import io
import json
import zipfile
import zlib
from collections.abc import Mapping
from math import isclose
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from workshop_sim.core.errors import InputError
from workshop_sim.report.data.counted import counted_rows
from workshop_sim.scenario.model import Scenario

_CURE = "The folder mixes two results, or a file was edited. Save the result again."


def plans_bytes(plans: pd.DataFrame, others: Mapping[str, bytes]) -> bytes:
    columns: dict[str, Any] = {name: plans[name].to_numpy() for name in plans.columns}
    np.savez_compressed(content := io.BytesIO(), **columns)
    with zipfile.ZipFile(content, "a") as archive:
        checksums = {name: _checksum(each) for name, each in others.items()}
        archive.comment = json.dumps(checksums).encode()
    return content.getvalue()


def read_plans(folder: Path) -> pd.DataFrame:
    """Raises InputError unless the files saved with plans.npz are there and unchanged."""
    try:
        with np.load(folder / "plans.npz") as stored:
            plans, checksums = pd.DataFrame(dict(stored)), json.loads(stored.zip.comment or "{}")
        others = [name for name, each in checksums.items() if _checksum_of(folder / name) != each]
    except (OSError, ValueError, EOFError, AttributeError, zipfile.BadZipFile):
        raise InputError(f"{folder / 'plans.npz'}: is missing or damaged.") from None
    if others:
        missing = [name for name in others if not (folder / name).exists()]
        if missing:
            raise InputError(f"{folder / missing[0]}: is missing.")
        raise InputError(f"{folder}: plans.npz was not saved with {', '.join(others)}. {_CURE}")
    return plans


def require_figures_of(
    folder: Path, summary: Mapping[str, Any], scenario: Scenario, tables: Mapping[str, pd.DataFrame]
) -> None:
    """For folders with no checksums: version 1.1 could leave its summary beside newer tables."""
    schedule, orders = tables["schedule"], counted_rows(scenario, tables["orders"])
    found = {
        "operations": len(schedule),
        "makespan": max(schedule["end"], default=0),
        "total_tardiness": orders["tardiness"].sum(),
        "seed": scenario.seed,
    }
    for key, value in found.items():
        stated = summary.get(key)
        if not isinstance(stated, int | float) or not isclose(stated, value, abs_tol=1e-6):
            cause = f"summary.json gives {key} as {stated}, but the other files give {value:.10g}."
            raise InputError(f"{folder}: {cause} {_CURE}")


def _checksum_of(path: Path) -> int | None:
    return _checksum(path.read_bytes()) if path.is_file() else None


def _checksum(content: bytes) -> int:
    """Line endings and a byte order mark change on the way through git or an editor."""
    return zlib.crc32(content.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n"))
