"""How soon the board answers a drop, and how smoothly it pans, in Chromium."""

import tempfile
import time
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from benchmarks.browsing import carry, chromium, served, settled
from benchmarks.common import DATA, show
from benchmarks.exports import EXPORT, NOW

if TYPE_CHECKING:
    from playwright.sync_api import Page

SHOPS: dict[str, list[object]] = {
    "metal shop": [EXPORT, "--now", NOW["now"]],
    "large backlog": [DATA / "bench/backlog-2000-01.json"],
}
# An operation of the first days, and the start of a later one on a machine that can do it.
_DROP = """([first, second]) => {
  show(earliest(), 4 * data.dayLength);
  const pick = (bars, share) => bars[Math.floor(share * bars.length)];
  const shown = view.bars.filter((bar) => !bar.levels && bar.end < view.to && boxOf(bar)[2] > 6);
  const free = shown.filter((bar) => !work.fixed?.[bar.id]);
  const bar = pick(free, first);
  const later = free.filter((each) => each.start > bar.start && canRun(bar, each.machine));
  const target = pick(later, second);
  return target && [bar.id, target.start - bar.start, data.machines[target.machine]];
}"""
_DRAWN = "() => !held && new Promise((done) => requestAnimationFrame(() => done(true)))"
_FRAMES = """async (days) => {
  if (days) show(earliest(), days * data.dayLength); else showAll();
  const times = [];
  for (let frame = 0; frame <= 120; frame++) {
    times.push(await new Promise(requestAnimationFrame));
    pan(0.001);
  }
  return 120000 / (times.at(-1) - times[0]);
}"""


def board(drops: int = 20, seed: int = 0) -> None:
    """Seconds from letting go of a bar to the frame with the new plan. The pins add up."""
    rows, rng = [], np.random.default_rng(seed)
    for name, arguments in SHOPS.items():
        with (
            tempfile.TemporaryDirectory() as folder,
            served(Path(folder), *arguments) as server,
            chromium() as browser,
        ):
            page = browser.new_page(viewport={"width": 1600, "height": 1100})
            page.goto(server.link)
            settled(page)
            rows.append({"shop": name, **_drops(page, drops, rng), **_panning(page)})
    show("board", pd.DataFrame(rows))


def _drops(page: "Page", count: int, rng: np.random.Generator) -> dict[str, Any]:
    planned, refused = list[float](), list[float]()
    while len(planned) < count:
        if not (drop := page.evaluate(_DROP, rng.random(2).tolist())):
            continue
        before = page.evaluate("state.plan")
        carry(page, *drop)
        began = time.perf_counter()
        page.mouse.up()
        page.wait_for_function(_DRAWN)
        (planned if page.evaluate("state.plan") > before else refused).append(
            time.perf_counter() - began
        )
        settled(page)
    return {
        "operations": page.evaluate("view.bars.length"),
        "median": np.median(planned),
        "slowest": max(planned),
        "refused": len(refused),
        "slowest refusal": max(refused, default=np.nan),
    }


def _panning(page: "Page") -> dict[str, float]:
    page.evaluate("select()")
    views = {"a week": 5, "all": 0}
    return {f"frames/s, {name}": page.evaluate(_FRAMES, days) for name, days in views.items()}
