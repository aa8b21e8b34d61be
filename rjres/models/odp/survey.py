"""Maps the posterior of one curve's parameters at one truncation index, with the rows fixed.

Given the slope, the level is near Gaussian. The slope itself often is not: on thin data and at
k near the last column it is a long, skewed ridge. So the slope gets an adaptive grid of knots,
and the level a two-piece normal at each knot, with an exponential skirt for the long lower
tail that a few small counts leave. Only efficiency depends on the result.
"""

import math

import numpy as np

from rjres.mcmc.jit import kernel, step
from rjres.models.curves import CENTRES
from rjres.models.odp.gibbs import update_exposure
from rjres.models.odp.target import Data, State, Struct, Structs, log_curve_prior, try_curve

KNOT = np.dtype(
    [
        ("slope", "f8"),
        ("centre", "f8"),  # the modal level, measured at the first column on the curve
        ("left", "f8"),  # the level's scale below the mode
        ("right", "f8"),
        ("skirt", "f8"),  # the share in an exponential tail that starts two left scales down
        ("reach", "f8"),  # that tail's mean length
        ("height", "f8"),  # the log density of the slope
    ]
)
MOST_KNOTS = 96
"""A bound on the survey's time and memory for one candidate. A rougher map only lowers
acceptance."""

_TOLERANCE = 0.006
"""The grid is refined until no interval misplaces more than this share of the slope's mass."""
_FIRST_SLOPE, _STRIDE, _LONG_STRIDE = 0.04, 2.5, 8
"""The first scan starts at a decay of 4% a year, and multiplies the slope by a stride."""
_PRIOR_SDS, _LEAST_STEEPEST = 8, 60.0
"""It ends so far above the prior's mean, and not before a curve that pays all in one period."""
_HOPELESS, _NEGLIGIBLE = 60, 30
"""Log densities below the best: at which the scan strides on, and an interval is not refined."""
_MOST_PROBES = 60
"""A bound on the search for the level's mode, whose reach doubles as it climbs."""
_LEAST_DROP, _MOST_DROP = 0.1, 4
"""The fall in log density either side of the mode from which a parabola gives a fair scale."""


@kernel
def survey(data: Data, state: State, curve: int, first: int, knots: Structs) -> int:
    """Fill `knots` in order of slope, and give their number."""
    update_exposure(data, state)
    count = 0
    steepest = max(CENTRES[curve][1] + _PRIOR_SDS * data.curve_sd, _LEAST_STEEPEST)
    slope, centre, scale, best = 0.0, -1.0, 0.3, -math.inf
    scanning = True
    place = 0
    while count < len(knots):
        for n in range(count, place, -1):
            knots[n] = knots[n - 1]
        _profile(data, state, (curve, first), (slope, centre, scale), knots[place])
        count += 1
        if scanning:
            best = max(best, knots[place]["height"])
            scanning = slope < steepest
        if scanning:
            centre, scale = knots[place]["centre"], knots[place]["right"]
            hopeless = knots[place]["height"] < best - _HOPELESS
            slope = min(
                max(slope * (_LONG_STRIDE if hopeless else _STRIDE), _FIRST_SLOPE), steepest
            )
            place = count
            continue
        place = _roughest(knots, count)
        if place == 0:
            break
        below, above = knots[place - 1], knots[place]
        slope = (below["slope"] + above["slope"]) / 2
        centre = (below["centre"] + above["centre"]) / 2
        scale = max(below["right"], above["right"])
    return count


@step
def _roughest(knots: Structs, count: int) -> int:
    """The upper knot of the interval that a flat density fits worst; 0 if all will do."""
    top = -math.inf
    for n in range(count):
        top = max(top, knots[n]["height"])
    total, worst, place = 0.0, 0.0, 0
    for n in range(1, count):
        height = max(knots[n - 1]["height"], knots[n]["height"])
        if height < top - _NEGLIGIBLE:
            continue
        mass = (knots[n]["slope"] - knots[n - 1]["slope"]) * math.exp(height - top)
        # Level ends between two steep neighbours hide a peak.
        hidden = min(_rise(knots, count, n - 1), _rise(knots, count, n + 1)) / 2
        error = mass * min(1.0, max(_rise(knots, count, n), hidden))
        total += mass
        if error > worst:
            worst, place = error, n
    return place if worst > _TOLERANCE * total else 0


@step
def _rise(knots: Structs, count: int, n: int) -> float:
    return abs(knots[n]["height"] - knots[n - 1]["height"]) if 0 < n < count else math.inf


@step
def _profile(
    data: Data,
    state: State,
    model: tuple[int, int],
    guess: tuple[float, float, float],
    knot: Struct,
) -> None:
    """Find the level's mode and two scales at one slope."""
    slope, centre, reach = guess
    top = _height(data, state, model, centre, slope)
    scale = reach
    for _ in range(_MOST_PROBES):
        below = _height(data, state, model, centre - reach, slope)
        above = _height(data, state, model, centre + reach, slope)
        drop = top - (below + above) / 2
        if max(below, above) > top:
            centre += reach if above > below else -reach
            top = max(below, above)
            reach *= 2
        elif drop > _MOST_DROP:
            reach *= max(0.2, 1 / math.sqrt(drop))
        elif drop < _LEAST_DROP:
            reach = min(3 * reach, 1e4)
        else:
            scale = reach / math.sqrt(2 * drop)
            vertex = centre + reach * (above - below) / (4 * drop)
            peak = _height(data, state, model, vertex, slope)
            if peak > top:
                centre, top = vertex, peak
            break
    knot["slope"], knot["centre"] = slope, centre
    knot["left"] = scale * _stretch(top - _height(data, state, model, centre - 2 * scale, slope))
    knot["right"] = scale * _stretch(top - _height(data, state, model, centre + 2 * scale, slope))
    near = top - _height(data, state, model, centre - 2 * knot["left"], slope)
    far = top - _height(data, state, model, centre - 7 * knot["left"], slope)
    knot["reach"] = 5 * knot["left"] / min(max(far - near, 0.5), 50.0)
    skirt = knot["reach"] * math.exp(-max(near, 0.0))
    mass = skirt + (knot["left"] + knot["right"]) * math.sqrt(math.pi / 2)
    knot["skirt"], knot["height"] = skirt / mass, top + math.log(mass)


@step
def _stretch(drop: float) -> float:
    """How much wider than a normal a side is, which at two sd would drop by 2."""
    return math.sqrt(2 / min(max(drop, 0.1), 8.0))


@step
def _height(data: Data, state: State, model: tuple[int, int], centre: float, slope: float) -> float:
    curve, first = model
    level = centre + slope * data.clocks[curve, first]
    height = try_curve(data, state, curve, first, level, slope)
    height += log_curve_prior(data.curve_sd, curve, level, slope)
    return height if height > -1e300 else -1e300
