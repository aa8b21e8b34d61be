import numpy as np
import pytest

from rjres.models import curve_forms, curves
from validation.exact.odp import CURVES


@pytest.mark.parametrize("name", curves.NAMES)
@pytest.mark.parametrize(("level", "slope"), [(0.5, 0.2), (-1.0, 0.6), (2.0, 1.5)])
def test_a_line_under_the_link_is_the_papers_formula(name, level, slope):
    curve, years = curves.NAMES.index(name), np.array([0.25, 1, 2, 3, 5, 10, 20])
    alpha, beta = curves.parameters(curve, level, slope)
    found, logs = curves.shares(curve, level - slope * curves.clock(curve, years))
    assert found == pytest.approx(CURVES[name][3](alpha, beta, years), rel=1e-12, abs=0)
    assert logs == pytest.approx(np.log(found), rel=1e-13)
    assert curves.working(curve, alpha, beta) == pytest.approx((level, slope))


@pytest.mark.parametrize("curve", curve_forms.CURVES, ids=curve_forms.NAMES)
def test_a_definition_agrees_with_itself(curve):
    level, slope, step = np.array([0.5, -1.0, 2.0]), np.array([0.2, 0.6, 1.5]), 1e-6
    alpha, beta, log_jacobian = curve.natural(level, slope)
    assert np.array(curve.working(alpha, beta)) == pytest.approx(np.array([level, slope]))
    by_level, by_slope = (
        np.subtract(
            curve.natural(level + a, slope + b)[:2], curve.natural(level - a, slope - b)[:2]
        )
        / (2 * step)
        for a, b in ((step, 0), (0, step))
    )
    determinant = by_level[0] * by_slope[1] - by_level[1] * by_slope[0]
    assert np.log(np.abs(determinant)) == pytest.approx(log_jacobian + 0 * level, abs=1e-6)
    for values, centre, (low, high) in zip((alpha, beta), curve.centre, curve.region, strict=True):
        assert low < min(*values, centre) <= max(*values, centre) < high
    lines = level[0] - slope[0] * curve.clock(np.arange(1.0, 30))
    assert (np.diff([curve.share(line)[0] for line in lines]) < 0).all()


def test_an_index_that_names_no_curve_gives_no_figure():
    assert np.isnan(curves.shares(len(curves.NAMES), np.zeros(1))).all()
    assert np.isnan(curves.parameters(len(curves.NAMES), 0.5, 0.5)).all()
