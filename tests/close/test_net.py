"""A net triangle, an excess of loss and recoveries give the same figure, however presented."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm, spearmanr

from rjres.close.pairing import Copula, cell_correlation
from rjres.mcmc.seeding import Stream
from rjres.results.triangle_record import triangle_from
from rjres.runner.plan import plan_run
from rjres.solvency import one_year
from rjres.triangle import Triangle
from tests.closes import SHARES, cautions, commercial_auto, draws, known, one, run, triangle
from tests.runs import figures, rjres, write_spec
from validation.claims import KINDS, simulate
from validation.claims.excess_of_loss import Layer, net_triangles
from validation.claims.files import write_ledger, write_triangles

PAID, REPORTED, PREMIUM = commercial_auto()
RISING = PAID + 20 * np.arange(10)
"""With no increment that is zero or less, so that every model can fit it."""
SHORT = {"chains": 2, "draws": 1000, "burn_in": 100}
LAYER = {"retention": 300_000, "limit": 1_000_000}
HALF = {"triangle": {"path": "half.csv"}}
FIGURES = {
    "reserve": ("mean", "sd", "var_995"),
    "one_year": ("sd", "var_995"),
    "solvency": ("best_estimate", "scr", "risk_margin"),
}


def listed(result):
    return [result[block][key] for block, keys in FIGURES.items() for key in keys]


def beside(folder, name, amounts, reported=None):
    triangle(folder, amounts, name=name, reported=reported)
    return {"path": name}


def judged(folder, scale=1.0):
    """A segment with every judgement, and its large loss at that scale."""
    loss = {"origin": 1995, "development": 2, "paid": 400 * scale, "reserve": 300 * scale}
    return triangle(folder, PAID, premium=PREMIUM, reported=REPORTED) | {
        "recoveries": beside(folder, "back.csv", 0.1 * np.sqrt(PAID) * np.arange(1, 11) ** 0.7),
        "large_losses": [loss | {"reason": "Fire"}],
        "selected": {
            1996: {"ultimate": 9_000, "reason": "Review"},
            1997: {"method": "bornhuetter_ferguson", "loss_ratio": 0.8, "reason": "Young"},
        },
        "earned": {1997: 0.8},
        "inflation": {"future": 0.03},
        "exclude": [{"origin": 1989, "development": 3}],
        "priors": {"loss_ratio": 0.7},
        "tail": {"factor": 1.03, "reason": "Market", "extra_periods": 3},
        "loads": [{"name": "Latent", "share": 0.04, "ceded": True, "reason": "Board"}],
    }


def with_net(folder, scale):
    net = {
        "triangle": beside(folder, "net.csv", scale * PAID, scale * REPORTED),
        "reported": {"value": "reported"},
        "large_losses": judged(folder, scale)["large_losses"],
    }
    return judged(folder) | {"net": net}


def test_a_net_triangle_equal_to_the_gross_cedes_nothing(tmp_path):
    found = one(tmp_path, with_net(tmp_path, 1.0), sampler=SHORT)
    assert listed(found["net"]) == approx(listed(found))
    assert [found["net"]["ceded"][key] for key in ("mean", "sd", "var_995")] == [0, 0, 0]
    assert cautions(found)["net_equals_gross"]["rank"] == "decision"


def test_one_at_70_percent_gives_what_a_quota_share_of_30_does(tmp_path):
    found = one(tmp_path, with_net(tmp_path, 0.7), sampler=SHORT)["net"]
    treaty = {"reinsurance": {"quota_share": 0.3}}
    expected = one(tmp_path, judged(tmp_path) | treaty, sampler=SHORT)["net"]
    assert listed(found) == approx(listed(expected), rel=1e-4)
    assert found["ceded"]["quantiles"] == approx(expected["ceded"]["quantiles"], rel=1e-4)
    for key in ("mean", "discounted", "paid", "case_reserves"):
        assert [x[key] for x in found["by_origin"]] == approx(
            [x[key] for x in expected["by_origin"]], rel=1e-4
        )


def test_every_model_follows_the_net_triangle_and_the_recoveries(tmp_path):
    book = triangle(tmp_path, RISING) | {
        "net": {"triangle": beside(tmp_path, "net.csv", RISING / 2)},
        "recoveries": beside(tmp_path, "back.csv", RISING / 8),
    }
    rivals = ["dynamic", "piecewise", "lognormal", "shifted_lognormal"]
    found = one(tmp_path, book, challengers=rivals, sampler=SHORT | {"draws": 250})
    for each in (found, *found["challengers"]):
        mean, error = each["reserve"]["mean"], each["reserve"]["mcse"]
        assert each["net"]["reserve"]["mean"] == approx(mean / 2, abs=3 * error), each["model"]
        assert each["recoveries"] == approx(mean / 7, abs=error), each["model"]
        assert each["net"]["ceded"]["sd"] == approx(each["reserve"]["sd"] / 2, rel=0.15)


def test_another_unit_agrees_and_an_origin_with_no_recovery_yet_gets_its_own(tmp_path):
    def in_units_of(unit):
        back = np.c_[np.zeros(10), RISING[:, :-1] / 10] + 0 * RISING
        net = RISING**0.97
        book = triangle(tmp_path, RISING / unit) | {
            "net": {"triangle": beside(tmp_path, "net.csv", net / unit)},
            "recoveries": beside(tmp_path, "back.csv", back / unit),
        }
        return one(tmp_path, book, sampler=SHORT | {"draws": 400})

    found, thousands = in_units_of(1), in_units_of(1000)
    assert listed(found["net"]) == approx(1000 * np.array(listed(thousands["net"])), rel=1e-4)
    # A tenth of each payment comes back a year later.
    newest = found["by_origin"][-1]
    claims = newest["ultimate"] + newest["recoveries"]
    assert newest["recoveries"] == approx(claims / 10, rel=0.1)


def test_a_load_that_is_not_ceded_passes_by_every_treaty(tmp_path):
    cover = {"attachment": 12_000, "limit": 3_000}
    book = triangle(tmp_path, PAID) | {
        "reinsurance": {"quota_share": {1996: 0.2, 1997: 0.5}, "adverse_development": cover},
        "recoveries": beside(tmp_path, "back.csv", 0.1 * np.sqrt(PAID) * np.arange(1, 11)),
    }
    plain, before = one(tmp_path, book, sampler=SHORT), draws(tmp_path)
    load = {"name": "Handling", "amount": 2_000, "reason": "Study"}
    loaded, after = one(tmp_path, book | {"loads": [load]}, sampler=SHORT), draws(tmp_path)
    assert after["net_reserve"] == approx(before["net_reserve"] + 2_000)
    assert loaded["net"]["ceded_best_estimate"] == approx(plain["net"]["ceded_best_estimate"])
    added = [
        [b["mean"] - a["mean"] for a, b in zip(x["by_origin"], y["by_origin"], strict=True)]
        for x, y in ((plain, loaded), (plain["net"], loaded["net"]))
    ]
    assert added[1] == approx(added[0], abs=1e-6)


def test_a_net_selection_stands_and_a_net_above_the_gross_is_told(tmp_path):
    net = {
        "triangle": beside(tmp_path, "net.csv", 0.9 * PAID),
        "selected": {"1996..1997": {"method": "chain_ladder", "reason": "Net pattern"}},
    }
    selected = {1997: {"ultimate": float(PAID[9, 0]) + 100, "reason": "Low"}}
    found = one(tmp_path, triangle(tmp_path, PAID) | {"net": net, "selected": selected})
    ladder = found["benchmarks"]["chain_ladder"]["by_origin"][-1]["mean"]
    assert found["net"]["by_origin"][-1]["mean"] == approx(0.9 * ladder)
    warning = cautions(found)["net_above_gross"]
    assert (warning["rank"], "1997" in warning["text"]) == ("decision", True)


@pytest.fixture(scope="module")
def ledger(tmp_path_factory):
    """A few large claims, as a claim list. Gives the folder, the book and the segment's keys."""
    folder, book = tmp_path_factory.mktemp("ledger"), simulate(KINDS["few_large"], 0)
    write_ledger(book, folder / "ledger.csv")
    source = {"path": "ledger.csv", "basis": "incremental", "value": "amount", "grain": "year"}
    source |= {"origin": "accident_date", "development": "transaction_date"}
    keys = {
        "triangle": source | {"where": {"transaction_type": "payment"}},
        "case_reserves": {"where": {"transaction_type": "reserve"}, "basis": "incremental"},
    }
    return folder, book, keys


def net_of(folder, keys, treaty, **source):
    """The net paid and reported triangles that are planned."""
    segment = keys | {"reinsurance": {"excess_of_loss": treaty}}
    segment["triangle"] = keys["triangle"] | source
    (job,) = plan_run(write_spec(folder, segment)).jobs
    return triangle_from(job.net.triangle), triangle_from(job.net.reported)


def test_a_ledger_with_the_treaty_gives_what_its_net_triangle_does(ledger):
    folder, book, keys = ledger
    write_triangles(net_triangles(book, Layer(**LAYER), 12), folder / "net.csv")
    source = {"path": "net.csv", "basis": "cumulative", "value": "cumulative_paid"}
    gross = {
        "triangle": source | {"path": write_triangles(book.triangles(12), folder / "g.csv").name}
    }
    gross |= {"reported": {"value": "cumulative_reported"}}
    net = {"triangle": {"path": "net.csv"}, "reported": {"value": "cumulative_reported"}}
    expected = one(folder, gross | {"net": net}, sampler=SHORT)["net"]
    found = one(folder, keys | {"reinsurance": {"excess_of_loss": LAYER}}, sampler=SHORT)["net"]
    assert listed(found) == approx(listed(expected), rel=1e-6)
    assert found["ceded"]["quantiles"] == approx(expected["ceded"]["quantiles"], rel=1e-6)
    cases = [[x["case_reserves"] for x in each["by_origin"]] for each in (found, expected)]
    assert cases[0] == approx(cases[1], abs=0.02)
    assert 0 < found["correlation"] < 1
    # The ceded spread lies between that of draws in step and that of unrelated ones.
    stored = draws(folder)
    sds = stored["reserve"].std(), stored["net_reserve"].std()
    assert abs(sds[0] - sds[1]) < found["ceded"]["sd"] < 0.9 * np.hypot(*sds)


def test_less_cover_never_lowers_the_net_claims_and_the_grain_does_not_matter(ledger):
    folder, _, keys = ledger
    base = net_of(folder, keys, LAYER)
    for change in ({"retention": 500_000}, {"limit": 400_000}, {"retention": {2012: 300_000}}):
        for before, after in zip(base, net_of(folder, keys, LAYER | change), strict=True):
            assert np.nanmin(after.cumulative - before.cumulative) > -0.01
            assert after.latest.sum() > before.latest.sum()
    assert np.abs(base[0].increments[base[0].increments != 0]).min() > 0.005
    for by_year, by_quarter in zip(base, net_of(folder, keys, LAYER, grain="quarter"), strict=True):
        assert by_quarter.latest.reshape(-1, 4).sum(axis=1) == approx(by_year.latest)


@pytest.mark.parametrize(
    ("own", "expected"),
    [
        ({"reinsurance": {"excess_of_loss": LAYER}}, [True, True]),
        ({"reinsurance": {"excess_of_loss": {"retention": {2012: 300_000}}}}, [True, False]),
        ({"recoveries": {"path": "back.csv"}}, [False]),
    ],
    ids=["all covered", "origins without cover", "recoveries"],
)
def test_no_noise_is_taken_out_that_paired_draws_foretell(ledger, monkeypatch, own, expected):
    """For the gross one-year view and then the net: whether it was steadied."""
    folder, _, keys = ledger
    if "recoveries" in own:
        keys = triangle(folder, PAID)
        beside(folder, "back.csv", PAID / 8)
    steadied, without = [], one_year._without
    monkeypatch.setattr(
        one_year,
        "_without",
        lambda noise, targets: steadied.append(noise is not None) or without(noise, targets),
    )
    one(folder, keys | own, model="dynamic", sampler=SHORT | {"draws": 400})
    assert steadied == expected


def test_a_named_loss_passes_through_the_layer(ledger):
    folder, _, keys = ledger
    keys = {"triangle": keys["triangle"], "reinsurance": {"excess_of_loss": LAYER}}
    loss = {"origin": 2019, "reserve": 1_500_000, "reason": "Reported in January"}
    before, after = (one(folder, keys | x, sampler=SHORT) for x in ({}, {"large_losses": [loss]}))
    assert after["net"]["ceded_reserve"] - before["net"]["ceded_reserve"] == approx(1_000_000)
    assert after["net"]["reserve"]["mean"] - before["net"]["reserve"]["mean"] == approx(500_000)
    less = {"reinsurance": {"excess_of_loss": LAYER | {"retention": 600_000}}}
    higher = one(folder, keys | less, sampler=SHORT)["net"]["reserve"]["mean"]
    assert before["net"]["reserve"]["mean"] < higher < before["reserve"]["mean"]


def test_recoveries_from_a_ledgers_typed_rows_and_by_segment(tmp_path):
    kind = KINDS["salvage"]
    with_none = replace(kind.types[0], name="glass", frequency=60, recovery=None)
    book = simulate(replace(kind, types=(replace(kind.types[0], frequency=150), with_none)), 0)
    write_ledger(book, tmp_path / "ledger.csv")
    source = {"path": "ledger.csv", "basis": "incremental", "value": "amount", "grain": "quarter"}
    source |= {"origin": "accident_date", "development": "transaction_date"}
    source |= {"split_by": "claim_type", "where": {"transaction_type": "payment"}}
    keys = {"name": None, "triangle": source}
    keys |= {"recoveries": {"where": {"transaction_type": "recovery"}}}
    results = run(tmp_path, keys, sampler=SHORT | {"draws": 300})
    found = {segment["name"]: segment for segment in results["segments"]}
    true = book.triangles()
    received = np.array(found["own damage"]["recovered"]["increments"], dtype=float)
    expected = true.known(true.recovered)
    width = received.shape[1]
    assert np.nansum(true.known(true.paid + true.recovered)[:, width - 1]) == approx(0, abs=0.1)
    assert received == approx(expected[:, :width], nan_ok=True)
    assert not np.nansum(expected[:, width:])
    assert results["portfolio"]["paid"] == approx(np.nansum(true.known(true.paid)))
    assert found["glass"]["recoveries"] is None
    assert results["portfolio"]["recoveries"] == found["own damage"]["recoveries"] > 0

    both = {"transaction_type": ["payment", "recovery"]}
    for where, refusal in (({}, "reserve may not be paid claims"), (both, "count twice")):
        paid = source | {"where": where, "measure": "paid"}
        assert refusal in run(tmp_path, keys | {"triangle": paid}, status=2)


def test_a_whole_segment_of_recoveries_agrees_and_leaves_the_totals_case_reserves(tmp_path):
    book = triangle(tmp_path, PAID, reported=REPORTED)
    with (tmp_path / "back.csv").open("w", newline="", encoding="utf-8") as file:
        rows = ((1988 + i, j + 1, PAID[i, j] / 8) for i, j in np.argwhere(~np.isnan(PAID)))
        csv.writer(file).writerows([("origin", "development", "salvage"), *rows])
    back = {"path": "back.csv", "basis": "cumulative", "value": "salvage"}
    apart = run(tmp_path, book, {"name": "salvage", "triangle": back})["portfolio"]
    together = run(tmp_path, book | {"recoveries": back})["portfolio"]
    error = 4 * apart["reserve"]["mcse"] / 8
    for key in ("paid", "case_reserves", "ibnr", "recoveries"):
        assert apart[key] == approx(together[key], abs=error), key


def test_a_net_fit_that_fails_leaves_no_net_figure_and_one_that_misfits_says_so(tmp_path):
    falling = np.where(np.arange(10) < 6, 0.9, 0.5) * RISING
    net = {"net": {"triangle": beside(tmp_path, "net.csv", falling)}}
    good = triangle(tmp_path, RISING)
    spec = write_spec(
        tmp_path, good | net | {"name": "a"}, good | {"name": "b"}, model="lognormal", tail={}
    )
    rjres("run", spec, "--workers", 1, status=3)
    results = figures(tmp_path / "out")
    found, total = results["segments"][0], results["portfolio"]
    assert (found["status"], found["net"], total["net"]) == ("failed", None, None)
    assert "net claims cannot be projected" in found["error"]
    assert not total["complete"]

    # A priori ultimates that are held tightly, and that the net claims do not follow.
    shrinking = RISING * np.where(np.arange(10) < 5, 1, 0.05)[:, None]
    ultimates = np.nanmax(RISING, axis=1) + [x["mean"] for x in results["segments"][1]["by_origin"]]
    priors = {"ultimates": ultimates.tolist(), "row_cv": 0.001}
    net = {"net": {"triangle": beside(tmp_path, "net.csv", shrinking)}, "priors": priors}
    found, gross = run(tmp_path, good | net, good | {"name": "b", "priors": priors})["segments"]
    assert (found["status"], gross["status"] != "misfit") == ("misfit", True)
    assert any("projection of the net claims does not" in text for text in found["warnings"])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"net": {}}, "net needs the net paid claims"),
        ({"net": {"triangle": {"path": "twice.csv"}}}, "what the insurer keeps"),
        ({"net": {"triangle": {"path": "short.csv"}}}, "net.triangle: "),
        ({"net": HALF | {"recoveries": {"path": "half.csv"}}}, "needs the gross ones too"),
        ({"recoveries": {"path": "twice.csv"}}, "salvage and subrogation alone"),
        ({"recoveries": {"value": "paid"}}, "paid claims itself"),
        ({"reinsurance": {"excess_of_loss": {"retention": 50}}}, "does not show single claims"),
        (
            {"reinsurance": {"excess_of_loss": LAYER}, "net": HALF},
            "Keep one of the two",
        ),
        (
            {
                "net": HALF,
                "large_losses": [{"origin": 1995, "reserve": 300, "reason": "Fire"}],
            },
            "Give that in net.large_losses",
        ),
        (
            {"net": HALF | {"selected": {1988: {"ultimate": 1, "reason": "x"}}}},
            "net: selected gives origin 1988",
        ),
        ({"loads": [{"name": "A", "share": 0.1, "amount": 5, "reason": "x"}]}, "either a share"),
        ({"loads": [{"name": "A", "share": 0.1}]}, "reason"),
        ({"loads": [{"name": "A", "share": 0.1, "reason": "x"}] * 2}, "two loads are named A"),
    ],
)  # fmt: skip
def test_what_cannot_be_right_is_refused(tmp_path, keys, words):
    for name, amounts in {"twice": 2 * PAID, "half": PAID / 2, "short": PAID[1:] / 2}.items():
        triangle(tmp_path, amounts, name=f"{name}.csv", first=1988 + (name == "short"))
    assert words in run(tmp_path, triangle(tmp_path, PAID) | keys, status=2)


@pytest.mark.parametrize("correlation", [0, 0.6, 1])
def test_the_cells_give_the_correlation_and_the_copula_keeps_it(correlation):
    rng = np.random.default_rng(0)
    means = 1e6 * np.outer(np.ones(40), np.resize(SHARES, 40))
    first, second = rng.standard_normal((2, 40, 40))
    second = correlation * first + np.sqrt(1 - correlation**2) * second
    pair = (
        Triangle.from_increments(known(means + 10 * np.sqrt(means) * e)) for e in (first, second)
    )
    # 820 cells, less 79 parameters.
    assert cell_correlation(*pair) == approx(correlation, abs=3 / np.sqrt(741))

    leading, following = rng.exponential(size=20_000), rng.gamma(3, size=10_000)
    paired = Copula(correlation, Stream(0)).paired(leading, following)
    assert (paired.mean(), paired.std()) == approx((following.mean(), following.std()))
    expected = 6 / np.pi * np.arcsin(correlation / 2)
    assert spearmanr(leading, paired).statistic == approx(expected, abs=norm.ppf(0.999) / 141)
