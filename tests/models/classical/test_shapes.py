"""Exclusions, gaps, trapezoids, other grains, and triangles that a method cannot take."""

import json
from dataclasses import asdict, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from rjres.errors import NotApplicableError
from rjres.mcmc.seeding import Stream
from rjres.models.classical.held_out import bootstrap_draws, mack_draws
from rjres.models.classical.methods import classical_methods
from rjres.triangle import Calendar, SegmentData, Triangle
from tests.support import sample_increments, sample_triangle

METHODS = ("chain_ladder", "mack", "odp", "bootstrap")


def of(values, calendar=None, **marks):
    triangle = Triangle.from_increments(np.array(values, dtype=float), calendar)
    masks = {name: np.zeros(triangle.shape, dtype=bool) for name in marks}
    for name, where in marks.items():
        masks[name][where] = True
    return classical_methods(SegmentData(replace(triangle, **masks)), Stream(0))


def agree(found):
    """The bootstrap of a well-behaved triangle is close to its first-order approximation."""
    error = found.odp.sd / np.sqrt(found.bootstrap.draws)
    assert abs(found.bootstrap.mean - found.odp.mean) < 4 * error
    assert abs(found.bootstrap.sd - found.odp.sd) < 4 * error


def test_an_exclusion_drops_its_link_ratio_and_stays_out_of_the_odp():
    values = sample_increments("merz_wuthrich")
    cumulative = values.cumsum(axis=1)
    found = of(values, excluded=(2, 3))
    others = [0, 1, 3, 4, 5]
    factor = cumulative[others, 3].sum() / cumulative[others, 2].sum()
    assert found.chain_ladder.factors[2] == pytest.approx(factor)
    agree(found)
    values[2, 3] *= 100
    changed = of(values, excluded=(2, 3))
    assert (changed.odp, changed.bootstrap) == (found.odp, found.bootstrap)


def test_an_excluded_calendar_period_is_resampled_around():
    values = sample_increments("merz_wuthrich")
    agree(of(values, excluded=np.add.outer(np.arange(9), np.arange(9)) == 5))


def test_a_column_with_nothing_left_gives_reasons():
    found = of(sample_increments("taylor_ashe"), excluded=(0, 9))
    assert "from development 9 to 10" in found.mack.reason
    assert "development 10" in found.bootstrap.reason
    assert found.chain_ladder.mean is None


def test_a_lumped_cell_keeps_its_cumulative_for_the_later_factors():
    values = sample_increments("merz_wuthrich")
    whole = of(values).chain_ladder.factors
    values[0, :3] = np.nan, np.nan, values[0, :3].sum()
    found = of(values, lumped=(0, 2))
    assert found.chain_ladder.factors[2:] == pytest.approx(whole[2:])
    assert found.chain_ladder.factors[0] != pytest.approx(whole[0])
    agree(found)


def test_missing_increments_leave_only_the_odp():
    values = sample_increments("merz_wuthrich")
    values[3, 0] = np.nan
    found = of(values)
    assert "missing for origin 4" in found.chain_ladder.reason
    agree(found)


def test_a_trapezoid_against_chainladder_python():
    import chainladder

    mack = chainladder.MackChainladder().fit(
        chainladder.Development(sigma_interpolation="mack").fit_transform(
            chainladder.load_sample("genins").iloc[..., :7]
        )
    )
    found = of(sample_increments("taylor_ashe")[:, :7])
    assert found.mack.mean == pytest.approx(mack.ibnr_.sum())
    assert found.mack.sd == pytest.approx(mack.total_mack_std_err_.to_numpy().item())


def test_a_year_of_several_periods_adds_their_variances():
    # Merz and Wüthrich's (2014) errors for future periods 1 to 4, from R ChainLadder.
    periods = np.array([81080.5468, 52222.0516, 38517.4943, 29104.1066])
    found = of(sample_increments("merz_wuthrich"), Calendar(3, 3, 3))
    assert found.mack.one_year_sd == pytest.approx(np.linalg.norm(periods))


def test_an_empty_oldest_origin_changes_nothing_but_is_noted():
    values = sample_increments("merz_wuthrich")
    padded = np.pad(values, ((1, 0), (0, 1)), constant_values=np.nan)
    padded[0] = 0
    padded[1, :9] = values[0]
    found = of(padded)
    assert found.mack.sd == pytest.approx(108_401.39, abs=0.005)
    assert "taken as 1" in found.chain_ladder.notes[0]


def test_a_method_that_does_not_apply_fails_nothing_else():
    found = of(sample_increments("de_alba"))
    assert "positive sum" in found.odp.reason
    assert found.chain_ladder.mean == pytest.approx(3018.76, abs=0.005)
    assert found.mack.sd > 0
    assert found.bootstrap.sd > 0


@settings(derandomize=True, max_examples=150, deadline=None, database=None)
@given(
    arrays(float, st.tuples(st.integers(1, 6), st.integers(1, 6)), elements=st.integers(-2, 6)),
    st.integers(0, 35),
)
@pytest.mark.filterwarnings("error")
def test_any_triangle_gives_finite_figures_or_a_reason(values, excluded):
    rows, columns = np.indices(values.shape)
    values[rows + columns >= max(values.shape)] = np.nan
    marks = {"excluded": (rows * 6 + columns == excluded) & ~np.isnan(values)}
    found, scaled = of(values, **marks), of(values / 1e6, **marks)
    json.dumps(asdict(found), allow_nan=False)
    for method in METHODS:
        result = getattr(found, method)
        assert (result.mean is None) != (result.reason is None)
    for method in METHODS[:3]:
        result, small = getattr(found, method), getattr(scaled, method)
        assert result.reason == small.reason
        assert (result.sd or 0) == pytest.approx(1e6 * (small.sd or 0), abs=1e-5)


def test_held_out_draws_have_the_methods_moments():
    triangle = sample_triangle("taylor_ashe")
    found = classical_methods(SegmentData(triangle), Stream(0))
    draws = mack_draws(triangle, triangle.future(), Stream(0), 40_000)
    error = 2_447_094.86 / 200
    assert draws.mean(axis=0) == pytest.approx([18_680_856, 5_226_536], abs=3 * error)
    assert draws[:, 0].std() == pytest.approx(2_447_094.86, abs=3 * error)
    draws = bootstrap_draws(triangle, triangle.future(), Stream(1))
    assert draws[:, 0].std() == pytest.approx(found.bootstrap.sd, abs=4 * found.bootstrap.sd / 100)


@pytest.mark.parametrize("predict", [mack_draws, bootstrap_draws])
def test_held_out_draws_cover_only_the_marked_cells(predict):
    triangle = sample_triangle("merz_wuthrich")
    marked = np.zeros(triangle.shape, dtype=bool)
    marked[2, 8] = True
    total, next_year = predict(triangle, marked, Stream(0)).T
    cumulative = triangle.cumulative
    factors = cumulative[:2, 7].sum() / cumulative[:2, 6].sum(), cumulative[0, 8] / cumulative[0, 7]
    expected = cumulative[2, 6] * factors[0] * (factors[1] - 1)
    assert abs(total.mean() - expected) < 3 * total.std() / 100
    assert not next_year.any()
    with pytest.raises(NotApplicableError, match="past the last column"):
        predict(triangle, np.ones((9, 10), dtype=bool), Stream(0))
