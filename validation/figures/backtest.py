"""The backtest's tables and the track record, from the scores that benchmarks/backtest.py keeps."""

from collections.abc import Callable, Iterator
from dataclasses import asdict
from typing import Any

from rjres.models.track_record import OneYearRecord, TailRecord, TrackRecord
from rjres.results.backtest import ALL, LARGEST_THIRD, NO_TAIL, STANDARD_FORMULA
from validation.figures import Entry, stored

Score = dict[str, Any]
Cells = Callable[[Score], dict[str, str]]

_SPLIT = ("tuned on", "held out")
_ORDER = ("dynamic", "odp")
"""These come first in a table."""


def scores(test: str, panel: str = "stable") -> list[Score]:
    """Each method's scores by group, with what it was given.

    A classical method is scored in every part, and is taken from the first that has it. The
    standard formula rests on a part's main model, which is kept as `on`.
    """
    found: dict[object, Score] = {}
    for part in stored("backtest").values():
        for score in part[test] if part["panel"] == panel else ():
            on = part["models"][0] if score["method"] == STANDARD_FORMULA else None
            fitted = (on or score["method"]) in part["models"]
            given = {key: part[key] and fitted for key in ("reported", "benchmark")}
            key = score["group"], score["method"], score.get("choice"), on, *given.values()
            if on in (None, *_ORDER):
                found.setdefault(key, score | given | {"on": on})
    return sorted(found.values(), key=_place)


def _place(score: Score) -> tuple[int, str, bool, bool]:
    """The main models first and the standard formula last, each with the most data first."""
    method = score["method"]
    rank = _ORDER.index(method) if method in _ORDER else len(_ORDER) + (method == STANDARD_FORMULA)
    return rank, score["on"] or "", not score["benchmark"], not score["reported"]


def track_record_rows() -> dict[str, list[dict[str, Any]]]:
    """What rjres/models/track_record.json is to hold: the stable books as a whole."""

    def whole(test: str) -> Iterator[tuple[Score, int]]:
        for s in scores(test):
            if s["group"] == ALL and s["on"] in (None, "odp") and s["segments"] > s["failed"]:
                yield s, s["segments"] - s["failed"]

    records = {
        "run_off": [
            TrackRecord(
                s["method"], fitted, c["inside_90"], c["above_995"], c["below_005"], s["reported"]
            )
            for s, fitted in whole("run-off")
            for c in [s["total"]]
        ],
        "one_year": [
            OneYearRecord(
                model=s["method"],
                triangles=fitted,
                above_995=s["breaches"],
                inside_50=s["loss"] and s["loss"]["inside_50"],
                inside_90=s["loss"] and s["loss"]["inside_90"],
                capital_share=s["capital_share"],
                reported=s["reported"],
            )
            for s, fitted in whole("one-year")
        ],
        "tail": [
            TailRecord(
                model=s["method"],
                choice=s["choice"],
                triangles=fitted,
                ratio=s["ratio"],
                error=s["mean_absolute_error"],
                reported=s["reported"],
                benchmark=s["benchmark"],
            )
            for s, fitted in whole("tail")
        ],
    }
    return {test: list(map(asdict, rows)) for test, rows in records.items()}


def entries() -> dict[str, Entry]:
    """Each test has a table of methods, one of `dynamic` by the tuning split, and one by line."""
    found: dict[str, Entry] = {"headline": _headline(), "parts": _parts()}
    tests = {"run-off": _run_off, "one-year": _one_year, "tail": _tail}
    for test, cells in tests.items():
        for panel in ("stable", "other"):
            name = test.replace("-", "_") + ("" if panel == "stable" else "_other")
            every = scores(test, panel)
            main = [s for s in every if s["method"] in _ORDER and s.get("specified", True)]
            main += [s for s in every if s["method"] == NO_TAIL]
            lines = [s for s in main if s["group"] not in (ALL, LARGEST_THIRD, *_SPLIT)]
            split = [s for s in main if s["group"] in _SPLIT and s["method"] == "dynamic"]
            found |= {
                name: _table([s for s in every if s["group"] == ALL], cells),
                f"{name}_largest": _table([s for s in every if s["group"] == LARGEST_THIRD], cells),
                f"{name}_split": _table(split, cells, grouped=True),
                f"{name}_lines": _table(sorted(lines, key=lambda s: s["group"]), cells, True),
            }
    return found


def _table(rows: list[Score], cells: Cells, grouped: bool = False) -> Entry:
    lines = [
        ({"Books": s["group"].capitalize()} if grouped else {})
        | {"Method": _title(s), "Fitted": f"{s['segments'] - s['failed']}"}
        | cells(s)
        for s in rows
    ]
    if not lines:
        return [["Not measured"], ["-"]]
    return [list(lines[0]), *(list(line.values()) for line in lines)]


def _title(score: Score) -> str:
    method, choice = score["method"], score.get("choice")
    if method == NO_TAIL:
        return "No tail"
    title = f"Standard formula on `{score['on']}`" if score["on"] else f"`{method}`"
    if "dynamic" in (method, score["on"]):
        title += ", paid and reported" if score["reported"] else ", paid alone"
        title += ", with the benchmark" * score["benchmark"]
    if choice in ("adjusted_r2", "predictive", "probability"):
        return f"{title}: `auto` by `{choice}`"
    return title if choice in (None, "own") else f"{title}: `{choice}`"


def _shown(value: float | None, style: str, scale: float = 1) -> str:
    return "-" if value is None else format(scale * value, style)


def _run_off(score: Score) -> dict[str, str]:
    total = score["total"]
    return {
        "Not converged": str(score["not_converged"]),
        "KS": _shown(total["ks"], ".1f", 100),
        "Inside 90%": _shown(total["inside_90"], ".1%"),
        "Above 99.5%": str(total["above_995"]),
        "Below 0.5%": str(total["below_005"]),
        "CRPS": _shown(total["crps"], ".2f", 100),
    }


def _one_year(score: Score) -> dict[str, str]:
    loss = score["loss"] or {}
    return {
        "Inside 50%": _shown(loss.get("inside_50"), ".1%"),
        "Inside 90%": _shown(loss.get("inside_90"), ".1%"),
        "Breaches": str(score["breaches"]),
        "Capital over reserve": _shown(score["capital_share"], ".0%"),
    }


def _tail(score: Score) -> dict[str, str]:
    total, ranged = score["total"] or {}, score["method"] != NO_TAIL
    return {
        "Predicted over actual": _shown(score["ratio"], ".2f"),
        "Error": _shown(score["mean_absolute_error"], ".2f", 100),
        "Tail inside 90%": _shown(score["tail"]["inside_90"] if ranged else None, ".1%"),
        "Total inside 90%": _shown(total.get("inside_90"), ".1%"),
        "Total above 99.5%": _shown(total.get("above_995"), ".0f"),
    }


def _headline() -> Entry:
    """One row for each of the main methods. The chain ladder's one-year view is Merz-Wüthrich's."""

    def find(test: str, method: str, reported: bool) -> Score | None:
        rows = (s for s in scores(test) if s["group"] == ALL and s.get("specified", True))
        return next((s for s in rows if (s["method"], s["reported"]) == (method, reported)), None)

    rows = [
        [
            "Method",
            "Reserve inside its 90% range",
            "Reserve above its 99.5% point",
            "One-year capital breached",
            "Tail, predicted over actual",
        ]
    ]
    for title, method, one_year_method, reported in (
        ("`dynamic`, paid and reported", "dynamic", "dynamic", True),
        ("`dynamic`, paid alone", "dynamic", "dynamic", False),
        ("`odp`", "odp", "odp", False),
        ("Mack and Merz-Wüthrich", "mack", "merz_wuthrich", False),
    ):
        if run_off := find("run-off", method, reported):
            year, tail = find("one-year", one_year_method, reported), find("tail", method, reported)
            ratio = _shown(tail and tail["ratio"], ".2f")
            rows.append(
                [
                    title,
                    _run_off(run_off)["Inside 90%"],
                    _run_off(run_off)["Above 99.5%"],
                    _shown(year and year["breaches"], ".0f"),
                    ratio + (" with a benchmark" if tail and tail["benchmark"] else ""),
                ]
            )
    return [*rows, ["A sound method", "90%", "1", "1", "1"]]


def _parts() -> Entry:
    head = ["Part", "Models", "Books", "Data", "Tests", "Chains × draws", "Burn-in", "CPU seconds"]
    return [
        head,
        *(
            [
                f"`{name}`",
                ", ".join(f"`{model}`" for model in part["models"]),
                part["panel"],
                "paid" + ", reported" * part["reported"] + ", benchmark" * part["benchmark"],
                ", ".join(part["tests"]),
                "{chains} × {draws:,}".format(**part["sampler"])
                + " (the default)" * part["default_sampler"],
                f"{part['sampler']['burn_in']:,}",
                f"{part['cpu_seconds']:,}",
            ]
            for name, part in stored("backtest").items()
        ),
    ]
