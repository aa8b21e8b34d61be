"""A normal approximation of the likelihood, −x'Ix / 2 + pull'x. It only shapes proposals.

How much a cell says depends on the scales of the noise, and differently for small cells and large
ones. So I and pull are held in parts, one for each class of size, and each part is weighted by what
a typical cell of its class says under the current scales.
"""

from typing import Any, NamedTuple

import numpy as np

from rjres.arrays import Floats
from rjres.mcmc.jit import jitable, kernel, step
from rjres.mcmc.panels import combine, dense_panels
from rjres.mcmc.simd import LANES, aligned_zeros, load, store, whole_vectors
from rjres.models.dynamic.indices import (
    CELL_CV,
    DISPERSION,
    FIRST_STEP,
    NIL_SIZE,
    NOISE_SCALES,
    STEPS,
)
from rjres.models.dynamic.likelihood import fill_sizes
from rjres.models.dynamic.metric import Factor, factorise, new_factor, whiten
from rjres.models.dynamic.state import copy, fill_precisions
from rjres.models.dynamic.target import Likelihood, Prior, Room

_CLASSES = 3
"""For each measure: cells whose noise is mostly φ, mostly the cv, and between the two."""
_NUDGE = 1e-6
"""The step of the finite differences that make the cells' logs linear."""


class Parts(NamedTuple):
    """The first axis is the part: each measure's classes, and last what no scale changes."""

    informations: Floats
    """Each as dense panels."""
    pulls: Floats
    """A panel for each vector of coefficients, whose rows are the parts."""
    typical_cells: Floats
    weights: Floats


class Approximation(NamedTuple):
    parts: Parts
    information: Floats
    """I under the current scales, as dense panels."""
    precisions: Floats
    """The prior's, under the current scales."""
    factor: Factor
    centre: Floats
    """R × the approximate posterior mean."""
    chances: Floats
    """Curves × steps of the grid, laid flat and added up: the proposal for a curve's duration."""
    positions: Floats
    """Each curve's likeliest position on the grid."""


def new_approximation(likelihood: Likelihood, prior: Prior) -> Approximation:
    """Room for one, which `fit_parts` and then `refactorise` fill."""
    size, (curves, grid, _) = len(prior.sd), prior.tails.shape
    factor, parts = new_factor(size), likelihood.cells.measures * _CLASSES + 1
    return Approximation(
        parts=Parts(
            informations=aligned_zeros(parts, *factor.upper.shape),
            pulls=aligned_zeros(len(factor.upper), parts, LANES),
            typical_cells=np.zeros((parts, STEPS + 1)),
            weights=np.ones(parts),
        ),
        information=aligned_zeros(*factor.upper.shape),
        precisions=aligned_zeros(whole_vectors(size)),
        factor=factor,
        centre=aligned_zeros(whole_vectors(size)),
        chances=np.zeros(curves * (grid - 1) + 1),
        positions=np.zeros(curves),
    )


def fit_parts(
    parts: Parts,
    likelihood: Likelihood,
    room: Room,
    coefficients: Floats,
    log_scales: Floats,
    gradient: Floats,
) -> None:
    """Fit them about a point at which the likelihood has about that gradient."""
    slopes, sizes = linearise(likelihood, room, coefficients)
    pulls = np.zeros((len(parts.weights), len(coefficients)))

    def keep(part: int, own: Floats, precisions: Floats) -> None:
        own = own * np.sqrt(precisions)
        information = own @ own.T
        parts.informations[part, :, : len(own)] = dense_panels(information)
        pulls[part] = information @ coefficients

    for measure, spans in enumerate(likelihood.cells.spans[: len(sizes)]):
        used, own_scales = np.flatnonzero(spans >= 1), log_scales[measure * NOISE_SCALES :]
        own_sizes, ramps = sizes[measure, used], likelihood.cells.ramps[:, used]
        counted = at_middle_age(own_scales, np.vstack([ramps, np.log(own_sizes)]))
        precisions = cell_information(own_scales, counted, spans[used])
        classes = _classes(np.log(own_sizes))
        for n in range(_CLASSES):
            part, own = measure * _CLASSES + n, classes == n
            parts.typical_cells[part] = typical_cell(own_sizes[own], ramps[:, own], precisions[own])
            typical = at_middle_age(own_scales, parts.typical_cells[part])
            relative = precisions[own] / cell_information(own_scales, typical, 1.0)
            keep(part, slopes[:, measure * sizes.shape[1] + used[own]], relative)
    keep(-1, slopes[:, sizes.size :], likelihood.bands.precisions)
    pulls[-1] += gradient
    parts.pulls[:] = dense_panels(pulls)


def _classes(logs: Floats) -> Floats:
    """Equal stretches of log size, between the largest cell and one of the smallest."""
    if not len(logs):
        return logs
    edges = np.linspace(np.quantile(logs, 0.02), logs.max(), _CLASSES + 1)
    return np.digitize(logs, edges[1:-1]).astype(float)


def typical_cell(sizes: Floats, ramps: Floats, weights: Floats | None = None) -> Floats:
    """The mean of these cells' ramps, and then of their log sizes."""
    if not len(sizes):
        return np.zeros(STEPS + 1)
    return np.average(np.vstack([ramps, np.log(sizes)]), axis=1, weights=weights)


@jitable
def at_middle_age(own_scales: Floats, cell: Floats) -> Any:
    """The size of a cell at the middle knot that is as noisy as this one.

    `cell` holds its ramps and then its log size, and `own_scales` its measure's log scales.
    """
    line = cell[STEPS]
    for n in range(STEPS):
        line = line - own_scales[FIRST_STEP + n] * cell[n]
    return np.exp(line)


@jitable
def cell_information(own_scales: Floats, size: Any, span: Any) -> Any:
    """Roughly the Fisher information about log μ of a cell at the middle knot.

    Its terms are from the gamma's mean, from its shape, and from whether the cell is nil.
    """
    dispersion = np.exp(own_scales[DISPERSION])
    claims = np.minimum(size / (dispersion * np.exp(own_scales[NIL_SIZE])), 100.0)
    not_nil = -np.expm1(-claims)
    by_count, lumpiness = claims * (1 - not_nil) / not_nil, span * dispersion * not_nil / size
    shape = 1 / (lumpiness + span * np.exp(2 * own_scales[CELL_CV]))
    by_shape = (shape * lumpiness) ** 2 * (0.5 + 0.5 / (1 + 3 * shape))
    return not_nil * (1 - by_count) ** 2 * (shape + by_shape) + claims * by_count


@step
def refactorise(prior: Prior, approximation: Approximation, log_scales: Floats) -> None:
    """Renew the precisions, the factor and the centre, which depend on the scales alone."""
    informations, pulls, typical_cells, weights = approximation.parts
    for part in range(len(weights) - 1):
        own_scales = log_scales[part // _CLASSES * NOISE_SCALES :]
        typical = at_middle_age(own_scales, typical_cells[part])
        weights[part] = cell_information(own_scales, typical, 1.0)
    for panel in range(len(pulls)):
        store(approximation.centre, panel * LANES, combine(pulls, panel, weights, 0, len(weights)))
        for a in range((panel + 1) * LANES):
            row = load(informations, (len(weights) - 1, panel, a, 0))
            for part in range(len(weights) - 1):
                row += weights[part] * load(informations, (part, panel, a, 0))
            store(approximation.information, (panel, a, 0), row)
    fill_precisions(prior, log_scales, approximation.precisions)
    factorise(approximation.information, approximation.precisions, approximation.factor)
    whiten(approximation.factor, approximation.centre, len(prior.sd))


def own_information(approximation: Approximation) -> Floats:
    """The diagonal of I."""
    each = np.arange(approximation.factor.size)
    return approximation.information[each // LANES, each, each % LANES]


def linearise(likelihood: Likelihood, room: Room, coefficients: Floats) -> tuple[Floats, Floats]:
    """Coefficients × the derivatives of each log μ and each band's log ratio; and μ by measure."""
    sizes = room.sizes[: likelihood.cells.measures]
    nudged = np.zeros((len(coefficients) + 1, sizes.size + len(room.bands)))
    _nudged(likelihood, room, coefficients.copy(), nudged)
    slopes = (nudged[:-1] - nudged[-1]) / (_NUDGE * nudged[-1])
    return np.hstack([slopes[:, : sizes.size], np.diff(slopes[:, sizes.size :])]), sizes.copy()


@kernel
def _nudged(likelihood: Likelihood, room: Room, coefficients: Floats, out: Floats) -> None:
    """The sizes and the bands' sums with each coefficient nudged in turn, and then with none."""
    measures, cells = likelihood.cells.measures, room.sizes.shape[1]
    for a in range(len(out)):
        place = min(a, len(coefficients) - 1)
        was = coefficients[place]
        coefficients[place] += _NUDGE if a == place else 0.0
        fill_sizes(likelihood, room, coefficients)
        coefficients[place] = was
        for m in range(measures):
            copy(room.sizes[m], out[a, m * cells :])
        copy(room.bands, out[a, measures * cells :])
