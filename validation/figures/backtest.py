"""The tables of the 1997 panel, from the scores that benchmarks/backtest.py keeps."""

from rjres.results.backtest import ALL, LARGEST_THIRD, NO_TAIL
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
)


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
    return found | _headline()


def _headline() -> dict[str, Entry]:
    """The README's figures for what was not tested on the later valuations."""

    def find(test: str, method: str) -> Score:
        rows = (s for s in scores(test) if s["group"] == ALL and s.get("specified", True))
        return next(s for s in rows if s["method"] == method and not s["reported"])

    return {
        "odp_inside": shown(find("run-off", "odp")["total"]["inside_90"], ".1%"),
        "odp_breaches": str(find("one-year", "odp")["breaches"]),
        "odp_tail": shown(find("tail", "odp")["ratio"], ".2f"),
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
