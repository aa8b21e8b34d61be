"""The one-year view against true refits. Run `python -m benchmarks.one_year [REFITS]`.

Each refit is made twice: once with the prior means and the dispersion held, and once with them
estimated anew, as next year's run would.
"""

import sys

import numpy as np

from validation.figures import store
from validation.one_year import Study, sd_error

CASES = (
    ("liability", 0, 0.1),
    ("liability", 29, 0.1),
    ("taylor_ashe", 0, 0.1),
    ("taylor_ashe", 10, 0.1),
    ("raa", 0, 0.1),
    ("raa", 10, 0.1),
    ("raa", 0, 1.0),
)
"""Triangle, extra periods and row_cv."""
HEADINGS = [
    *("Triangle", "Extra periods", "row_cv", "One-year sd", "Refits' sd", "Paired sd"),
    *("Gap by draw", "At the VaR", "Re-centred"),
]


def table_row(name: str, extra_periods: int, row_cv: float, refits: int) -> list[str]:
    study = Study.of(name, extra_periods, row_cv)
    draws, worst = study.spaced(refits), study.around_995(50)
    held, recentred = study.refits(draws, held=True), study.refits(draws, held=False)
    sd = study.losses.std(ddof=1)
    return [
        name,
        str(extra_periods),
        f"{row_cv:g}",
        f"{sd:,.0f}",
        f"{held.std(ddof=1):,.0f} ± {sd_error(held):,.0f}",
        f"{held.std() / study.losses[draws].std():.3f}",
        f"{np.sqrt(np.mean((held - study.losses[draws]) ** 2)) / sd:.1%}",
        f"{study.refits(worst, held=True).mean() / study.losses[worst].mean():.3f}",
        f"{recentred.std() / held.std():.2f}",
    ]


def main(refits: int = 300) -> None:
    rows = [HEADINGS]
    for case in CASES:
        rows.append(table_row(*case, refits))
        print(" | ".join(rows[-1]), flush=True)
    store("refits", {"odp": rows, "count": f"{refits:,}"})


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
