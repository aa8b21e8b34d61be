"""Sentences on the technical provisions: what they leave out, and what their margin rests on."""

from collections.abc import Callable, Iterator

from rjres.reports.totals import Close


def not_supplied(close: Close) -> Iterator[str]:
    """The parts that the totals leave out, if there are any."""
    if close.sheet.missing:
        yield f"Not supplied, and so left out: {'; '.join(close.sheet.missing)}."


def whole_capital(close: Close, shown: Callable[[float], str]) -> Iterator[str]:
    """The capital of `solvency.risks: all`. `shown` writes an amount."""
    if (capital := close.sheet.capital) is None:
        return
    default = f", default {shown(capital.default)}" if capital.default else ""
    yield (
        f"The risk margin rests on capital of {shown(capital.total)}, after diversification: "
        f"underwriting {shown(capital.underwriting)}{default} and operational "
        f"{shown(capital.operational)}. It has no market risk."
    )


def unearned(close: Close, shown: Callable[[float], str]) -> Iterator[str]:
    """The mean of the claims that have yet to occur, where no premium provision takes it over."""
    left = sum(s.unearned for s in close.provided if s.premium_provision is None)
    if left and close.whole:
        yield f"Claims that have yet to occur, with a mean of {shown(left)}, are left out."
