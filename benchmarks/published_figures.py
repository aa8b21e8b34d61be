"""Measures the figures of docs/method/published-figures.md, one function for each of its sections.

python -m benchmarks.published_figures
"""

import json
import math
import os
import platform

import numpy as np

from rjres.fitting.fit import Fitted, fit_model
from rjres.fitting.task import ModelRun
from rjres.mcmc.seeding import Stream
from rjres.models.classical.methods import classical_methods
from rjres.models.registry import MODELS
from rjres.models.settings import Priors, Settings, Tail
from rjres.spec.job import SegmentJob
from rjres.triangle import SegmentData
from validation import ROOT
from validation.exact.piecewise import enumerate_knots
from validation.exact.shifted_lognormal import posterior_means
from validation.figures import store
from validation.triangles import sample_increments, sample_triangle

TITLES = {
    "taylor_ashe": "Taylor-Ashe",
    "ghana": "Ghana",
    "liability": "Liability",
    "merz_wuthrich": "Merz-Wüthrich",
    "raa": "RAA",
    "de_alba": "de Alba",
}
MOMENTS = ("Published mean", "Ours", "Gap", "Published sd", "Ours", "Gap")


def run(model, name, extra=0, curve="auto", curve_sd=10.0, **options) -> Fitted:
    """With the default seed and chain lengths."""
    settings = Settings(
        tail=Tail(curve=curve, extra_periods=extra),
        priors=Priors(curve_sd=curve_sd),
        options=MODELS[model].options(**options) if options else None,
    )
    job = SegmentJob(name, SegmentData(sample_triangle(name)), model=ModelRun(model, settings))
    return fit_model(job.task(job.model))


def table(header, rows) -> list[list[str]]:
    return [[cell(value) for value in line] for line in (header, *rows)]


def cell(value) -> str:
    return value if isinstance(value, str) else f"{value:,.{0 if abs(value) >= 10_000 else 1}f}"


def beside(published, ours):
    return published, ours, f"{ours / published - 1:+.2%}"


def moments(fitted, mean, sd):
    reserve = fitted.sample.pooled.reserve
    return *beside(mean, reserve.mean()), *beside(sd, reserve.std())


def rows_of(fitted, name):
    return next(found.rows for found in fitted.result.tables if found.name == name)


def modal(truncation) -> str:
    return max(truncation, key=truncation.get)


def odp():
    published = {
        "exponential": (1_476_794, 54_840, 7),
        "power": (1_470_727, 55_889, 7),
        "inverse_power": (1_485_757, 52_608, 10),
        "weibull": (1_460_584, 55_260, 10),
    }
    known = json.loads((ROOT / "tests/data/odp_posterior.json").read_text(encoding="utf-8"))
    exact = {
        row["curve"]: row
        for row in known
        if row["triangle"].startswith("liability") and row["extra_periods"] == 0
    }
    rows = []
    for curve, (mean, sd, k) in published.items():
        ours, true = run("odp", "liability", curve=curve), exact[curve]
        ks = f"{k}, {modal(ours.result.truncation)}, {modal(true['truncation'])}"
        figures = moments(ours, mean, sd)
        rows.append((f"`{curve}`", *figures[:3], true["mean"], *figures[3:], true["sd"], ks))
    narrow, wide = (
        run("odp", "liability", curve="inverse_power", curve_sd=sd).sample.pooled.reserve.mean()
        for sd in (5.0, 100.0)
    )
    header = ("Curve", *MOMENTS[:3], "Exact", *MOMENTS[3:], "Exact", "Modal k: paper, ours, exact")
    return {"odp": table(header, rows), "odp_narrow": cell(narrow), "odp_wide": cell(wide)}


def piecewise():
    published = {
        ("taylor_ashe", 0): (19_426_333, 0.15),
        ("taylor_ashe", 5): (26_643_290, 0.28),
        ("ghana", 0): (935_397, 0.05),
        ("ghana", 5): (1_006_116, 0.07),
    }
    runs = {case: run("piecewise", *case) for case in (*published, ("liability", 5))}
    exact, rows = {}, []
    for (name, extra), (mean, cv) in published.items():
        ours = runs[name, extra]
        true = enumerate_knots(sample_increments(name), ours.result.dispersion, extra, draws=4000)
        reserve, exact[name, extra] = ours.sample.pooled.reserve, true
        means = *beside(mean, reserve.mean()), true.mean
        spread = f"{cv:.0%}", f"{reserve.std() / reserve.mean():.1%}", reserve.std(), true.sd
        rows.append((f"{TITLES[name]}, {extra} extra", *means, *spread))
    header = ("Case", *MOMENTS[:3], "Exact", "Published CV", "Ours", "Our sd", "Exact")
    knots = [("Taylor-Ashe, published", [0.2610, 1.0, 0.1775, 0.7597, 0.2782, 0.3202, 0.3499])]
    for name in ("taylor_ashe", "ghana"):
        knots.append((f"{TITLES[name]}, ours", [p for _, p in rows_of(runs[name, 0], "knots")]))
        knots.append((f"{TITLES[name]}, exact", exact[name, 0].inclusion))
    found = {case: fitted.result.diagnostics for case, fitted in runs.items() if case[1]}
    mixing = [
        (TITLES[name], f"{d.rhat:.4f}", f"{d.ess:,.0f}", f"{d.sampling_seconds:.1f}")
        for (name, _), d in found.items()
    ]
    ghana_cv = classical_methods(SegmentData(sample_triangle("ghana")), Stream(0)).odp
    return {
        "piecewise": table(header, rows),
        "knots": table(
            ("Bend at development", *map(str, range(3, 10))),
            [(label, *(f"{p:.3f}" for p in chances)) for label, chances in knots],
        ),
        "mixing": table(("Five extra periods", "Worst R-hat", "ESS of reserve", "CPU s"), mixing),
        "rising": f"{rows_of(runs['taylor_ashe', 0], 'slope')[0][1]:.0%}",
        "ghana_cv": f"{ghana_cv.sd / ghana_cv.mean:.1%}",
    }


def papers_priors(number):
    columns, curve = {1: (1, 1), 2: (0.1, 1), 3: (0.1, 0.1)}[number]
    alpha, beta = {"mean": -1, "cv": curve}, {"mean": 0.25, "cv": curve}
    return {"columns": {"cv": columns}, "alpha": alpha, "beta": beta}


def lognormal():
    rows, first_order = [], []
    for priors, k, extra, mean, sd, approximation in (
        (3, 9, 0, 1_438_947, 52_090, 1_438_886),
        (1, 6, 0, 1_440_738, 53_321, 1_440_545),
        (3, 9, 29, 1_527_078, 55_635, None),
        (1, 6, 29, 1_552_331, 58_950, None),
        (3, "individual", 0, 1_485_416, 59_816, None),
        (1, "individual", 0, 1_492_284, 68_240, None),
    ):
        options = papers_priors(priors)
        if k == "individual":
            options = {"columns": options["columns"]}
        ours = run("lognormal", "liability", extra, "exponential", k=k, **options)
        label = f"Prior {priors}, k {k}" + (", to period 50" if extra else "")
        rows.append((label, *moments(ours, mean, sd)))
        if approximation:
            first_order.append(
                (label, *beside(approximation, rows_of(ours, "approximation")[1][1]))
            )
    choices = []
    for priors, said in (
        (1, "6"),
        (2, "7: about 30%; 10: about 20%"),
        (3, "9, 10: almost 40% each"),
    ):
        ours = run("lognormal", "liability", curve="exponential", **papers_priors(priors))
        best = sorted(rows_of(ours, "truncation"), key=lambda row: -row[2])[:2]
        choices.append((f"Prior {priors}", said, "; ".join(f"{r[0]}: {r[2]:.0%}" for r in best)))
    ranked = sorted(rows_of(ours, "truncation"), key=lambda row: row[3])
    choices.append(("Lowest AIC", "10, 9, 7, 11", ", ".join(str(row[0]) for row in ranked[:4])))
    choices.append(("α, β at k = 10", "-0.9060, 0.2497", "{:.4f}, {:.4f}".format(*ranked[0][4:6])))
    return {
        "lognormal": table(("Case", *MOMENTS), rows),
        "first_order": table(("Case", "Published", "Ours", "Gap"), first_order),
        "choice_of_k": table(("Rule", "Published", "Ours"), choices),
    }


def shifted_lognormal():
    usual = run("shifted_lognormal", "de_alba")
    papers = run("shifted_lognormal", "de_alba", variance=0.008)
    plug_in = run("shifted_lognormal", "de_alba", shift="plug_in")
    estimate, _, least = (row[1] for row in rows_of(usual, "shift"))
    exact = posterior_means(sample_increments("de_alba"), least, lambda_rate=0.1)
    rows = [
        ("Default settings", *moments(usual, 2897.0, 545.3)),
        ("The paper's prior, `variance: 0.008`", *moments(papers, 2897.0, 545.3)),
        ("`shift: plug_in`", *moments(plug_in, 3722.7, 620.5)),
    ]
    draws = papers.sample.pooled.parameters
    parameters = [
        ("δ", 182.0, draws["delta"].mean(), exact["delta"]),
        ("μ", "10.53", f"{draws['mu'].mean():.2f}", ""),
        ("σ²", "0.0167", f"{draws['sigma2'].mean():.4f}", f"{exact['sigma2']:.4f}"),
        ("Maximum-likelihood δ", 300.2, estimate, ""),
    ]
    published_sds = np.array([32.246, 47.19, 57.877, 73.0, 81.64, 107.55, 148.15, 514.5])
    ratios = published_sds / plug_in.sample.pooled.cells.by_origin.std(axis=0)[1:]
    return {
        "shifted": table(("Case", *MOMENTS), rows),
        "shifted_parameters": table(("Parameter", "Published", "Ours", "Exact"), parameters),
        "shifted_mean": cell(exact["reserve"]),
        "shifted_sd": cell(math.sqrt(exact["square"] - exact["reserve"] ** 2)),
        "plug_in_ratios": f"{ratios.min():.2f} to {ratios.max():.2f}",
    }


def classical():
    published = {
        "taylor_ashe": (18_680_856, 2_447_095, 1_778_968),
        "merz_wuthrich": (2_237_826, 108_401, 81_081),
        "raa": (52_135, 26_909, None),
        "ghana": (928_934, None, None),
        "de_alba": (3041.181, None, None),
    }
    rows = []
    for name, figures in published.items():
        found = classical_methods(SegmentData(sample_triangle(name)), Stream(0))
        ours = found.chain_ladder.mean, found.mack.sd, found.mack.one_year_sd
        pairs = [pair if pair[0] else ("", "") for pair in zip(figures, ours, strict=True)]
        rows.append((TITLES[name], *(figure for pair in pairs for figure in pair)))
    header = ("Triangle", "Chain ladder", "Ours", "Mack s.e.", "Ours", "One-year s.e.", "Ours")
    return {"classical": table(header, rows)}


def main() -> None:
    figures = {"machine": f"{platform.system()}, {platform.machine()}, {os.cpu_count()} cores"}
    for section in (odp, piecewise, lognormal, shifted_lognormal, classical):
        figures |= section()
    store("published", figures)


if __name__ == "__main__":
    main()
