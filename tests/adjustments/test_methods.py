"""Selected methods and the actuary's own factors, against sums that are made here by hand."""

import numpy as np
import openpyxl
import pytest

from tests.closes import cautions, commercial_auto, draws, known, one, reruns, run, triangle
from tests.reports.sheets import tables
from tests.runs import rjres, write_spec

PAID, REPORTED, PREMIUM = commercial_auto()
WHY = {"reason": "Why"}
QUICK = {"sampler": {"chains": 2, "draws": 300, "burn_in": 50}}
TAIL = {"curve": "exponential", "extra_periods": 5}


@pytest.fixture(autouse=True)
def _no_workbook(request, monkeypatch):
    if "page" not in request.node.name:
        monkeypatch.setattr("rjres.runner.run.write_workbook", lambda *_: None)


def book(folder, **keys):
    return triangle(folder, PAID, premium=PREMIUM, reported=REPORTED) | keys


def latest(cumulative):
    return np.array([row[~np.isnan(row)][-1] for row in cumulative])


def factors(cumulative, last=99, simple=False, omit=(), override=()):
    found = []
    for j in range(cumulative.shape[1] - 1):
        rows = [i for i, x in enumerate(cumulative[:, j + 1]) if x == x and (i, j) not in omit]
        starts, ends = cumulative[rows[-last:], j], cumulative[rows[-last:], j + 1]
        found.append((ends / starts).mean() if simple else ends.sum() / starts.sum())
    return np.array([dict(override).get(j, f) for j, f in enumerate(found)])


def to_ultimate(cumulative, **keys):
    found = factors(cumulative, **keys)
    return np.array([found[(~np.isnan(row)).sum() - 1 :].prod() for row in cumulative])


def by_hand(paid, reported, premium, earned=1.0, ratio=0.85, **keys):
    """Each method's reserves to the last column. `premium` is that of whole periods."""
    done, seen = latest(paid), latest(reported)
    f, r = to_ultimate(paid, **keys), to_ultimate(reported)
    cape_cod = done.sum() / (premium / f).sum()
    return {
        "chain_ladder": earned * done * f - done,
        "reported_chain_ladder": earned * seen * r - done,
        "bornhuetter_ferguson": premium * ratio * (earned - 1 / f),
        "reported_bornhuetter_ferguson": seen - done + premium * ratio * (earned - 1 / r),
        "cape_cod": premium * cape_cod * (earned - 1 / f),
        "loss_ratio": np.maximum(premium * ratio * earned - done, 0),
    }


def choice(method, ratio=0.85, **keys):
    needs_ratio = "ferguson" in method or method == "loss_ratio"
    return {"method": method, **WHY, **keys} | ({"loss_ratio": ratio} if needs_ratio else {})


def means(segment):
    return np.array([origin["mean"] for origin in segment["by_origin"]])


def tails(segment, columns=10):
    return np.array([sum(filter(None, row[columns:])) for row in segment["fit"]["future"]])


def methods(segment):
    paid = np.array([origin["latest"] for origin in segment["by_origin"]])
    return {m["method"]: np.array(m["ultimates"], dtype=float) - paid for m in segment["methods"]}


def several(folder, base, variants, **keys):
    """By name. They differ only in judgement, so each is given the random numbers of its own."""
    found = run(folder, *(base | own | {"name": n} for n, own in variants.items()), **QUICK | keys)
    for segment in found["segments"]:
        effects = sum(step["effect"] for step in segment["adjustments"])
        assert segment["model_mean"] + effects == pytest.approx(segment["reserve"]["mean"])
    return {segment["name"]: segment for segment in found["segments"]}


def test_the_published_check_values_and_each_way_to_choose_factors(tmp_path):
    ladder = {"selected": {"all": choice("chain_ladder")}}
    half = {"blend": {"chain_ladder": 0.5, "reported_chain_ladder": 0.5}, **WHY}
    omit = [{"origin": 1996, "development": 1}, {"calendar": 1995}]
    omitted = [(8, 0), *((i, 6 - i) for i in range(7))]
    own = {"last": 4, "average": "simple", "omit": omit, "override": {9: 1.01}, **WHY}
    cases = {
        "paid": (ladder, 17_238.6),
        "reported": ({"selected": {"all": choice("reported_chain_ladder")}}, 15_176.0),
        "half": ({"selected": {"all": half}}, 16_207.3),
        "cape cod": ({"selected": {"all": choice("cape_cod")}}, 17_396.2),
        "last": (ladder | {"factors": {"last": 3, **WHY}}, 17_482.4),
        "override": (ladder | {"factors": {"override": {1: 1.8}, **WHY}}, 17_616.7),
        "own": ({"selected": {"all": choice("cape_cod")}, "factors": own}, None),
        "own reported": (
            {"selected": {"all": half}, "factors": {"reported": {"last": 2}, **WHY}},
            None,
        ),
    }
    found = several(tmp_path, book(tmp_path), {name: keys for name, (keys, _) in cases.items()})
    for name, (_, value) in cases.items():
        assert value is None or found[name]["reserve"]["mean"] == pytest.approx(value, abs=0.05)
    step = sum(s["effect"] for s in found["last"]["adjustments"] if s["kind"] == "factors")
    assert step == pytest.approx(17_482.4 - 17_238.6, abs=0.1)

    expected = by_hand(
        PAID, REPORTED, PREMIUM, last=4, simple=True, omit=omitted, override={8: 1.01}
    )
    assert means(found["own"]) == pytest.approx(expected["cape_cod"])
    assert methods(found["own"])["chain_ladder"] == pytest.approx(expected["chain_ladder"])
    reported = latest(REPORTED) * to_ultimate(REPORTED, last=2) - latest(PAID)
    usual = by_hand(PAID, REPORTED, PREMIUM)["chain_ladder"]
    assert means(found["own reported"]) == pytest.approx((usual + reported) / 2)
    assert reruns(tmp_path)


MIXED = {
    "all": choice("cape_cod"),
    "..1989": choice("reported_chain_ladder"),
    "1991..1995": choice("chain_ladder"),
    "1993..1994": choice("reported_bornhuetter_ferguson"),
    "1994": choice("model"),
    "1996": {"blend": {"model": 0.25, "bornhuetter_ferguson": 0.75}, "loss_ratio": 0.85, **WHY},
    "1997": choice("loss_ratio"),
}


def mixed(expected, model):
    names = ["reported_chain_ladder"] * 2 + ["cape_cod"] + ["chain_ladder"] * 2
    names += ["reported_bornhuetter_ferguson", None, "chain_ladder", None, "loss_ratio"]
    found = np.array([expected[name][i] if name else model[i] for i, name in enumerate(names)])
    found[8] = 0.25 * model[8] + 0.75 * expected["bornhuetter_ferguson"][8]
    return found


def test_the_narrower_key_wins_and_the_model_gives_the_tail_the_spread_and_the_timing(tmp_path):
    treaty = {"reinsurance": {"quota_share": {1997: 0.3}}}
    plain = one(tmp_path, book(tmp_path, **treaty), tail=TAIL, **QUICK)
    before = draws(tmp_path)["reserve"]
    found = one(tmp_path, book(tmp_path, selected=MIXED, **treaty), tail=TAIL, **QUICK)
    expected = {k: x + tails(plain) for k, x in by_hand(PAID, REPORTED, PREMIUM).items()}
    assert means(found) == pytest.approx(mixed(expected, means(plain)))
    assert tails(found)[1:] == pytest.approx(tails(plain)[1:])
    shift = found["reserve"]["mean"] - plain["reserve"]["mean"]
    assert draws(tmp_path)["reserve"] == pytest.approx(before + shift, rel=1e-5)
    paid, was = (np.array(each["fit"]["future"][9][1:10]) for each in (found, plain))
    assert paid / paid.sum() == pytest.approx(was / was.sum())
    assert found["net"]["ceded_reserve"] == pytest.approx(0.3 * means(found)[9])
    stored = methods(found)
    assert stored["selected"] == pytest.approx(means(found))
    assert stored["model"] == pytest.approx(means(plain))
    for name in ("chain_ladder", "reported_chain_ladder", "cape_cod"):
        assert stored[name] == pytest.approx(expected[name]), name
    assert np.sum([m["weights"] for m in found["methods"][:-1]], axis=0) == pytest.approx(1)
    assert [s["origin"] for s in found["adjustments"] if s["item"] == "1991..1995"] == [
        *("1991", "1992", "1995")
    ]


def test_a_given_tail_multiplies_the_methods_own_amount(tmp_path):
    factor = {"tail": TAIL | {"factor": 1.05, "reason": "Market"}}
    blend = {"blend": {"chain_ladder": 0.5, "reported_chain_ladder": 0.5}, **WHY}
    found = several(
        tmp_path,
        book(tmp_path),
        {
            "factor": factor | {"selected": {"all": choice("chain_ladder")}},
            "own": {"selected": {"all": choice("cape_cod", tail=1.02)}},
            "none": {"tail": TAIL, "selected": {"all": choice("reported_chain_ladder", tail=1)}},
            "each": factor | {"selected": {"all": blend | {"tail": {"reported_chain_ladder": 1}}}},
            "twice": factor | {"selected": {"all": blend}},
        },
    )
    hand, paid = by_hand(PAID, REPORTED, PREMIUM), latest(PAID)
    ladder = 1.05 * (paid + hand["chain_ladder"]) - paid
    assert means(found["factor"]) == pytest.approx(ladder)
    assert tails(found["factor"]) == pytest.approx(0.05 * (paid + hand["chain_ladder"]))
    assert means(found["own"]) == pytest.approx(1.02 * (paid + hand["cape_cod"]) - paid)
    assert found["own"]["tail_reserve"] == pytest.approx(0.02 * (paid + hand["cape_cod"]).sum())
    assert means(found["none"]) == pytest.approx(hand["reported_chain_ladder"], abs=1e-6)
    assert means(found["each"]) == pytest.approx((ladder + hand["reported_chain_ladder"]) / 2)


def test_case_reserves_that_the_paid_tail_pays_again_are_told_of(tmp_path):
    base = triangle(tmp_path, PAID, reported=REPORTED + 0.04 * np.nan_to_num(PAID))
    tail = {"tail": TAIL | {"factor": 1.05, "reason": "Market"}}
    own = {name: {"selected": {"all": choice("reported_chain_ladder", **keys)}}
           for name, keys in (("twice", {}), ("once", {"tail": 1.01}))}  # fmt: skip
    found = several(tmp_path, base | tail, own)
    open_ = REPORTED[0, -1] / PAID[0, -1] - 1 + 0.04
    at_stake = cautions(found["twice"])["tail_counted_twice"]["amount"]
    assert at_stake == pytest.approx(open_ * (latest(PAID).sum() + 17_238.6), rel=0.05)
    assert "tail_counted_twice" not in cautions(found["once"])


def periodic(folder, months, count, step):
    """Origins of `months` each, developed every `step` months, and valued in March 2026."""
    rng, ages = np.random.default_rng(5), np.arange(3 if months == 12 else months, 999, step)
    age_now = (3 if months == 12 else months) + months * np.arange(count)[::-1]
    ages = ages[ages <= age_now[0]]
    written = np.minimum(ages / months, 1)
    size = 1000 * (1 + 0.02 * np.arange(count))
    paid = np.outer(size, np.diff(written * (1 - np.exp(-ages / (2 * months))), prepend=0))
    paid = (paid * rng.uniform(0.8, 1.2, paid.shape)).cumsum(axis=1)
    reported = paid + np.outer(size, written * np.exp(-ages / months) / 2)
    paid, reported = (np.where(ages <= age_now[:, None], x, np.nan) for x in (paid, reported))
    starts = 2026 * 12 + 3 - age_now
    label = {12: "{}", 3: "{}Q{}", 1: "{0}-{2:02}"}[months]
    origins = [label.format(m // 12, m % 12 // 3 + 1, m % 12 + 1) for m in starts]
    lines = [
        f"{origins[i]},{ages[j]},{paid[i, j]},{reported[i, j]},{1.3 * size[i]}\n"
        for i, j in np.argwhere(~np.isnan(paid))
    ]
    (folder / "p.csv").write_text("".join(["origin,age in months,paid,reported,premium\n", *lines]))
    source = {"path": "p.csv", "basis": "cumulative", "value": "paid", "premium": "premium"}
    keys = {"triangle": source, "reported": {"value": "reported"}, "premium_basis": "whole"}
    return keys, (paid, reported, 1.3 * size)


@pytest.mark.parametrize(
    ("months", "count", "step", "underwriting"),
    [
        (12, 7, 12, False),
        (12, 5, 3, False),
        (12, 7, 12, True),
        (3, 13, 3, False),
        (1, 18, 1, False),
    ],
)
def test_every_method_by_quarter_and_month_and_at_a_quarter_end(
    tmp_path, months, count, step, underwriting
):
    keys, data = periodic(tmp_path, months, count, step)
    earned = np.append(np.ones(count - 1), 0.25 if months == 12 else 1)
    if underwriting:
        keys["triangle"]["origin_basis"], keys["earned"] = "underwriting", {2025: 0.8, 2026: 0.2}
        earned[-2:] = 0.8, 0.2
    first = {1: "3", 3: "3", 12: "3"}[months] if months > 1 else "1"
    own = {"last": 3, "override": {first: 9.0 if step == 12 else 3.0}, **WHY}
    expected = by_hand(*data, earned, last=3, override={0: own["override"][first]})
    year = {12: 1, 3: 4, 1: 12}[months]
    in_2025 = np.arange(count)[-year - max(3 // months, 1) : -max(3 // months, 1)]
    weights = dict.fromkeys(expected, 0.125) | {"chain_ladder": 0.375}
    selected = {"all": {"blend": weights, "loss_ratio": 0.85, **WHY}, 2025: choice("loss_ratio")}
    found = one(tmp_path, keys | {"selected": selected, "factors": own}, **QUICK)
    blend = sum(weight * expected[name] for name, weight in weights.items())
    blend[in_2025] = expected["loss_ratio"][in_2025]
    assert min(expected["chain_ladder"][1:]) > 0
    assert means(found) == pytest.approx(blend)
    for name, reserves in expected.items():
        assert methods(found)[name] == pytest.approx(reserves, abs=1e-6), name


def test_a_method_leaves_out_large_losses_and_exclusions_and_puts_the_reserve_on_top(tmp_path):
    paid, reported = PAID.copy(), REPORTED.copy()
    paid[7, 1:] += 1500
    reported[7, 1:] += 2200
    loss = {"origin": 1995, "paid": {2: 1500}, "case_reserves": {1: 0, 2: 700, 3: 700}, **WHY}
    base = triangle(tmp_path, paid, premium=PREMIUM, reported=reported) | {
        "large_losses": [loss],
        "exclude": [{"origin": 1990, "development": 3, "reason": "A backlog"}],
        "tail": TAIL,
    }
    omit = [(2, 1)]
    found = one(tmp_path, base | {"selected": {"all": choice("chain_ladder", tail=1.1)}}, **QUICK)
    done, large = latest(PAID), 700 * (np.arange(10) == 7)
    ultimates = done * to_ultimate(PAID, omit=omit)
    assert means(found) == pytest.approx(1.1 * ultimates - done + large)
    by_reported = 1.1 * latest(REPORTED) * to_ultimate(REPORTED, omit=omit) - done + large
    assert methods(found)["reported_chain_ladder"] == pytest.approx(by_reported)
    (exclusion,) = found["fit_judgements"]
    assert exclusion["reason"] == "A backlog"
    assert exclusion["effect"] == pytest.approx(1.1 * (ultimates - done * to_ultimate(PAID)).sum())


def test_with_inflation_the_chain_ladders_and_cape_cod_bear_the_future_rate(tmp_path):
    pattern = np.array([0.3, 0.25, 0.2, 0.1, 0.1, 0.05])
    years = np.add.outer(np.arange(6), np.arange(6)) - 5
    true = 1000 * pattern * np.where(years > 0, 1.02, 1.08) ** years
    paid = known(true.cumsum(axis=1))
    cases = 1000 * (1 - pattern.cumsum()) * 1.08**years
    base = triangle(tmp_path, paid, premium=true.sum(axis=1) / 0.7, reported=paid + cases / 2)
    base |= {"inflation": {"past": 0.08, "future": 0.02}, "dispersion": 1}
    found = one(tmp_path, base | {"selected": {"all": choice("chain_ladder")}}, **QUICK)
    unpaid = (true * (years > 0)).sum(axis=1)
    assert means(found) == pytest.approx(unpaid)
    for name in ("reported_chain_ladder", "cape_cod"):
        assert methods(found)[name] == pytest.approx(unpaid, abs=1e-6), name
    carried = (1000 * pattern * 1.08**years * (years > 0)).sum()
    (step,) = (each for each in found["adjustments"] if each["kind"] == "inflation")
    assert step["effect"] == pytest.approx(unpaid.sum() - carried)


def test_an_origin_with_nothing_to_develop_is_not_given_nothing(tmp_path):
    paid = PAID.copy()
    paid[9, 0] = 0
    base = triangle(tmp_path, paid, premium=PREMIUM)
    plain = one(tmp_path, base, **QUICK)
    found = one(tmp_path, base | {"selected": {"all": choice("chain_ladder")}}, **QUICK)
    assert means(found)[9] == pytest.approx(means(plain)[9])
    assert means(found)[9] > 5000
    assert "the model stands in for the chain ladder" in found["adjustments"][-1]["description"]
    assert means(found)[:9] == pytest.approx((latest(PAID) * (to_ultimate(PAID) - 1))[:9])


def test_across_closes_only_a_changed_choice_is_an_assumption(tmp_path):
    old = known(PAID, 9)[:, :8]

    def close(paid, selected, own=None, **keys):
        segment = triangle(tmp_path, paid) | {"selected": selected, "factors": own and own | WHY}
        return one(tmp_path, segment, solvency={}, **QUICK, **keys)

    def today(selected, own=None):
        found = close(PAID[:, :8], selected, own, previous="last")
        return found["movement"]["assumptions"], cautions(found)

    ladder, three = choice("chain_ladder"), {"last": 3}
    close(old, {"..1990": choice("model"), "1991..1996": ladder}, three, output="last")
    renamed = {"all": ladder | {"reason": "New words"}, "1988..1990": choice("model")}
    assert today(renamed, three)[0] == 0
    change, warnings = today({"1991..1996": ladder}, three)
    assert change == 0
    assert "leaves 1997 to the model" in warnings["not_rolled_forward"]["text"]
    cut = PAID[:, :8]
    by_factors = latest(cut) * (to_ultimate(cut) - to_ultimate(cut, last=3))
    assert today(renamed)[0] == pytest.approx(by_factors[3:9].sum())


def test_at_a_quarter_end_an_override_keeps_todays_ages_and_the_rest_is_an_assumption(tmp_path):
    ladder = {"selected": {"all": choice("chain_ladder")}}
    paid = known(PAID, 6)
    own = {"factors": {"override": {12: 1.9}, **WHY}}
    last = triangle(tmp_path, paid, first=2020, ages=range(12, 73, 12))
    one(tmp_path, last | ladder | own, solvency={}, output="last", **QUICK)
    keys, (paid, _, _) = periodic(tmp_path, 12, 7, 12)
    today = keys | ladder | {"factors": {"last": 2, **WHY}}
    found = one(tmp_path, today, solvency={}, previous="last", **QUICK)
    change = latest(paid) * (to_ultimate(paid, last=2) - to_ultimate(paid))
    assert found["movement"]["assumptions"] == pytest.approx(change[:6].sum())
    assert reruns(tmp_path)


def test_the_page_opens_at_the_earned_figure_has_a_line_an_item_and_foots(tmp_path):
    keys = {
        "earned": {1997: 0.6},
        "premium_basis": "whole",
        "selected": {"all": choice("chain_ladder"), "1996..": choice("cape_cod")},
        "factors": {"last": 3, "reason": "=Faster"},
        "exclude": [{"calendar": 1993, "reason": "A strike"}],
    }
    found = one(tmp_path, book(tmp_path, **keys), **QUICK)
    page = dict(tables(openpyxl.load_workbook(tmp_path / "out/summary.xlsx")["Judgements"]))
    rows = page["Each one, with its reason"]
    assert [(row["Kind"], row["Origin"]) for row in rows] == [
        *(("Model", "All"), ("Selection", "1988 to 1995"), ("Selection", "1996 to 1997")),
        *(("Factors", "All"), ("Reported", "All")),
    ]
    *parts, total = (row["Effect on the mean"] for row in rows)
    assert sum(parts) == pytest.approx(total) == pytest.approx(found["reserve"]["mean"])
    assert parts[0] == pytest.approx(methods(found)["model"].sum())
    assert rows[3]["What was done, and why"].endswith("Reason: =Faster")
    (row,) = page["Already in the model's mean"]
    assert row["What was done, and why"].endswith("calendar 1993 (6 cells). Reason: A strike")
    assert row["Effect on the mean"] == pytest.approx(found["fit_judgements"][0]["effect"])
    shown = page["Ultimates by method: motor"][-1]
    assert shown["Selection"] == pytest.approx(latest(PAID).sum() + total)


LADDER = {"all": choice("chain_ladder")}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"factors": {"last": 3, **WHY}}, "factors would be ignored"),
        (
            {"selected": LADDER, "factors": {"reported": {"last": 3}, **WHY}},
            "factors.reported would",
        ),
        ({"selected": LADDER, "factors": WHY}, "give last, average"),
        ({"selected": LADDER, "factors": {"last": 3}}, "factors.reason is missing"),
        ({"selected": LADDER, "factors": {"override": {10: 1.1}, **WHY}}, "start from 1 to 9"),
        ({"selected": LADDER, "factors": {"omit": [{"origin": 1997}], **WHY}}, "no link ratio in"),
        ({"selected": LADDER, "factors": {"omit": [{"origin": 1988}], **WHY}}, "9 to 10 is left"),
        ({"selected": {k: choice("model") for k in ("1990..1992", "1992..1994")}}, "neither is"),
        ({"selected": {k: choice("model") for k in ("all", "1988..1997")}}, "every origin of all"),
        ({"selected": {"1996..1997": {"ultimate": 9e4, **WHY}}}, "Give each origin its own"),
        ({"selected": {"1995..1993": choice("model")}}, "names origin 1995..1993"),
        ({"selected": {"1995-1996": choice("model")}}, "A range is written as first..last"),
        ({"selected": {"all": {"blend": {"model": 0.5, "cape_cod": 0.4}, **WHY}}}, "add up to 0.9"),
        ({"selected": {"all": choice("cape_cod", loss_ratio=0.8)}}, "loss_ratio is only for"),
        ({"selected": {"all": choice("model", tail=1.1)}}, "The model's is tail.factor"),
        ({"selected": {"all": choice("cape_cod")}}, "It needs a premium"),
        ({"selected": {"all": choice("reported_chain_ladder")}}, "It needs reported claims"),
    ],
)
def test_a_choice_that_cannot_be_followed_is_refused(tmp_path, keys, words):
    spec = write_spec(tmp_path, triangle(tmp_path, PAID) | keys)
    assert words in " ".join(rjres("check", spec, status=2).stderr.split())
