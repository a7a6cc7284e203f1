"""Where compiled kernels and page templates are kept between runs."""

import os
from pathlib import Path
from uuid import uuid4

from platformdirs import user_cache_dir


def cache_folder() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir("workshop-sim"))


def is_writable(folder: Path) -> bool:
    """Ask this before a library tries tempfile there, which on Windows retries almost for ever."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (probe := folder / uuid4().hex).touch(exist_ok=False)
        probe.unlink()
    except OSError:
        return False
    return True
