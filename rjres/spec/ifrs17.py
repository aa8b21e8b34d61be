"""The spec's `ifrs17` keys."""

from rjres.adjustments.terms import Ifrs17
from rjres.schema import Share, SpecBlock
from rjres.solvency.settings import Discount


class Ifrs17Basis(SpecBlock):
    """Where IFRS 17's basis differs from that of Solvency II. A segment may have its own."""

    discount: Discount | None = None
    """By default, `solvency.discount`."""
    expense_loading: Share | None = None
    """The attributable expenses as a share of each payment. By default, `solvency`'s."""


class Ifrs17Keys(Ifrs17Basis, Ifrs17):
    """The liability for incurred claims under IFRS 17."""
