"""The joint jump's proposal: a table over curve, truncation index and slope."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rjres.arrays import Floats, Ints
from rjres.models import curves
from rjres.models.odp.survey import KNOT, MOST_KNOTS, survey
from rjres.models.odp.target import Data, State, Structs, new_state

CANDIDATE = np.dtype(
    [
        ("curve", "i8"),
        ("k", "i8"),
        ("free", "i8"),  # the columns in the fit before k
        ("first_bin", "i8"),
        ("end_bin", "i8"),
        ("log_prior", "f8"),
        ("pivot", "f8"),  # the clock at the first column on the curve
        ("weight", "f8"),  # the curve's columns' expected count at the reference rows
        ("level_shift", "f8"),  # the change of the pivot's level for each unit of log(rows)
        ("slope_shift", "f8"),  # the same for log(slope)
        ("centre", "f8"),  # the mean level at the pivot
        ("slope", "f8"),  # the mean slope
        ("level_sd", "f8"),  # given the slope
        ("slope_sd", "f8"),
        ("ridge", "f8"),  # the change of the modal level with the slope
    ]
)
BIN = np.dtype(
    [
        ("candidate", "i8"),
        ("cumulative", "f8"),  # the probability of this bin and all before it
        ("density", "f8"),  # the probability of the bin, over its width
        ("slope", "f8"),  # at its lower end
        ("width", "f8"),
        ("centre", "f8"),  # the modal level there
        ("ridge", "f8"),  # the change of that level with the slope
        ("left", "f8"),  # this and the next three shape the level, as in `survey.KNOT`
        ("right", "f8"),
        ("skirt", "f8"),
        ("reach", "f8"),
    ]
)

# Spread evenly over the candidates, and over each one's bins, in case the survey is wrong.
_DEFENSIVE = 0.004


class Proposal(NamedTuple):
    """A piecewise density over the candidates and their slopes, to draw from and to evaluate."""

    candidates: Structs
    """The models that the chain moves among: a curve with a truncation index."""
    bins: Structs
    guide: Ints
    """The first bin to try for each equal slice of the unit interval."""


def build_proposal(data: Data, free: Ints, offered: Sequence[int]) -> tuple[Proposal, Floats]:
    """The proposal, and each curve's approximate log evidence.

    `free` holds the number of free columns for k = 1, 2, …. Each curve's prior weight is the
    reciprocal of its evidence, so that a chain over several spends about as long on each.
    """
    state = new_state(data)
    candidates = np.zeros((len(offered), len(free)), dtype=CANDIDATE)
    candidates["curve"], candidates["k"] = np.c_[list(offered)], np.arange(1, len(free) + 1)
    candidates["free"] = free
    candidates["pivot"] = data.clocks[candidates["curve"], candidates["free"]]
    flat = candidates.reshape(-1)
    knots = np.zeros((len(flat), MOST_KNOTS), dtype=KNOT)
    counts = np.array(
        [
            survey(data, state, int(curve), int(first), row)
            for curve, first, row in zip(flat["curve"], flat["free"], knots, strict=True)
        ]
    )
    knots = knots[:, : counts.max()]
    real = np.arange(1, knots.shape[1]) < counts[:, None]
    masses, log_totals = _bin_masses(knots, real)
    log_totals = log_totals.reshape(candidates.shape) + _free_evidence(data, state)[free]
    evidence = np.logaddexp.reduce(log_totals, axis=1, keepdims=True)
    candidates["log_prior"] = -evidence
    chances = (1 - _DEFENSIVE) * np.exp(log_totals - evidence) + _DEFENSIVE / len(free)

    flat["end_bin"] = np.cumsum(counts - 1)
    flat["first_bin"] = flat["end_bin"] - (counts - 1)
    _describe_moments(flat, knots, masses)
    _follow_the_rows(flat, data, state)
    masses = (1 - _DEFENSIVE) * masses + _DEFENSIVE * real / (counts[:, None] - 1)
    bins = _bins(knots, real, masses * chances.reshape(-1, 1))
    guide = np.searchsorted(bins["cumulative"], np.arange(4 * len(bins)) / (4 * len(bins)))
    constants = [curves.log_prior_constant(curve, data.curve_sd) for curve in offered]
    return Proposal(flat, bins, guide.astype(np.int64)), evidence[:, 0] + constants


def _bin_masses(knots: Structs, real: np.ndarray) -> tuple[Floats, Floats]:
    """Each candidate's distribution over its bins, and the logarithm of their total."""
    heights = knots["height"]
    means = np.where(real, np.logaddexp(heights[:, :-1], heights[:, 1:]) - math.log(2), -np.inf)
    top = means.max(axis=1, keepdims=True)
    masses = np.exp(means - top) * np.abs(np.diff(knots["slope"], axis=1))
    totals = masses.sum(axis=1, keepdims=True)
    return masses / totals, (top + np.log(totals))[:, 0]


def _free_evidence(data: Data, state: State) -> Floats:
    """`target.free_evidence` for every number of free columns."""
    columns = data.columns
    each = columns["constant"] - columns["shape"] * np.log(columns["rate"] + state.exposure)
    return np.concatenate([[0.0], np.cumsum(each)])


def _bins(knots: Structs, real: np.ndarray, masses: Floats) -> Structs:
    low, high = knots[:, :-1][real], knots[:, 1:][real]
    mass = masses[real] / masses[real].sum()
    bins = np.zeros(len(mass), dtype=BIN)
    bins["candidate"] = np.nonzero(real)[0]
    bins["cumulative"] = np.cumsum(mass)
    bins["cumulative"][-1] = 1.0
    bins["slope"], bins["width"] = low["slope"], high["slope"] - low["slope"]
    bins["centre"], bins["ridge"] = low["centre"], (high["centre"] - low["centre"]) / bins["width"]
    for name in ("left", "right", "skirt", "reach"):
        bins[name] = (low[name] + high[name]) / 2
    bins["density"] = mass / bins["width"]
    return bins


def _describe_moments(candidates: Structs, knots: Structs, masses: Floats) -> None:
    def mean(values: Floats) -> Floats:
        return (masses * values).sum(axis=1)

    def middles(name: str) -> Floats:
        return (knots[name][:, :-1] + knots[name][:, 1:]) / 2

    slope, centre = mean(middles("slope")), mean(middles("centre"))
    offsets = middles("slope") - slope[:, None]
    variance = mean(offsets**2 + np.diff(knots["slope"], axis=1) ** 2 / 12)
    candidates["slope"], candidates["centre"] = slope, centre
    candidates["slope_sd"] = np.sqrt(variance)
    candidates["level_sd"] = mean(middles("left") + middles("right")) / 2
    candidates["ridge"] = mean(offsets * (middles("centre") - centre[:, None])) / variance


def _follow_the_rows(candidates: Structs, data: Data, state: State) -> None:
    """Find the change of level and slope that best undoes a common rise in the rows.

    It is exact for the exponential and the inverse power, and a weighted least-squares fit for
    the curves that do not scale.
    """
    count = len(data.columns)
    expected = data.columns["reference"] * state.exposure
    candidates["weight"] = np.cumsum(expected[::-1])[::-1][candidates["free"]]
    weights = (np.arange(count) >= candidates["free"][:, None]) * expected
    distance = np.maximum(
        data.clocks[candidates["curve"], :count] - candidates["pivot"][:, None], 0
    )
    fall = candidates["slope"][:, None] * distance
    lines = candidates["centre"][:, None] - fall
    gain = np.ones_like(lines)
    for curve in np.unique(candidates["curve"]):
        own = candidates["curve"] == curve
        gain[own] = curves.elasticity(int(curve), lines[own])
    design = np.stack([gain, -gain * fall], axis=1)
    normal = (design * weights[:, None]) @ design.transpose(0, 2, 1)
    normal += np.diag([1e-9, 1.0]) + 1e-9 * normal * np.eye(2)
    shifts = np.linalg.solve(normal, -(design * weights[:, None]).sum(axis=2, keepdims=True))
    candidates["level_shift"], candidates["slope_shift"] = np.clip(shifts[..., 0].T, -2, 2)
