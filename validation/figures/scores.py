"""The stored scores of the backtests on real books, and their cells in a table."""

from collections.abc import Callable
from typing import Any

from rjres.results.backtest import NO_TAIL, STANDARD_FORMULA
from validation.figures import Entry, stored

Score = dict[str, Any]
Cells = Callable[[Score], dict[str, str]]

MAIN = ("dynamic", "odp")
"""These come first in a table."""


def scores(test: str, panel: str = "stable") -> list[Score]:
    """Each method's scores by group, with what it was given.

    A classical method is scored in every part, and is taken from the first that has it. The
    standard formula rests on a part's main model, which is kept as `on`.
    """
    found: dict[object, Score] = {}
    for part in stored("later" if panel == "later" else "backtest").values():
        for score in part[test] if part["panel"] == panel else ():
            on = part["models"][0] if score["method"] == STANDARD_FORMULA else None
            fitted = (on or score["method"]) in part["models"]
            given = {key: part[key] and fitted for key in ("reported", "benchmark")}
            key = score["group"], score["method"], score.get("choice"), on, *given.values()
            if on in (None, *MAIN):
                found.setdefault(key, score | given | {"on": on})
    return sorted(found.values(), key=_place)


def _place(score: Score) -> tuple[int, str, bool, bool]:
    """The main models first and the standard formula last, each with the most data first."""
    method = score["method"]
    rank = MAIN.index(method) if method in MAIN else len(MAIN) + (method == STANDARD_FORMULA)
    return rank, score["on"] or "", not score["benchmark"], not score["reported"]


def table(rows: list[Score], cells: Cells, grouped: bool = False) -> Entry:
    lines = [
        ({"Books": s["group"].capitalize()} if grouped else {})
        | {"Method": title_of(s), "Fitted": f"{s['segments'] - s['failed']}"}
        | cells(s)
        for s in rows
    ]
    if not lines:
        return [["Not measured"], ["-"]]
    return [list(lines[0]), *(list(line.values()) for line in lines)]


def title_of(score: Score) -> str:
    """The method, with the data that it was given and its choice of curve."""
    method, choice = score["method"], score.get("choice")
    if method == NO_TAIL:
        return "No tail"
    title = f"Standard formula on `{score['on']}`" if score["on"] else f"`{method}`"
    if "dynamic" in (method, score["on"]):
        title += ", paid and reported" if score["reported"] else ", paid alone"
        title += ", with the benchmark" if score["benchmark"] else ""
    if choice in ("adjusted_r2", "predictive", "probability"):
        return f"{title}: `auto` by `{choice}`"
    return title if choice in (None, "own") else f"{title}: `{choice}`"


def shown(value: float | None, style: str, scale: float = 1) -> str:
    return "-" if value is None else format(scale * value, style)


def run_off_cells(score: Score) -> dict[str, str]:
    total = score["total"]
    return {
        "KS": shown(total["ks"], ".1f", 100),
        "Inside 90%": shown(total["inside_90"], ".1%"),
        "Above 99.5%": str(total["above_995"]),
        "Below 0.5%": str(total["below_005"]),
        "CRPS": shown(total["crps"], ".2f", 100),
    }


def one_year_cells(score: Score) -> dict[str, str]:
    loss = score["loss"] or {}
    return {
        "Inside 50%": shown(loss.get("inside_50"), ".1%"),
        "Inside 90%": shown(loss.get("inside_90"), ".1%"),
        "Breaches": str(score["breaches"]),
        "Capital over reserve": shown(score["capital_share"], ".0%"),
    }


def tail_cells(score: Score) -> dict[str, str]:
    total, ranged = score["total"] or {}, score["method"] != NO_TAIL
    return {
        "Predicted over actual": shown(score["ratio"], ".2f"),
        "Error": shown(score["mean_absolute_error"], ".2f", 100),
        "Tail inside 90%": shown(score["tail"]["inside_90"] if ranged else None, ".1%"),
        "Total inside 90%": shown(total.get("inside_90"), ".1%"),
        "Total above 99.5%": shown(total.get("above_995"), ".0f"),
    }
