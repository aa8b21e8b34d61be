"""The tables of the later valuations, from the scores that benchmarks/later.py keeps."""

from rjres.results.backtest import ALL, LARGEST_THIRD, MERZ_WUTHRICH, STANDARD_FORMULA
from validation.figures import Entry
from validation.figures.scores import (
    Score,
    one_year_cells,
    run_off_cells,
    scores,
    shown,
    table,
)
from validation.figures.stored_tables import span

_THIRDS = ("smallest third", "middle third", LARGEST_THIRD)
_ESTIMATES = {
    "dynamic": "`dynamic`",
    "cape_cod": "Cape Cod",
    "chain_ladder": "Chain ladder",
    "booked": "Booked",
}


def find(test: str, method: str, group: str = ALL) -> Score:
    """The standard formula's is that on `dynamic`'s reserves."""
    return next(s for s in scores(test, "later") if (s["method"], s["group"]) == (method, group))


def _groups() -> tuple[list[str], list[str]]:
    """The lines and the years."""
    names = sorted({s["group"] for s in scores("accuracy", "later")} - {ALL, *_THIRDS})
    return [n for n in names if not n.isdigit()], [n for n in names if n.isdigit()]


def telling_groups() -> dict[str, str]:
    """The whole, and the parts whose failures it could hide, each with its title.

    The worst line and year are those in which `dynamic` fell furthest short. Other liability is
    always there, since the worst line may be a rare one.
    """
    line, year = (
        min(names, key=lambda name: find("accuracy", "dynamic", name)["ratio"])
        for names in _groups()
    )
    return {
        ALL: "All",
        _THIRDS[0]: "The smallest third",
        LARGEST_THIRD: "The largest third",
        "other liability": "Other liability",
        line: f"The worst line: {line}",
        year: f"The worst year: {year}",
    }


def entries() -> dict[str, Entry]:
    lines, years = _groups()
    groups = {group: group.capitalize() for group in (ALL, *_THIRDS, *lines)}
    hard_years = (find("accuracy", "dynamic", str(year))["ratio"] for year in range(2000, 2004))
    whole = {
        test: [s for s in scores(test, "later") if s["group"] == ALL]
        for test in ("run-off", "one-year")
    }
    return {
        "headline": _headline(),
        "telling": _by_group(telling_groups(), ("dynamic", "chain_ladder", "booked")),
        "by_size_and_line": _by_group(groups, tuple(_ESTIMATES)),
        "by_year": _by_group({year: year for year in years}, tuple(_ESTIMATES)),
        "hard_years": span(hard_years, ".2f"),
        "run_off": table(whole["run-off"], run_off_cells),
        "one_year": table(whole["one-year"], one_year_cells),
        "capital": _capital(),
        "largest_capital": shown(
            find("one-year", "dynamic", LARGEST_THIRD)["capital_share"], ".0%"
        ),
        "smallest_capital": shown(find("one-year", "dynamic", _THIRDS[0])["capital_share"], ".0%"),
        **{
            f"{method}_{name}": cell
            for method in ("dynamic", MERZ_WUTHRICH, STANDARD_FORMULA)
            for name, cell in zip(("capital", "breaches"), _bought(method, ALL), strict=True)
        },
    }


def _headline() -> Entry:
    """The chain ladder's ranges are Mack's, and Merz and Wüthrich's for one year."""

    def row(title: str, estimate: str, run_off: str, one_year: str) -> list[str]:
        total = find("run-off", run_off)["total"] if run_off else {}
        return [
            title,
            shown(find("accuracy", estimate)["error"] if estimate else None, ".2%"),
            shown(total.get("inside_90"), ".0%"),
            shown(total.get("above_995"), "d"),
            shown(find("one-year", one_year)["breaches"] if one_year else None, "d"),
        ]

    expected = f"{find('run-off', 'dynamic')['segments'] / 200:.0f}"
    return [
        ["Method", "Error", "Inside its 90% range", "Above its 99.5% point", "Capital breached"],
        row("`dynamic`, paid and reported", "dynamic", "dynamic", "dynamic"),
        row("Chain ladder, with Mack and Merz-Wüthrich", "chain_ladder", "mack", MERZ_WUTHRICH),
        row("The insurers' own booked figures", "booked", "", ""),
        row("Standard formula", "", "", STANDARD_FORMULA),
        ["A sound method", "-", "90%", expected, expected],
    ]


def _by_group(titles: dict[str, str], methods: tuple[str, ...]) -> Entry:
    """The errors of those methods, and then `dynamic`'s bias and range."""
    head = ["Valuations", "Number", *(f"Error: {_ESTIMATES[method]}" for method in methods)]
    rows = [[*head, "`dynamic`: predicted over actual", "Inside 90%", "Above 99.5%"]]
    for group, title in titles.items():
        run_off = find("run-off", "dynamic", group)
        rows.append(
            [
                title,
                str(run_off["segments"]),
                *(shown(find("accuracy", method, group)["error"], ".2%") for method in methods),
                shown(find("accuracy", "dynamic", group)["ratio"], ".2f"),
                shown(run_off["total"]["inside_90"], ".0%"),
                str(run_off["total"]["above_995"]),
            ]
        )
    return rows


def _bought(method: str, group: str) -> list[str]:
    """The median capital over the reserve, and the number of times that it was breached."""
    score = find("one-year", method, group)
    return [shown(score["capital_share"], ".0%"), str(score["breaches"])]


def _capital() -> Entry:
    head = ["Valuations", "`dynamic`: capital over reserve", "Breaches"]
    rows = [
        [group.capitalize(), *_bought("dynamic", group), *_bought(STANDARD_FORMULA, group)]
        for group in (ALL, *_THIRDS)
    ]
    return [[*head, "Standard formula", "Breaches"], *rows]
