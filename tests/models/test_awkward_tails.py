"""Tables of awkward shape, through the real command."""

import numpy as np
import pytest

from tests.runs import figures, rjres, write_spec
from tests.tail_books import payments, run_book, said, true_means


@pytest.fixture(scope="module")
def five_columns(tmp_path_factory):
    found = run_book(
        tmp_path_factory.mktemp("five"),
        payments(10, 5),
        tail={"curve": "exponential", "extra_periods": 15},
        challengers=["piecewise", "lognormal", "dynamic"],
    )
    return {result["model"]: result for result in (found, *found["challengers"])}


@pytest.mark.parametrize("model", ["odp", "piecewise", "dynamic"])
def test_an_origin_older_than_the_table_gets_only_the_tail_past_its_own_age(five_columns, model):
    means = true_means(10, 20)
    for row, origin in enumerate(five_columns[model]["by_origin"][:5]):
        assert origin["mean"] == pytest.approx(means[row, 10 - row :].sum(), abs=3 * origin["sd"])
    oldest = five_columns[model]["by_origin"][0]
    assert oldest["mean"] + 3 * oldest["sd"] < means[0, 5:].sum()


def test_the_lognormal_model_grows_such_an_origin_through_the_years_it_does_not_count(five_columns):
    found = five_columns["lognormal"]
    # Its decay is in the ratios, so the expected amounts come from its own fitted pattern.
    pattern = np.array(found["curves"][0]["pattern"])
    for row, origin in enumerate(found["by_origin"][:5]):
        expected = origin["latest"] * pattern[10 - row :].sum()
        assert origin["mean"] == pytest.approx(expected, abs=4.5 * origin["sd"] / np.sqrt(16_000))
    simulated, first_order = next(t for t in found["tables"] if t["name"] == "approximation")[
        "rows"
    ]
    assert first_order[1] == pytest.approx(simulated[1], abs=4.5 * found["reserve"]["mcse"])


@pytest.mark.parametrize("model", ["odp", "piecewise", "lognormal", "dynamic"])
def test_the_horizon_leaves_out_the_years_already_past(five_columns, model):
    found = five_columns[model]
    within = found["reserve"]["mean"] - found["tail_reserve"]
    # The horizon may rest on as few as 500 draws.
    error = found["reserve"]["sd"] / np.sqrt(500)
    assert found["horizon"][0]["mean"] == pytest.approx(within, abs=4.5 * error)
    assert said(found, "own age is reserved for origins 2016, 2017, 2018, 2019 and 2020")


def finished_paying(last=0):
    values = payments(10, 10, dispersion=2_000)
    values[:, 5:] *= 0
    values[0, -1] = last
    return values


@pytest.mark.parametrize(("last", "curve"), [(0, "auto"), (0, "weibull"), (2_000, "exponential")])
def test_late_columns_of_zeros_hold_the_curve_down(tmp_path, last, curve):
    found = run_book(tmp_path, finished_paying(last), tail={"curve": curve, "extra_periods": 10})
    # A curve that passed over the zeros would add 13% to the chain ladder's reserve.
    assert found["reserve"]["mean"] == pytest.approx(
        found["benchmarks"]["chain_ladder"]["mean"], rel=0.02
    )
    assert said(found, "hold the tail curve down")


def test_a_book_that_has_finished_paying_is_not_told_to_add_a_tail(tmp_path):
    found = run_book(tmp_path, finished_paying())
    assert found["horizon"][-1]["mean"] == pytest.approx(found["reserve"]["mean"], rel=0.001)
    assert not said(found, "would add")


def test_two_diagonals_are_refused_with_the_chain_ladders_figure(tmp_path):
    rows = [(2022, 300, 330), (2023, 240, 300), (2024, 100, 200), (2025, None, 120)]
    lines = ["Accident Year,Calendar Year,Paid"]
    for origin, *amounts in rows:
        lines += [f"{origin},{year},{x}" for year, x in enumerate(amounts, 2024) if x is not None]
    (tmp_path / "two.csv").write_text("\n".join(lines), encoding="utf-8")
    triangle = {"path": "two.csv", "basis": "cumulative"}
    challengers = ["piecewise", "lognormal", "shifted_lognormal"]
    rjres(
        "run",
        write_spec(tmp_path, {"triangle": triangle}, challengers=challengers),
        "--workers",
        1,
        status=3,
    )
    found = figures(tmp_path / "out")["segments"][0]
    # Factors 2, 1.25 and 1.1: 300 × 0.1 + 200 × 0.375 + 120 × 1.75.
    for result in (found, *found["challengers"]):
        assert "only two valuation dates" in result["error"]
        assert "The chain ladder exists, and gives 315," in result["error"]


def test_an_a_priori_ultimate_is_honoured_for_a_newest_origin_with_no_payment(tmp_path):
    means = true_means(1, 8)[0]
    ultimate = 1.5 * means.sum()
    values = payments(8, 8)
    values[-1] = np.nan
    priors = {"ultimates": {2025: float(ultimate)}}
    found = run_book(tmp_path, values, valuation_date="2025-12-31", priors=priors)
    newest = found["by_origin"][-1]
    assert not said(found, "far from the chain ladder")
    assert (newest["origin"], newest["latest"]) == ("2025", 0)
    # The pattern's sum is 1 only within the priors' error, a tenth over the root of seven origins.
    assert newest["mean"] == pytest.approx(1.5 * means[1:].sum(), rel=0.1 / np.sqrt(7))
    assert newest["sd"] > 0.09 * newest["mean"]
