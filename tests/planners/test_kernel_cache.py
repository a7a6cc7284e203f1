import errno
from pathlib import Path

import pytest
from numba.core.caching import IndexDataCacheFile, _CacheLocator

from workshop_sim.planners.computing import kernel_cache
from workshop_sim.planners.computing.kernels import kernel


def double(number):
    return 2 * number


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    # A command that another test ran here would fill this folder with every kernel.
    monkeypatch.setattr(kernel_cache, "_on_first_miss", [])


@pytest.mark.parametrize(("suffix", "kept"), [("nbi", 0), ("nbi", 40), ("nbc", 0), ("nbc", 900)])
def test_a_truncated_file_is_compiled_and_cached_again(tmp_path, suffix, kept):
    kernel(double)(1)
    (path,) = Path(tmp_path).rglob(f"*.{suffix}")
    path.write_bytes(path.read_bytes()[:kept])
    assert kernel(double)(4) == 8
    mended = kernel(double)
    assert (mended(5), sum(mended.stats.cache_hits.values())) == (10, 1)


def test_a_full_disk_does_not_stop_a_kernel(monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", refuse)
    assert kernel(double)(4) == 8


def test_a_kernel_runs_with_no_folder_to_keep_it(monkeypatch):
    def refuse(*_):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(_CacheLocator, "ensure_cache_path", refuse)
    assert kernel(double)(4) == 8
