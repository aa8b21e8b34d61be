import pytest

from validation import ROOT
from validation.slips import SLIPS


@pytest.mark.parametrize("slip", SLIPS, ids=lambda slip: slip.name)
def test_a_slip_still_has_its_one_place_in_the_code(slip):
    source = ROOT.joinpath(*slip.module.split(".")).with_suffix(".py").read_text(encoding="utf-8")
    assert source.count(slip.right) == 1
    assert (ROOT / slip.tests).is_file()
