"""What each close hands on, and the walks where the last one lacked something."""

import shutil

import numpy as np
import pytest
import yaml
from click.testing import CliRunner
from pytest import approx

from rjres.cli.main import main
from tests.closes import cautions, commercial_auto, known, one, run, triangle
from tests.runs import figures, write_spec
from tests.support import ROOT

PAID, _, _ = commercial_auto()
SHORT = {"sampler": {"chains": 2, "draws": 300, "burn_in": 100}}
IFRS = {"ifrs17": {"confidence": 0.8}}
LINES = ("incurred", "past_service", "non_performance", "finance_expense", "exchange_rates", "paid")
NET_STEPS = ("unwind", "experience", "assumptions", "new_origins", "discount_curve")


def book(folder, year, name="motor", scale=1.0, **keys):
    source = triangle(folder, scale * known(PAID, year - 1987), name=f"{name}.csv")
    return {"name": name, "line_of_business": 4} | source | keys


def closed(folder, spec):
    """Whatever its segments' statuses."""
    done = CliRunner().invoke(main, ["run", str(spec), "--workers=1", "--quiet"])
    assert done.exit_code in (0, 3), (done.output, done.exception)
    return figures(folder)


def best_estimates(results, side="Gross undiscounted"):
    return next(t["cells"] for t in results["templates"] if t["title"].startswith(side))


def assert_foots(results):
    """The total's walks, as far as it has them."""
    for side in filter(None, (results["ifrs17"], results["ifrs17"]["reinsurance_held"])):
        for part in ("present_value", "risk_adjustment"):
            if column := side["roll_forward"][part]:
                total = sum(column[line] for line in ("opening", *LINES))
                assert total == approx(side[part], abs=1e-6)
    if net := results["portfolio"]["movement"]["net"]:
        steps = ("opening", *NET_STEPS, "default_adjustment", "exchange_rates")
        sheet = results["balance_sheet"]
        assert sum(net[step] for step in steps) - net["expected_payments"] == approx(
            sheet["claims_provision"] - (sheet["recoverables"] or 0)
        )


@pytest.fixture(scope="module")
def chain(tmp_path_factory):
    """Four year ends of two segments, of which fleet fails in 1995. Old folders are deleted."""
    folder, results = tmp_path_factory.mktemp("chain"), {}
    for year in range(1994, 1998):
        motor = book(folder, year, reinsurance={"quota_share": 0.25})
        fleet = book(folder, year, "fleet", 0.0 if year == 1995 else 2.0)
        last = {"previous": str(year - 1)} if results else {}
        spec = write_spec(folder, motor, fleet, output=str(year), **SHORT, **IFRS, **last)
        results[year] = closed(folder / str(year), spec)
        shutil.rmtree(folder / str(year - 1), ignore_errors=True)
    assert results[1995]["segments"][1]["status"] == "failed"
    return results


def test_the_last_folder_holds_every_earlier_year_end_that_was_fitted(chain):
    for place, years in enumerate([(1994, 1995, 1996), (1994, 1996)]):
        history = chain[1997]["segments"][place]["history"]
        assert [(c["valuation_date"], c["months_ago"]) for c in history] == [
            (f"{year}-12-31", 12 * (1997 - year)) for year in years
        ]
        for year, close in zip(years, history, strict=True):
            signed = chain[year]["segments"][place]["by_origin"]
            for kept, origin in zip(close["by_origin"], signed, strict=True):
                gross = [origin["mean"], origin["discounted"], origin["ultimate"]]
                net = (1 if place else 0.75) * np.array(gross)
                assert list(kept.values()) == approx([origin["origin"], *gross, *net], abs=1e-6)


def test_s19_has_the_earlier_diagonals_and_none_that_lacks_a_segment(chain):
    gross, net = best_estimates(chain[1997]), best_estimates(chain[1997], "Net undiscounted")
    ceded = best_estimates(chain[1997], "Undiscounted")
    for year in range(1994, 1998):
        for row in range(year - 1987):
            age, development = 9 - row, year - 1988 - row
            cells = [
                block.get(f"R{last - 10 * age:04}/C{first + 10 * development:04}")
                for block, last, first in ((gross, 250, 200), (ceded, 450, 800), (net, 650, 1400))
            ]
            if year == 1995:
                assert cells == [None] * 3
                continue
            motor, fleet = (s["by_origin"][row]["mean"] for s in chain[year]["segments"])
            assert cells == approx([motor + fleet, 0.25 * motor, 0.75 * motor + fleet], abs=1e-6)
    # While fleet has failed, its history stays out of the line too.
    motor = chain[1994]["segments"][0]["by_origin"][-1]["mean"]
    assert best_estimates(chain[1995])["R0240/C0200"] == approx(motor)


def test_a_failed_segment_leaves_the_total_without_a_roll_forward_and_then_comes_back(chain):
    total = chain[1995]["ifrs17"]
    assert total["roll_forward"] is None
    assert "fleet could not be fitted" in total["missing"][0]
    assert chain[1995]["portfolio"]["movement"]["provisions"] is None
    assert chain[1995]["segments"][0]["ifrs17"]["roll_forward"]
    for year in (1996, 1997):
        assert_foots(chain[year])
        opening = chain[year]["ifrs17"]["roll_forward"]["present_value"]["opening"]
        assert opening == approx(chain[year - 1]["ifrs17"]["present_value"])
    paid = 3 * (np.trace(PAID[:9, 8::-1]) - np.trace(PAID[:8, 7::-1]))
    assert chain[1996]["ifrs17"]["roll_forward"]["present_value"]["paid"] == approx(-paid)


def test_what_the_last_close_lacked_is_missing_and_not_zero(tmp_path):
    last = run(tmp_path, book(tmp_path, 1996), output="last", **SHORT)
    cover = {"unexpired": {"unearned_premium": 5_000, "loss_ratio": 0.7}}
    keys = book(tmp_path, 1997, reinsurance={"quota_share": 0.3}, **cover)
    now = run(tmp_path, keys, previous="last", solvency={"risks": "all"}, **SHORT, **IFRS)
    for found in (now["ifrs17"], now["segments"][0]["ifrs17"]):
        assert found["roll_forward"] is found["reinsurance_held"]["roll_forward"] is None
        assert "the last close had no ifrs17" in found["missing"][0]
        assert found["reinsurance_held"]["non_performance"] is None
        assert "credit_quality" in found["reinsurance_held"]["missing"][0]
        newest_but_one = found["development"]["years"][-2]["ultimates"]
        assert newest_but_one[0] == last["segments"][0]["by_origin"][-1]["ultimate"]
    gross, sheet = now["portfolio"]["movement"], now["balance_sheet"]
    premium, margin = (gross["provisions"][part] for part in ("premium_provision", "risk_margin"))
    assert (premium["opening"], premium["scope"]) == (None, approx(sheet["premium_provision"]))
    assert margin["scope"] == approx(sheet["risk_margin"] - sheet["reserve_risk_margin"])
    # A treaty that is new is a change of assumption.
    assert (gross["net"]["opening"], gross["net"]["experience"]) == approx(
        (gross["opening"], gross["experience"])
    )


def test_a_treaty_and_a_segment_that_have_gone_are_released(tmp_path):
    treaty = {"reinsurance": {"quota_share": 0.3, "credit_quality": 5}}
    books = (book(tmp_path, 1996, name, **treaty) for name in ("motor", "fleet"))
    last = run(tmp_path, *books, output="last", **SHORT, **IFRS)
    now = run(tmp_path, book(tmp_path, 1997), previous="last", **SHORT, **IFRS)
    assert_foots(now)
    held, signed = now["ifrs17"]["reinsurance_held"], last["ifrs17"]["reinsurance_held"]
    for part in ("present_value", "risk_adjustment"):
        assert (held["roll_forward"][part]["opening"], held[part]) == (approx(signed[part]), 0)
    parts = now["portfolio"]["movement"]["provisions"]
    assert parts["recoverables"]["closing"] is None
    assert parts["claims_provision"]["scope"] == approx(
        -last["segments"][1]["solvency"]["best_estimate"]
    )


def test_a_cover_that_is_rolled_forward_is_no_change_of_assumption(tmp_path):
    """The year's retained payments pass the attachment by 500, which the reinsurer repays."""
    retained = 0.8 * (np.trace(PAID[:9, 9:0:-1]) - np.trace(PAID[:9, 8::-1]))

    def close(year, attachment, limit, **keys):
        cover = {"attachment": attachment, "limit": limit}
        treaties = {"quota_share": 0.2, "adverse_development": cover}
        return run(tmp_path, book(tmp_path, year, reinsurance=treaties), **SHORT, **IFRS, **keys)

    close(1996, float(retained - 500), 14_500, output="last")
    rolled, renewed = (
        close(1997, 0, 14_000, previous="last"),
        close(1997, 0, 20_000, previous="last"),
    )
    same, more = (each["portfolio"]["movement"]["net"] for each in (rolled, renewed))
    assert same["assumptions"] == 0
    assert same["actual_payments"] == approx(retained - 500)
    # Only the new origin reaches the higher limit, while a lower one cuts into the earlier claims.
    assert (more["assumptions"], more["new_origins"] < same["new_origins"]) == (0, True)
    less = close(1997, 0, 3_000, previous="last")["portfolio"]["movement"]["net"]
    assert less["assumptions"] > 0
    assert less["experience"] == approx(same["experience"])
    assert more["experience"] == approx(same["experience"])
    paid = np.trace(PAID[:, ::-1]) - np.trace(PAID[:9, 8::-1])
    held = rolled["ifrs17"]["reinsurance_held"]["roll_forward"]["present_value"]
    assert held["paid"] == approx(-0.2 * paid - 500)
    assert_foots(rolled)
    assert_foots(renewed)


def test_release_0_2_0_gives_what_it_signed(tmp_path):
    shutil.copytree(ROOT / "tests/data/release_0_2_0", folder := tmp_path / "closes")
    text = (folder / "1996.yaml").read_text(encoding="utf-8")
    spec = yaml.safe_load(text.replace("1996", "1997").replace("1995", "1996"))
    spec |= SHORT | {"fx": {"USD": 0.95}, "segments": spec["segments"][:1]}
    (folder / "1997.yaml").write_text(yaml.safe_dump(spec), encoding="utf-8")
    last, now = figures(folder / "1996"), closed(folder / "1997", folder / "1997.yaml")
    signed, total, moved = last["portfolio"], now["ifrs17"], now["portfolio"]["movement"]
    assert_foots(now)
    assert [total["roll_forward"][n]["opening"] for n in ("present_value", "risk_adjustment")] == (
        approx([signed["solvency"]["best_estimate"], signed["risk_adjustment"]["amount"]])
    )
    held = total["reinsurance_held"]
    assert held["roll_forward"]["risk_adjustment"] is None
    assert any("did not give it" in why for why in held["missing"])
    assert moved["net"]["opening"] == approx(signed["net"]["solvency"]["best_estimate"])
    assert moved["provisions"]["net_technical_provisions"]["opening"] == approx(
        signed["net"]["solvency"]["technical_provisions"]
    )
    motor, walk = last["segments"][0], now["segments"][0]["movement"]
    assert best_estimates(now)["R0240/C0200"] == approx(0.95 * motor["by_origin"][-1]["mean"])
    # That release ceded expenses. Putting it right is no part of the unwind.
    ceded = motor["net"]["ceded_best_estimate"] / 1.05
    first_year = motor["cash_flows"][0]["mean"] - motor["net"]["solvency"]["years"][0]["payments"]
    interest = 0.05 * ceded - first_year * (1.05**0.5 - 1)
    assert walk["unwind"] - walk["net"]["unwind"] == approx(interest)
    assert any("ceded expenses" in note for note in walk["notes"])


def test_bad_and_doubtful_keys_of_ifrs17(tmp_path):
    keys, own = book(tmp_path, 1997), {"ifrs17": {"discount": {"rate": 0.03}}}
    assert "need ifrs17.confidence at the top level" in run(tmp_path, keys | own, status=2)
    absent = {"confidence": 0.8, "discount": {"path": "none.csv"}}
    assert "ifrs17.discount" in run(tmp_path, keys, ifrs17=absent, status=2)
    abroad = keys | {"name": "abroad", "currency": "PLN"}
    shared = {"ifrs17": own["ifrs17"] | IFRS["ifrs17"], "solvency": {}}
    found = run(tmp_path, keys, abroad, currency="EUR", fx={"PLN": 0.2}, **shared, **SHORT)
    assert "ifrs17.discount" in cautions(found["segments"][1])["curve_of_another_currency"]["text"]
    (tmp_path / "rates.csv").write_text("maturity,rate\n1,0.02\n3,0.03\n")
    table = {"ifrs17": IFRS["ifrs17"] | {"discount": {"path": "rates.csv"}}} | SHORT
    run(tmp_path, book(tmp_path, 1996, "earlier") | {"name": "motor"}, output="last", **table)
    stale = one(tmp_path, keys, previous="last", **table)
    assert cautions(stale)["not_rolled_forward"]["text"].startswith("ifrs17.discount is the same")
    assert "The curve ends at 3 years" in stale["ifrs17"]["notes"][0]
    plain = one(tmp_path, keys, **SHORT, **IFRS)
    assert plain["ifrs17"]["present_value"] == approx(plain["solvency"]["best_estimate"])
    assert "that of Solvency II" in plain["ifrs17"]["notes"][0]


@pytest.mark.parametrize("had_them", [True, False])
def test_salvage_and_a_net_triangle_when_the_ages_have_moved(tmp_path, had_them):
    """Annual development at 31 March, and then at 30 June. Salvage is a tenth, and net is 0.6."""

    def close(month, deducting, **keys):
        ages = np.arange(month, 61 + month, 12)
        pattern = 1 - np.exp(-ages / 15)
        noise = np.random.default_rng(0).normal(1, 0.002, (6, 1))
        paid = known(9000 * noise * pattern * np.minimum(ages / 12, 1))
        own = triangle(tmp_path, paid, 2020, ages)
        if deducting:
            own |= {
                "recoveries": triangle(tmp_path, paid / 10, 2020, ages, "back.csv")["triangle"],
                "net": triangle(tmp_path, 0.6 * paid, 2020, ages, "net.csv"),
                "loads": [{"name": "handling", "amount": 200, "ceded": False, "reason": "Staff."}],
            }
        latest = np.trace(paid[:, ::-1])
        return run(tmp_path, own, dispersion=1.0, **SHORT, **IFRS, **keys), paid, latest

    *_, before = close(3, had_them, output="last")
    now, paid, after = close(6, True, previous="last")
    assert_foots(now)
    # Without the last close's triangles, a quarter of the latest cell is deducted, or a half.
    cells = np.diff(paid, prepend=0)[:, ::-1].diagonal() @ np.r_[[0.25] * 5, 0.5]
    deducted = after - before if had_them else cells
    held = now["ifrs17"]["reinsurance_held"]["roll_forward"]["present_value"]
    gross = now["ifrs17"]["roll_forward"]["present_value"]
    assert gross["paid"] == approx(-1.05 * (after - before - deducted / 10))
    net = now["segments"][0]["net_triangle"]["increments"]
    kept = np.nansum(np.array(net, dtype=float)) / after
    assert held["paid"] == approx(-(0.9 - kept) * deducted)
    walk = now["segments"][0]["movement"]
    assert (walk["assumptions"] == walk["net"]["assumptions"] == 0) == had_them
