"""The run-off test: each method's range for the later cells, against their sum."""

from collections.abc import Callable

from rjres.arrays import Floats, Mask
from rjres.backtest.cut import Cut
from rjres.backtest.scores import forecast
from rjres.errors import NotApplicableError
from rjres.fitting.fit import Fitted
from rjres.mcmc.seeding import Stream
from rjres.models.classical.held_out import bootstrap_draws, mack_draws
from rjres.results.backtest import Attempt
from rjres.results.run import Status
from rjres.triangle import Triangle

CLASSICAL: dict[str, Callable[[Triangle, Mask, Stream], Floats]] = {
    "mack": mack_draws,
    "bootstrap": bootstrap_draws,
}


def model_attempt(known: Cut, fitted: Fitted) -> Attempt:
    """The score of a model whose fit has added up the held-out cells."""
    cells = fitted.sample.pooled.cells
    assert cells is not None
    return _scored(known, fitted.result.model, fitted.result.status, cells.held_out)


def classical_attempt(known: Cut, name: str) -> Attempt:
    """The score of one of the `CLASSICAL` methods."""
    stream = Stream(known.job.seed).child(known.job.name, name)
    try:
        draws = CLASSICAL[name](known.job.triangle, known.held_out, stream)
    except NotApplicableError as error:
        return Attempt(name, "failed", str(error))
    return _scored(known, name, "ok", draws)


def unscored_warnings(known: Cut) -> list[str]:
    """How many later cells the test leaves out, if any."""
    triangle = known.whole.triangle
    later = int((triangle.observed & (triangle.diagonals > known.diagonal)).sum())
    if not (left_out := later - int(known.held_out.sum())):
        return []
    return [
        f"The run-off test leaves out {left_out} of the {later} later cells: they are excluded, "
        "hold several periods, or lie in an origin or a column that did not exist at the cut."
    ]


def _scored(known: Cut, name: str, status: Status, draws: Floats) -> Attempt:
    total, next_year = forecast(draws[:, 0], known.total), forecast(draws[:, 1], known.next_year)
    return Attempt(name, status, None, total, next_year)
