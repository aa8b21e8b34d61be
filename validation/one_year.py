"""True refits of `odp`: each adds one simulated diagonal to the triangle, and samples again."""

from dataclasses import dataclass

import numpy as np

from rjres.arrays import Floats, Ints
from rjres.mcmc.seeding import Stream
from rjres.models.odp.fit import OdpFit, fit
from rjres.models.protocol import ChainRequest
from rjres.models.settings import Priors, Settings, Tail
from rjres.solvency.one_year import one_year_losses
from rjres.triangle import Triangle
from validation.triangles import sample_triangle

CURVE = "exponential"
REFIT_DRAWS = 10_000


@dataclass(frozen=True)
class Study:
    """One fit, and the one-year losses that the regression gives its draws."""

    opening: OdpFit
    reserve: float
    diagonals: Floats
    losses: Floats

    @classmethod
    def of(cls, name: str, extra_periods: int, row_cv: float, draws: int = 100_000) -> "Study":
        settings = Settings(tail=Tail(extra_periods=extra_periods), priors=Priors(row_cv=row_cv))
        opening = fit(sample_triangle(name), settings)
        chain = opening.sample(ChainRequest(Stream(0).child(name), CURVE, draws, 1000))
        assert chain.cells is not None
        losses = one_year_losses(chain.cells, np.ones(chain.cells.by_period.shape[1]))
        longer = ChainRequest(Stream(0).child(name, "mean"), CURVE, 10 * draws, 1000, cells=False)
        reserve = opening.sample(longer).reserve.mean()
        return cls(opening, reserve, chain.cells.next_by_origin, losses.total)

    def spaced(self, count: int) -> Ints:
        return np.arange(count) * (len(self.losses) // count)

    def around_995(self, count: int) -> Ints:
        first = round(0.995 * len(self.losses)) - count // 2
        return np.argsort(self.losses)[first : first + count]

    def refits(self, draws: Ints, *, held: bool) -> Floats:
        """The true one-year losses of these draws."""
        closing = [self._closing_reserve(int(draw), held) for draw in draws]
        return self.diagonals[draws].sum(axis=1) + closing - self.reserve

    def _closing_reserve(self, draw: int, held: bool) -> float:
        triangle, settings = self.opening.triangle, self.opening.settings
        new_columns = min(settings.tail.extra_periods, 1)
        values = np.where(triangle.observed, triangle.increments, np.nan)
        values = np.pad(values, ((0, 0), (0, new_columns)), constant_values=np.nan)
        still_open = np.flatnonzero(triangle.elapsed < values.shape[1])
        values[still_open, triangle.elapsed[still_open]] = self.diagonals[draw, still_open]
        tail = Tail(extra_periods=settings.tail.extra_periods - new_columns)
        later = fit(
            Triangle.from_increments(values),
            Settings(tail=tail, priors=settings.priors),
            anchor=self.opening if held else None,
        )
        request = ChainRequest(Stream(0).child("refit", draw), CURVE, REFIT_DRAWS, 200, cells=False)
        return float(later.sample(request).reserve.mean())


def sd_error(values: Floats) -> float:
    """The standard error of a sample's sd."""
    squares = (values - values.mean()) ** 2
    return float(squares.std() / (2 * values.std() * np.sqrt(len(values))))
