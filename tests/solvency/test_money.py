"""Capital, margin and totals at their edges, on amounts small enough to work by hand.

Nothing is sampled, so `make mutants` can run these for every planted fault.
"""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from rjres.mcmc.seeding import Stream
from rjres.models.classical.mack import mack
from rjres.results.adjustments import Booked, ExchangeRate, RiskAdjustment
from rjres.results.classical import Mack
from rjres.results.summaries import SortedDraws, distribution
from rjres.solvency.discounting import Schedule, discount_factors
from rjres.solvency.own_sigma import shared_sigma
from rjres.solvency.provision import capital_figures, solvency
from rjres.solvency.settings import OwnSigma, PortfolioSettings, SolvencyAssumptions, SpotCurve
from rjres.triangle import Calendar, SegmentData, Triangle
from tests.solvency.members import Member, portfolio

approx = pytest.approx
# Paid at each year end and halved each year, so a present value is a sum of halves.
HALVING = {"curve": SpotCurve("flat 100%", (1.0,), (1.0,)), "timing": "end_of_period"}
EVEN = np.linspace(-1, 1, 201)
"""Its 99.5% point is 0.99."""
MACK = Mack(mean=0.5, one_year_sd=0.1)


def square(origins=5, columns=5, calendar=None, **cells):
    values = np.where(
        np.add.outer(range(origins), range(columns)) < max(origins, columns), 1, np.nan
    )
    values[cells.get("empty", [])] *= 0
    return Triangle.from_increments(values, calendar)


def provision(claims=(8, 16), loss=EVEN, line=7, triangle=None, mack=MACK, **assumptions):
    schedule = Schedule(np.array(claims, float), 1, SolvencyAssumptions(**assumptions))
    figures = capital_figures(schedule, SortedDraws.of(loss), triangle or square(), line, mack)
    return solvency(schedule, figures)


def test_a_provision_line_by_line():
    found = provision(expense_loading=0.25, opening_capital=30, capital="given", **HALVING)
    assert (found.undiscounted, found.expenses, found.discount) == approx((24, 6, 20))
    assert (found.discounted_claims, found.discounted_expenses) == approx((8, 2))
    assert (found.best_estimate, found.duration) == approx((10, 1.5))
    # After a year 16 × 1.25 / 2 is left, so the capital stays at 30.
    assert found.risk_margin == approx(0.06 * (30 / 2 + 30 / 4))
    assert found.technical_provisions == approx(11.35)
    assert [(year.year, year.expenses) for year in found.years] == [(1, 2), (2, 4)]
    assert (found.discounted, found.curve) == (True, "flat 100%")
    assert "at the end of each" in found.notes[0]
    assert not any("volatility" in note or "Recoveries" in note for note in found.notes)


def test_the_conventions_say_what_was_done():
    plain = provision()
    assert (plain.discounted, plain.curve) == (False, "undiscounted")
    assert "No discount curve" in plain.notes[0]
    both = provision(curve=HALVING["curve"], margin_curve=SpotCurve("", (1.0,), (0.0,)))
    assert "in the middle" in both.notes[0]
    assert "without the volatility adjustment" in both.notes[0]
    assert [year.discount_factor for year in both.years] == [1, 1]


def test_the_last_spot_rate_holds_only_after_the_last_maturity():
    curve = SpotCurve("", (1.0, 2.0, 3.0), (0.0, 1.0, 3.0))
    assert discount_factors(curve, np.array([1.5, 2.5, 4])) == approx([1 / 2, 1 / 16, 1 / 256])


@pytest.mark.parametrize("claims", [(-8, -16), (0, 0)])
def test_recoveries_earn_no_capital_credit(claims):
    found = provision(claims, loss=EVEN - 2)
    assert [figure.scr for figure in found.capital] == [0, 0, 0]
    assert (found.capital[1].volume, found.capital[0].sigma, found.duration) == (0, None, None)
    assert found.risk_margin == 0


def test_amounts_below_one_are_still_amounts():
    found = provision((0.25, 0.25))
    assert found.duration == approx(1)
    assert found.capital[0].sigma == approx(EVEN.std(ddof=1) / 0.5)
    assert found.capital[1].scr == approx(3 * 0.1 * 0.5)


@pytest.mark.parametrize(
    ("claims", "shares"),
    [
        ((0, 4, 4), (1, 1, 1 / 2)),
        ((6, -1, 3), (1, 2 / 8, 3 / 8)),
        ((6, -1, 3, 0), (1, 2 / 8, 3 / 8, 0)),
        # The best estimate would rise, or turn negative: the sizes of the payments stand in.
        ((-0.5, 4, 0.5), (1, 4.5 / 5, 0.5 / 5)),
        ((6, 1, -0.5), (1, 1.5 / 7.5, 0.5 / 7.5)),
    ],
)
def test_how_the_capital_runs_off(claims, shares):
    found = provision(claims, opening_capital=1, capital="given")
    assert [year.scr for year in found.years] == approx(shares)


def test_a_best_estimate_that_rises_by_interest_alone_still_drives_the_capital():
    found = provision((0, 0.5), opening_capital=1, capital="given", **HALVING)
    assert [year.scr for year in found.years] == approx([1, 2])
    assert not any("Recoveries" in note for note in found.notes)


def test_the_standard_sigma_says_whose_it_is():
    assert "the regulation's sigma of 10%" in provision().capital[1].notes[0]
    assert "the spec's sigma of 20%" in provision(sigmas=((7, 0.2),)).capital[1].notes[0]


def test_an_own_sigma_is_blended_by_the_longest_run_of_years_with_claims():
    assert provision().capital[2].scr == approx(3 * (0.34 * 0.2 + 0.66 * 0.1) * 24)
    assert provision(triangle=square(12, 5, empty=[6])).capital[2].credibility == 0.51
    assert provision(triangle=square(12, 5, empty=[4])).capital[2].credibility == 0.67


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"triangle": square(calendar=Calendar(12, 3, 3))}, "annual data"),
        ({"triangle": square(6, 4)}, "five development years"),
        ({"triangle": square(5, 5, empty=[0])}, "five consecutive"),
        ({"triangle": square(5, 6)}, "no more development years"),
        ({"mack": Mack(mean=5.0, reason="Too short.")}, "Too short."),
        ({"mack": Mack(mean=0.0, one_year_sd=1.0)}, "positive"),
        ({"line": None}, "line_of_business"),
    ],
)
def test_with_no_own_sigma_there_is_no_capital_and_no_margin(keys, words):
    found = provision(capital="undertaking_specific", **keys)
    assert words in found.capital[2].reason
    assert (found.scr, found.risk_margin, found.technical_provisions) == (None, None, None)
    assert [(year.scr, year.cost) for year in found.years] == [(None, None)] * 2


def member(name, line=7, loss=EVEN, fields=(), **keys):
    reserve = 100 + 5 * loss
    return Member(
        name=name,
        line_of_business=line,
        reserve=distribution(SortedDraws.of(reserve), 0.3),
        solvency=provision(line=line, loss=loss, **keys),
        load=lambda: {"reserve": reserve.copy(), "one_year": 2 * loss, "capital": loss.copy()},
        **{"status": "ok", **dict(fields)},
    )


def total(*members, **keys):
    return portfolio(members, PortfolioSettings(**keys), Stream(0))


def test_a_total_line_by_line():
    first = member("a", claims=(8, 16), expense_loading=0.25, **HALVING)
    second = member("b", claims=(4, 4, 8), loss=3 * EVEN, **HALVING)
    whole = total(first, second)
    found = whole.solvency
    assert (found.undiscounted, found.expenses, found.discount) == approx((40, 6, 32))
    assert (found.discounted_claims, found.discounted_expenses) == approx((12, 2))
    assert (found.best_estimate, found.expense_loading) == approx((14, 6 / 40))
    assert found.duration == approx((15 + 7) / 14)
    # One line moves as one, so the 99.5% points add.
    assert (found.scr, whole.one_year.var_995) == approx((3.96, 7.92))
    assert (whole.reserve.var_995, whole.undiversified_995) == approx((219.8, 219.8))
    assert whole.reserve.mcse == approx(0.3 * 2**0.5)
    margin = 0.06 * (0.99 * (1 / 2 + 1 / 4) + 2.97 * (1 / 2 + 1 / 4 + 1 / 8))
    assert (found.risk_margin, whole.undiversified_risk_margin) == approx((margin, margin))
    assert found.technical_provisions == approx(14 + margin)
    assert [year.best_estimate for year in found.years] == approx([14, 14, 4])
    assert [year.expenses for year in found.years] == approx([2, 4, 0])
    assert (found.capital_method, len(found.capital), whole.warnings) == ("model", 3, ())
    assert [(m.name, m.best_estimate, m.scr) for m in whole.modules] == [
        ("non_life", approx(14), approx(3.96))
    ]


def test_diversification_is_shared_in_proportion():
    given = {"capital": "given", "claims": (0.05, 0.1)}
    members = member("a", opening_capital=3, **given), member("b", 4, opening_capital=4, **given)
    whole = total(*members, correlation=0)
    found = whole.solvency
    assert (found.scr, whole.undiversified_scr, whole.diversification) == approx((5, 7, 2))
    assert [share.scr for share in whole.segments] == approx([15 / 7, 20 / 7])
    assert [share.risk_margin for share in whole.segments] == approx([0.1 * 15 / 7, 0.1 * 20 / 7])
    assert [year.scr for year in found.years] == approx([5, 10 / 3])
    assert found.margins[2].risk_margin == approx(0.04 * (5 + 10 / 3))
    assert found.duration == approx((0.05 * 0.5 + 0.1 * 1.5) / 0.15)
    model, standard, _, chosen = found.capital
    assert (model.undiversified, model.diversification) == approx((1.98, 1.98 - model.scr))
    assert (standard.volume, standard.sigma) == approx((0.3, np.hypot(0.1, 0.09) / 2))
    assert (chosen.title, chosen.undiversified, chosen.diversification) == (
        "Given in the spec",
        7,
        approx(2),
    )


def test_segments_may_choose_their_capital_differently():
    formula = member("a", capital="standard_formula")
    found = total(formula, member("b")).solvency
    assert (found.capital_method, found.capital[3].title) == ("given", "Each segment's own choice")
    assert found.scr == approx(7.2 + 0.99)
    lacking = member("b", capital="undertaking_specific", mack=Mack(reason="Too short."))
    whole = total(formula, lacking)
    assert whole.solvency.capital[3].reason == "A segment has no SCR."
    assert "apply to b. It needs Merz" in whole.solvency.capital[2].reason
    assert (whole.diversification, whole.undiversified_risk_margin) == (None, None)
    assert {(share.scr, share.risk_margin) for share in whole.segments} == {(None, None)}


@pytest.mark.parametrize("claims", [(-8, -16), (0, 0)])
def test_a_total_of_recoveries_has_no_capital(claims):
    nothing = {"claims": claims, "loss": EVEN - 2}
    whole = total(member("a", **nothing), member("b", expense_loading=0.5, **nothing))
    found = whole.solvency
    assert (found.scr, found.risk_margin, found.duration, whole.modules[0].scr) == (0, 0, None, 0)
    assert [(c.scr, c.sigma, c.undiversified, c.diversification) for c in found.capital] == [
        (0, None, 0, 0)
    ] * 3
    assert found.capital[1].volume == 0
    assert {(share.scr, share.risk_margin) for share in whole.segments} == {(0, 0)}


def test_a_segment_with_nothing_to_pay_changes_no_total():
    found = total(member("a"), member("b", claims=(0, 0), loss=0 * EVEN)).solvency
    alone = provision()
    assert (found.duration, found.scr) == approx((alone.duration, alone.scr))
    assert found.capital[1].volume == 24


def test_segments_that_move_together_are_added_draw_by_draw():
    for line in (7, None):
        whole = total(member("a", line), member("b", line, loss=EVEN**3))
        assert whole.solvency.scr == approx(0.99 + 0.99**3)
    given = {"capital": "given", "opening_capital": 2}
    assert total(member("a", None, **given), member("b", None, **given)).solvency.scr == approx(4)


def test_opposite_capitals_cancel():
    given = {"capital": "given", "opening_capital": 0.5}
    pair = member("a", **given), member("b", **given)
    assert total(*pair, correlation=[[1, -1], [-1, 1]]).solvency.scr == 0
    assert total(*pair, correlation=0.5).solvency.scr == approx(0.75**0.5)


def test_a_short_simulation_is_stretched_evenly():
    three = np.array([-1.0, 0.0, 4.0])
    found = total(member("a", loss=np.arange(5.0)), member("b", loss=three)).reserve
    # The middles of five equal slices fall on draws 1, 1, 2, 3 and 3.
    stretched = 5 * (three[[0, 0, 1, 2, 2]] + np.arange(5))
    assert (found.mean, found.sd) == approx((215, stretched.std(ddof=1)))


def test_a_total_says_what_it_assumed():
    dated = {"currency": "EUR", "valuation_date": date(2025, 12, 31)}
    whole = total(member("a", fields=dated), member("b", **HALVING))
    assert (whole.currency, whole.valuation_date) == tuple(dated.values())
    assert [warning[:23] for warning in whole.warnings] == [
        "The currency of b is no",
        "The valuation date of b",
        "The segments differ in ",
    ]
    assert total(member("a", fields=dated), member("b", fields=dated)).warnings == ()
    assert total(member("a", None)).warnings == ()
    assert total(member("a", None), member("b"), correlation=0).warnings == ()
    assert "No diversification" in total(member("a", None), member("b")).warnings[0]
    unsettled = total(replace(member("a"), status="not_converged"))
    assert "did not converge" in unsettled.warnings[0]
    assert not total(Member(name="a", status="failed")).complete


def test_the_words_for_the_correlations():
    both = total(member("a"), member("b", 1), member("c", None), health_correlation=0.25)
    assert "joined at 0.25" in both.correlation
    assert "without a line" in both.correlation
    assert total(member("a")).correlation.endswith("1 within a line.")


def test_a_total_in_one_currency_with_its_booked_reserve_and_risk_adjustment():
    def closed(name, rate, booked):
        fields = {"fx": ExchangeRate("EUR", rate), "risk_adjustment": RiskAdjustment(0.75, 0.0)}
        plain = member(name, fields=fields | {"booked": booked and Booked(booked, 0.0, 0.5)})
        return replace(plain, load=lambda: plain.load() | {"run_off": 50 + 4 * EVEN})

    whole = total(closed("a", 1, 101), closed("b", 2, 103))
    assert (whole.solvency.best_estimate, whole.solvency.scr) == approx((72, 2.97))
    assert (whole.reserve.mean, whole.undiversified_995) == approx((300, 3 * 104.95))
    assert whole.reserve.mcse == approx(0.3 * 5**0.5)
    assert (whole.booked.amount, whole.booked.surplus) == approx((307, 7))
    assert whole.risk_adjustment.amount == approx(3 * 4 * 0.5)
    assert total(closed("a", 1, 101), closed("b", 2, None)).booked is None


def test_claims_that_are_not_paid_claims_stay_out_of_the_total():
    counted = replace(member("b"), solvency=None)
    whole = total(member("a"), counted)
    assert (whole.complete, whole.not_paid, whole.reserve.mean) == (False, ("b",), approx(100))
    assert "leaves out b" in whole.warnings[0]
    assert "no triangle of paid claims" in total(counted).reason
    assert total(member("a")).complete


def test_one_own_sigma_from_the_triangles_added_up():
    noise = np.random.default_rng(0).uniform(1, 2, (2, 6, 6))
    older, younger = np.where(square(6, 6).observed, noise, np.nan)
    younger[0], younger[1:, 5] = 0, np.nan
    books = Triangle.from_increments(older), Triangle.from_increments(younger[1:, :5])
    books = books[0], replace(books[1], origins=books[0].origins[1:])
    found = shared_sigma(dict(zip("ba", map(SegmentData, books), strict=True)), [1, 3])
    errors = mack(Triangle.from_increments(older + 3 * younger))
    assert found == OwnSigma(approx(errors.one_year_sd / errors.mean), 6, pooled=("a", "b"))
    assert shared_sigma({"a": SegmentData(books[0])}, [1]) is None
    # The book with more origins leads, though it has fewer columns.
    tall = Triangle.from_increments(np.where(square(7, 5).observed, 2, np.nan))
    wide = replace(books[0], origins=tall.origins[1:])
    assert shared_sigma({"a": SegmentData(wide), "b": SegmentData(tall)}, [1, 1]).years == 7
    apart = {"a": SegmentData(books[0]), "b": SegmentData(square())}
    assert "origins or valuation dates differ" in shared_sigma(apart, [1, 1]).reason
    written = {"a": SegmentData(books[0], origin_basis="underwriting")}
    assert "underwriting years" in shared_sigma(written, [1]).reason
