"""Writes files whole or not at all.

They are first written to a hidden folder beside their places. The files that they replace are moved
into that folder too, so a save that fails or is killed half way can be taken back.
"""

import os
import re
import shutil
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from workshop_sim.core.errors import InputError

_STAGING = ".writing-"
_OF_A_PROCESS = re.compile(rf"{re.escape(_STAGING)}(\d{{1,9}})-[0-9a-f]{{8}}")
LONGEST_SAVE = 3600  # seconds; an older staging folder's process id may have been reused


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}.") from None


def write_files(folder: Path, contents: Mapping[str, bytes], removed: Iterable[str] = ()) -> None:
    """The last file is removed first and written last, so its presence marks a complete save."""
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
        if is_several := len(names := [*removed, *contents]) > 1:
            recover(folder, *names)
        staging = _new_staging(folder)
        try:
            for part in ("new", "old"):
                (staging / part).mkdir()
            for name, content in contents.items():
                _write(staging / "new" / name, content)
            if is_several:
                _write(staging / "listing", "\n".join(contents).encode())
                (staging / "listing").replace(staging / "names")  # from here on, files move
            for name in reversed(names) if is_several else []:
                if (folder / name).is_file():
                    _move(folder / name, staging / "old" / name, folder / name)
            for name in contents:
                _move(staging / "new" / name, folder / name, folder / name)
        finally:
            _settle(staging)


def require_writable(folder: Path, names: Iterable[str]) -> None:
    """Tries what a save will do, and changes nothing."""
    with writing_to(folder):
        existing = next(each for each in (folder, *folder.absolute().parents) if each.exists())
        _new_staging(existing).rmdir()
        for path in (folder / name for name in names if (folder / name).is_file()):
            _move(path, path, path)  # Windows refuses even this while the file is open


def recover(folder: Path, *names: str) -> None:
    """Rolls back saves into this folder whose process was killed.

    Older versions' staging folders have no process id, and are known by files that match `names`.
    """
    for staging in folder.glob(f"{_STAGING}*"):
        with suppress(OSError):
            if owner := _OF_A_PROCESS.fullmatch(staging.name):
                if _has_ended(int(owner[1]), staging):
                    _settle(staging)
            elif all(any(map(each.match, names)) for each in staging.iterdir()):
                shutil.rmtree(staging)


def require_new(path: Path, force: bool) -> None:
    with writing_to(path):
        if path.exists() and not force:
            raise InputError(f"{path}: already exists. Choose another name, or give --force.")


def write_new(path: Path, content: bytes, force: bool) -> None:
    require_new(path, force)
    recover(path.parent, path.name)
    write_files(path.parent, {path.name: content})


def _new_staging(folder: Path) -> Path:
    """Avoids tempfile, which on Windows hides the files from other users and can retry for ever."""
    (staging := folder / f"{_STAGING}{os.getpid()}-{uuid4().hex[:8]}").mkdir()
    return staging


def _write(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _move(source: Path, target: Path, users_file: Path) -> None:
    try:
        source.replace(target)
    except PermissionError:
        raise InputError(
            f"{users_file}: cannot be replaced, so nothing was saved. If it is open in another "
            "program, such as Excel, close it. Or choose another place."
        ) from None


def _settle(staging: Path) -> None:
    """Restores the old files unless all new ones are in place. Safe to interrupt and repeat."""
    folder, new, listed = staging.parent, staging / "new", staging / "names"
    if listed.exists() and any(new.iterdir()):
        for name in listed.read_text("utf-8").splitlines():
            if not (new / name).exists() and (folder / name).exists():
                (folder / name).replace(new / name)
        for path in sorted((staging / "old").iterdir()):
            path.replace(folder / path.name)
    listed.unlink(missing_ok=True)
    shutil.rmtree(staging, ignore_errors=True)


def _has_ended(process: int, staging: Path) -> bool:
    import psutil

    return not psutil.pid_exists(process) or time.time() - staging.stat().st_mtime > LONGEST_SAVE
