from pathlib import Path

import pytest

from rjres.errors import InputError
from rjres.solvency.assumptions import check_portfolio, check_segment, resolve_solvency
from rjres.solvency.settings import PortfolioSettings, SolvencyAssumptions, SolvencySettings
from tests.support import sample_triangle


def resolve(**keys):
    return resolve_solvency(SolvencySettings(**keys), Path(), None)


def test_no_settings_give_the_default_basis():
    assert resolve() == SolvencyAssumptions()


def test_choices_that_cannot_be_followed_are_refused():
    with pytest.raises(InputError, match="line_of_business"):
        check_segment(resolve(capital="standard_formula"), None)
    with pytest.raises(InputError, match="five"):
        check_segment(resolve(capital="undertaking_specific"), 4, sample_triangle("raa").up_to(3))
    with pytest.raises(InputError, match="no effect"):
        resolve(risk_margin={"floor": 0.3})
    with pytest.raises(InputError, match=r"absent\.csv cannot be read"):
        resolve(discount={"path": "absent.csv"})


@pytest.mark.parametrize(
    ("matrix", "segments", "words"),
    [
        ([[1, 0], [0, 1]], None, "3 rows of 3"),
        ([[1, 0], [0, 1]], ["a", "b"], "leaves out c"),
        ([[1, 0, 0], [0.5, 1, 0], [0, 0, 1]], None, "symmetric"),
        ([[1, 0, 0], [0, 0.5, 0], [0, 0, 1]], None, "diagonal"),
        ([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]], None, "cannot all hold"),
    ],
)
def test_a_bad_matrix_is_refused(matrix, segments, words):
    with pytest.raises(InputError, match=words):
        check_portfolio(PortfolioSettings(correlation=matrix, segments=segments), ["a", "b", "c"])
