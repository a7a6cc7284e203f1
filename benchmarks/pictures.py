"""Takes the screenshots of the planner's tutorial again."""

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

import workshop_sim as ws
from benchmarks.browsing import carry, chromium, served, settled
from benchmarks.common import SCENARIOS

if TYPE_CHECKING:
    from playwright.sync_api import Page

DOCS, WORKS = SCENARIOS.parent / "docs", SCENARIOS / "valve-works"
_TURNING = """() => {
  const late = view.bars.filter((bar) => orders.tardiness[bar.order] > 0);
  const [first, second] = late.sort((a, b) => a.start - b.start);
  const row = view.bars.filter((bar) => bar.machine === second.machine);
  const sooner = row.filter((bar) => bar.start >= first.end);
  return [second.id, Math.min(...sooner.map((bar) => bar.start)) - second.start];
}"""


def pictures() -> None:
    """Write the screenshots in docs/."""
    with tempfile.TemporaryDirectory() as name, chromium() as browser:
        folder, page = Path(name), browser.new_page(viewport={"width": 1300, "height": 800})
        monday = ws.plan(WORKS / "monday.yaml")
        page.goto((monday.save(folder / "monday") / "report.html").as_uri())
        page.click("#late button")
        _take(page, "planner-report", "h1", "#gantt")
        page.select_option("#listed", "GRINDER")
        _take(page, "planner-dispatch", "#dispatch .chosen", "#dispatch .chosen")
        with served(folder, WORKS / "monday.yaml") as server:
            page.goto(server.link)
            settled(page)
            carry(page, *page.evaluate(_TURNING))
            page.mouse.up()
            settled(page)
            print(page.inner_text("#message"))
            page.mouse.move(0, 0)
            _take(page, "board", "#top", "#late li")


def _take(page: "Page", name: str, first: str, last: str) -> None:
    """From the top of one element to the bottom of another."""
    page.evaluate("scrollTo(0, 0)")
    top, bottom = (page.locator(each).first.bounding_box() for each in (first, last))
    assert top and bottom
    height = bottom["y"] + bottom["height"] - top["y"]
    clip = {"x": 0, "y": top["y"], "width": 1300, "height": height + 4}
    page.screenshot(path=DOCS / f"{name}.png", full_page=True, clip=clip)  # type: ignore[arg-type]
