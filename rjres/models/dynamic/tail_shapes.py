"""The tail curves on one footing: each is indexed by the duration of what remains.

The duration is what a curve pays after the anchor age, over its yearly rate of payment at that
age. For the exponential it is 1 / β. Every curve has the same prior for it, and for that rate.
"""

from dataclasses import dataclass

import numpy as np

from rjres.arrays import Floats, Ints
from rjres.models import curves
from rjres.models.curve_forms import CURVES
from rjres.models.dynamic import priors

GRID = 128
"""Durations, evenly spaced in their logs. Neighbours are 4% apart."""
HORIZON_YEARS = 100
"""How far what remains is added up, as a curve such as 1 / t has no finite sum."""
_ANCHOR_YEARS = 5.0
"""Most books are on their curve by this age, and still have payments to show it."""
_ANCHOR_SHARES = (0.002, 0.2)
"""A rough yearly share at the anchor is held in this range, as a sparse book's may be nil."""
_SLOPES = np.geomspace(1e-3, 300, 200)
_DELAYS = np.concatenate([[0], np.geomspace(2e-3, HORIZON_YEARS, 120)])
_LINES = np.sinh(np.linspace(-7, 2.3, 800))
"""The grids on which a curve is inverted: fine enough for three figures of a duration."""
_LOWEST_LOG_SHARE = -1e4
"""Keeps the differences of a steep curve's logs finite."""
_LARGEST_ALPHA = 1e50
"""A steep curve, carried back to the first column, can overflow."""


@dataclass(frozen=True)
class TailShapes:
    columns: int
    period_years: float
    anchor_years: float
    """From the first column."""
    anchor_lines: Floats
    """By curve: the line at the anchor. It sets the shape of the power and Weibull curves."""
    usual_duration: float
    """The prior's median."""
    durations: Floats
    slopes: Floats
    """Curves × durations."""

    def slope(self, curve: int, positions: Floats) -> Floats:
        return np.exp(np.interp(positions, np.arange(GRID), np.log(self.slopes[curve])))

    def duration(self, positions: Floats) -> Floats:
        return np.exp(np.interp(positions, np.arange(GRID), np.log(self.durations)))

    def log_shares(self, curve: int, positions: Floats, columns: Ints) -> Floats:
        """Positions × columns, up to a constant for each position. No column may be the first."""
        years, line = columns.astype(float) * self.period_years, self.anchor_lines[curve]
        return _log_shares(curve, line, self.anchor_years, self.slope(curve, positions), years)

    def log_remaining(self, curve: int, last: int, parts: Floats | None = None) -> Floats:
        """By duration: what is paid after column `last`, over that column.

        `parts` is the part of each later column that counts; by default, all to the horizon.
        """
        if parts is None:
            parts = np.ones(round(HORIZON_YEARS / self.period_years))
        logs = self.log_shares(
            curve, np.arange(GRID, dtype=float), last + np.arange(len(parts) + 1)
        )
        return np.log(np.exp(logs[:, 1:] - logs[:, :1]) @ parts + 1e-30)

    def table(self, curve: int, benchmarked: Floats) -> Floats:
        """Durations × the coefficients that the curve sets, and the log prior density."""
        logs = self.log_shares(curve, np.arange(GRID, dtype=float), np.arange(1, self.columns))
        decay = 1 / self.durations
        steps = -np.diff(logs, axis=1) - decay[:, None] * self.period_years
        scores = np.log(self.durations / self.usual_duration) / priors.DURATION.log_sd
        density = -(priors.DURATION_DEGREES + 1) / 2 * np.log1p(scores**2 / priors.DURATION_DEGREES)
        beyond = (self.log_remaining(curve, self.columns - 1, p) for p in (None, benchmarked))
        return np.column_stack([np.zeros(GRID), steps, *beyond, decay, density])

    def parameters(self, curve: int, positions: Floats, log_share: Floats) -> tuple[Floats, Floats]:
        """α and β of the curve with this slope that has the last column's share a year."""
        slope = self.slope(curve, positions)
        last = curves.clock(curve, np.array([(self.columns - 1) * self.period_years]))
        with np.errstate(over="ignore"):
            alpha, beta, _ = CURVES[curve].natural(_line(curve, log_share) + slope * last, slope)
        return np.minimum(alpha, _LARGEST_ALPHA), beta


def tail_shapes(rough_shares: Floats, period_years: float) -> TailShapes:
    """The curves for a triangle with roughly these shares in its columns."""
    years = np.arange(len(rough_shares)) * period_years
    anchor = float(np.clip(years[-1], 1.0, _ANCHOR_YEARS))
    near = np.abs(years - min(anchor, years[-1])) <= 1
    log_share = np.log(np.clip([rough_shares[near].mean() / period_years], *_ANCHOR_SHARES))
    durations = np.geomspace(priors.DURATION.lowest, priors.DURATION.highest, GRID)
    delay = float(rough_shares @ (years + period_years / 2))
    usual = priors.DURATION.median * max(delay / priors.USUAL_DELAY, 1)
    lines, slopes = [], []
    for curve in range(len(curves.NAMES)):
        lines.append(float(_line(curve, log_share)[0]))
        logs = _log_shares(curve, lines[-1], anchor, _SLOPES, anchor + _DELAYS)
        found = np.trapezoid(np.exp(logs - logs[:, :1]), _DELAYS)
        slopes.append(np.exp(np.interp(-np.log(durations), -np.log(found), np.log(_SLOPES))))
    return TailShapes(
        len(rough_shares), period_years, anchor, np.array(lines), usual, durations, np.array(slopes)
    )


def _log_shares(curve: int, line: float, anchor: float, slopes: Floats, years: Floats) -> Floats:
    times = curves.clock(curve, years) - curves.clock(curve, np.array([anchor]))
    lines = line - np.outer(slopes, times)
    logs = curves.shares(curve, lines)[1]
    return np.clip(np.nan_to_num(logs), _LOWEST_LOG_SHARE, -_LOWEST_LOG_SHARE)


def _line(curve: int, log_shares: Floats) -> Floats:
    """The inverse of the curve's link."""
    return np.interp(log_shares, np.maximum(curves.shares(curve, _LINES)[1], -1e300), _LINES)
