"""The one-year view against true refits. Run `python -m benchmarks.one_year [REFITS]`.

Each refit is made twice: once with the prior means and the dispersion held, and once with them
estimated anew, as next year's run would.
"""

import sys

import numpy as np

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


def table_row(name: str, extra_periods: int, row_cv: float, refits: int) -> str:
    study = Study.of(name, extra_periods, row_cv)
    draws, worst = study.spaced(refits), study.around_var(50)
    held, recentred = study.refits(draws, held=True), study.refits(draws, held=False)
    sd = study.losses.std(ddof=1)
    cells = (
        name,
        str(extra_periods),
        f"{row_cv:g}",
        f"{sd:,.0f}",
        f"{held.std(ddof=1):,.0f} ± {sd_error(held):,.0f}",
        f"{held.std() / study.losses[draws].std():.3f}",
        f"{np.sqrt(np.mean((held - study.losses[draws]) ** 2)) / sd:.1%}",
        f"{study.refits(worst, held=True).mean() / study.losses[worst].mean():.3f}",
        f"{recentred.std() / held.std():.2f}",
    )
    return f"| {' | '.join(cells)} |"


def main(refits: int = 500) -> None:
    print(
        "| Triangle | Extra periods | row_cv | One-year sd | Refits' sd | Paired sd | "
        "Gap by draw | At the VaR | Re-centred |\n" + "|---" * 9 + "|"
    )
    for case in CASES:
        print(table_row(*case, refits), flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
