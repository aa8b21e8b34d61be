"""The posterior as the kernels see it, and the room that they work in."""

from typing import NamedTuple

import numpy as np

from rjres.arrays import Floats, Ints
from rjres.mcmc.panels import SparsePanels, sparse_panels
from rjres.mcmc.simd import LANES, aligned_zeros, whole_vectors
from rjres.models.dynamic.indices import KINDS


class Cells(NamedTuple):
    """Each origin's cells from its first to its latest, end to end, in whole vectors.

    A first axis of 2 is the measure.
    """

    rows: Ints
    """Rows × the origin, its first cell's column and diagonal, and its cells' start and end."""
    amounts: Floats
    spans: Floats
    """The periods of noise in each amount; 0 for one that is not used."""
    idle: Floats
    """1 in the paid cells of the last columns, if those are all nil, and otherwise empty. Their
    spans are next to 0."""
    ramps: Floats
    """Steps × cells: how much of each step of log φ is behind the cell's age."""
    tilts: Floats
    """By column: what the origin's speed is multiplied by."""
    slacks: Floats
    """The parts of the odds against following the opening case reserve, before their factors."""
    opening: Floats
    """The case reserve at the end of the cell before."""
    measures: int


class Loadings(NamedTuple):
    """effects[kinds[a]] = offsets[kinds[a]] + Σ coefficients[a] × shapes[a]."""

    kinds: Ints
    shapes: Floats
    offsets: Floats
    columns: int


class Bands(NamedTuple):
    """A benchmark: the log of each band of ages' payments over the band's before."""

    members: Floats
    """Bands × (columns + 1): the part of each column in the band. The last is the tail."""
    diagonals: Floats
    """Bands × diagonals: the rough share of the band's payments that each diagonal has made."""
    log_ratios: Floats
    precisions: Floats


class Likelihood(NamedTuple):
    cells: Cells
    loadings: Loadings
    bands: Bands


class Prior(NamedTuple):
    """The coefficients are the `shared` ones, a step for each column but the last, and three more.

    With a truncation index of k, the first `shared + k` are free and independent normal. The
    others are set by the curve and the duration.
    """

    shared: int
    group: Ints
    """The scale that multiplies each coefficient's `sd`."""
    sd: Floats
    scales: Floats
    """Each scale's prior on the log scale: mean, sd, lowest and highest."""
    tails: Floats
    """Curves × grid × values: the coefficients from `shared` on, and then the log prior density.
    The grid is of log durations, and a position on it is interpolated along straight lines."""


class Room(NamedTuple):
    """What an evaluation of the likelihood works out, in arrays that start on a cache line.

    A vector may be read from any origin, column, diagonal or cell, so rows have one to spare.
    """

    forward: SparsePanels
    """The loadings' shapes, from the coefficients to all the effects end to end."""
    backward: SparsePanels
    """Its transpose."""
    effects: Floats
    slopes: Floats
    """The log likelihood's derivative in each effect."""
    all_effects: Floats
    all_slopes: Floats
    """The same two arrays, with the kinds end to end."""
    shares: Floats
    """2 × (columns + 1): each column's share, and the share that remains after it."""
    usual: Floats
    """2 × cells, after a spare vector: a cell's size before its opening reserve is known."""
    sizes: Floats
    """2 × cells: μ."""
    claim_sizes: Floats
    """2 × cells: what φ is multiplied by."""
    links: Floats
    """4 × cells: the opening reserve over its usual size; the payment and the usual payment, as
    shares of what is held for them and for later; and how steeply the release lowers log μ."""
    pulls: Floats
    """3 × cells: the log likelihood's derivative in each measure's log μ, and in the log of the
    first of `links`."""
    scale_pulls: Floats
    """2 × cells: its derivative when μ and φ grow by one factor."""
    bands: Floats
    band_calendars: Floats
    """Each band's payments, and the calendar's factor in them."""
    by_measure: Floats
    """The log likelihood of each measure."""
    gradient: Floats


def new_room(likelihood: Likelihood) -> Room:
    """Room for one chain."""
    cells, loadings = len(likelihood.cells.opening), likelihood.loadings
    size, width = loadings.shapes.shape
    by_kind = np.zeros((size, KINDS, width))
    by_kind[np.arange(size), loadings.kinds] = loadings.shapes
    spread_out = by_kind.reshape(size, -1)
    usual, (sizes, claim_sizes) = aligned_zeros(2, cells + 2 * LANES), aligned_zeros(2, 2, cells)
    effects, slopes = aligned_zeros(2, KINDS, width)
    usual[:] = sizes[:] = claim_sizes[:] = 1
    return Room(
        forward=sparse_panels(spread_out),
        backward=sparse_panels(spread_out.T),
        effects=effects,
        slopes=slopes,
        all_effects=effects.ravel(),
        all_slopes=slopes.ravel(),
        shares=aligned_zeros(2, width),
        usual=usual,
        sizes=sizes,
        claim_sizes=claim_sizes,
        scale_pulls=aligned_zeros(2, cells),
        links=aligned_zeros(4, cells),
        pulls=aligned_zeros(3, cells + LANES),
        bands=np.ones(len(likelihood.bands.members)),
        band_calendars=np.ones(len(likelihood.bands.members)),
        by_measure=np.zeros(2),
        gradient=aligned_zeros(whole_vectors(size)),
    )
