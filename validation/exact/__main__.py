"""Writes tests/data/odp_posterior.json: exact posteriors of `odp` with its default priors.

python -m validation.exact
"""

import json

import numpy as np

from validation import ROOT
from validation.exact.odp import CURVES, Problem, exact_posterior
from validation.triangles import sample_increments, sample_path

EXTRA_PERIODS = {"liability": (0, 29), "taylor_ashe": (0,), "ghana": (0, 10), "merz_wuthrich": (0,)}


def reference(name: str, extra: int, curve: str) -> dict[str, object]:
    """One line of the file."""
    values = sample_increments(name)
    exact = exact_posterior(Problem(values, ~np.isnan(values), curve, extra))
    return {
        "triangle": sample_path(name).name,
        "curve": curve,
        "extra_periods": extra,
        "dispersion": round(exact.dispersion, 3),
        "mean": round(exact.mean),
        "sd": round(exact.sd),
        "truncation": {k: round(p, 3) for k, p in enumerate(exact.truncation) if p >= 0.002},
    }


if __name__ == "__main__":
    lines = [
        json.dumps(reference(name, extra, curve))
        for name, extras in EXTRA_PERIODS.items()
        for extra in extras
        for curve in CURVES
    ]
    path = ROOT / "tests/data/odp_posterior.json"
    path.write_text("[\n" + ",\n".join(lines) + "\n]\n", encoding="utf-8", newline="\n")
    print(f"Wrote {path}")
