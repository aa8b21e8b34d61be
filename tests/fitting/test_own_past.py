import numpy as np
import openpyxl
import pytest

import rjres as package
from rjres.fitting.own_past import compare
from rjres.triangle import Calendar, Triangle
from tests.reports.sheets import table, words
from tests.runs import figures, rjres, write_spec

PATTERN = np.array([40, 25, 14, 8, 5, 3, 2, 1.5, 1, 0.5])


def steady_book(folder, name="motor", **keys):
    """Fourteen origins of about 1,000 each."""
    paid = 10 * PATTERN * np.random.default_rng(0).gamma(100, 0.01, (14, 10))
    rows = [f"{2010 + i},{j + 1},{x}" for (i, j), x in np.ndenumerate(paid) if i + j < 14]
    (folder / "paid.csv").write_text("\n".join(["origin,development,paid", *rows]))
    return {"name": name, "triangle": {"path": "paid.csv", "basis": "incremental"}, **keys}, paid


ABSURD = {"ultimates": [1000] * 9 + [100] * 5, "row_cv": 0.001}
LONG_ENOUGH = {"draws": 3000, "burn_in": 200}


@pytest.fixture(scope="module")
def misfit(tmp_path_factory):
    folder = tmp_path_factory.mktemp("misfit")
    book, paid = steady_book(folder, priors=ABSURD)
    spec = write_spec(folder, book, steady_book(folder, "sound")[0], sampler=LONG_ENOUGH)
    return folder, paid, rjres("run", spec, "--workers", 1, status=3)


def test_a_misfit_names_its_band_and_both_amounts(misfit):
    folder, paid, printed = misfit
    bad, sound = package.load_results(folder / "out").segments
    assert (bad.status, sound.status) == ("misfit", "ok")
    marked = [band for band in bad.own_past if band.misfit]
    assert [band.label for band in marked] == ["2019 to 2020", "2021 to 2022", "2023"]
    actual = sum(paid[i, : 14 - i].sum() for i in range(9, 14))
    assert sum(band.actual for band in marked) == pytest.approx(actual)
    fitted = sum(band.fitted for band in marked)
    assert fitted < actual / 5
    (warning,) = (c.text for c in bad.cautions if c.topic == "misfit")
    for part in ("2019 to 2023", f"{actual:,.0f}", f"{fitted:.4g}", "too low", "priors.ultimates"):
        assert part in warning
    assert warning in printed.stderr
    assert "Misfit to its own past (1 of 2): motor." in printed.stdout
    for band in sound.own_past:
        assert band.fitted == pytest.approx(band.actual, rel=0.05)


def test_the_total_includes_it_and_the_workbook_shows_it(misfit):
    out = misfit[0] / "out"
    found = figures(out)
    assert (found["portfolio"]["misfit"], found["portfolio"]["complete"]) == (["motor"], True)
    book = openpyxl.load_workbook(out / "summary.xlsx")
    assert "Misfit to its own past" in words(book["Overview"])
    assert words(book["Reviews"]).count("does not reproduce its own past") == 1
    shown = table(book["Reviews"], "The fit against its own past")
    band = found["segments"][0]["own_past"][-1]
    assert shown["Actual"]["2023"] == pytest.approx(band["actual"])
    assert shown["Fitted"]["2023"] == pytest.approx(band["fitted"])


def test_it_is_resumed_verified_and_backtested_as_a_misfit(misfit):
    folder = misfit[0]
    rjres("run", folder / "spec.yaml", "--resume", status=3)
    assert "same figures" in rjres("verify", folder / "out", "--rerun", "--workers", 1).stdout
    options = "--as-of", 2022, "--test", "run-off", "--output", folder / "back", "--workers", 1
    rjres("backtest", folder / "spec.yaml", *options, status=3)
    odp = figures(folder / "back", "backtest.json")["methods"][0]
    assert (odp["method"], odp["misfit"], odp["failed"]) == ("odp", 1, 0)


def test_the_next_close_is_told_of_it(tmp_path):
    priors = {"ultimates": {2010 + i: u for i, u in enumerate(ABSURD["ultimates"][:13])}}
    last, _ = steady_book(tmp_path, priors=ABSURD | priors)
    last["triangle"]["as_of"] = 2022
    rjres("run", write_spec(tmp_path, last, output="last"), "--workers", 1, status=3)
    spec = write_spec(tmp_path, steady_book(tmp_path)[0], previous="last", sampler=LONG_ENOUGH)
    rjres("run", spec, "--workers", 1)
    (found,) = figures(tmp_path / "out")["segments"]
    assert "did not reproduce its own past" in " ".join(found["movement"]["notes"])


def test_the_remedy_works(tmp_path):
    book, _ = steady_book(tmp_path, priors=ABSURD | {"ultimates": [1000] * 14})
    rjres("run", write_spec(tmp_path, book, sampler=LONG_ENOUGH), "--workers", 1)


def test_a_misfit_outranks_short_chains_and_does_not_hide_them(tmp_path):
    book, _ = steady_book(tmp_path, priors=ABSURD)
    spec = write_spec(tmp_path, book, sampler={"draws": 50})
    assert "Not converged (1 of 1)" in rjres("run", spec, "--workers", 1, status=3).stdout
    found = figures(tmp_path / "out")
    assert found["segments"][0]["status"] == "misfit"
    assert found["portfolio"]["not_converged"] == found["portfolio"]["misfit"] == ["motor"]


def test_a_challenger_s_misfit_is_only_a_warning(tmp_path):
    book, _ = steady_book(tmp_path, priors=ABSURD, model="lognormal", challengers=["odp"])
    printed = rjres("run", write_spec(tmp_path, book, sampler=LONG_ENOUGH), "--workers", 1)
    (found,) = figures(tmp_path / "out")["segments"]
    assert (found["status"], found["challengers"][0]["status"]) == ("ok", "misfit")
    assert "The challenger odp does not reproduce" in printed.stderr


def by_hand(change, months=12):
    """Twelve years of origins that pay 100 a year of age, as the fit says, but for `change`."""
    size = 144 // months
    fitted = np.full((size, size), 100 * (months / 12) ** 2)
    actual, means = fitted.copy(), fitted.copy()
    change(actual, means)
    known = np.add.outer(np.arange(size), np.arange(size)) < size
    calendar = Calendar(months, months, months)
    return compare(Triangle.from_increments(np.where(known, actual, np.nan), calendar), means)


@pytest.mark.parametrize("months", [12, 3, 1])
def test_late_payments_that_the_fit_lacks_are_found_at_any_grain(months):
    def starve(actual, fitted):
        fitted[:, 60 // months :] /= 4

    bands, gap = by_hand(starve, months)
    assert (gap.band.by, gap.band.label) == ("age", "60 to 144")
    assert gap.band.actual == pytest.approx(4 * gap.band.fitted)
    assert [band.label for band in bands if band.misfit] == ["60 to 120", "120 to 144"]


def test_a_few_young_origins_fitted_far_above_their_payments_are_found():
    def inflate(actual, fitted):
        fitted[-3:] *= 6

    gap = by_hand(inflate)[1]
    assert (gap.band.by, gap.band.cells, gap.band.actual) == ("origin", 6, pytest.approx(600))


def one_large_claim(actual, fitted):
    actual[1, 10] = 100_000


def a_payment_and_its_recovery(actual, fitted):
    actual[:2, 10], actual[0, 11] = (5000, 100), -5100


def no_late_claim_in_a_lumpy_book(actual, fitted):
    actual[:, :5] = 500 * (np.add.outer(np.arange(12), np.arange(5)) % 5 == 0)
    actual[:, 10:] = 0


def an_immaterial_band(actual, fitted):
    actual[:, 5:], fitted[:, 5:] = 0.4, 0.1


def a_modest_gap(actual, fitted):
    actual *= 1.4


@pytest.mark.parametrize(
    "change",
    [
        one_large_claim,
        a_payment_and_its_recovery,
        no_late_claim_in_a_lumpy_book,
        an_immaterial_band,
        a_modest_gap,
    ],
)
def test_what_is_no_misfit(change):
    bands, gap = by_hand(change)
    assert any(abs(band.actual / band.fitted - 1) > 0.35 for band in bands)
    assert gap is None
