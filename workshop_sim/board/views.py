"""What the page is sent: the state, the plan to draw, and the panels that take longer."""

from functools import lru_cache
from typing import Any

from jinja2 import ChoiceLoader, PackageLoader

from workshop_sim.board.messages import figure_of
from workshop_sim.board.session import Board, Screen
from workshop_sim.report.result import Result
from workshop_sim.report.views.browsing import plan_data, reasons_data
from workshop_sim.report.views.findings import findings
from workshop_sim.report.views.headings import figure_name
from workshop_sim.report.views.pages import PAGES
from workshop_sim.report.views.wording import amount_of
from workshop_sim.study.editing.wording import edit_words

_PANELS = ("late", "load", "shortages", "changes")
assert PAGES.loader
_pages = PAGES.overlay(loader=ChoiceLoader([PackageLoader("workshop_sim.board"), PAGES.loader]))


def page(board: Board, nonce: str) -> str:
    return _pages.get_template("board.html").render(name=board.scenario.name, nonce=nonce)


def state(board: Board, plan: int) -> dict[str, Any]:
    """plan: the number of the plan that the page already has, which is not sent again."""
    job = board.job if board.job and board.job.is_running else None  # read before the screen
    screen = board.screen
    step, result = screen.history.step, screen.result
    return {
        "version": screen.version,
        "turn": screen.turn,
        "plan": screen.plan,
        "job": job and {"kind": job.kind, "text": job.text, "course": job.course},
        "message": screen.message._asdict(),
        "undo": screen.history.to_undo,
        "redo": screen.history.to_redo,
        "quote": screen.quote,
        **({} if plan == screen.plan else _of_plan(screen)),
        "edits": [
            {
                "words": edit_words(each, result._words),
                "order": getattr(each, "order", None),
                "lapsed": step.lapsed.get(each),
            }
            for each in step.edits
        ],
    }


@lru_cache(maxsize=1)  # every open tab asks for the same panels
def panels(result: Result) -> dict[str, Any]:
    values, module = findings(result), _pages.get_template("panels.html")
    html = {name: module.render(**values, panel=name) for name in _PANELS}
    counts = {
        "late": len(result.late_orders),
        "load": len(values["overloads"]),
        "shortages": len(values["shortages"].rows),
        "changes": result.summary.get("moved_operations", 0),
    }
    return {"html": html, "counts": counts, **reasons_data(result)}


def _of_plan(screen: Screen) -> dict[str, Any]:
    result = screen.result
    scenario, summary, words = result.scenario, result.summary, result._words
    late = int((result.orders["status"] == "late").sum())
    figures = [("Late orders", f"{late:,} of {len(result.orders):,}")]
    for key in dict.fromkeys(["total_tardiness", figure_of(result)]):
        if key != "weighted_tardiness" or summary[key] != summary["total_tardiness"]:
            figures.append(
                (figure_name(key).capitalize(), amount_of(result, summary[key] or 0, key))
            )
    figures.append(("All done", words.moment(result.makespan, ending=True)))
    chart = plan_data(result)
    chart["orders"]["weight"] = result.orders["weight"].tolist()
    chart["orders"]["quantity"] = result.orders["quantity"].tolist()
    chart["work"]["able"] = _able_machines(result)
    return {
        "chart": chart,
        "figures": figures,
        "since": words.moment(result._now),
        "notes": screen.history.step.notes,
        "names": {
            "products": [*scenario.products],
            "machines": [*result._machine_rows],
            "people": [*(each.id for each in scenario.people), *scenario.operators],
            "places": [*scenario.work_centres, *result._machine_rows],
        },
    }


def _able_machines(result: Result) -> list[list[int]]:
    """The machines that can run each schedule row. From the routing, as pins narrow the choice."""
    routings = result.scenario._routings or {}
    able = {
        lot: dict(zip(each.names, map(list, each.options), strict=True))
        for lot, each in routings.items()
    }
    lots = {each.id: able[each.product, each.quantity] for each in result.scenario.orders}
    rows = result.schedule[["order", "operation"]].to_numpy().tolist()
    return [lots[order][operation] for order, operation in rows]
