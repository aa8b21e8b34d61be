"""The log of a cell's expected size, as a linear function of independent normal coefficients.

log μ = level[origin] + speed[origin] × tilt[column] + pattern[column] + calendar[diagonal]

The four kinds of effect lie end to end in one vector: `offset + coefficients @ basis`.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rjres.arrays import Floats, Ints, Mask
from rjres.models.dynamic import priors
from rjres.models.dynamic.book import Book
from rjres.triangle import Triangle

HEIGHT, DECAY = 0, 1
"""The places of the curve's two coefficients."""
_MOST_KNOTS = 40


class Places(NamedTuple):
    """Where each of some cells finds its effects."""

    level: Ints
    speed: Ints
    pattern: Ints
    calendar: Ints
    tilt: Floats


class _Term(NamedTuple):
    """Coefficients that act on one kind of effect, one for each row of `shapes`."""

    effects: slice
    shapes: Floats
    group: int
    sd: float | Floats = 1.0


@dataclass(frozen=True)
class Layout:
    """The order of the effects, and the times that go with them."""

    origins: int
    columns: int
    diagonals: int
    """Up to the latest observed."""
    periods_per_origin: int
    period_years: float
    pivot: float
    """The log age at which a change of speed leaves payments as they were."""

    @property
    def level(self) -> slice:
        return slice(0, self.origins)

    @property
    def speed(self) -> slice:
        return slice(self.origins, 2 * self.origins)

    @property
    def calendar(self) -> slice:
        return slice(self.speed.stop, self.speed.stop + self.diagonals)

    @property
    def pattern(self) -> slice:
        """Last, so that the tail can be appended."""
        return slice(self.calendar.stop, self.calendar.stop + self.columns)

    def places(self, cells: Mask) -> Places:
        """A future cell takes the latest diagonal's calendar effect."""
        rows, columns = np.nonzero(cells)
        diagonals = np.minimum(rows * self.periods_per_origin + columns, self.diagonals - 1)
        return Places(
            level=self.level.start + rows,
            speed=self.speed.start + rows,
            pattern=self.pattern.start + columns,
            calendar=self.calendar.start + diagonals,
            tilt=self.pivot - np.log(_ages(columns, self.period_years)),
        )


@dataclass(frozen=True)
class Design:
    layout: Layout
    basis: Floats
    """Coefficients × effects. The free columns' steps come last, earliest first, so that a
    truncation index of k uses just the first `shared + k` coefficients."""
    offset: Floats
    group: Ints
    """The scale that multiplies each coefficient's `sd`."""
    sd: Floats
    scales: Floats
    """Each scale's prior on the log scale: mean, sd, lowest and highest."""

    @property
    def shared(self) -> int:
        return len(self.basis) - (self.layout.columns - 1)

    def effects(self, coefficients: Floats, extra_periods: int = 0) -> Floats:
        """Draws × effects, with the pattern carried on along its curve."""
        inside = self.offset + coefficients @ self.basis
        years = np.arange(1, extra_periods + 1) * self.layout.period_years
        return np.hstack([inside, inside[:, -1:] - np.outer(decay(coefficients), years)])


def decay(coefficients: Floats) -> Floats:
    """β, for each draw."""
    return priors.USUAL_DECAY + coefficients[:, DECAY]


def log_sizes(effects: Floats, places: Places) -> Floats:
    """log μ of some cells, for each row of `effects`."""
    return (
        effects[..., places.level]
        + effects[..., places.speed] * places.tilt
        + effects[..., places.pattern]
        + effects[..., places.calendar]
    )


def build_design(triangle: Triangle, book: Book) -> Design:
    origins, columns = triangle.shape
    period_years = triangle.calendar.development_months / 12
    ages = _ages(np.arange(columns), period_years)
    layout = Layout(
        origins=origins,
        columns=columns,
        diagonals=int(triangle.diagonals[triangle.observed].max()) + 1,
        periods_per_origin=triangle.calendar.periods_per_origin,
        period_years=period_years,
        pivot=float(book.rough_shares @ np.log(ages)),
    )
    years = np.arange(columns, dtype=float) * period_years
    steps = np.sqrt(1 / ages[:-1] - 1 / ages[1:])
    terms = [
        _Term(layout.pattern, np.ones((1, columns)), priors.FIXED, priors.OVERALL_SD),
        _Term(layout.pattern, -years[None], priors.DECAY_SD),
        *_moving_terms(layout, book),
        _Term(layout.pattern, np.tri(columns - 1, columns), priors.PATTERN_SD, steps),
    ]
    offset = np.zeros(layout.pattern.stop)
    offset[layout.level] = np.log(book.exposure)
    offset[layout.pattern] = (
        priors.OVERALL_MEAN + math.log(period_years) - priors.USUAL_DECAY * years
    )
    return Design(
        layout=layout,
        basis=np.vstack([_widened(term, len(offset)) for term in terms]),
        offset=offset,
        group=np.concatenate([np.full(len(t.shapes), t.group, np.int64) for t in terms]),
        sd=np.concatenate([np.broadcast_to(t.sd, len(t.shapes)) for t in terms]),
        scales=_scale_priors(layout, book),
    )


def _ages(columns: Ints, period_years: float) -> Floats:
    """The middle of a year that starts with the column, which is the same at every grain."""
    return columns.astype(float) * period_years + 0.5


def _moving_terms(layout: Layout, book: Book) -> list[_Term]:
    origin_years = layout.period_years * layout.periods_per_origin
    times = np.arange(layout.origins, dtype=float) * origin_years
    trend = _centred(times[None])
    diagonals = np.arange(layout.diagonals, dtype=float) * layout.period_years
    terms = [
        _Term(layout.level, _centred(_walk(times, origin_years)), priors.LEVEL_SD),
        _Term(layout.speed, _centred(_walk(times, 1.0)), priors.SPEED_SD),
        _Term(layout.speed, trend, priors.FIXED, priors.SPEED_TREND_SD),
        _Term(layout.calendar, _walk(diagonals, 1.0), priors.CALENDAR_SD),
    ]
    if not book.priced.any():
        return [*terms, _Term(layout.level, trend, priors.FIXED, priors.GROWTH_SD)]
    unpriced = np.eye(layout.origins)[book.live & ~book.priced]
    return [*terms, _Term(layout.level, unpriced, priors.FIXED, priors.UNPRICED_SD)]


def _walk(times: Floats, spacing: float) -> Floats:
    """The shapes of a random walk with unit variance a year, straight between its knots."""
    count = min(math.ceil(times[-1] / spacing - 1e-9), _MOST_KNOTS)
    spacing = times[-1] / count
    starts = np.arange(count)[:, None] * spacing
    return np.clip(times - starts, 0, spacing) / math.sqrt(spacing)


def _centred(shapes: Floats) -> Floats:
    return shapes - shapes.mean(axis=1, keepdims=True)


def _widened(term: _Term, effects: int) -> Floats:
    basis = np.zeros((len(term.shapes), effects))
    basis[:, term.effects] = term.shapes
    return basis


def _scale_priors(layout: Layout, book: Book) -> Floats:
    chosen = dict(priors.SCALES)
    if not book.priced.any():
        chosen[priors.LEVEL_SD] = priors.LEVEL_SD_WITHOUT_PREMIUM
    table = np.array([chosen[index] for index in range(len(chosen))])
    logs = np.log(table)
    logs[:, 1] = table[:, 1]
    # Independent noise averages out, so a smaller cell needs more of it to mean the same.
    logs[priors.CELL_CV, [0, 2]] -= math.log(layout.period_years**2 * layout.periods_per_origin) / 2
    return logs
