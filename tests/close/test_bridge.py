"""The bridge from the chain ladder: it foots, and each planted cause shows in its own step."""

import shutil

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.stats import gamma

from rjres.cli.main import main
from rjres.mcmc.seeding import Stream
from rjres.models.dynamic.fit import fit
from rjres.models.dynamic.indices import CALENDAR, SPEED
from rjres.models.protocol import ChainRequest
from rjres.models.settings import Settings
from rjres.triangle import SegmentData, Triangle
from tests import closes
from tests.runs import figures

SHORT = {"chains": 2, "draws": 6_000, "burn_in": 400}
YEARS, PREMIUM = 10, 100_000.0


def planted(cause=None, per_year=1, claim=30, whole=False):
    """Cumulative paid and reported claims and the premium. Only the cause differs between books.

    Delays are gamma, and each payment follows the case reserve before it. The causes that are
    luck, an odd last cell or a young origin's low start, need a book of few enough claims to be
    taken for it. It is not the youngest, whose low start also looks like slower settlement.
    """
    size, rng = YEARS * per_year, np.random.default_rng(0)
    origins, columns = np.indices((size, size))
    years, diagonals = origins / per_year, (origins + columns) / per_year
    scale = np.exp({"faster": -0.05, "slower": 0.05}.get(cause, 0) * (years - YEARS / 2))
    scale *= 3.0 if cause == "tail" else 1.2
    left = gamma.sf(np.arange(size + 1) / per_year, 1.6, scale=scale[:, :1])
    ultimate = 0.7 * PREMIUM / per_year
    paid, cases = -np.diff(left) * ultimate, 0.8 * left[:, 1:] * ultimate
    if cause == "calendar":
        paid *= np.where(diagonals >= YEARS - 2, 1.3, 1)
    if cause == "case_reserves":
        more = np.where(columns >= 2 * per_year, np.exp(0.3 * np.sin(2.4 * years)), 1)
        more[(YEARS - 4) * per_year : (YEARS - 2) * per_year, 2 * per_year :] = 2
        cases *= more
        paid[:, 1:] *= more[:, :-1]
    noise = rng.standard_normal((2, size, size))
    paid, cases = (
        np.maximum(means + np.sqrt(claim * means) * z, 0)
        for means, z in zip((paid, cases), noise, strict=True)
    )
    if cause == "pattern":
        paid[0, -1] += 3 * claim
    if cause == "level":
        paid[-2, :2] *= 0.7
    paid = paid.cumsum(axis=1)
    if whole:
        return paid
    return closes.known(paid), closes.known(paid + cases), np.full(size, PREMIUM / per_year)


def book(folder, name, cause=None, per_year=1, claim=30, with_reported=False, valued=None):
    """A segment's keys. `valued` keeps that many diagonals."""
    paid, reported, premium = planted(cause, per_year, claim)
    rows = ["origin,development,paid,reported,premium,salvage"]
    for i, j in np.argwhere(~np.isnan(paid)):
        year, part = 2010 + i // per_year, i % per_year + 1
        origin = {1: f"{year}", 4: f"{year}Q{part}", 12: f"{year}-{part:02}"}[per_year]
        if valued is None or i + j < valued:
            amounts = paid[i, j], reported[i, j], premium[i], 0.03 * paid[i, j]
            rows.append(",".join(map(str, (origin, j + 1, *amounts))))
    (folder / f"{name}.csv").write_text("\n".join(rows), encoding="utf-8")
    period = {1: "year", 4: "quarter", 12: "month"}[per_year]
    source = {"path": f"{name}.csv", "basis": "cumulative", "development_period": period}
    keys = {"name": name, "triangle": source | {"value": "paid", "premium": "premium"}}
    return keys | ({"reported": {"value": "reported"}} if with_reported else {})


def steps(segment):
    return {step["kind"]: step["amount"] for step in segment["bridge"]}


def assert_foots(segment):
    """In total and by origin, with no more left over than the simulation can account for."""
    ladder, mean = segment["benchmarks"]["chain_ladder"], segment["reserve"]["mean"]
    changes = np.array([step["by_origin"] for step in segment["bridge"]])
    assert list(steps(segment).values()) == pytest.approx(changes.sum(axis=1))
    assert ladder["mean"] + changes.sum() == pytest.approx(mean, rel=1e-9)
    reached = [origin["mean"] for origin in ladder["by_origin"]] + changes.sum(axis=0)
    assert reached == pytest.approx([o["mean"] for o in segment["by_origin"]], abs=1e-9 * abs(mean))
    # The projections rest on at least 200 states, and the mean on all the draws.
    error = segment["reserve"]["sd"] / np.sqrt(200)
    assert abs(steps(segment)["unexplained"]) < 3 * error


CAUSES = [
    # What is planted; the book's periods a year, claim size and reported claims; its step and sign.
    ("pattern", (1, 600, False), "pattern", -1, "the smoothed pattern"),
    ("level", (1, 600, False), "level", 1, None),
    ("faster", (1, 30, False), "speed", -1, "faster settlement"),
    ("slower", (1, 30, True), "speed", 1, "slower settlement"),
    ("faster", (4, 30, False), "speed", -1, "faster settlement"),
    # Payments rose once, and the chain ladder's factors would have them rise again.
    ("calendar", (1, 30, False), "calendar", -1, "a level of payments below"),
    ("calendar", (4, 30, False), "calendar", -1, "a level of payments below"),
    ("case_reserves", (1, 30, True), "case_reserves", 1, "high case reserves"),
    ("tail", (1, 30, False), "tail", 1, "the tail"),
]


def label(cause, shape):
    return "-".join(map(str, (cause, *shape)))


@pytest.fixture(scope="module")
def plants(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plants")
    wanted = dict.fromkeys((each, shape) for cause, shape, *_ in CAUSES for each in (cause, None))
    books = [book(folder, label(cause, shape), cause, *shape) for cause, shape in wanted]
    keys = {"model": "dynamic", "sampler": SHORT, "tail": {"extra_periods": 10}}
    return {s["name"]: s for s in closes.run(folder, *books, **keys)["segments"]}


@pytest.mark.parametrize(("cause", "shape", "kind", "sign", "words"), CAUSES)
def test_a_planted_cause_shows_in_its_own_step(plants, cause, shape, kind, sign, words):
    """Against the same book without it, that step moves by more than all the others together."""
    segment, plain = plants[label(cause, shape)], plants[label(None, shape)]
    assert_foots(segment)
    # A low origin is drawn up and its neighbours down, so that the total hardly moves.
    rows = [-2] if cause == "level" else slice(None)
    moved = {
        step["kind"]: np.subtract(step["by_origin"], other["by_origin"])[rows].sum()
        for step, other in zip(segment["bridge"], plain["bridge"], strict=True)
    }
    assert sign * moved[kind] > sum(map(abs, moved.values())) / 2
    assert words is None or words in segment["bridge_summary"]


def test_the_calendar_step_is_what_the_chain_ladder_misses_of_the_truth(plants):
    """On the noiseless book, by a chain ladder written here. The noise moves it by about 1,000."""
    paid = planted("calendar", claim=0, whole=True)
    factors = [paid[: 9 - j, j + 1].sum() / paid[: 9 - j, j].sum() for j in range(9)]
    missed = sum(paid[i, -1] - paid[i, 9 - i] * np.prod(factors[9 - i :]) for i in range(YEARS))
    found = steps(plants[label("calendar", (1, 30, False))])
    assert found["calendar"] == pytest.approx(missed, abs=2_000)


@pytest.mark.parametrize(
    ("effect", "step", "before"), [(SPEED, "speed", "level"), (CALENDAR, "calendar", "speed")]
)
def test_a_step_is_nil_without_its_cause_so_it_is_no_remainder(effect, step, before):
    paid = Triangle.from_increments(np.diff(planted("faster")[0], prepend=0))
    model = fit(SegmentData(paid), Settings())
    chain = model.sample(ChainRequest(Stream(0), None, 400, 200, cells=False))
    found = model.projections(chain)
    assert found[step] != pytest.approx(found[before], rel=1e-3)
    chain.workings["coefficients"][:, model.posterior.design.loadings.kinds == effect] = 0
    found = model.projections(chain)
    assert found[step] == pytest.approx(found[before], rel=1e-9)


@pytest.mark.parametrize("model", ["odp", "lognormal", "piecewise", "shifted_lognormal"])
def test_other_models_give_the_steps_that_apply(tmp_path, model):
    """An excluded cell is paid. The chain ladder multiplies it up, and so does `lognormal`."""
    paid = planted()[0]
    paid[-2, 1] += 20_000
    odd = closes.triangle(tmp_path, paid) | {"exclude": [{"origin": 1996, "development": 2}]}
    tail = {"curve": "exponential"} if model == "odp" else {}
    segment = closes.one(tmp_path, odd, model=model, tail=tail)
    assert_foots(segment)
    if model == "lognormal":
        assert list(steps(segment)) == ["pattern", "unexplained"]
        return
    assert list(steps(segment)) == ["exclusions", "pattern", "size", "unexplained"]
    to_come = np.prod(segment["benchmarks"]["chain_ladder"]["factors"][1:]) - 1
    assert segment["bridge"][0]["by_origin"][-2] == pytest.approx(-20_000 * to_come, rel=0.1)
    assert "excluded cells" in segment["bridge_summary"]


@pytest.fixture(scope="module")
def judged(tmp_path_factory):
    """A quarterly book with every judgement on, a part-earned year, and a monthly book."""
    folder = tmp_path_factory.mktemp("judged")
    plain = book(folder, "plain", "faster", 4, with_reported=True, valued=22)
    plain["exclude"] = [{"origin": "2012Q1", "development": 3}]
    plain["earned"] = {"2015Q2": 0.6}
    judgements = {
        "name": "judged",
        "inflation": {"past": 0.02, "future": 0.05},
        "large_losses": [
            {"origin": "2014Q1", "development": 2, "paid": 300, "reserve": 900, "reason": "A fire."}
        ],
        "selected": {"2015Q1": {"ultimate": 30_000, "reason": "The claims team's."}},
        "loads": [{"name": "Latent claims", "share": 0.02, "reason": "Not in the data."}],
        "recoveries": {"value": "salvage"},
        "tail": {"factor": 1.1, "reason": "The market's."},
    }
    yearly = book(folder, "yearly", "faster", 4, valued=39)
    yearly["triangle"]["grain"] = "year"
    monthly = book(folder, "monthly", None, 12, valued=42)
    keys = {"model": "dynamic", "sampler": SHORT | {"draws": 2_000}, "tail": {"extra_periods": 8}}
    found = closes.run(folder, plain | judgements, yearly, monthly, **keys)
    return folder, {s["name"]: s for s in found["segments"]}


def test_it_foots_at_every_grain_and_within_a_year(judged):
    for segment in judged[1].values():
        assert_foots(segment)
    assert judged[1]["yearly"]["by_origin"][-1]["earned"] < 0.8


def test_the_judgements_follow_the_models_earned_mean(judged):
    segment = judged[1]["judged"]
    effects = {}
    for each in segment["adjustments"]:
        effects[each["kind"]] = effects.get(each["kind"], 0) + each["effect"]
    earned = segment["model_mean"] + effects.pop("unearned")
    later = {step["kind"]: step for step in segment["bridge"] if step["after_model"]}
    kinds = {"inflation", "large_loss", "selected", "tail_factor", "load", "recoveries", "overlap"}
    assert set(later) == kinds
    assert {kind: step["amount"] for kind, step in later.items()} == pytest.approx(effects)
    own = sum(step["amount"] for step in segment["bridge"] if not step["after_model"])
    assert segment["benchmarks"]["chain_ladder"]["mean"] + own == pytest.approx(earned)
    assert np.flatnonzero(np.round(later["selected"]["by_origin"], 6)).tolist() == [20]


def test_a_reused_fit_gives_the_same_bridge(judged):
    folder, segments = judged
    # Without its results, the unchanged segments are closed again.
    fits = shutil.copytree(folder / "out", folder / "fits", ignore=lambda *_: ["results.json"])
    arguments = ["run", folder / "spec.yaml", "--reuse", fits, "--output", folder / "new"]
    CliRunner().invoke(main, [*map(str, arguments), "--workers=1", "--quiet"])
    entries = figures(folder / "new", "manifest.json")["segments"]
    assert {source for entry in entries for source in entry["fits"].values()} <= {
        "reused",
        "redrawn",
    }
    again = figures(folder / "new")["segments"]
    assert [s["bridge"] for s in again] == [s["bridge"] for s in segments.values()]


def test_recoveries_have_the_steps_of_the_same_amounts_with_the_sign_changed(tmp_path):
    keys = closes.triangle(tmp_path, planted("pattern")[0])
    claims = closes.one(tmp_path, keys)
    text = (tmp_path / "claims.csv").read_text(encoding="utf-8")
    (tmp_path / "back.csv").write_text(text.replace("paid", "salvage"), encoding="utf-8")
    salvage = {"triangle": keys["triangle"] | {"path": "back.csv", "value": "salvage"}}
    recoveries = closes.run(tmp_path, salvage, keys | {"name": "gross"})["segments"][0]
    assert_foots(recoveries)
    assert steps(recoveries) == pytest.approx({k: -x for k, x in steps(claims).items()})


def test_says_why_there_is_no_bridge(tmp_path):
    paid = planted()[0]
    paid[:-1, 0] = 0
    segment = closes.one(tmp_path, closes.triangle(tmp_path, paid), model="dynamic")
    assert segment["bridge"] == []
    assert segment["bridge_summary"].startswith("There is no chain ladder to bridge from. The fact")
