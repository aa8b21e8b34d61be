import weakref
from dataclasses import asdict, replace
from datetime import date

import numpy as np
import pytest
from pydantic import TypeAdapter

from rjres.mcmc.seeding import Stream
from rjres.results.classical import Mack
from rjres.results.portfolio import Portfolio
from rjres.results.summaries import SortedDraws, distribution
from rjres.solvency.discounting import Schedule
from rjres.solvency.provision import capital_figures, solvency
from rjres.solvency.settings import PortfolioSettings, SolvencyAssumptions
from tests.release.stored import entries
from tests.solvency.members import Member, portfolio
from tests.solvency.simulated import flat_triangle

DRAWS = 40_000


def member(name, line=None, mean=100.0, sd=10.0, draws=DRAWS, capital="model", **fields):
    """A segment with a normal reserve, half of whose sd emerges in a year."""
    scores = Stream(1).child(name).generator().standard_normal(draws)
    scores = (scores - scores.mean()) / scores.std(ddof=1)
    reserve, loss = mean + sd * scores, sd / 2 * scores
    schedule = Schedule(mean * np.array([0.7, 0.3]), 1, SolvencyAssumptions(capital=capital))
    figures = capital_figures(schedule, SortedDraws.of(loss), flat_triangle(3), line, Mack())
    return Member(
        name=name,
        line_of_business=line,
        reserve=distribution(SortedDraws.of(reserve), 0.0),
        solvency=solvency(schedule, figures),
        load=lambda: {"reserve": reserve.copy(), "one_year": loss, "capital": loss},
        **{"status": "ok", **fields},
    )


def total(members, **keys):
    return portfolio(members, PortfolioSettings(**keys), Stream(0))


def numbers(record):
    """Every figure of a record, by its place."""
    return {key: value for key, value in entries(asdict(record)) if isinstance(value, int | float)}


def nearly(expected):
    """The order of a sum, and so its last digit, may change with the processor."""
    return pytest.approx(expected, rel=1e-12, abs=1e-12)


def has_sd(found, variance):
    sd = np.sqrt(variance)
    return abs(found.reserve.sd - sd) < 3 * sd / np.sqrt(2 * DRAWS)


def test_the_standard_formula_example():
    reserves = {4: 100, 7: 50, 8: 80}
    found = total([member(f"{n}", n, r, capital="standard_formula") for n, r in reserves.items()])
    assert found.solvency.scr == pytest.approx(52.576230, abs=5e-7)
    assert found.diversification == pytest.approx(3 * (9 + 5 + 8.8) - 52.576230, abs=5e-7)
    assert has_sd(found, 100 * (3 + 2 * (0.25 + 0.5 + 0.25)))


def test_the_parts_add_up_to_the_total():
    found = total([member("a", 4, draws=999), member("b", 7, 30), member("c", 1, 20)])
    provision = found.solvency
    assert [found.reserve.mean, provision.best_estimate] == pytest.approx([150, 150])
    assert [year.payments for year in provision.years] == pytest.approx([105, 45])
    assert provision.scr == found.one_year.var_995 < found.undiversified_scr
    assert provision.risk_margin == pytest.approx(0.06 * 1.3 * provision.scr)
    assert sum(s.risk_margin for s in found.segments) == pytest.approx(provision.risk_margin)
    assert sum(s.scr for s in found.segments) == pytest.approx(provision.scr)
    assert (found.complete, found.warnings) == (True, ())
    adapter = TypeAdapter(Portfolio)
    assert adapter.validate_json(adapter.dump_json(found)) == found


def test_one_segment_is_its_own_total():
    only = member("a")
    found = total([only])
    assert numbers(found.reserve) == nearly(numbers(only.reserve))
    assert found.solvency.risk_margin == nearly(only.solvency.risk_margin)


def test_a_line_and_its_reinsurance_move_together():
    found = total([member("direct", 4), member("accepted", 16)])
    assert found.diversification == pytest.approx(0, abs=1e-9)


def test_health_is_aggregated_apart():
    members = [member("medical", 1), member("income", 2), member("motor", 4)]
    found = total(members)
    assert [(m.name, m.segments) for m in found.modules] == [("non_life", 1), ("health", 2)]
    assert has_sd(found, 300 + 100)
    assert found.solvency.capital[1].scr == pytest.approx(
        3 * np.sqrt(5.7**2 + 14**2 + 5.7 * 14 + 9**2)
    )
    assert has_sd(total(members, health_correlation=0.5), 400 + np.sqrt(300) * 10)


def test_a_segment_without_a_line_earns_no_diversification():
    found = total([member("a", 4), member("b", 7), member("c")])
    assert found.solvency.scr == pytest.approx(sum(module.scr for module in found.modules))
    assert "No diversification is credited for c" in found.warnings[0]


def test_the_users_correlations():
    members = [member("a", sd=10), member("b", sd=20), member("c", sd=30)]
    matrix = np.array([[1, -0.4, 0.7], [-0.4, 1, 0.1], [0.7, 0.1, 1]])
    sds = np.array([30, 10, 20])
    found = total(members, correlation=matrix.tolist(), segments=["c", "a", "b"])
    assert has_sd(found, sds @ matrix @ sds)
    reordered = total([members[2], *members[:2]], correlation=matrix.tolist())
    assert numbers(reordered.reserve) == nearly(numbers(found.reserve))
    assert has_sd(total(members, correlation=0.3), 0.3 * 60**2 + 0.7 * 1400)
    assert has_sd(total(members[:2], correlation=[[1, -1], [-1, 1]]), 100)


def test_the_order_of_the_segments_changes_no_figure():
    members = [member("a", 4), member("b", 7), member("c", 4)]
    forward, backward = total(members), total(members[::-1])
    backward = replace(backward, segments=backward.segments[::-1])
    assert numbers(forward) == nearly(numbers(backward))


def test_a_failed_segment_leaves_the_total_incomplete():
    members = [Member(name="a", status="failed"), member("b"), member("c", status="not_converged")]
    found = total(members, correlation=[[1, 0.9, 0.9], [0.9, 1, 0.7], [0.9, 0.7, 1]])
    assert (found.complete, found.missing, found.not_converged) == (False, ("a",), ("c",))
    assert "incomplete" in found.warnings[0]
    assert has_sd(found, 340)
    assert "no segment was fitted" in total(members[:1]).reason


@pytest.mark.parametrize(
    ("field", "values", "words"),
    [
        ("currency", ("EUR", "GBP"), "currencies: EUR (a) and GBP (b)"),
        ("valuation_date", (date(2024, 12, 31), date(2025, 6, 30)), "valuation dates"),
    ],
)
def test_unlike_segments_are_not_added(field, values, words):
    first, second = (member(name, **{field: v}) for name, v in zip("ab", values, strict=True))
    found = total([first, second])
    assert words in found.reason
    assert (found.reserve, found.solvency) == (None, None)
    assert "not known" in total([first, member("b")], correlation=0).warnings[0]


def test_a_segment_without_capital_leaves_the_portfolio_without():
    found = total([member("a", 4), member("b", 7, capital="undertaking_specific")])
    assert (found.solvency.scr, found.solvency.risk_margin) == (None, None)
    assert "b has none" in found.warnings[0]


def test_draws_are_loaded_once_and_let_go():
    held = []

    def watched(segment):
        def load():
            assert not any(earlier() is not None for earlier in held)
            draws = segment.load()
            held.append(weakref.ref(draws["reserve"]))
            return draws

        return replace(segment, load=load)

    total([watched(member(f"{n}", n + 1, draws=500)) for n in range(20)])
    assert len(held) == 20


def test_the_total_has_no_duration_if_a_segment_has_none():
    assert total([member("a", 4), member("b", 7, 0.0)]).solvency.duration == pytest.approx(0.8)
    assert total([member("a", 4), member("b", 7, -20.0)]).solvency.duration is None
