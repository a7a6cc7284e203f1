import shutil

import pytest

from benchmarks.browsing import chromium
from tests.support import ROOT


@pytest.fixture
def workspace(tmp_path):
    """A folder with what a clone gives a user to run."""
    for name in ("scenarios", "notebooks"):
        shutil.copytree(ROOT / name, tmp_path / name)
    return tmp_path


@pytest.fixture(scope="module")
def browser():
    with chromium() as opened:
        yield opened


@pytest.fixture
def page(browser):
    with browser.new_context(viewport={"width": 1400, "height": 1000}, has_touch=True) as context:
        yield context.new_page()
