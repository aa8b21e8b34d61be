"""The tables of the 1997 panel, from the scores that benchmarks/backtest.py keeps."""

from rjres.results.backtest import ALL, LARGEST_THIRD, MERZ_WUTHRICH, NO_TAIL
from validation.figures import Entry, stored
from validation.figures.scores import (
    MAIN,
    Score,
    one_year_cells,
    run_off_cells,
    scores,
    shown,
    table,
    tail_cells,
    title_of,
)
from validation.figures.stored_tables import span

_CHALLENGERS = ("piecewise", "lognormal", "shifted_lognormal")
_MOTOR = ("commercial auto", "private passenger auto")
_TAILS = {
    "`dynamic`, reported and benchmark": ("dynamic", True),
    "`dynamic`, paid alone": ("dynamic", False),
    "`odp`": ("odp", False),
    "No tail": (NO_TAIL, False),
}
"""Each column's method, and whether it had reported claims and the benchmark."""


def entries() -> dict[str, Entry]:
    """Each test has a table of methods, and one by line."""
    found: dict[str, Entry] = {"parts": _parts()}
    tests = {"run-off": run_off_cells, "one-year": one_year_cells, "tail": tail_cells}
    for test, cells in tests.items():
        for panel in ("stable", "other"):
            name = test.replace("-", "_") + ("" if panel == "stable" else "_other")
            every = scores(test, panel)
            main = [s for s in every if s["method"] in MAIN and s.get("specified", True)]
            main += [s for s in every if s["method"] == NO_TAIL]
            lines = [s for s in main if s["group"] not in (ALL, LARGEST_THIRD)]
            found |= {
                name: table([s for s in every if s["group"] == ALL], cells),
                f"{name}_lines": table(sorted(lines, key=lambda s: s["group"]), cells, True),
            }
    return found | _headline() | {"summary": _summary(), "tail_by_line": _tail_by_line()}


def _summary() -> Entry:
    """The main models and Mack on both panels. Mack's capital is Merz and Wüthrich's."""
    rows = []
    for panel, books in (("stable", "Stable"), ("other", "Erratic")):
        one_year = {(s["method"], s["reported"]): s for s in _whole("one-year", panel)}
        for score in (s for s in _whole("run-off", panel) if s["method"] in (*MAIN, "mack")):
            method = MERZ_WUTHRICH if score["method"] == "mack" else score["method"]
            cells = run_off_cells(score)
            capital = one_year_cells(one_year[method, score["reported"]])
            title = "Mack, Merz-Wüthrich" if method == MERZ_WUTHRICH else title_of(score)
            rows.append(
                {"Books": books, "Method": title}
                | {key: cells[key] for key in ("Inside 90%", "Above 99.5%")}
                | {key: capital[key] for key in ("Capital over reserve", "Breaches")}
            )
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def _whole(test: str, panel: str = "stable") -> list[Score]:
    return [s for s in scores(test, panel) if s["group"] == ALL]


def _tail(group: str, method: str, helped: bool) -> Score:
    """With the default choice of curve. `helped` is with reported claims and the benchmark."""
    return next(
        s
        for s in scores("tail")
        if (s["group"], s["method"], s["benchmark"]) == (group, method, helped)
        and (method == NO_TAIL or s["specified"])
    )


def _tail_by_line() -> Entry:
    rows = [["Books", *_TAILS]]
    for group in (ALL, *sorted({s["group"] for s in scores("tail")} - {ALL, LARGEST_THIRD})):
        cells = (tail_cells(_tail(group, *column)) for column in _TAILS.values())
        ratios = (f"{each['Predicted over actual']} ({each['Error']})" for each in cells)
        rows.append([group.capitalize(), *ratios])
    return rows


def _headline() -> dict[str, Entry]:
    """The figures that sentences quote, for what was not tested on the later valuations."""

    def tail_ratios(lines: tuple[str, ...], helped: bool) -> str:
        return span((_tail(line, "dynamic", helped)["ratio"] for line in lines), ".1f")

    def find(test: str, method: str) -> Score:
        rows = (s for s in scores(test) if s["group"] == ALL and s.get("specified", True))
        return next(s for s in rows if s["method"] == method and not s["reported"])

    return {
        "odp_inside": shown(find("run-off", "odp")["total"]["inside_90"], ".1%"),
        "odp_breaches": str(find("one-year", "odp")["breaches"]),
        "odp_tail": shown(find("tail", "odp")["ratio"], ".2f"),
        "challengers_inside": span(
            (find("run-off", model)["total"]["inside_90"] for model in _CHALLENGERS), ".0%"
        ),
        "motor_tail_paid": tail_ratios(_MOTOR, helped=False),
        "motor_tail_helped": tail_ratios(_MOTOR, helped=True),
        "workers_tail_paid": shown(_tail("workers compensation", "dynamic", False)["ratio"], ".2f"),
    }


def _parts() -> Entry:
    rows = [
        {
            "Books": part["panel"],
            "Part": f"`{name}`",
            "Models": ", ".join(f"`{model}`" for model in part["models"]),
            "Data": ", ".join(["paid", *(key for key in ("reported", "benchmark") if part[key])]),
            "Tests": ", ".join(part["tests"]),
            "Chains × draws": "{chains} × {draws:,}".format(**part["sampler"]),
            "Burn-in": f"{part['sampler']['burn_in']:,}",
            "Not converged": _count(part, "not_converged"),
            "Misfit": _count(part, "misfit"),
            "CPU seconds": f"{part['cpu_seconds']:,}",
        }
        for topic in ("later", "backtest")
        for name, part in stored(topic).items()
    ]
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def _count(part: Score, status: str) -> str:
    """Each model's fits of that status, in the part's first test. `-` if it was not recorded."""
    own = [s for s in part[part["tests"][0]] if s["group"] == ALL and s.get("specified", True)]
    return ", ".join(str(s.get(status, "-")) for s in own if s["method"] in part["models"])
