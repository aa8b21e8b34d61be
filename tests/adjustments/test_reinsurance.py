import h5py
import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from rjres.solvency.net import _expected_change
from tests.closes import SHARES, commercial_auto, draws, one, present_value, reruns, run, triangle

PAID, REPORTED, PREMIUM = commercial_auto()


@pytest.fixture
def book(tmp_path):
    return triangle(tmp_path, PAID)


def test_a_quota_share_of_30_percent_leaves_70_percent_of_every_figure(tmp_path, book):
    selected = {1997: {"ultimate": 12_000, "reason": "plan"}}
    keys = {"reinsurance": {"quota_share": 0.3}, "selected": selected}
    results = run(tmp_path, book | keys, solvency={"discount": {"rate": 0.04}})
    for gross in (results["segments"][0], results["portfolio"]):
        net = gross["net"]
        for block, keys in {
            "reserve": ("mean", "sd", "var_995", "tvar_995"),
            "one_year": ("sd", "var_995"),
            "solvency": ("best_estimate", "scr", "risk_margin"),
        }.items():
            assert [net[block][k] for k in keys] == approx([0.7 * gross[block][k] for k in keys])
        assert net["ceded_best_estimate"] == approx(0.3 * gross["solvency"]["best_estimate"])
        assert "default" in net["notes"][-1]


def test_a_quota_share_by_origin(tmp_path, book):
    treaty = {"quota_share": {1996: 0.25, 1997: 0.5}}
    found = one(tmp_path, book | {"reinsurance": treaty}, dump=["by_origin"])
    kept = np.array([1] * 8 + [0.75, 0.5])
    with h5py.File(tmp_path / "out/chains/motor.nc") as file:
        by_origin = file["posterior_predictive/by_origin"][:].reshape(-1, 10)
    assert draws(tmp_path)["net_reserve"] == approx(by_origin @ kept)
    values = [row["discounted"] for row in found["by_origin"]]
    assert found["net"]["solvency"]["best_estimate"] == approx((kept + 0.05) @ values)
    assert [row["discounted"] for row in found["net"]["by_origin"]] == approx(kept * values)


@pytest.mark.parametrize("ceded", [0, 0.2])
def test_the_cover_takes_its_layer_of_each_retained_draw(tmp_path, book, ceded):
    attachment = 18_000 * (1 - ceded)
    treaty = {"adverse_development": {"attachment": attachment, "limit": 1500}}
    found = one(
        tmp_path, book | {"reinsurance": treaty | ({"quota_share": ceded} if ceded else {})}
    )
    stored = draws(tmp_path)
    retained = (1 - ceded) * stored["reserve"]
    layer = np.clip(retained - attachment, 0, 1500)
    assert 0 < layer.mean() < 1500
    assert stored["net_reserve"] == approx(retained - layer)
    assert sum(row["mean"] for row in found["net"]["by_origin"]) == approx(
        (retained - layer).mean()
    )
    assert found["net"]["solvency"]["scr"] < 0.9 * (1 - ceded) * found["solvency"]["scr"]
    assert reruns(tmp_path)


def test_the_cover_pays_as_the_payments_pass_the_attachment(tmp_path, book):
    # Every draw pays more than 500 in its first year.
    treaty = {"adverse_development": {"attachment": 100, "limit": 400}}
    found = one(tmp_path, book | {"reinsurance": treaty})
    assert found["net"]["ceded_best_estimate"] == approx(present_value([400], loading=0))
    assert found["net"]["solvency"]["scr"] == approx(found["solvency"]["scr"])


def test_the_covers_one_year_relief_matches_its_formula_for_normal_losses():
    size, rest = 100_000, 0.6
    loss, later = np.random.default_rng(0).standard_normal((2, size))
    recoveries = np.clip(loss + rest * later - 1, 0, 2)

    def above(point, mean, sd):
        z = (mean - point) / sd
        return sd * (z * norm.cdf(z) + norm.pdf(z))

    sd, at = np.hypot(1, rest), norm.ppf(0.995)
    exact = above(1, at, rest) - above(3, at, rest) - (above(1, 0, sd) - above(3, 0, sd))
    found = _expected_change(recoveries, loss + rest * later, loss)[np.abs(loss - at).argmin()]
    # About a thousand draws lie between the knots on either side.
    assert abs(found - exact) < 3 * rest / np.sqrt(1000)


def test_recoveries_in_the_few_best_years_lift_no_other_years():
    loss = np.random.default_rng(0).standard_normal(100_000)
    recoveries = np.clip(loss - 1, 0, 2)
    sound = _expected_change(recoveries, loss, loss)
    recoveries[np.argsort(loss)[:20]] = 2
    # Those draws hold 0.0004 of the mean recovery.
    assert _expected_change(recoveries, loss, loss) == approx(sound, abs=0.01)


def test_a_cover_of_every_payment_leaves_only_the_risk_of_the_expenses(tmp_path, book):
    treaty = {"adverse_development": {"attachment": 0, "limit": 1e9}}
    found = one(tmp_path, book | {"reinsurance": treaty})
    assert found["net"]["solvency"]["scr"] == approx(found["solvency"]["scr"] * 0.05 / 1.05)


def test_a_reserve_held_on_a_book_that_has_run_off_is_ceded(tmp_path):
    paid = (np.random.default_rng(0).normal(1000, 50, (6, 8)) * SHARES).cumsum(axis=1)
    own = {
        "large_losses": [{"origin": 1990, "reserve": 500, "reason": "reopened"}],
        "reinsurance": {"quota_share": 0.3},
    }
    found = one(tmp_path, triangle(tmp_path, paid) | own)
    assert found["net"]["solvency"]["best_estimate"] == approx(present_value([350 + 25], loading=0))
