import numpy as np
import pytest

from rjres.models import curves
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
