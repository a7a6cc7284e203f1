"""The manual's examples run, and the product installs elsewhere."""

import inspect
import os
import re
import subprocess
import sys

import pytest

import workshop_sim as ws
from benchmarks.manual import BLOCK, steps_of
from tests.support import ROOT, SCENARIOS, TWO_PRODUCTS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.slow
@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_a_pages_examples_run_in_order(path, workspace):
    for step in steps_of(path, workspace):
        done = subprocess.run(
            [sys.executable, *step], cwd=workspace, capture_output=True, text=True, timeout=900
        )
        assert done.returncode == 0, f"{step}\n{done.stderr}"


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    def is_there(file, heading):
        target = path.parent / file if file else path
        return target.exists() and (not heading or heading in anchors_of(target))

    links = re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", path.read_text("utf-8"))
    assert [link for link in links if not is_there(*link)] == []


def anchors_of(path):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", path.read_text("utf-8")), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


def test_every_public_name_exists_and_is_in_the_manual():
    manual = (ROOT / "docs/python.md").read_text("utf-8")
    assert [name for name in ws.__all__ if f"`{getattr(ws, name).__name__}" not in manual] == []


def test_the_manual_lists_each_functions_arguments():
    listed = dict(
        re.findall(r"^\| `(\w+)\((.*?)\)`", (ROOT / "docs/python.md").read_text("utf-8"), re.M)
    )
    functions = [name for name in ws.__all__ if name.islower() and name != "first_fit"]
    assert {name: re.findall(r"\w+", listed[name]) for name in functions} == {
        name: [*inspect.signature(getattr(ws, name)).parameters] for name in functions
    }


@pytest.mark.slow
def test_a_wheel_runs_elsewhere_and_its_first_run_compiles_for_every_command(tmp_path):
    subprocess.run([sys.executable, "-m", "build", "--outdir", tmp_path, ROOT], check=True)
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / "env"], check=True)
    scripts = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    install = [sys.executable, "-m", "uv", "pip", "install", "--python", tmp_path / "env"]
    subprocess.run([*install, "--quiet", *tmp_path.glob("*.whl")], check=True)

    def compiles(*arguments):
        done = subprocess.run(
            [scripts / "workshop-sim", *arguments],
            capture_output=True,
            text=True,
            env=os.environ
            | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONDONTWRITEBYTECODE": ""},
            cwd=tmp_path,
            check=True,
        )
        return "Compiling" in done.stderr

    works, little = SCENARIOS / "valve-works/tuesday.yaml", "--effort=0.1"
    assert compiles("plan", works, little)
    (tmp_path / "line.txt").write_text("3 2\n1 2 3\n3 1 2\n")
    for arguments in (
        ["init"],
        ["run", "shop.yaml", "--out", "out", little],
        ["check", "shop.yaml", "out"],
        ["run", TWO_PRODUCTS, little],
        ["run", works, "--policy=rule-atc", "--out=rule"],
        ["quote", works, "gate-valve", "15", "--runs=9", little],
        ["solve", "line.txt", "--format=flowshop", "--time-limit=1"],
    ):
        assert not compiles(*arguments), arguments
    assert "<canvas" in (tmp_path / "out/report.html").read_text("utf-8")
    assert any((tmp_path / "env").rglob("board/templates/board.html"))
