"""`dynamic`'s one-year view against true refits.

    python -m benchmarks.dynamic_one_year

Each refit adds one simulated year of payments and case reserves, and runs the model from scratch.
"""

import numpy as np

from benchmarks import panel
from rjres.triangle import SegmentData
from validation.dynamic_refits import Study
from validation.figures import store
from validation.triangles import sample_triangle

DRAWS, REFITS, WORST, REFIT_DRAWS = 100_000, 250, 50, 1200
BOOKS = ("workers_compensation-388", "other_liability-2208")
"""A large book and a small, lumpy one."""
HEADINGS = ["Segment", "Regression's sd", "Refits' sd", "Correlation", "Regression's 99.5%"]


def table_row(title, data):
    study = Study.of(data, DRAWS)
    draws, worst = study.spaced(REFITS), study.around_995(WORST)
    found, true = study.losses[draws], study.refits(draws, REFIT_DRAWS)
    true_worst = study.refits(worst, REFIT_DRAWS)
    return [
        title,
        f"{found.std():,.0f}",
        f"{true.std():,.0f}",
        f"{np.corrcoef(found, true)[0, 1]:.3f}",
        f"{study.losses[worst].mean():,.0f}",
        f"{true_worst.mean():,.0f} ± {true_worst.std() / np.sqrt(WORST):,.0f}",
    ]


def main():
    cases = {"Taylor and Ashe, paid": SegmentData(sample_triangle("taylor_ashe"))}
    cases |= {f"{name}, paid and reported": panel.known_data("stable", name) for name in BOOKS}
    table = [[*HEADINGS, "Refits there"], *(table_row(*case) for case in cases.items())]
    print(*table, sep="\n")
    store("dynamic", {"refits": table})


if __name__ == "__main__":
    main()
