"""The posterior as the kernels see it, and the room that they work in."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rjres.arrays import Floats, Ints
from rjres.models.dynamic.indices import KINDS


class Cells(NamedTuple):
    """Every cell up to each origin's latest, row by row. A first axis of 2 is the measure."""

    places: NDArray[np.uint32]
    """3 × cells: the origin, the column and the diagonal."""
    amounts: Floats
    spans: Floats
    """The periods of noise in each amount; 0 for one that is not used."""
    idle: Ints
    """The paid cells of the last columns, if those are all nil. Their spans are next to 0."""
    tilts: Floats
    """What the origin's speed is multiplied by."""
    slacks: Floats
    """The odds against following the opening case reserve, before the fitted factor."""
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
    """What an evaluation of the likelihood works out."""

    effects: Floats
    slopes: Floats
    """The log likelihood's derivative in each effect."""
    shares: Floats
    """2 × (columns + 1): each column's share, and the share that remains after it."""
    lines: Floats
    """2 × (cells + 1): log of each cell's size before its opening reserve is known, from 1 on."""
    sizes: Floats
    """2 × cells: μ."""
    pulls: Floats
    """2 × cells: the log likelihood's derivative in log μ."""
    links: Floats
    """7 × cells: the derivatives by which pulls pass through the opening reserves."""
    bands: Floats
    parts: Floats
    """The log likelihood of each measure."""
    gradient: Floats


def new_room(likelihood: Likelihood) -> Room:
    cells, loadings = len(likelihood.cells.opening), likelihood.loadings
    return Room(
        effects=np.zeros((KINDS, loadings.shapes.shape[1])),
        slopes=np.zeros((KINDS, loadings.shapes.shape[1])),
        shares=np.zeros((2, loadings.columns + 1)),
        lines=np.zeros((2, cells + 1)),
        sizes=np.ones((2, cells)),
        pulls=np.zeros((2, cells)),
        links=np.zeros((7, cells)),
        bands=np.ones(len(likelihood.bands.members)),
        parts=np.zeros(2),
        gradient=np.zeros(len(loadings.kinds)),
    )
