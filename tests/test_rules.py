"""What the regulation and the accounts ask of a close, through the command."""

import json

import numpy as np
import pytest
from pytest import approx

from tests.closes import cautions, commercial_auto, draws, one, reruns, run, triangle
from tests.runs import rjres

PAID = commercial_auto()[0]
FORMULA = {"capital": "standard_formula", "discount": {"rate": 0.1}, "expense_loading": 0.2}


def headed(folder, heading, amounts, **keys):
    """A segment whose column has that heading."""
    segment = triangle(folder, amounts, name=f"{heading}.csv")
    path = folder / f"{heading}.csv"
    path.write_text(path.read_text().replace("paid", heading, 1))
    segment["triangle"]["value"] = heading
    return segment | {"name": heading} | keys


def cells(results, code):
    return [each["cells"] for each in results["templates"] if each["code"] == code]


def cell(results, code, place):
    (found,) = (table[place] for table in cells(results, code) if place in table)
    return found


def test_a_reinsurer_pays_none_of_our_expenses(tmp_path):
    book = triangle(tmp_path, PAID) | {"reinsurance": {"quota_share": 0.3}}
    results = run(tmp_path, book, solvency=FORMULA | {"capital": "model"})
    found = results["segments"][0]
    gross, net, claims = found["solvency"], found["net"]["solvency"], found["cash_flows"]
    value = sum(flow["mean"] / 1.1 ** (t + 0.5) for t, flow in enumerate(claims))
    assert net["expenses"] == approx(gross["expenses"])
    assert net["best_estimate"] == approx((0.7 + 0.2) * value)
    assert net["undiscounted"] + net["expenses"] - net["discount"] == approx(0.9 * value)
    for key in ("scr", "risk_margin"):
        assert net[key] == approx(gross[key] * 0.9 / 1.2)
    assert cell(results, "S.17.01", "R0240/C0050") == approx(0.3 * value)
    assert cell(results, "S.19.01", "R0460/C0960") == approx(0.3 * value)
    assert cell(results, "S.18.01", "R0010/C0090") == approx(0.3 * claims[0]["mean"])


@pytest.mark.parametrize(("attachment", "is_certain"), [(0, True), (16_000, False)])
def test_a_cover_pays_at_most_its_limit_and_a_certain_one_saves_no_capital(
    tmp_path, attachment, is_certain
):
    cover = {"adverse_development": {"attachment": attachment, "limit": 3_000}}
    book = triangle(tmp_path, PAID) | {"reinsurance": cover}
    results = run(tmp_path, book, solvency=FORMULA | {"discount": {"rate": 0.0}})
    found = results["segments"][0]
    reserve = draws(tmp_path)["reserve"]
    recovered = np.clip(reserve - attachment, 0, 3_000).mean()
    assert cell(results, "S.17.01", "R0240/C0050") == approx(recovered)
    volume = 1.2 * reserve.mean() - (0 if is_certain else recovered)
    assert found["net"]["solvency"]["scr"] == approx(3 * 0.09 * volume)
    assert any("Article 208" in note for note in found["net"]["notes"]) == is_certain


@pytest.mark.parametrize(
    ("share", "line", "left"), [(0.25, 16, 0.75), (2.0, 4, 0.0), (0.25, 5, 1.0)]
)
def test_the_floor_is_on_a_whole_segment_of_annex_ii(tmp_path, share, line, left):
    falling = triangle(tmp_path, 1e6 - share * PAID, name="falling.csv")
    other = falling | {"name": "falling", "line_of_business": line}
    results = run(tmp_path, triangle(tmp_path, PAID), other, solvency=FORMULA)
    claims, negative = (each["solvency"]["best_estimate"] for each in results["segments"])
    assert negative < 0
    volume = claims if line == 5 else max(claims + negative, 0)
    assert volume == approx(left * claims, rel=0.15)
    total = results["portfolio"]
    formula = total["solvency"]["capital"][1]
    scrs = (total["solvency"]["scr"], formula["scr"], total["modules"][0]["scr"])
    assert scrs == approx([3 * 0.09 * volume] * 3)
    assert formula["volume"] == approx(volume)
    own = results["segments"][0]["solvency"]["risk_margin"]
    assert total["solvency"]["risk_margin"] == approx(own * volume / claims)


def test_a_risk_adjustment_is_never_negative(tmp_path):
    book = triangle(tmp_path, PAID) | {"dispersion": 3_000}
    results = run(tmp_path, book, book | {"name": "twin"}, ifrs17={"confidence": 0.5})
    run_off = draws(tmp_path)["run_off"]
    short = run_off.mean() - np.median(run_off)
    assert cautions(results["segments"][0])["level_under_mean"]["amount"] == approx(short)
    for found in (*results["segments"], results["portfolio"]):
        assert found["risk_adjustment"]["amount"] == 0
        assert "level_under_mean" in cautions(found)


@pytest.mark.parametrize("given", ["at the top", "under a segment", "nowhere"])
def test_a_margin_is_discounted_on_the_curve_of_the_accounts(tmp_path, given):
    book, euro = triangle(tmp_path, PAID), {"discount": {"rate": 0.02}}
    segments = [book | {"currency": "ISK", "solvency": {"discount": {"rate": 0.15}}}]
    if given == "under a segment":
        segments.append(book | {"name": "home", "solvency": euro})
    terms = {"capital": "standard_formula"} | (euro if given == "at the top" else {})
    found = run(tmp_path, *segments, currency="EUR", fx={"ISK": 0.01}, solvency=terms)["segments"][
        0
    ]
    flows, rate = (
        [flow["mean"] for flow in found["cash_flows"]],
        0.15 if given == "nowhere" else 0.02,
    )
    left = [sum(x / 1.15 ** (k + 0.5) for k, x in enumerate(flows[t:])) for t in range(len(flows))]
    margin = sum(0.06 * 3 * 0.09 * value / (1 + rate) ** (t + 1) for t, value in enumerate(left))
    assert found["solvency"]["risk_margin"] == approx(margin)
    assert ("margin_curve" in cautions(found)) == (given == "nowhere")


@pytest.mark.parametrize("model", ["odp", "shifted_lognormal"])
def test_salvage_is_subtracted_with_its_judgements_and_treaties(tmp_path, model):
    keys = {
        "selected": {1997: {"ultimate": 1_500, "reason": "Auction prices."}},
        "reinsurance": {"quota_share": {1997: 0.5}},
    }
    amounts = np.arange(1, 11) + PAID / 10
    salvage, terms = headed(tmp_path, "salvage", amounts, **keys), {"model": model, "tail": {}}
    alone = one(tmp_path, salvage, solvency=FORMULA, **terms)
    results = run(tmp_path, triangle(tmp_path, PAID), salvage, solvency=FORMULA, **terms)
    (claims, found), total = results["segments"], results["portfolio"]
    assert alone["reserve"]["mean"] > 0
    assert found["by_origin"][-1]["ultimate"] == approx(-1_500)
    assert found["reserve"]["quantiles"]["0.5"] == approx(-alone["reserve"]["quantiles"]["0.5"])
    assert found["net"]["reserve"]["mean"] == approx(-alone["net"]["reserve"]["mean"])
    ladders = [each["benchmarks"]["chain_ladder"]["mean"] for each in (found, alone)]
    assert ladders[0] == approx(-ladders[1])
    effects = sum(step["effect"] for step in found["adjustments"])
    assert found["model_mean"] + effects == approx(found["reserve"]["mean"])
    assert total["reserve"]["mean"] == approx(claims["reserve"]["mean"] - alone["reserve"]["mean"])
    provision = claims["solvency"]["best_estimate"] - alone["solvency"]["best_estimate"]
    assert cell(results, "S.17.01", "R0160/C0050") == approx(provision)
    assert total["solvency"]["scr"] == approx(3 * 0.09 * provision)
    paid = np.fliplr(PAID - amounts).diagonal().sum()
    assert (total["paid"], cell(results, "S.19.01", "R0260/C0180")) == approx((paid, paid))
    assert reruns(tmp_path)


def earlier(square):
    return np.where(np.add.outer(range(10), range(10)) < 9, square, np.nan)[:9, :9]


def test_the_movement_of_salvage_is_the_opposite_of_its_own(tmp_path):
    def walk(*others):
        for amounts, keys in (
            (earlier(PAID), {"output": "last"}),
            (PAID, {"previous": "last", "inflation": {"past": 0.0, "future": 0.1}}),
        ):
            segments = [headed(tmp_path, name, amounts) for name in ("salvage", *others)]
            found = run(tmp_path, *segments, **keys)["segments"][0]["movement"]
        return found

    alone, beside = walk(), walk("paid")
    steps = "opening unwind expected_payments actual_payments experience assumptions new_origins"
    for key in (*steps.split(), "claims_development_result"):
        assert beside[key] == approx(-alone[key]) != 0, key


@pytest.mark.parametrize("counted", [False, True])
def test_net_claims_are_not_added_to_gross_ones_unless_asked(tmp_path, counted):
    net = headed(tmp_path, "net_paid", 0.7 * PAID, count_as_gross=counted)
    results = run(tmp_path, triangle(tmp_path, PAID), net)
    added, total = results["segments"][: 1 + counted], results["portfolio"]
    assert total["reserve"]["mean"] == approx(sum(each["reserve"]["mean"] for each in added))
    provision = sum(each["solvency"]["best_estimate"] for each in added)
    assert cell(results, "S.17.01", "R0160/C0180") == approx(provision)
    paid = (1 + 0.7 * counted) * np.fliplr(PAID).diagonal().sum()
    assert cell(results, "S.19.01", "R0260/C0180") == approx(paid)
    assert total["complete"] == counted
    assert ("net_as_gross" in cautions(results["segments"][1])) != counted


def test_several_runs_of_the_last_date_are_named(tmp_path):
    def close(amounts, output, **keys):
        return run(tmp_path, triangle(tmp_path, amounts), output=f"runs/{output}", **keys)

    close(earlier(PAID), "signed")
    assert close(PAID, "now", previous="runs")["warnings"] == []
    close(earlier(PAID), "what_if", seed=1)
    (warning,) = close(PAID, "now", previous="runs")["warnings"]
    assert "opens from what_if, which was started last, and not from signed" in warning
    assert close(PAID, "now", previous="runs/signed")["warnings"] == []


def test_each_term_that_was_not_rolled_forward_has_a_warning(tmp_path):
    def close(amounts, step, **keys):
        (tmp_path / "curve.csv").write_text(f"maturity,rate\n1,0.03\n20,{0.03 + step / 100}\n")
        terms = {
            "currency": "PLN",
            "booked": 30_000 + step,
            "earned": {1996: 0.8 + step / 5},
            "large_losses": [
                {"origin": 1994, "reserve": 800 - step, "ibnr": 100, "reason": "A fire."}
            ],
            "reinsurance": {
                "quota_share": {1996: 0.3} | ({1997: 0} if step else {}),
                "adverse_development": {"attachment": 15_000 - step, "limit": 2_000},
            },
            "solvency": {"opening_capital": 4_000 + step, "discount": {"path": "curve.csv"}},
        }
        book, fx = triangle(tmp_path, amounts) | terms, {"PLN": 0.2 + step / 100}
        found = one(tmp_path, book, currency="EUR", fx=fx, solvency={}, **keys)
        return [each["text"] for each in found["cautions"] if each["topic"] == "not_rolled_forward"]

    close(earlier(PAID), 0, output="last")
    assert close(earlier(PAID), 0, previous="last") == []
    assert close(PAID, 1, previous="last") == []
    share, cover, loss, others = close(PAID, 0, previous="last")
    assert "30% of origin 1996 and nothing of 1997" in share
    since = np.fliplr(np.diff(PAID)).diagonal()
    assert f"an attachment of {15_000 - since.sum() + 0.3 * since[-1]:,.0f} and" in cover
    assert "the same 900 for origin 1994" in loss
    for key in ("earned", "booked", "fx", "solvency.opening_capital", "solvency.discount"):
        assert key in others


@pytest.mark.parametrize("root", ["C:\\Closes\\2025", "\\\\server\\share\\2025"])
def test_a_folder_written_on_windows_verifies(tmp_path, root):
    one(tmp_path, triangle(tmp_path, PAID))
    path = tmp_path / "out/manifest.json"
    manifest = json.loads(path.read_bytes())
    manifest["folder"] = f"{root}\\out"
    for file, name in zip(manifest["inputs"], ("spec.yaml", "claims.csv"), strict=True):
        file["path"] = f"{root}\\{name}"
    path.write_text(json.dumps(manifest))
    assert "missing" not in rjres("verify", tmp_path / "out").stdout
    (tmp_path / "claims.csv").write_text("changed")
    assert "claims.csv has changed" in rjres("verify", tmp_path / "out", status=2).stdout


def test_each_of_dynamics_curves_has_its_own_horizon(tmp_path):
    keys = {"model": "dynamic", "sampler": {"chains": 2, "draws": 4_000, "burn_in": 500}}
    found = one(tmp_path, triangle(tmp_path, PAID[:, :5]), tail={"extra_periods": 2}, **keys)
    whole = {point["extra_periods"]: point["mean"] for point in found["horizon"]}
    beyond = {}
    for row in found["curves"]:
        means = {point["extra_periods"]: point["mean"] for point in row["horizon"]}
        assert list(means) == list(whole)
        assert means[2] == approx(row["mean"])
        assert means[0] < means[2] < means[100]
        beyond[row["curve"]] = means[100] - means[2]
    assert len(set(beyond.values())) == len(beyond) > 1
    average = sum(row["weight"] * beyond[row["curve"]] for row in found["curves"])
    assert average == approx(whole[100] - whole[2], abs=4.5 * found["reserve"]["mcse"])
