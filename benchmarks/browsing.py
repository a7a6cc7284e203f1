"""Drives a board in Chromium, as a planner would."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from playwright.sync_api import Browser, Page

_MIDDLE = """([id, later, name]) => {
  const bar = view.bars.find((each) => each.id === id), [x, y, width, height] = boxOf(bar);
  const { left, top } = canvas.getBoundingClientRect();
  const down = name ? yOf(data.machines.indexOf(name)) : y + height / 2;
  return [left + x + width / 2 + later / perPixel(), top + down];
}"""


class Served(NamedTuple):
    link: str
    process: subprocess.Popen[str]


@contextmanager
def served(folder: Path, *arguments: object) -> Iterator[Served]:
    command = [sys.executable, "-m", "workshop_sim", "board", *map(str, arguments), "--no-browser"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout
            line = next(each for each in process.stdout if each.startswith("The board is at"))
            yield Served(line.split()[-1], process)
        finally:
            process.terminate()


@contextmanager
def chromium() -> Iterator["Browser"]:
    from playwright.sync_api import sync_playwright

    as_root = getattr(os, "geteuid", lambda: 1)() == 0
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"),
            chromium_sandbox=not as_root,
            args=["--disable-background-networking"],
        )
        yield browser
        browser.close()


def settled(page: "Page") -> None:
    """Until the answer to the last action is drawn, with its panels."""
    done = "!isActing && !held && element('panels').dataset.plan === String(state.plan)"
    page.wait_for_function(f"() => {done} && !state.job", timeout=120_000)


def middle_of(page: "Page", bar: int, later: float = 0, machine: str = "") -> tuple[float, float]:
    """On the screen. Or where it would be so much later, on that machine."""
    x, y = page.evaluate(_MIDDLE, [bar, later, machine])
    return x, y


def carry(page: "Page", bar: int, later: float, machine: str = "") -> None:
    """Drag it there with the mouse, and keep the button down."""
    here, there = middle_of(page, bar), middle_of(page, bar, later, machine)
    page.mouse.move(*here)
    page.mouse.down()
    page.mouse.move(*there, steps=4)


def touch(page: "Page", first: list[tuple[float, float]], last: list[tuple[float, float]]) -> None:
    """Put fingers down at the first points, slide them to the last, and lift them."""
    session = page.context.new_cdp_session(page)
    for step in range(7):
        places = np.add(first, np.subtract(last, first) * step / 6).tolist()
        points = [{"id": finger, "x": x, "y": y} for finger, (x, y) in enumerate(places)]
        kind = "touchMove" if step else "touchStart"
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
